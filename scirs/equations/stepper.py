"""The compiled time stepper.

The population is followed as four streams, each the outflow of the one before:

    infections A = β·s·j  →  onsets A ⋆ KC  →  recoveries ⋆ KI  →  returns ⋆ KR

c, j and r are the occupancies of the three stays, and s′ = returns − A. Nothing is formed as
1 − c − j − r, so s and j keep their digits in the deep troughs between waves. The initial cases
are known in advance. They are kept out of the streams, where they would be a delta function.
"""

from typing import NamedTuple

import numpy as np

from scirs.equations.linear import multiply, multiply_add, solve_in_place
from scirs.numerics.collocation import (
    SHORTEST_STEP,
    Rule,
    cell_sums,
    fill_series,
    next_width,
    roughness,
    side_of,
    step_end,
)
from scirs.numerics.convolution import SAME_TIME, convolve_at
from scirs.numerics.history import History, append, clenshaw, count_up_to, inner
from scirs.numerics.jit import kernel
from scirs.numerics.memory import Memory
from scirs.numerics.panels import TERMS, TINY, Floats

# NumPy integers, because numba compiles a function anew for each plain constant it is given.
#: The rows of a solution. The first five are stored, and leave out the initial cases and carriers.
S, C, J, R, FREE, INFECTIONS, ONSETS, RECOVERIES, RETURNS = np.arange(9)
STORED = 5
#: The entries of `Run.state`.
WIDTH, SUSCEPTIBLE, INCIDENCE, RETURNED, PENDING, TOTAL, UNDERFLOW = range(7)
OCCUPANCY, OUTFLOW = np.arange(2)
#: A prevalence below this is about to be lost to underflow.
FAINTEST = 1e20 * TINY


class System(NamedTuple):
    beta: float
    carriers: float
    initial: float
    confined: bool
    #: The shortest time over which a stream matters. An error in a shorter cell counts for less.
    time_scale: float
    incubation: Memory
    illness: Memory
    immunity: Memory
    free_spell: Memory
    #: The survival function of the immunity, and its complement.
    immune: History
    lapsed: History
    stops: Floats


class Run(NamedTuple):
    infections: History
    onsets: History
    recoveries: History
    #: [cell, row, term]
    series: Floats
    state: Floats


class _Cell(NamedTuple):
    """Working arrays. A row of the solution is constant + linear @ (A at the points)."""

    values: Floats
    constant: Floats
    linear: Floats
    #: For each stay, what `cell_sums` gives.
    past: Floats
    weights: Floats
    #: At the nodes: the initial cases that are susceptible again, not yet so, and infecting.
    cohort: Floats
    jacobian: Floats
    change: Floats
    series: Floats


@kernel
def advance(system: System, rule: Rule, tolerance: float, run: Run, steps: int) -> bool:
    """Take up to `steps` steps towards the last stop. False if the solution is not finite."""
    nodes, points, state = rule.nodes.size, rule.nodes.size - 1, run.state
    cell = _Cell(
        np.zeros((9, nodes)),
        np.zeros((9, nodes)),
        np.zeros((9, nodes, points)),
        np.zeros((STORED, 2, nodes)),
        np.zeros((STORED, 2, nodes, points)),
        np.zeros((3, nodes)),
        np.zeros((points, points)),
        np.zeros(points),
        np.zeros(TERMS),
    )
    rejections = 0
    while steps:
        start = run.infections.edges[run.infections.count[0]]
        if start >= system.stops[-1]:
            break
        shortest = SHORTEST_STEP * max(start, system.time_scale)
        end = step_end(start, max(state[WIDTH], shortest), system.stops)
        width = end - start
        _gather(system, rule, run, start, width, cell)
        _linearize(system.confined, cell)
        excess = np.inf
        if _solve(system.beta, state[INCIDENCE], tolerance, cell):
            excess = _error(system, rule, state, width, tolerance, cell) / tolerance
        proposed = next_width(width, excess, points, rejections)
        if excess <= 1.0 or (width <= 1.2 * shortest and excess < np.inf):
            _accept(rule, run, end, cell)
            # A step that a stop cut short says nothing against the width that was planned.
            cut = width < 0.5 * state[WIDTH] and proposed > width
            state[WIDTH] = state[WIDTH] if cut else max(proposed, 2 * shortest)
            steps, rejections = steps - 1, 0
        elif width <= 1.2 * shortest:
            return False
        else:
            state[WIDTH], rejections = proposed, rejections + 1
    return True


