"""Plots of the trees of a vine, of the loadings of factors, and of the chances of regimes."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from cotail import _core
from cotail._copulas.embedded import inside
from cotail._copulas.factor import FactorCopula
from cotail._copulas.regimes import RegimeSwitching
from cotail._copulas.vine import Vine
from cotail._fitting.results import Fit
from cotail._models.model import Model
from cotail._support.arguments import whole
from cotail._support.arrays import Labelled
from cotail._support.base import wrap
from cotail._support.errors import InputError
from cotail.plot._axes import DATA, FAINT, LOSS, MODEL, axes, legend, literal, of_kind, times

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _layout(links: list[tuple[int, int]]) -> dict[int, tuple[float, float]]:
    """A place for each node of a tree: its centre on the left, and a row for each leaf."""
    near: dict[int, list[int]] = {}
    for a, b in links:
        near.setdefault(a, []).append(b)
        near.setdefault(b, []).append(a)

    def depths(root: int) -> dict[int, int]:
        found, queue = {root: 0}, [root]
        for node in queue:
            fresh = [other for other in near[node] if other not in found]
            found.update(dict.fromkeys(fresh, found[node] + 1))
            queue.extend(fresh)
        return found

    root = min(near, key=lambda node: (max(depths(node).values()), -len(near[node])))
    depth, order, stack = depths(root), [], [root]
    below = {node: [other for other in near[node] if depth[other] > depth[node]] for node in near}
    while stack:
        order.append(stack.pop())
        stack.extend(below[order[-1]])
    rows = {leaf: float(k) for k, leaf in enumerate(node for node in order if not below[node])}
    for node in (node for node in reversed(order) if below[node]):
        rows[node] = float(np.mean([rows[other] for other in below[node]]))
    return {node: (depth[node], rows[node]) for node in near}


def vine(vine: Vine | Fit[Any], tree: int = 1, *, ax: Axes | None = None) -> Axes:
    """One tree of a vine, with each pair's family and Kendall's tau.

    Parameters
    ----------
    vine : Vine or Fit
        The vine.
    tree : int, default 1
        Which tree to draw, counted from 1.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import cotail as ct
    >>> ax = ct.plot.vine(ct.fit_vine(ct.pseudo_obs(ct.simulated_funds()), truncate=1))
    """
    law = of_kind("vine", vine, Vine)
    edges = [
        edge
        for edge in _core.vine_edges(law._core)
        if len(edge["given"]) + 1 == whole("tree", tree)
    ]
    if not edges:
        raise InputError(f"tree: this vine has no tree {tree}")
    nodes: dict[frozenset[int], int] = {}
    ends = [
        [
            nodes.setdefault(frozenset([j, *edge["given"]]), len(nodes))
            for j in (edge["first"], edge["second"])
        ]
        for edge in edges
    ]
    places, names = _layout([(a, b) for a, b in ends]), law.names or list(map(str, range(law.dim)))
    width, height = np.max(list(places.values()), axis=0) + 1
    ax = axes(ax, size=(min(2.6 * width, 24), min(0.65 * height + 0.8, 24)))
    box = {"boxstyle": "round", "facecolor": "white", "edgecolor": "none", "pad": 0.1}
    for (a, b), edge in zip(ends, edges, strict=True):
        family, tau = edge["family"], wrap(edge["copula"]).kendall_tau()
        x, y = np.transpose([places[a], places[b]])
        ax.plot(x, y, color=DATA if tau >= 0 else LOSS, linewidth=0.5 + 5 * abs(tau), alpha=0.6)
        ax.text(
            x.mean(), y.mean(), f"{family}\n{tau:.2f}", ha="center", va="center", size=7, bbox=box
        )
    for variables, node in nodes.items():
        label = ",\n".join(literal(names[j], 24) for j in sorted(variables))
        label = label.replace(" ", "\n", 1) if len(variables) == 1 and len(label) > 12 else label
        look = box | {"edgecolor": FAINT, "pad": 0.3}
        ax.text(*places[node], label, ha="center", va="center", size=8, bbox=look)
    ax.set(xlim=(-0.4, width - 0.6), ylim=(-0.6, height - 0.4), title=f"Tree {tree}")
    ax.set_axis_off()
    return ax


def loadings(copula: FactorCopula | Fit[Any] | Model, *, ax: Axes | None = None) -> Axes:
    """A heat map of a factor copula's loadings, with a row for each variable.

    Variables are grouped by the factor after the first that they load on most, so that sectors show
    as blocks. Of many variables, only some are named.

    Parameters
    ----------
    copula : FactorCopula, Fit or Model
        A factor copula, or a model that has one.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import cotail as ct
    >>> ax = ct.plot.loadings(ct.FactorCopula([[0.6, 0.4, 0.0], [0.5, 0.0, 0.4]] * 10))
    """
    law = of_kind(
        "copula", inside(copula.copula) if isinstance(copula, Model) else copula, FactorCopula
    )
    values, names = law.params["loadings"], law.names or list(map(str, range(law.dim)))
    count = values.shape[1]
    group = np.abs(values[:, 1:]).argmax(axis=1) + 1 if count > 1 else np.zeros(law.dim, int)
    own = values[np.arange(law.dim), group]
    order = np.lexsort((-own, group))
    size = (min(4.5 + 0.2 * count, 11), min(1.6 + 0.2 * law.dim, 8))
    ax, most = axes(ax, x="factor", size=size), np.abs(values).max() or 1.0
    extent = (0.5, count + 0.5, law.dim - 0.5, -0.5)
    style: Any = {"cmap": "RdBu", "vmin": -most, "vmax": most, "aspect": "auto", "extent": extent}
    # Rows that share a pixel are averaged, and columns keep their edges.
    image = ax.imshow(values[order].repeat(24, axis=1), interpolation_stage="data", **style)
    named = np.arange(0, law.dim, -(-law.dim // 36))
    ax.set_yticks(named, [literal(names[j], 24) for j in order[named]], size=8)
    ax.set_xticks(range(1, count + 1, 1 + count // 21))
    ax.figure.colorbar(image, ax=ax, label="loading", aspect=30)
    return ax


def regimes(
    regimes: RegimeSwitching | Fit[Any],
    u: ArrayLike,
    *,
    smoothed: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """The probability of each regime over time, as stacked areas.

    Parameters
    ----------
    regimes : RegimeSwitching or Fit
        The regime-switching copula.
    u : array_like
        Values inside (0, 1), with a row for each period, oldest first, and a column for each
        variable.
    smoothed : bool, default True
        True conditions on the whole series, and False only on the periods up to each one.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import cotail as ct
    >>> copulas = [ct.Clayton(4.0), ct.Gaussian(0.1)]
    >>> regimes = ct.RegimeSwitching(copulas, [[0.95, 0.05], [0.02, 0.98]])
    >>> ax = ct.plot.regimes(regimes, regimes.sample(500, seed=1))
    """
    law = of_kind("regimes", regimes, RegimeSwitching)
    chances = np.asarray(law.smoothed(u) if smoothed else law.filtered(u))
    ax = axes(ax, y="chance", size=(8, 3))
    labels = [f"regime {k}: {copula.family}" for k, copula in enumerate(law.copulas)]
    colours = [*[LOSS, MODEL, DATA, FAINT, "#009e73"][: len(labels) - 1], "#dddddd"]
    ax.stackplot(
        times(Labelled("u", u).index, len(chances)), chances.T, labels=labels, colors=colours
    )
    ax.margins(0)
    return legend(ax, loc="lower left", bbox_to_anchor=(0, 1), ncols=min(len(labels), 4))
