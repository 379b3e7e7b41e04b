"""The characteristic function of the endemic state, Eq. (B7) with its root μ = 0 divided out."""

import math
from dataclasses import dataclass

import numpy as np

from scirs.model import Disease, WaitingTime
from scirs.model.waiting_time import Complexes, Floats
from scirs.numerics.contours import MAX_POINTS, TOO_LONG, UNKNOWN, Untraceable


def responses(disease: Disease, free: WaitingTime, mu: Complexes) -> tuple[Complexes, Complexes]:
    """The transforms of the chances that a case is infecting, and that it is not yet susceptible.

    They are K̂C·Φ̂free and (1 − K̂C·K̂I·K̂R)/μ, the second summed so that nothing cancels at 0.
    """
    with np.errstate(all="ignore"):
        c, i, r = (stay.survival_transform(mu) for stay in disease.stays)
        onset = 1.0 - mu * c
        spell = i if free is disease.illness else free.survival_transform(mu)
        return onset * spell, c + onset * (i + (1.0 - mu * i) * r)


def frequencies(disease: Disease, low: float, high: float) -> Floats:
    """Angular frequencies from `low` to `high`, four to each turn of the longest likely cycle."""
    longest = sum(
        float(stay.inverse_survival(1e-6 if stay.atoms[0].size else 0.05)) or stay.mean
        for stay in disease.stays
    )
    count = 2 / math.pi * high * longest
    if not count < MAX_POINTS / 2:
        raise Untraceable(TOO_LONG)
    even = np.linspace(low, high, 16 + int(count))
    return np.unique(np.r_[even, low + (even[1] - low) * 2.0 ** -np.arange(1, 8)])


@dataclass(frozen=True)
class Characteristic:
    """χ(μ) = 1 − β·Se·K̂C·Φ̂free + β·Je·(1 − K̂C·K̂I·K̂R)/μ, where Je counts those who infect."""

    disease: Disease
    free: WaitingTime
    #: β·Se and β·Je.
    gain: float
    force: float

    def __call__(self, mu: Complexes) -> Complexes:
        infecting, away = responses(self.disease, self.free, mu)
        with np.errstate(all="ignore"):
            return 1.0 - self.gain * infecting + self.force * away

    @property
    def singularities(self) -> Floats:
        """The poles and the ends of the cuts. All lie on the negative axis, or at 0."""
        stays = (*self.disease.stays, self.free)
        points = np.array([[stay.pole, stay.branch_point] for stay in stays])
        return np.unique(points[np.isfinite(points)])

    def radius(self, sigma: float) -> float:
        """A height above which |χ − 1| < 1 for all Re μ ≥ sigma, so that no root lies there."""
        height = 2.1 * (self.gain + self.force)
        if sigma >= 0:
            return height
        for _ in range(40):
            # By the maximum principle it is enough to look at the two edges of that quadrant.
            mu = np.r_[
                sigma + 1j * height * np.geomspace(1, 30, 12), sigma * np.r_[0.3, 0.6] + 1j * height
            ]
            c, i, r, free = (_size(stay, mu) for stay in (*self.disease.stays, self.free))
            with np.errstate(all="ignore"):
                bound = (self.gain * c * (1 + free) + self.force * (1 + c * i * r)) / np.abs(mu)
            if not np.isfinite(bound).all():
                break
            if bound.max() < 0.96:
                return height
            height *= 1.5
        raise Untraceable(UNKNOWN)


def _size(stay: WaitingTime, mu: Complexes) -> Floats:
    """|K̂(μ)|. That of atoms never fades with the frequency, so it gets its bound K̂(Re μ)."""
    with np.errstate(all="ignore"):
        return np.abs(stay.laplace(mu.real if stay.atoms[0].size else mu))
