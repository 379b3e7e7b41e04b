"""Draw rounded stays by inverting a table of their survival function."""

import functools
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
from numba import int64, uint64
from numpy.typing import NDArray

from scirs.model import Disease, WaitingTime
from scirs.walkers.inline import inline
from scirs.walkers.limits import Scenario, longest_illness
from scirs.walkers.rounding import reach, rounded_survival
from scirs.walkers.stream import Stream, draw

INCUBATION, ILLNESS, IMMUNITY = range(3)
_GUIDE_BITS = 10
_GUIDE_ROW = 2**_GUIDE_BITS + 1
_LONGEST_REMEMBERED = 1_000_000


class StayTables(NamedTuple):
    """The three stays' tables, end to end."""

    #: 2⁶³·P(K > k). A stay is the number of its table's entries that exceed 63 random bits.
    survival: NDArray[np.uint64]
    #: For each stay, where in `survival` to search, given the first random bits.
    guide: NDArray[np.uint32]
    starts: tuple[int, int, int]


def stay_tables(scenario: Scenario) -> StayTables:
    """The tables of a scenario. Stays that outlast the horizon are drawn as just beyond it."""
    beyond = scenario.steps + 1
    lengths = (beyond, longest_illness(scenario), beyond)
    remember = max(lengths) <= _LONGEST_REMEMBERED and _is_hashable(scenario.disease)
    build = _remembered if remember else _build
    return build(scenario.disease, scenario.rounding, lengths)


def _is_hashable(value: Hashable) -> bool:
    try:
        hash(value)
    except TypeError:
        return False
    return True


def _table(stay: WaitingTime, rounding: str, longest: int) -> NDArray[np.uint64]:
    survival = rounded_survival(stay, rounding, reach(stay, longest))
    return np.append(np.rint(survival * 2.0**63).astype(np.uint64), np.uint64(0))


def _build(disease: Disease, rounding: str, lengths: tuple[int, int, int]) -> StayTables:
    tables = [_table(stay, rounding, n) for stay, n in zip(disease.stays, lengths, strict=True)]
    starts = (0, len(tables[0]), len(tables[0]) + len(tables[1]))
    levels = np.arange(_GUIDE_ROW, dtype=np.uint64) << np.uint64(63 - _GUIDE_BITS)
    guide = [
        start + len(table) - np.searchsorted(table[::-1], levels, side="right")
        for start, table in zip(starts, tables, strict=True)
    ]
    return StayTables(np.concatenate(tables), np.concatenate(guide).astype(np.uint32), starts)


_remembered = functools.lru_cache(maxsize=8)(_build)


@inline
def look_up_stay(tables: StayTables, stay: int, level: int) -> int:
    """The stay that belongs to 63 random bits. Most often the guide leaves nothing to search."""
    bucket = uint64(stay * _GUIDE_ROW) + (level >> uint64(63 - _GUIDE_BITS))
    low, high = uint64(tables.guide[bucket + uint64(1)]), uint64(tables.guide[bucket])
    while low < high:
        middle = (low + high) >> uint64(1)
        if tables.survival[middle] > level:
            low = middle + uint64(1)
        else:
            high = middle
    return int64(low) - tables.starts[stay]


@inline
def draw_stay(tables: StayTables, stay: int, stream: Stream) -> tuple[int, Stream]:
    word, stream = draw(stream)
    return look_up_stay(tables, stay, word >> uint64(1)), stream
