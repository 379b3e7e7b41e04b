"""Draw the bands and the sensitivities, and say both in words."""

import json
import textwrap
from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.patches import Patch

from scirs.figures.fit.words import meaning
from scirs.figures.results import Lead, ScenarioResults
from scirs.figures.words import WITH_INTERVAL, with_interval
from scirs.plots import style

_BANDS = {"95% of the draws": (0.025, 0.975, 0.2), "half of the draws": (0.25, 0.75, 0.45)}
_CURVES = {
    "incidence": "New infections",
    **{name: name.capitalize() for name in style.COLOURS if name != "dead"},
    "cumulative_infections": "Infections so far",
    "cumulative_deaths": "Deaths so far",
    "reproduction_number": "Reproduction",
}
_SUMMARIES = {
    "infections": "infections",
    "deaths": "deaths",
    "peak_infectious": "infectious at the peak",
    "peak_time": "time of the peak",
}
#: An input leads only by so many standard errors of the indices.
_CLEAR = 2


def _outcomes(data: xr.Dataset) -> dict[str, str]:
    return {name: name.replace("_", " ") for name in json.loads(data.attrs.get("outcomes", "{}"))}


def _curves(data: xr.Dataset) -> dict[str, str]:
    curves = dict(_CURVES)
    for name, words in _outcomes(data).items():
        curves |= {f"cumulative_{name}": f"Into {words} so far", f"in_{name}": f"In {words}"}
    return {k: words for k, words in curves.items() if k in data and np.isfinite(data[k]).all()}


def _summaries(data: xr.Dataset) -> dict[str, str]:
    """Those that the draws change."""
    found = dict(_SUMMARIES)
    for name, words in _outcomes(data).items():
        found |= {name: f"entries into {words}", f"peak_in_{name}": f"in {words} at the peak"}
    varies = data["sensitivity"].notnull().all("input")
    return {k: words for k, words in found.items() if k in data and varies.sel(summary=k)}


def _input(data: xr.Dataset, name: str) -> str:
    words = "R0" if name == "R0" else meaning(name, data)[0]
    return words.replace("as of time", "from day") if "population" in data.attrs else words


