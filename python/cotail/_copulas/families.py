"""The copula families."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypeVar, cast

from numpy.typing import ArrayLike

from cotail import _core
from cotail._copulas.base import Copula, core_of, cores_of
from cotail._support.arguments import number, text, whole
from cotail._support.arrays import Array, Labelled
from cotail._support.base import wrap
from cotail._support.errors import warn

Family = TypeVar("Family", bound=Copula)


class Independence(Copula, family="independence"):
    """``dim`` variables that have nothing to do with each other."""

    __slots__ = ()

    def __init__(self, dim: int = 2) -> None:
        self._core = _core.Copula.build(self._family, [("dim", whole("dim", dim))])


def _elliptical(family: str, corr: ArrayLike, *others: tuple[str, float | Array]) -> _core.Copula:
    matrix = Labelled("corr", corr)
    return matrix.run(lambda m: _core.Copula.build(family, [("corr", m), *others]), matrix.square())


def _elliptical_from_tau(tau: ArrayLike, df: float | None) -> Copula:
    matrix = Labelled("tau", tau)
    found = matrix.run(lambda m: _core.Copula.elliptical_from_tau(m, df), matrix.square())
    warn([found["warning"]])
    return cast(Copula, wrap(found["value"]))


class Gaussian(Copula, family="gaussian"):
    """The copula of a multivariate normal. It has no tail dependence.

    ``corr`` is a positive definite correlation matrix, or one number for a pair.
    """

    __slots__ = ()

    def __init__(self, corr: ArrayLike) -> None:
        self._core = _elliptical(self._family, corr)

    @staticmethod
    def from_tau(tau: ArrayLike) -> Gaussian:
        """The copula with these Kendall's taus or, with a warning, the nearest valid one."""
        return cast(Gaussian, _elliptical_from_tau(tau, None))

    @staticmethod
    def from_rho(rho: ArrayLike) -> Gaussian:
        """The copula with these Spearman's rhos or, with a warning, the nearest valid one."""
        matrix = Labelled("rho", rho)
        found = matrix.run(_core.Copula.gaussian_from_rho, matrix.square())
        warn([found["warning"]])
        return cast(Gaussian, wrap(found["value"]))


class StudentT(Copula, family="student_t"):
    """The copula of a multivariate t. The lower ``df``, the more often extremes come together.

    ``corr`` is as for :class:`Gaussian`, and ``df`` is any number above 0.
    """

    __slots__ = ()

    def __init__(self, corr: ArrayLike, df: float) -> None:
        self._core = _elliptical(self._family, corr, ("df", number("df", df)))

    @staticmethod
    def from_tau(tau: ArrayLike, df: float) -> StudentT:
        """The copula with these Kendall's taus or, with a warning, the nearest valid one."""
        return cast(StudentT, _elliptical_from_tau(tau, number("df", df)))


class SkewT(Copula, family="skew_t"):
    """The copula of ``skew * W + sqrt(W) * Z``, whose two tails differ.

    Z is normal with the correlations ``corr``, as for :class:`Gaussian`, and W is inverse gamma
    with shape and scale ``df / 2``. ``skew`` is one number, or one for each variable. Below 0,
    variables fall together more often than they rise together; at 0 this is :class:`StudentT`.

    A fit by the name ``"skew_t"`` estimates one skew. ``"skew_t_market"`` also estimates one
    number, which multiplies each variable's loading on the first principal component. To estimate
    one for each variable, pass :func:`fit_copula` a copula that has one for each.

    >>> lower, upper = SkewT(0.5, df=6, skew=-0.4).tail_dependence(0.01)
    >>> lower > 2 * upper
    True
    """

    __slots__ = ()

    def __init__(self, corr: ArrayLike, df: float, skew: ArrayLike) -> None:
        skews = Labelled("skew", skew).numbers()
        self._core = _elliptical(self._family, corr, ("df", number("df", df)), ("skew", skews))


class _OneParameter(Copula):
    __slots__ = ()

    def __init__(self, theta: float, dim: int = 2) -> None:
        params = [("theta", number("theta", theta)), ("dim", whole("dim", dim))]
        self._core = _core.Copula.build(self._family, params)

    @classmethod
    def from_tau(cls: type[Family], tau: float, dim: int = 2) -> Family:
        """The copula in which every two variables have Kendall's ``tau``."""
        core = _core.Copula.from_tau(cls._family, number("tau", tau), whole("dim", dim))
        return cast(Family, wrap(core))


class Clayton(_OneParameter, family="clayton"):
    """Variables fall together. ``theta`` is at least 0, or above -1 for a pair.

    >>> Clayton.from_tau(0.5)
    Clayton(theta=2, dim=2)
    """

    __slots__ = ()


class Gumbel(_OneParameter, family="gumbel"):
    """Variables rise together; rotate by 180 for joint losses. ``theta`` is at least 1."""

    __slots__ = ()


class Frank(_OneParameter, family="frank"):
    """Dependence in the middle, not in the tails. ``theta`` is at least 0, or any for a pair."""

    __slots__ = ()


