"""Fits with a drift, several series or groups, by both methods."""

import functools
import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import special, stats

import scirs
from scirs import Disease, Drift, Forever, Gamma, Observed, Outcome, RateTable
from scirs.inference.posterior import laplace, nuts, weights
from scirs.inference.posterior.density import Density
from scirs.inference.posterior.sampling import METHODS
from scirs.model.errors import recorded_warnings
from tests.inference.outbreaks import IN_BED, ISLAND, SCHOOL, TRISTAN, flu

DISEASE = Disease(Gamma(3, shape=2), Gamma(4, shape=2), Forever())
TOWN = {"disease": DISEASE, "population": 1e6, "index_cases": 200}
WARD = {"hospital": Outcome(0.05, delay=Gamma(5, shape=2))}
WEEK = np.array([1.4, 1.2, 1.1, 1, 1, 0.7, 0.6])
PRIORS = {"R0": stats.lognorm(0.3, scale=1.6), "contact.sd": stats.halfnorm(0, 0.3)}


@functools.cache
def truth():
    contact = RateTable(np.arange(0, 57, 7), [1, 1.1, 1.1, 0.9, 0.6, 0.5, 0.5, 0.6, 0.75])
    return scirs.integrate(R0=1.7, contact=contact, outcomes=WARD, times=range(57), **TOWN)


def counted(name, share=1.0, every=1):
    means = 1e6 * np.diff(truth()[f"cumulative_{name}"][::every]) * share
    counts = np.random.default_rng(3).negative_binomial(100, 100 / (100 + means))
    return pd.Series(counts, pd.date_range(end="2021-04-25", periods=means.size, freq=f"{every}D"))


@functools.cache
def drifting(method, threads=1):
    settings = {"estimate": PRIORS, "method": method, "seed": 1, "threads": threads}
    return scirs.fit(counted("onsets"), contact=Drift(0.1), **settings, **TOWN)


@pytest.mark.parametrize("method", ["sampling", "laplace"])
def test_the_reproduction_number_is_found(method):
    fit, true = drifting(method), truth()["reproduction_number"].values[1:]
    found = fit.reproduction_number
    assert list(found.columns) == ["median", "low", "high"] and found.index.name == "date"
    assert ((found["low"] < true) & (true < found["high"])).mean() > 0.8
    assert np.abs(found["median"] - true)[:45].mean() < 0.06
    assert list(fit.summary().index) == [*PRIORS, "overdispersion"] and not fit.warnings
    assert fit.posterior["contact.drift"].dims == ("chain", "draw", "contact.time")
    assert (fit.posterior["contact.drift"].sel({"contact.time": 0}) == 1).all()


def test_both_methods_give_one_posterior():
    """They share a map, but neither's result depends on it: one weighs, and the other rejects."""
    one, other = (drifting(method).summary() for method in ("sampling", "laplace"))
    assert (one["ess"] >= 400).all() and (one["r_hat"] < 1.01).all()
    error = one["sd"] * np.sqrt(1 / one["ess"] + 2 / other["ess"])
    assert ((one["mean"] - other["mean"]).abs() < 4 * error).all()
    assert (one["sd"] / other["sd"]).between(0.8, 1.25).all()


@pytest.mark.parametrize("method", ["sampling", "laplace"])
def test_a_drift_of_the_reporting_has_its_posterior_by_quadrature(method):
    """Two counts see three knots, of which the first is 1: a grid over the other two and the sd."""
    means = 1e6 * np.diff(truth()["cumulative_onsets"][:3]) * 0.5
    counts, prior = np.round(means * [1.3, 2.2]), stats.lognorm(0.5, scale=0.3)
    contact = RateTable([0, 7], [1, 1.1])
    with recorded_warnings():
        fit = scirs.fit(
            counts,
            R0=1.7,
            contact=contact,
            reporting=[0.5, Drift(0.1, step=1)],
            noise="poisson",
            estimate={"reporting.sd": prior},
            method=method,
            seed=2,
            **TOWN,
        )
    grid = np.linspace(-3, 3, 121)
    sd, first, second = np.meshgrid(prior.ppf(np.arange(0.005, 1, 0.01)), grid, grid, sparse=True)
    expected = means[0] * (1 + np.exp(first)) / 2, means[1] * (np.exp(first) + np.exp(second)) / 2
    logs = stats.norm(0, sd).logpdf(first) + stats.norm(first, sd).logpdf(second)
    chances = special.softmax(logs + sum(map(stats.poisson.logpmf, counts, expected)))
    last = np.log(fit.posterior["reporting.drift"].values[..., -1])
    for draws, values in ((fit.posterior["reporting.sd"].values, sd), (last, second)):
        assert abs(draws.mean() - (chances * values).sum()) < 4 * draws.std() / 300**0.5


