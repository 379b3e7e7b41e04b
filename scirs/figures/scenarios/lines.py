"""Which lines stand for a scenario. Its drawing and its words both start from these."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from scirs.analysis.shapes import compartments
from scirs.analysis.validation import typical_group
from scirs.figures.results import ScenarioResults
from scirs.model.results import ALL_COMPARTMENTS
from scirs.model.waiting_time import Floats

#: Bands are drawn if together they cover at most this share of the panel.
_MOST_COVER = 0.4


class Mean(NamedTuple):
    """The mean of some of an ensemble's runs."""

    curves: xr.Dataset
    #: "group", of as many runs as a paper averaged; "survivors"; "large" outbreaks; or "all".
    of: str
    runs: int
    #: Each compartment's mean over time, where that says something.
    levels: Floats | None = None
    group: slice | None = None
    #: The quantiles of all runs that are shaded, and for which compartments.
    band: tuple[float, float] = (0.25, 0.75)
    shaded: tuple[str, ...] = ()


def mean_of(scenario: ScenarioResults) -> Mean | None:
    if not (ensemble := scenario.ensemble):
        return None
    if scenario.published and scenario.published.keys() - {"runs"} and (runs := scenario.runs):
        group = typical_group(ensemble, scenario.published)
        means = {
            name: ("time", runs.read(name, group, slice(None)).mean(axis=0) / runs.population)
            for name in compartments(ensemble)
        }
        levels = ensemble["run_average"].values[group].mean(axis=0)
        curves = xr.Dataset(means, {"time": ensemble["time"]})
        return Mean(curves, "group", group.stop - group.start, levels, group)
    totals = "incidence", "cumulative_infections", "cumulative_deaths"
    names = [name for name in (*ALL_COMPARTMENTS, *totals) if name in ensemble]
    count = int(ensemble.attrs["realizations"])
    if scenario.settles and ensemble["survivors"]:
        curves = xr.Dataset({name: ensemble[f"{name}_survivors"] for name in names})
        mean = Mean(curves, "survivors", int(ensemble["survivors"]), ensemble["stationary"].values)
    elif "run_large" in ensemble and 0 < (large := int(ensemble["run_large"].sum())) < count:
        mean = Mean(xr.Dataset({n: ensemble[f"{n}_large"] for n in names}), "large", large)
    else:
        mean = Mean(ensemble[names], "all", count)
    if scenario.has_outbreaks:  # single runs show the spread
        return mean
    if scenario.has_walkers:  # a step's incidence counts that step's infections
        incidence = mean.curves["incidence"].values
        mean.curves["cumulative_infections"] = "time", incidence.cumsum() - incidence[0]
    everyone = tuple(compartments(ensemble))
    choices = (((0.025, 0.975), everyone), ((0.25, 0.75), everyone), (mean.band, ("infectious",)))
    for band, shaded in choices if count > 1 else ():
        widths = [np.diff(quantiles(ensemble, name, band), axis=0).mean() for name in shaded]
        if sum(widths) <= _MOST_COVER:
            return mean._replace(band=band, shaded=shaded)
    return mean


def quantiles(ensemble: xr.Dataset, name: str, band: tuple[float, float]) -> Floats:
    return ensemble[f"{name}_quantile"].sel(quantile=list(band)).values
