"""The figures of SIR with memory on trees."""

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from scirs.model.results import SIR_COMPARTMENTS
from scirs.plots.style import COLOURS, GREY, new_figure, styled, title

_OPEN_CIRCLES = {"linestyle": "none", "marker": "o", "fillstyle": "none", "markeredgewidth": 0.7}
_EVERY = 10
_MOST_CURVES = 5


@styled
def tree_theory(data: xr.Dataset) -> Figure:
    figure = new_figure(2.7)
    susceptible, infectious, residual = figure.subplots(1, 3, sharex=True)
    for index, degree in enumerate(data.degree.values):
        colour, one = f"C{index}", data.sel(degree=degree)
        for axes, name in ((susceptible, "susceptible"), (infectious, "infectious")):
            curve = one.sel(compartment=name)
            label = f"degree {degree}" if axes is susceptible else None
            axes.plot(curve.time, curve.theory, color=colour, label=label)
            axes.plot(curve.time, curve.simulated, color=colour, markevery=_EVERY, **_OPEN_CIRCLES)
            axes.set_ylabel(f"{name} fraction")
        curve = one.sel(compartment="susceptible")
        band = 2 * curve.standard_error
        residual.fill_between(curve.time, -band, band, color=colour, alpha=0.15, linewidth=0)
        residual.plot(curve.time, curve.simulated - curve.theory, color=colour, linewidth=1)
    residual.set_ylabel("simulation − theory")
    residual.ticklabel_format(axis="y", style="plain")
    for index, (axes, text) in enumerate(
        [(susceptible, "Susceptible"), (infectious, "Infectious"), (residual, "Gap in susceptible")]
    ):
        axes.set_xlabel("time")
        title(axes, index, text)
    keys = [
        Line2D([], [], color=GREY, label="tree theory"),
        Line2D([], [], color=GREY, label="simulation", **_OPEN_CIRCLES),  # type: ignore[arg-type]
    ]
    handles = susceptible.get_legend_handles_labels()[0] + keys
    figure.legend(handles=handles, loc="outside lower center", ncols=min(len(handles), 6))
    return figure


@styled
def tree_limit(data: xr.Dataset) -> Figure:
    figure = new_figure(2.8)
    curves, gaps = figure.subplots(1, 2)
    shown = data.degree.values[:_MOST_CURVES]
    colours = colormaps["viridis"](np.linspace(0.85, 0.2, len(shown)))
    for degree, colour in zip(shown, colours, strict=True):
        curves.plot(data.time, data.tree.sel(degree=degree), color=colour, label=f"degree {degree}")
    curves.plot(data.time, data.master, "k--", label="master equation")
    curves.set(xlabel="time", ylabel="susceptible fraction", ylim=(0, 1.02))
    curves.legend()
    title(curves, 0, "More neighbours, the same total rate")

    guide = data.gap[-1] * data.degree[-1] / data.degree
    gaps.plot(data.degree, guide, color=GREY, linewidth=0.8, label="proportional to 1/degree")
    gaps.plot(data.degree, data.gap, "o", label="tree against master equation")
    gaps.set(xlabel="degree", ylabel="largest gap over time", xscale="log")
    gaps.set_yscale("log" if (data.gap > 0).all() else "linear")
    gaps.legend(loc="lower left")
    title(gaps, 1, "Convergence")
    return figure


@styled
def tree_examples(data: xr.Dataset) -> Figure:
    figure = new_figure(4.0)
    grid = figure.subplots(2, 4, sharex=True, sharey=True)
    for index, (axes, example) in enumerate(zip(grid.flat, data.example.values, strict=True)):
        case = data.sel(example=example)
        for name in SIR_COMPARTMENTS:
            axes.plot(case.time, case[name], color=COLOURS[name], label=name)
        label = "susceptible, by a second method"
        axes.plot(
            case.time, case.reference, color="k", markevery=_EVERY, label=label, **_OPEN_CIRCLES
        )
        axes.set(xlabel="time", ylabel="fraction")
        axes.label_outer()
        title(axes, index, str(example))
    handles = grid[0, 0].get_legend_handles_labels()[0]
    figure.legend(handles=handles, loc="outside lower center", ncols=4)
    return figure
