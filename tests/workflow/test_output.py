"""What `scirs run` and `scirs init` print, in a terminal and without one."""

import contextlib
import html
import io
import os
import pty
import re
import subprocess
import termios
from pathlib import Path

import pytest

import scirs
from scirs.cli import ending, examples, main, progress
from scirs.cli.logger import Seen
from scirs.formats.files import write_text
from scirs.model.errors import warn
from scirs.study.plan.jobs import Job, Plan
from scirs.study.plan.study import plan_study
from scirs.study.reading.load import load_study
from scirs.study.running.freshness import Freshness
from scirs.study.running.lifecycle import MAX_WARNINGS, Run, warning_lines
from scirs.study.store.records import Record, record_path
from tests.studies import CITY, CLEAN, changed, child, run_in_process, write
from tests.workflow.commands import SCIRS, STUDY, results, run

pytestmark = pytest.mark.xdist_group("workflow")


def in_terminal(folder, columns):
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, columns))
    command = [*SCIRS, "run", "study.yaml"]
    env = os.environ | {"TERM": "xterm"}
    with subprocess.Popen(command, cwd=folder, stdout=theirs, stderr=theirs, env=env) as process:
        os.close(theirs)
        shown = b""
        with contextlib.suppress(OSError):  # how a terminal says that all have left it
            while chunk := os.read(ours, 4096):
                shown += chunk
    os.close(ours)
    assert process.returncode == 0, shown
    return shown.decode()


def test_without_a_terminal_a_few_plain_lines_end_in_the_answer_and_the_report(finished):
    output = (finished / "output.txt").read_text(encoding="utf-8")
    lines = output.splitlines()
    assert len(lines) <= 20 and not re.search(r"[\r\x1b]|jobid", output)
    assert lines[-1] == f"The report: {finished}/results/flu/report.html"
    headlines = (finished / "results/flu/summary.txt").read_text(encoding="utf-8").splitlines()
    assert headlines and lines[-1 - len(headlines) : -1] == headlines
    (log,) = finished.glob(".snakemake/log/*")
    assert "rule simulate:" in log.read_text(encoding="utf-8")


def test_a_terminal_shows_one_bar_and_each_warning_once(tmp_path):
    text = changed(CLEAN, "lattice: 11", "lattice: 20", "0.9", "0", "R0: 4", "R0: measured")
    write(tmp_path, text)
    shown = in_terminal(tmp_path, 100)
    bars = re.findall(r"\r *\d+%\|[^\r\n]*", shown)
    assert any(re.search(r"0/\d+, .*left: simulate town", bar) for bar in bars)
    assert any(re.search(r"about \d+ s left: write_report", bar) for bar in bars)
    assert max(map(len, bars)) <= 101
    # What stays on the screen, once each carriage return has been written over.
    lines = [line.rpartition("\r")[2] for line in shown.split("\r\n")]
    assert not any("%|" in line for line in lines) and len(lines) <= 20
    assert shown.count("lattice = 20 is even") == 1
    assert shown.index("lattice = 20 is even") < shown.index(bars[0])
    assert shown.count("were not solved") == 1
    assert shown.index(bars[-1]) < shown.index("were not solved") < shown.index("The report: ")
    assert "were not solved" in run(tmp_path), "a warning holds as long as its result does"


def test_a_slip_is_told_once_with_its_line_and_not_by_each_engine(tmp_path):
    measures = (
        "contact: {kind: steps, times: [40], values: [0.3]}\n    vaccination: {at_birth: 0.9}"
    )
    write(tmp_path, changed(CLEAN, "simulation:", f"{measures}\n    simulation:"))
    said = [line for line in run(tmp_path).splitlines() if line.startswith("warning:")]
    *slips, found = said
    assert len(slips) == 2 and all("study.yaml:" in line for line in slips)
    assert found.startswith("warning: town: A walker index case")


def test_every_warning_of_the_report_reaches_the_terminal_once(tmp_path):
    """Only the report finds these: undecided outbreaks, and an epidemic that is put off."""
    text = changed(CITY, "horizon: 200", "horizon: 100") + child("late", "contact: 0.6")
    runs = "outbreaks: {R0: 1.5, horizon: 15, realizations: 60}"
    write(tmp_path, text + child("home", f"population: 90, equations: null, {runs}"))
    output = run(tmp_path)
    page = (tmp_path / "results/flu/report.html").read_text(encoding="utf-8")
    warnings = list(map(html.unescape, re.findall(r'class="warning">Warning: ([^<]*)', page)))
    assert "may only be postponed" in str(warnings) and "still have cases" in str(warnings)
    assert output.count("warning: ") == len(warnings)
    assert all(output.count(text.rpartition(": ")[2]) == 1 for text in warnings), output


def test_what_the_report_repeats_is_told_once_for_all_its_scenarios(folder, monkeypatch):
    monkeypatch.chdir(folder)
    plan = plan_study(load_study(folder / "study.yaml"))
    told = {
        "town/equations.nc": ["Mind this."],
        "report.html": ["A: title: Mind this.", "town: Mind this.", "town: New.", "village: New."],
    }
    told["report.html"].append("Of nobody.")
    for path in folder.glob("results/flu/_provenance/**/*.*.json"):
        record, output = Record.read(path), str(path).partition("_provenance/")[2]
        record.warnings = told.get(output.removesuffix(".json"), [])
        record.write(path)
    assert Freshness(plan).warnings("") == [
        "town: Mind this.",
        "town, village: New.",
        "write_report: Of nobody.",
    ]


