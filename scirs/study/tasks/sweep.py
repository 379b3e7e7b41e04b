"""Gather a sweep's batches into one file over the swept dimensions, and one table."""

import json
import math
import re
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from scirs.analysis.bridge import epidemic_of, unsettled
from scirs.analysis.comparison import AVERTED, QUANTITIES, mean_difference, outcomes, samples_of
from scirs.analysis.ensemble import describe, estimate_values, outbreak_values
from scirs.analysis.estimators import mean_and_error
from scirs.analysis.large_outbreaks import large_values
from scirs.analysis.sweeps import waves
from scirs.formats.files import read_dataset, write_dataset
from scirs.model.disease import STAYS
from scirs.model.errors import recorded_warnings, warn
from scirs.model.results import ALL_COMPARTMENTS, COMPARTMENTS, provenance, variable_attrs
from scirs.model.waiting_time import Floats
from scirs.outbreaks.start import OutbreakSetup
from scirs.settings.arguments import arguments, people_in
from scirs.study.store.batch_files import StoredTables
from scirs.study.tasks.tables import write_columns
from scirs.walkers.checks import index_case_warning

Table = dict[str, NDArray]
Values = dict[str, tuple[tuple[str, ...], Any]]
#: The totals of each run, as fractions, by the start of their engine's variables and their name.
Totals = dict[tuple[str, str], Floats]
#: Its name, its attributes and its values.
Dimension = tuple[str, dict[str, str], list[float]]
_LONG_RUN = ("stationary", "measured_R0", "fluctuation")
_PREFIXES = {"walkers": "", "outbreaks": "", "equations": "equations_"}
_PEOPLE = {
    *ALL_COMPARTMENTS,
    *QUANTITIES[1:],
    *AVERTED,
    "final_susceptible",
    "threshold",
    "fluctuation",
    "oscillation_strength",
}


def run(
    outputs: list[Path],
    threads: int,
    dimensions: list[Dimension],
    points: list[dict[str, Any]],
    scenario: dict[str, Any],
    seed: int,
    base: dict[str, str],
    groups: dict[str, Any] | None = None,
) -> None:
    """`base` has the result files of the scenario's base, unless that is a sweep too."""
    tables, fixed = StoredTables(), _base_totals(base)
    values, doubted = [], list[str]()
    with recorded_warnings() as warned:
        for point in points:
            runs, row = _read(tables, point)
            before = _totals(*_read(tables, point["base"])) if "base" in point else fixed
            averted = _averted(before, _totals(runs, row), point["compared"])
            values.append(_values(runs, row, point) | averted)
            doubted += filter(None, row.get("warnings", ()))
        if doubted:
            warn(f"The equations warn at {len(doubted):,} of the points. The first: {doubted[0]}")
    sweep = _gathered(values, dimensions, scenario)
    population = scenario.get("population")
    if groups:
        sweep, population = sweep.assign_coords(group=groups["names"]), groups["people"]
    sweep.attrs = provenance(
        "A sweep",
        scenario=scenario,
        seed=seed,
        warnings="\n".join(warned) or None,
        swept=" ".join(name for name, _, _ in dimensions),
        population=None if population == "swept" else population,
    )
    write_dataset(outputs[0], sweep)
    write_columns(outputs[1], _columns(sweep))


def _read(tables: StoredTables, point: dict[str, Any]) -> list[Table]:
    """A point's runs, and the one row of its solution."""
    return [tables.read(point[part]) if part in point else {} for part in ("runs", "solution")]


def _samples(runs: Table) -> Table:
    return samples_of(runs) if "run_peak" in runs else runs


def _totals(runs: Table, row: Table) -> Totals:
    columns = _samples(runs) | row
    return {
        (engine, name): columns[prefix + name]
        for engine, prefix in _PREFIXES.items()
        for name in AVERTED.values()
        if prefix + name in columns
    }


def _values(runs: Table, row: Table, point: dict[str, Any]) -> Values:
    values: Values = {name: (("group",) * each[0].ndim, each[0]) for name, each in row.items()}
    if row:
        notes = [values.pop(name)[1] for name in ("warnings", "notes") if name in row]
        values["notes"] = (), " ".join(notes).strip()
    if "run_average" in runs:
        values |= _walkers(runs, arguments(point["walk"]))
    if "run_infections" in runs:
        values |= _chance(runs, point)
    for name, column in _samples(runs).items():
        mean, error = mean_and_error(column)
        values |= {name: ((), mean), f"{name}_error": ((), error)}
    return values