def test_the_sampler_has_the_gradient_of_its_map():
    priors = PRIORS | {
        "R0": stats.uniform(1, 4),
        "contact.persistence": stats.beta(3, 2),
        "reporting.sd": stats.expon(0, 0.1),
    }
    given = TOWN | {"contact": Drift(0.1), "reporting": [0.9, Drift(0.1, step=20)]}
    density = Density(counted("onsets"), given, priors)
    normal = laplace.laplace(density, seed=1)
    shear = nuts.Valley(normal).shear
    points, gradient_at = lambda u: normal.points(u, shear)[0], lambda u: normal.gradient(u, shear)
    steps = 1e-6 * np.eye(density.size)

    def log_posterior(u):
        """With the volume from the map's own slopes."""
        slopes = (points(u + steps) - points(u - steps)) / 2e-6
        z = points(u[None])
        return density.log_posterior(z, normal.level)[0] + np.linalg.slogdet(slopes)[1]

    one, other = np.random.default_rng(0).normal(0, 0.7, (2, density.size))
    value, gradient = gradient_at(one)
    rise = log_posterior(one) - log_posterior(other)
    assert value - gradient_at(other)[0] == pytest.approx(rise, abs=1e-4)
    ahead, behind = ([gradient_at(u)[0] for u in one + side * steps] for side in (1, -1))
    assert gradient == pytest.approx(np.subtract(ahead, behind) / 2e-6, abs=1e-3)


def test_a_seed_gives_the_same_draws_whatever_the_threads():
    one = drifting("sampling").posterior
    xr.testing.assert_identical(one, drifting("sampling", threads=3).posterior)
    assert not np.array_equal(one["R0"][0], one["R0"][1])


def test_the_quick_method_says_where_it_is_rough():
    bounds = {"R0": (1, 49), "incubation.mean": (0, 10), "illness.mean": (0, 15)}
    bounds |= {"lasting_immunity": (0, 1), "immunity.mean": (0, 50), "reporting": (0, 1)}
    priors = {name: stats.uniform(*pair) for name, pair in bounds.items()}
    density = Density(TRISTAN, ISLAND | {"disease": flu(1, 1, 0, 1, 4)}, priors)
    found = laplace.approximate(density, seed=1, draws=500)
    assert "rough here" in found.warning and found.worth < 100
    assert drifting("laplace").posterior.attrs["importance_ess"] >= 400


@pytest.mark.parametrize("shape", [0.2, 0.9])
def test_the_tail_of_the_weights_has_its_shape(shape):
    drawn = stats.genpareto(shape).rvs(100_000, random_state=1)
    weighed = weights.weigh(np.log(drawn))
    assert weighed.pareto_k == pytest.approx(shape, abs=3 * (1 + shape) / 949**0.5)
    assert weighed.weights.max() < 2 / drawn.size**0.5
    assert bool(weighed.warning) == (shape > 0.7)


def test_steps_that_cannot_be_followed_are_told_of(monkeypatch):
    monkeypatch.setattr(nuts, "_TUNING", [(30, {"target_accept": 0.02, "maxdepth": 2})] * 2)
    with recorded_warnings() as told:
        scirs.fit(
            counted("onsets")[:20], contact=Drift(0.3), R0=2, effective_draws=9, seed=1, **TOWN
        )
    assert told[0].startswith("the sampler ")


def test_several_series_are_fitted_scored_drawn_and_stored(tmp_path):
    series = {
        "cases": Observed(counted("onsets", np.tile(WEEK, 8) * 0.3), weekdays=True, reporting=0.3),
        "ward": Observed(counted("hospital", 0.6, every=7), observe="hospital", noise="poisson"),
    }
    model = TOWN | {"contact": Drift(0.2), "outcomes": WARD, "method": "laplace", "hold_out": 7}
    priors = {"R0": PRIORS["R0"], "ward.reporting": stats.uniform()}
    with recorded_warnings():
        fit = scirs.fit(series, estimate=priors, seed=1, **model)
    share = fit.summary().loc["ward.reporting"]
    assert abs(share["mean"] - 0.6) < 4 * share["sd"]
    days = fit.posterior["cases.weekdays"].stack(each=("chain", "draw"))
    assert days["weekday"][0] == "Mon"
    assert (np.abs(days.mean("each") - WEEK) < 4 * days.std("each")).all()
    assert len(fit.score.loc["cases"]) == 7 and list(fit.score.loc["ward", "observed"]) == [
        series["ward"].cases.iloc[-1]
    ]
    fit.to_netcdf(tmp_path / "fit.nc")
    loaded = scirs.load_fit(tmp_path / "fit.nc")
    xr.testing.assert_identical(loaded.posterior, fit.posterior)
    xr.testing.assert_identical(loaded.project(9, draws=5), fit.project(9, draws=5))
    titles = [axes.get_title(loc="left") for axes in loaded.plot().axes]
    assert titles[:3] == ["(a) cases", "(b) ward", "(c) Reproduction number"]
    assert len(loaded.plot_projections(loaded.project(14, draws=20)).axes) == 3