@inner
def _gather(system: System, rule: Rule, run: Run, start: float, width: float, cell: _Cell) -> None:
    """Fill in `past`, `weights` and `cohort`: all that the cell's unknowns do not change."""
    past, weights = cell.past, cell.weights
    cell_sums(run.infections, system.incubation, rule, width, past[C], weights[C])
    cell_sums(run.onsets, system.illness, rule, width, past[J], weights[J])
    cell_sums(run.recoveries, system.immunity, rule, width, past[R], weights[R])
    if system.confined:
        cell_sums(run.onsets, system.free_spell, rule, width, past[FREE], weights[FREE])
    _follow_initial_cases(system, rule, run.state, start, width, cell.cohort)
    early = run.state[RETURNED] < run.state[PENDING]
    for node in range(rule.nodes.size):
        back = cell.cohort[0, node] - run.state[RETURNED]
        if not early:
            back = run.state[PENDING] - cell.cohort[1, node]
        past[S, OCCUPANCY, node] = run.state[SUSCEPTIBLE] + back
        cell.cohort[2, node] += system.carriers
        for point in range(rule.nodes.size - 1):
            weights[S, OCCUPANCY, node, point] = width * rule.integral[node, point]


@inner
def _linearize(confined: bool, cell: _Cell) -> None:
    """Write s and the free cases as constant + linear @ A, by passing A through the stays."""
    past, weights, constant, linear = cell.past, cell.weights, cell.constant, cell.linear
    for node in range(linear.shape[1]):
        constant[ONSETS, node] = past[C, OUTFLOW, node]
        for point in range(linear.shape[2]):
            linear[ONSETS, node, point] = weights[C, OUTFLOW, node, point]
    for source, stay, kind, target in (
        (ONSETS, FREE if confined else J, OCCUPANCY, FREE),
        (ONSETS, J, OUTFLOW, RECOVERIES),
        (RECOVERIES, R, OUTFLOW, RETURNS),
        (RETURNS, S, OCCUPANCY, S),
    ):
        multiply_add(weights[stay, kind], constant[source, 1:], past[stay, kind], constant[target])
        multiply(weights[stay, kind], linear[source, 1:], linear[target])
    for node in range(linear.shape[1]):
        for point in range(linear.shape[2]):
            linear[S, node, point] -= weights[S, OCCUPANCY, node, point]


@inner
def _follow_initial_cases(
    system: System, rule: Rule, state: Floats, start: float, width: float, cohort: Floats
) -> None:
    """Of the returned share and its complement, compute the smaller: it keeps its digits."""
    cohort[:] = 0.0
    if system.initial == 0:
        return
    for node in range(rule.nodes.size):
        offset, side = width * rule.nodes[node], side_of(rule, node)
        if state[RETURNED] < state[PENDING]:
            returned = convolve_at(system.lapsed, system.illness, start, offset, side)[OUTFLOW]
            cohort[0, node] = system.initial * returned
            cohort[1, node] = system.initial - cohort[0, node]
        elif state[PENDING] > 1e-18 * state[SUSCEPTIBLE]:
            immune = convolve_at(system.immune, system.illness, start, offset, side)[OUTFLOW]
            ill = _survival(system.illness, start + offset, side)
            cohort[1, node] = system.initial * (ill + immune)
            cohort[0, node] = system.initial - cohort[1, node]
        else:
            cohort[0, node], cohort[1, node] = state[RETURNED], state[PENDING]
        cohort[2, node] = system.initial * _survival(system.free_spell, start + offset, side)


@inner
def _survival(memory: Memory, t: float, side: float) -> float:
    total = 0.0
    for atom in range(memory.lags.size):
        if memory.lags[atom] > t * (1 + side * SAME_TIME):
            total += memory.drops[atom]
    edges = memory.edges
    if edges.size > 1 and t <= edges[-1] * (1 + SAME_TIME):
        panel = count_up_to(edges, edges.size - 1, t) - 1
        x = min(2 * (t - edges[panel]) / (edges[panel + 1] - edges[panel]) - 1, 1.0)
        total += clenshaw(memory.series[panel, 0], x)
    return total


