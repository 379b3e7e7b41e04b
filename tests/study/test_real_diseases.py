"""Real diseases, comparisons and graphs, from the study file to its tables."""

import json
import math
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import optimize, signal, stats

import scirs
from scirs.cli import PROJECT
from scirs.formats.graphs import reader
from scirs.model import DISTRIBUTIONS, WaitingTime
from scirs.model.parameters import Duration
from scirs.settings.names import file_name
from scirs.study.plan.study import plan_study
from scirs.study.reading.load import load_study
from scirs.study.schema.study import json_schema
from scirs.study.tasks import engine_arguments
from tests.studies import CITY, CLEAN, LOCKDOWN, changed, child, run_in_process, write

COVID = scirs.Disease(scirs.Gamma(3, 2), scirs.Gamma(6, 3), scirs.Forever(), fatality=0.005)
STEPS = scirs.Steps([0, 40, 100], [1, 0.3, 0.8])
WALK = {"walkers": 300, "lattice": 21, "infection_probability": 0.8, "steps": 200, "index_cases": 5}
VILLAGE = changed(
    CITY,
    "1e6",
    "300",
    "0.5%",
    "5%",
    "    equations",
    f"    simulation: {WALK | {'realizations': 40}}\n    equations",
)
pytestmark = pytest.mark.filterwarnings("ignore::scirs.model.errors.ScirsWarning")


@pytest.fixture(autouse=True)
def in_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def result(scenario, stem):
    return xr.load_dataset(f"results/flu/{scenario}/{stem}.nc")


def table(path):
    return pd.read_csv(f"results/flu/{path}.csv")


def summary():
    return table("summary").set_index(["scenario", "engine"])


def test_the_tables_count_people_and_meet_the_final_size(tmp_path):
    text = CITY + child("lockdown", f"contact: {LOCKDOWN}") + child("other", "population: 2e6")
    run_in_process(tmp_path, text, "summarize")
    rows = summary().xs("equations", level="engine")
    left = optimize.brentq(lambda s: s - (1 - 1e-5) * math.exp(-2.5 * (1 - s)), 0, 0.5)
    assert rows.infections["base"] == pytest.approx(1e6 * (1 - left) - 10, abs=5)
    given = {"R0": 2.5, "population": 1e6, "index_cases": 10, "horizon": 200}
    direct = scirs.integrate(COVID, **given, contact=STEPS)
    for name, value in scirs.summarize(direct).items():
        assert rows[name]["lockdown"] == pytest.approx(value.item(), rel=1e-9)
    averted = rows.deaths["base"] - rows.deaths["lockdown"]
    assert rows.deaths_averted["lockdown"] == pytest.approx(averted)
    assert rows.infections_averted[["base", "other"]].isna().all()
    curves = table("lockdown/equations")
    np.testing.assert_allclose(curves.dead, 1e6 * direct.dead)
    np.testing.assert_allclose(curves.reproduction_number, direct.reproduction_number)


def test_the_walkers_numbers_have_their_intervals(tmp_path):
    early = LOCKDOWN.replace("40", "10")
    text = VILLAGE + child("lockdown", f"contact: {early}") + child("same")
    run_in_process(tmp_path, text, "summarize", "theory", "stability")
    disease = scirs.Disease(*COVID.stays, fatality=0.05)
    ensemble = result("lockdown", "ensemble")
    runs = [
        scirs.simulate(disease, **WALK, realizations=40, seed=ensemble.seed, contact=contact)
        for contact in (1, scirs.Steps([0, 10, 100], STEPS.values))
    ]
    before, after = map(scirs.summarize, runs)
    row = summary().loc["lockdown", "walkers"]
    for name, values in [*after.items(), ("deaths_averted", before.deaths - after.deaths)]:
        interval = stats.ttest_1samp(values, 0).confidence_interval()
        found = [row[name + end] for end in ("", "_low", "_high")]
        np.testing.assert_allclose(found, [values.mean(), *interval], err_msg=name)
    assert row.infections_averted_low > 0
    assert summary().infections_averted_high["same", "walkers"] == 0
    curves = table("lockdown/ensemble")
    np.testing.assert_allclose(
        curves.cumulative_deaths, 300 * runs[1].cumulative_deaths.mean("realization")
    )
    np.testing.assert_allclose(curves.dead_q975, 300 * runs[1].dead.quantile(0.975, "realization"))

    assert "turnover gives it one" in result("base", "theory").unmeasured
    assert "follows a schedule" in ensemble.unsettled
    assert np.isnan(ensemble.ratio).all() and np.isnan(ensemble.measured_R0)
    assert [result(s, "stability").regime for s in ("base", "lockdown")] == ["burns_out", "varies"]


