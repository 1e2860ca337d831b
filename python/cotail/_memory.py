"""What follows from the order of returns: autocorrelation, unsmoothing, and covariances."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cotail import _core
from cotail._arguments import choice, number, text, whole
from cotail._arrays import Labelled
from cotail._dates import in_time_order
from cotail._errors import InputError, warn
from cotail._garch import terms, terms_of
from cotail._names import in_order_of, names_of

_METHODS = ("geltner", "okunev_white")


def _by_lag(x: ArrayLike, lags: int, power: float | None, partial: bool) -> Any:
    given, lags = in_time_order("x", x), whole("lags", lags)
    power = None if power is None else number("power", power)
    found = given.run(lambda x: _core.autocorrelations(x, lags, power, partial), given.filled())
    index = None if given.index is None else sys.modules["pandas"].RangeIndex(lags + 1, name="lag")
    return given.with_rows(np.column_stack(found), index)


def acf(x: ArrayLike, lags: int = 10, power: float | None = None) -> Any:
    """The autocorrelations of each column at the lags 0 to ``lags``, or of ``abs(x) ** power``.

    For independent values, each has a standard error of 1 / sqrt(n).

    >>> acf([1, -1, 1, -1], 2).tolist()
    [1.0, -0.75, 0.5]
    """
    return _by_lag(x, lags, power, False)


def pacf(x: ArrayLike, lags: int = 10, power: float | None = None) -> Any:
    """The partial autocorrelations that go with :func:`acf`, by Yule and Walker's equations."""
    return _by_lag(x, lags, power, True)


def ar_order(x: ArrayLike, max_order: int = 6, criterion: str = "bic") -> Any:
    """For each column, the order of autoregression with the lowest ``"bic"`` or ``"aic"``."""
    given, most = in_time_order("x", x), whole("max_order", max_order)
    criterion = choice("criterion", criterion, ("aic", "bic"))
    found = given.run(lambda x: _core.ar_order(x, most, criterion), given.filled())
    return found[0] if given.values.ndim == 1 else given.by_column(np.array(found))


def unsmooth(x: ArrayLike, method: str = "geltner", order: int = 1) -> Any:
    """Take the autocorrelation at the lags 1 to ``order`` out of each column of returns.

    ``"geltner"`` gives ``(r[t] - rho * r[t - 1]) / (1 - rho)``, and at a higher order takes out
    that autoregression. ``"okunev_white"`` repeats such a step at each lag until none of them has
    any autocorrelation. The result lacks the first ``order`` rows, which have no past.
    """
    given, method, order = in_time_order("x", x), text("method", method), whole("order", order)
    found = given.run(lambda x: _core.unsmooth(x, method, order), given.filled())
    warn(given.about(j, note) for j, (_, notes) in enumerate(found) for note in notes)
    index = None if given.index is None else given.index[order:]
    return given.with_rows(np.column_stack([returns for returns, _ in found]), index)


def unsmoothing_of(options: Any) -> tuple[str, int] | None:
    """The method and the order that the ``unsmooth`` argument of a model's fit asks for."""
    if options is None or options is False:
        return None
    if not isinstance(options, Mapping):
        options = {} if options is True else {"method": options}
    for name in options:
        choice("unsmooth", name, ("method", "order"))
    method = choice("unsmooth", options.get("method", _METHODS[0]), _METHODS)
    return method, whole("order", options.get("order", 1))


def covariance(
    x: ArrayLike,
    method: str = "equal",
    *,
    decay: float | str | None = None,
    garch: Mapping[str, Any] | None = None,
    corr: ArrayLike | None = None,
) -> Any:
    """The covariance matrix of the next period's returns.

    ``"equal"`` is the sample's, with divisor n - 1. ``"ewma"`` is RiskMetrics': the mean is taken
    as 0, and each row has ``decay`` times the weight of the next, where ``"daily"``, the default,
    is 0.94 and ``"monthly"`` 0.97. ``"garch"`` joins each column's next volatility, from
    ``fit_garch(column, **garch)``, by ``corr`` or else by the correlation of the residuals.
    """
    method = choice("method", method, ("equal", "ewma", "garch"))
    owners = {"decay": (decay, "ewma"), "garch": (garch, "garch"), "corr": (corr, "garch")}
    for name, (value, owner) in owners.items():
        if value is not None and method != owner:
            raise InputError(f'{name}: only method="{owner}" takes it')
    given = Labelled("x", x) if method == "equal" else in_time_order("x", x)
    if method == "garch":
        wanted, joining = terms_of("garch", garch) or terms(), _correlations(corr, given)
        found, notes = given.run(
            lambda x: _core.garch_covariance(x, wanted, joining), given.table()
        )
        warn(given.about(*note) for note in notes)
        return given.by_pair(found)
    if decay is None or isinstance(decay, str):
        named = dict(zip(("daily", "monthly"), _core.DECAYS, strict=True))
        decay = named[choice("decay", "daily" if decay is None else decay, list(named))]
    weight = number("decay", decay) if method == "ewma" else None
    return given.by_pair(given.run(lambda x: _core.covariance(x, weight), given.table()))


def _correlations(corr: ArrayLike | None, returns: Labelled) -> Any:
    """The matrix, in the order of the columns of ``returns`` if both have labels."""
    if corr is None:
        return None
    given, names = Labelled("corr", corr), names_of(returns.columns)
    return given.square() if given.values.ndim == 0 else in_order_of(given, names)
