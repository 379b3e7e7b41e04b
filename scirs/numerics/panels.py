"""A function on an interval, held as Chebyshev series on panels that adapt to it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

#: Coefficients in a panel.
TERMS = 16
#: The points of a panel, ends included, so that the fit of a continuous function is continuous.
POINTS = -np.cos(np.pi * np.arange(TERMS) / (TERMS - 1))
#: Values below this count as zero. It leaves room above the slow, subnormal floats.
TINY = 1e-290
MAX_PANELS = 200_000

_TO_SERIES = np.linalg.inv(chebyshev.chebvander(POINTS, TERMS - 1)).T
_EPS = np.finfo(float).eps


class Panels(NamedTuple):
    """`series[k]` holds on [edges[k], edges[k + 1]], mapped to [−1, 1]."""

    edges: Floats
    series: Floats


def fit_panels(
    function: Callable[[Floats], Floats], edges: ArrayLike, *, scale: float, floor: float = TINY
) -> Panels:
    """Bisect the intervals between `edges` until `function` is met to about 13 digits in each.

    The accuracy is relative to the panel's own values, down to `floor`, so far tails keep their
    digits. Jumps and singular points are found by the bisection, which stops at a width of
    10⁻¹⁴ times `scale` or times the position. `function` takes and returns a flat array.
    """
    bounds = np.asarray(edges, dtype=float)
    low, high, before = bounds[:-1], bounds[1:], np.full(bounds.size - 1, np.inf)
    lows, found = [], []
    while low.size:
        width = high - low
        values = _sample(function, low, high, bounds)
        series = to_series(values)
        size = np.abs(values).max(axis=1)
        error = np.abs(series[:, -2:]).sum(axis=1)
        spread = np.ptp(values, axis=1)
        rounding = 1e-14 * (4 + np.abs(np.log(size + TINY))) * size
        # The points themselves are rounded, which matters where the function is steep.
        rounding += np.minimum(4 * _EPS * high / width * spread, 4e-3 * size)
        # Bisection does not reduce noise, such as that of a tail computed as 1 − F.
        noisy = (error > 0.7 * before) & (error < np.maximum(1e-11 * size, 4 * _EPS))
        noisy &= np.abs(values).min(axis=1) > 1e-3 * size
        narrow = width <= 2.0**-46 * np.maximum(high, scale)
        series[narrow] = _straight(values[narrow])
        series[size < floor] = 0.0
        done = (error <= rounding) | noisy | narrow | (size < floor)
        lows.append(low[done])
        found.append(series[done])
        middle = (low + 0.5 * width)[~done]
        low, high = np.r_[low[~done], middle], np.r_[middle, high[~done]]
        before = np.tile(error[~done], 2)
        if low.size > MAX_PANELS + 2 * bounds.size:
            raise ValueError(f"the function is too rough to be fitted by {MAX_PANELS:,} panels")
    starts = np.concatenate(lows)
    order = np.argsort(starts)
    return Panels(np.append(starts[order], bounds[-1]), np.concatenate(found)[order])


def to_series(values: Floats) -> Floats:
    """The Chebyshev series through rows of values at `POINTS`. A constant comes out exactly."""
    series = (values - values[:, :1]) @ _TO_SERIES
    series[:, 0] += values[:, 0]
    return series


def _sample(
    function: Callable[[Floats], Floats], low: Floats, high: Floats, given: Floats
) -> Floats:
    t = low[:, None] + np.outer(high - low, 0.5 * (POINTS + 1))
    # Stay just inside a given edge, so that a jump on it belongs to neither panel. Share the other
    # edges: next to a cusp, even one float between two panels would lose a visible part of it.
    at_low, at_high = (given[np.searchsorted(given, edge)] == edge for edge in (low, high))
    t[:, 0] = np.where(at_low & (low != 0), np.nextafter(low, high), low)
    t[:, -1] = np.where(at_high, np.nextafter(high, low), high)
    values = np.asarray(function(t.ravel()), dtype=float).reshape(t.shape)
    if not np.isfinite(values).all():
        raise ValueError(f"the function is not finite at {t[~np.isfinite(values)][0]:.6g}")
    return values


def _straight(values: Floats) -> Floats:
    series = np.zeros_like(values)
    series[:, 0] = 0.5 * (values[:, -1] + values[:, 0])
    series[:, 1] = 0.5 * (values[:, -1] - values[:, 0])
    return series
