"""`forecast` and `score`."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import scirs
from scirs import Disease, Drift, Exponential, Fixed, Forever, ScirsWarning, Steps
from scirs.inference.forecasts.rounds import Record
from scirs.inference.forecasts.scoring import QUANTILES
from tests.inference.outbreaks import EXAMPLES

KNOWN = scirs.read_cases(
    EXAMPLES / "flu-admissions.csv", column="value", date="date", by=["as_of", "location"]
)
DAYS = list(KNOWN.columns.unique("as_of"))
TODAY = KNOWN[DAYS[-1]]
MODEL = {
    "disease": Disease(Fixed(0), Exponential(3), Forever()),
    "population": {"01": 5.2e6, "02": 7.4e5, "03": 1.26e7},
    "contact": Drift(0.05, persistence=0.5),
    "reporting": 0.003,
    "overdispersion": 0.03,
    "estimate": {"R0": stats.lognorm(0.05, scale=1.2), "index_cases": stats.lognorm(2, scale=300)},
    "method": "laplace",
    "seed": 1,
}


def forecast(cases, **changes):
    return scirs.forecast(cases, **MODEL | changes)


def test_the_table_is_the_hubs():
    table = forecast(KNOWN, target="wk inc flu hosp", season="09-01")
    assert ",".join(table) == (
        "reference_date,target,horizon,target_end_date,location,output_type,output_type_id,value"
    )
    assert len(table) == 3 * 4 * 23 and set(table["reference_date"]) == {pd.Timestamp(DAYS[-1])}
    assert ((table["target_end_date"] - table["reference_date"]).dt.days == 7 * table.horizon).all()
    assert list(table["location"].unique()) == ["01", "02", "03"]
    assert table["value"].dtype.kind == "i" and (table["value"] >= 0).all()
    assert (np.diff(table["value"].to_numpy().reshape(-1, 23)) >= 0).all()
    assert list(table["output_type_id"][:4]) == [0.01, 0.025, 0.05, 0.1]


def test_a_known_epidemic_is_forecast_with_its_own_noise():
    """With all but an idle number known, the quantiles are those of the negative binomial."""
    disease, weeks = MODEL["disease"], pd.date_range("2030-09-10", periods=8, freq="7D")
    # The first week begins on 4 September, and the step is 60 days after the season's start.
    model = {"R0": 1.3, "index_cases": 500, "population": 1e7}
    run = scirs.integrate(disease, contact=Steps([0, 57], [1, 0.6]), times=range(0, 71, 7), **model)
    means = 0.01 * 1e7 * np.diff(run["cumulative_onsets"])
    table = forecast(
        pd.Series(means[:8].round(), weeks),
        **model,
        contact=Steps([0, 60], [1, 0.6]),
        reporting=0.01,
        estimate={"reporting": stats.uniform(0.01, 1e-7)},
        completeness=[0.5],
        season="09-01",
        periods=2,
    )
    for values, mean in zip(table["value"].to_numpy().reshape(2, 23), means[8:], strict=True):
        levels = stats.nbinom.cdf(values, 1 / 0.03, 1 / (1 + 0.03 * mean))
        assert levels == pytest.approx(QUANTILES, abs=4 * 0.5 / 4000**0.5)


@pytest.mark.parametrize("cases", [KNOWN, TODAY], ids=["as known", "today's counts"])
def test_nothing_later_reaches_an_earlier_forecast(cases):
    day, spoilt = DAYS[2], cases.copy()
    spoilt.loc[day:] = 9999
    if cases is KNOWN:
        spoilt.loc[:, KNOWN.columns.get_level_values("as_of") > day] *= 3
        spoilt.loc[day:, KNOWN.columns.get_level_values("as_of") <= day] = np.nan
    with scirs.model.errors.recorded_warnings():
        alone, among = forecast(cases, rounds=[day]), forecast(spoilt, rounds=DAYS[1:4])
    assert set(alone["reference_date"]) == {pd.Timestamp(day)}
    own = among[among["reference_date"] == day].reset_index(drop=True)
    pd.testing.assert_frame_equal(own, alone)


@pytest.mark.parametrize("fault", [np.nan, -3, 2.5, np.inf, "n/a"])
def test_one_places_bad_counts_stop_no_other(fault):
    cases = TODAY.astype(object)
    cases.loc[cases.index[-1 if fault == fault else 0] :, "02"] = fault
    with pytest.warns(ScirsWarning, match="02, in the round of .*no forecast"):
        table = forecast(cases)
    pd.testing.assert_frame_equal(table, forecast(TODAY[["01", "03"]]))


def test_a_model_that_misses_the_counts_is_warned_of():
    with pytest.warns(ScirsWarning, match="01, in the round of .*does not follow the counts"):
        forecast(
            TODAY[["01"]], contact=1, estimate={"index_cases": stats.lognorm(3, scale=1e4)}, R0=0.9
        )


def test_a_slip_in_one_places_cell_stops_no_other(tmp_path):
    text = (EXAMPLES / "flu-admissions.csv").read_text().replace("-07,6\n", "-07,about 6\n", 1)
    (tmp_path / "counts.csv").write_text(text)
    with pytest.warns(ScirsWarning, match="'about 6' on line 2, are read as missing: 1"):
        read = scirs.read_cases(tmp_path / "counts.csv", by=["as_of", "location"], date="date")
    assert np.isnan(read.iloc[0, 0]) and read.iloc[1:].equals(KNOWN.iloc[1:])


def test_a_season_starts_at_the_nearest_edge_of_a_period():
    for freq, season, origin, late in (
        ("W-SAT", "09-01", "2030-09-01", 0),
        ("W-MON", "09-01", "2030-09-03", 2),
        ("W-THU", "09-01", "2030-08-30", -2),
        ("D", "12-31", "2030-12-31", 0),
        ("ME", "03-05", "2030-03-01", -4),
    ):
        counts = pd.Series(1, pd.date_range("2030-10-01", "2031-02-01", freq=freq))
        (known,) = Record(counts).rounds()
        fitted, lateness = known.in_season(season)
        assert (fitted.grid.origin, lateness) == (origin, late)
        assert fitted.reference_date == known.reference_date
        assert np.nansum(fitted.values) == (counts.index > origin).sum() + (freq == "D")


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"rounds": ["2001-01-01"]}, "no count was known"),
        ({"rounds": "last"}, "rounds must be"),
        ({"season": "13-01"}, "season must be"),
        ({"population": {"x": 1}}, "none of the places"),
        ({"estimate": {"r1": stats.uniform()}}, "no number named"),
        ({"contcat": 1}, "did you mean 'contact'"),
        ({"hold_out": 2}, "no hold_out"),
    ],
)
def test_a_fault_of_the_call_is_no_places_fault(changes, said):
    with pytest.raises((TypeError, ValueError), match=said):
        forecast(KNOWN, **changes)


def test_a_score_is_against_the_latest_count_and_the_baseline_of_its_day():
    weeks = pd.date_range("2030-01-05", periods=4, freq="7D")
    columns = pd.MultiIndex.from_product([["2030-01-19", "2030-02-02"], ["01"]])
    cases = pd.DataFrame([[10, 10], [14, 90], [np.nan, 20], [np.nan, np.nan]], weeks, columns)
    rows = pd.DataFrame({"output_type_id": QUANTILES, "value": 100 * QUANTILES}).assign(
        reference_date="2030-01-19", target="x", location=1, output_type="quantile"
    )
    both = [rows.assign(horizon=k, target_end_date=str(weeks[2 + k].date())) for k in (0, 1)]
    (row,) = scirs.score(pd.concat(both), cases).to_dict("records")
    assert (row["location"], row["observed"], row["in_50"], row["in_95"]) == ("01", 20, False, True)

    def wis(quantiles):
        return np.mean(2 * ((quantiles > 20) - QUANTILES) * (quantiles - 20))

    assert row["wis"] == pytest.approx(wis(100 * QUANTILES))
    assert row["baseline_wis"] == pytest.approx(wis(14 + 4 * np.sign(QUANTILES - 0.5)))
    with pytest.raises(ValueError, match="lacks one of the 23"):
        scirs.score(both[0][1:], cases)


def test_a_teams_file_is_scored_by_its_weeks_and_nothing_is_dropped_in_silence():
    days = pd.Series(1.0, pd.date_range("2029-12-30", periods=35), name="01")
    weeks = days.resample("W-SAT").sum()
    rows = pd.DataFrame({"output_type_id": QUANTILES, "value": 8}).assign(
        reference_date="2030-01-19", target="x", location="01", output_type="quantile"
    )
    past, *ahead = (
        rows.assign(horizon=k, target_end_date=str(weeks.index[2 + k].date())) for k in (-1, 0, 1)
    )
    peak = rows.assign(target="peak", horizon=np.nan, target_end_date=np.nan)
    found = scirs.score(pd.concat([*ahead, peak]), weeks)
    assert list(found["wis"]) == pytest.approx([1, 1]) and found["horizon"].dtype.kind == "i"
    with pytest.raises(ValueError, match="7 days apart, but cases has a count for each day"):
        scirs.score(pd.concat(ahead), days)
    with pytest.warns(ScirsWarning, match="1 of the 3 rows have no baseline"):
        scirs.score(pd.concat([past, *ahead]), weeks)
    with pytest.warns(ScirsWarning, match="no counts for .'US'"):
        scirs.score(pd.concat([*ahead, ahead[0].assign(location="US")]), weeks)
