"""The past of some functions: a polynomial on each cell of an uneven mesh, under a tree of sums.

Each aligned block of 2, 4, 8, … cells keeps `TERMS` charges at its Gauss points, which have the
same moments as the function over the block. Against a polynomial kernel the charges stand in
for all its cells, exactly. That is what makes a history sum cost O(log n).
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, legendre
from numpy.typing import NDArray

from scirs.numerics.jit import LEAN, helper, inline, kernel
from scirs.numerics.panels import TERMS, TO_POWERS, Floats, Panels
from scirs.numerics.simd import Vector, combine, lane, load, polynomial, sizes, store, total

_POINTS, _WEIGHTS = legendre.leggauss(TERMS)
#: Gauss's rule on [0, 1].
GAUSS_POINTS, GAUSS_WEIGHTS = 0.5 * (_POINTS + 1), 0.5 * _WEIGHTS

#: The rows of a cell, for x from −1 to 1 across it. In powers of x: the function, and its mean from
#: x to the cell's end. A summary of the cells up to that end. The charges of the cell, and in the
#: next row those of the block whose first half ends with this cell.
POWERS, MEAN_AFTER, SO_FAR, CHARGES = range(4)
#: The entries of `SO_FAR`: a bound on the integral of the function's size, and the number of cells
#: after which it is 0.
SIZE, USED = range(2)

_AT_GAUSS = chebyshev.chebvander(_POINTS, TERMS - 1).T
_TO_CHARGES = np.ascontiguousarray(_AT_GAUSS * GAUSS_WEIGHTS)
_MOMENTS_TO_CHARGES = np.ascontiguousarray(np.linalg.inv(_AT_GAUSS.T))
_MEANS = [chebyshev.chebdiv(chebyshev.chebint(row, lbnd=1), [-1, 1])[0] for row in np.eye(TERMS)]
_TO_MEAN_AFTER = np.array([np.pad(row, (0, TERMS - row.size)) for row in _MEANS]) @ TO_POWERS

# No fastmath in these loops: with it, fresh code and code from the cache differ in the last digits.
#: For a loop around a large function, which numba would else compile once more for it.
spliced = helper(inline="always", **LEAN)
#: For a function that Python calls, and that allocates nothing.
outer = kernel(_nrt=False, no_cfunc_wrapper=True)
#: For a constant that a function is called with. numba would compile it anew for each literal.
as_int: Any = np.int64


class History(NamedTuple):
    """Streams on one mesh. Cells beyond `count[0]` are room to grow into."""

    count: NDArray[np.int64]  # type: ignore[assignment]
    edges: Floats
    #: [cell, stream, row, term]
    cells: Floats


def new_history(room: int, past: History | None = None, *, streams: int = 1) -> History:
    """A history with `room` for so many cells: a copy of `past`, or an empty one from time 0."""
    streams = streams if past is None else past.cells.shape[1]
    history = History(
        np.zeros(1, dtype=np.int64), np.zeros(room + 1), np.empty((room, streams, 5, TERMS))
    )
    for old, new in zip(past or (), history, strict=False):
        new[: len(old)] = old
    return history


def history_of(panels: Panels) -> History:
    """The history of a known function. The series are [cell, term], or [cell, stream, term]."""
    series = np.ascontiguousarray(panels.series).reshape(len(panels.series), -1, TERMS)
    history = new_history(len(series), streams=series.shape[1])
    history.edges[:] = panels.edges
    history.cells[:, :, POWERS] = series
    close_cells(history, len(series))
    return history


def evaluate(edges: Floats, powers: Floats, times: Floats) -> Floats:
    """Piecewise polynomials [cell, function, power] at `times`, as [function, time]."""
    # The kernel takes a whole vector of times at once, so the arrays have room to spare.
    x, values = np.zeros(times.size + TERMS), np.empty((powers.shape[1], times.size + TERMS))
    cells = edges[1:-1].searchsorted(times, side="right")
    low = edges[cells]
    x[: times.size] = 2 * (times - low) / (edges[cells + 1] - low) - 1
    _evaluate(powers, cells, x, values)
    return values[:, : times.size]


@outer
def _evaluate(powers: Floats, cells: NDArray[np.intp], x: Floats, values: Floats) -> None:
    for row in range(powers.shape[1]):
        index = 0
        while index < cells.size:
            cell, last = cells[index], min(index + TERMS, cells.size)
            chunk = load(x[index : index + TERMS])
            store(values[row][index : index + TERMS], polynomial(powers, cell, row, chunk))
            while index < last and cells[index] == cell:
                index += 1


@outer
def close_cells(history: History, count: int) -> None:
    """Let the history grow to `count` cells.

    The new ones have their edges, and in the row `POWERS` their Chebyshev series.
    """
    edges, cells = history.edges, history.cells
    for cell in range(history.count[0], count):
        for stream in range(cells.shape[1]):
            series = load(cells, cell, stream, POWERS)
            charges = combine(_TO_CHARGES, series) * (edges[cell + 1] - edges[cell])
            store(cells, cell, stream, POWERS, combine(TO_POWERS, series))
            store(cells, cell, stream, MEAN_AFTER, combine(_TO_MEAN_AFTER, series))
            size, earlier = total(sizes(charges)), load(cells, max(cell - 1, 0), stream, SO_FAR)
            cells[cell, stream, SO_FAR, SIZE] = size + (lane(earlier, SIZE) if cell else 0.0)
            cells[cell, stream, SO_FAR, USED] = (
                cell + 1.0 if size or not cell else lane(earlier, USED)
            )
            store(cells, cell, stream, CHARGES, charges)
            half = 1
            while (cell + 1) & half == 0:
                start = edges[cell + 1 - 2 * half]
                scale = 2 / (edges[cell + 1] - start)
                merged = 0.0 * charges
                for child in range(2):
                    stop = cell + 1 - child * half
                    low = edges[stop - half]
                    x = (low - start + (edges[stop] - low) * load(GAUSS_POINTS)) * scale - 1
                    now = block_charges(cells, stream, stop, half)
                    last = now * x
                    for term in range(TERMS):
                        merged = merged + total(now) * load(_MOMENTS_TO_CHARGES, term)
                        now, last = 2 * x * now - last, now
                store(cells, cell - half, stream, CHARGES + 1, merged)
                half *= 2
    history.count[0] = count


@inline
def block_charges(cells: Floats, stream: int, stop: int, size: int) -> Vector:
    """Of the block of `size` cells that ends just before cell `stop`."""
    index = 2 * stop - size - 1
    return load(cells, index >> 1, stream, CHARGES + (index & 1))


@inline
def count_up_to(values: Floats, size: int, limit: float) -> int:
    """How many of the first `size` ascending `values` are at most `limit`."""
    low, high = 0, size
    while low < high:
        middle = (low + high) >> 1
        if values[middle] <= limit:
            low = middle + 1
        else:
            high = middle
    return low
