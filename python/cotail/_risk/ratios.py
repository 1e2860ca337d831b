"""Ratios of reward to risk, for each column of a table of returns."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from cotail._risk.measures import METHODS, by_column, measured
from cotail._support.arguments import choice, whole
from cotail._support.arrays import Labelled, Values
from cotail._support.errors import InputError, warn
from cotail._support.plausibility import warn_if_not_returns
from cotail._support.tables import table

if TYPE_CHECKING:
    import pandas as pd


def omega(x: ArrayLike, threshold: ArrayLike = 0.0, *, missing: str = "raise") -> Values:
    """The Omega ratio: the mean gain above a threshold over the mean loss below it.

    Parameters
    ----------
    x : array_like
        One series of returns, or a table with a row for each period and a column for each asset.
    threshold : float or sequence of float, default 0.0
        The return that divides gains from losses, or several.
    missing : {"raise", "drop", "keep"}, default "raise"
        ``"raise"`` refuses a NaN. The other two leave out each column's NaNs, with a warning.

    Returns
    -------
    float, ndarray, Series or DataFrame
        A number for one series, and a value for each column of a table. Several thresholds give a
        row each.

    References
    ----------
    Keating, C. and Shadwick, W. F. (2002). A universal performance measure. *Journal of Performance
    Measurement* 6.

    Examples
    --------
    >>> import cotail as ct
    >>> ct.risk.omega([0.5, -0.25])
    2.0
    """
    return measured("omega", x, ("threshold", threshold), missing)


def omega_curve(x: ArrayLike, points: int = 50, *, missing: str = "raise") -> pd.DataFrame:
    """The Omega ratio of one series, at thresholds across the middle 90% of its returns.

    Parameters
    ----------
    x : array_like
        One series of returns.
    points : int, default 50
        The number of evenly spaced thresholds. Any with no return below it is left out.
    missing : {"raise", "drop", "keep"}, default "raise"
        ``"raise"`` refuses a NaN. The other two leave out each column's NaNs, with a warning.

    Returns
    -------
    DataFrame
        The columns ``threshold`` and ``omega``.

    Examples
    --------
    >>> import cotail as ct
    >>> curve = ct.risk.omega_curve(ct.simulated_funds()["Simulated Equity"], points=5)
    >>> curve["omega"].round(1).tolist()
    [88.1, 8.4, 1.1, 0.1, 0.0]
    """
    given = Labelled("x", x)
    given.series()
    warn(given.drop_gaps(missing))
    values = given.series()
    low, high = -np.ravel(by_column("var", given, ("level", [0.95, 0.05]), method="linear"))
    thresholds = np.linspace(low, high, whole("points", points))
    thresholds = thresholds[thresholds > values.min()]
    if not len(thresholds):
        raise InputError("x: no return is below these thresholds, so Omega has no losses")
    found = by_column("omega", given, ("threshold", thresholds))
    warn_if_not_returns(given)
    return table({"threshold": thresholds, "omega": np.ravel(found)})


def sharpe(x: ArrayLike, risk_free: float = 0.0, *, missing: str = "raise") -> Values:
    """The Sharpe ratio: the mean excess return over the standard deviation (divisor n - 1).

    Like every ratio here it is for one period, and is not annualised.

    Parameters
    ----------
    x : array_like
        One series of returns, or a table with a row for each period and a column for each asset.
    risk_free : float, default 0.0
        The risk-free return of one period, in the unit of the returns.
    missing : {"raise", "drop", "keep"}, default "raise"
        ``"raise"`` refuses a NaN. The other two leave out each column's NaNs, with a warning.

    Returns
    -------
    float, ndarray or Series
        A number for one series, and a value for each column of a table.

    References
    ----------
    Sharpe, W. F. (1994). The Sharpe ratio. *Journal of Portfolio Management* 21.

    Examples
    --------
    >>> import cotail as ct
    >>> round(ct.risk.sharpe([-0.01, 0.01, 0.03], risk_free=0.002), 12)
    0.4
    """
    return measured("sharpe", x, ("level", 0.0), missing, risk_free=risk_free)


def modified_sharpe(
    x: ArrayLike, level: ArrayLike = 0.99, *, risk_free: float = 0.0, missing: str = "raise"
) -> Values:
    """The modified Sharpe ratio: the mean excess return over the Cornish-Fisher VaR.

    Parameters
    ----------
    x : array_like
        One series of returns, or a table with a row for each period and a column for each asset.
    level : float or sequence of float, default 0.99
        The confidence level, or several: 0.99 is the worst 1% of outcomes.
    risk_free : float, default 0.0
        The risk-free return of one period, in the unit of the returns.
    missing : {"raise", "drop", "keep"}, default "raise"
        ``"raise"`` refuses a NaN. The other two leave out each column's NaNs, with a warning.

    Returns
    -------
    float, ndarray, Series or DataFrame
        A number for one series, and a value for each column of a table. Several levels give a row
        each.

    References
    ----------
    Favre, L. and Galeano, J.-A. (2002). Mean-modified value-at-risk optimization with hedge funds.
    *Journal of Alternative Investments* 5.

    Examples
    --------
    >>> import cotail as ct
    >>> round(ct.risk.modified_sharpe(ct.simulated_funds()["Simulated Equity"], 0.95), 2)
    0.26
    """
    return return_on_var(x, level, "cornish_fisher", risk_free=risk_free, missing=missing)


def return_on_var(
    x: ArrayLike,
    level: ArrayLike = 0.99,
    method: str = "historical",
    *,
    risk_free: float = 0.0,
    missing: str = "raise",
) -> Values:
    """The mean excess return over the value at risk.

    Parameters
    ----------
    x : array_like
        One series of returns, or a table with a row for each period and a column for each asset.
    level : float or sequence of float, default 0.99
        The confidence level, or several: 0.99 is the worst 1% of outcomes.
    method : {"historical", "gaussian", "cornish_fisher", "gpd"}, default "historical"
        The estimator of the risk, as in :func:`var`.
    risk_free : float, default 0.0
        The risk-free return of one period, in the unit of the returns.
    missing : {"raise", "drop", "keep"}, default "raise"
        ``"raise"`` refuses a NaN. The other two leave out each column's NaNs, with a warning.

    Returns
    -------
    float, ndarray, Series or DataFrame
        A number for one series, and a value for each column of a table. Several levels give a row
        each.

    Examples
    --------
    >>> import cotail as ct
    >>> round(ct.risk.return_on_var([-0.10, -0.05] + [0.02] * 18, 0.95), 12)  # 0.0105 / 0.05
    0.21
    """
    method = choice("method", method, METHODS)
    return measured("return_on_var", x, ("level", level), missing, method, risk_free)


def return_on_es(
    x: ArrayLike,
    level: ArrayLike = 0.99,
    method: str = "historical",
    *,
    risk_free: float = 0.0,
    missing: str = "raise",
) -> Values:
    """The mean excess return over the expected shortfall.

    Parameters
    ----------
    x : array_like
        One series of returns, or a table with a row for each period and a column for each asset.
    level : float or sequence of float, default 0.99
        The confidence level, or several: 0.99 is the worst 1% of outcomes.
    method : {"historical", "gaussian", "cornish_fisher", "gpd"}, default "historical"
        The estimator of the risk, as in :func:`var`.
    risk_free : float, default 0.0
        The risk-free return of one period, in the unit of the returns.
    missing : {"raise", "drop", "keep"}, default "raise"
        ``"raise"`` refuses a NaN. The other two leave out each column's NaNs, with a warning.

    Returns
    -------
    float, ndarray, Series or DataFrame
        A number for one series, and a value for each column of a table. Several levels give a row
        each.

    Examples
    --------
    >>> import cotail as ct
    >>> round(ct.risk.return_on_es([-0.10, -0.05] + [0.02] * 18, 0.9), 12)  # 0.0105 / 0.075
    0.14
    """
    method = choice("method", method, METHODS)
    return measured("return_on_es", x, ("level", level), missing, method, risk_free)
