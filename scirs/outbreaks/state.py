"""What the kernel works on, and how it follows from an outbreak."""

from typing import Any, NamedTuple

import numpy as np

from scirs.model import Exponential, Forever, WaitingTime
from scirs.model.epidemic import Group
from scirs.model.results import ALL_COMPARTMENTS
from scirs.numerics.kernels.pointers import Array, aligned, new_curve
from scirs.outbreaks.start import FOREVER, TOTALS, OutbreakSetup
from scirs.outbreaks.tables import (
    BATCH,
    GUIDE,
    Pieces,
    guide_to,
    joined,
    schedule_pieces,
    stay_pieces,
)

#: The columns of the ledger. Each outcome adds two: its entries and its occupancy.
COLUMNS = (*ALL_COMPARTMENTS, *TOTALS, "cumulative_deaths")
S, C, I, R, VACCINATED, DEAD, INFECTIONS, ONSETS, DEATHS, OUTCOMES = range(10)  # noqa: E741
#: An event's tag is its group times KINDS, plus its kind. A BIRTH is a RETURN that may be
#: vaccinated, and at a CHANGE a schedule's piece ends.
KINDS = 8
START, STOP, RETURN, BIRTH, CHANGE, REFILL = 0, 1, 2, 3, 4, KINDS - 1
#: A group's numbers. They are followed by its share of each outcome.
SIZE, CASES, IMMUNE, CARRIERS, CONFINED, KEPT, FATALITY, LASTING, LIFE, AT_BIRTH, SHARES = range(11)
#: A group's stays. They are followed by the delay and the stay of each outcome.
INCUBATION, ILLNESS, IMMUNITY, DEATH, PROTECTION, DELAYS = range(6)
#: The table of the exponential stay of mean 1, and what stands for a stay that a model lacks.
EXPONENTIAL, ABSENT = 0, -1


class People(NamedTuple):
    groups: int
    outcomes: int
    #: Over (group, number). CASES is summed over the groups so far.
    numbers: Array
    #: Over (group, stay): the number of its table.
    stays: Array
    tables: int
    quantiles: Pieces
    guides: Array
    #: Whether anything that is not yet booked can happen once no case is left.
    restless: bool


class Links(NamedTuple):
    """The entries of the layers' matrices, by column or by row, as the hazard from one case."""

    starts: Array
    groups: Array
    layers: Array
    weights: Array


class Rates(NamedTuple):
    """The schedules are those of the layers, and then the distinct imports and uptakes."""

    schedules: int
    pieces: Pieces
    #: Each schedule's first piece, and each group's schedules of imports and of uptake.
    firsts: Array
    imports: Array
    uptakes: Array
    #: When each schedule moves on to its next piece. The last time is the horizon.
    change_times: Array
    changes: Array
    onward: Links
    inward: Links
    #: Whether there is one group at constant rates, and no vaccination. Then `plain_imports` holds.
    plain: bool
    plain_imports: float


class Room(NamedTuple):
    """A thread's own arrays."""

    #: For each group: its susceptible, its free cases, and a ceiling on a susceptible's hazard.
    susceptible: Array
    free: Array
    hazards: Array
    #: Each schedule's present piece.
    pieces: Array
    #: For each table, stays that are drawn ahead, and how many of them are left.
    drawn: Array
    left: Array
    #: Over (column, time, group): the changes since the time before. One more time lies beyond.
    ledger: Array


class Results(NamedTuple):
    rows: int
    #: The number of times; and they themselves, followed by ∞, with their guide.
    length: int
    times: Array
    guide: Array
    parts_per_time: float
    horizon: float
    #: Over (time, group): the people, and those times the time since the one before.
    sizes: Array
    exposures: Array
    #: Over (variable, realization, time, group), and each variable's column. Incidence is last.
    variables: int
    curves: Array
    columns: Array
    extinction_times: Array


def new_people(outbreak: OutbreakSetup) -> People:
    groups, outcomes = outbreak.epidemic.groups, outbreak.epidemic.outcomes.values()
    shared = [stay for outcome in outcomes for stay in (outcome.delay, outcome.stay)]
    tables = [stay_pieces(Exponential(1))]
    known: dict[int, int] = {}

    def place(stay: WaitingTime | None) -> int:
        if stay is not None and id(stay) not in known:
            known[id(stay)] = len(tables)
            tables.append(stay_pieces(stay))
        return known.get(id(stay), ABSENT)

    stays = []
    for group in groups:
        protection = group.vaccination.protection if group.vaccination else None
        own = *group.disease.stays, group.disease.time_to_death, protection
        stays.append(list(map(place, (*own, *shared))))
    firsts = np.cumsum([0] + [len(table.ends) for table in tables], dtype=np.int32)
    guides = [first + guide_to(t.ends, 1.0) for first, t in zip(firsts, tables, strict=False)]

    cases = np.cumsum(outbreak.people("initial_infectious"))
    cases *= cases[-1].round() / (cases[-1] or 1)
    start = [outbreak.people(share).round() for share in ("initial_recovered", "carriers")]
    numbers = np.column_stack([outbreak.sizes, cases.round(6), *start, [*map(_numbers, groups)]])
    restless = start[1].any() or any(
        g.imports.constant != 0 or g.uptake.constant != 0 or g.at_birth for g in groups
    )
    return People(
        len(groups),
        len(outcomes),
        np.ascontiguousarray(numbers),
        np.array(stays, np.int64),
        len(tables),
        joined(tables),
        np.concatenate(guides),
        bool(restless),
    )


