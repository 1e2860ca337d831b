"""Gaussian, t and skew-t copulas whose correlations come from a few factors."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any, cast

from numpy.typing import ArrayLike

from cotail import _core
from cotail._copulas.base import Copula
from cotail._support.arguments import number
from cotail._support.arrays import Array, Labelled, Matrix
from cotail._support.base import wrap
from cotail._support.dates import in_time_order
from cotail._support.frames import as_frame
from cotail._support.names import are_labels, in_place, names_of


def factor_names(count: int) -> list[str]:
    """The labels of so many factors."""
    return [f"factor {k}" for k in range(1, count + 1)]


class FactorCopula(Copula, family="factor"):
    """A Gaussian, t or skew-t copula whose correlations come from a few factors.

    With B the matrix of loadings::

        corr = B·Bᵀ off the diagonal

    Its cost is proportional to the number of loadings, and it takes up to 100,000 variables.

    Parameters
    ----------
    loadings : array_like
        A row for each variable and a column for each factor, or a list for one factor. The squares
        in each row must sum to less than 1.
    df : float, optional
        The degrees of freedom of a t copula. By default the copula is Gaussian.
    skew : float or array_like, optional
        With ``df``, the skew of a :class:`SkewT`: one number, or one for each variable.
    names : iterable of str, optional
        The variables' names; by default the index of ``loadings``, if it is a DataFrame.
    alpha : float, optional
        The weight of the latest squared factor in the recursion below. By default the correlations
        are constant.
    beta : float, optional
        The weight of the last variance. ``alpha + beta + gamma / 2`` must be below 1.
    gamma : float, optional
        The extra weight of the squared factor after it fell; 0 by default.
    state : float, optional
        The next period's variance h of the first factor; 1 by default.

    Notes
    -----
    With ``alpha`` and ``beta``, the variance h of the first factor follows a GJR-GARCH recursion,
    and all the correlations move with it. With s the square of that factor's estimate in the last
    period, the next h is::

        1 - alpha - beta - gamma/2 + (alpha + gamma·[the factor fell])·s + beta·h

    The density and the measures of dependence are then those of the next period, and :meth:`sample`
    draws one path through time.

    Examples
    --------
    >>> import cotail as ct
    >>> copula = ct.FactorCopula([0.6] * 5000, df=8)
    >>> copula.sample(10, seed=1).shape
    (10, 5000)
    >>> copula.subset([0, 4999]).corr.round(2).tolist()
    [[1.0, 0.36], [0.36, 1.0]]
    """

    __slots__ = ()

    def __init__(
        self,
        loadings: ArrayLike,
        df: float | None = None,
        skew: ArrayLike | None = None,
        *,
        names: Iterable[Hashable] | None = None,
        alpha: float | None = None,
        beta: float | None = None,
        gamma: float | None = None,
        state: float | None = None,
    ) -> None:
        given = Labelled("loadings", loadings)
        numbers = {"df": df, "alpha": alpha, "beta": beta, "gamma": gamma, "state": state}
        params: list[tuple[str, Any]] = [
            (name, number(name, x)) for name, x in numbers.items() if x is not None
        ]
        labels = names_of(given.index if names is None and are_labels(given.index, None) else names)
        words = None if labels is None else list(map(str, labels))
        if skew is not None:
            params.append(("skew", in_place(Labelled("skew", skew), words).numbers()))
        if words is not None:
            params.append(("names", words))
        self._core = given.run(
            lambda b: _core.Copula.build(self._family, [("loadings", b), *params]), given.table()
        )

    @property
    def names(self) -> list[str] | None:
        """The variables' names, if they have any."""
        return cast("list[str] | None", self.params.get("names"))

    def _names(self) -> list[str] | None:
        return self.names

    @property
    def loadings(self) -> Matrix:
        """Each variable's correlation with each factor, in the long run if they move.

        It is a DataFrame if the variables have names, and otherwise an array.
        """
        params = self.params
        values, names = params["loadings"], params.get("names")
        return as_frame(values, names, None if names is None else factor_names(values.shape[1]))

    @property
    def corr(self) -> Array:
        """The whole correlation matrix of the next period, which is built when it is asked for."""
        return _core.factor_corr(self._core)

    def update(self, u: ArrayLike) -> FactorCopula:
        """Move the first factor's variance forward by new observations, without refitting.

        The copula must have an ``alpha`` and a ``beta``.

        Parameters
        ----------
        u : array_like
            One new row of values inside (0, 1), or several, oldest first.

        Returns
        -------
        FactorCopula
            The same copula, in its state after the last row.

        Examples
        --------
        >>> import cotail as ct
        >>> calm = ct.FactorCopula([0.6] * 10, alpha=0.1, beta=0.85)
        >>> [round(float(c.corr[0, 1]), 2) for c in (calm, calm.update([0.01] * 10))]
        [0.36, 0.55]
        """
        series = in_place(in_time_order("u", u), self.names)
        core = series.run(lambda u: _core.dynamic_update(self._core, u), series.points(self.dim))
        return cast(FactorCopula, wrap(core))
