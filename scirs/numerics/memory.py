"""The kernels of a convolution, in the form that the compiled sums need."""

import math
from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike, NDArray

from scirs.numerics.panels import (
    POINTS,
    TERMS,
    TO_POWERS,
    Floats,
    Function,
    Panels,
    fit_panels,
    series_on,
    to_series,
)

#: The two kernels of a stay, which are also the first two rows of a panel.
OCCUPANCY, OUTFLOW, SPAN = 0, 1, 2
#: The entries of a panel's row `SPAN`. BOUND + kernel bounds that kernel from this panel onwards.
LOW, HIGH, SCALE, BOUND = range(4)
#: The entries of an atom: the occupancy's kernel steps down by DROP, and the share PULSE flows out.
LAG, DROP, PULSE = range(3)

_DERIVATIVE = np.pad(chebyshev.chebder(np.eye(TERMS), axis=1), ((0, 0), (0, 1)))
_AT_POINTS = chebyshev.chebvander(POINTS, TERMS - 1).T
_PROBES = np.append(0.0, 2.0 ** np.arange(-60, 0.25, 0.5))
#: The error of an interpolant is some thirty times less than its last two terms.
_SLACK = 30.0
_NO_ATOMS = np.empty((0, 3))


class Memory(NamedTuple):
    """One stay or several. Each is two functions of the lag, made of atoms and of panels."""

    #: [stay] is where its atoms and its panels start. One more row ends the last stay.
    first: NDArray[np.int64]
    atoms: Floats
    #: [panel, row, power of x], with x from −1 to 1 across the panel.
    panels: Floats


class Clock(Protocol):
    """A random time."""

    def survival(self, t: ArrayLike) -> Floats: ...

    @property
    def atoms(self) -> tuple[Floats, Floats]: ...


def memory_of(
    edges: Floats, occupancy: Floats, outflow: Floats, atoms: Floats = _NO_ATOMS
) -> Memory:
    """The stay whose kernels have these Chebyshev series between `edges`, and are 0 beyond."""
    panels = np.zeros((len(occupancy), 3, TERMS))
    span = panels[:, SPAN]
    span[:, LOW], span[:, HIGH], span[:, SCALE] = (
        edges[:-1],
        edges[1:],
        2 / (edges[1:] - edges[:-1]),
    )
    for kernel, series in enumerate((occupancy, outflow)):
        panels[:, kernel] = series @ TO_POWERS
        span[::-1, BOUND + kernel] = np.maximum.accumulate(np.abs(series).sum(axis=1)[::-1])
    count = np.count_nonzero(span[:, BOUND] + span[:, BOUND + 1])
    return Memory(np.array([[0, 0], [len(atoms), count]]), atoms, panels[:count])


def stacked(stays: Sequence[Memory]) -> Memory:
    """Single stays as one memory, in which they are numbered in this order."""
    first = np.cumsum([(0, 0), *(stay.first[1] for stay in stays)], axis=0)
    atoms = np.concatenate([stay.atoms for stay in stays])
    return Memory(first, atoms, np.concatenate([stay.panels for stay in stays]))


def area(stay: Memory) -> float:
    """The integral of the occupancy's kernel over its panels."""
    means = 1 / np.arange(1, TERMS, 2)
    return float(stay.panels[:, OCCUPANCY, ::2] @ means @ (2 / stay.panels[:, SPAN, SCALE]))


def staircase(lags: Floats, drops: Floats) -> Memory:
    """The stay that ends at one of the ascending `lags`, with the chances `drops`."""
    atoms = np.array([lags, drops, drops], dtype=float).T.copy()
    return Memory(np.array([[0, 0], [len(atoms), 0]]), atoms, np.empty((0, 3, TERMS)))


def tabulate(
    function: Function,
    horizon: float,
    *,
    atoms: tuple[Floats, Floats] | None = None,
    breaks: ArrayLike = (),
) -> Memory:
    """Hold `function` on [0, horizon] to about 13 digits, relative even in its far tail.

    It is a survival function or any other bounded function, and takes and returns a flat array.
    It may have cusps, such as 1 − √t. Its jumps enter the outflow of `convolve` only if they are
    given as `atoms`: their ascending places, and how far the function drops at each, as
    `WaitingTime.atoms` gives them. `breaks` are other places where it is not smooth. They save
    work, and they are needed where a function that is not monotonic hides a narrow peak.
    """
    smooth, steps = function, _NO_ATOMS
    if atoms is not None and len(atoms[0]):
        stairs = staircase(*atoms)
        steps, lags = stairs.atoms, stairs.atoms[:, LAG]
        steps_left = np.append(np.cumsum(steps[::-1, DROP])[::-1], 0.0)

        def smooth(t: Floats) -> Floats:
            rest = function(t) - steps_left[np.searchsorted(lags, t, side="right")]
            return np.where(np.abs(rest) < 1e-12 * steps_left[0], 0.0, rest)

        if not smooth(np.concatenate([horizon * _PROBES, lags[lags < horizon]])).any():
            return stairs
    (edges, series), _ = _fit(smooth, _bounds(breaks, horizon))
    return memory_of(edges, series, _fall(edges, series), steps)


