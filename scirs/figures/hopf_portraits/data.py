"""The Hopf point, and the orbits on both sides of it."""

import math
from collections.abc import Sequence

import numpy as np
import xarray as xr

from scirs.equations import endemic_state, hopf_points, integrate, leading_eigenvalue
from scirs.model import Disease
from scirs.model.disease import mean_cycle

#: Enough for a drawing. Most of the error is a drift in phase, which no figure here shows.
_TOLERANCE = 1e-4


def compute(
    *, disease: Disease, R0: Sequence[float], carriers: float, horizon: float
) -> xr.Dataset:
    """The two conditions of Eq. (40) around the first Hopf point, and an orbit for each `R0`.

    `hopf_frequency` and the coordinate `frequency` are in units of 1/⟨tI⟩, as in the paper.
    """
    values, points = np.unique(R0), hopf_points(disease)
    if not points:
        raise ValueError("disease has no Hopf point up to R0 = 100, so there is none to draw")
    unit, cycle = disease.illness.mean, mean_cycle(disease)
    hopf_control, hopf_frequency = (points[0].R0 - 1) * unit / cycle, points[0].frequency * unit
    control = np.linspace(0, 2.5 * hopf_control, 81)
    frequency = np.linspace(0.02, 2.2, 240) * hopf_frequency
    c, i, r = (stay.laplace(1j * frequency / unit) for stay in disease.stays)
    residual = (c * (1 - i) - 1j * frequency)[:, None] - np.outer(1 - c * i * r, control)

    times = np.linspace(0, horizon, min(int(60 * horizon / cycle), 10**5) + 2)
    runs = [
        integrate(disease, R0=value, carriers=carriers, times=times, tolerance=_TOLERANCE)
        for value in values
    ]
    states = [endemic_state(disease, R0=value, carriers=carriers) for value in values]
    return xr.Dataset(
        {
            "f1": (("frequency", "control"), residual.real),
            "f2": (("frequency", "control"), -residual.imag),
            "hopf_R0": points[0].R0,
            "hopf_frequency": hopf_frequency,
            "hopf_control": hopf_control,
            "susceptible": (("R0", "time"), [run["susceptible"].values for run in runs]),
            "infectious": (("R0", "time"), [run["infectious"].values for run in runs]),
            "endemic_susceptible": ("R0", [state.susceptible for state in states]),
            "endemic_infectious": ("R0", [state.infectious for state in states]),
            "eigenvalue_real": ("R0", [_root(disease, value, carriers).real for value in values]),
        },
        {"frequency": frequency, "control": control, "R0": values, "time": times},
        {"late": max(0.0, horizon - 4 * math.pi / points[0].frequency)},
    )


def _root(disease: Disease, R0: float, carriers: float) -> complex:
    """The leading eigenvalue, or NaN below the threshold, where there is no endemic state."""
    if R0 <= 1 and carriers == 0:
        return complex(math.nan, math.nan)
    return leading_eigenvalue(disease, R0=R0, carriers=carriers)
