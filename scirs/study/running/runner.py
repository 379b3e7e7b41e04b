"""Run one job's task, with its warnings and errors in its log, and record what it made."""

import sys
import time
import traceback
import warnings
from importlib import import_module
from pathlib import Path
from typing import Any

from scirs.model.errors import InputWarning, ScirsWarning
from scirs.study.plan.jobs import Job
from scirs.study.running.calls import Call
from scirs.study.store.records import Record, content_digest


def run_job(job: Job, call: Call, runs: set[str], record: Path) -> None:
    """`runs` are the stored runs among its inputs, which their names identify."""
    inputs = {path: "" if path in runs else content_digest(path) for path in call.paths()}
    if not job.is_stored:
        Record.begun(job, inputs).write(record)
    said = run_task(*call.applied_to(job), job.outputs, call.threads, call.log)
    said = list(dict.fromkeys([*said, *_noted(job.outputs)]))
    if said or not job.is_stored:
        outputs = {} if job.is_stored else {path: content_digest(path) for path in job.outputs}
        Record(job.fingerprint, job.recipe, job.code, inputs, outputs, said).write(record)


def _noted(outputs: list[str]) -> list[str]:
    """The warnings that a task kept with its results."""
    import netCDF4

    notes = []
    for path in outputs:
        if path.endswith(".nc"):
            with netCDF4.Dataset(path) as file:
                notes += str(getattr(file, "warnings", "")).splitlines()
    return notes


def run_task(
    task: str, settings: dict[str, Any], outputs: list[str], threads: int, log: str
) -> list[str]:
    """Call `task`, a "module:function", and give its warnings. A failure exits with its cause."""
    module, function = task.split(":")
    started = time.perf_counter()
    lines = []
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("default", UserWarning)
            warnings.simplefilter("ignore", InputWarning)
            getattr(import_module(module), function)(list(map(Path, outputs)), threads, **settings)
    except Exception as error:
        lines.append(traceback.format_exc())
        raise SystemExit(_cause(error)) from None
    finally:
        for warning in caught:
            kind = warning.category
            label = "warning" if issubclass(kind, ScirsWarning) else kind.__name__
            lines.append(f"{label}: {' '.join(str(warning.message).split())}")
        lines.append(f"{task} took {time.perf_counter() - started:.1f} s")
        try:
            with Path(log).open("a", encoding="utf-8", errors="backslashreplace") as file:
                file.write("\n".join(dict.fromkeys(lines)) + "\n")
        except OSError as error:
            print(f"warning: could not write {log}: {error.strerror}", file=sys.stderr)
    return [line.removeprefix("warning: ") for line in lines if line.startswith("warning: ")]


def _cause(error: Exception) -> str:
    cause = " ".join(str(error).split()) or type(error).__name__
    # NetCDF reports a full disk as an error of HDF, or as a refusal to create the file.
    if any(sign in cause for sign in ("NetCDF: HDF", "No space", "quota", "too large")):
        cause = cause.rstrip(".") + ". If the disk is full, free some space"
    return cause
