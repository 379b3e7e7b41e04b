"""The figure and its caption."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from scirs.plots.style import (
    COLOURS,
    GREY,
    panels,
)

#: The walkers part from the equations where their level is off by more than this share.
_GAP = 0.1


def draw(data: xr.Dataset) -> Figure:
    titles = ["walkers (solid) and equations (dashed)", "endemic level"]
    figure, (curves, levels) = panels(titles, 2, 3.0)
    for index, share in enumerate(data["curve_share"].values):
        part, colour = data.sel(curve_share=share), f"C{index}"
        curves.plot(part["time"], part["walkers_curve"], color=colour, label=f"f = {share:g}")
        curves.plot(part["time"], part["equations_curve"], color=colour, linestyle="--", lw=0.9)
    curves.set(xlabel="time (steps)", ylabel="infectious fraction j", xlim=(0, None))
    curves.set_ylim(0, 1.17 * curves.get_ylim()[1])
    curves.legend(loc="upper right", ncols=3, columnspacing=1.2)
    _levels(levels, data)
    return figure


def _levels(axes: Axes, data: xr.Dataset) -> None:
    red = COLOURS["infectious"]
    axes.plot(data["line_share"], data["equations_line"], "k--", lw=0.9, label="equations")
    level, error = data["walkers_level"].values, data["walkers_level_error"].values
    axes.errorbar(data["share"].values, level, error, fmt="o", color=red, label="surviving runs")
    extinct = data["share"].values[data["survivors"].values == 0]
    if len(extinct):
        axes.plot(extinct, 0 * extinct, "x", color=red, label="all runs extinct")
    threshold = float(data["threshold"])
    if threshold <= 1:
        axes.axvline(threshold, color=GREY, linestyle=":", label=f"threshold, {threshold:.3f}")
    axes.set(xlabel="confined share of cases f", ylabel="endemic infectious fraction $J_e$")
    axes.legend(loc="lower left", fontsize=7.5, handlelength=1.5, borderaxespad=0.2)


def caption(data: xr.Dataset) -> str:
    attrs = data.attrs
    threshold = float(data["threshold"])
    sentences = [
        f"A share f of the cases is confined for the last {attrs['share_of_illness']:.0%} of "
        f"their illness, at R0 = {attrs['R0']:g}, among {attrs['walkers']:,} walkers.",
        f"P = {attrs['infection_probability']:.4g} comes from the prediction of Se.",
        _calibration(data),
        f"(a) The equations, and the mean of {attrs['realizations']} runs, extinct ones included. "
        f"(b) The level from step {attrs['burn_in']:,} on, with its standard error.",
        f"In the equations the disease dies out from f = {threshold:.3f} on."
        if threshold <= 1
        else "In the equations no confined share ends the disease.",
        *_parting(data),
    ]
    return " ".join(sentences)


def _calibration(data: xr.Dataset) -> str:
    measured, error = float(data["measured_R0"]), float(data["measured_R0_error"])
    if np.isnan(measured):
        return "No run survives even without confinement."
    spread = f" ± {error:.3f}" if np.isfinite(error) else ""
    return (
        f"Without confinement the walkers then have 1/Se = {measured:.3f}{spread}, where mean "
        f"field expects {data['mean_field_R0']:.3f}."
    )


def _parting(data: xr.Dataset) -> list[str]:
    below = data.isel(share=data["equations_level"].values > 1e-12)
    shares, survivors = below["share"].values, below["survivors"].values
    gap = (below["walkers_level"] / below["equations_level"] - 1).values
    apart = np.flatnonzero(~(np.abs(gap) <= _GAP))
    if len(apart) == 0:
        return [f"At each share below the threshold, the two levels agree within {_GAP:.0%}."]
    first = apart[0]
    sentences = []
    if first > 0:
        sentences.append(f"Up to f = {shares[first - 1]:g} the two levels agree within {_GAP:.0%}.")
    if survivors[first]:
        side = "lower" if gap[first] < 0 else "higher"
        sentences.append(f"At f = {shares[first]:g} the walkers' is {abs(gap[first]):.0%} {side}.")
    if (survivors == 0).any():
        sentences.append(
            f"At f = {shares[survivors == 0][0]:g} all runs die out, though the equations persist."
        )
    if not gap[first] > 0:
        sentences.append(
            "The equations leave out two things that weigh more as cases become rare: cases "
            "cluster, and so meet fewer susceptible walkers, and a few cases can vanish by chance."
        )
    return sentences
