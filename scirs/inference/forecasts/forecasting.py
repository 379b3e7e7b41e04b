"""`forecast`: a fit and a projection for each place, in each round."""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from scirs.inference.checks.counts import about_misfit
from scirs.inference.checks.posterior import about_priors
from scirs.inference.forecasts.changes import Changed
from scirs.inference.forecasts.hub import NO_FORECAST, by_quantile, hub_table, round_warnings
from scirs.inference.forecasts.rounds import Record, Round
from scirs.inference.forecasts.scoring import QUANTILES
from scirs.inference.observed.counts import as_counts
from scirs.inference.observed.noise import draw_counts
from scirs.inference.posterior import names
from scirs.inference.posterior.chains import Goal
from scirs.inference.posterior.density import Density
from scirs.inference.posterior.laplace import approximate
from scirs.inference.posterior.sampling import MAX_EFFECTIVE_DRAWS, Runner, check_method, sample
from scirs.model import Disease, RateTable, Seasonal, Steps, Vaccination
from scirs.model.dates import is_date
from scirs.model.errors import warn, whole
from scirs.model.seeds import check_seed
from scirs.model.waiting_time import Floats

BAND = (0.025, 0.5, 0.975)
#: The least number of counts that are drawn for each forecast.
_COUNTS = 4000
_MISFIT = (
    "the model does not follow the counts, so do not trust this forecast: fit the place alone, "
    "and look at the plot. If the outbreak began before its counts, start earlier"
)
_ROUGH = (
    "the Laplace approximation is rough, so the bands may be too narrow or lopsided; "
    "the method sampling is exact"
)


class _Found(NamedTuple):
    """Of one place."""

    counts: Floats
    reproduction_number: Floats
    estimates: Floats
    rising: float
    warnings: list[str]


