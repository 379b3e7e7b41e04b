"""Schedules on the cells. Some of their factors may take their values from a draw's numbers."""

import functools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from scirs.equations.grid import cells
from scirs.equations.grid.cells import Grid
from scirs.model import Vaccination
from scirs.model.by_group import ByGroup
from scirs.model.schedules import Schedule
from scirs.model.waiting_time import Floats
from scirs.numerics.jit import kernel

_PROBES = 2**13


class Knots(NamedTuple):
    """A factor whose values at `times` stand in these `columns` of a draw's numbers."""

    times: Floats
    columns: np.ndarray
    #: Whether it is linear between them, as a RateTable is, or holds as Steps do.
    linear: bool = False

    def at(self, points: Floats) -> tuple[Any, Any, Any]:
        """The columns of the knots before and after each point, and the weight of the latter."""
        if self.times.size == 1:
            return self.columns, self.columns, 0.0
        following = np.searchsorted(self.times, points, side="right")
        left, right = np.maximum(following - 1, 0), np.minimum(following, self.times.size - 1)
        gaps = np.where(left == right, np.inf, self.times[right] - self.times[left])
        return (
            self.columns[left],
            self.columns[right],
            self.linear * (points - self.times[left]) / gaps,
        )


class Sums(NamedTuple):
    """Each term adds to its `output` its `weight` times some factors, each between two numbers."""

    outputs: np.ndarray
    weights: Floats
    #: By term and factor, as `Knots.at` gives them.
    left: np.ndarray
    right: np.ndarray
    between: Floats


def at_points(
    outputs: np.ndarray, weights: Floats, points: Floats, factors: Sequence[Knots]
) -> Sums:
    """Terms with the values of `factors` at `points`."""
    shape = points.size, len(factors)
    sums = Sums(outputs, weights, np.empty(shape, int), np.empty(shape, int), np.empty(shape))
    for k, factor in enumerate(factors):
        sums.left[:, k], sums.right[:, k], sums.between[:, k] = factor.at(points)
    return sums


def weighted(outputs: np.ndarray, weights: Floats, columns: np.ndarray) -> Sums:
    """Terms of one number each: a sparse matrix."""
    columns = columns.reshape(-1, 1)
    return Sums(outputs, weights, columns, columns, np.zeros(columns.shape))


def on_cells(schedule: Schedule, factors: Sequence[Knots], grid: Grid) -> Sums:
    """The parabolas nearest to the product. So a jump within a cell counts from its true time."""
    breaks = (time / grid.width for time in _breaks(schedule, factors, grid.size * grid.width))
    outputs, points, weights = _on_cells(tuple(cell for cell in breaks if cell % 1), grid)
    return at_points(outputs, schedule(points) * weights, points, factors)


@functools.lru_cache(maxsize=16)
def _on_cells(breaks: tuple[float, ...], grid: Grid) -> tuple[np.ndarray, Floats, Floats]:
    """The output, the time and the weight of each term. `breaks` are in cells."""
    cell, points, weights = _pieces(np.arange(grid.size + 1.0), breaks)
    basis = (points - cell)[:, None] ** np.arange(3) @ cells.BASIS / cells.WEIGHTS
    terms, places = np.nonzero(np.abs(basis) > 1e-9)  # a cell that is not cut needs three alone
    return (
        3 * cell[terms] + places,
        points[terms] * grid.width,
        weights[terms] * basis[terms, places],
    )


def means(schedule: Schedule, factors: Sequence[Knots], edges: Floats) -> Sums:
    """The product's mean from each of `edges` to the next."""
    if schedule.constant is not None and all(each.times.size == 1 for each in factors):
        periods = np.arange(edges.size - 1)
        return at_points(periods, np.full(periods.size, schedule.constant), edges[1:], factors)
    periods, points, weights = _pieces(edges, _breaks(schedule, factors, edges[-1]))
    return at_points(periods, schedule(points) * weights, points, factors)


def _breaks(schedule: Schedule, factors: Sequence[Knots], end: float) -> list[float]:
    found = [each.edges(schedule.name, end) for each in schedule.factors if type(each) is Searched]
    found += [schedule.breaks, *(each.times for each in factors)]
    return [time for times in found for time in times.tolist() if 0 < time < end]


