"""Copulas that take their shape from the data."""

from __future__ import annotations

from numpy.typing import ArrayLike

from cotail import _core
from cotail._copulas.base import Copula
from cotail._support.arrays import Labelled


def _of_table(family: str, name: str, values: ArrayLike) -> _core.Copula:
    given = Labelled(name, values)
    return given.run(lambda table: _core.Copula.build(family, [(name, table)]), given.table())


class KernelCopula(Copula, family="kernel"):
    """A pair whose ``density`` is interpolated on a square grid, as the ``"kernel"`` fit gives.

    The knots are evenly spaced in their normal scores from -3.25 to 3.25, but that the outermost
    stand at 0 and 1. The rows and the columns are scaled so that the margins are uniform.

    >>> import cotail as ct
    >>> u = ct.pseudo_obs(ct.Clayton(2.0).sample(2000, seed=1))
    >>> round(ct.fit_copula(u, "kernel").model.kendall_tau(), 1)
    0.5
    """

    __slots__ = ()

    def __init__(self, density: ArrayLike) -> None:
        self._core = _of_table(self._family, "density", density)


class EmpiricalCopula(Copula, family="empirical"):
    """The empirical beta copula, in any dimension, as the ``"empirical"`` fit gives.

    Each column of ``ranks`` holds the numbers from 1 to n. A draw picks a row, and gives each
    variable the law of the order statistic of its rank.

    >>> round(EmpiricalCopula([[1, 1], [2, 2]]).cdf([0.5, 0.5]), 12)
    0.3125
    """

    __slots__ = ()

    def __init__(self, ranks: ArrayLike) -> None:
        self._core = _of_table(self._family, "ranks", ranks)
