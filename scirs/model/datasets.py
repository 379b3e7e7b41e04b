"""An epidemic's result as a Dataset, in one form for the equations and for whole people."""

import functools
from typing import Any

import numpy as np
import xarray as xr

from scirs.model.epidemic import Epidemic
from scirs.model.results import variable_attrs


def epidemic_dataset(
    epidemic: Epidemic,
    times: Any,
    variables: dict[str, Any],
    attrs: dict[str, Any],
    dims: tuple[str, ...] = ("time",),
) -> xr.Dataset:
    """`variables` are over `dims`, and most over the groups as well, even where there are none."""
    sizes = tuple((group.name, group.size) for group in epidemic.groups) if epidemic.names else ()
    data = {
        name: values[..., 0] if values.ndim > len(dims) and not sizes else values
        for name, values in variables.items()
    }
    times, shapes = np.asarray(times), tuple((name, each.shape) for name, each in data.items())
    frame = _frame(times.tobytes(), times.dtype, sizes, shapes, dims)
    result = frame.copy(deep=bool(sizes), data=data)  # the times cannot be written to
    result.attrs = attrs
    return result


@functools.lru_cache(maxsize=4)
def _frame(times: bytes, kind: Any, sizes: Any, shapes: Any, dims: tuple[str, ...]) -> xr.Dataset:
    """A result without its values. Building it takes a tenth of a small run, so it is kept."""
    parts: dict[str, Any] = {"time": ("time", np.frombuffer(times, kind), variable_attrs("time"))}
    for name, shape in shapes:
        described = variable_attrs(name, grouped=bool(sizes))
        parts[name] = (*dims, "group")[: len(shape)], np.broadcast_to(0.0, shape), described
    if not sizes:
        return xr.Dataset(parts)
    names, people = map(np.array, zip(*sizes, strict=True))
    coords = {
        "group": ("group", names, {"long_name": "group"}),
        "group_size": ("group", people, {"long_name": "group size", "units": "people"}),
    }
    return xr.Dataset(parts, coords)


def each_series(projection: xr.Dataset) -> dict[str, xr.Dataset]:
    """Each series over its own periods, as if it were the only one. That has the name ""."""
    if "series" not in projection.dims:
        return {"": projection}
    result, end = {}, projection["time"].values[projection.attrs["fitted_periods"] - 1]
    for name in projection["series"].values.tolist():
        own = projection.sel(series=name)
        own = own.isel(time=own["expected"].notnull().values.any(axis=0))
        result[name] = own.assign_attrs(
            {key: own[key].item() for key in ("observe", "period")},
            fitted_periods=int((own["time"] <= end).sum()),
        )
    return result
