"""The one conversion of array arguments, and the way their labels come back."""

from __future__ import annotations

import decimal
import numbers
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from cotail._support.arguments import missing_of
from cotail._support.date_labels import Dates, dates_of
from cotail._support.errors import CotailError, InputError
from cotail._support.frames import Frame, as_frame, as_series, taken_apart

if TYPE_CHECKING:
    import pandas as pd


Array: TypeAlias = NDArray[np.float64]
#: Results with the labels of an argument, if it had any: a value for each asset or row; a table;
#: one number or a vector, by the argument's shape; and any of these.
Vector: TypeAlias = "Array | pd.Series[float]"
Matrix: TypeAlias = "Array | pd.DataFrame"
Figures: TypeAlias = "float | Vector"
Values: TypeAlias = "float | Vector | pd.DataFrame"
T = TypeVar("T")
_UNLABELLED = Frame(None, None)


def shown(label: object) -> str:
    """A label as it stands in a message."""
    if isinstance(label, np.datetime64) and not np.isnat(label):
        label = label.astype("datetime64[us]").item()
    return repr(label) if isinstance(label, str) else str(label).removesuffix(" 00:00:00")


def _floats(argument: str, x: Any) -> Array:
    if type(x) is not np.ndarray and hasattr(x, "mask") and isinstance(x, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(x), np.nan, _floats(argument, x.data))
    try:
        values = np.asarray(x)
    except (ValueError, TypeError):
        raise InputError(f"{argument}: must be numbers in rows of one length") from None
    if values.dtype.kind not in "fiub":
        for value in values.flat:
            real = isinstance(value, numbers.Real | decimal.Decimal) or value is None
            if not real or values.dtype.kind != "O":
                found = shown(str(value) if isinstance(value, str) else value)
                raise InputError(f"{argument}: must hold real numbers, got {found}")
        if x is None:
            raise InputError(f"{argument}: must hold real numbers, got None")
    try:
        values = values.astype(np.float64, copy=False)
    except OverflowError:
        raise InputError(f"{argument}: a number is too large") from None
    return values if values.flags.aligned else values.copy()


def _series_floats(argument: str, series: Any) -> Array:
    if series.dtype.kind in "fiub":
        return _floats(argument, series.to_numpy(dtype=np.float64, na_value=np.nan))
    return _floats(argument, series.astype(object).to_numpy(na_value=None))


def _frame_floats(argument: str, frame: Frame) -> Array:
    data = frame.data
    if frame.columns is None:
        return (_floats if isinstance(data, np.ndarray) else _series_floats)(argument, data)
    convert: Callable[[str, Any], Array]
    if isinstance(data, list):
        convert, columns = _floats, data
    elif all(isinstance(kind, np.dtype) and kind.kind in "fiub" for kind in data.dtypes):
        return _floats(argument, data.to_numpy(dtype=np.float64))
    else:
        convert, columns = _series_floats, [series for _, series in data.items()]
    values = np.empty((len(frame.index), len(columns)), order="F")
    for place, (name, column) in enumerate(zip(frame.columns, columns, strict=True)):
        found = convert(f"{argument}, column {shown(name)}", column)
        if found.ndim != 1:
            raise InputError(f"{argument}, column {shown(name)}: must hold one number in each row")
        values[:, place] = found
    return values


