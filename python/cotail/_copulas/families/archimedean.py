"""Independence, and the Archimedean copulas with one parameter."""

from __future__ import annotations

from typing import TypeVar, cast

from cotail import _core
from cotail._copulas.base import Copula
from cotail._support.arguments import number, whole
from cotail._support.base import wrap

Family = TypeVar("Family", bound=Copula)


class Independence(Copula, family="independence"):
    """The copula of independent variables: C(u) = u₁·u₂·...

    Parameters
    ----------
    dim : int, default 2
        The number of variables.

    Examples
    --------
    >>> import cotail as ct
    >>> ct.Independence(3).cdf([0.5, 0.5, 0.5])
    0.125
    """

    __slots__ = ()

    def __init__(self, dim: int = 2) -> None:
        self._core = _core.Copula.build(self._family, [("dim", whole("dim", dim))])


class _OneParameter(Copula):
    __slots__ = ()

    def __init__(self, theta: float, dim: int = 2) -> None:
        params = [("theta", number("theta", theta)), ("dim", whole("dim", dim))]
        self._core = _core.Copula.build(self._family, params)

    @classmethod
    def from_tau(cls: type[Family], tau: float, dim: int = 2) -> Family:
        """The member of this family in which every two variables have a given Kendall's tau.

        Parameters
        ----------
        tau : float
            Kendall's tau. Only a Clayton or a Frank pair can have one below 0.
        dim : int, default 2
            The number of variables.

        Returns
        -------
        Copula
            A copula of this class.

        Examples
        --------
        >>> import cotail as ct
        >>> ct.Clayton.from_tau(0.5), ct.Gumbel.from_tau(0.5, dim=3)
        (Clayton(theta=2, dim=2), Gumbel(theta=2, dim=3))
        """
        core = _core.Copula.from_tau(cls._family, number("tau", tau), whole("dim", dim))
        return cast(Family, wrap(core))


class Clayton(_OneParameter, family="clayton"):
    """The Clayton copula, with lower tail dependence: variables fall together.

    In d dimensions::

        C(u) = max(Σ uⱼ^(-θ) - d + 1, 0)^(-1/θ)

    Kendall's tau is θ / (θ + 2), and the lower tail dependence is 2^(-1/θ) for θ above 0.

    Parameters
    ----------
    theta : float
        θ: at least 0, or above -1 for a pair. 0 is independence.
    dim : int, default 2
        The number of variables.

    References
    ----------
    Nelsen, R. B. (2006). *An Introduction to Copulas*, 2nd edition. Springer.

    Examples
    --------
    >>> import cotail as ct
    >>> ct.Clayton(1.0).tail_dependence()
    TailDependence(lower=0.5, upper=0.0)
    """

    __slots__ = ()


class Gumbel(_OneParameter, family="gumbel"):
    """The Gumbel copula, with upper tail dependence: variables rise together.

    For joint losses of returns, rotate it by 180 degrees with :class:`Rotated`. The cdf is::

        C(u) = exp(-(Σ (-ln uⱼ)^θ)^(1/θ))

    Kendall's tau is 1 - 1/θ, and the upper tail dependence is 2 - 2^(1/θ).

    Parameters
    ----------
    theta : float
        θ: at least 1, which is independence.
    dim : int, default 2
        The number of variables.

    References
    ----------
    Nelsen, R. B. (2006). *An Introduction to Copulas*, 2nd edition. Springer.

    Examples
    --------
    >>> import cotail as ct
    >>> round(ct.Gumbel(2.0).tail_dependence().upper, 4)
    0.5858
    """

    __slots__ = ()


class Frank(_OneParameter, family="frank"):
    """The Frank copula, with dependence in the middle and none in the tails.

    In d dimensions::

        C(u) = -ln(1 + Π (exp(-θ·uⱼ) - 1) / (exp(-θ) - 1)^(d - 1)) / θ

    Parameters
    ----------
    theta : float
        θ: at least 0, or any number for a pair. 0 is independence.
    dim : int, default 2
        The number of variables.

    References
    ----------
    Nelsen, R. B. (2006). *An Introduction to Copulas*, 2nd edition. Springer.

    Examples
    --------
    >>> import cotail as ct
    >>> round(ct.Frank(-5.0).kendall_tau(), 3), ct.Frank(5.0).tail_dependence().lower
    (-0.457, 0.0)
    """

    __slots__ = ()


class Joe(_OneParameter, family="joe"):
    """The Joe copula, with more upper tail dependence than Gumbel's at the same Kendall's tau.

    The cdf is::

        C(u) = 1 - (1 - Π (1 - (1 - uⱼ)^θ))^(1/θ)

    The upper tail dependence is 2 - 2^(1/θ).

    Parameters
    ----------
    theta : float
        θ: at least 1, which is independence.
    dim : int, default 2
        The number of variables.

    References
    ----------
    Joe, H. (1997). *Multivariate Models and Dependence Concepts*. Chapman & Hall.

    Examples
    --------
    >>> import cotail as ct
    >>> [round(f.from_tau(0.5).tail_dependence().upper, 2) for f in (ct.Joe, ct.Gumbel)]
    [0.73, 0.59]
    """

    __slots__ = ()
