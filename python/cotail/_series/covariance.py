"""The covariance matrix of the next period's returns."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from numpy.typing import ArrayLike

from cotail import _core
from cotail._series.garch import terms, terms_of
from cotail._support.arguments import choice, number
from cotail._support.arrays import Labelled, Matrix
from cotail._support.dates import in_time_order
from cotail._support.errors import InputError, warn
from cotail._support.names import in_order_of, names_of


def covariance(
    x: ArrayLike,
    method: str = "equal",
    *,
    decay: float | str | None = None,
    garch: Mapping[str, Any] | None = None,
    corr: ArrayLike | None = None,
) -> Matrix:
    """Estimate the covariance matrix of the next period's returns.

    Parameters
    ----------
    x : array_like
        A table of returns, oldest first, with a column for each asset.
    method : {"equal", "ewma", "garch"}, default "equal"
        ``"equal"`` is the sample covariance, with divisor n - 1. ``"ewma"`` is the exponentially
        weighted estimator of RiskMetrics, which takes the mean as 0. ``"garch"`` joins each
        column's next GARCH volatility by a correlation matrix.
    decay : float, "daily" or "monthly", optional
        For ``"ewma"``: each row's weight relative to the next row's. ``"daily"``, the default, is
        0.94 and ``"monthly"`` is 0.97.
    garch : dict, optional
        For ``"garch"``: the options of :func:`cotail.fit_garch` for each column.
    corr : array_like, optional
        For ``"garch"``: the correlation matrix; by default that of the standardised residuals.

    Returns
    -------
    DataFrame or ndarray
        The covariance matrix, labelled like the columns of ``x``.

    References
    ----------
    J.P. Morgan and Reuters (1996). *RiskMetrics: Technical Document*, 4th edition.

    Examples
    --------
    A recent shock weighs more in the EWMA:

    >>> import cotail as ct
    >>> x = [[0.01], [-0.01]] * 50 + [[-0.1]]
    >>> bool(ct.stats.covariance(x, "ewma")[0, 0] > 3 * ct.stats.covariance(x)[0, 0])
    True
    """
    method = choice("method", method, ("equal", "ewma", "garch"))
    owners = {"decay": (decay, "ewma"), "garch": (garch, "garch"), "corr": (corr, "garch")}
    for name, (value, owner) in owners.items():
        if value is not None and method != owner:
            raise InputError(f'{name}: only method="{owner}" takes it')
    given = Labelled("x", x) if method == "equal" else in_time_order("x", x)
    if method == "garch":
        wanted, joining = terms_of("garch", garch) or terms(), _correlations(corr, given)
        found = given.run(lambda x: _core.garch_covariance(x, wanted, joining), given.table())
        warn(given.about(note["column"], note["text"]) for note in found["warnings"])
        return given.by_pair(found["matrix"])
    if decay is None or isinstance(decay, str):
        named = {"daily": _core.DAILY_DECAY, "monthly": _core.MONTHLY_DECAY}
        decay = named[choice("decay", "daily" if decay is None else decay, list(named))]
    weight = number("decay", decay) if method == "ewma" else None
    return given.by_pair(given.run(lambda x: _core.covariance(x, weight), given.table()))


def _correlations(corr: ArrayLike | None, returns: Labelled) -> Any:
    """The matrix, in the order of the columns of ``returns`` if both have labels."""
    if corr is None:
        return None
    given, names = Labelled("corr", corr), names_of(returns.columns)
    return given.square() if given.values.ndim == 0 else in_order_of(given, names)
