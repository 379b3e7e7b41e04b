"""Pick a table's entries, each a time with a count, from rows of any layout."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from scirs.formats.cases import columns
from scirs.formats.cases.split import Split, split
from scirs.formats.cases.times import Calendar, Times, Unit, shown
from scirs.formats.tables import header, words
from scirs.formats.tables.dates import written
from scirs.formats.tables.fields import Rows
from scirs.formats.tables.numbers import read_numbers
from scirs.formats.tables.selection import select
from scirs.formats.tables.table import Column, Table
from scirs.model.waiting_time import Floats

_WITHHELD = re.compile(r"(<=?|≤) ?\d+|\d+ ?(-|to) ?\d+")
_NUMBERED = re.compile(r"(\D+)(\d{1,3})")
_LAST_OF_A_CYCLE = (12, 28, 29, 30, 31, 52, 53, 365, 366)


@dataclass(frozen=True)
class Entries:
    """For each entry its row, its part of the sum in `where`, its series, time and its count.

    `counts` is None where each row is one case. `timed` and `counted` are the columns
    that those came from.
    """

    rows: Rows
    groups: Rows
    split: Split
    times: Floats
    counts: Floats | None
    unit: Unit
    name: str
    time_name: str
    timed: list[int]
    counted: list[int]


def numbered_periods(table: Table) -> tuple[str, dict[int, int]]:
    """The word and, by column, the numbers in a header such as "week 1, week 2, week 3"."""
    found = {i: m for i, key in enumerate(table.keys) if (m := _NUMBERED.fullmatch(key))}
    word = next((match[1] for match in found.values()), "")
    word = "week" if word in ("w", "s", "sem") else word
    timely = any(pattern.fullmatch(word) for pattern in (words.WEEK, words.DAY, words.MONTH))
    if (
        not timely
        or len(found) < 3
        or len({m[1] for m in found.values()}) > 1
        or "date" in table.kinds
    ):
        return "", {}
    return word, {index: int(match[2]) for index, match in found.items()}


def entries_across(table: Table, by: list[int], calendar: Calendar) -> Entries:
    """From a table with its periods in the header."""
    if table.across:
        time_name, (dated, times) = "", _dates_in_header(table, calendar)
    else:
        time_name, numbers = numbered_periods(table)
        dated, times = list(numbers), Times(np.array(list(numbers.values()), float), "number")
        _check_for_cycle(table, times.values, time_name)
    where = table.where
    table.load([*where, *by, *dated])
    rows, groups = select(table, dated)
    known: dict[str, int] = {}
    codes = np.empty((rows.size, len(dated)), np.intp)
    for at, index in enumerate(dated):
        texts, own = table.column(index)
        codes[:, at] = np.array([known.setdefault(t, len(known)) for t in texts], int)[own[rows]]
    if not where or by or groups.any():
        filled = (codes != known.get("", -1)).any(axis=1)
        if (
            filled.sum() == 2
            and not (where or by)
            and words.says_total(table.cells(last := rows[filled][1]))
        ):
            filled[rows == last] = False
        rows, groups, codes = rows[filled], groups[filled], codes[filled]
    each = np.repeat(rows, len(dated))
    counts = _counts(table, list(known), codes.ravel(), each, bool(by))
    name = (
        ", ".join(value for values in where.values() for value in values if value.strip("*"))
        or "cases"
    )
    every = np.tile(times.values, rows.size)
    groups, apart = np.repeat(groups, len(dated)), split(table, each, by, name, calendar)
    return Entries(each, groups, apart, every, counts, times.unit, name, time_name, [], dated)


def _dates_in_header(table: Table, calendar: Calendar) -> tuple[list[int], Times]:
    names = [re.sub(r" \(column \d+\)$", "", name) for name in table.names]
    dated = [index for index, name in enumerate(names) if written(name)]
    times = calendar.read([names[index] for index in dated], "the header")
    inner = [
        name for name in names[dated[0] : dated[-1]] if name[:1].isdigit() and not written(name)
    ]
    if bad := inner + [names[dated[at]] for at in np.flatnonzero(np.isnan(times.values))]:
        raise table.fault(f"{bad[0]!r} in the header is not a date", -1)
    if np.unique(times.values).size < len(dated):
        twice = np.bincount((times.values - times.values.min()).astype(int)).argmax()
        at = int(np.argmax(times.values == times.values.min() + twice))
        raise table.fault(f"the header has {names[dated[at]]!r} twice; remove one column", -1)
    return dated, times


def entries_down(
    table: Table, column: str | bool | None, date: list[str], by: list[int], calendar: Calendar
) -> Entries:
    """From a table with a time in each row."""
    counted = table.find(column) if isinstance(column, str) else None
    timed = columns.time_columns(table, date, [counted, *by])
    if counted in timed:
        raise table.fault("`column` and `date` name the same column; `column` is for the counts")
    if {counted, *timed} & {*by}:
        raise table.fault("`by` names the column of the times or counts; it is for places or ages")
    taken = [*timed, *table.where, *by]
    candidates = columns.count_candidates(table, taken) if column is None else []
    if column is None and not date:
        counted = columns.count_column(table, candidates)
    if counted is None and not timed:
        raise table.fault("no column holds the cases' dates; set `date`")
    likely = [counted] if counted is not None else candidates[:1]
    table.load([*taken, *likely])
    rows, groups = select(table, timed)
    if timed:
        stamps, found = _times(table, timed, calendar)
        times, unit = found.values[stamps.codes[rows]], found.unit
        if (lost := np.isnan(times)).all() and rows.size:
            raise _no_time(table, stamps, rows[0], timed)
        listed = column is False or (
            counted is None and columns.counts_rows(table, candidates, rows[~lost], times[~lost])
        )
        if counted is None and not listed:
            counted = columns.count_column(table, candidates)
        if lost.any():
            _check_rows_without_time(table, rows, lost, stamps, timed, counted)
            rows, groups, times = rows[~lost], groups[~lost], times[~lost]
        if _follow_each_other(groups, times):
            groups = np.zeros_like(groups)
    elif by or groups.any():
        raise table.fault("rows can be summed or kept apart only by their times; set `date`")
    else:
        assert counted is not None
        rows = _rows_in_order(table, rows, counted)
        groups, times, unit = np.zeros_like(rows), 1.0 + np.arange(rows.size), "number"
    time_name = " and ".join(table.names[index] for index in timed)
    name = "cases" if counted is None else table.names[counted]
    apart = split(table, rows, by, name, calendar)
    if counted is None:
        return Entries(rows, groups, apart, times, None, unit, name, time_name, timed, [])
    own = times[(groups == groups[:1]) & (apart.series == apart.series[:1])]
    if unit == "number":
        _check_for_cycle(table, own, time_name)
    elif np.unique(own).size == own.size:
        _check_for_seasons(table, own, unit)
    texts, codes = table.column(counted)
    counts = _counts(table, texts, codes[rows], rows, bool(by))
    return Entries(rows, groups, apart, times, counts, unit, name, time_name, timed, [counted])


def _follow_each_other(groups: Rows, times: Floats) -> bool:
    """Whether the series never overlap, as seasons do, or a country's old name and its new one."""
    if not groups.any():
        return False
    spans = pd.Series(times).groupby(groups).agg(["min", "max"]).sort_values("min").to_numpy()
    return bool((spans[1:, 0] > spans[:-1, 1]).all() and (spans[:, 1] > spans[:, 0]).all())