def _numbers(group: Group) -> list[float]:
    disease, confinement = group.disease, group.confinement
    return [
        confinement.share_of_cases if confinement else 0.0,
        1 - confinement.share_of_illness if confinement else 1.0,
        disease.fatality,
        1.0 if isinstance(disease.immunity, Forever) else disease.lasting_immunity,
        1 / group.turnover if group.turnover else np.inf,
        group.at_birth if group.turnover else 0.0,
        *group.shares,
    ]


def new_rates(outbreak: OutbreakSetup) -> Rates:
    epidemic, groups = outbreak.epidemic, outbreak.epidemic.groups
    tables = [schedule_pieces(layer.contact, outbreak.times) for layer in epidemic.layers]
    known: dict[Any, int] = {}

    def place(schedule: Any) -> int:
        key = tuple(map(id, schedule.factors)) if schedule.constant is None else schedule.constant
        if key not in known:
            known[key] = len(tables)
            tables.append(schedule_pieces(schedule, outbreak.times))
        return known[key]

    imports, uptakes = ([place(getattr(g, name)) for g in groups] for name in ("imports", "uptake"))
    pieces, counts = joined(tables), np.array([len(table.ends) for table in tables])
    times = np.concatenate([*(table.ends[:-1] for table in tables), outbreak.times[-1:]])
    order = times.argsort(kind="stable")
    changes = np.append(np.repeat(np.arange(len(tables)), counts - 1), 0)[order]

    parts = []
    for index, layer in enumerate(epidemic.layers):
        row, column = np.nonzero(layer.matrix)
        weights = epidemic.contact_rate * layer.matrix[row, column] / outbreak.sizes[column]
        parts.append((row, column, np.full(len(row), index), weights))
    row, column, layers, weights = map(np.concatenate, zip(*parts, strict=True))
    if max(weights.max(initial=0), pieces.ceilings.max()) > FOREVER:
        raise ValueError(f"beta, contact, imports and vaccination must stay below {FOREVER:g}")

    def links(by: Array, other: Array) -> Links:
        order = by.argsort(kind="stable")
        starts = by[order].searchsorted(np.arange(len(groups) + 1))
        # One more, so that the plain case can read its weight even if that is 0.
        return Links(starts, other[order], layers[order], np.append(weights[order], 0.0))

    first = groups[0]
    vaccinates = first.uptake.constant != 0 or bool(first.at_birth and first.turnover)
    return Rates(
        len(tables),
        pieces,
        np.cumsum(counts) - counts,
        np.array(imports),
        np.array(uptakes),
        times[order],
        changes,
        links(column, row),
        links(row, column),
        len(groups) == len(times) == len(epidemic.layers) == 1 and not vaccinates,
        float(tables[imports[0]].ceilings[0]),
    )


def new_room(outbreak: OutbreakSetup, people: People, rates: Rates) -> Room:
    groups, columns = len(outbreak.sizes), OUTCOMES + 2 * len(outbreak.epidemic.outcomes)
    return Room(
        aligned(groups, np.int64),
        aligned(groups, np.int64),
        aligned(groups, np.float64),
        aligned(rates.schedules, np.int64),
        aligned(people.tables * BATCH, np.float64),
        aligned(people.tables, np.int64),
        aligned(columns * (len(outbreak.times) + 1) * groups, np.int64),
    )


def new_results(outbreak: OutbreakSetup, realizations: int) -> tuple[Results, dict[str, Array]]:
    """Also each variable's part of the curves."""
    names = [name for name in outbreak.variables if name != "incidence"]
    outcomes = [f"{k}_{name}" for name in outbreak.epidemic.outcomes for k in ("cumulative", "in")]
    times, horizon = np.append(outbreak.times, np.inf), float(outbreak.times[-1])
    curves = new_curve(len(names) + 1, realizations, len(outbreak.times), len(outbreak.sizes))
    spans = np.diff(outbreak.times, prepend=0)
    return Results(
        realizations,
        len(outbreak.times),
        times,
        guide_to(times, horizon or 1.0),
        GUIDE / (horizon or 1.0),
        horizon,
        np.tile(outbreak.sizes, len(spans)),
        np.outer(np.where(spans, spans, np.inf), outbreak.sizes),
        len(names),
        curves,
        np.array([[*COLUMNS, *outcomes].index(name) for name in names]),
        np.empty(realizations),
    ), dict(zip([*names, "incidence"], curves, strict=True))
