"""Choose the columns that hold the times and the counts."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from scirs.formats.cases.times import SERIALS
from scirs.formats.tables import words
from scirs.formats.tables.fields import Rows
from scirs.formats.tables.numbers import readings
from scirs.formats.tables.table import Table

_TIMES = (words.DATE, words.TIME, words.YEAR, words.MONTH, words.WEEK)


def time_columns(table: Table, date: list[str], taken: Sequence[int | None]) -> list[int]:
    """One column; a year and a week or month; a year, a month and a day; or none."""
    others = [index for index in table.others(*taken) if not _is_standard_error(table, index)]
    numeric = table.holding("number", others)
    years = [i for i in table.named(words.YEAR, others) if table.kinds[i] != "date"]
    if len(date) > 1:
        return _in_order(table, [table.find(name) for name in date])
    if date:
        index = table.find(date[0])
        part = table.named(words.WEEK, [index]) + table.named(words.MONTH, [index])
        if not (part and years) or table.kinds[index] == "date" or _has_its_year(table, index):
            return [index]
        start = table.keys[index][:3]  # ISO_WEEK goes with ISO_YEAR
        own = [year for year in years if table.keys[year].startswith(start)]
        return [*_only(table, own or years, [*years, index]), index]
    weeks = table.named(words.WEEK, numeric)
    dated = [index for index in others if is_dated(table, index)]
    if any(_varies(table, index) for index in weeks):  # and the day of the report does not
        dated = [index for index in dated if _varies(table, index)]
    if dated:
        ends = table.named(re.compile(r".*(end|ending)(date)?"), dated)
        return _only(
            table, dated if len(dated) == 1 else table.named(words.DATE, dated) or ends, dated
        )
    months, days = table.named(words.MONTH, others), table.named(words.DAY, numeric)
    if whole_weeks := [index for index in weeks if _has_its_year(table, index)]:
        return _only(table, whole_weeks, whole_weeks)
    if len(years) == 1 and len(months) == len(days) == 1:
        return [*years, *months, *days]
    if years and (parts := weeks or months):
        return [*_only(table, years, years + parts), *_only(table, parts, years + parts)]
    if timed := sorted({index for pattern in _TIMES for index in table.named(pattern, others)}):
        serial = [i for i in timed if min(_first_numbers(table, i), default=0) > SERIALS[0]]
        return _only(table, table.named(words.DATE, serial) or timed, timed)
    for pair in pairwise(numeric):
        if _look_like_year_and_part(table, *pair):
            raise table.fault(
                f"the columns {table.listed(pair)} look like a year and its week or month; if "
                f"they are, set `date` to [{table.listed(pair)}]"
            )
    if others[:1] == [0] and len(table.names) > 1 and _steps_evenly(table, 0):
        return [0]
    if len(table.names) == 1 or all(
        table.kinds[i] == "empty" or (i in numeric and not _is_sorted(table, i)) for i in others
    ):
        return []
    raise table.fault(
        f"no column holds dates that can be read, such as 2020-03-31; set `date` to the one that "
        f"holds the times, among {table.listed(others)}. If the periods run across the header, "
        "head their columns with such dates instead"
    )


def is_dated(table: Table, index: int) -> bool:
    """A season such as 2010/11 only looks like a month."""
    return table.kinds[index] == "date" and "season" not in table.names[index].casefold()


def _only(table: Table, best: list[int], candidates: list[int]) -> list[int]:
    if len(best) != 1:
        raise table.fault(
            f"several columns hold times; set `date` to one of {table.listed(candidates)}, "
            "or to a list of a year's and a week's"
        )
    return best


def _in_order(table: Table, indices: list[int]) -> list[int]:
    year, week, month, day = (
        table.named(pattern, indices)
        for pattern in (words.YEAR, words.WEEK, words.MONTH, words.DAY)
    )
    ordered = year + week + month + day
    return ordered if sorted(ordered) == sorted(indices) else indices


def _first_numbers(table: Table, index: int) -> list[float]:
    return [next(iter(values.values())) for values in map(readings, table.sampled(index)) if values]


def _varies(table: Table, index: int) -> bool:
    return len(set(table.sampled(index))) > 1


def _has_its_year(table: Table, index: int) -> bool:
    """As 202010 has."""
    return min(_first_numbers(table, index), default=0) > 100_000


def _is_standard_error(table: Table, index: int) -> bool:
    """SE is that as well as the "semana epidemiológica"."""
    return table.keys[index] == "se" and any(n % 1 for n in _first_numbers(table, index))


def _look_like_year_and_part(table: Table, year: int, part: int) -> bool:
    """In any language: from one row to the next, the second mostly moves by 1 within 1 to 53."""
    years, parts = (np.array(_first_numbers(table, index)) for index in (year, part))
    steps = np.abs(np.diff(parts))
    return bool(
        np.isin(years, range(1800, 2100)).all()
        and np.isin(parts, range(1, 54)).all()
        and np.unique(years).size < years.size
        and 2 * np.sum(steps == 1) >= np.sum(steps > 0) > 0
    )


def _steps_evenly(table: Table, index: int) -> bool:
    steps = np.diff(_first_numbers(table, index))
    return bool(steps.size and steps[0] > 0 and np.allclose(steps, steps[0]))


def _is_sorted(table: Table, index: int) -> bool:
    steps = np.diff(_first_numbers(table, index))
    return bool(steps.size > 1 and ((steps > 0).all() or (steps < 0).all()))


def count_candidates(table: Table, taken: Sequence[int]) -> list[int]:
    """The columns that may hold the counts."""
    free = table.others(*taken)
    labels = {index for p in (*_TIMES, words.LABEL) for index in table.named(p, free)}
    counts = table.named(words.COUNT, free)
    digits = [
        i for i in table.holding("text", counts) if re.search(r"\d", "".join(table.sampled(i)))
    ]
    return [
        index
        for index in free
        if (table.kinds[index] == "number" and (index not in labels or index in counts))
        or (index in counts and table.kinds[index] == "empty")
        or index in digits
    ]


def counts_rows(table: Table, candidates: list[int], rows: Rows, times: np.ndarray) -> bool:
    """Whether each row is a case, though the `candidates` hold numbers. In doubt it raises."""
    if not candidates:
        return True
    if table.named(words.COUNT, candidates):
        return False
    distinct, repeats = np.unique(times, return_counts=True)
    gaps = np.diff(distinct)
    even = gaps.size > 0 and np.ptp(gaps) <= 0.1 * gaps.max()
    everyone = table.others()
    if any(_all_differ(table, index) for index in table.named(words.PERSON, everyone)):
        if repeats.max() > 1 or not even:
            return True
    elif repeats.max() == 1:
        if even or len(table.names) == 2:
            return False
    elif not (distinct.size > 2 and np.mean(repeats == repeats.max()) > 0.6):
        labels = table.holding("text", everyone)
        table.load(labels)
        if not any(_splits_periods(table, index, rows, times) for index in labels):
            return True
    raise table.fault(
        f"set `column` to the one that holds the counts, among {table.listed(candidates)}; "
        "or, if each row is one case, set `column` to false"
    )


def _all_differ(table: Table, index: int) -> bool:
    seen = table.sampled(index)
    return len(set(seen)) > 0.9 * len(seen)


def _splits_periods(table: Table, index: int, rows: Rows, times: np.ndarray) -> bool:
    """Whether the column's values recur, but never within one time, as those of regions do."""
    codes = table.column(index).codes[rows]
    pairs = pd.DataFrame({"time": times, "code": codes})
    return bool(2 * np.unique(codes).size <= codes.size and not pairs.duplicated().any())


