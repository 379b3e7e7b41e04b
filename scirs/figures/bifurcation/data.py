"""The cycle that an outbreak settles into."""

import math
from collections.abc import Sequence

import numpy as np
import xarray as xr

from scirs.equations import endemic_state, hopf_points, integrate
from scirs.figures.data import eigenvalue_branch
from scirs.model import Disease
from scirs.model.disease import mean_cycle
from scirs.model.waiting_time import Floats

#: Enough for a drawing. Most of the error is a drift in phase, which no figure here shows.
_TOLERANCE = 1e-3
#: A swing of j below the first counts as rest. One that changes by less than the second, between
#: the last two stretches of a run, counts as a cycle.
_AT_REST, _STEADY = 1e-4, 0.01


def compute(*, disease: Disease, R0: Sequence[float], horizon: float) -> xr.Dataset:
    """What an outbreak has settled into by `horizon`, for each `R0`, beside the linear theory.

    `lowest` and `highest` are the extremes of j, and `period` that of the cycle. All three are NaN
    for a run that is still changing, and the period also for one at rest.
    """
    values = np.unique(R0)
    outcomes = np.array([_long_run(disease, value, horizon) for value in values]).T
    points = hopf_points(disease, max_R0=values[-1])
    branch = np.union1d(np.linspace(1, values[-1], 61)[1:], [point.R0 for point in points])
    real, periods = eigenvalue_branch(disease, branch)
    names = ("lowest", "highest", "period")
    return xr.Dataset(
        {
            **{name: ("R0", column) for name, column in zip(names, outcomes, strict=True)},
            "endemic": ("branch", [endemic_state(disease, R0=x).infectious for x in branch]),
            "eigenvalue_real": ("branch", real),
            "linear_period": ("branch", periods),
            "hopf_R0": ("hopf", np.array([point.R0 for point in points], dtype=float)),
            "hopf_period": ("hopf", 2 * math.pi / np.array([point.frequency for point in points])),
        },
        {"R0": values, "branch": branch},
    )


def _long_run(disease: Disease, R0: float, horizon: float) -> tuple[float, float, float]:
    stretch = min(12 * mean_cycle(disease), 0.2 * horizon)
    window = np.linspace(horizon - stretch, horizon, 12_000)
    times = np.append(window - 0.25 * horizon, window)
    run = integrate(disease, R0=R0, initial_infectious=0.01, times=times, tolerance=_TOLERANCE)
    earlier, j = run["infectious"].values.reshape(2, -1)
    if np.ptp(j) < _AT_REST:
        return j.min(), j.max(), math.nan
    if abs(np.ptp(earlier) / np.ptp(j) - 1) > _STEADY:
        return math.nan, math.nan, math.nan
    return j.min(), j.max(), _period(window, j)


def _period(times: Floats, j: Floats) -> float:
    """The mean time between two rises through the middle of the swing."""
    above = j - 0.5 * (j.min() + j.max())
    k = np.flatnonzero((above[:-1] < 0) & (above[1:] >= 0))
    rises = times[k] + (times[k + 1] - times[k]) * above[k] / (above[k] - above[k + 1])
    return float(np.diff(rises).mean()) if k.size > 1 else math.nan
