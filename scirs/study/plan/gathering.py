"""The jobs that gather results: a sweep's points in one file, and all scenarios in one table."""

import itertools
import math
from typing import Any

from scirs.study.plan import work
from scirs.study.plan.jobs import Plan
from scirs.study.plan.scenarios import ScenarioJobs
from scirs.study.reading import sweeps


def add_sweep(jobs: ScenarioJobs, base: ScenarioJobs | None) -> None:
    points = []
    for index, match in enumerate(_matches(jobs, base)):
        scenario = jobs.points[index]
        point: dict[str, Any] = {**jobs.stored[index], "compared": []}
        if (large := scenario.large_threshold()) is not None:
            point["large"] = large
        if scenario.outbreaks:
            point["outbreak"] = scenario.outbreak_arguments()
        if scenario.simulation:
            point["walk"] = work.walk(scenario, jobs.graphs[index])
        if base and match is not None:
            shared = scenario.extents().items() & base.points[match].extents().items()
            point["compared"] = sorted(engine for engine, _ in shared)
            if base.scenario.sweep:
                point["base"] = base.stored[match]
        points.append(point)
    marked = sweeps.marked(jobs.scenario)
    engine = marked.get("simulation") or marked.get("outbreaks") or marked.get("sir", {})
    if (graph := jobs.graphs[0]) and graph.file:
        engine["graph"] = graph.identity  # its file may move
    settings = {
        "dimensions": [(d.name, d.attrs, d.values) for d in sweeps.dimensions(jobs.scenario)],
        "points": points,
        "scenario": marked,
        "seed": engine.get("seed", jobs.seed),
        "base": _outcome_files(base) if base else {},
    }
    if groups := jobs.scenario.groups:
        people, *others = {point.people for point in jobs.points}
        settings["groups"] = {"names": groups.names, "people": "swept" if others else people}
    seconds = 2 + len(points) * (0.02 if jobs.scenario.simulation else 0.002)
    jobs.add("sweep", "sweep", "sweep:run", settings, seconds=seconds)


def _matches(jobs: ScenarioJobs, base: ScenarioJobs | None) -> list[int | None]:
    """For each point, that of the base with the same values in all of the base's dimensions."""
    theirs = sweeps.dimensions(base.scenario) if base else []
    ours = sweeps.dimensions(jobs.scenario)
    index = {values: i for i, values in enumerate(itertools.product(*(d.values for d in theirs)))}
    result = []
    for values in itertools.product(*(d.values for d in ours)):
        at = {path: value for d, value in zip(ours, values, strict=True) for path in d.targets}
        result.append(index.get(tuple(at.get(d.targets[0], math.nan) for d in theirs)))
    return result


def add_summary(plan: Plan, scenarios: dict[str, ScenarioJobs]) -> None:
    rows = [
        {
            "name": name,
            "based_on": jobs.scenario.based_on,
            "files": _outcome_files(jobs, "uncertain"),
        }
        for name, jobs in scenarios.items()
    ]
    plan.add("summarize", "", "summary:run", [f"{plan.folder}/summary.csv"], {"scenarios": rows})


def _outcome_files(jobs: ScenarioJobs, *more: str) -> dict[str, str]:
    stems = ("ensemble", "equations", "projection", *more) if jobs.scenario.disease else ()
    return {stem: jobs.files[stem] for stem in stems if stem in jobs.files}
