"""Exact simulation of SIR with memory on any graph."""

import math
from collections.abc import Hashable, Iterable, Mapping, Set
from numbers import Real
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from scirs.model import Exponential, Gamma
from scirs.model.errors import fraction, warn, whole
from scirs.model.graphs import ContactGraph, as_contact_graph, storable
from scirs.model.results import provenance
from scirs.model.schedules import Rate
from scirs.model.seeds import check_runs, check_seed
from scirs.model.waiting_time import Floats, WaitingTime
from scirs.numerics.cores import available_cores
from scirs.numerics.kernels.threads import share_out
from scirs.sir.arguments import Contagion, as_dataset, check_times, horizon_of
from scirs.sir.outbreak import Contacts, Hazard, Realization, infect_from_outside, spread
from scirs.sir.piecewise import as_pieces

#: The most numbers in one variable of the result.
MAX_VALUES = 200_000_000
MAX_THREADS = 1024
# Below this many contacts a run is mostly Python, and threads only wait for each other.
_CONTACTS_WORTH_THREADS = 5_000

Rows = NDArray[np.int64]


def simulate(
    graph: Any,
    *,
    infection_rate: Rate,
    times: ArrayLike,
    recovery: WaitingTime | None = None,
    self_infection_rate: Rate = 0,
    initial_infectious: float | Iterable[Hashable] = 0,
    realizations: int = 1,
    seed: int | str | None = None,
    threads: int | None = None,
    first_realization: int = 0,
    weight: Hashable | None = "weight",
    infection_times: bool = False,
) -> xr.Dataset:
    """Simulate the epidemic on `graph`, event by event and with no time step.

    A vertex infected u ago infects each neighbour at the rate weight·ε(u) until it recovers.
    Each susceptible vertex is also infected from outside at the rate λ(t).

    Args:
        graph: A networkx graph, a `ContactGraph`, or a scipy sparse matrix whose entry (i, j)
            is the weight with which i infects j. Parallel edges add up.
        infection_rate: ε, a number or a function of the time since infection.
        times: When to report the fractions.
        recovery: The time from infection to recovery, or None for never.
        self_infection_rate: λ, a number or a function of time.
        initial_infectious: The vertices infected at time 0, or their share. A share is drawn
            anew for each realization, and share × vertices is rounded without bias.
        realizations: The number of independent runs.
        seed: With the index of a realization, it alone decides the random numbers. A result's
            `seed` attribute repeats it, also where that is text.
        threads: By default, one for each available core.
        first_realization: The index of the first run, for computing an ensemble in batches.
        weight: The edge attribute that holds the weight, 1 where absent. None ignores weights.
        infection_times: Add `infection_time` over (realization, vertex). It is infinite for a
            vertex that is still susceptible at the last of `times`.

    Returns:
        The `susceptible`, `infectious` and `recovered` fractions over (realization, time).
    """
    contagion = Contagion(infection_rate, recovery, self_infection_rate)
    times = check_times(times)
    realizations, first, threads = check_runs(realizations, first_realization, threads)
    seed = check_seed(seed)
    graph = as_contact_graph(graph, weight).for_sir()
    if threads is None:
        threads = 1 if graph.matrix.nnz < _CONTACTS_WORTH_THREADS else available_cores()
    else:
        threads = whole("threads", threads, 1, MAX_THREADS)
    whole("realizations × times", realizations * times.size, 1, MAX_VALUES)
    kept = graph.vertices if infection_times else 0
    whole("with infection_times, realizations × vertices", realizations * kept, 0, MAX_VALUES)
    initial = _initial_cases(initial_infectious, graph)
    engine = _Engine(graph, contagion, initial, times)

    counts = np.empty((3, realizations, times.size))
    infected_at = np.empty((realizations, kept))

    def run(row: int) -> None:
        stream = np.random.SeedSequence(seed, spawn_key=(first + row,))
        outbreak = engine.run(np.random.Generator(np.random.PCG64(stream)))
        counts[:, row] = _count(outbreak, times)
        infected_at[row] = outbreak.infected_at[:kept]

    share_out(run, realizations, threads)
    counts /= graph.vertices
    attrs = provenance(
        "SIR epidemic simulated on a graph",
        **contagion.describe(),
        initial_infectious=initial
        if isinstance(initial, float)
        else [graph.labels[row] for row in initial],
        vertices=graph.vertices,
        contacts=graph.matrix.nnz,
        realizations=realizations,
        seed=seed,
    )
    result = as_dataset(counts, times, attrs, ("realization", "time"))
    result.coords["realization"] = first + np.arange(realizations)
    if infection_times:
        description = {"long_name": "time of infection", "units": "1"}
        result["infection_time"] = (("realization", "vertex"), infected_at, description)
        result.coords["vertex"] = storable(graph.labels)
    return result


