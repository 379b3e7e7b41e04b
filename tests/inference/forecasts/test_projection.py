"""Projections: the model that a change gives, and what they warn of."""

import itertools
import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import event, given, settings
from hypothesis import strategies as st
from scipy import stats

import scirs
from scirs import (
    Disease,
    Drift,
    Exponential,
    Fixed,
    Forever,
    RateTable,
    ScirsWarning,
    Seasonal,
    Steps,
    Vaccination,
)
from scirs.inference.forecasts.changes import Changed
from scirs.inference.forecasts.projection import project
from scirs.inference.forecasts.scoring import QUANTILES, baseline_quantiles
from scirs.inference.posterior.density import Density
from scirs.model.datasets import each_series
from tests.inference.outbreaks import IN_BED, SCHOOL, SCHOOL_PRIORS, school_fit

DAYS = np.arange(0.5, 120)


def test_a_projection_is_the_solution_of_each_draw():
    lockdown = Steps([0, "1978-01-27"], [1, 0.3])
    projection = school_fit().project(7, draws=3, contact=lockdown)
    assert projection["counts"].shape == (3, 21)
    assert str(projection["date"].values[-1])[:10] == "1978-02-11"
    first = school_fit().posterior.isel(chain=0, draw=0)
    disease = Disease(Fixed(0), Exponential(float(first["illness.mean"])), Forever())
    model = {
        "beta": float(first["beta"]),
        "initial_infectious": 1 / 763,
        "contact": Steps([0, 5], [1, 0.3]),
    }
    run = scirs.integrate(disease, times=np.arange(1, 22) - 1e-9, **model)
    for name in (
        "susceptible",
        "infectious",
        "recovered",
        "cumulative_infections",
        "reproduction_number",
    ):
        assert projection[name][0].values == pytest.approx(run[name].values, abs=1e-3)
    assert projection["expected"].values == pytest.approx(
        763 * projection["infectious"].values, abs=0.05
    )


def test_projected_counts_have_the_noise_of_their_draw():
    projection = school_fit().project(0)
    expected = projection["expected"].values
    spread = float(school_fit().posterior["overdispersion"].mean())
    scaled = (projection["counts"].values - expected) ** 2 / (expected + spread * expected**2)
    assert scaled.mean() == pytest.approx(1, abs=5 * scaled.mean(axis=1).std() / 1000**0.5)


def test_a_change_keeps_the_estimates_that_it_leaves_alone():
    steps, priors = Steps([0, 5], [1, 0.5]), {"contact.values.1": stats.uniform()} | SCHOOL_PRIORS
    problem = Density(IN_BED, SCHOOL | {"contact": steps, "overdispersion": 0.1}, priors)
    deadly = Disease(Fixed(0), Exponential(2), Forever(), fatality=0.1)
    for changes, contact, mean, beta, replaced in [
        ({"contact": Steps([0, 5, 9], [1, 0.5, 0.8])}, 0.2, 4, 3, []),
        ({"contact": [Steps([0, 6], [1, 2]), steps]}, 0.4, 4, 3, []),
        ({"contact": [Steps([0, 6], [1, 0.5]), "fitted"]}, 0.1, 4, 3, []),
        ({"contact": Steps([0, 3], [1, 0.5])}, 0.2, 4, 3, []),
        ({"contact": Steps([0, 5], [1, 0.6])}, 0.6, 4, 3, ["contact.values.1"]),
        ({"contact": 1, "disease": deadly}, 1, 4, 3, ["contact.values.1"]),
        ({"disease": Disease(Fixed(0), Fixed(2), Forever())}, 0.2, 4, 3, []),
        ({"illness.mean": 2, "R0": 3}, 0.2, 2, 1.5, ["beta", "illness.mean"]),
    ]:
        changed = Changed(problem, changes)
        gone, case = changed.replaced, changed.drawn([0.2, 3.0, 4.0]).epidemic
        found = case.layers[0].contact(7.0), case.disease.illness.mean, case.contact_rate, gone
        assert found == (contact, mean, beta, replaced)


