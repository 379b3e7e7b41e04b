"""An epidemic together with how it is counted, from the arguments of `log_likelihood` or `fit`."""

from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any, NamedTuple, Self

from scirs.equations.grid.rates import searched
from scirs.inference.observed.counting import COUNTING, Counting, Observed
from scirs.inference.observed.counts import Counts, aligned
from scirs.model import Disease, Groups
from scirs.model.by_group import ByGroup
from scirs.model.epidemic import ARGUMENTS, Epidemic
from scirs.model.schedules import as_schedule, check_factors, in_days
from scirs.spelling import suggestion

#: The arguments of the epidemic and of a single series, with their defaults.
DEFAULTS = ARGUMENTS | COUNTING
_SCHEDULED = ("contact", "imports", "vaccination", "reporting")
#: The names of estimates start with these.
_TAKEN = {*DEFAULTS, *(each.name for each in fields(Disease)), "susceptibility", "infectiousness"}


class CountedEpidemic(NamedTuple):
    epidemic: Epidemic
    #: By series. A single one has the name "".
    countings: Mapping[str, Counting]

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Self:
        """Check the arguments. Several series have their `Counting` under "series"."""
        epidemic = Epidemic.of(given)
        _ = epidemic.contact_rate
        if epidemic.population is None:
            raise ValueError("counts are of people, so give the population")
        options = {name: given[name] for name in COUNTING if name in given}
        countings = given.get("series") or {"": Counting(**options)}
        for name, counting in countings.items():
            try:
                counting.check(epidemic)
            except ValueError as error:
                raise ValueError(f"in the series {name}, {error}" if name else str(error)) from None
        return cls(epidemic, countings)

    def arguments(self) -> dict[str, Any]:
        """What `of` takes, where the paths of a fit's names start."""
        single = self.countings.get("")
        return self.epidemic.arguments() | (vars(single) if single else {"series": self.countings})

    def warnings(self, counts: Mapping[str, Counts]) -> list[str]:
        """How the model or the counts may not be what the caller meant."""
        found = self.epidemic.warnings(max(each.edges[-1] for each in counts.values()))
        for name, each in counts.items():
            found += each.warnings
            if self.countings[name].group is None and self._has_vector():
                first = (self.epidemic.names or ())[0]
                found.append(
                    f"{each.name} is taken to count both groups, which meet only each other: if "
                    f"one is a vector, name the other, as in group={first!r}; else list both"
                )
            reporting = self.countings[name].reporting
            if isinstance(reporting, float):
                continue
            if (most := as_schedule("reporting", reporting)(each.edges[1:]).max()) > 1:
                found.append(f"the reporting of {each.name} reaches {most:.3g}, but it is a share")
        return found

    def _has_vector(self) -> bool:
        groups = self.epidemic.population
        if not isinstance(groups, Groups) or len(groups.names) != 2:
            return False
        return not groups.matrix.diagonal().any()


def separated(cases: Any, given: Mapping[str, Any]) -> tuple[dict[str, Counts], dict[str, Any]]:
    """The counts by series; and `known_arguments`, with the options that `cases` bring along."""
    series, given = cases if isinstance(cases, Mapping) else {"": cases}, dict(given)
    if not all(isinstance(each, Counts) for each in series.values()) and (
        isinstance(cases, Mapping | Observed)
    ):
        if isinstance(cases, Observed):
            own = cases.options
        else:
            own = {"series": {name: _counting(name, each) for name, each in series.items()}}
        for name, default in COUNTING.items():
            if (value := given.pop(name, default)) is not default and not _is(value, default):
                raise TypeError(f"each Observed has its own {name}: give it there")
        given |= own
        series = {name: each.cases for name, each in series.items()}
    elif "series" in given and not isinstance(cases, Mapping):
        raise TypeError("series is no argument: give cases as a mapping of names to Observed")
    counts = aligned(series)
    return counts, known_arguments(given, next(iter(counts.values())).origin)


def _is(value: object, default: object) -> bool:
    return isinstance(value, str | float | int) and value == default


def _counting(name: object, series: object) -> Counting:
    if not isinstance(series, Observed):
        raise TypeError(
            "a mapping of cases must hold a scirs.Observed for each name, as in "
            f"{{'deaths': Observed(counts, observe='deaths')}}, but has none for {name!r}"
        )
    if not isinstance(name, str) or not name or "." in name or name in _TAKEN:
        raise ValueError(
            f"a series cannot be named {name!r}: its name starts those of its estimates, as in "
            "deaths.reporting, so it must be text with no dot, and no argument of the model"
        )
    return Counting(**series.options)


def known_arguments(given: Mapping[str, Any], origin: str | None) -> dict[str, Any]:
    """`given` as the solver takes it, with its dates as days since `origin`."""
    result = {}
    for name, value in given.items():
        if name == "series":
            value = {
                key: replace(each, reporting=_scheduled("reporting", each.reporting, origin))
                for key, each in value.items()
            }
        elif name not in DEFAULTS:
            raise TypeError(f"{name} is no argument of the model; {suggestion(name, DEFAULTS)}")
        elif hasattr(value, "items") and name in ARGUMENTS:
            value = ByGroup(value)
        if name in _SCHEDULED:
            value = _scheduled(name, value, origin)
        elif name in ("delay", "weekdays") and value is not COUNTING[name]:
            value = getattr(Counting(**{name: value}), name)
        result[name] = value
    return result


def _scheduled(name: str, value: Any, origin: str | None) -> Any:
    if type(value) in (int, float):
        return value
    if isinstance(value, ByGroup):
        return value.map(lambda _, each: _scheduled(name, each, origin))
    if isinstance(value, list | tuple):
        value = check_factors(name, value)  # warns once, where a draw would each time
    return searched(value if origin is None else in_days(value, origin))
