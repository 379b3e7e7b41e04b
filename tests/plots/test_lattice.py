import numpy as np
import pytest
from matplotlib.colors import to_hex

import scirs
from scirs.model.results import COMPARTMENTS
from scirs.plots.lattice import snapshots
from scirs.plots.style import COLOURS

FLU = scirs.Disease(scirs.Fixed(2), scirs.Gamma(8, shape=3), scirs.Fixed(9))
BASE = {"infection_probability": 0.9, "steps": 20, "seed": 1, "index_cases": 5}


def test_each_walker_is_a_dot_of_its_colour_within_its_site():
    runs = scirs.simulate(FLU, walkers=60, lattice=9, superspreaders=0.2, snapshots=[0, 15], **BASE)
    run = runs.isel(realization=0)
    figure = snapshots(run)
    assert [axes.get_title("left") for axes in figure.axes] == ["(a) t = 0", "(b) t = 15"]
    names = {COLOURS[name].lower(): code for code, name in enumerate(COMPARTMENTS)}
    drawn = [
        (round(x), round(y), names[to_hex(line.get_color())], line.get_marker() == "^")
        for line in figure.axes[1].lines
        for x, y in line.get_xydata()
    ]
    late = run.sel(snapshot=15)
    columns = [late[name].values.tolist() for name in ("x", "y", "compartment", "superspreader")]
    assert sorted(drawn) == sorted(zip(*columns, strict=True))


@pytest.mark.parametrize("lattice", [1, 7, 101])
def test_a_large_population_is_a_density_that_integrates_to_the_cases(lattice):
    runs = scirs.simulate(FLU, walkers=5000, lattice=lattice, snapshots=[8], **BASE)
    run = runs.isel(realization=0)
    (mesh,) = snapshots(run).axes[0].collections
    edges = mesh.get_coordinates()[0, :, 0]
    cases = mesh.get_array() * np.outer(np.diff(edges), np.diff(edges))
    ill = run.compartment.values[0] == 2
    expected = np.histogram2d(run.y.values[0, ill], run.x.values[0, ill], bins=[edges, edges])[0]
    assert ill.any()
    np.testing.assert_allclose(cases, expected)


def test_a_dataset_that_is_not_one_run_with_snapshots_is_explained():
    runs = scirs.simulate(FLU, walkers=9, lattice=3, **BASE)
    with pytest.raises(ValueError, match="one realization"):
        snapshots(runs)
    with pytest.raises(ValueError, match="no snapshots"):
        snapshots(runs.isel(realization=0))
