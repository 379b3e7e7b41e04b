"""Walkers on both sides of the Hopf point: is their oscillation a cycle, or noise?

Noise around a stable state has a strength that falls as Z^(−1/2). A cycle keeps its strength.
"""

import itertools
import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import xarray as xr

from scirs.analysis.estimators import measure, surviving_series
from scirs.analysis.prediction.state import probability_for
from scirs.analysis.spectrum import series_peak
from scirs.equations import hopf_points
from scirs.figures.data import eigenvalue_branch, over
from scirs.model import Disease
from scirs.model.results import COMPARTMENTS
from scirs.model.waiting_time import Floats
from scirs.walkers import simulate

#: Each way to move, and its share of superspreaders. Jumping is the control without space.
MOVES = {"walking": 0.0, "jumping": 1.0}
#: The runs on the wide lattice: how the walkers move, and any start but scattered cases.
STARTS = {
    "walking, scattered cases": ("walking", {}),
    "walking, one case": ("walking", {"index_cases": 1}),
    "jumping, one case": ("jumping", {"index_cases": 1}),
}
VERDICTS = ("undecided", "noise", "cycle")
_INDEX_SHARE = 0.03
_WINDOWS = 8
_SNAPSHOTS = 6  # in each window
#: An oscillation that keeps less than this from one half of the record to the next is still
#: the echo of the first wave. Close to the Hopf point that echo lasts very long.
_SETTLED = 0.95


def compute(
    *,
    disease: Disease,
    R0: Sequence[float],
    density: float,
    lattices: Sequence[int],
    realizations: Sequence[int],
    wide_lattice: int,
    steps: int,
    burn_in: int,
    seed: int,
    threads: int | None,
) -> xr.Dataset:
    """The spectral peak of the infectious fraction, over (move, walkers, R0).

    The `lattices` hold `density` walkers per site, and each has its own number of
    `realizations`. P is set so that the pair approximation, which knows no oscillation, gives
    1/Se = `R0`. `exponent` is that of the strength against Z between the two largest lattices.

    These runs start from cases scattered everywhere, so all regions begin in phase. Single runs
    on the `wide_lattice`, at the highest R0, show what a start from one case does instead.
    """
    levels = sorted(set(R0))
    points = list(itertools.product(MOVES, zip(lattices, realizations, strict=True), levels))

    def walk(move: str, side: int, level: float, **own: Any) -> xr.Dataset:
        walkers, share = round(density * side**2), MOVES[move]
        own.setdefault("index_cases", math.ceil(_INDEX_SHARE * walkers))
        own["infection_probability"] = probability_for(
            level, disease, walkers, side, share, "pairs"
        )
        own |= {"walkers": walkers, "lattice": side, "superspreaders": share}
        return simulate(disease, **own, steps=steps, seed=seed, threads=1, progress=False)

    def measured(index: int) -> dict[str, float]:
        move, (side, count), level = points[index]
        first = 1 + index * max(realizations)
        runs = walk(move, side, level, realizations=count, first_realization=first)
        return {"infection_probability": runs.infection_probability, **_measure(runs, burn_in)}

    def started(name: str) -> xr.Dataset:
        (move, start), width = STARTS[name], steps // _WINDOWS
        times = ((np.arange(_WINDOWS * _SNAPSHOTS) + 0.5) * width / _SNAPSHOTS).astype(int)
        run = walk(move, wide_lattice, levels[-1], snapshots=times.tolist(), **start)
        return _spreads(run.isel(realization=0), round(wide_lattice / lattices[0]), width)

    # A point has too few runs to keep all threads busy, so the threads share out the points.
    with ThreadPoolExecutor(threads) as pool:
        starts = pool.map(started, STARTS)
        rows = list(pool.map(measured, range(len(points))))
        wide = xr.concat(list(starts), "start").assign_coords(start=list(STARTS))

    sizes = [round(density * side**2) for side in lattices]
    data = over(rows, move=list(MOVES), walkers=sizes, R0=levels)
    data = data.assign_coords(lattice=("walkers", list(lattices)))
    return judge(data).assign(_linear_theory(disease, levels)).assign(wide)


def judge(data: xr.Dataset) -> xr.Dataset:
    """Add the `exponent` of strength against size, its error, and a `verdict` from `VERDICTS`."""
    smaller, larger = (data.isel(walkers=index, drop=True) for index in (-2, -1))
    span = math.log(data["walkers"].values[-1] / data["walkers"].values[-2])
    exponent = np.log(larger["strength"] / smaller["strength"]) / span
    error = (
        sum((part["strength_error"] / part["strength"]) ** 2 for part in (smaller, larger)) ** 0.5
    )
    # The range from −1/2 to 0 is cut in three, and the middle is left undecided.
    cycle = (exponent > -1 / 6) & (larger["persistence"] > _SETTLED)
    verdict = xr.where(exponent < -1 / 3, 1, xr.where(cycle, 2, 0))
    verdict.attrs = {"flag_values": np.arange(3), "flag_meanings": " ".join(VERDICTS)}
    return data.assign(exponent=exponent, exponent_error=error / span, verdict=verdict)


def _measure(runs: xr.Dataset, burn_in: int) -> dict[str, float]:
    series, persistence = surviving_series(runs, burn_in + 1), math.nan
    if series.size:
        early, late = (half.var(axis=1).mean() for half in np.array_split(series, 2, axis=1))
        persistence = np.sqrt(late / early)
    return measure(runs, burn_in) | series_peak(series)._asdict() | {"persistence": persistence}


def _spreads(run: xr.Dataset, patches: int, width: int) -> xr.Dataset:
    """The standard deviation of j in successive windows: of the whole, and of a patch."""
    in_time = run["infectious"].values[: width * _WINDOWS].reshape(_WINDOWS, -1).var(axis=1)
    in_space = variance_between_patches(run, patches).reshape(_WINDOWS, -1).mean(axis=1)
    spreads = {"whole_spread": np.sqrt(in_time), "patch_spread": np.sqrt(in_time + in_space)}
    middles = width * (np.arange(_WINDOWS) + 0.5)
    return xr.Dataset({k: ("window", v) for k, v in spreads.items()}, {"window": middles})


def variance_between_patches(run: xr.Dataset, patches: int) -> Floats:
    """For each snapshot of one run, the variance of j between `patches` × `patches` squares."""
    variances = []
    for x, y, compartment in zip(*(run[v].values for v in ("x", "y", "compartment")), strict=True):
        column, row = (axis.astype(int) * patches // run.attrs["lattice"] for axis in (x, y))
        patch = column * patches + row
        walkers = np.bincount(patch)
        cases = np.bincount(patch, compartment == COMPARTMENTS.index("infectious"))
        variances.append((cases[walkers > 0] / walkers[walkers > 0]).var())
    return np.array(variances)


def _linear_theory(disease: Disease, levels: list[float]) -> xr.Dataset:
    grid = np.union1d(np.linspace(levels[0], levels[-1], 25), levels)
    real, period = eigenvalue_branch(disease, grid)
    points = [point.R0 for point in hopf_points(disease, max_R0=levels[-1]) if point.destabilizing]
    curves = {"linear_period": ("linear_R0", period), "linear_damping": ("linear_R0", -real)}
    return xr.Dataset(curves, {"linear_R0": grid}).assign(hopf_R0=min(points, default=math.nan))
