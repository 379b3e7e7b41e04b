"""The graph simulation against EoN, and its memory on a million vertices."""

import resource
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np

import scirs
from scirs import sir

VERTICES, REALIZATIONS, RATE, SHARE = 100_000, 20, 0.3, 0.001
RECOVERY = scirs.Gamma(mean=2, shape=3)
TIMES = np.linspace(0, 100, 201)


def ours(graph: Any, realizations: int) -> Any:
    runs = sir.simulate(
        graph,
        infection_rate=RATE,
        recovery=RECOVERY,
        initial_infectious=SHARE,
        times=TIMES,
        realizations=realizations,
        seed=1,
        threads=1,
    )
    return 1 - runs.susceptible.values[:, -1]


def eon(graph: Any, realizations: int) -> Any:
    """EoN's quickest interface: one call for a vertex, which draws all of its delays."""
    import random

    import EoN

    source, rng = random.Random(1), np.random.default_rng(1)
    shape, scale = RECOVERY.shape, 1 / RECOVERY.rate

    def delays(vertex: int, neighbours: list[int]) -> tuple[dict[int, float], float]:
        illness = source.gammavariate(shape, scale)
        return {v: d for v in neighbours if (d := source.expovariate(RATE)) < illness}, illness

    sizes = []
    for _ in range(realizations):
        cases = rng.choice(len(graph), round(SHARE * len(graph)), replace=False).tolist()
        _, susceptible, _, _ = EoN.fast_nonMarkov_SIR(
            graph, trans_and_rec_time_fxn=delays, initial_infecteds=cases, tmax=TIMES[-1]
        )
        sizes.append(1 - susceptible[-1] / len(graph))
    return np.array(sizes)


def timed(simulate: Callable[[Any, int], Any], graph: Any) -> tuple[float, str]:
    start = time.process_time()
    sizes = simulate(graph, REALIZATIONS)
    error = sizes.std(ddof=1) / np.sqrt(sizes.size)
    return time.process_time() - start, f"{sizes.mean():.4f} ± {error:.4f}"


def speed() -> None:
    import networkx as nx

    graph = nx.barabasi_albert_graph(VERTICES, 3, seed=1)
    for warm_up in (ours, eon):
        warm_up(nx.path_graph(1000), 1)
    rows = {
        "EoN `fast_nonMarkov_SIR`": timed(eon, graph),
        "scirs, from the networkx graph": timed(ours, graph),
        "scirs, from a sparse matrix": timed(ours, nx.to_scipy_sparse_array(graph)),
    }
    peer = next(iter(rows.values()))[0]
    print(f"Barabási–Albert graph, {VERTICES:,} vertices, {REALIZATIONS} runs, one thread\n")
    print("| simulator | CPU seconds | speed-up | final size |\n|---|---|---|---|")
    for name, (seconds, size) in rows.items():
        print(f"| {name} | {seconds:.2f} | {peer / seconds:.1f} | {size} |")


def memory() -> None:
    graph = sir.random_regular(1_000_000, 6, seed=1)
    ours(sir.random_regular(1000, 6, seed=1), 1)
    start = time.process_time()
    ours(graph, 4)
    seconds = (time.process_time() - start) / 4
    unit = 1 if sys.platform == "darwin" else 1024
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6
    print("| graph | CPU seconds a run | peak memory of the process, MB |\n|---|---|---|")
    print(f"| random regular, 1,000,000 vertices, degree 6 | {seconds:.2f} | {peak:.0f} |\n")


if __name__ == "__main__":
    if sys.argv[1:] == ["memory"]:
        memory()
    else:  # a process of its own, started first, so that its peak is its own
        subprocess.run([sys.executable, "-m", "benchmarks.sir", "memory"], check=True)
        speed()