def problem_of(names, **model):
    known = SCHOOL | {"beta": 2, "overdispersion": 0.1} | model
    return Density(np.ones(56), known, dict.fromkeys(names, stats.uniform(0.1, 0.8)))


def contact_of(problem, contact):
    """Over DAYS, where the estimates are 0.11, 0.12 and so on."""
    row = (0.11 + 0.01 * np.arange(len(problem.paths))).tolist()
    return Changed(problem, {"contact": contact}).drawn(row).epidemic.layers[0].contact(DAYS)


TWICE = Steps([0, 20, 40], [1, 0.5, 0.5])
ONCE = Steps([0, 20], [1, 0.5])


@pytest.mark.parametrize(
    ("fitted", "changed", "meant"),
    [
        (TWICE, Steps([0, 10, 20, 40], [1, 1, 0.5, 0.5]), Steps([0, 20, 40], [1, 0.11, 0.12])),
        (TWICE, Steps([0, 20, 70], [1, 0.5, 0.8]), Steps([0, 20, 40, 70], [1, 0.11, 0.12, 0.8])),
        (TWICE, Steps([0, 13, 40], [1, 0.5, 0.5]), Steps([0, 13, 40], [1, 0.11, 0.12])),
        (ONCE, [Steps([0, 70], [1, 0.5]), ONCE], Steps([0, 20, 70], [1, 0.11, 0.055])),
        (
            ONCE,
            [Steps([0, 90], [1, 0.5]), Steps([0, 20, 70], [1, 0.5, 1])],
            Steps([0, 20, 70, 90], [1, 0.11, 1, 0.5]),
        ),
        (
            ONCE,
            Steps([0, 20, 30, 32], [1, 0.5, 1, 0.5]),
            Steps([0, 20, 30, 32], [1, 0.11, 1, 0.11]),
        ),
        (ONCE, Steps([0, 27], [1, 0.5]), Steps([0, 27], [1, 0.11])),
        (
            Steps([0, 20, 40], [1, 1, 1]),
            [Steps([0, 70], [1, 0.5]), Steps([0, 20, 40], [1, 1, 1])],
            Steps([0, 20, 40, 70], [1, 0.11, 0.12, 0.06]),
        ),
        (
            RateTable([0, 20], [1, 0.5]),
            RateTable([0, 10, 20, 60, 80], [1, 0.75, 0.5, 1, 1]),
            RateTable([0, 20, 60], [1, 0.11, 1]),
        ),
    ],
)
def test_an_estimate_belongs_to_its_time(fitted, changed, meant):
    problem = problem_of(
        [f"contact.values.{k}" for k in range(1, len(fitted.times))], contact=fitted
    )
    assert contact_of(problem, changed) == pytest.approx(meant(DAYS))


@pytest.mark.parametrize(
    ("fitted", "changed"),
    [
        (TWICE, Steps([0, 13, 33], [1, 0.5, 0.5])),
        (ONCE, Steps([0, 20, 70, 90], [1, 0.5, 1, 0.5])),
        (ONCE, [Steps([0, 25], [1, 0.5]), Steps([0, 15], [1, 0.5])]),
        (Steps([0, 20], [1, 1]), [Steps([0, 70], [1, 0.5]), Steps([0, 80], [1, 0.7])]),
    ],
)
def test_two_readings_are_refused(fitted, changed):
    with pytest.raises(ValueError, match=r'unclear .*contact.values.1.*"fitted"'):
        contact_of(problem_of(["contact.values.1"], contact=fitted), changed)


@st.composite
def steps(draw):
    times = draw(st.lists(st.integers(1, 9), min_size=1, max_size=3, unique=True))
    levels = st.sampled_from([1, 0.5, 0.5, 0.3])
    return Steps([0, *sorted(10 * t for t in times)], [1, *(draw(levels) for _ in times)])


@st.composite
def rewritten(draw, factors):
    """The same product, with steps split, factors shuffled and neutral ones added."""
    result = []
    for each in factors:
        if isinstance(each, Steps):
            times = sorted({*each.times, *draw(st.lists(st.integers(1, 20).map(lambda t: 5 * t)))})
            each = Steps(times, each(times))
        result.append(each)
    neutral = st.sampled_from([1, Steps([0, 15], [1, 1]), Seasonal(0), RateTable([0, 9], [1, 1])])
    return draw(st.permutations(result + draw(st.lists(neutral, max_size=2))))


