"""The endemic level against the carriers."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from scirs.equations import endemic_state
from scirs.model import Disease


def compute(*, disease: Disease, R0: Sequence[float]) -> xr.Dataset:
    """Je against the fraction of carriers, Eq. (26), for each `R0`."""
    values = np.unique(R0)
    # Denser near 0, where Je rises as a square root if R0 is close to 1.
    carriers = np.linspace(0, 1, 101) ** 2
    levels = [
        [endemic_state(disease, R0=value, carriers=share).infectious for share in carriers]
        for value in values
    ]
    return xr.Dataset(
        {"infectious": (("R0", "carriers"), levels)},
        {"R0": values, "carriers": carriers},
        {"means": [stay.mean for stay in disease.stays]},
    )
