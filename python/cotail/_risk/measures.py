"""Measures of each column of a table of returns."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cotail import _core
from cotail._support.arguments import choice, flag, missing_of, number, whole
from cotail._support.arrays import Labelled
from cotail._support.dates import in_time_order
from cotail._support.errors import InputError, warn
from cotail._support.frames import as_index
from cotail._support.plausibility import warn_if_not_returns
from cotail._support.tables import table

_METHODS = ("historical", "gaussian", "cornish_fisher", "gpd")


def _measure(
    measure: str,
    x: ArrayLike,
    at: tuple[str, Any],
    missing: str,
    method: str = "historical",
    risk_free: float = 0.0,
    losses: bool = False,
) -> Any:
    given = Labelled("x", x)
    if flag("losses", losses):
        given.values = -given.values
    found = _by_column(measure, given, at, missing, method, number("risk_free", risk_free))
    warn_if_not_returns(given, losses)
    return found


def _by_column(
    measure: str,
    given: Labelled,
    at: tuple[str, Any],
    missing: str = "raise",
    method: str = "historical",
    rate: float = 0.0,
) -> Any:
    """The measure at one level or threshold, or a row of it for each of several."""
    missing = missing_of(missing)
    points = Labelled(*at).series() if np.ndim(at[1]) else [number(*at)]
    if not len(points):
        raise InputError(f"{at[0]}: must hold at least one")
    found = given.run(
        lambda x: [_core.sample_risk(measure, x, p, method, rate, missing) for p in points],
        given.table(),
    )
    notes = (
        given.about(j, n) for row in found for j, own in enumerate(row) for n in own["warnings"]
    )
    warn([given.gaps(), *dict.fromkeys(notes)])
    values = np.array([[own["value"] for own in row] for row in found])
    if not np.ndim(at[1]):
        return given.by_column(values[0])
    index = None if given.index is None else as_index(points, at[0])
    return given.with_rows(values, index)


def var(
    x: ArrayLike,
    level: ArrayLike = 0.99,
    method: str = "historical",
    *,
    interpolation: str | None = None,
    missing: str = "raise",
    losses: bool = False,
) -> Any:
    """The loss that is passed with probability 1 - ``level``; several levels give a row each.

    The ``"historical"`` one is the smallest loss whose empirical cdf reaches the level, and
    ``interpolation="linear"`` makes it NumPy's and R's default quantile. The ``"gaussian"`` one
    takes the sample's mean and variance, with divisor n. ``"cornish_fisher"`` corrects that for
    skewness and kurtosis, and is rearranged where it is not monotone. ``"gpd"`` is from
    :func:`cotail.fit_tail` on the worst 10%.

    ``missing="drop"`` leaves out each column's NaNs, with a warning. With ``losses=True``, ``x``
    holds amounts lost and not returns.
    """
    method = choice("method", method, _METHODS)
    if interpolation is not None:
        if method != "historical":
            raise InputError("interpolation: only the historical method has one")
        method = choice("interpolation", interpolation, ("linear",))
    return _measure("var", x, ("level", level), missing, method, losses=losses)


def es(
    x: ArrayLike,
    level: ArrayLike = 0.99,
    method: str = "historical",
    *,
    missing: str = "raise",
    losses: bool = False,
) -> Any:
    """The mean loss over the worst 1 - ``level`` of outcomes.

    The ``"historical"`` one gives the loss at VaR a fractional weight. The arguments are those of
    :func:`var`.
    """
    return _measure(
        "es", x, ("level", level), missing, choice("method", method, _METHODS), losses=losses
    )


def omega(x: ArrayLike, threshold: ArrayLike = 0.0, *, missing: str = "raise") -> Any:
    """The mean gain above ``threshold`` over the mean loss below it; several give a row each.

    >>> omega([0.5, -0.25])
    2.0
    """
    return _measure("omega", x, ("threshold", threshold), missing)


def omega_curve(x: ArrayLike, points: int = 50, *, missing: str = "raise") -> Any:
    """A table of the ``threshold`` and the ``omega`` of one series, over its middle 90%."""
    given = Labelled("x", x)
    given.series()
    warn(given.drop_gaps(missing))
    values = given.series()
    low, high = -np.ravel(_by_column("var", given, ("level", [0.95, 0.05]), method="linear"))
    thresholds = np.linspace(low, high, whole("points", points))
    thresholds = thresholds[thresholds > values.min()]
    if not len(thresholds):
        raise InputError("x: no return is below these thresholds, so Omega has no losses")
    found = _by_column("omega", given, ("threshold", thresholds))
    warn_if_not_returns(given)
    return table({"threshold": thresholds, "omega": np.ravel(found)})


def sharpe(x: ArrayLike, risk_free: float = 0.0, *, missing: str = "raise") -> Any:
    """The mean above ``risk_free``, over the standard deviation with divisor n - 1.

    Like every ratio here it is for one period, and is not annualised.
    """
    return _measure("sharpe", x, ("level", 0.0), missing, risk_free=risk_free)


def modified_sharpe(
    x: ArrayLike, level: ArrayLike = 0.99, *, risk_free: float = 0.0, missing: str = "raise"
) -> Any:
    """The mean above ``risk_free``, over the Cornish-Fisher VaR."""
    return return_on_var(x, level, "cornish_fisher", risk_free=risk_free, missing=missing)


def return_on_var(
    x: ArrayLike,
    level: ArrayLike = 0.99,
    method: str = "historical",
    *,
    risk_free: float = 0.0,
    missing: str = "raise",
) -> Any:
    """The mean above ``risk_free``, over :func:`var`."""
    method = choice("method", method, _METHODS)
    return _measure("return_on_var", x, ("level", level), missing, method, risk_free)


def return_on_es(
    x: ArrayLike,
    level: ArrayLike = 0.99,
    method: str = "historical",
    *,
    risk_free: float = 0.0,
    missing: str = "raise",
) -> Any:
    """The mean above ``risk_free``, over :func:`es`."""
    method = choice("method", method, _METHODS)
    return _measure("return_on_es", x, ("level", level), missing, method, risk_free)


def _running(measure: str, x: ArrayLike) -> Any:
    given = in_time_order("x", x)
    found = given.run(lambda x: _core.running(measure, x), given.filled())
    warn_if_not_returns(given)
    return given.like(np.column_stack(found))


def cumulative_return(x: ArrayLike) -> Any:
    """The compounded return up to and with each period, from decimal returns."""
    return _running("cumulative_return", x)


def drawdown(x: ArrayLike) -> Any:
    """The share of its highest value so far, the start included, lost after each period.

    >>> drawdown([-0.5, 3.0, -0.25]).tolist()
    [0.5, 0.0, 0.25]
    """
    return _running("drawdown", x)


def max_drawdown(x: ArrayLike) -> Any:
    """The largest :func:`drawdown`."""
    given = Labelled("x", drawdown(x))
    return given.by_column(given.table().max(axis=0))
