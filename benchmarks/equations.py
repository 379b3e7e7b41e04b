"""The speed of `integrate`, beside the release, jitcdde and scipy.

`python -m benchmarks.equations` prints every table. To choose some, add their names: release,
parts, scaling, delays, chains, horizons, first_calls.
"""

import contextlib
import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp

import scirs
from benchmarks.released import one_core, released_source
from scirs.model.waiting_time import Floats

MEANS, SHAPES, R0, CARRIERS = (10, 100, 50), (1, 10, 5), 9.1, 0.01
BETA = R0 / MEANS[1]
TIMES = np.arange(0.0, 1001.0, 10.0)
TARGET, ROUNDS = 1e-6, 20
Timings = dict[tuple[str, float], float]
FIRST_CALL = """
import time, scirs
integrate, disease = scirs.integrate, scirs.Disease(*map(scirs.Fixed, (10, 100, 50)))
start = time.process_time()
integrate(disease, R0=9.1, initial_infectious=0.01, horizon=1000)
print(time.process_time() - start)
"""
#: Evaluates each line that it reads, and answers with the CPU time.
TIMER = """
import sys, time
from scirs import Disease, Fixed, Gamma, LogNormal, MittagLeffler, integrate
for line in sys.stdin:
    call, start = compile(line, "call", "eval"), time.process_time()
    eval(call)
    print(time.process_time() - start, flush=True)
"""
PLAIN = {
    "Gamma, shapes 1/10/5": "Gamma(10, 1), Gamma(100, 10), Gamma(50, 5)",
    "fixed (Fig. 8)": "Fixed(10), Fixed(100), Fixed(50)",
    "log-normal": "LogNormal(10, 5), LogNormal(100, 30), LogNormal(50, 20)",
    "Mittag-Leffler": "MittagLeffler(0.7, 10), MittagLeffler(0.7, 100), MittagLeffler(0.7, 50)",
}
COVID = {
    "Gamma": scirs.Disease(scirs.Gamma(3, 2), scirs.Gamma(6, 3), scirs.Gamma(120, 4)),
    "log-normal": scirs.Disease(*map(scirs.LogNormal, (3, 6, 120), (2, 3, 60))),
    "fixed": scirs.Disease(*map(scirs.Fixed, (3, 6, 120))),
}


def cpu_time() -> float:
    """Of this process and its finished children, such as a C compiler."""
    return time.process_time() + os.times().children_user + os.times().children_system


def timed(run: Callable[[], Any], repeats: int) -> tuple[float, Any]:
    """The least CPU time of some runs, and the result."""
    best = np.inf
    for _ in range(repeats):
        start = cpu_time()
        result = run()
        best = min(best, cpu_time() - start)
    return best, result


def ours(disease: scirs.Disease, tolerance: float) -> Floats:
    result = scirs.integrate(disease, R0=R0, carriers=CARRIERS, times=TIMES, tolerance=tolerance)
    return np.array([result[name].values for name in ("susceptible", "incubating", "infectious")])


def compile_delay_equations() -> Any:
    from jitcdde import jitcdde, t, y

    lags = np.cumsum([0, *MEANS]).tolist()
    flows = [BETA * y(0) * y(2), *(BETA * y(0, t - lag) * y(2, t - lag) for lag in lags[1:])]
    model = jitcdde([flows[k - 1] - flows[k] for k in range(3)], max_delay=lags[-1], verbose=False)
    # jitcdde builds with setuptools, which would read the pyproject.toml of the current folder.
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        model.compile_C()
    return model


def run_delay_equations(model: Any, tolerance: float) -> Floats:
    """Nobody is infectious before time 0, so the carriers enter by a jump."""
    model.purge_past()
    model.constant_past([1 - CARRIERS, 0, 0], time=0.0)
    model.set_integration_parameters(rtol=tolerance, atol=tolerance / 100, min_step=1e-14)
    model.jump([0, 0, CARRIERS], 0.0, width=1e-10, forward=False)
    with warnings.catch_warnings(action="ignore"):
        return np.array([model.integrate(t) for t in TIMES]).T


def run_chain(method: str, tolerance: float) -> Floats:
    """Erlang stays as one ODE for s and one for each stage."""
    compartment = np.repeat([0, 1, 2, 3], [1, *SHAPES])
    rates = np.diag(np.repeat([0, *np.divide(SHAPES, MEANS)], [1, *SHAPES]))
    flow, ill = np.roll(rates, 1, axis=0) - rates, (compartment == 2).astype(float)

    def slope(_: float, y: Floats) -> Floats:
        change, incidence = flow @ y, BETA * y[0] * (CARRIERS + ill @ y)
        change[0] -= incidence
        change[1] += incidence
        return change

    start = (1 - CARRIERS) * (compartment == 0)
    stages = solve_ivp(
        slope, (0, TIMES[-1]), start, method, TIMES, rtol=tolerance, atol=tolerance / 100
    ).y
    return np.array([stages[compartment == k].sum(axis=0) + CARRIERS * (k == 2) for k in range(3)])


