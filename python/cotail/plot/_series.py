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
    """A histogram of a sample, under the density of a margin.

    Parameters
    ----------
    x : array_like
        The sample: one series of values.
    margin : Margin or Fit
        The distribution to compare with.
    log : bool, default False
        Whether the density is on a logarithmic scale, which shows the tails.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import cotail as ct
    >>> x = ct.simulated_funds()["Simulated Event"]
    >>> ax = ct.plot.margin(x, ct.fit_margin(x, "student_t"), log=True)
    """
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
    """A quantile-quantile plot: the sorted sample against the quantiles of a margin.

    Parameters
    ----------
    x : array_like
        The sample: one series of values.
    margin : Margin or Fit
        The distribution to compare with.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import cotail as ct
    >>> x = ct.simulated_funds()["Simulated Event"]
    >>> ax = ct.plot.qq(x, ct.fit_margin(x, "normal"))
    """
    (values, name), law = _series(x), of_kind("margin", margin, Margin)
    expected = np.asarray(law.ppf((np.arange(len(values)) + 0.5) / len(values)))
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
    """The mean excess plot, with a 95% band. A generalised Pareto tail gives a straight line.

    Parameters
    ----------
    losses : array_like
        One series of losses. A loss is positive, so pass minus the returns.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import cotail as ct
    >>> ax = ct.plot.mean_excess(ct.margins.GPD(0.3).sample(2000, seed=1))
    """
    found = risk.mean_excess(losses)
    return _banded(axes(ax, "threshold", "mean excess"), found, "threshold", "mean_excess")


def hill(losses: ArrayLike, *, ax: Axes | None = None) -> Axes:
    """The Hill plot: the estimate of xi from the k largest losses, for k up to a fifth of all.

    Parameters
    ----------
    losses : array_like
        One series of losses. A loss is positive, so pass minus the returns.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import cotail as ct
    >>> ax = ct.plot.hill(-ct.margins.StudentT(3).sample(2000, seed=1))
    """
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
    """A correlogram: the autocorrelations by lag, with the 95% band of independent values.

    Parameters
    ----------
    x : array_like
        One series, oldest first.
    lags : int, default 20
        The highest lag.
    power : float, optional
        Takes ``abs(x) ** power`` in place of ``x``; 2 shows volatility clustering. By default ``x``
        itself is used.
    partial : bool, default False
        Whether to show the partial autocorrelations.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import cotail as ct
    >>> x = ct.Garch(1e-6, 0.1, 0.85).simulate(1, seed=1, horizon=2000)[0]
    >>> ax = ct.plot.acf(x, power=2)
    """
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