@settings(max_examples=300, deadline=None, derandomize=True)
@given(st.data())
def test_equivalent_schedules_give_one_projection_or_a_refusal(data):
    fitted = [
        data.draw(steps()),
        *data.draw(st.lists(steps() | st.just(Seasonal(0.2)), max_size=1)),
    ]
    places = st.lists(st.integers(1, len(fitted[0].times) - 1), min_size=1, unique=True)
    problem = problem_of([f"contact.0.values.{k}" for k in data.draw(places)], contact=fitted)
    again = data.draw(rewritten(fitted))
    assert contact_of(problem, again) == pytest.approx(contact_of(problem, "fitted"))

    changed = data.draw(st.lists(st.sampled_from(fitted) | steps(), min_size=1, max_size=3))
    try:
        first = contact_of(problem, changed)
        second = contact_of(problem, data.draw(rewritten(changed)))
    except ValueError as refusal:
        assert "unclear" in str(refusal)
        event("refused")
    else:
        assert first == pytest.approx(second)


def test_fitted_stands_for_any_schedule():
    problem = problem_of(["contact", "vaccination.rate"], vaccination=Vaccination(0.01))
    half = Steps([0, 70], [1, 0.5])
    changes = {"contact": ["fitted", half], "vaccination": Vaccination([half, "fitted"])}
    epidemic = Changed(problem, changes).drawn([0.4, 0.2]).epidemic
    assert (epidemic.layers[0].contact(80.0), epidemic.groups[0].uptake(80.0)) == (0.2, 0.1)
    with pytest.raises(ValueError, match="only a projection"):
        scirs.integrate(SCHOOL["disease"], R0=2, horizon=9, contact="fitted")


def test_a_number_that_nobody_gave_marks_no_estimate():
    vaccination = Vaccination(0.01)
    problem = problem_of(["vaccination.efficacy", "contact.amplitude"], vaccination=vaccination)
    changes = {"vaccination": Vaccination(0.01, efficacy=1), "contact": Seasonal(0)}
    assert Changed(problem, changes).kept == []
    assert Changed(problem, {"vaccination": Vaccination(0.02)}).replaced == []
    copied = Changed(problem, {"vaccination": replace(vaccination, rate=0.02)})
    assert copied.replaced == [] and "stays estimated" in copied.warnings[0]
    typed = problem_of(["contact.amplitude"], contact=Seasonal(0))
    assert Changed(typed, {"contact": [ONCE, Seasonal(0)]}).replaced == []


def test_an_estimate_that_is_left_out_is_not_dropped_silently():
    problem = problem_of(["vaccination.efficacy"], vaccination=Vaccination(0.01, efficacy=0.6))
    (warning,) = Changed(problem, {"vaccination": Vaccination(0.02)}).warnings
    assert "the default, 1, takes the place of the estimate of vaccination.efficacy" in warning
    for meant in (
        {"vaccination": Vaccination(0.02, efficacy=0.6)},
        {"vaccination": Vaccination(0.02, efficacy=1)},
        {"vaccination": Vaccination(0.02), "vaccination.efficacy": 0.9},
        {"vaccination": Vaccination(0.02), "vaccination.efficacy": "fitted"},
    ):
        assert Changed(problem, meant).warnings == []


def test_a_stored_fit_knows_what_nobody_gave(tmp_path):
    model = SCHOOL | {"beta": 1.7, "overdispersion": 0.1, "effective_draws": 20, "seed": 1}
    with scirs.model.errors.recorded_warnings():
        fit = scirs.fit(IN_BED, estimate={"contact.amplitude": stats.uniform(0, 0.1)}, **model)
    fit.to_netcdf(tmp_path / "fit.nc")
    projection = scirs.load_fit(tmp_path / "fit.nc").project(1, draws=2, contact=Seasonal(0))
    assert json.loads(projection.attrs["replaced_estimates"]) == ["contact.amplitude"]


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"reporting": 0.1}, r"what-if that contradicts the counts.* [0-4] of the 14.*refit"),
        ({"vaccination": Vaccination(Steps([0, 20], [0, 50]))}, "reaches nearly everyone"),
        ({"contact": Steps([0, 1, 60], [1, 0.01, 2])}, "grows back from less than one person"),
    ],
)
def test_a_projection_warns(changes, said):
    with pytest.warns(ScirsWarning, match=said):
        school_fit().project(90, draws=20, **changes)