def _times(table: Table, timed: list[int], calendar: Calendar) -> tuple[Column, Times]:
    parts = [table.column(index) for index in timed]
    names = [table.names[index] for index in timed]
    if len(parts) == 1:
        return parts[0], calendar.read(parts[0].texts, names[0])
    joint = np.ravel_multi_index([p.codes for p in parts], [len(p.texts) for p in parts])
    _, firsts, codes = np.unique(joint, return_index=True, return_inverse=True)
    cells = [[part.text(row) for part in parts] for row in firsts]
    texts = [" ".join(row).strip() for row in cells]
    return Column(texts, codes), calendar.combine(cells, names)


def _no_time(table: Table, stamps: Column, row: int, timed: list[int]) -> ValueError:
    advice = (
        "write one that exists, with its year, as in 2020-03-31 or 2020-W14"
        if len(timed) == 1
        else "each row needs its year, and only some years have a week 53: check `weeks`"
    )
    text = stamps.text(row)[:60]
    return table.fault(f"{text!r} in {table.listed(timed)} is not a date; {advice}", row)


def _check_rows_without_time(
    table: Table, rows: Rows, lost: NDArray, stamps: Column, timed: list[int], counted: int | None
) -> None:
    """Notes, units, totals and repeated headers pass. A lost count warns, and a bad date raises."""
    first, last = rows[~lost][[0, -1]]
    strays = rows[lost]
    blank = np.array([words.is_missing(text) for text in stamps.texts])[stamps.codes[strays]]
    holds = np.ones(strays.size, bool)
    if counted is not None:
        texts, codes = table.column(counted)
        holds = np.array([header.kind_of(text) == "number" for text in texts])[codes[strays]]
    undated = strays[blank & holds].tolist()
    for row, has_count in zip(strays[~blank].tolist(), holds[~blank], strict=True):
        cells, text = table.cells(row), stamps.text(row)
        # Files that were joined repeat their header.
        if words.key(text) == "".join(table.keys[index] for index in timed):
            own = [words.key(cell) for cell in cells if cell]
            if row > first and own != [words.key(name) for name in table.names if name]:
                raise table.fault("a second table starts here; keep one table to a file", row)
            continue
        if header.is_comment(cells) or words.says_total(cells):
            continue
        several = sum(map(bool, cells)) > 1
        if counted is None:
            has_count = several and row > first
        if row > last and not re.search(r"\d", text):
            undated += [row] * bool(has_count and ":" not in text)
            continue
        mistyped = text[0].isdigit() and len(text) < 20 and (counted is None or several)
        if has_count or mistyped or written(text) or (first < row < last and several):
            raise _no_time(table, stamps, row, timed)
    if len(undated) < 100_000:
        cells_of = {row: table.cells(row) for row in undated}
        undated = [
            row
            for row, cells in cells_of.items()
            if any(cells) and not header.is_comment(cells)
            if row < last or not words.says_total(cells)
        ]
    if undated:
        table.warn(
            f"rows without a date are left out: {len(undated):,}, "
            f"the first on line {table.line(min(undated))}"
        )


