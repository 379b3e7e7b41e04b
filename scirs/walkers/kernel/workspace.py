"""From a walk to the arguments of the kernel.

Each array has the narrowest type that the walk allows. No result depends on it.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from scirs.model import Fixed, WaitingTime
from scirs.numerics.kernels.lanes import BLOCK
from scirs.numerics.kernels.pointers import Array, aligned, new_curve
from scirs.walkers.graph_shape import remembered
from scirs.walkers.kernel import routes, state
from scirs.walkers.kernel.stays import StayTable, stay_table
from scirs.walkers.walk import Walk

#: Up to this side, the sum of two coordinates fits in a byte.
_SMALL_LATTICE = 128
_SET_BITS = np.array(
    [sorted(range(8), key=lambda bit: not byte >> bit & 1) for byte in range(256)], np.uint32
)


class Workspace(NamedTuple):
    """What one thread needs, apart from the results. Tables are shared between threads."""

    rules: state.Rules
    cases: state.Cases
    contacts: state.Contacts
    #: Where sites can be many, a bit for each, all zero between steps.
    marks: Array | None
    lattice: state.Lattice | None
    graph: state.Graph | None
    mobility: state.Mobility | None
    life: state.Life | None


def new_workspaces(walk: Walk, threads: int, record_stays: bool) -> list[Workspace]:
    rules, mobility, disease = _rules(walk), _mobility(walk), walk.model.disease
    size, times = rules.blocks * BLOCK, walk.steps + 2
    time = np.int16 if times <= 2**15 else np.int32

    def table(stay: WaitingTime | None, longest: int = walk.steps + 1) -> StayTable:
        return stay_table(stay or Fixed(0), walk.rounding, longest)

    illness = table(disease.illness, walk.longest_illness)
    stays = table(disease.incubation), illness, table(disease.immunity)
    edges = walk.graph and remembered(routes.graph_edges, walk.graph, _site_type(walk))
    protection = walk.model.vaccination.protection if walk.model.vaccination else None
    clocks = (table(disease.time_to_death), table(protection)) if walk.real else None

    def new_workspace() -> Workspace:
        onset, isolation, recovery, waning = (aligned(size, time) for _ in range(4))
        cases = state.Cases(
            onset,
            isolation,
            recovery,
            waning,
            aligned(4 * times, np.uint32),
            np.zeros((times if record_stays else 0, 3), np.int64),
            record_stays,
            *stays,
        )
        contacts = _contacts(walk, rules.blocks)
        wide = contacts.sites.dtype == np.uint32
        marks = aligned(walk.sites // 32 + 1, np.uint32) if wide else None
        lattice = graph = None
        if edges is None:
            lattice = _lattice(walk.lattice, size)
        else:
            origins = aligned(size * bool(walk.confinement), contacts.sites.dtype)
            graph = state.Graph(edges, origins)
        life = clocks and _life(walk, aligned(size, time), *clocks)
        return Workspace(rules, cases, contacts, marks, lattice, graph, mobility, life)

    return [new_workspace() for _ in range(threads)]


def new_results(walk: Walk, realizations: int, snapshot_times: list[int]) -> state.Results:
    shape = (realizations, len(snapshot_times), walk.walkers)
    absent = dict.fromkeys(("vaccinated", "dead", "cumulative_deaths"), np.empty(0))
    curves = {name: new_curve(realizations, walk.steps + 1) for name in walk.variables}
    return state.Results(
        rows=realizations,
        **absent | curves,
        has_vaccinated="vaccinated" in curves,
        has_dead="dead" in curves,
        snapshots=len(snapshot_times),
        snapshot_times=np.array(snapshot_times, np.int64),
        sites=np.empty(shape, np.int32),
        compartment=np.empty(shape, np.int8),
    )


def _rules(walk: Walk) -> state.Rules:
    chance = float(walk.chances[0])
    log_escape = math.log1p(-chance) if chance < 1 else -math.inf
    return state.Rules(
        walk.walkers,
        -(-walk.walkers // BLOCK),
        walk.steps,
        walk.index_cases,
        log_escape,
        np.array([1.0, *(-math.expm1(m * log_escape) for m in range(1, state.TABULATED))]),
    )


def _site_type(walk: Walk) -> DTypeLike:
    """Its largest value is no site."""
    limit = _SMALL_LATTICE**2 if walk.graph is None else 2**16 - 1
    return np.uint16 if walk.sites <= limit else np.uint32


def _contacts(walk: Walk, blocks: int) -> state.Contacts:
    size, sites, site = blocks * BLOCK, walk.sites, _site_type(walk)
    compares = walk.walkers < 2**16  # they are then counted in the type of a site
    return state.Contacts(
        aligned(size, site),
        sites,
        aligned(blocks + 1, np.uint32),
        aligned(blocks + 1, np.uint32),
        aligned(size * compares, site),
        compares,
        aligned(size + BLOCK, np.uint32),
        aligned(size + BLOCK, np.uint32),
        aligned(size // state.WORD + 1, np.int64),
        aligned(size + BLOCK, np.int32),
        aligned(sites, np.int32),
        _SET_BITS,
    )


def _lattice(side: int, size: int) -> state.Lattice:
    coordinate = np.uint8 if side <= _SMALL_LATTICE else np.uint16
    per_word = 56 // (side**2).bit_length()  # few words are then rejected
    x, y = aligned(size, coordinate), aligned(size, coordinate)
    return state.Lattice(side, x, y, per_word, side ** (2 * per_word))


def _mobility(walk: Walk) -> state.Mobility | None:
    confinement = walk.confinement
    # Only the plainest walks do without it, so that there are fewer kernels to compile.
    if not (confinement or walk.jumpers or walk.flyers or walk.graph or walk.real):
        return None
    if not walk.flights or not walk.flyers:
        flights = routes.NO_FLIGHTS
    elif walk.graph is None:
        flights = routes.lattice_flights(walk.lattice, walk.flights.exponent)
    else:
        flights = remembered(routes.graph_flights, walk.graph, walk.flights.exponent)
    return state.Mobility(
        walk.jumpers,
        walk.flyers,
        flights,
        confinement is not None,
        confinement.share_of_cases if confinement else 0.0,
        1 - confinement.share_of_illness if confinement else 1.0,
    )


def _life(walk: Walk, replacement: Array, death: StayTable, protection: StayTable) -> state.Life:
    disease = walk.model.disease
    imports, rates = walk.import_rates, walk.vaccination_rates
    return state.Life(
        replacement=replacement,
        standing=aligned(replacement.size, np.int8),
        entries=aligned(4 * (walk.steps + 2), np.uint32),
        recovered=walk.recovered,
        lasting_immunity=disease.lasting_immunity,
        fatality=disease.fatality,
        has_death_clock=disease.time_to_death is not None,
        time_to_death=death,
        turnover=walk.model.turnover,
        at_birth=walk.model.at_birth,
        protection=protection,
        chance=state.Rate(walk.chances, len(walk.chances) > 1),
        imports=state.Rate(imports, len(imports) > 1),
        vaccination=state.Rate(rates, len(rates) > 1),
        restless=bool(walk.model.turnover or imports.any() or rates.any()),
    )
