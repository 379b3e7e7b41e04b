"""How slowly stays without a mean let an outbreak fade."""

import math
from collections.abc import Sequence

import numpy as np
import xarray as xr

from scirs.equations import endemic_state, integrate
from scirs.model import Disease, Exponential, MittagLeffler


def compute(
    *, order: float, scales: Sequence[float], beta: float, carriers: float, horizon: float
) -> xr.Dataset:
    """The same outbreak with exponential stays of means `scales`, and with Mittag-Leffler ones.

    In the second nearly everyone ends up in a long stay. The transform of c + j + r = 1 then gives
    the `asymptote` of the incidence, (1 − carriers)·t^(order − 1)/(Γ(order)·Σ scale^order).
    """
    lengths = np.array(scales, dtype=float)
    diseases = {
        "exponential": Disease(*map(Exponential, lengths)),
        "fractional": Disease(*(MittagLeffler(order, scale) for scale in lengths)),
    }
    times = np.geomspace(min(lengths.min(), horizon) / 4, horizon, 500)
    runs = [
        integrate(each, beta=beta, carriers=carriers, times=times) for each in diseases.values()
    ]
    data = xr.concat(runs, "model", combine_attrs="drop").assign_coords(model=list(diseases))
    weight = math.gamma(order) * np.sum(lengths**order)
    data["asymptote"] = ("time", (1 - carriers) * times ** (order - 1) / weight)
    before, last = runs[1]["incidence"].values[-2:]
    data["final_slope"] = math.log(last / before) / math.log(times[-1] / times[-2])
    state = endemic_state(diseases["exponential"], R0=beta * lengths[1], carriers=carriers)
    gap = np.abs(runs[0][list(state._fields)].to_dataarray().values.T - state).max(axis=1)
    settled = np.maximum.accumulate(gap[::-1])[::-1] < 1e-3
    data["settling_time"] = times[settled][0] if settled.any() else math.nan
    data.attrs = {"settled_within": 1e-3}
    return data
