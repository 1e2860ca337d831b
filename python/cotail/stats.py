"""Statistics computed straight from data: ranks, moments, correlations and tests.

A table has one row for each period and one column for each variable. A DataFrame's labels come back
on the result. A result that is a table of its own is a DataFrame, or a dict of arrays where pandas
is not installed.
"""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from cotail import _core
from cotail._copulas.base import TailDependence
from cotail._series.autocorrelation import acf, ar_order, pacf
from cotail._series.conditional_correlation import (
    ellipse_correlation,
    exceedance_correlation,
    market_correlation,
    rolling_correlation,
)
from cotail._series.covariance import covariance
from cotail._series.describe import QuantileInterval, describe, quantile_interval
from cotail._series.diagnostics import (
    Outcome,
    Outcomes,
    jarque_bera,
    ks_two_sample,
    ljung_box,
    lm_test,
    serial_tests,
)
from cotail._support.arguments import number, text
from cotail._support.arrays import Figures, Labelled, Matrix, Values
from cotail._support.errors import InputError, warn
from cotail._support.names import in_order_like

__all__ = [
    "Outcome",
    "Outcomes",
    "QuantileInterval",
    "acf",
    "ar_order",
    "blomqvist_beta",
    "covariance",
    "describe",
    "ellipse_correlation",
    "empirical_copula",
    "exceedance_correlation",
    "gini_gamma",
    "jarque_bera",
    "kendall_function",
    "kendall_tau",
    "ks_two_sample",
    "ljung_box",
    "lm_test",
    "market_correlation",
    "nearest_correlation",
    "pacf",
    "pearson",
    "pseudo_obs",
    "quantile_interval",
    "rolling_correlation",
    "serial_tests",
    "spearman_rho",
    "tail_dependence",
]


# Pickles name these by their module. The public one stays when the files move.
for _named in (Outcome, Outcomes, QuantileInterval):
    _named.__module__ = __name__


def pseudo_obs(x: ArrayLike, ties: str = "average") -> Values:
    """Pseudo-observations: each column's ranks divided by n + 1.

    They lie inside (0, 1), and are what :func:`cotail.fit_copula` takes.

    Parameters
    ----------
    x : array_like
        One series, or a table with a column for each variable.
    ties : {"average", "min", "max"}, default "average"
        The rank that equal values share.

    Returns
    -------
    ndarray, Series or DataFrame
        The scaled ranks, with the shape and the labels of ``x``.

    Examples
    --------
    >>> import cotail as ct
    >>> ct.pseudo_obs([0.3, -0.1, -0.1]).tolist()
    [0.75, 0.375, 0.375]
    """
    given = Labelled("x", x)
    return given.like(given.run(lambda x: _core.pseudo_obs(x, text("ties", ties)), given.table()))


def _table(x: ArrayLike) -> Labelled:
    given = Labelled("x", x)
    if given.values.ndim != 2:
        shape = given.values.shape
        raise InputError(f"x: must be a table with a column for each variable, got shape {shape}")
    return given


def _correlation(kind: str, x: ArrayLike) -> Matrix:
    given = _table(x)
    return given.by_pair(given.run(lambda x: _core.correlation(x, kind), given.values))


def pearson(x: ArrayLike) -> Matrix:
    """The matrix of Pearson's linear correlations.

    Parameters
    ----------
    x : array_like
        A table with a row for each observation and a column for each variable.

    Returns
    -------
    DataFrame or ndarray
        A value for every two columns, labelled like the columns of ``x``.

    Examples
    --------
    >>> import cotail as ct
    >>> round(float(ct.stats.pearson([[1, 1], [2, 2], [3, 100]])[0, 1]), 2)
    0.87
    """
    return _correlation("pearson", x)


def spearman_rho(x: ArrayLike) -> Matrix:
    """The matrix of Spearman's rho: the correlation of the ranks, with ties averaged.

    Parameters
    ----------
    x : array_like
        A table with a row for each observation and a column for each variable.

    Returns
    -------
    DataFrame or ndarray
        A value for every two columns, labelled like the columns of ``x``.

    Examples
    --------
    >>> import cotail as ct
    >>> round(float(ct.stats.spearman_rho([[1, 1], [2, 2], [3, 100]])[0, 1]), 2)
    1.0
    """
    return _correlation("spearman_rho", x)


def kendall_tau(x: ArrayLike) -> Matrix:
    """The matrix of Kendall's tau, which is tau-b where there are ties.

    Parameters
    ----------
    x : array_like
        A table with a row for each observation and a column for each variable.

    Returns
    -------
    DataFrame or ndarray
        A value for every two columns, labelled like the columns of ``x``.

    Examples
    --------
    Of the six pairs of rows, five are concordant and one is discordant:

    >>> import cotail as ct
    >>> round(float(ct.stats.kendall_tau([[1, 1], [2, 3], [3, 2], [4, 4]])[0, 1]), 4)
    0.6667
    """
    return _correlation("kendall_tau", x)


