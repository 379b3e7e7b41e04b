"""Turn the cells that tell the time into days of the calendar, or into plain numbers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from scirs.formats.tables import words
from scirs.formats.tables.dates import Written, day_number, month_end, week_end, written
from scirs.formats.tables.numbers import read_numbers
from scirs.formats.tables.table import Table

Unit = Literal["day", "week", "month", "number"]
UNIX_EPOCH = date(1970, 1, 1).toordinal()
#: The serial numbers of the years 1954 to 2100, too large to be a count of days.
SERIALS = (20_000, 73_050)
_SYSTEMS = {"mmwr": r"mmwr|\bew\b", "iso": r"\biso"}
_EVE_OF_MIDNIGHT = re.compile(r"[T ]2[1-3]:00(:00(\.0+)?)? ?(Z|UTC|GMT|\+00(:?00)?)$")


def shown(time: float, unit: Unit) -> str:
    return f"the time {time:g}" if unit == "number" else date.fromordinal(int(time)).isoformat()


@dataclass(frozen=True)
class Times:
    """For each text, the ordinal of its last day or its plain number. NaN if it is no time."""

    values: NDArray[np.float64]
    unit: Unit


@dataclass(frozen=True)
class Calendar:
    """What the caller said about a file's times."""

    table: Table
    day_first: bool | None
    weeks: str | None

    def read(self, texts: Sequence[str], name: str) -> Times:
        """The times in one column, from its distinct texts."""
        # Times of day can make every text differ, but they all begin with few dates.
        days = [
            t[:10] if t[10:11] in "T " and t[13:14] == ":" and t[4] == "-" else t for t in texts
        ]
        known = {text: written(text) for text in set(days)}
        parts = [known[text] for text in days]
        if any(parts):
            times = self._dates(parts, days, name)
            self._check_century(known, name)
            if late := next(filter(_EVE_OF_MIDNIGHT.search, texts), None):
                self.table.warn(
                    f"{late!r} in {name!r} is read as the date that it shows, but looks like a "
                    "local midnight in UTC, and so a day early; if it is, write the local dates"
                )
            return times
        found = read_numbers(texts, self.table.decimal)
        # Thousands are rare in times, and the grid refuses what does not step evenly.
        numbers = np.array([min(values, default=np.nan) for values in found])
        valid = numbers[~np.isnan(numbers)]
        named = words.key(name)
        if valid.size and valid.min() > 100_000 and valid.max() < 300_000:
            split = [divmod(int(n), 100) if n == n else None for n in numbers]
            monthly = "month" in named or words.MONTH.fullmatch(named)
            weekly = 12 < (valid % 100).max() < 54 and (valid % 100).all() and not monthly
            if words.WEEK.fullmatch(named) or self.weeks or weekly:
                return self._weeks(split, name)
            if monthly or "date" in named or np.isin(valid % 100, range(1, 13)).all():
                return _times([pair and month_end(*pair) for pair in split], "month")
        for day in (86_400, 86_400_000):  # Unix times of midnights
            if valid.size and not (valid % day).any() and 3000 < valid.min() / day < 50_000:
                return Times(numbers / day + UNIX_EPOCH, "day")
        serial = valid.size and SERIALS[0] < valid.min() and valid.max() < SERIALS[1]
        if serial and not words.TIME.fullmatch(named):
            return Times(np.floor(numbers) + self.table.epoch, "day")
        return Times(numbers, "number")

    def combine(self, rows: Sequence[Sequence[str]], names: Sequence[str]) -> Times:
        """The times in a year's column with a week's, or with a month's and perhaps a day's."""
        parts = [[_whole(cell) or 0 for cell in row] for row in rows]  # no calendar has a 0
        if len(names) == 3:
            return _times([day_number(*row) for row in parts], "day")
        years, numbers = ({part for part in column if part} for column in zip(*parts, strict=True))
        named = words.key(names[1])
        # Whatever they are called, the parts of a year that ends after its twelfth are months.
        twelfths = len(years) > 1 and numbers >= {1, 12} and max(numbers) == 12
        if words.MONTH.fullmatch(named) or (
            twelfths and not (self.weeks or words.WEEK.fullmatch(named))
        ):
            return _times([month_end(*row) for row in parts], "month")
        return self._weeks([(year, week) for year, week in parts], " and ".join(names))

    def _dates(self, parts: list[Written | None], texts: Sequence[str], name: str) -> Times:
        examples = {part.form: text for part, text in zip(parts, texts, strict=True) if part}
        if len(examples) > 1 and set(examples) != {"day", "either"}:
            mixed = words.listed(examples.values())
            raise self.table.fault(f"{name!r} mixes kinds of time, as in {mixed}; write them alike")
        if "day" in examples or "either" in examples:
            first = self._day_first(parts, texts, name) if "either" in examples else False
            return _times([part and day_of(part, first) for part in parts], "day")
        if "span" in examples:
            ends = [part and day_of(part, False) for part in parts]
            if len({end % 7 for end in ends if end}) > 1:
                raise self.table.fault(f"the weeks in {name!r} do not all end on the same weekday")
            return _times(ends, "week")
        pairs = [part and (part.year, part.first) for part in parts]
        for form, usual in (("week", "iso"), ("mmwr_week", "mmwr"), ("some_week", None)):
            if form in examples:
                return self._weeks(pairs, name, usual)
        named = words.key(name)
        weekly = (
            self.weeks
            or re.search("week|woche|seman|semaine|kw|wk", named)
            or words.WEEK.fullmatch(named)
            or max(p[1] for p in pairs if p) > 12
        )
        if "year_and_number" in examples and weekly and not words.MONTH.search(named):
            return self._weeks(pairs, name)
        return _times([pair and month_end(*pair) for pair in pairs], "month")

    def _check_century(self, known: dict[str, Written | None], name: str) -> None:
        """Records of the 1940s must not pass for a forecast."""
        years = {text: part.year for text, part in known.items() if part and part.short_year}
        last = max(sorted(years), key=years.__getitem__, default=None)
        if last and years[last] > date.today().year + 1:
            self.table.warn(
                f"{last!r} in {name!r} is read as a date of {years[last]}; if it is not, write "
                "the years with four digits"
            )

    def _weeks(
        self, pairs: Sequence[tuple[int, int] | None], name: str, usual: str | None = None
    ) -> Times:
        ends = {s: [pair and week_end(*pair, s) for pair in pairs] for s in ("iso", "mmwr")}
        spelt = re.sub(r"[\W_]+|(?<=[a-z])(?=[A-Z])", " ", name).casefold()
        said = [system for system, marks in _SYSTEMS.items() if re.search(marks, spelt)]
        # The two systems give a 53rd week to different years.
        fewest = min(found.count(None) for found in ends.values())
        possible = [system for system, found in ends.items() if found.count(None) == fewest]
        system = self.weeks or next(iter(said or possible * (len(possible) == 1)), None)
        if not system and usual == "iso" and "epi" in spelt:
            self.table.warn(
                f"the weeks in {name!r} are read as ISO's, which end on Sunday; set `weeks` to "
                '"mmwr" if they end on Saturday, as the US CDC counts them, or to "iso"'
            )
        if not (system := system or usual):
            raise self.table.fault(
                f'the weeks in {name} may end on Saturday or on Sunday; set `weeks` to "mmwr" for '
                'the former, as the US CDC counts them, or to "iso" for the latter'
            )
        return _times(ends[system], "week")

    def _day_first(self, parts: list[Written | None], texts: Sequence[str], name: str) -> bool:
        either = {t: p for p, t in zip(parts, texts, strict=True) if p and p.form == "either"}
        plain = [part for part in parts if part and part.form == "day"]
        if plain and all(part.second <= 12 for part in plain):
            raise self.table.fault(
                f"{name!r} mixes dates like {min(either)!r} with others, in which a spreadsheet "
                "may have swapped the day and the month; import the column as text"
            )
        by_day = [text for text, part in either.items() if part.first > 12 >= part.second]
        by_month = [text for text, part in either.items() if part.second > 12 >= part.first]
        if by_day and by_month:
            raise self.table.fault(
                f"in {name!r}, {by_day[0]!r} has its day first and {by_month[0]!r} its month; "
                "write all dates alike"
            )
        if self.day_first is not None and (against := by_month if self.day_first else by_day):
            raise self.table.fault(
                f"`day_first` is {str(self.day_first).lower()}, but {name!r} holds "
                f"{against[0]!r}; leave it out"
            )
        if _year_may_lead(list(either.values()), bool(by_day or self.day_first)):
            raise self.table.fault(
                f"the dates in {name!r}, such as {min(either)!r}, may begin with their year; "
                "write it with four digits"
            )
        doubtful = [text for text, part in either.items() if part.first != part.second]
        if self.day_first is None and doubtful and not by_day and not by_month:
            raise self.table.fault(
                f"the date {doubtful[0]!r} in {name!r} may have its day or its month first, and no "
                "row settles it; set `day_first` to true or false"
            )
        return bool(by_day or self.day_first)


def day_of(part: Written, day_first: bool) -> int | None:
    if day_first and part.form == "either":
        return day_number(part.year, part.second, part.first)
    return day_number(part.year, part.first, part.second)


def _year_may_lead(parts: list[Written], day_first: bool) -> bool:
    """Whether 20-03-01 and its like lie far closer together when they are read from the year."""
    if len(parts) < 3 or not all(part.short_year for part in parts):
        return False
    leading = [day_number(2000 + part.first, part.second, part.year % 100) for part in parts]
    trailing = [day for part in parts if (day := day_of(part, day_first))]
    if None in leading or not trailing:
        return False
    return bool(3 * np.ptp(np.array(leading)) < np.ptp(trailing) > 700)


def _whole(text: str) -> int | None:
    found = re.fullmatch(r"(?:w|kw|week ?)?(\d{1,4})(?:[.,]0*)?", text, re.IGNORECASE)
    if found:
        return int(found[1])
    value = min(read_numbers([text], None)[0], default=0.5, key=lambda v: v % 1)
    return int(value) if value % 1 == 0 else words.MONTHS.get(words.key(text))


def _times(days: Sequence[int | None], unit: Unit) -> Times:
    return Times(np.array([day or np.nan for day in days], float), unit)
