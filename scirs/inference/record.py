"""Everything that a fit found, as the one Dataset that is drawn, reported and stored."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from scirs.inference.checks.counts import about_misfit, about_reporting
from scirs.inference.checks.posterior import about_estimates, about_peaks, about_priors
from scirs.inference.forecasts.projection import project
from scirs.inference.forecasts.scoring import (
    QUANTILES,
    bands,
    baseline_quantiles,
    weighted_interval_score,
)
from scirs.inference.observed.noise import draw_counts
from scirs.inference.posterior.chains import Goal
from scirs.inference.posterior.density import Density
from scirs.inference.posterior.diagnostics import bulk_ess, r_hat
from scirs.inference.posterior.names import value_at
from scirs.inference.posterior.priors import Prior
from scirs.inference.posterior.sampling import Sample
from scirs.inference.storage import problem_text
from scirs.model.datasets import each_series
from scirs.model.results import provenance
from scirs.model.waiting_time import Floats

TITLE = "Fit to case counts"
STATISTICS = ("mean", "sd", "median", "low", "high", "ess", "r_hat")
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
#: The draws behind the bands; and behind a held-out score, as behind `project`.
_BAND_DRAWS, PROJECTED_DRAWS = 400, 1000


def spaced(values: Floats, count: int) -> Floats:
    """`count` rows, spread evenly over all the chains. Rows repeat if there are too few."""
    return values[np.linspace(0, len(values), count, endpoint=False).astype(int)]


def record(density: Density, sample: Sample, goal: Goal) -> xr.Dataset:
    scores, names = sample.points.reshape(-1, density.size), list(density.priors)
    rows, shape = density.values(scores), sample.points.shape[:2]
    draws = rows[:, : len(names)].T.reshape(len(names), *shape)
    chosen = spaced(rows, PROJECTED_DRAWS if density.hold_out else _BAND_DRAWS)
    projection = project(density, chosen, density.hold_out, {}, sample.level, goal.seed)
    data = bands(projection).assign_coords(
        chain=np.arange(shape[0]),
        draw=np.arange(shape[1]),
        name=np.array(names, dtype=str).astype(object if names else str),
        statistic=np.array(STATISTICS, dtype=object),
    )
    data.update({name: (("chain", "draw"), each) for name, each in zip(names, draws, strict=True)})
    data.update(_latents(density, rows, shape))
    summary = [_statistics(each, sample.worth) for each in draws]
    data["summary"] = (("name", "statistic"), np.reshape(summary, (-1, len(STATISTICS))))
    curves = np.reshape([*map(_prior_curve, density.priors.values(), draws)], (-1, 2, 201))
    data["prior_value"], data["prior_density"] = ((("name", "point"), curves[:, k]) for k in (0, 1))
    if density.hold_out:
        data.update(_scores(density, data))
    if "R0" in names:
        basic = draws[names.index("R0")]
    else:
        basic = np.array([density.drawn(r).epidemic.reproduction_number for r in chosen], float)
    if np.isfinite(basic).all():
        data["basic_reproduction_number"] = ("quantile", np.quantile(basic, QUANTILES))
    warnings = [
        *sample.warnings,
        *about_peaks(density, rows),
        *about_estimates(density, rows),
        *_about_counts(density, projection, spaced(scores, len(chosen)), goal.seed),
        *about_priors(density, scores),
    ]
    kept = ("population", "observe", "period", "fitted_periods")
    data.attrs = provenance(
        TITLE,
        **{key: projection.attrs[key] for key in kept},
        origin=density.origin,
        seed=goal.seed,
        method=goal.method,
        effective_draws=goal.effective_draws,
        importance_ess=sample.worth,
        pareto_k=sample.pareto_k,
        cells_per_step=2**sample.level,
        likelihood_error=sample.error,
        warnings="\n".join(warnings),
        problem=problem_text(density),
        step_times=json.dumps(_step_times(density)),
    )
    return data


def _about_counts(density: Density, projection: xr.Dataset, z: Floats, seed: int) -> Iterator[str]:
    series = each_series(projection)
    complete = [series[k]["expected"].values[:, : c.values.size] for k, c in density.fitted.items()]
    expected, overdispersion = density.reported(np.hstack(complete)), density.overdispersions(z)
    simulated = draw_counts(expected, overdispersion, np.random.default_rng([seed, 6]))
    for name, part in density.parts.items():
        middle, census = (
            np.median(expected[:, part], axis=0),
            density.typical.countings[name].occupancy,
        )
        for text in (
            *about_reporting(density.fitted[name], middle, census),
            *about_misfit(density.observed[part], simulated[:, part]),
        ):
            yield f"in the series {name}, {text}" if name else text


def _latents(density: Density, rows: Floats, shape: tuple[int, ...]) -> xr.Dataset:
    """The factors of each drift and of the weekdays, and the scores that projections go on from."""
    found = xr.Dataset()
    for name, factors in density.model.factors(rows).items():
        if (times := density.model.latents[name].times) is None:
            axis, labels = (
                "weekday",
                np.array(WEEKDAYS if density.origin else range(1, 8), object).astype(str),
            )
        else:
            name, axis, labels = f"{name}.drift", f"{name}.time", times
        found[name] = xr.DataArray(
            factors.reshape(*shape, -1), {axis: labels}, ("chain", "draw", axis)
        )
    if found:
        scores = rows[:, len(density.priors) :].reshape(*shape, -1)
        found["latent_scores"] = (("chain", "draw", "latent"), scores)
    return found


def _statistics(draws: Floats, worth: float | None) -> list[float]:
    middle = np.quantile(draws, [0.5, 0.025, 0.975])
    mixing = [bulk_ess(draws), r_hat(draws)] if worth is None else [min(worth, draws.size), np.nan]
    return [draws.mean(), draws.std(ddof=1), *middle, *mixing]


def _prior_curve(prior: Prior, draws: Floats) -> tuple[Floats, Floats]:
    """The prior's density where the posterior is, and as far again around it."""
    low, high = np.quantile(draws, [0.002, 0.998])
    margin = 0.5 * (high - low)
    values = np.linspace(max(low - margin, prior.low), min(high + margin, prior.high), 201)
    return values, prior.frozen.pdf(values)


def _scores(density: Density, data: xr.Dataset) -> dict[str, Any]:
    scores = {
        key: xr.full_like(data["observed"], np.nan).drop_attrs() for key in ("wis", "baseline_wis")
    }
    for name, fitted in density.fitted.items():
        ends = density.counts[name].edges[fitted.values.size + 1 :]
        places = np.searchsorted(data["time"].values, ends - 1e-9 * fitted.step)
        held = {"time": places[places < data.sizes["time"]]}
        if name:
            held["series"] = np.array(list(density.fitted).index(name))
        if count := held["time"].size:
            part = data[["counts", "observed"]].isel(held).transpose("quantile", "time")
            forecasts = part["counts"].values, baseline_quantiles(fitted.values, count)
            for table, quantiles in zip(scores.values(), forecasts, strict=True):
                table[held] = weighted_interval_score(quantiles, part["observed"].values)
    return scores


def _step_times(density: Density) -> dict[str, float]:
    """When each estimated value of a schedule starts to hold, where that time is given."""
    times = {
        name: (*path[:-2], "times", path[-1])
        for name, path in density.paths.items()
        if path[-2:-1] == ("values",)
    }
    return {
        name: value_at(density.given, path)
        for name, path in times.items()
        if path not in density.paths.values()
    }
