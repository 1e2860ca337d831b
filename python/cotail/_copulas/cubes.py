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
    """The density is ``q[k]`` where exactly k variables are at or below their thresholds ``a``.

    ``a`` is one threshold, or one for each variable. ``q`` is ``[q0, ..., qd]`` and must give
    uniform margins; for a pair, ``q2`` alone will do. In its place, ``count_probs[k]`` is the
    chance that exactly k variables are in their tails, which cannot overflow in high dimensions.

    >>> round(Cube(0.05, 16).tail_dependence(0.05).lower, 12)
    0.8
    """

    __slots__ = ()

    def __init__(
        self, a: ArrayLike, q: ArrayLike | None = None, *, count_probs: ArrayLike | None = None
    ) -> None:
        self._core = _core.Copula.build(self._family, _cube_params(a, q, count_probs))

    @staticmethod
    def from_tail_dependence(a: float, lower: float, dim: int = 2) -> Cube:
        """The Cube in which a variable is below ``a`` with chance ``lower``, given that another is.

        It mixes independence with the Cube in which all variables fall together or none does.
        """
        arguments = number("a", a), number("lower", lower), whole("dim", dim)
        return cast(Cube, wrap(_core.cube_from_tail_dependence(*arguments)))

    @staticmethod
    def from_tau(tau: float, a: float, dim: int = 2) -> Cube:
        """The Cube of :meth:`from_tail_dependence` with Kendall's ``tau``, at most 2a(1 - a)."""
        core = _core.cube_from_tau(number("tau", tau), number("a", a), whole("dim", dim))
        return cast(Cube, wrap(core))

    @staticmethod
    def q_range(a: float, dim: int = 2, k: int | None = None) -> tuple[float, float]:
        """The least and the most that ``q[k]`` can be at one threshold; by default, k is ``dim``.

        >>> Cube.q_range(0.25)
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
        """The chance that exactly 0, 1, ..., dim variables are in their tails."""
        return np.array(_core.cube_values(self._core)["count_probs"])


class NestedCube(Copula, family="nested_cube"):
    """The Cube ``outer`` with any copula ``inner`` shrunk into a corner.

    ``corner`` is ``"lower"``, where all variables are in their tails, or ``"upper"``, where none
    is. To fill both, give a NestedCube as ``outer``; to go deeper, give one as ``inner``.
    """

    __slots__ = ()

    def __init__(self, outer: Cube | NestedCube, inner: Copula, corner: str = "lower") -> None:
        parts = [("outer", core_of("outer", outer)), ("inner", core_of("inner", inner))]
        self._core = _core.Copula.build(self._family, [*parts, ("corner", text("corner", corner))])

    @staticmethod
    def from_tail_dependence(wanted: Mapping[float, float], dim: int = 2) -> NestedCube:
        """Cubes inside Cubes, with the ``wanted`` lower tail dependence at each level.

        What a level can have depends on the levels above it, and an error gives the range.

        >>> copula = NestedCube.from_tail_dependence({0.05: 0.8, 0.01: 0.7})
        >>> round(copula.tail_dependence(0.01).lower, 12)
        0.7
        """
        given = items("wanted", wanted, "{0.05: 0.8, 0.01: 0.7}")
        levels = [number("wanted", level) for level, _ in given]
        lower = [number("wanted", value) for _, value in given]
        core = _core.nested_from_tail_dependence(levels, lower, whole("dim", dim))
        return cast(NestedCube, wrap(core))


class CubeGaussian(Copula, family="cube_gaussian"):
    """``Cube(a, q)`` with the chance ``weight``, and otherwise ``Gaussian(corr)``.

    It needs ``corr``, ``weight``, and one of ``q`` and ``count_probs``.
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
        """The copula with this ``cube`` and ``weight`` whose Spearman's rho is ``rho``.

        The Gaussian part makes up what the Cube does not give; an error says if it cannot.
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
        """The copula with another ``q`` (or Cube) or ``weight``, and the same Spearman's rho.

        >>> mild = CubeGaussian(0.05, 2, corr=0.5, weight=0.3)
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
        """The part for joint losses."""
        params = self.params
        return Cube(params["a"], params.get("q"), count_probs=params.get("count_probs"))

    @property
    def gaussian(self) -> Gaussian:
        """The part for ordinary times."""
        return Gaussian(self.params["corr"])
