"""The figure and its caption."""

import math
from typing import Literal

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from scirs.plots.style import RED, entry, letters, new_figure, title


def draw(data: xr.Dataset) -> Figure:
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
        axes.plot(late["infectious"], late["susceptible"], color=RED)
        axes.plot(orbit["endemic_infectious"], orbit["endemic_susceptible"], "k+", markersize=4)
        title(axes, index + 1, f"R₀ = {orbit['R0']:g}")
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
        handles.append(entry(f"$f_{number} = 0$", colour, linestyle=style))
    label = f"$R_0$ = {data['hopf_R0']:.3f}"
    handles += axes.plot(data["hopf_control"], data["hopf_frequency"], "o", color=RED, label=label)
    axes.set(xlabel="control $r_0 = J_e R_0$", ylabel=r"frequency $\omega\,\langle t_I\rangle$")
    axes.legend(handles=handles, loc="lower right")
    title(axes, 0, "Hopf point")


def caption(data: xr.Dataset) -> str:
    R0, real = data["R0"].values, data["eigenvalue_real"].values
    verdicts = [
        f"{verdict} at R0 = {', '.join(f'{value:g}' for value in R0[chosen])}"
        for verdict, chosen in (("stable", real < 0), ("unstable", real > 0))
        if chosen.any()
    ]
    return (
        "(a) The real and the imaginary part of the characteristic equation, Eq. (40), vanish on "
        f"these lines. They cross at r0 = {data['hopf_control']:.4g} and ω = "
        f"{data['hopf_frequency']:.4g}, which is R0 = {data['hopf_R0']:.5g}. "
        f"{letters(1, len(R0))} The full equations, from a share of carriers of "
        f"{data.attrs['carriers']:g} to time "
        f"{data['time'][-1]:,.0f} (grey), with the end of the orbit in red and the endemic "
        "state as a cross."
    ) + f" By its leading eigenvalue that state is {', and '.join(verdicts)}." * bool(verdicts)
