"""Where an infection takes a person, and for how long, under conditions that stay the same."""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from scirs.equations.streams import Link, links_of
from scirs.equations.theory.race import Race
from scirs.model import Forever, WaitingTime
from scirs.model.doses import Dosing
from scirs.model.epidemic import Epidemic, Group
from scirs.model.waiting_time import Complexes, Floats

#: A time to death that ends a smaller share of the illnesses counts as none.
_HARMLESS = 1e-15
_race = functools.lru_cache(maxsize=64)(Race)


class Varying(ValueError):
    """A rate changes in time, so there is no state of rest."""


class Times(NamedTuple):
    """The mean time that one infection keeps a person in each state, before turnover ends it."""

    incubating: float
    infectious: float
    recovered: float
    dead: float


class Course:
    """A group's links, transformed at z = λ + turnover: turnover multiplies each Φ by e^(−μt).

    A vaccination's rate is read at time 0, and doses are left out.
    """

    def __init__(self, group: Group) -> None:
        self.group, self.disease, self.turnover = group, group.disease, group.turnover
        policy, illness, clock = group.vaccination, self.disease.illness, self.disease.time_to_death
        #: The rate at which the susceptible become protected.
        self.vaccinating = float(policy.effective_rate(0.0)) if policy else 0.0
        self.protection = policy.protection if policy else Forever()
        early = 0.0
        if clock and not isinstance(clock, Forever):
            early = float(_race(illness, clock).cut_off(0.0).real)
        #: The time spent ill, and spent infecting. Death may end both.
        self.ill, self.free = (
            _race(stay, clock) if early > _HARMLESS else stay for stay in (illness, group.free)
        )
        self._links: dict[str, list[Link]] = {}
        for link in links_of(group):
            unused = early <= _HARMLESS if link.loses_ties else False
            unused |= link.target == "recoveries" and early > 1 - _HARMLESS
            if not unused and link.source in ("infections", "vaccinations", *self._links):
                self._links.setdefault(link.target, []).append(link)
        self._mean = self._transforms(self.turnover, {})

    def _transforms(self, z: Any, spells: dict[int, Any]) -> Callable[[str], Any]:
        """That of each target, for one infection or vaccination. `spells` keeps each Φ̂."""
        found: dict[str, Any] = {"infections": 1.0, "vaccinations": 1.0}
        at_zero = np.ndim(z) == 0 and z == 0

        def passing(link: Link) -> Any:
            stay = (self.free if link.target == "free" else self.ill) if link.rival else link.stay
            early = stay.cut_off(z) if isinstance(stay, Race) and not link.occupancy else 0.0
            if link.loses_ties:
                return early
            if at_zero:
                return stay.mean if link.occupancy else 1.0 - early
            if id(stay) not in spells:
                spells[id(stay)] = stay.survival_transform(z)
            return spells[id(stay)] if link.occupancy else 1.0 - z * spells[id(stay)] - early

        def transform(target: str) -> Any:
            if target not in found:
                links = self._links.get(target, ())
                found[target] = sum(k.share * transform(k.source) * passing(k) for k in links)
            return found[target]

        return transform

    def mean(self, target: str) -> float:
        """The share of the infected that reaches a stream, or their mean time in an occupancy."""
        return max(float(np.real(self._mean(target))), 0.0)

    @property
    def lasting(self) -> float:
        return 1.0 if isinstance(self.disease.immunity, Forever) else self.disease.lasting_immunity

    @functools.cached_property
    def leaks(self) -> list[str]:
        """What takes some of the infected out of the cycle for good."""
        lasts = "recoveries" in self._links and self.lasting > 0
        return ["lasting immunity"] * lasts + ["deaths"] * ("deaths" in self._links)

    @property
    def burnout(self) -> str | None:
        """Why the susceptible are used up, so that there is no endemic state, or None."""
        if self.turnover > 0 or not self.leaks:
            return None
        where = self.group.name and f" in the group {self.group.name}"
        return (
            f"there is no endemic state: with {' and '.join(self.leaks)}, and no births{where}, "
            "the disease burns out; turnover gives it one"
        )

    @functools.cached_property
    def stays(self) -> dict[str, WaitingTime]:
        """Those that show in the susceptible or in the infectious, by name."""
        stays = {"incubation": self.disease.incubation, "illness": self.ill}
        if "returns" in self._links:
            stays["immunity"] = self.disease.immunity
        if "lapses" in self._links and (self.vaccinating or self.turnover * self.group.at_birth):
            stays["protection"] = self.protection
        return stays

    @functools.cached_property
    def infecting(self) -> float:
        """The mean time that a newly infected person will spend free and infectious."""
        return self.mean("free")

    @functools.cached_property
    def times(self) -> Times:
        """Without turnover they are the mean stays, and the course must not leak."""
        if self.burnout:
            raise ValueError(self.burnout)
        return Times(*map(self.mean, Times._fields))

    @property
    def cycle(self) -> float:
        """⟨T⟩, the mean time from an infection until its place is susceptible or newborn."""
        return sum(self.times)

    @functools.cached_property
    def dilution(self) -> float:
        """At rest, one susceptible person plus those who were vaccinated while susceptible."""
        return 1.0 + self.vaccinating * self.mean("vaccinated") if self.vaccinating else 1.0

    @property
    def unprotected(self) -> float:
        """At rest, the share that is not under the protection of a vaccination at birth."""
        if not (self.turnover and self.group.at_birth):
            return 1.0
        return max(1.0 - self.group.at_birth * (self.turnover * self.mean("vaccinated")), 0.0)

    @property
    def healthy(self) -> float:
        """The susceptible fraction where there is no disease."""
        return self.unprotected / self.dilution

    def responses(self, z: Complexes, spells: dict[int, Any] | None = None) -> tuple[Any, Any, Any]:
        """The transforms of the chances that a case is infecting, and that it is not susceptible.

        In the plain model they are K̂C·Φ̂free and (1 − K̂C·K̂I·K̂R)/z, the second summed so that
        nothing cancels at 0. The third value is W = 1 + ν·Φ̂ of the protection.
        """
        with np.errstate(all="ignore"):
            of = self._transforms(z, {} if spells is None else spells)
            dilution = 1.0 + self.vaccinating * of("vaccinated") if self.vaccinating else 1.0
            return of("free"), sum(map(of, Times._fields)), dilution


def courses(epidemic: Epidemic) -> list[Course]:
    return [Course(group) for group in epidemic.groups]


def mixing(epidemic: Epidemic) -> Floats:
    """Who infects whom at time 0, for a β of 1."""
    first, *others = (layer.matrix * float(layer.contact(0.0)) for layer in epidemic.layers)
    return sum(others, first)


def steady(epidemic: Epidemic) -> Epidemic:
    """`epidemic`, unless a rate of it changes in time."""
    rates = [each for group in epidemic.groups for each in (group.imports, group.uptake)]
    for schedule in (*(layer.contact for layer in epidemic.layers), *rates):
        if schedule.constant is None:
            dosed = any(isinstance(factor, Dosing) for factor in schedule.factors)
            raise Varying(
                f"{schedule.name} is a schedule{', as its doses run out' * dosed}, "
                "and the linear theory needs a state of rest: "
                "give it as one number, or follow the schedule with integrate"
            )
    return epidemic
