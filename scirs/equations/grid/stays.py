"""The stays of the links, on the cells."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate
from types import SimpleNamespace
from typing import Any, cast

import numpy as np

from scirs.equations.grid import cells
from scirs.equations.grid.cells import Grid
from scirs.equations.streams import Link
from scirs.model import Exponential, Gamma, LogNormal, WaitingTime
from scirs.model.transmission import CutShort
from scirs.model.waiting_time import Floats

#: The cells are cut where Φ has these values, so that a narrow stay is resolved too.
_LEVELS = np.array(
    [1, 1 - 1e-9, 1 - 1e-5, 0.997, 0.95, 0.75, 0.4, 0.1, 0.01, 2e-4, 1e-6, 1e-9, 1e-14, 1e-280]
)
#: A jump is a piece of this share of its time.
_JUMP = 1e-13
#: A rival's clock runs this much fast or slow, to settle a tie. The stay keeps its own time, as
#: that decides in which period its end is counted.
_TIE = 1e-11
_ONE = np.empty(0)
#: The `survival` of these reads only these numbers, and takes a column of many draws for each.
_FORMULAS: dict[type, tuple[str, ...]] = {
    Exponential: ("mean",),
    Gamma: ("shape", "rate"),
    LogNormal: ("median", "sigma"),
}


@dataclass
class Table:
    """What links with one source and one target do, by draw, as `cells.tabulate` gives it."""

    blocks: Floats
    lags: np.ndarray
    cohort: Floats
    #: The shortest stay, and the share that passes at once.
    shortest: Floats | float
    instant: Floats | float

    @property
    def by_lag(self) -> Floats:
        """The blocks by draw, lag, row and column."""
        return self.blocks.reshape(len(self.blocks), 3, -1, 3).swapaxes(1, 2)[:, ::-1]

    @functools.cached_property
    def of_steady(self) -> Floats:
        """What a stream of 1 from time 0 on gives at each Gauss point, in the first draw."""
        passed = np.cumsum(self.by_lag[0].sum(axis=2), axis=0)
        return passed[np.minimum(np.arange(self.cohort.shape[1] // 3), len(passed) - 1)].ravel()


class Variants:
    """How `count` draws differ from one epidemic.

    Attributes:
        stays: Each draw's stay, by the `id` of the one that it stands for.
        shares: Each draw's share, by group, target, and place among the links into that target.
        fields: Each draw's value of some fields of a `Group`, which holds in all groups.
    """

    def __init__(
        self,
        count: int = 1,
        stays: Mapping[int, Sequence[WaitingTime]] | None = None,
        shares: Mapping[tuple[int, str, int], Floats] | None = None,
        fields: Mapping[str, Any] | None = None,
    ) -> None:
        self.count, self.stays, self.shares = count, stays or {}, shares or {}
        self.fields = fields or {}
        self._kept: dict[Any, Any] = {}

    def table(self, group: int, links: list[Link], grid: Grid, at_ends: bool) -> tuple[Table, Any]:
        """That of the `links` into one target, and a factor on it."""
        shares: list[Any] = [
            self.shares.get((group, k.target, n), k.share) for n, k in enumerate(links)
        ]
        factor, mixed = 1.0, len(links) > 1 and np.ndarray in map(type, shares)
        if len(links) == 1:  # so that groups and draws with other shares have one table
            factor, shares = shares[0], [1.0]
            links = links if links[0].share == 1 else [links[0]._replace(share=1.0)]
        stays = [id(each) for link in links for each in (_whole(link.stay), link.rival)]
        if not (
            mixed or (links[0].turnover and "turnover" in self.fields)
        ) and self.stays.keys().isdisjoint(stays):
            return _same_table(tuple(links), grid, at_ends), factor
        if (key := (*links, *stays, group if mixed else None)) not in self._kept:
            self._kept[key] = self._table(links, shares, grid, at_ends)
        return self._kept[key], factor

    def _table(self, links: Sequence[Link], shares: list[Any], grid: Grid, at_ends: bool) -> Table:
        moments = np.zeros((self.count, grid.size, cells.MOMENTS))
        shortest: Any = np.inf
        instant: Any = 0.0
        given = links[0].turnover  # an outcome has none, and links into one target have the same
        turnover = np.array(given and self.fields.get("turnover", given), float, ndmin=1)
        for link, share in zip(links, shares, strict=True):
            for chance, scale in link.stay.parts if type(link.stay) is CutShort else [(1, 1)]:
                *sampled, first, at_once = self._samples(link, scale, grid)
                each, ending = np.array(share * chance, float, ndmin=1), not link.occupancy
                cells.add_moments(moments, *sampled, each, ending, turnover, grid.width)
                shortest = 0.0 if first is None or not ending else np.minimum(shortest, first)
                instant = instant + each * at_once if ending and at_once is not None else instant
        blocks, lags, cohort = cells.tabulate(moments, at_ends, grid.width, grid.negligible)
        if at_ends:
            ends = grid.width * np.arange(1, grid.size + 1)
            cohort[:] = 0.0
            for link, share in zip(links, shares, strict=True):
                left = np.exp(-turnover[:, None] * ends) * np.reshape(share, (-1, 1))
                for stay in filter(None, (link.stay, link.rival)):
                    left = left * [each.survival(ends) for each in self.stays.get(id(stay), [stay])]
                cohort[:, ::3] += left
        return Table(blocks, lags, cohort, shortest, instant)

    def _samples(self, link: Link, scale: float, grid: Grid) -> tuple[Any, ...]:
        stay, rival = _whole(link.stay), link.rival
        if (key := (id(stay), scale, id(rival), link.loses_ties)) not in self._kept:
            stays, rivals = self.stays.get(id(stay)), self.stays.get(id(rival))
            rest = scale, link.loses_ties, grid
            if stays or rivals:
                others: Sequence[Any] = rivals or [cast(Any, rival)] * self.count
                self._kept[key] = _samples(stays or [stay] * self.count, others, *rest)
            else:
                self._kept[key] = _same_samples(stay, rival, *rest)
        return self._kept[key]


def _whole(stay: WaitingTime) -> WaitingTime:
    return stay.illness if type(stay) is CutShort else stay


# A stay that is not estimated is the same for every draw.
@functools.lru_cache(maxsize=64)
def _same_table(links: tuple[Link, ...], grid: Grid, at_ends: bool) -> Table:
    return Variants()._table(links, [link.share for link in links], grid, at_ends)


@functools.lru_cache(maxsize=16)
def _same_samples(stay: WaitingTime, rival: WaitingTime | None, *rest: Any) -> tuple[Any, ...]:
    return _samples([stay], [rival], *rest)


def _samples(
    stays: Sequence[WaitingTime], rivals: Sequence[Any], scale: float, loses_ties: bool, grid: Grid
) -> tuple[Any, ...]:
    """The arrays of each draw's `_sample` end to end, where each starts, and the rest or None."""
    count, kind = len(stays), type(stays[0])
    survival: Any = [None] * count
    if rivals[0] is None and scale == 1 and count > 1 and kind in _FORMULAS:
        points = _uncut_points(grid)
        columns = {k: np.array([[getattr(each, k)] for each in stays]) for k in _FORMULAS[kind]}
        survival = kind.survival(cast(Any, SimpleNamespace(**columns)), points)
        if cells.are_smooth(survival):
            starts = np.arange(0, survival.size + 1, points.size)
            return np.concatenate([points] * count), survival.ravel(), _ONE, starts, None, None
    found: list[Any] = []
    for k, pair in enumerate(zip(stays, rivals, strict=True)):
        again = k and pair[0] is stays[k - 1] and pair[1] is rivals[k - 1]
        found.append(found[-1] if again else _sample(*pair, scale, loses_ties, grid, survival[k]))
    *arrays, first, at_once = zip(*found, strict=True)
    return (
        *(each[0] if count == 1 else np.concatenate(each) for each in arrays),
        np.array([0, *accumulate(map(len, arrays[0]))]),
        *(np.array(each) if any(each) else None for each in (first, at_once)),
    )


