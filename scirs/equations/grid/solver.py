"""An epidemic on the cells, set up once and solved for many draws of its contact and its start.

`integrate` adapts its steps and gives a Dataset, at many times the cost: see docs/speed.md.
"""

import copy
import math
from collections.abc import Collection, Iterator, Sequence
from typing import Any, Self

import numpy as np

from scirs.equations.grid import cells, sweeps
from scirs.equations.grid.cells import Grid
from scirs.equations.grid.far_lags import FarLags
from scirs.equations.grid.rates import projected
from scirs.equations.grid.stays import Table, Variants
from scirs.equations.grid.sweeps import EDGES, FREE, ONSETS, RECOVERIES, ROWS, Tables
from scirs.equations.grid.tallies import Tally
from scirs.equations.streams import Link, links_of
from scirs.equations.theory.equilibrium import Equilibrium, rest_of
from scirs.model.epidemic import Epidemic, Group
from scirs.model.results import ALL_COMPARTMENTS
from scirs.model.waiting_time import Floats
from scirs.numerics.jit import kernel

#: The most cells of one solution, which holds about 1 kB for each, and for each group.
MAX_CELLS = 2**17
#: Lags of more cells than this are summed by FFT.
NEAR = 128
#: Up to so many times as many cells, the direct sum is quicker.
_DIRECT = 8
#: The streams that `System.compartments` needs.
BALANCED = ("recoveries", "deaths")


