"""A disease, a confinement policy, and the endemic state that they lead to."""

from dataclasses import KW_ONLY, dataclass
from typing import Any, NamedTuple

from scirs.model.errors import fraction
from scirs.model.waiting_time import WaitingTime, as_waiting_time

STAYS = ("incubation", "illness", "immunity")


@dataclass(frozen=True)
class Disease:
    """The waiting times in the compartments C, I and R."""

    incubation: WaitingTime
    illness: WaitingTime
    immunity: WaitingTime

    def __post_init__(self) -> None:
        for name in STAYS:
            object.__setattr__(self, name, as_waiting_time(name, getattr(self, name)))

    @property
    def stays(self) -> tuple[WaitingTime, WaitingTime, WaitingTime]:
        return self.incubation, self.illness, self.immunity

    def describe(self) -> dict[str, Any]:
        """The disease as a study file writes it."""
        return {name: stay.describe() for name, stay in zip(STAYS, self.stays, strict=True)}


@dataclass(frozen=True)
class Confinement:
    """A `share_of_cases` stay put and infect nobody for the last `share_of_illness` of it."""

    share_of_cases: float
    _: KW_ONLY
    share_of_illness: float = 0.9

    def __post_init__(self) -> None:
        for name in ("share_of_cases", "share_of_illness"):
            object.__setattr__(self, name, fraction(name, getattr(self, name)))

    def describe(self) -> dict[str, Any]:
        return {"share_of_cases": self.share_of_cases, "share_of_illness": self.share_of_illness}


class EndemicState(NamedTuple):
    """The fractions Se, Ce, Je and Re."""

    susceptible: float
    incubating: float
    infectious: float
    recovered: float


def mean_cycle(disease: Disease) -> float:
    """⟨T⟩, the mean time from an infection to being susceptible again."""
    return sum(stay.mean for stay in disease.stays)


def check_disease(disease: object) -> Disease:
    if not isinstance(disease, Disease):
        raise TypeError(f"disease must be a scirs.Disease, not {disease!r}")
    return disease


def check_confinement(confinement: object) -> Confinement | None:
    if confinement is not None and not isinstance(confinement, Confinement):
        raise TypeError(f"confinement must be a scirs.Confinement or None, not {confinement!r}")
    return confinement
