"""`simulate` beside the latest release: its speed, its runs, and the time to compile."""

import contextlib
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.released import one_core, released_source
from benchmarks.walkers_peers import Case

WORKER = """
import hashlib, json, os, sys, time
import scirs
from scirs import simulate
assert scirs.__file__.startswith(os.environ["PYTHONPATH"])
for line in sys.stdin:
    case = json.loads(line)
    stays = [scirs.Gamma(m, rate=r) for m, r in zip(case.pop("means"), case.pop("rates"))]
    if "confinement" in case:
        case["confinement"] = scirs.Confinement(case["confinement"])
    start = time.process_time()
    runs = simulate(scirs.Disease(*stays), **case, seed=1, threads=1, progress=False)
    seconds = time.process_time() - start
    digest = hashlib.sha256()
    for name in runs:
        digest.update(runs[name].values)
    del runs
    print(seconds, digest.hexdigest(), flush=True)
"""
Timer = Callable[[Case, dict[str, Any]], tuple[float, str]]


@contextlib.contextmanager
def both_versions() -> Iterator[list[Timer]]:
    """The release and today's source, each in a process with an empty compile cache."""
    with one_core(), contextlib.ExitStack() as stack:

        def start(source: Path) -> Timer:
            cache = stack.enter_context(tempfile.TemporaryDirectory())
            settings = {"PYTHONPATH": str(source), "NUMBA_CACHE_DIR": cache, "SCIRS_QUIET": "1"}
            worker: Any = subprocess.Popen(
                [sys.executable, "-c", WORKER],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                cwd=cache,
                env=os.environ | settings,
                text=True,
            )
            stack.enter_context(worker)

            def timed(case: Case, options: dict[str, Any]) -> tuple[float, str]:
                print(json.dumps(case._asdict() | options), file=worker.stdin, flush=True)
                seconds, digest = worker.stdout.readline().split()
                return float(seconds), digest

            return timed

        yield [start(released_source()), start(Path(__file__).resolve().parents[1])]


def print_pairs(
    timers: list[Timer], name: str, case: Case, options: dict[str, Any], pairs: int
) -> None:
    results = [[timed(case, options) for timed in timers] for _ in range(pairs)]
    if len({digest for pair in results for _, digest in pair}) > 1:
        raise SystemExit(f"a seed no longer gives the release's runs for {name}")
    before, now = np.array([[seconds for seconds, _ in pair] for pair in results]).T
    ratio = np.median(now / before)
    print(f"| {name} | {np.median(before):.3f} | {np.median(now):.3f} | {ratio:.2f} |", flush=True)
