"""Several series, their options, drifts, groups and outcomes, each against a sum done by hand."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import scirs
from scirs import (
    Disease,
    Drift,
    Exponential,
    Fixed,
    Forever,
    Gamma,
    Groups,
    Observed,
    Outcome,
    RateTable,
    Steps,
    Vaccination,
    log_likelihood,
)
from scirs.inference.count_model import CountModel
from scirs.inference.counted_epidemic import CountedEpidemic, separated
from scirs.inference.posterior.density import Density
from scirs.inference.reference import reference_expected

COVID = Disease(Gamma(3, 2), Gamma(4, 2), Forever(), fatality=0.05)
TOWN = {"disease": COVID, "R0": 1.8, "population": 1e5, "index_cases": 200}
DAYS = pd.date_range("2024-01-03", periods=63)  # from a Wednesday
AGES = Groups(
    {"young": 2e4, "adults": 6e4, "old": 2e4},
    {"home": [[2, 3, 0.5], [1, 4, 0.7], [0.5, 2.1, 1.5]], "school": np.diag([6.0, 0.5, 0])},
    susceptibility={"young": 0.5},
)
HOSPITAL = {"hospital": Outcome({"adults": 0.02, "old": 0.2}, delay=Gamma(5, 2), stay=Gamma(8, 2))}
CITY = TOWN | {"population": AGES, "outcomes": HOSPITAL}


def daily(name, **model):
    """The people who pass through a stream on each of DAYS."""
    run = scirs.integrate(**TOWN | model, times=range(DAYS.size + 1), tolerance=1e-9)
    return pd.Series(1e5 * np.diff(run[f"cumulative_{name}"]), DAYS)


def poisson(counts, expected):
    return pytest.approx(np.nansum(stats.poisson.logpmf(counts, expected)), abs=0.005)


def test_series_with_their_own_steps_and_starts_add_up():
    onsets = 0.3 * daily("onsets")["2024-01-10":"2024-02-20"]
    deaths = daily("deaths").shift(2, fill_value=0).resample("W-TUE").sum()
    month = daily("infections").resample("ME").sum()[["2024-02-29"]].asfreq("ME")
    counts = [(1.02 * each).round() for each in (onsets, deaths, month)]
    cases = {
        "cases": Observed(counts[0], reporting=0.3, noise="poisson"),
        "deaths": Observed(counts[1], observe="deaths", delay=Fixed(2), noise="poisson"),
        "survey": Observed(counts[2], observe="infections", noise="poisson"),
    }
    expected = pd.concat([onsets, deaths, month])
    assert log_likelihood(cases, **TOWN) == poisson(pd.concat(counts), expected)


def test_series_without_dates_meet_by_their_labels():
    onsets = daily("onsets").set_axis(range(101, 164))
    early, late = onsets[:20], onsets[30:].groupby((onsets.index[30:] + 1) // 3 * 3 + 1).sum()
    cases = {
        name: Observed(each.round(), noise="poisson")
        for name, each in {"late": late, "early": early, "list": early.to_numpy()}.items()
    }
    expected = np.r_[late, early, early]
    assert log_likelihood(cases, **TOWN) == poisson(expected.round(), expected)


def test_weekdays_accumulate_and_completeness_shape_the_expectation():
    factors = np.array([1.4, 1.2, 1.1, 1, 1, 0.8, 0.5])
    expected = daily("onsets") * factors[DAYS.day_of_week]
    expected.iloc[-2:] *= [0.8, 0.5]
    weekend = DAYS.day_of_week > 4
    expected = expected.cumsum()[~weekend].diff().fillna(expected.iloc[0])
    options = {"weekdays": factors, "accumulate": True, "completeness": [0.8, 0.5]}
    counts = expected.round()
    ours = log_likelihood(counts, **TOWN, noise="poisson", **options)
    assert ours == poisson(counts, expected)
    assert log_likelihood(Observed(counts, noise="poisson", **options), **TOWN) == ours


def test_completeness_stays_with_the_last_counts_when_they_are_held_out():
    given = TOWN | {"noise": "poisson", "completeness": [0.9, 0.6, 0.3]}
    density = Density(np.ones(20), given, {"R0": stats.norm(1.8)}, hold_out=2)
    shares = density.expected(np.zeros((1, 1)), 1)[0][0] / daily("onsets")[:18]
    assert shares.to_numpy() == pytest.approx([1] * 17 + [0.9], rel=1e-5)


def test_a_period_takes_the_mean_of_a_schedule_of_reporting():
    share = [0.5, Steps([0, "2024-01-13"], [1, 0.3]), RateTable([14, 21], [1, 2])]
    expected = daily("onsets").resample("W-TUE").sum()[:4]
    expected *= 0.5 * np.array([1, (3 + 4 * 0.3) / 7, 0.3 * 1.5, 0.3 * 2])
    ours = log_likelihood(expected.round(), **TOWN, noise="poisson", reporting=share)
    assert ours == poisson(expected.round(), expected)


@pytest.mark.parametrize("persistence", [1, 0.6])
def test_a_drift_follows_its_law_and_is_linear_between_its_steps(persistence):
    given = TOWN | {"contact": Drift(0.2, persistence), "noise": "poisson"}
    density = Density(np.ones(30), given, {})
    x = np.log(density.model.factors(np.eye(6))["contact"])  # linear in the scores
    k, j = np.arange(6)[:, None], np.arange(6)
    law = np.minimum(k, j) if persistence == 1 else persistence ** abs(k - j) / (1 - 0.6**2)
    assert x.T @ x == pytest.approx(0.2**2 * law, abs=1e-12)
    z = np.random.default_rng(1).standard_normal((1, 6))
    exact = daily("onsets", contact=RateTable(7 * j, np.exp(z @ x)[0]))[:30]
    assert density.expected(z, 2)[0][0] == pytest.approx(exact.to_numpy(), rel=1e-5)


def test_estimated_weekdays_have_a_mean_of_one():
    density = Density(pd.Series(1, DAYS), TOWN | {"weekdays": True, "noise": "poisson"}, {})
    z = np.random.default_rng(1).standard_normal((1, 7))
    (factors,) = density.model.factors(z)["weekdays"]
    assert factors.mean() == pytest.approx(1)
    exact = daily("onsets") * factors[DAYS.day_of_week]
    assert density.expected(z, 2)[0][0] == pytest.approx(exact.to_numpy(), rel=1e-5)


VECTOR = Disease(Gamma(8, 4), Forever(), Forever())


@pytest.mark.parametrize(
    "change",
    [
        {"contact": {"school": Steps([0, 10.5], [1, 0])}, "carriers": {"old": 1e-3}},
        {"vaccination": Vaccination(doses=2000, priority=["old", "adults"], coverage=0.8)},
        {"history": "endemic", "turnover": 0.01, "R0": 3},
        {
            "disease": {
                "young": Disease(Fixed(0), Fixed(4), Fixed(9)),
                "adults": COVID,
                "old": VECTOR,
            },
            "turnover": {"old": 0.1},
            "index_cases": {"young": 50},
            "R0": None,
            "beta": 0.1,
        },
    ],
)
@pytest.mark.filterwarnings("ignore::scirs.ScirsWarning")
def test_groups_and_outcomes_agree_with_integrate(change):
    counted = {
        "all": {},
        "children": {"group": "young", "observe": "infections"},
        "ill": {"group": ["old", "adults"], "observe": "infectious"},
        "admissions": {"observe": "hospital", "delay": Exponential(2)},
        "beds": {"observe": "in_hospital"},
        "deaths": {"observe": "deaths", "delay": Fixed(3)},
    }
    cases = {k: Observed(np.zeros(30), noise="poisson", **each) for k, each in counted.items()}
    counts, given = separated(cases, CITY | change)
    model = CountModel(CountedEpidemic.of(given), {}, counts)
    curves, outbreak = model.curves(np.empty((1, 0)), 3), model.drawn([])
    exact = reference_expected(outbreak, counts)
    assert curves["expected"][0] == pytest.approx(exact, rel=1e-3, abs=1e-3)
    run = scirs.integrate(**outbreak.epidemic.arguments(), times=model.times)
    assert {"in_hospital", "cumulative_hospital", "reproduction_number"} < curves.keys()
    for name in curves.keys() - {"expected", "overdispersion", "incidence"}:
        assert curves[name][0] == pytest.approx(run[name].values, rel=1e-3, abs=1e-5), name


def test_a_name_serves_all_groups_or_the_one_at_its_end():
    values = {"susceptibility.young": 0.3, "illness.mean": 5, "illness.mean.old": 7}
    values |= {"fatality.old": 0.2, "hospital.share": 0.1, "hospital.share.old": 0.4}
    values |= {"index_cases.young": 9, "imports.adults": 1e-4, "hospital.stay.mean": 6}
    values |= {"contact.school.values.1": 0.25, "beds.reporting": 0.9, "beds.overdispersion": 0.1}
    given = CITY | {"contact": {"school": Steps([0, 9], [1, 1])}}
    cases = {"beds": Observed([1, 2], observe="in_hospital")}
    density = Density(cases, given, dict.fromkeys(values, stats.uniform()))
    epidemic, countings = density.drawn(list(values.values()))
    found = [
        (g.disease.illness.mean, g.disease.fatality, *g.shares, g.initial_infectious * g.size)
        for g in epidemic.groups
    ]
    exact = [(5, 0.05, 0.1, 9), (5, 0.05, 0.1, 120), (7, 0.2, 0.4, 40)]
    assert np.array(found) == pytest.approx(np.array(exact))
    assert [group.imports.constant for group in epidemic.groups] == [0, 1e-4, 0]
    assert list(epidemic.population.susceptibility.values()) == [0.3, 1, 1]
    assert (epidemic.layers[0].contact(10), epidemic.outcomes["hospital"].stay.mean) == (0.25, 6)
    assert (countings["beds"].reporting, countings["beds"].overdispersion) == (0.9, 0.1)


def test_a_fit_by_age_recovers_the_susceptibility_of_children():
    run = scirs.integrate(**CITY, times=range(0, 99, 7))
    means = 0.3 * run["cumulative_onsets"].diff("time") * run["group_size"]
    random, weeks = np.random.default_rng(1), pd.date_range("2024-01-07", periods=14, freq="W")
    counts = random.negative_binomial(100, 100 / (100 + means.transpose("group", "time").values))
    cases = {
        name: Observed(pd.Series(own, weeks), group=name, reporting=0.3, overdispersion=0.01)
        for name, own in zip(AGES.names, counts, strict=True)
    }
    priors = {"R0": stats.uniform(1, 3), "susceptibility.young": stats.uniform(0.1, 1.9)}
    model = {"disease": COVID, "population": Groups(AGES.sizes, AGES.contacts), "index_cases": 200}
    fit = scirs.fit(cases, **model, estimate=priors, method="laplace", seed=1)
    found = fit.summary().loc[list(priors)]
    assert (abs(found["mean"] - [1.8, 0.5]) < 3 * found["sd"]).all()
    assert found["sd"].max() < 0.03


def test_hundreds_of_steps_are_estimated_without_a_new_model():
    given = TOWN | {"contact": Steps(range(300), np.ones(300)), "noise": "poisson"}
    priors = {f"contact.values.{k}": stats.lognorm(0.3) for k in range(300)}
    assert not Density(np.ones(300), given, priors).model.slow


DATED = pd.Series([1, 2, 3], DAYS[:3])


@pytest.mark.parametrize(
    ("cases", "change", "message"),
    [
        ({"a": [1, 2]}, {}, "must hold a scirs.Observed"),
        ({}, {}, "1 to 2,000 series"),
        ({"a": Observed([1])}, {"reporting": 0.5}, "each Observed has its own reporting"),
        ({"contact": Observed([1])}, {}, "cannot be named"),
        ({"a": Observed(DATED), "b": Observed([1])}, {}, "a has dates and b has none"),
        ({"a": Observed([1], observe="hospital")}, {}, "in the series a, observe must be one of"),
        ({"a": Observed([1])}, {"estimate": "reporting"}, "say whose, as in a.reporting"),
        ([1], {"group": "old"}, "the population has none"),
        ([1], CITY | {"group": "olde"}, "did you mean 'old'"),
        ([1], CITY | {"observe": "in_hospital", "accumulate": True}, "applies to events"),
        ([1], CITY | {"estimate": "susceptibility.kids"}, "has .*susceptibility.young"),
        ([1], CITY | {"estimate": "population"}, "no number named"),
        (DATED.set_axis([7, 14, 21]), {"weekdays": True}, "needs daily counts"),
        ([1], {"weekdays": [1, 2, 3]}, "seven factors"),
        ([1], {"completeness": [90, 50]}, "at most 1"),
        ([1], {"completeness": [0.5, 0]}, "cannot be 0"),
        ([1], {"imports": Drift(0.1)}, "in contact or in reporting"),
        ([1], {"contact": Drift(0.1), "estimate": "contact.step"}, "contact has contact.sd"),
        ([1], {"contact": Drift(0.1, step=1e-6)}, "give it a longer step"),
    ],
)
def test_bad_options_are_named(cases, change, message):
    given = TOWN | change
    priors = {given.pop("estimate", "R0"): stats.uniform(0.2, 0.5)}
    with pytest.raises((ValueError, TypeError), match=message):
        Density(cases, given, priors)


def test_log_likelihood_leaves_latent_numbers_to_fit():
    given = TOWN | {"noise": "poisson"}
    with pytest.raises(ValueError, match=r"drift of contact.*RateTable"):
        log_likelihood([9, 30], contact=Drift(0.1), **given)
    with pytest.raises(ValueError, match="seven factors"):
        log_likelihood([9, 30], weekdays=True, **given)
    still = log_likelihood([9, 30], contact=Drift(0), **given)
    assert still == pytest.approx(log_likelihood([9, 30], **given))


def test_a_layer_that_has_no_schedule_gets_a_factor_to_estimate():
    density = Density([1], CITY | {"noise": "poisson"}, {"contact.school": stats.uniform()})
    school, rest = density.drawn([0.4]).epidemic.layers
    assert (school.contact.constant, rest.contact.constant) == (0.4, 1)
    assert np.array_equal(school.matrix, AGES.weighted(AGES.contacts["school"]))


def test_a_schedule_of_percentages_is_warned_of():
    with pytest.warns(scirs.ScirsWarning, match="reaches 50, but it is a share"):
        log_likelihood([9, 30], **TOWN, noise="poisson", reporting=Steps([0, 1], [30, 50]))


def test_counts_that_take_in_the_mosquitoes_are_warned_of():
    island = Groups({"people": 1e4, "mosquitoes": 3e4}, [[0, 0.9], [0.3, 0]])
    model = TOWN | {"population": island, "noise": "poisson"}
    with pytest.warns(scirs.ScirsWarning, match="group='people'"):
        both = log_likelihood([5, 9, 14], **model)
    assert log_likelihood([5, 9, 14], group=["people", "mosquitoes"], **model) == both
