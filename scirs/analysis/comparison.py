"""Scenarios side by side: their outcomes with intervals, and what one averts against another."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from scipy import special

from scirs.analysis.summary import outcomes_of, summarize
from scirs.model.waiting_time import Floats

QUANTITIES = ("peak_time", "peak_infectious", "peak_incidence", "infections", "deaths")
AVERTED = {"infections_averted": "infections", "deaths_averted": "deaths"}
#: The variable that holds each quantity for each run.
OF_RUNS = {name: f"run_{name}" for name in QUANTITIES} | {"peak_infectious": "run_peak"}
CONFIDENCE = 0.95
#: Where more of the draws are highest at the end, the 95% interval of the peak's time is unknown.
CUT_OFF = 0.025
#: The engines that give runs.
OF_CHANCE = ("walkers", "outbreaks")
#: How the columns begin that hold each run's outcomes, such as a hospital's.
_OF_OUTCOMES = "run_outcome_"


class Estimate(NamedTuple):
    """A number with its standard error and its 95% interval, which are NaN where it has none."""

    value: float
    error: float = math.nan
    low: float = math.nan
    high: float = math.nan

    def named(self, name: str) -> dict[str, float]:
        """As the variables of a result."""
        return dict(zip((name + end for end in ("", "_error", "_low", "_high")), self, strict=True))


class Outcomes(NamedTuple):
    """What `summarize` gives of one engine's result, for each run or draw."""

    #: "walkers", "outbreaks", "equations" or "fit".
    engine: str
    samples: Mapping[str, Floats]
    #: The people that the samples count; None if they are fractions.
    people: int | None
    end: float
    #: What `vary` gave for the equations' uncertain inputs.
    varied: xr.Dataset | None = None

    def estimates(self, base: "Outcomes | None" = None) -> dict[str, Estimate]:
        """Each quantity, and those averted against a `base` with the same people and end.

        The intervals of runs are those of their mean, and a fit's those of its posterior.
        Those of the equations hold 95% of the draws of their uncertain inputs.
        """
        estimator = _posterior if self.engine == "fit" else mean_difference
        result = {}
        for name, values in self.samples.items():
            estimate = estimator(values)
            result[name] = estimate._replace(low=float(np.maximum(estimate.low, 0)))
        if base is not None and self.compares_with(base):
            for name, total in AVERTED.items():
                result[name] = estimator(base.samples[total], self.samples[total])
        for name, estimate in result.items():
            if self.varied is not None and name in self.varied:
                draws = _posterior(self.varied[name].dropna("draw").values)
                result[name] = draws._replace(value=estimate.value)
        return result

    def compares_with(self, base: "Outcomes") -> bool:
        paired = self.engine != "fit" or len(self.samples["deaths"]) == len(base.samples["deaths"])
        alike = (self.engine, self.people, self.end) == (base.engine, base.people, base.end)
        return alike and paired


def run_outcomes(runs: xr.Dataset) -> dict[str, xr.DataArray]:
    """`summarize` as fractions, under the names of the runs' columns."""
    summary = summarize(runs.assign_attrs(population=1))
    return {
        OF_RUNS.get(str(name), f"{_OF_OUTCOMES}{name}"): values.astype(float).drop_attrs()
        for name, values in summary.items()
    }


def samples_of(columns: Any) -> dict[str, Floats]:
    """What `run_outcomes` gave, under the names of `summarize`."""
    found = {name: column for name, column in OF_RUNS.items() if column in columns}
    found |= {k.removeprefix(_OF_OUTCOMES): k for k in columns if k.startswith(_OF_OUTCOMES)}
    return {name: np.asarray(columns[column]) for name, column in found.items()}


def outcomes(results: Mapping[str, xr.Dataset]) -> dict[str, Outcomes]:
    """The outcomes of each engine, from a scenario's result files by their stem."""
    found = []
    if (solution := results.get("equations")) is not None and "incidence" in solution:
        samples = {name: np.atleast_1d(value.values) for name, value in summarize(solution).items()}
        found.append(_outcomes("equations", samples, solution, results.get("uncertain")))
    if (ensemble := results.get("ensemble")) is not None and "run_infections" in ensemble:
        people = int(ensemble.attrs.get("population") or ensemble.attrs["walkers"])
        samples = {
            name: values * (1 if name == "peak_time" else people)
            for name, values in samples_of(ensemble).items()
        }
        engine = "walkers" if "walkers" in ensemble.attrs else "outbreaks"
        found.append(_outcomes(engine, samples, ensemble)._replace(people=people))
    if (projection := results.get("projection")) is not None:
        own = (name for each in outcomes_of(projection) for name in (each, f"peak_in_{each}"))
        samples = {n: projection[n].values for n in (*QUANTITIES, *own) if n in projection}
        found.append(_outcomes("fit", samples, projection))
    return {each.engine: each for each in found}


def _outcomes(engine: str, samples: Mapping, data: xr.Dataset, varied: Any = None) -> Outcomes:
    people = data.attrs.get("population")
    ordered = {name: samples[name] for name in QUANTITIES} | dict(samples)
    return Outcomes(engine, ordered, people and int(people), float(data["time"].values[-1]), varied)


def mean_difference(first: Floats, second: Floats | None = None) -> Estimate:
    """The mean of `first`, less that of `second`, with Student's interval.

    Runs with the same index may share their random numbers; all others are independent.
    """
    if second is None:
        second = np.zeros(len(first))
    value, pairs = float(first.mean() - second.mean()), min(len(first), len(second))
    if pairs < 2:
        return Estimate(value)
    # The pairs, and the runs without a partner, are independent terms of the difference.
    variance = pairs * np.var(first[:pairs] / len(first) - second[:pairs] / len(second), ddof=1)
    for runs in (first, second):
        variance += (len(runs) - pairs) * np.var(runs, ddof=1) / len(runs) ** 2
    error = math.sqrt(variance)
    reach = error * float(special.stdtrit(pairs - 1, (1 + CONFIDENCE) / 2))
    return Estimate(value, error, value - reach, value + reach)


def _posterior(first: Floats, second: Floats | None = None) -> Estimate:
    """Of the draws `first`, each less its twin in `second`."""
    draws = first if second is None else first - second
    low, high = np.quantile(draws, [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2])
    return Estimate(float(draws.mean()), float(draws.std()), float(low), float(high))
