"""The kernel of a convolution, in the form that the compiled sums need."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike

from scirs.numerics.panels import TERMS, Floats, fit_panels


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
    steps_left = np.append(np.cumsum(drops[::-1])[::-1], 0.0)

    def smooth(t: Floats) -> Floats:
        rest = function(t) - steps_left[np.searchsorted(lags, t, side="right")]
        return np.where(np.abs(rest) < 1e-12 * steps_left[0], 0.0, rest)

    first = np.unique(np.clip(np.r_[0.0, np.asarray(breaks, dtype=float), horizon], 0.0, horizon))
    if lags.size and not smooth(np.r_[first, lags[lags < horizon]]).any() and _ends(steps_left):
        edges, values = np.zeros(1), np.empty((0, TERMS))
    else:
        edges, values = fit_panels(smooth, first, scale=_time_scale(smooth, horizon))
        count = np.flatnonzero(values.any(axis=1)).max(initial=-1) + 1
        edges, values = edges[: count + 1], values[:count]
    series = np.zeros((len(values), 2, TERMS))
    if len(values):
        series[:, 0] = values
        series[:, 1, :-1] = chebyshev.chebder(values, axis=1) * (-2 / np.diff(edges))[:, None]
    bounds = np.maximum.accumulate(np.abs(series).sum(axis=2)[::-1])[::-1].copy()
    return Memory(np.array(lags, float), np.array(drops, float), edges.copy(), series, bounds)


def _ends(steps_left: Floats) -> bool:
    """Whether the steps alone take a survival function from 1 to 0."""
    return abs(steps_left[0] - 1.0) < 1e-12


def _time_scale(function: Callable[[Floats], Floats], horizon: float) -> float:
    """About the time by which the integral of |function| is half done."""
    t = horizon * 4.0 ** np.arange(-30, 1)
    done = np.cumsum(np.abs(function(t)) * t)
    return float(t[np.searchsorted(done, 0.5 * done[-1])])
