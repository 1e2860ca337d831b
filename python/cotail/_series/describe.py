"""The moments and the quantiles of each series."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cotail import _core
from cotail._support.arguments import missing_of, number
from cotail._support.arrays import Labelled
from cotail._support.dates import sort_if_shuffled
from cotail._support.errors import warn
from cotail._support.extras import optional_pandas


def describe(x: ArrayLike, *, missing: str = "raise") -> Any:
    """The figures that sum up each column of returns: ``describe(x)["mean"]`` has the means.

    They are ``count``, ``mean``, ``sd``, ``skewness`` and ``excess_kurtosis`` (with divisor n, and
    again with the ending ``_corrected`` for bias), ``min``, ``median``, ``max``,
    ``negative_share``, ``jarque_bera`` with ``jarque_bera_pvalue``, and ``autocorrelation`` at
    lag 1. A DataFrame gives one with a row for each asset, a Series a Series, and an array a dict.

    >>> describe([-0.02, 0.0, 0.01, 0.05])["negative_share"]
    0.25
    """
    given, missing = Labelled("x", x), missing_of(missing)
    sort_if_shuffled(given)
    rows = given.run(lambda x: _core.description(x, missing), given.table())
    warn([given.gaps()])
    pandas = None if given.index is None else optional_pandas()
    if pandas and given.columns is not None:
        found = pandas.DataFrame(rows, given.columns)
        return found.astype({"count": int}) if rows else found
    if pandas:
        return pandas.Series(rows[0], name=given.name)
    names = rows[0] if rows else {}
    return {name: given.by_column(np.array([row[name] for row in rows])) for name in names}


@dataclass(frozen=True)
class QuantileInterval:
    """Two order statistics that hold a quantile between them."""

    lower: float
    """The lower end; minus infinity if even the least value is too high."""
    upper: float
    """The upper end; infinity if even the largest value is too low."""
    ranks: tuple[int, int]
    """Their places among the rising values, from 1; 0 and n + 1 are the infinite ends."""
    coverage: float
    """The chance that such an interval holds the quantile, which is at least that asked for."""


def quantile_interval(x: ArrayLike, p: float, confidence: float = 0.95) -> QuantileInterval:
    """An interval for the ``p`` quantile that holds for independent values of any law.

    It is the one of fewest order statistics that reaches ``confidence``.

    >>> found = quantile_interval(range(1, 248), 0.05, confidence=0.94)
    >>> found.ranks, round(found.coverage, 3)
    ((6, 19), 0.943)
    """
    given, p, confidence = Labelled("x", x), number("p", p), number("confidence", confidence)
    found = given.run(lambda x: _core.quantile_interval(x, p, confidence), given.series())
    if np.isinf([found["lower"], found["upper"]]).any():
        warn([f"{given.values.size} values are too few to bound the {p} quantile on both sides"])
    return QuantileInterval(**found)
