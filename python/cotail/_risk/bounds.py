"""The VaR of a sum of losses, over all copulas."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

from cotail import _core
from cotail._support import scipy_margins
from cotail._support.arguments import number
from cotail._support.errors import InputError
from cotail.margins import Margin


class VarBounds(NamedTuple):
    """The result of :func:`var_bounds`."""

    best: float
    """The least VaR under any copula."""
    comonotone: float
    """That when all the losses rise together, which is the sum of their own VaRs."""
    worst: float
    """The most VaR under any copula."""


def _law(margin: object) -> _core.Margin:
    if isinstance(margin, Margin):
        return margin._core
    if scipy_margins.is_distribution(margin):
        return scipy_margins.core_of(margin)
    wanted = "a list of cotail.margins objects or frozen SciPy distributions, one for each loss"
    raise InputError(f"margins: must be {wanted}")


def var_bounds(margins: Iterable[Margin | Any], level: float = 0.99) -> VarBounds:
    """The least and the most VaR that any copula could give a sum of losses with these ``margins``.

    The margins are of amounts lost, and not of returns. The gap between the bounds shows how much
    rests on the choice of copula. They are found by rearrangement, and some copula reaches each.

    >>> import cotail as ct
    >>> [round(var) for var in var_bounds([ct.margins.GPD(0.5, 0, 0.5)] * 8, 0.99)]
    [9, 72, 142]
    """
    laws = list(map(_law, margins if isinstance(margins, Iterable) else [None]))
    return VarBounds(**_core.var_bounds(laws, number("level", level)))
