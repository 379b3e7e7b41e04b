"""A matrix that is listed with a row for each pair of groups. A pair that is left out is 0."""

import re
from itertools import combinations

import numpy as np
import pandas as pd

from scirs.formats.contacts import square
from scirs.formats.tables import words
from scirs.formats.tables.fields import Rows
from scirs.formats.tables.selection import select, warn_of_totals
from scirs.formats.tables.table import Content, Table
from scirs.model.groups import MAX_GROUPS
from scirs.model.labels import age_bands

_PARTICIPANT = re.compile(
    r".*(contactor|participant|respondent|origin|residence|from).*|(part|ego).*|.*(part|ego)"
    r"|ori|source|src|rows?|var1|i"
)
_CONTACT = re.compile(
    r".*(tactee|destination).*|(contact|cnt|alter)_?(age|group).*|to(age|group|id)?"
    r"|(age|group|agegroup)(of)?(to|contact|cnt)|contact|dest|target|col(umn)?s?|var2|j"
)
_AMOUNT = re.compile(r".*(contacts|mean|amount|value|count|flow|commuters|weight).*|n|m")


def recognises(content: Content) -> bool:
    """Its header names both ends; or it is far longer than wide, and its labels recur."""
    rows = [cells for _, cells in square.rows_of(content, 150) if len(cells) > 2]
    for cells in rows[:10]:
        keys = [words.key(cell) for cell in cells]
        if all(any(map(pattern.fullmatch, keys)) for pattern in (_PARTICIPANT, _CONTACT)):
            return True
    width = max(map(len, rows), default=0)
    labels = [
        column
        for column in zip(*rows[1:], strict=False)
        if not re.search(r"[.,]\d", column[-1][-2:])
    ]
    recur = sum(2 * len(set(column)) <= len(column) for column in labels)
    return len(rows) > width + 1 and recur > (len(rows) < 100)


def read(table: Table, rows: str | None = None, column: str | None = None) -> pd.DataFrame:
    amount = None if column is None else table.find(column)
    table.load(table.others())
    kept, parts = select(table)
    free = table.others(*table.where)
    if ends := _ends(table, kept, table.others(*table.where, amount), rows):
        if amount is None:
            amount = _amount(table, kept, table.others(*table.where, *ends))
        return _gathered(table, kept, parts, (*ends, amount))
    if rows or column or not table.where or parts.any():
        raise table.fault(
            f"no two of the columns {table.listed(free)} name the same groups, as those "
            "of the participants and of their contacts must"
        )
    # Several squares stand one below the other, and `where` picks one.
    varying = [index for index in free if len(_values(table, index, kept)) > 1]
    free = [index for index in free if index in varying or table.kinds[index] == "number"]
    lines = [
        (table.line(row), [table.column(i).text(row) for i in free])
        for row in kept[: MAX_GROUPS + 2]
    ]
    return square.read(table.name, [(0, [table.names[i] for i in free]), *lines], table.decimal)


def _values(table: Table, index: int, rows: Rows) -> set[str]:
    texts, codes = table.column(index)
    return {texts[code] for code in np.unique(codes[rows])} - {""}


def _ends(table: Table, kept: Rows, free: list[int], rows: str | None) -> tuple[int, int] | None:
    """The columns of the participants and of their contacts."""
    own = None if rows is None else table.find(rows)
    first, second = table.named(_PARTICIPANT, free), table.named(_CONTACT, free)
    if len(free) > 30:
        return None
    values = {index: _values(table, index, kept) for index in free}

    def merit(pair: tuple[int, int]) -> float:
        one, other = (values[index] for index in pair)
        if any(re.fullmatch(r"\d*\.\d+", text) for text in list(one | other)[:9]):
            return 0
        named = any(a in first and b in second for a, b in (pair, pair[::-1]))
        return 2 * named + len(one & other) / len(one | other) * (len(one) > 1) if one else 0

    candidates = [pair for pair in combinations(free, 2) if own is None or own in pair]
    if not candidates or merit(pair := max(candidates, key=merit)) < 0.5:
        return None
    a, b = pair
    leaning = (a in first) + (b in second) - (b in first) - (a in second)
    if own is None and not leaning:
        raise table.fault(
            f"either of {table.listed(pair)} may hold the participants, whose contacts are "
            "counted; set `rows` to that column"
        )
    return pair if (leaning > 0 if own is None else own == a) else (b, a)


def _amount(table: Table, kept: Rows, free: list[int]) -> int:
    numeric = [index for index in table.holding("number", free) if table.names[index]]
    varying = [index for index in numeric if len(_values(table, index, kept)) > 1]
    for found in (numeric, varying, table.named(_AMOUNT, numeric)):
        if len(found) == 1:
            return found[0]
    among = table.listed(numeric or free)
    raise table.fault(f"set `column` to the one with the numbers of contacts, among {among}")


def _gathered(table: Table, kept: Rows, parts: Rows, columns: tuple[int, ...]) -> pd.DataFrame:
    one, other, amounts = (table.column(index).at(kept) for index in columns)
    # Blank rows, notes, totals and the headers of joined files name no pair.
    paired = ((one != "") & (other != "")) | ((amounts != "") & ((one != "") | (other != "")))
    paired &= amounts != table.names[columns[2]]
    for at in np.flatnonzero(paired & ((one == "") | (other == ""))).tolist():
        paired[at] = not words.says_total(table.cells(kept[at]))
    kept, parts, one, other = kept[paired], parts[paired], one[paired], other[paired]
    places, labels = pd.factorize(np.r_[one, other])
    if (size := len(labels)) > MAX_GROUPS:
        raise square.too_many(table.name)
    if not size:
        raise table.fault("there are no rows below the header")
    square.refuse_bad_labels(table.name, list(labels))
    cells = places[: kept.size] * size + places[kept.size :]
    keys = parts * size**2 + cells
    for again in np.flatnonzero(pd.Index(keys).duplicated())[:1]:
        raise _repeated(
            table, kept[keys == keys[again]], f"{one[again]!r} with {other[again]!r}", columns
        )
    values = square.entries(
        list(amounts[paired]), table.decimal, lambda at, text: table.fault(text, kept[at])
    )
    if parts.any():
        warn_of_totals(table, kept, cells, values)
    matrix = pd.DataFrame(
        np.bincount(cells, values, size**2).reshape(size, size), list(labels), list(labels)
    )
    if size > 2 and (lone := [label for label in labels if label not in set(one) & set(other)]):
        table.warn(
            f"{words.listed(lone, 4)} stand in only one of the two columns; if that is a slip, "
            "spell each group alike in both"
        )
    order = np.argsort(
        [band[0] for band in age_bands(list(labels)) or [(0, 0)] * size], kind="stable"
    )
    return matrix.iloc[order, order]


def _repeated(table: Table, rows: Rows, pair: str, used: tuple[int, ...]) -> ValueError:
    choices = {
        index: values
        for index in table.others(*used)
        if table.names[index] and len(values := sorted(_values(table, index, rows))) > 1
    }
    if not choices:
        return table.fault(
            f"this row and line {table.line(rows[0])} are both for {pair}; keep one", rows[1]
        )
    example = {table.names[index]: values[0] for index, values in choices.items()}
    return table.fault(
        f"{rows.size:,} rows are for {pair}, and differ in {table.differences(choices)}. Pick one "
        f"matrix with `where`, as in {example}",
        rows[1],
    )
