"""The rules are what they show, and a user's own rules behave as in any workflow."""

import re
import shutil
from types import SimpleNamespace

import pytest
import xarray as xr
import yaml

from scirs.cli import PROJECT, insides
from scirs.settings.problems import StudyError
from scirs.study.plan.jobs import Job
from scirs.study.plan.study import plan_study
from scirs.study.reading.load import load_study
from scirs.study.running.calls import Call
from scirs.study.running.choice import Invocation, choose_study
from tests.studies import changed, write
from tests.workflow.commands import PLAIN, SNAKEMAKE, STUDY, batches, call, jobs, results, run

pytestmark = pytest.mark.xdist_group("workflow")

PAGE = (PROJECT / "docs/extending.md").read_text(encoding="utf-8")
STAGE, OVERRIDE = re.findall(r"```snakemake\n(.*?)```", PAGE, re.DOTALL)
STAGE = changed(STAGE, "path/to/scirs", str(PROJECT))
FAILING = """
rule fails:
    output:
        "partial.txt",
    shell:
        "echo half > {output}; false"
"""
RULES = "".join(path.read_text() for path in sorted(PROJECT.glob("workflow/rules/*.smk")))
STUDIES = sorted(PROJECT.glob("config/**/*.yaml"))


def as_module(folder, snakefile, study=STUDY):
    write(folder, snakefile, "Snakefile")
    own = {"study": yaml.safe_load(study), "seed": 1}
    write(folder, yaml.safe_dump(own, sort_keys=False), "config.yaml")


def test_a_users_stage_behaves_as_in_any_workflow_even_with_our_profile(finished, folder):
    as_module(folder, STAGE + FAILING, changed(STUDY, "R0: 4", "R0: 5"))
    shutil.copytree(PROJECT / "workflow/profiles", folder / "profiles")
    output = call(folder, *SNAKEMAKE)
    assert jobs(output) == {"scirs_integrate town": 1, "peak town": 1, "peaks": 1}
    peak = folder / "peaks/town.txt"
    assert peak.read_text().startswith("infectious peaks on day")
    assert results(folder, stem="equations").R0 == 5

    words = "peaks", "fails", "--keep-going", "--config", "column=recovered", "seed=2"
    output = call(folder, *SNAKEMAKE, *words, status=1)
    assert not [name for name in jobs(output) if name.startswith("scirs")]
    assert peak.read_text().startswith("recovered peaks on day")
    assert not (folder / "partial.txt").exists()
    assert batches(folder) == batches(finished)


def test_a_module_may_replace_an_input_and_needs_no_profile(finished, folder):
    as_module(folder, STAGE + OVERRIDE)
    (folder / "smoothed").mkdir()
    shutil.copy(folder / "results/flu/village/ensemble.nc", folder / "smoothed/town.nc")
    output = call(folder, *SNAKEMAKE, "results/flu/town/theory.nc", "--verbose")
    assert jobs(output) == {"scirs_theory town": 1}
    assert "spawned job" not in output
    town, village = (results(finished, name, "theory") for name in ("town", "village"))
    assert results(folder, stem="theory").growth_rate == village.growth_rate != town.growth_rate


def test_an_edit_of_a_rules_input_decides_what_its_task_reads(finished, folder):
    shutil.copytree(PROJECT / "workflow", folder / "workflow")
    rules = folder / "workflow/rules/ensemble.smk"
    own = 'reads(ensemble="<study>/{scenario}/'
    rules.write_text(changed(rules.read_text(), own, own.replace("{scenario}", "village")))
    words = "--configfile", "study.yaml", "--", "ensembles"
    assert jobs(call(folder, *SNAKEMAKE, *words)) == {"theory town": 1, "ensembles": 1}
    town, village = (results(finished, name, "theory") for name in ("town", "village"))
    assert results(folder, stem="theory").growth_rate == village.growth_rate != town.growth_rate
    run(folder, "ensembles")
    xr.testing.assert_identical(results(folder, stem="theory"), town)


def test_results_that_are_copied_over_others_are_not_made_again(finished, folder):
    write(folder, changed(STUDY, "R0: 4", "R0: measured"))
    run(folder, "equations")
    write(folder, STUDY)
    shutil.copytree(finished / "results", folder / "results", dirs_exist_ok=True)
    assert "Nothing to be done" in run(folder, "--dry-run")


