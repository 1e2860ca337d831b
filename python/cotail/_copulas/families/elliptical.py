"""The Gaussian and t copulas, and the skew-t copula that extends them."""

from __future__ import annotations

from typing import cast

from numpy.typing import ArrayLike

from cotail import _core
from cotail._copulas.base import Copula
from cotail._support.arguments import number
from cotail._support.arrays import Array, Labelled
from cotail._support.base import wrap
from cotail._support.errors import warn


def _elliptical(family: str, corr: ArrayLike, *others: tuple[str, float | Array]) -> _core.Copula:
    matrix = Labelled("corr", corr)
    return matrix.run(lambda m: _core.Copula.build(family, [("corr", m), *others]), matrix.square())


def _elliptical_from_tau(tau: ArrayLike, df: float | None) -> Copula:
    matrix = Labelled("tau", tau)
    found = matrix.run(lambda m: _core.Copula.elliptical_from_tau(m, df), matrix.square())
    warn([found["warning"]])
    return cast(Copula, wrap(found["value"]))


class Gaussian(Copula, family="gaussian"):
    """The Gaussian copula: that of a multivariate normal. It has no tail dependence.

    With Φ the standard normal cdf, and Φ_R the joint one under the correlations R::

        C(u) = Φ_R(Φ⁻¹(u₁), Φ⁻¹(u₂), ...)

    Parameters
    ----------
    corr : float or array_like
        A positive definite correlation matrix, or one correlation for a pair.

    Examples
    --------
    >>> import cotail as ct
    >>> round(ct.Gaussian(0.5).kendall_tau(), 6)  # (2 / π) asin(0.5)
    0.333333
    """

    __slots__ = ()

    def __init__(self, corr: ArrayLike) -> None:
        self._core = _elliptical(self._family, corr)

    @staticmethod
    def from_tau(tau: ArrayLike) -> Gaussian:
        """The Gaussian copula with given Kendall's taus: corr = sin(π·tau / 2).

        Parameters
        ----------
        tau : float or array_like
            Kendall's tau of a pair, or a matrix of them. If no copula has that matrix, the nearest
            valid one is taken, with a warning.

        Returns
        -------
        Gaussian
            The copula.

        Examples
        --------
        >>> import cotail as ct
        >>> ct.Gaussian.from_tau(1 / 3)
        Gaussian(corr=0.5)
        """
        return cast(Gaussian, _elliptical_from_tau(tau, None))

    @staticmethod
    def from_rho(rho: ArrayLike) -> Gaussian:
        """The Gaussian copula with given Spearman's rhos: corr = 2·sin(π·rho / 6).

        Parameters
        ----------
        rho : float or array_like
            Spearman's rho of a pair, or a matrix of them. If no copula has that matrix, the nearest
            valid one is taken, with a warning.

        Returns
        -------
        Gaussian
            The copula.

        Examples
        --------
        >>> import cotail as ct
        >>> ct.Gaussian.from_rho(0.5)
        Gaussian(corr=0.517638)
        """
        matrix = Labelled("rho", rho)
        found = matrix.run(_core.Copula.gaussian_from_rho, matrix.square())
        warn([found["warning"]])
        return cast(Gaussian, wrap(found["value"]))


class StudentT(Copula, family="student_t"):
    """The t copula: that of a multivariate Student t. It has equal dependence in both tails.

    With T the t cdf, and T_R the joint one under the correlations R::

        C(u) = T_R(T⁻¹(u₁), T⁻¹(u₂), ...)

    Parameters
    ----------
    corr : float or array_like
        A positive definite correlation matrix, or one correlation for a pair.
    df : float
        The degrees of freedom, above 0. The lower they are, the more often extremes come together.

    References
    ----------
    Demarta, S. and McNeil, A. J. (2005). The t copula and related copulas. *International
    Statistical Review* 73.

    Examples
    --------
    >>> import cotail as ct
    >>> [round(ct.StudentT(0.5, df).tail_dependence().lower, 2) for df in (3, 10, 30)]
    [0.31, 0.08, 0.0]
    """

    __slots__ = ()

    def __init__(self, corr: ArrayLike, df: float) -> None:
        self._core = _elliptical(self._family, corr, ("df", number("df", df)))

    @staticmethod
    def from_tau(tau: ArrayLike, df: float) -> StudentT:
        """The t copula with given Kendall's taus: corr = sin(π·tau / 2).

        Parameters
        ----------
        tau : float or array_like
            Kendall's tau of a pair, or a matrix of them. If no copula has that matrix, the nearest
            valid one is taken, with a warning.
        df : float
            The degrees of freedom, above 0. Tau does not depend on them.

        Returns
        -------
        StudentT
            The copula.

        Examples
        --------
        >>> import cotail as ct
        >>> ct.StudentT.from_tau(1 / 3, df=4)
        StudentT(corr=0.5, df=4)
        """
        return cast(StudentT, _elliptical_from_tau(tau, number("df", df)))


class SkewT(Copula, family="skew_t"):
    """The skew-t copula, whose lower and upper tails differ.

    It is the copula of the generalised hyperbolic skew-t vector::

        X = skew·W + √W·Z

    Z is normal with the correlations ``corr``, and W is inverse gamma with shape and scale
    ``df / 2``.

    Parameters
    ----------
    corr : float or array_like
        A positive definite correlation matrix, or one correlation for a pair.
    df : float
        The degrees of freedom, above 0.
    skew : float or array_like
        One skew for all variables, or one for each. Below 0, variables fall together more often
        than they rise together. At 0 the copula is :class:`StudentT`.

    Notes
    -----
    A fit by the name ``"skew_t"`` estimates one skew for all. ``"skew_t_market"`` also estimates
    one number, which multiplies each variable's loading on the first principal component. To
    estimate a skew for each variable, pass :func:`fit_copula` a copula that has one for each.

    References
    ----------
    Demarta, S. and McNeil, A. J. (2005). The t copula and related copulas. *International
    Statistical Review* 73.

    Examples
    --------
    >>> import cotail as ct
    >>> lower, upper = ct.SkewT(0.5, df=6, skew=-0.4).tail_dependence(0.01)
    >>> lower > 2 * upper
    True
    """

    __slots__ = ()

    def __init__(self, corr: ArrayLike, df: float, skew: ArrayLike) -> None:
        skews = Labelled("skew", skew).numbers()
        self._core = _elliptical(self._family, corr, ("df", number("df", df)), ("skew", skews))
