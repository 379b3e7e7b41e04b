"""`Fit`, and `load_fit`."""

import os
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr

from scirs.formats.files import read_dataset, write_dataset
from scirs.inference.forecasts.projection import project
from scirs.inference.forecasts.scoring import bands
from scirs.inference.oscillation import DRAWS, oscillation_chance
from scirs.inference.posterior.density import Density
from scirs.inference.record import PROJECTED_DRAWS, STATISTICS, TITLE, spaced
from scirs.inference.storage import lost_arguments, problem_from
from scirs.model.errors import warn, whole
from scirs.model.results import FORMAT_VERSION
from scirs.model.seeds import check_seed
from scirs.model.waiting_time import Floats

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_KEPT = (
    *("title", "source", "seed", "method", "effective_draws", "importance_ess", "pareto_k"),
    *("likelihood_error", "cells_per_step"),
)


class Fit:
    """What `fit` found. It is made by `fit` or `load_fit`."""

    def __init__(self, data: xr.Dataset, density: Density | None) -> None:
        self._data, self._known = data, density

    def __repr__(self) -> str:
        attrs, series = self._data.attrs, self._data.get("series")
        what = f"{attrs['fitted_periods']} {attrs['period']}s"
        lines = [f"<scirs.Fit to {what if series is None else ', '.join(series.values)}>"]
        if self._names:
            table = self.summary().dropna(axis=1, how="all")
            lines.append(table.to_string(float_format=lambda value: f"{value:.4g}"))
        lines += [f"{k}: {self._data[k].shape[-1]} factors, in posterior" for k in self._factors]
        if "pareto_k" in attrs:
            lines.append(
                f"by Laplace's approximation, with weights that are worth "
                f"{attrs['importance_ess']:.0f} draws (Pareto k {attrs['pareto_k']:.2f})"
            )
        return "\n".join([*lines, *(f"warning: {text}" for text in self.warnings)])

    @cached_property
    def posterior(self) -> xr.Dataset:
        """The draws over (`chain`, `draw`), with a variable for each estimated name.

        A drift adds its factors, as `contact.drift` over `contact.time`, and so do `weekdays`.
        """
        draws = self._data[self._names + self._factors].copy(deep=True)
        draws.attrs = {key: value for key, value in self._data.attrs.items() if key in _KEPT}
        return draws

    @property
    def reproduction_number(self) -> pd.DataFrame:
        """At the end of each fitted period: the `median`, and the 95% from `low` to `high`."""
        fitted = self._data["reproduction_number"][:, : self._data.attrs["fitted_periods"]]
        return self._table(_interval(fitted))

    @property
    def warnings(self) -> list[str]:
        """What `fit` warned of."""
        return self._data.attrs["warnings"].splitlines()

    def summary(self) -> pd.DataFrame:
        """A row for each name. `low` and `high` bound the central 95% of its posterior."""
        index = pd.Index(self._names, name="name")
        return pd.DataFrame(self._data["summary"].values.copy(), index, list(STATISTICS))

    @property
    def score(self) -> pd.DataFrame | None:
        """A row for each count that was held out, or None without `hold_out`.

        `wis` is the weighted interval score of the projection, and `baseline_wis` that of
        the forecast hubs' baseline. Lower is better.
        """
        if "wis" not in self._data:
            return None
        columns = {"observed": self._data["observed"], **_interval(self._data["counts"])}
        return self._table(columns | {k: self._data[k] for k in ("wis", "baseline_wis")}).dropna()

    def project(self, periods: int, *, draws: int = PROJECTED_DRAWS, **changes: Any) -> xr.Dataset:
        """Carry `draws` of the posterior over the fitted periods and `periods` more.

        `changes` are model arguments, or single numbers by name. They hold from time 0. The word
        `"fitted"` stands for the fitted schedule, as in `contact=["fitted", Steps(...)]`. Else a
        number that is left as it was given to `fit` stays estimated. The attributes
        `kept_estimates` and `replaced_estimates` list both kinds.

        Returns:
            Over (`draw`, `time`): the `expected` counts, `counts` with the observation noise, the
            fractions at the end of each period, and the `reproduction_number`.
        """
        periods, values = whole("periods", periods), self._values(whole("draws", draws, 1, 10**6))
        level = int(self._data.attrs["cells_per_step"]).bit_length() - 1
        seed = check_seed(self._data.attrs["seed"])
        projection = project(self._density, values, periods, changes, level, seed)
        for text in projection.attrs["warnings"].splitlines():
            warn(text)
        return projection

    def oscillation_chance(self, *, draws: int = DRAWS) -> float:
        """The posterior chance that the endemic state is unstable, so that waves never fade.

        Raises:
            ValueError: The model has no endemic state, or rates that vary in time.
        """
        rows = self._values(whole("draws", draws, 1, 10**6)).tolist()
        chance, reason = oscillation_chance([self._density.drawn(row) for row in rows])
        if chance is None:
            raise ValueError(reason)
        return chance

    def plot(self) -> "Figure":
        """The counts with their bands, the reproduction number, and each posterior and prior."""
        from scirs.plots.fit import draw_fit

        return draw_fit(self._data)

    def plot_pairs(self) -> "Figure":
        """The draws of each pair of names, which show what the counts cannot tell apart."""
        from scirs.plots.fit import draw_pairs

        return draw_pairs(self._data)

    def plot_projections(self, projections: xr.Dataset | Mapping[str, xr.Dataset]) -> "Figure":
        """The counts beside what `project` gave: one projection, or several by their labels."""
        from scirs.plots.fit import draw_projections

        named = {"projection": projections} if isinstance(projections, xr.Dataset) else projections
        return draw_projections({str(label): bands(each) for label, each in named.items()})

    def to_netcdf(self, path: str | os.PathLike[str]) -> None:
        """Write the draws, the counts, the model and the priors, for `load_fit`."""
        write_dataset(Path(path).expanduser(), self._data)
        if lost := lost_arguments(self._data.attrs["problem"]):
            warn(
                f"a file cannot hold the function or class of your own in {lost[0]}: to project "
                f"from it, give it again, as in load_fit(path, {lost[0]}=...)"
            )

    @property
    def _names(self) -> list[str]:
        return self._data["name"].values.tolist()

    @property
    def _factors(self) -> list[str]:
        wide = (str(k) for k, v in self._data.items() if v.ndim == 3 and "chain" in v.dims)
        return [name for name in wide if name != "latent_scores"]

    def _values(self, count: int) -> Floats:
        stored = [name for name in (*self._names, "latent_scores") if name in self._data]
        draws = np.dstack([self._data[name].values for name in stored])
        return spaced(draws.reshape(-1, draws.shape[2]), count)

    def _table(self, columns: Mapping[str, xr.DataArray]) -> pd.DataFrame:
        data = xr.Dataset(columns)
        data = data.swap_dims(time="date") if "date" in data.coords else data
        order = sorted(map(str, data.dims), key=lambda name: name != "series")
        return data.reset_coords(drop=True).to_dataframe(order)

    @property
    def _density(self) -> Density:
        if self._known is None:
            lost = lost_arguments(self._data.attrs["problem"])
            raise ValueError(
                f"the file could not hold your own {' and '.join(lost)}: give it again, as in "
                f"load_fit(path, {lost[0]}=...)"
            )
        return self._known


