"""A file's table: its body, its header, and the labels of its rows."""

from __future__ import annotations

import io
import re
import zlib
from dataclasses import dataclass
from datetime import datetime
from importlib import import_module
from itertools import pairwise
from pathlib import Path

from cotail._files.cells import is_gap, number
from cotail._files.columns import Body
from cotail._files.dates import Labels, dates_of
from cotail._files.fields import TIME_TITLES
from cotail._files.grid import Grid
from cotail._files.header import Header, header_of
from cotail._files.layout import Dates, layout_of
from cotail._files.moments import moment, month_of, serial
from cotail._files.options import Reading
from cotail._files.text import grid_of_text
from cotail._files.workbook import grid_of_workbook
from cotail._support.errors import InputError
from cotail._support.extras import require

_WHOLE = re.compile(r"([0-9]{1,18})(\.0*)?")
_CLOCK = re.compile(r"(\d\d?):?(\d\d)(?::?(\d\d))?( ?[ap]m)?", re.IGNORECASE)
#: How each kind of compressed file starts, and the module that reads it.
_COMPRESSED = {rb"\x1f\x8b": "gzip", rb"BZh\d1AY&SY": "bz2", rb"\xfd7zXZ\0": "lzma"}
_MOST_UNPACKED = 1 << 30


@dataclass(frozen=True)
class Table:
    """The first table of a file."""

    path: Path
    reading: Reading
    body: Body
    header: Header
    dates: Dates
    epoch: datetime
    warnings: list[str]

    def dates_in(self, column: int, rows: list[int] | None = None) -> Labels:
        """The dates of a column, in some rows or in all."""
        own = self.body.rows if rows is None else [self.body.rows[k] for k in rows]
        epoch = self.epoch if column in self.dates.serials else None
        return dates_of(own, [row.at(column) for row in own], self.reading, epoch)


def _unpacked(content: bytes) -> bytes:
    """What a file holds, if it is compressed."""
    for mark, name in _COMPRESSED.items():
        if re.match(mark, content, re.DOTALL):
            module = import_module(name)
            try:
                with module.open(io.BytesIO(content)) as file:
                    content = file.read(_MOST_UNPACKED + 1)
            except (OSError, EOFError, zlib.error, getattr(module, "LZMAError", OSError)) as error:
                raise InputError(f"the {name} file is damaged: {error}") from None
            if len(content) > _MOST_UNPACKED:
                raise InputError("the file holds over 1 GiB; decompress it first")
    return content


def grid_of(path: Path, reading: Reading) -> Grid:
    """The rows of a file, whose kind is known by its content and not by its name."""
    try:
        content = path.read_bytes()
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read the file: {getattr(error, 'strerror', error)}") from None
    content = _unpacked(content)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old or a locked Excel file; save it as xlsx or CSV")
    if content.startswith(b"PK\x03\x04"):
        return grid_of_workbook(content, reading.sheet)
    if reading.sheet is not None:
        raise InputError("sheet: only an xlsx file has sheets")
    return grid_of_text(content, reading.encoding)


def table_of(path: Path, reading: Reading) -> Table:
    """Find the table in a file."""
    grid = grid_of(path, reading)
    layout = layout_of(grid.rows, is_text=grid.separator is not None)
    body = Body(layout.rows, grid.separator, reading.decimal)
    header = header_of(layout, body, grid.separator)
    notes = grid.warnings + header.warnings + layout.warnings
    named = path.with_suffix("") if path.suffix.lower() in (".gz", ".bz2", ".xz") else path
    return Table(named, reading, body, header, layout.dates, grid.epoch, notes)


def whole_numbers(cells: list[str]) -> list[int] | None:
    """The cells as whole numbers, if they all are."""
    found = [int(match[1]) for cell in cells if (match := _WHOLE.fullmatch(cell))]
    return found if len(found) == len(cells) else None


def _counter(table: Table) -> list[int]:
    """The first column, if it only counts the rows."""
    body = table.body
    used = [j for j, kind in enumerate(body.kinds) if kind != "empty"]
    if len(used) < 2 or (len(body.rows) == 1 and table.header.titles[used[0]]):
        return []
    cells = body.cells(used[0])
    counts = any(all(c == str(k) for k, c in enumerate(cells, start)) for start in (0, 1))
    return used[:1] if counts else []


def _with_clock(table: Table, labels: Labels) -> Labels:
    """The dates with the times of a column that is titled so, where the dates alone repeat."""
    titles = [title.lower().strip("<>") for title in table.header.titles]
    if "time" not in titles or not labels.shown.has_duplicates:
        return labels
    seconds = []
    for cell in table.body.cells(titles.index("time")):
        if (clock := _CLOCK.fullmatch(cell)) is None:
            return labels
        hour, half = int(clock[1]), (clock[4] or "").strip().lower()
        hour = hour % 12 + 12 * (half == "pm") if half else hour
        seconds.append(3_600 * hour + 60 * int(clock[2]) + int(clock[3] or 0))
    return Labels(labels.shown + require("pandas", "a file").to_timedelta(seconds, "s"))


def _from_parts(table: Table) -> tuple[list[int], Labels] | None:
    """The dates of a table with a column each for the year, the month and perhaps the day."""
    lower, rows = [title.lower() for title in table.header.titles], table.body.rows
    if "year" not in lower or "month" not in lower:
        return None
    columns = [lower.index(part) for part in ("year", "month", "day") if part in lower]
    cells = ["-".join(str(month_of(row.at(j)) or row.at(j)) for j in columns) for row in rows]
    return columns, dates_of(rows, cells, Reading())


def labels_of(table: Table) -> tuple[list[int], Labels | None]:
    """The columns that label the rows, and the labels, of a table with one calendar."""
    body, titles, counter = table.body, table.header.titles, _counter(table)
    used = [j for j, kind in enumerate(body.kinds) if kind != "empty"]
    timed = [j for j in used if TIME_TITLES.fullmatch(titles[j])]
    if table.dates.own:
        column = table.dates.own[0]
        # DAY is also a ticker.
        parts = [
            j
            for j in timed
            if j not in table.dates.every
            and all(cell.isdigit() or is_gap(cell) or not number(cell) for cell in body.cells(j))
        ]
        return [column, *counter, *parts], _with_clock(table, table.dates_in(column))
    if found := _from_parts(table):
        return found[0] + counter, found[1]
    column = (timed or used)[0]
    cells, pandas = body.cells(column), require("pandas", "a file")
    whole, untitled = whole_numbers(cells), not titles[column] and len(used) > 1
    runs = whole is not None and len({b > a for a, b in pairwise(whole)}) < 2
    if not (timed or counter or (untitled and runs) or table.reading.date_format):
        spelt = [cell for cell in cells if re.search(r"\d", cell) and not number(cell)]
        return ([column], table.dates_in(column)) if 2 * len(spelt) > len(cells) else ([], None)
    if whole is None or all(map(moment, cells)) or table.reading.date_format:
        return [column, *counter], table.dates_in(column)
    if all(map(serial, cells)):
        return [column, *counter], dates_of(body.rows, cells, table.reading, table.epoch)
    return [column, *counter], Labels(pandas.Index(whole))
