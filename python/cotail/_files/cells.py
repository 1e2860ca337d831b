"""What one cell can spell: a gap, a number or a date."""

from __future__ import annotations

import calendar
import re
import unicodedata
from datetime import date, datetime
from functools import lru_cache
from typing import NamedTuple


class Stored(str):
    """A spreadsheet's number. It has a decimal point, whatever the cells of text have."""


class StoredPercent(Stored):
    """One that the spreadsheet shows as percent, and so is known to be a decimal return."""


_GAPS = {"", "na", "n/a", "n.a.", "nan", "null", "none", "#n/a", "#na", "#n/a n/a", "-", "--", "."}
_DASHES = str.maketrans(dict.fromkeys("−‒–—", "-") | {"’": "'"})
_SIGNED = re.compile(
    r"(?P<open>\()? ?(?P<sign>[+-]?) ?(?P<money>[$€£¥])? ?(?P<inner>-?)"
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
    return plain(cell).lower() in _GAPS


class Number(NamedTuple):
    """A cell's value under a decimal point and under a decimal comma, where it has one."""

    by_point: float | None
    by_comma: float | None
    percent: bool


@lru_cache(maxsize=2**17)
def number(cell: str) -> Number | None:
    """The number in a cell, if it spells one, such as ``-1.2e-3``, ``0,39 %`` or ``(1,234.5)``."""
    match = _SIGNED.fullmatch(plain(cell))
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


#: The months in English, German, French, Spanish and Italian.
_MONTHS = [
    "january januar janvier enero gennaio",
    "february februar février febrero febbraio",
    "march märz mrz mars marzo",
    "april avril abril aprile",
    "may mai mayo maggio",
    "june juni juin junio giugno",
    "july juli juillet julio luglio",
    "august août agosto",
    "september septembre septiembre settembre",
    "october oktober octobre octubre ottobre",
    "november novembre noviembre",
    "december dezember décembre diciembre dicembre",
]
_TIME = re.compile(
    r"[ T]+(\d\d?):(\d\d)(?::(\d\d)(?:\.\d+)?)? ?([ap]m)? ?(?:z|utc|[+-]\d\d(?::?\d\d)?)?$", re.I
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")


def month_of(word: str) -> int | None:
    """The month that a name, or three or more of its first letters, stands for."""
    start = word.lower().rstrip(".")
    found = [k for k, names in enumerate(_MONTHS, 1) if f" {start}" in f" {names}"]
    return found[0] if len(start) >= 3 and len(found) == 1 and start.isalpha() else None


def _moment(year: str, month: int, day: int | None, time: tuple[int, ...]) -> datetime | None:
    """A month with no day stands for its last. A year of two digits is not in the future."""
    full = int(year)
    if len(year) == 2:
        full += 2000 if 2000 + full <= date.today().year + 1 else 1900
    if not (1700 <= full <= 2200 and 1 <= month <= 12):
        return None
    last = calendar.monthrange(full, month)[1]
    if not (1 <= (last if day is None else day) <= last and time < (24,) and max(time) < 60):
        return None
    return datetime(full, month, day or last, time[0], time[1], time[2])


class Date(NamedTuple):
    """A cell's date if the day comes before the month, and if it comes after, where it has one."""

    day_first: datetime | None
    month_first: datetime | None


def _without_time(text: str) -> tuple[str, tuple[int, ...]]:
    clock = _TIME.search(text)
    if clock is None:
        return text, (0, 0, 0)
    hour, minute, second = (int(part or 0) for part in clock.groups()[:3])
    hour = hour % 12 + 12 * (clock[4].lower() == "pm") if clock[4] else hour
    return text[: clock.start()], (hour, minute, second)


def _parts(text: str) -> tuple[str, int, int | None] | None:
    """The year, the month and any day of a date that can be read in only one way."""
    if found := re.fullmatch(r"(\d{4})[-/.年] ?(\d\d?)[-/.月] ?(\d\d?)[日.]?", text):
        return found[1], int(found[2]), int(found[3])
    if found := re.fullmatch(r"(\d{4})(?:(\d\d)(\d\d)?|[-/m:年](\d\d?)月?)", text):
        return found[1], int(found[2] or found[4]), int(found[3]) if found[3] else None
    if found := re.fullmatch(r"(\d\d?)[-/.](\d{4})", text):
        return found[2], int(found[1]), None
    if found := re.fullmatch(r"(\d\d?)\. ?(\d\d?)\. ?(\d{4})", text):
        day, month = int(found[1]), int(found[2])
        return (found[3], month, day) if month <= 12 else None
    if found := re.fullmatch(r"(\d{4})[- ]?q([1-4])|q([1-4])[- /]?(\d{4})", text):
        return found[1] or found[4], 3 * int(found[2] or found[3]), None
    words = re.findall(r"\d+|[^\W\d]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text))
    digits, names = [w for w in words if w.isdigit()], [w for w in words if not w.isdigit()]
    named = month_of(names[0]) if len(names) == 1 else None
    digits = digits[::-1] if digits and len(digits[0]) == 4 else digits
    if named is None or len(digits) not in (1, 2) or len(digits[-1]) not in (2, 4):
        return None
    return digits[-1], named, int(digits[0][:3]) if len(digits) == 2 else None


@lru_cache(maxsize=2**15)
def moment(cell: str) -> Date | None:
    """The date in a cell, if it spells one."""
    if len(cell) > 60:
        return None
    text, time = _without_time(_WEEKDAY.sub("", plain(cell).lower()))
    if parts := _parts(text):
        only = _moment(*parts, time)
        return None if only is None else Date(only, only)
    if found := re.fullmatch(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)", text):
        first, second = int(found[1]), int(found[2])
        both = Date(_moment(found[3], second, first, time), _moment(found[3], first, second, time))
        return both if any(both) else None
    return None
