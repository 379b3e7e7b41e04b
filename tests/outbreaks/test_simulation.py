import signal
import threading
import tracemalloc

import numpy as np
import pytest
import xarray as xr

import scirs
from scirs import Disease, Fixed, Forever, Gamma, Groups, simulate_outbreaks
from scirs.numerics.kernels import threads
from scirs.outbreaks.start import OutbreakSetup
from tests.outbreaks.test_exactness import random_model

FLU = Disease(Gamma(2, 4), Gamma(4, 4), Forever())
HOME = {"R0": 2.5, "population": 80, "horizon": 100, "seed": 1}


def run(disease=FLU, **changes):
    return simulate_outbreaks(disease, **HOME | changes)


@pytest.mark.filterwarnings("ignore::scirs.ScirsWarning")
@pytest.mark.parametrize("seed", range(4))
def test_threads_and_batches_change_no_run(seed):
    model = random_model(np.random.default_rng(seed), 30) | {"horizon": 20, "seed": 5}
    whole = simulate_outbreaks(**model, realizations=40, threads=1)
    parts = [
        simulate_outbreaks(**model, realizations=count, first_realization=first, threads=3)
        for first, count in ((0, 1), (1, 25), (26, 14))
    ]
    xr.testing.assert_equal(xr.concat(parts, "realization"), whole)
    assert not whole.equals(simulate_outbreaks(**model | {"seed": 6}, realizations=40))


def test_the_curves_count_whole_people_and_agree_with_each_other(tmp_path):
    run(realizations=50, horizon=None, times=[2, 3, 10, 25]).to_netcdf(tmp_path / "runs.nc")
    runs = xr.load_dataset(tmp_path / "runs.nc")
    people = runs[["susceptible", "incubating", "infectious", "recovered"]].to_dataarray() * 80
    np.testing.assert_allclose(people, people.round(), atol=1e-12)
    np.testing.assert_allclose(people.sum("variable"), 80)
    totals = (runs.incidence * [2, 1, 7, 15]).cumsum("time")
    np.testing.assert_allclose(totals, runs.cumulative_infections)
    left = (runs.incubating + runs.infectious) > 0
    assert (left == ~(runs.extinction_time <= runs.time)).all()
    assert left[:, -1].any() and not left[:, -1].all()
    assert (scirs.summarize(runs).infections == (79 - people[0, :, -1]).round()).all()


def test_a_fixed_stay_ends_on_time_for_many_at_once():
    disease = Disease(Fixed(0), Fixed(5), Fixed(2))
    runs = run(disease, R0=0, population=5000, index_cases=5000, horizon=None, times=[0, 4.9, 5, 7])
    assert runs.infectious[0].values.tolist() == [1, 1, 0, 0]
    assert runs.susceptible[0].values.tolist() == [0, 0, 0, 1]
    assert runs.extinction_time == 5


def test_the_index_case_falls_on_a_group_in_proportion_to_its_size():
    town = Groups({"few": 10.2, "many": 30}, [[1, 1], [1, 1]])
    runs = run(population=town, realizations=4000, horizon=None, times=[0])
    cases = (runs.infectious * runs.group_size).isel(time=0)
    assert runs.group_size.values.tolist() == [10, 30] and (cases.sum("group") == 1).all()
    assert cases.mean("realization")[0] == pytest.approx(0.25, abs=4 * np.sqrt(0.25 * 0.75 / 4000))


@pytest.mark.parametrize(
    ("changes", "text"),
    [
        ({"index_cases": 0}, "no source of infection"),
        ({"initial_infectious": 1e-3}, "0.08 initial cases are rounded to 0"),
        ({"index_cases": 1.4}, "rounded to 1 whole"),
        ({"turnover": 70}, "it is a rate"),
    ],
)
def test_what_is_hardly_meant_warns(changes, text):
    with pytest.warns(scirs.ScirsWarning) as caught:
        run(**changes)
    assert any(text in str(each.message) and each.filename == __file__ for each in caught)


@pytest.mark.parametrize(
    ("changes", "text"),
    [
        ({"population": 10**12}, r"population = 1,000,000,000,000.* would need 16,\d+"),
        ({"realizations": 10**10}, r"realizations = 10,000,000,000 .* would need"),
        ({"population": None}, "needs a population"),
        ({"population": Groups({"a": 0.3, "b": 0.7}, np.ones((2, 2)))}, "sizes, not shares"),
        ({"R0": None}, "either R0 or beta"),
        ({"index_cases": 81}, "at most the population"),
        ({"times": [1]}, "either horizon or times"),
    ],
)
def test_what_cannot_run_is_refused_at_once(changes, text):
    with pytest.raises(ValueError, match=text):
        run(**changes)


def test_the_memory_estimate_is_an_upper_bound_and_not_far_off():
    run()
    sizes = {"population": 10**6, "R0": 0.1}
    tracemalloc.start()
    try:
        run(**sizes, realizations=3000, threads=2)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert (
        peak
        <= OutbreakSetup.of({"disease": FLU} | HOME | sizes).memory_needed(3000, 2)
        < 1.3 * peak
    )


def test_ctrl_c_stops_a_long_run(monkeypatch):
    board, finished = threads.new_board(), threading.Event()
    monkeypatch.setattr("scirs.outbreaks.simulation.new_board", lambda: board)

    def interrupt_once_running():
        while not finished.wait(0.01):
            if board[threads._STEPS_DONE]:
                return signal.raise_signal(signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt_once_running).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            endemic = Disease(Gamma(2, 4), Gamma(4, 4), scirs.Exponential(9))
            run(endemic, population=10**4, index_cases=100, horizon=10**6)
    finally:
        finished.set()
        signal.signal(signal.SIGINT, previous)
    assert 0 < board[threads._STEPS_DONE] < 250


@pytest.mark.filterwarnings("ignore::scirs.ScirsWarning")
@pytest.mark.parametrize(
    ("disease", "changes", "end"),
    [
        (FLU, {"R0": 1e60}, {"recovered": 1}),
        (FLU, {"R0": 0, "imports": 1e9}, {"recovered": 1}),
        (Disease(Fixed(0), Forever(), Fixed(0)), {"R0": None, "beta": 5}, {"infectious": 1}),
        (Disease(Fixed(0), Fixed(0), Fixed(0)), {"R0": None, "beta": 5}, {"susceptible": 1}),
        (Disease(*FLU.stays, time_to_death=Fixed(0)), {}, {"dead": 1 / 80}),
        (FLU, {"confinement": scirs.Confinement(1, share_of_illness=1)}, {"recovered": 1 / 80}),
        (FLU, {"turnover": 1, "vaccination": scirs.Vaccination(at_birth=1)}, {"vaccinated": 1}),
        (FLU, {"carriers": 0.5, "initial_recovered": 0.5}, {"infectious": 0.5}),
        (FLU, {"contact": scirs.Steps([0, 1e-9], [1, 0]), "horizon": 1e12}, {"recovered": 1 / 80}),
        (
            FLU,
            {"horizon": None, "times": [0], "contact": scirs.Seasonal(1)},
            {"infectious": 1 / 80},
        ),
    ],
)
def test_extremes_end_where_they_must(disease, changes, end):
    last = run(disease, **changes, realizations=20).isel(time=-1)
    assert all((last[name] == value).all() for name, value in end.items())
