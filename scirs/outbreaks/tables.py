"""Waiting times and schedules as polynomials on pieces, which the kernel reads in a few steps."""

import contextlib
import functools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numba import int64
from numpy.polynomial import chebyshev, polynomial

from scirs.model.schedules import Schedule
from scirs.model.waiting_time import Floats, WaitingTime
from scirs.numerics.jit import apart, inline
from scirs.numerics.kernels.pointers import Array
from scirs.numerics.kernels.stream import Stream, draw_uniform
from scirs.outbreaks.start import FOREVER

TERMS = 6
#: So many stays of a kind are drawn at once.
BATCH = 16
#: A guide has a place to start searching for each of this many parts of its range.
GUIDE = 2048
#: A piece's relative error, times its share of the whole range.
_TOLERANCE = 1e-12
_MOST_PIECES = 1_000_000
#: From −1 to 0, a piece's end. Every other point fixes the polynomial, and the rest check it.
_POINTS = -(np.cos(np.linspace(0, np.pi / 2, 2 * TERMS + 1)) ** 2)
_TO_POWERS = np.linalg.inv(polynomial.polyvander(_POINTS[1::2], TERMS - 1))
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(2 * _POINTS[1::2] + 1, TERMS - 1))


class Pieces(NamedTuple):
    """Up to ends[k] a function is Σ powers[k, n]·(x − ends[k])ⁿ, and at most ceilings[k]."""

    ends: Array
    powers: Array
    ceilings: Array


def _constants(ends: Floats, values: Floats) -> Pieces:
    return Pieces(ends, np.pad(values[:, None], [(0, 0), (0, TERMS - 1)]), values)


def _fit(name: str, function: Callable[[Floats], Floats], edges: Floats) -> Pieces:
    """Halve the intervals between `edges` until each meets the tolerance. That finds jumps too."""
    low, high, found = edges[:-1], edges[1:], []
    while low.size:
        if low.size > _MOST_PIECES:
            raise ValueError(f"{name} is too rough to be followed in {_MOST_PIECES:,} pieces")
        width = (high - low)[:, None]
        x = high[:, None] + width * _POINTS
        x[:, 0], x[:, -1] = np.nextafter(low, high), np.nextafter(high, low)
        values = function(x.ravel()).reshape(x.shape)
        if not np.isfinite(values).all():
            raise ValueError(f"{name} cannot be drawn, as some of its quantiles are no numbers")
        middle, size = values[:, TERMS, None], values.max(axis=1)
        # Unlike a matrix product, einsum gives the same digits on any number of threads.
        powers, series = (
            np.einsum("kp,np->kn", values[:, 1::2] - middle, to) for to in (_TO_POWERS, _TO_SERIES)
        )
        error = np.abs(polynomial.polyval(_POINTS, powers.T) + middle - values).max(axis=1)
        done = error * (width[:, 0] / edges[-1]) <= _TOLERANCE * size
        powers[error > 0.01 * size] = series[error > 0.01 * size] = 0  # a sliver around a jump
        powers[:, :1] += middle
        series[:, :1] += middle
        powers = np.divide(powers, width ** np.arange(TERMS), out=powers, where=powers != 0)
        found.append((high[done], powers[done], np.abs(series).sum(axis=1)[done]))
        low, high, split = low[~done], high[~done], (0.5 * (low + high))[~done]
        low, high = np.r_[low, split], np.r_[split, high]
    pieces = joined(found)
    ends, powers, ceilings = (part[pieces.ends.argsort()] for part in pieces)
    kept = np.r_[(powers[1:] != powers[:-1]).any(axis=1) | powers[1:, 1:].any(axis=1), True]
    return Pieces(ends[kept], powers[kept], ceilings[kept])


def joined(parts: Sequence[Sequence[Array]]) -> Pieces:
    return Pieces(*map(np.concatenate, zip(*parts, strict=True)))


def schedule_pieces(schedule: Schedule, times: Floats) -> Pieces:
    """From time 0 to the last of `times`."""
    end = times[-1:] if times[-1] else np.array([1e-9])
    if schedule.constant is not None:
        return _constants(end, np.array([schedule.constant]))
    edges = [np.zeros(1), schedule.breaks.clip(0, end), end]
    if schedule.has_function:  # whose pulses only a close look finds
        edges += [times, np.linspace(0, end[0], 2001)]
    return _fit(schedule.name, schedule, np.unique(np.concatenate(edges)))


def _quantiles(stay: WaitingTime) -> Pieces:
    durations, chances = stay.atoms
    if abs(chances.sum() - 1) < 1e-12:
        ends = np.r_[np.cumsum(chances[:0:-1]).clip(0, 1), 1.0]
        return _constants(ends, durations[::-1].clip(0, FOREVER))

    def duration(level: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return stay.inverse_survival(level.clip(2.0**-53)).clip(0, FOREVER)

    tail = 2.0 ** -np.arange(2.0, 42.0)
    return _fit(repr(stay), duration, np.unique(np.r_[0, tail, 0.5, 1 - tail, 1]))


_remembered = functools.lru_cache(maxsize=64)(_quantiles)


def stay_pieces(stay: WaitingTime) -> Pieces:
    """The stay as a function of the share of stays that outlast it."""
    with contextlib.suppress(TypeError):  # a caller's own stay may have no hash
        return _remembered(stay)
    return _quantiles(stay)


def guide_to(ends: Floats, span: float) -> Array:
    """For each of `GUIDE` parts of `span`, no later a piece than the first that reaches into it."""
    starts = np.arange(GUIDE + 3) * (span / GUIDE * (1 - 1e-14))
    return ends.searchsorted(starts).clip(0, len(ends) - 1).astype(np.int32)


@inline
def find(ends: Array, guide: Array, part: int, x: float) -> int:
    """The first of `ends` that is at least x. Most often it is the guide's, or the next."""
    low = int64(guide[part])
    low += ends[low] < x
    if ends[low] < x:
        high = int64(guide[part + 2])
        while low < high:
            middle = (low + high) >> 1
            low, high = (middle + 1, high) if ends[middle] < x else (low, middle)
    return low


@inline
def value_at(pieces: Pieces, piece: int, x: float) -> float:
    x -= pieces.ends[piece]
    c, at, square = pieces.powers, TERMS * piece, x * x
    high = (c[at + 2] + c[at + 3] * x) + (c[at + 4] + c[at + 5] * x) * square
    return max((c[at] + c[at + 1] * x) + high * square, 0.0)


@apart
def draw_stays(stays: Pieces, guides: Array, stay: int, drawn: Array, stream: Stream) -> Stream:
    """Fill a stay's part of `drawn`. Side by side, their look-ups overlap."""
    for place in range(stay * BATCH, (stay + 1) * BATCH):
        level, stream = draw_uniform(stream)
        piece = find(stays.ends, guides, stay * (GUIDE + 3) + int64(level * GUIDE), level)
        drawn[place] = value_at(stays, piece, level)
    return stream
