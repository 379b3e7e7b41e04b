"""A scenario's curves over time, with the stays that its walkers drew."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.markers import CARETLEFTBASE
from matplotlib.patches import Patch
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from scirs.analysis.shapes import compartments
from scirs.analysis.validation import STATE
from scirs.figures.results import ScenarioResults
from scirs.figures.scenarios import chance
from scirs.figures.scenarios.layout import Part, is_sharp, parts, stay_range
from scirs.figures.scenarios.lines import Mean, quantiles
from scirs.model.disease import STAYS
from scirs.model.results import COMPARTMENTS
from scirs.plots.schedules import shade
from scirs.plots.style import (
    COLOURS,
    GREY,
    RED,
    count_people,
    entry,
    key,
    new_figure,
    text_width,
    title,
)

_STAY_COLOURS = dict(zip(STAYS, (COLOURS[name] for name in COMPARTMENTS[1:]), strict=True))
_MOST_BARS, _BAND_POINTS = 80, 500
_CASES = ("incubating", "infectious", "dead")
_HEIGHTS = {"cases": 2.2, "everyone": 2.5, "chance": 1.9, "details": 1.45}


def draw(shown: list[ScenarioResults], stays: str) -> Figure:
    layout, narrow = parts(shown, stays), text_width() < 5
    across = 2 if narrow else 4
    heights = []
    for part in layout:
        heights += [_HEIGHTS[row] * (0.8 if narrow else 1) for row in part.curves]
        heights += [_HEIGHTS["chance"]] * bool(part.chance)
        heights += [_HEIGHTS["details"]] * -(-(len(part.details) - len(part.chance)) // across)
    figure = new_figure(sum(heights) + 0.5)
    grid = figure.add_gridspec(len(heights), height_ratios=heights)
    cells, nested = (grid[row] for row in range(len(heights))), any(p.details for p in layout)
    keys: dict[Any, Any] = {}
    for part in layout:
        scenario = part.scenario
        for index, row in enumerate(part.curves):
            # A nested grid's height includes its labels, so either all rows are nested or none.
            axes = figure.add_subplot(next(cells).subgridspec(1, 1)[0] if nested else next(cells))
            keys |= {k.get_label(): k for k in _curves(axes, scenario, part.mean, row == "cases")}
            text = "everyone" if index else scenario.title + ": the cases" * (row == "cases")
            if len(heights) == 1:
                axes.set_title(text, parse_math=False)
            else:
                title(axes, part.first + index, text)
        small: list[Axes] = []
        while (left := len(part.details) - len(small)) > 0:
            count = len(part.chance) if part.chance and not small else min(left, across)
            small += list(next(cells).subgridspec(1, count).subplots(squeeze=False)[0])
        _details(small, part)
    if handles := [*(keys.pop(name) for name in COLOURS if name in keys), *keys.values()]:
        key(figure, handles)
    return figure


def _curves(axes: Axes, scenario: ScenarioResults, mean: Mean | None, cases: bool) -> list[Any]:
    """Draw the lines, and give their keys."""
    solution, scale = scenario.solution, scenario.population or 1
    drawn: list[Any] = [(mean and mean.curves, {"lw": 1}), (solution, {"ls": "--"} if mean else {})]
    keys: list[Any] = []
    for data, style in drawn:
        for name in compartments(data) if data is not None else ():
            if name in _CASES or not cases:
                dots = {"marker": "o", "ms": 2.5} if data.sizes["time"] < 25 else {}
                values = scale * data[name].values
                axes.plot(data["time"].values, values, color=COLOURS[name], **style | dots)
                keys.append(entry(name, COLOURS[name], lw=2))
    axes.margins(x=0)
    start, end = axes.get_xlim()
    if mean is not None:
        keys += _spread(axes, scenario, mean, _CASES if cases else tuple(COLOURS))
        if solution is not None:
            keys.append(entry("equations", ls="--"))
    keys += shade(axes, scenario.schedules, start, end)
    top = 1.06 * (axes.dataLim.y1 if cases else scale if scenario.schedules else 0.955 * scale)
    axes.set(xlim=(start, end), ylim=(0, top))
    if scenario.population:
        axes.set(xlabel="day", ylabel="people")
        count_people(axes.yaxis)
    else:
        axes.set_xlabel("time (steps)" if scenario.has_walkers else "time")
        axes.set_ylabel("fraction of the population")
    return keys


def _spread(axes: Axes, scenario: ScenarioResults, mean: Mean, names: Sequence[str]) -> list[Any]:
    """The bands and levels that go with a mean, and their keys."""
    ensemble, scale = scenario.ensemble, scenario.population or 1
    kind = "large " * (mean.of == "large")
    label = f"mean of {mean.runs:,} {kind}runs" if mean.runs > 1 else f"one {kind}run"
    keys: list[Any] = [entry(label, lw=1)]
    time = ensemble["time"].values
    if scenario.has_outbreaks and names == _CASES and ensemble.sizes["sample"] > 1:
        single: dict[str, Any] = {"lw": 0.4, "alpha": 0.35}
        axes.plot(time, scale * ensemble["sample_infectious"].T, color=RED, zorder=1, **single)
        keys.append(entry(f"{ensemble.sizes['sample']} single runs", RED, **single))
    starts = np.unique(np.linspace(0, len(time) - 1, _BAND_POINTS).astype(int))
    for name in (name for name in mean.shaded if name in names):
        low, high = scale * quantiles(ensemble, name, mean.band)
        edges = np.minimum.reduceat(low, starts), np.maximum.reduceat(high, starts)
        axes.fill_between(time[starts], *edges, color=COLOURS[name], alpha=0.16, lw=0)
        label = f"middle {mean.band[1] - mean.band[0]:.0%} of all runs"
        keys.append(Patch(color=GREY, alpha=0.25, lw=0, label=label))
    if mean.levels is None:
        return keys
    span = (time[0] if mean.group else ensemble.attrs["burn_in"], time[-1])
    for name, level in zip(ensemble["compartment"].values, mean.levels, strict=True):
        if name in names:
            axes.plot(span, [scale * level] * 2, color=COLOURS[name], lw=0.8, ls="-.")
    label = "their average, Eq. (47)" if mean.group else "stationary average"
    keys.append(entry(label, lw=0.8, ls="-."))
    for name, symbol in zip(COMPARTMENTS, STATE, strict=True):
        if printed := (scenario.published or {}).get(symbol):
            mark: dict[str, Any] = {"marker": CARETLEFTBASE, "ms": 5, "ls": "none"}
            edge = time[-1] + 0.012 * (time[-1] - time[0])
            axes.plot(edge, scale * float(printed), color=COLOURS[name], clip_on=False, **mark)
            keys.append(entry("printed", **mark))
    return keys


def _details(small: list[Axes], part: Part) -> None:
    places = list(zip(small, part.details, strict=True))
    for (axes, index), panel in zip(places, part.chance, strict=False):
        chance.draw(axes, part.scenario, panel)
        title(axes, index, panel)
    for (axes, index), names in zip(places[len(part.chance) :], [*part.stays, []], strict=False):
        if names:
            _stays(axes, part.scenario.ensemble, names)
        else:
            _spectrum(axes, part.scenario.ensemble)
        title(axes, index, "stays" if len(names) > 1 else "".join(names) or "spectrum")


def _stays(axes: Axes, ensemble: xr.Dataset, names: Sequence[str]) -> None:
    ends = []
    for name in names:
        counts, colour = ensemble["stay_count"].sel(stay=name).values, _STAY_COLOURS[name]
        shown = stay_range(ensemble, name)
        if is_sharp(ensemble, name):
            at = np.average(np.arange(len(counts) - 1), weights=counts[:-1])
            style: dict[str, Any] = {"marker": "^", "markevery": [1], "lw": 1.6}
            axes.axvline(at, 0, 0.9, color=colour, label=name, **style)
            ends += [0, (2 if len(names) == 1 else 1.1) * at]
            continue
        width = -(-len(shown) // _MOST_BARS)
        edges = np.append(np.arange(shown.start, shown.stop, width), shown.stop)
        both = np.array(
            [counts / max(counts.sum(), 1), ensemble["stay_probability"].sel(stay=name)]
        )
        drawn, exact = np.add.reduceat(both[:, : shown.stop], edges[:-1], axis=1) / np.diff(edges)
        axes.stairs(drawn, edges - 0.5, fill=True, color=colour, alpha=0.7, label=name)
        axes.stairs(exact, edges - 0.5, color="black", lw=0.6)
        ends += [max(shown.start - 3.5, -0.5), shown.stop + 2.5]
    axes.set(xlabel="stay (steps)", ylabel="density", xlim=(min(ends), max(ends)))
    axes.xaxis.set_major_locator(
        MaxNLocator(4 if len(names) == 1 else "auto", integer=True, steps=[1, 2, 5, 10])
    )
    axes.yaxis.set_major_locator(MaxNLocator(3) if axes.patches else NullLocator())
    if len(names) > 1:
        axes.legend(loc="upper right", labelspacing=0.2, borderaxespad=0)


def _spectrum(axes: Axes, ensemble: xr.Dataset) -> None:
    peak = 1 / float(ensemble["oscillation_period"])
    near = ensemble["spectrum"].sel(frequency=slice(peak / 8, 4 * peak))
    axes.semilogy(near["frequency"], near, color=COLOURS["infectious"], lw=1)
    axes.axvline(peak, color=GREY, lw=0.6, ls=":")
    axes.set(xlabel="cycles per step", ylabel="power")
    axes.xaxis.set_major_locator(MaxNLocator(2))
    axes.yaxis.set_major_locator(LogLocator(numticks=3))
    axes.minorticks_off()
