"""Set the walkers beside the equations: the R0 that joins them, and where they part."""

import math
from typing import NamedTuple

import numpy as np
import xarray as xr

from scirs.model import Confinement
from scirs.model.results import COMPARTMENTS

#: A gap between two fractions counts from here on, unless sampling explains it.
VISIBLE_GAP = 0.05


def reproduction_number(susceptible: float, confinement: Confinement | None) -> float:
    """The R0 at which the equations settle at this Se = 1/(R0·(1 − a·f))."""
    free = 1 - confinement.share_of_cases * confinement.share_of_illness if confinement else 1
    return 1 / (susceptible * free) if susceptible * free > 0 else math.nan


class Parting(NamedTuple):
    #: The first and last times with a visible gap; NaN if there is none.
    first: float
    last: float
    end: float
    largest_gap: float
    largest_at: float
    compartment: str


def parting(ensemble: xr.Dataset, solution: xr.Dataset, suffix: str) -> Parting | None:
    """Where the mean curves named `<compartment><suffix>` leave the solution, if both exist."""
    walked, solved = ensemble["time"].values, solution["time"].values
    shared = (solved >= walked[0]) & (solved <= walked[-1])
    names = [name for name in COMPARTMENTS if name in ensemble]
    count = int(ensemble.get("survivors", ensemble.attrs["realizations"]))
    if not shared.any() or not count:
        return None
    time = solved[shared]

    def on_grid(variable: str) -> np.ndarray:
        return np.array([np.interp(time, walked, ensemble[n + variable].values) for n in names])

    gap = np.abs(on_grid(suffix) - np.array([solution[name].values[shared] for name in names]))
    noise = 3 * np.nan_to_num(on_grid("_sd")) / math.sqrt(count)
    apart = time[(gap > np.maximum(VISIBLE_GAP, noise)).any(axis=0)]
    first, last = (apart[0], apart[-1]) if apart.size else (math.nan, math.nan)
    row, column = np.unravel_index(gap.argmax(), gap.shape)
    return Parting(first, last, time[-1], gap.max(), time[column], names[row])
