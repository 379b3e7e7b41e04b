"""The times at which a trajectory jumps or kinks, as far as fixed durations foretell them."""

from typing import NamedTuple

import numpy as np

from scirs.equations.transmission import typical_duration
from scirs.model import Disease, WaitingTime
from scirs.model.waiting_time import Floats
from scirs.numerics.collocation import stops_for

#: Each generation is smoother than the last by one derivative. Step control finds the later ones.
_GENERATIONS = 4
#: The most breaks that one stream passes on, and the least relative size that is worth a step.
_MOST, _SLIGHTEST = 4000, 1e-5


class _Breaks(NamedTuple):
    times: Floats
    sizes: Floats


def breakpoints(disease: Disease, free: WaitingTime, initial: float, horizon: float) -> Floats:
    """The ascending times at which steps should end, the last being `horizon`."""
    incubation, illness, immunity, spell = map(_sharp_lags, (*disease.stays, free))

    def later(breaks: _Breaks, lags: _Breaks) -> _Breaks:
        breaks = _largest(breaks, 1 + 100 * _MOST // max(lags.times.size, 1))
        times = np.add.outer(breaks.times, lags.times).ravel()
        sizes = np.outer(breaks.sizes, lags.sizes).ravel()
        inside = (times < horizon) & (sizes > _SLIGHTEST)
        breaks = _Breaks(times[inside], sizes[inside])
        return breaks if lags.times.size == 1 else _merged(breaks)

    infections = _Breaks(np.zeros(1), np.ones(1))
    if initial > 0:
        infections = _merged(infections, spell, later(illness, immunity))
    found = [infections.times]
    for _ in range(_GENERATIONS):
        onsets = later(infections, incubation)
        recoveries = later(onsets, illness)
        infections = _merged(onsets, later(onsets, spell), later(recoveries, immunity))
        found += [recoveries.times, infections.times]
        if sum(times.size for times in found) > _MOST:
            break
    return stops_for(np.concatenate(found), horizon)


def _merged(*parts: _Breaks) -> _Breaks:
    """Add up the breaks that fall together, to rounding error, and drop the slight ones."""
    times, sizes = (np.concatenate(column) for column in zip(*parts, strict=True))
    if times.size > 1:
        order = np.argsort(times)
        times = times[order]
        first = np.flatnonzero(np.append(True, times[1:] > times[:-1] * (1 + 2e-15)))
        times, sizes = times[first], np.add.reduceat(sizes[order], first)
    return _largest(_Breaks(times[sizes > _SLIGHTEST], sizes[sizes > _SLIGHTEST]), _MOST)


def _largest(breaks: _Breaks, count: int) -> _Breaks:
    if breaks.times.size <= count:
        return breaks
    keep = np.argpartition(-breaks.sizes, count)[:count]
    return _Breaks(breaks.times[keep], breaks.sizes[keep])


def _sharp_lags(stay: WaitingTime) -> _Breaks:
    """The lags by which a stay passes a kink on: its atoms, or else 0 if many stays are short."""
    durations, chances = stay.atoms
    if durations.size:
        return _Breaks(durations, chances)
    short = 1.0 - stay.survival([0.01 * typical_duration(stay)])
    return _Breaks(np.zeros(1), np.minimum(10 * short, 1.0))
