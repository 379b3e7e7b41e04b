"""What a curve looks like: where it is highest, its waves, and its gap to another."""

import math

import numpy as np
import xarray as xr

from scirs.model.results import ALL_COMPARTMENTS
from scirs.model.waiting_time import Floats

#: A wave rises and falls by this factor, and is higher than the solver's error.
_WAVE, _LOWEST_WAVE = 1.05, 1e-5
#: Heights that differ by less than this share are one level.
_LEVEL = 1e-4


def compartments(curves: xr.Dataset) -> list[str]:
    return [name for name in ALL_COMPARTMENTS if name in curves]


def is_sparse(curves: xr.Dataset | xr.DataArray) -> bool:
    """Whether a study listed so few times that a peak may lie between them."""
    return curves.sizes["time"] < 50


def highest(infectious: Floats) -> str:
    """Where a curve is highest: "throughout", at the "start" or the "end", or at a "peak".

    On a level stretch the largest value is wherever rounding puts it, and that is no peak.
    """
    level = infectious >= (1 - _LEVEL) * infectious.max()
    if level.all():
        return "throughout"
    if infectious.argmax() == 0 or level[: infectious.argmax()].all():
        return "start"
    return "end" if level[-1] else "peak"


def crests(infectious: Floats) -> list[int]:
    """Where each wave of a smooth curve is highest."""
    found, low, top = [], 0, None
    values = infectious.tolist()
    for index, value in enumerate(values):
        if top is None:
            low = index if value < values[low] else low
            top = index if value > max(_WAVE * values[low], _LOWEST_WAVE) else None
        elif value > values[top]:
            top = index
        elif _WAVE * value < values[top]:
            found.append(top)
            low, top = index, None
    # Before an outbreak, the first generations make ripples that no curve shows.
    peak = int(infectious.argmax())
    return [at for at in found if at >= peak or values[at] > 0.01 * values[peak]]


def gaps(mean: xr.Dataset, solution: xr.Dataset) -> xr.DataArray | None:
    """How far apart the two are over (compartment, time), if they share any time."""
    start, end = (
        pick(float(data["time"][i]) for data in (mean, solution))
        for pick, i in ((max, 0), (min, -1))
    )
    # The finer of the two is interpolated; between the other's times nothing is known.
    time = min(
        (data["time"].sel(time=slice(start, end)).values for data in (solution, mean)), key=len
    )
    if not time.size:
        return None
    names = [name for name in compartments(mean) if name in solution]
    first, second = (
        np.array([np.interp(time, data["time"], data[name]) for name in names])
        for data in (mean, solution)
    )
    return xr.DataArray(abs(first - second), {"compartment": names, "time": time})


def swings(ensemble: xr.Dataset, quarter: int) -> tuple[float, float]:
    """The standard deviation of j over a quarter of the time: of the survivors' mean, and of one.

    The second takes the extinct runs to have died out before that quarter.
    """
    count = ensemble.sizes["time"] // 4
    part = ensemble.isel(time=slice(quarter * count, (quarter + 1) * count))
    runs, mean = ensemble.attrs["realizations"], part["infectious_survivors"]
    squares = (runs - 1) * part["infectious_sd"] ** 2 + runs * part["infectious"] ** 2
    variance = float(squares.mean() / ensemble["survivors"] - mean.mean() ** 2)
    return float(mean.std()), math.sqrt(max(variance, 0))
