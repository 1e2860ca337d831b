"""From a file's name to a DataFrame of returns."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cotail._files.cells import is_gap, month_of, number
from cotail._files.columns import index_of, numbers_of
from cotail._files.grid import grid_of
from cotail._files.layout import Table, table_of
from cotail._files.units import UNITS, to_returns
from cotail._support.arguments import choice, flag, text
from cotail._support.arrays import shown
from cotail._support.errors import InputError, warn
from cotail._support.extras import require

if TYPE_CHECKING:
    import pandas as pd

#: From the names of a file's assets to those that are wanted.
Choose = Callable[[list[str]], list[str]]


@dataclass(frozen=True)
class Reading:
    """The options of :func:`read_returns` that settle how a file is read."""

    unit: str | None = None
    dayfirst: bool | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None


def read_returns(
    path: str | os.PathLike[str],
    unit: str | None = None,
    *,
    columns: Iterable[str] | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> pd.DataFrame:
    """Read a CSV, TSV or xlsx file into a DataFrame of decimal returns, oldest first.

    It finds the table under any titles and above any notes, and its separator, encoding, dates and
    decimal mark. Empty cells become NaN. ``columns`` picks some assets by name.

    ``unit`` is ``"decimal"``, ``"percent"`` or ``"prices"``. With none, the values are read as
    decimals, and a file that plainly holds percent or prices is refused. A cell that shows a ``%``
    is always percent. Where a file can be read in two ways, the error names the option that
    settles it: ``dayfirst``, ``decimal`` (``"."`` or ``","``), ``encoding`` or ``sheet``.
    """
    if not (columns is None or isinstance(columns, Iterable)):
        raise InputError(f"columns: must be a list of names, got {columns!r}")
    wanted = [columns] if isinstance(columns, str) else columns
    reading = Reading(
        None if unit is None else choice("unit", unit, UNITS),
        None if dayfirst is None else flag("dayfirst", dayfirst),
        None if decimal is None else choice("decimal", decimal, (".", ",")),
        None if encoding is None else text("encoding", encoding),
        None if sheet is None else text("sheet", sheet),
    )
    returns, notes = read_chosen(path, reading, None if wanted is None else lambda _: list(wanted))
    warn(notes)
    return returns


def read_chosen(
    path: str | os.PathLike[str], reading: Reading, choose: Choose | None
) -> tuple[pd.DataFrame, list[str]]:
    """The returns of the assets that ``choose`` picks, or of all, and any warnings."""
    require("pandas", "read_returns")
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path: must be the name of a file, got {path!r}")
    try:
        returns, notes = _read(Path(os.path.expanduser(path)), reading, choose)
    except InputError as error:
        raise InputError(f"{os.fspath(path)}: {error}") from None
    return returns, [f"{os.fspath(path)}: {note}" for note in notes]


def _read(path: Path, reading: Reading, choose: Choose | None) -> tuple[Any, list[str]]:
    try:
        content = path.read_bytes()
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read the file: {getattr(error, 'strerror', error)}") from None
    grid, pandas = grid_of(content, reading.encoding, reading.sheet), require("pandas", "a file")
    table = table_of(grid.rows, is_text=grid.separator is not None)
    labelling, labels = index_of(table, reading.dayfirst) or ([], None)
    assets, words = _kinds(table, labelling)
    index = pandas.RangeIndex(len(table.rows)) if labels is None else pandas.Index(labels)
    index.name = (table.titles[labelling[0]] or None) if len(set(labelling)) == 1 else None
    reshape = _reshaper(table, index, assets, words, path.stem)
    notes = grid.warnings + table.warnings
    if reshape is None and choose is None:
        notes += [f"column {table.titles[j]!r} holds no numbers, and was left out" for j in words]
    if reshape is None:
        assets = _chosen(table.titles, assets, choose)
    names = [table.titles[j] for j in assets]
    found = numbers_of(table, assets, grid.separator, reading.decimal)
    values, marks = (pandas.DataFrame(part, index, names) for part in found)
    in_percent = {table.titles[j] for j in table.in_percent}
    if reshape is not None:
        values = reshape(values)
        marks = reshape(marks).reindex(values.index).fillna(0)
        values = values.iloc[:, _chosen(list(values), list(range(values.shape[1])), choose)]
        in_percent = set(values) if in_percent else in_percent
    values, marks = _oldest_first(values), _oldest_first(marks[values.columns])
    if values.index.has_duplicates:
        twice = f"{shown(values.index[values.index.duplicated()][0])} stands twice"
        if reading.unit == "prices":
            raise InputError(f"{twice}, so its prices have no order")
        notes.append(f"{twice}; every repeat was kept ({values.index.duplicated().sum()} in all)")
    returns, gaps = to_returns(values, marks.to_numpy(), reading.unit, in_percent)
    return returns, notes + gaps


def _kinds(table: Table, labelling: list[int]) -> tuple[list[int], list[int]]:
    """The columns of assets, and those that hold only words."""
    assets, words = [], []
    for j in (j for j in range(len(table.titles)) if j not in labelling):
        cells = [row.at(j) for row in table.rows if not is_gap(row.at(j))]
        if cells and not any(number(cell) or cell.startswith(("=", "#")) for cell in cells):
            words.append(j)
        elif cells or table.titles[j]:
            assets.append(j)
    return assets, words


def _reshaper(
    table: Table, index: Any, assets: list[int], words: list[int], stem: str
) -> Callable[[Any], Any] | None:
    """For a row for each date and asset, or a row for each year: the way to a column an asset."""
    pandas = require("pandas", "a file")
    if index.has_duplicates and len(words) == len(assets) == 1:
        keys = pandas.MultiIndex.from_arrays([index, [row.at(words[0]) for row in table.rows]])
        if not keys.has_duplicates:
            order = keys.get_level_values(1).unique()
            return lambda frame: frame.iloc[:, 0].set_axis(keys).unstack()[order]
    if index.has_duplicates and words:
        raise InputError(
            f"the dates repeat beside the words of column {table.titles[words[0]]!r}; give each "
            "asset a column, or keep one column of names and one of returns"
        )
    months = [month_of(table.titles[j]) for j in assets[:12]]
    if (
        months == list(range(1, 13))
        and index.dtype.kind == "i"
        and index.isin(range(1700, 2200)).all()
    ):
        ends = [
            pandas.Period(f"{year}-{month}", "M").end_time.date()
            for year in index
            for month in months
        ]

        def stacked(frame: Any) -> Any:
            series = pandas.Series(frame.iloc[:, :12].to_numpy().ravel(), pandas.to_datetime(ends))
            series = series.sort_index()
            return series.loc[series.first_valid_index() : series.last_valid_index()].to_frame(stem)

        return stacked
    return None


def _chosen(titles: list[str], assets: list[int], choose: Choose | None) -> list[int]:
    names = [titles[j] for j in assets]
    wanted = names if choose is None else choose(names)
    if not wanted:
        raise InputError("there is no column of returns")
    for name in wanted:
        if name not in names:
            raise InputError(f"there is no column {name!r}; the columns are {', '.join(names)}")
        if not name:
            raise InputError(
                f"column {assets[names.index(name)] + 1} has no name; name or remove it"
            )
        if names.count(name) > 1 or wanted.count(name) > 1:
            raise InputError(f"column {name!r} stands twice; give each column its own name")
    return [assets[names.index(name)] for name in wanted]


def _oldest_first(frame: Any) -> Any:
    newest_first = len(frame) > 1 and frame.index[0] > frame.index[-1]
    return (frame.iloc[::-1] if newest_first else frame).sort_index(kind="stable")
