"""Convolutions of a history y with a memory Φ, at a cost that grows as log(cells).

Think of y as a stream that enters a stay with survival function Φ. Two sums come out together:

    occupancy(t) = ∫ y(t − x) Φ(x) dx        outflow(t) = ∫ y(t − x) (−dΦ(x))

Both factors are piecewise polynomials, and the sums are exact for them. No term is subtracted
from another, so a positive result keeps its digits even when it is 10⁻²⁰⁰ of an earlier one,
which an FFT cannot do.

A time is passed as `start` + `offset`, so that short lags stay exact late in a long run. Where y
jumps, `side` = +1 or −1 asks for the limit from later or from earlier times.
"""

import numpy as np
from numpy.typing import ArrayLike

from scirs.numerics.history import (
    GAUSS_POINTS,
    GAUSS_WEIGHTS,
    MEAN_AFTER,
    POWERS,
    SIZE,
    SO_FAR,
    USED,
    History,
    as_int,
    block_charges,
    count_up_to,
    outer,
)
from scirs.numerics.jit import apart, inline
from scirs.numerics.memory import (
    BOUND,
    DROP,
    HIGH,
    LAG,
    LOW,
    OCCUPANCY,
    OUTFLOW,
    PULSE,
    SCALE,
    SPAN,
    Memory,
)
from scirs.numerics.panels import TERMS, Floats
from scirs.numerics.simd import load, polynomial, store, total

#: Two times within this share of each other are the same time, reached by different roundings.
SAME_TIME = 2.0**-46
#: The share of a sum that may be left out at no loss.
NEGLIGIBLE = 1e-16
#: The unit vectors.
UNIT = np.eye(TERMS)


def convolve(
    history: History,
    memory: Memory,
    times: ArrayLike,
    *,
    stream: int = 0,
    negligible: float = NEGLIGIBLE,
) -> tuple[Floats, Floats]:
    """The occupancy and the outflow at `times`, which must lie within both tables."""
    t = np.asarray(times, dtype=float)
    sums, scratch = np.empty((2, t.size)), np.empty((1, 2, TERMS))
    _convolve(history, (int(stream), 1), memory, 0, t.flatten(), negligible, scratch, sums)
    return sums[0].reshape(t.shape), sums[1].reshape(t.shape)


@outer
def _convolve(
    history: History,
    streams: tuple[int, int],
    memory: Memory,
    stay: int,
    times: Floats,
    negligible: float,
    scratch: Floats,
    sums: Floats,
) -> None:
    for index in range(times.size):
        start, side = np.float64(0), np.float64(1)
        convolve_at(history, streams, memory, stay, start, times[index], side, negligible, scratch)
        for kernel in range(2):
            sums[kernel, index] = total(load(scratch, 0, kernel))


