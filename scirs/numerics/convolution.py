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
    History,
    add_moments,
    block_index,
    clenshaw,
    count_up_to,
    inner,
)
from scirs.numerics.jit import kernel
from scirs.numerics.memory import Memory
from scirs.numerics.panels import TERMS, Floats

#: Two times within this share of each other are the same time, reached by different roundings.
SAME_TIME = 2.0**-46
_NEGLIGIBLE = 1e-16


def convolve(history: History, memory: Memory, times: ArrayLike) -> tuple[Floats, Floats]:
    """The occupancy and the outflow at `times`, which must lie within both tables."""
    t = np.asarray(times, dtype=float)
    occupancy, outflow = _convolve(history, memory, t.flatten())
    return occupancy.reshape(t.shape), outflow.reshape(t.shape)


@kernel
def _convolve(history: History, memory: Memory, times: Floats) -> Floats:
    sums = np.empty((2, times.size))
    for index, t in enumerate(times):
        sums[0, index], sums[1, index] = convolve_at(history, memory, 0.0, t, 1.0)
    return sums


@inner
def convolve_at(
    history: History, memory: Memory, start: float, offset: float, side: float
) -> tuple[float, float]:
    """The occupancy and the outflow that are due to the cells of `history`."""
    count = history.count[0]
    occupancy = outflow = 0.0
    if count and memory.lags.size:
        occupancy, outflow = _over_atoms(history, memory, start, offset, side)
    if count and memory.edges.size > 1:
        smooth = _over_panels(history, memory, start, offset)
        occupancy, outflow = occupancy + smooth[0], outflow + smooth[1]
    return occupancy, outflow


@inner
def _widest_block(edges: Floats, stop: int, start: float, offset: float, reach: float) -> int:
    """The cells in the widest block that ends before cell `stop` and within the lag `reach`."""
    cells = 1
    while stop & (2 * cells - 1) == 0 and start - edges[stop - 2 * cells] + offset < reach:
        cells *= 2
    return cells


@inner
def _over_atoms(
    history: History, memory: Memory, start: float, offset: float, side: float
) -> tuple[float, float]:
    edges, count = history.edges, history.count[0]
    nudge = side * SAME_TIME * (start + offset)
    in_open_cell = start >= edges[count]
    stop, passed = count, 0.0
    if not in_open_cell:
        stop = max(count_up_to(edges, count, start + offset + nudge), 1)
        x = 2 * (start - edges[stop - 1] + offset) / (edges[stop] - edges[stop - 1]) - 1
        passed = -clenshaw(history.mass_after[stop - 1], x)
    occupancy = outflow = 0.0
    for atom in range(memory.lags.size):
        lag, drop = memory.lags[atom], memory.drops[atom]
        if in_open_cell and lag - nudge <= offset:
            continue
        while stop and start - edges[stop - 1] + offset < lag - nudge:
            cells = _widest_block(edges, stop, start, offset, lag - nudge)
            passed += history.mass[block_index(stop, cells)]
            stop -= cells
        occupancy += drop * passed
        if stop:
            x = 2 * (start - edges[stop - 1] - lag + offset) / (edges[stop] - edges[stop - 1]) - 1
            occupancy += drop * clenshaw(history.mass_after[stop - 1], x)
            outflow += drop * clenshaw(history.series[stop - 1], x)
    return occupancy, outflow


@inner
def _over_panels(
    history: History, memory: Memory, start: float, offset: float
) -> tuple[float, float]:
    """Walk into the past, taking whole blocks wherever they fit into one panel of the memory."""
    edges, panels = history.edges, memory.edges.size - 1
    x, charges = history.scratch[0], history.scratch[1]
    stop = max(count_up_to(edges, history.count[0], start + offset), 1)
    lag = max(start - edges[stop] + offset, 0.0)
    panel = count_up_to(memory.edges, panels + 1, lag) - 1
    occupancy = outflow = 0.0
    while stop and panel < panels:
        rest = history.size_before[stop - 1] / _NEGLIGIBLE
        if rest * memory.bounds[panel, 0] <= abs(occupancy) and (
            rest * memory.bounds[panel, 1] <= abs(outflow)
        ):
            break
        near, far = start - edges[stop] + offset, start - edges[stop - 1] + offset
        top = memory.edges[panel + 1]
        if lag == near and far <= top:
            cells = _widest_block(edges, stop, start, offset, top)
            source = history.charges[block_index(stop, cells)]
            stop -= cells
            reached = start - edges[stop] + offset
        else:
            reached = min(far, top)
            width = edges[stop] - edges[stop - 1]
            for k in range(TERMS):
                x[k] = 2 * (far - reached + 0.5 * (reached - lag) * (GAUSS_POINTS[k] + 1)) / width
                x[k] -= 1
            _values(history.series[stop - 1], x, charges, history.scratch[2])
            for k in range(TERMS):
                charges[k] *= 0.5 * (reached - lag) * GAUSS_WEIGHTS[k]
            source = charges
            if far <= top:
                stop -= 1
        _sample_panel(memory, panel, lag, reached, history.scratch)
        occupancy += _dot(source, history.scratch[4])
        outflow += _dot(source, history.scratch[5])
        lag = reached
        if lag >= top:
            panel += 1
    return occupancy, outflow