class Labelled:
    """An array argument as floats, with the labels that it had in pandas, Polars or pyarrow.

    The labels are those of a :class:`Frame`. An array or a list has none.
    """

    __slots__ = ("_dates", "argument", "columns", "index", "name", "own_index", "sorting", "values")

    def __init__(self, argument: str, x: Any) -> None:
        frame = None if type(x) is np.ndarray else taken_apart(argument, x)
        self.argument = argument
        self.values = _floats(argument, x) if frame is None else _frame_floats(argument, frame)
        frame = frame or _UNLABELLED
        self.index, self.columns, self.name = frame.index, frame.columns, frame.name
        self.own_index, self.sorting, self._dates = frame.own_index, frame.sorting, frame.dates

    @property
    def dates(self) -> Dates | None:
        """The dates of the rows, if their labels are dates in any form."""
        self._dates = self._dates or dates_of(self.index)
        return self._dates

    def _check(self, valid: bool, wanted: str) -> None:
        if not valid:
            raise InputError(f"{self.argument}: must be {wanted}, got shape {self.values.shape}")

    def require(self, valid: Any, rule: str) -> None:
        """Refuse the first value of :meth:`table` that is not ``valid``, by its labels."""
        values = self.table()
        for row, column in np.argwhere(~np.reshape(valid, values.shape))[:1]:
            place = self._locate(values, int(row), [int(column)])
            raise InputError(f"{place}: must be {rule}, got {values[row, column]}")

    def series(self) -> Array:
        """The values of one variable; a table of one column will do."""
        shape = self.values.shape
        self._check(len(shape) == 1 or shape[1:] == (1,), "one series of values")
        return self.values.reshape(shape[0])

    def table(self) -> Array:
        """Rows and columns, where a single series is one column."""
        self._check(self.values.ndim in (1, 2), "a series, or a table of rows and columns")
        return self.values if self.values.ndim == 2 else self.values[:, None]

    def filled(self) -> Array:
        """:meth:`table`, which must have a column."""
        self._check(self.table().shape[1] > 0, "a series, or a table with at least one column")
        return self.table()

    def keep(self, rows: Any) -> None:
        """Keep only the ``rows`` at these positions."""
        # Fewer labels may not show what they are, or whether the day or the month comes first.
        dates = self.dates
        self.values, self._dates = self.values[rows], dates.taken(rows) if dates else None
        self.index, self.own_index = (
            None if labels is None else labels[rows] for labels in (self.index, self.own_index)
        )

    def keep_columns(self, places: list[int]) -> None:
        """Keep these of its labelled columns, or of the values of its one point, in this order."""
        if self.columns is None:
            self.keep(places)
        else:
            self.values, self.columns = self.values[:, places], self.columns[places]

    def gaps(self) -> str | None:
        """The warning that its NaNs were dropped, if it has any."""
        count = int(np.isnan(self.values).sum())
        return (
            f"{count} of {self.values.size} values are missing and were dropped" if count else None
        )

    def about(self, column: int, message: str) -> str:
        """A ``message`` about one column of :meth:`table`, which names it if there are several."""
        if self.values.ndim == 1:
            return message
        return (
            f"column {column if self.columns is None else shown(self.columns[column])}: {message}"
        )

    def drop_gaps(self, missing: str) -> list[str]:
        """Unless ``missing="raise"``, leave out each row that has a NaN, and give the warning."""
        if missing_of(missing) == "raise":
            return []
        gaps = np.isnan(self.table()).any(axis=1)
        self.keep(~gaps)
        note = f"{gaps.sum()} of {gaps.size} rows have a missing value and were dropped"
        return [note] if gaps.any() else []

    def points(self, dim: int) -> Array:
        """Rows of ``dim`` values, where a single series is one point."""
        shape = self.values.shape
        if len(shape) not in (1, 2) or shape[-1] != dim:
            self._check(False, f"one point of {dim} values, or a table with {dim} columns")
        return self.values if len(shape) == 2 else self.values[None, :]

    def square(self) -> Array:
        """A matrix, where a single number is the correlation of a pair."""
        if self.values.ndim == 0:
            return np.array([[1.0, self.values], [self.values, 1.0]])
        self._check(self.values.ndim == 2, "a number or a square matrix")
        return self.values

    def numbers(self) -> float | Array:
        """One number, or a series of them."""
        return float(self.values) if self.values.ndim == 0 else self.series()

    def run(self, function: Callable[[Array], T], values: Array) -> T:
        """Call the core, and put this argument's labels into any error about it."""
        try:
            return function(values)
        except CotailError as error:
            place = error._place
            if place is None or place["argument"] != self.argument:
                raise
            row, columns, problem = place["row"], place["columns"], place["problem"]
            if values.ndim == 2 and any(column >= values.shape[1] for column in columns):
                raise
            raise type(error)(f"{self._locate(values, row, columns)}: {problem}") from None

    def run_with(
        self, other: Labelled, function: Callable[[Array, Array], T], values: Array | None = None
    ) -> T:
        """:meth:`run` on this series and on the ``values`` of ``other``, by default its series."""
        second = other.series() if values is None else values
        return self.run(lambda x: other.run(lambda y: function(x, y), second), self.series())

    def _locate(self, values: Array, row: int | None, columns: Sequence[int]) -> str:
        def label(labels: Any, position: int) -> str:
            return str(position) if labels is None else shown(labels[position])

        if self.values.ndim == 1 and values.shape == (1, *self.values.shape) and values.size > 1:
            return ", ".join([self.argument, *(f"column {label(self.index, j)}" for j in columns)])
        parts = [self.argument]
        if row is not None and self.values.ndim > 0:
            width = self.values[0].size if values.ndim == 1 else 1
            parts.append(f"row {label(self.index, row // width)}")
            columns = [row % width] if width > 1 else columns
        if columns and self.values.ndim > 1:
            names = " and ".join(label(self.columns, j) for j in columns)
            parts.append(f"column{'s' * (len(columns) > 1)} {names}")
        elif self.name is not None:
            parts.append(f"column {shown(self.name)}")
        return ", ".join(parts)

    def like(self, result: Array) -> Values:
        """A result with one value for each of the argument's, in its shape and with its labels."""
        result = result.reshape(self.values.shape)
        if self.columns is not None:
            return as_frame(result, self.index, self.columns)
        return as_series(result, self.index, self.name) if result.ndim else float(result)

    def with_rows(self, result: Array, index: Any) -> Vector | Matrix:
        """A result with the columns of :meth:`table`, and other rows that ``index`` labels."""
        if self.values.ndim != 1:
            return as_frame(result, index, self.columns)
        return as_series(result[:, 0], None if self.index is None else index, self.name)

    def by_point(self, result: Array) -> Figures:
        """A result with one value for each of :meth:`points`."""
        return self._along(result, self.index)

    def by_column(self, result: Array) -> Figures:
        """A result with one value for each column of :meth:`table`."""
        return self._along(result, self.columns)

    def _along(self, result: Array, labels: Any) -> Figures:
        if self.values.ndim == 1:
            return float(result[0])
        return as_series(result, labels)

    def by_pair(self, result: Array) -> Matrix:
        """A result with one value for every two columns."""
        return as_frame(result, self.columns, self.columns)


def listed(argument: str, values: Any) -> list[float] | None:
    """One number or several as a list, and ``None`` as it is."""
    return None if values is None else list(np.atleast_1d(Labelled(argument, values).numbers()))
