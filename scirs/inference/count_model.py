"""From draws to expected counts, and from the counts' slopes back to a draw's."""

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from itertools import accumulate, repeat
from typing import Any, NamedTuple

import numpy as np

from scirs.equations.grid import rates
from scirs.equations.grid.cells import Grid
from scirs.equations.grid.rates import Sums, add_slopes, add_sums
from scirs.equations.grid.solver import BALANCED, NEAR, System, finest_level
from scirs.equations.grid.sweeps import SOLVED, TOO_FAST
from scirs.equations.grid.tallies import Tally, add_count_slopes, count
from scirs.equations.reproduction import reproduction_numbers
from scirs.equations.streams import Link
from scirs.equations.theory.course import courses
from scirs.inference.counted_epidemic import CountedEpidemic
from scirs.inference.observed.counting import Counting
from scirs.inference.observed.counts import Counts, common_step
from scirs.inference.posterior.names import Path
from scirs.inference.unknowns import Unknowns
from scirs.model.schedules import Schedule, as_schedule
from scirs.model.waiting_time import Floats

#: How often the cells are halved for one fast draw, before it counts as refused.
EXTRA_LEVELS = 5
#: The share of its peak at which a fit drops a stay's tail.
_NEGLIGIBLE = 1e-16
#: Draws are solved together while their flows have no more values than this, to stay in the cache.
_BATCH = 2**17


class Plan(NamedTuple):
    """What some draws on one grid share."""

    counted: CountedEpidemic
    system: System
    #: From a draw's numbers to each layer's contact: for all draws, or for each.
    contacts: list[list[Sums]]
    #: By series: from its numbers to the share that is counted, and from its flows to the people.
    shares: list[Sums]
    tallies: list[Tally]
    #: By draw, factors on β, on the initial cases and on the people.
    gains: Floats | None = None


class Solution(NamedTuple):
    """Some `draws`, by their places among all, on one grid."""

    draws: np.ndarray
    level: int
    plan: Plan
    numbers: Floats
    contact: Floats
    scales: Floats
    flows: Floats
    #: In each period, those who could be counted, and the share of them that is.
    people: Floats
    shares: Floats


