"""Gaussian, t and skew-t copulas whose correlations come from a few factors."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from cotail import _core
from cotail._copulas.base import Copula
from cotail._support.arguments import number
from cotail._support.arrays import Array, Labelled
from cotail._support.base import wrap
from cotail._support.dates import in_time_order
from cotail._support.extras import optional_pandas
from cotail._support.names import are_labels, in_place, names_of


def factor_names(count: int) -> list[str]:
    """The labels of so many factors."""
    return [f"factor {k}" for k in range(1, count + 1)]


class FactorCopula(Copula, family="factor"):
    """A copula whose correlations are ``loadings @ loadings.T`` off the diagonal.

    ``loadings`` has a row for each variable and a column for each factor, or is a list for one
    factor. The squares in a row must add up to less than 1. It is Gaussian, with a ``df`` a t
    copula, and with a ``skew`` too a :class:`SkewT`. Its cost is in proportion to the number of
    loadings, and it takes up to 100,000 variables. A DataFrame's index gives their ``names``.

    With ``alpha`` and ``beta``, the first factor's variance h moves, and all correlations with it.
    The next h is ``1 - alpha - beta - gamma / 2 + (alpha + gamma * fell) * s + beta * h``, where s
    is the square of that factor's estimate in the last period. ``state`` is the next period's h, by
    default 1. The density and the measures are then that period's, and a :meth:`sample` is a path.

    >>> copula = FactorCopula([0.6] * 5000, df=8)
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
    def loadings(self) -> Any:
        """Each variable's correlation with each factor, in the long run if they move.

        It is a DataFrame if the variables have names, and otherwise an array.
        """
        params = self.params
        values, pandas = params["loadings"], optional_pandas() if "names" in params else None
        if pandas is None:
            return values
        return pandas.DataFrame(values, params["names"], factor_names(np.shape(values)[1]))

    @property
    def corr(self) -> Array:
        """The whole correlation matrix of the next period, which is built when it is asked for."""
        return _core.factor_corr(self._core)

    def update(self, u: ArrayLike) -> FactorCopula:
        """The same copula after one new row or several, oldest first, if its correlations move."""
        series = in_place(in_time_order("u", u), self.names)
        core = series.run(lambda u: _core.dynamic_update(self._core, u), series.points(self.dim))
        return cast(FactorCopula, wrap(core))
