"""The autocorrelation of a series, and the order of its autoregression."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from cotail import _core
from cotail._support.arguments import choice, number, whole
from cotail._support.arrays import Figures, Matrix, Vector
from cotail._support.dates import in_time_order
from cotail._support.frames import as_index


def _by_lag(x: ArrayLike, lags: int, power: float | None, partial: bool) -> Vector | Matrix:
    given, lags = in_time_order("x", x), whole("lags", lags)
    power = None if power is None else number("power", power)
    found = given.run(lambda x: _core.autocorrelations(x, lags, power, partial), given.filled())
    index = None if given.index is None else as_index(range(lags + 1), "lag")
    return given.with_rows(np.column_stack(found), index)


def acf(x: ArrayLike, lags: int = 10, power: float | None = None) -> Vector | Matrix:
    """The sample autocorrelation function of each column.

    For independent values, each autocorrelation has a standard error of 1 / √n.

    Parameters
    ----------
    x : array_like
        One series of returns or a table with a column for each asset, oldest row first.
    lags : int, default 10
        The highest lag.
    power : float, optional
        Takes ``abs(x) ** power`` in place of ``x``; 2 shows volatility clustering. By default ``x``
        itself is used.

    Returns
    -------
    ndarray, Series or DataFrame
        A row for each lag from 0 to ``lags``, with the columns of ``x``.

    Examples
    --------
    >>> import cotail as ct
    >>> ct.stats.acf([1, -1, 1, -1], 2).tolist()
    [1.0, -0.75, 0.5]
    """
    return _by_lag(x, lags, power, False)


def pacf(x: ArrayLike, lags: int = 10, power: float | None = None) -> Vector | Matrix:
    """The sample partial autocorrelation function, by the Yule-Walker equations.

    Parameters
    ----------
    x : array_like
        One series of returns or a table with a column for each asset, oldest row first.
    lags : int, default 10
        The highest lag.
    power : float, optional
        Takes ``abs(x) ** power`` in place of ``x``; 2 shows volatility clustering. By default ``x``
        itself is used.

    Returns
    -------
    ndarray, Series or DataFrame
        A row for each lag from 0 to ``lags``, with the columns of ``x``.

    Examples
    --------
    An AR(1) series has none beyond lag 1:

    >>> import cotail as ct
    >>> x = ct.Garch(1e-4, 0, 0, ar=[0.6]).simulate(1, seed=1, horizon=5000)[0]
    >>> abs(ct.stats.pacf(x, 3)).round(1).tolist()
    [1.0, 0.6, 0.0, 0.0]
    """
    return _by_lag(x, lags, power, True)


def ar_order(x: ArrayLike, max_order: int = 6, criterion: str = "bic") -> int | Figures:
    """Select the order of an autoregression for each column.

    Parameters
    ----------
    x : array_like
        One series of returns or a table with a column for each asset, oldest row first.
    max_order : int, default 6
        The highest order tried; the lowest is 0.
    criterion : {"bic", "aic"}, default "bic"
        The information criterion that is minimised.

    Returns
    -------
    int, ndarray or Series
        The order for one series, or for each column of a table.

    Examples
    --------
    >>> import cotail as ct
    >>> x = ct.Garch(1e-4, 0, 0, ar=[0.3, 0.3]).simulate(1, seed=1, horizon=2000)[0]
    >>> ct.stats.ar_order(x)
    2
    """
    given, most = in_time_order("x", x), whole("max_order", max_order)
    criterion = choice("criterion", criterion, ("aic", "bic"))
    found = given.run(lambda x: _core.ar_order(x, most, criterion), given.filled())
    return found[0] if given.values.ndim == 1 else given.by_column(np.array(found))
