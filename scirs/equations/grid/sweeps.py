"""The compiled sweep over the cells, and its adjoint, which is the same sweep backwards.

Within a cell, a group's free cases and its susceptibles s are linear in its infections. So
infections = s·force is three equations, for Newton's method. The groups take its steps in turn.
"""

from typing import NamedTuple

import numpy as np

from scirs.equations.grid.cells import INTEGRAL
from scirs.equations.grid.triples import (
    ONES,
    ZERO,
    Matrix,
    Vector,
    add,
    apply,
    apply_transposed,
    diagonal_less,
    dot,
    gain,
    get,
    get_matrix,
    inverted,
    norm,
    part,
    product,
    put,
    put_matrix,
    rows_scaled,
    scaled,
    times,
)
from scirs.model.waiting_time import Floats
from scirs.numerics.jit import kernel

#: The rows that every group has. From ONSETS on, each is made from an earlier one by a stay, and
#: further such rows may follow. EDGES holds the susceptibles at a cell's end, then at its start.
ROWS = (
    *("infections", "vaccinations", "s", "susceptible"),
    *("onsets", "free", "recoveries", "returns", "lapses"),
)
INFECTIONS, VACCINATIONS, S, EDGES, ONSETS, FREE, RECOVERIES, RETURNS, LAPSES = range(len(ROWS))
SOLVED, TOO_FAST, REFUSED = range(3)

#: A group's scratch has a matrix for each row's own cell, and then these, counted from its end.
SCRATCH = 8
_TO_FREE, _TO_LOSS, _DAMPING, _TO_GAIN, _TO_S, _INVERSE, _KNOWN, _STATE = range(-SCRATCH, 0)
#: The vectors of _KNOWN, and of _STATE. The adjoint keeps its own in the first two of _KNOWN.
_S_WITHOUT, _FREE_WITHOUT, _UPTAKE = _FREE, _INFECTIONS, _FORCE = 0, 3, 6
_GIVEN, _FORCE_SLOPE = 0, 3

#: A cell is too wide for a larger force of infection × width, or a smaller determinant.
_MAX_FORCE, _MIN_DETERMINANT = 3.0, 0.2
_INTEGRAL = tuple(tuple(row) for row in INTEGRAL.tolist())
#: The values at a cell's two edges add up to this mix of its three.
_BOTH_EDGES = (5 / 3, -4 / 3, 5 / 3)


class Tables(NamedTuple):
    """All that a sweep knows of an epidemic. Rates are at the Gauss points.

    The first six arrays have one more axis in front, for the draws. Its length may be 1.
    """

    #: Those of all stays, end to end.
    blocks: Floats
    #: By group and row: its source, where its block of lag 0 starts, its least and greatest lag.
    routes: np.ndarray
    #: By group and row, a factor on those blocks.
    shares: Floats
    #: The flows that are known beforehand: from the past, from the initial cases, and from the
    #: initially recovered.
    known: Floats
    #: By group: carriers, turnover, and the protected share of the newborn.
    constants: Floats
    #: By group: imports, and the rate of protection by vaccination.
    rates: Floats
    #: β·matrix, by layer.
    matrices: Floats
    width: float


@part
def _of_draw(t: Tables, k: int) -> Tables:
    own = t.blocks[k], t.routes[k], t.shares[k], t.known[k]
    return Tables(own[0], own[1], own[2], own[3], t.constants[k], t.rates[k], t.matrices, t.width)


@part
def _set_up(t: Tables, scratch: Floats) -> None:
    for group in range(len(scratch)):
        own = scratch[group]
        for row in range(ONSETS, t.routes.shape[1]):
            at, share = t.routes[group, row, 1], scaled(t.shares[group, row], ONES)
            block = get(t.blocks[0], at), get(t.blocks[1], at), get(t.blocks[2], at)
            put_matrix(own[row], rows_scaled(share, block))
        onsets = get_matrix(own[ONSETS])
        put_matrix(own[_TO_FREE], product(get_matrix(own[FREE]), onsets))
        back = product(get_matrix(own[RETURNS]), product(get_matrix(own[RECOVERIES]), onsets))
        put_matrix(own[_TO_LOSS], diagonal_less(ONES, back))
        own[_KNOWN, _UPTAKE] = np.nan


@part
def _damp(own: Floats, uptake: Vector, turnover: float, width: float) -> None:
    """How s follows from its start, from a gain and from the infections, under this `uptake`."""
    put(own[_KNOWN], _UPTAKE, uptake)
    lapsing = get_matrix(own[LAPSES])
    lapsing = times(lapsing[0], uptake), times(lapsing[1], uptake), times(lapsing[2], uptake)
    loss = diagonal_less(add(uptake, scaled(turnover, ONES)), lapsing)
    falling = rows_scaled(scaled(-width, ONES), _INTEGRAL)
    damping, _ = inverted(diagonal_less(ONES, product(falling, loss)))
    put_matrix(own[_DAMPING], damping)
    falling = product(damping, falling)
    put_matrix(own[_TO_GAIN], diagonal_less(ZERO, falling))
    put_matrix(own[_TO_S], product(falling, get_matrix(own[_TO_LOSS])))


