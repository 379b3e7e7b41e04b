"""The arrays that the kernels work on."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from scirs.walkers.limits import BLOCK, Scenario, confines

Array = NDArray[Any]


class Rules(NamedTuple):
    """A scenario in plain numbers."""

    walkers: int
    side: int
    steps: int
    index_cases: int
    #: The superspreaders are the first walkers. All else is random, the index cases included.
    jumpers: int
    #: How many jumps one random word is good for, and their joint outcomes.
    sites_per_word: int
    outcomes_per_word: int
    confines: bool
    confined_share: float
    free_share: float
    #: log(1 − P)
    log_escape: float
    #: 1 − (1 − P)^m for small m
    infection_chance: Array


class Walkers(NamedTuple):
    """Each walker's site, and the times of its latest case, all drawn when it was infected.

    It incubates until `onset`, is ill until `recovery` and immune until `waning`. It is
    contagious from `onset` until `isolation`, which equals `recovery` unless it is confined.
    """

    x: Array
    y: Array
    onset: Array
    isolation: Array
    recovery: Array
    waning: Array


class Census(NamedTuple):
    """Who is where in the current step. A mask has one word for each block of walkers."""

    sites: Array
    contagious_mask: Array
    susceptible_mask: Array


class Contacts(NamedTuple):
    """Room to work out which susceptible walkers meet how many contagious ones."""

    #: The susceptible and the contagious walkers.
    targets: Array
    sources: Array
    #: The targets that meet a source, and how many each one meets.
    exposed: Array
    met: Array
    #: A count and a bit for each site, all zero between steps.
    crowd: Array
    marks: Array


class Tally(NamedTuple):
    #: How many walkers enter C, I, R and S at each time. The last row is beyond the horizon.
    entries: Array
    #: The stays drawn, by kind and duration. It has no columns unless they are recorded.
    stays: Array


class Workspace(NamedTuple):
    """All that one thread writes to, apart from the results."""

    walkers: Walkers
    census: Census
    contacts: Contacts
    tally: Tally


class Results(NamedTuple):
    #: Over (realization, time), in the order of `VARIABLES`.
    curves: tuple[Array, ...]
    snapshot_times: Array
    #: Over (realization, snapshot, walker).
    x: Array
    y: Array
    compartment: Array


def new_rules(scenario: Scenario) -> Rules:
    chance, confinement = scenario.infection_probability, scenario.confinement
    log_escape = math.log1p(-chance) if chance < 1 else -math.inf
    confined_share, free_share = 0.0, 1.0
    if confinement is not None and confines(confinement):
        confined_share, free_share = confinement.share_of_cases, 1 - confinement.share_of_illness
    sites_per_word = 56 // (scenario.lattice**2).bit_length()  # few words are then rejected
    return Rules(
        scenario.walkers,
        scenario.lattice,
        scenario.steps,
        scenario.index_cases,
        scenario.jumpers,
        sites_per_word,
        scenario.lattice ** (2 * sites_per_word),
        confines(confinement),
        confined_share,
        free_share,
        log_escape,
        np.array([0.0, *(-math.expm1(m * log_escape) for m in range(1, 64))]),
    )


def _zeros(size: int, dtype: DTypeLike) -> Array:
    """Zeros on cache lines of their own: vectors do not straddle two, and threads share none."""
    length = size * np.dtype(dtype).itemsize
    raw = np.zeros(length + 128, np.uint8)
    start = -raw.ctypes.data % 64
    return raw[start : start + length].view(dtype)


def new_workspace(scenario: Scenario, record_stays: bool) -> Workspace:
    """Each array has the narrowest type that the scenario allows. No result depends on it."""
    blocks = -(-scenario.walkers // BLOCK)
    size, sites, times = blocks * BLOCK, scenario.lattice**2, scenario.steps + 2
    coordinate, site = (np.uint8, np.uint16) if scenario.lattice <= 128 else (np.uint16, np.uint32)
    time = np.uint16 if times <= 2**16 else np.uint32
    return Workspace(
        Walkers(*(_zeros(size, dtype) for dtype in [coordinate] * 2 + [time] * 4)),
        Census(_zeros(size, site), _zeros(blocks, np.uint32), _zeros(blocks, np.uint32)),
        Contacts(
            *(_zeros(n, np.uint32) for n in [size + BLOCK] * 4 + [sites, sites // 32 + 1]),
        ),
        Tally(
            _zeros(4 * times, np.uint32).reshape(times, 4),
            np.zeros((3, times if record_stays else 0), np.int64),
        ),
    )


def new_results(scenario: Scenario, realizations: int, snapshot_times: list[int]) -> Results:
    shape = (realizations, len(snapshot_times), scenario.walkers)
    return Results(
        tuple(np.empty((realizations, scenario.steps + 1)) for _ in range(5)),
        np.array(snapshot_times, np.int64),
        np.empty(shape, np.int32),
        np.empty(shape, np.int32),
        np.empty(shape, np.int8),
    )