class _Engine:
    """What all realizations share."""

    def __init__(
        self, graph: ContactGraph, contagion: Contagion, initial: float | Rows, times: Floats
    ) -> None:
        matrix, self.horizon = graph.matrix, horizon_of(times)
        self.contacts = Contacts(
            np.require(matrix.indptr, np.int32, ("C", "W")),
            np.require(matrix.indices, np.int32, ("C", "W")),
            np.empty(0) if (matrix.data == 1).all() else np.require(matrix.data, float, ("C", "W")),
        )
        self.infection = _hazard("infection_rate", contagion.infection_rate, self.horizon)
        self.outside = _hazard("self_infection_rate", contagion.self_infection_rate, self.horizon)
        self.recovery, self.initial, self.vertices = contagion.recovery, initial, graph.vertices
        self.largest_degree = int(np.diff(matrix.indptr).max())

    def run(self, rng: np.random.Generator) -> Realization:
        size, contacts = self.vertices, self.contacts.targets.size
        # Only the part of the queue that is used takes up memory.
        outbreak = Realization(
            np.full(size, np.inf),
            np.empty(size),
            np.empty(size),
            np.empty(size + contacts),
            np.empty(size + contacts, dtype=np.int32),
            np.zeros(2, dtype=np.int64),
        )
        index_cases = self._index_cases(rng)
        outbreak.infected_at[index_cases] = 0.0
        if self.outside.levels[-1] > 0:
            infect_from_outside(outbreak, self.outside, rng.standard_exponential(size))
        # Growing blocks of random numbers keep a small outbreak on a large graph cheap.
        block, finished = 64, False
        while not finished:
            block = min(4 * block, 8192, size - outbreak.counts[0])
            illnesses = self._illnesses(block, rng)
            edges = min(block * contacts // size, 2**18) + self.largest_degree
            finished = spread(
                outbreak,
                self.contacts,
                self.infection,
                index_cases,
                self.horizon,
                illnesses,
                rng.standard_exponential(edges),
            )
        return outbreak

    def _illnesses(self, count: int, rng: np.random.Generator) -> Floats:
        """Any waiting time is drawn by inversion. The others here have a much faster way."""
        if self.recovery is None:
            return np.full(count, np.inf)
        if type(self.recovery) is Exponential:
            return rng.exponential(self.recovery.mean, count)
        if type(self.recovery) is Gamma:
            return rng.gamma(self.recovery.shape, 1 / self.recovery.rate, count)
        return np.require(self.recovery.inverse_survival(1 - rng.random(count)), float, ("C", "W"))

    def _index_cases(self, rng: np.random.Generator) -> Rows:
        if not isinstance(self.initial, float):
            return self.initial
        count = math.floor(round(self.initial * self.vertices, 6) + rng.random())
        return rng.choice(self.vertices, min(count, self.vertices), replace=False, shuffle=False)


def _hazard(name: str, rate: Rate, horizon: float) -> Hazard:
    integral = as_pieces(name, rate, horizon).antiderivative()
    levels = np.maximum.accumulate(integral(integral.x))
    return Hazard(integral.x, levels, np.ascontiguousarray(integral.c.T))


def _count(outbreak: Realization, times: Floats) -> tuple[Rows, Rows, Rows]:
    cases = outbreak.counts[0]
    infected = np.searchsorted(outbreak.onsets[:cases], times, side="right")
    recovered = np.searchsorted(np.sort(outbreak.recoveries[:cases]), times, side="right")
    return outbreak.infected_at.size - infected, infected - recovered, recovered


def _initial_cases(initial: Any, graph: ContactGraph) -> float | Rows:
    """A share, or the rows of the named vertices."""
    if isinstance(initial, Iterable) and getattr(initial, "shape", None) != ():
        return _named_cases(initial, graph)
    try:
        share = fraction("initial_infectious", initial)
    except (TypeError, ValueError) as error:
        raise type(error)(f"{error}; it is a share, or a list of vertices") from None
    if 0 < round(share * graph.vertices, 6) < 1:
        warn(
            f"initial_infectious={share:g} is less than one of the {graph.vertices} vertices, "
            "so some realizations start with no case; raise it, or give a list of vertices"
        )
    return share


def _named_cases(initial: Any, graph: ContactGraph) -> Rows:
    if isinstance(initial, Mapping) and not isinstance(initial, Set):  # graph.nodes is both
        raise TypeError(
            "initial_infectious must list vertices, not map them to values; "
            "give the keys that are infectious, as in [key for key in cases if cases[key]]"
        )
    if isinstance(initial, str):
        names = [initial]
    elif np.ma.isMaskedArray(initial):
        names = initial.compressed().tolist()
    else:
        names = np.asarray(initial).tolist() if hasattr(initial, "dtype") else list(initial)
    if _are_marks(names, graph):
        raise TypeError(
            "initial_infectious must list vertices, not mark them with True or False, or with "
            "1 or 0; give the names of the marked ones"
        )
    unknown = [name for name in names if name not in graph]
    if unknown and initial in graph:  # one vertex of a grid, such as (0, 0)
        return graph.rows([initial])
    if unknown:
        raise ValueError(
            f"initial_infectious names {unknown[0]!r}, which is not a vertex of the graph; "
            f"its vertices begin with {', '.join(map(repr, graph.labels[:3]))}"
        )
    return graph.rows(names)


def _are_marks(names: list[Any], graph: ContactGraph) -> bool:
    """Whether `names` look like flags, which Python would take for the vertices 0 and 1."""
    if any(isinstance(name, bool | np.bool_) for name in names):
        return not any(isinstance(label, bool | np.bool_) for label in graph.labels)
    flags = all(isinstance(name, Real) and name in (0, 1) for name in names)
    return flags and len(names) == graph.vertices > 2