def _check_for_cycle(table: Table, times: Floats, name: str) -> None:
    """The weeks 40 to 52 and then 1 to 20 must not be sorted."""
    if words.TIME.fullmatch(words.key(name)) or times.size < 3:
        return
    for order in (times, times[::-1]):
        (falls,) = np.nonzero(np.diff(order) < 0)
        if falls.size == 1 and order[falls[0]] in _LAST_OF_A_CYCLE and order[falls[0] + 1] <= 1:
            raise table.fault(
                f"{name!r} starts again after {order[falls[0]]:g}; write dates, or weeks with "
                "their year, as in 2020-W14"
            )


def _check_for_seasons(table: Table, times: Floats, unit: Unit) -> None:
    """A season's weeks 40 to 52 and then 1 to 20, all under its first year, must not be sorted."""
    # The days from one period to the next, and from a year's first period to its last.
    step, least, most = {"day": (1, 364, 365), "week": (7, 357, 364), "month": (31, 334, 335)}[unit]
    for order in (times, times[::-1]):
        gaps = np.diff(order)
        onward, back = (gaps > 0) & (gaps <= step), (-gaps >= least) & (-gaps <= most)
        for at in np.flatnonzero(onward[:-2] & back[1:-1] & onward[2:])[:1] + 1:
            raise table.fault(
                f"the rows run on to {shown(order[at], unit)} and start again at "
                f"{shown(order[at + 1], unit)}, as if the year were that of a season; give each "
                "row its calendar year, or sort the rows if their years are right"
            )


def _rows_in_order(table: Table, rows: Rows, counted: int) -> Rows:
    """The rows of a table without times, where each row is the next period."""
    texts, codes = table.column(counted)
    filled = np.flatnonzero(np.array([bool(text) for text in texts], bool)[codes[rows]])
    rows = rows[filled[0] : filled[-1] + 1] if filled.size else rows[:0]
    for row in rows.tolist():
        if not texts[codes[row]] and not any(table.cells(row)):
            raise table.fault(
                "this line is blank, and no column holds times; write NA for a missing count, "
                "or remove the line",
                row,
            )
    return rows


def _counts(table: Table, texts: list[str], codes: NDArray, rows: Rows, apart: bool) -> Floats:
    """The numbers in the cells `codes`. Any of `texts` may settle the decimal mark."""
    found = read_numbers(texts, mark := table.decimal)
    used = np.bincount(codes, minlength=len(texts)) > 0
    doubtful = [
        code
        for code in np.flatnonzero(used).tolist()
        if len(found[code]) != 1 and not words.is_missing(texts[code])
    ]
    withheld = [code for code in doubtful if _WITHHELD.fullmatch(texts[code])]
    bad = list(set(doubtful) - set(withheld))
    slips = np.flatnonzero(np.isin(codes, [code for code in bad if not found[code]]))
    # Among series that are kept `apart`, a slip in one must not stop the others.
    if apart and 0 < slips.size <= 0.02 * codes.size:
        table.warn(
            f"counts that are no numbers, such as {texts[codes[slips[0]]][:60]!r} on line "
            f"{table.line(rows[slips[0]])}, are read as missing: {slips.size:,}"
        )
        bad = [code for code in bad if found[code]]
    if bad:
        at = int(np.argmax(np.isin(codes, bad)))
        text, values = texts[codes[at]], sorted(found[codes[at]])
        if not values:
            with_mark = f" with the decimal mark {mark!r}" if mark else ""
            cause = f"is not a number{with_mark}; write a number, or NA if it is missing"
            raise table.fault(f"the count {text[:60]!r} {cause}", rows[at])
        own, other = (".", ",") if "." in text else (",", ".")
        raise table.fault(
            f"the count {text!r} is ambiguous, and no row settles whether {own!r} separates "
            f'thousands or decimals; set `decimal` to "{other}" if it means {values[1]:.0f}, '
            f'or to "{own}" if it means {values[0]:g}',
            rows[at],
        )
    if withheld:
        table.warn(
            f"counts that are given as a range, such as {texts[withheld[0]]!r}, are read as "
            f"missing: {np.isin(codes, withheld).sum():,}, which leaves out the smallest counts"
        )
    return np.array([min(values, default=np.nan) for values in found])[codes]
