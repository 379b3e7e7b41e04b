"""One step of Radau collocation for an equation with memory, and the choice of its size."""

import functools
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, legendre

from scirs.numerics.convolution import SAME_TIME, UNIT, convolve_at
from scirs.numerics.history import GAUSS_POINTS, GAUSS_WEIGHTS, History, count_up_to, spliced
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
from scirs.numerics.simd import Vector, combine, lane, load, polynomial, store, total

#: The most cells in one solution. Each takes up to 4 kB.
MAX_CELLS = 2**18
#: The shortest step, as a share of the time. It is accepted whatever its error.
SHORTEST_STEP = 64 * SAME_TIME
#: The square matrices of a rule. Values at the nodes, combined with the first, are their Chebyshev
#: series, and with the second their integral up to each node of a cell of width 1.
TO_SERIES, INTEGRAL, VECTORS = range(3)
#: The rows of `VECTORS`: the nodes in [0, 1]; 1 at each; the side from which each sees a jump,
#: which is from within its cell; and what takes values to the two highest Chebyshev coefficients.
NODES, LIVE, SIDES, BELOW_HIGHEST, HIGHEST = range(5)


class Rule(NamedTuple):
    """A cell's polynomial is fixed by its values at the right Radau points, nodes 1 to `points`.

    The equation is evaluated at the cell's start, node 0, as well. That value only serves the error
    estimate, so no jump can hide before the first point. Values at the nodes make one vector, which
    is padded with zeros.
    """

    points: int
    table: Floats


@functools.cache
def radau_rule(points: int) -> Rule:
    x = np.append(-1.0, np.sort(legendre.legroots([0] * (points - 1) + [-1, 1]).real))
    x[-1] = 1.0
    to_series = np.linalg.inv(chebyshev.chebvander(x[1:], points - 1))
    integral = 0.5 * chebyshev.chebval(x[1:], chebyshev.chebint(to_series, lbnd=-1))
    table, inside = np.zeros((3, TERMS, TERMS)), slice(1, points + 1)
    table[TO_SERIES, inside, :points], table[INTEGRAL, inside, inside] = to_series.T, integral
    vectors = table[VECTORS, :, : points + 1]
    vectors[NODES], vectors[LIVE], vectors[SIDES] = 0.5 * (x + 1), 1.0, np.where(x < 1, 1.0, -1.0)
    vectors[[BELOW_HIGHEST, HIGHEST]] = np.linalg.inv(chebyshev.chebvander(x, points))[-2:]
    return Rule(points, table)


@spliced
def past_sums(
    history: History,
    streams: tuple[int, int],
    memory: Memory,
    stay: int,
    rule: Rule,
    width: float,
    negligible: float,
    scratch: Floats,
    sums: Floats,
) -> None:
    """What the past adds at the nodes of the next cell, as `sums[stream, kernel, node]`."""
    start, table = history.edges[history.count[0]], rule.table
    for node in range(rule.points + 1):
        offset, side = width * table[VECTORS, NODES, node], table[VECTORS, SIDES, node]
        convolve_at(history, streams, memory, stay, start, offset, side, negligible, scratch)
        for k in range(streams[1]):
            for kernel in range(2):
                sums[k, kernel, node] = total(load(scratch, k, kernel))


