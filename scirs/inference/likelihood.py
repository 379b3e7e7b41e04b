"""`log_likelihood`: the log probability of case counts under the equations."""

import math
from typing import Any

import numpy as np

from scirs.equations.grid.solver import NEAR
from scirs.inference.count_model import CountModel
from scirs.inference.counted_epidemic import CountedEpidemic, separated
from scirs.inference.observed.noise import log_probabilities
from scirs.inference.observed.reports import Reports
from scirs.inference.posterior.names import value_at
from scirs.model.errors import InputWarning, recorded_warnings, warn

#: The largest error of a log-likelihood that is accepted.
TOLERANCE = 0.02
#: The most cells at which every lag is summed directly, which takes about a second.
_MAX_DIRECT = 2**14


def log_likelihood(
    cases: Any,
    *,
    disease: Any,
    population: Any,
    observe: str = "onsets",
    noise: str = "negative_binomial",
    reporting: Any = 1,
    overdispersion: float | None = None,
    delay: Any = None,
    weekdays: Any = False,
    accumulate: bool = False,
    completeness: Any = None,
    group: Any = None,
    **model: Any,
) -> float:
    """The sum of the full log probabilities of the counts that are not NaN, to within 0.02.

    Args:
        cases: A Series as `read_cases` gives it, or a sequence of counts for the periods
            (0, 1], (1, 2], and so on. With dates, time is in days. Several series are a mapping of
            names to `Observed`, each with its own of the options from `observe` to `group`.
        disease: The waiting times.
        population: The number of people, or `Groups`.
        observe: What is counted: the `"infections"`, `"onsets"` or `"deaths"` in each period, or
            those who are `"infectious"` at its end. Of an outcome named hospital, `"hospital"` is
            those who enter it, and `"in_hospital"` those who are there.
        noise: `"poisson"`, or `"negative_binomial"` with the variance μ + overdispersion·μ².
        reporting: The share that is counted. Of a schedule, a period takes the mean.
        overdispersion: Of negative binomial noise.
        delay: The waiting time from the event to its report.
        weekdays: Seven factors on daily counts, from Monday on. In `fit`, True estimates them.
        accumulate: Whether a count that follows a gap covers that gap too.
        completeness: The shares of the last periods' counts that are in so far, the latest last.
        group: The group that is counted, or a list of them. By default all are.
        **model: The model arguments of `integrate`, such as `R0`, `index_cases` or `contact`.

    Warns:
        ScirsWarning: The finest grid did not bring the error below 0.02.
    """
    arguments = {name: value for name, value in locals().items() if name not in ("cases", "model")}
    counts, given = separated(cases, arguments | model)
    solver = CountModel(CountedEpidemic.of(given), {}, counts, negligible=0.0)
    for name, (path, _, times) in solver.latents.items():
        if times is None or value_at(given, path).sd:
            known = "seven factors, from Monday on" if times is None else "RateTable(times, values)"
            raise ValueError(
                f"only fit estimates the {'drift of ' * (times is not None)}{name}: "
                f"for the likelihood of one course, give it as {known}"
            )
    row = np.zeros(solver.size)
    counted = solver.drawn(row)
    for text in counted.warnings(counts):
        warn(text, InputWarning)
    value, error = _refined(solver, row[None], Reports(counted.countings, counts, counts))
    if error > TOLERANCE:
        amount = f"by {error:.2g}" if error < math.inf else f"by more than {TOLERANCE}"
        message = f"the log-likelihood {value:.6g} may be wrong {amount}"
        warn(message)
    return value


@np.errstate(all="ignore")
def _refined(model: CountModel, rows: np.ndarray, reports: Reports) -> tuple[float, float]:
    """The log-likelihood and its error, from grids that are halved until they agree."""
    spread = model.numbers(rows)[0][0, model.spreads[reports.known]]
    values: list[float] = []
    error, near, before = math.inf, NEAR, np.full(spread.size, np.inf)
    for level in range(model.finest_level + 1):
        expected = reports.reported(model.expected(rows, level, extra=0, near=near)[0])[0]
        if np.isnan(expected[0]):
            values.clear()
            continue
        terms = log_probabilities(reports.observed, expected, spread)
        values.append(float(terms.sum()))
        # Two sums may agree by chance, but hardly all their terms, or three sums.
        if np.abs(terms - before).sum() < TOLERANCE / 4:
            return values[-1], 0.0
        before = terms
        if len(values) > 2:
            last = np.array(values[-3:])
            error = math.inf if np.isinf(last).any() else float(np.abs(last[:2] - last[2]).max())
            if error < TOLERANCE / 4 or (len(values) > 6 and np.isinf(values[-5:]).all()):
                return values[-1], 0.0
        # What finer cells do not settle may be the rounding of the FFT.
        size = model.steps << (level + 1)
        near = size if len(values) > 2 and size <= _MAX_DIRECT else NEAR
    if len(values) > 2:
        return values[-1], error

    # The outbreak is too fast for any grid. A difference of running totals has few digits.
    from scirs.inference.reference import reference_expected

    with recorded_warnings() as warned:
        expected = reports.reported(reference_expected(model.drawn(rows[0]), model.counts)[None])
    faint = (expected[0, reports.observed > 0] < 1e-10 * expected.sum()).any()
    value = float(log_probabilities(reports.observed, expected, spread).sum())
    return value, math.inf if faint or warned else 0.0