def test_a_drift_alone_needs_no_estimate(tmp_path):
    model = TOWN | {"R0": 1.7, "contact": Drift(0.2), "overdispersion": 0.01}
    fit = scirs.fit(counted("onsets"), effective_draws=50, seed=1, **model)
    fit.to_netcdf(tmp_path / "fit.nc")
    loaded = scirs.load_fit(tmp_path / "fit.nc")
    assert loaded.summary().empty and "contact.drift: 9 factors" in repr(loaded)
    assert (
        loaded.reproduction_number.equals(fit.reproduction_number) and len(loaded.plot().axes) == 2
    )


def test_a_fit_with_groups_finds_their_difference_and_is_stored(tmp_path):
    def city(young):
        layers = {"home": [[3, 2], [1, 3]], "school": [[6, 0], [0, 0]]}
        sizes = {"0/19": 3e5, "old": 6e5}
        return scirs.Groups(sizes, layers, susceptibility={"0/19": young, "old": 1})

    model = {
        "disease": DISEASE,
        "index_cases": 200,
        "contact": {"school": scirs.Steps([0, 20], [1, 0])},
    }
    run = scirs.integrate(R0=2, population=city(0.5), times=range(41), **model)
    means = run["cumulative_onsets"].diff("time") * run["group_size"]
    series = {
        name: Observed(np.random.default_rng(1).poisson(each), group=name, noise="poisson")
        for name, each in zip(("0/19", "old"), means.values.T, strict=True)
    }
    priors = {"R0": stats.uniform(1, 3), "susceptibility.0/19": stats.uniform(0.1, 2)}
    fit = scirs.fit(
        series,
        population=city(1),
        estimate=priors,
        method="laplace",
        effective_draws=50,
        seed=1,
        **model,
    )
    summary = fit.summary()
    assert (np.abs(summary["mean"] - [2, 0.5]) < 4 * summary["sd"]).all()
    fit.to_netcdf(tmp_path / "fit.nc")
    again = scirs.load_fit(tmp_path / "fit.nc").project(3, draws=2)
    xr.testing.assert_identical(again, fit.project(3, draws=2))


def test_the_quick_method_tells_of_a_peak_that_it_leaves_out():
    model = SCHOOL | {"beta": 1.7, "contact": scirs.Seasonal(0.5, 8, 2), "method": "laplace"}
    with recorded_warnings() as told:
        scirs.fit(IN_BED, estimate={"contact.peak": stats.uniform(0, 16)}, seed=1, **model)
    assert any("second peak, with contact.peak near" in each for each in told)


def test_the_noise_alone_can_be_estimated():
    with recorded_warnings():
        fits = [scirs.fit(IN_BED, beta=1.7, method=m, seed=1, **SCHOOL) for m in METHODS]
    one, other = (fit.summary().loc["overdispersion"] for fit in fits)
    assert abs(one["mean"] - other["mean"]) < 4 * one["sd"] * (2 / 400) ** 0.5


def test_an_unknown_method_is_refused():
    with pytest.raises(ValueError, match="'sampling' or 'laplace', not 'nuts'"):
        scirs.fit([1, 2], contact=Drift(0.1), R0=2, method="nuts", **TOWN)


def test_the_sampler_loads_without_arviz_which_needs_a_home_to_write_in():
    code = (
        "import sys; from scirs.inference.posterior.nuts import _nutpie; _nutpie();"
        "assert 'arviz' not in sys.modules and 'matplotlib.pyplot' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True, env=os.environ)


@pytest.mark.parametrize(("rise", "warns"), [(1.1, False), (2.0, True)])
def test_a_reporting_that_drifts_above_one_is_told_of(rise, warns):
    run = scirs.integrate(**TOWN, R0=1.4, times=np.arange(43))
    onsets = 1e6 * np.diff(run["cumulative_onsets"])
    counts = np.round(onsets * np.linspace(0.7, 0.7 * rise, 42))
    options = {"reporting": [0.7, Drift(0.2)], "noise": "poisson", "method": "laplace"}
    with recorded_warnings() as told:
        scirs.fit(counts, **TOWN, R0=1.4, seed=1, **options)
    assert any("at the estimates, the reporting of cases reaches" in k for k in told) == warns
