"""VaR, ES and drawdowns of each column of a table of returns."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cotail import _core
from cotail._support.arguments import choice, flag, missing_of, number
from cotail._support.arrays import Figures, Labelled, Values
from cotail._support.dates import in_time_order
from cotail._support.errors import InputError, warn
from cotail._support.frames import as_index
from cotail._support.plausibility import warn_if_not_returns

METHODS = ("historical", "gaussian", "cornish_fisher", "gpd")


def measured(
    measure: str,
    x: ArrayLike,
    at: tuple[str, Any],
    missing: str,
    method: str = "historical",
    risk_free: float = 0.0,
    losses: bool = False,
) -> Values:
    """:func:`by_column` on a user's argument, with a warning if it does not hold returns."""
    given = Labelled("x", x)
    if flag("losses", losses):
        given.values = -given.values
    found = by_column(measure, given, at, missing, method, number("risk_free", risk_free))
    warn_if_not_returns(given, losses)
    return found


def by_column(
    measure: str,
    given: Labelled,
    at: tuple[str, Any],
    missing: str = "raise",
    method: str = "historical",
    rate: float = 0.0,
) -> Values:
    """The measure at one level or threshold, or a row of it for each of several."""
    missing = missing_of(missing)
    points = Labelled(*at).series() if np.ndim(at[1]) else [number(*at)]
    if not len(points):
        raise InputError(f"{at[0]}: must hold at least one")
    found = given.run(
        lambda x: [_core.sample_risk(measure, x, p, method, rate, missing) for p in points],
        given.table(),
    )
    notes = (
        given.about(j, n) for row in found for j, own in enumerate(row) for n in own["warnings"]
    )
    warn([given.gaps(), *dict.fromkeys(notes)])
    values = np.array([[own["value"] for own in row] for row in found])
    if not np.ndim(at[1]):
        return given.by_column(values[0])
    index = None if given.index is None else as_index(points, at[0])
    return given.with_rows(values, index)


def var(
    x: ArrayLike,
    level: ArrayLike = 0.99,
    method: str = "historical",
    *,
    interpolation: str | None = None,
    missing: str = "raise",
    losses: bool = False,
) -> Values:
    """The value at risk of a sample: the loss that is exceeded with probability 1 - ``level``.

    Parameters
    ----------
    x : array_like
        One series of returns, or a table with a row for each period and a column for each asset.
    level : float or sequence of float, default 0.99
        The confidence level, or several: 0.99 is the worst 1% of outcomes.
    method : {"historical", "gaussian", "cornish_fisher", "gpd"}, default "historical"
        The estimator.

        - ``"historical"``: the smallest loss whose empirical cdf reaches the level.
        - ``"gaussian"``: that of a normal with the sample's mean and variance (divisor n).
        - ``"cornish_fisher"``: the Gaussian figure corrected for skewness and kurtosis, and
          rearranged where the expansion is not monotone.
        - ``"gpd"``: from a generalised Pareto tail on the worst 10%; see :func:`cotail.fit_tail`.
    interpolation : {"linear"}, optional
        Makes the historical VaR the default quantile of NumPy and R, which interpolates between two
        losses. By default it is one of the losses.
    missing : {"raise", "drop", "keep"}, default "raise"
        ``"raise"`` refuses a NaN. The other two leave out each column's NaNs, with a warning.
    losses : bool, default False
        Whether ``x`` holds amounts lost rather than returns.

    Returns
    -------
    float, ndarray, Series or DataFrame
        A number for one series, and a value for each column of a table. Several levels give a row
        each.

    References
    ----------
    McNeil, A. J., Frey, R. and Embrechts, P. (2015). *Quantitative Risk Management*, revised
    edition. Princeton University Press.

    Examples
    --------
    >>> import cotail as ct
    >>> returns = [-0.10, -0.05, -0.02] + [0.01] * 17
    >>> ct.risk.var(returns, [0.9, 0.95]).tolist()
    [0.02, 0.05]
    >>> round(ct.risk.var(returns, 0.95, "gaussian"), 4)
    0.0444
    """
    method = choice("method", method, METHODS)
    if interpolation is not None:
        if method != "historical":
            raise InputError("interpolation: only the historical method has one")
        method = choice("interpolation", interpolation, ("linear",))
    return measured("var", x, ("level", level), missing, method, losses=losses)


