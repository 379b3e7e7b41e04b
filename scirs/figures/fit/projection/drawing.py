"""Draw the projections, and say what each expects."""

import json
from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from scirs.figures.fit import words
from scirs.figures.results import Lead, ScenarioResults
from scirs.figures.words import of_draws, plural
from scirs.inference.forecasts.scoring import bands
from scirs.model.datasets import each_series
from scirs.model.results import is_occupancy
from scirs.plots.fit import draw_projections


def draw(scenarios: list[ScenarioResults]) -> Figure:
    titles = [each.title for each in scenarios]
    labels = titles if len(set(titles)) == len(titles) else [each.name for each in scenarios]
    curves = (bands(each.data["projection"]) for each in scenarios)
    return draw_projections(dict(zip(labels, curves, strict=True)))


def caption(scenarios: list[ScenarioResults]) -> str:
    first = scenarios[0].data["projection"]
    return (
        f"{first.sizes['draw']:,} draws of the fit for {scenarios[0].title}, carried beyond the "
        "last fitted count (dotted line). (a) The counts, with the observation noise. (b) The "
        "reproduction number, with its 90% band. The bands hold only what the counts leave "
        "unknown: they take the model, and the measures to come, as right."
    )


def lead(scenarios: list[ScenarioResults]) -> Lead:
    first = scenarios[0].data["projection"]
    answer: list[str] = []
    warnings: list[str] = []
    table = [["scenario", "until", "last count (95%)", "all infections (95%)"]]
    for scenario in scenarios:
        data = scenario.data["projection"]
        every = each_series(data)
        lasts = {name: of_draws(each["counts"][:, -1]) for name, each in every.items()}
        last = "\n".join(f"{name} {text}".strip() for name, text in lasts.items())
        row = (cell.replace("95% interval ", "") for cell in (last, of_draws(data["infections"])))
        table.append([scenario.title, words.period_end(-1, data), *row])
        expects = "; and ".join(_expects(name, each) for name, each in every.items())
        subject = f"for “{scenario.title}”, expect" if len(scenarios) > 1 else "expect"
        if "what_if" in data.attrs:
            subject = f"“{scenario.title}” is a what-if that contradicts the counts; it has"
        text = words.sentence(f"{subject} {expects}")
        if scenario is not scenarios[0] and data.sizes == first.sizes:
            text += f" {_difference(data, scenarios[0].title, first)}"
        # One line for each scenario, as a run ends by printing only the first few.
        answer.append(" ".join([text, *_estimates(data)]))
        warnings += (f"{scenario.name}: {line}" for line in _warnings(data))
    return Lead("What comes next?", answer, table, warnings)


def _expects(series: str, data: xr.Dataset) -> str:
    observe, fitted = data.attrs["observe"], data.attrs["fitted_periods"]
    present = is_occupancy(observe)
    own = f"people {observe.replace('_', ' ', 1)}" if present else f"reported {observe}"
    what, end = series or own, words.period_end(-1, data)
    if present or not (ahead := data.sizes["time"] - fitted):
        return f"{of_draws(data['counts'].values[:, -1])} {what} at the end, {end}"
    total = of_draws(data["counts"].values[:, fitted:].sum(axis=1))
    return f"{total} {what} in the {plural(ahead, data.attrs['period'])} up to {end}"


def _estimates(data: xr.Dataset) -> Iterator[str]:
    if data.attrs["changed"] != "[]":
        kept, replaced = (json.loads(data.attrs[f"{k}_estimates"]) for k in ("kept", "replaced"))
        yield (
            f"It keeps the estimates of {', '.join(kept) or 'nothing'}, and replaces "
            f"{', '.join(replaced) or 'none'}."
        )


def _warnings(data: xr.Dataset) -> Iterator[str]:
    yield from data.attrs["warnings"].splitlines()
    if rising := data.attrs.get("rising_at_end"):
        yield (
            f"in {rising:.0%} of the draws the most are infectious at the very end, so the peak is "
            "yet to come, and higher than summary.csv says: raise project to see it"
        )


def _difference(data: xr.Dataset, base_title: str, base: xr.Dataset) -> str:
    """The two projections share their draws, so each draw has its own difference."""
    parts = []
    for name in ("infections", "deaths"):
        more = data[name].values - base[name].values
        if np.abs(more).max() >= 0.5:
            sign = 1 if np.median(more) >= 0 else -1
            parts.append(f"{of_draws(sign * more)} {'more' if sign > 0 else 'fewer'} {name}")
    return f"That is {' and '.join(parts) or 'no more infections'} than in “{base_title}”."
