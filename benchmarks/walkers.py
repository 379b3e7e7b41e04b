"""`simulate` beside Mesa, NumPy and a plain numba loop; its options, threads and memory."""

import functools
import importlib.util
import time
import timeit
import tracemalloc
from collections.abc import Callable, Iterable
from typing import Any
from unittest import mock

import numpy as np

import scirs
from benchmarks.walkers_peers import Case, with_mesa, with_numba, with_numpy
from scirs.numerics.jit import helper
from scirs.walkers import simulation
from scirs.walkers.inline import inline
from scirs.walkers.state import Rules

FIG_10B = Case(150, 21, (10.0, 100.0, 50.0), (0.1, 0.1, 0.05), steps=5000)


def at_same_density(walkers: int, lattice: int, steps: int) -> Case:
    """With one index case for each 150 walkers, the epidemic takes off as fast as in Fig. 10b."""
    return FIG_10B._replace(
        walkers=walkers, lattice=lattice, steps=steps, index_cases=walkers // 150
    )


#: Each case with the realizations of `simulate` and of the plain loop.
CASES = {
    "Fig. 10b": (FIG_10B, 400, 30),
    "Fig. 4": (Case(100, 11, (5.0, 10.0, 35.0), (0.1, 0.2, 0.3), steps=5000), 400, 30),
    "sparse": (FIG_10B._replace(lattice=51, index_cases=20), 400, 30),
    "Z = 10⁵": (at_same_density(10**5, 543, 1000), 3, 1),
    "Z = 10⁶": (at_same_density(10**6, 1715, 500), 1, 1),
}


def simulate(case: Case, realizations: int, **options: Any) -> Any:
    stays = (scirs.Gamma(m, rate=r) for m, r in zip(case.means, case.rates, strict=True))
    return scirs.simulate(
        scirs.Disease(*stays),
        walkers=case.walkers,
        lattice=case.lattice,
        infection_probability=case.infection_probability,
        steps=case.steps,
        index_cases=case.index_cases,
        realizations=realizations,
        **{"seed": 1, "threads": 1, "progress": False, **options},
    )


def best_times(calls: Iterable[Callable[[], Any]], rounds: int) -> list[tuple[float, Any]]:
    """Each call's least CPU time, and its result. They take turns, so that noise hits all alike.

    Results are kept from an extra round only. Held on to, they make the next call pay for fresh
    memory or not, by its place in the order.
    """
    best = dict.fromkeys(calls, np.inf)
    results = {}
    for _ in range(rounds):
        for call in best:
            start = time.process_time()
            result = call()
            best[call] = min(best[call], time.process_time() - start)
            if rounds == 1:
                results[call] = result
            del result
    return [(seconds, results[call] if results else call()) for call, seconds in best.items()]


