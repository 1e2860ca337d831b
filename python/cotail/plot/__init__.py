"""Plots of dependence, margins, tails and portfolios. They need matplotlib.

Each draws on the axes ``ax``, or on a new figure, and returns the axes. Where a copula or a margin
is taken, its :class:`cotail.Fit` will do too.
"""

from cotail.plot._dependence import (
    contours,
    exceedance_correlation,
    kendall_function,
    pairs,
    scatter,
    tail_dependence,
)
from cotail.plot._portfolio import backtest, contributions, distribution, frontier, omega
from cotail.plot._series import acf, hill, margin, mean_excess, qq
from cotail.plot._structure import loadings, regimes, vine

__all__ = [
    "acf",
    "backtest",
    "contours",
    "contributions",
    "distribution",
    "exceedance_correlation",
    "frontier",
    "hill",
    "kendall_function",
    "loadings",
    "margin",
    "mean_excess",
    "omega",
    "pairs",
    "qq",
    "regimes",
    "scatter",
    "tail_dependence",
    "vine",
]
