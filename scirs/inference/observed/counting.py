"""How a stream of the epidemic is counted, and a series together with that."""

import copy
import reprlib
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from scirs.inference.observed.counts import read_counts
from scirs.model import as_waiting_time
from scirs.model.by_group import refuse_unknown
from scirs.model.epidemic import Epidemic
from scirs.model.errors import flag, fraction, number, numbers
from scirs.model.results import is_occupancy
from scirs.model.schedules import as_given

NOISES = ("poisson", "negative_binomial")


@dataclass(frozen=True, kw_only=True)
class Counting:
    """The options of one series, as `log_likelihood` describes them."""

    observe: str = "onsets"
    noise: str = "negative_binomial"
    reporting: Any = 1.0
    overdispersion: float | None = None
    delay: Any = None
    weekdays: Any = False
    accumulate: bool = False
    completeness: Any = None
    group: Any = None

    def __post_init__(self) -> None:
        _choose("noise", self.noise, NOISES)
        if self.noise == "poisson" and self.overdispersion is not None:
            raise ValueError("Poisson noise has no overdispersion: use noise='negative_binomial'")
        for name, check in _CHECKS.items():
            if (value := getattr(self, name)) is not COUNTING[name]:
                object.__setattr__(self, name, check(name, value))

    @property
    def occupancy(self) -> bool:
        return is_occupancy(self.observe)

    def check(self, epidemic: Epidemic) -> None:
        """Raise unless `epidemic` has what this counts."""
        streams = ["infections", "onsets", "deaths", "infectious"]
        for name, outcome in epidemic.outcomes.items():
            streams += [name, f"in_{name}"] if outcome.stay else [name]
        _choose("observe", self.observe, streams)
        if self.observe == "deaths" and not any(each.disease.kills for each in epidemic.groups):
            raise ValueError(
                "observe is 'deaths', but the disease has no fatality or time_to_death"
            )
        if self.occupancy and (self.delay is not None or self.accumulate):
            raise ValueError(
                f"{'accumulate' if self.accumulate else 'a delay'} applies to events, such as "
                f"onsets or deaths, not to those who are {self.observe.replace('_', ' ', 1)}"
            )
        if self.noise != "poisson" and self.overdispersion is None:
            raise ValueError(
                "negative binomial noise needs an overdispersion; or use noise='poisson'"
            )
        if self.group is not None:
            if epidemic.names is None:
                raise ValueError("group picks among Groups, but the population has none")
            refuse_unknown("group", self.group, epidemic.names)

    def people(self, epidemic: Epidemic) -> list[float]:
        """How many of each group are counted."""
        chosen = self.group
        return [g.size or 0.0 if not chosen or g.name in chosen else 0.0 for g in epidemic.groups]


#: The arguments that say how cases are counted, with their defaults.
COUNTING: dict[str, Any] = {each.name: each.default for each in fields(Counting)}


@dataclass(frozen=True, eq=False)
class Observed(Counting):
    """One of several series of `cases`, with its own options, as in `log_likelihood`."""

    cases: Any = field(repr=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        read_counts(self.cases)
        object.__setattr__(self, "cases", copy.deepcopy(self.cases))

    @property
    def options(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in COUNTING}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Observed) or self.options != other.options:
            return False
        return read_counts(self.cases).plain() == read_counts(other.cases).plain()

    __hash__ = Counting.__hash__


def _choose(name: str, value: object, choices: Any) -> None:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")


def _reporting(name: str, value: Any) -> Any:
    if isinstance(value, Mapping):
        raise TypeError(f"{name} is one share for the series; give each group's series its own")
    if not (callable(value) or isinstance(value, list | tuple)):
        return fraction(name, value)
    factors = as_given(name, value)
    for factor in factors if isinstance(factors, tuple) else ():
        if not callable(factor):
            fraction(name, factor)
    return factors


def _weekdays(name: str, value: Any) -> bool | tuple[float, ...]:
    if not np.ndim(value):
        return flag(name, value)
    factors = numbers(name, value)
    if factors.size != 7 or abs(factors.mean() - 1) > 0.01:
        raise ValueError(
            f"{name} must be True, or seven factors from Monday on with a mean of 1, "
            f"not {reprlib.repr(value)}"
        )
    return tuple(factors.tolist())


def _completeness(name: str, value: Any) -> tuple[float, ...] | None:
    shares = [fraction(f"each share of {name}", x) for x in (value if np.ndim(value) else [value])]
    if 0 in shares:
        raise ValueError(f"{name} cannot be 0; leave a period with no report out, or give NaN")
    return tuple(shares) or None


def _group(name: str, value: Any) -> tuple[str, ...]:
    chosen = tuple(map(str, value if np.ndim(value) else [value]))
    if not chosen or len(set(chosen)) < len(chosen):
        raise ValueError(f"{name} must name a group, or list some, each once; not {value!r}")
    return chosen


def _word(name: str, value: Any) -> str:
    if not isinstance(value, str):
        raise ValueError(f"{name} must be one of the streams, such as 'onsets', not {value!r}")
    return value


_CHECKS: dict[str, Any] = {
    "observe": _word,
    "reporting": _reporting,
    "overdispersion": number,
    "delay": as_waiting_time,
    "weekdays": _weekdays,
    "accumulate": flag,
    "completeness": _completeness,
    "group": _group,
}
