"""Results as CSV, for a spreadsheet. With a population they count people."""

import csv
import io
import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from scirs.analysis.summary import everyone, group_curves
from scirs.formats.files import write_text

#: The quantiles that hold 95% of the runs, by the ending of their columns.
_BAND = {"q025": 0.025, "q975": 0.975}
#: In the column `group`, for all groups together.
EVERYONE = "(everyone)"
_MOST_ROWS = 200_000


def write_rows(path: Path, header: Sequence[str], rows: Iterable[Iterable[Any]]) -> None:
    text = io.StringIO()
    table = csv.writer(text, lineterminator="\n")
    table.writerow(header)
    table.writerows(map(cell, row) for row in rows)
    write_text(path, text.getvalue())


def cell(value: Any) -> str:
    """A value as a spreadsheet shows it. Without the apostrophe some names run as formulas."""
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.12g}"
    if isinstance(value, str):
        return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@", "'")) else value
    return "" if value is None else str(value)


def write_columns(path: Path, columns: Mapping[str, Any]) -> None:
    write_rows(path, list(columns), _rows(columns))


def _rows(columns: Mapping[str, Any]) -> Iterable[tuple]:
    return zip(*(column.tolist() for column in columns.values()), strict=True)


def write_curves(path: Path, data: xr.Dataset, names: Iterable[str]) -> None:
    """A row for each time: the curves `names`, each with its band if `data` is an ensemble.

    With groups, the rows of everyone together come first, and then those of each group.
    """
    names = list(names)
    runs = "realizations" in data.attrs  # then the curves are everyone's already
    together = _curves(data if runs else everyone(data), names)
    if "group_size" not in data.coords:
        write_columns(path, together)
        return
    data, parts = group_curves(data) if runs else data, {EVERYONE: together}
    # A spreadsheet holds a million rows, and the NetCDF file has every time.
    times, count = data.sizes["time"], data.sizes["group"] * data.sizes["time"]
    step = next(k * 10**e for e in range(9) for k in (1, 2, 5) if count <= k * 10**e * _MOST_ROWS)
    thinned = data.isel(time=np.unique(np.r_[0:times:step, times - 1]))
    blank = np.full(thinned.sizes["time"], np.nan)
    for at, name in enumerate(data["group"].values.tolist()):
        own = thinned.isel(group=at)
        held = [each for each in names if each in own]
        columns = _curves(own.assign_attrs(population=float(own["group_size"])), held)
        parts[name] = {key: columns.get(key, blank) for key in together}
    rows = ([time, name, *rest] for name, each in parts.items() for time, *rest in _rows(each))
    write_rows(path, ["time", "group", *list(together)[1:]], rows)


def _curves(data: xr.Dataset, names: list[str]) -> dict[str, Any]:
    columns = {"time": data["time"].values if "time" in data.coords else np.empty(0)}
    for name in names:
        is_count = name not in ("reproduction_number", "died_out")
        scale = data.attrs.get("population", 1) if is_count else 1
        columns[name] = scale * data[name].values
        if (band := data.get(f"{name}_quantile")) is not None:
            for ending, level in _BAND.items():
                columns[f"{name}_{ending}"] = scale * band.sel(quantile=level).values
    return columns