def levels(case: Case, susceptible: Any, cases: Any) -> Any:
    """The mean of s over the last 60% of each surviving run."""
    return susceptible[cases[:, -1] > 0, case.steps * 2 // 5 :].mean(axis=1)


def table(heading: str, *columns: str) -> None:
    print(f"\n## {heading}\n\n| {' | '.join(columns)} |\n{'|---' * len(columns)}|", flush=True)


def compare(name: str, peer_name: str, peer: Callable[..., Any], peer_runs: int) -> None:
    case, runs, _ = CASES[name]
    simulate(case, 1)  # loads the kernel, and tabulates the stays
    peer(case._replace(walkers=10, index_cases=1, steps=1), 1, 1)  # imports and compiles
    rounds = 1 if peer is not with_numba or case.walkers >= 10**6 else 5
    calls = [lambda: peer(case, peer_runs, 1), lambda: simulate(case, runs)]
    (theirs, counts), (ours, result) = best_times(calls, rounds)
    if rounds == 1:  # a slow peer averages out the noise, but one short call does not
        ours = min(ours, best_times(calls[1:], 4)[0][0])
    speed, peer_speed = case.walkers * case.steps * np.array([runs / ours, peer_runs / theirs])

    if runs < 8:  # too few to show the scatter between runs
        result = simulate(case, 8)
    own = levels(case, result.susceptible.values, (result.incubating + result.infectious).values)
    other = levels(case, counts[..., 0] / case.walkers, counts[..., 1] + counts[..., 2])
    error = own.std(ddof=1) * np.sqrt(1 / len(own) + 1 / len(other))
    print(
        f"| {name} | {peer_name} | {peer_speed:.2e} | {speed:.2e} | {speed / peer_speed:,.0f} "
        f"| {other.mean():.4f} | {own.mean():.4f} ± {error:.4f} |",
        flush=True,
    )
    if not abs(own.mean() - other.mean()) < 5 * error:
        raise SystemExit(f"{peer_name} and simulate disagree on Se for {name}")


def peers() -> None:
    heading = "Walker-steps per CPU second, on one thread (± is the error of the difference in Se)"
    table(heading, "case", "peer", "peer's speed", "`simulate`", "ratio", "peer's Se", "our Se")
    if importlib.util.find_spec("mesa"):
        compare("Fig. 10b", "Mesa", with_mesa, 3)
    else:
        print("| Fig. 10b | Mesa is not installed | | | | | |")
    compare("Fig. 10b", "NumPy", with_numpy, 5)
    for name, (_, _, runs) in CASES.items():
        compare(name, "plain numba", with_numba, runs)


def kernel_without_options() -> Any:
    """The engine with both options off as constants, so that the compiler drops their code."""
    engine = inline(simulation.run_realizations.py_func)

    @helper(_nrt=False)
    def stripped(
        rules: Any, tables: Any, space: Any, results: Any, board: Any, key: Any, first: int
    ) -> None:
        plain = Rules(
            walkers=rules.walkers,
            side=rules.side,
            steps=rules.steps,
            index_cases=rules.index_cases,
            jumpers=0,
            sites_per_word=1,
            outcomes_per_word=1,
            confines=False,
            confined_share=0.0,
            free_share=1.0,
            log_escape=rules.log_escape,
            infection_chance=rules.infection_chance,
        )
        engine(plain, tables, space, results, board, key, first)

    return stripped


def options() -> None:
    table("The cost of the options on Fig. 10b", "option", "ns a step", "against the first row")
    run, stripped = functools.partial(simulate, FIG_10B, 200), kernel_without_options()

    def run_stripped() -> Any:
        with mock.patch.object(simulation, "run_realizations", stripped):
            return run()

    half = scirs.Confinement(0.5)
    calls: dict[str, Callable[[], Any]] = {
        "compiled without superspreaders and confinement": run_stripped,
        "all off": run,
        "all off again, to show the noise": lambda: run(),
        "40% superspreaders": lambda: run(superspreaders=0.4),
        "100% superspreaders": lambda: run(superspreaders=1),
        "half of the cases confined": lambda: run(confinement=half),
        "40% superspreaders, half confined": lambda: run(superspreaders=0.4, confinement=half),
        "100 snapshots": lambda: run(snapshots=range(0, 5000, 50)),
        "`record_stays`": lambda: run(record_stays=True),
    }
    timings = best_times(calls.values(), 15)
    for name, (seconds, _) in zip(calls, timings, strict=True):
        print(f"| {name} | {seconds / 200 / 5000 * 1e9:.0f} | {seconds / timings[0][0]:.2f} |")
    if not timings[0][1].identical(timings[1][1]):
        raise SystemExit("the options change the result although they are off")


def threads() -> None:
    """A shared machine's speed drifts from second to second, so each pair is timed together."""
    columns = ("one (s)", "two (s)", "median speed-up of 21 pairs", "quartiles", "identical")
    table("Threads, on 1,000 runs of Fig. 10b", *columns)
    calls = [functools.partial(simulate, FIG_10B, 1000, threads=count) for count in (1, 2)]
    identical = calls[0]().identical(calls[1]())
    one, two = np.array([[timeit.timeit(c, number=1) for c in calls] for _ in range(21)]).T
    low, median, high = np.quantile(one / two, [0.25, 0.5, 0.75])
    print(
        f"| {np.median(one):.3f} | {np.median(two):.3f} | {median:.2f} "
        f"| {low:.2f} to {high:.2f} | {identical} |"
    )


def memory() -> None:
    columns = ("walkers", "side", "peak (MB)", "bytes a walker beyond the lattice", "speed")
    table("Large populations, over 300 steps", *columns)
    for case in (at_same_density(10**6, 1715, 300), at_same_density(10**7, 5423, 300)):
        tracemalloc.start()  # it sees every array, as the kernel allocates none
        (seconds, _), *_ = best_times([functools.partial(simulate, case, 1)], 1)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(
            f"| {case.walkers:,} | {case.lattice:,} | {peak / 1e6:.0f} "
            f"| {(peak - 4 * case.lattice**2) / case.walkers:.0f} "
            f"| {case.walkers * case.steps / seconds:.2e} |"
        )


if __name__ == "__main__":
    peers()
    options()
    threads()
    memory()
