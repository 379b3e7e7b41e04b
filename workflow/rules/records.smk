# How Snakemake learns what the results' own records say: by a marker file, ancient() and a
# wildcard constraint. So a copy of the results is up to date whatever its dates.
import contextlib
import os
import re
import sys
import uuid
from pathlib import Path

from scirs.cli.options import GRAPHS, forces, has, only_looks
from scirs.study.running.project import STATE
from scirs.study.running.workers import WORKERS

# Every job reads MARKER, and one that is due finds it newer than its outputs. A dry run may change
# neither a result's date nor the marker of a run that is at work, so it has one of its own.
MARKER, DRY_MARKER = STATE / "outdated", STATE / "would-be-outdated"
YEAR_2038 = 2**31 - 1


def renew_marker():
    if not RUN.begun:
        STATE.mkdir(parents=True, exist_ok=True)
        for marker in (MARKER, DRY_MARKER):
            marker.open("a").close()
        if DRY_MARKER.stat().st_mtime < YEAR_2038:
            os.utime(DRY_MARKER, (YEAR_2038, YEAR_2038))
        return
    MARKER.write_text(uuid.uuid4().hex)  # a newer input with its old content would not count
    now = MARKER.stat().st_mtime
    for path in PLAN.makers:
        with contextlib.suppress(OSError):
            if Path(path).stat().st_mtime >= now:
                os.utime(path, (now - 2, now - 2))


def by_the_records(job, named):
    """A job's named inputs and the marker, flagged so that it runs if and only if it is due."""
    paths = flatten(list(named.values()))
    is_due = RUN.freshness.fault(job, paths)
    if is_due and RUN.begun:
        WORKERS.start()  # they load their packages while Snakemake is still planning
    if job.is_stored:
        return {name: list(map(ancient, paths)) for name, paths in named.items()}
    if is_due:
        return named | {"outdated": MARKER if RUN.begun else DRY_MARKER}
    insides.forget_other_makings(workflow, job.outputs)
    made = min(Path(path).stat().st_mtime for path in job.outputs)
    ours = (path for path in paths if path in PLAN.makers and Path(path).exists())
    misdated = {path for path in ours if Path(path).lstat().st_mtime > made}
    named = {name: [ancient(p) if p in misdated else p for p in named[name]] for name in named}
    return named | {"outdated": ancient(MARKER)}


def batch_pattern():
    """Matches only runs that are still to be made, so Snakemake can never delete a finished one.

    A graph deletes nothing, and shows them all.
    """
    words = sys.argv[1:]
    if not RUN.is_main or (only_looks(words) and has(words, *GRAPHS, "--report")):
        return "[^/]+"
    names = {}
    for job in PLAN.all_jobs():
        if job.is_stored and not (path := Path(job.outputs[0])).exists():
            names.setdefault(re.escape(f"{path.parent}/"), []).append(re.escape(path.stem))
    return "|".join(f"(?<={at})(?:{'|'.join(each)})" for at, each in names.items()) or "(?!)"


def explain_what_is_not_forced():
    for name, jobs in PLAN.jobs.items():
        kept = [j.outputs[0] for j in jobs.values() if j.is_stored and Path(j.outputs[0]).exists()]
        if kept and forces(sys.argv[1:], [insides.rule_name(workflow, name), *kept]):
            print(
                f"{name} is not forced: its stored runs, such as {kept[0]}, would come out the "
                "same. Change the seed for other runs, or move their folder away to compute them "
                "again.",
                file=sys.stderr,
            )


if RUN.is_main:
    with lifecycle.stopping(1):
        renew_marker()
    explain_what_is_not_forced()


wildcard_constraints:
    scenario="[^/]+",
    figure="[^/]+",
    batch=batch_pattern(),
