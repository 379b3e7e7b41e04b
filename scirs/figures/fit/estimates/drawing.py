"""Draw a fit, and say what it found."""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from scirs.figures.fit import words
from scirs.figures.results import Lead, ScenarioResults
from scirs.figures.words import (
    WITH_INTERVAL,
    interval,
    likelihood,
    plural,
    quantity,
    rounded,
    with_interval,
)
from scirs.model.datasets import each_series
from scirs.plots.fit import MAX_NAMES, MAX_SERIES, draw_fit
from scirs.plots.style import letters

#: So many estimates are told in sentences. The table has them all.
_TOLD = 3


def draw(scenarios: list[ScenarioResults]) -> Figure:
    return draw_fit(scenarios[0].data["fit"])


def caption(scenarios: list[ScenarioResults]) -> str:
    fit = scenarios[0].data["fit"]
    series = min(fit.sizes.get("series", 1), MAX_SERIES)
    drifts = min(sum(str(name).endswith("reporting.drift") for name in fit), MAX_SERIES)
    parts = [
        f"The fit for {scenarios[0].title}. {letters(0, series - 1)} The counts"
        + f" of the first {series} series" * (fit.sizes.get("series", 1) > series)
        + ", the median of their expected values, and the bands that hold 90% of those and of the "
        "counts that the fit predicts.",
        "Open circles were held out of the fit." * ("wis" in fit),
        f"{letters(series)} How many others one new case infects at that time, with its 90% band: "
        "below 1 the outbreak shrinks.",
    ]
    if drifts:
        parts.append(
            f"{letters(series + 1, series + drifts)} The factor on the share that is counted."
        )
    if fit.sizes["name"] or "weekday" in fit.dims:
        cut = fit.sizes["name"] > MAX_NAMES
        which = f"The first {MAX_NAMES} estimates'" if cut else "Each estimate's"
        weekdays = ", and each weekday's factor with its 95% interval" * ("weekday" in fit.dims)
        parts.append(
            f"{letters(series + drifts + 1)} {which} posterior beside its prior{weekdays}."
        )
    if "pareto_k" in fit.attrs:
        parts.append(
            "The draws come from Laplace's approximation, with importance weights that are worth "
            f"{fit.attrs['importance_ess']:,.0f} draws (Pareto k {fit.attrs['pareto_k']:.2f})."
        )
    elif fit.sizes["name"]:
        ess, r_hat = fit["summary"].sel(statistic=["ess", "r_hat"]).values.T
        parts.append(
            f"{fit.sizes['chain']} chains gave at least {ess.min():,.0f} effective draws of each, "
            f"with an R-hat of at most {r_hat.max():.3f}."
        )
    parts.append(
        f"The largest error found in the log-likelihood was {fit.attrs['likelihood_error']:.1g}."
    )
    if reason := fit.attrs.get("no_oscillation"):
        parts.append(f"The chance of lasting waves is not given, as {reason}.")
    return " ".join(filter(None, parts))


def lead(scenarios: list[ScenarioResults]) -> Lead:
    scenario = scenarios[0]
    fit = scenario.data["fit"]
    names = fit["name"].values.tolist()
    values = fit["summary"].sel(statistic=["median", "low", "high"]).values.tolist()
    table, told = [["estimate", "name", "median", "95% interval"]], []
    for name, (middle, low, high) in zip(names, values, strict=True):
        what, unit = words.meaning(name, fit)
        table.append([what, name, quantity(middle, unit), interval(low, high, unit)])
        if not name.endswith("overdispersion"):
            told.append(f"{what} is {with_interval(middle, low, high, unit)}")
    if "R0" not in names and "basic_reproduction_number" in fit:
        middle, low, high = fit["basic_reproduction_number"].sel(quantile=WITH_INTERVAL).values
        if low < high * (1 - 1e-9):
            told.insert(0, f"{words.meaning('R0', fit)[0]} is {with_interval(middle, low, high)}")
    return Lead(
        f"What do the counts say about {scenario.title}?",
        [*map(words.sentence, [*told[:_TOLD], *_findings(fit)])],
        table if names else [],
        [f"{scenario.name}: {note}" for note in scenario.warnings("fit")],
    )


def _findings(fit: xr.Dataset) -> Iterator[str]:
    fitted = fit.attrs["fitted_periods"]
    now = fit["reproduction_number"].isel(time=fitted - 1).sel(quantile=WITH_INTERVAL).values
    if np.isfinite(now).all():
        course = (
            "shrinking" if now[2] < 1 else "growing" if now[1] > 1 else "near its turning point"
        )
        yield (
            f"at the end of the fit, {words.period_end(fitted - 1, fit)}, the reproduction number "
            f"is {with_interval(*now)}, so transmission is {course}"
        )
    for name, series in list(each_series(fit).items())[:MAX_SERIES]:
        yield from (f"for {name}, {text}" if name else text for text in _about_counts(series))
    if (chance := fit.attrs.get("oscillation_chance")) is not None:
        told = likelihood(chance)
        yield f"the chance that the disease keeps coming back in waves that never fade is {told}"


def _about_counts(fit: xr.Dataset) -> Iterator[str]:
    fitted = fit.attrs["fitted_periods"]
    counts = fit["observed"].values
    low, high = fit["counts"].sel(quantile=[0.05, 0.95]).values
    inside, known = (low <= counts) & (counts <= high), np.isfinite(counts)
    held, total = inside[:fitted].sum(), known[:fitted].sum()
    yield f"the fit's 90% band holds {held:,} of the {total:,} counts"
    if "wis" in fit and known[fitted:].any():
        ours, theirs = float(fit["wis"].mean()), float(fit["baseline_wis"].mean())
        verdict = "better" if ours < theirs else "no better"
        later = plural(counts.size - fitted, fit.attrs["period"])
        yield (
            f"over the {later} held out, the projection did "
            f"{verdict} than the forecast hubs' baseline (weighted interval score {rounded(ours)} "
            f"against {rounded(theirs)}), and its 90% band holds {inside[fitted:].sum()} of the "
            f"{known[fitted:].sum()} counts"
        )