@part
def _pressure(contacts: Floats, scratch: Floats) -> Vector:
    total = ZERO
    for other in range(len(contacts)):
        total = add(total, scaled(contacts[other], get(scratch[other, _STATE], _FREE)))
    return total


@part
def _newton_matrix(own: Floats, s: Vector, force: Vector, within: Vector) -> Matrix:
    """The slope of infections − s·force. `within` is the contact within the group."""
    a = rows_scaled(force, get_matrix(own[_TO_S]))
    b = rows_scaled(times(s, within), get_matrix(own[_TO_FREE]))
    return diagonal_less(ONES, (add(a[0], b[0]), add(a[1], b[1]), add(a[2], b[2])))


@part
def _force(
    matrices: Floats, contact: Floats, scratch: Floats, group: int, at: int
) -> tuple[Vector, Vector]:
    """The force of infection but for imports, and the contact within the group."""
    force = within = ZERO
    for layer in range(len(contact)):
        rate, contacts = get(contact[layer], at), matrices[layer, group]
        force = add(force, times(rate, _pressure(contacts, scratch)))
        within = add(within, scaled(contacts[group], rate))
    return force, within


@part
def _reach(route: np.ndarray, cell: int, near: int) -> tuple[int, int, int]:
    """Where the history of a route starts and stops, and where its blocks start."""
    shortest, longest = max(route[2], 1), min(route[3], near - 1, cell)
    return 3 * (cell - longest), 3 * (cell - shortest + 1), route[1] - 3 * longest


@part
def _recall(blocks: Floats, at: int, history: Floats) -> Vector:
    first, second, third = blocks[0, at:], blocks[1, at:], blocks[2, at:]
    x = y = z = 0.0
    for i in range(history.size):
        x += first[i] * history[i]
        y += second[i] * history[i]
        z += third[i] * history[i]
    return x, y, z


@part
def _remind(blocks: Floats, at: int, history: Floats, x: Vector) -> None:
    """The transpose of `_recall`."""
    first, second, third = blocks[0, at:], blocks[1, at:], blocks[2, at:]
    for i in range(history.size):
        history[i] += first[i] * x[0] + second[i] * x[1] + third[i] * x[2]


