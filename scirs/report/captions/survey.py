"""The caption of the map of the prediction's error."""

import numpy as np
import xarray as xr


def prediction_error(data: xr.Dataset) -> str:
    last, count = data.isel(sample=-1), data.sizes["scenario"]
    unwarned, endemic = last["doubt"].values == 0, last["endemic"].values
    doubts = zip(
        last["doubt"].attrs["flag_meanings"].split(),
        np.bincount(last["doubt"].values),
        strict=False,
    )
    reasons = ", ".join(f"{number} of {name}" for name, number in list(doubts)[1:] if number)
    missed = (unwarned & ~endemic & (last["predicted"].sel(theory="clusters").values < 1)).sum()
    sentences = [
        f"The error of the predicted Se against simulation, in {count} random scenarios where "
        "plain mean field expects an epidemic. The prediction is the pair approximation with the "
        "clustering of cases added. (a) The error against the simulated Se, cut off at the edge. "
        "(b) Its distribution"
        + (", dotted for the earlier sample." if data.sizes["sample"] > 1 else ".")
        + " (c, d) The error over density and P.",
        f"The prediction warned in {1 - unwarned.mean():.0%} of the scenarios"
        + (f" ({reasons})." if reasons else "."),
        _accuracy(last, "unwarned", "without a warning"),
        f"In {(~endemic).sum()} scenarios fewer than two of {data.attrs['realizations']} runs "
        f"survived, which counts as Se = 1. Of these, {(unwarned & ~endemic).sum()} had no "
        f"warning, and in {missed} of those an endemic state was predicted.",
        _accuracy(last, "unwarned_endemic", "that had no warning and stayed endemic"),
        _accuracy(last, "endemic", "that stayed endemic, with a warning or without"),
        f"The simulated Se has a standard error above {data.attrs['noisy']:.0%} in "
        f"{int(last['noisy'].sum())} scenarios, which are kept.",
    ]
    return " ".join(sentences)


def _accuracy(sample: xr.Dataset, group: str, which: str) -> str:
    part = sample.sel(group=group)
    members = int(part["members"])
    if members == 0:
        return f"There is no scenario {which}."

    def figures(theory: str) -> str:
        one = part.sel(theory=theory)
        return f"{int(one['right']) / members:.1%} (median error {float(one['median_error']):.1%})"

    return (
        f"Of the {members} scenarios {which}, the prediction is within "
        f"{sample.attrs['tolerance']:.0%} in {figures('clusters')}, pairs alone in "
        f"{figures('pairs')}, and mean field in {figures('mean_field')}."
    )