def _chance(runs: Table, point: dict[str, Any]) -> Values:
    if "outbreak" in point:
        given = point["outbreak"]
        people = round(people_in(given["population"]))
        outbreak = OutbreakSetup.of(arguments(given))
        values = outbreak_values(runs, outbreak.epidemic)
        values |= {"people": ((), people)} if isinstance(given["population"], dict) else {}
        return values | large_values(runs, people, point.get("large"), outbreak.times[-1])[1]
    walk = point["walk"]
    large, values = large_values(runs, walk["walkers"], point.get("large"), walk["steps"])
    if not large.all() and (text := index_case_warning(arguments(walk))):
        warn(text)
    return values


def _walkers(runs: Table, walk: dict[str, Any]) -> Values:
    values = estimate_values(runs, walk)
    values["walkers"] = (), walk["walkers"]
    settles = not unsettled(epidemic_of(walk))
    values["settles"] = (), settles
    if not settles:
        for name in [name for name in values if name.removesuffix("_error") in _LONG_RUN]:
            values[name] = values[name][0], math.nan * values[name][1]
    elif "run_series" in runs:
        values |= {f"oscillation_{k}": ((), v) for k, v in waves(runs)._asdict().items()}
    else:
        warn(
            "An earlier release stored these runs, with no check for a wave cut by their window. "
            "To simulate them anew, list period among the quantities of the sweep's figure."
        )
    return values


def _base_totals(files: dict[str, str]) -> Totals:
    found = outcomes({stem: read_dataset(path) for stem, path in files.items()})
    return {
        (engine, name): each.samples[name] / (each.people or 1)
        for engine, each in found.items()
        for name in AVERTED.values()
    }


def _averted(before: Totals, after: Totals, engines: list[str]) -> Values:
    values: Values = {}
    for engine in engines:
        for name, total in AVERTED.items():
            if (key := (engine, total)) in before and key in after:
                estimate = mean_difference(before[key], after[key])
                values[_PREFIXES[engine] + name] = (), estimate.value
                if engine != "equations":
                    values[f"{name}_error"] = (), estimate.error
    return values


def _gathered(
    values: list[Values], dimensions: list[Dimension], scenario: dict[str, Any]
) -> xr.Dataset:
    names = tuple(name for name, _, _ in dimensions)
    shape = tuple(len(axis) for _, _, axis in dimensions)
    sweep = xr.Dataset(coords={name: (name, axis, attrs) for name, attrs, axis in dimensions})
    for name, (inner, example) in {k: v for point in values for k, v in point.items()}.items():
        if name in names:  # the number of walkers, which a density may give instead
            continue
        missing = (), "" if name == "notes" else math.nan
        column = np.array([point.get(name, missing)[1] for point in values])
        sweep[name] = names + inner, column.reshape(shape + np.shape(example))
    if "stationary" in sweep:
        kills = scenario["disease"].keys() & {"fatality", "time_to_death"}
        held = [
            *COMPARTMENTS,
            *["vaccinated"] * ("vaccination" in scenario),
            *["dead"] * bool(kills),
        ]
        sweep = sweep.assign_coords(compartment=list(ALL_COMPARTMENTS), stay=list(STAYS))
        sweep = sweep.sel(compartment=held)
        for index, name in enumerate(held):
            meaning = f"{variable_attrs(name)['long_name']}, stationary mean of the survivors"
            sweep[name] = names, sweep["stationary"].values[..., index], {"long_name": meaning}
    for variable in sweep.values():
        variable.attrs.setdefault("long_name", str(variable.name).replace("_", " "))
    return describe(sweep)


def _columns(sweep: xr.Dataset) -> dict[str, Any]:
    """A row for each point, with all that is one number there."""
    swept = sweep.attrs["swept"].split()
    flat = sweep.drop_dims(set(sweep.dims) - set(swept)).to_dataframe(swept).reset_index()
    people = flat["population"] if "population" in swept else sweep.attrs.get("population", 1)
    people = flat.get("people", people)
    outcomes = json.loads(sweep.attrs["scenario"]).get("outcomes", {})
    counted = {*_PEOPLE, *outcomes, *(f"peak_in_{name}" for name in outcomes)}
    for name in flat:
        quantity = re.sub(r"^(equations_|endemic_|large_)+|_error$", "", name)
        if quantity in counted:
            flat[name] *= people
    columns = dict(flat.items())
    for name in ("infections", "deaths", *outcomes) if "group_size" in sweep else ():
        counts = (sweep[f"group_{name}"] * sweep["group_size"]).transpose("group", *swept)
        columns |= {f"{name} in {each['group'].item()}": each.values.ravel() for each in counts}
    return {name: columns[name] for name in sorted(columns, key=lambda name: name == "notes")}
