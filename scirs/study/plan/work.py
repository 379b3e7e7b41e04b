"""What a scenario asks of each engine, and roughly what that costs.

The costs size batches and requests to a cluster. They never affect a result.
"""

from dataclasses import dataclass, field
from typing import Any

from scirs.numerics.sources import code_digest
from scirs.outbreaks.start import OutbreakSetup
from scirs.settings.arguments import arguments
from scirs.study.reading.checked import KnownGraph
from scirs.study.schema.engines import Solved
from scirs.study.schema.graph import Tree
from scirs.study.schema.scenario import Scenario
from scirs.study.schema.sir import Sir
from scirs.study.tasks.engine_arguments import INTERVALS
from scirs.walkers.limits import memory_needed

WALKER_STEPS_PER_SECOND = 3e8
RECORDS_PER_SECOND = 3e6
CONTACTS_PER_SECOND = 1e7
CASES_PER_SECOND = 5e6
SOLUTION_SECONDS = 0.3
MAX_THREADS = 4


@dataclass
class Work:
    """The realizations, or the one solution, that a point of a scenario needs."""

    task: str
    settings: dict[str, Any]
    count: int = 1
    #: For one realization.
    seconds: float = SOLUTION_SECONDS
    #: For each thread.
    megabytes: float = 500.0
    records: int = 0
    #: Settings that say where to find things, and so do not tell one batch from another.
    extra: dict[str, Any] = field(default_factory=dict)
    #: The stored runs that it reads.
    rows: list[Any] = field(default_factory=list)

    def identity(self) -> dict[str, Any]:
        module = f"scirs.study.tasks.{self.task.split(':')[0]}"
        return {**self.settings, "task": self.task, "code": code_digest(module)}


def walk(point: Scenario, graph: KnownGraph | None) -> dict[str, Any]:
    """What is simulated, but for the seed. A graph counts by its digest."""
    return point.walker_arguments() | ({"graph": graph.identity} if graph else {})


def located(graph: KnownGraph | None) -> dict[str, Any]:
    """The setting that tells a job where its graph's file lies."""
    return {"graph_file": graph.file} if graph and graph.file else {}


def over_whole_horizon(point: Scenario) -> Scenario:
    """A sweep keeps each curve's peak, which a few listed `times` would miss."""
    for key in ("equations", "outbreaks", "sir"):
        if (section := getattr(point, key)) and section.times and section.times[-1]:
            section = section.model_copy(update={"times": None, "horizon": section.times[-1]})
            point = point.model_copy(update={key: section})
    return point


def runs(point: Scenario, seed: int, graph: KnownGraph | None, swept: bool) -> Work | None:
    if point.sir and point.sir.simulated:
        return _graph_runs(point.sir, seed, graph, swept)
    if point.outbreaks:
        return _outbreak_runs(point, seed, swept)
    if not (simulation := point.simulation):
        return None
    seed = seed if simulation.seed is None else simulation.seed
    settings = {"parameters": walk(point, graph) | {"seed": seed}}
    sizes: dict[str, Any] = {
        "walkers": simulation.size,
        "lattice": simulation.lattice,
        "steps": simulation.steps,
    }
    if graph:
        sizes |= {"vertices": graph.vertices, "edges": graph.contacts}
    sizes |= {"flights": bool(simulation.flights), "real": True}  # the larger of the two bounds
    records = simulation.steps + 1
    return Work(
        "walker_points:run" if swept else "walker_runs:run",
        settings | ({"burn_in": simulation.stationary_from} if swept else {}),
        simulation.realizations,
        records * (simulation.size / WALKER_STEPS_PER_SECOND + 1 / RECORDS_PER_SECOND),
        1.5 * memory_needed(**sizes, realizations=1, threads=1) / 1e6,
        records,
        located(graph),
    )


def _outbreak_runs(point: Scenario, seed: int, swept: bool) -> Work:
    assert point.outbreaks
    given, own = point.outbreak_arguments(), point.outbreaks.seed
    outbreak = OutbreakSetup.of(arguments(given))
    records = outbreak.times.size * outbreak.sizes.size
    return Work(
        "outbreak_runs:points" if swept else "outbreak_runs:run",
        {"parameters": given | {"seed": seed if own is None else own}},
        point.outbreaks.realizations,
        outbreak.most_cases / CASES_PER_SECOND + 3 * records / RECORDS_PER_SECOND,
        500 + outbreak.memory_needed(1, 1) / 1e6,
        records,
    )


def _records(solved: Solved) -> int:
    return len(solved.times) if solved.times else INTERVALS + 1


def _sir_parameters(sir: Sir, *unused: str) -> dict[str, Any]:
    return sir.plain("graph", "realizations", "batch_size", "threads", *unused)


def _graph_runs(sir: Sir, seed: int, graph: KnownGraph | None, swept: bool) -> Work:
    identity = graph.identity if graph else sir.graph.plain()
    size = (
        graph.vertices + graph.contacts
        if graph
        else identity["vertices"] * (1 + identity["degree"])
    )
    return Work(
        "graph_runs:points" if swept else "graph_runs:run",
        {"parameters": {"seed": seed, **_sir_parameters(sir, "tolerance")}, "graph": identity},
        sir.realizations,
        size / CONTACTS_PER_SECOND + _records(sir) / RECORDS_PER_SECOND,
        size * 2e-4,
        _records(sir),
        located(graph),
    )


def solution(point: Scenario, graph: KnownGraph | None, swept: bool) -> Work | None:
    """Where R0 is measured, the caller adds where the walkers' Se is to be found."""
    function = "points" if swept else "run"
    if point.sir and isinstance(point.sir.graph, Tree):
        parameters = {"degree": point.sir.graph.degree, **_sir_parameters(point.sir, "seed")}
        return Work(f"tree:{function}", {"parameters": parameters})
    if not point.equations:
        return None
    result = Work(f"equations:{function}", {"parameters": point.equation_arguments()})
    if isinstance(point.equations.R0, str):
        result.settings["walk"] = walk(point, graph)
    if point.equations.R0 == "predicted":
        result.extra = located(graph)
        for unread in ("steps", "index_cases", "rounding"):
            del result.settings["walk"][unread]
    return result
