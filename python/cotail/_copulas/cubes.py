"""The Cube copula, and the copulas built on it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from cotail import _core
from cotail._copulas.base import Copula, core_of
from cotail._copulas.families import Gaussian
from cotail._support.arguments import items, number, text, whole
from cotail._support.arrays import Array, Labelled
from cotail._support.base import wrap
from cotail._support.errors import InputError


def _cube_params(
    a: ArrayLike, q: ArrayLike | None, count_probs: ArrayLike | None
) -> list[tuple[str, float | Array]]:
    optional = [(name, x) for name, x in (("q", q), ("count_probs", count_probs)) if x is not None]
    return [(name, Labelled(name, x).numbers()) for name, x in [("a", a), *optional]]


class Cube(Copula, family="cube"):
    """Holman and Ritter's Cube copula, which sets the probability of joint losses directly.

    A variable is in its tail when it is at or below its threshold. The density is piecewise
    constant::

        c(u) = q[k], where k is the number of variables with uⱼ ≤ aⱼ

    Beyond the threshold the tail dependence fades, and its limit is 0.

    Parameters
    ----------
    a : float or array_like
        The threshold, inside (0, 1), or one for each variable.
    q : float or array_like, optional
        The densities ``[q0, ..., qd]``, which must give uniform margins. For a pair, ``q2`` alone
        will do. Give either this or ``count_probs``.
    count_probs : array_like, optional
        The probability that exactly 0, 1, ..., d variables are in their tails. Unlike ``q``, it
        cannot overflow in high dimensions.

    Examples
    --------
    Joint losses in the worst 5% are 16 times as likely as under independence:

    >>> import cotail as ct
    >>> round(ct.Cube(0.05, 16).tail_dependence(0.05).lower, 12)
    0.8
    """

    __slots__ = ()

    def __init__(
        self, a: ArrayLike, q: ArrayLike | None = None, *, count_probs: ArrayLike | None = None
    ) -> None:
        self._core = _core.Copula.build(self._family, _cube_params(a, q, count_probs))

    @staticmethod
    def from_tail_dependence(a: float, lower: float, dim: int = 2) -> Cube:
        """The Cube with a given lower tail dependence at its threshold.

        It is the mixture of independence with the Cube in which all variables fall together or none
        does.

        Parameters
        ----------
        a : float
            The threshold, inside (0, 1): 0.05 makes the lowest 5% the tail.
        lower : float
            The probability that a variable is below ``a``, given that another is.
        dim : int, default 2
            The number of variables.

        Returns
        -------
        Cube
            The copula.

        Examples
        --------
        >>> import cotail as ct
        >>> round(float(ct.Cube.from_tail_dependence(0.05, 0.8).q[2]), 9)
        16.0
        """
        arguments = number("a", a), number("lower", lower), whole("dim", dim)
        return cast(Cube, wrap(_core.cube_from_tail_dependence(*arguments)))

    @staticmethod
    def from_tau(tau: float, a: float, dim: int = 2) -> Cube:
        """The Cube of :meth:`from_tail_dependence` with a given Kendall's tau.

        Parameters
        ----------
        tau : float
            Kendall's tau, at most 2a(1 - a).
        a : float
            The threshold, inside (0, 1): 0.05 makes the lowest 5% the tail.
        dim : int, default 2
            The number of variables.

        Returns
        -------
        Cube
            The copula.

        Examples
        --------
        >>> import cotail as ct
        >>> round(float(ct.Cube.from_tau(0.075, a=0.05).q[2]), 9)
        16.0
        """
        core = _core.cube_from_tau(number("tau", tau), number("a", a), whole("dim", dim))
        return cast(Cube, wrap(core))

    @staticmethod
    def q_range(a: float, dim: int = 2, k: int | None = None) -> tuple[float, float]:
        """The range of ``q[k]`` over all the Cubes with one threshold.

        Parameters
        ----------
        a : float
            The threshold, inside (0, 1): 0.05 makes the lowest 5% the tail.
        dim : int, default 2
            The number of variables.
        k : int, optional
            The number of variables in their tails; by default all ``dim`` of them.

        Returns
        -------
        tuple of float
            The lowest and the highest valid density.

        Examples
        --------
        >>> import cotail as ct
        >>> ct.Cube.q_range(0.25)
        (0.0, 4.0)
        """
        dim = whole("dim", dim)
        return _core.cube_q_range(number("a", a), dim, dim if k is None else whole("k", k))

    @property
    def q(self) -> Array:
        """The density where 0, 1, ..., dim variables are in their tails; inf if it overflows."""
        return np.array(_core.cube_values(self._core)["q"])

    @property
    def count_probs(self) -> Array:
        """The probability that exactly 0, 1, ..., dim variables are in their tails."""
        return np.array(_core.cube_values(self._core)["count_probs"])


class NestedCube(Copula, family="nested_cube"):
    """A Cube with another copula scaled into one of its corners.

    In that corner the density is the outer Cube's times the inner copula's, taken at the point's
    relative position within the corner.

    Parameters
    ----------
    outer : Cube or NestedCube
        The Cube. To fill both corners, give a NestedCube here.
    inner : Copula
        Any copula of the same dimension. To nest deeper, give a NestedCube here.
    corner : {"lower", "upper"}, default "lower"
        ``"lower"`` is where all variables are in their tails, and ``"upper"`` where none is.

    Examples
    --------
    A Clayton copula in the corner keeps the tail dependence from fading:

    >>> import cotail as ct
    >>> nested = ct.NestedCube(ct.Cube(0.05, 16), ct.Clayton(1.0))
    >>> round(nested.tail_dependence().lower, 9)
    0.4
    """

    __slots__ = ()

    def __init__(self, outer: Cube | NestedCube, inner: Copula, corner: str = "lower") -> None:
        parts = [("outer", core_of("outer", outer)), ("inner", core_of("inner", inner))]
        self._core = _core.Copula.build(self._family, [*parts, ("corner", text("corner", corner))])

    @staticmethod
    def from_tail_dependence(wanted: Mapping[float, float], dim: int = 2) -> NestedCube:
        """Cubes inside Cubes, with a given lower tail dependence at each of several levels.

        Parameters
        ----------
        wanted : dict
            The lower tail dependence at each level, such as ``{0.05: 0.8, 0.01: 0.7}``. What a
            level can have depends on the levels above it, and an error gives the range.
        dim : int, default 2
            The number of variables.

        Returns
        -------
        NestedCube
            The copula.

        Examples
        --------
        >>> import cotail as ct
        >>> copula = ct.NestedCube.from_tail_dependence({0.05: 0.8, 0.01: 0.7})
        >>> round(copula.tail_dependence(0.01).lower, 12)
        0.7
        """
        given = items("wanted", wanted, "{0.05: 0.8, 0.01: 0.7}")
        levels = [number("wanted", level) for level, _ in given]
        lower = [number("wanted", value) for _, value in given]
        core = _core.nested_from_tail_dependence(levels, lower, whole("dim", dim))
        return cast(NestedCube, wrap(core))


class CubeGaussian(Copula, family="cube_gaussian"):
    """A mixture of a Cube, for joint losses, and a Gaussian copula, for ordinary times.

    The cdf is::

        C(u) = weight·Cube(u) + (1 - weight)·Gaussian(u)

    Parameters
    ----------
    a : float or array_like
        The Cube's threshold, or one for each variable.
    q : float or array_like, optional
        The Cube's densities, as in :class:`Cube`. Give either this or ``count_probs``.
    corr : float or array_like, default None
        The Gaussian part's correlation matrix, or one correlation for a pair. It must be given.
    weight : float, default None
        The probability of the Cube, from 0 to 1. It must be given.
    count_probs : array_like, optional
        The Cube's probabilities of each count, as in :class:`Cube`.

    Examples
    --------
    >>> import cotail as ct
    >>> copula = ct.CubeGaussian(0.05, 16, corr=0.5, weight=0.3)
    >>> [round(c.tail_dependence(0.05).lower, 2) for c in (copula.gaussian, copula, copula.cube)]
    [0.24, 0.41, 0.8]
    """

    __slots__ = ()

    def __init__(
        self,
        a: ArrayLike,
        q: ArrayLike | None = None,
        corr: ArrayLike | None = None,
        weight: float | None = None,
        *,
        count_probs: ArrayLike | None = None,
    ) -> None:
        cube, matrix = _cube_params(a, q, count_probs), Labelled("corr", corr)
        params = [*cube, ("weight", number("weight", weight))]
        self._core = matrix.run(
            lambda m: _core.Copula.build(self._family, [*params, ("corr", m)]), matrix.square()
        )

    @staticmethod
    def from_rho(rho: ArrayLike, cube: Cube, weight: float) -> CubeGaussian:
        """The Cube-Gaussian copula with a given Spearman's rho.

        The Gaussian part makes up the correlation that the Cube does not give. An error says if it
        cannot.

        Parameters
        ----------
        rho : float or array_like
            Spearman's rho of a pair, or a matrix of them.
        cube : Cube
            The Cube part.
        weight : float
            The probability of the Cube.

        Returns
        -------
        CubeGaussian
            The copula.

        Examples
        --------
        >>> import cotail as ct
        >>> round(ct.CubeGaussian.from_rho(0.4, ct.Cube(0.05, 16), weight=0.3).spearman_rho(), 9)
        0.4
        """
        if not isinstance(cube, Cube):
            raise InputError(f"cube: must be a cotail Cube, got {cube!r}")
        matrix, weight = Labelled("rho", rho), number("weight", weight)
        core = matrix.run(
            lambda m: _core.cube_gaussian_from_rho(cube._core, m, weight), matrix.square()
        )
        return cast(CubeGaussian, wrap(core))

    def with_tail(
        self, q: Cube | ArrayLike | None = None, weight: float | None = None
    ) -> CubeGaussian:
        """Change the Cube part, and move the Gaussian part so that every Spearman's rho stays.

        Parameters
        ----------
        q : float, array_like or Cube, optional
            New densities at the same threshold, or a whole new Cube. By default the Cube is kept.
        weight : float, optional
            A new probability of the Cube. By default it is kept.

        Returns
        -------
        CubeGaussian
            The new copula.

        Examples
        --------
        >>> import cotail as ct
        >>> mild = ct.CubeGaussian(0.05, 2, corr=0.5, weight=0.3)
        >>> heavy = mild.with_tail(20)
        >>> round(mild.spearman_rho(), 9), round(heavy.spearman_rho(), 9)
        (0.340058618, 0.340058618)
        """
        params = self.params
        cube = self.cube if q is None else q if isinstance(q, Cube) else Cube(params["a"], q)
        return self.from_rho(
            self.spearman_rho(), cube, params["weight"] if weight is None else weight
        )

    @property
    def cube(self) -> Cube:
        """The Cube component, for joint losses."""
        params = self.params
        return Cube(params["a"], params.get("q"), count_probs=params.get("count_probs"))

    @property
    def gaussian(self) -> Gaussian:
        """The Gaussian component, for ordinary times."""
        return Gaussian(self.params["corr"])
