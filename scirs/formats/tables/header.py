"""Find the separator and the header in the first rows of a table."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, islice, pairwise, zip_longest
from typing import Literal

from scirs.formats.tables import words
from scirs.formats.tables.dates import written
from scirs.formats.tables.numbers import readings

Kind = Literal["date", "number", "text", "empty"]
Row = list[str]

#: The header must stand within the first rows, and the layout is judged from a few more.
MAX_TITLE_ROWS, _SAMPLE_ROWS, _SAMPLE_CELLS = 100, 300, 30_000
_SEPARATORS = ("\t", ";", "|", ",")
_LABELS = re.compile(
    r"ages?|(age)?(group|band)|name|region|state|country|county|location|population"
)


def records(text: str, separator: str, place: str = "") -> Iterator[tuple[int, Row]]:
    """Each row with the number of the line on which it ends. A fault is blamed on `place`."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        for row in reader:
            yield reader.line_num, row
    except csv.Error as error:
        raise ValueError(f"{place}: {error}; a quote may be left open") from None


def sample_rows(text: str, separator: str, name: str) -> list[tuple[int, Row]]:
    rows, cells = [], 0
    for line, row in records(text, separator, name):
        rows.append((line, [words.tidy(cell) for cell in row]))
        cells += len(row)
        if len(rows) >= _SAMPLE_ROWS or (cells > _SAMPLE_CELLS and len(rows) > 20):
            break
    return rows


def find_separator(text: str) -> str:
    """The one that gives the longest run of equally wide rows. Spaces are the last resort."""
    runs = {}
    for separator in (*_SEPARATORS, " "):
        try:
            rows = [row for _, row in islice(records(text, separator), _SAMPLE_ROWS)]
        except ValueError:
            continue
        rows = [row for row in rows if "".join(row).strip() and not is_comment(row)]
        longest = max(
            (len(list(run)) for width, run in groupby(map(len, rows)) if width > 1), default=0
        )
        if longest > 1 and not _splits_values(rows[:40], separator):
            runs[separator] = longest
    spaces = runs.pop(" ", 0)
    if 4 * max(runs.values(), default=0) < spaces:
        return " "
    return max(runs, key=runs.__getitem__, default="\x1f")


def _splits_values(rows: list[Row], separator: str) -> bool:
    """Whether `separator` only stands within the cells of one column, as in 1,234 or 3 May 2020."""
    whole = [kind_of(words.tidy(separator.join(row))) != "text" for row in rows]
    if 2 * sum(whole) < len(rows):
        return False
    headed = any(len(row) > 1 and not value for row, value in zip(rows, whole, strict=True))
    return separator != "," or (not headed and min(map(len, rows)) == 1)


def is_comment(row: Row) -> bool:
    return bool(row) and row[0].lstrip().startswith(("#", "```")) and not words.is_missing(row[0])


def kind_of(cell: str) -> Kind:
    if words.is_missing(cell):
        return "empty"
    if written(cell):
        return "date"
    return "number" if readings(cell) else "text"


def names_years(row: Row) -> bool:
    """Whether it is a header such as age,2020, which would else pass for a row of data."""
    numbers = [cell for cell in row if cell[:1].isdecimal()]
    years = bool(numbers) and all(re.fullmatch(r"(19|20)\d\d", cell) for cell in numbers)
    return years and any(_LABELS.fullmatch(words.key(cell)) for cell in row)


@dataclass(frozen=True)
class Header:
    """`row` is its place in the sample, or that of the last row above a table without one."""

    row: int
    names: list[str]
    kinds: list[Kind]
    #: Whether the names are dates, with a series in each row.
    across: bool
    #: Whether the file gives the names.
    given: bool = True


