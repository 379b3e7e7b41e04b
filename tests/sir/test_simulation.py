import math
import time

import networkx as nx
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse, stats

import scirs
from scirs import sir
from scirs.numerics.kernels.threads import share_out

TIMES = np.linspace(0, 12, 13)
MODEL = {"infection_rate": 0.6, "recovery": scirs.Gamma(2, 3), "times": TIMES, "seed": 5}
#: The chance that one statistical comparison fails although the code is right.
FALSE_ALARM = 1e-4


@pytest.fixture(scope="module")
def regular():
    return sir.random_regular(100_000, 4, seed=1)


@pytest.fixture(scope="module")
def irregular():
    return nx.barabasi_albert_graph(200, 2, seed=1)


def assert_meets(runs, theory):
    """Each mean over the runs lies within Student's interval, corrected for their number."""
    runs, theory = runs.to_dataarray(), theory.to_array()
    count = runs.sizes["realization"]
    limit = stats.t.isf(FALSE_ALARM / 2 / theory.size, count - 1)
    error = runs.std("realization", ddof=1) / math.sqrt(count)
    assert (abs(runs.mean("realization") - theory) <= limit * error + 1e-6).all()
    assert limit * error.max() < 0.01


@pytest.mark.parametrize(
    "model",
    [
        {"recovery": scirs.Fixed(2.3)},
        {"recovery": scirs.Exponential(2.5)},
        {"recovery": scirs.Gamma(2.5, 3)},
        {"recovery": scirs.Weibull(4, 2), "infection_rate": lambda u: 1.5 * u * math.exp(-u)},
        {
            "infection_rate": sir.RateTable([0.5, 0.5, 3], [0, 0.9, 0]),
            "self_infection_rate": lambda t: 0.02 if 2 < t < 5 else 0,
        },
    ],
    ids=["fixed", "exponential", "gamma", "function", "table"],
)
def test_a_large_random_regular_graph_meets_the_tree(regular, model):
    model = {"infection_rate": 0.5, "initial_infectious": 0.02, "times": TIMES, **model}
    runs = sir.simulate(regular, **model, realizations=24, seed=1)
    assert_meets(runs, sir.solve_tree(4, **model))


def test_final_sizes_agree_with_eon(irregular):
    eon = pytest.importorskip("EoN")
    rng, count = np.random.default_rng(1), 1000
    theirs = [
        eon.fast_nonMarkov_SIR(
            irregular,
            trans_time_fxn=lambda source, target: rng.exponential(1 / 0.25),
            rec_time_fxn=lambda vertex: rng.gamma(3, 2 / 3),
            initial_infecteds=[50, 199],
        )[3][-1]
        for _ in range(count)
    ]

    def p_value(rate):
        model = MODEL | {"infection_rate": rate, "times": [1e4], "initial_infectious": [50, 199]}
        ours = sir.simulate(irregular, **model, realizations=4 * count).recovered[:, 0]
        return stats.ks_2samp(np.rint(200 * ours.values), theirs, method="asymp").pvalue

    assert p_value(0.25) > 1e-3
    assert p_value(0.28) < 1e-3


@pytest.mark.parametrize(
    ("rate", "integral"),
    [
        (0.3, lambda u: 0.3 * u),
        (sir.RateTable([0, 50], [0, 10]), lambda u: 0.1 * u**2),
        (lambda u: 0.4 * (1 + math.sin(3 * u)), lambda u: 0.4 * (u + (1 - np.cos(3 * u)) / 3)),
        (lambda u: 0.5 if u > 1.7 else 0, lambda u: 0.5 * np.maximum(u - 1.7, 0)),
    ],
)
def test_times_of_infection_follow_the_hazard(rate, integral):
    star, common = nx.star_graph(20_000), {"times": [50], "seed": 2, "infection_times": True}
    nx.set_edge_attributes(star, 2, "weight")
    by_hub = sir.simulate(star, infection_rate=rate, initial_infectious=[0], **common)
    hazards = 2 * integral(by_hub.infection_time.values[0, 1:])
    assert stats.kstest(hazards, "expon").pvalue > FALSE_ALARM
    outside = sir.simulate(star, infection_rate=0, self_infection_rate=rate, **common)
    assert stats.kstest(integral(outside.infection_time.values[0]), "expon").pvalue > FALSE_ALARM


def test_a_function_and_its_table_give_the_same_events(irregular):
    def onsets(rate):
        model = MODEL | {"infection_rate": rate, "initial_infectious": 0.1}
        return sir.simulate(irregular, **model, infection_times=True).infection_time

    table = onsets(sir.RateTable([0, 1, 1], [0, 2, 0.3]))
    assert_allclose(onsets(lambda u: 2 * u if u < 1 else 0.3), table, atol=1e-9)
    assert np.isfinite(table).mean() > 0.5