@apart
def cell_weights(
    memory: Memory,
    stay: int,
    rule: Rule,
    start: float,
    width: float,
    negligible: float,
    sums: Floats,
) -> None:
    """What a stream adds at the nodes of a cell by its own values there. It is linear in them.

    `sums[stay, kernel, k]` is what a unit at node k adds to the occupancy or the outflow. The last
    two entries of `sums` are scratch.
    """
    points, table = rule.points, rule.table
    atoms, panels = memory.atoms, memory.panels
    # First what each Chebyshev polynomial T_n adds, as [kernel, n, node].
    moments, parts = sums.shape[0] - 1, sums.shape[0] - 2
    for term in range(TERMS):
        store(sums, moments, OCCUPANCY, term, 0.0)
        store(sums, moments, OUTFLOW, term, 0.0)

    offsets, live = width * load(table, VECTORS, NODES), load(table, VECTORS, LIVE)
    reach = offsets + load(table, VECTORS, SIDES) * SAME_TIME * (start + offsets)
    here, later = 2 * load(table, VECTORS, NODES) - 1, 0.0
    first = memory.first[stay, 1]
    within = smooth = first < memory.first[stay + 1, 1]
    for atom in range(memory.first[stay, 0], memory.first[stay + 1, 0]):
        lag, drop = atoms[atom, LAG], atoms[atom, DROP]
        if lag > width + SAME_TIME * (start + width):
            later += drop
            continue
        arrived, within = live * (lag <= reach), True
        back = arrived * (2 * lag / width) + (1 - arrived) * (here + 1)
        # Recur on the differences T_n(here) − T_n(then), which would cancel for a short lag.
        then = here - back
        value_last, value, gap_last, gap = then, live, back, 0 * back
        for n in range(points):
            gap_next = 2 * here * gap + 2 * back * value - gap_last
            integral = gap_next * (1 / (n + 1)) - gap_last * (1 / (n - 1) if n > 1 else 0.0)
            stayed = integral * (width * drop * (0.25 if n else 0.5))
            left = arrived * atoms[atom, PULSE] * value
            store(sums, moments, OCCUPANCY, n, load(sums, moments, OCCUPANCY, n) + stayed)
            store(sums, moments, OUTFLOW, n, load(sums, moments, OUTFLOW, n) + left)
            gap_last, gap = gap, gap_next
            value_last, value = value, 2 * then * value - value_last

    for node in range(1, points + 1 if smooth else 0):
        offset = lane(offsets, node)
        for n in range(points):
            store(sums, parts, OCCUPANCY, n, 0.0)
            store(sums, parts, OUTFLOW, n, 0.0)
        for panel in range(first, memory.first[stay + 1, 1]):
            low, high = panels[panel, SPAN, LOW], min(panels[panel, SPAN, HIGH], offset)
            # The stream is resolved in its cell, so it cannot make up for so faint a tail.
            faint = 1e-3 * negligible * panels[first, SPAN, BOUND]
            if low >= offset or panels[panel, SPAN, BOUND] < faint:
                break
            lags = (high - low) * load(GAUSS_POINTS)
            across, weights = (
                lags * panels[panel, SPAN, SCALE] - 1,
                (high - low) * load(GAUSS_WEIGHTS),
            )
            staying = weights * polynomial(panels, panel, OCCUPANCY, across)
            leaving = weights * polynomial(panels, panel, OUTFLOW, across)
            twice = (offset - low - lags) * (4 / width) - 2
            now, last = 0 * twice + 1, 0.5 * twice
            for n in range(points):
                store(sums, parts, OCCUPANCY, n, load(sums, parts, OCCUPANCY, n) + staying * now)
                store(sums, parts, OUTFLOW, n, load(sums, parts, OUTFLOW, n) + leaving * now)
                now, last = twice * now - last, now
        for n in range(points):
            for kernel in range(2):
                sums[moments, kernel, n, node] += total(load(sums, parts, kernel, n))

    for kernel in range(2):
        for k in range(1, points + 1):
            # A delay longer than the cell lets nothing out of it, and adds a plain integral.
            added = later * width * load(table, INTEGRAL, k)
            if within:
                added = added + combine(sums, moments, kernel, load(table, TO_SERIES, k))
            store(sums, stay, kernel, k, added)
        later = 0.0


@inline
def series_of(rule: Rule, values: Vector) -> Vector:
    """The Chebyshev series of a cell from `values` at its nodes. A constant comes out exactly."""
    last = lane(values, rule.points)
    return combine(rule.table, TO_SERIES, values - last) + last * load(UNIT, 0)


@inline
def roughness(rule: Rule, values: Vector) -> float:
    """How far a function with `values` at the nodes may be from the cell's polynomial."""
    change = values - lane(values, rule.points)
    below = total(load(rule.table, VECTORS, BELOW_HIGHEST) * change)
    return 0.25 * abs(below) + abs(total(load(rule.table, VECTORS, HIGHEST) * change))


@apart
def step_end(start: float, width: float, stops: Floats) -> float:
    """Where a step of about `width` ends. It lands on the next of `stops` without a sliver."""
    stop = stops[count_up_to(stops, stops.size - 1, start)]
    if stop - start <= 1.1 * width:
        return stop
    return start + min(width, 0.5 * (stop - start))


@apart
def next_width(width: float, excess: float, points: int, rejections: int) -> float:
    """The width to try after a step whose error was `excess` times the allowed one."""
    if not excess < np.inf:
        return 0.25 * width
    factor = 0.85 * max(excess, 1e-30) ** (-1.0 / points)
    if excess <= 1.0:
        return width * min(factor, 1.0 if rejections else 4.0)
    # A second failure means a kink, where the error falls more slowly than the order says.
    return width * max(min(factor, 0.3 if rejections else 0.8), 0.1)


def stops_for(breaks: Floats, horizon: float) -> Floats:
    """The distinct `breaks` inside (0, horizon), ascending, and then the horizon."""
    times = breaks[(breaks > 0) & (breaks < horizon)]
    if not times.size:
        return np.array([horizon], dtype=float)
    times = np.append(np.unique(times), horizon)
    return times[np.append(np.diff(times) > 0.25 * SAME_TIME * times[1:], True)]
