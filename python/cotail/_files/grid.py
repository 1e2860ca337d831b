"""From a file's bytes to its rows of cells."""

from __future__ import annotations

import codecs
import csv
import io
import re
import warnings
from contextlib import suppress
from datetime import date
from itertools import islice
from typing import Any, NamedTuple

from cotail._files.cells import Stored, StoredPercent, is_gap, moment, number
from cotail._support.errors import InputError
from cotail._support.extras import require


class Row(NamedTuple):
    """A row that is not empty."""

    line: int
    cells: list[str]

    def at(self, column: int) -> str:
        """The cell in ``column``, which is empty past the row's end."""
        return self.cells[column] if column < len(self.cells) else ""


class Grid(NamedTuple):
    """A file's rows, what parted their cells if it is text, and any warnings."""

    rows: list[Row]
    separator: str | None
    warnings: list[str]


_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_WINDOWS = [f"cp{page}" for page in (*range(1250, 1259), 874, 932, 936, 949, 950)]
#: What Western European text holds beyond ASCII.
_WESTERN = re.compile(r"[\0-\x7fÀ-ÏÑ-ÜßŒœà-ïñ-ü€£§©®°±µ–—‘’“”„«»…™\xa0]*")


def _guess(content: bytes) -> tuple[str, bool]:
    """The encoding, and whether that is sure enough to need no warning."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding, True
    even, odd = (content[start:400:2].count(0) for start in (0, 1))
    if max(even, odd) > len(content[:400]) / 4:
        return "utf-16-be" if even > odd else "utf-16-le", True
    with suppress(UnicodeError):
        content.decode("utf-8")
        return "utf-8", True
    western = content.decode("cp1252", "replace")
    if _WESTERN.fullmatch(western) and not re.search(r"[À-ü]{3}", western):
        return "cp1252", True
    foreign = b"\n".join(line for line in content.splitlines() if not line.isascii())
    detector = require("charset_normalizer", "a file that is not Unicode")
    best = detector.from_bytes(foreign, cp_isolation=_WINDOWS, threshold=0.5).best()
    return "cp1252" if best is None else best.encoding, False


def _decode(content: bytes, encoding: str | None) -> tuple[str, list[str]]:
    used, sure = _guess(content) if encoding is None else (encoding, True)
    way_out = 'name its encoding with encoding="..." (--encoding)'
    try:
        text = content.decode(used).lstrip("\ufeff").rstrip("\x1a")
    except LookupError:
        raise InputError(f"encoding: {encoding!r} is not known") from None
    except ValueError:
        text = "\0"
    if "\0" in text:
        raise InputError(f"the file is neither xlsx nor text in {used}; if it is text, {way_out}")
    return text, [] if sure else [f"the text was read as {used}; if names look wrong, {way_out}"]


def _split(text: str, separator: str, most: int | None = None) -> list[Row]:
    if separator == " ":
        text = re.sub(r"(?m)^[ \t]+|[ \t]+(?=\r|$)", "", text).replace("\t", " ")
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    try:
        rows = (Row(reader.line_num, [cell.strip() for cell in cells]) for cells in reader)
        return list(islice((row for row in rows if any(row.cells)), most))
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}") from None


#: Stands for the separator of a file with one column.
_ALONE = "\x1f"


def _separator(text: str) -> str:
    """The one that leaves the largest share of cells as numbers and dates."""

    def merit(separator: str) -> tuple[float, bool]:
        try:
            rows = _split(text[:200_000], separator, 100)
        except InputError:
            return -1, False
        parted = [row.cells[:20] for row in rows if len(row.cells) > 1 or separator == _ALONE]
        filled = [[cell for cell in cells if not is_gap(cell)] for cells in parted]
        shares = (
            sum(bool(number(c) or moment(c)) for c in row) / len(row) for row in filled if row
        )
        return round(sum(shares), 6), len(parted) == len(rows)

    return max([";", "\t", "|", ",", _ALONE, " "], key=merit)


def _of_text(content: bytes, encoding: str | None) -> Grid:
    text, notes = _decode(content, encoding)
    if told := re.match(r'"?sep=([^\r\n"])"?(?=[\r\n])', text, re.IGNORECASE):
        return Grid(_split(text[told.end() :], told[1]), told[1], notes)
    separator = _separator(text)
    return Grid(_split(text, separator), separator, notes)


def _spelt(cell: Any, formula: Any) -> str:
    value = cell.value
    if value is None and formula.data_type == "f" and cell.data_type != "str":
        return f"{formula.value} (a formula with no saved value; open the file and save it)"
    if isinstance(value, int | float) and not isinstance(value, bool):
        shown = re.sub(r'"[^"]*"|\\.', "", cell.number_format or "")
        return (StoredPercent if "%" in shown else Stored)(repr(value))
    return (
        value.isoformat()
        if isinstance(value, date)
        else str("" if value is None else value).strip()
    )


def _sheets(content: bytes) -> dict[str, tuple[bool, list[Row]]]:
    """Whether each sheet is visible, and its rows."""
    load, sheets = require("openpyxl", "an xlsx file").load_workbook, {}
    books = [load(io.BytesIO(content), read_only=True, data_only=only) for only in (True, False)]
    for values, formulas in zip(books[0].worksheets, books[1].worksheets, strict=True):
        values.reset_dimensions()
        formulas.reset_dimensions()
        both = enumerate(zip(values.iter_rows(), formulas.iter_rows(), strict=True), 1)
        rows = (Row(line, list(map(_spelt, *cells))) for line, cells in both)
        sheets[values.title] = values.sheet_state == "visible", [r for r in rows if any(r.cells)]
    return sheets


def _of_workbook(content: bytes, sheet: str | None) -> Grid:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            sheets = _sheets(content)
    except ImportError:
        raise
    except Exception as error:  # The library has no one class for a damaged file.
        raise InputError(f"the file is not a readable xlsx workbook ({error})") from None
    names = ", ".join(map(repr, sheets))
    if sheet is not None and sheet not in sheets:
        raise InputError(f"there is no sheet {sheet!r}; the sheets are {names}")
    if sheet is not None:
        return Grid(sheets[sheet][1], None, [])
    sizes = {
        name: sum(any(map(number, row.cells)) for row in rows)
        for name, (visible, rows) in sheets.items()
        if visible
    }
    # A cover sheet may hold a few numbers too.
    tables = [name for name, size in sizes.items() if size >= min(10, max(sizes.values()))]
    if not tables:
        raise InputError(f'no sheet is visible; name one of {names} with sheet="..." (--sheet)')
    note = f'sheet {tables[0]!r} was read; choose among {names} with sheet="..." (--sheet)'
    return Grid(sheets[tables[0]][1], None, [note] if len(tables) > 1 and sizes[tables[0]] else [])


def grid_of(content: bytes, encoding: str | None, sheet: str | None) -> Grid:
    """The rows of a file, whose kind is known by its content and not by its name."""
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old or a locked Excel file; save it as xlsx or CSV")
    if content.startswith(b"PK\x03\x04"):
        return _of_workbook(content, sheet)
    if sheet is not None:
        raise InputError("sheet: only an xlsx file has sheets")
    return _of_text(content, encoding)
