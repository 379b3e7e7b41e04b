"""Turn the sheets of a workbook into CSV, so that one reader serves both."""

import csv
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from datetime import date
from typing import Any
from xml.parsers import expat

from scirs.formats.tables.words import key, listed
from scirs.spelling import nearest_first

#: The most that a workbook may hold once unpacked, and the most cells in a sheet's rectangle.
MAX_BYTES, MAX_CELLS = 1_000_000_000, 50_000_000
_FILLED_CELL = re.compile(rb"""\br=["']([A-Z]{1,3})(\d{1,9})["'][^>]*(?<!/)>""")
_ADVICE = "save the sheet as CSV"
#: The ordinal of the day that serial numbers count from, in most workbooks and in old Macs'.
EPOCH, EPOCH_1904 = date(1899, 12, 30).toordinal(), date(1904, 1, 1).toordinal()
#: Where each format says that it counts from 1904, which calamine does not pass on.
_FROM_1904 = {
    "xl/workbook.xml": rb"""date1904=["'](1|true)""",
    "content.xml": rb"""null-date [^>]*date-value=["']1904""",
    "xls": rb"\x22\x00\x02\x00\x01\x00\x0e\x00\x02\x00",  # with the record that follows it
}

Merged = tuple[tuple[int, int], tuple[int, int]]


def sheets(data: bytes, name: str, sheet: str | int | None) -> Iterator[tuple[str, bytes, int]]:
    """The name, the CSV and the epoch of the sheet asked for, or else of each visible one."""
    import python_calamine as calamine

    try:
        parts = {"xls": data}
        if data.startswith(b"PK"):
            _check_size(archive := zipfile.ZipFile(io.BytesIO(data)), name)
            parts = {part: archive.read(part) for part in archive.namelist() if part in _FROM_1904}
        old = any(re.search(_FROM_1904[part], content) for part, content in parts.items())
        merged = _merged_in_ods(parts.get("content.xml", b""))
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        visible = [
            about.name
            for about in book.sheets_metadata
            if about.visible == calamine.SheetVisibleEnum.Visible
            and about.typ == calamine.SheetTypeEnum.WorkSheet
        ]
        for title in visible if sheet is None else [_chosen(book.sheet_names, sheet, name)]:
            own = book.get_sheet_by_name(title)
            text = _as_csv(own, own.merged_cell_ranges or merged.get(title, []))
            yield title, text, EPOCH_1904 if old else EPOCH
    except (
        calamine.CalamineError,
        expat.ExpatError,
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        RuntimeError,
    ) as e:
        raise ValueError(f"{name}: cannot read the workbook ({e}); {_ADVICE}") from None


def _chosen(titles: list[str], sheet: str | int, name: str) -> str:
    if str(sheet) in titles:
        return str(sheet)
    if isinstance(sheet, int) and 0 <= sheet < len(titles):
        return titles[sheet]
    if len(alike := [title for title in titles if key(title) == key(str(sheet))]) == 1:
        return alike[0]
    known = listed(nearest_first(str(sheet), titles))
    raise ValueError(f"{name}: there is no sheet {sheet!r}; set `sheet` to one of {known}")


def _check_size(archive: zipfile.ZipFile, name: str) -> None:
    """calamine keeps a sheet as one rectangle, so a single far cell could exhaust the memory."""
    members = archive.namelist()
    if not {"[Content_Types].xml", "content.xml"} & set(members):
        raise ValueError(f"{name}: this is an archive of {listed(members)}; unpack it first")
    if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
        raise ValueError(
            f"{name}: a workbook may hold at most {MAX_BYTES / 1e6:,g} MB once unpacked; {_ADVICE}"
        )
    for member in filter(re.compile(r"xl/worksheets/[^/]*\.xml").fullmatch, members):
        rows = columns = 0
        with archive.open(member) as file:
            tail = b""
            while block := file.read(1 << 22):
                if cells := _FILLED_CELL.findall(tail + block):
                    letters, numbers = map(set, zip(*cells, strict=True))
                    rows = max(rows, *map(int, numbers))
                    columns = max(columns, *map(_column_number, letters))
                tail = block[-200:]
                if rows * columns > MAX_CELLS:
                    raise ValueError(
                        f"{name}: a sheet may span at most {MAX_CELLS:,} cells, but one reaches "
                        f"row {rows:,} and column {columns:,}; {_ADVICE}"
                    )


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _merged_in_ods(content: bytes) -> dict[str, list[Merged]]:
    """For each sheet, its cells that span several rows. calamine finds them only in Excel's."""
    merged: dict[str, list[Merged]] = {}
    if not re.search(rb"""number-rows-spanned=["'](?!1["'])""", content):
        return merged
    title, row, next_row, column = "", 0, 0, 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal title, row, next_row, column

        def number(what: str) -> int:
            text = attributes.get(f"table:number-{what}", "1")
            return int(text) if text.isdecimal() else 1

        if tag == "table:table":
            title, next_row = attributes.get("table:name", ""), 0
        elif tag == "table:table-row":
            row, next_row, column = next_row, next_row + number("rows-repeated"), 0
        elif tag.endswith("table-cell"):
            if (rows := number("rows-spanned")) > 1:
                end = row + rows - 1, column + number("columns-spanned") - 1
                merged.setdefault(title, []).append(((row, column), end))
            column += number("columns-repeated")

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.Parse(content, True)
    return merged


def _as_csv(sheet: Any, merged: list[Merged]) -> bytes:
    """A line for each row, so that messages give the row's own number."""
    rows = sheet.to_python(skip_empty_area=False)
    for (top, left), (bottom, right) in merged:
        if left == right and top < len(rows) and left < len(rows[top]):
            for row in rows[top + 1 : bottom + 1]:  # a label that stands for several rows
                row[left] = "" if _is_count(rows, top, left) else rows[top][left]
    text = io.StringIO()
    text.write("sep=,\n")
    csv.writer(text, lineterminator="\n").writerows(map(_as_text, row) for row in rows)
    return text.getvalue().encode()


def _is_count(rows: list[list[Any]], row: int, column: int) -> bool:
    """A merged number is a label only in the first columns, as a year beside its weeks is."""
    cells = rows[row]
    return isinstance(cells[column], int | float) and any(cell != "" for cell in cells[:column])


def _as_text(cell: Any) -> str:
    if isinstance(cell, float):
        if cell.is_integer():
            return f"{cell:.0f}"
        text = repr(cell)
        return text + "0" if text[-4:-3] == "." else text  # 1.234 could be thousands
    return " ".join(str(cell).split())
