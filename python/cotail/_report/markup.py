"""The pieces that a page is made of. All text is escaped here."""

from __future__ import annotations

from collections.abc import Iterable
from html import escape

from cotail._support import html as _html

#: A table shows this many rows, and folds the rest away.
ROWS = 20


def p(text: str, kind: str = "") -> str:
    """A paragraph."""
    return f'<p class="{kind}">{escape(text)}</p>'


def table(header: list[str], rows: list[list[str]], most: int = ROWS) -> str:
    """A table, whose rows past ``most`` are folded away."""
    rest = folded(f"{len(rows) - most} more", _html.table(header, rows[most:])) * (len(rows) > most)
    return f'<div class="scroll">{_html.table(header, rows[:most])}{rest}</div>'


def folded(title: str, body: str) -> str:
    """What opens on a click."""
    return f'<details><summary>{title}</summary><div class="scroll">{body}</div></details>'


def row(*parts: str) -> str:
    """Parts that stand side by side, where there is room."""
    return f'<div class="row">{"".join(parts)}</div>'


def notes(texts: Iterable[str]) -> str:
    """A list of warnings."""
    return f'<ul class="warnings">{"".join(f"<li>{escape(text)}</li>" for text in texts)}</ul>'
