"""Results as HTML, for notebooks and for the report. All text is escaped here."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from html import escape
from itertools import groupby

_NUMERIC = re.compile(r"[-+−]?([A-Z]{3} |[$€£¥₹₩])?[\d.,]+(e[-+]?\d+)?%?( ± .*)?|-|inf(inite)?|")


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A table of text, with its columns of numbers set to the right."""
    listed = list(rows)
    numeric = [all(_NUMERIC.fullmatch(row[k]) for row in listed) for k in range(len(header))]
    sides = [f' style="text-align:{"right" if right else "left"}"' for right in numeric]

    def line(tag: str, cells: Sequence[str]) -> str:
        both = zip(sides, cells, strict=True)
        return f"<tr>{''.join(f'<{tag}{side}>{escape(cell)}</{tag}>' for side, cell in both)}</tr>"

    body = "".join(line("td", row) for row in listed)
    return f"<table><thead>{line('th', header)}</thead><tbody>{body}</tbody></table>"


def _columns(lines: list[str]) -> list[list[str]]:
    """The cells of lines that are aligned in columns, with two spaces or more between them."""
    width = max(map(len, lines))
    inked = "".join(
        "x" if any(line[k : k + 1].strip() for line in lines) else " " for k in range(width)
    )
    spans = [found.span() for found in re.finditer(r"x+( x+)*", inked)]
    return [[line[start:end].strip() for start, end in spans] for line in lines]


def _kind(line: str) -> str:
    if line.startswith("  ") and "  " in line.strip():
        return "table"
    return "values" if re.fullmatch(r"  [\w.]+ = .*", line) else "text"


def of_summary(summary: str) -> str:
    """A summary's text, with its aligned columns as tables."""
    parts = []
    for kind, group in groupby(summary.splitlines(), _kind):
        lines = list(group)
        if kind == "table":
            header, *rows = _columns(lines)
            parts.append(table(header, rows))
        elif kind == "values":
            parts.append(
                table(["parameter", "estimate"], (x.strip().split(" = ", 1) for x in lines))
            )
        else:
            parts.extend(f"<p>{escape(line.strip())}</p>" for line in lines if line.strip())
    return f"<div>{''.join(parts)}</div>"


class Shown:
    """A result that a notebook shows as HTML."""

    __slots__ = ()

    def _repr_html_(self) -> str:
        return of_summary(self.summary() if hasattr(self, "summary") else repr(self))