def test_a_measured_R0_has_the_walkers_Se_with_deaths_births_and_vaccination(tmp_path):
    keys = "turnover: 0.02, contact: 0.9, vaccination: {at_birth: 0.1}, equations: {R0: measured}"
    keys += ", confinement: {share_of_cases: 0.1}, simulation: {lattice: 9, steps: 900}"
    text = changed(VILLAGE, "5%", "50%") + child("a", keys)
    run_in_process(tmp_path, text, "integrate", "stability", "theory")
    ensemble = result("a", "ensemble")
    Se = ensemble.stationary.sel(compartment="susceptible").item()
    assert ensemble.stationary.sum() == pytest.approx(1)
    for stem in ("stability", "theory"):
        assert result("a", stem).endemic_susceptible == pytest.approx(Se)
    assert 1.2 / Se < result("a", "equations").R0
    # More die than there are walkers, and than one byte holds.
    assert ensemble.cumulative_deaths[-1] > 3
    assert (ensemble.cumulative_deaths.diff("time") >= 0).all()


def test_a_sweep_equals_its_scenarios_and_counts_what_is_averted(tmp_path):
    text = changed(VILLAGE, "ions': 40", "ions': 6") + child("lockdown", f"contact: {LOCKDOWN}")
    text += child("when", f"contact: {LOCKDOWN}, sweep: {{times.1: [10, 40], fatality: [0, 5%]}}")
    text += child("none", "sweep: {fatality: [0, 5%]}")
    text += child("both", f"contact: {LOCKDOWN}, sweep: {{times.1: [10, 40]}}", "none")
    run_in_process(tmp_path, text, "summarize", "sweep")
    for name in ("when", "both"):
        point = table(f"{name}/sweep").set_index(["contact_times_1", "fatality"]).loc[40, 0.05]
        for engine, start in (("walkers", ""), ("equations", "equations_")):
            for quantity in ("peak_time", "peak_infectious", "deaths", "infections_averted"):
                expected = summary()[quantity]["lockdown", engine]
                assert point[start + quantity] == pytest.approx(expected), (name, engine, quantity)
    assert (result("when", "sweep").dead.sel(fatality=0).fillna(0) == 0).all()


def test_a_sweep_with_a_measured_R0_solves_only_its_new_points(tmp_path):
    text = changed(CLEAN, "R0: 4", "R0: measured", "500", "100", "300", "20", "s: 20", "s: 4")
    text += "    sweep: {infection_probability: [0.9, 0.7]}\n"
    first = run_in_process(tmp_path, text, "sweep").jobs["solve_points"]
    for pair, count in [(("0.7]", "0.7, 0.8]"), 1), (("s: 4", "s: 5"), 2)]:
        grown = run_in_process(tmp_path, changed(text, *pair), "sweep").jobs["solve_points"]
        (new,) = grown.keys() - first.keys()
        assert len(json.loads(grown[new].settings["manifest"])["pieces"]) == count
        sweep = result("town", "sweep")
        np.testing.assert_allclose(sweep.equations_R0, sweep.measured_R0)


def test_the_ensemble_becomes_a_table_and_its_seed_comes_back(tmp_path):
    run_in_process(tmp_path, CLEAN, "ensemble")
    ensemble = result("town", "ensemble")
    line = 'ensemble.drop_dims(set(ensemble.dims) - {"time"}).to_dataframe()'
    assert line in (PROJECT / "docs/results.md").read_text(encoding="utf-8")
    frame = eval(line)
    assert len(frame) == 501
    np.testing.assert_array_equal(frame.infectious_sd, ensemble.infectious_sd)
    # R would round a number of this size.
    assert isinstance(ensemble.seed, str) and int(ensemble.seed) > 2**53


def test_a_new_distribution_is_one_class(tmp_path, request):
    request.addfinalizer(lambda: DISTRIBUTIONS.pop("uniform"))

    @dataclass(frozen=True)
    class Uniform(WaitingTime):
        name: ClassVar[str] = "uniform"
        longest: Duration

        @property
        def mean(self):
            return self.longest / 2

        def survival(self, t):
            return np.clip(1 - np.asarray(t) / self.longest, 0, 1)

        def inverse_survival(self, q):
            return self.longest * (1 - np.asarray(q))

        def laplace(self, z):
            x = self.longest * np.asarray(z, dtype=complex)
            return np.where(x == 0, 1, -np.expm1(-x) / np.where(x == 0, 1, x))

    text = changed(CLEAN, "town", "base", "exponential, mean: 35", "uniform, longest: 70")
    run_in_process(tmp_path, text + child("a", "simulation: null, sweep: {longest: [10, 30]}"))
    ensemble = result("base", "ensemble")
    assert (abs(ensemble.ratio - 1) < 4 * ensemble.ratio_error + 0.005).all()
    np.testing.assert_allclose(result("a", "sweep").endemic_recovered, [0.75 / 4, 0.75 / 2])
    assert "longest" in json_schema()["$defs"]["Uniform"]["properties"]


