"""The jobs that present a study: its figures, its validation and its report."""

import re
from typing import Any

from scirs.study.plan.claims import add_claims
from scirs.study.plan.figures import FigureJobs, results
from scirs.study.plan.jobs import Plan
from scirs.study.plan.scenarios import ScenarioJobs
from scirs.study.reading import sweeps
from scirs.study.reading.checked import CheckedStudy


def add_report(plan: Plan, checked: CheckedStudy, scenarios: dict[str, ScenarioJobs]) -> None:
    study, figures = checked.study, FigureJobs(plan, checked, scenarios)
    subjects: list[dict[str, Any]] = [
        {
            "name": name,
            "file": jobs.files["ensemble"],
            "disease": jobs.scenario.disease.plain(),
            "published": jobs.scenario.published and jobs.scenario.published.plain(),
        }
        for name, jobs in scenarios.items()
        if jobs.scenario.disease and jobs.scenario.simulation and "ensemble" in jobs.files
    ]
    subjects = sorted(subjects + figures.published, key=lambda subject: _natural(subject["name"]))
    validation = f"{plan.folder}/validation.csv"
    plan.add("validate", "", "validation:run", [validation], {"subjects": subjects})

    settings = {
        "study": {
            "name": checked.name,
            "title": study.title or checked.name,
            "description": study.description,
            "seed": study.seed,
            "config": checked.understood(),
            "warnings": checked.report_warnings,
        },
        "sections": figures.sections,
        "scenarios": {
            name: {
                "description": jobs.scenario.description,
                "parameters": sweeps.marked(jobs.scenario),
                "results": results(jobs, jobs.files),
            }
            for name, jobs in scenarios.items()
        },
        "validation": validation,
        "claims": add_claims(plan, figures),
    }
    files = [path for jobs in scenarios.values() for path in jobs.files.values()]
    plan.add(
        "write_report",
        "",
        "report:run",
        [f"{plan.folder}/report.html", f"{plan.folder}/summary.txt"],
        settings,
        inputs=[validation, *files, *plan.outputs("figure", "summarize", "judge_claims")],
        uses=[section["drawing"]["module"] for section in figures.sections if section["leads"]],
        seconds=0.5 + len(plan.jobs.get("animation", {})),
    )


def _natural(name: str) -> list[str]:
    """Sorts fig9 before fig10."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name)]
