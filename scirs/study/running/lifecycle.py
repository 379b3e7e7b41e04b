"""A run of the workflow: planning it, handing its jobs to the workers, and tidying up."""

import atexit
import contextlib
import os
import shlex
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path

from scirs.formats.files import UNFINISHED, write_text
from scirs.settings.names import digest
from scirs.settings.problems import StudyError
from scirs.study.plan.jobs import Job, Plan
from scirs.study.running.calls import Call, listen
from scirs.study.running.choice import Invocation, choose_study, namesakes
from scirs.study.running.cluster import cancel_jobs
from scirs.study.running.freshness import Freshness, brief_list
from scirs.study.running.project import STATE, prepare_environment
from scirs.study.running.rehearsals import DRAWING, EQUATIONS, REHEARSALS
from scirs.study.running.workers import WORKERS, WorkerLost
from scirs.study.store.lock import Lock, cannot_work
from scirs.study.store.ownership import claim_outputs
from scirs.study.store.records import record_path
from scirs.study.store.unused import size_of, size_text, stored_runs
from scirs.study.store.users import add_user

#: Unused runs are worth a line from this many bytes.
MUCH_SPACE = 100e6
#: The most warnings that are shown before the jobs and after them, together.
MAX_WARNINGS = 5
MAX_LINES = 20
#: The runs of this process, by the name of their Snakemake module. A plain one has none.
RUNS: dict[str, "Run"] = {}


class Run:
    """A planned study. Only a run that has `begun` holds the folder, and may write in it."""

    _lock: Lock | None = None
    #: `scirs run` takes its progress bar away first, and then says the closing lines itself.
    says_closing = True

    def __init__(self, plan: Plan, *, is_main: bool) -> None:
        self.plan = plan
        self.is_main = is_main
        self.home = Path.cwd()
        self.makers = plan.makers
        self.freshness = Freshness(plan)
        #: The study as a command names it, and the warnings about it.
        self.source = ""
        self.warnings: list[str] = []
        self.begun = self.interrupted = False
        #: The names of Snakemake's rules, and the jobs that it is about to run.
        self.rules: list[str] = []
        self.scheduled: list[Job] = []
        #: The cause of each failure on this machine, by the job's first output.
        self.failures: dict[str, str] = {}
        #: For the end: what was tidied up or warned of, and then the headlines and the report.
        self.notices: list[str] = []
        self.answer: list[str] = []
        self._cluster_name = ""

    def begin(self, variable: str) -> None:
        """Get the folder ready, and leave the plan where `variable` tells a cluster's jobs."""
        self.begun = True
        self._remove_unfinished()
        text = self.plan.to_json()
        write_text(saved := STATE / f"plan-{digest(text)}.json", text)
        os.environ[variable] = str(saved.resolve())
        atexit.register(self.finish)
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            self._interrupt_on(signal.SIGINT)

    def start(self, outputs: Sequence[str], cores: int, cluster_name: str) -> None:
        """Snakemake is about to make `outputs`, perhaps in Slurm jobs of that name."""
        self.scheduled = [self.makers[path] for path in outputs if path in self.makers]
        self._interrupt_on(signal.SIGTERM)
        if cluster_name and Run._lock:
            self._cluster_name = cluster_name
            Run._lock.note(jobs=cluster_name)
        WORKERS.start()
        coming = {path for job in self.scheduled for path in job.outputs}
        ready = [job for job in self.scheduled if coming.isdisjoint(job.inputs)]
        waiting = {job.module for job in self.scheduled} - {job.module for job in ready}
        if sum(job.threads for job in ready) < cores and not cluster_name:
            for module in sorted(waiting & REHEARSALS.keys()):
                WORKERS.rehearse(module, REHEARSALS[module])
        else:  # each worker would pay. All wait for a compilation, so most must need it
            solving = sum(REHEARSALS.get(job.module) == EQUATIONS for job in ready)
            drawing = sum(job.rule == "figure" for job in self.scheduled) > 1
            WORKERS.shared = [EQUATIONS] * (solving > max(len(ready) / 2, 1)) + [DRAWING] * drawing

    def _interrupt_on(self, number: int) -> None:
        def interrupt(*_: object) -> None:
            WORKERS.interrupt()
            if not self.interrupted:  # a second Ctrl-C must not cut the cancelling short
                self.interrupted = True
                raise KeyboardInterrupt
            signal.signal(number, signal.SIG_DFL)

        if threading.current_thread() is threading.main_thread():
            signal.signal(number, interrupt)

    def execute(self, call: Call) -> bool:
        job, log = self.makers[output := call.outputs[0]], call.log
        runs = {p for p in call.paths() if p in self.makers and self.makers[p].is_stored}
        record = record_path(self.plan.folder, output)
        try:
            function = "scirs.study.running.runner:run_job"
            cause = WORKERS.call(job.module, function, log, job, call, runs, record)
        except WorkerLost:
            cause = "its process was killed. If memory ran out, use fewer --cores"
            cause = "interrupted" if self.interrupted else cause
        if cause:
            self.failures[output], message = cause, failure_line(output, cause)
            with contextlib.suppress(OSError), Path(log).open("a", encoding="utf-8") as file:
                print(message, file=file)
            say([message] if self.says_closing else [])
        return not cause

    def finish(self, *, succeeded: bool | None = None) -> None:
        """End all jobs, tidy up and free the folder. A module is not told if it succeeded."""
        if not self.begun:
            return
        self.begun = False
        WORKERS.stop()
        if not succeeded:
            cancel_jobs(self._cluster_name)
        with contextlib.suppress(OSError), contextlib.chdir(self.home):
            self._remove_unfinished()
            freshness = Freshness(self.plan)
            if succeeded is None:
                succeeded = not freshness.fault(self.plan.jobs["write_report"][""])
            if succeeded:
                self._conclude(freshness)
        if Run._lock:
            Run._lock.release()
        say([*self.notices, *self.brief_answer()] if self.says_closing else [])

    def _remove_unfinished(self) -> None:
        for leftover in Path(self.plan.folder).rglob(f".*{UNFINISHED}"):
            leftover.unlink(missing_ok=True)

    def _conclude(self, freshness: Freshness) -> None:
        folder = Path(self.plan.folder)
        if removed := freshness.remove_obsolete():
            self.notices.append(
                f"Removed what the study no longer makes: {brief_list(removed, 2)}."
            )
        unused = stored_runs(folder) - set(map(Path, self.makers))
        if (size := size_of(unused)) >= MUCH_SPACE:
            command = shlex.join(["scirs", "clean", *filter(None, [self.source])])
            self.notices.append(
                f"Runs that the study no longer uses take {size_text(size)}. See: {command}"
            )
        new = freshness.warnings(said="\n".join(self.warnings))
        self.notices += warning_lines(new, max(1, MAX_WARNINGS - len(self.warnings)), "the report")
        report = self.plan.jobs["write_report"][""]
        page, headlines = map(Path, report.outputs)
        if not freshness.fault(report):
            self.answer = headlines.read_text(encoding="utf-8").splitlines()
            self.answer.append(f"The report: {page.absolute()}")
        elif page.exists():
            self.answer = [f"{page} is out of date. Run the study with no target to renew it."]

    def brief_answer(self, spent: int = 0) -> list[str]:
        """The answer, after `spent` lines on progress. Headlines give way if room is short."""
        room = MAX_LINES - spent - min(len(self.warnings), MAX_WARNINGS) - len(self.notices) - 2
        return [*self.answer[:-1][:room], *self.answer[-1:]]


