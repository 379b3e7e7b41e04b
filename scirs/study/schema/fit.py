"""`fit:`, which estimates a scenario's numbers from a file of case counts."""

import functools
import math
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    TypeAdapter,
    ValidationError,
)

from scirs.model import DISTRIBUTIONS
from scirs.model.parameters import parameters
from scirs.settings.by_group import Amounts, Fractions
from scirs.settings.disease import WaitingTime
from scirs.settings.measures import Schedule
from scirs.settings.population import TableFile
from scirs.settings.problems import KeyFault
from scirs.settings.unions import Texts, either
from scirs.settings.values import (
    Flag,
    Fraction,
    NonNegative,
    Positive,
    Real,
    Section,
    Seed,
    Whole,
    keyword,
    lookup,
    match_keyword,
)
from scirs.spelling import fold
from scirs.study.schema.fit_priors import Prior

#: A scenario that changes one of these has a fit of its own, and else projects from its base's.
DEFINING = (
    *("cases", "series", "estimate", "observe", "noise", "weekdays", "accumulate", "completeness"),
    *("group", "method", "hold_out", "effective_draws", "seed"),
)
_OBSERVED = ("infections", "onsets", "deaths", "infectious")
#: Where in a scenario the stays are.
_PLACES = {
    **{stay: ("disease", stay) for stay in ("incubation", "illness", "immunity", "time_to_death")},
    **{key: ("fit", key) for key in ("delay", "reporting")},
}


def _absent(value: Any) -> int | str:
    return 0 if str(value).strip() in ("0", "0.0") else match_keyword(value, ("0", "next"))


class Cases(TableFile):
    """A file of counts, with the arguments of `read_cases`."""

    column: str | None = None
    """The column of the counts; `false` counts the rows."""
    date: Texts | None = None
    by: str | None = None
    """For a forecast: the column of the places."""
    as_of: str | None = None
    """For a forecast: the column of the day on which each count was known."""
    cumulative: Flag | None = None
    absent: Annotated[Literal[0, "next"], BeforeValidator(_absent)] | None = None
    """0 if a period without a row had no cases, or next if the next row holds them."""
    step: Positive | None = None
    """What plain numbers for times are multiplied by: 7 for weeks, in a model in days."""
    per: Annotated[Literal["day", "week", "month"], keyword("day", "week", "month")] | None = None
    day_first: Flag | None = None
    weeks: Annotated[Literal["iso", "mmwr"], keyword("iso", "mmwr")] | None = None
    week_start: Flag | None = None
    """Whether a weekly row's date is its week's first day, and not its last."""
    first: str | None = None
    """The date or time of the first period. Before the file's first, the counts are gaps."""
    last: str | None = None
    """Leave out the periods that end after this date or time."""


def spelt(name: str) -> str:
    """An estimated name as the model has it, in whatever case it was typed."""
    name = fold(name).removeprefix("disease.").removeprefix("fit.")
    return "R0" if name == "r0" else name


def _names(estimate: dict[str, Any]) -> dict[str, Any]:
    result = {spelt(name): prior for name, prior in estimate.items()}
    if len(result) < len(estimate):
        raise ValueError("names one number twice")
    return result


Priors = Annotated[dict[str, Prior], AfterValidator(_names)]


def _observed(name: str) -> str:
    """Any other word is an outcome's name, which the model checks."""
    return fold(name) if fold(name) in _OBSERVED else name


_Reporting: Any = either(
    lambda value: "varying" if isinstance(value, list | dict) else "share",
    varying=Schedule,
    share=Annotated[float, Real(0, 1, parts=True)],
)


class _Counting(Section):
    observe: Annotated[str, AfterValidator(_observed)] = "onsets"
    """infections, onsets, deaths or infectious; or an outcome's NAME, or in_NAME."""
    noise: Annotated[
        Literal["poisson", "negative_binomial"], keyword("poisson", "negative_binomial")
    ] = "negative_binomial"
    reporting: _Reporting | None = None
    """The share that is counted, by default 1. It may be a list of factors, with a drift."""
    overdispersion: NonNegative | None = None
    """The variance is μ + overdispersion·μ². By default it is estimated."""
    delay: WaitingTime | None = None
    """From the event to its report."""
    weekdays: Flag | None = None
    """Estimate a factor for each day of the week."""
    accumulate: Flag | None = None
    """A count that follows a gap covers that gap too."""
    completeness: Annotated[list[Fraction], Field(min_length=1)] | None = None
    """The shares of the last counts that have been reported so far, the latest last."""
    group: Texts | None = None
    """The group that is counted, or a list of them. By default everybody."""


class Series(_Counting):
    """One of several series of counts, and how it is counted."""

    cases: Cases


