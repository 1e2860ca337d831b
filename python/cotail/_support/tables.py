"""Results that are tables: pandas where it is installed, and a dict of arrays otherwise."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from cotail._support.extras import optional_pandas

if TYPE_CHECKING:
    import pandas as pd


def table(columns: Mapping[str, Any], index: Any = None) -> pd.DataFrame:
    """The ``columns`` as one table. A ``None`` among the values is masked, or ``NA`` in pandas."""
    pandas = optional_pandas()

    def column(values: Any) -> Any:
        if isinstance(values, np.ndarray) or None not in values:
            return np.asarray(values)
        if pandas is None:
            return np.ma.masked_invalid(np.array(values, dtype=np.float64))
        return pandas.array(values, dtype="Float64")

    arrays = {name: column(values) for name, values in columns.items()}
    # The dict is indexed by column as a DataFrame is, so one type stands for both.
    return cast("pd.DataFrame", arrays if pandas is None else pandas.DataFrame(arrays, index))


def from_rows(
    names: Sequence[str], rows: Iterable[Sequence[Any]], index: Any = None
) -> pd.DataFrame:
    """The same from ``rows``, each with one value for each of ``names``."""
    listed = list(rows)
    return table({name: [row[k] for row in listed] for k, name in enumerate(names)}, index)


def from_records(
    names: Sequence[str], records: Iterable[Mapping[str, Any]], index: Any = None
) -> pd.DataFrame:
    """The same from the fields ``names`` of ``records``."""
    return from_rows(names, ([record[name] for name in names] for record in records), index)


class Tabled(ABC):
    """A result that shows as its table, under a caption."""

    __slots__ = ()

    @abstractmethod
    def table(self) -> pd.DataFrame:
        """The result as a table."""

    @abstractmethod
    def _caption(self) -> str: ...

    def __repr__(self) -> str:
        return f"{self._caption()}\n{self.table()!r}"

    def _repr_html_(self) -> str | None:
        found: Any = self.table()
        return (
            None
            if isinstance(found, dict)
            else f"<p>{escape(self._caption())}</p>{found.to_html(max_rows=60)}"
        )
