"""`vary`, against closed forms and scipy's own Sobol indices."""

import numpy as np
import pytest
import xarray as xr
from scipy import special, stats

import scirs
from scirs import Disease, Exponential, Fixed, Forever, Gamma, ScirsWarning, Steps
from scirs.inference import uncertainty
from scirs.inference.posterior.inputs import Inputs

FLU = Disease(Gamma(2, shape=2), Gamma(4, shape=3), Forever(), fatality=0.01)
TOWN = {"population": 1e5, "index_cases": 10, "times": np.arange(0, 401.0, 4)}


def attack(R0):
    """The final-size relation, without the initial cases."""
    s0 = 1 - 1e-4
    return s0 + special.lambertw(-s0 * R0 * np.exp(-R0)).real / R0


@pytest.fixture(scope="module")
def varied():
    uncertain = {
        "R0": stats.uniform(1.5, 1.5),
        "incubation.mean": stats.uniform(1, 3),
        "fatality": stats.uniform(0.008, 0.004),
    }
    return scirs.vary(FLU, uncertain=uncertain, draws=128, seed=1, **TOWN)


def test_the_final_size_depends_on_R0_alone(varied):
    assert varied.infections.values == pytest.approx(1e5 * attack(varied.R0.values), rel=1e-5)
    index, error = (
        varied[k].sel(summary="infections") for k in ("sensitivity", "sensitivity_error")
    )
    assert abs(index.sel(input="R0") - 1) < 3 * error.sel(input="R0") < 0.4
    assert index.drop_sel(input="R0").max() < 1e-8
    assert varied.sensitivity.sel(summary="peak_time", input="incubation.mean") > 0.05


def test_the_indices_are_scipys(varied):
    dists = [stats.uniform(1.5, 1.5), stats.uniform(1, 3), stats.uniform(0.008, 0.004)]
    exact = stats.sobol_indices(
        func=lambda x: x[2] * (attack(x[0]) + 1e-4), n=2**14, dists=dists, rng=1
    )
    ours = varied.sel(summary="deaths")
    assert (abs(ours.sensitivity - exact.total_order) <= 3 * ours.sensitivity_error + 1e-8).all()


def test_the_bands_are_the_quantiles_of_the_draws(varied, tmp_path):
    last = varied.cumulative_infections.isel(time=-1)
    # A stratified sample of 128 has each quantile of R0 to within one stratum.
    R0 = 1.5 + 1.5 * last["quantile"].values
    assert (attack(R0 - 1.5 / 128) < last).all() and (last < attack(R0 + 1.5 / 128)).all()
    varied.to_netcdf(tmp_path / "varied.nc")
    xr.testing.assert_equal(xr.load_dataset(tmp_path / "varied.nc"), varied)


def test_a_seed_shares_the_draws_whatever_else_is_uncertain(varied):
    closed = {"contact": Steps([0, 30], [1, 0.5]), "uncertain": {"R0": stats.uniform(1.5, 1.5)}}
    alone = scirs.vary(FLU, draws=20, seed=varied.seed, **closed, **TOWN)
    assert (varied.R0[:20] == alone.R0).all() and (alone.infections < varied.infections[:20]).all()
    assert alone.sensitivity.sel(summary="infections") == 1


def test_groups_and_outcomes_are_summarized_for_everyone():
    groups = scirs.Groups({"young": 6e4, "old": 4e4}, [[0.6, 0.4], [0.6, 0.4]])
    hospital = scirs.Outcome({"old": 0.1}, delay=Fixed(2), stay=Exponential(5))
    uncertain = {
        "hospital.share.old": stats.uniform(0.05, 0.1),
        "hospital.stay.mean": stats.uniform(3, 4),
    }
    model = TOWN | {"population": groups, "outcomes": {"hospital": hospital}}
    found = scirs.vary(FLU, R0=2, uncertain=uncertain, draws=8, seed=2, **model)
    expected = 4e4 * attack(2) * found["hospital.share.old"]
    assert found.hospital.values == pytest.approx(expected.values, rel=1e-4)
    assert found.sensitivity.sel(summary="infections").isnull().all()
    assert found.in_hospital.dims == ("quantile", "time")


def test_draws_that_the_model_refuses_are_left_out_with_a_warning():
    with pytest.warns(
        ScirsWarning, match="of the 16 draws are left out.*fatality must be at least 0"
    ):
        found = scirs.vary(
            FLU, R0=2, uncertain={"fatality": stats.norm(0.01, 0.01)}, draws=16, seed=1, **TOWN
        )
    assert (found.deaths.isnull() == (found.fatality < 0)).all() and found.dead.notnull().all()


def test_the_equations_warnings_are_counted():
    waning = Disease(Fixed(2), Gamma(4, shape=3), Fixed(120))
    with pytest.warns(ScirsWarning, match="4 of the 4 draws get a warning.*less than one person"):
        scirs.vary(waning, uncertain={"R0": stats.uniform(5, 1)}, draws=4, seed=1, **TOWN)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"uncertain": {}}, "at least one number"),
        ({"uncertain": {"R0": (2, 3)}}, "frozen continuous distribution"),
        ({"uncertain": {"ilness.mean": stats.uniform(2, 1)}}, "did you mean 'illness.mean'"),
        ({"uncertain": {"reporting": stats.uniform()}}, "reporting"),
        ({"uncertain": {"population": stats.uniform(1e4, 1e4)}}, "cannot be uncertain"),
        ({"draws": 10**6}, "at most 65,536"),
        ({"contacts": 0.5}, "did you mean 'contact'"),
    ],
)
def test_bad_input_is_refused_at_once(changes, message):
    with pytest.raises((TypeError, ValueError), match=message):
        scirs.vary(FLU, **TOWN | {"R0": 2, "uncertain": {"R0": stats.uniform(2, 1)}} | changes)


def test_the_bands_are_not_summarized_as_if_they_were_draws(varied):
    with pytest.raises(ValueError, match="already has each draw's summaries"):
        scirs.summarize(varied)


def test_draws_that_only_the_base_refuses_are_told_of():
    base = {"disease": Disease(Fixed(1), Gamma(4, 2), Forever()), "R0": 2}
    base |= {"initial_infectious": 0.01, "initial_recovered": 0.5}
    inputs = Inputs(base, {"initial_recovered": stats.uniform(0.3, 0.4)})
    against = inputs.against(base | {"carriers": 0.39}, {})
    with pytest.warns(ScirsWarning, match="compared with, 4 of the 16 draws are left out"):
        result = uncertainty.varied(inputs, {"horizon": 20}, 16, 1, against)
    assert result["infections_averted"].isnull().sum() == 4
