"""Case counts on the model's time axis."""

import math
import reprlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from scirs.model.waiting_time import Floats

#: The most periods that are fitted or projected, and the most steps (days, for months) in them.
MAX_PERIODS = 20_000
MAX_COUNT, MAX_SERIES = 2**53, 2000
_AS_THEY_STAND = "for one count a period in the order given, pass cases.to_numpy()"
#: Words by which an index says that it counts in so many days.
_UNITS = {
    7: ("week", "woche", "semaine", "semana", "settimana", "vecka"),
    30.44: ("month", "monat"),
}


@dataclass(frozen=True, eq=False)
class Counts:
    """One count for each period, NaN where there is none."""

    values: Floats
    #: The length of a period. Months have 1, as they are made of days.
    step: float = 1.0
    #: The date of time 0, as ISO text.
    origin: str | None = None
    monthly: bool = False
    name: str = "cases"
    #: When the first period starts. Time 0 is the earliest start of all the series.
    start: float = 0.0
    #: How the caller's index may have been misread.
    warnings: tuple[str, ...] = ()

    @cached_property
    def ticks(self) -> np.ndarray:
        """The edges of the periods, in steps from the start."""
        if not self.monthly:
            return np.arange(self.values.size + 1)
        first = np.datetime64(self.origin, "D") + int(self.start)
        months = first.astype("M8[M]") + np.arange(self.values.size + 1)
        return (months.astype("M8[D]") - first).astype(np.int64)

    @cached_property
    def edges(self) -> Floats:
        return self.start + self.ticks * self.step

    @property
    def dates(self) -> np.ndarray | None:
        """The last day of each period."""
        if self.origin is None:
            return None
        return (np.datetime64(self.origin, "D") + (self.edges[1:].astype(int) - 1)).astype("M8[s]")

    @property
    def weekdays(self) -> np.ndarray:
        """Each period's place among seven: from Monday, or without dates from the first."""
        if self.step != 1 or self.monthly:
            raise ValueError(f"weekdays needs daily counts, but {self.name} has longer periods")
        if self.dates is None:
            return np.arange(self.values.size) % 7
        return (self.dates.astype("M8[D]").astype(int) + 3) % 7  # 1970 began on a Thursday

    @property
    def period(self) -> str:
        """What to call one period."""
        if self.origin is None:
            return "period"
        return "month" if self.monthly else {1.0: "day", 7.0: "week"}.get(self.step, "period")

    def label(self, period: int) -> str:
        """The end of a period, in a sentence."""
        dates = self.dates
        return f"time {self.edges[period + 1]:g}" if dates is None else str(dates[period])[:10]

    def resized(self, periods: int) -> Self:
        """The first `periods`, with NaN for those beyond the last."""
        if periods > MAX_PERIODS:
            raise ValueError(f"{periods:,} periods are past the limit of {MAX_PERIODS:,}")
        missing = np.full(max(periods - self.values.size, 0), np.nan)
        return replace(self, values=np.r_[self.values[:periods], missing])

    def until(self, time: float) -> Self:
        """The periods that have ended by `time`."""
        most = max(int((time - self.start) / (28 if self.monthly else self.step) + 1e-9), 0)
        longest = self.resized(most)
        return longest.resized(int((longest.edges[1:] <= time + 1e-9 * self.step).sum()))

    def plain(self) -> dict[str, Any]:
        """As JSON's types, for `from_plain`."""
        values = [None if np.isnan(value) else int(value) for value in self.values]
        rest = ("step", "origin", "monthly", "name", *["start"] * bool(self.start))
        return {"values": values, **{key: getattr(self, key) for key in rest}}

    @classmethod
    def from_plain(cls, plain: dict[str, Any]) -> Self:
        return replace(cls(**plain), values=np.array(plain["values"], dtype=float))


def as_counts(cases: Any) -> Counts:
    """A Series as `read_cases` gives it, or a plain sequence, whose periods have length 1."""
    return aligned({"": cases})[""]


