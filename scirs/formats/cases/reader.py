"""Read a user's counts of cases from a table."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, Literal

from scirs.formats.cases.entries import entries_across, entries_down, numbered_periods
from scirs.formats.cases.series import as_frame, in_steps_of
from scirs.formats.cases.sums import summed_per
from scirs.formats.cases.times import Calendar
from scirs.formats.tables.request import Request, as_list, check_choice, column_name
from scirs.formats.tables.table import open_table
from scirs.model.errors import positive


def read_cases(
    path: str | os.PathLike[str],
    *,
    column: str | Literal[False] | None = None,
    date: str | Sequence[str] | None = None,
    where: Mapping[str, Any] | None = None,
    by: str | Sequence[str] | None = None,
    cumulative: bool | None = None,
    absent: Literal[0, "next"] | None = None,
    per: Literal["day", "week", "month"] | None = None,
    step: float | None = None,
    sheet: str | int | None = None,
    day_first: bool | None = None,
    weeks: Literal["iso", "mmwr"] | None = None,
    week_start: bool | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
) -> Any:
    """The counts in a CSV file or a workbook, on a regular grid of days, weeks or months.

    An argument left as None is taken from the file. Where the file leaves it in doubt, or is
    faulty, a ValueError gives the cause and the fix.

    Args:
        path: Text with any separator, perhaps compressed, or an Excel or OpenDocument workbook.
        column: The column of the counts, or False to count the rows.
        date: The column of the times, or a list such as ["year", "week"]. If it is given and no
            column holds counts, each row is one case.
        where: For each column, the value of the rows to keep, or a list of values to sum.
            "*" sums them all, and "" or None stands for an empty cell.
        by: A column, or a list of them, each of whose values is a series of its own.
        cumulative: Whether the file holds running totals, whose differences are wanted.
        absent: 0 if a period without a row had no cases, or "next" if the next row holds
            them, for a fit with `accumulate`. Otherwise it is missing.
        per: Sum days into whole weeks or months.
        step: What plain numbers for times are multiplied by: 7 for weeks, in a model in days.
        sheet: A workbook's sheet, by its name or by its place from 0.
        day_first: Whether 3/4/20 is the 3rd of April.
        weeks: "iso" for weeks that end on Sunday, or "mmwr" for those that end on Saturday.
        week_start: Whether a weekly row's date is its week's first day, and not its last.
        decimal: The decimal mark. The other one then separates thousands.
        encoding: For text that is not Unicode, if the names asked for do not reveal it.

    Returns:
        Floats, oldest first and NaN where missing. The index holds the last day of each period,
        and its `freq` is the step. A file with plain numbers for times gives a numeric index.
        That is a Series, or with `by` a DataFrame whose columns are those values, as text.
    """
    per, weeks = (value.lower() if isinstance(value, str) else value for value in (per, weeks))  # type: ignore[assignment]
    check_choice("cumulative", cumulative, (None, False, True))
    check_choice("day_first", day_first, (None, False, True))
    check_choice("week_start", week_start, (None, False, True))
    check_choice("absent", absent, (None, 0, "next"))
    check_choice("per", per, (None, "day", "week", "month"))
    check_choice("weeks", weeks, (None, "iso", "mmwr"))
    step = None if step is None else positive("step", step)
    if column is not None and column is not False:
        column = column_name("column", column)
    dates = [] if date is None else [column_name("date", name) for name in as_list(date)]
    if len(dates) > 3:
        raise ValueError("date can name at most three columns: a year's, a month's and a day's")
    splits = [] if by is None else [column_name("by", name) for name in as_list(by)]

    names = [*([column] if column else []), *dates, *splits]
    table = open_table(Request(path, "file of cases", names, where, sheet, decimal, encoding))
    apart = list(dict.fromkeys(map(table.find, splits)))
    calendar = Calendar(table, day_first, weeks)
    if not (table.across or (column is None and not dates and numbered_periods(table)[1])):
        entries = entries_down(table, column, dates, apart, calendar)
    elif column is None and not dates:
        entries = entries_across(table, apart, calendar)
    else:
        raise table.fault(
            "the dates run across the header, so each row is a series; leave out `column` and "
            "`date`, and pick a row with `where`"
        )
    frame = as_frame(table, entries, cumulative=cumulative, absent=absent, week_start=week_start)
    listed = entries.counts is None
    if per is not None:
        frame = summed_per(table, frame, per, weeks, listed=listed, carried=absent == "next")
    frame = in_steps_of(table, frame, entries.time_name, step)
    result = frame if apart else frame[entries.name]
    if listed or absent == 0:
        result.attrs["absent"] = 0  # for whoever extends the periods beyond the file's last row
    return result
