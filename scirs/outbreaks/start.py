"""The checked arguments of `simulate_outbreaks`, in whole people. Nothing here imports numba."""

import functools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from scirs.model.distributions import Forever
from scirs.model.epidemic import Epidemic
from scirs.model.groups import Groups
from scirs.model.results import VARIABLES
from scirs.model.times import output_times
from scirs.model.transmission import typical_duration
from scirs.model.waiting_time import Floats
from scirs.numerics.headroom import curve_bytes

#: The length of a stay without end. No horizon comes near it.
FOREVER, _LONGEST_HORIZON = 1e100, 1e50
_MOST_PEOPLE = 10**12
TOTALS = ("cumulative_infections", "cumulative_onsets")


@dataclass(frozen=True, eq=False)
class OutbreakSetup:
    """An epidemic whose groups have whole sizes, and the times at which it is read."""

    epidemic: Epidemic
    times: Floats

    @classmethod
    def of(cls, arguments: Mapping[str, Any]) -> Self:
        given = dict(arguments)
        if given.get("index_cases") is None:
            shares = Epidemic.of(given).groups
            if not any(group.initial_infectious or group.carriers for group in shares):
                given["index_cases"] = 1
        if (population := given.get("population")) is None:
            raise ValueError("an outbreak counts whole people, so it needs a population")
        epidemic = Epidemic.of(given)
        _ = epidemic.contact_rate
        sizes = np.array([group.size for group in epidemic.groups])
        if sizes.sum() > _MOST_PEOPLE:
            raise ValueError(f"population must be at most {_MOST_PEOPLE:,}; use integrate")
        if (whole := sizes.round()).min() < 1:
            name = epidemic.groups[whole.argmin()].name
            raise ValueError(f"the group {name} has {sizes.min():g} people; give sizes, not shares")
        if isinstance(population, Groups) and (whole != sizes).any():
            rounded = dict(zip(population.names, whole, strict=True))
            epidemic = epidemic.replace(population=replace(population, sizes=rounded))
        elif (whole != sizes).any():
            epidemic = epidemic.replace(population=whole[0])
        times = output_times(given.get("horizon"), given.get("times"), _longest_step)
        if times[-1] > _LONGEST_HORIZON:
            raise ValueError(f"the last time must be at most {_LONGEST_HORIZON:g}")
        return cls(epidemic, times)

    @functools.cached_property
    def sizes(self) -> Floats:
        return np.array([group.size for group in self.epidemic.groups], float)

    def people(self, share: str) -> Floats:
        """The people that one of the starting shares stands for in each group, not yet whole."""
        return self.sizes * [getattr(group, share) for group in self.epidemic.groups]

    @functools.cached_property
    def variables(self) -> list[str]:
        """The names of the result's curves."""
        groups, outcomes = self.epidemic.groups, self.epidemic.outcomes
        names = [*VARIABLES, *TOTALS]
        names += ["vaccinated"] * any(group.vaccination for group in groups)
        names += ["dead", "cumulative_deaths"] * any(group.disease.kills for group in groups)
        for name, outcome in outcomes.items():
            names += [f"cumulative_{name}", *[f"in_{name}"] * (outcome.stay is not None)]
        return names

    @property
    def events(self) -> int:
        """The most that wait at a time: a person starts and stops infecting, and may return."""
        returns = [
            bool(group.turnover or group.vaccination)
            or not isinstance(group.disease.immunity, Forever)
            for group in self.epidemic.groups
        ]
        return int(self.sizes @ np.add(returns, 2)) + 1

    @property
    def most_cases(self) -> float:
        """Roughly the infections of a run in which nobody stays susceptible for long."""
        rounds = []
        for group in self.epidemic.groups:
            cycle = sum(map(typical_duration, group.disease.stays))
            rounds.append(1 + self.times[-1] * (group.turnover + 1 / (cycle or 1)))
        return float(self.sizes @ rounds)

    def memory_needed(self, realizations: int, threads: int) -> int:
        """An upper bound on the bytes of the result and of the threads."""
        values = (len(self.times) + 1) * len(self.sizes)
        result = curve_bytes(len(self.variables) * realizations * values) + 16 * realizations
        result += 16 * values
        thread = 8.1 * self.events + 8 * (9 + 2 * len(self.epidemic.outcomes)) * values + 2**20
        links = 56 * sum(np.count_nonzero(layer.matrix) for layer in self.epidemic.layers)
        return math.ceil(result + links + threads * thread)

    def warnings(self) -> Iterator[str]:
        """What whole people do to the start."""
        cases, carriers = self.people("initial_infectious").sum(), self.people("carriers")
        given = self.epidemic.index_cases is not None and abs(cases - round(cases)) > 1e-6
        if given or (cases and not round(cases)):
            yield f"the {cases:.3g} initial cases are rounded to {round(cases):,} whole people"
        imports = any(group.imports.constant != 0 for group in self.epidemic.groups)
        if not (round(cases) or carriers.round().any() or imports):
            yield "there is no source of infection, so nobody falls ill: give index_cases"


def _longest_step(horizon: float) -> float:
    """Whole times where 20 to 800 of them fit, as counts of people over less are mostly noise."""
    return min(horizon / 20, max(1.0, horizon / 400))