def failure_line(output: str, cause: str) -> str:
    return f"error: could not make {output}: {cause}"


def warning_lines(warnings: list[str], most: int, where: str) -> list[str]:
    lines = [f"warning: {warning}" for warning in warnings]
    if len(lines) > most + 1:
        lines[most:] = [f"warning: and {len(lines) - most} more; see {where}"]
    return lines


def prepare(told: Invocation, *, only_looks: bool) -> Run:
    """The run of the study. Bad input ends the process with status 2, and a busy folder with 1.

    A cluster's job reads the plan that the main process saved, so it is not affected by batches
    that finished since, or by an edit of the study.
    """
    variable = f"SCIRS_PLAN_{digest(told.module)}"
    writes = not (told.is_dry or only_looks)
    if told.module not in RUNS:  # Snakemake reads a module again for each `use rule`
        with stopping(2):
            prepare_environment(is_module=bool(told.module))
        if not told.is_main and (saved := os.environ.get(variable)):
            run = Run(Plan.from_json(Path(saved).read_text(encoding="utf-8")), is_main=False)
            atexit.register(WORKERS.stop)
        else:
            run = _plan(variable, told, told.is_main and writes)
        if writes and not RUNS:
            with stopping(1):
                listen(_execute)
        RUNS[told.module] = run
    return RUNS[told.module]


def _execute(call: Call) -> bool:
    for run in RUNS.values():
        if (job := run.makers.get(call.outputs[0])) and job.outputs == call.outputs:
            return run.execute(call)
    say([failure_line(call.outputs[0], "the outputs of a rule of scirs cannot be changed")])
    return False


def _plan(variable: str, told: Invocation, writes: bool) -> Run:
    from scirs.study.plan.study import plan_study
    from scirs.study.reading.load import load_study

    with stopping(2):
        source = choose_study(told)
        checked = load_study(source.path, dict(source.overrides))
    with stopping(1):
        # Before the plan, which depends on the runs that are there.
        if writes and not Run._lock:
            Run._lock = take_folder()
        run = Run(plan := plan_study(checked), is_main=True)
        claim_outputs(plan, writes=writes)
        run.source = source.key
        shared = [
            f"{other.path} has the same name, so this run replaces its results in {plan.folder}, "
            "though not its runs. Give each study a name of its own."
            for other in namesakes(source, Path(plan.folder))
        ]
        run.warnings = [*shared, *checked.warnings]
        say(warning_lines(run.warnings, MAX_WARNINGS - 1, f"scirs check {source.path}"))
        if writes:
            add_user(plan.folder, source.key, source.overrides)
            run.begin(variable)
    return run


def take_folder(*, even_if_full: bool = False) -> Lock:
    """Lock the current folder, and end what a killed run left there."""
    lock = Lock(STATE / "claims", even_if_full=even_if_full)
    atexit.register(lock.release)
    if count := sum(cancel_jobs(claim.get("jobs", "")) for claim in lock.abandoned):
        say([f"Cancelled {count} Slurm job{'s' * (count > 1)} that a killed run left behind."])
    for plan in STATE.glob("plan-*"):
        plan.unlink(missing_ok=True)
    return lock


def say(lines: Sequence[str]) -> None:
    for line in lines:
        print(line, file=sys.stderr, flush=True)


@contextlib.contextmanager
def stopping(status: int) -> Iterator[None]:
    """Snakemake would add a traceback to any exception but this one."""
    try:
        yield
    except (StudyError, OSError) as error:
        say([str(cannot_work(error) if isinstance(error, OSError) else error)])
        raise SystemExit(status) from None
