"""A file of holdings: a column of names, and one of weights or amounts."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Sequence
from pathlib import Path

from cotail._files.cells import Number, Stored, StoredPercent, is_gap, number
from cotail._files.grid import Row
from cotail._files.options import Reading
from cotail._files.table import grid_of
from cotail._support.errors import InputError

_TITLES = re.compile(r"weight|amount|value|exposure|holding|position|allocation|notional", re.I)
_COUNTS = re.compile(r"shares|quantity|qty|units|price", re.I)
_TOTAL = re.compile(r"(grand |sub ?)?(total|sum)\b", re.I)


def _columns(rows: list[Row], assets: set[str]) -> tuple[int, int, int]:
    """The first row of holdings, the column of their names, and that of their sizes."""
    width = max((row.width for row in rows), default=0)
    counts = [sum(row.at(j) in assets for row in rows) for j in range(width)]
    if not any(counts):
        raise InputError(f"no cell names an asset, such as {min(assets)!r}")
    names = counts.index(max(counts))
    body = [row for row in rows if row.at(names) in assets]
    sizes = [j for j in range(width) if j != names and any(number(row.at(j)) for row in body)]
    first = rows.index(body[0])
    while first and any(number(rows[first - 1].at(j)) for j in sizes):
        first -= 1
    titles = {j: rows[first - 1].at(j) if first else "" for j in sizes}
    sizes = [j for j in sizes if not _COUNTS.search(titles[j])]
    if len(sizes) > 1:
        sizes = [j for j in sizes if _TITLES.search(titles[j])]
    if len(sizes) != 1:
        found = ", ".join(repr(title) for title in titles.values()) or "none"
        raise InputError(
            f"must have one column of weights or of amounts of money; its columns of numbers "
            f"are {found}"
        )
    return first, names, sizes[0]


def _values(cells: Sequence[str], found: Sequence[Number], mark: str | None) -> list[float]:
    """The sizes, under the decimal ``mark`` or the only one that suits them all."""
    readings = [
        [
            x.by_point if own == "." or isinstance(cell, Stored) else x.by_comma
            for cell, x in zip(cells, found, strict=True)
        ]
        for own in mark or ".,"
    ]
    valid = {tuple(values) for values in readings if None not in values}
    if len(valid) != 1:
        problem = "can be read in two ways" if valid else "have no one decimal mark"
        raise InputError(f"the numbers {problem}; name the mark with --decimal")
    return [
        (value or 0.0) / (100 if x.percent else 1)
        for value, x in zip(valid.pop(), found, strict=True)
    ]


def read_holdings(path: str, assets: Sequence[str], decimal: str | None) -> dict[str, float]:
    """What the file holds of each of the ``assets`` that it names. Several lines of one add up."""
    known = set(map(str, assets))
    try:
        rows = grid_of(Path(os.path.expanduser(path)), Reading()).rows
        first, names, sizes = _columns(rows, known)
        body = [row for row in rows[first:] if row.at(names) in known or number(row.at(sizes))]
        found = []
        for row in body:
            name, size = row.at(names), number(row.at(sizes))
            if name not in known and not (is_gap(name) or any(map(_TOTAL.match, row.cells))):
                raise InputError(f"{row.place}: there are no returns of {name!r}")
            if size is None:
                raise InputError(f"{row.place}: {row.at(sizes)!r} is no size for {name!r}")
            found.append(size)
        values = _values([row.at(sizes) for row in body], found, decimal)
        # A title such as "Weight (%)" states the unit of numbers that do not.
        percent = first > 0 and "%" in rows[first - 1].at(sizes)
        held: dict[str, float] = {}
        for row, value, size in zip(body, values, found, strict=True):
            value /= (
                100 if percent and not (size.percent or type(row.at(sizes)) is StoredPercent) else 1
            )
            if (name := row.at(names)) in known:
                held[name] = held.get(name, 0.0) + value
            elif not math.isclose(value, sum(held.values()), rel_tol=5e-3):
                raise InputError(f"{row.place}: this names no asset, and is not the total so far")
    except InputError as error:
        raise InputError(f"--holdings: {path}: {error}") from None
    return held
