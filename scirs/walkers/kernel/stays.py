"""Draw rounded stays by inverting a table of their survival function."""

import contextlib
import functools
from typing import NamedTuple

import numpy as np
from numba import int64, uint64

from scirs.model import WaitingTime
from scirs.numerics.jit import inline
from scirs.numerics.kernels.pointers import Array
from scirs.numerics.kernels.stream import Stream, draw
from scirs.walkers.rounding import reach, rounded_survival

_GUIDE_BITS = 10
_LONGEST_REMEMBERED = 1_000_000


class StayTable(NamedTuple):
    #: 2⁶³·P(K > k), and a last 0. A stay is the number of entries that exceed 63 random bits.
    survival: Array
    #: Where in `survival` to search, given the first random bits.
    guide: Array


def stay_table(stay: WaitingTime, rounding: str, longest: int) -> StayTable:
    """The table of a stay. One that would be longer is drawn as `longest`."""
    if longest <= _LONGEST_REMEMBERED:
        with contextlib.suppress(TypeError):  # a caller's own stay may have no hash
            return _remembered(stay, rounding, longest)
    return _build(stay, rounding, longest)


def _build(stay: WaitingTime, rounding: str, longest: int) -> StayTable:
    survival = rounded_survival(stay, rounding, reach(stay, longest))
    table = np.append(np.rint(survival * 2.0**63).astype(np.uint64), np.uint64(0))
    levels = np.arange(2**_GUIDE_BITS + 1, dtype=np.uint64) << np.uint64(63 - _GUIDE_BITS)
    guide = len(table) - np.searchsorted(table[::-1], levels, side="right")
    return StayTable(table, guide.astype(np.uint32))


_remembered = functools.lru_cache(maxsize=24)(_build)


@inline
def look_up_stay(table: StayTable, level: int) -> int:
    """The stay that belongs to 63 random bits. Most often it is the guide's, or the next."""
    bucket = int64(level >> uint64(63 - _GUIDE_BITS))
    low = int64(table.guide[bucket + 1])
    low += table.survival[low] > level
    if table.survival[low] > level:
        high = int64(table.guide[bucket])
        while low < high:
            middle = (low + high) >> 1
            if table.survival[middle] > level:
                low = middle + 1
            else:
                high = middle
    return low


@inline
def draw_stay(table: StayTable, stream: Stream) -> tuple[int, Stream]:
    word, stream = draw(stream)
    return look_up_stay(table, word >> uint64(1)), stream
