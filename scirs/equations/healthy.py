"""`growth_rate`: how fast an infection grows in a healthy population."""

import functools
import math
import warnings

import numpy as np
from numpy.typing import ArrayLike

from scirs.equations.tails import warn_of_slower_tails
from scirs.equations.transmission import contact_rate, free_spell, typical_duration
from scirs.model import Confinement, Disease, ScirsWarning, WaitingTime
from scirs.model.disease import check_disease
from scirs.model.waiting_time import Complexes
from scirs.numerics.contours import zeros_near


def growth_rate(
    disease: Disease,
    *,
    R0: float | None = None,
    beta: float | None = None,
    confinement: Confinement | None = None,
) -> float:
    """The exponent μ of a small outbreak: the real root of β·K̂C(μ)·Φ̂I(μ) = 1, Eq. (B9).

    It is positive above the threshold R0 = 1, and negative below. If nobody infects, it is the
    exponent of the illness's own tail, which is −∞ for a fixed one.

    Warns:
        ScirsWarning: The infection dies out, and a tail heavier than exponential slows that down.
            The result is then the exponent that holds at first, or 0 if none does.

    Raises:
        ValueError: The infection dies out faster than a stay's transform can be evaluated.
    """
    rate = contact_rate(check_disease(disease), R0, beta)
    free = free_spell(disease, confinement)
    if rate == 0 or free.mean == 0:
        return max(disease.illness.pole, disease.illness.branch_point)
    if max(disease.incubation.branch_point, free.branch_point) < 0 or rate * free.mean > 1 - 4e-16:
        return healthy_exponent(disease.incubation, free, rate)
    exponent = _early_exponent(disease.incubation, free, rate)
    if exponent is None:
        warnings.warn(
            "the infection dies out, but more slowly than any exponential, because the incubation "
            "or the illness has a heavy tail",
            ScirsWarning,
            stacklevel=2,
        )
        return 0.0
    warn_of_slower_tails({"incubation": disease.incubation, "illness": free}, exponent)
    return exponent


def _surplus(incubation: WaitingTime, free: WaitingTime, beta: float, mu: ArrayLike) -> Complexes:
    """The cases that one case causes, discounted at the rate μ, less one."""
    with np.errstate(all="ignore"):
        return beta * incubation.laplace(mu) * free.survival_transform(mu) - 1.0


def healthy_exponent(incubation: WaitingTime, free: WaitingTime, beta: float) -> float:
    """The real root, where the transforms converge. The surplus falls with μ, so there is one."""
    from scipy.optimize import brentq

    def surplus(mu: float) -> float:
        value = _surplus(incubation, free, beta, mu).real if mu else beta * free.mean - 1.0
        return float(np.minimum(value, 1e300))

    if abs(surplus(0.0)) <= 4e-16:
        return 0.0
    if surplus(0.0) > 0:
        # Φ̂(μ) < 1/μ, so the root lies below β.
        low, high = 0.5 * beta, 2 * beta
        while surplus(low) <= 0:
            low, high = (low / 16 if low > 1e-300 else 0.0), low
    else:
        limit = tail = max(max(stay.pole, stay.branch_point) for stay in (incubation, free))
        if tail == 0:
            return 0.0
        generation = free.mean + incubation.mean
        low, high = max(-0.5 / generation, 0.5 * limit), 0.0
        while not (value := surplus(low)) >= 0:
            limit, high = (low, high) if math.isnan(value) else (limit, low)
            low = max(2 * low, 0.5 * (high + limit))
            if limit == tail and math.isclose(low, tail, rel_tol=1e-14):
                return tail
            if limit != tail and high - limit < 1e-3 / generation:
                raise ValueError(
                    "the infection dies out, but its rate cannot be computed: the Laplace "
                    f"transform of a stay diverges or is unknown below {limit:.3g}"
                )
    return float(brentq(surplus, low, high, xtol=1e-300, rtol=1e-14, maxiter=500))


def _early_exponent(incubation: WaitingTime, free: WaitingTime, beta: float) -> float | None:
    """With a heavy tail the negative axis is a cut. Look for the root that has moved off it."""
    surplus = functools.partial(_surplus, incubation, free, beta)
    mu = np.geomspace(1e-3, 30, 200) * (-1 + 1e-3j) / (free.mean + typical_duration(incubation))
    values = surplus(mu)
    known = np.isfinite(values)
    if incubation.mean == math.inf or known.sum() < 2:
        return None
    roots = zeros_near(surplus, mu[known], values[known])
    roots = roots[(roots.real < 0) & (np.abs(roots.imag) < -roots.real)]
    return float(roots.real.max()) if roots.size else None
