"""Make a regular series of a table's entries."""

import calendar
import re

import numpy as np
import pandas as pd

from scirs.formats.cases import columns, totals
from scirs.formats.cases.entries import Entries
from scirs.formats.cases.grid import Grid, lay_out
from scirs.formats.cases.times import day_of, shown
from scirs.formats.tables import words
from scirs.formats.tables.dates import written
from scirs.formats.tables.fields import Rows
from scirs.formats.tables.selection import warn_of_totals
from scirs.formats.tables.table import Table
from scirs.model.waiting_time import Floats

#: The most periods times combinations of the values in `where` and `by`.
MAX_SUMMED = 100_000_000


def as_frame(
    table: Table,
    entries: Entries,
    *,
    cumulative: bool | None,
    absent: int | str | None,
    week_start: bool | None,
) -> pd.DataFrame:
    """A column for each series."""
    if not entries.rows.size:
        raise table.fault("there are no rows below the header")
    codes, times = pd.factorize(entries.times, sort=True)
    listed = entries.counts is None
    parts = entries.split.series * (entries.groups.max() + 1) + entries.groups
    parts = pd.factorize(parts, sort=True)[0]
    if not listed:
        _check_one_row_each(table, entries, codes * (parts.max() + 1) + parts)
    grid = lay_out(
        table,
        times,
        entries.unit,
        sparse=absent is not None,
        listed=listed,
        week_start=bool(week_start),
    )
    _check_week_start(table, entries, grid, week_start)
    places = grid.places[codes]
    if listed and cumulative:
        raise table.fault("rows that are counted are no totals; set `column` to the totals")
    values = _summed(table, entries, grid, parts, places, bool(cumulative), absent == 0 or listed)
    if entries.groups.any():
        counts = np.ones(places.size) if entries.counts is None else np.nan_to_num(entries.counts)
        warn_of_totals(table, entries.rows, places, counts, entries.timed)
    if np.isnan(values).all():
        advice = "; if the file leaves out its zeros, set `absent` to 0" * bool(
            entries.groups.any()
        )
        raise table.fault(f"every count of {entries.name!r} is missing{advice}")
    if absent == 0 and not listed and grid.unit == "day":
        _check_weekdays(table, times)
    frame = pd.DataFrame(values.T + 0.0, grid.index, entries.split.labels)
    if cumulative:
        return totals.differences(table, frame, carried=absent == "next")
    if cumulative is None and not listed:
        totals.warn_if_running(table, frame, entries.name)
    return totals.without_negatives(table, frame, "the count is negative")


def in_steps_of(table: Table, frame: pd.DataFrame, name: str, step: float | None) -> pd.DataFrame:
    """Plain numbers are the model's times, so a fit is told of numbered weeks, and warns."""
    if isinstance(frame.index, pd.DatetimeIndex):
        if step is not None:
            raise table.fault("`step` is only for times that are plain numbers; leave it out")
        return frame
    if step is not None:
        return frame.set_axis(frame.index * (int(step) if step % 1 == 0 else step))
    spelt = name.casefold().replace("_", " ")
    for unit, named in (("week", words.WEEK), ("month", words.MONTH)):
        if named.fullmatch(words.key(name)) or re.search(rf"\b{unit}s?\b", spelt):
            frame.attrs["unit"] = unit
    return frame


def _check_week_start(table: Table, entries: Entries, grid: Grid, week_start: bool | None) -> None:
    """Only a week that is given as a single date leaves open which of its days that is."""
    is_open = (grid.unit, entries.unit) == ("week", "day")
    if week_start and not is_open:
        raise table.fault(
            "`week_start` is only for rows that hold a week's count and a single date; leave it out"
        )
    if week_start is not None or not is_open or len(entries.timed) != 1:
        return
    if words.START.search(words.key(entries.time_name)):
        sign = f"the column is named {entries.time_name!r}"
    elif ends := _columns_of_week_ends(table, entries.rows[0], entries.times[0]):
        sign = f"{ends[0]!r} is six days later"
    else:
        return
    table.warn(
        f"each date is taken as its week's last day, though {sign}, so all times may be six days "
        "early; set `week_start` to true if it is the first day, or to false"
    )


def _columns_of_week_ends(table: Table, row: int, day: float) -> list[str]:
    """Those whose date in `row` is six days after `day`, with its day or its month first."""
    found = [
        (name, written(cell)) for name, cell in zip(table.names, table.cells(row), strict=False)
    ]
    return [
        name
        for name, part in found
        if part and day + 6 in (day_of(part, False), day_of(part, True))
    ]


def _check_weekdays(table: Table, days: Floats) -> None:
    """A source that never reports on some weekdays hardly has no cases on them."""
    rows = np.bincount((days.astype(int) - 1) % 7, minlength=7)
    weeks = np.ptp(days) / 7
    if weeks >= 3 and not rows.all() and np.median(rows[rows > 0]) > 0.8 * weeks:
        never = " or ".join(calendar.day_name[day] for day in range(7) if not rows[day])
        table.warn(
            f"no row is for a {never}, and those days are read as 0. If the next row holds their "
            'cases, that shifts them; set `absent` to "next", and either set `per` to "week" or '
            "fit with `accumulate`"
        )


def _check_one_row_each(table: Table, entries: Entries, keys: Rows) -> None:
    if (again := pd.Index(keys).duplicated()).any():
        first = int(again.argmax())
        when = shown(entries.times[first], entries.unit)
        rows = entries.rows[keys == keys[first]]
        raise columns.repeated(table, rows, when, entries.timed, entries.counted)


def _summed(
    table: Table,
    entries: Entries,
    grid: Grid,
    parts: Rows,
    places: Rows,
    cumulative: bool,
    sparse: bool,
) -> Floats:
    """For each series the sum over its parts, which is missing where any of them is."""
    shape = (int(parts.max()) + 1, len(grid.index))
    if shape[0] * shape[1] > MAX_SUMMED:
        raise table.fault(f"`where` and `by` may take at most {MAX_SUMMED:,} counts; pick fewer")
    values = np.full(shape, 0.0 if sparse else np.nan)
    if entries.counts is None:
        np.add.at(values, (parts, places), 1)
    else:
        values[parts, places] = entries.counts
    if sparse and cumulative:  # a total stays as it was
        latest = np.zeros(shape, np.intp)
        latest[parts, places] = places
        values = np.take_along_axis(values, np.maximum.accumulate(latest, axis=1), axis=1)
    series, _, versions = entries.split
    owners = np.zeros(shape[0], np.intp)
    owners[parts] = series
    values = np.add.reduceat(values, np.flatnonzero(np.diff(owners, prepend=-1)))
    # What came after a version's last row was not yet known in it, and so is not 0.
    last = np.zeros(versions.max() + 1, np.intp)
    np.maximum.at(last, versions[series], places)
    values[np.arange(shape[1]) > last[versions, None]] = np.nan
    return values
