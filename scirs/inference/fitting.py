"""`fit`: the posterior of a model's numbers, given case counts."""

from collections.abc import Mapping
from typing import Any

from scirs.inference.posterior.chains import Goal
from scirs.inference.posterior.density import Density
from scirs.inference.posterior.sampling import MAX_EFFECTIVE_DRAWS, Runner, check_method, sample
from scirs.inference.record import record
from scirs.inference.result import Fit
from scirs.model import Disease
from scirs.model.errors import warn, whole
from scirs.model.seeds import check_seed


def fit(
    cases: Any,
    *,
    disease: Disease | Mapping[str, Disease],
    population: Any = None,
    estimate: Mapping[str, Any] | None = None,
    observe: str = "onsets",
    noise: str = "negative_binomial",
    reporting: Any = 1,
    overdispersion: float | None = None,
    delay: Any = None,
    method: str = "sampling",
    effective_draws: int = 400,
    hold_out: int = 0,
    seed: int | None = None,
    threads: int | None = None,
    **model: Any,
) -> Fit:
    """The posterior of the numbers in `estimate`. The rest is as in `log_likelihood`.

    Args:
        estimate: A prior for each name, such as `{"illness.mean": scipy.stats.uniform(1, 9)}`.
            An estimated name needs no other value, and overrides one that is given. The
            `overdispersion` is estimated unless it is given, and so is the course of a `Drift`.
        method: `"sampling"`, or `"laplace"`, which is quick and says how far it can be trusted.
        effective_draws: The effective sample size that each name must reach, with an R-hat
            below 1.01.
        hold_out: How many of the last periods to leave out, and to score in `Fit.score`.
        seed: The same seed gives the same draws, whatever the `threads`.
        threads: How many of the four chains run at once. By default several, if that is quicker.

    Warns:
        ScirsWarning: The draws cannot be trusted, a prior decides an estimate, or the model does
            not fit the counts.
    """
    counting = {"observe": observe, "noise": noise, "reporting": reporting, "delay": delay}
    given = {"disease": disease, "population": population, "overdispersion": overdispersion}
    wanted = whole("effective_draws", effective_draws, 1, MAX_EFFECTIVE_DRAWS)
    check_method(method)
    goal = Goal(check_seed(seed), wanted, method)
    threads = None if threads is None else whole("threads", threads, 1)
    density = Density(
        cases, given | counting | model, {} if estimate is None else estimate, hold_out
    )
    density.warn()
    runner = Runner(threads)
    with runner.bar:
        result = Fit(record(density, sample(density, goal, runner), goal), density)
    for text in result.warnings:
        warn(text)
    return result
