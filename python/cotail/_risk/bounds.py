"""The VaR of a sum of losses, over all copulas."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

from cotail import _core
from cotail._support.arguments import number
from cotail.margins._base import Margin, law_of


class VarBounds(NamedTuple):
    """The range of the VaR of a sum of losses over all copulas, from :func:`var_bounds`.

    Attributes
    ----------
    best : float
        The lowest VaR under any copula.
    comonotone : float
        The VaR when all the losses rise together, which is the sum of their own VaRs.
    worst : float
        The highest VaR under any copula.

    Examples
    --------
    VaR is not subadditive: the worst case is above the sum of the VaRs.

    >>> import cotail as ct
    >>> bounds = ct.risk.var_bounds([ct.margins.LogNormal()] * 2)
    >>> bounds.best < bounds.comonotone < bounds.worst
    True
    """

    best: float
    comonotone: float
    worst: float


def var_bounds(margins: Iterable[Margin | Any], level: float = 0.99) -> VarBounds:
    """The lowest and the highest VaR that any copula could give a sum of losses.

    The gap between the bounds shows how much rests on the choice of copula. They come from the
    rearrangement algorithm, so some copula reaches each, and they lie slightly inside the true
    bounds.

    Parameters
    ----------
    margins : iterable
        The distribution of each amount lost (not of returns): objects from :mod:`cotail.margins`,
        or frozen SciPy distributions.
    level : float, default 0.99
        The confidence level: 0.99 is the worst 1% of outcomes.

    Returns
    -------
    VarBounds
        The named tuple ``(best, comonotone, worst)``.

    References
    ----------
    Embrechts, P., Puccetti, G. and Rüschendorf, L. (2013). Model uncertainty and VaR aggregation.
    *Journal of Banking & Finance* 37.

    Examples
    --------
    >>> import cotail as ct
    >>> [round(var) for var in ct.risk.var_bounds([ct.margins.Pareto(2, 1)] * 2, 0.99)]
    [9, 18, 26]
    """
    laws = [law_of(x, "loss") for x in (margins if isinstance(margins, Iterable) else [None])]
    return VarBounds(**_core.var_bounds(laws, number("level", level)))
