"""`leading_eigenvalue`: the rightmost root of the endemic state's characteristic function."""

import math

import numpy as np

from scirs.equations.characteristic import Characteristic, frequencies
from scirs.equations.equilibrium import equilibrium
from scirs.equations.tails import warn_of_slower_tails
from scirs.equations.transmission import contact_rate, free_spell
from scirs.model import Confinement, Disease
from scirs.model.disease import STAYS, check_disease, mean_cycle
from scirs.model.errors import fraction, number
from scirs.model.waiting_time import Complexes, Floats
from scirs.numerics.contours import Untraceable, clear_of_zero, trace, turning, zeros_near

#: The share of a root's size within which no other root is looked for to its right.
_MARGIN = 1e-9


def leading_eigenvalue(
    disease: Disease, *, R0: float, carriers: float = 0, confinement: Confinement | None = None
) -> complex:
    """The rightmost root μ ≠ 0 of Eq. (B7), with Im μ ≥ 0. Perturbations grow as exp(μt):

        μ = β·Se·K̂C·(1 − K̂I) − β·Je·(1 − K̂C·K̂I·K̂R)

    The argument principle confirms that no root lies further right.

    Warns:
        ScirsWarning: The state is stable, but the tail of a stay fades more slowly than the root's
            mode and takes over in the end. Log-normal stays often do this.

    Raises:
        ValueError: There is no endemic state, a stay has no finite mean, or the state is stable
            and no root can be found. The message says which.
    """
    beta = contact_rate(check_disease(disease), number("R0", R0), None)
    free, carriers = free_spell(disease, confinement), fraction("carriers", carriers)
    for name in STAYS:
        if getattr(disease, name).mean == math.inf:
            raise ValueError(
                f"the {name} has no finite mean, so the incidence fades as a power of time "
                "and no eigenvalue describes it"
            )
    susceptible, incidence = equilibrium(disease, free, beta, carriers)
    force = beta * (carriers + incidence * free.mean)
    if force == 0:
        raise ValueError(
            f"there is no endemic state: the effective R0 is {beta * free.mean:.6g}, not above 1; "
            "growth_rate gives the exponent of the healthy state"
        )
    root = _rightmost_root(Characteristic(disease, free, beta * susceptible, force))
    warn_of_slower_tails(dict(zip(STAYS, disease.stays, strict=True)), root.real)
    return root


def _rightmost_root(chi: Characteristic) -> complex:
    """Move a vertical line until it has a known root just on its left, and none on its right."""
    cycle = mean_cycle(chi.disease)
    fastest = max(chi.gain + chi.force, *(1 / s.mean for s in chi.disease.stays if s.mean))
    # Beside the cut of a heavy tail, a mode that fades very fast would never be seen.
    farthest = -max(20 / cycle, chi.force) if 0 in chi.singularities else -30 * fastest
    best: complex | None = None
    # Some root lies right of `occupied`, and none right of `empty`. `blocked` could not be traced.
    occupied, blocked, empty = -math.inf, -math.inf, chi.radius(0.0)
    sigma, obstacle = 0.0, ""
    for _ in range(200):
        try:
            count, roots = _roots_right_of(chi, sigma)
        except Untraceable as error:
            if sigma >= 0:
                raise ValueError(f"the stays differ too much in length: {error}") from None
            blocked, obstacle = sigma, f", and below that {error}"
        else:
            occupied, empty = (sigma, empty) if count else (occupied, sigma)
            if roots.size and (best is None or roots.real.max() > best.real):
                best = complex(roots[roots.real.argmax()])
        if best is not None:
            beyond = best.real + _MARGIN * max(abs(best), 1e-4 / cycle)
            if empty <= beyond:
                return complex(best.real, abs(best.imag) * (abs(best.imag) > 1e-7 * abs(best)))
            # A distant root is no place to jump to: the line there may be costly or blocked.
            if beyond > max(occupied, blocked, 2 * min(empty, 0.0) - 2 / cycle):
                sigma = beyond
                continue
        if occupied > -math.inf:
            sigma = 0.5 * (occupied + empty)
            continue
        sigma = max(1.5 * empty - 0.4 / cycle, 0.5 * (blocked + empty))
        if empty - blocked < 0.02 * max(-empty, 0.01 / cycle) or empty < farthest:
            raise ValueError(
                "the endemic state is stable, but no eigenvalue sets the pace at which it is "
                f"approached: none has a real part above {empty:.3g}{obstacle}"
            )
    raise ValueError(f"the leading eigenvalue, whose real part is near {empty:.6g}, was not found")


def _roots_right_of(chi: Characteristic, sigma: float) -> tuple[int, Complexes]:
    """How many roots lie right of the line Re μ = sigma, and some roots close to it."""
    top, singular = chi.radius(sigma), chi.singularities
    passed = singular[singular >= sigma * (1 + 1e-6)] if sigma < 0 else singular[:0]
    try:
        z, values = trace(chi, _path(chi, sigma, top, passed), clear_of_zero)
    except Untraceable:
        if 0 not in passed:
            raise
        # Leave out a wedge around the cut of a heavy tail, where the transform is hardest. A mode
        # in there would fade within a sixth of a period, beneath the tail itself.
        wedge = -sigma * np.r_[1e-6, np.linspace(0.03, 1, 32, endpoint=False) * (-1 + 1j)]
        line = sigma + 1j * frequencies(chi.disease, -sigma, max(top, -2 * sigma))
        z, values = trace(chi, np.r_[wedge, line], clear_of_zero)
    # From the top of the path χ goes on to 1 without a turn, and the lower half is its mirror.
    count = round((np.angle(values[-1]) - turning(values)) / math.pi)
    return count, np.r_[zeros_near(chi, z, values), _cancelled_poles(chi, passed)]


def _path(chi: Characteristic, sigma: float, top: float, passed: Floats) -> Complexes:
    """From the real axis to sigma + i·top, with the singularities `passed` left below."""
    if not passed.size:
        return sigma + 1j * frequencies(chi.disease, 0.0, top)
    # Run just above the poles and cuts. The real roots among them show as dips.
    gap, start = -1e-8 * sigma, passed[-1] - 1e-6 * sigma
    near = sigma * 10.0 ** -np.arange(0.5, 8, 0.5)
    along = np.r_[np.linspace(sigma, start, 32), np.add.outer(passed, np.r_[near, -near]).ravel()]
    along = np.unique(along[(along > sigma) & (along <= start)])[::-1]
    return np.r_[start, along + 1j * gap, sigma + 1j * frequencies(chi.disease, gap, top)]


def _cancelled_poles(chi: Characteristic, singular: Floats) -> Floats:
    """The poles of the stays that are none of χ, because a root sits right on them."""
    poles = singular[np.isin(singular, [stay.pole for stay in chi.disease.stays])]
    close, apart = np.abs(chi(np.outer([1 - 1e-9j, 1 - 1e-4j], poles)))
    return poles[close < 10 * (1 + apart)]
