"""Read the number of people in each group, or place, from a table."""

import os
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from scirs.formats.contacts.square import entries, refuse_bad_labels
from scirs.formats.tables import header, words
from scirs.formats.tables.fields import Rows
from scirs.formats.tables.numbers import readings
from scirs.formats.tables.request import Request, as_list
from scirs.formats.tables.selection import select, warn_of_totals
from scirs.formats.tables.table import Table, open_table
from scirs.model.labels import ages

_PEOPLE = re.compile(r".*(pop|people|persons|inhabitants|einwohner).*|size|total|count|n|value")
_SEXES = re.compile(r"[mf]|(fe)?males?|(wo)?men")


def read_sizes(
    path: str | os.PathLike[str],
    *,
    column: str | Sequence[str] | None = None,
    label: str | None = None,
    where: Mapping[str, Any] | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    like: Sequence[str] = (),
) -> pd.Series:
    """The people in `column`, or the sum of a list of columns, by the text in the column `label`.

    By default `label` is the column that is most `like` a matrix's labels, or else the first that
    tells the rows apart. Without one, the groups are numbered from 0. A row of totals is left out.
    """
    asked = [] if column is None else as_list(column)
    names = [*asked, *filter(None, [label])]
    table = open_table(Request(path, "file of sizes", names, where, sheet, decimal, encoding))
    table.load(table.others())
    rows, parts = select(table)
    named = table.find(label) if label else None
    counted = [table.find(name) for name in asked] or _people(table, named)
    cells = [table.column(index).at(rows) for index in counted]
    if readings(name := table.names[counted[0]]) and not header.names_years(table.top):
        raise table.fault(f"{name!r} heads a column; give the table a header, or mend this row", -1)
    kept = [at for at, row in enumerate(rows) if _is_data(table.cells(row), cells[0][at])]
    if not kept:
        raise table.fault(f"{name!r} holds no numbers of people")
    rows, parts = rows[kept], parts[kept]
    flat = [each[at] for each in cells for at in kept]
    people = entries(flat, decimal, lambda at, text: table.fault(text, rows[at % rows.size]))
    people = people.reshape(len(counted), -1).sum(axis=0)
    if named is None:
        named = _label(table, rows[parts == 0], table.others(*table.where, *counted), like)
    labels = np.array(
        list(map(str, range(rows.size))) if named is None else _texts(table, named, rows)
    )
    _refuse_a_lost_row(table, named, flat if decimal is None else [])
    if parts.any():
        warn_of_totals(table, rows, pd.factorize(labels)[0], people)
    parted = np.array([not words.names_all(text) for text in labels]) | (rows.size == 1)
    refuse_bad_labels(table.name, labels[parted & (parts == 0)].tolist())
    return pd.Series(people[parted]).groupby(labels[parted], sort=False).sum()


def _refuse_a_lost_row(table: Table, label: int | None, people: list[str]) -> None:
    """What passed for a header may be a damaged group, or a title over rows of two numbers."""
    if label is not None and len(top := table.top) == len(table.names):
        if ages(top[label]) or (not table.headed and top[-1] and words.is_missing(top[-1])):
            raise table.fault(f"{top[label]!r} has no number of people; mend this row", -1)
    elif len(people) > 2 and all(text.startswith(f"{k},") for k, text in enumerate(people)):
        raise table.fault('if this line is a title, remove it; else set `decimal` to ","', -1)


def _texts(table: Table, index: int, rows: Rows) -> list[str]:
    """NumPy saves the label 7 as 7.000."""
    texts = table.column(index).at(rows).tolist()
    numbers = [min(readings(text).values(), default=0.5) for text in texts]
    if all(not text.isdecimal() and n % 1 == 0 for text, n in zip(texts, numbers, strict=True)):
        return [f"{number:.0f}" for number in numbers]
    return texts


def _is_data(cells: list[str], people: str) -> bool:
    """Notes, units and repeated headers hold no number. A group whose people are missing may."""
    if header.is_comment(cells) or header.names_years(cells) or all(map(words.is_missing, cells)):
        return False
    lacks = len(cells) > 1 and bool(people) and words.is_missing(people)
    return lacks or any(header.kind_of(cell) == "number" or ages(cell) for cell in cells)


def _people(table: Table, label: int | None) -> list[int]:
    free = table.others(*table.where)
    numeric = table.holding("number", table.others(*table.where, label))
    named = [index for index in table.named(_PEOPLE, numeric) if table.keys[index] != "subpop"]
    if table.names[1:] == [""] or header.names_years(table.top):
        named = []  # a title in the first cell of its row
    if len(sexes := table.named(_SEXES, numeric)) == 2:
        return sexes
    for found in (numeric, named, [index for index in numeric if index != free[0]]):
        if len(found) == 1 and found != sexes:
            return found
    among = table.listed(numeric or free)
    raise table.fault(f"set `column` to the one with the people, or a list to sum, among {among}")


def _label(table: Table, rows: Rows, free: list[int], like: Sequence[str]) -> int | None:
    known = {text.casefold().lstrip("0") for text in like}
    texts = {index: dict.fromkeys(_texts(table, index, rows)) for index in free}
    distinct = [index for index in free if len(texts[index]) == rows.size]
    if not distinct and (varying := {i: own for i, own in texts.items() if len(own) > 1}):
        choices = table.differences(varying)
        raise table.fault(
            f"no column has one row for each group, and the rows differ in {choices}. Pick some "
            "with `where`, where '*' sums all values"
        )

    def merit(index: int) -> tuple[int, bool]:
        shared = known & {text.casefold().lstrip("0") for text in texts[index]}
        return len(shared), table.kinds[index] == "text"

    return max(distinct, key=merit, default=None)