class Fit(_Counting):
    """Estimate numbers of this scenario from case counts, and project from them."""

    cases: Cases | None = None
    series: Annotated[dict[str, Series], Field(min_length=1, max_length=100)] | None = None
    """In place of cases: several series by name. Their numbers are named like deaths.reporting."""
    estimate: Priors = Field(default_factory=dict)
    """Names such as R0, illness.mean or contact.values.1, each with its prior."""
    method: Annotated[Literal["sampling", "laplace"], keyword("sampling", "laplace")] | None = None
    """By default sampling. laplace is quick, and says how far it can be trusted."""
    R0: NonNegative | None = None
    beta: NonNegative | None = None
    index_cases: Amounts | None = None
    initial_infectious: Fractions | None = None
    carriers: Fractions | None = None
    history: Annotated[Literal["endemic"], keyword("endemic")] | None = None
    effective_draws: Annotated[int, Whole(1, 100_000)] = 400
    hold_out: Annotated[int, Whole(0, 20_000)] = 0
    """Fit without so many of the last periods, and score the projection on them."""
    project: Annotated[int, Whole(0, 20_000)] | None = None
    """How many periods to project beyond the last that is fitted. By default a quarter as many."""
    seed: Seed | None = None
    refit: Flag | None = None
    """Fit this scenario anew, in place of projecting from the fit that it is based on."""

    def check(self) -> None:
        self.require_one("cases", "series")
        for key, field in _Counting.model_fields.items() if self.series else ():
            if getattr(self, key) != field.default:
                raise KeyFault((key,), "cannot stand beside series: give it to each of them")

    def files(self) -> dict[str, Cases]:
        """By the name of each series. A single one has the empty name."""
        return (
            {"": self.cases} if self.cases else {k: v.cases for k, v in (self.series or {}).items()}
        )

    def shares_draws_with(self, base: "Fit") -> bool:
        return not self.refit and _defining(self) == _defining(base)

    def model_arguments(self) -> dict[str, Any]:
        """Its keys that are arguments of `log_likelihood`, as plain data."""
        own = ("cases", "estimate", "method", "hold_out", "effective_draws", "seed")
        plain = self.plain(
            *own, "project", "refit", *(_Counting.model_fields if self.series else ())
        )
        for each in plain.get("series", {}).values():
            del each["cases"]
        return plain

    def periods_ahead(self, fitted: int) -> int:
        return max(-(-fitted // 4) if self.project is None else self.project, self.hold_out)


def _defining(section: Section) -> dict[str, Any]:
    found = {key: getattr(section, key, None) for key in DEFINING}
    return found | {"series": {k: _defining(v) for k, v in (found["series"] or {}).items()}}


@functools.cache
def _priors() -> TypeAdapter:
    return TypeAdapter(Prior)


def fill_estimated(scenario: Any) -> Any:
    """An estimated number needs no other value: the middle of its prior stands in for it."""
    estimate = lookup(lookup(scenario, "fit"), "estimate")
    if not isinstance(estimate, dict):
        return scenario
    for name, prior in estimate.items():
        head, *rest = spelt(str(name)).split(".")
        try:
            # Just beside it, so that no number which a derived scenario types is taken for it.
            value = math.nextafter(_priors().validate_python(prior).typical(), math.inf)
        except ValidationError:  # the prior's own fault is told, and no other for it
            value = 1.0
        if head == "population" and lookup(scenario, head) is None:
            scenario = scenario | {head: str(max(round(value), 1))}
        if len(rest) > 1 and lookup(lookup(lookup(scenario, "fit"), "series"), head):
            scenario = _filled(scenario, ["fit", "series", head, *rest], value)
        elif rest:
            scenario = _filled(scenario, [*_PLACES.get(head, (head,)), *rest], value)
    return scenario


def _filled(data: Any, path: list[str], value: float) -> Any:
    key, *rest = path
    if isinstance(data, list):  # a product of schedules, where a name may leave out its place
        return [
            _filled(each, rest if rest and key == str(index) else path, value)
            for index, each in enumerate(data)
        ]
    if not isinstance(data, dict):
        return data
    typed = next((each for each in data if fold(each) == key), key)
    if rest:
        return data | {typed: _filled(data[typed], rest, value)} if typed in data else data
    form = fold(str(lookup(data, "distribution") or lookup(data, "kind"))).replace("_", "")
    if (form, key) == ("fixed", "mean"):
        return _filled(data, ["duration"], value)
    replaces = key == "shape" and lookup(data, "rate") is not None
    if data.get(typed) is not None or replaces or key not in _required(form):
        return data
    return data | {typed: repr(value)}


def _required(form: str) -> set[str]:
    for name, kind in DISTRIBUTIONS.items():
        if name.replace("_", "") == form:
            return {each.name for each in parameters(kind)} - {"rate"}
    return {"seasonal": {"amplitude"}, "drift": {"sd"}}.get(form, set())
