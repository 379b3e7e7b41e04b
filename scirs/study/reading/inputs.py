"""Check the files and generated graphs that a scenario names."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from scirs.settings.names import digest
from scirs.settings.problems import KeyFault, KeyPath, blaming
from scirs.study.reading.checked import KnownGraph, graph_section
from scirs.study.schema.graph import Graph, GraphFile
from scirs.study.schema.scenario import Scenario
from scirs.walkers.checks import place_warnings

if TYPE_CHECKING:
    from scirs.study.reading.graphs import Obtained


class Inputs:
    """Paths start from `folder`, the study file's."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.graphs: dict[str, KnownGraph] = {}
        self._last: tuple[Graph, Obtained] | None = None

    def check(self, points: list[Scenario]) -> dict[KeyPath, list[str]]:
        """Each key's warnings, from the first point that has some. A fault raises KeyFault."""
        distinct = {repr([p.sir or p.walker_arguments()]): p for p in points if graph_section(p)}
        found: dict[KeyPath, list[str]] = {}
        for point in sorted(distinct.values(), key=lambda point: repr(graph_section(point))):
            for keys, texts in self._check_graph(point):
                found[keys] = found.get(keys) or texts
        return found

    def _check_graph(self, point: Scenario) -> Iterator[tuple[KeyPath, list[str]]]:
        section = graph_section(point)
        assert section
        engine, graph = section
        keys = (engine, "graph", *["file"] * isinstance(graph, GraphFile))
        with blaming(*keys):
            obtained = self._obtain(graph)
        yield keys, obtained.warnings
        if point.simulation:
            with blaming(engine):
                texts = list(place_warnings(point.check_walk(obtained.graph)))
            yield (engine, "graph"), texts
        named = point.sir and point.sir.initial_infectious
        if isinstance(named, list) and (absent := [v for v in named if v not in obtained.graph]):
            cause = f"the graph has no vertex {', '.join(map(repr, absent[:20]))}"
            raise KeyFault((engine, "initial_infectious"), cause)

    def _obtain(self, graph: Graph) -> "Obtained":
        from scirs.study.reading.graphs import content_digest, obtain

        if self._last is None or self._last[0] != graph:
            source = graph.plain()
            if is_file := isinstance(graph, GraphFile):
                path = self.resolve(source["file"])
                source |= {"file": os.path.relpath(path), "content": content_digest(path)}
            obtained = obtain(source)
            self._last = graph, obtained
            self.graphs[digest(graph.plain())] = KnownGraph(
                ({} if is_file else source) | {"digest": obtained.digest},
                source if is_file else None,
                obtained.graph.vertices,
                obtained.graph.matrix.nnz,
            )
        return self._last[1]

    def resolve(self, file: str) -> Path:
        return self.folder / os.path.expanduser(file)  # noqa: PTH111 (Path's raises on ~nobody)