@kernel(_nrt=False)
def advance(
    tables: Tables,
    contacts: Floats,
    scales: Floats,
    solutions: Floats,
    status: np.ndarray,
    scratch: Floats,
    start: int,
    stop: int,
    near: int,
) -> None:
    """Solve the cells from `start` to `stop` for each draw, with the lags below `near`.

    A draw has its own contact by layer, and `scales` for the initial cases, the initially
    recovered and the imports.
    """
    variants, groups, rows = tables.shares.shape
    # One group's steps converge quadratically, so its last one is far smaller than this.
    steps, tolerance = (12, 1e-6) if groups == 1 else (80, 1e-12)
    for draw in range(len(solutions)):
        t, flows, contact = _of_draw(tables, draw % variants), solutions[draw], contacts[draw]
        if draw < variants:
            _set_up(t, scratch)
        ill, immune, imported = get(scales[draw], 0)
        for group in range(groups if start == 0 else 0):
            for row in range(rows):
                known, flow = t.known[:, group, row], flows[group, row]
                for i in range(flow.size):
                    flow[i] = known[0, i] + ill * known[1, i] + immune * known[2, i]
            if not flows[group, EDGES, 1] > -1e-15:
                status[draw] = REFUSED
            flows[group, EDGES, 1] = max(flows[group, EDGES, 1], 0.0)

        for cell in range(start, stop):
            if status[draw] != SOLVED:
                break
            at = 3 * cell
            for group in range(groups):  # what would be, without the cell's own infections
                own, flow = scratch[group], flows[group]
                for row in range(ONSETS, rows):
                    first, last, block = _reach(t.routes[group, row], cell, near)
                    if first < last:
                        past = _recall(t.blocks, block, flow[t.routes[group, row, 0], first:last])
                        gain(flow[row], at, scaled(t.shares[group, row], past))
                carriers, turnover, at_birth = get(t.constants[group], 0)
                uptake = get(t.rates[group, 1], at)
                if uptake != get(own[_KNOWN], _UPTAKE):
                    _damp(own, uptake, turnover, t.width)
                onsets, births = get(flow[ONSETS], at), turnover * (1 - carriers)
                free = add(get(flow[FREE], at), apply(get_matrix(own[FREE]), onsets))
                free = add(free, scaled(carriers, ONES))
                back = add(get(flow[RECOVERIES], at), apply(get_matrix(own[RECOVERIES]), onsets))
                back = add(get(flow[RETURNS], at), apply(get_matrix(own[RETURNS]), back))
                born = apply(get_matrix(own[LAPSES]), scaled(births * at_birth, ONES))
                born = add(born, scaled(births * (1 - at_birth), ONES))
                s = apply(get_matrix(own[_TO_GAIN]), add(add(back, born), get(flow[LAPSES], at)))
                s = add(s, apply(get_matrix(own[_DAMPING]), scaled(flow[EDGES, at + 1], ONES)))
                put(own[_KNOWN], _S_WITHOUT, s)
                put(own[_KNOWN], _FREE_WITHOUT, free)
                put(own[_STATE], _FREE, free)
                put(own[_STATE], _INFECTIONS, ZERO)

            status[draw] = TOO_FAST
            for _ in range(steps):
                moved = size = fastest = 0.0
                for group in range(groups):
                    own = scratch[group]
                    infections = get(own[_STATE], _INFECTIONS)
                    s = add(get(own[_KNOWN], _S_WITHOUT), apply(get_matrix(own[_TO_S]), infections))
                    force, within = _force(t.matrices, contact, scratch, group, at)
                    force = add(force, scaled(imported, get(t.rates[group, 0], at)))
                    x, y, z = add(force, get(own[_KNOWN], _UPTAKE))
                    fastest = max(fastest, max(abs(x), abs(y), abs(z)) + t.constants[group, 1])
                    inverse, determinant = inverted(_newton_matrix(own, s, force, within))
                    if not determinant > _MIN_DETERMINANT:
                        moved = np.nan
                    step = apply(inverse, add(times(s, force), scaled(-1.0, infections)))
                    infections = add(infections, step)
                    moved, size = moved + norm(step), size + norm(infections)
                    free = apply(get_matrix(own[_TO_FREE]), infections)
                    put(own[_STATE], _FREE, add(free, get(own[_KNOWN], _FREE_WITHOUT)))
                    put(own[_STATE], _INFECTIONS, infections)
                if not moved > tolerance * size + 1e-300:
                    if moved < np.inf and fastest * t.width <= _MAX_FORCE:
                        status[draw] = SOLVED
                    break

            for group in range(groups):
                own, flow = scratch[group], flows[group]
                carriers, turnover, at_birth = get(t.constants[group], 0)
                infections = get(own[_STATE], _INFECTIONS)
                s = add(get(own[_KNOWN], _S_WITHOUT), apply(get_matrix(own[_TO_S]), infections))
                born = scaled(turnover * (1 - carriers) * at_birth, ONES)
                put(flow[INFECTIONS], at, infections)
                put(flow[VACCINATIONS], at, add(times(get(own[_KNOWN], _UPTAKE), s), born))
                put(flow[S], at, s)
                flow[EDGES, at] = dot(_BOTH_EDGES, s) - flow[EDGES, at + 1]
                if at + 3 < flow.shape[1]:
                    flow[EDGES, at + 4] = flow[EDGES, at]
                for row in range(ONSETS, rows):
                    source = t.routes[group, row, 0]
                    if t.shares[group, row]:
                        gain(flow[row], at, apply(get_matrix(own[row]), get(flow[source], at)))