class Joe(_OneParameter, family="joe"):
    """Variables rise together, more one-sidedly than in Gumbel's. ``theta`` is at least 1."""

    __slots__ = ()


def _pair(family: str, **params: float) -> _core.Copula:
    return _core.Copula.build(family, [(name, number(name, x)) for name, x in params.items()])


class Plackett(Copula, family="plackett"):
    """A pair with the odds ratio ``theta``, above 0, at every point. It has no tail dependence."""

    __slots__ = ()

    def __init__(self, theta: float) -> None:
        self._core = _pair(self._family, theta=theta)

    @classmethod
    def from_tau(cls, tau: float) -> Plackett:
        """The copula with Kendall's ``tau``."""
        return cast(Plackett, wrap(_core.Copula.from_tau(cls._family, number("tau", tau), 2)))


class _TwoParameters(Copula):
    __slots__ = ()

    def __init__(self, theta: float, delta: float) -> None:
        self._core = _pair(self._family, theta=theta, delta=delta)

    @classmethod
    def from_tau(cls: type[Family], tau: float, delta: float) -> Family:
        """The copula with this ``delta`` that has Kendall's ``tau``."""
        core = _core.Copula.pair_from_tau(cls._family, number("tau", tau), number("delta", delta))
        return cast(Family, wrap(core))


class BB1(_TwoParameters, family="bb1"):
    """A pair that joins Clayton's (``theta``, at least 0) and Gumbel's (``delta``, at least 1)."""

    __slots__ = ()


class BB7(_TwoParameters, family="bb7"):
    """A pair that joins Joe's (``theta``, at least 1) and Clayton's (``delta``, at least 0)."""

    __slots__ = ()


class BB6(_TwoParameters, family="bb6"):
    """A pair that joins Joe's (``theta``, at least 1) and Gumbel's (``delta``, at least 1)."""

    __slots__ = ()


class BB8(_TwoParameters, family="bb8"):
    """Joe's pair (``theta``, at least 1), given that both variables are below ``delta``, up to 1.

    With a small ``delta`` it is close to Frank's.
    """

    __slots__ = ()


class Tawn(Copula, family="tawn"):
    """An extreme-value pair that is not the same with its variables swapped.

    It is Gumbel's (``theta``, at least 1) in the shares ``psi1`` and ``psi2`` of the two variables,
    from 0 to 1, and independence in the rest.

    >>> Tawn(2.0, 0.6, 1.0).subset([1, 0])
    Tawn(theta=2, psi1=1, psi2=0.6)
    """

    __slots__ = ()

    def __init__(self, theta: float, psi1: float, psi2: float) -> None:
        self._core = _pair(self._family, theta=theta, psi1=psi1, psi2=psi2)


class SJC(Copula, family="sjc"):
    """The symmetrised Joe-Clayton pair, by its ``lower`` and ``upper`` tail dependence in [0, 1).

    >>> round(SJC(0.6, 0.2).tail_dependence().lower, 12)
    0.6
    """

    __slots__ = ()

    def __init__(self, lower: float, upper: float) -> None:
        self._core = _pair(self._family, lower=lower, upper=upper)

    @classmethod
    def from_tau(cls, tau: float) -> SJC:
        """The copula with equal tails that has Kendall's ``tau``."""
        return cast(SJC, wrap(_core.Copula.pair_from_tau(cls._family, number("tau", tau), 0.0)))


class Mixture(Copula, family="mixture"):
    """A copula that draws from one of ``copulas``, with chances ``weights`` that sum to 1.

    >>> Mixture([Clayton(1.0), Gaussian(0.3)], [0.2, 0.8]).tail_dependence().lower
    0.1
    """

    __slots__ = ()

    def __init__(self, copulas: Iterable[Copula], weights: ArrayLike) -> None:
        cores = cores_of("copulas", copulas)
        chances = Labelled("weights", weights).series()
        self._core = _core.Copula.build(self._family, [("copulas", cores), ("weights", chances)])


class Rotated(Copula, family="rotated"):
    """``copula`` with some variables reversed.

    The density is c(1 - u, v) at 90 ``degrees``, c(u, 1 - v) at 270, and c(1 - u, 1 - v, ...) at
    180, which alone works in any dimension.
    """

    __slots__ = ()

    def __init__(self, copula: Copula, degrees: int) -> None:
        self._core = _core.Copula.build(
            self._family,
            [("copula", core_of("copula", copula)), ("degrees", whole("degrees", degrees))],
        )

    @staticmethod
    def from_tau(family: str, tau: float, dim: int = 2) -> Copula:
        """The member of a rotated one-parameter family that has Kendall's ``tau``.

        >>> Rotated.from_tau("clayton90", -0.5)
        Rotated(copula=Clayton(theta=2, dim=2), degrees=90)
        """
        core = _core.Copula.from_tau(text("family", family), number("tau", tau), whole("dim", dim))
        return cast(Copula, wrap(core))
