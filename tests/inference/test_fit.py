"""Posteriors against published and exact ones, and what a fit says and stores."""

import json
import signal
import threading

import numpy as np
import pytest
import xarray as xr
from scipy import stats

import scirs
from benchmarks.fit_coverage import trial
from scirs import Disease, Fixed, Forever, Gamma, ScirsWarning, Seasonal, Steps
from scirs.inference.posterior import ensemble, resolution, sampling, search, warmup
from scirs.inference.posterior.density import Density
from scirs.model.errors import recorded_warnings
from tests.inference.outbreaks import (
    IN_BED,
    ISLAND,
    SCHOOL,
    TRISTAN,
    flu,
    school_fit,
)

QUICK = SCHOOL | {"overdispersion": 0.1, "estimate": {"beta": stats.norm(2, 1)}, "seed": 3}
QUICK |= {"effective_draws": 100}


def test_the_school_has_its_reference_posterior():
    summary = school_fit().summary()
    assert list(summary.columns) == ["mean", "sd", "median", "low", "high", "ess", "r_hat"]
    assert (summary["ess"] >= 400).all() and (summary["r_hat"] < 1.01).all()
    reference = np.array([(1.734, 0.054), (1.881, 0.162), (0.137, 0.075)])
    assert (
        np.abs(summary["mean"] - reference[:, 0]) < 4 * summary["sd"] / summary["ess"] ** 0.5
    ).all()
    assert summary["sd"].to_numpy() == pytest.approx(reference[:, 1], rel=0.15)
    assert school_fit().posterior["beta"].dims == ("chain", "draw")
    assert school_fit().score is None


def test_tristan_has_the_posterior_of_fitR():
    bounds = {"R0": (1, 49), "incubation.mean": (0, 10), "illness.mean": (0, 15)}
    bounds |= {"lasting_immunity": (0, 1), "immunity.mean": (0, 50), "reporting": (0, 1)}
    priors = {name: stats.uniform(*pair) for name, pair in bounds.items()}
    summary = scirs.fit(
        TRISTAN, disease=flu(1, 1, 0, 1, 4), estimate=priors, seed=1, **ISLAND
    ).summary()
    # A median's error is 1.25·sd/√ESS, and fitR's chains are taken to be worth 400 draws.
    error = 1.25 * summary["sd"] * np.sqrt(1 / summary["ess"] + 1 / 400)
    assert (np.abs(summary["median"] - [8.04, 1.34, 3.96, 0.534, 11.0, 0.709]) < 3 * error).all()


def test_a_conjugate_posterior_is_met_though_the_model_refuses_part_of_the_prior():
    """Poisson counts give a Gamma posterior for the reporting, and a negative rate is refused."""
    model = SCHOOL | {"beta": 1.7, "noise": "poisson"}
    run = scirs.integrate(
        SCHOOL["disease"], beta=1.7, initial_infectious=1 / 763, times=range(1, 15)
    )
    expected = 763 * run["infectious"].values
    counts = np.random.default_rng(2).poisson(0.01 * expected)
    priors = {"reporting": stats.gamma(2, scale=0.01), "turnover": stats.norm(0, 1e-9)}
    fit = scirs.fit(counts, estimate=priors, seed=2, **model)
    exact = [
        stats.gamma(2 + counts.sum(), scale=1 / (100 + expected.sum())),
        stats.halfnorm(0, 1e-9),
    ]
    for name, distribution in zip(priors, exact, strict=True):
        gap = stats.kstest(fit.posterior[name].values.ravel(), distribution.cdf).statistic
        assert gap < 1.95 / fit.summary()["ess"][name] ** 0.5


def test_both_peaks_of_a_posterior_get_their_share():
    """Seasons that peak one period apart are the same, so only the prior tells them apart."""
    model = SCHOOL | {"beta": 1.7, "noise": "poisson", "contact": Seasonal(0.5, 8, 2)}
    run = scirs.integrate(
        SCHOOL["disease"],
        beta=1.7,
        initial_infectious=1 / 763,
        times=range(1, 15),
        contact=model["contact"],
    )
    prior = stats.norm(5, 4)
    counts = np.round(763 * run["infectious"].values)
    with pytest.warns(ScirsWarning, match="contact.peak has separate peaks, near"):
        fit = scirs.fit(counts, estimate={"contact.peak": prior}, seed=1, **model)
    masses = prior.pdf([-6, 2, 10, 18])
    late = float((fit.posterior["contact.peak"] > 6).mean())
    assert late == pytest.approx(
        masses[2:].sum() / masses.sum(), abs=2 / fit.summary()["ess"].min() ** 0.5
    )