@inner
def _solve(beta: float, guess: float, tolerance: float, cell: _Cell) -> bool:
    """Newton's method for A = β·s·j at the points. On success, fill in all rows."""
    values, linear, points = cell.values, cell.linear, cell.change.size
    incidence = values[INFECTIONS, 1:]
    incidence[:] = guess
    for _ in range(10):
        multiply_add(linear[S], incidence, cell.constant[S], values[S])
        multiply_add(linear[FREE], incidence, cell.constant[FREE], values[FREE])
        for i in range(points):
            s, j = values[S, i + 1], values[FREE, i + 1] + cell.cohort[2, i + 1]
            cell.change[i] = beta * s * j - incidence[i]
            for k in range(points):
                cell.jacobian[i, k] = -beta * (j * linear[S, i + 1, k] + s * linear[FREE, i + 1, k])
            cell.jacobian[i, i] += 1.0
        solve_in_place(cell.jacobian, cell.change)
        for i in range(points):
            incidence[i] += cell.change[i]
        if _largest(cell.change) <= min(10 * tolerance, 1e-5) * _largest(incidence) + TINY:
            for row in (S, FREE, ONSETS, RECOVERIES):
                multiply_add(linear[row], incidence, cell.constant[row], values[row])
            for row, stream in ((C, INFECTIONS), (J, ONSETS), (R, RECOVERIES)):
                weights, past = cell.weights[row, OCCUPANCY], cell.past[row, OCCUPANCY]
                multiply_add(weights, values[stream, 1:], past, values[row])
            values[INFECTIONS, 0] = beta * values[S, 0] * (values[FREE, 0] + cell.cohort[2, 0])
            return True
    return False


@inner
def _largest(values: Floats) -> float:
    largest = 0.0
    for value in values:
        if not abs(value) <= largest:
            largest = abs(value) if value == value else np.inf
    return largest


@inner
def _error(
    system: System, rule: Rule, state: Floats, width: float, tolerance: float, cell: _Cell
) -> float:
    """The error of a step: absolute for the fractions, and relative for the stored streams."""
    values, regular = cell.values, cell.series[: rule.nodes.size]
    for node in range(regular.size):
        regular[node] = values[S, node] - cell.cohort[0, node]
    # A pulse that passes between the nodes shows as people who go missing.
    error = abs(regular[-1] + values[C, -1] + values[J, -1] + values[R, -1] - state[TOTAL])
    error = max(error, roughness(rule, regular))
    for row in (C, J, R):
        error = max(error, roughness(rule, values[row]))
    # Where a stream starts from nothing, measure it against what is on its way.
    infecting = _largest(values[FREE]) + _largest(cell.cohort[2])
    scale = 0.01 * system.beta * _largest(values[S]) * _largest(values[C]) + TINY / tolerance
    rounding = 1e-14 * min(state[RETURNED], state[PENDING]) if system.lapsed.count[0] > 2 else 0.0
    scale += system.beta * infecting * rounding / tolerance
    for row in (INFECTIONS, ONSETS, RECOVERIES):
        scale = max(scale, _largest(values[row]))
        weight = min(1.0, width / system.time_scale)
        error = max(error, weight * roughness(rule, values[row]) / scale)
    return error


@inner
def _accept(rule: Rule, run: Run, end: float, cell: _Cell) -> None:
    values, state, index = cell.values, run.state, run.infections.count[0]
    for row in (INFECTIONS, ONSETS, RECOVERIES):
        if _largest(values[row]) < TINY:
            values[row] = 0.0
    fill_series(rule, values[INFECTIONS], cell.series)
    append(run.infections, end, cell.series)
    fill_series(rule, values[ONSETS], cell.series)
    append(run.onsets, end, cell.series)
    fill_series(rule, values[RECOVERIES], cell.series)
    append(run.recoveries, end, cell.series)
    state[SUSCEPTIBLE], state[INCIDENCE] = values[S, -1], values[INFECTIONS, -1]
    state[RETURNED], state[PENDING] = cell.cohort[0, -1], cell.cohort[1, -1]
    if abs(values[C, -1]) + abs(values[FREE, -1]) + cell.cohort[2, -1] < FAINTEST:
        state[UNDERFLOW] = min(state[UNDERFLOW], end)
    for node in range(rule.nodes.size):
        values[S, node] -= cell.cohort[0, node]
    state[TOTAL] = values[S, -1] + values[C, -1] + values[J, -1] + values[R, -1]
    for row in (S, C, J, R, FREE):
        fill_series(rule, values[row], run.series[index, row])
