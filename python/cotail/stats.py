"""What is computed straight from data: ranks and correlation matrices.

A table has one row for each period and one column for each variable. A DataFrame's labels come
back on the result.
"""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from cotail import _core
from cotail._arguments import text
from cotail._arrays import Labelled
from cotail._errors import InputError, warn

__all__ = ["kendall_tau", "nearest_correlation", "pearson", "pseudo_obs", "spearman_rho"]


def pseudo_obs(x: ArrayLike, ties: str = "average") -> Any:
    """Each column's ranks divided by n + 1.

    Equal values share their ``"average"``, ``"min"`` or ``"max"`` rank.

    >>> pseudo_obs([0.3, -0.1, -0.1]).tolist()
    [0.75, 0.375, 0.375]
    """
    given = Labelled("x", x)
    return given.like(given.run(lambda x: _core.pseudo_obs(x, text("ties", ties)), given.table()))


def _correlation(kind: str, x: ArrayLike) -> Any:
    given = Labelled("x", x)
    if given.values.ndim != 2:
        shape = given.values.shape
        raise InputError(f"x: must be a table with a column for each variable, got shape {shape}")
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


def nearest_correlation(matrix: ArrayLike) -> Any:
    """The positive definite correlation matrix nearest to a symmetric ``matrix``.

    A valid one comes back unchanged; a repair comes with a warning that gives its size.
    """
    given = Labelled("matrix", matrix)
    nearest, repair = given.run(_core.nearest_correlation, given.square())
    warn([repair])
    return given.by_pair(nearest)