def aligned(series: Mapping[str, Any]) -> dict[str, Counts]:
    """The series on one axis: by their dates, or by the numbers that label their periods' ends."""
    if not 1 <= len(series) <= MAX_SERIES:
        raise ValueError(f"cases must hold 1 to {MAX_SERIES:,} series, not {len(series):,}")
    read = {name: read_counts(cases) for name, cases in series.items()}
    if len(read) == 1:
        return {name: replace(c, start=0.0) if c.start else c for name, c in read.items()}
    origins = {name: np.datetime64(each.origin) for name, each in read.items() if each.origin}
    if not origins:
        # A plain sequence has no labels, and starts at time 0.
        labelled = {k: c for k, c in read.items() if hasattr(series[k], "attrs")}
        first = min((each.start for each in labelled.values()), default=0.0)
        return read | {k: replace(c, start=float(c.start - first)) for k, c in labelled.items()}
    if undated := [name for name in read if name not in origins]:
        raise ValueError(f"{next(iter(origins))} has dates and {undated[0]} has none: date both")
    origin = min(origins.values())
    return {
        k: replace(c, origin=str(origin), start=c.start + int((origins[k] - origin).astype(int)))
        for k, c in read.items()
    }


def common_step(series: Mapping[str, Counts]) -> float:
    """The longest time of which every period's edges are multiples."""
    unit = next(iter(series.values())).step
    if len(series) == 1:
        return unit
    times = np.array([(each.step, each.start) for each in series.values()]).ravel() / unit
    step = unit / math.lcm(*(Fraction(t).limit_denominator(1000).denominator for t in set(times)))
    steps = max(each.edges[-1] for each in series.values()) / step
    if np.abs((times * unit / step + 0.5) % 1 - 0.5).max() > 1e-6 or steps > 31 * MAX_PERIODS:
        raise ValueError(
            f"the periods of {' and '.join(list(series)[:5])} have no common step, of which "
            f"they span at most {31 * MAX_PERIODS:,}"
        )
    return step


def read_counts(cases: Any) -> Counts:
    """One series, on the axis of its own index."""
    if isinstance(cases, Counts):
        return cases
    if isinstance(cases, pd.DataFrame):
        raise TypeError(
            f"cases must be one column, not a table of {reprlib.repr(list(cases.columns))}"
        )
    if isinstance(cases, str | bytes | dict) or hasattr(cases, "__fspath__"):
        raise TypeError(
            f"cases must be the counts, not {reprlib.repr(cases)}: open a file with read_cases"
        )
    if hasattr(cases, "to_series") and getattr(cases, "dims", None) and cases.ndim == 1:
        cases = cases.to_series()
    values = _values(cases)
    if not isinstance(cases, pd.Series):
        return Counts(_spread(values, np.arange(values.size)))
    name = "cases" if cases.name is None else str(cases.name)
    index = cases.index
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp(how="end").normalize()
    elif index.inferred_type in ("date", "datetime"):
        index = pd.DatetimeIndex(index)
    if not isinstance(index, pd.DatetimeIndex) and index.dtype.kind not in "iuf":
        raise TypeError(
            f"the index of cases must hold dates or numbers, not {reprlib.repr(index[0])}: "
            "convert it with pandas.to_datetime, or give cases.to_numpy()"
        )
    if index.hasnans or not index.is_unique:
        raise ValueError("the index of cases must have no time missing or given twice")
    if isinstance(index, pd.DatetimeIndex):
        if not index.is_monotonic_increasing:
            values, index = values[index.argsort()], index.sort_values()
        return _dated(values, index, name)
    # Numbers that fall may be row labels that a caller has put in order, so they are not sorted.
    if not index.is_monotonic_increasing:
        raise ValueError(f"the index of cases must rise: sort it; or {_AS_THEY_STAND}")
    step, places = _grid(index.to_numpy(dtype=float))
    warnings = tuple(_index_warnings(cases, step))
    return Counts(_spread(values, places), step, None, False, name, index[0] - step, warnings)


