"""Each group's totals in each scenario, and the first scenario's course in each group."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from scirs.figures.groups.attack.lead import Toll, lead, tolls
from scirs.figures.groups.axes import MOST_NAMED, name_ticks
from scirs.figures.results import ScenarioResults
from scirs.figures.words import entries, joined, short
from scirs.plots.style import count_people, entry, key, letters, new_figure, text_width, title

__all__ = ["caption", "draw", "lead"]

_MARKS = "osD^v<>P"


def _kinds(found: list[Toll]) -> list[str]:
    kinds = dict.fromkeys(kind for toll in found for kind in toll.kinds)
    return list(kinds)[: 3 if text_width() >= 5 else 1]


def draw(shown: list[ScenarioResults]) -> Figure:
    found = tolls(shown)
    first, kinds = found[0], _kinds(found)
    names, many = first.names, len(first.names) > MOST_NAMED
    row = 0.14 + 0.025 * len(found)
    heights = [2.2 if many else 0.7 + row * len(names), 2.6 if many else 0.8 + 0.14 * len(names)]
    figure = new_figure(sum(heights) + 0.4 + 0.15 * len(found) / 3)
    cells = figure.add_gridspec(2, height_ratios=heights)
    grid = cells[0].subgridspec(1, len(kinds)).subplots(sharey=not many, squeeze=False)[0]
    for index, (axes, kind) in enumerate(zip(grid, kinds, strict=True)):
        per = 100 if kind == "infections" else 100_000
        label = f"{entries(kind)} per {per:,}"
        (_ranked if many else _dots)(axes, [per * toll.of(kind) for toll in found], label)
        title(axes, index)
    if not many:
        name_ticks(grid[0].yaxis, names)
        grid[0].set_ylim(len(names) - 0.5, -0.5)
    axes = figure.add_subplot(cells[1].subgridspec(1, 1)[0])
    _course(axes, first)
    title(axes, len(kinds), short(first.scenario.title))
    if len(found) > 1:
        looks = [{} if many else {"marker": mark, "ls": ""} for mark in _MARKS]
        titles = enumerate(short(toll.scenario.title) for toll in found)
        key(figure, [entry(text, f"C{at}", **looks[at]) for at, text in titles])
    return figure


def _dots(axes: Axes, rates: list[np.ndarray], label: str) -> None:
    places = np.arange(rates[0].size)
    shifts = (np.arange(len(rates)) - (len(rates) - 1) / 2) * 0.7 / len(rates)
    for at, (values, shift) in enumerate(zip(rates, shifts, strict=True)):
        axes.plot(values, places + shift, _MARKS[at], color=f"C{at}", ms=3.5, clip_on=False)
    for place in places[::2]:
        axes.axhspan(place - 0.5, place + 0.5, color="black", alpha=0.05, lw=0)
    axes.set(xlabel=label, xlim=(0, 1.06 * np.max(rates) or 1))
    axes.locator_params(axis="x", nbins=4)
    axes.tick_params(axis="y", length=0)
    count_people(axes.xaxis)


def _ranked(axes: Axes, rates: list[np.ndarray], label: str) -> None:
    for at, values in enumerate(rates):
        axes.plot(1 + np.arange(values.size), np.sort(values)[::-1], color=f"C{at}", lw=1.3)
    axes.set(xlabel="groups, from the hardest hit", ylabel=label, xlim=(1, rates[0].size))
    axes.set_ylim(0, 1.06 * np.max(rates) or 1)
    count_people(axes.yaxis)


def _course(axes: Axes, toll: Toll) -> None:
    infectious, names = toll.curves["infectious"].transpose("group", "time"), toll.names
    order = np.arange(len(names))
    if many := len(names) > MOST_NAMED:
        order = np.argsort(infectious.idxmax("time").values, kind="stable")
    time = toll.curves["time"].values
    edges = np.r_[time[0], (time[1:] + time[:-1]) / 2, time[-1]]
    rows = np.arange(len(names) + 1) - 0.5
    mesh = axes.pcolormesh(
        edges, rows, 100 * infectious.values[order], cmap="Reds", vmin=0, rasterized=True
    )
    axes.figure.colorbar(mesh, ax=axes, label="% infectious", pad=0.02, aspect=10)
    name_ticks(axes.yaxis, [names[at] for at in order], 10 if many else MOST_NAMED)
    axes.set(xlabel="day", ylim=(len(names) - 0.5, -0.5))


def caption(shown: list[ScenarioResults]) -> str:
    found = tolls(shown)
    first, kinds = found[0], _kinds(found)
    many, ends = len(first.names) > MOST_NAMED, {float(t.curves["time"][-1]) for t in found}
    until = first.scenario.when(min(ends)) if len(ends) == 1 else "each scenario's end"
    sentences = [
        f"{letters(0, len(kinds) - 1)} The {joined(map(entries, kinds))} up to {until}, for the "
        "size of each group. Reinfections count, and the initial cases do not.",
        f"Each scenario ranks the {len(first.names):,} groups anew." * many,
        f"{letters(len(kinds))} The share of each group that is infectious in "
        f"“{first.scenario.title}”{', sorted by the day of its peak' * many}.",
        "Simulated outbreaks show as the mean of their runs."
        * any(t.scenario.solution is None for t in found),
        "summary.csv has the totals of every group.",
    ]
    return " ".join(filter(None, sentences))