@dataclass(frozen=True)
class Forecaster:
    """What all places and rounds share. The fields are those of `forecast`."""

    given: Mapping[str, Any]
    estimate: Mapping[str, Any]
    method: str
    effective_draws: int
    periods: int
    season: str | None
    seed: int
    threads: int | None = 1

    def check(self, known: Round, people: Mapping[str, float] | None) -> Density:
        """Raise for a fault of the model, which would else count against each place's counts."""
        fitted, lateness = known.in_season(self.season)
        counts = replace(fitted.grid, values=np.ones(max(fitted.values.shape[1], 1)))
        most = {"population": max(people.values())} if people else {}
        density = Density(counts, _earlier(dict(self.given), lateness) | most, self.estimate)
        Changed(density, {}, self.periods).drawn(density.typical_values)
        return density

    def forecast(self, known: Round, people: Mapping[str, float] | None) -> xr.Dataset:
        """A place that cannot be forecast has NaN, and says why under `warning`."""
        fitted, lateness = known.in_season(self.season)
        given, size = _earlier(dict(self.given), lateness), fitted.values.shape[1]
        estimated = list(self.check(known, people).priors)
        shapes = (self.periods, QUANTILES.size), (size, len(BAND)), (len(estimated), len(BAND))
        none = _Found(*(np.full(shape, np.nan) for shape in shapes), np.nan, [])  # type: ignore[arg-type, call-arg]
        found, day = [], int(known.reference_date.astype(int))
        for place, values in zip(fitted.places, fitted.values, strict=True):
            # A place's draws depend on nothing but the seed, the round and its name.
            seeds = np.random.SeedSequence([self.seed, day % 2**32, zlib.crc32(place.encode())])
            try:
                if people is not None and place not in people:
                    raise ValueError("its population is not given")
                if np.isnan(values).all():
                    raise ValueError(f"it has no count{' in this season' * bool(self.season)}")
                counts = replace(fitted.grid, values=as_counts(values).values)
                own = given | ({} if people is None else {"population": people[place]})
                density = Density(counts, own, self.estimate)
                found.append(self._place(density, int(seeds.generate_state(1)[0])))
            except (ValueError, ArithmeticError) as error:
                found.append(
                    none._replace(warnings=[f"{NO_FORECAST}{' '.join(str(error).split())}"])
                )
            else:
                if np.isnan(values[-1]):
                    found[-1].warnings.append("the latest count is missing, so the bands are wider")
        counts_, numbers, estimates, rising, texts = zip(*found, strict=True)
        ends = known.dates(self.periods)[-self.periods :]
        return xr.Dataset(
            {
                "counts": (("location", "horizon", "quantile"), np.array(counts_)),
                "reproduction_number": (("location", "date", "band"), np.array(numbers)),
                "estimates": (("location", "name", "band"), np.array(estimates)),
                "rising": ("location", np.array(rising), {"long_name": "chance of a rise"}),
                "last_count": ("location", known.values[:, -1]),
                "warning": ("location", np.array(["\n".join(each) for each in texts], object)),
            },
            {
                "location": np.array(known.places, object),
                "horizon": np.arange(self.periods),
                "target_end_date": ("horizon", ends.astype("M8[us]")),
                "quantile": QUANTILES,
                "date": fitted.dates().astype("M8[us]"),
                "band": list(BAND),
                "name": np.array(estimated, object),
            },
        )

    def _posterior(self, density: Density, seed: int) -> tuple[Floats, int, list[str]]:
        """Points of equal weight, their level, and warnings in words that many fits can share."""
        if self.method == "laplace":
            quick = approximate(density, seed, max(self.effective_draws, 100))
            return quick.points, quick.level, [_ROUGH] * bool(quick.warning)
        goal = Goal(seed, self.effective_draws)
        found = sample(density, goal, Runner(self.threads, quiet=True))
        return found.points.reshape(-1, density.size), found.level, list(found.warnings)

    def _place(self, density: Density, seed: int) -> _Found:
        points, level, texts = self._posterior(density, seed)
        # Days are compared by whole weeks, which their weekdays' pattern does not sway.
        size, span = density.model.times.size, 7 if density.counts[""].period == "day" else 1
        fitted, changed = density.values(points), Changed(density, {}, max(self.periods, span))
        curves = changed.model.curves(changed.rows(fitted, [seed, 5]), level)
        expected, spread = (
            np.tile(curves[key][:, size : size + self.periods], (-(-_COUNTS // len(points)), 1))
            for key in ("expected", "overdispersion")
        )
        counts = draw_counts(expected, spread, np.random.default_rng([seed, 4]))
        last, coming = np.split(curves["expected"][:, : size + span], [size], axis=1)
        numbers = curves["reproduction_number"][:, :size]
        noise = curves["overdispersion"][:, :size][:, density.known]
        simulated = draw_counts(density.reported(last), noise, np.random.default_rng([seed, 6]))
        texts += [_MISFIT] * any(about_misfit(density.observed, simulated))
        texts += (text for text in about_priors(density, points) if "edge of its prior" in text)
        return _Found(
            np.quantile(counts, QUANTILES, axis=0, method="inverted_cdf").T,
            np.quantile(numbers, BAND, axis=0, method="nearest").T,
            np.quantile(fitted[:, : len(density.priors)], BAND, axis=0).T,
            float((coming.mean(axis=1) > last[:, -span:].mean(axis=1)).mean()),
            texts,
        )


def _earlier(value: Any, days: int) -> Any:
    """With each schedule's times that are numbers so many days earlier."""

    def moved(time: Any) -> Any:
        return time if is_date(time) else time - days

    if not days:
        return value
    if isinstance(value, Steps | RateTable):
        times = list(map(moved, value.times))
        if isinstance(value, Steps) and value.times[0] == 0:  # it holds from the start in any case
            times[0] = min(times[0], 0)
        return type(value)(times, value.values)
    if isinstance(value, Seasonal):
        return replace(value, peak=moved(value.peak))
    if isinstance(value, Mapping | list | tuple | Vaccination):
        return names.rebuilt(value, {k: _earlier(v, days) for k, v in names.parts(value).items()})
    if callable(value) and not hasattr(value, "breaks"):
        return lambda t: value(t + days)
    return value


def forecast(
    cases: Any,
    *,
    disease: Disease,
    population: Any = None,
    estimate: Mapping[str, Any] | None = None,
    periods: int = 4,
    rounds: Any = None,
    season: str | None = None,
    target: str | None = None,
    method: str = "sampling",
    effective_draws: int = 400,
    seed: int | None = None,
    threads: int | None = None,
    **model: Any,
) -> pd.DataFrame:
    """Fit each place's counts as they were known in each round, and forecast the next `periods`.

    The arguments that are not listed are those of `fit`.

    Args:
        cases: A Series with dates; or a DataFrame whose columns are the places, or the days on
            which the counts were known and the places, as `read_cases` gives it with `by`.
        population: A mapping or a Series by place; for one place, a number will do.
        rounds: `"latest"` (the default), `"all"`, or a list of days.
        season: A month and day, such as `"09-01"`. Each fit starts on the latest such day before
            its round, from which the schedules' times count.
        target: What the column `target` holds. By default, what is observed.

    Returns:
        The 23 quantiles of each round, place and horizon, in the forecast hubs' columns.

    Warns:
        ScirsWarning: A place has no usable counts in a round, and is left out; or a fit is rough.
    """
    if "hold_out" in model:
        raise TypeError("forecast takes no hold_out: give rounds, and judge them with score")
    check_method(method)
    record, people = Record(cases), None
    if hasattr(population, "items"):
        people = dict(zip(record.spelt(population.keys()), dict(population).values(), strict=True))
        people = {k: v for k, v in people.items() if not (isinstance(v, Real) and np.isnan(v))}  # type: ignore[call-overload]
        if people.keys().isdisjoint(record.places):
            raise ValueError(f"population has none of the places, such as {record.places[0]!r}")
    else:
        model["population"] = population
    forecaster = Forecaster(
        {"disease": disease, **model},
        {} if estimate is None else estimate,
        method,
        whole("effective_draws", effective_draws, 1, MAX_EFFECTIVE_DRAWS),
        whole("periods", periods, 1, 1000),
        season,
        check_seed(seed),
        None if threads is None else whole("threads", threads, 1),
    )
    wanted = record.rounds(rounds)
    forecaster.check(wanted[-1], people).warn()
    found = [forecaster.forecast(known, people) for known in wanted]
    for text in round_warnings(found):
        warn(text)
    return hub_table(by_quantile(found), target or model.get("observe", "onsets"))