def test_intervals_hold_the_truth_of_synthetic_outbreaks():
    trials = [trial(number, "steady", "sampling", effective_draws=100) for number in range(4)]
    ranks = np.array([[*each.ranks.values()] for each in trials])
    assert (np.abs(ranks - 0.5) < 0.45).sum() >= stats.binom.ppf(0.001, ranks.size, 0.9)
    assert not [w for each in trials for w in each.warnings if "gave up" in w or "differs" in w]


def test_a_seed_gives_the_same_draws_whatever_the_threads():
    one, four = (scirs.fit(IN_BED, threads=threads, **QUICK).posterior for threads in (1, 4))
    xr.testing.assert_identical(one, four)
    assert not np.array_equal(one["beta"][0], one["beta"][1])


def test_ctrl_c_stops_every_thread(monkeypatch):
    calls, tick = [], sampling.Runner.sampling

    def interrupt_soon(runner, note=""):
        tick(runner, note)
        main = threading.main_thread().ident
        calls.append(threading.Timer(0.2, signal.pthread_kill, [main, signal.SIGINT]))
        calls[-1].start()

    monkeypatch.setattr(sampling.Runner, "sampling", interrupt_soon)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        scirs.fit(IN_BED, threads=2, **QUICK | {"effective_draws": 100_000})
    signal.signal(signal.SIGINT, before)
    assert len(calls) == 1
    assert not [each for each in threading.enumerate() if "ThreadPool" in each.name]


def test_a_sampler_that_gives_up_says_so(monkeypatch):
    monkeypatch.setattr(ensemble.Ensemble, "most_steps", 40)
    monkeypatch.setattr(sampling, "_MOST_RESTARTS", 1)
    with pytest.warns(ScirsWarning, match="gave up: beta has .* of 9000"):
        scirs.fit(IN_BED, **QUICK | {"effective_draws": 9000})


def test_a_coarse_grid_is_refined_or_told_of(monkeypatch):
    model = {
        "disease": Disease(Fixed(0.3), Fixed(2.6), Fixed(7.3)),
        "population": 1e5,
        "index_cases": 300,
    }
    run = scirs.integrate(R0=3, times=range(13), **model)
    counts = np.random.default_rng(1).poisson(1e5 * np.diff(run["cumulative_onsets"]))
    model |= {
        "estimate": {"R0": stats.uniform(2, 2)},
        "noise": "poisson",
        "effective_draws": 50,
        "seed": 1,
    }
    for module in (search, warmup):
        monkeypatch.setattr(module, "enough_level", lambda *_: 0)
    refined = scirs.fit(counts, **model).posterior.attrs
    assert refined["cells_per_step"] > 1 and refined["likelihood_error"] < 0.02
    monkeypatch.setattr(resolution, "top_level", lambda problem: 0)
    with pytest.warns(ScirsWarning, match="log-likelihood differs"):
        scirs.fit(counts, **model)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            {"estimate": {"beta": stats.uniform(1, 0.6)}},
            "beta piles up at the upper edge of its prior, 1.6",
        ),
        ({"estimate": {"beta": stats.norm(2.5, 0.1)}}, "far lower edge"),
        (
            {"estimate": {"imports": stats.uniform(0, 1e-9)}, "beta": 1.7},
            "say little about imports",
        ),
        ({"noise": "poisson", "overdispersion": None}, "outside the fit's 90% band"),
    ],
)
def test_warnings_are_told_and_kept(change, message):
    with recorded_warnings() as warned:
        fit = scirs.fit(IN_BED, **QUICK | change)
    assert message in " ".join(warned) and fit.warnings == warned


def test_held_out_counts_are_unseen_and_scored():
    fit = scirs.fit(IN_BED, hold_out=3, **QUICK)
    xr.testing.assert_equal(fit.posterior, scirs.fit(IN_BED[:-3], **QUICK).posterior)
    assert list(fit.score.index) == list(IN_BED.index[-3:])
    draws, seen = fit.project(3)["counts"].values[:, -1], IN_BED.iloc[-1]
    total = abs(seen - np.median(draws)) / 2  # the score as a sum over intervals
    for alpha in (0.02, 0.05, *np.arange(1, 10) / 10):
        low, high = np.quantile(draws, [alpha / 2, 1 - alpha / 2])
        total += alpha / 2 * (high - low) + max(low - seen, 0) + max(seen - high, 0)
    assert fit.score["wis"].iloc[-1] == pytest.approx(total / 11.5)


def test_the_chance_of_waves_is_the_share_beyond_the_hopf_point():
    model = {
        "disease": Disease(Fixed(0.5), Fixed(1), Fixed(8.5)),
        "population": 300,
        "index_cases": 3,
    }
    run = scirs.integrate(R0=1.63, times=range(11), **model)
    counts = np.round(300 * np.diff(run["cumulative_onsets"]))
    fit = scirs.fit(
        counts,
        estimate={"R0": stats.uniform(0.5, 3)},
        noise="poisson",
        effective_draws=50,
        seed=1,
        **model,
    )
    chance, beyond = (
        fit.oscillation_chance(draws=50),
        float((fit.posterior["R0"] > 1.6272023).mean()),
    )
    assert 0.2 < beyond < 0.8 and chance == pytest.approx(beyond, abs=0.2)
    with pytest.raises(ValueError, match="burns out"):
        school_fit().oscillation_chance()


