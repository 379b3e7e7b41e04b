"""`growth_rate`: how fast an infection grows in a healthy population."""

import math

import numpy as np

from scirs.equations.transmission import contact_rate, free_spell, typical_duration
from scirs.model import Confinement, Disease, WaitingTime
from scirs.model.disease import check_disease


def growth_rate(
    disease: Disease,
    *,
    R0: float | None = None,
    beta: float | None = None,
    confinement: Confinement | None = None,
) -> float:
    """The exponent μ of a small outbreak: the real root of β·K̂C(μ)·Φ̂I(μ) = 1, Eq. (B9).

    It is positive above the threshold R0 = 1, and negative below. Where the tail of a stay fades
    more slowly than any root, the exponent of that tail is returned. It is 0 for a tail that is
    heavier than exponential, such as the log-normal one.
    """
    rate = contact_rate(check_disease(disease), R0, beta)
    return healthy_exponent(disease.incubation, free_spell(disease, confinement), rate)


def healthy_exponent(incubation: WaitingTime, free: WaitingTime, beta: float) -> float:
    from scipy.optimize import brentq

    def excess(mu: float) -> float:
        """The cases that one case causes, discounted at the rate μ, less one. It falls with μ."""
        if mu == 0:
            return min(beta * free.mean - 1.0, 1e300)
        with np.errstate(all="ignore"):
            offspring = beta * (incubation.laplace(mu) * free.survival_transform(mu)).real
        return float(np.minimum(offspring - 1.0, 1e300))

    tail = max(max(stay.pole, stay.branch_point) for stay in (incubation, free))
    if beta == 0 or free.mean == 0:
        return max(free.pole, free.branch_point)
    if abs(excess(0.0)) <= 4e-16:
        return 0.0
    if excess(0.0) > 0:
        # Φ̂(μ) < 1/μ, so the root lies below β.
        low, high = 0.5 * beta, 2 * beta
        while excess(low) <= 0:
            low, high = (low / 16 if low > 1e-300 else 0.0), low
    else:
        if tail == 0:
            return 0.0
        known = min(free.mean + typical_duration(incubation), 1e300)
        low, high, limit = max(-0.5 / known, 0.5 * tail), 0.0, tail
        while not (value := excess(low)) >= 0:
            if math.isnan(value):
                limit = low
            else:
                high = low
            low = max(2 * low, 0.5 * (high + limit))
            if math.isclose(low, limit, rel_tol=1e-14) or low > -1e-14 / known:
                return _tail_exponent(limit, tail)
    return float(brentq(excess, low, high, xtol=1e-300, rtol=1e-14, maxiter=500))


def _tail_exponent(limit: float, tail: float) -> float:
    if limit != tail:
        raise ValueError(
            "the infection dies out, but its rate cannot be computed: the Laplace transform of a "
            f"stay diverges or is unknown below {limit:.3g}"
        )
    return tail
