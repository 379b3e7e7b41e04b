"""Run one of a scenario's realizations again, and record where its walkers are."""

from pathlib import Path
from typing import Any

import xarray as xr

from scirs.formats.files import read_dataset, write_dataset
from scirs.study.tasks.engine_arguments import walk_arguments
from scirs.walkers import simulate


def _telling_run(ensemble: xr.Dataset) -> int:
    """The first run that survives. Where every outbreak ends, the first that is a large one."""
    alive, peaks = ~ensemble["run_extinct"].values, ensemble["run_peak"].values
    lasting = alive.any() and "unsettled" not in ensemble.attrs
    return int((alive if lasting else peaks >= peaks.max() / 2).argmax())


def run(
    outputs: list[Path],
    threads: int,
    ensemble: str,
    parameters: dict[str, Any],
    times: list[int],
    graph_file: dict | None = None,
) -> None:
    index = _telling_run(read_dataset(ensemble))
    runs = simulate(
        **walk_arguments(parameters, graph_file),
        first_realization=index,
        snapshots=times,
        progress=False,
    )
    write_dataset(outputs[0], runs.isel(realization=0).sel(time=slice(0, max(times))))
