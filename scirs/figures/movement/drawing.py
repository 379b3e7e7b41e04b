"""The figure and its caption."""

import json
import math

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from scirs.figures.scenarios import setting
from scirs.plots.style import (
    GREY,
    entry,
    key,
    panels,
)

GRAPHS = {
    "regular": "regular",
    "erdos_renyi": "Erdős–Rényi",
    "barabasi_albert": "Barabási–Albert",
    "watts_strogatz": "Watts–Strogatz",
    "geometric": "geometric",
}
#: A difference counts from this many of its standard errors on.
_CLEAR = 3


def draw(data: xr.Dataset) -> Figure:
    titles = ("on the lattice", "on graphs", "oscillation on the lattice", "oscillation on graphs")
    figure, grid = panels(titles, 2, 2.6)
    for on_graph, (upper, lower) in enumerate((grid[::2], grid[1::2])):
        part = data.isel(move=data["on_graph"].values == on_graph)
        for index in range(data.sizes["disease"]):
            _disease(upper, lower, part.isel(disease=index), index, data.sizes["disease"])
        names = [GRAPHS.get(m, m).replace("–", "–\n") for m in part.move.values]
        for axes, label in ((upper, "measured $R_0 = 1/S_e$"), (lower, "standard deviation of j")):
            axes.set_xticks(range(len(names)), names, size=7)
            axes.set(
                xlabel="kind of graph" if on_graph else "exponent of the flights", ylabel=label
            )
    for left, right in (grid[:2], grid[2:]):
        left.set_ylim(0, max(left.get_ylim()[1], right.get_ylim()[1]))
        right.sharey(left)
    marks = [(f"C{i}", "o", name) for i, name in enumerate(data["disease"].values)]
    marks += [(GREY, "_", "predicted"), (GREY, "x", "predicted, with a warning")]
    key(figure, [entry(text, c, marker=m, ms=6, ls="") for c, m, text in marks])
    return figure


def _disease(upper: Axes, lower: Axes, part: xr.Dataset, index: int, count: int) -> None:
    x = np.arange(part.sizes["move"]) + 0.14 * (index - (count - 1) / 2)
    colour, line = f"C{index}", "none" if part["on_graph"].any() else "-"
    for axes, name in ((upper, "measured_R0"), (lower, "strength")):
        values, errors = part[name].values, part[f"{name}_error"].values
        axes.errorbar(x, values, errors, color=colour, marker="o", ls=line, lw=0.8, capsize=0)
    doubted, predicted = part["doubted"].values.astype(bool), part["predicted_R0"].values
    upper.plot(x[~doubted], predicted[~doubted], "_", color=colour, ms=12)
    upper.plot(x[doubted], predicted[doubted], "x", color=colour, ms=5)


def caption(data: xr.Dataset) -> str:
    attrs = data.attrs
    sentences = [
        f"What do long jumps do to an epidemic? {attrs['walkers']:,} walkers with "
        f"P = {attrs['infection_probability']:g} move on {attrs['lattice'] ** 2:,} sites: (a, c) "
        "by local steps, by Lévy flights that reach further as their exponent falls, and by jumps "
        f"to any site; (b, d) along random graphs of mean degree {attrs['degree']}, at the same "
        f"density. Dots average the survivors of {attrs['realizations']} runs from step "
        f"{attrs['burn_in']:,} on, with standard errors. R0 is measured as 1/Se, which is its "
        "usual meaning only where the waves are weak.",
        *(
            f"With {each['label']}, t{setting.model({'disease': each['disease']})[1:]}"
            for each in json.loads(attrs["diseases"])
        ),
        *(text for name in data["disease"].values for text in _findings(data.sel(disease=name))),
        _accuracy(data),
        *(_capped(data.sel(disease=name)) for name in data["disease"].values),
    ]
    if lost := int(data["measured_R0"].isnull().sum()):
        sentences.append(f"Too few runs survived to draw {lost} of the dots.")
    return " ".join(filter(None, sentences))


def _findings(part: xr.Dataset) -> list[str]:
    name, ends = part["disease"].item(), part.sel(move=["steps", "jumps"])
    found = []
    if ends["measured_R0"].notnull().all():
        R0, strength = _change(ends, "measured_R0", ".1f"), _change(ends, "strength", ".3f")
        found.append(f"With {name}, from steps to jumps R0 {R0}, and the oscillation {strength}.")
        found += _halfway(part) if _is_clear(ends, "measured_R0") else []
    if (lost := 1 - ends["survivors"].values / part.attrs["realizations"]).any():
        found.append(f"Of its runs, {lost[0]:.0%} die out with steps and {lost[1]:.0%} with jumps.")
    graphs = part.isel(move=part["on_graph"].values).dropna("move", subset=["measured_R0"])
    if graphs.sizes["move"] > 1:
        spans = [
            _span(graphs, key, form) for key, form in (("measured_R0", ".1f"), ("strength", ".3f"))
        ]
        found.append(f"On the graphs its R0 runs {spans[0]}, and its oscillation {spans[1]}.")
    return found


def _is_clear(ends: xr.Dataset, key: str) -> bool:
    return bool(abs(np.diff(ends[key])[0]) > _CLEAR * math.hypot(*ends[f"{key}_error"].values))


def _change(ends: xr.Dataset, key: str, form: str) -> str:
    before, after = ends[key].values
    if not _is_clear(ends, key):
        return f"shows no clear change ({before:{form}} and {after:{form}})"
    return f"{'rises' if after > before else 'falls'} from {before:{form}} to {after:{form}}"


def _halfway(part: xr.Dataset) -> list[str]:
    """The shortest flights from which on at least half of the change in R0 is there."""
    lattice = part["measured_R0"].isel(move=~part["on_graph"].values)
    done = (lattice.values - lattice.values[0]) / (lattice.values[-1] - lattice.values[0]) >= 0.5
    first = np.flatnonzero(~done)[-1] + 1
    if first == len(done) - 1:
        return []
    exponent = float(lattice["move"].values[first])
    return [f"Flights of exponent {exponent:g} already bring at least half of that change in R0."]


def _span(graphs: xr.Dataset, key: str, form: str) -> str:
    ordered = graphs[key].sortby(graphs[key])
    low, high = (f"{v:{form}} ({GRAPHS[v.move.item()]})" for v in (ordered[0], ordered[-1]))
    return f"from {low} to {high}"


def _capped(part: xr.Dataset) -> str:
    """Why predictions for unlike movements coincide."""
    predicted = part["predicted_R0"].values[part["doubted"].values.astype(bool)]
    alike = predicted[np.isclose(predicted, np.median(predicted) if predicted.size else 0, 1e-4)]
    if alike.size < 3:
        return ""
    return (
        f"With {part['disease'].item()}, {alike.size} predictions are all {alike[0]:.3g}. That is "
        "the Hopf point of the theory, in whole steps: above it the theory's fluctuations grow "
        "without end, so its correction for clustering lowers R0 to just there, "
        "however people move."
    )


def _accuracy(data: xr.Dataset) -> str:
    gaps = abs(data["predicted_R0"] / data["measured_R0"] - 1).values
    doubted = data["doubted"].values.astype(bool)
    groups = {"gives no warning": gaps[~doubted], "warns": gaps[doubted]}
    clauses = [
        f"by at most {math.ceil(100 * np.nanmax(gap))}% where it {which}"
        for which, gap in groups.items()
        if np.isfinite(gap).any()
    ]
    return f"The predicted R0 is off {', and '.join(clauses)}." if clauses else ""