def test_doses_given_as_a_rate_are_named_as_the_cause_of_a_refusal():
    with pytest.raises(ValueError, match="reaches nearly everyone"):
        school_fit().project(90, draws=1, vaccination=Vaccination(Steps([0, 20], [0, 10_000])))


def projected(cases, given, estimate, periods, draws=4000, **changes):
    """From draws of the priors, as the projection does not ask where they come from."""
    density = Density(cases, given, estimate)
    rows = density.values(np.random.default_rng(0).standard_normal((draws, density.size)))
    return density, rows, project(density, rows, periods, changes, 1, 1)


SLOW = {"disease": Disease(Fixed(0), Exponential(5), Forever()), "population": 1e12, "R0": 1}
SLOW |= {"index_cases": 1000, "overdispersion": 0.01}


def test_a_drift_goes_on_by_its_law():
    drift = Drift(0.1, persistence=0.6)
    density, rows, future = projected(np.ones(14), SLOW | {"contact": drift}, {}, 21)
    x = np.log(future["reproduction_number"].sel(time=[14, 21, 28, 35]).values)
    assert x[:, 0] == pytest.approx(np.log(density.model.factors(rows)["contact"][:, 2]), abs=1e-5)
    fresh = (x[:, 1:] - 0.6 * x[:, :-1]).T / 0.1
    assert np.cov(fresh) == pytest.approx(np.eye(3), abs=4 * (2 / 4000) ** 0.5)


def test_scenarios_share_the_drifts_however_they_are_listed():
    slow, quick, half = Drift(0.02), Drift(0.1, persistence=0.3), Steps([0, 20], [1, 0.5])
    fit = np.ones(14), SLOW | {"contact": [slow, quick]}, {}, 14, 5
    base = projected(*fit)[2]["reproduction_number"]
    for contact in (["fitted", half], [quick, half, slow]):
        changed = projected(*fit, contact=contact)[2]
        ratio = (changed["reproduction_number"] / base).values
        assert ratio == pytest.approx(np.tile(half(base["time"].values - 0.5), (5, 1)), rel=1e-5)
        assert json.loads(changed.attrs["kept_estimates"]) == ["contact.drift", "contact.2.drift"]
    fit = np.full(56, 200), SLOW | {"contact": Drift(0.3)}, {}, 14
    density = Density(*fit[:3])
    grown = np.ones((4, density.size))
    counts = density.expected(grown, 1)[0][0].round()
    lost = project(Density(counts, *fit[1:3]), grown, 14, {"contact": half}, 1, 1)
    assert "To keep the fitted drift" in lost.attrs["warnings"]


