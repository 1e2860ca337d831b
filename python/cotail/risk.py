"""Value at risk and expected shortfall of a sample of returns, and the shape of its tail.

A loss is positive, and ``level=0.99`` means the worst 1%. One series gives a number, and a table
gives one for each column.

>>> returns = [-0.10, -0.05, -0.02] + [0.01] * 17
>>> var(returns, 0.9), round(es(returns, 0.9), 12)
(0.02, 0.075)
"""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from cotail import _core
from cotail._arguments import choice, number
from cotail._arrays import Array, Labelled
from cotail._errors import InputError, warn
from cotail._tail import hill, mean_excess, tail_stability

__all__ = ["es", "hill", "mean_excess", "tail_stability", "var"]

_METHODS = ("historical", "gaussian")


def var(
    x: ArrayLike,
    level: float = 0.99,
    method: str = "historical",
    *,
    interpolation: str | None = None,
    missing: str = "raise",
) -> Any:
    """The loss that is passed with probability 1 - ``level``.

    The ``"historical"`` one is the smallest loss whose empirical cdf reaches the level, and
    ``interpolation="linear"`` makes it NumPy's and R's default quantile. The ``"gaussian"`` one
    takes the sample's mean and variance, with divisor n. ``missing="drop"`` leaves out each
    column's NaNs, with a warning.
    """
    method = choice("method", method, _METHODS)
    if interpolation is not None:
        if method != "historical":
            raise InputError("interpolation: only the historical method has one")
        method = choice("interpolation", interpolation, ("linear",))
    return _measure("var", x, level, method, missing)


def es(
    x: ArrayLike, level: float = 0.99, method: str = "historical", *, missing: str = "raise"
) -> Any:
    """The mean loss over the worst 1 - ``level`` of outcomes.

    The ``"historical"`` one gives the loss at VaR a fractional weight. The arguments are those of
    :func:`var`.
    """
    return _measure("es", x, level, choice("method", method, _METHODS), missing)


def _measure(measure: str, x: ArrayLike, level: float, method: str, missing: str) -> Any:
    given, level = Labelled("x", x), number("level", level)
    drop = choice("missing", missing, ("raise", "drop")) == "drop"

    def of_table(table: Array) -> Array:
        return _core.sample_risk(measure, table, level, method, drop)

    found = given.run(of_table, given.table())
    warn([given.gaps()])
    return given.by_column(found)
