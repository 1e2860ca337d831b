"""The autocorrelation of a series, and the order of its autoregression."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cotail import _core
from cotail._support.arguments import choice, number, whole
from cotail._support.dates import in_time_order
from cotail._support.frames import as_index


def _by_lag(x: ArrayLike, lags: int, power: float | None, partial: bool) -> Any:
    given, lags = in_time_order("x", x), whole("lags", lags)
    power = None if power is None else number("power", power)
    found = given.run(lambda x: _core.autocorrelations(x, lags, power, partial), given.filled())
    index = None if given.index is None else as_index(range(lags + 1), "lag")
    return given.with_rows(np.column_stack(found), index)


def acf(x: ArrayLike, lags: int = 10, power: float | None = None) -> Any:
    """The autocorrelations of each column at the lags 0 to ``lags``, or of ``abs(x) ** power``.

    For independent values, each has a standard error of 1 / sqrt(n).

    >>> acf([1, -1, 1, -1], 2).tolist()
    [1.0, -0.75, 0.5]
    """
    return _by_lag(x, lags, power, False)


def pacf(x: ArrayLike, lags: int = 10, power: float | None = None) -> Any:
    """The partial autocorrelations that go with :func:`acf`, by Yule and Walker's equations."""
    return _by_lag(x, lags, power, True)


def ar_order(x: ArrayLike, max_order: int = 6, criterion: str = "bic") -> Any:
    """For each column, the order of autoregression with the lowest ``"bic"`` or ``"aic"``."""
    given, most = in_time_order("x", x), whole("max_order", max_order)
    criterion = choice("criterion", criterion, ("aic", "bic"))
    found = given.run(lambda x: _core.ar_order(x, most, criterion), given.filled())
    return found[0] if given.values.ndim == 1 else given.by_column(np.array(found))
