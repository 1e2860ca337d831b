"""Mixtures and rotations of other copulas."""

from __future__ import annotations

from collections.abc import Iterable
from typing import cast

from numpy.typing import ArrayLike

from cotail import _core
from cotail._copulas.base import Copula, core_of, cores_of
from cotail._support.arguments import number, text, whole
from cotail._support.arrays import Labelled
from cotail._support.base import wrap


class Mixture(Copula, family="mixture"):
    """A mixture of copulas: C(u) = Σ wₖ·Cₖ(u).

    Each draw comes from one of the copulas. In a fit, join their names by ``+``, as in
    ``"clayton+gumbel"``.

    Parameters
    ----------
    copulas : iterable of Copula
        The components, all of one dimension.
    weights : array_like
        The probability of each component. They sum to 1.

    Examples
    --------
    >>> import cotail as ct
    >>> ct.Mixture([ct.Clayton(1.0), ct.Gaussian(0.3)], [0.2, 0.8]).tail_dependence().lower
    0.1
    """

    __slots__ = ()

    def __init__(self, copulas: Iterable[Copula], weights: ArrayLike) -> None:
        cores = cores_of("copulas", copulas)
        chances = Labelled("weights", weights).series()
        self._core = _core.Copula.build(self._family, [("copulas", cores), ("weights", chances)])


class Rotated(Copula, family="rotated"):
    """A copula with some variables reversed, which moves its tail dependence to another corner.

    With c the density of the original::

        90 degrees:   c(1 - u, v)
        180 degrees:  c(1 - u, 1 - v, ...), the survival copula
        270 degrees:  c(u, 1 - v)

    In a fit, the degrees follow the family's name, as in ``"gumbel180"``.

    Parameters
    ----------
    copula : Copula
        The copula to rotate.
    degrees : {0, 90, 180, 270}
        The rotation. 90 and 270 are for pairs only.

    Examples
    --------
    >>> import cotail as ct
    >>> ct.Rotated(ct.Clayton(1.0), 180).tail_dependence()
    TailDependence(lower=0.0, upper=0.5)
    """

    __slots__ = ()

    def __init__(self, copula: Copula, degrees: int) -> None:
        self._core = _core.Copula.build(
            self._family,
            [("copula", core_of("copula", copula)), ("degrees", whole("degrees", degrees))],
        )

    @staticmethod
    def from_tau(family: str, tau: float, dim: int = 2) -> Copula:
        """The member of a rotated one-parameter family with a given Kendall's tau.

        Parameters
        ----------
        family : str
            The family's name with its rotation, such as ``"gumbel180"``.
        tau : float
            Kendall's tau of the rotated copula. A rotation by 90 or 270 degrees reverses its sign.
        dim : int, default 2
            The number of variables.

        Returns
        -------
        Copula
            The rotated copula.

        Examples
        --------
        >>> import cotail as ct
        >>> ct.Rotated.from_tau("clayton90", -0.5)
        Rotated(copula=Clayton(theta=2, dim=2), degrees=90)
        """
        core = _core.Copula.from_tau(text("family", family), number("tau", tau), whole("dim", dim))
        return cast(Copula, wrap(core))