def draw(scenarios: list[ScenarioResults]) -> Figure:
    data = scenarios[0].data["uncertain"]
    curves, people = _curves(data), data.attrs.get("population")
    rows, inputs = -(-len(curves) // 3), data.sizes["input"]
    ranked = inputs > 1 and bool(_summaries(data))
    heights = [1.7 * rows + 0.4, *[0.9 + 0.36 * inputs] * ranked]
    figure = style.new_figure(sum(heights))
    parts = figure.add_gridspec(len(heights), 1, height_ratios=heights)
    top = figure.add_subfigure(parts[0])
    grid = top.add_gridspec(rows, 3)
    for index, (name, words) in enumerate(curves.items()):
        axes, ratio = top.add_subplot(grid[divmod(index, 3)]), name == "reproduction_number"
        _bands(axes, data[name] * (1 if ratio else people or 1), style.COLOURS.get(name, "#444444"))
        style.title(axes, index, words)
        unit = "cases per case" if ratio else "people" if people else "fraction"
        pace = (" a day" if people else " per unit of time") * (name == "incidence")
        axes.set(xlabel="day" if people else "time", ylabel=unit + pace)
        if people and not ratio:
            style.count_people(axes.yaxis)
    patches = [Patch(color=style.GREY, alpha=band[2], label=k, lw=0) for k, band in _BANDS.items()]
    style.key(figure, [style.entry("median"), *patches[::-1]])
    if ranked:
        _sensitivities(figure.add_subfigure(parts[1]), data, len(curves))
    return figure


def _bands(axes: Axes, curve: xr.DataArray, colour: str) -> None:
    for low, high, alpha in _BANDS.values():
        ends = curve.sel(quantile=[low, high]).values
        axes.fill_between(curve["time"], *ends, color=colour, alpha=alpha, lw=0)
    axes.plot(curve["time"], curve.sel(quantile=0.5), color=colour)
    axes.set_ylim(bottom=0)


def _sensitivities(part: SubFigure, data: xr.Dataset, first: int) -> None:
    # A row has room for four: the totals and the beds come before the peak.
    summaries = _summaries(data)
    shown = sorted(summaries, key=lambda name: name in ("peak_infectious", "peak_time"))[:4]
    names = data["input"].values[np.argsort(data["sensitivity"].sel(summary=shown[0]).values)]
    row = part.subplots(1, len(shown), sharey=True, squeeze=False)[0]
    for index, (axes, summary) in enumerate(zip(row, shown, strict=True)):
        share = 100 * data[["sensitivity", "sensitivity_error"]].sel(summary=summary, input=names)
        places, error = np.arange(names.size), share["sensitivity_error"]
        axes.barh(places, share["sensitivity"], xerr=error, color=style.COLOURS["susceptible"])
        style.title(axes, first + index, textwrap.fill(summaries[summary].capitalize(), 14))
        axes.set(xlim=(0, max(105, axes.get_xlim()[1])), xlabel="% of the variance")
    labels = [textwrap.fill(_input(data, name).removeprefix("the "), 26) for name in names]
    row[0].set_yticks(np.arange(names.size), labels, parse_math=False)


def _spread(data: xr.Dataset, name: str) -> str:
    values, what = data[name].quantile(WITH_INTERVAL).values, name.removesuffix("_averted")
    if "population" in data.attrs:
        return f"{with_interval(*values.round())} {what}"
    return f"{with_interval(*100 * values)} {what} per 100 people"


def _distribution(data: xr.Dataset, name: str) -> str:
    middle, low, high = data[name].quantile(WITH_INTERVAL).values
    return f"{_input(data, name)}, {with_interval(middle, low, high, meaning(name, data)[1])}"


def _causes(data: xr.Dataset) -> Iterator[str]:
    """Which input matters most for the totals, or else for the peak."""
    summaries = _summaries(data)
    if not summaries:
        yield "The uncertain inputs change neither the peak nor the totals."
    totals = [name for name in ("infections", "deaths") if name in summaries]
    for name in totals or [*summaries][:1]:
        own = data.sel(summary=name).sortby("sensitivity", ascending=False)
        index, error = own["sensitivity"].values, own["sensitivity_error"].values
        first, *others = (_input(data, each) for each in own["input"].values)
        if not others:
            yield f"The only uncertain input is {first}."
            return
        if index[0] - index[1] < _CLEAR * np.hypot(*error[:2]):
            yield f"For the {summaries[name]}, {first} and {others[0]} matter most, about equally."
        else:
            yield (
                f"For the {summaries[name]}, {first} matters most: it has a part in "
                f"{min(index[0], 1):.0%} of their variance, and {others[0]} in {index[1]:.0%}."
            )


def _answer(scenario: ScenarioResults) -> list[str]:
    data = scenario.data["uncertain"]
    totals = ["infections", *["deaths"] * ("cumulative_deaths" in data)]
    end = scenario.when(data["time"][-1])
    counts = " and ".join(_spread(data, name) for name in totals)
    answer = [f"{scenario.title}: over its uncertain inputs, {counts} by {end}."]
    if "ensemble" in scenario.files:
        answer[0] += " That is in the equations: the runs take the numbers as given."
    if "infections_averted" in data:
        counts = " and ".join(_spread(data, f"{name}_averted") for name in totals)
        answer.append(f"Against “{scenario.based_on}” with the same inputs, it averts {counts}.")
    return [*answer, *_causes(data)]


def caption(scenarios: list[ScenarioResults]) -> str:
    data = scenarios[0].data["uncertain"]
    inputs = "; ".join(_distribution(data, name) for name in data["input"].values)
    count = len(_curves(data))
    text = (
        f"{style.letters(0, count - 1)} The equations for {data.sizes['draw']:,} draws of these "
        f"inputs: {inputs}. The bands hold at each time, so they are no single course."
    )
    if data.sizes["input"] > 1 and (ranked := min(len(_summaries(data)), 4)):
        text += (
            f" {style.letters(count, count + ranked - 1)} The share of the variance in which each "
            "input has a part (its total Sobol index), with its standard error. Inputs that act "
            "together are each credited, so the shares may add up to more than 100%."
        )
    return " ".join([text, *_causes(data)])


def lead(scenarios: list[ScenarioResults]) -> Lead:
    scenario = scenarios[0]
    warnings = [f"{scenario.title}: {line}" for line in scenario.warnings("uncertain")]
    return Lead("How sure is the answer?", _answer(scenario), warnings=warnings)
