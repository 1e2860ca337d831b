"""The tables of pandas, Polars and pyarrow: taken apart into labels and columns, and put together.

narwhals would read all three, but it would be a dependency beside NumPy, and it leaves out the hard
part, which is the dates in a pandas index. So each library has a few lines here.

Labels are pandas indexes where pandas is installed, and NumPy arrays otherwise.
"""

from __future__ import annotations

import re
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cotail._support.date_labels import Dates, date_level, dates_of
from cotail._support.errors import InputError
from cotail._support.extras import optional_pandas

if TYPE_CHECKING:
    import pandas as pd


#: The headers under which numbers such as 202001 are dates, however few they are.
_DATE_HEADER = re.compile(
    r"(.*[ _.])?(\w*date|dt|caldt|time|period|year|month|day|ym|yyyymm(dd)?|index)s?|unnamed: 0|"
)


class Frame(NamedTuple):
    """A table or a series, taken apart."""

    #: A pandas frame or series, a list of arrays with one for each column, or one array.
    data: Any
    #: The labels of the rows: their dates if a column held them.
    index: Any
    columns: Any = None
    name: Any = None
    #: The pandas index that the rows came with. Other libraries have none.
    own_index: Any = None
    #: The call that sorts the rows by date.
    sorting: str = "sort_index()"
    #: The dates of the rows, if a column held them.
    dates: Dates | None = None


def taken_apart(argument: str, x: Any) -> Frame | None:
    """The parts of ``x``, if it has labels."""
    pandas, polars, arrow = map(sys.modules.get, ("pandas", "polars", "pyarrow"))
    if pandas and isinstance(x, pandas.DataFrame | pandas.Series):
        return _of_pandas(argument, x)
    if polars and isinstance(x, polars.Series):
        return Frame(x.to_numpy(), _counted(len(x)), name=x.name or None)
    if polars and isinstance(x, polars.DataFrame | polars.LazyFrame):
        x = x.collect() if isinstance(x, polars.LazyFrame) else x
        columns = [_polars_column(column) for column in x.get_columns()]
        return _of_columns(argument, x.columns, columns, len(x), "sort")
    if arrow and isinstance(x, arrow.Table | arrow.RecordBatch):
        columns = [_arrow_column(arrow, column) for column in x.columns]
        # A table that was made from a pandas frame has the frame's index among its columns.
        labels = (x.schema.pandas_metadata or {}).get("index_columns", [])
        return _of_columns(argument, x.schema.names, columns, len(x), "sort_by", labels)
    return None


def _of_pandas(argument: str, x: Any) -> Frame:
    level = date_level(x.index) if x.index.nlevels > 1 else None
    sorting = "sort_index()" if not level else f"sort_index(level={level})"
    if x.ndim == 1:
        return Frame(x, x.index, None, x.name, x.index, sorting)
    kinds = [kind.kind for kind in x.dtypes]
    candidates = {
        place: x.iloc[:, place]
        for place, (name, kind) in enumerate(zip(x.columns, kinds, strict=True))
        if _may_hold_dates(place, name, kind, len(x))
    }
    if candidates and dates_of(x.index) is not None:
        candidates = {}
    place, dates = _date_column(argument, x.columns, candidates)
    if place is None:
        return Frame(x, x.index, x.columns, None, x.index, sorting)
    rest = x.iloc[:, np.arange(x.shape[1]) != place]
    index = as_index(candidates[place], x.columns[place])
    return Frame(
        rest, index, rest.columns, None, x.index, f"sort_values({x.columns[place]!r})", dates
    )


def _zoned(utc: Any, zone: str) -> Any:
    return sys.modules["pandas"].DatetimeIndex(utc, tz="UTC").tz_convert(zone)


def _polars_column(column: Any) -> Any:
    zone = getattr(column.dtype, "time_zone", None)
    if zone is None:
        return column.to_numpy()
    return _zoned(column.to_numpy(), zone) if optional_pandas() else np.array(column.to_list())


def _arrow_column(arrow: Any, column: Any) -> Any:
    zone = getattr(column.type, "tz", None)
    if arrow.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if getattr(column.type, "extension_name", None) == "pandas.period" and optional_pandas():
        return column.to_pandas().array
    if zone is None:
        return column.to_numpy(zero_copy_only=False)
    if optional_pandas():
        return _zoned(column.to_numpy(zero_copy_only=False), zone)
    return np.array(column.cast(arrow.timestamp("us", zone), safe=False).to_pylist())


def _of_columns(
    argument: str,
    names: Sequence[str],
    columns: Sequence[Any],
    rows: int,
    sort: str,
    labels: Sequence[object] = (),
) -> Frame:
    """A table from its ``columns``, of which those named in ``labels`` hold no values."""
    candidates = {
        place: column
        for place, (name, column) in enumerate(zip(names, columns, strict=True))
        if name in labels or _may_hold_dates(place, name, column.dtype.kind, rows)
    }
    place, dates = _date_column(argument, names, candidates)
    kept = [k for k, name in enumerate(names) if k != place and name not in labels]
    data, kept_names = [columns[k] for k in kept], as_index([names[k] for k in kept])
    if place is None:
        named = [column for name, column in zip(names, columns, strict=True) if name in labels]
        return Frame(data, as_index(named[0]) if named else _counted(rows), kept_names)
    index = as_index(columns[place], names[place])
    return Frame(data, index, kept_names, sorting=f"{sort}({names[place]!r})", dates=dates)


def _may_hold_dates(place: int, name: object, kind: str, rows: int) -> bool:
    """Whether to look for dates in a column. Numbers need a header or a place that suggests so."""
    if kind not in "fiub":
        return True
    headed = isinstance(name, str) and _DATE_HEADER.fullmatch(name.strip().lower()) is not None
    return headed or (place == 0 and kind in "iu" and rows >= 6)


def _date_column(
    argument: str, names: Sequence[Any], candidates: dict[int, Any]
) -> tuple[int | None, Dates | None]:
    """The place of the one column that holds dates, and those dates."""
    each = ((place, dates_of(column, names[place])) for place, column in candidates.items())
    found = [
        (place, dates) for place, dates in each if dates or candidates[place].dtype.kind == "M"
    ]
    if len(found) > 1:
        first, second = (names[place] for place, _ in found[:2])
        raise InputError(
            f"{argument}: the columns {first!r} and {second!r} both hold dates; keep the one that "
            "dates the rows, or join the assets by date first"
        )
    return found[0] if found else (None, None)


def _counted(rows: int) -> Any:
    pandas = optional_pandas()
    return np.arange(rows) if pandas is None else pandas.RangeIndex(rows)


def as_index(labels: Any, name: object = None) -> Any:
    """Labels in the form that results take."""
    pandas = optional_pandas()
    if pandas is not None:
        return pandas.Index(labels, name=name)
    return labels if isinstance(labels, np.ndarray) else np.array(labels, object)


def as_series(
    values: NDArray[Any], index: Any, name: object = None
) -> NDArray[Any] | pd.Series[Any]:
    """A Series if there are labels and pandas is installed, and otherwise the ``values``."""
    pandas = None if index is None else optional_pandas()
    return values if pandas is None else pandas.Series(values, index, name=name, copy=False)


def as_frame(values: NDArray[Any], index: Any, columns: Any) -> NDArray[Any] | pd.DataFrame:
    """A DataFrame if there are labels and pandas is installed, and otherwise the ``values``."""
    pandas = None if columns is None else optional_pandas()
    return values if pandas is None else pandas.DataFrame(values, index, columns, copy=False)
