"""The adjoint against differences, and a model that is built once against one for each draw."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from scirs import (
    Confinement,
    Disease,
    Drift,
    Exponential,
    Fixed,
    Forever,
    Gamma,
    Groups,
    LogNormal,
    Observed,
    Outcome,
    RateTable,
    Seasonal,
    Steps,
    Vaccination,
)
from scirs.inference.count_model import CountModel
from scirs.inference.posterior.density import Density


def around(value):
    return stats.lognorm(0.2, scale=value)


def random_density(seed):
    random = np.random.default_rng(seed)

    def pick(*choices):
        return choices[random.integers(len(choices))]

    def stay(mean):
        return pick(Exponential(mean), Gamma(mean, 2.5), LogNormal(mean, mean / 2), Fixed(mean))

    def series(first, periods, freq):
        counts = pd.Series(random.poisson(40, periods), pd.date_range(first, None, periods, freq))
        return counts.where(np.arange(periods) % 5 != 2)

    grouped, history = seed % 2, "endemic" if seed % 5 == 4 else None
    drift = Drift(0.1, pick(1, 0.7), pick(7, 4.3))
    given = {
        "disease": Disease(
            pick(stay(1.3), Fixed(0)),
            stay(4.1),
            pick(stay(9.2), Forever()),
            fatality=0.05,
            time_to_death=pick(None, stay(20.3)),
        ),
        "population": 1e5,
        "contact": [drift, pick(Seasonal(0.2, 30), 1), pick(Steps, RateTable)([0, 9.4], [1, 0.7])],
        "carriers": pick(0, 1e-4),
        "confinement": pick(None, Confinement(0.3)),
        "vaccination": pick(
            None, Vaccination(Steps([0, 6.5], [0.01, 0.05]), at_birth=0.3, protection=stay(6.2))
        ),
        "turnover": 0.02 if history else pick(0, 0.01),
        "history": history,
        "outcomes": {"hospital": Outcome(0.1, delay=stay(3.3), stay=stay(5.2))},
    }
    estimate = {"R0": around(2), "index_cases": around(50), "initial_recovered": around(0.05)}
    estimate |= {"imports": around(1e-4), "cases.reporting": around(0.2)}
    estimate |= {"cases.reporting.sd": around(0.1)}
    tables = {"illness.mean": 4, "hospital.share": 0.1, "fatality": 0.1, "lasting_immunity": 0.2}
    tables |= {"hospital.stay.mean": 5, "cases.delay.mean": 2}
    estimate |= {name: around(value) for name, value in tables.items() if seed % 4 and pick(0, 1)}
    estimate |= pick({}, {}, {"carriers": around(1e-4)})
    layer = ""
    if seed % 4 == 2:
        estimate["population"] = around(1e5)
    if grouped:
        layers = {name: random.uniform(0.2, 2, (3, 3)) for name in ("home", "school")}
        given["population"] = Groups({"a": 2e4, "b": 5e4, "c": 3e4}, layers)
        given["contact"], layer = {"school": given["contact"]}, ".school"
        estimate |= pick({}, {"susceptibility.a": around(0.5)}, {"fatality.c": around(0.1)})
    estimate |= {f"contact{layer}.sd": around(0.1), f"contact{layer}.values.1": around(0.7)}
    if seed % 3 == 2:
        estimate[f"contact{layer}.times.1"] = around(9)
    if drift.persistence < 1:
        estimate[f"contact{layer}.persistence"] = stats.uniform(0.3, 0.6)
    cases = {
        "cases": Observed(
            series("2024-01-05", 24, "D"),
            reporting=Drift(0.1, 0.5, 10),
            delay=pick(Fixed(0.5), Gamma(2, 2)),
            weekdays=True,
            accumulate=pick(True, False),
            completeness=[0.9, 0.5],
        ),
        "other": Observed(
            series("2024-01-07", 4, "W"),
            observe=pick("deaths", "infectious", "hospital", "in_hospital", "infections"),
            noise=pick("poisson", "negative_binomial"),
            reporting=0.05,
            group=pick("b", ["a", "c"]) if grouped else None,
        ),
    }
    density = Density(cases, given, estimate)
    return density, 0.5 * random.standard_normal(density.size)


def differences(function, z, step=1e-4):
    moves = step * np.eye(z.size)
    return (function(z + moves) - function(z - moves)) / (2 * step)


@pytest.mark.parametrize("seed", range(20))
def test_the_gradient_and_the_jacobian_agree_with_differences(seed):
    density, z = random_density(seed)
    value, gradient = density.gradient(z, 1)
    assert value == pytest.approx(density.log_posterior(z[None], 1)[0], rel=1e-12)
    exact = differences(lambda points: density.log_posterior(points, 1), z)
    assert gradient == pytest.approx(exact, rel=1e-4, abs=1e-6 * np.abs(exact).max())

    expected, spread, slopes, spread_slopes = density.jacobian(z, 1)
    assert np.array_equal([expected, spread], np.squeeze(density.expected(z[None], 1)))
    exact = differences(lambda points: np.hstack(density.expected(points, 1)), z).T
    assert np.vstack([slopes, spread_slopes]) == pytest.approx(exact, rel=1e-4, abs=1e-4)


@pytest.mark.parametrize("seed", range(20))
def test_a_refilled_model_expects_what_one_built_for_that_draw_does(seed):
    density, z = random_density(seed)
    rows = density.values(np.array([z / 2, -z, z]))
    alone = CountModel(density.drawn(rows[2]), {}, density.counts)
    ours, exact = density.model.curves(rows, 1), alone.curves(np.empty((1, 0)), 1)
    assert ours.keys() == exact.keys()
    for name in exact:
        assert ours[name][2] == pytest.approx(exact[name][0], rel=1e-8, abs=1e-12), name
    assert np.array_equal(density.model.curves(rows[2:], 1)["expected"][0], ours["expected"][2])


@pytest.mark.parametrize("periods", [30, 1100])
@pytest.mark.parametrize("grouped", [False, True])
def test_turnover_carriers_and_measures_need_no_new_model(grouped, periods):
    given = {
        "disease": Disease(Gamma(2, 2), Gamma(4, 3), LogNormal(90, 60), fatality=0.1),
        "population": Groups({"a": 2e4, "b": 5e4}, [[2, 2.5], [1, 3]]) if grouped else 1e5,
        "index_cases": 20,
        "R0": 2,
        "imports": [1e-5, Seasonal(0.5, 20)],
        "vaccination": Vaccination(Steps([0, 6.5], [0.01, 0.02]), protection=Gamma(9, 2)),
        "outcomes": {"hospital": Outcome(0.1, delay=Gamma(3, 2), stay=Fixed(5))},
        "observe": "infectious",
    }
    names = {"turnover": 0.02, "carriers": 1e-3, "imports.amplitude": 0.4, "illness.mean": 4}
    names |= {"vaccination.efficacy": 0.5, "vaccination.at_birth": 0.3}
    names |= {"vaccination.rate.values.1": 0.02, "vaccination.protection.mean": 9}
    density = Density(np.full(periods, 40), given, {k: around(v) for k, v in names.items()})
    assert density.model.refills
    rows = density.values(np.random.default_rng(periods).standard_normal((3, density.size)))
    ours = density.model.curves(rows, 0)
    for draw, row in enumerate(rows):
        alone = CountModel(density.drawn(row), {}, density.counts).curves(np.empty((1, 0)), 0)
        for name, exact in alone.items():
            assert ours[name][draw] == pytest.approx(exact[0], rel=1e-8, abs=1e-12), name
        by_integrate = density.reference_expected(row)
        assert ours["expected"][draw] == pytest.approx(by_integrate, rel=2e-3)


def test_a_refilled_draw_is_refused_as_its_own_model_would_be():
    given = {"disease": Disease(Fixed(0), Gamma(4, 2), Forever()), "population": 100, "R0": 2}
    given |= {"index_cases": 10, "noise": "poisson"}
    names = ["turnover", "carriers", "vaccination.efficacy", "vaccination.rate"]
    density = Density([1, 2], given, dict.fromkeys(names, stats.norm(0.25)))
    rows = np.full((6, 4), 0.25)
    rows[range(1, 6), [0, 1, 1, 2, 3]] = -0.1, -0.1, 0.95, 1.1, -0.1
    assert density.model.refills
    assert np.isfinite(density.log_posterior(rows - 0.25, 0)).tolist() == [True] + [False] * 5
    for row in rows[1:]:
        with pytest.raises(ValueError, match="must"):
            density.drawn(row)


def test_the_adjoint_sums_its_far_lags_too():
    disease = Disease(Gamma(2, 2), LogNormal(5, 4), LogNormal(150, 100))
    given = {"disease": disease, "population": 1e5, "contact": Drift(0.05, 0.8, 100)}
    estimate = {"R0": around(1.5), "index_cases": around(50), "immunity.mean": around(150)}
    density = Density(np.full(1100, 150), given | {"delay": LogNormal(9, 20)}, estimate)
    z = np.random.default_rng(1).standard_normal(density.size) / 2
    exact = differences(lambda points: density.log_posterior(points, 0), z)
    assert density.gradient(z, 0)[1] == pytest.approx(exact, rel=1e-4)
    exact = differences(lambda points: density.expected(points, 0)[0], z).T
    assert density.jacobian(z, 0)[2] == pytest.approx(exact, rel=1e-4, abs=1e-2)


def test_a_draw_that_the_model_would_refuse_has_no_probability():
    given = {"disease": Disease(Fixed(0), Gamma(4, 2), Forever()), "population": 100}
    names = ["R0", "index_cases", "initial_recovered", "reporting"]
    density = Density([1, 2], given | {"noise": "poisson"}, dict.fromkeys(names, stats.norm(0.4)))
    assert not density.model.slow
    rows = [[2, 5, 0.5, 1], [-1, 5, 0.5, 1], [2, 60, 0.5, 1], [2, 5, -0.1, 1], [2, 5, 0.5, 1.1]]
    z = np.array(rows) - 0.4 - 1e-12
    assert np.isfinite(density.log_posterior(z, 0)).tolist() == [True] + [False] * 4
    assert density.gradient(z[2], 0)[0] == -np.inf
    assert np.isnan(density.jacobian(z[2], 0)[2]).all()
