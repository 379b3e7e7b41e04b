"""Any rate as a piecewise polynomial, which can be integrated and inverted exactly."""

import functools
from collections.abc import Callable

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial, chebyshev
from scipy.interpolate import PPoly

from scirs.model.waiting_time import Floats
from scirs.sir.rates import Rate, RateTable, sample_rate

MAX_PIECES = 1_000_000
_DEGREE = 8
# The nodes include both ends, so no jump can hide between two pieces.
_NODES = chebyshev.chebpts2(_DEGREE + 1)
_RELATIVE_ERROR = 1e-11
_ERROR_OF_INTEGRAL = 1e-14


def as_pieces(name: str, rate: Rate, horizon: float, *, signed: bool = False) -> PPoly:
    """`rate` on [0, horizon]: exact for a number or a table, else to about eleven digits."""
    horizon = horizon or 1e-20  # a single time 0 still needs one piece
    if isinstance(rate, RateTable):
        breaks = np.unique(np.clip([0.0, *rate.times, horizon], 0.0, horizon))
        return PPoly(np.array([rate.segments(breaks[:-1])[2], rate(breaks[:-1])]), breaks)
    if callable(rate):
        sample = functools.partial(sample_rate, name, rate, signed=signed)
        return fit(name, sample, first_breaks(horizon))
    return PPoly(np.array([[rate]]), np.array([0.0, horizon]))


def first_breaks(horizon: float) -> Floats:
    """Even pieces, and shrinking ones towards 0, where a long horizon would hide an illness."""
    return np.union1d(np.linspace(0, horizon, 513), horizon * 2.0 ** -np.arange(4, 30, 1 / 16))


def fit(name: str, function: Callable[[Floats], Floats], breaks: Floats) -> PPoly:
    """Halve the pieces between `breaks` until a polynomial fits `function` on each.

    Around a jump or a cusp the halving ends when the piece no longer matters to the integral.
    """
    to_series = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE)).T
    left, right = breaks[:-1], breaks[1:]
    starts, fitted = [], []
    while left.size:
        if left.size + sum(map(len, starts)) > MAX_PIECES:
            raise ValueError(
                f"{name} is too irregular to follow with {MAX_PIECES:,} pieces; "
                "give it as a scirs.sir.RateTable"
            )
        width = right - left
        # One float inside each end, so that a jump on a break belongs to neither piece.
        nodes = left[:, None] + width[:, None] * (_NODES + 1) / 2
        nodes[:, 0], nodes[:, -1] = np.nextafter(left, right), np.nextafter(right, left)
        nodes[left == 0, 0] = 0.0
        values = function(nodes.ravel()).reshape(nodes.shape)
        series = values @ to_series
        error = np.abs(series[:, -2:]).sum(axis=1)
        smooth = error <= _RELATIVE_ERROR * np.abs(values).max(axis=1)
        slight = (error * width <= _ERROR_OF_INTEGRAL) | (width <= 64 * np.spacing(right))
        flat = np.ptp(values, axis=1) == 0
        series[flat] = 0.0
        series[flat, 0] = values[flat, 0]
        done = smooth | slight
        starts.append(left[done])
        fitted.append(_powers(series[done], width[done]))
        middle = (left + width / 2)[~done]
        left, right = np.append(left[~done], middle), np.append(middle, right[~done])
    return _join(np.concatenate(starts), np.concatenate(fitted), breaks[-1])


def _powers(series: Floats, width: Floats) -> Floats:
    """Chebyshev series as coefficients of the powers of t − start, the highest first."""
    with np.errstate(over="ignore", under="ignore", invalid="ignore", divide="ignore"):
        scaled = series @ _chebyshev_powers() / width[:, None] ** np.arange(_DEGREE + 1)
    return np.nan_to_num(scaled, posinf=0.0, neginf=0.0)[:, ::-1]


@functools.cache
def _chebyshev_powers() -> Floats:
    rows = [Chebyshev.basis(k, [0, 1]).convert(kind=Polynomial).coef for k in range(_DEGREE + 1)]
    return np.array([np.pad(row, (0, _DEGREE + 1 - row.size)) for row in rows])


def _join(starts: Floats, powers: Floats, end: float) -> PPoly:
    """The pieces in order, with each run of one constant value made a single piece."""
    order = np.argsort(starts)
    starts, powers = starts[order], powers[order]
    constant = ~powers[:, :-1].any(axis=1)
    repeats = constant[1:] & constant[:-1] & (powers[1:, -1] == powers[:-1, -1])
    keep = np.append(True, ~repeats)
    powers = powers[keep, -1:] if constant.all() else powers[keep]
    return PPoly(powers.T, np.append(starts[keep], end))
