"""When a scenario's measures hold. Seasons are no measure."""

import functools
import itertools
from typing import NamedTuple

import numpy as np

from scirs.figures.comparison.rows import Row
from scirs.figures.results import ScenarioResults
from scirs.figures.words import share
from scirs.model import Seasonal
from scirs.model.schedules import Schedule
from scirs.model.waiting_time import Floats
from scirs.plots.schedules import kind_of, sampled

#: The value of each schedule without a measure.
IDLE = {"contact": 1.0, "vaccination": 0.0, "doses": 0.0}
#: A measure with more levels than this is shown as one stretch.
_MOST_LEVELS = 6


class Stretch(NamedTuple):
    start: float
    end: float
    text: str


def schedules(scenario: ScenarioResults) -> list[Schedule]:
    return [
        Schedule(name, tuple(each for each in schedule.factors if not isinstance(each, Seasonal)))
        if kind_of(name) == "contact"
        else Schedule(name, schedule.factors)
        for name, schedule in scenario.measures.items()
        if kind_of(name) in IDLE
    ]


def strongest(rows: list[Row]) -> dict[str, Schedule]:
    """At each time, the least contact and the most vaccination of the scenarios that still run."""
    every = [(s, row.outcomes.end) for row in rows for s in schedules(row.scenario)]
    # Less contact throughout would only darken the whole background.
    every = [(s, end) for s, end in every if s.constant is None or kind_of(s.name) != "contact"]

    def among(kind: str, t: Floats) -> Floats:
        own = [np.where(t <= end, s(t), IDLE[kind]) for s, end in every if kind_of(s.name) == kind]
        return (np.min if kind == "contact" else np.max)(own, axis=0)

    kinds = {kind_of(s.name) for s, _ in every}
    return {k: Schedule(k, (functools.partial(among, k),)) for k in IDLE if k in kinds}


def stretches(schedule: Schedule, end: float) -> list[Stretch]:
    """The times up to `end` in which the schedule is not idle, each with its level in words."""
    kind, (edges, values) = kind_of(schedule.name), sampled(schedule, 0, end)
    active = values != IDLE[kind]
    levels = values if np.count_nonzero(np.diff(values)) <= _MOST_LEVELS else active.astype(float)
    firsts = np.flatnonzero(np.diff(levels, prepend=np.nan))
    return [
        Stretch(edges[first], edges[last], _level(kind, values[first:last]))
        for first, last in itertools.pairwise([*firsts, len(values)])
        if active[first]
    ]


def _level(kind: str, values: Floats) -> str:
    """The value, or the one that is furthest from idle."""
    far = values[np.abs(values - IDLE[kind]).argmax()]
    text = {"contact": f"×{far:.3g}", "vaccination": share(far), "doses": f"{far:,.0f} a day"}[kind]
    return f"{'up' if far > IDLE[kind] else 'down'} to {text}" if np.ptp(values) else text
