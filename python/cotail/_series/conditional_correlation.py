"""The correlation of two series in some of their periods."""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from cotail import _core
from cotail._support.arguments import number, whole
from cotail._support.arrays import Labelled, listed
from cotail._support.dates import line_up
from cotail._support.tables import from_records

_COLUMNS = ("level", "count", "correlation", "gaussian")


def _rows(kind: str, x: Labelled, y: Labelled, levels: list[float] | None) -> Any:
    line_up(x, y)
    return x.run_with(y, lambda x, y: _core.conditional_correlation(kind, x, y, levels))


def exceedance_correlation(x: ArrayLike, y: ArrayLike, levels: ArrayLike | None = None) -> Any:
    """A table of the correlation when both series are below their quantiles at each level.

    For a level above 0.5, both are above them. The columns are ``level``, ``count``,
    ``correlation``, and ``gaussian``: what a Gaussian pair with the same overall correlation shows
    there. By default the levels are those of 0.05, 0.1, ..., 0.95 that hold five periods.
    """
    at = listed("levels", levels)
    return from_records(_COLUMNS, _rows("exceedance", Labelled("x", x), Labelled("y", y), at))


def market_correlation(x: ArrayLike, market: ArrayLike, threshold: float = 0.0) -> Any:
    """A table of the correlation when ``market`` is below ``threshold``, and when it is not.

    Its rows are ``"down"`` and ``"up"``, and its columns those of :func:`exceedance_correlation`.
    """
    at = [number("threshold", threshold)]
    rows = _rows("market", Labelled("x", x), Labelled("market", market), at)
    return from_records(_COLUMNS, rows, ["down", "up"])


def ellipse_correlation(x: ArrayLike, y: ArrayLike, levels: ArrayLike | None = None) -> Any:
    """A table of the correlation outside the Mahalanobis ellipse that holds each share of periods.

    For a Gaussian, or any elliptical law, it is the same outside every ellipse. The columns are
    those of :func:`exceedance_correlation`, and by default the levels are 0, 0.05, ..., 0.95.
    """
    at = listed("levels", levels)
    return from_records(_COLUMNS, _rows("ellipse", Labelled("x", x), Labelled("y", y), at))


def rolling_correlation(x: ArrayLike, y: ArrayLike, window: int) -> Any:
    """The correlation over each ``window`` of periods, labelled by the last of them."""
    first, second, window = Labelled("x", x), Labelled("y", y), whole("window", window)
    line_up(first, second, in_order=True)
    found = first.run_with(second, lambda x, y: _core.rolling_correlation(x, y, window))
    return first.with_rows(
        found[:, None], None if first.index is None else first.index[window - 1 :]
    )