def es(
    x: ArrayLike,
    level: ArrayLike = 0.99,
    method: str = "historical",
    *,
    missing: str = "raise",
    losses: bool = False,
) -> Values:
    """The expected shortfall of a sample: the mean loss over the worst 1 - ``level`` of outcomes.

    It is also called conditional VaR. The historical estimator gives the loss at VaR a fractional
    weight, so that the tail holds exactly that share.

    Parameters
    ----------
    x : array_like
        One series of returns, or a table with a row for each period and a column for each asset.
    level : float or sequence of float, default 0.99
        The confidence level, or several: 0.99 is the worst 1% of outcomes.
    method : {"historical", "gaussian", "cornish_fisher", "gpd"}, default "historical"
        The estimator of the risk, as in :func:`var`.
    missing : {"raise", "drop", "keep"}, default "raise"
        ``"raise"`` refuses a NaN. The other two leave out each column's NaNs, with a warning.
    losses : bool, default False
        Whether ``x`` holds amounts lost rather than returns.

    Returns
    -------
    float, ndarray, Series or DataFrame
        A number for one series, and a value for each column of a table. Several levels give a row
        each.

    References
    ----------
    Acerbi, C. and Tasche, D. (2002). On the coherence of expected shortfall. *Journal of Banking &
    Finance* 26.

    Examples
    --------
    The worst 10% of twenty returns are the two worst:

    >>> import cotail as ct
    >>> round(ct.risk.es([-0.10, -0.05, -0.02] + [0.01] * 17, 0.9), 12)
    0.075
    """
    return measured(
        "es", x, ("level", level), missing, choice("method", method, METHODS), losses=losses
    )


def _running(measure: str, x: ArrayLike) -> Values:
    given = in_time_order("x", x)
    found = given.run(lambda x: _core.running(measure, x), given.filled())
    warn_if_not_returns(given)
    return given.like(np.column_stack(found))


def cumulative_return(x: ArrayLike) -> Values:
    """The compounded return from the start to the end of each period.

    Parameters
    ----------
    x : array_like
        Decimal returns, oldest first: one series, or a table with a column for each asset.

    Returns
    -------
    ndarray, Series or DataFrame
        The cumulative returns, with the shape and the labels of ``x``.

    Examples
    --------
    >>> import cotail as ct
    >>> ct.risk.cumulative_return([0.5, -0.5]).tolist()
    [0.5, -0.25]
    """
    return _running("cumulative_return", x)


def drawdown(x: ArrayLike) -> Values:
    """The share of the highest value so far that has been lost, after each period.

    The value at the start counts as a peak.

    Parameters
    ----------
    x : array_like
        Decimal returns, oldest first: one series, or a table with a column for each asset.

    Returns
    -------
    ndarray, Series or DataFrame
        Drawdowns of 0 or more, with the shape and the labels of ``x``.

    Examples
    --------
    >>> import cotail as ct
    >>> ct.risk.drawdown([-0.5, 3.0, -0.25]).tolist()
    [0.5, 0.0, 0.25]
    """
    return _running("drawdown", x)


def max_drawdown(x: ArrayLike) -> Figures:
    """The maximum drawdown: the greatest fall from a peak, as a share of that peak.

    Parameters
    ----------
    x : array_like
        Decimal returns, oldest first: one series, or a table with a column for each asset.

    Returns
    -------
    float, ndarray or Series
        The largest :func:`drawdown` of one series, or of each column.

    Examples
    --------
    >>> import cotail as ct
    >>> round(ct.risk.max_drawdown([0.1, -0.2, -0.25, 0.3]), 12)
    0.4
    """
    given = Labelled("x", drawdown(x))
    return given.by_column(given.table().max(axis=0))
