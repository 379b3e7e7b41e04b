"""Data for the figures on the birth of oscillations."""

import math
from collections.abc import Sequence

import numpy as np
import xarray as xr

from scirs.analysis.stability import unstable_ranges
from scirs.equations import endemic_state, hopf_points, integrate, leading_eigenvalue
from scirs.equations.hopf import HopfPoint
from scirs.model import Disease, Fixed, Gamma
from scirs.model.disease import mean_cycle
from scirs.model.errors import number, numbers, positive, whole
from scirs.model.results import provenance
from scirs.model.waiting_time import Floats

#: Enough for a drawing. Most of the error is a drift in phase, which no figure here shows.
_TOLERANCE = 1e-4
#: A swing of j below the first counts as rest. One that changes by less than the second, between
#: the last two stretches of a run, counts as a cycle.
_AT_REST, _STEADY = 1e-4, 0.01


def hopf_portraits(
    *, disease: Disease, R0: Sequence[float], carriers: float, horizon: float
) -> xr.Dataset:
    """The two conditions of Eq. (40) around the first Hopf point, and an orbit for each `R0`.

    `hopf_frequency` and the coordinate `frequency` are in units of 1/⟨tI⟩, as in the paper.
    """
    values, points = np.unique(numbers("R0", R0)), hopf_points(disease)
    if not points:
        raise ValueError("disease has no Hopf point up to R0 = 100, so there is none to draw")
    unit, cycle = disease.illness.mean, mean_cycle(disease)
    hopf_control, hopf_frequency = (points[0].R0 - 1) * unit / cycle, points[0].frequency * unit
    control = np.linspace(0, 2.5 * hopf_control, 81)
    frequency = np.linspace(0.02, 2.2, 240) * hopf_frequency
    c, i, r = (stay.laplace(1j * frequency / unit) for stay in disease.stays)
    residual = (c * (1 - i) - 1j * frequency)[:, None] - np.outer(1 - c * i * r, control)

    times = np.linspace(0, positive("horizon", horizon), min(int(60 * horizon / cycle), 10**5) + 2)
    runs = [
        integrate(disease, R0=value, carriers=carriers, times=times, tolerance=_TOLERANCE)
        for value in values
    ]
    states = [endemic_state(disease, R0=value, carriers=carriers) for value in values]
    return xr.Dataset(
        {
            "f1": (("frequency", "control"), residual.real),
            "f2": (("frequency", "control"), -residual.imag),
            "hopf_R0": points[0].R0,
            "hopf_frequency": hopf_frequency,
            "hopf_control": hopf_control,
            "susceptible": (("R0", "time"), [run["susceptible"].values for run in runs]),
            "infectious": (("R0", "time"), [run["infectious"].values for run in runs]),
            "endemic_susceptible": ("R0", [state.susceptible for state in states]),
            "endemic_infectious": ("R0", [state.infectious for state in states]),
            "eigenvalue_real": ("R0", [_root(disease, value, carriers).real for value in values]),
        },
        {"frequency": frequency, "control": control, "R0": values, "time": times},
        provenance(
            "The Hopf point and the orbits around it",
            disease=disease,
            carriers=carriers,
            late=max(0.0, horizon - 4 * math.pi / points[0].frequency),
        ),
    )


def _root(disease: Disease, R0: float, carriers: float) -> complex:
    """The leading eigenvalue, or NaN below the threshold, where there is no endemic state."""
    if R0 <= 1 and carriers == 0:
        return complex(math.nan, math.nan)
    return leading_eigenvalue(disease, R0=R0, carriers=carriers)


