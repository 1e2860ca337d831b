"""What the plots share: axes, colours, labels and the checks of their arguments."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import product
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numpy as np

from cotail._fitting.results import Fit
from cotail._support.arrays import Labelled, shown
from cotail._support.date_labels import dates_of
from cotail._support.errors import InputError
from cotail._support.extras import require

if TYPE_CHECKING:
    from matplotlib.axes import Axes

T = TypeVar("T")

#: For data, for a model, for what marks a loss, and for references.
DATA, MODEL, LOSS, FAINT = "#0072b2", "#e69f00", "#b2182b", "#8c8c8c"


def literal(name: object, most: int = 40) -> str:
    """A name as matplotlib must be given it to show it as it is, cut to ``most`` characters."""
    text = " ".join(str(name).split())
    return (text if len(text) <= most else text[: most - 1] + "…").replace("$", r"\$")


def axes(ax: Axes | None, x: str = "", y: str = "", size: tuple[float, float] = (6.4, 4.2)) -> Axes:
    """``ax`` or new axes, with these labels."""
    if ax is None:
        ax = require("matplotlib.pyplot", "a plot").subplots(figsize=size, layout="constrained")[1]
    if not hasattr(ax, "set_xlabel"):
        raise InputError(f"ax: must be matplotlib's axes, got {type(ax).__name__}")
    ax = cast("Axes", ax)
    ax.set(xlabel=x, ylabel=y)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def legend(ax: Axes, **options: Any) -> Axes:
    """Add a legend, and give the axes back."""
    ax.legend(frameon=False, fontsize="small", **options)
    return ax


def name_points(ax: Axes, names: Iterable[object], x: Any, y: Any) -> None:
    """Write each name at a corner of its point, unless other names fill all four."""
    taken: list[Any] = []
    ax.autoscale_view()
    for name, *place in zip(names, x, y, strict=False):
        for right, up in product((1, -1), repeat=2):
            side = {"ha": "left" if right > 0 else "right", "va": "bottom" if up > 0 else "top"}
            style: Any = {"textcoords": "offset points", "size": 8, **side}
            text = ax.annotate(literal(name), (place[0], place[1]), (3 * right, up), **style)
            if not (box := text.get_window_extent()).count_overlaps(taken):
                taken.append(box)
                break
            text.remove()


def of_kind(argument: str, value: object, kind: type[T]) -> T:
    """``value``, or what it fitted, which must be of this ``kind``."""
    found = value.model if isinstance(value, Fit) else value
    if not isinstance(found, kind):
        raise InputError(f"{argument}: must be a {kind.__name__}, got {type(found).__name__}")
    return found


def finite(argument: str, x: Any) -> Labelled:
    """An array argument that has rows, and no gaps."""
    given = Labelled(argument, x)
    wrong = np.argwhere(~np.isfinite(given.filled()))
    if len(wrong) or len(given.values) < 2:
        row = len(wrong) and (
            wrong[0, 0] if given.index is None else shown(given.index[wrong[0, 0]])
        )
        problem = (
            f", row {row}: the value is not finite; drop it" if len(wrong) else ": too few rows"
        )
        raise InputError(argument + problem)
    return given


def times(index: Any, rows: int) -> Any:
    """The positions of a series' periods along an axis."""
    if hasattr(index, "to_timestamp"):
        return index.to_timestamp()
    dates = dates_of(index)
    if dates and dates.settled and index.dtype.kind != "M":
        return dates.local
    return index if index is not None and index.dtype.kind in "Miuf" else np.arange(rows)
