"""The endemic level, the stability of the healthy state, and the fractional model's slow tail."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from scirs.model.results import COMPARTMENTS
from scirs.plots.style import COLOURS, GREY, new_figure, styled, title

_ONE_PANEL = {"height": 3.1, "width": 4.4}


@styled
def endemic_curves(data: xr.Dataset) -> Figure:
    figure = new_figure(**_ONE_PANEL)
    axes = figure.subplots()
    for R0, level in zip(data["R0"].values, data["infectious"].values, strict=True):
        axes.plot(data["carriers"], level, label=f"$R_0$ = {R0:g}")
    axes.plot([0, 1], [0, 1], ":", color=GREY, linewidth=0.9, label="carriers alone")
    axes.set(xlim=(0, 1), ylim=(0, 1), xlabel="fraction of carriers $j_0$")
    axes.set_ylabel("endemic infectious fraction $J_e$")
    axes.legend(loc="lower right")
    return figure


@styled
def healthy_stability(data: xr.Dataset) -> Figure:
    figure = new_figure(**_ONE_PANEL)
    axes, exponent = figure.subplots(), data["exponent"].values
    for R0, gain, root in zip(*(data[name].values for name in ("R0", "gain", "root")), strict=True):
        (line,) = axes.plot(exponent, gain, label=f"$R_0$ = {R0:g}")
        if root > 0:
            axes.plot(root, root, "o", color=line.get_color(), zorder=3)
    axes.plot(exponent, exponent, "--", color=GREY, linewidth=0.9, label=r"$g = \tilde\mu$")
    axes.set(xlim=(0, exponent[-1]), ylim=(0, 1.25 * float(data["gain"].max()) or 1))
    axes.set_xlabel(r"exponent $\tilde\mu = \mu\,\langle t_I\rangle$")
    axes.set_ylabel(r"stability function $g(\tilde\mu, R_0)$")
    axes.legend(loc="upper left")
    return figure


@styled
def slow_tail(data: xr.Dataset) -> Figure:
    figure, time, order = new_figure(2.7), data["time"].values, data.attrs["order"]
    panels = figure.subplots(1, 3, sharex=True)
    labels = {"exponential": "exponential", "fractional": f"Mittag-Leffler, order {order:g}"}
    for index, (model, label) in enumerate(labels.items()):
        run = data.sel(model=model)
        for name in COMPARTMENTS:
            panels[index].plot(time, run[name], color=COLOURS[name], label=name)
        panels[index].set(ylim=(0, 1), ylabel="fraction of the population")
        title(panels[index], index, label)
        panels[2].plot(time, run["incidence"], label=label.split(",")[0])
    late = time > np.sqrt(time[0] * time[-1]) / 10
    power = f"$\\propto t^{{{order - 1:.3g}}}$"
    panels[2].plot(time[late], data["asymptote"][late], "--", color="k", linewidth=0.8, label=power)
    panels[2].set(yscale="log", ylabel="new infections per unit of time")
    title(panels[2], 2, "incidence")
    for axes in panels:
        axes.set(xscale="log", xlim=(time[0], time[-1]), xlabel="time")
    panels[0].legend(loc="upper right")
    panels[2].legend(loc="lower left")
    return figure
