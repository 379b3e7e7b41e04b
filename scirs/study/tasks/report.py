"""Write report.html from a study's result files, and summary.txt with its headlines."""

import csv
from importlib import import_module
from pathlib import Path
from typing import Any

import xarray as xr

from scirs.analysis.validation import RATIOS
from scirs.figures.results import ScenarioResults
from scirs.figures.scenarios import Scenarios
from scirs.formats.files import versions, write_text
from scirs.model.errors import warn
from scirs.report.content import Details, Report, Section
from scirs.report.facts import endemic_table, facts, warnings
from scirs.report.page import render
from scirs.report.player import player
from scirs.study.tasks.subjects import scenario_results, subject


def run(
    outputs: list[Path],
    threads: int,
    study: dict[str, Any],
    sections: list[dict[str, Any]],
    scenarios: dict[str, dict[str, Any]],
    validation: str,
    claims: str | None,
) -> None:
    results = {name: scenario_results(**each["results"]) for name, each in scenarios.items()}
    rows = _read(validation)
    for row in rows:
        name = row["scenario"] = row["scenario"].removeprefix("'")
        row["printed"] = row["quantity"] not in RATIOS or bool(results[name].published)
        row.update({key: float(row[key] or "nan") for key in ("computed", "low", "high")})
    printed = any(row["printed"] for row in rows)

    def section(drawing: dict[str, Any], details: list[str], **fields: Any) -> Section:
        fields["picture"] = Path(fields["picture"]).read_bytes()
        fields["caption"] = Path(fields["caption"]).read_text(encoding="utf-8")
        if isinstance(shown := drawing["source"], list) and len(shown) == 1:
            fields["about"] = shown[0]["title"]
        # A reproduction's scenarios are told by their printed values.
        if fields["leads"] > (Scenarios.leads if printed else 0):
            lead = import_module(drawing["module"]).lead
            fields["lead"] = lead(subject(drawing["source"]), **drawing["options"])
        return Section(**fields, details=[_details(results[n], scenarios[n]) for n in details])

    report = Report(
        [section(**each) for each in sections],
        rows,
        _read(claims) if claims else [],
        study["warnings"],
    )
    write_text(outputs[0], render(study, report, versions()))
    write_text(outputs[1], "".join(f"{line}\n" for line in report.headlines()))
    led = [line for each in report.sections if each.lead for line in each.lead.warnings]
    for line in (*report.warnings, *led):  # for the terminal, which has had the study's own
        if line not in study["warnings"]:
            warn(line)


def _read(path: str) -> list[dict[str, Any]]:
    with Path(path).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _details(scenario: ScenarioResults, described: dict[str, Any]) -> Details:
    files, animation = scenario.files, ""
    if "animation" in files:
        with xr.open_dataset(files["snapshots"]) as run:
            label = f"Run {int(run['realization'])} of {scenario.name}"
            animation = player(files["animation"], run["snapshot"].values.tolist(), label)
    return Details(
        scenario.name,
        described["description"],
        described["parameters"],
        endemic_table(scenario),
        list(facts(scenario)),
        [f"{scenario.name}: {line}" for line in warnings(scenario)],
        animation,
    )