def on_graph(graph):
    return changed(CLEAN, "lattice: 11", f"graph: {graph}", "500", "60", "s: 20", "s: 3")


def test_walkers_on_a_generated_graph_with_flights(tmp_path):
    graph = "{generator: barabasi_albert, vertices: 100, degree: 4, seed: 5}"
    text = changed(on_graph(f"{graph}, flights: {{exponent: 3}}"), "R0: 4", "R0: predicted")
    text += (
        "    animation: {frames: 2}\nfigures: {view: {kind: snapshots, scenario: town, times: [9]}}"
    )
    run_in_process(tmp_path, text)
    disease = scirs.Disease(scirs.Gamma(5, 2), scirs.Fixed(10), scirs.Exponential(35))
    given = {"walkers": 150, "infection_probability": 0.9, "flights": scirs.LevyFlights(3)}
    given["graph"] = nx.barabasi_albert_graph(100, 2, 5)
    ensemble = result("town", "ensemble")
    runs = scirs.simulate(disease, **given, steps=60, realizations=3, seed=ensemble.seed)
    np.testing.assert_allclose(ensemble.infectious, runs.infectious.mean("realization"))
    Se = scirs.predict_endemic_state(disease, **given).susceptible
    assert result("town", "theory").predicted_susceptible == pytest.approx(Se)
    assert pytest.approx(1 / Se) == result("town", "equations").R0
    assert "vertex" in result("town", "snapshots")


def test_a_graphs_traps_are_told_before_any_job(tmp_path):
    write(tmp_path, "source,target\na,b\nb,c\nd,e\n", "edges.csv")
    text = on_graph("{file: edges.csv}") + "    sweep: {superspreaders: [0, 1], walkers: [9, 99]}\n"
    parts, sides = load_study(write(tmp_path, text)).warnings
    assert "simulation.graph: the graph falls into 2 parts" in parts
    assert "bipartite" in sides


def test_a_large_graph_file_is_parsed_once_and_may_move(tmp_path, monkeypatch):
    nx.write_edgelist(nx.barabasi_albert_graph(4000, 3, 1), "edges.txt", data=False)
    calls, read = [], reader.read_graph
    monkeypatch.setattr(reader, "read_graph", lambda *a, **k: calls.append(a) or read(*a, **k))
    text = on_graph("{file: edges.txt}") + child("a", "sweep: {walkers: [9, 99]}", "town")

    def fingerprints(text):
        plan = plan_study(load_study(write(tmp_path, text)))
        return {job.outputs[0]: job.fingerprint for job in plan.all_jobs()}

    engine_arguments._obtain.cache_clear()
    run_in_process(tmp_path, text, "ensemble", "sweep")
    before = fingerprints(text)
    Path("edges.txt").rename("moved.txt")
    text = changed(text, "edges.txt", "moved.txt")
    assert dict(fingerprints(text).items() - before.items()).keys() == {"results/flu/report.html"}
    assert len(calls) == 1

    Path("moved.txt").write_text(Path("moved.txt").read_text() + "0 3999\n")
    assert not any("batches" in path and path in before for path in fingerprints(text))
    for stored in Path(".snakemake/scirs/graphs").glob("*.npz"):
        stored.write_bytes(b"damaged")
    assert load_study(write(tmp_path, text)).facts()[0].startswith("town: 4,000 vertices")


def example(folder, name):
    text = (PROJECT / f"config/examples/{name}.yaml").read_text(encoding="utf-8")
    run_in_process(folder, changed(text, f"name: {name}", "name: flu"), "summarize")
    return summary().xs("equations", level="engine")


def test_the_measles_example_says_what_its_descriptions_do(tmp_path):
    rows = example(tmp_path, "measles")
    cases = result(file_name("no vaccination"), "equations").infectious.sel(time=slice(1200, None))
    peaks = cases.time[signal.find_peaks(cases, height=cases.max().item() / 2)[0]]
    assert len(peaks) == 8
    np.testing.assert_allclose(np.diff(peaks), 730, atol=30)
    assert rows.infections["98% of the children"] < 0.002 * rows.infections["no vaccination"]


def test_in_the_lockdown_example_the_measures_avert_more_together(tmp_path):
    averted = example(tmp_path, "lockdown").deaths_averted
    assert averted["both"] > 2 * (averted["lockdown"] + averted["vaccination"]) > 0


def test_the_starters_commented_scenarios_are_valid(tmp_path):
    text = (PROJECT / "config/examples/starter.yaml").read_text(encoding="utf-8")
    before, more = text.split("  # To try more, remove the # before a scenario's lines.")
    for block in more.split("\n\n")[1:4]:
        checked = load_study(
            write(tmp_path, before + block.replace("  # ", "  ", 1).replace("\n  # ", "\n  "))
        )
        assert (len(checked.points), checked.warnings) == (3, [])