def test_directions_labels_and_isolated_vertices(tmp_path):
    graph = nx.DiGraph([("upstream", (0, 0)), ((0, 0), 7), (7, "end")])
    graph.add_edge(7, "cut off", weight=0)
    graph.add_edge(7, 7)
    graph.add_node("alone")
    result = sir.simulate(
        graph, infection_rate=1, initial_infectious=(0, 0), times=[0, 1e3], infection_times=True
    )
    onset = result.infection_time[0].to_series()
    assert onset["(0, 0)"] == 0 < onset["7"] < onset["end"] < 1e3
    assert np.isinf(onset[["upstream", "cut off", "alone"]]).all()
    assert_array_equal(result.infectious, [[1 / 6, 3 / 6]])
    result.to_netcdf(tmp_path / "runs.nc")
    stored = xr.load_dataset(tmp_path / "runs.nc")
    xr.testing.assert_identical(stored, result)
    assert stored.vertices == 6


def test_every_form_of_a_graph_gives_the_same_numbers(irregular):
    def run(graph, **options):
        return sir.simulate(graph, **MODEL | options, initial_infectious=0.05, realizations=3)

    matrix = nx.to_scipy_sparse_array(irregular)
    doubled = nx.MultiGraph(irregular)
    doubled.add_edges_from(irregular.edges)
    expected = run(irregular)
    for graph in (matrix, sparse.coo_matrix(matrix), matrix > 0, nx.relabel_nodes(irregular, str)):
        xr.testing.assert_equal(run(graph), expected)
    xr.testing.assert_equal(run(3 * matrix, weight=None), expected)
    xr.testing.assert_equal(run(doubled, infection_rate=0.3), expected)
    xr.testing.assert_equal(run(2 * matrix, infection_rate=0.3), expected)


def test_a_realization_depends_only_on_the_seed_and_its_index(irregular):
    model = MODEL | {"initial_infectious": 0.02, "self_infection_rate": 0.01, "seed": 2**80}
    whole = sir.simulate(irregular, **model, realizations=7, threads=1)
    batches = [
        sir.simulate(irregular, **model, first_realization=first, realizations=count, threads=3)
        for first, count in [(0, 5), (5, 2)]
    ]
    xr.testing.assert_equal(xr.concat(batches, "realization"), whole)
    shorter = sir.simulate(irregular, **model | {"times": TIMES[:4]}, realizations=7)
    xr.testing.assert_equal(shorter, whole.isel(time=slice(4)))
    assert len(np.unique(whole.susceptible, axis=0)) == 7


def test_a_drawn_seed_is_recorded(irregular):
    model = MODEL | {"initial_infectious": 0.1}
    first = sir.simulate(irregular, **model | {"seed": None})
    xr.testing.assert_identical(sir.simulate(irregular, **model | {"seed": first.seed}), first)


def test_a_share_is_rounded_without_bias():
    def cases(share):
        runs = sir.simulate(
            nx.empty_graph(10), **MODEL | {"times": [0]}, initial_infectious=share, realizations=999
        )
        return np.rint(10 * runs.infectious.values)

    assert set(cases(0.3).flat) == {3}
    assert stats.binomtest(int((cases(0.23) - 2).sum()), 999, 0.3).pvalue > FALSE_ALARM
    with pytest.warns(scirs.ScirsWarning, match="less than one of the 10 vertices"):
        cases(0.01)


def test_an_illness_ends_on_time():
    def run(illness):
        model = {"infection_rate": 1e9, "recovery": scirs.Fixed(illness), "times": [0, 1.9, 2]}
        return sir.simulate(nx.path_graph(2), **model, initial_infectious=[0]).recovered[0]

    assert_array_equal(run(2), [0, 0, 0.5])
    assert_array_equal(run(0), [0.5, 0.5, 0.5])


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"graph": nx.Graph()}, ValueError, "graph is empty"),
        ({"graph": sparse.csr_array((0, 0))}, ValueError, "graph is empty"),
        ({"graph": sparse.csr_array((2, 3))}, ValueError, "square"),
        ({"graph": [(0, 1)]}, TypeError, "networkx graph or a scipy sparse"),
        ({"graph": nx.Graph([("a", "b", {"weight": -1})])}, ValueError, r"edge \('a', 'b'\)"),
        ({"graph": nx.Graph([(0, 1, {"weight": math.nan})])}, ValueError, "finite"),
        ({"graph": nx.Graph([(0, 1, {"weight": "close"})])}, TypeError, "'weight'.*'close'"),
        ({"infection_rate": -0.1}, ValueError, "infection_rate must be at least 0"),
        ({"self_infection_rate": lambda t: 3 - t}, ValueError, "self_infection_rate.*negative"),
        ({"initial_infectious": 2}, ValueError, "a share, or a list of vertices"),
        ({"initial_infectious": ["0"]}, ValueError, "'0', which is not a vertex"),
        ({"initial_infectious": np.ones(3, bool)}, TypeError, "True or False"),
        ({"realizations": 0}, ValueError, "realizations"),
        ({"realizations": 10**9}, ValueError, "realizations × times"),
        ({"seed": -1}, ValueError, "seed"),
        ({"threads": 0}, ValueError, "threads"),
    ],
)
def test_bad_arguments(arguments, error, message):
    with pytest.raises(error, match=message):
        sir.simulate(**{"graph": nx.path_graph(3), **MODEL, **arguments})


def test_an_error_in_one_run_stops_all_threads():
    started = []

    def run(row):
        started.append(row)
        if row == 1:
            raise MemoryError
        time.sleep(0.01)

    with pytest.raises(MemoryError):
        share_out(run, 2000, 2)
    assert len(started) < 1000
