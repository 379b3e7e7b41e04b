"""Where the numbers of a draw go: into the arrays of a model that is built once, or into a new one.

A draw is a *row*: a value for each estimated name, then the standard normal scores of each drift
and of each series' weekdays. Its *numbers* have the factors in place of those scores, and then the
constants that stand beside them.
"""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from scirs.equations.grid.rates import Knots
from scirs.inference.counted_epidemic import CountedEpidemic
from scirs.inference.observed.counts import Counts
from scirs.inference.posterior import names
from scirs.inference.posterior.names import Path
from scirs.inference.refills import Refills, refills_of
from scirs.model import Drift, RateTable, Steps
from scirs.model.waiting_time import Floats
from scirs.numerics.jit import kernel

#: The start and the imports are built with this value, which is valid beside any other, and
#: scaled from there. A power of two keeps that exact.
_UNIT = 2.0**-60
_NEUTRAL = Steps([0], [1])
_DRIFT, _DRIFT_FROM_REST, _WEEKDAYS = range(3)


class Latent(NamedTuple):
    """A drift with its `times`, or weekdays, and the `columns` of a row that hold its scores."""

    path: Path
    columns: slice
    times: Floats | None


class Unknowns:
    """The numbers at `paths` of a `typical` draw, and the latent ones to the end of `counts`."""

    def __init__(
        self, typical: CountedEpidemic, paths: Mapping[str, Path], counts: Mapping[str, Counts]
    ) -> None:
        self.typical, self.paths, self._given = typical, paths, typical.arguments()
        self._columns = {path: column for column, path in enumerate(paths.values())}
        self._at_rest = typical.epidemic.history is not None
        contact = typical.epidemic.contact
        layers = (
            [("contact", k) for k in contact] if isinstance(contact, Mapping) else [("contact",)]
        )
        homes = {name: ("series", name) if name else () for name in counts}
        self.latents: dict[str, Latent] = {}
        #: The length of a row.
        self.size = len(paths)
        self._find_latents(layers, homes, float(max(each.edges[-1] for each in counts.values())))

        self._constants: list[float] = []
        #: What is built in place of the numbers that go straight into arrays.
        self._blanks: dict[Path, Any] = {}
        self._quick: set[int] = set()
        self._most = np.full(len(paths), np.inf)
        recipes = [self._recipe(latent) for latent in self.latents.values()]
        #: By latent: its kind, its span of columns, and the columns of its sd and persistence.
        self._recipes = np.array(recipes, int).reshape(-1, 5)
        # An endemic state depends on all that sets the force of infection.
        #: The open factors of all layers of contact, of each, and of each series' reporting.
        self.rate = [] if self._at_rest else self._factors(("R0",)) + self._factors(("beta",))
        self.contacts = [self._factors(path) for path in layers]
        self.shares = {name: self._shares(homes[name], counts[name]) for name in counts}
        spreads = [self._spread((*home, "overdispersion")) for home in homes.values()]
        #: The column of each period's overdispersion.
        self.spreads = np.repeat(spreads, [each.values.size for each in counts.values()])
        imports = [] if self._at_rest else [path for path, _ in self._parts(("imports",))]
        scaled = [("index_cases",), ("initial_infectious",)], [("initial_recovered",)], imports
        #: The columns of the solver's scales, and a factor on each.
        self.scales, self.units = map(np.array, zip(*map(self._scale, scaled), strict=True))

        self._base = names.replaced(self._given, self._blanks)
        #: The columns that do not go straight into arrays.
        self.slow = [column for column in range(len(paths)) if column not in self._quick]
        self._slow_places = names.tree(list(paths.values())[column] for column in self.slow)
        self._places = names.tree(paths.values())
        self._least = np.array([0.0 if k in self._quick else -np.inf for k in range(len(paths))])
        self._fixed = np.array(self._constants)

    @cached_property
    def refills(self) -> Refills | None:
        """How the slow names change one model, or None if each draw needs its own."""
        base = CountedEpidemic.of(self._base) if self._blanks else self.typical
        return refills_of(base, {p: k for p, k in self._columns.items() if k in self.slow})

    def _find_latents(self, layers: list[Any], homes: dict[str, Any], end: float) -> None:
        def add(name: str, path: Path, times: Floats | None) -> None:
            size = 7 if times is None else times.size
            self.latents[name] = Latent(path, slice(self.size, self.size + size), times)
            self.size += size

        for home in [*layers, *((*home, "reporting") for home in homes.values())]:
            name = ".".join(home).removeprefix("series.")
            drifts = [(p, f) for p, f in self._parts(home) if isinstance(f, Drift)]
            for k, (path, drift) in enumerate(drifts):
                add(f"{name}.{k + 1}" if k else name, path, drift.knots(end))
        for name, home in homes.items():
            if names.value_at(self._given, (*home, "weekdays")) is True:
                add(f"{name}.weekdays" if name else "weekdays", (*home, "weekdays"), None)

    def _parts(self, path: Path) -> list[tuple[Path, Any]]:
        """The factors of the schedule at `path`, with their own paths."""
        value = names.value_at(self._given, path)
        if isinstance(value, tuple) and path not in self._columns:
            return [((*path, k), factor) for k, factor in enumerate(value)]
        return [(path, value)]

    def _column(self, path: Path, value: float, most: float = math.inf) -> int:
        """That of the number at `path` if it is estimated, and else that of a constant `value`."""
        if (column := self._columns.get(path)) is None:
            self._constants.append(value)
            return self.size + len(self._constants) - 1
        self._quick.add(column)
        self._most[column] = most
        return column

    def _recipe(self, latent: Latent) -> tuple[int, ...]:
        path, span = latent.path, (latent.columns.start, latent.columns.stop)
        if latent.times is None:
            return _WEEKDAYS, *span, 0, 0
        drift = names.value_at(self._given, path)
        sd = self._column((*path, "sd"), drift.sd)
        persistence = self._column((*path, "persistence"), drift.persistence, 1.0)
        kind = _DRIFT_FROM_REST if self._at_rest and path[0] == "contact" else _DRIFT
        return kind, *span, sd, persistence

    def _factors(self, home: Path) -> list[Knots]:
        """Those of the schedule at `home` whose values differ between draws."""
        found, latents = [], {each.path: each for each in self.latents.values()}
        for path, factor in self._parts(home):
            if path in latents:
                _, columns, times = latents[path]
                knots = Knots(np.asarray(times), np.r_[columns], linear=True)
            elif self._at_rest and home[0] == "contact":
                continue
            elif path in self._columns:
                most = 1.0 if home[-1] == "reporting" else math.inf
                knots = Knots(np.zeros(1), np.array([self._column(path, 1.0, most)]))
            elif {p[-2] for p in self._columns if p[:-2] == path} == {"values"}:
                assert isinstance(factor, Steps | RateTable)
                values = [
                    self._column((*path, "values", k), v) for k, v in enumerate(factor.values)
                ]
                knots = Knots(
                    np.array(factor.times), np.array(values), isinstance(factor, RateTable)
                )
            else:
                continue
            found.append(knots)
            self._blanks[path] = _NEUTRAL if callable(factor) else 1.0
        return found

    def _shares(self, home: Path, counts: Counts) -> list[Knots]:
        found, path = self._factors((*home, "reporting")), (*home, "weekdays")
        if not (given := names.value_at(self._given, path)):
            return found
        if given is True:
            days = next(np.r_[k.columns] for k in self.latents.values() if k.path == path)
        else:
            days = np.array([self._column((), factor) for factor in given])
        return [*found, Knots(counts.edges[:-1], days[counts.weekdays])]

    def _spread(self, path: Path) -> int:
        if path in self._columns:
            self._blanks[path] = 1.0
        return self._column(path, names.value_at(self._given, path) or 0.0)

    def _scale(self, paths: list[Any]) -> tuple[int, float]:
        """The column of the first of `paths` that is estimated, and the factor on it."""
        for path in paths:
            if path in self._columns:
                self._blanks[path] = _UNIT
                return self._column(path, 1.0), 1 / _UNIT
        return self._column((), 1.0), 1.0

    def numbers(self, rows: Floats) -> tuple[Floats, np.ndarray]:
        """The numbers of each row, and whether those that no model checks are valid."""
        return _numbers(rows, self._fixed, self._recipes, self._least, self._most)

    def row_slopes(self, row: Floats, numbers: Floats, slopes: Floats) -> Floats:
        """From the `slopes` of some results by a row's numbers, to those by the row."""
        _pull_back(row, numbers, self._recipes, slopes)
        return slopes[:, : self.size]

    def blank(self, row: Floats) -> CountedEpidemic:
        """With only the slow names' values: the rest goes into its arrays."""
        return CountedEpidemic.of(
            names.assign(self._base, self._slow_places, row[self.slow].tolist())
        )

    def drawn(self, row: Any) -> CountedEpidemic:
        """The whole of one draw. A drift has become a table, and the weekdays their factors."""
        if not self.size:
            return self.typical
        values = np.asarray(row, dtype=float)
        given = names.assign(self._given, self._places, values.tolist())
        if not self.latents:
            return CountedEpidemic.of(given)
        numbers = self.numbers(values[None].copy())[0][0]
        courses = {
            path: tuple(numbers[columns]) if times is None else RateTable(times, numbers[columns])
            for path, columns, times in self.latents.values()
        }
        return CountedEpidemic.of(names.replaced(given, courses))

    def factors(self, rows: Floats) -> dict[str, Floats]:
        """For each row, each drift's factor at its times, and each series' seven for weekdays."""
        return self.scores(self.numbers(np.ascontiguousarray(rows))[0])

    def scores(self, rows: Floats) -> dict[str, Floats]:
        return {name: rows[:, latent.columns] for name, latent in self.latents.items()}

    def continued(
        self, named: Floats, scores: Mapping[str, Floats], random: np.random.Generator
    ) -> Floats:
        """Rows from the names' values and earlier `scores`. Those that are missing are drawn.

        A score depends on its latent's name and place alone, so that scenarios share their future.
        """
        rows, seed = np.empty((len(named), self.size)), int(random.integers(2**63))
        rows[:, : len(self.paths)] = named
        for name, own in self.scores(rows).items():
            known = scores.get(name, own[:, :0])[:, : own.shape[1]]
            fresh = np.random.default_rng([seed, *name.encode()])
            own[:, : known.shape[1]] = known
            own[:, known.shape[1] :] = fresh.standard_normal(own[:, known.shape[1] :].T.shape).T
        return rows


