"""A study's jobs as plain data, which remote jobs can read back from a file."""

import json
import math
import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from scirs.numerics.sources import code_digest
from scirs.settings.names import digest

TASKS = "scirs.study.tasks"
#: Python with the package loaded, and room to compile its kernels.
BASE_MB = 1200
BASE_MINUTES = 10
#: How much slower than estimated a job may run before its first time limit.
SLACK = 5
#: A rule whose jobs are all quicker and smaller than this is not worth scheduling.
LOCAL_SECONDS, LOCAL_MB = 30, 2000
#: The rules whose files are costly runs, and each scenario's folder for them. Such a file is named
#: after all that it depends on, is never made twice, and goes only with `scirs clean`.
STORED = {
    "simulate": "batches",
    "solve_points": "solutions",
    "sample_chain": "chains",
    "forecast_round": "rounds",
}


@dataclass
class Job:
    rule: str
    key: str
    task: str
    settings: dict[str, Any]
    code: str
    inputs: list[str]
    outputs: list[str]
    threads: int
    seconds: float
    megabytes: float
    #: A digest of the settings and code of this job and of every job before it.
    fingerprint: str = ""
    #: The seconds of the longest chain of jobs that this one begins, which must not start late.
    priority: float = 0.0
    #: Its inputs by the name that its rule gives them, such as "ensemble" or "batches".
    named: dict[str, list[str]] = field(default_factory=dict)

    @property
    def module(self) -> str:
        return self.task.split(":")[0]

    @property
    def is_stored(self) -> bool:
        return self.rule in STORED

    @property
    def recipe(self) -> str:
        """A digest of the settings. Others say what a graph is, so its file may move."""
        return digest([self.task, {k: v for k, v in self.settings.items() if k != "graph_file"}])

    def mem_mb(self, attempt: int) -> int:
        return math.ceil(BASE_MB + self.megabytes) * 2 ** (attempt - 1)

    def runtime(self, attempt: int) -> int:
        """In minutes."""
        minutes = BASE_MINUTES + SLACK * self.seconds / self.threads / 60
        return math.ceil(minutes) * 2 ** (attempt - 1)


@dataclass
class Plan:
    folder: str
    #: By rule, and then by the values of the rule's wildcards, joined with "/".
    jobs: dict[str, dict[str, Job]] = field(default_factory=dict)
    #: The files of each scenario and figure, by its file name.
    targets: dict[str, list[str]] = field(default_factory=dict)
    on_request: list[str] = field(default_factory=list)
    #: Each scenario's and figure's name as it was typed, by its file name.
    names: dict[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        #: The job of each file.
        self.makers = {path: job for job in self.all_jobs() for path in job.outputs}

    def add(
        self,
        rule: str,
        key: str,
        task: str,
        outputs: list[str],
        settings: dict[str, Any],
        *,
        inputs: Sequence[str] = (),
        uses: Sequence[str] = (),
        threads: int = 1,
        seconds: float = 2.0,
        megabytes: float = 0.0,
    ) -> str:
        """Add a job after those whose files it reads, and give its first output.

        It reads the results that its settings name, unless `inputs` lists them. `uses` names
        modules that it loads by name.
        """
        task, text = f"{TASKS}.{task}", json.dumps(settings)
        mentioned = re.findall(rf'"({re.escape(self.folder)}/[^"]+)"', text)
        inputs = [path for path in dict.fromkeys(inputs or mentioned) if path in self.makers]
        code = code_digest(task.split(":")[0], *uses)
        job = Job(
            rule, key, task, json.loads(text), code, inputs, outputs, threads, seconds, megabytes
        )
        earlier = sorted(self.makers[path].fingerprint for path in inputs)
        job.fingerprint = outputs[0] if job.is_stored else digest([job.recipe, code, earlier])
        job.priority = seconds
        for path in inputs:
            # A file that is named after its batch or its figure goes by its folder.
            file, last = Path(path), self.makers[path].key.split("/")[-1]
            name = file.parent.name if file.stem == last else file.stem
            job.named.setdefault(name, []).append(path)
        self.jobs.setdefault(rule, {})[key] = job
        self.makers |= dict.fromkeys(outputs, job)
        return outputs[0]

    def all_jobs(self) -> list[Job]:
        return [job for jobs in self.jobs.values() for job in jobs.values()]

    def prioritize(self) -> None:
        """Give each job its priority, once all have been added."""
        for job in reversed(self.makers.values()):
            for maker in (self.makers[path] for path in job.inputs):
                maker.priority = max(maker.priority, maker.seconds + job.priority)

    def outputs(self, *rules: str) -> list[str]:
        """The files that `rules` make by default."""
        jobs = [job for rule in rules for job in self.jobs.get(rule, {}).values()]
        return [path for job in jobs for path in job.outputs if path not in self.on_request]

    def results(self) -> list[str]:
        """All that the study makes by default. Runs are made only for the sake of these."""
        return self.outputs(*(rule for rule in self.jobs if rule not in STORED))

    def is_small(self, rule: str) -> bool:
        jobs = [j for j in self.jobs.get(rule, {}).values() if j.outputs[0] not in self.on_request]
        return all(job.seconds < LOCAL_SECONDS and job.mem_mb(1) < LOCAL_MB for job in jobs)

    def to_json(self) -> str:
        return json.dumps(asdict(self))

    @classmethod
    def from_json(cls, text: str) -> "Plan":
        fields = json.loads(text)
        for jobs in fields["jobs"].values():
            jobs |= {key: Job(**job) for key, job in jobs.items()}
        return cls(**fields)
