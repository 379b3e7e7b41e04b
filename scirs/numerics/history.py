"""The past of a function: a polynomial on each cell of an uneven mesh, under a tree of sums.

Each aligned block of 2, 4, 8, … cells keeps `TERMS` charges at its Gauss points, which have the
same moments as the function over the block. Against a polynomial kernel the charges stand in
for all its cells, exactly. That is what makes a history sum cost O(log n).
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, legendre
from numpy.typing import ArrayLike, NDArray

from scirs.numerics.jit import helper, kernel
from scirs.numerics.panels import TERMS, Floats, Panels

GAUSS_POINTS, GAUSS_WEIGHTS = legendre.leggauss(TERMS)
_AT_GAUSS = np.ascontiguousarray(chebyshev.chebvander(GAUSS_POINTS, TERMS - 1).T)
_MOMENTS_TO_CHARGES = np.linalg.inv(_AT_GAUSS.T)
_MASS_AFTER = np.ascontiguousarray(-chebyshev.chebint(np.eye(TERMS), lbnd=1).T)

#: Compiles an inner loop. Counting references to the arrays of a tuple would cost more than the
#: arithmetic, so these functions do without, and allocate nothing. No fastmath: with it, freshly
#: compiled code and code from the cache differ in the last digits.
_BARE: dict[str, Any] = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
inner = helper(**_BARE)


class History(NamedTuple):
    """Rows beyond `count[0]` cells are room to grow into."""

    count: NDArray[np.int64]  # type: ignore[assignment]
    edges: Floats
    #: The Chebyshev series of the function in each cell, and of its integral to the cell's end.
    series: Floats
    mass_after: Floats
    #: A bound on the integral of the function's size, up to the end of each cell.
    size_before: Floats
    #: For each block, at `block_index`: its integral, and its charges.
    mass: Floats
    charges: Floats
    scratch: Floats


def new_history(room: int, past: History | None = None) -> History:
    """A history that starts at time 0, with `room` for so many cells, and a copy of `past`."""
    history = History(
        np.zeros(1, dtype=np.int64),
        np.zeros(room + 1),
        np.zeros((room, TERMS)),
        np.zeros((room, TERMS + 1)),
        np.zeros(room),
        np.zeros(2 * room),
        np.zeros((2 * room, TERMS)),
        np.zeros((10, TERMS)),
    )
    for old, new in zip(past or (), history, strict=False):
        new[: len(old)] = old
    return history


def history_of(panels: Panels) -> History:
    """The history of a known function, from `fit_panels` on an interval that starts at 0."""
    history = new_history(len(panels.series))
    extend(history, np.ascontiguousarray(panels.edges[1:]), np.ascontiguousarray(panels.series))
    return history


def as_function(history: History) -> Callable[[ArrayLike], Floats]:
    """The function that `history` holds, for times from 0 to its end."""
    count = history.count[0]
    edges, series = history.edges[: count + 1], history.series[:count, None]
    return lambda t: evaluate(edges, series.copy(), np.array(t, float).ravel()).reshape(np.shape(t))


@kernel
def evaluate(edges: Floats, series: Floats, times: Floats) -> Floats:
    """Piecewise Chebyshev series [cell, function, term] at `times`, as [function, time]."""
    values = np.empty((series.shape[1], times.size))
    for index, t in enumerate(times):
        cell = max(count_up_to(edges, edges.size - 1, t) - 1, 0)
        x = 2 * (t - edges[cell]) / (edges[cell + 1] - edges[cell]) - 1
        for row in range(series.shape[1]):
            values[row, index] = clenshaw(series[cell, row], x)
    return values


@kernel
def extend(history: History, ends: Floats, series: Floats) -> None:
    """Append cells that end at `ends`, with one row of `TERMS` coefficients for each."""
    for cell in range(ends.size):
        append(history, ends[cell], series[cell])


@inner
def append(history: History, end: float, series: Floats) -> None:
    cell = history.count[0]
    history.count[0] = cell + 1
    history.edges[cell + 1] = end
    half = 0.5 * (end - history.edges[cell])
    charges, mass_after = history.charges[2 * cell], history.mass_after[cell]
    for term in range(series.size):
        history.series[cell, term] = series[term]
        for k in range(TERMS):
            charges[k] += series[term] * _AT_GAUSS[term, k] * GAUSS_WEIGHTS[k] * half
        for k in range(TERMS + 1):
            mass_after[k] += series[term] * _MASS_AFTER[term, k] * half
    mass = size = 0.0
    for k in range(TERMS):
        mass += charges[k]
        size += abs(charges[k])
    history.mass[2 * cell] = mass
    history.size_before[cell] = size + (history.size_before[cell - 1] if cell else 0.0)
    for level in range(1, 63):
        if (cell + 1) % (1 << level):
            break
        _merge(history, cell + 1, 1 << level)


@inner
def block_index(stop: int, cells: int) -> int:
    """Where the block of `cells` cells that ends just before cell `stop` is kept."""
    return 2 * stop - cells - 1


@inner
def _merge(history: History, stop: int, cells: int) -> None:
    start, width = history.edges[stop - cells], history.edges[stop] - history.edges[stop - cells]
    parent = block_index(stop, cells)
    x, moments = history.scratch[0], history.scratch[1]
    moments[:] = 0.0
    for child_stop in (stop - cells // 2, stop):
        child = block_index(child_stop, cells // 2)
        low, high = history.edges[child_stop - cells // 2], history.edges[child_stop]
        for k in range(TERMS):
            x[k] = (2 * (low - start) + (high - low) * (GAUSS_POINTS[k] + 1)) / width - 1
        add_moments(x, history.charges[child], moments, history.scratch[2], history.scratch[3])
        history.mass[parent] += history.mass[child]
    for term in range(TERMS):
        for k in range(TERMS):
            history.charges[parent, k] += moments[term] * _MOMENTS_TO_CHARGES[term, k]


@inner
def add_moments(x: Floats, charges: Floats, moments: Floats, now: Floats, last: Floats) -> None:
    """Add Σ charges·T_n(x) to each moments[n]. `now` and `last` are scratch."""
    for k in range(TERMS):
        now[k], last[k] = charges[k], charges[k] * x[k]
    for n in range(moments.size):
        total = 0.0
        for k in range(TERMS):
            total += now[k]
            now[k], last[k] = 2 * x[k] * now[k] - last[k], now[k]
        moments[n] += total


@inner
def clenshaw(series: Floats, x: float) -> float:
    now = last = 0.0
    for term in range(series.size - 1, 0, -1):
        now, last = (series[term] - last) + 2 * x * now, now
    return series[0] + (x * now - last)


@inner
def count_up_to(values: Floats, size: int, limit: float) -> int:
    """How many of the first `size` ascending `values` are at most `limit`."""
    low, high = 0, size
    while low < high:
        middle = (low + high) // 2
        if values[middle] <= limit:
            low = middle + 1
        else:
            high = middle
    return low
