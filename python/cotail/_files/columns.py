"""The columns of a table's body as numbers. A decimal mark that is in doubt is never guessed."""

from __future__ import annotations

import csv
import io
import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import Any, Literal

import numpy as np

from cotail._files.cells import GAPS, Stored, StoredPercent, is_absent, is_gap, is_value, number
from cotail._files.grid import Row
from cotail._support.arrays import Array
from cotail._support.errors import InputError
from cotail._support.extras import require

#: The rows that are parsed at once.
_BLOCK = 2_000
Kind = Literal["numbers", "words", "empty"]
_GAP_SPELLINGS = sorted({case(gap) for gap in GAPS for case in (str, str.upper)} | {"NaN", "None"})


@cache
def _exact_parsing() -> dict[str, Any]:
    """What makes ``read_csv`` round as ``float`` does. Newer versions do so by default."""
    hard = np.sin(np.arange(1, 200)) / 50
    text = io.StringIO("\n".join(map(repr, hard.tolist())))
    found = require("pandas", "a file").read_csv(text, header=None)[0]
    return {} if np.array_equal(found, hard) else {"float_precision": "round_trip"}


def _parsed(rows: list[Row], separator: str, comma: bool) -> Any:
    """Some lines as a DataFrame."""
    content = "\n".join(row.text for row in rows).encode(errors="replace")
    return require("pandas", "a file").read_csv(
        # Beside decimal commas, a point must not pass for one.
        io.BytesIO(content.translate(bytes.maketrans(b",.", b".!")) if comma else content),
        sep=separator,
        header=None,
        engine="c",
        quoting=csv.QUOTE_NONE,
        skip_blank_lines=False,
        keep_default_na=False,
        na_values=_GAP_SPELLINGS,
        low_memory=False,
        **_exact_parsing(),
    )


def _plain_columns(rows: list[Row], separator: str | None, comma: bool) -> dict[int, Array]:
    """The columns that hold only bare numbers and gaps, parsed a block of rows at a time."""
    width = rows[0].width
    if separator is None or not separator.isascii() or (comma and separator in ".,"):
        return {}
    if not all(row.text and row.width == width for row in rows):
        return {}
    values, is_plain = np.zeros((width, len(rows))), np.ones(width, bool)
    for start in range(0, len(rows), _BLOCK):
        for j, column in _parsed(rows[start : start + _BLOCK], separator, comma).items():
            is_plain[j] &= column.dtype.kind in "fi"
            if is_plain[j]:
                values[j, start : start + _BLOCK] = column.to_numpy()
    is_plain &= ~np.isinf(values).any(axis=1)
    return {j: values[j] for j in np.flatnonzero(is_plain).tolist()}


def _marks(cells: Iterable[tuple[Row, str]]) -> Iterator[tuple[str, Row, str]]:
    """The decimal mark of each cell that has one, or "?" where it may part thousands."""
    for row, cell in cells:
        found = None if isinstance(cell, Stored) else number(cell)
        if found is not None and found.by_point != found.by_comma:
            mark = "," if found.by_point is None else "." if found.by_comma is None else "?"
            yield mark, row, cell


class Body:
    """The rows of a table under its header."""

    def __init__(self, rows: list[Row], separator: str | None, decimal: str | None) -> None:
        self.rows, self.width = rows, max(row.width for row in rows)
        self._separator, self._decimal = separator, decimal
        first = _marks((row, cell) for row in rows[:20] for cell in row.cells)
        likely = decimal or next((mark for mark, _, _ in first if mark != "?"), ".")
        self._plain_comma = likely == ","
        self._plain = _plain_columns(rows, separator, self._plain_comma)
        self.kinds = [self._kind(j) for j in range(self.width)]

    def with_rows(self, rows: list[Row]) -> Body:
        """Other rows from the same file."""
        return Body(rows, self._separator, self._decimal)

    def cells(self, column: int) -> list[str]:
        """The cells of one column."""
        return [row.at(column) for row in self.rows]

    def _kind(self, column: int) -> Kind:
        if column in self._plain:
            return "empty" if np.isnan(self._plain[column]).all() else "numbers"
        kind: Kind = "empty"
        for cell in (row.at(column) for row in self.rows):
            if not is_gap(cell):
                if is_value(cell) or cell.startswith(("=", "#")):
                    return "numbers"
                kind = "words"
        return kind

    def _shown_marks(self, columns: Sequence[int]) -> dict[str, tuple[Row, str]]:
        """The first cell with each mark."""
        shown: dict[str, tuple[Row, str]] = {}
        for is_plain in (True, False):
            own = [j for j in columns if (j in self._plain) == is_plain]
            for mark, row, cell in _marks((row, row.at(j)) for row in self.rows for j in own):
                shown.setdefault(mark, (row, cell))
                if is_plain and mark != "?":
                    break
        return shown

    def _has_comma(self, columns: Sequence[int]) -> bool:
        """Whether the numbers of these columns have a decimal comma."""
        shown = self._shown_marks(columns)
        if "," in shown and "." in shown:
            (other, earlier), (row, cell) = sorted(
                [shown[","], shown["."]], key=lambda s: s[0].line
            )
            raise InputError(
                f"{row.place}: {cell!r} has another decimal mark than {earlier!r} on {other.place}"
            )
        if list(shown) != ["?"]:
            return "," in shown
        numeric = [j for j, kind in enumerate(self.kinds) if kind == "numbers"]
        elsewhere, (row, cell) = set(self._shown_marks(numeric)) - {"?"}, shown["?"]
        if len(elsewhere) != 1 and ("," in cell or self._separator == ";"):
            raise InputError(
                f"{row.place}: {cell!r} could be thousands or a decimal; name the "
                'decimal mark with decimal="." or decimal="," (--decimal)'
            )
        return elsewhere == {","}

    def numbers(
        self, columns: Sequence[int], titles: Sequence[str]
    ) -> dict[int, tuple[Array, Array | None]]:
        """Each column's values, and the divisor of each cell that shows percent, if any does."""
        comma = self._has_comma(columns) if self._decimal is None else self._decimal == ","
        plain = self._plain if comma == self._plain_comma else {}
        return {
            j: (plain[j], None) if j in plain else self._by_cell(j, titles[j], comma)
            for j in columns
        }

    def _by_cell(self, column: int, title: str, comma: bool) -> tuple[Array, Array | None]:
        values, marks = [], []
        for row, cell in zip(self.rows, self.cells(column), strict=True):
            found = number(cell)
            value = found[comma and not isinstance(cell, Stored)] if found else None
            if found and value is not None and math.isfinite(value):
                values.append(value)
                marks.append(1 if isinstance(cell, StoredPercent) else 100 * found.percent)
            elif is_absent(cell):
                values.append(math.nan)
                marks.append(0)
            else:
                raise InputError(
                    f"{row.place}, column {title!r}: {cell!r} is not a finite number "
                    f"such as {'-0,012' if comma else '-0.012'}"
                )
        return np.array(values), np.array(marks, float) if any(marks) else None