@apart
def convolve_at(
    history: History,
    streams: tuple[int, int],
    memory: Memory,
    stay: int,
    start: float,
    offset: float,
    side: float,
    negligible: float,
    sums: Floats,
) -> None:
    """What the closed cells add, for `streams`: the first, and how many. They share one walk.

    The occupancy and the outflow of the k-th are the totals of the rows `sums[k, kernel]`.
    """
    edges, cells, count = history.edges, history.cells, history.count[0]
    atoms, panels, (first, number) = memory.atoms, memory.panels, streams
    for k in range(number):
        store(sums, k, OCCUPANCY, 0.0)
        store(sums, k, OUTFLOW, 0.0)
    if not count:
        return

    # Walk into the past from atom to atom, and add up what has entered since.
    nudge = side * SAME_TIME * (start + offset)
    in_open_cell = start >= edges[count]
    newest = count if in_open_cell else max(count_up_to(edges, count, start + offset + nudge), 1)
    for k in range(number if memory.first[stay, 0] < memory.first[stay + 1, 0] else 0):
        stream, stop, passed, occupancy, outflow = first + k, newest, 0.0, 0.0, 0.0
        if not in_open_cell:
            ahead = edges[stop] - start - offset
            x = 1 - 2 * ahead / (edges[stop] - edges[stop - 1])
            passed = -ahead * polynomial(cells, stop - 1, stream, MEAN_AFTER, x)
        for atom in range(memory.first[stay, 0], memory.first[stay + 1, 0]):
            lag = atoms[atom, LAG]
            if in_open_cell and lag - nudge <= offset:
                continue
            while stop and start - edges[stop - 1] + offset < lag - nudge:
                size = _widest_block(edges, stop, start, offset, lag - nudge)
                passed += total(block_charges(cells, stream, stop, size))
                stop -= size
            entered = passed
            if stop:
                ahead = edges[stop] - start + lag - offset
                x = 1 - 2 * ahead / (edges[stop] - edges[stop - 1])
                entered += ahead * polynomial(cells, stop - 1, stream, MEAN_AFTER, x)
                outflow += atoms[atom, PULSE] * polynomial(cells, stop - 1, stream, POWERS, x)
            occupancy += atoms[atom, DROP] * entered
        store(sums, k, OCCUPANCY, occupancy * load(UNIT, 0))
        store(sums, k, OUTFLOW, outflow * load(UNIT, 0))

    # Walk again from panel to panel, taking whole blocks wherever they fit into one.
    if newest > 1 and edges[newest - 1] > start + offset:
        newest -= 1
    elif newest < count and edges[newest] < start + offset:
        newest += 1
    stop = done = as_int(0)
    for k in range(number):
        stop = max(stop, int(cells[newest - 1, first + k, SO_FAR, USED]))
    lag = max(start - edges[stop] + offset, 0.0)
    for panel in range(memory.first[stay, 1], memory.first[stay + 1, 1]):
        top = panels[panel, SPAN, HIGH]
        while stop and lag < top:
            near, far = start - edges[stop] + offset, start - edges[stop - 1] + offset
            whole = lag == near and far <= top
            size = _widest_block(edges, stop, start, offset, top) if whole else as_int(1)
            reached = min(start - edges[stop - size] + offset, top)
            back = (reached - lag) * load(GAUSS_POINTS)
            across = (reached - panels[panel, SPAN, LOW] - back) * panels[panel, SPAN, SCALE] - 1
            staying = polynomial(panels, panel, OCCUPANCY, across)
            leaving = polynomial(panels, panel, OUTFLOW, across)
            inside = 1 - (reached - near - back) * (2 / (edges[stop] - edges[stop - 1]))
            weights = (reached - lag) * load(GAUSS_WEIGHTS)
            for k in range(done, number):
                if whole:
                    charges = block_charges(cells, first + k, stop, size)
                else:
                    charges = weights * polynomial(cells, stop - 1, first + k, POWERS, inside)
                store(sums, k, OCCUPANCY, load(sums, k, OCCUPANCY) + charges * staying)
                store(sums, k, OUTFLOW, load(sums, k, OUTFLOW) + charges * leaving)
            if far <= top:
                stop -= size
            lag = reached
        if not stop or panel + 1 == memory.first[stay + 1, 1]:
            break
        # A stream is done once all the rest of its past is negligible.
        while done < number:
            rest, wanting = cells[stop - 1, first + done, SO_FAR, SIZE], False
            for kernel in range(2):
                found = negligible * abs(total(load(sums, done, kernel)))
                wanting |= not rest * panels[panel + 1, SPAN, BOUND + kernel] <= found
            if wanting:
                break
            done += 1
        if done == number:
            break


@inline
def _widest_block(edges: Floats, stop: int, start: float, offset: float, reach: float) -> int:
    """The cells in the widest block that ends before cell `stop` and within the lag `reach`."""
    size = 1
    while stop & (2 * size - 1) == 0 and start - edges[stop - 2 * size] + offset < reach:
        size *= 2
    return size


@apart
def survival_at(memory: Memory, stay: int, t: float, side: float) -> float:
    """The occupancy's kernel at the lag `t`."""
    nudged, value = t * (1 + side * SAME_TIME), 0.0
    for atom in range(memory.first[stay, 0], memory.first[stay + 1, 0]):
        if memory.atoms[atom, LAG] > nudged:
            value += memory.atoms[atom, DROP]
    panels = memory.panels
    for panel in range(memory.first[stay, 1], memory.first[stay + 1, 1]):
        if nudged < panels[panel, SPAN, HIGH]:
            x = (t - panels[panel, SPAN, LOW]) * panels[panel, SPAN, SCALE] - 1
            return value + polynomial(panels, panel, OCCUPANCY, min(max(x, -1.0), 1.0))
    return value
