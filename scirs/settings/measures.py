"""Schedules, vaccination and flights as a study file writes them."""

import datetime
import re
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from scirs.settings.by_group import grouped
from scirs.settings.disease import Buildable, WaitingTime
from scirs.settings.problems import KeyFault
from scirs.settings.unions import Texts, by_key, either, is_mapping, list_or
from scirs.settings.values import (
    Fraction,
    NonNegative,
    Number,
    Positive,
    Rate,
    Section,
    keyword,
    lookup,
    shown,
    up_to,
)
from scirs.spelling import fold


def iso_date(value: object) -> str:
    parts = re.fullmatch(r"(\d{4})-(\d\d?)-(\d\d?)", str(value).strip())
    try:
        if parts:
            return datetime.date(*map(int, parts.groups())).isoformat()
    except ValueError:
        pass
    raise ValueError(f"must be a number, or a date written as 2020-03-09, not {shown(value)}")


Time: Any = either(
    lambda value: "date" if re.match(r"\s*\d+[-/.]\w+[-/.]\d", str(value)) else "number",
    date=Annotated[str, BeforeValidator(iso_date)],
    number=Number,
)


class _Tabulated(Buildable):
    kind: str
    times: Annotated[list[Time], Field(min_length=1)]
    """Rising numbers; or dates, in a scenario that is fitted to dated counts."""
    values: Annotated[list[Rate], Field(min_length=1)]


class Steps(_Tabulated):
    """Each value holds from its time on, and the first one before that too."""


class Table(_Tabulated):
    """Linear between the times, and constant beyond them. A repeated time makes a jump."""


class Seasonal(Buildable):
    """1 + amplitude·cos(2π·(t − peak)/period)."""

    kind: str
    amplitude: Fraction
    period: Positive = 365.0
    peak: Time = 0.0


class Drift(Buildable):
    """A factor that wanders, whose course a fit estimates. For contact and reporting."""

    kind: str
    sd: NonNegative
    """Of each step in its logarithm."""
    persistence: Fraction = 1.0
    """The share of its logarithm that lasts from one step to the next."""
    step: Positive = 7.0


_Factor: Any = either(
    lambda value: (
        "varying" if is_mapping(value) else "word" if fold(str(value)) == "fitted" else "number"
    ),
    word=Annotated[Literal["fitted"], keyword("fitted")],
    varying=by_key("kind", {"steps": Steps, "seasonal": Seasonal, "table": Table, "drift": Drift}),
    number=Rate,
)
#: A number, a mapping with a `kind`, or a list of these, which is their product.
Schedule: Any = list_or(Annotated[list[_Factor], up_to(100)], _Factor)
Schedules: Any = grouped(Schedule, "Schedule")


def _by_layer(value: Any) -> str:
    if lookup(value, "by_group") is not None:
        raise ValueError(
            "acts on layers of contacts, as in {school: 0.5}, and not on groups; for those, give "
            "the population's susceptibility or infectiousness"
        )
    return "layers" if is_layered(value) else "all"


def is_layered(contact: Any) -> bool:
    own = {"kind", "times", "values", "amplitude", "period", "peak", "sd", "persistence"}
    return isinstance(contact, dict) and bool(contact) and own.isdisjoint(map(fold, contact))


#: One schedule for all contacts, or one under the name of each of some layers.
Contact: Any = either(_by_layer, all=Schedule, layers=dict[str, Schedule])


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


class Vaccination(Section):
    """Who is vaccinated, and how well and how long that protects."""

    rate: Schedule = 0.0
    """For each susceptible person and unit of time."""
    at_birth: Fraction = 0.0
    """The share of the newborn. It needs turnover."""
    efficacy: Fraction = 1.0
    """The share of the vaccinated that is protected; the rest are not at all."""
    protection: WaitingTime | None = None
    """By default it lasts for ever."""
    doses: Schedule | None = None
    """The people who are vaccinated each day. It needs a population."""
    priority: Annotated[list[Texts], Field(min_length=1), BeforeValidator(_as_list)] | None = None
    """Groups, or lists of groups, in the order in which they get the doses."""
    coverage: Fraction | None = None
    """The share of each that gets a dose before the next begins. By default 1."""

    def check(self) -> None:
        if self.coverage is not None and self.doses is None:
            raise KeyFault(
                ("coverage",),
                "needs doses, the people who are vaccinated each day; or give at_birth for a share "
                "of the newborn, or rate for the share of the susceptible each day",
            )


Vaccinations: Any = grouped(Vaccination, "Vaccination")


class Flights(Section):
    """A share of the walkers fly to any other site, with a chance in proportion to d^−exponent."""

    exponent: NonNegative
    share: Fraction = 1.0
