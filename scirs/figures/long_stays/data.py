"""Ever longer stays, beside one that lasts for ever."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from scirs.equations import endemic_state, integrate, leading_eigenvalue
from scirs.figures.data import over
from scirs.model import Disease, Exponential, Fixed, Forever, WaitingTime
from scirs.model.disease import STAYS

_FAMILIES = {"exponential": Exponential, "fixed": Fixed}
_FACTORS = np.geomspace(1, 100, 13)
_DRAWN = (1.0, 5.0, 25.0, np.inf)
_START = 1e-6


def compute(*, means: Sequence[float], R0: float) -> xr.Dataset:
    """The endemic Se and Re μ over (family, stay, factor), where one stay is `factor` times longer.

    `outbreak` is s in time with exponential stays, for some factors on the immunity. `final` is
    where s ends if a stay lasts for ever.
    """
    beta, rows = R0 / means[1], []
    times = np.geomspace(means[1], 12 * _DRAWN[-2] * means[2], 1500)

    def longer(family: str, stay: str, factor: float) -> Disease:
        stays: list[WaitingTime] = [_FAMILIES[family](mean) for mean in means]
        index = STAYS.index(stay)
        # An incubation cannot be endless, so it outlasts the outbreak instead.
        endless = Forever() if index else Fixed(2 * times[-1])
        stays[index] = _FAMILIES[family](factor * means[index]) if factor < np.inf else endless
        return Disease(*stays)

    for family in _FAMILIES:
        for stay in STAYS:
            for factor in _FACTORS:
                disease = longer(family, stay, factor)
                own = beta * disease.illness.mean
                level, root = endemic_state(disease, R0=own), leading_eigenvalue(disease, R0=own)
                rows.append({"susceptible": level.susceptible, "eigenvalue_real": root.real})

    def outbreak(stay: str, factor: float) -> np.ndarray:
        disease = longer("exponential", stay, factor)
        run = integrate(disease, beta=beta, initial_infectious=_START, times=times, tolerance=1e-4)
        return run["susceptible"].values

    data = over(rows, family=list(_FAMILIES), stay=STAYS, factor=_FACTORS.tolist())
    return data.assign(
        outbreak=(("drawn", "time"), [outbreak("immunity", factor) for factor in _DRAWN]),
        final=("stay", [outbreak(stay, np.inf)[-1] for stay in STAYS]),
    ).assign_coords(drawn=list(_DRAWN), time=times)
