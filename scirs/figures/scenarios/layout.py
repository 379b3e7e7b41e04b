"""The panels of a figure of curves, in reading order. Its drawing and its caption share them."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from scirs.figures.results import ScenarioResults
from scirs.figures.scenarios import chance
from scirs.figures.scenarios.lines import Mean, mean_of
from scirs.model.disease import STAYS

#: Cases that stay below this fraction are hard to see among everyone, and get a panel of their own.
_FEW = 0.2


class Part(NamedTuple):
    """A scenario's panels."""

    scenario: ScenarioResults
    mean: Mean | None
    #: The index of its first panel in the figure.
    first: int
    #: "cases", if they have a panel, and "everyone".
    curves: list[str]
    #: The stays in each histogram.
    stays: list[list[str]]
    spectrum: bool
    #: The panels on chance, which come first among the details.
    chance: list[str]

    @property
    def details(self) -> range:
        start = self.first + len(self.curves)
        return range(start, start + len(self.chance) + len(self.stays) + self.spectrum)


def parts(shown: list[ScenarioResults], stays: str) -> list[Part]:
    """`stays` is "apart", "together" or "none"."""
    found: list[Part] = []
    for scenario in shown:
        mean = mean_of(scenario)
        drawn = [data for data in (mean and mean.curves, scenario.solution) if data is not None]
        peak = max((float(data["infectious"].max()) for data in drawn), default=0)
        apart = (0 < peak < _FEW or scenario.has_outbreaks) and not scenario.published
        curves = ["cases", "everyone"] if apart else ["everyone"]
        counted = _counted(scenario.ensemble) if scenario.has_walkers and stays != "none" else []
        groups = [counted] if counted and stays == "together" else [[stay] for stay in counted]
        waves = bool(counted) and scenario.settles
        waves = waves and bool(np.isfinite(scenario.ensemble["oscillation_period"]))
        first = found[-1].details.stop if found else 0
        found.append(Part(scenario, mean, first, curves, groups, waves, chance.panels(scenario)))
    return found


def _counted(ensemble: xr.Dataset) -> list[str]:
    """The stays of which some took time, and ended within the length of a run."""
    return [stay for stay in STAYS if ensemble["stay_count"].sel(stay=stay).values[1:-1].any()]


def stay_range(ensemble: xr.Dataset, stay: str) -> range:
    """The durations that are drawn. The last holds all stays that outlast a run, so it never is."""
    chances = ensemble["stay_probability"].sel(stay=stay).values
    low, high = np.searchsorted(np.cumsum(chances), [1e-4, 0.995]).clip(0, len(chances) - 2)
    return range(low, high + 1)


def is_sharp(ensemble: xr.Dataset, stay: str) -> bool:
    """Whether it has one length, or the two to which that is rounded."""
    return len(stay_range(ensemble, stay)) <= 2
