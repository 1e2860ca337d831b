"""A table's cells as its index and its numbers. What can be read in two ways is never guessed."""

from __future__ import annotations

import math
import re
from datetime import datetime, timedelta
from itertools import pairwise
from typing import Any

import numpy as np

from cotail._files.cells import Date, Stored, StoredPercent, is_gap, moment, month_of, number
from cotail._files.grid import Row
from cotail._files.layout import TIME_TITLES, Table
from cotail._support.arrays import Array
from cotail._support.errors import InputError

_EXCEL_EPOCH = datetime(1899, 12, 30)


def _dates(rows: list[Row], cells: list[str], dayfirst: bool | None) -> list[datetime]:
    both: list[Date] = []
    for row, cell in zip(rows, cells, strict=True):
        found = moment(cell)
        if found is None:
            raise InputError(f"line {row.line}: {cell!r} is not a date, such as 2021-05-31")
        both.append(found)
    readings = [[own[side] for own in both] for side in (0, 1)]
    allowed = readings if dayfirst is None else [readings[not dayfirst]]
    whole: list[Any] = [dates for dates in allowed if None not in dates]
    if not whole:
        k = max(dates.index(None) for dates in allowed)
        order = "the other dates" if dayfirst is None else f"dayfirst={dayfirst}"
        raise InputError(f"line {rows[k].line}: {cells[k]!r} has another order than {order}")
    if whole[0] != whole[-1]:
        k = next(k for k, own in enumerate(both) if own.day_first != own.month_first)
        raise InputError(
            f"line {rows[k].line}: {cells[k]!r} could have the day or the month first; say which "
            "with dayfirst=True (--dayfirst) or dayfirst=False (--monthfirst)"
        )
    return list(whole[0])


def _from_parts(table: Table, dayfirst: bool | None) -> tuple[list[int], list[Any]] | None:
    """The dates of a table with a column each for the year, the month and perhaps the day."""
    lower = [title.lower() for title in table.titles]
    columns = [lower.index(part) for part in ("year", "month", "day") if part in lower]
    if "year" not in lower or "month" not in lower:
        return None
    cells = ["-".join(str(month_of(r.at(j)) or r.at(j)) for j in columns) for r in table.rows]
    return columns, _dates(table.rows, cells, dayfirst)


def index_of(table: Table, dayfirst: bool | None) -> tuple[list[int], list[Any]] | None:
    """The columns that label the rows, if any do, and the label of each row."""
    rows, titles = table.rows, table.titles
    used = [j for j in range(len(titles)) if any(row.at(j) for row in rows)]
    cells = [row.at(used[0]) for row in rows]
    counts = any(cells == [str(start + k) for k in range(len(cells))] for start in (0, 1))
    counter = (
        used[:1] if counts and len(used) > 1 and (len(rows) > 1 or not titles[used[0]]) else []
    )
    timed = [j for j in used if TIME_TITLES.fullmatch(titles[j])]
    if table.dates is not None:
        cells = [row.at(table.dates) for row in rows]
        return [table.dates, *counter, *timed], _dates(rows, cells, dayfirst)
    if parts := _from_parts(table, dayfirst):
        return parts[0] + counter, parts[1]
    column = (timed or used)[0]
    cells = [row.at(column) for row in rows]
    spelt = [cell for cell in cells if re.search(r"\d", cell) and not number(cell)]
    whole = [
        int(found[1]) for cell in cells if (found := re.fullmatch(r"([0-9]{1,18})(\.0*)?", cell))
    ]
    rises = {b > a for a, b in pairwise(whole)}
    is_whole, untitled = len(whole) == len(cells), not titles[column] and len(used) > 1
    if not (timed or counter or (untitled and is_whole and len(rises) < 2)):
        return ([column], _dates(rows, cells, dayfirst)) if 2 * len(spelt) > len(cells) else None
    if not is_whole or all(map(moment, cells)):
        return [column, *counter], _dates(rows, cells, dayfirst)
    if min(whole) >= 7_000 and max(whole) < 80_000:
        return [column, *counter], [_EXCEL_EPOCH + timedelta(days) for days in whole]
    return [column, *counter], whole


def _has_comma(table: Table, columns: list[int], separator: str | None) -> bool:
    """Whether the numbers of these columns have a decimal comma."""
    shown: dict[str, tuple[int, str]] = {}
    for row in table.rows:
        for cell in map(row.at, columns):
            found = None if isinstance(cell, Stored) else number(cell)
            if found is not None and found.by_point != found.by_comma:
                mark = "," if found.by_point is None else "." if found.by_comma is None else "?"
                shown.setdefault(mark, (row.line, cell))
    if "," in shown and "." in shown:
        (line, cell), (other, earlier) = sorted([shown[","], shown["."]], reverse=True)
        raise InputError(
            f"line {line}: {cell!r} has another decimal mark than {earlier!r} on line {other}"
        )
    if list(shown) == ["?"] and ("," in shown["?"][1] or separator == ";"):
        raise InputError(
            f"line {shown['?'][0]}: {shown['?'][1]!r} could be thousands or a decimal; name the "
            'decimal mark with decimal="." or decimal="," (--decimal)'
        )
    return "," in shown


def numbers_of(
    table: Table, columns: list[int], separator: str | None, decimal: str | None
) -> tuple[Array, Array]:
    """The values of these columns, and what each that is marked as percent is to be divided by."""
    comma = _has_comma(table, columns, separator) if decimal is None else decimal == ","

    def read(row: Row, column: int) -> tuple[float, float]:
        cell = row.at(column)
        found = number(cell)
        value = found and found[comma and not isinstance(cell, Stored)]
        if found is not None and value is not None and math.isfinite(value):
            return value, 1 if isinstance(cell, StoredPercent) else 100 * found.percent
        if is_gap(cell):
            return math.nan, 0
        raise InputError(
            f"line {row.line}, column {table.titles[column]!r}: {cell!r} is not a finite number "
            f"such as {'-0,012' if comma else '-0.012'}"
        )

    cells = np.array([[read(row, column) for column in columns] for row in table.rows])
    return cells[..., 0], cells[..., 1]