def ladder(runs: dict[tuple[str, float], Callable[[float], Floats]], exact: Floats) -> Timings:
    """Print a row for each solver and tolerance. Return the times of those that meet the target."""
    seconds, errors = dict.fromkeys(runs, np.inf), {}
    # The solvers take turns, so that a busy spell of the machine slows them alike.
    for _ in range(ROUNDS):
        for key, run in runs.items():
            elapsed, result = timed(partial(run, key[1]), 1)
            seconds[key], errors[key] = min(seconds[key], elapsed), np.abs(result - exact).max()
    for key in runs:
        print(f"| {key[0]} | {key[1]:.0e} | {errors[key]:.1e} | {1e3 * seconds[key]:.1f} |")
    return {key: seconds[key] for key in runs if errors[key] <= TARGET}


def heading(title: str, *columns: str) -> None:
    print(f"\n### {title}\n\n| {' | '.join(columns)} |\n|{'---|' * len(columns)}")


def delays() -> None:
    disease = scirs.Disease(*map(scirs.Fixed, MEANS))
    exact = ours(disease, 1e-10)
    compiling, model = timed(compile_delay_equations, 2)
    heading("Fixed stays (Fig. 8), against scirs at 1e-10", "solver", "tolerance", "error", "ms")
    runs: dict[tuple[str, float], Callable[[float], Floats]] = {}
    for tolerance in (1e-3, 1e-4, 1e-6, 1e-8):
        runs["scirs", tolerance] = partial(ours, disease)
    for tolerance in (1e-5, 1e-6, 2e-7, 1e-7, 5e-8, 1e-8, 1e-9):
        runs["jitcdde", tolerance] = partial(run_delay_equations, model)
    met = ladder(runs, exact)
    new, peer = (min(met[key] for key in met if key[0] == name) for name in ("scirs", "jitcdde"))
    heading(f"A new disease, at an error of {TARGET:g}", "solver", "ms", "relative to scirs")
    for name, seconds in [
        ("scirs", new),
        ("scirs at its default tolerance", met["scirs", TARGET]),
        ("jitcdde, compiled run alone", peer),
        ("jitcdde, compiling and running", compiling + peer),
    ]:
        print(f"| {name} | {1e3 * seconds:.1f} | {seconds / new:.2f} |")


def chains() -> None:
    disease = scirs.Disease(*map(scirs.Gamma, MEANS, SHAPES))
    exact = run_chain("DOP853", 1e-13)
    heading("Erlang stays, against DOP853 at 1e-13", "solver", "tolerance", "error", "ms")
    solvers: dict[str, Callable[[float], Floats]] = {"scirs": partial(ours, disease)}
    solvers |= {f"solve_ivp, {name}": partial(run_chain, name) for name in ("DOP853", "LSODA")}
    tolerances = (1e-4, 1e-6, 1e-8, 1e-10)
    ladder({(name, each): run for name, run in solvers.items() for each in tolerances}, exact)


def horizons() -> None:
    disease = scirs.Disease(*(scirs.MittagLeffler(0.7, scale) for scale in (2, 5, 20)))
    heading("Mittag-Leffler stays", "horizon", "steps", "times given", "ms", "peak MB")
    for horizon in (1e2, 1e3, 1e4, 1e5, 1e6):
        run = partial(scirs.integrate, disease, beta=0.5, carriers=CARRIERS, horizon=horizon)
        seconds, result = timed(run, 3)
        tracemalloc.start()
        run()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        sizes = f"{horizon:,.0f} | {result.solver_steps} | {result.time.size:,}"
        print(f"| {sizes} | {1e3 * seconds:.0f} | {peak / 1e6:.1f} |")


def sources() -> list[dict[str, str]]:
    """The environments of the release and of this checkout."""
    folders = released_source(), Path(__file__).parents[1]
    return [{**os.environ, "PYTHONPATH": str(folder), "PYTHONSAFEPATH": "1"} for folder in folders]


