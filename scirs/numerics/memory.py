"""The kernel of a convolution, in the form that the compiled sums need."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike

from scirs.numerics.panels import TERMS, Floats, fit_panels

_DERIVATIVE = np.pad(chebyshev.chebder(np.eye(TERMS), axis=1), ((0, 0), (0, 1)))
_PROBES = np.append(0.0, 0.7 ** np.arange(40))


class Memory(NamedTuple):
    """A function Φ of the lag: steps down by `drops` at `lags`, plus a part held on panels."""

    lags: Floats
    drops: Floats
    edges: Floats
    #: [panel, 0] is the Chebyshev series of the smooth part, and [panel, 1] that of −Φ′.
    series: Floats
    #: Bounds on the size of those two, from each panel onwards.
    bounds: Floats


def tabulate(
    function: Callable[[Floats], Floats],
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
    lags, drops = (np.empty(0), np.empty(0)) if atoms is None else atoms
    lags, drops = np.array(lags, dtype=float), np.array(drops, dtype=float)
    steps_left = np.append(np.cumsum(drops[::-1])[::-1], 0.0)
    if abs(steps_left[0] - 1) < 1e-12 and _is_staircase(function, lags, steps_left, horizon):
        return Memory(lags, drops, np.zeros(1), np.zeros((0, 2, TERMS)), np.zeros((0, 2)))

    def smooth(t: Floats) -> Floats:
        rest = function(t) - steps_left[np.searchsorted(lags, t, side="right")]
        return np.where(np.abs(rest) < 1e-12 * steps_left[0], 0.0, rest)

    first = np.unique(np.clip(np.r_[0.0, np.asarray(breaks, dtype=float), horizon], 0.0, horizon))
    edges, values = fit_panels(smooth, first, scale=_time_scale(smooth, horizon))
    count = np.flatnonzero(values.any(axis=1)).max(initial=-1) + 1
    edges, series = edges[: count + 1].copy(), np.zeros((count, 2, TERMS))
    series[:, 0] = values[:count]
    series[:, 1] = values[:count] @ _DERIVATIVE * (-2 / np.diff(edges))[:, None]
    return Memory(lags, drops, edges, series, tail_bounds(series))


def tail_bounds(series: Floats) -> Floats:
    """The `bounds` of a memory with these `series`."""
    return np.maximum.accumulate(np.abs(series).sum(axis=2)[::-1])[::-1].copy()


def _is_staircase(
    function: Callable[[Floats], Floats], lags: Floats, steps_left: Floats, horizon: float
) -> bool:
    """Whether `function` is the survival function of its atoms alone."""
    t = np.concatenate([horizon * _PROBES, lags[lags < horizon]])
    gap = function(t) - steps_left[np.searchsorted(lags, t, side="right")]
    return bool(np.abs(gap).max() < 1e-12)


def _time_scale(function: Callable[[Floats], Floats], horizon: float) -> float:
    """About the time by which the integral of |function| is half done."""
    t = horizon * 4.0 ** np.arange(-30, 1)
    done = np.cumsum(np.abs(function(t)) * t)
    return float(t[np.searchsorted(done, 0.5 * done[-1])])
