"""Unsmoothing: the removal of the autocorrelation that stale or appraised prices cause."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cotail import _core
from cotail._records.args import UnsmoothArgs
from cotail._support.arguments import choice, text, whole
from cotail._support.arrays import Matrix, Vector
from cotail._support.dates import in_time_order
from cotail._support.errors import warn

_METHODS = ("geltner", "okunev_white")


def unsmooth(x: ArrayLike, method: str = "geltner", order: int = 1) -> Vector | Matrix:
    """Remove the autocorrelation that stale or appraised prices give to returns.

    Smoothed returns understate risk, so the unsmoothed ones are usually more volatile.

    Parameters
    ----------
    x : array_like
        One series of returns or a table with a column for each asset, oldest row first.
    method : {"geltner", "okunev_white"}, default "geltner"
        ``"geltner"`` gives ``(r[t] - rho * r[t - 1]) / (1 - rho)``, with rho the autocorrelation at
        lag 1; at a higher order it removes that autoregression. ``"okunev_white"`` repeats such a
        step at each lag until none of them has any autocorrelation.
    order : int, default 1
        The highest lag that is removed.

    Returns
    -------
    ndarray, Series or DataFrame
        The unsmoothed returns. They lack the first ``order`` rows, which have no past.

    References
    ----------
    Geltner, D. (1993). Estimating market values from appraised values without assuming an efficient
    market. *Journal of Real Estate Research* 8.

    Okunev, J. and White, D. (2003). Hedge fund risk factors and value at risk of credit trading
    strategies. Working paper.

    Examples
    --------
    >>> import cotail as ct
    >>> true = ct.simulated_funds()["Simulated Equity"]
    >>> reported = true.ewm(alpha=0.5).mean()
    >>> [round(float(x.std()), 2) for x in (true, reported, ct.unsmooth(reported))]
    [0.03, 0.02, 0.03]
    """
    given, method, order = in_time_order("x", x), text("method", method), whole("order", order)
    found = given.run(lambda x: _core.unsmooth(x, method, order), given.filled())
    warn(given.about(j, note) for j, own in enumerate(found) for note in own["warnings"])
    index = None if given.index is None else given.index[order:]
    return given.with_rows(np.column_stack([own["value"] for own in found]), index)


def unsmoothing_of(options: Any) -> UnsmoothArgs | None:
    """The method and the order that the ``unsmooth`` argument of a model's fit asks for."""
    if options is None or options is False:
        return None
    if not isinstance(options, Mapping):
        options = {} if options is True else {"method": options}
    for name in options:
        choice("unsmooth", name, ("method", "order"))
    method = choice("unsmooth", options.get("method", _METHODS[0]), _METHODS)
    return {"method": method, "order": whole("order", options.get("order", 1))}
