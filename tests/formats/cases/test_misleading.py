"""Made-up files of kinds that are easily misread. Each is read right, or its advice works."""

import io
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from scirs import Disease, Fixed, Forever, ScirsWarning, log_likelihood, read_cases, read_graph
from scirs.study.reading.load import load_study

FILES = Path(__file__).with_name("misleading")


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        if "\n" not in content:
            return read_cases(FILES / content, **options)
        (tmp_path / "cases.csv").write_text(content)
        return read_cases(tmp_path / "cases.csv", **options)

    return read


def span(series):
    return [len(series), *series.index[[0, -1]].strftime("%Y-%m-%d")]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("cdc-weeks.csv", [4, "2025-12-27", "2026-01-17"]),
        ("week-53.csv", [4, "2014-12-20", "2015-01-10"]),
        ("week,n\n2026-EW01,9\n2026-EW02,4\n", [2, "2026-01-10", "2026-01-17"]),
        ("year_week_mmwr,n\n2026-W01,9\n2026-W02,4\n", [2, "2026-01-10", "2026-01-17"]),
        ("year,EW,n\n2026,1,9\n2026,2,4\n", [2, "2026-01-10", "2026-01-17"]),
        ("review_week,n\n2026-W01,9\n2026-W02,4\n", [2, "2026-01-04", "2026-01-11"]),
        ("år,månad,fall\n2020,12,9\n2021,1,4\n", [2, "2020-12-31", "2021-01-31"]),
    ],
)
def test_the_kind_of_week_follows_from_the_file(read, content, expected):
    assert span(read(content)) == expected


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("year-week-code.csv", {"date": "SE"}),
        ((FILES / "year-week-code.csv").read_text().replace("SE", "tydzień"), {"date": "tydzień"}),
        ("year-week-swedish.csv", {"column": "fall"}),
    ],
)
def test_weeks_in_other_languages_ask_for_their_kind(read, content, options):
    with pytest.raises(ValueError, match="set `weeks`"):
        read(content, **options)
    assert span(read(content, **options, weeks="iso")) == [10, "2020-11-29", "2021-01-31"]


def test_a_year_and_its_part_are_known_by_their_numbers(read):
    text = "év,hét,eset\n2020,11,5\n2020,12,9\n2021,1,7\n"
    with pytest.raises(ValueError, match=r"set `date` to \['év', 'hét'\]"):
        read(text, column="eset")
    assert span(read(text, column="eset", date=["év", "hét"])) == [3, "2020-11-30", "2021-01-31"]
    assert read("day,cases,se\n1,5,0.4\n2,3,0.5\n", column="cases").tolist() == [5, 3]


@pytest.mark.parametrize("name", ["SDATE", "data_iniSE", "A"])
def test_the_first_day_of_a_week_is_warned_of(read, name):
    text = (FILES / "start-and-end.csv").read_text().replace("SDATE", name)
    with pytest.warns(ScirsWarning, match="`week_start`"):
        read(text, date=name)
    assert span(read(text, date=name, week_start=True)) == [4, "2019-01-13", "2019-02-03"]


def test_totals_of_some_days_keep_their_rise(read):
    with pytest.warns(ScirsWarning, match="running totals"):
        read("totals-some-days.csv")
    with pytest.warns(ScirsWarning) as caught:
        read("totals-some-days.csv", cumulative=True)
    assert "most of the total's rise of 300 is dropped" in str(caught[0].message)
    assert '`absent` to "next"' in str(caught[0].message)
    with pytest.warns(ScirsWarning, match="falls in 2 periods"):
        kept = read("totals-some-days.csv", cumulative=True, absent="next")
    assert kept.dropna().tolist() == [15, 3, 32, 60, 12, 78, 100]
    assert span(kept) == [28, "2019-04-02", "2019-04-29"]


def test_plain_growth_is_allowed_for(read):
    with pytest.warns(ScirsWarning, match="plain growth, to false"):
        read("early-growth.csv")
    assert read("early-growth.csv", cumulative=False).sum() == 14_403


def test_weeks_end_on_the_last_day_that_is_reported(read):
    true = pd.Series(np.arange(40) % 11 + 1, pd.date_range("2021-03-02", periods=40))
    reported = true.cumsum()[true.index.day_of_week < 5].diff().fillna(1)
    text = reported.rename("n").rename_axis("date").to_csv()
    with pytest.warns(ScirsWarning, match='Saturday or Sunday.*`absent` to "next"'):
        read(text, per="week", absent=0)
    weekly = read(text, per="week", absent="next")
    assert weekly.to_dict() == true.resample("W-FRI").sum().iloc[1:-1].to_dict()


