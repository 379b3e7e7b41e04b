"""Tell the files that scirs wrote from the user's own. In doubt, a file is the user's."""

from pathlib import Path

from scirs.settings.problems import StudyError
from scirs.study.plan.jobs import Job, Plan
from scirs.study.store.batches import attributes
from scirs.study.store.records import RECORDS, Record, record_path
from scirs.study.store.unused import stored_runs


def claim_outputs(plan: Plan, *, writes: bool) -> None:
    """Refuse to replace a file that no job of ours began."""
    unrecorded = {
        path: job
        for path, job in plan.makers.items()
        if not job.is_stored and Path(path).exists()
        if not record_path(plan.folder, job.outputs[0]).exists()
    }
    # The first release kept no records, and a copy may have lost them.
    results = [*map(Path, unrecorded), *stored_runs(Path(plan.folder))]
    if not Path(plan.folder, RECORDS).exists() and any(map(_is_our_netcdf, results)):
        for job in unrecorded.values() if writes else ():
            Record.begun(job, {}).write(record_path(plan.folder, job.outputs[0]))
    elif theirs := [path for path, job in unrecorded.items() if not _has_trace(plan, job)]:
        raise StudyError(
            f"This study would replace {', '.join(theirs[:3])}{', …' * (len(theirs) > 3)}, which "
            "scirs has no record of writing. Move what is yours, or give the study another name."
        )


def _has_trace(plan: Plan, job: Job) -> bool:
    log = Path(plan.folder, "logs", job.rule.removeprefix("write_"), job.key)
    return Path(f"{log}.log").exists() or _is_our_netcdf(Path(job.outputs[0]))


def _is_our_netcdf(path: Path) -> bool:
    return path.suffix == ".nc" and path.is_file() and "scirs_version" in (attributes(path) or {})


def was_written_here(folder: Path) -> bool:
    """Whether its records name this very folder. Those of a backup name the original."""
    records = filter(None, map(Record.read, (folder / RECORDS).rglob("*.json")))
    return any(Path(path).is_relative_to(folder) for r in records for path in r.outputs)
