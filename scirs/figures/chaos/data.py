"""Lyapunov exponents, each at two steps and in two stretches of time."""

import itertools
from collections.abc import Sequence

import numpy as np
import xarray as xr

from scirs.analysis.lyapunov import lyapunov_exponents
from scirs.model import Disease, Fixed, Gamma
from scirs.model.disease import mean_cycle

#: A cycle has the exponent 0, which a trajectory of n cycles gives only to about this over n.
_RESOLUTION = 10
#: Steps to the shortest stay, in the coarser of the two solutions.
_STEPS = 5


def compute(
    *,
    means: Sequence[float],
    shapes: Sequence[float],
    R0: Sequence[float],
    amplitudes: Sequence[float],
    period: float,
    cycles: int,
) -> xr.Dataset:
    """`exponent` over (stays, amplitude, R0). Seasons of amplitude 0 are always included.

    `lowest` and `highest` are the extremes of four estimates. A point is `chaotic` if all four
    exceed the `resolution`, and `undecided` if only some do.
    """
    diseases = {
        "fixed stays": Disease(*map(Fixed, means)),
        **{f"Gamma stays of shape {k:g}": Disease(*(Gamma(m, k) for m in means)) for k in shapes},
    }
    levels, seasons = sorted(set(R0)), sorted({0.0, *amplitudes})
    amplitude, strength = np.array(list(itertools.product(seasons, levels))).T
    cycle = mean_cycle(diseases["fixed stays"])
    steps = min(means[1], max(min(means), means[1] / 4)) / _STEPS / np.array([1, 2])
    found = [
        lyapunov_exponents(disease, strength, amplitude, period, cycles * cycle, step)
        for disease in diseases.values()
        for step in steps
    ]
    estimates = xr.DataArray(
        np.reshape(found, (len(diseases), 4, len(seasons), len(levels))),
        {"stays": list(diseases), "amplitude": seasons, "R0": levels},
        ("stays", "estimate", "amplitude", "R0"),
    )
    lowest, highest = estimates.min("estimate"), estimates.max("estimate")
    resolution = _RESOLUTION / (cycles * cycle)
    return xr.Dataset(
        {
            "exponent": estimates[:, 2:].mean("estimate"),
            "lowest": lowest,
            "highest": highest,
            "chaotic": lowest > resolution,
            "undecided": (lowest <= resolution) & (highest > resolution),
        },
        attrs={"resolution": resolution, "step": float(steps[1])},
    )
