"""The likelihood, against published values, closed forms and `integrate`."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import scirs
from scirs import (
    Confinement,
    Disease,
    Empirical,
    Exponential,
    Fixed,
    Forever,
    Gamma,
    LogNormal,
    MittagLeffler,
    RateTable,
    Seasonal,
    Steps,
    Vaccination,
    Weibull,
    log_likelihood,
)
from scirs.inference.count_model import CountModel
from scirs.inference.counted_epidemic import CountedEpidemic, separated
from scirs.inference.observed.noise import log_probabilities, terms
from scirs.inference.reference import reference_expected
from scirs.model.errors import recorded_warnings
from tests.inference.outbreaks import IN_BED, ISLAND, SCHOOL, TRISTAN, flu

PLAIN = {"disease": flu(2, 3, 0.3, 15, 4), "R0": 2.5, "population": 1e4, "index_cases": 10}
PLAIN |= {"noise": "poisson"}


NO_NAMES = np.empty((1, 0))


def model_of(cases, **given):
    counts, given = separated(cases, given)
    return CountModel(CountedEpidemic.of(given), {}, counts)


def on_grid(model, level, **options):
    return model.expected(NO_NAMES, level, extra=0, **options)[0][0]


def by_integrate(model):
    with recorded_warnings():  # of waves from less than one person
        return reference_expected(model.drawn([]), model.counts)


@pytest.mark.parametrize(
    ("R0", "stays", "reporting", "value"),
    [
        (15.2815, (1.13955, 9.59679, 0.536228, 7.6265, 1), 0.692004, -138.36362),
        (5.86108, (1.14385, 2.86121, 0.507728, 10.7078, 4), 0.673382, -126.91567),
    ],
)
def test_tristan_has_the_likelihoods_of_fitR(R0, stays, reporting, value):
    ours = log_likelihood(TRISTAN, disease=flu(*stays), R0=R0, reporting=reporting, **ISLAND)
    assert ours == pytest.approx(value, abs=1e-4)


def test_the_school_has_its_reference_likelihood():
    ours = log_likelihood(IN_BED, beta=1.7, overdispersion=0.1, **SCHOOL)
    assert ours == pytest.approx(-61.62559, abs=1e-4)


@pytest.mark.parametrize("overdispersion", [0, 1e-12, 1e-3, 0.3, 50])
def test_the_noise_has_scipys_probabilities(overdispersion):
    counts, expected = np.array([0.0, 0, 3, 40, 12345]), np.array([0, 2.5, 1e-9, 55, 12000])
    exact = stats.poisson.logpmf(counts, expected)
    if overdispersion > 1e-6:
        exact = stats.nbinom.logpmf(counts, 1 / overdispersion, 1 / (1 + overdispersion * expected))
    assert log_probabilities(counts, expected, overdispersion) == pytest.approx(exact, abs=1e-3)


@pytest.mark.parametrize("overdispersion", [1e-9, 1e-4, 0.06, 0.07, 4])
def test_the_noise_has_the_slopes_of_its_probabilities(overdispersion):
    counts, expected = np.array([0.0, 1, 3, 40, 1234]), np.array([2.5, 0.1, 4, 55, 1200])
    _, by_mean, by_spread = terms(counts, expected, np.full(5, float(overdispersion)), 3)
    up, down = (log_probabilities(counts, expected + h, overdispersion) for h in (1e-5, -1e-5))
    assert by_mean == pytest.approx((up - down) / 2e-5, abs=1e-6)
    step = overdispersion * (1e-4 if overdispersion > 1e-6 else 0.9)
    up, down = (log_probabilities(counts, expected, overdispersion + h) for h in (step, -step))
    assert by_spread == pytest.approx((up - down) / (2 * step), rel=1e-4, abs=1e-4)


def stays(low, high):
    mean = st.floats(low, high)
    days = st.integers(math.ceil(low), int(high))
    mean |= days
    return st.one_of(
        st.builds(Exponential, mean),
        st.builds(Fixed, mean),
        st.builds(Fixed, days),
        st.builds(Gamma, mean, st.sampled_from([0.6, 2.5, 400])),
        st.builds(LogNormal, mean, st.floats(0.05, 3)),
        st.builds(Weibull, mean, st.floats(0.8, 5)),
        st.builds(Empirical, st.lists(mean, min_size=2, max_size=3)),
    )


MODELS = st.fixed_dictionaries(
    {
        "disease": st.builds(
            Disease,
            stays(0.3, 4) | st.just(Fixed(0)),
            stays(1.5, 6),
            stays(5, 30) | st.just(Forever()),
            lasting_immunity=st.sampled_from([0, 0.3]),
            fatality=st.just(0.05),
            time_to_death=st.none()
            | stays(3, 30)
            | st.sampled_from([Fixed(4), Empirical([0, 3, 30])]),
        ),
        "R0": st.floats(1.5, 5),
        "observe": st.sampled_from(["onsets", "infections", "deaths", "infectious"]),
        "delay": st.none() | stays(0.5, 5),
        "confinement": st.sampled_from(
            [None, Confinement(0.4), Confinement(0.3, share_of_illness=1)]
        ),
        "contact": st.sampled_from(
            [1, Steps([0, 7.3], [1, 0.5]), [Seasonal(0.3, 20), RateTable([3, 9.5], [1, 0.6])]]
        ),
        "imports": st.sampled_from([0, 1e-4]),
        "carriers": st.sampled_from([0, 1e-3]),
        "initial_recovered": st.sampled_from([0, 0.05]),
        "vaccination": st.none()
        | st.builds(
            Vaccination,
            st.just(Steps([0, 4.6], [0.005, 0.03])),
            at_birth=st.just(0.4),
            efficacy=st.just(0.8),
            protection=stays(3, 20),
        ),
        "turnover": st.sampled_from([0, 0.02]),
        "history": st.sampled_from([None, "endemic"]),
    }
)


@settings(max_examples=60)
@given(MODELS)
@pytest.mark.filterwarnings("ignore::scirs.model.errors.InputWarning")
def test_the_grid_agrees_with_integrate_on_any_model(model):
    model |= {"turnover": 0.02} if model["history"] else {}
    model |= {"delay": None} if model["observe"] == "infectious" else {}
    case = model_of(np.zeros(25), population=1e4, index_cases=20, noise="poisson", **model)
    curves, exact = case.curves(NO_NAMES, 6), by_integrate(case)
    assert curves["expected"][0] == pytest.approx(exact, abs=2e-4 * exact.max() + 1e-6)
    run = scirs.integrate(**case.drawn([]).epidemic.arguments(), times=case.times)
    for name in curves.keys() & run.keys() - {"incidence", "reproduction_number"}:
        assert curves[name][0] == pytest.approx(run[name].values, abs=2e-5), name


@pytest.mark.parametrize(
    ("clock", "delay", "dead"),
    [
        (Fixed(4), None, {4: 10}),
        (Fixed(1), Fixed(4), {5: 10}),
        (Fixed(0), None, {1: 10}),
        (Empirical([0, 3]), Fixed(2), {2: 5, 5: 5}),
        (Fixed(6), None, {}),  # the illness wins a tie
    ],
)
def test_the_initial_cases_die_in_the_period_that_ends_on_their_day(clock, delay, dead):
    disease = Disease(Fixed(30), Fixed(6), Forever(), time_to_death=clock)
    given = PLAIN | {"disease": disease, "observe": "deaths", "delay": delay}
    counts = [dead.get(day, 0) for day in range(1, 9)]
    exact = stats.poisson.logpmf(counts, counts).sum()
    assert log_likelihood(counts, **given) == pytest.approx(exact, abs=1e-6)
    assert by_integrate(model_of(counts, **given)) == pytest.approx(counts, abs=1e-6)


@pytest.mark.parametrize(
    "change",
    [
        {
            "disease": Disease(Gamma(1, 0.3), MittagLeffler(0.7, 2), MittagLeffler(0.5, 9)),
            "R0": None,
            "beta": 1,
        },
        {"disease": Disease(stats.uniform(0.2, 1), stats.fisk(3, scale=3), stats.poisson(9))},
        {"disease": Disease(Fixed(0), Forever(), Forever()), "R0": None, "beta": 0.3},
        {
            "disease": Disease(Fixed(1), Fixed(3), Fixed(7), time_to_death=Fixed(3)),
            "observe": "infections",
        },
        {"contact": lambda t: 1.0 if t < 12.4 else 0.4},
        {"contact": lambda t: np.where(t < 12.02, 1, 0.2), "population": 1e7, "index_cases": 1e4},
        {"imports": [0.5, lambda t: 0.1 * (np.abs(t - 3.3) < 0.02)]},
        {"population": 6e7, "index_cases": 1000, "delay": Gamma(6, 3)},
    ],
)
def test_the_likelihood_agrees_with_integrate(change):
    expected = by_integrate(model_of(np.zeros(40), **PLAIN | change))
    counts = np.random.default_rng(1).poisson(expected)
    exact = stats.poisson.logpmf(counts, expected).sum()
    assert log_likelihood(counts, **PLAIN | change) == pytest.approx(exact, abs=0.02)


@pytest.mark.parametrize(
    "stays", [(0.1, 0.5, 0.1, 10, 4), (9, 14, 0.9, 0.3, 1), (0.05, 0.3, 0, 45, 4)]
)
def test_it_holds_far_from_the_posterior(stays):
    model = ISLAND | {"disease": flu(*stays), "R0": 40, "imports": 1e-5}
    exact = np.nansum(stats.poisson.logpmf(TRISTAN, by_integrate(model_of(TRISTAN, **model))))
    assert exact < -250  # the best is near −125
    assert log_likelihood(TRISTAN, **model) == pytest.approx(exact, abs=0.02)


def test_an_outbreak_too_fast_for_any_grid_is_left_to_integrate():
    """All are infected at once, so the onsets are those of one cohort."""
    model = PLAIN | {"disease": Disease(Exponential(2), Exponential(3), Forever()), "R0": 3e8}
    counts = np.arange(8)
    exact = stats.poisson.logpmf(counts, -9.99 * np.diff(np.exp(-np.arange(9) / 2))).sum()
    assert log_likelihood(counts, reporting=1e-3, **model) == pytest.approx(exact, abs=0.02)


def test_it_keeps_its_digits_long_after_the_outbreak():
    """Without transmission the initial cases only fade, here to 10⁻¹³⁰."""
    disease = Disease(Fixed(0), Exponential(2), Forever(), fatality=1)
    model = PLAIN | {"disease": disease, "R0": 0, "observe": "deaths", "delay": Exponential(1)}
    left = 10 * (2 * np.exp(-np.arange(601) / 2) - np.exp(-np.arange(601.0)))
    exact = stats.poisson.logpmf(1, -np.diff(left)).sum()
    assert log_likelihood(np.ones(600), **model) == pytest.approx(exact, abs=0.02)


def test_the_error_falls_as_a_high_power_of_the_cell():
    case = model_of(np.zeros(30), **PLAIN | {"R0": 8})
    coarse, fine, exact = (on_grid(case, level) for level in (0, 1, 4))
    assert np.abs(fine - exact).max() < np.abs(coarse - exact).max() / 30


@pytest.mark.parametrize("immunity", [Fixed(600.5), LogNormal(150, 200), Gamma(300, 30)])
def test_the_fft_sums_what_the_direct_sum_does(immunity):
    disease = Disease(Gamma(2, 2), LogNormal(5, 4), immunity)
    case = model_of(np.zeros(1111), **PLAIN | {"disease": disease, "imports": 1e-7})
    assert on_grid(case, 0) == pytest.approx(on_grid(case, 0, near=1111), rel=1e-7)


def test_a_count_before_a_fixed_incubation_is_impossible():
    model = PLAIN | {"disease": Disease(Fixed(2), Fixed(3), Forever())}
    assert log_likelihood([0, 1, 5, 9], **model) == -math.inf
    assert log_likelihood([0, 0, 5, 9], **model) > -20


def test_weeks_and_months_sum_their_days_and_gaps_are_left_out():
    model = PLAIN | {"R0": 1.5, "contact": Steps([0, "2024-02-10"], [1, 0.7])}
    run = scirs.integrate(
        PLAIN["disease"],
        R0=1.5,
        initial_infectious=1e-3,
        times=range(92),
        contact=Steps([0, 40], [1, 0.7]),
    )
    days = pd.Series(
        1e4 * np.diff(run["cumulative_onsets"]), pd.date_range("2024-01-01", periods=91)
    )
    for expected in (
        days,
        days.resample("W-SUN").sum(),
        days.resample("ME").sum(),
        days.resample("MS").sum(),
    ):
        counts = (1.1 * expected).round()
        counts.iloc[1] = np.nan
        exact = np.nansum(stats.poisson.logpmf(counts, expected))
        assert log_likelihood(counts, **model) == pytest.approx(exact, abs=0.005)
        if len(counts) > 3:
            assert log_likelihood(counts.dropna(), **model) == pytest.approx(exact, abs=0.005)


def test_a_numeric_index_sets_the_length_of_a_period():
    weekly = pd.Series([60, 200, 500], pd.date_range("2024-01-07", periods=3, freq="W"))
    numbered = weekly.set_axis([7, 14, 21])
    assert log_likelihood(numbered, **PLAIN) == log_likelihood(weekly, **PLAIN)


@pytest.mark.parametrize(
    ("cases", "change", "message"),
    [
        ([1, -2], {}, "no count"),
        ([1.5], {}, "whole numbers"),
        ([np.nan], {}, "holds no count"),
        ([[1, 2]], {}, "one count for each period"),
        ("cases.csv", {}, "read_cases"),
        (pd.DataFrame({"a": [1]}), {}, "one column"),
        (pd.Series([1, 2, 3], [1, 2, 3.7]), {}, "evenly spaced"),
        (pd.Series([1, 2], [2, 1]), {}, "must rise"),
        (pd.Series([1, 2], ["a", "b"]), {}, "dates or numbers"),
        (np.ones(20_001), {}, "limit"),
        ([1], {"observe": "cases"}, "observe must be one of"),
        ([1], {"observe": "deaths"}, "no fatality"),
        ([1], {"observe": "infectious", "delay": Fixed(1)}, "delay applies"),
        ([1], {"noise": "negative_binomial"}, "needs an overdispersion"),
        ([1], {"overdispersion": 0.1}, "has no overdispersion"),
        ([1], {"contacts": 1}, "did you mean 'contact'"),
        ([1], {"contact": Steps([0, "2020-01-01"], [1, 2])}, "has dates"),
        ([1], {"reporting": 70}, "at most 1"),
    ],
)
def test_bad_input_is_named(cases, change, message):
    with pytest.raises((ValueError, TypeError), match=message):
        log_likelihood(cases, **PLAIN | change)


def test_a_measure_that_is_hardly_meant_warns_of_the_callers_line():
    disease = Disease(Exponential(1), Exponential(2), Exponential(5))
    model = {"R0": 2, "population": 1000, "index_cases": 5, "noise": "poisson"}
    with pytest.warns(scirs.ScirsWarning, match="also holds before that") as caught:
        log_likelihood([3, 4, 6], disease=disease, **model, contact=Steps([2], [0.3]))
    assert [warning.filename for warning in caught] == [__file__]


def test_row_labels_and_week_numbers_are_not_silently_taken_as_days():
    table = pd.DataFrame({"region": ["North", "South"] * 4, "cases": [3, 1, 9, 4, 20, 8, 41, 19]})
    north = table[table.region == "North"].cases
    with pytest.warns(scirs.ScirsWarning, match=r"\(0, 2, 4, …\).*to_numpy\(\)"):
        as_times = log_likelihood(north, **PLAIN)
    assert as_times == log_likelihood(north.rename_axis("time"), **PLAIN)
    weeks = pd.Series([60, 200, 500], pd.Index([1, 2, 3], name="Week"))
    with pytest.warns(scirs.ScirsWarning, match=r"set_axis\(7 \* cases.index\)"):
        log_likelihood(weeks, **PLAIN)
    dated = weeks.set_axis(pd.date_range("2024-01-07", periods=3, freq="W"))
    exact = log_likelihood(dated, **PLAIN)
    assert log_likelihood(weeks.set_axis(7 * weeks.index), **PLAIN) == exact
    assert log_likelihood(dated[::-1], **PLAIN) == exact
