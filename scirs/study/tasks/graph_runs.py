"""Simulate a batch of SIR epidemics on a graph."""

import functools
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from scirs.model.graphs import as_contact_graph, random_regular
from scirs.sir.simulation import simulate
from scirs.study.store.batch_files import in_chunks, pieces, write_runs, write_table
from scirs.study.tasks.engine_arguments import graph_of, sir_arguments


@functools.lru_cache(maxsize=1)
def _regular(vertices: int, degree: int, seed: int) -> Any:
    return as_contact_graph(random_regular(vertices, degree, seed), "weight")


def _runs(
    settings: dict[str, Any], runs: range, threads: int, graph_file: dict | None
) -> tuple[int, Iterator[xr.Dataset]]:
    """The graph's size, and its runs in chunks."""
    given = sir_arguments(settings["parameters"])
    if "digest" in settings["graph"]:
        given["graph"] = graph_of(settings["graph"], graph_file)
    else:
        given["graph"] = _regular(**settings["graph"], seed=given["seed"])
    return given["graph"].vertices, in_chunks(simulate, given, runs, len(given["times"]), threads)


def run(outputs: list[Path], threads: int, manifest: str, graph_file: dict | None = None) -> None:
    ((settings, runs),) = pieces(manifest)
    vertices, chunks = _runs(settings, runs, threads, graph_file)
    write_runs(outputs[0], manifest, chunks, vertices)


def points(
    outputs: list[Path], threads: int, manifest: str, graph_file: dict | None = None
) -> None:
    parts = [
        {
            "final_susceptible": np.array(chunk["susceptible"].values[:, -1]),
            "peak_infectious": chunk["infectious"].values.max(axis=1),
        }
        for settings, runs in pieces(manifest)
        for chunk in _runs(settings, runs, threads, graph_file)[1]
    ]
    write_table(outputs[0], manifest, parts)
