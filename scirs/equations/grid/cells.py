"""Flows and stays on cells of one width.

On each cell every flow is a parabola, held as its values at three Gauss points. A stay turns one
flow into another, and the result is projected back on parabolas (a discontinuous Galerkin
method). So a stay enters only through six moments on each cell, wherever its jumps lie, and it is
the same 3×3 blocks for every cell.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial

from scirs.model.waiting_time import Floats
from scirs.numerics.jit import helper, kernel

MOMENTS = 6

POINTS = 0.5 + np.sqrt(0.15) * np.array([-1.0, 0.0, 1.0])
WEIGHTS = np.array([5.0, 8.0, 5.0]) / 18
#: Row p holds the coefficients of u^p in the parabolas that are 1 at one point and 0 at the others.
BASIS = np.linalg.inv(np.vander(POINTS, increasing=True))

_LOBATTO = 0.5 + 0.5 * np.array([-1.0, -np.sqrt(3 / 7), 0.0, np.sqrt(3 / 7), 1.0])
_LOBATTO_WEIGHTS = np.array([9.0, 49.0, 64.0, 49.0, 9.0]) / 180
#: The first cell is cut at these shares of its width, for densities that are singular at 0.
_GRADING = np.array([1e-12, 1 / 81, 1 / 27, 1 / 9, 1 / 3])


class Grid(NamedTuple):
    width: float
    size: int
    #: A stay's tail is dropped where it falls below this share of its peak.
    negligible: float = 0.0


def _basis(u: Floats) -> Floats:
    return np.asarray(polynomial.polyval(u, BASIS))


def _overlaps(shift: float) -> Floats:
    """Projections of the basis, moved by `shift`, on its own cell and on the next one."""
    own, following = shift + (1 - shift) * POINTS, shift * POINTS
    parts = (
        (1 - shift) * _basis(own) * WEIGHTS @ _basis(own - shift).T,
        shift * _basis(following) * WEIGHTS @ _basis(following + 1 - shift).T,
    )
    return np.array(parts) / WEIGHTS[:, None]


def _fall_weights() -> Floats:
    """From Φ at a panel's Lobatto points to the weights of −dΦ there."""
    coefficients = np.linalg.inv(np.vander(_LOBATTO, increasing=True))
    slopes = polynomial.polyval(_LOBATTO, polynomial.polyder(coefficients)).T
    return np.ascontiguousarray(-_LOBATTO_WEIGHTS[:, None] * slopes)


_SHIFTS = 0.5 - 0.5 * np.cos(np.linspace(0, np.pi, MOMENTS))
#: The overlaps are polynomials in the shift: [power, own or next cell, row, column].
_OVERLAP = np.linalg.solve(
    np.vander(_SHIFTS, increasing=True), np.array([_overlaps(x).ravel() for x in _SHIFTS])
).reshape(MOMENTS, 2, 3, 3)
_FALL = _fall_weights()
#: From a rate at the Gauss points to its integral from the cell's start to each of them.
INTEGRAL = np.ascontiguousarray(polynomial.polyval(POINTS, polynomial.polyint(BASIS)).T)


@kernel
def panel_points(cuts: Floats, width: float, end: float) -> Floats:
    """Five Lobatto points, with shared ends, on each piece of the cells between sorted `cuts`."""
    points = np.empty(4 * (int(end / width) + cuts.size + _GRADING.size + 2) + 1)
    points[0] = left = 0.0
    count, cell, cut, grade = 1, 1, 0, 0
    while left < end:
        right = min(cell * width, end)
        if grade < _GRADING.size:
            right = min(right, _GRADING[grade] * width)
        while cut < cuts.size and cuts[cut] <= left:
            cut += 1
        if cut < cuts.size and cuts[cut] < right:
            right = cuts[cut]
        if grade < _GRADING.size and right >= _GRADING[grade] * width:
            grade += 1
        if right >= cell * width:
            cell += 1
        for i in range(1, 4):
            points[count + i - 1] = left + (right - left) * _LOBATTO[i]
        points[count + 3] = left = right
        count += 4
    return points[:count]


@kernel(_nrt=False)
def are_smooth(survivals: Floats) -> bool:
    """Whether each row's Φ starts from 1, and has next to no cubic or quartic part on any panel."""
    for draw in range(len(survivals)):
        own = survivals[draw]
        for first in range(0, own.size - 1, 4):
            a, b, c, d, e = (
                own[first],
                own[first + 1],
                own[first + 2],
                own[first + 3],
                own[first + 4],
            )
            cubic, quartic = 9 * (e - a) - 13.7477 * (d - b), 9 * (a + e) - 21 * (b + d) + 24 * c
            if not (abs(cubic) < 0.4 and abs(quartic) < 0.03 and own[0] == 1):
                return False
    return True


