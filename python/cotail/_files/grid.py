"""A file as rows of cells."""

from __future__ import annotations

from datetime import datetime
from typing import NamedTuple

#: So many leading cells of a line are found without splitting it all.
_LEADING = 4


class Row:
    """A row that is not empty. A line with no quotes stays ``text`` until its cells are needed."""

    __slots__ = ("_cells", "_separator", "line", "text", "width")

    def __init__(
        self, line: int, cells: list[str] | None, text: str = "", separator: str = ","
    ) -> None:
        self.line, self._cells, self.text, self._separator = line, cells, text, separator
        self.width = text.count(separator) + 1 if cells is None else len(cells)

    @property
    def cells(self) -> list[str]:
        """Each cell, without the spaces around it."""
        if self._cells is None:
            self._cells = list(map(str.strip, self.text.split(self._separator)))
        return self._cells

    @property
    def place(self) -> str:
        """Where it stands in the file, for a message."""
        return f"line {self.line}"

    def at(self, column: int) -> str:
        """The cell in ``column``, which is empty past the row's end."""
        if column >= self.width:
            return ""
        if self._cells is not None:
            return self._cells[column]
        if column == 0 and self.width > 1:
            return self.text[: self.text.index(self._separator)].strip()
        if column < _LEADING:
            return self.text.split(self._separator, column + 1)[column].strip()
        return self.cells[column]


class TurnedRow(Row):
    """A column of a file whose dates run across."""

    __slots__ = ()

    @property
    def place(self) -> str:
        """Where it stands in the file, for a message."""
        return f"cell {self.line} of the line"


class Grid(NamedTuple):
    """A file's rows, what parted their cells if it is text, and any warnings."""

    rows: list[Row]
    separator: str | None
    warnings: list[str]
    #: The day that a spreadsheet's serial numbers count from.
    epoch: datetime = datetime(1899, 12, 30)
