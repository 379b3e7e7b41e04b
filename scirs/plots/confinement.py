"""Confinement in the walkers and in the equations."""

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from scirs.plots.style import COLOURS, GREY, new_figure, styled, title


@styled
def confinement(data: xr.Dataset) -> Figure:
    figure = new_figure(3.0)
    curves, levels = figure.subplots(1, 2, width_ratios=(3, 2))
    for index, share in enumerate(data["curve_share"].values):
        part, colour = data.sel(curve_share=share), f"C{index}"
        curves.plot(part["time"], part["walkers_curve"], color=colour, label=f"f = {share:g}")
        curves.plot(part["time"], part["equations_curve"], color=colour, linestyle="--", lw=0.9)
    curves.set(xlabel="time (steps)", ylabel="infectious fraction j", xlim=(0, None))
    curves.set_ylim(0, 1.17 * curves.get_ylim()[1])
    curves.legend(loc="upper right", ncols=3, columnspacing=1.2)
    title(curves, 0, "Walkers (solid) and equations (dashed)")
    _levels(levels, data)
    title(levels, 1, "Endemic level")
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
