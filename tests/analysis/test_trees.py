import numpy as np
import pytest
import xarray as xr

import scirs
from scirs.analysis import trees
from scirs.plots import trees as plots
from scirs.report.captions import trees as captions

MODEL = {
    "infection_rate": 1.2,
    "recovery": scirs.Gamma(2.5, 3),
    "self_infection_rate": 0.01,
    "initial_infectious": 0.02,
    "horizon": 8,
}
EXAMPLES = {
    "degree": 4,
    "infection_rate": 0.5,
    "self_infection_rate": 0.05,
    "total_infection_rate": 1.2,
    "initial_infectious": 0.01,
    "illness": 2.5,
    "latent_period": 1.1,
    "fractional_order": 0.7,
    "horizon": 8,
}


@pytest.fixture
def present(tmp_path):
    """Store the data, draw it and give its caption, as the report does."""

    def present(name, data):
        data.to_netcdf(tmp_path / "data.nc")
        data = xr.load_dataset(tmp_path / "data.nc")
        panels = getattr(plots, name)(data).axes
        assert panels[-1].get_xlabel() and panels[0].get_ylabel()
        assert all(axes.get_title("left").startswith("(") and axes.lines for axes in panels)
        return getattr(captions, name)(data)

    return present


def test_theory_against_simulation(present):
    data = trees.tree_theory(
        degrees=[5, 3], vertices=5000, **MODEL, realizations=30, seed=1, threads=1
    )
    gap = abs(data.simulated - data.theory)
    assert (gap.max("time") < 5 * data.standard_error.max("time")).all()
    largest = float(gap.sel(compartment="susceptible").max())
    caption = present("tree_theory", data)
    assert f"{largest:.2g}" in caption and "gamma (mean 2.5, shape 3)" in caption


def test_the_limit(present):
    data = trees.tree_limit(degrees=[4, 500, 1000], **MODEL)
    assert float(data.exponent) == pytest.approx(-1, abs=0.005)
    assert "to the power -1.00" in present("tree_limit", data)


def test_no_scaling_is_claimed_without_a_gap(present):
    data = trees.tree_limit(degrees=[4, 8], **MODEL | {"infection_rate": 0, "recovery": None})
    assert np.isnan(data.exponent)
    assert "too small" in present("tree_limit", data)


@pytest.mark.parametrize("degree", [2, 4])
def test_the_examples_meet_their_own_equations(present, degree):
    data = trees.tree_examples(**EXAMPLES | {"degree": degree})
    assert 0 < data.gap.min() <= data.gap.max() < 1e-6
    assert f"{float(data.gap.max()):.1e}" in present("tree_examples", data)
