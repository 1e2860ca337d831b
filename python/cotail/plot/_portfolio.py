"""Plots of a portfolio."""

from __future__ import annotations

from typing import TYPE_CHECKING, cast

import numpy as np
from numpy.typing import ArrayLike

from cotail import risk
from cotail._models.backtest import Backtest
from cotail._models.coverage import Coverage
from cotail._risk.optimize import Frontier
from cotail._risk.results import Sources
from cotail._support.arguments import choice, whole
from cotail._support.errors import InputError
from cotail._support.names import column_names
from cotail.plot._axes import (
    DATA,
    FAINT,
    LOSS,
    MODEL,
    axes,
    finite,
    legend,
    literal,
    name_points,
    of_kind,
    times,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def distribution(
    x: ArrayLike,
    level: float = 0.99,
    *,
    history: ArrayLike | None = None,
    losses: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """A histogram of a portfolio's returns, with their VaR and ES marked.

    Parameters
    ----------
    x : array_like
        One series of returns, such as ``model.simulate(n) @ weights``.
    level : float, default 0.99
        The confidence level: 0.99 is the worst 1% of outcomes.
    history : array_like, optional
        The portfolio's real returns, to be marked along the axis.
    losses : bool, default False
        Whether ``x`` and ``history`` are amounts lost. The tail is then on the right.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import cotail as ct
    >>> model = ct.Model(ct.Clayton(2.0), [ct.margins.StudentT(4, 0, 0.02)] * 2)
    >>> ax = ct.plot.distribution(model.simulate(20_000, seed=1) @ [0.5, 0.5])
    """
    values = finite("x", x).series()
    seen = np.empty(0) if history is None else finite("history", history).series()
    var, es = (
        cast(float, measure(values, level, losses=losses)) for measure in (risk.var, risk.es)
    )
    # Up to the drawing, the bad side is the lower one.
    side = -1 if losses else 1
    values, seen = side * values, side * seen
    low, high = np.quantile(values, [min(1e-3, 0.2 * (1 - level)), 1 - 1e-3])
    low, high = np.min([low, -1.1 * es, *seen]), np.max([high, *seen])
    counts, edges = np.histogram(values, int(np.clip(np.sqrt(len(values)), 10, 120)), (low, high))
    ax, density = (
        axes(ax, "loss" if losses else "return", "density"),
        counts / (len(values) * np.diff(edges)),
    )
    ax.stairs(density[::side], side * edges[::side], fill=True, color=MODEL, alpha=0.55)
    ax.stairs((density * (edges[1:] <= -var))[::side], side * edges[::side], fill=True, color=LOSS)
    for name, loss, style in (("VaR", var, "--"), ("ES", es, "-")):
        label = (
            f"{name} at {100 * level:g}%: {loss:,.0f}"
            if loss >= 1e3
            else f"{name} at {100 * level:g}%: {loss:.3g}"
        )
        ax.axvline(-side * loss, color=LOSS, linestyle=style, linewidth=1.2, label=label)
    if len(seen):
        ax.plot(
            side * seen, np.full(len(seen), -0.03 * density.max()), "|", color=DATA, label="history"
        )
    return legend(ax, loc="upper right")


def contributions(
    risk: Sources, measure: str = "es", *, most: int = 20, ax: Axes | None = None
) -> Axes:
    """A bar chart of each asset's contribution to ES or to VaR.

    Parameters
    ----------
    risk : Risk or Attribution
        A result of :meth:`cotail.Model.risk`, :func:`cotail.risk.contributions` or
        :func:`cotail.risk.gaussian`.
    measure : {"es", "var"}, default "es"
        The risk measure that is split.
    most : int, default 20
        The most assets to show. The smaller contributions share one bar, which shows their mean.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import cotail as ct
    >>> ax = ct.plot.contributions(ct.risk.contributions(ct.simulated_funds(), level=0.95))
    """
    if not isinstance(risk, Sources):
        raise InputError(f"risk: must be a Risk or an Attribution, got {type(risk).__name__}")
    found = getattr(risk, f"{choice('measure', measure, ('es', 'var'))}_contributions")
    parts, names = finite("risk", np.r_[found, 0]).series()[:-1], getattr(found, "index", None)
    largest = sorted(np.flatnonzero(parts), key=lambda j: -abs(parts[j]))
    shown, rest = sorted(largest[:most], key=lambda j: -parts[j]), largest[whole("most", most) :]
    labels = [f"asset {j}" if names is None else literal(names[j]) for j in shown]
    labels += [f"mean of {len(rest)} more"] * bool(rest)
    sizes = np.r_[parts[shown], [parts[rest].mean()] if rest else []]
    title = f"contribution to {'ES' if measure == 'es' else 'VaR'}"
    ax = axes(ax, title, size=(6.4, 1.2 + 0.28 * len(labels)))
    ax.barh(range(len(labels)), sizes, color=[LOSS if size > 0 else DATA for size in sizes])
    ax.set_yticks(range(len(labels)), labels)
    ax.set_ylim(len(labels) - 0.4, -0.6)
    ax.axvline(0, color=FAINT, linewidth=0.8)
    ax.locator_params("x", nbins=4)
    return ax


def omega(x: ArrayLike, *, ax: Axes | None = None) -> Axes:
    """The Omega ratio against its threshold. Each curve passes 1 at its column's mean.

    Parameters
    ----------
    x : array_like
        One series of returns, or a table with a row for each period and a column for each asset.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import cotail as ct
    >>> ax = ct.plot.omega(ct.simulated_funds().iloc[:, :2])
    """
    given = finite("x", x)
    curves, names = [risk.omega_curve(column) for column in given.table().T], column_names(given)
    ax = axes(ax, "threshold", "Omega")
    lines = [ax.semilogy(curve["threshold"], curve["omega"])[0] for curve in curves]
    ax.axhline(1, color=FAINT, linewidth=0.8)
    # A space keeps a name that starts with an underscore in the legend.
    return legend(ax, handles=lines, labels=[f" {literal(n)}" for n in names]) if names else ax


def frontier(
    frontier: Frontier, scenarios: ArrayLike | None = None, *, ax: Axes | None = None
) -> Axes:
    """The mean return against ES along an efficient frontier.

    Parameters
    ----------
    frontier : Frontier
        A result of :func:`cotail.frontier`.
    scenarios : array_like, optional
        A table of returns, each of whose assets is marked beside the frontier.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import cotail as ct
    >>> funds = ct.simulated_funds()
    >>> ax = ct.plot.frontier(ct.frontier(funds, points=8), funds)
    """
    curve = of_kind("frontier", frontier, Frontier).portfolios
    level = curve[0].level
    ax = axes(ax, f"ES at {100 * level:g}%", "mean return")
    ax.plot([p.es for p in curve], [p.mean for p in curve], "o-", color=MODEL, markersize=4)
    if scenarios is not None:
        given = finite("scenarios", scenarios)
        es, means = risk.es(given.table(), level), given.table().mean(axis=0)
        ax.plot(es, means, "o", color=DATA, markersize=4)
        ax.margins(x=0.15)
        name_points(ax, column_names(given) or [], es, means)
    return ax


def backtest(backtest: Coverage, *, ax: Axes | None = None) -> Axes:
    """The realised returns against the forecasts of VaR, with each breach marked.

    Parameters
    ----------
    backtest : Backtest or Coverage
        A result of :func:`cotail.backtest` or :func:`cotail.risk.coverage`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import cotail as ct
    >>> funds = ct.simulated_funds().iloc[:, :2]
    >>> found = ct.backtest(funds, level=0.9, window=240, n=2000, seed=1, copula="gaussian")
    >>> ax = ct.plot.backtest(found)
    """
    found = of_kind("backtest", backtest, Coverage)
    returns, hits = np.asarray(found.returns), np.asarray(found.breaches)
    at, ax = (
        times(getattr(found.returns, "index", None), len(returns)),
        axes(ax, y="return", size=(9, 4)),
    )
    ax.plot(at, returns, ".", color=DATA, markersize=2.5, alpha=0.5)
    if isinstance(found, Backtest):
        ax.plot(
            at, -np.asarray(found.historical.var), color=FAINT, linewidth=1, label="historical VaR"
        )
    ax.plot(
        at, -np.asarray(found.var), color=MODEL, linewidth=1, label=f"VaR at {100 * found.level:g}%"
    )
    label = f"{hits.sum()} breach{'' if hits.sum() == 1 else 'es'}, {found.breach_rate:.2%}"
    ax.plot(at[hits], returns[hits], "o", color=LOSS, markersize=3.5, label=label)
    return legend(ax, loc="lower left", bbox_to_anchor=(0, 1), ncols=3)
