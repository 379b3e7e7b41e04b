"""A sweep's caption and its headline."""

import json
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from scirs.analysis.sweeps import matters
from scirs.figures.results import Lead, ScenarioResults
from scirs.figures.scenarios import setting
from scirs.figures.scenarios.chance import GROWING, percent
from scirs.figures.scenarios.quantities import Quantity
from scirs.figures.scenarios.sweep import (
    borders,
    drawn,
    is_map,
    label,
    quantities,
    section,
    solver,
    unit,
    with_endemic,
)
from scirs.figures.words import capital, joined, listed, plural, rounded, total
from scirs.plots.style import letters

_STYLES = {"-": "solid", ":": "dotted", "--": "dashed"}


def caption(scenario: ScenarioResults, asked: list[str] | None) -> str:
    data = scenario.data["sweep"]
    part, swept = section(data)
    held = "".join(
        f", with {label(data, name)} held at {part[name]:g}"
        for name in data.attrs["swept"].split()[2:]
    )
    title, given = capital(scenario.title), json.loads(data.attrs["scenario"])
    sentences = [
        f"{title}: a sweep over {_names(data, swept)}{held}.",
        _engines(given),
        setting.model(given),
    ]
    chosen, mapped = drawn(part, swept, asked), is_map(part, swept)
    sentences += [
        f"{letters(i) * (len(chosen) > 1)} {_panel(q)}".strip() for i, q in enumerate(chosen)
    ]
    variables = {name for quantity in chosen for name in quantity.variables}
    if not mapped and any(f"{name}_error" in part for name in variables):
        sentences.append("Error bars, where they outgrow the dots, are one standard error.")
    if any(part[name].isnull().any() for name in variables):
        sentences.append("A blank marks a point that has no such value.")
    for each in borders(part) if mapped and variables else ():
        sentences.append(f"The {_STYLES[each.style]} line, interpolated, is {each.meaning}.")
    if "measured_R0" in variables and np.isfinite(R0 := part["measured_R0"].values).sum() > 1:
        ends = dict.fromkeys(f"{end:.3g}" for end in (np.nanmin(R0), np.nanmax(R0)))
        sentences.append(f"The walkers measure R0 = {' to '.join(ends)}.")
    if "eigenvalue_real" in variables:
        real = part["eigenvalue_real"]
        sentences.append(
            f"The endemic state is unstable (Re μ > 0) at {int((real > 0).sum()):,} of the "
            f"{int(real.count()):,} points drawn with a leading eigenvalue."
        )
    return " ".join(filter(None, sentences))


def _engines(given: dict[str, Any]) -> str:
    told = []
    if walk := given.get("simulation"):
        steps = f" of {walk['steps']:,} steps" if walk["steps"] != "swept" else ""
        runs = walk["realizations"]
        runs = "runs" if runs == "swept" else plural(runs, "run")
        told.append(f"{runs}{steps} of {setting.walkers(walk)}")
    if exact := given.get("outbreaks"):
        runs = f"{exact['realizations']:,} " if exact["realizations"] != "swept" else ""
        told.append(runs + setting.outbreaks(exact) + _until(exact))
    if solved := given.get("equations"):
        told.append(setting.equations(solved) + _until(solved))
    if "sir" in given:
        told.append(setting.sir(given["sir"]))
    return f"Each point has {'; and '.join(told)}." if told else ""


def _until(engine: dict[str, Any]) -> str:
    end = engine.get("horizon", engine.get("times", [0])[-1])
    return "" if end == "swept" else f", up to time {end:,g}"


def _panel(quantity: Quantity) -> str:
    clauses = []
    if quantity.simulated:
        clauses.append("in the simulation" + f" ({quantity.meaning})" * bool(quantity.meaning))
    if quantity.solved:
        linear = " (for small waves around the endemic state)" * ("wave" in quantity.solved)
        clauses.append(f"in the {solver(quantity.solved)}{linear}")
    text = capital(quantity.label)
    return f"{text} {' and '.join(clauses)}." if clauses else f"{text}: no point has one."


def lead(scenario: ScenarioResults, asked: list[str] | None) -> Lead:
    data = with_endemic(scenario.data["sweep"])
    swept = data.attrs["swept"].split()
    found = [q for q in quantities(data, asked) if q.variables]
    told = [q for q in found if asked or (q.unit == "people" and "susceptible" not in q.label)]
    told = [q for q in told if f"{q.simulated}_low" not in data]  # `_chances` tells those
    answer = list(_extinction(data, swept)) if _is_endemic(data) else []
    chances = list(_chances(data, swept))
    # Where no outbreak persists, the question is whether it takes off.
    lasts = _is_endemic(data) and not _all_end(data)
    answer = [*answer, *chances] if lasts else chances
    credited = {
        each
        for name in ("large_chance", "extinct_share")
        for each in swept
        if f"{name}_error" in data and matters(data[name], data[f"{name}_error"], each)
    }
    for quantity in told:
        own: set[str] = set()
        for name in filter(None, (quantity.solved, quantity.simulated)):
            values, errors = data[name].where(np.isfinite(data[name])), data.get(f"{name}_error")
            causes = [each for each in swept if matters(values, errors, each)]
            # The simulation is told too where it answers to a number that the equations lack.
            if name == (quantity.solved or quantity.simulated) or {*causes} - own:
                origin = "the equations" if name == quantity.solved else "the simulation"
                origin += f", against “{scenario.based_on}”" * ("averted" in name)
                span = _span(data, quantity, values, causes, exact=name == quantity.solved)
                answer.append(f"{capital(quantity.label)}, in {origin}: {span}.")
            own.update(causes)
        credited |= own
    if told and (idle := [name for name in swept if name not in credited and data.sizes[name] > 1]):
        clear = "clear " * any(quantity.simulated for quantity in told)
        answer.insert(0, f"Changing {_names(data, idle, 'or')} has no {clear}effect here.")
    return Lead(f"{scenario.title}: what changes with {_names(data, swept)}?", answer)


