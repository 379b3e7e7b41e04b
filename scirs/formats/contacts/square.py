"""A matrix that is laid out as a square, with labels above it, beside it, both or none."""

import contextlib
import re
from collections.abc import Callable, Sequence
from itertools import groupby, islice, product

import numpy as np
import pandas as pd

from scirs.formats.tables import header, words
from scirs.formats.tables.dates import written
from scirs.formats.tables.numbers import read_numbers, readings
from scirs.formats.tables.table import Content
from scirs.model.groups import MAX_GROUPS

#: A row's line, and its cells.
Row = tuple[int, list[str]]
#: Rows of titles, labels, totals and notes that may stand around the numbers.
_AROUND = 2 * header.MAX_TITLE_ROWS


def too_many(name: str) -> ValueError:
    return ValueError(f"{name}: a matrix may have at most {MAX_GROUPS:,} groups; join some")


def rows_of(content: Content, most: int = MAX_GROUPS + _AROUND) -> list[Row]:
    """The first rows that hold anything but a comment, without empty columns at either side."""
    hint, head, separator = content.head()
    if separator not in head:  # no two rows are equally long, which deserves its own message
        separator = next((mark for mark in "\t;, " if mark in head), ",")
    text, rows = content.data[hint:].decode() if most > _AROUND else head, []
    found = header.records(text, separator, content.name)
    for line, cells in islice((row for row in found if "".join(row[1]).strip()), most):
        while not cells[-1].strip():
            cells.pop()
        if len(cells) > MAX_GROUPS + 2:
            raise too_many(content.name)
        if not header.is_comment(cells):
            rows.append((line + bool(hint) + content.first_line - 1, cells))
    margin = min((next(i for i, c in enumerate(row) if c.strip()) for _, row in rows), default=0)
    return [(line, cells[margin:]) for line, cells in rows]


def _is_number(cell: str) -> bool:
    return bool(readings(words.tidy(cell)))


def _is_numbers(row: Row) -> bool:
    cells = row[1][1:20] or row[1]
    count = sum(map(_is_number, cells))
    return count > 0 and 2 * count >= sum(not words.is_missing(c.strip()) for c in cells)


def holds_numbers(content: Content) -> bool:
    return sum(len(row[1]) > 1 and _is_numbers(row) for row in rows_of(content, _AROUND)) > 1


def read(name: str, rows: list[Row], decimal: str | None) -> pd.DataFrame:
    above, body = _block(name, rows)
    top, beside, body = _layout(name, *_labels_first(above, body))
    size = len(body)
    if size > MAX_GROUPS:
        raise too_many(name)

    def fault(place: int, message: str) -> ValueError:
        return ValueError(f"{name}:{body[place // size][0]}: {message}")

    cells = [cell for _, row in body for cell in (row + [""] * size)[:size]]
    values = entries(cells, decimal, fault).reshape(size, size)
    if size > 2 and not (top or beside) and _ends_in_totals(values):
        raise ValueError(f"{name}: the last row and column are the others' totals; remove them")
    labels, order = _labels(name, top, beside)
    return pd.DataFrame(values[:, order or slice(None)], labels, labels)


def _ends_in_totals(values: np.ndarray) -> bool:
    return all(m[-1].any() and np.allclose(m[:-1].sum(axis=0), m[-1]) for m in (values, values.T))


