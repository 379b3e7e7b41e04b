"""What is fitted: the counts, the model and the priors, and the posterior that they give."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import stats

from scirs.equations.theory.equilibrium import rest_of
from scirs.inference.count_model import CountModel
from scirs.inference.counted_epidemic import CountedEpidemic, separated
from scirs.inference.observed.counting import COUNTING
from scirs.inference.observed.noise import log_probabilities, terms
from scirs.inference.observed.reports import Reports
from scirs.inference.posterior import names
from scirs.inference.posterior.priors import OVERDISPERSION, Prior
from scirs.model.errors import InputWarning, warn, whole
from scirs.model.schedules import as_schedule
from scirs.model.waiting_time import Floats

MAX_ESTIMATES = 500
#: The steps, in scores, of the differences of a prior and of the expected counts.
_PRIOR_STEPS, _STEP = np.array([[0.0], [-1e-4], [1e-4]]), 1e-6
#: So many counts' sweeps backwards cost as much as one draw's solution.
_SWEEPS = 4
#: The most values that the sweeps backwards hold at once.
_MOST_VALUES = 2**21
_UNASKED = stats.expon(0, OVERDISPERSION)


class Density:
    """A *point* has a standard normal score for each estimated name, and then the latent ones.

    So its log prior is −z·z/2. `values` turns points into the rows that `model` takes.
    """

    def __init__(
        self, cases: Any, given: Mapping[str, Any], estimate: Mapping[str, Any], hold_out: int = 0
    ) -> None:
        #: By series: all the counts, and those that are fitted.
        self.counts, known = separated(cases, given)
        first = next(iter(self.counts.values()))
        self.origin, self.fitted = first.origin, self.counts
        self.hold_out = whole("hold_out", hold_out, 0, first.values.size - 1)
        if self.hold_out:
            self._hold_out(float(first.edges[-1 - self.hold_out]))

        if not isinstance(estimate, Mapping) or not all(isinstance(key, str) for key in estimate):
            raise TypeError(
                "estimate must map names to priors, as in {'R0': scipy.stats.uniform(1, 9)}, "
                f"not {estimate!r}"
            )
        if len(estimate) > MAX_ESTIMATES:
            raise ValueError(
                f"estimate must name 1 to {MAX_ESTIMATES} numbers, not {len(estimate)}"
            )
        self.priors = {name: Prior(name, prior) for name, prior in estimate.items()}
        #: The overdispersions that are estimated unasked.
        self.unasked = set()
        for series in self.counts:
            name = f"{series}.overdispersion" if series else "overdispersion"
            own = vars(known["series"][series]) if series else COUNTING | known
            if own["noise"] != "poisson" and own["overdispersion"] is None and name not in estimate:
                self.priors[name] = Prior(name, _UNASKED)
                self.unasked.add(name)
        self.given = names.completed(known, self.priors)
        self.paths = names.find(self.given, self.priors)
        #: The names whose number in `given` nobody typed, so that it marks no estimate.
        self.unsaid = names.unsaid({**known, **given}, self.paths)
        alike: dict[Any, tuple[Prior, list[int]]] = {}
        for column, prior in enumerate(self.priors.values()):
            key = (prior.family, *prior.parameters.items()) if prior.family else id(prior.frozen)
            alike.setdefault(key, (prior, []))[1].append(column)
        self._alike = [(prior, own[0] if len(own) == 1 else own) for prior, own in alike.values()]
        self.model, self.typical_values, self.typical = self._typical()
        self.size, self.finest_level = self.model.size, self.model.finest_level
        reports = Reports(self.typical.countings, self.counts, self.fitted)
        #: The fitted counts of all series end to end, each series' part, and their periods.
        self.observed, self.parts, self.known = reports.observed, reports.parts, reports.known
        self._reports, self.reported = reports, reports.reported

    def _hold_out(self, time: float) -> None:
        self.fitted = {k: c.until(min(time, c.edges[-1])) for k, c in self.counts.items()}
        for name, counts in self.fitted.items():
            if np.isnan(counts.values).all():
                whose = f" of {name}" if name else ""
                raise ValueError(f"hold_out={self.hold_out} leaves no count{whose} to fit")
        if all(np.isnan(c.values[c.edges[1:] > time]).all() for c in self.counts.values()):
            raise ValueError(f"hold_out={self.hold_out} holds out no count: those periods are gaps")

    def _typical(self) -> tuple[CountModel, list[float], CountedEpidemic]:
        """The model around a draw that it takes. Raises what it says, if it refuses them all."""
        random, refusals, places = np.random.default_rng(0), [], names.tree(self.paths.values())
        for attempt in range(500):
            scores = random.standard_normal((1, len(self.paths))) * (attempt > 0)
            row = self.values(scores)[0].tolist()
            try:
                typical = CountedEpidemic.of(names.assign(self.given, places, row))
                model = CountModel(typical, self.paths, self.fitted)
                row += [0.0] * (model.size - len(row))
                epidemic = (counted := model.drawn(row)).epidemic
                if epidemic.history:
                    rest_of(epidemic)
            except ValueError as refusal:
                refusals.append(refusal)
            else:
                break
        else:
            raise refusals[0]
        if not row:
            raise ValueError(
                f"estimate must name 1 to {MAX_ESTIMATES} numbers, unless a Drift is given"
            )
        for group in epidemic.groups:  # a Drift in these says that it cannot stand there
            group.imports(model.times), group.uptake(model.times)
        for counting in counted.countings.values():
            as_schedule("reporting", counting.reporting)  # which refuses the word "fitted"
        if not epidemic.history and not any(
            g.initial_infectious or g.carriers or g.imports.constant != 0 for g in epidemic.groups
        ):
            raise ValueError(
                "nobody is infectious at the start: give or estimate index_cases, "
                "initial_infectious or imports"
            )
        return model, row, counted

    def warnings(self) -> list[str]:
        """How the model or the counts may not be what the caller meant."""
        return self.typical.warnings(self.counts)

    def warn(self) -> None:
        """Give `warnings` to the caller's caller."""
        for text in self.warnings():
            warn(text, InputWarning)

    @np.errstate(all="ignore")
    def values(self, z: Floats) -> Floats:
        """The row of each point."""
        rows = np.array(z, dtype=float, order="C")
        for prior, columns in self._alike:
            rows[:, columns] = prior.from_scores(rows[:, columns])
        return rows

    def drawn(self, row: Any) -> CountedEpidemic:
        return self.model.drawn(row)

    def overdispersions(self, z: Floats) -> Floats:
        """That of each count, which needs no solution."""
        return self.model.numbers(self.values(z))[0][:, self.model.spreads[self.known]]

    @np.errstate(all="ignore")
    def expected(self, z: Floats, level: int) -> tuple[Floats, Floats]:
        """What each point expects of `observed`, and the overdispersions. NaN if it is refused."""
        expected, overdispersion = self.model.expected(self.values(z), level)
        return self.reported(expected), overdispersion[:, self.known]

    def reference_expected(self, row: Any) -> Floats:
        """The same for one row, by `integrate`."""
        from scirs.inference.reference import reference_expected

        return self.reported(reference_expected(self.drawn(row), self.fitted)[None])[0]

    def log_likelihood(self, z: Floats, level: int) -> Floats:
        sums = log_probabilities(self.observed, *self.expected(z, level)).sum(axis=1)
        return np.where(sums < np.inf, sums, -np.inf)

    def log_posterior(self, z: Floats, level: int) -> Floats:
        return self.log_likelihood(z, level) - 0.5 * (z * z).sum(axis=1)

    @np.errstate(all="ignore")
    def gradient(self, z: Floats, level: int) -> tuple[float, Floats]:
        """The log posterior at one point, and its gradient. They are −∞ and 0 if it is refused."""
        row, rises, solution = self._solved(z, level)
        if solution is not None:
            expected = self.reported(solution.people * solution.shares)[0]
            spreads = solution.numbers[0, self.model.spreads]
            logs, by_counts, by_spread = terms(self.observed, expected, spreads[self.known], 3)
            spreads[:], spreads[self.known] = 0.0, by_spread
            by_periods = self._reports.by_periods(by_counts[None])
            gradient = self.model.slopes(row, solution, by_periods, spreads)[0] * rises
            if slow := self.model.slow:
                gradient[slow] = self._differences(z, slow, expected, solution.level) @ by_counts
            value = logs.sum() - 0.5 * (z @ z)
            if np.isfinite(value + gradient.sum()):
                return float(value), gradient - z
        return -np.inf, np.zeros(self.size)

    @np.errstate(all="ignore")
    def jacobian(self, z: Floats, level: int) -> tuple[Floats, Floats, Floats, Floats]:
        """`expected` at one point, and the slopes of its two parts by count and coordinate."""
        row, rises, solution = self._solved(z, level)
        count, columns = self.observed.size, self.model.spreads[self.known]
        slopes, spread_slopes = np.zeros((2, count, self.size))
        if solution is None:
            return slopes[:, 0] * np.nan, slopes[:, 0] * np.nan, slopes * np.nan, slopes * np.nan
        expected, rest = self.reported(solution.people * solution.shares)[0], self.model.slow
        if count <= _SWEEPS * (self.size - len(rest)):
            batch = max(_MOST_VALUES // solution.flows.size, 1)
            for first in range(0, count, batch):
                unit = np.eye(min(batch, count - first), count, first)
                own = self.model.slopes(row, solution, self._reports.by_periods(unit))
                slopes[first : first + batch] = own * rises
        else:
            rest = list(range(self.size))
        if rest:
            slopes[:, rest] = self._differences(z, rest, expected, solution.level).T
        (estimated,) = np.nonzero(columns < self.size)
        spread_slopes[estimated, columns[estimated]] = rises[columns[estimated]]
        return expected, solution.numbers[0, columns], slopes, spread_slopes

    def _solved(self, z: Floats, level: int) -> tuple[Floats, Floats, Any]:
        """A point's row, how that rises with each score, and its solution or None."""
        rows = self.values(z + _PRIOR_STEPS)
        rises = (rows[2] - rows[1]) / (2 * _PRIOR_STEPS[2, 0])
        return rows[0], rises, next(self.model.solutions(rows[:1], level), None)

    def _differences(self, z: Floats, columns: list[int], expected: Floats, level: int) -> Floats:
        """The slopes of `expected` by some coordinates. Beside a refusal they look backwards."""
        slopes = np.full((len(columns), expected.size), np.nan)
        for step in (_STEP, -_STEP):
            if (missing := np.flatnonzero(np.isnan(slopes[:, 0]))).size:
                moved = np.tile(z, (missing.size, 1))
                moved[np.arange(missing.size), np.take(columns, missing)] += step
                there = self.model.expected(self.values(moved), level, extra=0)[0]
                slopes[missing] = (self.reported(there) - expected) / step
        return slopes