class CountModel(Unknowns):
    """The complete counts of every period, with the series end to end.

    At a `level`, there are 2^level cells to a `step`.
    """

    def __init__(
        self,
        typical: CountedEpidemic,
        paths: Mapping[str, Path],
        counts: Mapping[str, Counts],
        negligible: float = _NEGLIGIBLE,
    ) -> None:
        super().__init__(typical, paths, counts)
        self.counts, self.step, self._negligible = counts, common_step(counts), negligible
        self._ticks = [np.rint(each.edges / self.step).astype(int) for each in counts.values()]
        self._ends = np.concatenate([ticks[1:] for ticks in self._ticks])
        stops = list(accumulate(each.values.size for each in counts.values()))
        self.parts = dict(zip(counts, map(slice, [0, *stops], stops), strict=False))
        self.steps = int(self._ends.max())
        groups = len(typical.epidemic.groups)
        self.finest_level = finest_level(self.steps, groups)
        self._values = 30 * groups * self.steps
        self._kept: dict[Any, tuple[Any, Any]] = {}

    @cached_property
    def times(self) -> np.ndarray:
        """The ends of all the series' periods."""
        return np.unique(self._ends) * self.step

    def expected(
        self, rows: Floats, level: int, *, extra: int = EXTRA_LEVELS, near: int = NEAR
    ) -> tuple[Floats, Floats]:
        """The expected counts and their overdispersion. They are NaN for a refused draw."""
        expected, overdispersion = np.full((2, len(rows), self._ends.size), np.nan)
        for each in self.solutions(rows, level, extra=extra, near=near):
            expected[each.draws] = each.people * each.shares
            overdispersion[each.draws] = each.numbers[:, self.spreads]
        return expected, overdispersion

    def solutions(
        self,
        rows: Floats,
        level: int,
        *,
        extra: int = EXTRA_LEVELS,
        near: int = NEAR,
        whole: bool = False,
    ) -> Iterator[Solution]:
        """Those of all draws that are not refused. `whole` adds the streams that nobody counts."""
        numbers, valid = self.numbers(np.ascontiguousarray(rows))
        levels = range(min(level, self.finest_level), min(level + extra, self.finest_level) + 1)
        (pending,) = valid.nonzero()
        for finer in levels:
            again: list[int] = []
            batch = max(_BATCH // (self._values << finer), 1) if self.refills else 1
            for first in range(0, pending.size, batch):
                some = pending[first : first + batch]
                try:
                    kept, plan = self.plan(numbers[some], finer, whole=whole)
                except (ValueError, ArithmeticError):
                    if self.refills:
                        raise
                    continue
                if plan is None:
                    continue
                some = some[kept]
                solution, status = self._solve(some, finer, plan, numbers[some], near)
                if status.any():
                    again += solution.draws[status == TOO_FAST].tolist()
                    solved = status == SOLVED
                    own = (each[solved] for each in solution[3:])
                    solution = Solution(solution.draws[solved], finer, plan, *own)
                if solution.draws.size:
                    yield solution
            if not again:
                return
            pending = np.array(again)

    def _solve(
        self, draws: np.ndarray, level: int, plan: Plan, numbers: Floats, near: int
    ) -> tuple[Solution, np.ndarray]:
        size, points = len(numbers), 3 * plan.system.grid.size
        contact = np.zeros((size, len(plan.contacts[0]), points))
        flat, each = contact.reshape(size, -1), size // len(plan.contacts)
        for k, layers in enumerate(plan.contacts):
            own = slice(k * each, (k + 1) * each)
            for layer, sums in enumerate(layers):
                add_sums(sums, numbers[own], flat[own], layer * points)
        scales = numbers.take(self.scales, axis=1) * self.units
        if plan.gains is not None:
            flat *= plan.gains[:, :1]
            scales[:, 0] *= plan.gains[:, 1]
        flows, status = plan.system.solve(contact, scales, near)
        people, shares = np.zeros((2, size, self._ends.size))
        for sums, tally, part in zip(plan.shares, plan.tallies, self.parts.values(), strict=True):
            add_sums(sums, numbers, shares, part.start)
            count(tally, flows, people, part.start)
        if plan.gains is not None:
            people *= plan.gains[:, 2:]
        return Solution(draws, level, plan, numbers, contact, scales, flows, people, shares), status

    def slopes(
        self, row: Floats, solution: Solution, by_counts: Floats, by_spread: Floats | None = None
    ) -> Floats:
        """From the slopes of some results by one draw's counts, to those by its `row`.

        The slow names' columns are 0. `by_spread` is by the overdispersion, for a single result.
        """
        plan, size = solution.plan, len(by_counts)
        numbers, contact, scales, flows, people, shares = (each[0] for each in solution[3:])
        beta, cases, everyone = (1, 1, 1) if plan.gains is None else plan.gains[0]
        result, by_flows = np.zeros((size, numbers.size)), np.zeros((size, *flows.shape))
        if by_spread is not None:
            result[0] = np.bincount(self.spreads, by_spread, numbers.size)
        by_shares, lasts = by_counts * people, np.full(size, -1)
        by_people = by_counts * (shares * (people > 0) * everyone)
        for sums, tally, part in zip(plan.shares, plan.tallies, self.parts.values(), strict=True):
            add_slopes(sums, numbers, by_shares, part.start, result)
            add_count_slopes(tally, by_people, part.start, by_flows, lasts)
        by_contact, by_scales = plan.system.pull_back(contact, scales, flows, by_flows, lasts)
        by_contact = by_contact.reshape(size, -1) * beta
        for layer, sums in enumerate(plan.contacts[0]):
            add_slopes(sums, numbers, by_contact, layer * contact.shape[1], result)
        result[:, self.scales] += by_scales * (self.units * (cases, 1, 1))
        return self.row_slopes(row, numbers, result)

    def plan(self, rows: Floats, level: int, *, whole: bool = False) -> tuple[Any, Plan | None]:
        """The places of the `rows` that the model takes, and their plan.

        Where each draw needs a new model, it takes one row, and raises if that is refused.
        """
        rows, refills = np.atleast_2d(rows), self.refills
        if refills is None:
            return slice(None), self._plan(self.blank(rows[0]), level, whole)
        key = "plan", level, whole
        plan = self._keep(key, None, lambda: self._plan(refills.counted, level, whole))
        if not self.slow:
            return slice(None), plan
        kept, variants, gains, schedules = refills.of(rows)
        if not kept:
            return kept, None
        system, contacts, tallies = plan.system, plan.contacts, plan.tallies
        if variants.stays or variants.shares or variants.fields:
            system = system.varied(variants)
            tallies = self._tallies(plan.counted, system, level)
        if schedules:
            contacts = [self._contacts(each, system.grid) for each in schedules]
        return kept, Plan(plan.counted, system, contacts, plan.shares, tallies, gains)

    def _keep(self, name: Any, key: Any, build: Callable[[], Any]) -> Any:
        """What `build` gave the last time, if `key` is the same."""
        kept = self._kept.get(name)
        if kept is None or kept[0] != key:
            kept = self._kept[name] = key, build()
        return kept[1]

    def _plan(self, counted: CountedEpidemic, level: int, whole: bool) -> Plan:
        epidemic, countings = counted
        grid = Grid(self.step / 2**level, self.steps << level, self._negligible)
        wanted = [_stream(*each) for each in countings.items()]
        reports = [
            Link(each.observe, stream, each.delay, 1.0, False, 0.0, seeded=False)
            for stream, each in zip(wanted, countings.values(), strict=True)
            if each.delay is not None
        ]
        if whole:
            wanted += [*BALANCED, *(n for k in epidemic.outcomes for n in (k, f"in_{k}"))]
        system = System(epidemic, grid, wanted, reports)
        contacts = self._contacts([layer.contact for layer in epidemic.layers], grid)
        reporting = [each.reporting for each in countings.values()]
        shares = self._keep("shares", reporting, lambda: self._reporting(reporting))
        return Plan(counted, system, [contacts], shares, self._tallies(counted, system, level))

    def _open(self, layer: int) -> list[rates.Knots]:
        """The layers that no schedule names come last, as one."""
        return self.rate + (self.contacts[layer] if layer < len(self.contacts) else [])

    def _contacts(self, schedules: list[Schedule], grid: Grid) -> list[Sums]:
        def build() -> list[Sums]:
            return [rates.on_cells(each, self._open(k), grid) for k, each in enumerate(schedules)]

        return self._keep(grid, schedules, build)

    def _reporting(self, reporting: list[Any]) -> list[Sums]:
        return [
            rates.means(as_schedule("reporting", each), self.shares[name], counts.edges)
            for each, (name, counts) in zip(reporting, self.counts.items(), strict=True)
        ]

    def _tallies(self, counted: CountedEpidemic, system: System, level: int) -> list[Tally]:
        return [
            system.tally(_stream(name, k), k.people(counted.epidemic), ticks << level, k.occupancy)
            for (name, k), ticks in zip(counted.countings.items(), self._ticks, strict=True)
        ]

    def curves(self, rows: Floats, level: int) -> dict[str, Floats]:
        """`expected` and its `overdispersion`; and the epidemic by draw, `times` and group.

        Raises:
            ValueError: The model refuses a draw, or it is too fast for every grid.
        """
        result: dict[str, Floats] = {}
        solved = np.zeros(len(rows), bool)
        for solution in self.solutions(rows, level, extra=self.finest_level, whole=True):
            solved[solution.draws] = True
            for name, values in self._curves(solution, rows[solution.draws]).items():
                if name not in result:
                    result[name] = np.zeros((len(rows), *values.shape[1:]))
                result[name][solution.draws] = values
        if not solved.all():
            row = rows[solved.argmin()]
            epidemic = self.drawn(row).epidemic
            self.plan(row, level)
            causes = epidemic.warnings(self.times[-1])
            raise ValueError(
                f"an outbreak with beta {epidemic.contact_rate:.3g} is too fast to follow over "
                f"{self.times.size:,} periods: {causes[0] if causes else 'project fewer'}"
            )
        return result

    def _curves(self, solution: Solution, rows: Floats) -> dict[str, Floats]:
        system, flows = solution.plan.system, solution.flows
        epidemic, edges = system.epidemic, np.r_[0, np.unique(self._ends) << solution.level]
        lasts = edges[1:] - 1
        kills = any(each.disease.kills for each in epidemic.groups)
        absent = ["dead"] * (not kills) + ["vaccinated"] * (not epidemic.vaccination)
        held = system.compartments(flows, solution.scales)
        state = {name: each[..., lasts] for name, each in held.items() if name not in absent}
        for name in ("infections", "onsets", *["deaths"] * kills, *epidemic.outcomes):
            passed = np.add.reduceat(system.passed(flows, name), edges[:-1], axis=2).clip(0)
            if name == "infections":
                state["incidence"] = passed / np.diff(self.times, prepend=0.0)
            state[f"cumulative_{name}"] = passed.cumsum(axis=2)
            if name in epidemic.outcomes and epidemic.outcomes[name].stay:
                state[f"in_{name}"] = flows[:, :, system.rows[f"in_{name}"], 3 * lasts].clip(0)
        return {
            "expected": solution.people * solution.shares,
            "overdispersion": solution.numbers[:, self.spreads],
            **{k: v.swapaxes(1, 2) if epidemic.names else v[:, 0] for k, v in state.items()},
            "reproduction_number": self._reproduction(solution, rows, state["susceptible"]),
        }

    def _reproduction(self, solution: Solution, rows: Floats, susceptible: Floats) -> Floats:
        epidemic = solution.plan.system.epidemic
        times = np.nextafter(self.times, 0)  # a measure that starts as a period ends is the next's
        if self.slow or epidemic.names:
            epidemics = (self.drawn(row).epidemic for row in rows)
            return np.array(list(map(reproduction_numbers, epidemics, repeat(times), susceptible)))
        schedule, gain = epidemic.layers[0].contact, np.zeros((len(rows), times.size))
        sums = rates.at_points(np.arange(times.size), schedule(times), times, self._open(0))
        add_sums(sums, solution.numbers, gain, 0)
        gain *= epidemic.contact_rate * susceptible[:, 0]
        return np.multiply(gain, courses(epidemic)[0].infecting, where=gain > 0, out=gain)


def _stream(series: str, counting: Counting) -> str:
    return counting.observe if counting.delay is None else f"reports of {series}"
