"""The jobs of one scenario."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from scirs.figures.scenarios.quantities import FROM_WHOLE_RUNS
from scirs.settings.names import digest, file_name
from scirs.study.plan import work
from scirs.study.plan.jobs import STORED, Plan
from scirs.study.plan.work import Work
from scirs.study.reading.checked import CheckedStudy
from scirs.study.reading.figures import asked_quantities
from scirs.study.reading.uncertain import compared, described
from scirs.study.schema.scenario import Scenario
from scirs.study.store.batches import Need, Rows, share_out

#: A batch gets one thread for each this many CPU seconds.
SECONDS_PER_THREAD = 10
#: The results that are also written as CSV.
_TABULATED = ("ensemble", "equations", "sweep", "fit", "projection", "uncertain")
#: A change to these arguments of `integrate` leaves the stability as it is.
_ONLY_TRAJECTORY = (
    *("horizon", "times", "tolerance", "history", "population"),
    *("initial_infectious", "index_cases", "initial_recovered", "outcomes"),
)


class ScenarioJobs:
    """Adds a scenario's jobs to `plan`. `files` then holds its results by their stem.

    A sweep gets only its batches here, as `add_sweep` also needs those of its base.
    """

    def __init__(self, plan: Plan, checked: CheckedStudy, name: str) -> None:
        self.plan = plan
        self.name = name
        self.key = file_name(name)
        self.scenario = checked.study.scenarios[name]
        self.points = checked.points[name]
        self.seed = checked.seed(name)
        self.earlier = not FROM_WHOLE_RUNS & asked_quantities(checked.study, name)
        self.files: dict[str, str] = {}
        plan.targets[self.key] = []
        swept = self.scenario.sweep is not None
        if swept:
            self.points = [work.over_whole_horizon(point) for point in self.points]
        self.graphs = [checked.graph(point) for point in self.points]
        pairs = list(zip(self.points, self.graphs, strict=True))
        self.runs = [work.runs(point, self.seed, graph, swept) for point, graph in pairs]
        self.solutions = [work.solution(point, graph, swept) for point, graph in pairs]
        #: For each point of a sweep, the rows that hold its `runs` and its `solution`.
        self.stored: list[dict[str, list[Rows]]] = [{} for _ in self.points]
        if swept:
            self.add_points()
        else:
            self.add_ensemble()
            self.add_equations()
            self.add_uncertain(checked.study.scenarios)

    @property
    def measured(self) -> bool:
        equations = self.points[0].equations
        return equations is not None and equations.R0 == "measured"

    def path(self, stem: str, suffix: str = "nc") -> str:
        return f"{self.plan.folder}/{self.key}/{stem}.{suffix}"

    def add(self, rule: str, stem: str, task: str, settings: dict[str, Any], **more: Any) -> None:
        outputs = [self.path(stem), *[self.path(stem, "csv")] * (stem in _TABULATED)]
        self.files[stem] = self.plan.add(rule, self.key, task, outputs, settings, **more)
        self.plan.targets[self.key] += outputs

    def store(self, rule: str) -> Path:
        """The folder of this rule's stored runs."""
        return Path(self.plan.folder, self.key, STORED[rule])

    def add_stored(self, rule: str, name: str, task: str, settings: dict, **costs: Any) -> str:
        output = str(self.store(rule) / f"{name}.nc")
        return self.plan.add(rule, f"{self.key}/{name}", task, [output], settings, **costs)

    def add_batches(self, rule: str, works: list[Work]) -> list[list[Rows]]:
        scenario, simulates = self.scenario, rule == "simulate"
        section = (scenario.simulation or scenario.outbreaks or scenario.sir) if simulates else None
        needs = [Need(w.identity(), w.count, w.seconds, self.earlier) for w in works]
        by_key = {digest(need.settings): w for need, w in zip(needs, works, strict=True)}
        batches, rows = share_out(needs, self.store(rule), section.batch_size if section else None)
        for batch in batches:
            held = [
                (by_key[key], stop - start) for key, start, stop in batch.pieces if key in by_key
            ]
            seconds = sum(w.seconds * count for w, count in held)
            most = min(work.MAX_THREADS, max(count for _, count in held))
            threads = min(most, math.ceil(seconds / SECONDS_PER_THREAD))
            threads = (section and section.threads) or threads
            megabytes = threads * max(w.megabytes for w, _ in held)
            settings = {"manifest": batch.manifest(), **works[0].extra}
            if read := {key: w.rows for key in batch.settings if (w := by_key.get(key)) and w.rows}:
                settings["rows"] = read
            costs = {"threads": threads, "seconds": seconds, "megabytes": megabytes}
            self.add_stored(rule, batch.name, works[0].task, settings, **costs)
        return rows

    def add_ensemble(self) -> None:
        if not (runs := self.runs[0]):
            return
        scenario, large = self.scenario, self.scenario.large_threshold()
        task, settings = "ensemble:graph", dict[str, Any]()
        if scenario.outbreaks:
            task = "ensemble:outbreaks"
            settings = {"parameters": scenario.outbreak_arguments(), "large": large}
        elif scenario.simulation:
            task = "ensemble:walkers"
            settings = {
                "walk": work.walk(scenario, self.graphs[0]),
                "population": scenario.population,
                "burn_in": scenario.simulation.stationary_from,
                "group": scenario.published.runs if scenario.published else 1,
                "large": large,
            }
        (settings["rows"],) = self.add_batches("simulate", [runs])
        seconds = 2 + runs.count * runs.records / work.RECORDS_PER_SECOND
        megabytes = runs.records * 2e-3 + runs.count * 5e-4
        self.add("ensemble", "ensemble", task, settings, seconds=seconds, megabytes=megabytes)
        if scenario.simulation:
            theory = {"ensemble": self.files["ensemble"], "walk": settings["walk"], **runs.extra}
            self.add("theory", "theory", "theory:run", theory)

    def add_equations(self) -> None:
        if not (solution := self.solutions[0]):
            return
        settings = solution.settings | solution.extra
        if self.measured:
            settings["ensemble"] = self.files["ensemble"]
        self.add("integrate", "equations", solution.task, settings, megabytes=solution.megabytes)
        if equations := self.scenario.equations:
            given = {k: v for k, v in settings["parameters"].items() if k not in _ONLY_TRAJECTORY}
            if self.scenario.groups or getattr(self.scenario.vaccination, "doses", None):
                given["population"] = settings["parameters"]["population"]
            settings = settings | {"parameters": given, "max_R0": equations.max_R0}
            self.add("stability", "stability", "equations:stability", settings)

    def add_uncertain(self, scenarios: Mapping[str, Scenario]) -> None:
        scenario = self.scenario
        if not scenario.uncertain:
            return
        draws = scenario.draws or 1024
        own, base = described(scenario), compared(scenario, scenarios)
        settings = {"own": own, "base": base, "draws": draws, "seed": self.seed}
        groups = len(scenario.groups.names) if scenario.groups else 1
        solutions = draws * (2 + len(scenario.uncertain))
        costs = {"seconds": 0.02 * groups**0.5 * solutions, "megabytes": 0.4 * draws}
        self.add("vary", "uncertain", "uncertain:run", settings, **costs)

    def add_points(self) -> None:
        self.add_parts("runs", "simulate", self.runs)
        for runs, solution, stored in zip(self.runs, self.solutions, self.stored, strict=True):
            if self.measured and runs and solution:
                solution.settings["measured_from"] = [digest(runs.identity()), runs.count]
                solution.rows = stored["runs"]
        self.add_parts("solution", "solve_points", self.solutions)

    def add_parts(self, part: str, rule: str, works: list[Work | None]) -> None:
        if needed := [w for w in works if w]:
            for stored, rows in zip(self.stored, self.add_batches(rule, needed), strict=True):
                stored[part] = rows