@kernel
def add_moments(
    moments: Floats,
    points: Floats,
    survival: Floats,
    factor: Floats,
    starts: np.ndarray,
    shares: Floats,
    ending: bool,
    turnovers: Floats,
    width: float,
) -> None:
    """Add to each draw's cells the moments of −dΦ if `ending`, and else of Φ·dt.

    Both are multiplied by share·e^(−turnover·t), and by `factor` unless that is empty. The draws'
    points lie end to end from their `starts`, or all draws have the same. So it is with the
    `shares` and the `turnovers`.
    """
    fading = np.empty(5)  # within a panel: most are as long as the one before
    for draw in range(len(moments)):
        own, share = draw % (starts.size - 1), shares[draw % shares.size]
        turnover, length = turnovers[draw % turnovers.size], 0.0
        for i in range(5):
            fading[i] = 1.0
        for first in range(starts[own], starts[own + 1] - 1, 4):
            left, right = points[first], points[first + 4]
            cell = min(int((left + right) * (0.5 - 2e-16) / width), moments.shape[1] - 1)
            if turnover and not abs(right - left - length) <= 1e-11 * length:
                length = right - left
                for i in range(5):
                    fading[i] = np.exp(-turnover * length * _LOBATTO[i])
            m0 = m1 = m2 = m3 = m4 = m5 = 0.0
            for i in range(5):
                if ending:
                    weight = 0.0
                    for j in range(1, 5):
                        weight += _FALL[i, j] * (survival[first + j] - survival[first])
                else:
                    weight = _LOBATTO_WEIGHTS[i] * (right - left) * survival[first + i]
                if factor.size:
                    weight *= factor[first + i]
                weight *= fading[i]
                x = points[first + i] * (1 / width) - cell
                cubed = weight * x**3
                m0, m1, m2 = m0 + weight, m1 + weight * x, m2 + weight * x**2
                m3, m4, m5 = m3 + cubed, m4 + cubed * x, m5 + cubed * x**2
            for power, moment in enumerate((m0, m1, m2, m3, m4, m5)):
                moments[draw, cell, power] += share * moment
            share *= fading[4]


@kernel(fastmath={"contract"})
def tabulate(
    moments: Floats, at_ends: bool, width: float, negligible: float
) -> tuple[Floats, np.ndarray, Floats]:
    """By draw: a stay's blocks, its least and greatest lag, and the flow of a cohort of time 0.

    Each row of the blocks runs from the longest lag to lag 0, to line up with the history.
    `at_ends` gives no projection: the first row then gives the value at the cell's end.
    """
    draws, cells, _ = moments.shape
    lags, longest = np.empty((draws, 2), np.int64), 0
    for draw in range(draws):
        least = 0.0
        for lag in range(cells):
            least = max(least, negligible * abs(moments[draw, lag, 0]))
        lags[draw, 0], lags[draw, 1] = cells, 0
        for lag in range(cells):
            if abs(moments[draw, lag, 0]) > least:
                lags[draw, 0], lags[draw, 1] = min(lags[draw, 0], lag), min(lag + 1, cells - 1)
        longest = max(longest, lags[draw, 1])
    blocks, cohort = np.zeros((draws, 3, 3 * longest + 3)), np.zeros((draws, 3 * cells))
    for draw in range(draws):
        for lag in range(lags[draw, 0], cells):
            at = 3 * (longest - lag)
            for row in range(3):
                here = 0.0
                for power in range(3):
                    here += BASIS[power, row] * moments[draw, lag, power]
                cohort[draw, 3 * lag + row] = here * (1 / (WEIGHTS[row] * width))
                if at_ends and lag <= lags[draw, 1]:
                    blocks[draw, 0, at + 2 - row] = here
        for lag in range(lags[draw, 0], 0 if at_ends else lags[draw, 1] + 1):
            own = _powers(moments, draw, lag)
            before = _powers(moments, draw, lag - 1) if lag else (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
            for row in range(3):
                for column in range(3):
                    total = 0.0
                    for power in range(MOMENTS):
                        total += _OVERLAP[power, 0, row, column] * own[power]
                        total += _OVERLAP[power, 1, row, column] * before[power]
                    blocks[draw, row, 3 * (longest - lag) + column] = total
    return blocks, lags, cohort


@helper(_nrt=False)
def _powers(moments: Floats, draw: int, lag: int) -> tuple[float, ...]:
    m = moments[draw, lag]
    return m[0], m[1], m[2], m[3], m[4], m[5]
