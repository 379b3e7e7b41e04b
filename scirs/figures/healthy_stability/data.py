"""The healthy state's stability function."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from scirs.equations import growth_rate
from scirs.model import Disease


def compute(*, disease: Disease, R0: Sequence[float]) -> xr.Dataset:
    """g = R0·K̂C·(1 − K̂I) of Eq. (37), and its root g = μ̃, with μ̃ in units of 1/⟨tI⟩."""
    values, unit = np.unique(R0), disease.illness.mean
    roots = np.array([growth_rate(disease, R0=value) * unit for value in values])
    exponent = np.linspace(0, max(1.6 * roots.max(), 1.0), 201)
    mu = exponent / unit
    shape = (disease.incubation.laplace(mu) * mu * disease.illness.survival_transform(mu)).real
    return xr.Dataset(
        {"gain": (("R0", "exponent"), np.outer(values, shape)), "root": ("R0", roots)},
        {"R0": values, "exponent": exponent},
        {"incubation_over_illness": disease.incubation.mean / unit},
    )
