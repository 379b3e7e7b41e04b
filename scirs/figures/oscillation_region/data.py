"""The unstable region over the stays' shape and R0."""

import math
from collections.abc import Sequence

import numpy as np
import xarray as xr

from scirs.analysis.stability import unstable_ranges
from scirs.equations import hopf_points
from scirs.equations.theory.hopf import HopfPoint
from scirs.model import Disease, Fixed, Gamma


def compute(*, means: Sequence[float], max_shape: float, max_R0: float, points: int) -> xr.Dataset:
    """Where the endemic state is unstable, if all three stays are Gammas of one shape ≥ 1.

    `onset` and `end` bound the first unstable range of R0 at each of about `points` shapes. `end`
    is NaN beyond `max_R0`. `least_shape` is where that range first opens.
    """

    def crossings(shape: float) -> list[HopfPoint]:
        return hopf_points(Disease(*(Gamma(mean, shape) for mean in means)), max_R0=max_R0)

    shapes = np.geomspace(1, max_shape, points)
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
    limit = _first_range(hopf_points(Disease(*map(Fixed, means)), max_R0=max_R0))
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
    )


def _first_range(points: list[HopfPoint]) -> list[float]:
    """The two ends of the first unstable range of R0, and the periods there. NaN if absent."""
    ranges = unstable_ranges([p.R0 for p in points], [p.destabilizing for p in points])
    periods = {point.R0: 2 * math.pi / point.frequency for point in points}
    ends = [end if end in periods else math.nan for end in (ranges or [(math.nan, math.nan)])[0]]
    return [*ends, *(periods.get(end, math.nan) for end in ends)]