def finest_level(steps: int, groups: int) -> int:
    """How often `steps` cells can be halved."""
    return max((MAX_CELLS * min(groups, 8) // (steps * groups)).bit_length() - 1, 0)


class System:
    """The streams that keep the epidemic going, and those that are `wanted`.

    A solution is an array by draw, group, row and Gauss point. An occupancy other than `free`
    has its value at a cell's end in the place of the cell's first point. `further` links, such as
    the delay of a report, hold in every group.
    """

    def __init__(
        self,
        epidemic: Epidemic,
        grid: Grid,
        wanted: Collection[str],
        further: Sequence[Link] = (),
    ) -> None:
        self.epidemic, self.grid = epidemic, grid
        groups = epidemic.groups
        streams = [_needed([*links_of(each, epidemic), *further], wanted) for each in groups]
        # A stream that only some groups have must still come after its source.
        order = ["deaths", "infectious", *(n for k in epidemic.outcomes for n in (k, f"in_{k}"))]
        order += [link.target for link in further]
        names = [*ROWS, *(n for n in order if n in wanted or any(n in own for own in streams))]
        #: The row of each stream.
        self.rows = {name: row for row, name in enumerate(dict.fromkeys(names))}
        self.rests = rest_of(epidemic) if epidemic.history else None
        self._streams = streams
        self._matrices = epidemic.contact_rate * np.array([k.matrix for k in epidemic.layers])
        self._fill(Variants())

    def varied(self, variants: Variants) -> Self:
        """A system for just those draws."""
        system = copy.copy(self)
        system._fill(variants)
        return system

    def _fill(self, variants: Variants) -> None:
        #: Nothing passes through a stream up to its time here, which may be by draw.
        self._earliest: dict[str, Any] = dict.fromkeys(self.rows, 0.0 if self.rests else math.inf)
        self._earliest["infections"] = self._earliest["vaccinations"] = 0.0
        shape = variants.count, len(self._streams), len(self.rows)
        self._routes, self._shares = np.zeros((*shape, 4), int), np.zeros(shape)
        self._known = np.zeros((variants.count, 3, *shape[1:], 3 * self.grid.size))
        self._constants = np.empty((*shape[:2], 3))
        self._rates = np.empty((*shape[:2], 2, 3 * self.grid.size))
        #: Each table, and where its blocks end. The first block is 0, for rows with no link.
        self._places: dict[int, tuple[Table, int]] = {}
        self._end = 3
        for place, group in enumerate(self.epidemic.groups):
            for k, name in enumerate(("carriers", "turnover", "at_birth")):
                self._constants[:, place, k] = variants.fields.get(name, getattr(group, name))
            for k, name in enumerate(("imports", "uptake")):
                self._rates[:, place, k] = projected(getattr(group, name), self.grid)
                for draw, schedule in enumerate(variants.fields.get(name, ())):
                    self._rates[draw, place, k] = projected(schedule, self.grid)
            self._connect(place, group, variants)
        blocks = np.zeros((variants.count, 3, self._end))
        for table, end in self._places.values():
            blocks[:, :, end - table.blocks.shape[2] : end] = table.blocks
        own = blocks, self._routes, self._shares, self._known
        self._tables = Tables(*own, self._constants, self._rates, self._matrices, self.grid.width)
        self._far: dict[tuple[int, bool], FarLags] = {}

    def _connect(self, place: int, group: Group, variants: Variants) -> None:
        """Fill in a group's routes, shares and known flows."""
        rest, known = self.rests[place] if self.rests else None, self._known[:, :, place]
        past = _past(rest, group) if rest else {}
        carriers = variants.fields.get("carriers", group.carriers)
        known[:, 0, EDGES, 1] = rest.state.susceptible if rest else 1 - carriers
        known[:, 1:, EDGES, 1] = -group.initial_infectious, -group.initial_recovered
        if "infectious" in self.rows:
            known[:, 0, self.rows["infectious"]] = self._constants[:, place, :1]
        seeds = {ONSETS: (1, group.initial_infectious), RECOVERIES: (2, group.initial_recovered)}
        instants: dict[int, Floats] = {}
        for name, links in self._streams[place].items():
            link, row = links[0], self.rows[name]
            source, start = self.rows[link.source], self._earliest[link.source]
            table, share = variants.table(place, links, self.grid, link.occupancy and row != FREE)
            if id(table) not in self._places:
                self._end += table.blocks.shape[2]
                self._places[id(table)] = table, self._end
            self._routes[:, place, row, :2] = source, self._places[id(table)][1] - 3
            self._routes[:, place, row, 2:], self._shares[:, place, row] = table.lags, share
            factor = share[:, None] if isinstance(share, np.ndarray) else share
            kind, seed = seeds.get(source, (0, 0.0)) if link.seeded else (0, 0.0)
            if seed:
                np.multiply(seed * factor, table.cohort, out=known[:, kind, row])
                start = -1e-6 * self.grid.width  # a cohort can pass as a period ends
                if kind == 1 and isinstance(table.instant, np.ndarray):
                    instants[row] = seed * factor * table.instant[:, None]
            if source in instants:
                known[:, 1, row] += instants[source] * factor * _unsmeared(table, self.grid.width)
            start = start + table.shortest
            self._earliest[name] = (
                np.minimum(self._earliest[name], start) if place or self.rests else start
            )
            if before := past.get(link.source):
                if name not in past:  # an outcome or a report, which nothing cuts short
                    past[name] = before * link.share * (link.stay.mean if link.occupancy else 1)
                known[:, 0, row] += past[name] - before * factor * table.of_steady

    def solve(self, contact: Floats, scales: Floats, near: int = NEAR) -> tuple[Floats, np.ndarray]:
        """The solution, and for each draw whether it is `sweeps.SOLVED`.

        Args:
            contact: By draw, layer and Gauss point. It stands for the layers' own schedules.
            scales: By draw, factors on the initial cases, the initially recovered and the imports.
        """
        flows = np.empty((len(contact), *self._known.shape[2:]))
        status, scratch = np.zeros(len(contact), np.int64), self._scratch()
        parts = [(self._tables, contact, scales, flows, status)]
        if len(self._known) > 1 and self.grid.size > _DIRECT * near:  # each has far lags of its own
            draws = (slice(k, k + 1) for k in range(len(flows)))
            parts = [(self._of(k), contact[k], scales[k], flows[k], status[k]) for k in draws]
        for part in parts:
            for span in self._spans(part[0], part[3], near, backwards=False):
                sweeps.advance(*part, scratch, *span)
        return flows, status

    def pull_back(
        self, contact: Floats, scales: Floats, flows: Floats, slopes: Floats, lasts: np.ndarray
    ) -> tuple[Floats, Floats]:
        """From the `slopes` of some results by one draw's `flows`, to those by its other two.

        A result depends on no cell after its own of `lasts`. The `slopes` are used up.
        """
        tables = self._tables
        results = np.zeros((len(slopes), *contact.shape)), np.zeros((len(slopes), 3))
        given = tables, contact, scales[2], flows, slopes, *results, lasts, self._scratch()
        for span in self._spans(tables, slopes, NEAR, backwards=True):
            sweeps.retreat(*given, *span)
        return results

    def _of(self, draws: slice) -> Tables:
        own = {name: getattr(self._tables, name)[draws] for name in Tables._fields[:6]}
        return self._tables._replace(**own)

    def _scratch(self) -> Floats:
        return np.empty((len(self._streams), len(self.rows) + sweeps.SCRATCH, 9))

    def _spans(
        self, tables: Tables, flows: Floats, near: int, *, backwards: bool
    ) -> Iterator[tuple[int, int, int]]:
        """The cells of each call of a sweep, and its `near`. The far lags are added in between."""
        size = self.grid.size
        if size <= _DIRECT * near or tables.routes[..., 3].max() < _DIRECT // 2 * near:
            yield 0, size, size
            return
        far = self._far.get((near, backwards)) or FarLags(tables, near, backwards=backwards)
        if tables is self._tables:
            self._far[near, backwards] = far
        for done in range(0, size, near):
            if done:
                far.add(flows, done)
            stop = min(done + near, size)
            yield (size - stop, size - done, near) if backwards else (done, stop, near)

    def tally(
        self, name: str, people: Sequence[float], edges: np.ndarray, occupancy: bool
    ) -> Tally:
        """Of a stream, among so many `people` of each group, between the cells `edges`."""
        sizes, earliest = np.array(people), np.array(self._earliest[name], ndmin=1)
        return Tally(self.rows[name], occupancy, sizes, edges, self.grid.width, earliest)

    def passed(self, flows: Floats, name: str) -> Floats:
        """The fraction that passes through a stream, by draw, group and cell."""
        points = flows[:, :, self.rows[name]].reshape(*flows.shape[:2], -1, 3)
        return points @ (cells.WEIGHTS * self.grid.width)

    def compartments(self, flows: Floats, scales: Floats) -> dict[str, Floats]:
        """By draw, group and cell, at its end: from what entered each, and what left it."""
        stream = {name: flows[:, :, row] for name, row in self.rows.items()}
        carriers, turnover, _ = np.moveaxis(self._constants, 2, 0)[..., None]
        nets = [
            stream["infections"] - stream["onsets"],
            stream["onsets"] - stream["recoveries"] - stream["deaths"] + turnover * carriers,
            stream["recoveries"] - stream["returns"],
            stream["vaccinations"] - stream["lapses"],
            stream["deaths"],
        ]
        start = np.zeros((5, *flows.shape[:2]))
        start[1] = carriers[..., 0]
        for place, (state, *_) in enumerate(self.rests or ()):
            start[:, :, place] = np.array([*state[1:], state.vaccinated, state.dead])[:, None]
        start[1:3] -= scales.T[:2, :, None] * self._known[0, 1:, None, :, EDGES, 1]
        loss = turnover * self.grid.width
        weights = cells.WEIGHTS * self.grid.width * np.exp(-loss * (1 - cells.POINTS))
        gains = np.reshape(nets, (*start.shape, -1, 3)) @ weights[..., None]
        held = np.concatenate([start[..., None], gains[..., 0]], axis=3)
        _accumulate(held, np.exp(-loss[..., 0]))
        shares = [stream["susceptible"][..., ::3], *held[..., 1:]]
        return {name: each.clip(0, 1) for name, each in zip(ALL_COMPARTMENTS, shares, strict=True)}


def _needed(links: list[Link], wanted: Collection[str]) -> dict[str, list[Link]]:
    """The links into each stream that comes back to the susceptibles, or leads to a wanted one."""
    targets = {"free", "returns", "lapses", *wanted}
    for link in reversed(links):
        if link.target in targets:
            targets.add(link.source)
    streams: dict[str, list[Link]] = {}
    for link in links:
        if link.target in targets and (link.source in streams or link.source in ROWS):
            streams.setdefault(link.target, []).append(link)
    return streams


def _past(rest: Equilibrium, group: Group) -> dict[str, float]:
    """The constant streams before time 0. The carriers are in no stream."""
    state = rest.state
    return {
        "infections": rest.incidence,
        "onsets": rest.onsets,
        "free": rest.free - group.carriers,
        "infectious": state.infectious - group.carriers,
        "deaths": rest.deaths,
        "recoveries": rest.recoveries,
        "returns": rest.recoveries - group.turnover * state.recovered,
        "vaccinations": rest.vaccinations,
        "lapses": rest.vaccinations - group.turnover * state.vaccinated,
    }


def _unsmeared(table: Table, width: float) -> Floats:
    """What a cohort of time 0 gives, less what the parabola that stands for it does.

    That lies just inside the first cell, so a stay of whole cells would end one cell late.
    """
    smeared = table.by_lag @ (cells.BASIS[0] / (cells.WEIGHTS * width))
    rest = table.cohort.copy()
    rest[:, : smeared[0].size] -= smeared.reshape(len(rest), -1)
    return rest


@kernel(_nrt=False)
def _accumulate(held: Floats, kept: Floats) -> None:
    """Turn gains into running totals, of which a draw's group keeps its own share in each cell."""
    for kind, draw, group in np.ndindex(held.shape[:3]):
        own, share = held[kind, draw, group], kept[draw % len(kept), group]
        for cell in range(1, own.size):
            own[cell] += share * own[cell - 1]
