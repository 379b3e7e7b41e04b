"""`simulate_outbreaks`: from its arguments to a dataset."""

import functools
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from scirs.model import Disease, Groups, Outcome
from scirs.model.datasets import epidemic_dataset
from scirs.model.errors import flag, warn
from scirs.model.results import provenance, variable_attrs
from scirs.model.seeds import check_runs, check_seed
from scirs.numerics.headroom import fitting_threads
from scirs.numerics.jit import require_compiler
from scirs.numerics.kernels.pointers import bind
from scirs.numerics.kernels.stream import seed_key
from scirs.numerics.kernels.threads import new_board, run_threads
from scirs.outbreaks.cases import Run
from scirs.outbreaks.engine import run_outbreaks
from scirs.outbreaks.queue import new_queue
from scirs.outbreaks.start import OutbreakSetup
from scirs.outbreaks.state import KINDS, new_people, new_rates, new_results, new_room


def simulate_outbreaks(
    disease: Disease | Mapping[str, Disease],
    *,
    R0: float | None = None,
    beta: float | None = None,
    population: float | Groups,
    index_cases: Any = None,
    horizon: float | None = None,
    times: ArrayLike | None = None,
    realizations: int = 1,
    seed: int | str | None = None,
    initial_infectious: Any = 0,
    initial_recovered: Any = 0,
    carriers: Any = 0,
    confinement: Any = None,
    contact: Any = 1,
    imports: Any = 0,
    vaccination: Any = None,
    turnover: Any = 0,
    outcomes: Mapping[str, Outcome] | None = None,
    threads: int | None = None,
    first_realization: int = 0,
    progress: bool | None = None,
) -> xr.Dataset:
    """Simulate the model of `integrate` with whole people, exactly and with no time step.

    Each susceptible person is infected at the rate β·contact(t)·J(t)/N + imports(t), where J
    cases are free and infectious. The model's arguments are those of `integrate`.

    Args:
        population: A number of people, or `Groups`. Sizes and starting shares are rounded.
        index_cases: The people who start a fresh illness at time 0. By default 1, unless there
            are `initial_infectious` or `carriers`. A single number falls on the groups in
            proportion to their sizes, and each run draws where the odd ones go.
        horizon: The last time, for a grid of round times from 0. Give this or `times`.
        times: Ascending times, from 0 on, at which to read the runs.
        realizations, first_realization: How many runs, and the index of the first. A run depends
            only on the seed and its index, so batches concatenate to the result of one call.
        seed: Any integer from 0 on. With None, one is drawn and stored in the attributes.
        threads: They share out the runs. None takes one for each core.
        progress: Whether to show a bar. None shows it for long runs in a terminal or notebook.

    Returns:
        The fractions and running totals of `integrate` over (realization, time), and with groups
        also over `group`. `incidence` is the mean rate since the time before. `extinction_time`
        is when each run's last case ended, or NaN if cases remain at the last time.
    """
    outbreak = OutbreakSetup.of(locals())
    epidemic, grid = outbreak.epidemic, outbreak.times
    realizations, first, threads = check_runs(realizations, first_realization, threads)
    seed = check_seed(seed)
    progress = None if progress is None else flag("progress", progress)
    sizes = f"population = {outbreak.sizes.sum():,.0f}, {len(grid):,} times"
    sizes += f", {len(outbreak.sizes):,} groups" * bool(epidemic.names)
    needed = functools.partial(outbreak.memory_needed, realizations)
    threads = fitting_threads(threads, realizations, needed, sizes)
    require_compiler("simulate_outbreaks")
    people, rates = new_people(outbreak), new_rates(outbreak)
    epidemic.warn(horizon=grid[-1])
    for text in outbreak.warnings():
        warn(text)

    (results, curves), board, jobs = new_results(outbreak, realizations), new_board(), []
    for _ in range(threads):
        queue = new_queue(outbreak.events, KINDS * people.groups)
        run = Run(people, new_room(outbreak, people, rates), queue, results)
        jobs.append(bind(run_outbreaks, run, rates, board, seed_key(seed), first))
    run_threads(jobs, board, realizations * len(grid), progress)

    attrs = provenance(
        "SCIRS outbreaks",
        **epidemic.attributes(),
        horizon=float(grid[-1]),
        realizations=realizations,
        first_realization=first,
        seed=seed,
    )
    ordered = {name: curves[name] for name in outbreak.variables}
    runs = epidemic_dataset(epidemic, grid, ordered, attrs, ("realization", "time"))
    ends = "realization", results.extinction_times, variable_attrs("extinction_time")
    return runs.assign(extinction_time=ends, realization=first + np.arange(realizations))
