"""The plots of a report's page, each as an image that holds its own data."""

from __future__ import annotations

import base64
import io
import warnings
from collections.abc import Callable, Mapping
from html import escape
from typing import Any

from cotail._support.extras import require

_STYLE = {"svg.fonttype": "none", "svg.hashsalt": "cotail", "font.size": 10, "text.usetex": False}


def picture(
    draw: Callable[[Any], object],
    caption: str,
    size: tuple[float, float] = (5.2, 3.6),
    ticks: Mapping[str, Callable[[float, Any], str]] | None = None,
) -> str:
    """What ``draw`` puts on new axes, with ``ticks`` that word the ``"x"`` or the ``"y"``."""
    matplotlib, image = require("matplotlib", "the page"), io.BytesIO()
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        # The browser draws the text, with whatever font has its letters.
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        figure = require("matplotlib.figure", "the page").Figure(size, layout="constrained")
        ax = figure.subplots()
        draw(ax)
        for name, formatter in (ticks or {}).items():
            ax.locator_params(name, nbins=5)
            getattr(ax, f"{name}axis").set_major_formatter(formatter)
        unsigned = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        figure.savefig(image, format="svg", metadata=unsigned, dpi=150)
    data = base64.b64encode(image.getvalue()).decode()
    tag = f'<img alt="{escape(caption)}" src="data:image/svg+xml;base64,{data}">'
    return f"<figure>{tag}<figcaption>{escape(caption)}</figcaption></figure>"


def along_dates(ax: Any) -> None:
    """Give an axis of dates few labels, so that none overlap."""
    dates = require("matplotlib.dates", "the page")
    if isinstance(ax.xaxis.get_major_locator(), dates.DateLocator):
        locator = dates.AutoDateLocator(minticks=2, maxticks=6)
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))
