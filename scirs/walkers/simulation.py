"""`simulate`: from its arguments to a dataset."""

import functools
import secrets
import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np
import xarray as xr
from numba import typeof

from scirs.model.disease import STAYS, Confinement, Disease
from scirs.model.errors import ScirsWarning, whole
from scirs.model.results import COMPARTMENTS, VARIABLES, provenance, variable_attrs
from scirs.walkers import limits
from scirs.walkers.engine import run_realizations
from scirs.walkers.state import Array, Results, new_results, new_rules, new_workspace
from scirs.walkers.stays import stay_tables
from scirs.walkers.stream import seed_key
from scirs.walkers.threads import new_board, run_threads

#: Fewer walker-steps than this are done before a thread would have started.
_TINY = 200_000


def simulate(
    disease: Disease,
    *,
    walkers: int,
    lattice: int,
    infection_probability: float,
    steps: int,
    realizations: int = 1,
    seed: int | None = None,
    index_cases: int = 1,
    rounding: str = "unbiased",
    superspreaders: float = 0,
    confinement: Confinement | None = None,
    threads: int | None = None,
    first_realization: int = 0,
    snapshots: Iterable[int] | None = None,
    record_stays: bool = False,
    progress: bool | None = None,
) -> xr.Dataset:
    """Simulate an epidemic among random walkers on a periodic square lattice.

    In each step every walker moves to a neighbouring site, stays that have run out end, and a
    susceptible walker on a site with m infectious ones is infected with chance 1 − (1 − P)^m.

    Parameters
    ----------
    disease
        The three waiting times, in steps.
    walkers, lattice, infection_probability
        Z, the side N of the lattice, and P. An even side splits the walkers in two, and warns.
    steps
        The horizon. Time runs from 0 to `steps`, both included.
    realizations, first_realization
        How many runs, and the index of the first. A run depends only on the seed and its index,
        so batches concatenate to exactly the result of one call.
    seed
        Any integer from 0 on. With None, one is drawn and stored in the attributes.
    index_cases
        The walkers that start a fresh illness at time 0.
    rounding
        How a stay x becomes whole steps: "unbiased" is floor(x + U), and "up" is ceil(x).
    superspreaders
        The share of walkers whose move is a jump to a random site.
    confinement
        Which cases stay put and infect nobody, and for how much of their illness.
    threads
        Threads to share the realizations among. None takes one for each core.
    snapshots
        Times at which to record each walker. Adds `x`, `y` and `compartment` (0 to 3 for S, C,
        I, R) over (realization, snapshot, walker), and `superspreader`.
    record_stays
        Adds `stay_count` over (stay, duration): the rounded stays that began in these runs. The
        last duration, `steps` + 1, holds all longer ones too.
    progress
        Whether to show a bar. None shows it for long runs in a terminal or notebook.

    Returns
    -------
    xarray.Dataset
        The fractions `susceptible`, `incubating`, `infectious`, `recovered` and `incidence` over
        (realization, time). Extinct runs are included. The last three arguments and `threads`
        change none of these numbers.
    """
    scenario = limits.Scenario(
        disease,
        walkers,
        lattice,
        infection_probability,
        steps,
        index_cases,
        rounding,
        superspreaders,
        confinement,
    )
    realizations = whole("realizations", realizations, 1, limits.MAX_REALIZATIONS)
    first = whole("first_realization", first_realization, 0, limits.MAX_REALIZATIONS)
    seed = secrets.randbits(63) if seed is None else whole("seed", seed)
    times = [] if snapshots is None else limits.snapshot_times(snapshots, scenario.steps)
    record_stays = _flag("record_stays", record_stays)
    progress = None if progress is None else _flag("progress", progress)
    threads = limits.plan_threads(scenario, realizations, threads, len(times))
    if text := limits.even_lattice_warning(scenario.lattice, scenario.jumpers, confinement):
        warnings.warn(text, ScirsWarning, stacklevel=2)

    results = new_results(scenario, realizations, times)
    stay_count = _fill(results, scenario, seed, first, threads, record_stays, progress)

    variables = _curve_variables(results, first)
    if snapshots is not None:
        variables |= _snapshot_variables(results, scenario.jumpers)
    if record_stays:
        variables |= _stay_variables(stay_count)
    attrs = provenance(
        "SCIRS random walkers",
        **vars(scenario),
        realizations=realizations,
        first_realization=first,
        seed=seed,
    )
    return xr.Dataset(variables, attrs=attrs)


def _flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def _fill(
    results: Results,
    scenario: limits.Scenario,
    seed: int,
    first: int,
    threads: int,
    record_stays: bool,
    progress: bool | None,
) -> Array:
    """Run the realizations into `results`. Returns the counts of the stays drawn."""
    rules, tables, board = new_rules(scenario), stay_tables(scenario), new_board()
    spaces = [new_workspace(scenario, record_stays) for _ in range(threads)]
    calls = [(rules, tables, space, results, board, seed_key(seed), first) for space in spaces]
    total_steps = len(results.x) * scenario.steps
    if (total_steps + len(results.x)) * (scenario.walkers + 100) < _TINY and not progress:
        run_realizations(*calls[0])
    else:
        # Compile here, where Ctrl-C can interrupt it.
        run_realizations.compile(tuple(typeof(argument) for argument in calls[0]))
        jobs = [functools.partial(run_realizations, *call) for call in calls]
        run_threads(jobs, board, total_steps, progress)
    return functools.reduce(np.add, (space.tally.stays for space in spaces))


def _curve_variables(results: Results, first: int) -> dict[str, Any]:
    rows, times = results.curves[0].shape
    return {
        **{
            name: (("realization", "time"), curve, variable_attrs(name))
            for name, curve in zip(VARIABLES, results.curves, strict=True)
        },
        "realization": ("realization", first + np.arange(rows)),
        "time": ("time", np.arange(times), variable_attrs("time")),
    }


def _snapshot_variables(results: Results, jumpers: int) -> dict[str, Any]:
    rows, _, walkers = results.x.shape
    dims = ("realization", "snapshot", "walker")
    flags = {"flag_values": np.arange(4, dtype=np.int8), "flag_meanings": " ".join(COMPARTMENTS)}
    labels = np.arange(walkers)
    return {
        "x": (dims, results.x, {"long_name": "column of the site"}),
        "y": (dims, results.y, {"long_name": "row of the site"}),
        "compartment": (dims, results.compartment, flags),
        "superspreader": (("realization", "walker"), np.tile(labels < jumpers, (rows, 1))),
        "snapshot": ("snapshot", results.snapshot_times, variable_attrs("time")),
        "walker": ("walker", labels),
    }


def _stay_variables(stay_count: Array) -> dict[str, Any]:
    note = {"long_name": "duration in steps", "comment": "the last one includes all longer stays"}
    return {
        "stay_count": (("stay", "duration"), stay_count, {"long_name": "number of stays drawn"}),
        "stay": ("stay", list(STAYS)),
        "duration": ("duration", np.arange(stay_count.shape[1]), note),
    }
