"""Gaussian, t and skew-t copulas with dynamic conditional correlation (DCC)."""

from __future__ import annotations

from typing import Any, cast

from numpy.typing import ArrayLike

from cotail import _core
from cotail._copulas.dynamic import Moving
from cotail._support.arguments import number
from cotail._support.arrays import Array, Labelled


class DCC(Moving, family="dcc"):
    """A Gaussian, t or skew-t copula with dynamic conditional correlation (DCC).

    Each period's correlations are those of a matrix Q. Let z be a period's normal or t scores,
    scaled to variance 1, and n their negative parts. The next Q is::

        (1 - alpha - beta)·corr - gamma·N + alpha·zzᵀ + gamma·nnᵀ + beta·Q

    N is the mean of nnᵀ under the long-run correlations. The density, the cdf and the measures of
    dependence are those of the next period, and :meth:`sample` draws one path through time.

    Parameters
    ----------
    corr : float or array_like
        The long-run correlation matrix, or one correlation for a pair.
    alpha : float
        The weight of the latest scores, 0 or more.
    beta : float
        The weight of the last Q, 0 or more. ``alpha + beta`` must be below 1.
    gamma : float, default 0.0
        The extra weight of joint falls. It must be small enough to keep Q positive definite.
    df : float, optional
        The degrees of freedom of a t copula, above 2. By default the copula is Gaussian.
    state : array_like, optional
        The next period's Q; by default ``corr``.
    skew : float or array_like, optional
        With ``df``, makes each period's copula a :class:`SkewT`: one skew, or one for each
        variable. The scores then lose their common term ``skew * W`` before they move Q.

    References
    ----------
    Engle, R. (2002). Dynamic conditional correlation. *Journal of Business & Economic Statistics*
    20.

    Cappiello, L., Engle, R. F. and Sheppard, K. (2006). Asymmetric dynamics in the correlations of
    global equity and bond returns. *Journal of Financial Econometrics* 4.

    Examples
    --------
    >>> import cotail as ct
    >>> calm = ct.DCC(0.3, alpha=0.05, beta=0.9, df=6)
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
        """The conditional correlation matrix of each period of a series, given the periods before.

        Parameters
        ----------
        u : array_like
            Values inside (0, 1), with a row for each period, oldest first, and a column for each
            variable.

        Returns
        -------
        ndarray
            The matrices, of shape (periods, dim, dim).

        Examples
        --------
        >>> import cotail as ct
        >>> dcc = ct.DCC(0.3, alpha=0.05, beta=0.9)
        >>> dcc.correlations([[0.01, 0.01], [0.01, 0.99], [0.5, 0.5]])[:, 0, 1].round(2).tolist()
        [0.3, 0.46, 0.17]
        """
        series = self._series(u)
        return series.run(lambda u: _core.dcc_correlations(self._core, u), series.points(self.dim))
