"""What the figures of a forecast share: which places they show, and their words."""

import numpy as np
import xarray as xr

from scirs.figures.results import ScenarioResults
from scirs.figures.words import day

#: The most places that are drawn. The tables have all.
MOST_DRAWN = 120


def forecast_places(scenarios: list[ScenarioResults]) -> xr.Dataset:
    """The latest round's places that have a forecast."""
    data = scenarios[0].data["forecasts"]
    return data.isel(location=np.flatnonzero(data["rising"].notnull().values))


def largest(data: xr.Dataset, count: int) -> np.ndarray:
    """The indices of the places with the highest first forecast, the highest first."""
    first = data["counts"].sel(quantile=0.5).isel(horizon=0).values
    return np.argsort(-first, kind="stable")[:count]


def drawn(data: xr.Dataset) -> xr.Dataset:
    return data.isel(location=np.sort(largest(data, MOST_DRAWN)))


def only_the_largest(data: xr.Dataset) -> str:
    cut = data.sizes["location"] > MOST_DRAWN
    return f" Only the {MOST_DRAWN} places with the highest forecast are drawn." * cut


def period_to(date: np.datetime64, data: xr.Dataset) -> str:
    period = data.attrs["period"]
    return f"on {day(date)}" if period == "day" else f"in the {period} to {day(date)}"


def folded(table: list[list[str]]) -> str:
    """Many places would push the next answer off the page."""
    return f"The numbers for all {len(table) - 1:,} places" * (len(table) > 13)
