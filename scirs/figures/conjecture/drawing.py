"""The figure and its caption."""

import math
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from scirs.figures.words import triple
from scirs.plots.style import (
    RED,
    entry,
    key,
    letters,
    new_figure,
    plain_log,
    title,
)

_COLOURS = (RED, "C0")
_LABELS = ("fatality", "turnover", "vaccination rate")
_STYLES: tuple[dict[str, Any], ...] = (
    {"color": "#AAAAAA"},
    {"color": RED},
    {"color": "black", "linestyle": "--"},
)
_VERDICTS = {
    "stop": "the conjecture holds: deaths damp waves that would last",
    "keep": "the conjecture fails: births replace the dead, and the waves go on",
    "start": "the opposite happens: deaths keep up waves that would fade",
}


def draw(data: xr.Dataset) -> Figure:
    count = data.sizes["example"]
    figure = new_figure(2.9 + 1.15 * count)
    grid = figure.add_gridspec(1 + count, 3, height_ratios=[2.6, *[1] * count])
    for change in range(3):
        axes = figure.add_subplot(grid[0, change], sharey=figure.axes[0] if change else None)
        _regions(axes, data, change)
    figure.axes[0].set_ylabel("reproduction number $R_0$")
    marks: dict[str, Any] = {"marker": "o", "markersize": 3.5, "linestyle": ""}
    handles = [
        *(entry(_stays(data, kind), _COLOURS[kind]) for kind in (0, 1)),
        entry("a nudge grows", **marks),
        entry("a nudge fades", **marks, markerfacecolor="white"),
    ]
    key(figure, handles)
    for row in range(count):
        axes, example = figure.add_subplot(grid[1 + row, :]), data.isel(example=row)
        for setting, style in zip(data["setting"].values, _STYLES, strict=True):
            curve = example["infectious"].sel(setting=setting)
            axes.plot(data["time"], curve, linewidth=0.8, label=setting, **style)
        axes.set(xlim=(0, float(data["time"][-1])), ylim=(0, None), ylabel="infectious")
        axes.tick_params(labelbottom=row == count - 1)
        stays = _stays(data, example["example_stays"])
        title(axes, 3 + row, f"{stays}, R0 = {example['example_R0']:g}")
    if count:
        figure.axes[-1].set_xlabel("time")
        figure.axes[-1].legend(loc="upper right", ncols=3)
    return figure


def _regions(axes: Axes, data: xr.Dataset, change: int) -> None:
    top, amount = data.attrs["max_R0"], data["amount"].values[change]
    for kind, colour in enumerate(_COLOURS):
        if (margin := data["margin"].values[kind, change].T).max() > 0:
            axes.contourf(amount, data["R0"], margin, [0, 1], colors=colour, alpha=0.15)
            axes.contour(amount, data["R0"], margin, [0], colors=colour)
        here = (data["check_stays"] == kind) & (data["check_change"] == change)
        x, y, growth = (data[f"check_{name}"].values[here] for name in ("amount", "R0", "growth"))
        faces = [colour if factor > 1 else "white" for factor in growth]
        axes.scatter(x, y, s=9, facecolors=faces, edgecolors=colour, linewidths=0.7, zorder=3)
    axes.set(xlim=(0, amount[-1]), yscale="log", ylim=(1, top), xlabel=_LABELS[change])
    plain_log(axes.yaxis)
    titles = [f"turnover {data.attrs['turnover']:g}", "no deaths", "no deaths or births"]
    title(axes, change, titles[change])


def _stays(data: xr.Dataset, kind: Any) -> str:
    return f"Gamma stays of shape {data.attrs['shape']:g}" if kind else "fixed stays"


def caption(data: xr.Dataset) -> str:
    parts = [
        "The paper expects deaths to turn lasting oscillations into damped ones. (a–c) The endemic "
        f"state of a disease with mean stays {triple(data.attrs['means'])} is unstable in the "
        "shaded ranges of R0. A vaccine protects for as long as an infection does.",
        *(_moves(data, change) for change in range(3)),
        _checks(data),
    ]
    if count := data.sizes["example"]:
        parts.append(
            f"Below are outbreaks with turnover {data.attrs['turnover']:g}, without deaths and "
            f"with a fatality of {data.attrs['fatality']:g}."
        )
        parts += [_verdict(data.isel(example=row), letters(3 + row)) for row in range(count)]
        left = float(data["infectious"].sel(setting="deaths, no births")[:, -1].max())
        few = f"the infectious fraction is down to {left:.2g} or less"
        few = "under one in a million is ill" if left < 1e-6 else few
        parts.append(
            f"Without births it holds, but only because the disease burns out: by the end {few}."
        )
    return " ".join(filter(None, parts))


def _moves(data: xr.Dataset, change: int) -> str:
    """What the change does to the first Hopf point of the fixed stays."""
    name, amount = _LABELS[change], data["amount"].values[change]
    onset = data["onset"].values[0, change]
    if math.isnan(onset[0]):
        return ""
    known = onset[: np.append(np.isnan(onset), True).argmax()]
    steps = np.diff(known)
    text = f"Any {name} shown removes the Hopf point of the fixed stays, R0 = {onset[0]:.3g}"
    if steps.size:
        verb = "raises" if (steps > 0).all() else "lowers" if (steps < 0).all() else "moves"
        text = (
            f"A {name} of {amount[steps.size]:.3g} {verb} the Hopf point of the fixed stays from "
            f"R0 = {onset[0]:.3g} to {known[-1]:.3g}"
        )
    if known.size < onset.size:
        text += f"; at {amount[known.size]:.3g} there is none up to R0 = {data.attrs['max_R0']:g}"
    return text + "."


def _checks(data: xr.Dataset) -> str:
    if not (count := data.sizes["check"]):
        return "There is no Hopf point at the values where trajectories would check it."
    agree = int(((data["check_growth"] > 1) == (data["check_unstable"] == 1)).sum())
    return (
        "Each dot is a trajectory from the nudged endemic state, just beside a Hopf point: "
        f"{f'all {count}' if agree == count else f'only {agree} of {count}'} grow or fade as the "
        "shading says."
    )


def _verdict(example: xr.Dataset, panel: str) -> str:
    """What the curves themselves say of the conjecture."""
    if (name := example["example"].item()) != example["example_seen"].item():
        return f"{panel} This outbreak has not settled as the endemic state's stability suggests."
    low, high = example["example_range"].values
    end = f"{high:.3g}" + " at least" * bool(high >= example["R0"][-1])
    stays = _stays(example, example["example_stays"])
    return f"{panel} With {stays} and R0 from {low:.3g} to {end}, {_VERDICTS[name]}."