def count_column(table: Table, candidates: list[int]) -> int:
    if len(candidates) == 1:
        return candidates[0]
    if candidates:
        raise table.fault(
            f"several columns hold numbers; set `column` to one of {table.listed(candidates)}. "
            "If each row is one case, set `column` to false"
        )
    raise table.fault(
        f"no column holds counts; set `column` to one of {words.listed(table.names, 40)}. "
        "If each row is one case, set `date` to the column of its date"
    )


def repeated(
    table: Table, rows: Rows, when: str, timed: Sequence[int], counted: Sequence[int]
) -> ValueError:
    """The message for `rows` that belong to one period."""
    width = len(table.names)
    cells = [(table.cells(row) + [""] * width)[:width] for row in rows[:2000].tolist()]
    values = {
        index: list(dict.fromkeys(column))
        for index, column in enumerate(zip(*cells, strict=True))
        if len(set(column)) > 1
    }
    stamps = [values.pop(index) for index in timed if index in values]
    counts = [values.pop(index) for index in counted if index in values]
    if not values:
        if stamps and ":" in "".join(stamps[0]):
            advice = (
                f"at {words.listed(stamps[0], 2)}; if those are local midnights in another time "
                "zone, write the local dates. Otherwise keep one row with the day's whole count"
            )
        elif counts:
            advice = "with different counts; keep the correct one, or their sum if each is a part"
        else:
            advice = "with the same count; delete one, unless it is no copy and they need summing"
        return table.fault(
            f"this row and line {table.line(rows[0])} are both for {when}, {advice}", rows[1]
        )
    # Words are labels. Of the numbers, those with few values are, and the rest are measures.
    worded = [index for index in values if table.kinds[index] != "number"]
    coded = [index for index in values if index not in worded and _is_code(table, index)]
    apart = worded + coded or list(values)
    choices = table.differences({index: values[index] for index in apart})
    name = table.names[apart[0]]
    # Dates tell versions of one count apart, and those must not be summed.
    summed = f", sum a list of them, or all with {{{name!r}: '*'}}" * (
        table.kinds[apart[0]] != "date"
    )
    return table.fault(
        f"{rows.size:,} rows are for {when}, and differ in {choices}. Pick one with `where`, as in "
        f"{{{name!r}: {values[apart[0]][0]!r}}}{summed}; or keep them apart with `by`",
        rows[1],
    )


def _is_code(table: Table, index: int) -> bool:
    name, cells = table.keys[index], [row[index : index + 1] for row in table.sample]
    named = re.search(r"age|id$|code|fips|reg|dep|location|group|sex", name)
    few = 3 * len({cell for row in cells for cell in row}) <= len(cells)
    return not table.across and not words.COUNT.fullmatch(name) and bool(named or few)
