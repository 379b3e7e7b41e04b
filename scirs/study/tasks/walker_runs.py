"""Simulate a batch of walker runs."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import xarray as xr

from scirs.study.store.batch_files import COUNTED_RUNS, in_chunks, pieces, write_runs
from scirs.study.tasks.engine_arguments import walk_arguments
from scirs.walkers import simulate


def run(outputs: list[Path], threads: int, manifest: str, graph_file: dict | None = None) -> None:
    ((settings, runs),) = pieces(manifest)
    walk = walk_arguments(settings["parameters"], graph_file)
    walk["progress"] = False
    first = range(runs.start, min(runs.stop, COUNTED_RUNS))

    # Stays are counted run by run, so that any number of runs can be taken from the file.
    def counted(index: int) -> xr.Dataset:
        single = simulate(**walk, first_realization=index, record_stays=True, threads=1)
        return single.assign(stay_count=single["stay_count"].expand_dims("realization"))

    def chunks() -> Iterator[xr.Dataset]:
        with ThreadPoolExecutor(threads) as pool:
            for at in range(0, len(first), threads):
                yield from pool.map(counted, first[at : at + threads])
        yield from in_chunks(simulate, walk, runs[len(first) :], walk["steps"] + 1, threads)

    write_runs(outputs[0], manifest, chunks(), walk["walkers"])
