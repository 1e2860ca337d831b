"""Gaussian, t and skew-t copulas with dynamic conditional correlation (DCC)."""

from __future__ import annotations

from typing import Any, cast

from numpy.typing import ArrayLike

from cotail import _core
from cotail._copulas.dynamic import Moving
from cotail._support.arguments import number
from cotail._support.arrays import Array, Labelled


class DCC(Moving, family="dcc"):
    """A Gaussian copula whose correlations move, or with a ``df`` above 2 a t copula.

    They are those of a matrix Q. With z a period's scores, scaled to variance 1, and n their
    negative parts, the next Q is ``(1 - alpha - beta) corr - gamma N + alpha zz' + gamma nn' +
    beta Q``, where N is the mean of nn' under the long-run correlations ``corr``.

    With a ``df`` and a ``skew``, one number or one for each variable, each period's copula is a
    :class:`SkewT`. The scores then lose their common term ``skew * W`` before they move Q.

    ``state`` is the next period's Q, by default ``corr``. The density, the cdf and the measures
    are those of that period, and a :meth:`sample` is one path through time.

    >>> calm = DCC(0.3, alpha=0.05, beta=0.9, df=6)
    >>> round(float(calm.update([0.001, 0.001]).next_corr[0, 1]), 2)
    0.64
    """

    __slots__ = ()

    def __init__(
        self,
        corr: ArrayLike,
        alpha: float,
        beta: float,
        gamma: float = 0.0,
        df: float | None = None,
        state: ArrayLike | None = None,
        *,
        skew: ArrayLike | None = None,
    ) -> None:
        numbers = {"alpha": alpha, "beta": beta, "gamma": gamma} | (
            {} if df is None else {"df": df}
        )
        params: list[tuple[str, Any]] = [(name, number(name, x)) for name, x in numbers.items()]
        if skew is not None:
            params.append(("skew", Labelled("skew", skew).numbers()))
        if state is not None:
            params.append(("state", Labelled("state", state).square()))
        matrix = Labelled("corr", corr)
        self._core = matrix.run(
            lambda m: _core.Copula.build(self._family, [("corr", m), *params]), matrix.square()
        )

    @property
    def state(self) -> Array:
        """The matrix Q of the next period."""
        return cast(Array, self.params["state"])

    @property
    def next_corr(self) -> Array:
        """The correlations of the next period."""
        return _core.dcc_next_corr(self._core)

    def correlations(self, u: ArrayLike) -> Array:
        """The correlation matrix in each period of a series, given the periods before it."""
        series = self._series(u)
        return series.run(lambda u: _core.dcc_correlations(self._core, u), series.points(self.dim))