def oscillation_region(
    *, means: Sequence[float], max_shape: float, max_R0: float, points: int
) -> xr.Dataset:
    """Where the endemic state is unstable, if all three stays are Gammas of one shape ≥ 1.

    `onset` and `end` bound the first unstable range of R0 at each of about `points` shapes. `end`
    is NaN beyond `max_R0`. `least_shape` is where that range first opens.
    """
    lengths = numbers("means", means)
    if lengths.size != 3:
        raise ValueError(f"means must be three numbers, not {lengths.size}")
    max_R0 = number("max_R0", max_R0, 1.0, above=True)

    def crossings(shape: float) -> list[HopfPoint]:
        return hopf_points(Disease(*(Gamma(mean, shape) for mean in lengths)), max_R0=max_R0)

    shapes = np.geomspace(
        1, number("max_shape", max_shape, 1.0, above=True), whole("points", points, 2)
    )
    found = {shape: crossings(shape) for shape in shapes}
    first = next((k for k, shape in enumerate(shapes) if found[shape]), 0)
    least = math.nan
    if first:
        # Bisection also leaves shapes near the tip of the region, where its edge turns fastest.
        low, least = shapes[first - 1], shapes[first]
        found |= {shape: crossings(shape) for shape in np.linspace(low, least, 12)}
        while least - low > 1e-6 * least:
            middle = 0.5 * (low + least)
            found[middle] = crossings(middle)
            low, least = (low, middle) if found[middle] else (middle, least)
    shapes, R0 = np.array(sorted(found)), np.geomspace(1, max_R0, 600)
    pairs = [
        sum((np.where(R0 > p.R0, 1 if p.destabilizing else -1, 0) for p in found[shape]), 0 * R0)
        for shape in shapes
    ]
    edges = np.array([_first_range(found[shape]) for shape in shapes]).T
    limit = _first_range(hopf_points(Disease(*map(Fixed, lengths)), max_R0=max_R0))
    names = ("onset", "end", "onset_period", "end_period")
    return xr.Dataset(
        {
            "unstable_pairs": (("shape", "R0"), np.array(pairs, dtype=np.int16)),
            **{name: ("shape", column) for name, column in zip(names, edges, strict=True)},
            "least_shape": least,
            "fixed_onset": limit[0],
            "fixed_period": limit[2],
        },
        {"shape": shapes, "R0": R0},
        provenance("The region of oscillation", means=lengths),
    )


def _first_range(points: list[HopfPoint]) -> list[float]:
    """The two ends of the first unstable range of R0, and the periods there. NaN if absent."""
    ranges = unstable_ranges([p.R0 for p in points], [p.destabilizing for p in points])
    periods = {point.R0: 2 * math.pi / point.frequency for point in points}
    ends = [end if end in periods else math.nan for end in (ranges or [(math.nan, math.nan)])[0]]
    return [*ends, *(periods.get(end, math.nan) for end in ends)]


def bifurcation(*, disease: Disease, R0: Sequence[float], horizon: float) -> xr.Dataset:
    """What an outbreak has settled into by `horizon`, for each `R0`, beside the linear theory.

    `lowest` and `highest` are the extremes of j, and `period` that of the cycle. All three are NaN
    for a run that is still changing, and the period also for one at rest.
    """
    values, horizon = np.unique(numbers("R0", R0)), positive("horizon", horizon)
    if values.size < 2 or values[0] <= 1:
        raise ValueError("R0 must be at least two values, all above 1")
    outcomes = np.array([_long_run(disease, value, horizon) for value in values]).T
    points = hopf_points(disease, max_R0=values[-1])
    branch = np.union1d(np.linspace(1, values[-1], 61)[1:], [point.R0 for point in points])
    roots = np.array([leading_eigenvalue(disease, R0=value) for value in branch])
    periods = 2 * math.pi / np.where(roots.imag > 0, roots.imag, math.nan)
    names = ("lowest", "highest", "period")
    return xr.Dataset(
        {
            **{name: ("R0", column) for name, column in zip(names, outcomes, strict=True)},
            "endemic": ("branch", [endemic_state(disease, R0=x).infectious for x in branch]),
            "eigenvalue_real": ("branch", roots.real),
            "linear_period": ("branch", periods),
            "hopf_R0": ("hopf", np.array([point.R0 for point in points], dtype=float)),
            "hopf_period": ("hopf", 2 * math.pi / np.array([point.frequency for point in points])),
        },
        {"R0": values, "branch": branch},
        provenance("Bifurcation diagram", disease=disease, horizon=horizon),
    )


def _long_run(disease: Disease, R0: float, horizon: float) -> tuple[float, float, float]:
    stretch = min(12 * mean_cycle(disease), 0.2 * horizon)
    window = np.linspace(horizon - stretch, horizon, 12_000)
    times = np.append(window - 0.25 * horizon, window)
    run = integrate(disease, R0=R0, initial_infectious=0.01, times=times, tolerance=10 * _TOLERANCE)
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
