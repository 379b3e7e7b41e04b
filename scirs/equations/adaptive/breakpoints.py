"""The times at which a trajectory jumps or kinks, as far as fixed durations foretell them."""

from typing import NamedTuple

import numpy as np

from scirs.equations.adaptive.wiring import Wiring, is_store
from scirs.model import Forever, WaitingTime
from scirs.model.epidemic import Epidemic
from scirs.model.transmission import typical_duration
from scirs.model.waiting_time import Floats

#: Each generation is smoother than the last by one derivative. Step control finds the later ones.
_GENERATIONS = 4
#: The most breaks that one stream passes on without schedules, and the least size worth a step.
_MOST, _SLIGHTEST = 4000, 1e-5


class _Breaks(NamedTuple):
    times: Floats
    sizes: Floats


def breakpoints(epidemic: Epidemic, wiring: Wiring, changes: Floats, horizon: float) -> Floats:
    """The times at which steps should end. `changes` are the schedules' jumps and kinks."""
    ways: dict[str, dict[int, WaitingTime]] = {}
    for link in (link for kind in wiring.kinds for link in kind.links if not is_store(link)):
        for stay in filter(None, (link.stay, link.rival if link.target == "free" else None)):
            ways.setdefault(link.target, {})[wiring.number(stay)] = stay
    if not any(stay.atoms[0].size for stays in ways.values() for stay in stays.values()):
        return changes
    most = _MOST + 20 * changes.size

    def merged(*parts: _Breaks) -> _Breaks:
        return _largest(_merged(*parts), most)

    def later(breaks: _Breaks, lags: _Breaks) -> _Breaks:
        if not lags.times.size:
            return lags
        breaks = _largest(breaks, 1 + 100 * most // lags.times.size)
        times = (breaks.times[:, None] + lags.times).ravel()
        sizes = (breaks.sizes[:, None] * lags.sizes).ravel()
        inside = (times < horizon) & (sizes > _SLIGHTEST)
        breaks = _Breaks(times[inside], sizes[inside])
        return breaks if lags.times.size <= 1 else merged(breaks)

    def lags(target: str) -> _Breaks:
        """Groups pass their breaks on to each other, so the lags of all of them count."""
        parts = [_sharp_lags(stay) for stay in ways.get(target, {0: Forever()}).values()]
        return parts[0] if len(parts) == 1 else merged(*parts)

    targets = "onsets", "infectious", "returns", "free", "lapses"
    incubation, illness, immunity, spell, protection = map(lags, targets)
    outcomes = [(lags(name), lags(f"in_{name}")) for name in epidemic.outcomes]
    seeds = _Breaks(np.append(0.0, changes), np.ones(changes.size + 1))
    first = [seeds, later(seeds, protection)]
    if any(group.initial_infectious for group in epidemic.groups):
        first += [spell, later(illness, immunity)]
    if any(group.initial_recovered for group in epidemic.groups):
        first.append(immunity)
    infections = merged(*first)
    found = [infections.times]
    # A schedule multiplies the breaks, and then the last generation costs more steps than it saves.
    for _ in range(_GENERATIONS - (changes.size > 0)):
        onsets = later(infections, incubation)
        recoveries = later(onsets, illness)
        sources = [onsets, later(onsets, spell), later(recoveries, immunity)]
        if "lapses" in ways:
            sources.append(later(infections, protection))
        infections = merged(*sources)
        found += [recoveries.times, infections.times]
        for delay, bed in outcomes:
            entries = later(onsets, delay)
            found += [entries.times, later(entries, bed).times]
        if sum(times.size for times in found) > most:
            break
    return np.concatenate(found)


def _merged(*parts: _Breaks) -> _Breaks:
    """Add up the breaks that fall together, to rounding error, and drop the slight ones."""
    times, sizes = (np.concatenate(column) for column in zip(*parts, strict=True))
    if times.size > 1:
        order = times.argsort()
        times = times[order]
        first = np.concatenate(([True], times[1:] > times[:-1] * (1 + 2e-15))).nonzero()[0]
        times, sizes = times[first], np.add.reduceat(sizes[order], first)
    kept = sizes > _SLIGHTEST
    return _Breaks(times[kept], sizes[kept])


def _largest(breaks: _Breaks, count: int) -> _Breaks:
    if breaks.times.size <= count:
        return breaks
    keep = np.argpartition(-breaks.sizes, count)[:count]
    return _Breaks(breaks.times[keep], breaks.sizes[keep])


def _sharp_lags(stay: WaitingTime) -> _Breaks:
    """The lags by which a stay passes a kink on: its atoms, or else 0 if many stays are short."""
    durations, chances = stay.atoms
    if durations.size or isinstance(stay, Forever):
        return _Breaks(durations, chances)
    short = 1.0 - stay.survival([0.01 * typical_duration(stay)])
    return _Breaks(np.zeros(1), np.minimum(10 * short, 1.0))
