"""Read a user's contact matrix from a table."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import pandas as pd

from scirs.formats.contacts import pairs, square
from scirs.formats.tables.request import Request, as_list, check_choice, column_name
from scirs.formats.tables.table import Table, contents, which_sheet


def read_contacts(
    path: str | os.PathLike[str],
    *,
    where: Mapping[str, Any] | None = None,
    sheet: str | int | None = None,
    rows: str | None = None,
    column: str | None = None,
    labels: Sequence[str] | None = None,
    transpose: bool = False,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """A matrix for `Groups`: each row is a group's contacts, as a survey's participants gave them.

    The file holds a square of numbers, with or without labels, or a row for each pair of groups.
    Where it is ambiguous or faulty, a ValueError gives the cause and the fix.

    Args:
        path: Text with any separator, perhaps compressed, or an Excel or OpenDocument workbook.
        where: For each column, the value of the rows to keep, or a list of values to sum.
        sheet: A workbook's sheet, by its name or by its place from 0.
        rows: In a list of pairs, the column of the participants, who become the rows.
        column: In a list of pairs, the column of the contacts' numbers.
        labels: The groups' names, in the file's order. They replace any in the file.
        transpose: Whether the file's participants are its columns.
        decimal: The decimal mark. The other one then separates thousands.
        encoding: For text that is not Unicode.

    Returns:
        Floats with the same labels, as text, on both axes. Without labels both count from 0.
    """
    check_choice("transpose", transpose, (False, True))
    asked = {"rows": rows, "column": column}
    named = {key: column_name(key, name) for key, name in asked.items() if name is not None}
    request = Request(path, "file of contacts", [*named.values()], where, sheet, decimal, encoding)
    found = contents(request)
    # A sheet of notes may hold a date or a number, but no matrix of them.
    likely = [each for each in found if len(found) == 1 or square.holds_numbers(each)]
    if len(likely) != 1:
        raise which_sheet(request, "a matrix", bool(likely), (c.sheet for c in likely or found))
    (content,) = likely
    if request.columns or pairs.recognises(content):
        matrix = pairs.read(Table(content, request), **named)
    else:
        matrix = square.read(content.name, square.rows_of(content), decimal)
    if labels is not None:
        given = pd.Index(map(str, as_list(labels)))
        if len(given) != len(matrix) or not given.is_unique:
            raise ValueError(
                f"{content.name}: the matrix has {len(matrix)} groups, but `labels` has "
                f"{given.nunique()} different names"
            )
        matrix = matrix.set_axis(given).set_axis(given, axis=1)
    return matrix.T if transpose else matrix