def blomqvist_beta(x: ArrayLike) -> Matrix:
    """The matrix of Blomqvist's beta: the correlation of the signs of ranks about their median.

    Parameters
    ----------
    x : array_like
        A table with a row for each observation and a column for each variable.

    Returns
    -------
    DataFrame or ndarray
        A value for every two columns, labelled like the columns of ``x``.

    Examples
    --------
    >>> import cotail as ct
    >>> round(float(ct.stats.blomqvist_beta([[1, 2], [2, 1], [3, 4], [4, 3]])[0, 1]), 4)
    1.0
    """
    return _correlation("blomqvist_beta", x)


def gini_gamma(x: ArrayLike) -> Matrix:
    """The matrix of Gini's gamma: how much nearer the ranks lie to one diagonal than the other.

    Parameters
    ----------
    x : array_like
        A table with a row for each observation and a column for each variable.

    Returns
    -------
    DataFrame or ndarray
        A value for every two columns, labelled like the columns of ``x``.

    Examples
    --------
    >>> import cotail as ct
    >>> round(float(ct.stats.gini_gamma([[1, 1], [2, 3], [3, 2], [4, 4]])[0, 1]), 4)
    0.5
    """
    return _correlation("gini_gamma", x)


def empirical_copula(x: ArrayLike, u: ArrayLike) -> Figures:
    """The empirical copula: the share of the pseudo-observations at or below a point.

    Parameters
    ----------
    x : array_like
        A table with a row for each observation and a column for each variable.
    u : array_like
        One point with a value in [0, 1] for each column of ``x``, or a table of such points.

    Returns
    -------
    float, ndarray or Series
        A number for one point, and otherwise a value for each row of ``u``.

    Examples
    --------
    >>> import cotail as ct
    >>> ct.stats.empirical_copula([[1, 1], [2, 3], [3, 2], [4, 4]], [0.5, 0.7])
    0.5
    """
    given, points = _table(x), Labelled("u", u)
    in_order_like(points, given)

    def at_points(x: Any) -> Any:
        return points.run(lambda u: _core.empirical_copula(x, u), points.points(x.shape[1]))

    return points.by_point(given.run(at_points, given.values))


def kendall_function(x: ArrayLike, t: ArrayLike) -> Values:
    """Estimate Kendall's distribution function, K(t) = P(C(U) ≤ t).

    For each row, C is estimated by the share of the other rows that are at or below it in every
    column. The result is the share of the rows in which that is at most ``t``.

    Parameters
    ----------
    x : array_like
        A table with a row for each observation and a column for each variable.
    t : float or array_like
        Levels in [0, 1].

    Returns
    -------
    float, ndarray or Series
        The estimates, with the shape and the labels of ``t``.

    References
    ----------
    Genest, C. and Rivest, L.-P. (1993). Statistical inference procedures for bivariate Archimedean
    copulas. *Journal of the American Statistical Association* 88.

    Examples
    --------
    >>> import cotail as ct
    >>> round(ct.stats.kendall_function(ct.Clayton(1.0).sample(5000, seed=1), 0.2), 1)
    0.4
    """
    given, levels = _table(x), Labelled("t", t)

    def at_levels(x: Any) -> Any:
        return levels.run(lambda t: _core.kendall_function(x, t), levels.values.ravel())

    return levels.like(given.run(at_levels, given.values))


def tail_dependence(x: ArrayLike, level: float) -> TailDependence:
    """Estimate how often one column is in its tail when another is.

    An entry is the number of rows in which both columns are in their tails, over the mean number in
    which each is.

    Parameters
    ----------
    x : array_like
        A table with a row for each observation and a column for each variable.
    level : float
        The size of the tail, up to 0.5. A tail holds the values whose pseudo-observations are
        within ``level`` of 0, or of 1.

    Returns
    -------
    cotail.TailDependence
        The ``lower`` and the ``upper`` matrix.

    Examples
    --------
    >>> import cotail as ct
    >>> lower, upper = ct.stats.tail_dependence(ct.Clayton(2.0).sample(10_000, seed=1), 0.05)
    >>> round(float(lower[0, 1]), 1), round(float(upper[0, 1]), 1)
    (0.7, 0.1)
    """
    given, level = _table(x), number("level", level)
    tails = given.run(lambda x: _core.tail_dependence(x, level), given.values)
    return TailDependence(given.by_pair(tails["lower"]), given.by_pair(tails["upper"]))


def nearest_correlation(matrix: ArrayLike) -> Matrix:
    """The positive definite correlation matrix that is nearest to a symmetric matrix.

    Parameters
    ----------
    matrix : array_like
        A symmetric matrix, such as correlations that were estimated pair by pair.

    Returns
    -------
    DataFrame or ndarray
        A valid matrix comes back unchanged. A repair comes with a warning that gives its size.

    References
    ----------
    Higham, N. J. (2002). Computing the nearest correlation matrix: a problem from finance. *IMA
    Journal of Numerical Analysis* 22.

    Examples
    --------
    >>> import cotail as ct
    >>> import warnings
    >>> impossible = [[1, 0.9, 0.9], [0.9, 1, -0.9], [0.9, -0.9, 1]]
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", ct.CotailWarning)
    ...     ct.stats.nearest_correlation(impossible)[0].round(2).tolist()
    [1.0, 0.5, 0.5]
    """
    given = Labelled("matrix", matrix)
    found = given.run(_core.nearest_correlation, given.square())
    warn([found["warning"]])
    return given.by_pair(found["value"])


def __dir__() -> list[str]:
    return __all__
