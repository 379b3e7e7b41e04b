"""One step of Radau collocation for an equation with memory, and the choice of its size."""

import functools
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, legendre

from scirs.numerics.convolution import SAME_TIME, convolve_at, open_cell_moments
from scirs.numerics.history import History, count_up_to, inner
from scirs.numerics.memory import Memory
from scirs.numerics.panels import TERMS, Floats

#: The most cells in one solution. Each takes up to 2.5 kB.
MAX_CELLS = 2**18
#: The shortest step, as a share of the time. It is accepted whatever its error.
SHORTEST_STEP = 64 * SAME_TIME


class Rule(NamedTuple):
    """A cell's polynomial is fixed by its values at the right Radau points, `nodes[1:]`.

    The equation is evaluated at the cell's start, nodes[0] = 0, as well. That value only serves
    the error estimate, so no jump can hide before the first point.
    """

    nodes: Floats
    #: Values at the points, times this, are the Chebyshev series.
    to_series: Floats
    #: This, times values at the points, is the integral up to each node of a cell of width 1.
    integral: Floats
    #: This, times values at all nodes, is the two highest Chebyshev coefficients.
    highest: Floats


@functools.cache
def radau_rule(points: int) -> Rule:
    x = np.append(-1.0, np.sort(legendre.legroots([0] * (points - 1) + [-1, 1]).real))
    x[-1] = 1.0
    to_series = np.linalg.inv(chebyshev.chebvander(x[1:], points - 1))
    integral = 0.5 * chebyshev.chebval(x, chebyshev.chebint(to_series, lbnd=-1)).T
    integral[0] = 0.0
    highest = np.linalg.inv(chebyshev.chebvander(x, points))[-2:]
    return Rule(0.5 * (x + 1), to_series.T.copy(), integral.copy(), highest.copy())


@inner
def side_of(rule: Rule, node: int) -> float:
    """From which side a node sees a jump: always from within its cell."""
    return -1.0 if node == rule.nodes.size - 1 else 1.0


@inner
def cell_sums(
    history: History, memory: Memory, rule: Rule, width: float, past: Floats, weights: Floats
) -> None:
    """The sums at the nodes of the next cell, as past + weights @ (the values at its points).

    `past` is [2, node] and `weights` is [2, node, point]: the occupancy first, then the outflow.
    """
    start, points = history.edges[history.count[0]], rule.nodes.size - 1
    # A delay longer than the cell lets nothing out of it, and the weights are a plain integral.
    delayed = memory.edges.size == 1 and memory.lags.size == 1
    delayed = delayed and memory.lags[0] + SAME_TIME * (start + width) > width
    for node in range(points + 1):
        offset, side = width * rule.nodes[node], side_of(rule, node)
        past[0, node], past[1, node] = convolve_at(history, memory, start, offset, side)
        if delayed:
            for point in range(points):
                weights[0, node, point] = memory.drops[0] * width * rule.integral[node, point]
                weights[1, node, point] = 0.0
            continue
        open_cell_moments(memory, start, offset, side, width, history.scratch)
        for point in range(points):
            occupancy = outflow = 0.0
            for term in range(points):
                occupancy += rule.to_series[point, term] * history.scratch[8, term]
                outflow += rule.to_series[point, term] * history.scratch[9, term]
            weights[0, node, point], weights[1, node, point] = occupancy, outflow


@inner
def fill_series(rule: Rule, values: Floats, series: Floats) -> None:
    """The Chebyshev series of a cell from `values` at its nodes. A constant comes out exactly."""
    for term in range(TERMS):
        series[term] = 0.0
    for point in range(rule.nodes.size - 1):
        for term in range(rule.nodes.size - 1):
            series[term] += (values[point + 1] - values[-1]) * rule.to_series[point, term]
    series[0] += values[-1]


@inner
def roughness(rule: Rule, values: Floats) -> float:
    """How far a function with `values` at the nodes may be from the cell's polynomial."""
    below = top = 0.0
    for node in range(values.size):
        below += rule.highest[0, node] * (values[node] - values[-1])
        top += rule.highest[1, node] * (values[node] - values[-1])
    return 0.25 * abs(below) + abs(top)


@inner
def step_end(start: float, width: float, stops: Floats) -> float:
    """Where a step of about `width` ends. It lands on the next of `stops` without a sliver."""
    stop = stops[count_up_to(stops, stops.size - 1, start)]
    if stop - start <= 1.1 * width:
        return stop
    return start + min(width, 0.5 * (stop - start))


@inner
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
    times = np.unique(breaks[(breaks > 0) & (breaks < horizon)])
    times = np.append(times, horizon)
    return times[np.append(np.diff(times) > 0.25 * SAME_TIME * times[1:], True)]