@one_core()
def first_calls() -> None:
    heading("The first call in a process", "compile cache", "release, s", "now, s", "ratio")
    with tempfile.TemporaryDirectory() as cache:
        command, settings = [sys.executable, "-c", FIRST_CALL], {"NUMBA_CACHE_DIR": cache}
        for state in ("empty, once for an installation", "filled"):
            old, new = (
                float(subprocess.check_output(command, env=env | settings)) for env in sources()
            )
            print(f"| {state} | {old:.2f} | {new:.2f} | {new / old:.2f} |")


@one_core()
def release() -> None:
    heading("The plain model, beside the release", "stays", "release, ms", "now, ms", "ratio")
    with contextlib.ExitStack() as stack:
        command, pipe = [sys.executable, "-c", TIMER], subprocess.PIPE
        timers: list[Any] = [
            stack.enter_context(subprocess.Popen(command, 1, None, pipe, pipe, env=env, text=True))
            for env in sources()
        ]

        def ask(timer: Any, call: str) -> float:
            print(call, file=timer.stdin, flush=True)
            return float(timer.stdout.readline())

        for name, stays in PLAIN.items():
            options = f"beta={BETA}, carriers={CARRIERS}, times=range(0, 1001, 10)"
            call = f"integrate(Disease({stays}), {options})"
            rounds = [[ask(timer, call) for timer in timers for _ in "12"] for _ in range(ROUNDS)]
            old, new = np.reshape(rounds, (-1, 2, 2)).min(axis=(0, 2))
            print(f"| {name} | {1e3 * old:.1f} | {1e3 * new:.1f} | {new / old:.2f} |")


def pair(name: str, first: Callable[[], Any], second: Callable[[], Any], rounds: int) -> None:
    """Print a row with the least times of two runs that take turns."""
    one, two = np.min(
        [[timed(run, 1)[0] for run in (first, second)] for _ in range(rounds)], axis=0
    )
    steps = f"{first().solver_steps}, {second().solver_steps}"
    print(f"| {name} | {steps} | {1e3 * one:.1f} | {1e3 * two:.1f} | {two / one:.2f} |")


def everything(disease: scirs.Disease, **changes: Any) -> Callable[[], Any]:
    """A run with each part of a real disease."""
    campaign = scirs.Steps([0, 10, 100], [0, 0.01, 0.002])
    options: dict[str, Any] = {
        "R0": 2.5,
        "initial_infectious": 1e-4,
        "initial_recovered": 0.2,
        "contact": [scirs.Steps([0, 20, 80], [1, 0.3, 0.8]), scirs.Seasonal(0.3, peak=15)],
        "imports": 1e-6,
        "vaccination": scirs.Vaccination(campaign, at_birth=0.3, protection=scirs.Gamma(200, 2)),
        "turnover": 1 / 2000,
        "horizon": 600,
    }
    fates: Any = {
        "lasting_immunity": 0.4,
        "fatality": 0.02,
        "time_to_death": scirs.Exponential(100),
    }
    return partial(scirs.integrate, replace(disease, **fates), **options | changes)


def parts() -> None:
    heading("Every part of a real disease", "stays", "steps", "plain, ms", "all, ms", "ratio")
    for name, disease in COVID.items():
        plain = partial(scirs.integrate, disease, R0=2.5, initial_infectious=1e-4, horizon=600)
        pair(name, plain, everything(disease), ROUNDS)
        confined = everything(disease, confinement=scirs.Confinement(0.2), carriers=1e-6)
        pair(f"{name}, with confinement and carriers too", plain, confined, ROUNDS)


def scaling() -> None:
    heading("Ten times as much, with every part", "of what", "steps", "ms", "tenfold, ms", "ratio")

    def steps(count: int) -> scirs.Steps:
        levels = np.random.default_rng(1).uniform(0.5, 1.5, count)
        return scirs.Steps(np.linspace(0, 600, count, endpoint=False), levels)

    for name, disease in COVID.items():
        for horizon in (600, 6000):
            runs = [everything(disease, horizon=each) for each in (horizon, 10 * horizon)]
            pair(f"{name}: a horizon of {horizon:,}", runs[0], runs[1], 3)
        for count in (100, 1000):
            runs = [everything(disease, contact=steps(each)) for each in (count, 10 * count)]
            pair(f"{name}: {count:,} steps of contact", runs[0], runs[1], 2)


if __name__ == "__main__":
    tables = release, parts, scaling, delays, chains, horizons, first_calls
    by_name = {table.__name__: table for table in tables}
    if unknown := set(sys.argv[1:]) - set(by_name):
        sys.exit(f"no part {unknown.pop()!r}; there are {', '.join(by_name)}")
    for name in sys.argv[1:] or by_name:
        by_name[name]()
