"""Run the real workflow in a folder of a test's own."""

import os
import re
import subprocess
import sys
from collections import Counter

import xarray as xr

SCIRS = [sys.executable, "-c", "import sys, scirs.cli; sys.exit(scirs.cli.main())"]


def call(folder, *command, status=0, env=None, **options):
    done = subprocess.run(
        [str(word) for word in command],
        cwd=folder,
        env=os.environ | (env or {}),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=1200,
        **options,
    )
    assert done.returncode == status, done.stdout
    return done.stdout


def run(folder, *words, **options):
    return call(folder, *SCIRS, "run", "study.yaml", "--cores", "2", *words, **options)


def jobs(output):
    """How often each rule runs for each scenario or figure, from Snakemake's log."""
    found = Counter()
    for rule, body in re.findall(r"^(?:local)?rule (\w+):\n((?:    .*\n)+)", output, re.M):
        name = re.search(r"wildcards: \w+=([^,\n]+)", body)
        found[f"{rule} {name[1]}" if name else rule] += 1
    del found["all"]
    return found


def results(folder, scenario="town", stem="ensemble"):
    return xr.load_dataset(folder / "results/flu" / scenario / f"{stem}.nc")
