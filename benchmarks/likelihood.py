"""One likelihood and its gradient, beside `integrate` and the latest release.

Run `python -m benchmarks.likelihood`. Each tree has a process of its own, and they take turns.
"""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
from scipy import stats

import scirs
from scirs import Disease, Exponential, Gamma, LogNormal

ROOT = Path(__file__).parents[1]
ROUNDS, DRAWS = 7, 40
DISEASES = {
    "Erlang": Disease(Exponential(1), Exponential(3), Gamma(10, 4)),
    "log-normal": Disease(LogNormal(1, 1), LogNormal(3, 2), LogNormal(10, 5)),
}
STAYS = {"incubation.mean": 1.4, "illness.mean": 4, "immunity.mean": 11, "lasting_immunity": 0.5}


def cases(new: bool) -> dict[str, tuple[Callable[[], Any], int]]:
    """Each piece of work, and the number of solutions that it is timed for."""
    module = import_module("scirs.inference." + ("posterior.density" if new else "problem"))
    density = getattr(module, "Density" if new else "Problem")
    island = scirs.read_cases(ROOT / "config/examples/tristan-da-cunha.csv", column="obs")
    rates = {"R0": stats.lognorm(0.1, scale=6), "reporting": stats.uniform(0.6, 0.2)}
    stays = rates | {name: stats.lognorm(0.05, scale=value) for name, value in STAYS.items()}
    found: dict[str, tuple[Callable[[], Any], int]] = {}
    for times in (1, 10, 100):
        counts, draws = np.tile(island.to_numpy(), times), max(DRAWS // times, 2)
        # Births keep the disease alive, as it would be in so long a series.
        model: dict[str, Any] = {"population": 284, "index_cases": 2, "turnover": 0.01}
        erlang: dict[str, Any] = model | {"disease": DISEASES["Erlang"]}
        fits = {"R0 and reporting": (erlang, rates)}
        fits |= {f"{k} stays too": (model | {"disease": d}, stays) for k, d in DISEASES.items()}
        fits["the turnover too"] = erlang, rates | {"turnover": stats.lognorm(0.05, scale=0.01)}
        fits["R0 from an endemic state"] = erlang | {"history": "endemic"}, rates
        if new:
            fits["a weekly drift"] = erlang | {"contact": scirs.Drift(0.05, 0.5)}, rates
        for name, (given, priors) in fits.items():
            own = density(counts, given | {"noise": "poisson"}, priors)
            z = np.random.default_rng(0).standard_normal((draws, own.size))
            found[f"a draw of {name}|{times}"] = partial(own.log_likelihood, z, 0), draws
        if new:
            found[f"that, with its gradient|{times}"] = partial(own.gradient, z[0], 0), 1
        public = partial(scirs.log_likelihood, counts, R0=6, noise="poisson", **erlang)
        found[f"`log_likelihood`, which checks its error|{times}"] = public, 1
        days = np.arange(counts.size + 1)
        found[f"`integrate`|{times}"] = partial(scirs.integrate, R0=6, times=days, **erlang), 1
    return found


def serve() -> None:
    work = cases(hasattr(scirs, "Drift"))
    print(*work, sep=";", flush=True)
    for line in sys.stdin:
        call, count = work[line.strip()]
        call()  # the other process has had the cache
        start = time.process_time()
        call()
        print(1e3 * (time.process_time() - start) / count, flush=True)


def main() -> None:
    from benchmarks.released import RELEASE, one_core, released_source

    command = [sys.executable, "-W", "ignore", __file__, "serve"]
    with one_core():
        ours, old = trees = [
            subprocess.Popen(
                command, stdin=-1, stdout=-1, text=True, env=os.environ | {"PYTHONPATH": str(tree)}
            )
            for tree in (ROOT, released_source())
        ]

    def ask(tree: Any, name: str | None = None) -> str:
        if name:
            print(name, file=tree.stdin, flush=True)
        return tree.stdout.readline().strip()

    names, known = (ask(tree).split(";") for tree in trees)
    rows: dict[str, list[str]] = {}
    for name in names:
        asked = (ours, old) if name in known and "integrate" not in name else (ours,)
        rounds = [[float(ask(tree, name)) for tree in asked] for _ in range(ROUNDS)]
        ratio = statistics.median(each[0] / each[-1] for each in rounds)
        cell = f"{min(each[0] for each in rounds):.3g}" + f" ({ratio:.2f})" * (len(asked) - 1)
        rows.setdefault(name.partition("|")[0], []).append(cell)
    for tree in trees:
        tree.communicate()
    print(f"| ms (as a share of {RELEASE}'s) | 59 periods | 590 | 5,900 |\n|---|---|---|---|")
    for name, cells in rows.items():
        print(f"| {name} | {' | '.join(cells)} |")


if __name__ == "__main__":
    serve() if sys.argv[1:] == ["serve"] else main()
