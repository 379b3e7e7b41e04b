"""SIR with memory on a tree, and on graphs that look like one."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from scirs import sir


def compute(
    *,
    degrees: Sequence[int],
    vertices: int,
    horizon: float,
    realizations: int,
    seed: int,
    threads: int | None,
    **model: Any,
) -> xr.Dataset:
    """`solve_tree` beside the mean of simulations on a random regular graph of each degree."""
    degrees, times = sorted(set(degrees)), np.linspace(0, horizon, 241)

    def compare(index: int, degree: int) -> xr.Dataset:
        runs = sir.simulate(
            sir.random_regular(vertices, degree, seed),
            **model,
            times=times,
            realizations=realizations,
            first_realization=index * realizations,
            seed=seed,
            threads=threads,
        ).to_dataarray("compartment")
        error = runs.std("realization", ddof=1) / np.sqrt(realizations)
        theory = sir.solve_tree(degree, **model, times=times).to_dataarray("compartment")
        columns = {"theory": theory, "simulated": runs.mean("realization"), "standard_error": error}
        return xr.Dataset(columns).drop_attrs()

    result = xr.concat([compare(*item) for item in enumerate(degrees)], "degree")
    return result.assign_coords(degree=degrees)
