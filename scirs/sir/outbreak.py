"""The compiled event loop of one outbreak.

A case that is infectious for H exposes a neighbour of weight w to the hazard w·Λ(u), where Λ is
the integral of the infection rate. It transmits at the age u with w·Λ(u) = E, for a standard
exponential E, if that is before H. Infections are taken from a queue in the order of time.
"""

from typing import Any, NamedTuple

import numpy as np

from scirs.model.waiting_time import Floats
from scirs.numerics.history import count_up_to
from scirs.numerics.jit import helper, kernel

# Nothing here allocates, and counting references to arrays would cost more than the events.
_inner = helper(_nrt=False)


class Contacts(NamedTuple):
    """A matrix by rows. `weights` is empty when all are 1."""

    starts: Any
    targets: Any
    weights: Floats


class Hazard(NamedTuple):
    """An integrated rate: its value at each break, and a polynomial for each piece."""

    breaks: Floats
    levels: Floats
    powers: Floats


class Realization(NamedTuple):
    """The state of a run, which the loop leaves whenever it needs random numbers."""

    #: By vertex, the earliest infection known so far.
    infected_at: Floats
    #: By case, in the order of infection.
    onsets: Floats
    recoveries: Floats
    #: A binary heap that keeps outdated entries, as they are cheaper to skip than to move.
    queue_times: Floats
    queue_vertices: Any
    #: The number of cases, and the length of the queue.
    counts: Any


@_inner
def _push(times: Floats, vertices: Any, slot: int, time: float, vertex: int) -> None:
    while slot > 0 and times[(slot - 1) >> 1] > time:
        parent = (slot - 1) >> 1
        times[slot], vertices[slot] = times[parent], vertices[parent]
        slot = parent
    times[slot], vertices[slot] = time, vertex


@_inner
def _drop_first(times: Floats, vertices: Any, last: int) -> None:
    # The gap sinks to the bottom with no branch to mispredict; the last entry rises from there.
    slot, child = 0, 1
    while child < last:
        child += times[child + 1] < times[child]
        times[slot], vertices[slot] = times[child], vertices[child]
        slot, child = child, 2 * child + 1
    _push(times, vertices, slot, times[last], vertices[last])


@_inner
def _polynomial(powers: Floats, piece: int, x: float) -> tuple[float, float]:
    value, slope = 0.0, 0.0
    for k in range(powers.shape[1]):
        slope = slope * x + value
        value = value * x + powers[piece, k]
    return value, slope


@_inner
def _level_at(hazard: Hazard, time: float) -> float:
    if time >= hazard.breaks[-1]:
        return hazard.levels[-1]
    piece = count_up_to(hazard.breaks, hazard.breaks.size, time) - 1
    return _polynomial(hazard.powers, piece, time - hazard.breaks[piece])[0]


@_inner
def _time_at(hazard: Hazard, level: float) -> float:
    """When the integrated rate passes `level`, by Newton's method inside a bracket."""
    if level >= hazard.levels[-1]:
        return np.inf
    piece = count_up_to(hazard.levels, hazard.levels.size, level) - 1
    start, base = hazard.breaks[piece], hazard.levels[piece]
    low, high = 0.0, hazard.breaks[piece + 1] - start
    x = high * (level - base) / (hazard.levels[piece + 1] - base)
    for _ in range(200):
        value, slope = _polynomial(hazard.powers, piece, x)
        if abs(value - level) <= 1e-15 * level or high - low <= 1e-15 * (start + x):
            break
        low, high = (x, high) if value < level else (low, x)
        x -= (value - level) / slope
        if not low < x < high:
            x = (low + high) / 2
    return start + x


@kernel(_nrt=False)
def infect_from_outside(outbreak: Realization, hazard: Hazard, thresholds: Floats) -> None:
    """Queue each susceptible vertex for the time when the outside hazard passes its threshold."""
    for vertex in range(thresholds.size):
        time = _time_at(hazard, thresholds[vertex])
        if time < outbreak.infected_at[vertex]:
            outbreak.infected_at[vertex] = time
            _push(outbreak.queue_times, outbreak.queue_vertices, outbreak.counts[1], time, vertex)
            outbreak.counts[1] += 1


@kernel(_nrt=False)
def spread(
    outbreak: Realization,
    contacts: Contacts,
    hazard: Hazard,
    index_cases: Any,
    horizon: float,
    illnesses: Floats,
    thresholds: Floats,
) -> bool:
    """Go on until the horizon (True), or until `illnesses` or `thresholds` run out (False)."""
    infected_at, onsets, recoveries, times, vertices, counts = outbreak
    starts, targets, weights = contacts
    cases, queued = counts[0], counts[1]
    constant = hazard.powers.shape == (1, 2)
    rate = hazard.powers[0, 0]
    drawn = 0
    for illness in illnesses:
        while queued and times[0] > infected_at[vertices[0]]:
            queued -= 1
            _drop_first(times, vertices, queued)
        if cases >= index_cases.size and not queued:
            break
        source = index_cases[cases] if cases < index_cases.size else vertices[0]
        if drawn + starts[source + 1] - starts[source] > thresholds.size:
            break
        if cases >= index_cases.size:
            queued -= 1
            _drop_first(times, vertices, queued)
        now = infected_at[source]
        onsets[cases], recoveries[cases] = now, now + illness
        cases += 1
        exposure = rate * illness if constant else _level_at(hazard, illness)
        for edge in range(starts[source], starts[source + 1]):
            level = thresholds[drawn] / weights[edge] if weights.size else thresholds[drawn]
            drawn += 1
            target = targets[edge]
            if level < exposure and infected_at[target] > now:
                time = now + (level / rate if constant else _time_at(hazard, level))
                if time < infected_at[target] and time <= horizon:
                    infected_at[target] = time
                    _push(times, vertices, queued, time, target)
                    queued += 1
    counts[0], counts[1] = cases, queued
    return cases == infected_at.size or (cases >= index_cases.size and not queued)