def test_a_sweep_warns_of_what_its_points_warned_of(tmp_path, monkeypatch):
    def doubting(**given):
        if given["R0"] == 3:
            warn("Mind this.")
        return scirs.integrate(**given)

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("scirs.study.tasks.equations.integrate", doubting)
    run_in_process(tmp_path, CITY + "    sweep: {R0: [2, 3]}\n", "sweep")
    sweep = results(tmp_path, "base", "sweep")
    assert sweep.attrs["warnings"] == "The equations warn at 1 of the points. The first: Mind this."
    assert [note.startswith("Mind this.") for note in sweep.notes.values] == [False, True]


def test_a_warning_names_its_scenario_as_it_was_typed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plan = plan_study(load_study(write(tmp_path, changed(CLEAN, "town", "東京"))))
    (job,) = plan.jobs["simulate"].values()
    write_text(Path(job.outputs[0]), "")
    Record("", "", "", {}, {}, ["Mind this."]).write(record_path(plan.folder, job.outputs[0]))
    assert Freshness(plan).warnings("") == ["東京: Mind this."]


def test_a_dry_run_says_what_would_run_and_why_and_changes_nothing(folder):
    write(folder, changed(STUDY, "R0: 4", "R0: 5", "lattice: 11", "lattice: 13"))
    before = {path: path.stat().st_mtime_ns for path in folder.glob("results/**/*")}
    output = run(folder, "--dry-run")
    for row in (
        r"simulate +results/flu/town/batches/ \(2 files\) +missing",
        r"ensemble +results/flu/town/ensemble.nc +its runs changed",
        r"integrate +results/flu/town/equations.nc +its settings changed",
        r"theory +results/flu/town/theory.nc +its input town/ensemble.nc changed",
    ):
        assert re.search(row, output), output
    assert "village" not in output
    assert before == {path: path.stat().st_mtime_ns for path in folder.glob("results/**/*")}


@pytest.mark.parametrize(
    ("word", "advice"),
    [
        ("twon", "did you mean 'town'?"),
        ("results/flu/twon/ensemble.nc", "did you mean 'results/flu/town/ensemble.nc'?"),
        ("--corse", "unrecognized arguments: --corse"),
    ],
)
def test_a_slip_on_the_command_line_gets_a_few_lines(folder, word, advice):
    output = run(folder, "-n", word, status=2)
    assert advice in output and len(output.splitlines()) <= 3


def test_a_clusters_failures_give_each_cause_once(tmp_path):
    many = [Job("simulate", "", "", {}, "", [], [f"{i}.nc"], 1, 1, 0) for i in range(9)]
    seen = Seen(jobs={number: (job, "") for number, job in enumerate(many)})
    (log := tmp_path / "log").write_text("Traceback\nerror: could not make 0.nc: no memory\n")
    refused = "sbatch: invalid account.For further error details see the log."
    seen.failed = {0: ([str(log)], "FAILED")} | {n: (["absent"], refused) for n in range(1, 9)}
    assert ending._failures(Run(Plan("results/flu"), is_main=True), seen) == [
        "error: could not make 0.nc: no memory",
        f"  Its log: {log}",
        "error: could not make 1.nc and 7 more: sbatch: invalid account.",
    ]


def test_a_long_run_without_a_terminal_gives_few_lines_and_the_time_left(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(progress.time, "monotonic", lambda: now[0])
    many = [Job("simulate", f"town/{i}", "", {}, "", [], [str(i)], 1, 60, 0) for i in range(400)]
    shown = progress.Progress(many, stream := io.StringIO())
    for job in many:
        shown.began(job)
        shown.compiling("walkers")
        now[0] += 90
        shown.ended(job, done=True)
    assert shown.close() == 400 * 90
    lines = stream.getvalue().splitlines()
    assert len(lines) == 5 and "200 of 400 jobs done, about 5 h left." in lines


def test_with_much_to_say_the_answer_and_the_report_still_fit_in_twenty_lines():
    many = Run(Plan("results/flu"), is_main=True)
    many.warnings = [f"doubt {i}" for i in range(40)]
    first = warning_lines(many.warnings, MAX_WARNINGS - 1, "scirs check")
    assert first[3:] == ["warning: doubt 3", "warning: and 36 more; see scirs check"]
    many.notices, many.answer = list("abcd"), [*"12345678", "The report"]
    assert many.brief_answer(6) == [*"123", "The report"]
    assert len(first) + 6 + len(many.notices) + len(many.brief_answer(6)) < 20


@pytest.mark.parametrize("name", examples.descriptions())
def test_each_example_is_listed_and_brings_its_data(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["init", "--list"]) == 0
    assert re.search(rf"^{name} +\w.{{20,}}$", capsys.readouterr().out, re.MULTILINE)
    assert not list(tmp_path.iterdir())
    assert main(["init", "--example", name]) == main(["init", "1.10.yaml", "--example", name]) == 0
    assert main(["check", "1.10.yaml"]) == 0
    assert "name: '1.10'" in capsys.readouterr().out


def test_init_writes_nothing_if_a_file_is_in_the_way(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["init", "--example", "contact-network"]) == 2
    assert "did you mean 'contact-networks'?" in capsys.readouterr().err
    (tmp_path / "households.csv").write_text("mine")
    assert main(["init", "--example", "contact-networks"]) == 2
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
