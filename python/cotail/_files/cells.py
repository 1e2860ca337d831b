"""What one cell can spell: a gap or a number."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple


class Stored(str):
    """A spreadsheet's number. It has a decimal point, whatever the cells of text have."""


class StoredPercent(Stored):
    """One that the spreadsheet shows as percent, and so is known to be a decimal return."""


class Uncalculated(str):
    """A spreadsheet's formula whose value the file does not hold."""


GAPS = {
    *("", "na", "n/a", "n.a.", "nan", "<na>", "null", "none", "nd", "-", "--", ".", ".."),
    *("#n/a", "#na", "#n/a n/a", "#n/a field not applicable", "#n/a invalid security", "#nv"),
}
#: CRSP's letters for a missing return, and those of SAS and Stata.
_CODES = re.compile(r"[ABCPST]|\.[A-Za-z]")
#: A number that needs no thought: it has a decimal point, and cannot be in thousands.
_SIMPLE = re.compile(r"(-?(?:0\.\d+|\d+\.(?:\d\d?|\d{4,})))(%?)", re.ASCII)
_DATED = re.compile(r"\d+[-/]\d")
_DASHES = str.maketrans(dict.fromkeys("−‒–—", "-") | {"’": "'"})
_SIGNED = re.compile(
    r"(?P<open>\()? ?(?P<sign>[+-]?) ?(?P<money>[$€£¥₹₩])? ?(?P<inner>-?)"
    r"(?P<digits>[.,]?\d[\d.,' ]*?)(?P<power>[eE][+-]?\d+)?"
    r" ?(?P<percent>%?)(?P<after>-?)(?(open) ?\)) ?(?P<unit>[%€$£]?)",
    re.ASCII,
)
_DIGITS = {
    mark: re.compile(rf"(\d*|[1-9]\d{{0,2}}(?:[{other}' ]\d{{3}})+)(?:[{mark}](\d*))?", re.ASCII)
    for mark, other in (".,", ",.")
}


def plain(cell: str) -> str:
    """The cell with typographic signs, spaces and digits as ASCII ones."""
    return cell if cell.isascii() else unicodedata.normalize("NFKC", cell).translate(_DASHES)


def is_gap(cell: str) -> bool:
    """Whether the cell stands for a missing value."""
    return plain(cell).lower() in GAPS


def is_absent(cell: str) -> bool:
    """Whether it does so among numbers, where a letter can be a code and not a name."""
    return is_gap(cell) or _CODES.fullmatch(cell) is not None


class Number(NamedTuple):
    """A cell's value under a decimal point and under a decimal comma, where it has one."""

    by_point: float | None
    by_comma: float | None
    percent: bool


@lru_cache(maxsize=2**17)
def number(cell: str) -> Number | None:
    """The number in a cell, if it spells one, such as ``-1.2e-3``, ``0,39 %`` or ``(1,234.5)``."""
    if simple := _SIMPLE.fullmatch(cell):
        return Number(float(simple[1]), None, bool(simple[2]))
    match = None if _DATED.match(cell) else _SIGNED.fullmatch(plain(cell))
    if match is None:
        return None
    minuses = (match["sign"] == "-") + sum(bool(match[part]) for part in ("open", "inner", "after"))

    def under(mark: str) -> float | None:
        parts = _DIGITS[mark].fullmatch(match["digits"])
        if parts is None or minuses > 1:
            return None
        whole = re.sub(r"\D", "", parts[1])
        return float(f"{'-' * minuses}0{whole}.{parts[2] or 0}{match['power'] or ''}")

    found = Number(under("."), under(","), "%" in (match["percent"], match["unit"]))
    return None if found.by_point is None and found.by_comma is None else found


def is_value(cell: str) -> bool:
    """Whether the cell is a number, or a formula that was meant to give one."""
    return bool(_SIMPLE.fullmatch(cell) or number(cell)) or isinstance(cell, Uncalculated)
