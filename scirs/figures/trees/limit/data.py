"""SIR with memory on trees of rising degree."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from scirs import sir


def compute(
    *, degrees: Sequence[int], infection_rate: float, horizon: float, **model: Any
) -> xr.Dataset:
    """`solve_tree` at the rate `infection_rate`/degree, and its gap to `solve_master`."""
    degrees, times = sorted(set(degrees)), np.linspace(0, horizon, 241)
    model["tolerance"] = 1e-9
    master = sir.solve_master(infection_rate=infection_rate, **model, times=times).susceptible
    trees = [
        sir.solve_tree(degree, infection_rate=infection_rate / degree, **model, times=times)
        for degree in degrees
    ]
    tree = xr.concat([result.susceptible for result in trees], "degree")
    gap = abs(tree - master).max("time").drop_attrs()
    resolved = bool((gap[-2:] > 100 * model["tolerance"]).all())
    slope = np.log(gap.values[-1] / gap.values[-2]) if resolved else np.nan
    return xr.Dataset(
        {
            "tree": tree,
            "master": master,
            "gap": gap,
            "exponent": slope / np.log(degrees[-1] / degrees[-2]),
        },
        coords={"degree": degrees},
    )
