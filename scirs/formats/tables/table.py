"""A table in a file: its header, and any of its columns on demand."""

import functools
import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from scirs.formats.packed import ARCHIVES, read_bytes
from scirs.formats.tables import header, words
from scirs.formats.tables.encoding import as_utf8
from scirs.formats.tables.fields import Joined, Rows, count_fields, line_starts
from scirs.formats.tables.request import Request
from scirs.formats.tables.workbook import EPOCH, sheets
from scirs.model.errors import warn

#: The largest file, after unpacking.
MAX_BYTES = 2_000_000_000
MAX_ROWS, MAX_COLUMNS = 100_000_000, 20_000
_HEAD_BYTES = 4_000_000
_HINT = re.compile(rb' *"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)


class Column(NamedTuple):
    """The distinct texts of a column, and for each row the index of its own."""

    texts: list[str]
    codes: NDArray[np.integer]

    def text(self, row: int) -> str:
        return self.texts[self.codes[row]]

    def at(self, rows: Rows) -> NDArray[np.object_]:
        return np.array(self.texts, object)[self.codes[rows]]


class Content(NamedTuple):
    """A text file, or a workbook's sheet, as UTF-8 text."""

    #: For messages: the file, and its sheet.
    name: str
    data: bytes
    sheet: str | None = None
    epoch: int = EPOCH

    @property
    def first_line(self) -> int:
        """A sheet's text starts with a line that names its separator."""
        return int(self.sheet is None)

    def head(self) -> tuple[int, str, str]:
        """The length of a first line such as "sep=;", the first lines below, and the separator."""
        hint = _HINT.match(self.data)
        skipped = hint.end() if hint else 0
        head = self.data[skipped : skipped + _HEAD_BYTES]
        if len(head) == _HEAD_BYTES and not (head := head[: head.rfind(b"\n") + 1]):
            raise ValueError(f"{self.name}: a line may hold at most {_HEAD_BYTES / 1e6:g} MB")
        text = head.decode()
        if found := re.match(r'\s*(<[!?a-zA-Z]|\{\s*"|\[\s*[\[{])', text):
            kind = "a web page or XML" if "<" in found[0] else "JSON"
            raise ValueError(f"{self.name}: this is {kind}, not a table; download the data as CSV")
        return skipped, text, hint[1].decode("latin-1") if hint else header.find_separator(text)


def contents(request: Request) -> list[Content]:
    """The file's text, or its sheets."""
    name = str(request.path)
    data = read_bytes(name, request.what, MAX_BYTES, "keep only the rows that you need")
    if data.startswith(ARCHIVES):
        found = sheets(data, name, request.sheet)
        return [Content(f"{name} (sheet {t!r})", text, t, epoch) for t, text, epoch in found]
    if request.sheet is not None:
        raise ValueError(f"{name}: this is not a workbook; leave out `sheet`")
    return [Content(name, as_utf8(data, name, request.encoding, request.columns + request.values))]


def which_sheet(request: Request, what: str, several: bool, titles: Iterable[object]) -> ValueError:
    cause = f"{'several sheets hold' if several else 'no sheet holds'} {what}"
    return ValueError(f"{request.path}: {cause}; set `sheet` to one of {words.listed(titles)}")


def open_table(request: Request) -> "Table":
    """The one that has the columns asked for."""
    tables, faults, names = {}, {}, request.columns
    for content in contents(request):
        try:
            table = Table(content, request)
            for wanted in names:
                table.find(wanted)
            tables[content.sheet] = table
        except ValueError as error:
            faults[content.sheet] = error
    # A sheet of notes may hold a date or a number, but no run of them.
    tables = {t: table for t, table in tables.items() if table.looks_like_counts} or tables
    if len(tables) == 1:
        return next(iter(tables.values()))
    if len(faults) == 1 and not tables:
        raise next(iter(faults.values()))
    what = f"a table with {words.listed(names)}" if names else "a table"
    raise which_sheet(request, what, bool(tables), tables or faults)


class Table:
    """The rows below the header, counted from 0. Notes and blank lines among them are rows too."""

    def __init__(self, content: Content, request: Request) -> None:
        self.name, self._data, self.epoch = content.name, content.data, content.epoch
        skipped, text, self.separator = content.head()
        sample = header.sample_rows(text, self.separator, self.name)
        if max((len(row) for _, row in sample), default=0) > MAX_COLUMNS:
            raise self.fault(f"a table may have at most {MAX_COLUMNS:,} columns")
        top = header.find_header([row for _, row in sample], request.columns, self.separator)
        if top is None:
            raise self.fault(
                f"the first {header.MAX_TITLE_ROWS} lines hold no rows of dates or numbers"
            )
        self.names, self.kinds, self.across = top.names, top.kinds, top.across
        #: The header, or the last row above a table that has none.
        self.top, self.headed = sample[top.row][1] if top.row >= 0 else [], top.given
        self.sample = [row for _, row in sample[top.row + 1 :] if any(row)]
        above = sample[top.row][0] if top.row >= 0 else 0
        self._start = skipped + sum(
            len(line) + 1 for line in text.encode().split(b"\n", above)[:above]
        )
        self._first_line = content.first_line + bool(skipped) + above
        self._columns: dict[int, Column] = {}
        self.keys, self.decimal = list(map(words.key, self.names)), request.decimal
        #: The values that the request asks for, by their columns.
        self.where = {self.find(name): values for name, values in request.where.items()}

    @property
    def looks_like_counts(self) -> bool:
        return self.across or ("date" in self.kinds and len(self.sample) > 2)

    def fault(self, message: str, row: int | None = None) -> ValueError:
        return ValueError(f"{self.name}{'' if row is None else f':{self.line(row)}'}: {message}")

    def warn(self, message: str) -> None:
        warn(f"{self.name}: {message}")

    def line(self, row: int) -> int:
        """The line on which a row starts. The header is the row −1."""
        return self._first_line + (int(self._shape[1][row]) if row >= 0 else -1)

    def find(self, name: str) -> int:
        """The column of this name, in any case and spelling unless that leaves two."""
        if words.tidy(name) in self.names:
            return self.names.index(words.tidy(name))
        bare = [words.key(re.sub(r" \(column \d+\)$", "", known)) for known in self.names]
        found = [index for index, known in enumerate(bare) if known == words.key(name) != ""]
        if len(found) == 1:
            return found[0]
        if found:
            raise self.fault(
                f"several columns are named {name!r}; choose one of {self.listed(found)}"
            )
        shown = [known for known in self.names if known and header.kind_of(known) != "date"]
        advice = "" if name.isascii() else ". If these look garbled, set `encoding`"
        raise self.fault(
            f"no column is named {name!r}; there are {words.listed(shown, 40)}{advice}"
        )

    def others(self, *taken: int | None) -> list[int]:
        return [index for index in range(len(self.names)) if index not in taken]

    def named(self, pattern: re.Pattern[str], among: Iterable[int]) -> list[int]:
        return [index for index in among if pattern.fullmatch(self.keys[index])]

    def holding(self, kind: header.Kind, among: Iterable[int]) -> list[int]:
        return [index for index in among if self.kinds[index] == kind]

    def sampled(self, index: int) -> list[str]:
        """A column's cells in the first rows."""
        return [row[index] for row in self.sample if index < len(row)]

    def listed(self, indices: Iterable[int]) -> str:
        """The names of these columns, for a message."""
        return words.listed((self.names[index] for index in indices), 40)

    def differences(self, values: Mapping[int, Iterable[str]]) -> str:
        """Columns that tell rows apart, each with its `values`, for a message."""
        shown = list(values.items())[:6]
        return "; ".join(f"{self.names[i]!r} ({words.listed(own, 6)})" for i, own in shown)

    def cells(self, row: int) -> list[str]:
        """One row, split anew. It is slow, and serves the rare rows that need a closer look."""
        lines, offsets = self._shape[1], self._offsets
        text = self._data[offsets[lines[row]] : offsets[lines[row + 1]]].decode()
        found = header.records(text, self.separator, f"{self.name}:{self.line(row)}")
        return [words.tidy(cell) for _, cells in found for cell in cells]

    def column(self, index: int) -> Column:
        self.load([index])
        return self._columns[index]

    def load(self, indices: Iterable[int]) -> None:
        """Parse these columns in one pass, and no others."""
        if not (needed := sorted(set(indices) - set(self._columns))):
            return
        if self._data.count(b"\n") > MAX_ROWS:
            raise self.fault(f"a table may have at most {MAX_ROWS:,} rows")
        # A header of our own gives every row its full width, however short the first ones are.
        top = self.separator.join(map(str, range(len(self.names)))).encode() + b"\n"
        try:
            frame = pd.read_csv(
                Joined(top, memoryview(self._data)[self._start :]),
                sep=self.separator,
                usecols=needed,
                index_col=False,
                dtype=object,
                na_filter=False,
                skip_blank_lines=False,
                skipinitialspace=True,
            )
        except pd.errors.ParserError as error:
            cause = str(error).strip().rpartition("C error: ")[2]
            raise self.fault(f"a quote is left open, or the file is cut off ({cause})") from None
        for index in needed:
            codes, texts = pd.factorize(frame[str(index)].to_numpy())
            self._columns[index] = Column(list(map(words.tidy, texts)), codes.astype(np.int32))

    def body(self) -> Rows:
        """The rows that are neither notes nor blank. A row whose cells may have slipped raises."""
        widths, lines = self._shape
        fewest, most = self._widths()
        regular = (widths >= fewest) & (widths <= most)
        if regular.all():
            return np.arange(widths.size)
        inner = np.flatnonzero(regular)
        first = next((i for i, kind in enumerate(self.kinds) if kind in ("date", "number")), 0)
        for row in np.flatnonzero(~regular & (np.diff(self._offsets[lines]) > 1)).tolist():
            cells = self.cells(row)
            if not any(cells) or header.is_comment(cells):
                continue
            if len(cells) > most and not any(cells[most:]) and cells[most - 1]:
                regular[row] = True
                continue
            alike = first < len(cells) and header.kind_of(cells[first]) == self.kinds[first]
            if alike or (inner.size and inner[0] < row < inner[-1] and sum(map(bool, cells)) > 1):
                raise self._misfit(row, cells, most)
        return np.flatnonzero(regular)

    def _misfit(self, row: int, cells: list[str], most: int) -> ValueError:
        advice = "the file may be cut off. Write NA for a missing value"
        if len(cells) > most or self.separator == " ":
            advice = "put quotes around a name or number that holds the separator"
        if [cells] == self.sample[:1]:  # a title may have passed for the header, or for this row
            line = self.line(-1 if self.headed else row)
            advice = f"if line {line} is a title, remove it. Otherwise {advice}"
        norm = f"{'the header has' if self.headed else 'most have'} {len(self.names)}"
        return self.fault(f"this row has {len(cells)} fields, but {norm}; {advice}", row)

    def _widths(self) -> tuple[int, int]:
        """Rows may leave out last columns that are mostly empty, or all end in a separator."""
        width, rows = len(self.names), self.sample
        if self.separator == " ":  # an empty cell or a name of two words shifts all others
            return width, width
        fewest = width
        while fewest > 1 and 2 * sum(any(row[fewest - 1 :]) for row in rows) < len(rows):
            fewest -= 1
        spare = [len(row) for row in rows if len(row) > width and not any(row[width:])]
        return fewest, min(spare) if 2 * len(spare) > len(rows) else width

    @functools.cached_property
    def _shape(self) -> tuple[Rows, Rows]:
        """Each row's number of fields, which pandas does not check, and its first line."""
        self.load([] if self._columns else [0])
        count = next(iter(self._columns.values())).codes.size
        if self.separator != " ":
            widths, lines = count_fields(self._data, self._start, ord(self.separator))
            if widths.size == count:
                return widths, lines
        # A quote within a word, or runs of spaces, need a real parser.
        found = header.records(self._data[self._start :].decode(), self.separator, self.name)
        shape = np.fromiter(((end, len(row)) for end, row in found), np.dtype((np.intp, 2)))
        if len(shape) != count:
            raise self.fault("the rows cannot be told apart; save the table as CSV")
        return np.maximum(shape[:, 1], 1), np.append(0, shape[:, 0])

    @functools.cached_property
    def _offsets(self) -> Rows:
        return line_starts(self._data, self._start)
