"""Integrate a scenario's equations, and find their stability."""

import math
from pathlib import Path
from typing import Any

import xarray as xr

from scirs.analysis.bridge import epidemic_of, reproduction_number
from scirs.analysis.estimators import stationary
from scirs.analysis.stability import stability_summary
from scirs.analysis.summary import everyone, summarize
from scirs.equations import integrate
from scirs.formats.files import read_dataset, write_dataset
from scirs.model.epidemic import Epidemic
from scirs.model.errors import recorded_warnings, warn
from scirs.model.results import provenance
from scirs.settings.arguments import arguments, counting
from scirs.settings.names import digest
from scirs.study.store.batch_files import StoredTables, write_solutions
from scirs.study.tasks.tables import write_curves
from scirs.study.tasks.theory import predicted_susceptible


class _NoReproduction(Exception):
    """The walkers give no R0. That is a finding, so it must not stop the rest of the study."""


def _arguments(
    parameters: dict[str, Any],
    walk: dict[str, Any] | None = None,
    graph_file: dict | None = None,
    ensemble: str | None = None,
    rows: list | None = None,
) -> dict[str, Any]:
    """Those of `integrate`. A measured R0 comes from an `ensemble`, or from a sweep's `rows`."""
    result = arguments(parameters)
    if walk is None:
        return result
    reason = "no run survives with some walkers susceptible, so R0 cannot be measured"
    if ensemble:
        susceptible = float(read_dataset(ensemble)["stationary"][0])
    elif rows:
        susceptible = stationary(StoredTables().read(rows)).mean[0]
    else:
        try:
            susceptible = predicted_susceptible(walk, graph_file)
        except ValueError as error:
            raise _NoReproduction(str(error)) from None
        reason = "the disease is predicted to die out, and Se = 1 gives no R0"
    result["R0"] = reproduction_number(susceptible, epidemic_of(arguments(walk)))
    if math.isnan(result["R0"]) or susceptible == 1:
        raise _NoReproduction(reason)
    return result


def _unsolved(reason: Exception) -> xr.Dataset:
    return xr.Dataset(attrs=provenance("Equations that were not solved", unsolved=str(reason)))


def run(outputs: list[Path], threads: int, parameters: dict[str, Any], **source: Any) -> None:
    with recorded_warnings() as warned:
        try:
            solution = integrate(**_arguments(parameters, **source))
        except _NoReproduction as reason:
            warn(f"The equations were not solved: {reason}. Give R0 as a number.")
            solution = _unsolved(reason)
    origin = parameters["R0"] if source else "given"
    solution = solution.assign_attrs(counting(parameters.get("population")))
    write_dataset(outputs[0], solution.assign_attrs(R0_source=origin, warnings="\n".join(warned)))
    write_curves(outputs[1], solution, map(str, solution))


def stability(
    outputs: list[Path], threads: int, parameters: dict[str, Any], max_R0: float, **source: Any
) -> None:
    try:
        with recorded_warnings():  # the trajectory's job tells of the prediction's warnings
            given = _arguments(parameters, **source)
        summary = _stability(given, parameters, max_R0)
    except _NoReproduction as reason:
        summary = _unsolved(reason)
    write_dataset(outputs[0], summary)


def _stability(given: dict[str, Any], plain: dict[str, Any], max_R0: float | None) -> xr.Dataset:
    """Its endemic state of everyone together is that of the groups which are counted."""
    summary = stability_summary(epidemic := Epidemic.of(given), max_R0=max_R0)
    if attrs := counting(plain.get("population")):
        sizes = ("group", [group.size for group in epidemic.groups])
        names = [str(name) for name in summary if str(name).startswith("group_")]
        together = everyone(summary[names].assign_coords(group_size=sizes).assign_attrs(attrs))
        summary = summary.assign({name[6:]: float(together[name]) for name in names})
    return summary.assign_attrs(attrs)


def _point(parameters: dict[str, Any], **source: Any) -> dict[str, Any]:
    """What a sweep keeps of the equations at one point."""
    try:
        given = _arguments(parameters, **source)
    except _NoReproduction as reason:
        return {"notes": f"Not solved: {reason}.", "warnings": ""}
    each = integrate(**given).assign_attrs(counting(parameters.get("population")))
    summary = _stability(given, parameters, None)
    solution = everyone(each)
    outcomes = summarize(solution.assign_attrs(population=1))
    values = {
        **{str(name): float(value) for name, value in summary.items() if value.ndim == 0},
        **{f"equations_{name}": float(value) for name, value in outcomes.items()},
        "wave_damping": -float(summary["wave_real"]),
        "effective_R0": float(summary.attrs.get("effective_R0", math.nan)),
        "equations_R0": float(solution.attrs.get("R0", math.nan)),
        "equations_final_susceptible": solution["susceptible"].values[-1],
        "notes": summary.attrs.get("notes", ""),
    }
    if "group" in each.dims:
        totals = summarize(each, by_group=True).drop_vars("peak_time") / each["group_size"]
        values |= {f"group_{name}": share.values for name, share in totals.items()}
        values |= {"group_size": each["group_size"].values, "people": solution.attrs["population"]}
    return values


def points(
    outputs: list[Path],
    threads: int,
    manifest: str,
    graph_file: dict | None = None,
    rows: dict[str, list] | None = None,
) -> None:
    """`rows` has the rows of the walkers' batches for each point whose R0 is measured."""

    def row(settings: dict[str, Any]) -> dict[str, Any]:
        walk, own = settings.get("walk"), (rows or {}).get(digest(settings))
        return _point(settings["parameters"], walk=walk, graph_file=graph_file, rows=own)

    write_solutions(outputs[0], manifest, row)