@inner
def open_cell_moments(
    memory: Memory, start: float, offset: float, side: float, width: float, scratch: Floats
) -> None:
    """What each T_n on the cell [start, start + width] adds to the sums at start + offset.

    The occupancies are left in scratch[8], and the outflows in scratch[9].
    """
    x, occupancy, outflow = scratch[0], scratch[8], scratch[9]
    occupancy[:] = 0.0
    outflow[:] = 0.0
    nudge = side * SAME_TIME * (start + offset)
    here = 2 * offset / width - 1
    later = 0.0
    for atom in range(memory.lags.size):
        lag, drop = memory.lags[atom], memory.drops[atom]
        if lag - nudge > offset:
            later += drop
        else:
            _add_atom(here, 2 * lag / width, drop, 0.5 * width * drop, occupancy, outflow)
    if later != 0.0:
        _add_atom(here, here + 1, 0.0, 0.5 * width * later, occupancy, outflow)
    for panel in range(memory.edges.size - 1):
        low, high = memory.edges[panel], min(memory.edges[panel + 1], offset)
        # The function is resolved in its cell, so it cannot make up for so faint a tail.
        if low >= offset or memory.bounds[panel, 0] < 1e-3 * _NEGLIGIBLE * memory.bounds[0, 0]:
            break
        _sample_panel(memory, panel, low, high, scratch)
        for k in range(TERMS):
            x[k] = 2 * (offset - high + 0.5 * (high - low) * (GAUSS_POINTS[k] + 1)) / width - 1
            scratch[4, k] *= 0.5 * (high - low) * GAUSS_WEIGHTS[k]
            scratch[5, k] *= 0.5 * (high - low) * GAUSS_WEIGHTS[k]
        add_moments(x, scratch[4], occupancy, scratch[2], scratch[3])
        add_moments(x, scratch[5], outflow, scratch[2], scratch[3])


@inner
def _add_atom(
    x: float, back: float, drop: float, scale: float, occupancy: Floats, outflow: Floats
) -> None:
    """Add drop·T_n(x − back) to `outflow`, and scale·∫T_n from there to x to `occupancy`."""
    y = x - back
    # Recur on the differences T_n(x) − T_n(y), which would cancel for a short lag.
    value_last, value, gap_last, gap = y, 1.0, back, 0.0
    for n in range(TERMS):
        outflow[n] += drop * value
        gap_next = 2 * x * gap + 2 * back * value - gap_last
        if n == 0:
            occupancy[n] += scale * back
        elif n == 1:
            occupancy[n] += scale * 0.25 * gap_next
        else:
            occupancy[n] += scale * 0.5 * (gap_next / (n + 1) - gap_last / (n - 1))
        gap_last, gap = gap, gap_next
        value_last, value = value, 2 * y * value - value_last


@inner
def _sample_panel(memory: Memory, panel: int, low: float, high: float, scratch: Floats) -> None:
    """Φ and −Φ′ at the Gauss points from the lag `high` down to `low`, in scratch[4] and [5]."""
    edge, x = memory.edges[panel], scratch[6]
    scale = 2 / (memory.edges[panel + 1] - edge)
    for k in range(TERMS):
        x[k] = (high - edge - 0.5 * (high - low) * (GAUSS_POINTS[k] + 1)) * scale - 1
    _values(memory.series[panel, 0], x, scratch[4], scratch[7])
    _values(memory.series[panel, 1], x, scratch[5], scratch[7])


@inner
def _values(series: Floats, x: Floats, now: Floats, last: Floats) -> None:
    """Clenshaw's recurrence at `TERMS` points side by side, which the processor does at once."""
    for k in range(TERMS):
        now[k], last[k] = 0.0, 0.0
    for term in range(TERMS - 1, 0, -1):
        coefficient = series[term]
        for k in range(TERMS):
            now[k], last[k] = (coefficient - last[k]) + 2 * x[k] * now[k], now[k]
    for k in range(TERMS):
        now[k] = series[0] + (x[k] * now[k] - last[k])


@inner
def _dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for k in range(TERMS):
        total += a[k] * b[k]
    return total
