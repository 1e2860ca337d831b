"""Plots of one series."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from cotail import risk, stats
from cotail._fitting.results import Fit
from cotail._support.arrays import Array, Labelled
from cotail._support.names import column_names
from cotail.margins import Margin
from cotail.plot._axes import DATA, FAINT, MODEL, axes, finite, legend, literal, of_kind

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _series(x: ArrayLike) -> tuple[Array, str]:
    given = finite("x", x)
    names = column_names(given)
    return given.series(), literal(names[0]) if names else "value"


def margin(
    x: ArrayLike, margin: Margin | Fit[Any], *, log: bool = False, ax: Axes | None = None
) -> Axes:
    """A histogram of ``x`` under a margin's density; ``log`` shows the tails."""
    (values, name), law = _series(x), of_kind("margin", margin, Margin)
    if law.family in ("bernoulli", "poisson", "negative_binomial"):
        ax, (seen, counts) = axes(ax, name, "probability"), np.unique(values, return_counts=True)
        ax.bar(seen, counts / len(values), log=log, color=DATA, alpha=0.45, label="data")
        whole = np.unique(np.linspace(0, seen[-1], 400).round())
        ax.plot(whole, law.pdf(whole), "o", color=MODEL, markersize=4, label=law.family)
        return legend(ax)
    ax = axes(ax, name, "density")
    bins = int(np.clip(2 * np.sqrt(len(values)), 10, 120))
    ax.hist(values, bins, density=True, log=log, color=DATA, alpha=0.45, label="data")
    grid = np.linspace(*ax.get_xlim(), 400)
    ax.plot(grid, law.pdf(grid), color=MODEL, label=law.family)
    if log:
        ax.set_ylim(bottom=0.1 * bins / (len(values) * np.ptp(grid)))
    return legend(ax)


def qq(x: ArrayLike, margin: Margin | Fit[Any], *, ax: Axes | None = None) -> Axes:
    """The sorted values of ``x`` against a margin's quantiles."""
    (values, name), law = _series(x), of_kind("margin", margin, Margin)
    expected = law.ppf((np.arange(len(values)) + 0.5) / len(values))
    ax = axes(ax, f"quantile of the {law.family} margin", name, (4.8, 4.6))
    ax.plot(expected[[0, -1]], expected[[0, -1]], color=MODEL)
    ax.plot(expected, np.sort(values), "o", color=DATA, markersize=3, rasterized=len(values) > 5000)
    return ax


def _banded(ax: Axes, found: Any, x: str, y: str) -> Axes:
    at, values, errors = (np.asarray(found[name], float) for name in (x, y, "stderr"))
    low, high = values - 1.96 * errors, values + 1.96 * errors
    ax.fill_between(at, low, high, color=DATA, alpha=0.2, linewidth=0, label="95% interval")
    ax.plot(at, values, color=DATA)
    ax.locator_params("x", nbins=5)
    return legend(ax)


def mean_excess(losses: ArrayLike, *, ax: Axes | None = None) -> Axes:
    """The mean excess over each threshold. Where a generalised Pareto law holds, it is a line."""
    found = risk.mean_excess(losses)
    return _banded(axes(ax, "threshold", "mean excess"), found, "threshold", "mean_excess")


def hill(losses: ArrayLike, *, ax: Axes | None = None) -> Axes:
    """Hill's estimate of xi from the largest losses, up to a fifth of them all."""
    found, most = risk.hill(losses), max(10, len(Labelled("losses", losses).values) // 5)
    kept = {name: np.asarray(found[name])[:most] for name in ("k", "xi", "stderr")}
    return _banded(axes(ax, "number of largest losses", "ξ"), kept, "k", "xi")


def acf(
    x: ArrayLike,
    lags: int = 20,
    power: float | None = None,
    *,
    partial: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """The autocorrelations of ``x`` or of ``abs(x) ** power``, in the 95% band of independence."""
    values, name = _series(x)
    found = np.ravel((stats.pacf if partial else stats.acf)(x, lags, power))[1:]
    subject = name if power is None else f"|{name}|^{power:g}"
    ax = axes(ax, "lag", f"{'partial ' * partial}autocorrelation of {subject}")
    band = 1.96 / np.sqrt(len(values))
    ax.axhspan(-band, band, color=FAINT, alpha=0.2, linewidth=0)
    ax.bar(np.arange(len(found)) + 1, found, 0.5, color=DATA)
    ax.axhline(0, color=FAINT, linewidth=0.8)
    ax.locator_params("x", integer=True)
    return ax