def _pieces(edges: np.ndarray, breaks: Sequence[float]) -> tuple[np.ndarray, Floats, Floats]:
    """Gauss points between `edges` and breaks: the interval of each, its time, its weight there."""
    cuts = np.union1d(edges, [time for time in breaks if edges[0] < time < edges[-1]])
    interval, widths = np.searchsorted(edges, cuts[:-1], side="right") - 1, np.diff(cuts)[:, None]
    weights = widths / np.diff(edges)[interval, None] * cells.WEIGHTS
    return interval.repeat(3), (cuts[:-1, None] + widths * cells.POINTS).ravel(), weights.ravel()


def projected(schedule: Schedule, grid: Grid) -> Floats | float:
    """`on_cells`, for a schedule that is the same in every draw."""
    return _projected(schedule, grid) if schedule.constant is None else schedule.constant


@functools.lru_cache(maxsize=16)
def _projected(schedule: Schedule, grid: Grid) -> np.ndarray:
    sums = on_cells(schedule, (), grid)
    return np.bincount(sums.outputs, sums.weights)


@kernel(_nrt=False)
def add_sums(sums: Sums, numbers: Floats, out: Floats, offset: int) -> None:
    """Add the sums of each row of `numbers` to that row of `out`, from the column `offset` on."""
    for draw in range(len(numbers)):
        row = numbers[draw]
        for term in range(sums.outputs.size):
            value = sums.weights[term]
            for k in range(sums.left.shape[1]):
                share = sums.between[term, k]
                value *= (1 - share) * row[sums.left[term, k]] + share * row[sums.right[term, k]]
            out[draw, offset + sums.outputs[term]] += value


@kernel(_nrt=False)
def add_slopes(sums: Sums, row: Floats, slopes: Floats, offset: int, out: Floats) -> None:
    """From the `slopes` of some results by the sums of one `row`, add to `out` those by the row."""
    for term in range(sums.outputs.size):
        left, right, between = sums.left[term], sums.right[term], sums.between[term]
        for k in range(left.size):
            others = sums.weights[term]
            for j in range(left.size):
                if j != k:
                    others *= (1 - between[j]) * row[left[j]] + between[j] * row[right[j]]
            for result in range(len(slopes)):
                slope = slopes[result, offset + sums.outputs[term]]
                if slope:
                    out[result, left[k]] += (1 - between[k]) * others * slope
                    out[result, right[k]] += between[k] * others * slope


class Searched:
    """A caller's own function, whose jumps and pulses could hide between a grid's points.

    It is searched for them once, for all the draws of a fit.
    """

    def __init__(self, function: Callable[[Any], Any]) -> None:
        self.function, self.__name__ = function, getattr(function, "__name__", "function")
        self._found: dict[float, Floats] = {}

    def __call__(self, t: Any) -> Any:
        return self.function(t)

    def edges(self, name: str, end: float) -> Floats:
        """Times up to `end`, between which it is smooth. Errors call it `name`."""
        from scirs.numerics.unknown import fit_unknown

        if end not in self._found:
            checked = Schedule(name, (self.function,))
            probes = (np.arange(_PROBES) + 0.382) * (end / _PROBES)
            values = checked(probes)
            lift = 1e-2 * values.max() or 1.0
            self._found[end] = fit_unknown(
                checked, np.array([0.0, end]), probes, values, lift
            ).edges
        return self._found[end]


def searched(value: Any) -> Any:
    """Schedules or vaccinations, with each of the caller's functions as a `Searched`."""
    if isinstance(value, Mapping):
        return ByGroup(value).map(lambda _, each: searched(each))
    if isinstance(value, Vaccination):
        return replace(value, rate=searched(value.rate))
    if isinstance(value, list | tuple | Schedule):
        parts = value.factors if isinstance(value, Schedule) else value
        return tuple(map(searched, parts))
    own = callable(value) and not isinstance(value, type | Searched)
    return Searched(value) if own and not hasattr(value, "breaks") else value
