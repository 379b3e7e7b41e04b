"""The last lines of `scirs run`: what came of it, or what went wrong and what to do."""

import contextlib
import os
from argparse import Namespace
from itertools import groupby
from pathlib import Path

from scirs.cli.logger import Seen
from scirs.cli.progress import duration, jobs_text
from scirs.spelling import nearest
from scirs.study.plan.jobs import Job
from scirs.study.running.freshness import brief_list
from scirs.study.running.lifecycle import Run, failure_line

NOTHING = "Nothing to be done: the results are up to date."
_MAX_FAILURES, _MAX_ERROR_LINES = 3, 10


def ending(run: Run, seen: Seen, args: Namespace, succeeded: bool) -> tuple[int, list[str]]:
    """The exit status, and the lines for stderr. A dry run's list goes to stdout."""
    with contextlib.chdir(run.home):
        if succeeded and args.dryrun:
            print("\n".join(_would_run(run, seen)))
            return 0, []
        if succeeded:
            done = f"Finished {jobs_text(len(seen.finished))} in {duration(seen.seconds)}."
            return 0, [done if seen.jobs else NOTHING, *run.notices]
        kept = f"What has finished is kept: {len(seen.finished)} of {len(run.scheduled)} jobs."
        if run.interrupted:
            return 130, [f"Interrupted. {kept}", "Run the same command again to go on."]
        if not seen.jobs and (unknown := _unknown_target(run, args)):
            return 2, unknown
        if seen.failed:
            lines = [
                *_failures(run, seen),
                f"{kept} Mend the cause, and run the same command again.",
            ]
        else:
            lines = "\n".join(seen.errors).splitlines()[:_MAX_ERROR_LINES]
            lines.append("Snakemake stopped. Add --verbose to see all that it says.")
        if any(job.rule == "write_report" for job in run.scheduled):
            page = run.plan.outputs("write_report")[0]
            lines += [f"Until then, {page} is out of date."] * Path(page).exists()
        return 1, lines + [f"Snakemake's log: {os.path.relpath(seen.log or '.')}"] * bool(seen.log)


def _would_run(run: Run, seen: Seen) -> list[str]:
    if not seen.jobs:
        return [NOTHING]
    order = {job.outputs[0]: index for index, job in enumerate(run.plan.all_jobs())}
    jobs = sorted(seen.jobs.values(), key=lambda pair: order[pair[0].outputs[0]])

    def line(pair: tuple[Job, str]) -> tuple[str, str, str]:
        job, reason = pair
        place = f"{Path(job.outputs[0]).parent}/" if job.is_stored else job.outputs[0]
        other = "forced" if reason.startswith("Forced") else "an input is made again"
        return job.rule, place, run.freshness.fault(job) or other

    rows = []
    for (rule, place, reason), group in groupby(jobs, line):
        count = len(list(group))
        rows.append((rule, place + f" ({count} files)" * (count > 1), reason))
    rows.insert(0, ("rule", "makes", "reason"))
    first, second = (max(len(row[column]) for row in rows) for column in (0, 1))
    table = [f"{rule:{first}}  {place:{second}}  {reason}" for rule, place, reason in rows]
    return [*table, f"{jobs_text(len(jobs))} would run. This was a dry run: nothing has changed."]


def _unknown_target(run: Run, args: Namespace) -> list[str]:
    named = [f"named_{n}" if f"named_{n}" in run.rules else n for n in run.plan.targets]
    stages = [name for name in run.rules if name not in named and name[0] != "_"]
    chosen = [name for name in [*(args.forcerun or ()), *args.until] if name not in run.plan.jobs]
    for target in [*args.targets, *chosen]:
        if target in run.rules or os.path.relpath(target or ".") in run.makers:
            continue
        match = nearest(target, run.makers if "/" in target else [*named, *stages])
        match = f"named_{target}" if f"named_{target}" in named else match
        return [
            f"This study has no target {target!r}"
            + (f"; did you mean {match!r}?" if match else "."),
            f"Its scenarios and figures: {brief_list(named, 30)}.",
            f"Its stages: {', '.join(stages)}.",
        ]
    return []


def _failures(run: Run, seen: Seen) -> list[str]:
    """Each cause once, with the first job that it stopped."""
    causes: dict[str, list[tuple[str, list[str]]]] = {}
    for number, (logs, message) in seen.failed.items():
        output = seen.jobs[number][0].outputs[0]
        logs = [log for log in logs if Path(log).is_file() and Path(log).stat().st_size]
        cause = run.failures.get(output) or _logged_cause(output, logs)
        said = " ".join(message.partition("For further error details")[0].split())
        causes.setdefault(cause or said[:400] or "the job failed", []).append((output, logs))
    lines = []
    for cause, ((output, logs), *others) in list(causes.items())[:_MAX_FAILURES]:
        lines.append(failure_line(output + f" and {len(others):,} more" * bool(others), cause))
        lines += [f"  Its log: {', '.join(logs)}"] * bool(logs)
    if more := sum(map(len, list(causes.values())[_MAX_FAILURES:])):
        lines.append(f"error: and {jobs_text(more)} more")
    return lines


def _logged_cause(output: str, logs: list[str]) -> str:
    """A cluster's job leaves its cause in its log, unless the cluster itself ended it."""
    text = "".join(Path(log).read_text(encoding="utf-8", errors="replace") for log in logs)
    return text.partition(failure_line(output, ""))[2].partition("\n")[0]
