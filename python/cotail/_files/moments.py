"""The dates that one cell can spell."""

from __future__ import annotations

import calendar
import re
from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from cotail._files.cells import plain

#: The months in English, German, French, Spanish, Italian, Portuguese and Dutch.
_MONTHS = [
    "january januar janvier enero gennaio janeiro januari",
    "february februar février febrero febbraio fevereiro februari",
    "march märz mrz mars marzo março maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre diciembre dicembre dezembro",
]
_TIME = re.compile(
    r"[ T]+(\d\d?):(\d\d)(?::(\d\d)(?:\.\d+)?)? ?([ap]m)? ?"
    r"(?P<zone>z|utc|(?P<hours>[+-]\d\d)(?::?(?P<minutes>\d\d))?)?$",
    re.IGNORECASE,
)
_ISO = re.compile(r"(?:1[7-9]|2[01])\d\d-\d\d-\d\d", re.ASCII)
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
    """A cell's date under each order of its parts, where it has one."""

    day_first: datetime | None
    month_first: datetime | None
    #: Only for three numbers of two digits, as in 21/03/15.
    year_first: datetime | None = None
    #: Whether the year has two digits.
    short: bool = False
    #: The day of the year, if the cell can also be a day with no year, as 22-Jan can.
    yearless: int | None = None
    #: How far its clock is ahead of UTC, if it says.
    offset: timedelta | None = None


def _without_time(text: str) -> tuple[str, tuple[int, ...], timedelta | None]:
    clock = _TIME.search(text)
    if clock is None:
        return text, (0, 0, 0), None
    hour, minute, second = (int(part or 0) for part in clock.groups()[:3])
    hour = hour % 12 + 12 * (clock[4].lower() == "pm") if clock[4] else hour
    hours = clock["hours"] or "+0"
    offset = timedelta(hours=int(hours), minutes=int(hours[0] + (clock["minutes"] or "0")))
    return text[: clock.start()], (hour, minute, second), offset if clock["zone"] else None


def _parts(text: str) -> tuple[str, int, int | None] | None:
    """The year, the month and any day of a date that can be read in only one way."""
    if found := re.fullmatch(r"(\d{4})[-/.年년] ?(\d\d?)[-/.月월] ?(\d\d?)[日일.]?", text):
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
    words = re.findall(r"\d+|[^\W\d]+", re.sub(r"(?<=\d)(st|nd|rd|th|er)\b|\bde\b", "", text))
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
    if _ISO.fullmatch(cell):
        with suppress(ValueError):
            return Date(usual := datetime.fromisoformat(cell), usual)
    text, time, offset = _without_time(_WEEKDAY.sub("", plain(cell).lower()))
    if parts := _parts(text):
        only, (year, month, day) = _moment(*parts, time), parts
        short = len(year) == 2
        as_day = _moment("2000", month, int(year), time) if short and day is None else None
        yearless = None if as_day is None else as_day.timetuple().tm_yday
        # In 21-Mar-15 the year can stand at either end.
        turned = short and day is not None and text[0].isdigit()
        other = _moment(f"{day:02}", month, int(year), time) if turned else None
        return Date(only, only, other, short, yearless, offset) if only or other else None
    if found := re.fullmatch(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)", text):
        first, second, short = int(found[1]), int(found[2]), len(found[3]) == 2
        turned = short and len(found[1]) == 2
        readings = (
            _moment(found[3], second, first, time),
            _moment(found[3], first, second, time),
            _moment(found[1], second, int(found[3]), time) if turned else None,
        )
        return Date(*readings, short, None, offset) if any(readings) else None
    return None


def serial(cell: str) -> float | None:
    """The days since a spreadsheet's epoch, if the cell is such a number from 1919 to 2119."""
    days = float(cell.replace(",", ".")) if re.fullmatch(r"[0-9]{4,5}([.,][0-9]*)?", cell) else 0
    return days if 7_000 <= days < 80_000 else None