@kernel(_nrt=False)
def retreat(
    tables: Tables,
    contact: Floats,
    imported: float,
    flows: Floats,
    slopes: Floats,
    contact_slopes: Floats,
    scale_slopes: Floats,
    lasts: np.ndarray,
    scratch: Floats,
    start: int,
    stop: int,
    near: int,
) -> None:
    """Carry the `slopes` of some results by the `flows` of one draw back from `stop` to `start`.

    They end as the slopes by the known flows. A result depends on no cell after its own of `lasts`.
    """
    t = _of_draw(tables, 0)
    _set_up(t, scratch)
    groups, rows = t.shares.shape
    for cell in range(stop - 1, start - 1, -1):
        at = 3 * cell
        for group in range(groups):
            free = add(get(flows[group, FREE], at), scaled(t.constants[group, 0], ONES))
            put(scratch[group, _STATE], _FREE, free)
        for group in range(groups):
            own = scratch[group]
            uptake = get(t.rates[group, 1], at)
            if uptake != get(own[_KNOWN], _UPTAKE):
                _damp(own, uptake, t.constants[group, 1], t.width)
            force, within = _force(t.matrices, contact, scratch, group, at)
            force = add(force, scaled(imported, get(t.rates[group, 0], at)))
            matrix = _newton_matrix(own, get(flows[group, S], at), force, within)
            put_matrix(own[_INVERSE], inverted(matrix)[0])
            put(own[_STATE], _FORCE, force)

        for result in range(len(slopes)):
            if cell > lasts[result]:
                continue
            for group in range(groups):  # all but what passes through the force of infection
                own, slope = scratch[group], slopes[result, group]
                for row in range(rows - 1, ONSETS - 1, -1):
                    source = t.routes[group, row, 0]
                    if t.shares[group, row]:
                        passed = apply_transposed(get_matrix(own[row]), get(slope[row], at))
                        gain(slope[source], at, passed)
                if at + 3 < slope.shape[1]:
                    slope[EDGES, at] += slope[EDGES, at + 4]
                by_s = times(get(own[_KNOWN], _UPTAKE), get(slope[VACCINATIONS], at))
                by_s = add(by_s, scaled(slope[EDGES, at], _BOTH_EDGES))
                put(slope[S], at, by_s)
                given = apply_transposed(get_matrix(own[_TO_S]), by_s)
                put(own[_KNOWN], _GIVEN, add(given, get(slope[INFECTIONS], at)))
                put(own[_KNOWN], _FORCE_SLOPE, ZERO)

            for _ in range(1 if groups == 1 else 80):
                moved = size = 0.0
                for group in range(groups - 1, -1, -1):
                    own, before = scratch[group], get(scratch[group, _KNOWN], _FORCE_SLOPE)
                    put(own[_KNOWN], _FORCE_SLOPE, ZERO)  # the inverse has the group's own part
                    given = get(own[_KNOWN], _GIVEN)
                    if groups > 1:
                        by_free = _free_slope(t.matrices, contact, scratch, group, at)
                        given = add(given, apply_transposed(get_matrix(own[_TO_FREE]), by_free))
                    by_infections = apply_transposed(get_matrix(own[_INVERSE]), given)
                    by_force = times(get(flows[group, S], at), by_infections)
                    put(own[_STATE], _INFECTIONS, by_infections)
                    put(own[_KNOWN], _FORCE_SLOPE, by_force)
                    moved += norm(add(by_force, scaled(-1.0, before)))
                    size += norm(by_force)
                if moved <= 1e-11 * size:
                    break

            for group in range(groups):
                own, slope = scratch[group], slopes[result, group]
                by_force = get(own[_KNOWN], _FORCE_SLOPE)
                scale_slopes[result, 2] += dot(by_force, get(t.rates[group, 0], at))
                for layer in range(len(contact)):
                    pressure = _pressure(t.matrices[layer, group], scratch)
                    gain(contact_slopes[result, layer], at, times(by_force, pressure))
                by_s = times(get(own[_STATE], _FORCE), get(own[_STATE], _INFECTIONS))
                by_s = add(by_s, get(slope[S], at))
                by_start = dot(ONES, apply_transposed(get_matrix(own[_DAMPING]), by_s))
                slope[EDGES, at + 1] += by_start - slope[EDGES, at]
                by_gain = apply_transposed(get_matrix(own[_TO_GAIN]), by_s)
                by_recoveries = apply_transposed(get_matrix(own[RETURNS]), by_gain)
                by_free = _free_slope(t.matrices, contact, scratch, group, at)
                gain(slope[LAPSES], at, by_gain)
                gain(slope[RETURNS], at, by_gain)
                gain(slope[RECOVERIES], at, by_recoveries)
                gain(slope[FREE], at, by_free)
                gain(slope[ONSETS], at, apply_transposed(get_matrix(own[FREE]), by_free))
                passed = apply_transposed(get_matrix(own[RECOVERIES]), by_recoveries)
                gain(slope[ONSETS], at, passed)
                for row in range(ONSETS, rows):
                    first, last, block = _reach(t.routes[group, row], cell, near)
                    here = scaled(t.shares[group, row], get(slope[row], at))
                    if first < last and here != ZERO:
                        _remind(t.blocks, block, slope[t.routes[group, row, 0], first:last], here)
                for kind in range(2):
                    known = t.known[kind + 1, group]
                    total = slope[EDGES, at + 1] * known[EDGES, at + 1]
                    for row in range(ONSETS, rows):
                        total += dot(get(slope[row], at), get(known[row], at))
                    scale_slopes[result, kind] += total


@part
def _free_slope(matrices: Floats, contact: Floats, scratch: Floats, group: int, at: int) -> Vector:
    """The transpose of `_force`."""
    total = ZERO
    for layer in range(len(contact)):
        reached = ZERO
        for other in range(len(scratch)):
            slope = get(scratch[other, _KNOWN], _FORCE_SLOPE)
            reached = add(reached, scaled(matrices[layer, other, group], slope))
        total = add(total, times(get(contact[layer], at), reached))
    return total
