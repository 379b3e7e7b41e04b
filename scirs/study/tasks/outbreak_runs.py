"""Simulate a batch of exact outbreaks: whole, or for a sweep as a summary of each run."""

from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import Any

import xarray as xr

from scirs.analysis.comparison import run_outcomes
from scirs.analysis.summary import everyone
from scirs.outbreaks.simulation import simulate_outbreaks
from scirs.outbreaks.start import OutbreakSetup
from scirs.settings.arguments import arguments, counting
from scirs.study.store.batch_files import in_chunks, pieces, write_runs, write_table


def _chunks(plain: dict[str, Any], runs: range, threads: int) -> Iterator[xr.Dataset]:
    """The curves of everyone together, each run's summary, and each group's curves."""
    outbreak = OutbreakSetup.of(given := arguments(plain))
    length = outbreak.times.size * outbreak.sizes.size
    for chunk in in_chunks(simulate_outbreaks, given | {"progress": False}, runs, length, threads):
        together = everyone(chunk.assign_attrs(counting(plain["population"])))
        together = together.assign(run_outcomes(together))
        for name, curves in chunk.items():
            if "group" in curves.dims:
                together[f"group_{name}"] = curves.transpose("realization", "group", "time")
        yield together.rename(extinction_time="run_extinction_time")


def run(outputs: list[Path], threads: int, manifest: str) -> None:
    ((settings, runs),) = pieces(manifest)
    chunks = _chunks(settings["parameters"], runs, threads)
    first = next(chunks)
    write_runs(outputs[0], manifest, chain([first], chunks), round(first.attrs["population"]))


def points(outputs: list[Path], threads: int, manifest: str) -> None:
    parts = [
        {str(name): v.values for name, v in chunk.items() if v.dims == ("realization",)}
        for settings, runs in pieces(manifest)
        for chunk in _chunks(settings["parameters"], runs, threads)
    ]
    write_table(outputs[0], manifest, parts)