def _sample(
    stay: WaitingTime,
    rival: WaitingTime | None,
    scale: float,
    loses_ties: bool,
    grid: Grid,
    uncut: Floats | None,
) -> tuple[Floats, Floats, Floats, float, float]:
    """Points of quadrature; Φ there of the stay times `scale`, and of its rival; its least time,
    and the share that ends it at once. `uncut` is Φ at the `_uncut_points`, if that is known.
    """
    if rival is None and scale == 1 and not stay.atoms[0].size:
        points = _uncut_points(grid)  # quantiles cost as much as the rest, and few stays need them
        survival = np.ascontiguousarray(stay.survival(points) if uncut is None else uncut, float)
        if cells.are_smooth(survival[None]):
            return points, survival, _ONE, 0.0, 0.0
    cuts, shortest = _cuts(stay, scale)
    end = min(max(cuts[-1] * (1 + _JUMP), 1e-12 * grid.width), grid.width * grid.size * (1 + _JUMP))
    pace, lag = (1 - _TIE, 0.0) if loses_ties else (1 + _TIE, _TIE * grid.width)
    if rival is not None:
        cuts = np.sort(np.concatenate([cuts, _cuts(rival, pace, lag)[0]]))
    points = cells.panel_points(cuts, grid.width, end)
    survival = np.array(stay.survival(points / scale), dtype=float)
    at_once, survival[0] = 1 - survival[0], 1.0
    if rival is None:
        return points, survival, _ONE, shortest, at_once
    alive = np.array(rival.survival((points - lag) / pace), dtype=float)
    return points, survival, alive, shortest, at_once * alive[0]


def _cuts(stay: WaitingTime, scale: float, lag: float = 0.0) -> tuple[Floats, float]:
    """Ascending times up to where Φ is all but 0, and the shortest stay."""
    cuts = stay.inverse_survival(_LEVELS)
    if cuts[-1] != cuts[-1]:
        cuts = np.fmax.accumulate(np.r_[np.nan_to_num(cuts[:-1], posinf=np.inf), np.inf])
    shortest, jumps = float(cuts[0]) * scale, stay.atoms[0]
    if scale != 1:  # past the rounding of the product
        cuts, jumps = ((each * scale + lag) * (1 + _JUMP / 4) for each in (cuts, jumps))
    if jumps.size:
        cuts = np.sort(np.concatenate([cuts, jumps, jumps * (1 - _JUMP)]))
    return cuts, shortest


@functools.lru_cache(maxsize=8)
def _uncut_points(grid: Grid) -> Floats:
    return cells.panel_points(np.empty(0), grid.width, grid.width * grid.size)
