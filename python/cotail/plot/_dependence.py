"""Plots of how variables depend on each other. Data may be returns or ranks."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cotail import stats
from cotail._copulas.base import Copula
from cotail._fitting.results import Fit
from cotail._support.arguments import Seed, choice
from cotail._support.arrays import Array
from cotail._support.errors import InputError
from cotail._support.extras import require
from cotail._support.names import column_names, positions
from cotail.margins import Normal
from cotail.plot._axes import DATA, FAINT, MODEL, axes, finite, legend, literal, of_kind

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SQUARE = (4.8, 4.6)
#: The draws that stand for a pair of a vine that has no formula.
_DRAWS = 200_000


def _pair(pair: Any, names: Any, dim: int) -> tuple[list[int], list[str]]:
    """The columns of ``pair``, by default the first two, and their labels."""
    columns = [0, 1][:dim] if pair is None else positions("pair", pair, names, dim)
    if len(set(columns)) != 2 or len(columns) != 2:
        raise InputError(f"pair: must be two of the {dim} variable(s), got {pair!r}")
    return columns, [literal(names[j]) if names else f"variable {j}" for j in columns]


def _ranks(x: ArrayLike, pair: Any) -> tuple[Array, list[int], list[str]]:
    given = finite("x", x)
    columns, labels = _pair(pair, column_names(given), given.table().shape[1])
    return np.asarray(stats.pseudo_obs(given.table()[:, columns])), columns, labels


def _draws(copula: Copula, columns: list[int], n: int, seed: Seed) -> Array:
    """Independent draws, also of a copula that moves."""
    if max(columns) >= copula.dim:
        raise InputError(f"copula: has only {copula.dim} variables")
    order = [*columns, *(j for j in range(copula.dim) if j not in columns)]
    return copula.subset(order).sample(n, seed)[:, :2]


def _points(ax: Axes, points: ArrayLike) -> None:
    u = np.asarray(points)
    size = float(np.clip(6000 / len(u), 2, 14))
    ax.scatter(
        u[:, 0], u[:, 1], s=size, color=DATA, alpha=0.5, linewidths=0, rasterized=len(u) > 5000
    )


def scatter(
    x: ArrayLike | Copula | Fit[Any],
    pair: Sequence[Any] | None = None,
    *,
    scale: str = "uniform",
    n: int = 2000,
    seed: Seed = 0,
    ax: Axes | None = None,
) -> Axes:
    """A scatter plot of the ranks of two columns, or of draws from a copula.

    Parameters
    ----------
    x : array_like, Copula or Fit
        A table of returns or ranks, or a copula to draw from.
    pair : sequence of two int or str, optional
        The two variables to show, by position or name; by default the first two.
    scale : {"uniform", "normal"}, default "uniform"
        Whether to show the ranks on (0, 1) or as normal scores, which show the tails better.
    n : int, default 2000
        The number of draws from a copula.
    seed : int or numpy.random.Generator, default 0
        The seed of those draws.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import cotail as ct
    >>> ax = ct.plot.scatter(ct.Clayton(2.0), scale="normal")
    """
    normal = choice("scale", scale, ("uniform", "normal")) == "normal"
    if isinstance(x, Copula | Fit):
        copula = of_kind("x", x, Copula)
        columns, labels = _pair(pair, copula._names(), copula.dim)
        u = _draws(copula, columns, n, seed)
    else:
        u, _, labels = _ranks(x, pair)
    ax = axes(ax, labels[0], labels[1], _SQUARE)
    _points(ax, Normal().ppf(u) if normal else u)
    ax.set_aspect("equal")
    return ax


def contours(
    copula: Copula | Fit[Any],
    x: ArrayLike | None = None,
    pair: Sequence[Any] | None = None,
    *,
    ax: Axes | None = None,
) -> Axes:
    """Contours of the density of a pair, under standard normal margins.

    Parameters
    ----------
    copula : Copula or Fit
        The copula.
    x : array_like, optional
        A table of returns or ranks, whose normal scores are drawn under the contours.
    pair : sequence of two int or str, optional
        The two variables to show, by position or name; by default the first two.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import cotail as ct
    >>> u = ct.pseudo_obs(ct.simulated_funds().iloc[:, :2])
    >>> ax = ct.plot.contours(ct.fit_copula(u, "student_t"), u)
    """
    law, normal = of_kind("copula", copula, Copula), Normal()
    if x is None:
        u, (columns, labels) = None, _pair(pair, law._names(), law.dim)
    else:
        u, columns, labels = _ranks(x, pair)
    grid = np.stack(np.meshgrid(*[np.linspace(-3.5, 3.5, 141)] * 2), axis=-1)
    copula_density = np.asarray(law.subset(columns).pdf(normal.cdf(grid.reshape(-1, 2))))
    ax = axes(ax, f"{labels[0]}, normal score", f"{labels[1]}, normal score", _SQUARE)
    if u is not None:
        _points(ax, normal.ppf(u))
    levels = [0.001, 0.005, 0.02, 0.05, 0.1, 0.15, 0.25, 0.5]
    density = copula_density.reshape(grid.shape[:2]) * np.asarray(normal.pdf(grid)).prod(axis=-1)
    ax.contour(grid[..., 0], grid[..., 1], density, levels, colors=MODEL, linewidths=1.2)
    ax.set_aspect("equal")
    return ax


def pairs(x: ArrayLike, *, ax: Any = None) -> NDArray[np.object_]:
    """A scatter matrix: the ranks of every two columns below the diagonal, Kendall's tau above.

    Parameters
    ----------
    x : array_like
        A table of returns or ranks, with at most 20 columns.
    ax : ndarray of matplotlib.axes.Axes, optional
        A square grid of axes, with a row for each column of ``x``. By default a new figure is made.

    Returns
    -------
    ndarray of matplotlib.axes.Axes
        The grid that was drawn on.

    Examples
    --------
    >>> import cotail as ct
    >>> ct.plot.pairs(ct.simulated_funds().iloc[:, :3]).shape
    (3, 3)
    """
    given = finite("x", x)
    u, tau = (np.asarray(of(given.table())) for of in (stats.pseudo_obs, stats.kendall_tau))
    dim, names = len(tau), column_names(given)
    if dim > 20 or (ax is not None and np.shape(ax) != (dim, dim)):
        raise InputError(
            f"pairs takes at most 20 columns, and {dim} x {dim} axes if any; got {dim}"
        )
    if ax is None:
        size, pyplot = (min(1.5 * dim + 1, 14),) * 2, require("matplotlib.pyplot", "a plot")
        ax = pyplot.subplots(dim, dim, figsize=size, squeeze=False, layout="constrained")[1]
    for (i, j), own in np.ndenumerate(ax):
        own.set(xticks=[], yticks=[], xlim=(0, 1), ylim=(0, 1))
        own.spines[:].set_color("#cccccc")
        if i > j:
            own.scatter(u[:, j], u[:, i], s=3, color=DATA, alpha=0.5, linewidths=0, rasterized=True)
        else:
            words = literal(names[i] if names else i).replace(" ", "\n", 2)
            own.text(0.5, 0.5, words if i == j else f"{tau[i, j]:.2f}", ha="center", va="center")
    return np.asarray(ax)


def tail_dependence(
    x: ArrayLike,
    copula: Copula | Fit[Any] | None = None,
    pair: Sequence[Any] | None = None,
    *,
    ax: Axes | None = None,
) -> Axes:
    """The probability that one of a pair is in its tail, given that the other is, by level.

    The lower tail is on the left, and the upper tail on the right.

    Parameters
    ----------
    x : array_like
        A table of returns or ranks, with a column for each variable.
    copula : Copula or Fit, optional
        A copula to draw beside the data. By default there is none.
    pair : sequence of two int or str, optional
        The two variables to show, by position or name; by default the first two.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import cotail as ct
    >>> ax = ct.plot.tail_dependence(ct.Clayton(2.0).sample(1000, seed=1), ct.Gaussian(0.7))
    """
    u, columns, labels = _ranks(x, pair)
    law = None if copula is None else of_kind("copula", copula, Copula)
    ax = axes(ax, "level: both below it on the left, both above it on the right", "chance")
    ax.set(title=" and ".join(labels), xlim=(0, 1), ylim=(0, 1.02))

    def draw(tails: Any, least: float, style: str, **look: Any) -> None:
        levels = np.linspace(min(least, 0.25), 0.5, 25)
        lower, upper = np.array([tails(level) for level in levels]).T
        ax.plot(np.r_[levels, 1 - levels[::-1]], np.r_[lower, upper[::-1]], style, **look)

    def among(rows: Array) -> Any:
        return lambda level: np.array(stats.tail_dependence(rows, level))[:, 0, 1]

    draw(among(u), max(0.01, 5 / len(u)), "o", color=DATA, markersize=3.5, label="data")
    if law is not None:
        try:
            tails = law.subset(columns).tail_dependence
        except InputError:
            tails = among(_draws(law, columns, _DRAWS // 4, 0))
        draw(tails, 0.01, "-", color=MODEL, label="copula")
    ax.plot([0, 0.5, 1], [0, 0.5, 0], ":", color=FAINT, label="independence")
    return legend(ax, loc="lower center")


def kendall_function(
    x: ArrayLike, copula: Copula | Fit[Any] | None = None, *, ax: Axes | None = None
) -> Axes:
    """K(t) - t, for Kendall's function K of all the columns. Stronger dependence lowers it.

    Parameters
    ----------
    x : array_like
        A table of returns or ranks, with a column for each variable.
    copula : Copula or Fit, optional
        A copula to draw beside the data. By default there is none.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import cotail as ct
    >>> ax = ct.plot.kendall_function(ct.Clayton(2.0).sample(500, seed=1), ct.Gumbel(2.0))
    """
    t, table = np.linspace(0, 1, 201)[1:], finite("x", x).table()
    law = None if copula is None else of_kind("copula", copula, Copula)
    if law is not None and law.dim != table.shape[1]:
        raise InputError(f"copula: has {law.dim} variables, and x has {table.shape[1]} columns")
    ax = axes(ax, "t", "K(t) − t")
    ax.plot(t, stats.kendall_function(table, t) - t, color=DATA, label="data")
    if law is not None:
        ax.plot(t, law.kendall_function(t) - t, color=MODEL, label="copula")
    return legend(ax)


def exceedance_correlation(x: ArrayLike, y: ArrayLike, *, ax: Axes | None = None) -> Axes:
    """The correlation when both series are beyond a quantile, beside that of a Gaussian pair.

    The figures are those of :func:`cotail.stats.exceedance_correlation`.

    Parameters
    ----------
    x, y : array_like
        Two series of returns. Those with dates are matched by date.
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
    >>> ax = ct.plot.exceedance_correlation(funds["Simulated Event"], funds["Simulated Equity"])
    """
    found = stats.exceedance_correlation(x, y)
    level = np.asarray(found["level"])
    ax = axes(ax, "level: both below it on the left, both above it on the right", "correlation")
    for k, side in enumerate((level <= 0.5, level > 0.5)):
        own, usual = (np.asarray(found[name])[side] for name in ("correlation", "gaussian"))
        ax.plot(level[side], own, "o-", color=DATA, markersize=4, label=None if k else "data")
        ax.plot(level[side], usual, color=MODEL, label=None if k else "Gaussian")
    return legend(ax)