def _index_warnings(cases: pd.Series, step: float) -> Iterator[str]:
    index, name = cases.index, "cases" if cases.name is None else cases.name
    shown = ", ".join(f"{label:g}" for label in index[:3]) + ", …"
    # A table's column has a name, and its row labels have none.
    row_labels = cases.name is not None and index.name is None and index.dtype.kind in "iu"
    if row_labels and (np.diff(index) != 1).sum() > 0.1 * index.size:
        yield (
            f"the index of {name} ({shown}) is taken as times, but looks like the row labels of a "
            f"filtered table: {_AS_THEY_STAND}, or index them by their dates. If they are times, "
            "say so with .rename_axis('time')"
        )
    label = str(cases.attrs.get("unit") or index.name).casefold()
    for days, words in _UNITS.items():
        if step == 1 and index.size > 1 and any(word in label for word in words):
            yield (
                f"{name} is numbered by {words[0]}s, so one {words[0]} is the unit of time, of the "
                f"stays too. If those are in days, give cases.set_axis({days:g} * cases.index), or "
                f"read_cases(..., step={days:g})"
            )


def _values(cases: Any) -> Floats:
    try:
        if isinstance(cases, pd.Series):
            if cases.dtype.kind in "mM":
                raise TypeError
            values = cases.to_numpy(dtype=float, na_value=np.nan, copy=True)
        elif type(cases) is np.ndarray:  # which has no mask
            values = cases.astype(float)
        else:
            values = np.ma.filled(np.ma.array(cases, dtype=float), np.nan).copy()
    except (TypeError, ValueError):
        raise TypeError(f"cases must be numbers, not {reprlib.repr(cases)}") from None
    if values.ndim != 1:
        raise ValueError(f"cases must be one count for each period, not of shape {values.shape}")
    known = values[~np.isnan(values)]
    if not known.size:
        raise ValueError("cases holds no count")
    if (bad := (known < 0) | (known > MAX_COUNT)).any():
        raise ValueError(f"cases holds {known[bad][0]:g}, which is no count; NaN marks a gap")
    if (bad := np.abs(known - np.round(known)) > 1e-6).any():
        raise ValueError(
            f"cases must be whole numbers, but holds {known[bad][0]:g}: fit counts of people, "
            "not rates or moving averages"
        )
    return np.round(values)


def _dated(values: Floats, index: pd.DatetimeIndex, name: str) -> Counts:
    days = index.tz_localize(None).to_numpy().astype("M8[D]")
    if (np.diff(days) == np.timedelta64(0, "D")).any():
        raise ValueError("cases has several counts for one day: sum them, or index them by numbers")
    monthly = index.is_month_end.all() or index.is_month_start.all()
    if monthly and (index.size > 1 or index.freqstr in ("ME", "MS")):
        months = days.astype("M8[M]")
        places = (months - months[0]).astype(int)
        if index.size > 1 and np.diff(places).min() > 1:
            raise ValueError("cases has dates several months apart: index them by numbers")
        return Counts(_spread(values, places), 1.0, str(months[0].astype("M8[D]")), True, name)
    step, places = _grid(days.astype(float))
    if index.size == 1 and (index.freqstr or "").startswith("W"):
        step = 7.0
    return Counts(_spread(values, places), step, str(days[0] - (int(step) - 1)), False, name)


def _grid(times: Floats) -> tuple[float, np.ndarray]:
    """The step of `times`, and the place of each on that grid."""
    if times.size == 1:
        return 1.0, np.zeros(1, int)
    places = (times - times[0]) / np.diff(times).min()
    if not np.abs(places - np.round(places)).max() < 1e-6:
        raise ValueError(
            "the times of cases must be evenly spaced, with NaN for a period without a count; "
            f"or {_AS_THEY_STAND}"
        )
    return float((times[-1] - times[0]) / round(places[-1])), np.round(places).astype(int)


def _spread(values: Floats, places: np.ndarray) -> Floats:
    if places[-1] >= MAX_PERIODS:
        raise ValueError(
            f"cases spans {places[-1] + 1:,} periods, past the limit of {MAX_PERIODS:,}"
        )
    spread = np.full(places[-1] + 1, np.nan)
    spread[places] = values
    return spread
