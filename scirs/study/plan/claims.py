"""The job that judges the papers' claims, in a study that reproduces them."""

from typing import Any

from scirs.figures.kind import Computed
from scirs.study.plan.figures import FigureJobs
from scirs.study.plan.jobs import Plan


def add_claims(plan: Plan, figures: FigureJobs) -> str | None:
    """Give its file, if the study has printed values and all the results that some claim needs."""
    if not any(jobs.scenario.published for jobs in figures.scenarios.values()):
        return None
    from scirs.report.claims import CLAIMS  # here, as no other plan needs xarray

    found: dict[str, dict[str, Any]] = {}
    for section in figures.sections:
        shown = {"figure": section["key"], "printed": {}}
        if isinstance(figure := figures.asked.get(section["name"]), Computed):
            found.setdefault(figure.kind, shown | {"file": section["drawing"]["source"]})
        for name in section["details"]:
            jobs = figures.scenarios[name]
            printed = jobs.scenario.published.plain() if jobs.scenario.published else {}
            for stem, file in jobs.files.items():
                found[f"{name}/{stem}"] = shown | {"file": file, "printed": printed}
    judged = [claim for claim in CLAIMS if found.keys() >= {*claim.needs}]
    if not (results := {need: found[need] for claim in judged for need in claim.needs}):
        return None
    output = f"{plan.folder}/claims.csv"
    return plan.add("judge_claims", "", "claims:run", [output], {"results": results})
