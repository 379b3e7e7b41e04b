"""For each outcome, those who enter it each day and those who are in it."""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from scirs.analysis.comparison import CUT_OFF
from scirs.analysis.shapes import highest, is_sparse
from scirs.analysis.summary import counted_groups, everyone, outcomes_of
from scirs.figures.results import Lead, ScenarioResults
from scirs.figures.words import (
    called,
    entries,
    joined,
    occupied,
    of_draws,
    share,
    short,
    total,
    ward,
)
from scirs.plots.style import count_people, entry, key, letters, panels

_MOST_OUTCOMES = 4


def _solved(shown: list[ScenarioResults]) -> Iterator[tuple[ScenarioResults, xr.Dataset]]:
    """Everyone's curves, as fractions of the scenario's population. A fit's are over `draw`."""
    for each in shown:
        if each.solution is not None:
            yield each, each.solution
        elif "projection" in each.data:
            data = everyone(each.data["projection"])
            scale = data.get("population", data.attrs["population"]) / (each.population or 1)
            names = [name for name in _curves_of(outcomes_of(data)) if name in data]
            yield each, data.assign({name: data[name] * scale for name in names})


def _curves_of(outcomes: list[str]) -> list[str]:
    return [f"{kind}_{name}" for name in outcomes for kind in ("cumulative", "in")]


def _variables(shown: list[ScenarioResults]) -> list[str]:
    names = dict.fromkeys(name for _, data in _solved(shown) for name in outcomes_of(data))
    wanted = _curves_of([*names][:_MOST_OUTCOMES])
    return [name for name in wanted if any(name in data for _, data in _solved(shown))]


def _label(variable: str, days: bool) -> str:
    kind, _, name = variable.partition("_")
    label = occupied(name) if kind == "in" else entries(name) + " a day" * days
    return label if days else f"{label}, per 100 people"


def draw(shown: list[ScenarioResults]) -> Figure:
    variables, days = _variables(shown), all(each.population for each in shown)
    figure, grid = panels([""] * max(len(variables), 1), 2, 2.8)
    for axes, variable in zip(grid, variables, strict=False):
        for index, (scenario, data) in enumerate(_solved(shown)):
            if variable in data:
                time, scale = data["time"].values, scenario.population if days else 100
                values = data[variable].values * (scale or 1)
                if variable.startswith("cumulative"):
                    time, values = (time[1:] + time[:-1]) / 2, np.diff(values) / np.diff(time)
                if "draw" in data.dims:
                    low, values, high = np.quantile(values, [0.025, 0.5, 0.975], axis=0)
                    axes.fill_between(time, low, high, color=f"C{index}", alpha=0.2, lw=0)
                axes.plot(time, values, color=f"C{index}", lw=1.4)
        axes.set(xlabel="day" if days else "time", ylabel=_label(variable, days))
        axes.margins(x=0)
        axes.set_ylim(bottom=-0.01 * axes.get_ylim()[1])
        count_people(axes.yaxis)
    if len(titles := [short(each.title) for each, _ in _solved(shown)]) > 1:
        key(figure, [entry(t, f"C{k}", lw=2) for k, t in enumerate(titles)])
    return figure


def caption(shown: list[ScenarioResults]) -> str:
    variables, days = _variables(shown), all(each.population for each in shown)
    panel = [
        f"{letters(k) * (len(variables) > 1)} {_label(name, days)}".strip()
        for k, name in enumerate(variables)
    ]
    fitted = any("draw" in data.dims for _, data in _solved(shown))
    return (
        f"From the equations: {joined(panel or ['nothing'])}. They are the demand, which no "
        "capacity limits, and they leave out the initial cases."
    ) + " For a fit, the line is the median and the band holds 95% of the draws." * fitted


def lead(shown: list[ScenarioResults]) -> Lead:
    answer = [
        f"{scenario.title}: {_sentence(scenario, data, name)}"
        for scenario, data in _solved(shown)
        for name in outcomes_of(data)
    ]
    stays = [name[3:] for name in _variables(shown) if name.startswith("in_")]
    if any("beds" in occupied(name) for name in stays):
        return Lead("How many beds are needed?", answer)
    return Lead("What follows from the illness?", answer)


def _of_a_fit(data: xr.Dataset, name: str, people: float) -> str:
    text = f"{of_draws(people * data[f'cumulative_{name}'].values[:, -1])} {entries(name)}"
    if f"in_{name}" not in data:
        return f"{text}."
    inside = people * data[f"in_{name}"].values
    rising = (inside.argmax(axis=1) == inside.shape[1] - 1).mean() > CUT_OFF
    text += f", with at most {of_draws(inside.max(axis=1))} people in {ward(name)} at one time"
    return text + " so far; the peak may be yet to come" * bool(rising) + "."


def _sentence(scenario: ScenarioResults, data: xr.Dataset, name: str) -> str:
    if "draw" in data.dims:
        return _of_a_fit(data, name, scenario.population or 1)
    people, time = scenario.population, data["time"].values
    text = total(float(data[f"cumulative_{name}"][-1]), people, entries(name))
    if f"in_{name}" not in data or not (inside := data[f"in_{name}"].values).any():
        return f"{text}."
    top, place = int(inside.argmax()), ward(name)
    size = f"{scenario.amount(inside[top])} in {place}"
    if highest(inside) == "end":
        return f"{text}, with {size} at the end, and no peak before it."
    few = f", among its {time.size} stored times" * is_sparse(data)
    text += f". The peak is {scenario.at(time[top])}{few}, with {size}"
    groups = None if scenario.by_group is None else counted_groups(scenario.by_group)
    if groups is not None and groups.sizes["group"] > 1:
        counts = (groups[f"in_{name}"].isel(time=top) * groups["group_size"]).to_series()
        if counts.max() > 0.2 * counts.sum():
            text += f", {share(counts.max() / counts.sum())} of them from {called(counts.idxmax())}"
    return f"{text}."