def _block(name: str, rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """The one run of rows of numbers, and the row above it if there is one."""
    runs = [list(run) for numeric, run in groupby(rows, _is_numbers) if numeric]
    if not runs:
        raise ValueError(f"{name}: holds no rows of numbers")
    body = max(runs, key=lambda run: sum(len(cells) for _, cells in run))
    width = max(len(cells) for _, cells in body)
    if other := [run for run in runs if run is not body and len(run) > 1 and len(run[1][1]) > 2]:
        raise ValueError(
            f"{name}:{max(other[0][0][0], body[0][0])}: a second table of numbers starts here, or "
            "the line above is not all numbers; keep one matrix to a file or sheet"
        )
    # A title or a note, such as "Year, 2020", may touch the numbers.
    for end in (0, -1):
        while len(body[end][1]) < min(3, width - 1) and not _is_number(body[end][1][0]):
            body.pop(end)
    above = [row for row in rows if row[0] < body[0][0]][-1:]
    return [row for row in above if len(row[1]) >= max(width - 1, min(2, width))], body


def _labels_first(above: list[Row], body: list[Row]) -> tuple[list[Row], list[Row]]:
    """The rows' labels may stand in any column, and other columns of text beside them."""
    rows = [cells for _, cells in (*above, *body)]
    width = max(map(len, rows))
    rows = [row + [""] * (width - len(row)) for row in rows]
    worded = [at for at in range(width) if not any(_is_number(row[at]) for row in rows[1:9])]
    named = [at for at in worded if all(row[at] and row[at] in rows[0] for row in rows[1:])]
    if not (above and named) or worded == [0]:
        return above, body
    order = [named[0], *(at for at in range(width) if at not in worded)]
    top, *rest = [
        (line, [row[at] for at in order])
        for (line, _), row in zip((*above, *body), rows, strict=True)
    ]
    return [top], rest


def _layout(name: str, above: list[Row], body: list[Row]) -> tuple[list[str], list[str], list[Row]]:
    """The labels above and beside the numbers, and those. Only one reading makes them square."""
    width = max(len(cells) for _, cells in body)
    if above and width > 2 and words.says_total(above[0][1][-1:]):
        width -= 1
        above, body = ([(n, row[: len(row) - 1]) for n, row in part] for part in (above, body))
    if len(body) > 2 and words.says_total(body[-1][1][:1]):
        body = body[:-1]
    # Labels may be numbers too, such as codes or a DataFrame's 0, 1, 2.
    heads = [(above[0][1], body)] if above else [([], body), (body[0][1], body[1:])]
    for (head, rest), skipped in product(heads, (0, 1)):
        size = len(rest)
        top = [words.tidy(cell) for cell in head[-size:]]
        beside = [words.tidy(cells[0]) for _, cells in rest] if skipped else []
        if not size or size + skipped != width or len(head) not in (0, size, size + skipped):
            continue
        corner = "" if len(head) <= size else head[0]
        if not (skipped or (rest[0][1][0] and any(_is_number(row[0]) for _, row in rest))):
            continue
        alike = bool(top) and sorted(top) == sorted(beside)
        top_fits = not head or above or alike or _count_up(top)
        side_fits = not skipped or alike or _count_up(beside) or not all(map(_is_number, beside))
        if (top_fits and side_fits) and (above or not _is_number(corner)):
            return top, beside, [(line, cells[skipped:]) for line, cells in rest]
    labelled = not _is_number(body[-1][1][0])
    if len(body) == width and not (above or labelled):  # its first entry is missing
        return [], [], body
    if odd := [row for row in body[1:] if len(row[1]) != len(body[0][1])]:
        raise ValueError(
            f"{name}:{odd[0][0]}: this row has {len(odd[0][1])} fields, but line {body[0][0]} has "
            f"{len(body[0][1])}; a contact matrix must be square"
        )
    raise ValueError(
        f"{name}: a contact matrix must be square, with a label for each column or for none, but "
        f"this has {len(body):,} rows of {width - labelled:,} numbers. If each row is a pair of "
        "groups, head the columns from, to and contacts"
    )


def _count_up(labels: Sequence[str]) -> bool:
    """Whether the labels are whole numbers that rise by one step, as places and ages do."""
    if not all(re.fullmatch(r"\d+(\.0+)?", label) for label in labels):
        return False
    steps = set(np.diff([float(label) for label in labels]))
    return len(steps) == 1 and steps.pop() > 0 and float(labels[0]) <= 1


def entries(
    cells: Sequence[str], decimal: str | None, fault: Callable[[int, str], ValueError]
) -> np.ndarray:
    """The numbers in `cells`, of which none may be missing or negative."""
    values = None
    sample = [readings(cell.strip()) for cell in cells[:5000]]
    if decimal != "," and any(list(each) == ["."] for each in sample):
        with contextlib.suppress(ValueError):  # millions of plain numbers need no closer look
            values = np.array(cells, float)
    if values is None:
        codes, distinct = pd.factorize(np.array(cells, object))
        found = read_numbers([words.tidy(text) for text in distinct], decimal)
        for code in [code for code, each in enumerate(found) if len(each) > 1][:1]:
            raise fault(
                int(np.argmax(codes == code)),
                f"the entry {distinct[code]!r} is ambiguous, as its mark may separate thousands or "
                'decimals; set `decimal` to "." or ","',
            )
        values = np.array([min(each, default=np.nan) for each in found])[codes]
    for place in np.flatnonzero(~(np.isfinite(values) & (values >= 0)))[:1].tolist():
        cause = "is negative" if values[place] < 0 else "is not a number; write 0 for none"
        raise fault(place, f"the entry {cells[place].strip()[:40]!r} {cause}")
    return values + 0.0


def _are_places(labels: list[str], prefix: str = "") -> bool:
    """As R and pandas head columns that have no names: X1, V1 or 0, and so on."""
    numbers = [re.sub(rf"^{prefix}|\.0+$", "", label) for label in labels]
    return any(numbers == [str(n + first) for n in range(len(labels))] for first in (0, 1))


def refuse_bad_labels(name: str, labels: Sequence[str]) -> None:
    if dated := [text for text in labels if written(text) or re.fullmatch(r"\d\d?-\D{3}", text)]:
        raise ValueError(
            f"{name}: the label {dated[0]!r} is a date, as a spreadsheet makes of ages such as "
            "5-9; write them as 5 to 9"
        )
    if "" in labels or len(set(labels)) < len(labels):
        twice = max(labels, key=lambda label: (not label, labels.count(label)))
        cause = f"{twice!r} labels two groups" if twice else "a group has no label"
        raise ValueError(f"{name}: {cause}; give each one of its own")


def _labels(name: str, top: list[str], beside: list[str]) -> tuple[list[str] | None, list[int]]:
    """The groups' labels if they have any, and the order of the columns if it is another."""
    if top == beside and top[:1] == ["1"]:
        return top, []
    top, beside = ([] if _are_places(each, r"([VX]|\[,?)?") else each for each in (top, beside))
    for each in (top, beside):
        refuse_bad_labels(name, each)
    if top and sorted(top) == sorted(beside):
        return beside, [top.index(label) for label in beside]
    for column, row in zip(top, beside, strict=False):
        # R mends the names of columns, and leaves those of rows.
        own, mended = words.key(row), words.key(row.replace("+", ""))
        if words.key(column) not in (own, mended, "x" + mended):
            raise ValueError(
                f"{name}: the column {column!r} stands where the row {row!r} does; rows and "
                "columns must name the same groups"
            )
    return beside or top or None, []
