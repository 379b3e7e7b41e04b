"""Project from a fit, and write projection.nc and projection.csv."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from scirs.analysis.comparison import CUT_OFF
from scirs.analysis.summary import everyone, summarize
from scirs.formats.files import write_dataset
from scirs.inference.forecasts.scoring import bands
from scirs.inference.result import load_fit
from scirs.model.datasets import each_series
from scirs.model.errors import recorded_warnings
from scirs.study.tasks.fit_settings import changes_from
from scirs.study.tasks.tables import write_rows

COLUMNS = (
    *("time", "reference_date", "target", "horizon", "target_end_date"),
    *("output_type", "output_type_id", "value"),
)


def run(
    outputs: list[Path],
    threads: int,
    fit: str,
    periods: int,
    changes: dict[str, Any],
    counted: dict[str, Any],
) -> None:
    with recorded_warnings():  # the projection keeps its warnings, for the report
        projection = load_fit(fit).project(periods, **changes_from(changes)).assign_attrs(counted)
    together = everyone(projection)
    people = together.get("population", together.attrs["population"])
    shares = summarize(together.assign_attrs(population=1))
    outcomes = {k: share * (1 if k == "peak_time" else people) for k, share in shares.items()}
    if (rising := float((outcomes["peak_time"] == projection["time"][-1]).mean())) > CUT_OFF:
        outcomes["peak_time"] = outcomes["peak_time"] * np.nan
        projection.attrs["rising_at_end"] = rising
    write_dataset(outputs[0], projection.assign({k: v.drop_attrs() for k, v in outcomes.items()}))
    tables = each_series(bands(projection)).items()
    write_rows(outputs[1], COLUMNS, (row for pair in tables for row in _rows(*pair)))


def _rows(series: str, table: xr.Dataset) -> Iterator[list[Any]]:
    fitted, times = table.attrs["fitted_periods"], table["time"].values.tolist()
    dates = [None] * len(times)
    if "date" in table.coords:
        dates = np.datetime_as_string(table["date"].values, "D").tolist()
    target, levels = series or table.attrs["observe"], table["quantile"].values.tolist()
    for k, values in enumerate(table["counts"].values.T[fitted:].tolist(), fitted):
        head = times[k], dates[fitted - 1], target, k - fitted + 1, dates[k], "quantile"
        yield from ([*head, *pair] for pair in zip(levels, values, strict=True))
