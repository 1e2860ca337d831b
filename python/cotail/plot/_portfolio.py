"""Plots of a portfolio."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from cotail import risk
from cotail._models.backtest import Backtest, Coverage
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
    """A portfolio's returns, such as ``model.simulate(n) @ weights``, with their VaR and ES.

    Any ``history`` of its real returns is marked along the axis. With ``losses=True`` both are
    amounts lost, and the tail is on the right.
    """
    values = finite("x", x).series()
    seen = np.empty(0) if history is None else finite("history", history).series()
    var, es = (measure(values, level, losses=losses) for measure in (risk.var, risk.es))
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
    """Each asset's part in the ``"es"`` or the ``"var"``; those past ``most`` share a bar."""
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
    """Omega at each threshold, for each column. Each curve passes 1 at its mean."""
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
    """The mean return against ES along a frontier, beside each asset of any ``scenarios``."""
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
    """The returns against the forecasts of VaR, with each breach marked."""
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
    label = f"{hits.sum()} breaches, {found.breach_rate:.2%}"
    ax.plot(at[hits], returns[hits], "o", color=LOSS, markersize=3.5, label=label)
    return legend(ax, loc="lower left", bbox_to_anchor=(0, 1), ncols=3)
