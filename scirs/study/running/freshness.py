"""Tell which results are up to date, from the results themselves."""

import functools
import os
import re
from collections.abc import Sequence
from pathlib import Path

from scirs.study.plan.jobs import Job, Plan
from scirs.study.store.records import RECORDS, Record, content_digest, record_path


class Freshness:
    """Judges the files as they are now. Make a new one after jobs have run."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.makers = plan.makers
        self._faults: dict[str, str | None] = {}
        self._digest = functools.cache(content_digest)

    def fault(self, job: Job, inputs: Sequence[str] = ()) -> str | None:
        """Why `job` has to run, or None if its files are what it would write from `inputs`."""
        if (name := job.outputs[0]) not in self._faults:
            self._faults[name] = None  # records of different studies might name each other
            self._faults[name] = self._fault(job)
        if inputs and not (self._faults[name] or job.is_stored):
            record = self._record(job)
            if not (record and record.inputs.keys() >= set(inputs)):
                self._faults[name] = "its rule has another input"
        return self._faults[name]

    def _record(self, job: Job) -> Record | None:
        return Record.read(record_path(self.plan.folder, job.outputs[0]))

    def _fault(self, job: Job) -> str | None:
        if not all(Path(path).is_file() for path in job.outputs):
            return "missing"
        if job.is_stored:  # its name says all that it was made from
            return None
        if (record := self._record(job)) is None:
            return "no record of how it was made"
        if not record.fingerprint:
            return "not finished"
        if record.code != job.code:
            return "the code changed"
        is_same = record.fingerprint == job.fingerprint
        runs = {path for path in job.inputs if path in self.makers and self.makers[path].is_stored}
        if not (is_same or runs <= record.inputs.keys()):
            return "its runs changed"
        # A stored run has no digest. If it is missing, that matters only once it has to be read.
        for path, content in record.inputs.items():
            maker = self.makers.get(path)
            is_due = maker and not maker.is_stored and self.fault(maker)
            if content and (is_due or self._digest(path) not in (content, "")):
                return f"its input {path.removeprefix(self.plan.folder + '/')} changed"
        if record.settings != job.recipe:
            return "its settings changed"
        if not is_same:
            return "its inputs changed"
        if any(record.outputs.get(path) != self._digest(path) for path in job.outputs):
            return "changed since it was made"
        return None

    def warnings(self, said: str) -> list[str]:
        """What the jobs that are up to date warned of, once each, but for what has been `said`."""
        subjects: dict[str, dict[str, None]] = {}
        for job in self.plan.all_jobs():
            record, key = self._record(job), job.key.split("/")[0] or job.rule
            for text in record.warnings if record and not self.fault(job) else ():
                name = self.plan.names.get(key, key)
                if job.rule == "write_report" and ": " in text:  # it begins with its subject
                    name, _, text = text.partition(": ")
                    if name not in self.plan.names.values() and text.endswith((*subjects,)):
                        continue  # another job's warning, under the scenario's title
                subjects.setdefault(text, {})[name] = None
        return [
            f"{brief_list(list(names))}: {new}"
            for text, names in subjects.items()
            if (new := " ".join(s for s in re.split(r"(?<=\.) ", text) if s not in said))
        ]

    def remove_obsolete(self) -> list[str]:
        """Delete what the study once made and makes no more, but neither runs nor edited files."""
        folder, removed = Path(self.plan.folder), []
        kept = {record_path(folder, job.outputs[0]) for job in self.plan.all_jobs()}
        for path in sorted(set((folder / RECORDS).rglob("*.json")) - kept):
            if not ((record := Record.read(path)) and record.outputs):
                continue
            for output, content in record.outputs.items():
                is_inside = Path(os.path.normpath(output)).is_relative_to(folder)
                is_obsolete = is_inside and output not in self.makers and Path(output).is_file()
                if is_obsolete and content in ("", self._digest(output)):
                    Path(output).unlink()
                    removed.append(output)
            path.unlink()
        return removed


def brief_list(names: list[str], most: int = 3) -> str:
    rest = len(names) - most
    return ", ".join(names[:most]) + (f" and {rest:,} more" if rest > 0 else "")