def _names(data: xr.Dataset, swept: list[str], word: str = "and") -> str:
    return joined((f"the {label(data, name)}" for name in swept), word)


def _where(data: xr.Dataset, point: Any, names: list[str]) -> str:
    return " and ".join(f"{label(data, name)} = {listed([float(point[name])])}" for name in names)


def _chances(data: xr.Dataset, swept: list[str]) -> Iterator[str]:
    """The least and the greatest chance of a large outbreak, and of dying out."""
    for name, event in (
        ("extinct_share", "dying out before the end"),
        ("large_chance", "a large outbreak"),
    ):
        if f"{name}_low" not in data:
            continue
        if not (data[f"{name}_high"] - data[f"{name}_low"] < 0.79).all():
            continue  # one run gives no chance
        if name == "extinct_share" and _all_end(data):
            continue
        values = data[name]
        low, high = data.isel(values.argmin(...)), data.isel(values.argmax(...))
        least = percent(low, name, "95% interval ")
        if not any(matters(values, data[f"{name}_error"], each) for each in swept):
            varies = values.min() != values.max()
            where = "at the least, and varies by chance" if varies else "everywhere"
            yield f"The chance of {event} is {least} {where}."
            continue
        most = f"{percent(high, name)} at {_where(data, high, swept)}"
        yield f"The chance of {event} runs from {least} at {_where(data, low, swept)} to {most}."
        if name == "large_chance":
            yield _threshold(data)


def _all_end(data: xr.Dataset) -> bool:
    return "extinct_share_low" in data and bool((data["extinct_share"] == 1).all())


def _threshold(data: xr.Dataset) -> str:
    limits, people = data["large_threshold"], data.attrs.get("population")
    low, high = (float(end) for end in (limits.min(), limits.max()))
    start = f"{total(low, people).split()[0]} to " * (total(low, people) != total(high, people))
    blurred = int((~data["large_gap"].astype(bool) & (data["large_chance"] % 1 > 0)).sum())
    cut = int((data["large_growing"] >= GROWING).sum())
    return (
        f"Large means more than {start}{total(high, people, 'infections')}"
        + f"; at {blurred:,} of the points the sizes have no gap there" * bool(blurred)
        + f"; at {cut:,} of the points the large ones are still growing at the end" * bool(cut)
        + "."
    )


def _is_endemic(data: xr.Dataset) -> bool:
    return any(
        name in data and data[name].notnull().any()
        for name in ("susceptible", "endemic_susceptible", "extinct_share_low")
    )


def _unsolved(data: xr.Dataset) -> xr.DataArray | bool:
    return data["notes"].str.startswith("Not solved") if "notes" in data else False


def _extinction(data: xr.Dataset, swept: list[str]) -> Iterator[str]:
    lost = {
        "In the equations the disease dies out": data.get("endemic_infectious", math.nan) <= 0,
        "For want of an R0 from the walkers, the equations are not solved": _unsolved(data),
        "Most runs die out": data.get("extinct_share", math.nan) > 0.5,
    }
    for subject, where in lost.items():
        if count := int(np.sum(where)):
            assert isinstance(where, xr.DataArray)
            points = data[swept[0]].values[where.values] if len(swept) == 1 and count <= 5 else ()
            which = f": {label(data, swept[0])} = {listed(points)}" if len(points) else ""
            yield f"{subject} at {count:,} of the {where.size:,} points{which}."


def _span(
    data: xr.Dataset, quantity: Quantity, values: xr.DataArray, causes: list[str], *, exact: bool
) -> str:
    """From the lowest to the highest value, with only the numbers that bring each about."""

    def size(value: xr.DataArray) -> str:
        if quantity.unit == "people":
            return total(float(value), data.attrs.get("population"))
        if quantity.unit == "chance":
            return f"{rounded(100 * float(value))}%"
        return f"{rounded(float(value))} {unit(data, quantity.unit)}".strip()

    values = values.mean([name for name in values.dims if name not in causes])
    if not causes:
        return f"{'about ' * (not exact)}{size(values)}, wherever it is known"

    def end(index: Any) -> str:
        point = values[index]
        lines = {name: values[{k: v for k, v in index.items() if k != name}] for name in causes}
        named = [name for name in causes if matters(lines[name], None, name)] or causes
        return f"{size(point)} at {_where(data, point, named)}"

    return f"from {end(values.argmin(...))} to {end(values.argmax(...))}"
