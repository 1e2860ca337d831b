"""The correlation of two series in some of their periods."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from cotail import _core
from cotail._support.arguments import number, whole
from cotail._support.arrays import Labelled, Matrix, Vector, listed
from cotail._support.dates import line_up
from cotail._support.tables import from_records

if TYPE_CHECKING:
    import pandas as pd


_COLUMNS = ("level", "count", "correlation", "gaussian")


def _rows(kind: str, x: Labelled, y: Labelled, levels: list[float] | None) -> Any:
    line_up(x, y)
    return x.run_with(y, lambda x, y: _core.conditional_correlation(kind, x, y, levels))


def exceedance_correlation(
    x: ArrayLike, y: ArrayLike, levels: ArrayLike | None = None
) -> pd.DataFrame:
    """The correlation of two series in the periods when both are beyond a quantile.

    Selecting periods changes a correlation even if the dependence does not change, so the table
    also has a Gaussian benchmark.

    Parameters
    ----------
    x, y : array_like
        Two series of returns. Those with dates are matched by date.
    levels : array_like, optional
        The probabilities of the quantiles. Up to 0.5 both series are below their quantiles, and
        above 0.5 both are above them. By default they are those of 0.05, 0.1, ..., 0.95 that hold
        five periods.

    Returns
    -------
    DataFrame
        A row for each ``level``, with the ``count`` of periods, their ``correlation``, and
        ``gaussian``: what a Gaussian pair with the same overall correlation would show there.

    References
    ----------
    Longin, F. and Solnik, B. (2001). Extreme correlation of international equity markets. *Journal
    of Finance* 56.

    Examples
    --------
    >>> import cotail as ct
    >>> x, y = ct.margins.Normal().ppf(ct.Clayton(2.0).sample(5000, seed=1)).T
    >>> found = ct.stats.exceedance_correlation(x, y, [0.1, 0.9])
    >>> (found["correlation"] > found["gaussian"]).tolist()
    [True, False]
    """
    at = listed("levels", levels)
    return from_records(_COLUMNS, _rows("exceedance", Labelled("x", x), Labelled("y", y), at))


def market_correlation(x: ArrayLike, market: ArrayLike, threshold: float = 0.0) -> pd.DataFrame:
    """The correlation of a series with the market, in down markets and in up markets.

    Parameters
    ----------
    x : array_like
        One series of returns.
    market : array_like
        The market's returns. Series with dates are matched by date.
    threshold : float, default 0.0
        The market is down when its return is below this, and otherwise up.

    Returns
    -------
    DataFrame
        The rows ``"down"`` and ``"up"``, with the columns of :func:`exceedance_correlation`.

    Examples
    --------
    >>> import cotail as ct
    >>> x, market = ct.margins.Normal().ppf(ct.Clayton(2.0).sample(5000, seed=1)).T
    >>> ct.stats.market_correlation(x, market)["correlation"].round(1).to_dict()
    {'down': 0.7, 'up': 0.2}
    """
    at = [number("threshold", threshold)]
    rows = _rows("market", Labelled("x", x), Labelled("market", market), at)
    return from_records(_COLUMNS, rows, ["down", "up"])


def ellipse_correlation(
    x: ArrayLike, y: ArrayLike, levels: ArrayLike | None = None
) -> pd.DataFrame:
    """The correlation of two series in the periods outside a Mahalanobis ellipse.

    For a Gaussian, or any elliptical distribution, it is the same outside every ellipse.

    Parameters
    ----------
    x, y : array_like
        Two series of returns. Those with dates are matched by date.
    levels : array_like, optional
        The share of the periods inside each ellipse; by default 0, 0.05, ..., 0.95.

    Returns
    -------
    DataFrame
        A row for each level, with the columns of :func:`exceedance_correlation`.

    Examples
    --------
    >>> import cotail as ct
    >>> x, y = ct.margins.Normal().ppf(ct.Gaussian(0.6).sample(20_000, seed=1)).T
    >>> ct.stats.ellipse_correlation(x, y, [0, 0.5, 0.9])["correlation"].round(1).tolist()
    [0.6, 0.6, 0.6]
    """
    at = listed("levels", levels)
    return from_records(_COLUMNS, _rows("ellipse", Labelled("x", x), Labelled("y", y), at))


def rolling_correlation(x: ArrayLike, y: ArrayLike, window: int) -> Vector | Matrix:
    """The correlation of two series over a rolling window.

    Parameters
    ----------
    x, y : array_like
        Two series, oldest first. Those with dates are matched by date.
    window : int
        The number of periods in each window.

    Returns
    -------
    ndarray or Series
        A value for each full window, labelled by its last period.

    Examples
    --------
    >>> import cotail as ct
    >>> ct.stats.rolling_correlation([1, 2, 3, 4, 5], [1, 2, 3, 2, 1], 3).round(6).tolist()
    [1.0, 0.0, -1.0]
    """
    first, second, window = Labelled("x", x), Labelled("y", y), whole("window", window)
    line_up(first, second, in_order=True)
    found = first.run_with(second, lambda x, y: _core.rolling_correlation(x, y, window))
    return first.with_rows(
        found[:, None], None if first.index is None else first.index[window - 1 :]
    )