def test_after_a_run_the_graph_is_whole_and_forcing_the_runs_is_explained(folder):
    graph = call(folder, *PLAIN, "--configfile", "study.yaml", "--rulegraph")
    assert {"simulate", "ensemble", "write_report"} <= set(re.findall(r'label = "(\w+)"', graph))
    before = batches(folder)
    output = run(folder, "--forcerun", "simulate")
    assert output.count("simulate is not forced") == 1 and "Change the seed" in output
    assert batches(folder) == before


@pytest.mark.parametrize("study", STUDIES, ids=lambda path: path.stem)
def test_the_rules_and_their_graph_cover_every_shipped_study(study, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rules = dict(re.findall(r"^rule (\w+):\n((?:    .*\n)+)", RULES, re.MULTILINE))
    arrows = set()
    for line in re.findall(r"^    (.* --> .*)", PAGE, re.MULTILINE):
        steps = [step.split(" & ") for step in line.split(" --> ")]
        arrows |= {(a, b) for i in range(1, len(steps)) for a in steps[i - 1] for b in steps[i]}
    plan = plan_study(load_study(study))
    for job in plan.all_jobs():
        assert f'"{job.task.removeprefix("scirs.study.tasks.")}"' in rules[job.rule]
        assert job.named.keys() <= set(re.findall(r"(\w+)=", rules[job.rule])), job.rule
        assert job.threads == 1 or "threads: job.threads" in rules[job.rule]
        if job.rule != "write_report":
            assert {(plan.makers[path].rule, job.rule) for path in job.inputs} <= arrows


@pytest.mark.parametrize(
    ("rule", "words", "expected"),
    [
        ("fit", "fit:run start=b", ("scirs.study.tasks.fit:run", {"files": ["b", "c"]})),
        ("fit", "my.fit:run start=a =d", ("my.fit:run", {"files": ["a", "c"]})),
        ("fit", "x:run,y:run start=a", "needs the task"),
        ("fit", "fit:run other=a", "0 files as the input `start`"),
        ("sample_chain", "fit:run start=b", "stored run"),
    ],
)
def test_the_rule_decides_the_task_and_its_files(rule, words, expected):
    job = Job(rule, "", "scirs.study.tasks.fit:run", {"files": ["a", "c"]}, "", [], [], 1, 1, 0)
    job.named = {"start": ["a"]}
    task, *inputs = words.split()
    asked = Call.parse([task, "--threads", "1", "--log", "l", "--output", "o", "--input", *inputs])
    if isinstance(expected, str):
        with pytest.raises(SystemExit, match=expected):
            asked.applied_to(job)
    else:
        assert asked.applied_to(job) == expected


def test_a_module_takes_from_the_command_line_only_what_is_handed_on(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path, study, assigned = write(tmp_path, STUDY), yaml.safe_load(STUDY), {"seed": 3, "colour": 1}
    told = {"loaded_files": [path], "assignments": ["seed=3", "colour=1"], "assigned": assigned}
    whole = choose_study(Invocation(study | assigned, "scirs", **told))
    assert (whole.path, whole.overrides) == (path, {"seed": "3"})
    assert choose_study(Invocation(study, "scirs", **told)).overrides == {}
    with pytest.raises(StudyError, match="but not colour"):
        choose_study(Invocation(assigned, **told | {"loaded_files": []}))


def test_one_file_reaches_into_snakemake_and_says_when_that_has_moved():
    assert not re.search(r"\bworkflow\.\w", RULES + (PROJECT / "Snakefile").read_text())
    for path in set(PROJECT.glob("scirs/**/*.py")) - {PROJECT / "scirs/cli/insides.py"}:
        assert not re.search(r"(from|import) snakemake(?!_interface|\.utils)", path.read_text())
    with pytest.raises(StudyError, match=rf"its scheduler.*snakemake=={insides.TESTED}"):
        insides.schedule(SimpleNamespace())
    assert f"snakemake=={insides.TESTED}\n" in (PROJECT / "requirements.txt").read_text()