@kernel
def _numbers(
    rows: Floats, constants: Floats, recipes: np.ndarray, least: Floats, most: Floats
) -> tuple[Floats, np.ndarray]:
    size = rows.shape[1]
    numbers, valid = np.empty((len(rows), size + constants.size)), np.ones(len(rows), np.bool_)
    for draw in range(len(rows)):
        own = numbers[draw]
        for k in range(own.size):
            own[k] = rows[draw, k] if k < size else constants[k - size]
            valid[draw] &= math.isfinite(own[k]) and (
                k >= least.size or least[k] <= own[k] <= most[k]
            )
        for latent in range(len(recipes)):
            kind, first, stop, sd, persistence = recipes[latent]
            x = total = 0.0
            for k in range(first, stop):
                if kind == _WEEKDAYS:
                    x = own[k]
                elif k > first:
                    x = own[persistence] * x + own[sd] * own[k]
                elif kind == _DRIFT and own[persistence] < 1:
                    x = own[sd] * own[k] / math.sqrt(1 - own[persistence] ** 2)
                own[k] = math.exp(x)
                total += own[k]
            valid[draw] &= math.isfinite(total)
            for k in range(first, stop if kind == _WEEKDAYS else first):
                own[k] *= 7 / total
    return numbers, valid


@kernel(_nrt=False)
def _pull_back(row: Floats, numbers: Floats, recipes: np.ndarray, slopes: Floats) -> None:
    for latent in range(len(recipes)):
        kind, first, stop = recipes[latent, 0], recipes[latent, 1], recipes[latent, 2]
        by_sd, by_persistence = recipes[latent, 3], recipes[latent, 4]
        sd, persistence = numbers[by_sd], numbers[by_persistence]
        for result in range(len(slopes)):
            own, by_x = slopes[result], 0.0
            if kind == _WEEKDAYS:
                for k in range(first, stop):
                    by_x += own[k] * numbers[k] / 7
                for k in range(first, stop):
                    own[k] = numbers[k] * (own[k] - by_x)
                continue
            for k in range(stop - 1, first - 1, -1):
                by_x = own[k] * numbers[k] + persistence * by_x
                gain = 1.0
                if k > first:
                    own[by_persistence] += by_x * math.log(numbers[k - 1])
                elif kind == _DRIFT and persistence < 1:
                    gain = 1 / math.sqrt(1 - persistence**2)
                    own[by_persistence] += by_x * sd * row[k] * persistence * gain**3
                else:
                    gain = 0.0
                own[by_sd] += by_x * gain * row[k]
                own[k] = by_x * gain * sd
