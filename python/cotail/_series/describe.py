"""The moments and the quantiles of each series."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, cast

import numpy as np
from numpy.typing import ArrayLike

from cotail import _core
from cotail._support.arguments import missing_of, number
from cotail._support.arrays import Figures, Labelled
from cotail._support.dates import sort_if_shuffled
from cotail._support.errors import warn
from cotail._support.extras import optional_pandas

if TYPE_CHECKING:
    import pandas as pd


def describe(
    x: ArrayLike, *, missing: str = "raise"
) -> pd.DataFrame | pd.Series[float] | dict[str, Figures]:
    """Summary statistics of each column of returns.

    Parameters
    ----------
    x : array_like
        One series of returns, or a table with a row for each period and a column for each asset.
    missing : {"raise", "drop", "keep"}, default "raise"
        ``"raise"`` refuses a NaN. The other two leave out each column's NaNs, with a warning.

    Returns
    -------
    DataFrame, Series or dict
        A DataFrame gives one with a row for each asset, a Series gives a Series, and an array a
        dict. In each case ``describe(x)["mean"]`` has the means.

        The statistics are ``count``, ``mean``, ``sd``, ``skewness`` and ``excess_kurtosis`` (with
        divisor n, and again corrected for bias under names that end in ``_corrected``), ``min``,
        ``median``, ``max``, ``negative_share``, ``jarque_bera``, ``jarque_bera_pvalue``, and
        ``autocorrelation`` at lag 1.

    Examples
    --------
    >>> import cotail as ct
    >>> ct.stats.describe([-0.02, 0.0, 0.01, 0.05])["negative_share"]
    0.25
    """
    given, missing = Labelled("x", x), missing_of(missing)
    sort_if_shuffled(given)
    rows = given.run(lambda x: _core.description(x, missing), given.table())
    warn([given.gaps()])
    pandas = None if given.index is None else optional_pandas()
    if pandas and given.columns is not None:
        found = pandas.DataFrame(rows, given.columns)
        return cast("pd.DataFrame", found.astype({"count": int}) if rows else found)
    if pandas:
        return cast("pd.Series[float]", pandas.Series(rows[0], name=given.name))
    names = rows[0] if rows else {}
    return {name: given.by_column(np.array([row[name] for row in rows])) for name in names}


@dataclass(frozen=True)
class QuantileInterval:
    """A distribution-free confidence interval for a quantile, from :func:`quantile_interval`.

    Attributes
    ----------
    lower : float
        The lower end; minus infinity if even the least value is too high.
    upper : float
        The upper end; infinity if even the largest value is too low.
    ranks : tuple of int
        The ranks of those two order statistics, counted from 1. 0 and n + 1 are infinite ends.
    coverage : float
        The probability that such an interval holds the quantile. It is at least the confidence that
        was asked for.

    Examples
    --------
    >>> import cotail as ct
    >>> found = ct.stats.quantile_interval(range(1, 101), 0.5)
    >>> found.lower, found.upper, round(found.coverage, 3)
    (41.0, 61.0, 0.954)
    """

    lower: float
    upper: float
    ranks: tuple[int, int]
    coverage: float


def quantile_interval(x: ArrayLike, p: float, confidence: float = 0.95) -> QuantileInterval:
    """A confidence interval for a quantile, from order statistics.

    It holds for independent values of any distribution. Of the intervals that reach the confidence,
    it spans the fewest order statistics.

    Parameters
    ----------
    x : array_like
        The sample: one series of values.
    p : float
        The quantile's probability, such as 0.05.
    confidence : float, default 0.95
        The least probability that the interval holds the quantile.

    Returns
    -------
    QuantileInterval
        The two ends, their ranks and the exact coverage. An end is infinite, with a warning, if the
        values are too few.

    Examples
    --------
    >>> import cotail as ct
    >>> found = ct.stats.quantile_interval(range(1, 248), 0.05, confidence=0.94)
    >>> found.ranks, round(found.coverage, 3)
    ((6, 19), 0.943)
    """
    given, p, confidence = Labelled("x", x), number("p", p), number("confidence", confidence)
    found = given.run(lambda x: _core.quantile_interval(x, p, confidence), given.series())
    if np.isinf([found["lower"], found["upper"]]).any():
        warn([f"{given.values.size} values are too few to bound the {p} quantile on both sides"])
    return QuantileInterval(**found)
