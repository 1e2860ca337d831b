"""A copula's measures of dependence."""

from __future__ import annotations

from typing import NamedTuple

from numpy.typing import ArrayLike

from cotail import _core
from cotail._support.arguments import number
from cotail._support.arrays import Array, Labelled, Matrix, Values
from cotail._support.base import Parametric


class TailDependence(NamedTuple):
    """The lower and the upper tail dependence: P(one variable is extreme, given that another is).

    Each is a number for a pair, or a matrix with an entry for every two variables.

    Attributes
    ----------
    lower : float, ndarray or DataFrame
        The coefficient for both being low. For returns, these are joint losses.
    upper : float, ndarray or DataFrame
        The coefficient for both being high.

    Examples
    --------
    >>> import cotail as ct
    >>> ct.Clayton(1.0).tail_dependence()
    TailDependence(lower=0.5, upper=0.0)
    """

    lower: float | Matrix
    upper: float | Matrix


class Measures(Parametric[_core.Copula]):
    """The measures of dependence of a :class:`Copula`."""

    __slots__ = ()

    def kendall_tau(self) -> float | Array:
        """Kendall's tau: the probability of concordance minus that of discordance.

        Returns
        -------
        float or ndarray
            A number for a pair, and otherwise the matrix of all pairs.

        Examples
        --------
        >>> import cotail as ct
        >>> ct.Gumbel(2.0).kendall_tau()
        0.5
        """
        return _pair_or_matrix(self._core.concordance("kendall_tau"))

    def spearman_rho(self) -> float | Array:
        """Spearman's rho: the correlation of the uniform variables.

        Returns
        -------
        float or ndarray
            A number for a pair, and otherwise the matrix of all pairs.

        Examples
        --------
        >>> import cotail as ct
        >>> round(ct.Gaussian(0.5).spearman_rho(), 4)  # (6 / π) asin(0.5 / 2)
        0.4826
        """
        return _pair_or_matrix(self._core.concordance("spearman_rho"))

    def blomqvist_beta(self) -> float | Array:
        """Blomqvist's beta, the medial correlation: 4·C(1/2, 1/2) - 1.

        Returns
        -------
        float or ndarray
            A number for a pair, and otherwise the matrix of all pairs.

        Examples
        --------
        >>> import cotail as ct
        >>> round(ct.Gaussian(0.5).blomqvist_beta(), 4)  # (2 / π) asin(0.5)
        0.3333
        """
        return _pair_or_matrix(self._core.concordance("blomqvist_beta"))

    def gini_gamma(self) -> float | Array:
        """Gini's gamma, a rank correlation: ``2·E(|U + V - 1| - |U - V|)``.

        Returns
        -------
        float or ndarray
            A number for a pair, and otherwise the matrix of all pairs.

        Examples
        --------
        >>> import cotail as ct
        >>> round(ct.Gaussian(0.5).gini_gamma(), 3)
        0.379
        """
        return _pair_or_matrix(self._core.concordance("gini_gamma"))

    def kendall_function(self, t: ArrayLike) -> Values:
        """Kendall's distribution function, K(t) = P(C(U) ≤ t).

        It is exact for an Archimedean copula that is not rotated. For any other it is estimated
        from a fixed set of draws, and :meth:`kendall_function_with_error` bounds the error.

        Parameters
        ----------
        t : float or array_like
            Levels in [0, 1].

        Returns
        -------
        float, ndarray or Series
            K(t), with the shape and the labels of ``t``.

        References
        ----------
        Genest, C. and Rivest, L.-P. (1993). Statistical inference procedures for bivariate
        Archimedean copulas. *Journal of the American Statistical Association* 88.

        Examples
        --------
        >>> import cotail as ct
        >>> round(ct.Clayton(1.0).kendall_function(0.5), 12)
        0.75
        """
        return self.kendall_function_with_error(t)[0]

    def kendall_function_with_error(self, t: ArrayLike) -> tuple[Values, Values]:
        """:meth:`kendall_function`, with a bound on its error.

        Parameters
        ----------
        t : float or array_like
            Levels in [0, 1].

        Returns
        -------
        value : float, ndarray or Series
            K(t).
        error : float, ndarray or Series
            A 99% bound on the error of each value; 0 where it is exact.

        Examples
        --------
        >>> import cotail as ct
        >>> ct.Clayton(1.0).kendall_function_with_error(0.5)[1]
        0.0
        >>> 0 < ct.Gaussian(0.5).kendall_function_with_error(0.5)[1] < 0.02
        True
        """
        levels = Labelled("t", t)
        found = levels.run(self._core.kendall_function, levels.values.ravel())
        return levels.like(found["value"]), levels.like(found["error"])

    def tail_dependence(self, level: float | None = None) -> TailDependence:
        """The probability that one variable is in its tail, given that another is in the same tail.

        Parameters
        ----------
        level : float, optional
            The size of the tail, up to 0.5. At 0.01 the lower coefficient is C(0.01, 0.01) / 0.01.
            By default the result is the limit as the size goes to 0.

        Returns
        -------
        TailDependence
            The ``lower`` and the ``upper`` coefficient: numbers for a pair, and otherwise matrices.

        Examples
        --------
        A Gaussian copula has none in the limit, but plenty at a level that matters:

        >>> import cotail as ct
        >>> ct.Gaussian(0.9).tail_dependence().lower
        0.0
        >>> round(ct.Gaussian(0.9).tail_dependence(0.01).lower, 5)
        0.54197
        """
        tails = self._core.tail_dependence(None if level is None else number("level", level))
        return TailDependence(_pair_or_matrix(tails["lower"]), _pair_or_matrix(tails["upper"]))


def _pair_or_matrix(matrix: Array) -> float | Array:
    return float(matrix[0, 1]) if len(matrix) == 2 else matrix