def test_a_fit_loads_back_whole(tmp_path):
    model = QUICK | {"contact": [Steps([0, "1978-02-01"], [1, 0.9]), Seasonal(0.01)], "hold_out": 2}
    model["disease"] = Disease(stats.uniform(0, 0.01), Gamma(2, 1), Forever(), fatality=0.01)
    model["vaccination"] = scirs.Vaccination(1e-3, protection=scirs.Empirical([3, 4]))
    fit = scirs.fit(IN_BED, **model)
    fit.to_netcdf(tmp_path / "fit.nc")
    loaded = scirs.load_fit(tmp_path / "fit.nc")
    xr.testing.assert_identical(loaded.posterior, fit.posterior)
    xr.testing.assert_identical(loaded.project(4, draws=5), fit.project(4, draws=5))
    assert loaded.summary().equals(fit.summary()) and repr(loaded) == repr(fit)
    assert np.array_equal(loaded.score, fit.score)
    assert len(loaded.plot().axes) >= 3 and loaded.plot_pairs().axes
    assert json.loads(loaded.project(1, draws=1, R0=3.3).attrs["replaced_estimates"]) == ["beta"]


def test_a_function_must_be_given_again_after_loading(tmp_path):
    fit = scirs.fit(IN_BED, contact=np.ones_like, **QUICK)
    with pytest.warns(ScirsWarning, match="cannot hold"):
        fit.to_netcdf(tmp_path / "fit.nc")
    with pytest.raises(ValueError, match=r"load_fit\(path, contact="):
        scirs.load_fit(tmp_path / "fit.nc").project(1)
    again = scirs.load_fit(tmp_path / "fit.nc", contact=np.ones_like)
    xr.testing.assert_identical(again.project(1, draws=2), fit.project(1, draws=2))


def test_another_file_is_no_fit(tmp_path):
    xr.Dataset().to_netcdf(tmp_path / "other.nc")
    (tmp_path / "text.nc").write_text("cases")
    for name in ("other.nc", "text.nc"):
        with pytest.raises(ValueError, match=name):
            scirs.load_fit(tmp_path / name)


def test_every_number_has_a_name():
    values = {"R0": 2, "initial_infectious": 0.01, "reporting": 0.5, "lasting_immunity": 0.3}
    values |= {"incubation.mean": 1.5, "illness.mean": 4, "contact.0.values.1": 0.4}
    values |= {"contact.amplitude": 0.2, "vaccination.rate": 0.01, "delay.scale": 3}
    given = {"disease": Disease(Fixed(1), Gamma(2, 3), Forever()), "beta": 9, "index_cases": 1}
    given |= {
        "contact": [Steps([0, 5], [1, 1]), Seasonal(0)],
        "delay": stats.fisk(3),
        "population": 100,
    }
    problem = Density([1, 2], given, dict.fromkeys(values, stats.uniform(0.1, 0.5)))
    case, countings = problem.drawn([*values.values(), 0.7])
    group, counting = case.groups[0], countings[""]
    assert case.disease == Disease(Fixed(1.5), Gamma(4, 3), Forever(), lasting_immunity=0.3)
    assert case.contact == (Steps([0, 5], [1, 0.4]), Seasonal(0.2))
    assert case.contact_rate == 0.5
    assert (group.initial_infectious, counting.overdispersion) == (0.01, 0.7)
    assert (group.uptake.constant, counting.delay.frozen.median()) == (0.01, 3)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"estimate": {"r0": stats.uniform()}}, "did you mean 'R0'"),
        ({"estimate": {"illness.shape": stats.uniform()}}, "illness has illness.mean"),
        ({"estimate": {"beta": (1, 3)}}, "frozen continuous"),
        ({"estimate": {"beta": stats.poisson(2)}}, "frozen continuous"),
        ({"estimate": {"beta": stats.uniform(3, -1)}}, "refuses"),
        ({"estimate": {"beta": stats.uniform(-3, 1)}}, "beta must be at least 0"),
        ({"estimate": dict.fromkeys(["beta", "R0"], stats.uniform())}, "not both"),
        ({"estimate": {}, "beta": 2}, "must name 1 to"),
        ({"index_cases": None}, "nobody is infectious"),
        ({"hold_out": 14}, "at most 13"),
        ({"observe": "onsets", "delay": Fixed(2)}, "impossible .* 1978-01-22, which has 3"),
        ({"contact": lambda t: 5 - t}, "contact must be finite and not negative"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises((ValueError, TypeError), match=message):
        scirs.fit(IN_BED, **QUICK | change)
