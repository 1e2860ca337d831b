"""The families that exist only for a pair of variables."""

from __future__ import annotations

from typing import TypeVar, cast

from cotail import _core
from cotail._copulas.base import Copula
from cotail._support.arguments import number
from cotail._support.base import wrap

Family = TypeVar("Family", bound=Copula)


def _pair(family: str, **params: float) -> _core.Copula:
    return _core.Copula.build(family, [(name, number(name, x)) for name, x in params.items()])


class Plackett(Copula, family="plackett"):
    """The Plackett copula of a pair, with a constant odds ratio and no tail dependence.

    At every point (u, v) its cdf C solves::

        C·(1 - u - v + C) = θ·(u - C)·(v - C)

    Parameters
    ----------
    theta : float
        The odds ratio θ, above 0. 1 is independence, and below 1 the dependence is negative.

    References
    ----------
    Plackett, R. L. (1965). A class of bivariate distributions. *Journal of the American Statistical
    Association* 60.

    Examples
    --------
    >>> import cotail as ct
    >>> round(ct.Plackett(9.0).cdf([0.5, 0.5]), 12)
    0.375
    """

    __slots__ = ()

    def __init__(self, theta: float) -> None:
        self._core = _pair(self._family, theta=theta)

    @classmethod
    def from_tau(cls, tau: float) -> Plackett:
        """The Plackett copula with a given Kendall's tau.

        Parameters
        ----------
        tau : float
            Kendall's tau, between -1 and 1.

        Returns
        -------
        Plackett
            The copula.

        Examples
        --------
        >>> import cotail as ct
        >>> round(ct.Plackett.from_tau(0.5).theta, 1)
        11.4
        """
        return cast(Plackett, wrap(_core.Copula.from_tau(cls._family, number("tau", tau), 2)))


class _TwoParameters(Copula):
    __slots__ = ()

    def __init__(self, theta: float, delta: float) -> None:
        self._core = _pair(self._family, theta=theta, delta=delta)

    @classmethod
    def from_tau(cls: type[Family], tau: float, delta: float) -> Family:
        """The member of this family with a given ``delta`` and Kendall's tau.

        Parameters
        ----------
        tau : float
            Kendall's tau, which is matched by solving for ``theta``.
        delta : float
            The second parameter, which is held.

        Returns
        -------
        Copula
            A copula of this class.

        Examples
        --------
        >>> import cotail as ct
        >>> ct.BB1.from_tau(0.75, delta=2.0)
        BB1(theta=2, delta=2)
        """
        core = _core.Copula.pair_from_tau(cls._family, number("tau", tau), number("delta", delta))
        return cast(Family, wrap(core))


class BB1(_TwoParameters, family="bb1"):
    """The BB1 (Clayton-Gumbel) copula of a pair, with dependence in both tails.

    The cdf is::

        C(u, v) = (1 + ((u^(-θ) - 1)^δ + (v^(-θ) - 1)^δ)^(1/δ))^(-1/θ)

    The lower tail dependence is 2^(-1/(θ·δ)), and the upper is 2 - 2^(1/δ).

    Parameters
    ----------
    theta : float
        θ, at least 0. At 0 the copula is Gumbel's.
    delta : float
        δ, at least 1. At 1 the copula is Clayton's.

    References
    ----------
    Joe, H. (1997). *Multivariate Models and Dependence Concepts*. Chapman & Hall.

    Examples
    --------
    >>> import cotail as ct
    >>> [round(tail, 3) for tail in ct.BB1(0.5, 2.0).tail_dependence()]
    [0.5, 0.586]
    """

    __slots__ = ()


class BB6(_TwoParameters, family="bb6"):
    """The BB6 (Joe-Gumbel) copula of a pair, with upper tail dependence.

    With G the Gumbel copula of parameter δ::

        C(u, v) = 1 - (1 - G(1 - (1 - u)^θ, 1 - (1 - v)^θ))^(1/θ)

    The upper tail dependence is 2 - 2^(1/(θ·δ)).

    Parameters
    ----------
    theta : float
        θ, at least 1. At 1 the copula is Gumbel's.
    delta : float
        δ, at least 1. At 1 the copula is Joe's.

    References
    ----------
    Joe, H. (1997). *Multivariate Models and Dependence Concepts*. Chapman & Hall.

    Examples
    --------
    >>> import cotail as ct
    >>> [round(tail, 3) for tail in ct.BB6(2.0, 1.5).tail_dependence()]
    [0.0, 0.74]
    """

    __slots__ = ()


