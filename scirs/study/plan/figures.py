"""The jobs that draw a study's figures and animations."""

from collections.abc import Iterable
from typing import Any

from scirs.figures.kind import OfScenarios
from scirs.figures.scenarios import Scenarios
from scirs.figures.snapshots import Snapshots
from scirs.settings.names import file_name, scenario_seed
from scirs.study.plan.jobs import Plan
from scirs.study.plan.scenarios import ScenarioJobs
from scirs.study.reading.checked import CheckedStudy
from scirs.study.reading.figures import implied_figures


def results(jobs: ScenarioJobs, stems: Iterable[str]) -> dict[str, Any]:
    """The fields of a scenario's `ScenarioResults`."""
    scenario = jobs.scenario
    return {
        "name": jobs.name,
        "title": scenario.title or jobs.name,
        "files": {stem: jobs.files[stem] for stem in stems if stem in jobs.files},
        "published": scenario.published and scenario.published.plain(),
        "model": scenario.model_arguments(),
        "based_on": scenario.based_on,
    }


class FigureJobs:
    """Adds the figures' jobs to `plan`. `sections` then describes them for the report."""

    def __init__(
        self, plan: Plan, checked: CheckedStudy, scenarios: dict[str, ScenarioJobs]
    ) -> None:
        self.plan = plan
        self.scenarios = scenarios
        self.asked = checked.study.figures
        self.seed = checked.study.seed
        self.sections: list[dict[str, Any]] = []
        #: The figures with printed values, for the validation.
        self.published: list[dict[str, Any]] = []
        for name, figure in [*checked.study.figures.items(), *implied_figures(checked.study)]:
            self.add_figure(name, figure)
        self.place_details()
        for jobs in scenarios.values():
            if jobs.scenario.animation:
                self.add_animation(jobs)

    def add_figure(self, name: str, figure: Any) -> None:
        key = file_name(name)
        outputs = [f"{self.plan.folder}/figures/{key}.{kind}" for kind in ("png", "pdf", "txt")]
        options = figure.parameters()
        shown = options.pop("scenarios") if isinstance(figure, OfScenarios) else []
        source: Any = [self.drawn(self.scenarios[each], figure) for each in shown]
        if not shown:
            source, options = self.compute(name, figure), {}
        module = f"{type(figure).__module__}.drawing"
        drawing = {"module": module, "source": source, "options": options}
        sized = drawing | ({"width": figure.inches} if figure.width else {})
        self.plan.add("figure", key, "drawing:run", outputs, sized, uses=[module], seconds=0.7)
        self.plan.targets.setdefault(key, []).extend(outputs)
        if figure.on_request:
            self.plan.on_request += outputs if shown else [*outputs, source]
            return
        for each in shown:
            self.plan.targets[self.scenarios[each].key].extend(outputs)
        if printed := getattr(figure, "published", None):
            self.published.append({"name": name, "file": source, "published": printed.plain()})
        section = {
            "name": name,
            "key": key,
            "title": figure.title or name,
            "titled": bool(figure.title) and name in self.asked,
            "description": figure.description,
            "picture": outputs[0],
            "caption": outputs[2],
            "details": shown,
            "parameters": {} if shown else figure.parameters(),
            "leads": figure.leads,
            "drawing": drawing,
        }
        self.sections.append(section)

    def drawn(self, jobs: ScenarioJobs, figure: OfScenarios) -> dict[str, Any]:
        fields = results(jobs, figure.reads)
        if jobs.scenario.published and "ensemble" in figure.reads:
            fields["rows"] = self.plan.jobs["ensemble"][jobs.key].settings["rows"]
        return fields

    def place_details(self) -> None:
        """A scenario's details stand once: under its own curves, or else under its first figure."""
        placed, own = set[str](), f"{Scenarios.__module__}.drawing"
        for section in sorted(self.sections, key=lambda s: s["drawing"]["module"] != own):
            section["details"] = [name for name in section["details"] if name not in placed]
            placed.update(section["details"])

    def compute(self, name: str, figure: Any) -> str:
        key = file_name(name)
        output = f"{self.plan.folder}/figures/data/{key}.nc"
        if isinstance(figure, Snapshots):
            jobs = self.scenarios[figure.scenario]
            return self.record("figure_data", key, output, jobs, sorted(set(figure.times)))
        module, parameters = f"{type(figure).__module__}.data", figure.parameters()
        if figure.simulates and "seeds" not in parameters:
            parameters["seed"] = scenario_seed(self.seed, name)
        return self.plan.add(
            "figure_data",
            key,
            "figure_data:run",
            [output],
            {"module": module, "parameters": parameters, "threaded": figure.simulates},
            uses=[module],
            threads=2 if figure.simulates and figure.seconds() > 10 else 1,
            seconds=figure.seconds(),
            megabytes=700,
        )

    def record(self, rule: str, key: str, output: str, jobs: ScenarioJobs, times: list[int]) -> str:
        runs, ensemble = jobs.runs[0], jobs.files["ensemble"]
        assert runs
        parameters = runs.settings["parameters"]
        return self.plan.add(
            rule,
            key,
            "snapshots:run",
            [output],
            {"ensemble": ensemble, "parameters": parameters, "times": times, **runs.extra},
            seconds=2 + 10 * runs.seconds,
            megabytes=runs.megabytes + 3e-5 * len(times) * parameters["walkers"],
        )

    def add_animation(self, jobs: ScenarioJobs) -> None:
        animation, simulation = jobs.scenario.animation, jobs.scenario.simulation
        assert animation and simulation
        until = animation.until or simulation.steps
        times = sorted({round(until * i / (animation.frames - 1)) for i in range(animation.frames)})
        data = self.record("snapshots", jobs.key, jobs.path("snapshots"), jobs, times)
        gif = self.plan.add(
            "animation",
            jobs.key,
            "animation:run",
            [jobs.path("animation", "gif")],
            {"file": data},
            seconds=len(times) * (0.05 + 1e-7 * simulation.size),
            megabytes=len(times) * (2 + 3e-5 * simulation.size),
        )
        jobs.files |= {"snapshots": data, "animation": gif}
        self.plan.targets[jobs.key].append(gif)
