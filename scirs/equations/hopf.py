"""`hopf_points`: the values of R0 at which a pair of roots crosses the imaginary axis."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scirs.equations.characteristic import frequencies, responses
from scirs.equations.transmission import free_spell
from scirs.model import Confinement, Disease
from scirs.model.disease import check_disease, mean_cycle
from scirs.model.errors import positive
from scirs.model.waiting_time import Complexes
from scirs.numerics.contours import Untraceable, trace


class HopfPoint(NamedTuple):
    """At `R0` a pair of roots is ±i·`frequency`. It moves right with R0 if `destabilizing`."""

    R0: float
    frequency: float
    destabilizing: bool


def hopf_points(
    disease: Disease, *, max_R0: float = 100, confinement: Confinement | None = None
) -> list[HopfPoint]:
    """Every Hopf point of the endemic state without carriers up to `max_R0`, by rising R0.

    The state is unstable wherever more pairs have crossed to the right than back. The frequency
    is angular: the period is 2π/frequency. If the incubation or the immunity has no finite mean,
    Je is 0, nothing oscillates, and the list is empty.
    """
    from scipy.optimize.elementwise import find_root

    free, max_R0 = free_spell(check_disease(disease), confinement), positive("max_R0", max_R0)
    if disease.illness.mean == math.inf:
        raise ValueError("R0 does not exist, because the illness has no finite mean")
    cycle = mean_cycle(disease)
    if free.mean == 0 or cycle == math.inf:
        return []
    share = free.mean / disease.illness.mean
    # Eq. (B7) is linear in the force of infection, β·Je = (effective R0 − 1)/⟨T⟩.
    max_force = (share * max_R0 - 1) / cycle
    if max_force <= 0:
        return []

    def inverse_force(mu: Complexes) -> Complexes:
        """1/(β·Je) for which μ is a root. A Hopf point is where this is real on the axis."""
        infecting, away = responses(disease, free, mu)
        return away / (infecting / free.mean - 1.0)

    def resolved(start: Complexes, middle: Complexes, end: Complexes) -> NDArray[np.bool_]:
        """Whether the curve keeps clear of the reals above 1/max_force, or crosses just once."""
        bend = middle - 0.5 * (start + end)
        clearance = np.min([_distance(u, 1 / max_force) for u in (start, middle, end)], axis=0)
        crossing = np.abs(bend.imag) < 0.03 * np.abs((end - start).imag)
        crossing &= np.abs(bend) < 0.1 * np.abs(end - start)
        return crossing | (np.abs(bend) + 0.2 * np.abs(end - start) < 0.25 * clearance)

    try:
        omega = frequencies(disease, 1e-3 / cycle, 2.1 * (1 / free.mean + max_force))
        mu, values = trace(inverse_force, np.asarray(1j * omega, dtype=complex), resolved)
    except Untraceable as error:
        raise ValueError(f"max_R0 is too high for stays so unequal in length: {error}") from None
    above = values.imag > 0
    reach = np.maximum(values.real[:-1], values.real[1:]) + np.abs(np.diff(values))
    before = np.flatnonzero((above[:-1] != above[1:]) & (reach >= 1 / max_force))
    if not before.size:
        return []
    brackets = mu.imag[before], mu.imag[before + 1]
    crossings = find_root(lambda omega: inverse_force(1j * omega).imag, brackets).x
    return sorted(
        HopfPoint(float((1 + cycle / inverse) / share), float(frequency), bool(falling))
        for frequency, inverse, falling in zip(
            crossings, inverse_force(1j * crossings).real, above[before], strict=True
        )
        if inverse >= 1 / max_force
    )


def _distance(u: Complexes, least: float) -> NDArray[np.float64]:
    """From the half-line of the reals above `least`."""
    return np.hypot(u.imag, np.minimum(u.real - least, 0.0))
