"""Results that are tables: pandas where it is installed, and a dict of arrays otherwise."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from cotail._arrays import optional_pandas


def table(columns: Mapping[str, Any], index: Any = None) -> Any:
    """The ``columns`` as one table. A ``None`` among the values is masked, or ``NA`` in pandas."""
    pandas = optional_pandas()

    def column(values: Any) -> Any:
        if isinstance(values, np.ndarray) or None not in values:
            return np.asarray(values)
        if pandas is None:
            return np.ma.masked_invalid(np.array(values, dtype=np.float64))
        return pandas.array(values, dtype="Float64")

    arrays = {name: column(values) for name, values in columns.items()}
    return arrays if pandas is None else pandas.DataFrame(arrays, index)


def from_rows(names: Sequence[str], rows: Iterable[Sequence[Any]], index: Any = None) -> Any:
    """The same from ``rows``, each with one value for each of ``names``."""
    listed = list(rows)
    return table({name: [row[k] for row in listed] for k, name in enumerate(names)}, index)