def test_numbered_weeks_are_not_taken_for_days(read):
    disease = Disease(Fixed(1), Fixed(1), Forever())
    with pytest.warns(ScirsWarning, match="one week is the unit of time.*step=7"):
        log_likelihood(
            read("week-numbers.csv"),
            disease=disease,
            R0=2,
            population=1e6,
            index_cases=9,
            noise="poisson",
        )
    assert read("week-numbers.csv", step=7).index.tolist() == list(range(7, 141, 7))
    across = read("weeks-across.csv", where={"town": "Alfa"}, step=7)
    assert across.to_dict() == {7: 1, 14: 4, 21: 9, 28: 6}


def test_each_kind_of_repeated_row_has_its_own_advice(read):
    with pytest.raises(ValueError, match="same count; delete one"):
        read("repeated-row.csv")
    with pytest.raises(ValueError, match="different counts; keep the correct one"):
        read("date,n\n2020-04-01,3\n2020-04-01,5\n")
    with (
        pytest.warns(ScirsWarning, match="local midnight in UTC"),
        pytest.raises(ValueError, match="write the local dates"),
    ):
        read("utc-midnights.csv")


def test_merged_dates_in_opendocument(read):
    assert read("merged-dates.ods", date="date", column=False).tolist() == [3, 2, 1]


def test_serial_numbers_count_from_the_workbooks_own_epoch(tmp_path):
    book = openpyxl.Workbook()
    book.epoch = CALENDAR_MAC_1904
    for row in (["date", "n"], [42441, 5], [42442, 2]):
        book.active.append(row)
    book.save(content := io.BytesIO())
    (tmp_path / "mac.xlsx").write_bytes(content.getvalue())
    assert span(read_cases(tmp_path / "mac.xlsx")) == [2, "2020-03-13", "2020-03-14"]


STUDY = """scenarios:
  a:
    population: 1e6
    disease:
      incubation: {distribution: gamma, mean: 3, shape: 2}
      illness: {distribution: gamma, mean: 4, shape: 2}
      immunity: forever
    fit:
      cases: {file: cases.csv, %s}
      index_cases: 20
      estimate: {R0: {distribution: uniform, low: 1, high: 30}}
"""


def checked(folder, text, options):
    (folder / "cases.csv").write_text(text)
    (folder / "study.yaml").write_text(STUDY % options)
    return load_study(folder / "study.yaml")


def test_a_list_of_cases_has_none_up_to_its_last_day(tmp_path):
    text = "id,onset\n1,2021-03-02\n2,2021-03-05\n3,2021-03-05\n4,2021-03-09\n"
    study = checked(tmp_path, text, "date: onset, last: 2021-03-20")
    assert "19 days from 2021-03-02 to 2021-03-20, with a total of 4. No gaps" in study.facts()[0]


def test_a_study_names_the_unit_of_numbered_weeks(tmp_path):
    text = (FILES / "week-numbers.csv").read_text()
    assert "one week is the unit of time" in checked(tmp_path, text, "last: 15").warnings[0]
    assert "15 periods of length 7" in checked(tmp_path, text, "step: 7, last: 15").facts()[0]


def test_a_study_with_a_fit_warns_of_its_gaps_and_its_model(tmp_path):
    text = (FILES / "totals-some-days.csv").read_text()
    warnings = checked(tmp_path, text, "cumulative: true, absent: next").warnings
    assert "needs accumulate: true" in warnings[-1]
    late = "    contact: {kind: steps, times: [2019-04-10], values: [0.5]}\n"
    (tmp_path / "study.yaml").write_text(STUDY % "cumulative: true, absent: 0" + late)
    assert (
        "a.contact: the steps of contact start at time 9"
        in load_study(tmp_path / "study.yaml").warnings[-1]
    )


def test_a_double_edge_of_gexf_runs_both_ways(tmp_path):
    (tmp_path / "a.gexf").write_text(
        '<gexf version="1.1"><graph defaultedgetype="directed"><nodes><node id="a"/><node id="b"/>'
        '</nodes><edges><edge source="a" target="b" type="double"/></edges></graph></gexf>'
    )
    assert read_graph(tmp_path / "a.gexf").matrix.toarray().tolist() == [[0, 1], [1, 0]]


def test_a_title_above_rows_without_a_header(read):
    assert read("Cases\n2020-03-13,5\n2020-03-14,2\n2020-03-15,1\n").tolist() == [5, 2, 1]
