"""The birth of oscillations: the Hopf point, the unstable region, and the cycle."""

import math
from typing import Literal

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from scirs.plots.style import COLOURS, GREY, new_figure, styled, title

_RED, _SHADES = COLOURS["infectious"], ["#FBE0D3", "#F4B99C"]


@styled
def hopf_portraits(data: xr.Dataset) -> Figure:
    count = data.sizes["R0"]
    rows = math.ceil(count / 3)
    figure = new_figure(max(1.75 * rows, 2.6))
    left, right = figure.subfigures(1, 2, squeeze=False, width_ratios=[1, 2])[0]
    _zero_lines(left.subplots(), data)
    panels = right.subplots(rows, min(count, 3), sharex=True, sharey=True, squeeze=False).ravel()
    for index, axes in enumerate(panels[:count]):
        orbit = data.isel(R0=index)
        late = orbit.sel(time=slice(data.attrs["late"], None))
        axes.plot(orbit["infectious"], orbit["susceptible"], color="#AAAAAA", linewidth=0.35)
        axes.plot(late["infectious"], late["susceptible"], color=_RED)
        axes.plot(orbit["endemic_infectious"], orbit["endemic_susceptible"], "k+", markersize=4)
        title(axes, index + 1, f"R₀ = {float(orbit['R0']):g}")
        axes.set(xlabel="infectious $j$", ylabel="susceptible $s$")
        axes.label_outer()
    for axes in panels[count:]:
        axes.set_visible(False)
    return figure


def _zero_lines(axes: Axes, data: xr.Dataset) -> None:
    handles = []
    styles: list[tuple[str, Literal["-", "--"]]] = [("C0", "-"), ("C1", "--")]
    for number, (colour, style) in enumerate(styles, start=1):
        grid = data["control"], data["frequency"], data[f"f{number}"]
        axes.contour(*grid, levels=[0], colors=colour, linestyles=style)
        handles.append(Line2D([], [], color=colour, linestyle=style, label=f"$f_{number} = 0$"))
    label = f"$R_0$ = {float(data['hopf_R0']):.3f}"
    handles += axes.plot(data["hopf_control"], data["hopf_frequency"], "o", color=_RED, label=label)
    axes.set(xlabel="control $r_0 = J_e R_0$", ylabel=r"frequency $\omega\,\langle t_I\rangle$")
    axes.legend(handles=handles, loc="lower right")
    title(axes, 0, "Hopf point")


@styled
def oscillation_region(data: xr.Dataset) -> Figure:
    figure, shape = new_figure(3.0), data["shape"].values
    region, period = figure.subplots(1, 2, sharex=True)
    pairs = data["unstable_pairs"].values.T
    region.contourf(shape, data["R0"], pairs, levels=[0.5, 1.5, pairs.max() + 2], colors=_SHADES)
    for axes, suffix, fixed in ((region, "", "onset"), (period, "_period", "period")):
        axes.plot(shape, data[f"onset{suffix}"], color=_RED, label="oscillation sets in")
        axes.plot(shape, data[f"end{suffix}"], color="C0", label="it is damped again")
        if np.isfinite(limit := float(data[f"fixed_{fixed}"])):
            axes.axhline(limit, color=GREY, linestyle=":", label="onset for fixed stays")
        axes.set(xscale="log", xlim=(shape[0], shape[-1]), xlabel="Gamma shape of all three stays")
    region.set(yscale="log", ylim=(1, float(data["R0"][-1])), ylabel="$R_0$")
    period.set_ylabel("period")
    for axis in (region.xaxis, region.yaxis):
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter(StrMethodFormatter("{x:g}"))
        axis.set_minor_formatter(NullFormatter())
    title(region, 0, "unstable endemic state (shaded)")
    title(period, 1, "period on the boundary")
    region.legend(loc="upper left")
    return figure


@styled
def bifurcation(data: xr.Dataset) -> Figure:
    figure, branch = new_figure(2.9), data["branch"].values
    level, period = figure.subplots(1, 2, sharex=True)
    # A Hopf point is on the branch, and belongs to both of its parts.
    real = np.where(np.isin(branch, data["hopf_R0"]), 0.0, data["eigenvalue_real"])
    for part, style, label in ((real <= 0, "-", "stable"), (real >= 0, "--", "unstable")):
        endemic = np.where(part, data["endemic"], np.nan)
        level.plot(branch, endemic, style, color="k", linewidth=1, label=f"endemic state, {label}")
    cycle = data[["lowest", "highest"]].where(np.isfinite(data["period"]))
    dots = {"color": _RED, "markersize": 2.5}
    level.plot(data["R0"], cycle["highest"], "o", **dots, label="extremes of the cycle")
    level.plot(data["R0"], cycle["lowest"], "o", **dots)
    period.plot(branch, data["linear_period"], color=GREY, linewidth=1, label="leading eigenvalue")
    period.plot(data["R0"], data["period"], "o", **dots, label="cycle")
    hopf = {"color": "k", "markerfacecolor": "w", "zorder": 3, "label": "Hopf point"}
    level.plot(data["hopf_R0"], data["endemic"].sel(branch=data["hopf_R0"]), "D", **hopf)
    period.plot(data["hopf_R0"], data["hopf_period"], "D", **hopf)
    if np.isfinite(data["period"]).any():
        period.set_ylim(0, 1.7 * float(data["period"].max()))
    level.set(xlabel="$R_0$", ylabel="infectious fraction $j$", xlim=(1, None))
    period.set(xlabel="$R_0$", ylabel="period")
    for index, (axes, text) in enumerate([(level, "amplitude"), (period, "period")]):
        title(axes, index, text)
    level.legend(loc="upper left")
    period.legend(loc="upper right")
    return figure
