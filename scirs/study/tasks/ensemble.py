"""Reduce a scenario's batches to its ensemble file."""

from pathlib import Path
from typing import Any

import xarray as xr

from scirs.analysis.curves import curve_statistics
from scirs.analysis.ensemble import group_means, outbreak_ensemble, walker_ensemble
from scirs.formats.files import write_dataset
from scirs.outbreaks.start import OutbreakSetup
from scirs.settings.arguments import arguments
from scirs.study.store.batch_files import COUNTED_RUNS, StoredRuns
from scirs.study.tasks.tables import write_curves


def walkers(
    outputs: list[Path],
    threads: int,
    rows: list,
    walk: dict[str, Any],
    population: int | None,
    burn_in: int,
    group: int,
    large: float | None = None,
) -> None:
    runs = StoredRuns(rows)
    counted = min(COUNTED_RUNS, runs.count)
    ensemble = walker_ensemble(
        runs,
        arguments(walk),
        burn_in=burn_in,
        group=group,
        large=large,
        stay_count=runs.read("stay_count", slice(0, counted), slice(None)).sum(axis=0),
    )
    attrs = {"burn_in": burn_in, "group_size": min(group, runs.count), "counted_runs": counted}
    attrs |= {"population": population} if population else {}
    _write(outputs, ensemble, runs, title="An ensemble of SCIRS walker runs", **attrs)


def outbreaks(
    outputs: list[Path], threads: int, rows: list, parameters: dict[str, Any], large: float | None
) -> None:
    runs, epidemic = StoredRuns(rows), OutbreakSetup.of(arguments(parameters)).epidemic
    columns = {name: runs.read(name, slice(0, runs.count)) for name in runs.summaries}
    ensemble = outbreak_ensemble(runs, columns, epidemic, large)
    if runs.by_group:
        ensemble = ensemble.merge(group_means(runs, runs.by_group, epidemic))
    _write(outputs, ensemble, runs, title="An ensemble of outbreaks", population=runs.population)


def graph(outputs: list[Path], threads: int, rows: list) -> None:
    runs = StoredRuns(rows)
    curves = [curve_statistics(runs, variable, {}) for variable in runs.variables]
    ensemble = xr.merge(curves, join="exact", compat="identical")
    _write(outputs, ensemble, runs, title="An ensemble of SIR epidemics on a graph")


def _write(outputs: list[Path], ensemble: xr.Dataset, runs: StoredRuns, **attrs: Any) -> None:
    ensemble.attrs |= runs.attrs | attrs
    write_dataset(outputs[0], ensemble)
    write_curves(outputs[1], ensemble, [*runs.variables, *["died_out"] * ("died_out" in ensemble)])
