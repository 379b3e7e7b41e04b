"""Three theories of the walkers' stationary state: mean field, pairs, and pairs that cluster.

The unknown of each is the hazard h: a susceptible walker escapes a step with chance e^(−h).
Ordinary walkers and superspreaders have one each. A theory says what hazards the resulting cases
exert, and its solution is where the two agree. docs/prediction.md has the equations.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import optimize

from scirs.analysis.prediction.encounters import StepCourse
from scirs.analysis.prediction.hubs import Hubs
from scirs.analysis.prediction.places import Place
from scirs.analysis.prediction.response import Feedback
from scirs.model import EndemicState

#: The disease counts as absent once the wait for an infection exceeds this many cycles.
_LONGEST_WAIT = 1e4
_MOST_TURNS, _TRIES = 30, 6


class Hazards(NamedTuple):
    """The hazard of ordinary walkers, and two proportions that change little with it."""

    ordinary: float
    #: The hazard of superspreaders over that of ordinary walkers.
    ratio: float = 1.0
    #: The share of an ordinary walker's hazard that comes from ordinary cases.
    local_share: float = 1.0

    @property
    def both(self) -> np.ndarray:
        return self.ordinary * np.array([1.0, self.ratio])


NO_DISEASE = Hazards(0.0)
Closure = Callable[[Hazards], Hazards]


class Population:
    """Walkers with a disease, and the stationary state that each theory gives them."""

    def __init__(
        self, course: StepCourse, walkers: int, place: Place, probability: float, jumpers: int
    ) -> None:
        self.course, self.walkers, self.probability = course, walkers, probability
        #: Of ordinary walkers and of superspreaders, as are all pairs of numbers here.
        self.shares = np.array([walkers - jumpers, jumpers]) / walkers
        # The meetings of ordinary walkers, by how each of the two moves.
        met = np.outer(place.shares, place.shares) * place.meeting
        #: The number of like sites on which an ordinary walker would meet each kind as often.
        self.sites = np.array([1 / met.sum(), place.sites])
        #: The hazards over those on like sites, at the latest solution.
        self.crowding = np.ones(2)
        #: Whether the latest solution had stopped changing.
        self.converged = True
        self.hubs = Hubs(course, place) if place.walks else None
        series = course.series
        self._steps = np.arange(series.length)
        self._meetings = np.tensordot(met / met.sum(), place.again)
        self._returns = self._meetings * course.still_infectious
        # q_t = P·(1 − Σ u_m·g_m·q_{t−m}), solved by one division of power series.
        returns = series.values(place.again * course.still_infectious)
        fresh = series.terms(probability / (1 - series.z) / (1 + probability * returns))
        fresh = np.einsum("ab,abt->at", met / met.sum(axis=1, keepdims=True), fresh)
        self._fresh = np.maximum(fresh, 1e-12 * probability)  # rounding must not make it negative
        self._exposure = np.cumsum(self._fresh, axis=1)
        self._ways = place.shares

    def mean_field(self) -> Hazards:
        """Every contact is with a walker drawn anew."""

        def closure(hazards: Hazards) -> Hazards:
            cases = self._others(hazards)
            return self._combine(cases, self.probability * cases[0], 1.0)

        return self._solve(closure)

    def pairs(self) -> Hazards:
        """Two ordinary walkers that have met tend to meet again."""

        def closure(hazards: Hazards) -> Hazards:
            cases = self._others(hazards)
            return self._combine(cases, self._pair_hazard(cases), 1.0)

        return self._solve(closure, hubs=self.hubs)

    def clusters(self, pairs: Hazards) -> Hazards:
        """Besides, cases lie near their infectors, and so near few susceptible walkers.

        Close to the threshold there may be a second solution, at a lower hazard. The one meant
        is the nearest to `pairs`. Where there is none, clustering ends the epidemic.
        """
        return self._solve(self._clustered, pairs, self.hubs)

    def state(self, hazards: Hazards) -> EndemicState:
        course = self.course
        if hazards.ordinary == 0:
            return EndemicState(1.0, 0.0, 0.0, 0.0)
        waits = _wait(hazards.both)
        incidence = self.shares / (waits + course.refractory_steps)
        susceptible = incidence @ (waits + (course.refractory_steps - course.cycle))
        return EndemicState(float(susceptible), *(incidence.sum() * course.means).tolist())

    def feedback(self, hazards: Hazards) -> Feedback:
        """How the population as a whole answers a small disturbance."""
        waits = _wait(hazards.both)
        incidence = self.shares / (waits + self.course.refractory_steps)
        wait = max(float(incidence @ waits / incidence.sum()), 1e-300)
        return self._feedback(math.log1p(1 / wait), 1.0)

    def repeats(self) -> float:
        """The further chances to infect a walker that a case gets from having met it once."""
        again = (self._meetings - 1 / self.sites[0]) @ self.course.still_infectious
        return float(self.probability * self.shares[0] * again)

    def _feedback(self, hazard: float, share: float) -> Feedback:
        offspring = share * float(_wait(hazard)) * hazard / self.course.infectious_steps
        return Feedback(self.course, hazard, offspring)

    def _cases(self, hazards: Hazards) -> np.ndarray:
        """The walkers that can infect, on the site of an ordinary walker."""
        course = self.course
        ill = course.infectious_steps / (_wait(hazards.both) + course.refractory_steps)
        return self.walkers / self.sites * self.shares * ill

    def _others(self, hazards: Hazards) -> np.ndarray:
        return self._cases(hazards) * (1 - 1 / self.walkers)

    def _pair_hazard(self, cases: np.ndarray) -> float:
        """The hazard from ordinary cases that gives the mean wait τ = Σ exp(−Σ hazards)."""
        if cases[0] == 0:
            return 0.0
        jumping = self.probability * cases[1]
        exposure = cases[0] * self._exposure + jumping * (self._steps + 1)
        first = exposure[:, 0].min()
        escape = np.exp(np.maximum(first - exposure, -100.0))
        tail = escape[:, -1] * _wait(cases[0] * self._fresh[:, -1] + jumping)
        wait = self._ways @ (escape.sum(axis=1) + tail)
        return float(np.logaddexp(0.0, first - math.log(wait)) - jumping)

    def _mixed(self, cases: np.ndarray) -> np.ndarray:
        """The hazards that the two kinds of case exert on a superspreader."""
        return self.probability * cases * self.sites / self.sites[1]

    def _combine(self, cases: np.ndarray, local: float, scale: float) -> Hazards:
        """The hazards, if ordinary cases exert `local` on their like and the rest is mixed."""
        mixed = scale * self._mixed(cases)
        ordinary = local + mixed[1]
        if ordinary <= 0:
            return NO_DISEASE
        return Hazards(ordinary, mixed.sum() / ordinary, local / ordinary)

    def _clustered(self, hazards: Hazards) -> Hazards:
        cases = self._cases(hazards)
        whole = self.feedback(hazards)
        if not whole.is_stable():
            return NO_DISEASE  # fluctuations grow until the hazard has fallen
        with_infector, with_sibling = whole.correlations()
        # The uniform mode involves everybody. It also stands for the Z − 1 of the other theories.
        uniform = (with_infector + whole.offspring * with_sibling).sum()
        scale = 1 + whole.escape * whole.hazard / (cases @ self.sites) * uniform
        if cases[0] == 0:
            return self._combine(cases, 0.0, scale)

        # All other modes involve only ordinary walkers: a superspreader forgets its place.
        near = self._feedback(hazards.ordinary, hazards.local_share)
        if cases[1] > 0:
            with_infector, with_sibling = near.correlations()
        meetings = self._meetings - 1 / self.sites[0]
        rate = hazards.local_share * hazards.ordinary / cases[0]
        from_jumpers = self.probability**2 * cases[1] / (rate**2 * cases[0])
        siblings = near.offspring * (1 + from_jumpers) * with_sibling
        # The pair approximation already holds the returns of the infector itself.
        counted = -self._returns @ np.exp(-np.minimum(near.hazard * self._steps, 100.0))
        excess = rate * (near.escape * meetings @ (with_infector + siblings) - counted)
        return self._combine(cases, self._pair_hazard(cases) * (scale + excess), scale)

    def _solve(
        self, closure: Closure, start: Hazards | None = None, hubs: Hubs | None = None
    ) -> Hazards:
        """Solve for the ordinary hazard, update the proportions and the crowding, and repeat."""
        course = self.course
        if start is None:
            if self.probability * course.infectious_steps == 0 or self.walkers == 1:
                return NO_DISEASE
            start = Hazards(self.probability * self.walkers / self.sites[0], 1.0, self.shares[0])
            self.crowding = np.ones(2)
        elif start.ordinary == 0:
            return NO_DISEASE

        def crowded(hazards: Hazards) -> Hazards:
            exerted, (ordinary, jumping) = closure(hazards), self.crowding
            ratio = exerted.ratio * jumping / ordinary
            return Hazards(exerted.ordinary * ordinary, ratio, exerted.local_share)

        lowest = 1 / (_LONGEST_WAIT * course.refractory_steps)
        hazards = start
        for turn in range(_MOST_TURNS):
            root = _nearest_root(crowded, hazards, lowest)
            if root == 0 and (hubs is None or turn >= _TRIES):
                return NO_DISEASE
            # A disease may live on the hubs alone, so it is tried there at a low level.
            before, hazards = hazards, hazards._replace(ordinary=root or 0.05 / course.cycle)
            change = self._crowd(hubs, hazards) if hubs and self.shares[0] else 0.0
            if self.shares.min() > 0 and (exerted := crowded(hazards)).ordinary > 0:
                hazards = exerted._replace(ordinary=hazards.ordinary)
                change = max(change, abs(hazards.ratio / before.ratio - 1))
            self.converged = change < 1e-2
            if root and change < 1e-3:
                break
        return hazards

    def _crowd(self, hubs: Hubs, hazards: Hazards) -> float:
        """Update `crowding`, and give its relative change."""
        local = hazards.ordinary * hazards.local_share / self.crowding[0]
        before = self.crowding
        self.crowding = hubs.crowding(local, self._mixed(self._cases(hazards)))
        return float(np.abs(self.crowding / before - 1).max())


def _wait(hazard: float | np.ndarray) -> np.ndarray:
    """τ: the mean number of steps that a susceptible walker escapes."""
    return np.exp(-hazard) / -np.expm1(-hazard)


def _nearest_root(closure: Closure, start: Hazards, lowest: float) -> float:
    """The ordinary hazard nearest to `start` that exerts itself, or 0 if none is above `lowest`."""
    known: dict[float, float] = {}

    def surplus(log_hazard: float) -> float:
        if log_hazard not in known:
            hazard = math.exp(log_hazard)
            known[log_hazard] = closure(start._replace(ordinary=hazard)).ordinary / hazard - 1
        return known[log_hazard]

    here = math.log(start.ordinary)
    while here > math.log(lowest):
        # Short steps where the surplus is small, so that a pair of close roots is not skipped.
        there = here + math.copysign(min(0.02 + 2 * abs(surplus(here)), 0.4), surplus(here))
        if surplus(here) * surplus(there) <= 0:
            return math.exp(optimize.brentq(surplus, here, there, xtol=1e-6))
        here = there
    return 0.0
