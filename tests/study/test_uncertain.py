"""`uncertain:` in a study: intervals on totals and on what is averted, from shared draws."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import special

from scirs.figures.results import ScenarioResults
from scirs.figures.uncertain.drawing import lead
from tests.studies import changed, child, run_in_process
from tests.study.reading.reading import loaded, refusal

STUDY = """
scenarios:
  base:
    population: 100000
    disease:
      incubation: {distribution: gamma, mean: 2, shape: 2}
      illness: {distribution: gamma, mean: 4, shape: 3}
      immunity: {distribution: forever}
      fatality: 1%
    equations: {R0: 2.5, index_cases: 10, horizon: 300}
    draws: 16
"""
R0 = "R0: {distribution: uniform, low: 2, high: 3}"
UNSURE = STUDY + f"    uncertain: {{{R0}}}\n"
MASKS = "contact: 0.7, uncertain: {contact: {distribution: uniform, low: 0.69, high: 0.71}"


def infections(R0):
    s0 = 1 - 1e-4
    return 1e5 * (s0 + special.lambertw(-s0 * R0 * np.exp(-R0)).real / R0)


def test_what_is_averted_has_an_interval_from_shared_draws(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_in_process(tmp_path, UNSURE + child("masks", MASKS + "}"))
    folder = tmp_path / "results/study"
    base, masks = (xr.load_dataset(folder / name / "uncertain.nc") for name in ("base", "masks"))
    assert (base.R0 == masks.R0).all()
    averted = infections(base.R0.values) - infections((masks.R0 * masks.contact).values)
    assert masks.infections_averted.values == pytest.approx(averted, rel=1e-4)

    row = pd.read_csv(folder / "summary.csv", index_col="scenario").loc["masks"]
    assert row.infections_averted == pytest.approx(infections(2.5) - infections(1.75), rel=1e-4)
    interval = [row.infections_averted_low, row.infections_averted_high]
    assert interval == pytest.approx(np.quantile(averted, [0.025, 0.975]), rel=1e-4)
    last = pd.read_csv(folder / "masks/uncertain.csv").iloc[-1]
    assert last.cumulative_infections_q975 == pytest.approx(row.infections_high)
    assert "For the infections, R0 matters most" in (folder / "report.html").read_text()

    # The sentence follows the indices.
    for change, words in (
        (lambda s: s[:, ::-1], "transmission matters most"),
        (np.ones_like, "about equally"),
    ):
        shown = ScenarioResults("masks", "masks", based_on="base")
        shown.data = {
            "uncertain": masks.assign(
                sensitivity=masks.sensitivity.copy(data=change(masks.sensitivity.values))
            )
        }
        assert words in lead([shown]).answer[2]


def test_runs_beside_uncertain_inputs_are_said_not_to_take_them(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runs = "    outbreaks: {R0: 2.5, index_cases: 10, horizon: 300, realizations: 2}\n"
    run_in_process(tmp_path, changed(UNSURE, "100000", "100") + runs)
    said = (tmp_path / "results/study/summary.txt").read_text()
    assert "the runs take the numbers as given" in said


def test_a_number_that_both_give_is_drawn_for_the_base_too(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_in_process(tmp_path, STUDY + child("masks", f"{MASKS}, {R0}}}"), "vary")
    masks = xr.load_dataset(tmp_path / "results/study/masks/uncertain.nc")
    before = masks.infections + masks.infections_averted
    assert before.values == pytest.approx(infections(masks.R0.values), rel=1e-4)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (UNSURE + child("worse", "equations: {R0: 2.9}"), "uncertain: {R0: null}"),
        (UNSURE + child("swept", "sweep: {fatality: [1%, 2%]}"), "write uncertain: null"),
        (changed(UNSURE, "{R0: {d", "{ilness.mean: {d"), "did you mean 'illness.mean'"),
        (changed(UNSURE, "draws: 16", "draws: 1e6"), "draws"),
    ],
)
def test_unclear_inputs_are_refused(tmp_path, text, message):
    assert message in refusal(tmp_path, text)


def test_the_advice_works_and_a_stray_value_is_warned_of(tmp_path):
    own = loaded(tmp_path, UNSURE + child("worse", "equations: {R0: 2.9}, uncertain: {R0: null}"))
    assert not own.study.scenarios["worse"].uncertain and not own.warnings
    (warning,) = loaded(tmp_path, changed(UNSURE, "R0: 2.5", "R0: 4")).warnings
    assert "outside the central 95%" in warning
