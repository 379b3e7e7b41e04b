"""The series that `by` makes of a table's rows."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from scirs.formats.cases.columns import is_dated
from scirs.formats.cases.times import Calendar, shown
from scirs.formats.tables.fields import Rows
from scirs.formats.tables.selection import caseless
from scirs.formats.tables.table import Table


class Split(NamedTuple):
    """For each row the place of its series, and the series' labels."""

    series: Rows
    labels: pd.Index
    #: For each series the place of its version, such as the day on which it was known.
    versions: Rows


def split(table: Table, rows: Rows, by: list[int], name: str, calendar: Calendar) -> Split:
    """A series for each combination of values in the columns `by`, or one that is called `name`.

    Labels keep the file's order. Dates are sorted, and written as 2020-03-31.
    """
    series = versions = np.zeros(rows.size, np.intp)
    if not by:
        return Split(series, pd.Index([name]), np.zeros(1, np.intp))
    levels, places = [], []
    for index in by:
        texts, codes = table.column(index)
        if dated := is_dated(table, index):
            days = calendar.read(texts, table.names[index]).values
            texts = [shown(d, "day") if d == d else t for d, t in zip(days, texts, strict=True)]
        alike, spelt = caseless(texts)
        own, used = pd.factorize(alike[codes[rows]])
        level = np.array(spelt, object)[used]
        if dated:
            level, own = np.sort(level), np.argsort(np.argsort(level))[own]
            versions = pd.factorize(versions * level.size + own)[0]
        levels.append(level.tolist())
        places.append(own)
        series = pd.factorize(series * level.size + own, sort=True)[0]
    firsts = np.unique(series, return_index=True)[1]
    labels = pd.MultiIndex(
        levels, [own[firsts] for own in places], names=[table.names[i] for i in by]
    )
    return Split(series, labels if len(by) > 1 else labels.get_level_values(0), versions[firsts])
