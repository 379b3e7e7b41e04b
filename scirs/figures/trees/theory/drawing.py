"""The figure and its caption."""

import xarray as xr
from matplotlib.figure import Figure

from scirs.figures.trees.drawing import CIRCLES, setting
from scirs.plots.style import (
    entry,
    key,
    panels,
)


def draw(data: xr.Dataset) -> Figure:
    titles = ["susceptible", "infectious", "gap in susceptible"]
    figure, (susceptible, infectious, residual) = panels(titles, 3, 2.7, sharex=True)
    for index, degree in enumerate(data.degree.values):
        colour, one = f"C{index}", data.sel(degree=degree)
        for axes, name in ((susceptible, "susceptible"), (infectious, "infectious")):
            curve = one.sel(compartment=name)
            label = f"degree {degree}" if axes is susceptible else None
            axes.plot(curve.time, curve.theory, color=colour, label=label)
            axes.plot(curve.time, curve.simulated, color=colour, **CIRCLES)
            axes.set(xlabel="time", ylabel=f"{name} fraction")
        curve = one.sel(compartment="susceptible")
        band = 2 * curve.standard_error
        residual.fill_between(curve.time, -band, band, color=colour, alpha=0.15, linewidth=0)
        residual.plot(curve.time, curve.simulated - curve.theory, color=colour, linewidth=1)
    residual.set(xlabel="time", ylabel="simulation − theory")
    residual.ticklabel_format(axis="y", style="plain")
    keys = [
        entry("tree theory"),
        entry("simulation", **CIRCLES),
    ]
    key(figure, susceptible.get_legend_handles_labels()[0] + keys, 6)
    return figure


def caption(data: xr.Dataset) -> str:
    curves = data.sel(compartment="susceptible")
    gap = abs(curves.simulated - curves.theory)
    worst = gap.argmax(...)
    error = float(curves.standard_error[worst])
    scale = f", or {float(gap.max()) / error:.1f} standard errors" if error else ""
    return (
        "(a, b) The exact solution on an infinite homogeneous tree (lines) against the mean of "
        f"{data.realizations} simulations on a random regular graph of {data.vertices:,} vertices "
        "(circles). Such a graph looks like a tree around most vertices, and has no leaves. "
        f"Each neighbour is infected at the rate {data.infection_rate:g}; {setting(data)}. "
        "(c) The difference in the susceptible fraction, with bands of two standard "
        f"errors. It is largest for degree {int(curves.degree[worst['degree']])}: "
        f"{gap.max():.2g}{scale}."
    )
