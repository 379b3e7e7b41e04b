"""The rows that `where` picks and sums."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from scirs.formats.tables import words
from scirs.formats.tables.fields import Rows
from scirs.formats.tables.numbers import readings
from scirs.formats.tables.table import Table
from scirs.spelling import nearest_first

EVERY = "*"


def select(table: Table, timed: Sequence[int] = ()) -> tuple[Rows, Rows]:
    """The rows that have the values asked for, and for each the part of the sum that it is in.

    Each combination of values is a part, counted from 0, but a list of years only sets the span.
    """
    rows = table.body()
    parts = np.zeros(rows.size, np.intp)
    for earlier, (index, values) in enumerate(table.where.items()):
        column = table.column(index)
        codes = column.codes[rows]
        present = np.flatnonzero(np.bincount(codes, minlength=len(column.texts)))
        texts = {code: column.texts[code] for code in present.tolist()}
        if EVERY in values and EVERY not in texts.values():
            choice, values = caseless(column.texts)[0], []
        else:
            choice = np.full(len(column.texts), -1)
        for number, value in enumerate(values):
            if not (matching := _matching(texts, value, values)):
                known = nearest_first(value, sorted(set(texts.values())))
                others = " among those that the rest of `where` picks" * bool(earlier)
                raise table.fault(
                    f"no row{others} has {value!r} in the column {table.names[index]!r}; "
                    f"its values are {words.listed(known)}"
                )
            choice[matching] = number
        chosen = choice[codes]
        rows, parts = rows[chosen >= 0], parts[chosen >= 0]
        if index not in timed:
            parts = pd.factorize(parts * len(column.texts) + chosen[chosen >= 0])[0]
    return rows, parts


def _matching(texts: dict[int, str], value: str, values: list[str]) -> list[int]:
    """Case is a slip of the pen, and a spreadsheet saves the code 01 as 1."""

    def plain(text: str) -> str:
        return text.casefold().rstrip(".")

    if sum(plain(other) == plain(value) for other in values) > 1:
        return [code for code, text in texts.items() if text == value]
    if alike := [code for code, text in texts.items() if plain(text) == plain(value)]:
        return alike
    if not value:
        return [code for code, text in texts.items() if text in ("NA", "NaN", "nan", "NULL")]
    number = readings(value).get(".")
    return [c for c, text in texts.items() if number in set(readings(text).values()) - {None}]


def caseless(texts: list[str]) -> tuple[Rows, list[str]]:
    """A number for each text, which is the same whatever its case, and each number's first text."""
    codes = pd.factorize(np.array([text.casefold() for text in texts], object))[0]
    return codes, [texts[first] for first in np.unique(codes, return_index=True)[1]]


def warn_of_totals(
    table: Table, rows: Rows, places: Rows, counts: np.ndarray, timed: Sequence[int] = ()
) -> None:
    """A total among the values that are summed counts its cases twice."""
    for index in [index for index in table.where if index not in timed]:
        texts, codes = table.column(index)
        own, used = pd.factorize(codes[rows])
        if used.size < 2:
            continue
        largest = np.bincount(own, counts).argmax()
        excess = np.bincount(places, np.where(own == largest, counts, -counts))
        total = counts[own == largest].sum()
        found = [texts[code] for code in used if words.names_all(texts[code])]
        # "US" among the codes of only some states is no sum of them, but it exceeds them all.
        named = [code for code in used if not texts[code].isdecimal()] == [used[largest]]
        equal = np.abs(excess).sum() < 0.05 * total
        if used.size > 2 and total > 20 and (equal or (named and excess.sum() > 0)):
            found.insert(0, texts[used[largest]])
        if found:
            table.warn(
                f"{found[0]!r} in {table.names[index]!r} looks like a total of other values, so "
                "the sum counts cases twice; pick it alone with `where`, or list the others"
            )
