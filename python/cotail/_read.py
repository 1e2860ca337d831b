"""Reads a table of returns from a CSV file."""

from __future__ import annotations

import csv
import io
import os
import re
from collections.abc import Callable, Iterable
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, cast

import numpy as np

from cotail._arguments import choice
from cotail._arrays import require_pandas
from cotail._errors import InputError
from cotail._units import UNITS, to_returns

if TYPE_CHECKING:
    import pandas as pd

#: A row of the file: its line number and its cells.
Row = tuple[int, list[str]]

_NUMBER = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?) ?(%?)", re.ASCII)
_MISSING = {"", "na", "n/a", "nan", "null", "#n/a"}
_DATE = re.compile(
    r"(\d{4})(?:[-/](\d\d?)(?:[-/](\d\d?))?|(\d\d)(\d\d)?)(?:[ T](\d\d):(\d\d)(?::(\d\d))?)?",
    re.ASCII,
)
_TIME_TITLES = {"date", "dates", "time", "period", "day", "month", "year"}


def read_returns(
    path: str | os.PathLike[str], unit: str | None = None, *, columns: Iterable[str] | None = None
) -> pd.DataFrame:
    """Read a CSV file into a DataFrame of decimal returns, oldest first.

    The file is UTF-8 and comma-separated, with one header row and, optionally, dates such as
    2021-05-31 in its first column. Empty cells become NaN. ``columns`` picks some by name.

    ``unit`` is ``"decimal"``, ``"percent"`` or ``"prices"``. With none, the values are read as
    decimals, and a file that plainly holds percent or prices is refused. A cell that ends in ``%``
    is always percent.
    """
    if not (columns is None or isinstance(columns, Iterable)):
        raise InputError(f"columns: must be a list of names, got {columns!r}")
    wanted = [columns] if isinstance(columns, str) else columns
    return read_chosen(path, unit, lambda names: names if wanted is None else list(wanted))


def read_chosen(
    path: str | os.PathLike[str], unit: str | None, choose: Callable[[list[str]], list[str]]
) -> pd.DataFrame:
    """:func:`read_returns` of the columns that ``choose`` picks from the file's names."""
    pandas = require_pandas("read_returns")
    if unit is not None:
        choice("unit", unit, UNITS)
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path: must be the name of a file, got {path!r}")
    try:
        header, rows = _rows(Path(os.path.expanduser(path)))
        first = int(_has_index(header, rows))
        names = choose(header[first:])
        _check_chosen(header[first:], names)
        places = [header.index(name, first) for name in names]
        cells = [[_cell(line, header[j], row[j]) for j in places] for line, row in rows]
        index = _index(pandas.Index, header[0], rows) if first else pandas.RangeIndex(len(rows))
        order = np.argsort(index.to_numpy(), kind="stable")
        values, marked = np.moveaxis(np.array(cells)[order], 2, 0)
        frame = pandas.DataFrame(values, index[order], names)
        return to_returns(frame, marked.astype(bool), unit)
    except InputError as error:
        raise InputError(f"{os.fspath(path)}: {error}") from None


def _rows(path: Path) -> tuple[list[str], list[Row]]:
    """The header and the rows under it, all of one length."""
    try:
        content = path.read_bytes().decode("utf-8-sig")
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror}") from None
    except UnicodeDecodeError:
        content = "\0"
    if "\0" in content:
        raise InputError("the file is not UTF-8 text; save it as CSV in UTF-8")
    reader = csv.reader(io.StringIO(content, newline=""), skipinitialspace=True)
    try:
        read = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}") from None
    filled = [(line, cells) for line, cells in read if any(cells)]
    if len(filled) < 2:
        raise InputError("the file has no rows of data under a header")
    (_, header), *rows = filled
    if len(header) == 1 and re.search(r"[;\t|]", header[0]):
        raise InputError("the columns are not separated by commas; save it as comma-separated")
    # Whole numbers may name assets, as in Tokyo.
    numbered = all(title.isdigit() or title.lower() in _MISSING for title in header)
    if all(_is_value(title) or _date(title) for title in header) and not numbered:
        raise InputError("the first row holds data; add a header row that names the columns")
    for line, cells in rows:
        if len(cells) != len(header):
            raise InputError(
                f"line {line} has {len(cells)} cells and the header has {len(header)}; the file "
                "must be one comma-separated table, with no title above it or note below it"
            )
    return header, rows


def _is_value(cell: str) -> bool:
    return cell.lower() in _MISSING or _NUMBER.fullmatch(cell) is not None


def _date(cell: str) -> datetime | None:
    """The date, if the cell spells one with the year first."""
    match = _DATE.fullmatch(cell)
    if match is None or not 1700 <= int(match[1]) <= 2200:
        return None
    month, day = match[2] or match[4], match[3] or match[5] or 1
    hour, minute, second = (int(part or 0) for part in match.groups()[5:])
    try:
        return datetime(int(match[1]), int(month), int(day), hour, minute, second)
    except ValueError:
        return None


def _has_index(header: list[str], rows: list[Row]) -> bool:
    """Whether the first column labels the rows."""
    title, cells = header[0].lower(), [row[0] for _, row in rows]
    counts = [[str(start + k) for k in range(len(cells))] for start in (0, 1)]
    words = not any(map(_NUMBER.fullmatch, cells)) and not all(map(_is_value, cells))
    return title in {"", *_TIME_TITLES} or all(map(_date, cells)) or cells in counts or words


def _index(kind: type[pd.Index[int]], title: str, rows: list[Row]) -> pd.Index[int]:
    """The dates of the first column, or its whole numbers."""
    labels: list[datetime | int | None] = [_date(row[0]) for _, row in rows]
    if None in labels and all(re.fullmatch(r"[0-9]{1,18}", row[0]) for _, row in rows):
        labels = [int(row[0]) for _, row in rows]
    lines: dict[datetime | int, int] = {}
    for (line, row), label in zip(rows, labels, strict=True):
        if label is None:
            raise InputError(f"line {line}: {row[0]!r} is not a date of the form 2021-05-31")
        if lines.setdefault(label, line) != line:
            raise InputError(f"{row[0]} stands twice, on lines {lines[label]} and {line}")
    return kind(cast(list[int], labels), name=title or None)


def _check_chosen(names: list[str], chosen: list[str]) -> None:
    if not chosen:
        raise InputError("there is no column of returns")
    for name in chosen:
        if name not in names:
            raise InputError(f"there is no column {name!r}; the columns are {', '.join(names)}")
        if not name:
            raise InputError(
                "a column has no name in the first row; name it or remove it, or remove any title "
                "above the header"
            )
        if names.count(name) > 1 or chosen.count(name) > 1:
            raise InputError(f"column {name!r} stands twice; give each column its own name")
        if name.lower() in _TIME_TITLES:
            raise InputError(f"column {name!r} is not an asset; put the dates in the first column")


def _cell(line: int, column: str, cell: str) -> tuple[float, bool]:
    """The number in a cell, and whether it has a percent sign."""
    match = _NUMBER.fullmatch(cell)
    if match is not None and np.isfinite(value := float(match[1])):
        return value, bool(match[2])
    if cell.lower() in _MISSING:
        return np.nan, False
    raise InputError(f"line {line}, column {column!r}: {cell!r} is not a finite number like -0.012")
