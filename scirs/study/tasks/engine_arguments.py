"""The arguments of the walkers and of SIR on graphs, from a study's plain values."""

import functools
import json
from importlib import import_module
from typing import Any

import numpy as np

from scirs.model.schedules import RateTable
from scirs.settings.arguments import arguments

#: SIR's horizon is reported at this many equal intervals.
INTERVALS = 400


def sir_arguments(parameters: dict[str, Any]) -> dict[str, Any]:
    result = arguments(parameters)
    for name in ("infection_rate", "self_infection_rate"):
        if isinstance(result[name], dict):
            result[name] = RateTable(**result[name])
    if "horizon" in result:
        result["times"] = result.pop("horizon") * np.arange(INTERVALS + 1) / INTERVALS
    return result


def walk_arguments(parameters: dict[str, Any], graph_file: dict | None) -> dict[str, Any]:
    result = arguments(parameters)
    if "graph" in result:
        result["graph"] = graph_of(parameters["graph"], graph_file)
    return result


def graph_of(identity: dict[str, Any], graph_file: dict | None) -> Any:
    """The graph that the plan knew by its `digest`: from `graph_file`, or else from a generator."""
    keys = dict(identity)
    expected = keys.pop("digest")
    obtained = _obtain(json.dumps(graph_file or keys))
    if obtained.digest != expected:
        what = graph_file["file"] if graph_file else "the generated graph"
        raise ValueError(f"{what} changed after this run began; run the study again")
    return obtained.graph


@functools.lru_cache(maxsize=1)  # the points of a sweep mostly share their graph
def _obtain(source: str) -> Any:
    # By name, so that the readers' code is no part of a batch's key: the graph's digest is.
    return import_module("scirs.study.reading.graphs").obtain(json.loads(source))