def _interval(quantiles: xr.DataArray) -> dict[str, xr.DataArray]:
    levels = {"median": 0.5, "low": 0.025, "high": 0.975}
    return {name: quantiles.sel(quantile=level, drop=True) for name, level in levels.items()}


def load_fit(path: str | os.PathLike[str], **own: Any) -> Fit:
    """The fit that `Fit.to_netcdf` or a study wrote.

    `own` gives again an argument that held a function, which no file can store.
    """
    try:
        data = read_dataset(Path(path).expanduser())
    except (FileNotFoundError, PermissionError):
        raise
    except (OSError, ValueError):
        raise ValueError(f"{path} is no NetCDF file, or is damaged") from None
    if data.attrs.get("title") != TITLE or "problem" not in data.attrs:
        raise ValueError(f"{path} holds no fit, but {data.attrs.get('title', 'other data')!r}")
    if data.attrs["format_version"] > FORMAT_VERSION:
        raise ValueError(f"{path} was written by a later version, {data.attrs['source']}")
    lost = lost_arguments(data.attrs["problem"])
    if unknown := own.keys() - set(lost):
        raise TypeError(f"{path} lacks no {min(unknown)}; to change it, give it to project")
    return Fit(data, problem_from(data.attrs["problem"], own) if len(own) == len(lost) else None)