class BB7(_TwoParameters, family="bb7"):
    """The BB7 (Joe-Clayton) copula of a pair, with one parameter for each tail.

    With K the Clayton copula of parameter δ::

        C(u, v) = 1 - (1 - K(1 - (1 - u)^θ, 1 - (1 - v)^θ))^(1/θ)

    The lower tail dependence is 2^(-1/δ), and the upper is 2 - 2^(1/θ).

    Parameters
    ----------
    theta : float
        θ, at least 1. At 1 the copula is Clayton's.
    delta : float
        δ, at least 0. At 0 the copula is Joe's.

    References
    ----------
    Joe, H. (1997). *Multivariate Models and Dependence Concepts*. Chapman & Hall.

    Examples
    --------
    >>> import cotail as ct
    >>> [round(tail, 3) for tail in ct.BB7(2.0, 1.0).tail_dependence()]
    [0.5, 0.586]
    """

    __slots__ = ()


class BB8(_TwoParameters, family="bb8"):
    """The BB8 (Joe-Frank) copula of a pair. It has no tail dependence unless δ is 1.

    With A(u) = 1 - (1 - δ·u)^θ::

        C(u, v) = (1 - (1 - A(u)·A(v) / A(1))^(1/θ)) / δ

    It is the copula of a Joe pair, given that both variables are below δ.

    Parameters
    ----------
    theta : float
        θ, at least 1, which is independence.
    delta : float
        δ, from 0 to 1. At 1 the copula is Joe's, and with a small δ it is close to Frank's.

    References
    ----------
    Joe, H. (1997). *Multivariate Models and Dependence Concepts*. Chapman & Hall.

    Examples
    --------
    >>> import cotail as ct
    >>> [round(ct.BB8(2.0, delta).tail_dependence().upper, 3) for delta in (0.8, 1.0)]
    [0.0, 0.586]
    """

    __slots__ = ()


class Tawn(Copula, family="tawn"):
    """The Tawn copula: an extreme-value pair that is not symmetric in its two variables.

    With G the Gumbel copula of parameter θ::

        C(u, v) = u^(1 - ψ₁) · v^(1 - ψ₂) · G(u^ψ₁, v^ψ₂)

    The upper tail dependence is ψ₁ + ψ₂ - (ψ₁^θ + ψ₂^θ)^(1/θ).

    Parameters
    ----------
    theta : float
        θ, at least 1, which is independence.
    psi1 : float
        ψ₁, from 0 to 1: the first variable's share in the Gumbel part.
    psi2 : float
        ψ₂, from 0 to 1: the second variable's share. With both at 1 the copula is Gumbel's.

    References
    ----------
    Tawn, J. A. (1988). Bivariate extreme value theory: models and estimation. *Biometrika* 75.

    Examples
    --------
    >>> import cotail as ct
    >>> ct.Tawn(2.0, 0.6, 1.0).subset([1, 0])
    Tawn(theta=2, psi1=1, psi2=0.6)
    """

    __slots__ = ()

    def __init__(self, theta: float, psi1: float, psi2: float) -> None:
        self._core = _pair(self._family, theta=theta, psi1=psi1, psi2=psi2)


class SJC(Copula, family="sjc"):
    """The symmetrised Joe-Clayton copula of a pair, whose parameters are its tail dependences.

    It is an equal mixture of two copulas: the :class:`BB7` with these tail coefficients, and the
    BB7 with the coefficients swapped, rotated by 180 degrees.

    Parameters
    ----------
    lower : float
        The lower tail dependence, in [0, 1).
    upper : float
        The upper tail dependence, in [0, 1).

    References
    ----------
    Patton, A. J. (2006). Modelling asymmetric exchange rate dependence. *International Economic
    Review* 47.

    Examples
    --------
    >>> import cotail as ct
    >>> round(ct.SJC(0.6, 0.2).tail_dependence().lower, 12)
    0.6
    """

    __slots__ = ()

    def __init__(self, lower: float, upper: float) -> None:
        self._core = _pair(self._family, lower=lower, upper=upper)

    @classmethod
    def from_tau(cls, tau: float) -> SJC:
        """The SJC copula with equal tails and a given Kendall's tau.

        Parameters
        ----------
        tau : float
            Kendall's tau, from about 0.0005 to 0.9985.

        Returns
        -------
        SJC
            The copula.

        Examples
        --------
        >>> import cotail as ct
        >>> round(ct.SJC.from_tau(0.5).lower, 2)
        0.55
        """
        return cast(SJC, wrap(_core.Copula.pair_from_tau(cls._family, number("tau", tau), 0.0)))
