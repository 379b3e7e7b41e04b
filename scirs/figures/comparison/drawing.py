"""The overlay of the incidence, with a chart of each scenario's measures below it."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from scirs.figures.comparison import measures
from scirs.figures.comparison.lead import lead
from scirs.figures.comparison.rows import Row, rows_of
from scirs.figures.results import ScenarioResults
from scirs.figures.scenarios.lines import quantiles
from scirs.figures.words import joined, short
from scirs.plots.schedules import kind_of, shade
from scirs.plots.style import (
    count_people,
    entry,
    key,
    letters,
    new_figure,
    title,
)

__all__ = ["caption", "draw", "lead"]

#: A measure of a scenario that holds at some time: its row, its name, and when.
Bar = tuple[Row, str, list[measures.Stretch]]
#: As many as the style has colours.
MOST_CURVES = 8
_SIZES_HEIGHT = 2.4


def _drawn(shown: list[ScenarioResults]) -> list[Row]:
    names = [scenario.name for scenario in shown[:MOST_CURVES]]
    return [row for row in rows_of(shown) if row.scenario.name in names]


def _bars(rows: list[Row]) -> list[Bar]:
    longest = {row.scenario.name: row for row in sorted(rows, key=lambda r: r.outcomes.end)}
    return [
        (row, schedule.name, found)
        for row in (longest[name] for name in dict.fromkeys(r.scenario.name for r in rows))
        for schedule in measures.schedules(row.scenario)
        if (found := measures.stretches(schedule, row.outcomes.end))
    ]


def draw(shown: list[ScenarioResults]) -> Figure:
    rows = _drawn(shown)
    bars, engines = _bars(rows), list(dict.fromkeys(row.engine for row in rows))
    colours = {scenario.name: f"C{index}" for index, scenario in enumerate(shown[:MOST_CURVES])}
    heights = [2.7 if len(engines) < 2 else 1.9] * max(len(engines), 1)
    heights += [0.05 + 0.2 * len(bars)] * bool(bars)
    height, sized = sum(heights) + 0.8 + 0.15 * len(colours) / 3, _sized(rows)
    figure = new_figure(height + _SIZES_HEIGHT * bool(sized))
    parts = [_SIZES_HEIGHT, height] if sized else [height]
    curves = figure.add_gridspec(len(parts), height_ratios=parts)
    if sized:
        _sizes(axes := figure.add_subplot(curves[0].subgridspec(1, 1)[0]), sized, colours)
        title(axes, 0, "sizes of the outbreaks")
    below = curves[-1].subgridspec(len(heights), 1, height_ratios=heights)
    grid = below.subplots(sharex=True, squeeze=False)[:, 0]
    days = all(row.scenario.population for row in rows)
    for index, (axes, engine) in enumerate(zip(grid, engines, strict=False)):
        own = [row for row in rows if row.engine == engine]
        _overlay(axes, own, colours, in_people=days)
        shade(axes, measures.strongest(own), 0, max(row.outcomes.end for row in own))
        if len(engines) > 1 or sized:
            title(axes, index + bool(sized), engine)
    if bars:
        _chart(grid[-1], bars, colours)
    grid[-1].set_xlabel("day" if days else "time")
    grid[-1].set_xlim(0, max((row.outcomes.end for row in rows), default=0) or 1)
    count_people(grid[-1].xaxis)
    key(figure, [entry(short(s.title), colours[s.name], lw=2) for s in shown[:MOST_CURVES]])
    return figure


def _sized(rows: list[Row]) -> list[Row]:
    """The rows of runs, if some of those fizzle out."""
    found = [row for row in rows if row.has_chance]
    return [] if all(row.data["run_large"].all() for row in found) else found


def _sizes(axes: Axes, rows: list[Row], colours: dict[str, str]) -> None:
    for row in rows:
        sizes = np.sort(row.outcomes.samples["infections"])
        ranks = np.unique(np.linspace(0, sizes.size - 1, 2000).astype(int))
        beyond = np.r_[1, 1 - (ranks + 1) / sizes.size]
        axes.step(np.r_[0, sizes[ranks]], beyond, colours[row.scenario.name], where="post", lw=1.4)
    axes.set(xlabel="infections", ylabel="chance of more infections", ylim=(0, 1), xlim=(0, None))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    count_people(axes.xaxis)


def _overlay(axes: Axes, rows: list[Row], colours: dict[str, str], *, in_people: bool) -> None:
    for index, row in enumerate(rows):
        time, colour = row.data["time"].values, colours[row.scenario.name]
        scale = row.outcomes.people if in_people and row.outcomes.people else 100
        if row.simulated and row.runs > 1:
            band = quantiles(row.data, "incidence", (0.025, 0.975))
            axes.fill_between(time, *scale * band, color=colour, alpha=0.14, lw=0, rasterized=True)
        if (varied := row.outcomes.varied) is not None:
            band = scale * varied["incidence"].sel(quantile=[0.025, 0.975]).values
            axes.fill_between(varied["time"], *band, color=colour, alpha=0.14, lw=0)
        # Scenarios coincide until their measures begin, so the earlier ones show behind the later.
        width = np.interp(index, [0, max(len(rows) - 1, 1)], [1.9, 1.2])
        axes.plot(time, scale * row.data["incidence"].values, color=colour, lw=width)
    axes.set_ylim(bottom=-0.01 * axes.get_ylim()[1])  # so that a line at 0 shows
    axes.set_ylabel("new infections a day" if in_people else "incidence, per 100 people")
    count_people(axes.yaxis)


def _chart(axes: Axes, bars: list[Bar], colours: dict[str, str]) -> None:
    end = max(row.outcomes.end for row, _, _ in bars)
    for index, (row, _, found) in enumerate(bars):
        spans = [(each.start, each.end - each.start) for each in found]
        colour = colours[row.scenario.name]
        axes.broken_barh(spans, (index - 0.42, 0.84), fc=(colour, 0.3), ec=colour, lw=0.6)
        for each in found:
            if each.end - each.start > 0.011 * len(each.text) * end:
                middle = (each.start + each.end) / 2
                axes.text(middle, index, each.text, ha="center", va="center_baseline", size=7)
    axes.set_yticks(range(len(bars)), [short(name, 24) for _, name, _ in bars], parse_math=False)
    axes.set_ylim(len(bars) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)


def caption(shown: list[ScenarioResults]) -> str:
    rows = _drawn(shown)
    which = f"the first {MOST_CURVES} scenarios" if len(shown) > MOST_CURVES else "each scenario"
    sized, engines = bool(_sized(rows)), list(dict.fromkeys(row.engine for row in rows))
    if sized or len(engines) > 1:
        named = joined(f"{letters(index + sized)} the {name}" for index, name in enumerate(engines))
        which += f", from {named}"
    sentences = ["(a) The share of the runs that exceed each size."] * sized
    sentences.append(f"The rate of new infections in {which}.")
    if bars := _bars(rows):
        meanings = {
            "contact": "the factor on transmission",
            "vaccination": "the rate at which the susceptible are vaccinated",
            "doses": "the doses that are given",
        }
        given = " and ".join(dict.fromkeys(meanings[kind_of(name)] for _, name, _ in bars))
        sentences.append(f"The bars show when its measures hold, in its colour, with {given}.")
        times = np.linspace(0, max(row.outcomes.end for row in rows), 1000, endpoint=False)
        for name, schedule in measures.strongest(rows).items():
            if name == "contact" and np.ptp(schedule(times)):
                sentences.append("The background is darker where some scenario has less contact.")
            elif name != "contact" and schedule(times).any():
                sentences.append("A strip at the top marks the times of vaccination.")
    if any(row.simulated and row.runs > 1 for row in rows):
        sentences.append(
            "For runs a line is the mean of all, and its band holds 95% of them. The table has the "
            "mean of each run's own peak and totals, with the 95% confidence interval of that mean."
        )
    if any(row.outcomes.varied is not None for row in rows):
        sentences.append("With uncertain inputs, a band and an interval hold 95% of their draws.")
    return " ".join([*dict.fromkeys(sentences), "summary.csv has the numbers in full."])
