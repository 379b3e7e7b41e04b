"""`summarize`: when the peak comes, how high it is, and how many are infected and die."""

import json
from typing import Any

import numpy as np
import xarray as xr

from scirs.model.errors import flag, positive, warn
from scirs.model.results import variable_attrs

LONG_NAMES = {
    "peak_time": "time at which the most are infectious",
    "peak_infectious": "most infectious at one time",
    "peak_incidence": "most infections per unit of time",
    "infections": "infections, without the initial cases and with reinfections",
    "deaths": "deaths of the disease",
}
#: The relative error of infections that are added up from the incidence, above which it is told.
_ROUGH = 1e-3


def summarize(result: xr.Dataset, *, by_group: bool = False) -> xr.Dataset:
    """The peak and the totals of a result of `integrate`, `simulate` or `simulate_outbreaks`.

    Returns:
        `peak_infectious` and `peak_incidence`, the largest values at the result's times;
        `peak_time`, when `peak_infectious` is first reached; and `infections` and `deaths`, the
        totals at the last time. `infections` leaves out the initial cases and counts reinfections.
        An outcome adds its total as `NAME`, and with a stay `peak_in_NAME`.
        For runs each is given for every `realization`. They count people if the result has the
        attribute `population`. Otherwise walkers count themselves, and equations give fractions.
        They are of all groups together, or with `by_group` over `group`.
    """
    _check(result, flag("by_group", by_group))
    if not by_group:
        result = everyone(result)
    walkers = result.attrs.get("walkers")
    people = result.attrs.get("population", walkers)
    scale: Any = 1.0 if people is None else positive("the result's population", people)
    if by_group:
        scale = result["group_size"]

    def curve(name: str) -> xr.DataArray:
        # A study's batches store counts of walkers.
        counted = result[name].dtype.kind in "iu"
        return result[name] / result.attrs["walkers"] if counted else result[name]

    def last(name: str) -> xr.DataArray:
        return curve(f"cumulative_{name}").isel(time=-1, drop=True)

    infectious, incidence = curve("infectious"), curve("incidence")
    if people is not None and (infectious > 1 + 1e-6).any():
        raise ValueError(
            f"infectious must be a fraction, but reaches {float(infectious.max()):.4g}; give "
            "summarize the result as it came, as it multiplies by the population itself"
        )
    if "cumulative_infections" in result:
        infections = last("infections")
    else:
        infections = _sum_of_steps(incidence) if walkers else _integral(incidence)
    shares = {
        "peak_infectious": infectious.max("time"),
        "peak_incidence": incidence.max("time"),
        "infections": infections,
        "deaths": last("deaths") if "cumulative_deaths" in result else xr.zeros_like(infections),
    }
    texts = dict(LONG_NAMES)
    for name in outcomes_of(result):
        shares[name], texts[name] = last(name), f"entries into {name}"
        if f"in_{name}" in result:
            shares[f"peak_in_{name}"] = curve(f"in_{name}").max("time")
            texts[f"peak_in_{name}"] = f"most in {name} at one time"
    summary = xr.Dataset({"peak_time": infectious.idxmax("time")})
    runs = walkers == people if walkers else "extinction_time" in result
    for name, share in shares.items():
        count = share * scale
        whole = runs and bool((abs(count - count.round()) <= 1e-12 * count).all())
        summary[name] = count.round() if whole else count
    unit = "1" if people is None else "people" if "population" in result.attrs else "walkers"
    for name, text in texts.items():
        summary[name].attrs = {"long_name": text, "units": "1" if name == "peak_time" else unit}
    title = f"Summary of {result.attrs.get('title', 'a result')}"
    return summary.assign_attrs(result.attrs | {"title": title})


def outcomes_of(result: xr.Dataset) -> list[str]:
    """The names of the outcomes that a result holds."""
    named = json.loads(result.attrs.get("outcomes", "{}"))
    return [name for name in named if f"cumulative_{name}" in result]


def counted_groups(result: xr.Dataset) -> xr.Dataset:
    """A study's result may list the groups that are `counted`, as mosquitoes are not."""
    if "counted" in result.attrs and "group" in result.dims:
        return result.isel(group=np.isin(result["group"], json.loads(result.attrs["counted"])))
    return result


def everyone(result: xr.Dataset) -> xr.Dataset:
    """The fractions of all the counted groups together, whose people are its `population`."""
    if "group_size" not in result.coords:
        return result
    result = counted_groups(result)
    sizes = result["group_size"].reset_coords(drop=True)
    people = float(sizes.sum())
    together = result.drop_vars(["group", "group_size"], errors="ignore")
    for name, values in together.data_vars.items():
        if "group" in values.dims:
            together[name] = xr.dot(values, sizes.drop_vars("group") / people, dim="group")
            together[name].attrs = variable_attrs(str(name))
    return together.assign_attrs(population=people)


def group_curves(ensemble: xr.Dataset) -> xr.Dataset:
    """An ensemble's means by group, under the names that the equations' curves have."""
    names = [str(name) for name, each in ensemble.items() if each.dims == ("time", "group")]
    return ensemble[names].rename({name: name.removeprefix("group_") for name in names})


def _check(result: object, by_group: bool) -> None:
    if not isinstance(result, xr.Dataset):
        raise TypeError(
            f"summarize takes the result of integrate or simulate, not a {type(result).__name__}; "
            "open a stored one with xarray.load_dataset"
        )
    for name in ("infectious", "incidence"):
        if name not in result or not result[name].sizes.get("time"):
            raise ValueError(
                f"summarize takes the result of integrate or simulate, but this has no {name} "
                "over time"
            )
    if "quantile" in result.infectious.dims and "draw" in result.dims:
        raise ValueError(
            "a quantile's curve is that of no draw, so its peak misleads; the result of vary "
            "already has each draw's summaries, such as peak_infectious and infections"
        )
    if by_group and "group_size" not in result.coords:
        raise ValueError("by_group needs a result with groups, whose population was scirs.Groups")
    if "group" in result.incidence.dims and "group_size" not in result.coords:
        raise ValueError("this result has lost the coordinate group_size, which weighs its groups")
    counted = "realization" in result.coords and "extinction_time" not in result
    counted |= result.incidence.dtype.kind in "iu"
    if counted and "walkers" not in result.attrs:
        raise ValueError("these runs have lost the attribute walkers, which says how many walk")
    if "infectious_sd" in result:
        warn(
            "this is the mean of an ensemble, whose peak is lower than the runs' own peaks; "
            "for those, summarize the runs"
        )


def _sum_of_steps(incidence: xr.DataArray) -> xr.DataArray:
    times = incidence.time.to_numpy()
    if times[0] > 1 or (np.diff(times) != 1).any():
        warn("these runs lack some of their steps, and infections leaves those out")
    return incidence.sum("time", dtype=float)


def _integral(incidence: xr.DataArray) -> xr.DataArray:
    """An older result has no running total, so the incidence is added up between its times."""
    from scipy.integrate import simpson

    times = incidence.time.to_numpy()
    total = xr.apply_ufunc(lambda y: simpson(y, x=times), incidence, input_core_dims=[["time"]])
    rough = incidence.integrate("time")
    if times[0] > 0 or times.size < 3 or (abs(total - rough) > _ROUGH * rough).any():
        warn(
            "this result has no cumulative_infections, and too few times to add up its incidence "
            f"within {_ROUGH:.1%}, so infections is rough: integrate again"
        )
        return rough
    return total
