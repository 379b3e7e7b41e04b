# What the rules are written with. docs/extending.md explains it.
import re
import sys
from pathlib import Path

from scirs.cli import insides
from scirs.cli.options import only_looks
from scirs.study.running import lifecycle

RUN = lifecycle.prepare(insides.invocation(workflow), only_looks=only_looks(sys.argv[1:]))
PLAN = RUN.plan


# Where the rules write: results/<the study's name>.
pathvars:
    study=PLAN.folder,


include: "records.smk"


def task(*names):
    """The command that runs a "module:function" of scirs.study.tasks on a warm worker.

    Of several, the scenario's engine decides.
    """
    return (
        f'"$SCIRS_PYTHON" -IS "$SCIRS_TASK" {",".join(names)} --threads {{threads}} '
        "--log {log:q} --output {output:q} --input {params.inputs:q}"
    )


class each(str):
    """A pattern for as many inputs as the study says that a job needs, which may be none.

    Its wildcards are those of the file that is needed: its scenario, batch or figure, and suffix.
    """

    def of(self, path):
        values = iter([*PLAN.makers[path].key.split("/"), Path(path).suffix[1:]])
        return re.sub(r"{\w+}", lambda _: next(values), self)


class Jobs:
    """The jobs that the study has for one rule, as values and functions for its directives."""

    def __init__(self, name):
        self.name = name
        planned = PLAN.jobs.get(name, {})
        self.planned = {tuple(sorted(filter(None, k.split("/")))): j for k, j in planned.items()}
        self.is_small = PLAN.is_small(name)
        self.threads = lambda wildcards: self.of(wildcards).threads
        self.priority = lambda wildcards: self.of(wildcards).priority
        # Both double with each retry.
        self.resources = {
            "mem_mb": lambda wildcards, attempt: self.of(wildcards).mem_mb(attempt),
            "runtime": lambda wildcards, attempt: self.of(wildcards).runtime(attempt),
        }
        self.params = {
            "settings": lambda wildcards: self.of(wildcards).fingerprint,
            "inputs": lambda wildcards, input: list(named_paths(input)),
        }
        # Tasks run where scirs is installed, so --sdm conda has no environment to build.
        self.conda = lambda wildcards: None

    def of(self, wildcards):
        if job := self.planned.get(tuple(sorted(wildcards))):
            return job
        raise LookupError(f"This study has no job {self.name} {'/'.join(wildcards)}")

    def reads(self, **patterns):
        """Named inputs: patterns or functions as in any rule, or `each(pattern)`.

        Whether the job runs follows from the results' own records, and not from dates.
        """

        def inputs(wildcards):
            job = self.of(wildcards)
            if absent := job.named.keys() - patterns.keys():
                raise LookupError(f"The rule {self.name} needs an input named {min(absent)}")
            named = {name: paths_of(job, name, p, wildcards) for name, p in patterns.items()}
            return by_the_records(job, named) if RUN.is_main else named

        return unpack(inputs)


def paths_of(job, name, pattern, wildcards):
    if isinstance(pattern, each):
        paths = map(pattern.of, job.named.get(name, []))
    else:
        paths = flatten([pattern(wildcards) if callable(pattern) else pattern])
        paths = (str(path).format(**wildcards) for path in paths)
    return [path.replace("<study>", PLAN.folder) for path in paths]


def named_paths(input):
    """NAME=PATH for each input. One without a name is only recorded."""
    named = {name: flatten([paths]) for name, paths in input.items()}
    unnamed = set(input).difference(*named.values())
    for name, paths in {**named, "": sorted(unnamed), "outdated": []}.items():
        yield from (f"{name}={path}" for path in paths)
