"""What confining a share of the cases does, in the walkers and in the equations."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from scirs.analysis.estimators import measure
from scirs.analysis.prediction.state import predictions, probability_for
from scirs.equations import endemic_state, integrate
from scirs.figures.data import over
from scirs.model import Confinement, Disease
from scirs.walkers import simulate

#: The curves are kept at about this many times.
_POINTS = 500


def compute(
    *,
    disease: Disease,
    R0: float,
    share_of_illness: float,
    shares: Sequence[float],
    curve_shares: Sequence[float],
    walkers: int,
    lattice: int,
    index_cases: int,
    steps: int,
    burn_in: int,
    realizations: int,
    **running: Any,
) -> xr.Dataset:
    """The infectious fraction over time for `curve_shares`, and its endemic level for all shares.

    The walkers' P is the one at which the prediction gives 1/Se = `R0` without confinement, so
    nothing is tuned to the runs. A share of 0 is always included, and measures that 1/Se. The
    walkers' curves are means over all runs, and their levels are means over the surviving ones.
    """
    drawn, every = sorted(set(curve_shares)), sorted({0.0, *curve_shares, *shares})
    probability = probability_for(R0, disease, walkers, lattice, 0, "clusters")
    times = np.arange(0, steps + 1, math.ceil(steps / _POINTS))

    def policy(share: float) -> Confinement:
        return Confinement(share, share_of_illness=share_of_illness)

    def level(share: float) -> float:
        return endemic_state(disease, R0=R0, confinement=policy(share)).infectious

    rows, curves = [], []
    for index, share in enumerate(every):
        runs = simulate(
            disease,
            walkers=walkers,
            lattice=lattice,
            infection_probability=probability,
            index_cases=index_cases,
            confinement=policy(share),
            steps=steps,
            realizations=realizations,
            first_realization=index * realizations,
            **running,
        )
        rows.append(measure(runs, burn_in))
        if share in drawn:
            solution = integrate(
                disease,
                R0=R0,
                initial_infectious=index_cases / walkers,
                times=times,
                confinement=policy(share),
                tolerance=1e-5,
            )
            curves.append([runs["infectious"].values.mean(0)[times], solution["infectious"].values])

    measured = over(rows, share=every)
    # R0·(1 − a·f) = 1
    threshold = (1 - 1 / R0) / share_of_illness if share_of_illness else math.inf
    grid = np.unique(np.append(np.linspace(0, every[-1], 41), min(threshold, every[-1])))
    mixed = predictions(disease, walkers, lattice, probability, 0).mean_field
    return xr.Dataset(
        {
            "walkers_curve": (("curve_share", "time"), np.array(curves)[:, 0]),
            "equations_curve": (("curve_share", "time"), np.array(curves)[:, 1]),
            "walkers_level": measured["infectious"],
            "walkers_level_error": measured["infectious_error"],
            "survivors": measured["survivors"],
            "equations_level": ("share", [level(share) for share in every]),
            "equations_line": ("line_share", [level(share) for share in grid]),
            "threshold": threshold,
            "measured_R0": rows[0]["measured_R0"],
            "measured_R0_error": rows[0]["measured_R0_error"],
            "mean_field_R0": 1 / mixed.susceptible,
        },
        coords={"share": every, "curve_share": drawn, "line_share": grid, "time": times},
        attrs={"infection_probability": probability},
    )
