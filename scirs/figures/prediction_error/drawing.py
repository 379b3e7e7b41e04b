"""The figure and its caption."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure

from scirs.plots.style import (
    GREY,
    panels,
)

_THEORIES = {
    "mean_field": ("mean field", "C2"),
    "pairs": ("pairs", "C1"),
    "clusters": ("prediction", "C0"),
}
#: The errors shown, in per cent. Larger ones are drawn at the edge.
_LIMIT = 80


def draw(data: xr.Dataset) -> Figure:
    titles = ("endemic scenarios", "scenarios without a warning", "prediction", "mean field")
    figure, (against, shares, *maps) = panels(titles, 2, 2.9)
    last = data.isel(sample=-1)
    _against_level(against, last)
    _shares(shares, data)
    for axes, theory in zip(maps, ("clusters", "mean_field"), strict=True):
        figure.colorbar(
            _map(axes, last.sel(theory=theory)), label="error of $S_e$ (%)", extend="both"
        )
    figure.legend(*maps[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


def _against_level(axes: Axes, sample: xr.Dataset) -> None:
    shown = (sample["endemic"] & (sample["simulated"] > 0)).values
    level, warned = sample["simulated"].values[shown], sample["doubt"].values[shown] > 0
    tolerance = 100 * sample.attrs["tolerance"]
    axes.axhspan(-tolerance, tolerance, color="#EEEEEE", linewidth=0)
    for theory, (label, colour) in _THEORIES.items():
        error = np.clip(100 * sample["error"].sel(theory=theory).values[shown], -_LIMIT, _LIMIT)
        axes.plot(level[~warned], error[~warned], "o", ms=2.2, color=colour, label=label)
        axes.plot(level[warned], error[warned], "^", ms=3.2, color=colour, mfc="none", mew=0.6)
    axes.plot([], [], "^", color=GREY, mfc="none", label="with a warning")
    axes.set_ylim(-_LIMIT - 6, _LIMIT + 6)
    axes.set(xscale="log", xlabel="simulated $S_e$", ylabel="error of $S_e$ (%)")
    axes.legend(loc="upper left", handletextpad=0.2, labelspacing=0.2)


def _shares(axes: Axes, data: xr.Dataset) -> None:
    for theory, (label, colour) in _THEORIES.items():
        for index in range(data.sizes["sample"]):
            part = data.sel(theory=theory).isel(sample=index)
            last = index + 1 == data.sizes["sample"]
            errors = np.sort(100 * np.abs(part["error"].values[part["doubt"].values == 0]))
            axes.step(
                np.clip(errors, 0.01, 100),
                np.linspace(0, 100, len(errors) + 1)[1:],
                where="post",
                color=colour,
                linestyle="-" if last else ":",
                label=label if last else None,
            )
    axes.axvline(100 * data.attrs["tolerance"], color=GREY, linewidth=0.5)
    axes.set(xscale="log", xlim=(0.05, 100), ylim=(0, 101))
    axes.set(xlabel="size of the error (%)", ylabel="scenarios with no larger error (%)")
    axes.legend(loc="upper left")


def _map(axes: Axes, sample: xr.Dataset) -> PathCollection:
    endemic, warned = sample["endemic"].values, sample["doubt"].values > 0
    x, y = sample["density"].values, sample["infection_probability"].values
    axes.plot(x[~endemic], y[~endemic], "x", ms=3, mew=0.6, color=GREY, label="died out")
    groups = (("^", "with a warning", endemic & warned), ("o", "no warning", endemic & ~warned))
    for marker, label, chosen in groups:
        points = axes.scatter(
            x[chosen],
            y[chosen],
            c=100 * sample["error"].values[chosen],
            s=18,
            marker=marker,
            cmap="RdBu_r",
            vmin=-50,
            vmax=50,
            edgecolors=GREY,
            linewidths=0.4,
        )
        axes.plot([], [], marker, color=GREY, mfc="none", label=label)
    axes.set(xscale="log", xlabel="density (walkers per site)", ylabel="infection probability P")
    return points


def caption(data: xr.Dataset) -> str:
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
        f"The error of the predicted Se against simulation, in {count} random scenarios"
        + (" on graphs or with Lévy flights," if data.attrs.get("movement") else "")
        + " where plain mean field expects an epidemic. The prediction is the pair approximation "
        "with the clustering of cases added. "
        "(a) The error against the simulated Se, cut off at the edge. "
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
        f"{int(last['noisy'].sum())} of the scenarios; none is dropped.",
    ]
    return " ".join(sentences)


def _accuracy(sample: xr.Dataset, group: str, which: str) -> str:
    part = sample.sel(group=group)
    members = int(part["members"])
    if members == 0:
        return f"There is no scenario {which}."

    def figures(theory: str) -> str:
        one = part.sel(theory=theory)
        return f"{int(one['right']) / members:.1%} (median error {one['median_error']:.1%})"

    return (
        f"Of the {members} scenarios {which}, the prediction is within "
        f"{sample.attrs['tolerance']:.0%} in {figures('clusters')}, pairs alone in "
        f"{figures('pairs')}, and mean field in {figures('mean_field')}."
    )
