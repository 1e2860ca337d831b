"""What is computed straight from data: ranks, moments, correlations, and tests.

A table has one row for each period and one column for each variable. A DataFrame's labels come
back on the result. A result that is a table of its own is a DataFrame, or a dict of arrays where
pandas is not installed.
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
from cotail._support.arrays import Labelled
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


def pseudo_obs(x: ArrayLike, ties: str = "average") -> Any:
    """Each column's ranks divided by n + 1.

    Equal values share their ``"average"``, ``"min"`` or ``"max"`` rank.

    >>> pseudo_obs([0.3, -0.1, -0.1]).tolist()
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


def _correlation(kind: str, x: ArrayLike) -> Any:
    given = _table(x)
    return given.by_pair(given.run(lambda x: _core.correlation(x, kind), given.values))


def pearson(x: ArrayLike) -> Any:
    """The matrix of Pearson's correlations."""
    return _correlation("pearson", x)


def spearman_rho(x: ArrayLike) -> Any:
    """The matrix of Spearman's rho, with average ranks for ties."""
    return _correlation("spearman_rho", x)


def kendall_tau(x: ArrayLike) -> Any:
    """The matrix of Kendall's tau, which is tau-b where there are ties."""
    return _correlation("kendall_tau", x)


def blomqvist_beta(x: ArrayLike) -> Any:
    """The matrix of Blomqvist's beta: the correlation of the signs of ranks about their middle."""
    return _correlation("blomqvist_beta", x)


def gini_gamma(x: ArrayLike) -> Any:
    """The matrix of Gini's gamma: how much nearer ranks are to one diagonal than to the other."""
    return _correlation("gini_gamma", x)


def empirical_copula(x: ArrayLike, u: ArrayLike) -> Any:
    """The share of the pseudo-observations of ``x`` that are at or below each point of ``u``.

    >>> empirical_copula([[1, 1], [2, 3], [3, 2], [4, 4]], [0.5, 0.7])
    0.5
    """
    given, points = _table(x), Labelled("u", u)
    in_order_like(points, given)

    def at_points(x: Any) -> Any:
        return points.run(lambda u: _core.empirical_copula(x, u), points.points(x.shape[1]))

    return points.by_point(given.run(at_points, given.values))


def kendall_function(x: ArrayLike, t: ArrayLike) -> Any:
    """The share of rows that have at most a share ``t`` of the others at or below them."""
    given, levels = _table(x), Labelled("t", t)

    def at_levels(x: Any) -> Any:
        return levels.run(lambda t: _core.kendall_function(x, t), levels.values.ravel())

    return levels.like(given.run(at_levels, given.values))


def tail_dependence(x: ArrayLike, level: float) -> TailDependence:
    """How often one column is in its tail of size ``level`` when another is, as two matrices.

    An entry is the number of rows in which both are in their tails, over the mean number in which
    each is. A tail holds the values whose pseudo-observations are within ``level`` of 0 or 1.
    """
    given, level = _table(x), number("level", level)
    tails = given.run(lambda x: _core.tail_dependence(x, level), given.values)
    return TailDependence(given.by_pair(tails["lower"]), given.by_pair(tails["upper"]))


def nearest_correlation(matrix: ArrayLike) -> Any:
    """The positive definite correlation matrix nearest to a symmetric ``matrix``.

    A valid one comes back unchanged; a repair comes with a warning that gives its size.
    """
    given = Labelled("matrix", matrix)
    found = given.run(_core.nearest_correlation, given.square())
    warn([found["warning"]])
    return given.by_pair(found["value"])


def __dir__() -> list[str]:
    return __all__
