"""Draw the reproduction number, and say where the counts are rising."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from scirs.figures.forecast import places
from scirs.figures.results import Lead, ScenarioResults
from scirs.figures.words import joined, likelihood, short
from scirs.plots.style import BLUE, GREY, RED, entry, key, new_figure, show_dates

#: Each verdict, from the least chance of a rise that it needs.
_VERDICTS = {"rising": 0.9, "likely rising": 0.75, "unclear": 0.25, "likely falling": 0.1}
_COLOURS = {"rising": RED, "unclear": GREY, "falling": BLUE}


def _verdicts(data: xr.Dataset) -> list[str]:
    return [
        next((word for word, least in _VERDICTS.items() if chance >= least), "falling")
        for chance in data["rising"].values
    ]


def _now(data: xr.Dataset) -> np.ndarray:
    """By place: the reproduction number's 2.5%, 50% and 97.5% at the last count."""
    if not data.sizes["date"]:
        return np.empty((0, 3))
    return data["reproduction_number"].isel(date=-1).values


def draw(scenarios: list[ScenarioResults]) -> Figure:
    data = places.drawn(places.forecast_places(scenarios))
    if data.sizes["location"] == 1:
        figure = new_figure(2.6)
        _over_time(figure.subplots(), data.isel(location=0))
        return figure
    now, words = _now(data), [word.split()[-1] for word in _verdicts(data)]
    order = np.argsort(-now[:, 1])
    halves = np.array_split(order, 2 if order.size > 12 else 1)
    figure = new_figure(1.1 + 0.16 * max(halves[0].size, 3))
    grid = figure.subplots(1, len(halves), sharex=True, squeeze=False)[0]
    for axes, half in zip(grid, halves, strict=True):
        rows, colours = np.arange(half.size), [_COLOURS[words[k]] for k in half]
        axes.hlines(rows, now[half, 0], now[half, 2], colours)
        axes.scatter(now[half, 1], rows, 12, colours)
        labels = [short(label, 28) for label in data["label"].values[half]]
        axes.set_yticks(rows, labels, parse_math=False, fontsize=7.5)
        axes.axvline(1, color=GREY, lw=0.7, ls="--")
        axes.set(ylim=(halves[0].size - 0.4, -0.6), xlabel="reproduction number")
    grid[0].set_ylabel("place")
    key(figure, [entry(f"counts {w}", c) for w, c in _COLOURS.items()])
    return figure


def _over_time(axes: Axes, place: xr.Dataset) -> None:
    low, middle, high = place["reproduction_number"].values.T
    axes.fill_between(place["date"].values, low, high, color=BLUE, alpha=0.25, lw=0)
    axes.plot(place["date"].values, middle, color=BLUE)
    axes.axhline(1, color=GREY, lw=0.7, ls="--")
    axes.set(xlabel="date", ylabel="reproduction number")
    show_dates(axes.xaxis)


def caption(scenarios: list[ScenarioResults]) -> str:
    data = places.forecast_places(scenarios)
    period = data.attrs["period"].replace("day", "week")
    when = "over the fit" if data.sizes["location"] == 1 else "at the last count"
    return (
        f"How many others one case infects {when}, with its 95% interval. Above 1 infections grow. "
        "Counts follow infections with a delay, so the two can point different ways. Counts are "
        f"called rising where the chance is at least 90% that the next {period}'s "
        "expected count is above the last one's, and likely rising from 75%; and so for falling."
        + places.only_the_largest(data)
    )


def lead(scenarios: list[ScenarioResults]) -> Lead:
    data = places.forecast_places(scenarios)
    counted, labels = data.attrs["counted"], data["label"].values.tolist()
    question = f"Are {counted} rising?"
    verdicts, chances = _verdicts(data), [likelihood(each) for each in data["rising"].values]
    numbers = [
        f"{middle:.2f} ({low:.2f} to {high:.2f})" if np.isfinite(middle) else "none"
        for low, middle, high in _now(data)
    ]
    if not labels:
        return Lead(question, [])
    if len(labels) == 1:
        text = f"The {counted} are {verdicts[0]}".replace("are unclear", "have no clear trend")
        number = numbers[0].replace("(", "(95% interval ")
        told = f"{text}: the chance of a rise is {chances[0]}. The reproduction number is {number}."
        return Lead(question, [told])
    order = places.largest(data, len(labels))
    groups = {w: [labels[k] for k in order if verdicts[k].endswith(w)] for w in _COLOURS}
    rising, unclear, falling = map(len, groups.values())
    answer = [
        f"The {counted} are rising or likely rising in {rising:,} of {len(labels):,} places, "
        f"falling or likely falling in {falling:,}, and without a clear trend in {unclear:,}."
    ]
    if 0 < rising < len(labels):
        named = groups["rising"][:5] + [f"{rising - 5:,} more"] * (rising > 5)
        answer[0] += f" Those that rise: {joined(named)}."
    rows = sorted(range(len(labels)), key=lambda k: -data["rising"].values[k])
    table = [["Place", "Trend", "Chance of a rise", "Reproduction number (95%)"]]
    table += [[labels[k], verdicts[k], chances[k], numbers[k]] for k in rows]
    return Lead(question, answer, table, folded=places.folded(table))