def find_header(rows: list[Row], wanted: Sequence[str], separator: str) -> Header | None:
    """The header above the first rows of data. `wanted` names decide among several lines."""
    kinds = [[] if is_comment(row) else [kind_of(cell) for cell in row] for row in rows]
    for own, row in zip(kinds, rows[:MAX_TITLE_ROWS], strict=False):
        if names_years(row):
            own[:] = ["text" if kind == "number" else kind for kind in own]
    if (index := _dates_across(kinds)) is not None:
        names = rows[index]
        return Header(index, _distinct(names), _usual(kinds[index + 1 :], len(names)), True)
    valued = [row for row in kinds if "date" in row or "number" in row]
    if not valued:
        return None
    width = Counter(map(len, reversed(valued))).most_common(1)[0][0]
    usual = _usual(valued, width)
    filled = [index for index, row in enumerate(rows) if any(row) and not is_comment(row)]
    like = [index for index in filled if _is_like(kinds[index], usual)]
    if not like or like[0] > MAX_TITLE_ROWS:
        return None
    keys = {words.key(name) for name in wanted}
    valued_columns = [i for i, kind in enumerate(usual) if kind in ("date", "number")]

    def heads(index: int) -> bool:
        cells = kinds[index] or [kind_of(cell) for cell in rows[index]]
        named = [i for i in valued_columns if i < len(cells) and cells[i] == "text"]
        dated = any(kind == "date" for kind in cells)
        wide = len(cells) >= min(width - 1, valued_columns[-1] + 1) or len(named) > 1
        return bool(named) and wide and not dated and 2 * sum(map(bool, rows[index])) >= filling

    def merit(index: int) -> tuple[int, ...]:
        names = [words.key(cell) for cell in rows[index]]
        timed = any(p.fullmatch(n) for n in names for p in (words.DATE, words.TIME, words.WEEK))
        gaps = sum(not any(row) for row in rows[index:start])
        full = len(set(names) - {""})
        return len(keys.intersection(names)), not is_comment(rows[index]), full, timed, -gaps

    filling = sum(kind != "empty" for kind in usual)
    # A line of a title may look like data, but two in a row hardly do.
    following = dict(pairwise(filled))
    start = next((index for index in like if following.get(index) in like), like[0])
    candidates = [index for index in range(start) if heads(index)]
    # One cell above several is a title, unless R numbered the rows or each is one number, as 1,234.
    first = rows[like[0]]
    if all(first) and first[0] != "1" and kind_of(separator.join(first)) == "text":
        candidates = [index for index in candidates if len(rows[index]) > 1]
    if not candidates:
        start = min(
            [like[0], *(i for i in filled if len(kinds[i]) == width and "date" in kinds[i])]
        )
        names = [f"column {i + 1}" for i in range(width)]
        return Header(start - 1, names, usual, across=False, given=False)
    index = max(candidates, key=merit)
    names = [re.sub(r"^#\s+", "", name) for name in rows[index]]
    below = [rows[i] for i in like if i > index]
    if names[0] == "#" and len(names) == width + 1:  # as numpy.savetxt writes a header
        names = names[1:]
    if len(names) == width - 1 and all(row[0] == str(n) for n, row in enumerate(below, 1)):
        names = ["", *names]  # R writes no name above its row numbers
    return Header(index, _distinct(names), _usual([kinds[i] for i in like], len(names)), False)


def _dates_across(kinds: list[list[Kind]]) -> int | None:
    for index, row in enumerate(kinds[:MAX_TITLE_ROWS]):
        dated = [i for i, kind in enumerate(row) if kind == "date"]
        if len(dated) > 1:
            below = Counter(r[i] for r in kinds[index + 1 :] for i in dated if i < len(r))
            if (
                below["number"] > below["text"] + 10 * below["date"]
                and len(row) >= max(map(len, kinds[index + 1 : index + 2])) - 1
            ):
                return index
    return None


def _usual(kinds: list[list[Kind]], width: int) -> list[Kind]:
    """The most common kind of each column's cells. A tie goes to the lower rows."""
    columns = [Counter(column) for column in zip_longest(*reversed(kinds), fillvalue="empty")]
    usual: list[Kind] = ["empty"] * width
    for index, counts in enumerate(columns[:width]):
        del counts["empty"]
        usual[index] = counts.most_common(1)[0][0] if counts else "empty"
    return usual


def _is_like(row: list[Kind], usual: list[Kind]) -> bool:
    """Whether a row has most of its dates and numbers where the table has them."""
    pairs = [(a, b) for a, b in zip(row, usual, strict=False) if b in ("date", "number")]
    same = sum(a == b for a, b in pairs)
    if "date" in usual and ("date", "date") in pairs:
        return True
    return same > sum(a not in (b, "empty") for a, b in pairs)


def _distinct(names: Row) -> list[str]:
    counts = Counter(names)
    return [
        f"{name} (column {number})" if name and counts[name] > 1 else name
        for number, name in enumerate(names, 1)
    ]
