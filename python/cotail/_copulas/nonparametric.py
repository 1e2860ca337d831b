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
    """A nonparametric copula of a pair, whose density is interpolated on a square grid.

    ``fit_copula(u, "kernel")`` estimates one, by local likelihood on the normal scores. It has no
    tail dependence beyond the rows seen.

    Parameters
    ----------
    density : array_like
        The density at each knot of the grid. The knots are evenly spaced in normal scores from
        -3.25 to 3.25, except that the outermost stand at 0 and 1. The rows and the columns are
        rescaled so that the margins are uniform.

    References
    ----------
    Geenens, G., Charpentier, A. and Paindaveine, D. (2017). Probit transformation for nonparametric
    kernel estimation of the copula density. *Bernoulli* 23.

    Examples
    --------
    >>> import cotail as ct
    >>> u = ct.pseudo_obs(ct.Clayton(2.0).sample(2000, seed=1))
    >>> round(ct.fit_copula(u, "kernel").model.kendall_tau(), 1)
    0.5
    """

    __slots__ = ()

    def __init__(self, density: ArrayLike) -> None:
        self._core = _of_table(self._family, "density", density)


class EmpiricalCopula(Copula, family="empirical"):
    """The empirical beta copula: a smooth nonparametric copula in any dimension.

    ``fit_copula(u, "empirical")`` makes one from data. With R the ranks, and F(u; r) the cdf of the
    r-th smallest of n uniforms, which is Beta(r, n + 1 - r)::

        C(u) = (1/n) Σᵢ Πⱼ F(uⱼ; Rᵢⱼ)

    It has no tail dependence beyond the rows seen.

    Parameters
    ----------
    ranks : array_like
        A table of n rows in which each column holds the numbers from 1 to n.

    References
    ----------
    Segers, J., Sibuya, M. and Tsukahara, H. (2017). The empirical beta copula. *Journal of
    Multivariate Analysis* 155.

    Examples
    --------
    >>> import cotail as ct
    >>> round(ct.EmpiricalCopula([[1, 1], [2, 2]]).cdf([0.5, 0.5]), 12)
    0.3125
    """

    __slots__ = ()

    def __init__(self, ranks: ArrayLike) -> None:
        self._core = _of_table(self._family, "ranks", ranks)