def tabulate_race(clocks: Sequence[Clock], decay: float, horizon: float) -> list[Memory]:
    """A stay that ends when the first of the `clocks` runs out, and is also left at rate `decay`.

    There is a memory for each clock. All have the same occupancy, and the outflow is of those whose
    stay that clock ends. A tie goes to the clock that comes earlier in the list.
    """
    atoms = [clock.atoms for clock in clocks]
    if len(clocks) == 1 and not decay:
        if atoms[0][1].sum() == 1:  # which leaves no smooth part to look for
            return [staircase(*atoms[0])]
        return [tabulate(clocks[0].survival, horizon, atoms=atoms[0])]
    jumps = _bounds(np.concatenate([lags for lags, _ in atoms]), horizon)
    (edges, staying), scale = _fit(
        lambda t: math.prod((clock.survival(t) for clock in clocks), start=np.exp(-decay * t)),
        jumps,
    )
    count = np.flatnonzero(staying[:, 0]).max(initial=0) + 1
    edges, staying = edges[: count + 1], staying[:count]
    factors = [series_on(clock.survival, edges, jumps=jumps, scale=scale) for clock in clocks]
    left = np.exp(-decay * (edges[:-1, None] + np.outer(np.diff(edges), 0.5 * (POINTS + 1))))
    memories = []
    for winner, (lags, chances) in enumerate(atoms):
        density, pulses = left * (_fall(edges, factors[winner]) @ _AT_POINTS), chances
        for rival, clock in enumerate(clocks):
            if rival != winner:
                density *= factors[rival] @ _AT_POINTS
                pulses = pulses * clock.survival(lags if rival < winner else np.nextafter(lags, -1))
        ends = np.array([lags, 0 * lags, pulses * np.exp(-decay * lags)]).T.copy()
        memories.append(memory_of(edges, staying, to_series(density), ends))
    return memories


def _bounds(breaks: ArrayLike, horizon: float) -> Floats:
    if not np.size(breaks):
        return np.array([0.0, horizon])
    return np.unique(np.clip(np.append(breaks, (0.0, horizon)), 0.0, horizon))


def _fall(edges: Floats, series: Floats) -> Floats:
    """The series of minus the derivative."""
    return series @ _DERIVATIVE * (-2 / (edges[1:] - edges[:-1]))[:, None]


def _fit(function: Function, bounds: Floats) -> tuple[Panels, float]:
    """The panels, and about the time by which the integral of |function| is half done."""
    t = bounds[-1] * _PROBES
    values = np.abs(function(t))
    done = (values * t).cumsum()
    scale = float(t[max(done.searchsorted(0.5 * done[-1]), 1)])
    guesses = np.concatenate((bounds, _guess_edges(t, values, scale, bounds)))
    guesses.sort()
    return fit_panels(function, bounds, scale=scale, guesses=guesses, slack=_SLACK), scale


def _guess_edges(t: Floats, values: Floats, scale: float, bounds: Floats) -> Floats:
    """Edges on which a typical survival function needs no bisection, each round of which is slow.

    They are a few e-folds apart. Where it starts with a fractional power, they halve towards 0.
    """
    if bounds.size > 2 or not 0 < values[0] < math.inf:
        return np.empty(0)
    folds = np.abs(np.log(np.maximum(values, 1e-290) / values[0]))
    effort = folds / 4.4 + 2 * np.minimum(folds, 60) ** 0.3 + 1e-9 * _PROBES
    # Where it plunges between two probes, bisection finds the place with fewer panels.
    steps = np.abs(effort[1:] - effort[:-1])
    steps[steps > 2 * effort[:-1] + 8] = 1.0
    effort[0], effort[1:] = 0.0, np.fmin(steps, 100).cumsum()
    count = math.ceil(effort[-1])
    edges = np.interp(np.arange(1, count) * (effort[-1] / max(count, 1)), effort, t)
    onset = int((folds > 1e-9).argmax())
    if 0 < onset < t.size - 2 and folds[onset + 2] > 0 and folds[onset] < 1e-2:
        power = math.log2(folds[onset + 2] / folds[onset])
        if 0 < power < 4 and abs(power - round(power)) > 0.05:
            edges = edges[edges > 0.25 * scale]
            top = edges[0] if edges.size else t[-1]
            rungs = top * 0.5 ** np.arange(60, 0, -1)
            rough = np.interp(rungs, t, folds) > 10 ** (1.4 * power - 9)
            edges = np.concatenate((rungs[rough & (rungs > 2.0**-46 * scale)], edges))
    return edges