def test_several_series_and_groups_are_projected_as_integrate_solves_them():
    city = scirs.Groups(
        {"young": 4e5, "old": 1e5}, contacts={"home": [[3, 1], [4, 2]], "school": [[5, 0], [0, 0]]}
    )
    disease = Disease(Fixed(0), Exponential(5), Forever(), fatality={"old": 0.1})
    given = {"disease": disease, "population": city, "R0": 2, "index_cases": 100}
    given["contact"] = {"school": Steps([0, 7], [1, 0.5])}
    days, weeks = (
        pd.date_range(end="2030-01-14", periods=n, freq=f) for n, f in ((14, "D"), (2, "7D"))
    )
    cases = {
        "ill": scirs.Observed(pd.Series(1, days), noise="poisson", group="young"),
        "died": scirs.Observed(pd.Series(1, weeks), noise="poisson", observe="deaths"),
    }
    priors = {"contact.school.values.1": stats.uniform(0.2, 0.1), "ill.reporting": stats.uniform()}
    half = Steps([0, 20], [1, 0.5])
    changes = {"contact": ["fitted", half], "ill.reporting": ["fitted", half]}
    _, rows, future = projected(cases, given, priors, 14, 1, **changes)
    contact = {"school": [Steps([0, 7], [1, rows[0, 0]]), half], "home": half}
    run = scirs.integrate(times=np.arange(29), **given | {"contact": contact})
    ill = np.diff(run["cumulative_onsets"].sel(group="young")) * 4e5 * rows[0, 1] * half(range(28))
    assert future["expected"].sel(series="ill")[0].values == pytest.approx(ill, rel=1e-3)
    died = each_series(future)["died"]
    assert died.attrs["fitted_periods"] == 2 and died.attrs["period"] == "week"
    deaths = np.diff(run["cumulative_deaths"].sel(group="old")[::7]) * 1e5
    assert died["expected"][0].values == pytest.approx(deaths, rel=1e-3)
    assert future["infectious"][0].values == pytest.approx(run["infectious"][1:].values, rel=1e-3)
    with pytest.raises(ValueError, match=r"ill\.reporting"):
        projected(cases, given, priors, 1, 1, reporting=0.5)


def test_the_baseline_walks_on_by_the_past_changes_and_their_negatives():
    history = np.array([50, 53, 61, np.nan, 40, 39, 12, np.nan])
    changes = [3, 8, 1, 27, -3, -8, -1, -27]
    for column, steps_ahead in enumerate((2, 3)):
        sums = [sum(each) for each in itertools.product(changes, repeat=steps_ahead)]
        low = np.quantile(sums, QUANTILES[:11], method="inverted_cdf")
        expected = np.maximum(12 + np.r_[low, 0, -low[::-1]], 0)
        assert baseline_quantiles(history, 2)[:, column] == pytest.approx(expected)


def test_held_out_counts_are_scored_beside_the_hubs_baseline():
    """After changes of 3 and 5, it is the last count ± 3 or ± 5, each with a chance of 1/4."""
    model = SCHOOL | {"overdispersion": 0.5, "effective_draws": 20, "seed": 1}
    with scirs.model.errors.recorded_warnings():
        fit = scirs.fit([2, 5, 10, 20], estimate={"beta": stats.norm(1.2, 1)}, hold_out=1, **model)
    away = np.abs(QUANTILES - 0.5)
    quantiles = 10 + np.sign(QUANTILES - 0.5) * np.where(away < 0.25, 3, 5)
    assert fit.score["baseline_wis"].item() == pytest.approx(
        2 * np.mean(QUANTILES * (20 - quantiles))
    )


@pytest.mark.parametrize(
    ("fitted", "name"),
    [(ONCE, "contact.values.1"), ({"home": ONCE}, "contact.home.values.1")],
)
def test_closing_one_layer_leaves_the_others_as_fitted(fitted, name):
    town = scirs.Groups({"a": 400, "b": 363}, {"home": np.ones((2, 2)), "school": np.eye(2)})
    problem = problem_of([name], population=town, contact=fitted)
    closure = Steps([0, 70], [1, 0])
    changed = Changed(problem, {"contact": {"school": ["fitted", closure]}})
    layers = changed.drawn([0.11]).epidemic.layers
    assert sorted(each.contact(80.0) for each in layers) == [0, 0.11] and not changed.warnings
    (warning,) = Changed(problem, {"contact": {"school": closure}}).warnings
    assert "contact leaves out home" in warning
    assert not Changed(problem, {"contact": {"school": closure, "home": 1}}).warnings


def test_imports_into_one_group_leave_the_others_as_fitted():
    town = scirs.Groups({"a": 400, "b": 363}, np.ones((2, 2)))
    problem = problem_of(["imports"], population=town)
    changed = Changed(problem, {"imports": {"a": ["fitted", 0.5]}})
    assert [each.imports(9.0) for each in changed.drawn([0.2]).epidemic.groups] == [0.1, 0.2]
    assert "leaves out b" in Changed(problem, {"imports": {"a": 0.0}}).warnings[0]
