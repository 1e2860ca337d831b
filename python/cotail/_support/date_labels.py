"""The dates that row labels hold, whether as dates, periods, text or whole numbers."""

from __future__ import annotations

import calendar
import re
from datetime import date, datetime, timedelta, timezone
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Moments: TypeAlias = NDArray[np.datetime64]

_UNIT = "datetime64[us]"
_YEARS = range(1700, 2201)
_MONTHS = "january february march april may june july august september october november december"
_CLOCK = re.compile(
    r"[ t]+(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))? ?(?P<half>[ap]m)? ?"
    r"(?:(?P<utc>z|utc|gmt)|(?P<sign>[+-])(?P<hours>\d\d):?(?P<minutes>\d\d)?)?$"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_CJK_MARKS = str.maketrans("年月년월", "----", "日일")
_MONTH = r"(?P<m>\d\d?|[a-z]{3,9}\.?)"
_DAY = r"(?P<d>\d\d?)(?:st|nd|rd|th)?"
_YEAR = r"(?P<y>\d{4}|\d\d)"
#: What stands between two parts of a date: a mark, or nothing beside a month's name.
_MARK = r"(?:[-/.,] ?| |(?<=[a-z])(?=\d)|(?<=\d)(?=[a-z]))"
#: The ways to write a date. All the labels of a table are read in one way.
_STYLES = [
    re.compile(style, re.ASCII)
    for style in (
        rf"{_YEAR}{_MARK}{_MONTH}{_MARK}{_DAY}",
        rf"{_DAY}{_MARK}{_MONTH}{_MARK}{_YEAR}",
        rf"{_MONTH}{_MARK}{_DAY}{_MARK}{_YEAR}",
        r"(?P<y>\d{4})(?P<m>\d\d)(?P<d>\d\d)?",
        rf"(?P<y>\d{{4}})(?:{_MARK}|m|:){_MONTH}",
        rf"{_MONTH}{_MARK}(?P<y>\d{{4}})",
        r"(?P<y>\d{4})[- ]?q(?P<q>[1-4])",
        r"q(?P<q>[1-4])[-/ ]?(?P<y>\d{4})",
    )
]
#: "Jan-22" may as well be a day of January, so these styles count only if they give steady months.
_SHORT_STYLES = [
    re.compile(style, re.ASCII)
    for style in (r"(?P<m>[a-z]{3})[- ](?P<y>\d\d)", r"(?P<y>\d\d)[- ](?P<m>[a-z]{3})")
]


class Dates(NamedTuple):
    """The date of each row, or NaT. A month, a quarter or a year stands for its last day."""

    #: As a clock in the labels' own zone shows them.
    local: Moments
    #: The same moments in UTC, if the labels have a zone.
    utc: Moments | None = None
    #: Other readings of text such as 01/02/2020, where the labels do not settle which is meant.
    rivals: tuple[Moments, ...] = ()
    #: Whether the labels are text, which does not sort by date.
    text: bool = False

    @property
    def moments(self) -> Moments:
        """The dates in a form that keeps its order when clocks are put back."""
        return self.local if self.utc is None else self.utc

    @property
    def settled(self) -> bool:
        """Whether each row has one date, and one that Python's calendar holds."""
        first, last = np.datetime64(datetime.min), np.datetime64(datetime.max)
        return not self.rivals and bool(((self.local >= first) & (self.local <= last)).all())

    def taken(self, rows: Any) -> Dates:
        """The dates of the ``rows`` at these positions."""
        utc = None if self.utc is None else self.utc[rows]
        return Dates(self.local[rows], utc, tuple(own[rows] for own in self.rivals), self.text)

    @property
    def whole_days(self) -> bool:
        """Whether no date has a time of day."""
        return bool((self.local == self.local.astype("datetime64[D]")).all())


def dates_of(labels: Any, name: object = None) -> Dates | None:
    """The dates in a pandas index or column, or in an array that has this ``name``, if any."""
    if labels is None or not len(labels):
        return None
    if getattr(labels, "nlevels", 1) > 1:
        return _of_levels(labels)
    name, own = getattr(labels, "name", name), getattr(labels, "array", labels)
    if hasattr(own, "to_timestamp"):
        start, end = own.to_timestamp(how="start"), own.to_timestamp(how="end").normalize()
        return Dates(np.maximum(np.asarray(start, _UNIT), np.asarray(end, _UNIT)))
    if getattr(own, "tz", None) is not None:
        local, utc = own.tz_localize(None), own.tz_convert(None)
        return Dates(np.asarray(local, _UNIT), np.asarray(utc, _UNIT))
    # A few labels rule out most indexes, such as a million row numbers, at no cost.
    if len(own) > 64 and _of_array(np.asarray(own[:: len(own) // 32]), name, few=True) is None:
        return None
    return _of_array(np.asarray(own), name)


def date_level(index: Any) -> int | None:
    """The first level of a MultiIndex that holds dates."""
    levels = range(index.nlevels)
    return next((k for k in levels if dates_of(index.get_level_values(k)) is not None), None)


def _of_levels(index: Any) -> Dates | None:
    levels = {str(name).lower(): index.get_level_values(k) for k, name in enumerate(index.names)}
    parts = [np.asarray(levels[name]) for name in ("year", "month", "day") if name in levels]
    if {"year", "month"} <= set(levels) and all(part.dtype.kind in "iu" for part in parts):
        return _of_numbers(np.polyval(np.array(parts, np.int64), 100), None)
    level = date_level(index)
    return None if level is None else dates_of(index.get_level_values(level))


def _of_array(labels: NDArray[Any], name: object, few: bool = False) -> Dates | None:
    if labels.dtype.kind == "M":
        return Dates(labels.astype(_UNIT))
    if labels.dtype.kind in "iuf":
        return _of_numbers(labels, name)
    if labels.dtype.kind not in "OUT":
        return None
    listed = labels.tolist()
    if 2 * sum(isinstance(label, str) for label in listed) > len(listed):
        words = [label.strip() if isinstance(label, str) else "" for label in listed]
        if all(len(word) == 4 and word.isdecimal() for word in words):
            return _of_numbers(np.array([int(word) for word in words]), name)
        return _of_text(words, few)
    if all(isinstance(label, int | np.integer) for label in listed):
        return _of_numbers(labels.astype(np.float64), name)
    moments = [_of_object(label) for label in listed]
    return _of_moments(moments) if 2 * moments.count(None) < len(moments) else None


def _of_numbers(numbers: NDArray[Any], name: object) -> Dates | None:
    """Numbers that are all yyyymm or all yyyymmdd, or are years under that name."""
    known = ~np.isnan(numbers)
    if not known.all():
        found = _of_numbers(numbers[known], name) if known.mean() > 0.5 else None
        if found is None:
            return None
        with_gaps = np.full(len(numbers), "NaT", _UNIT)
        with_gaps[known] = found.local
        return Dates(with_gaps)
    if not (numbers.min() >= _YEARS[0] and numbers.max() < 1e8 and (numbers % 1 == 0).all()):
        return None
    whole = numbers.astype(np.int64)
    if str(name).strip().lower() in ("year", "years") and whole.max() <= _YEARS[-1]:
        whole = 100 * whole + 12
    has_days = whole.max() > 1e6
    months, days = np.divmod(whole, 100) if has_days else (whole, 0)
    years, months = np.divmod(months, 100)
    if years.min() not in _YEARS or years.max() not in _YEARS or (abs(months - 6.5) > 6).any():
        return None
    month = (12 * (years - 1970) + months - 1).astype("datetime64[M]")
    found = (month if has_days else month + 1).astype("datetime64[D]") + (days - 1)
    return Dates(found.astype(_UNIT)) if (found.astype("datetime64[M]") == month).all() else None


def _of_object(label: Any) -> datetime | None:
    if isinstance(label, np.datetime64):
        label = label.astype(_UNIT).item()
    elif hasattr(label, "end_time"):
        label = max(label.start_time, label.end_time.normalize())
    # pandas's NaT is a datetime, and is unequal to itself.
    if not isinstance(label, date) or label != label:
        return None
    return label if isinstance(label, datetime) else datetime(label.year, label.month, label.day)


def _of_moments(moments: list[datetime | None], text: bool = False) -> Dates:
    offsets = [None if at is None else at.utcoffset() for at in moments]
    if offsets.count(None) == len(offsets):
        return Dates(np.array(moments, _UNIT), text=text)
    local = np.array([at and at.replace(tzinfo=None) for at in moments], _UNIT)
    shifts = np.array([offset or timedelta(0) for offset in offsets], "timedelta64[us]")
    return Dates(local, local - shifts, text=text)


def _of_text(labels: list[str], few: bool) -> Dates | None:
    """The reading that fits most labels. Among several, that whose dates come at steady steps."""
    try:
        if all(label[4:5] == label[7:8] == "-" for label in labels):
            return _of_moments([datetime.fromisoformat(label) for label in labels], text=True)
    except ValueError:
        pass
    parts = [_day_and_clock(label) for label in labels]
    readings = {style: [_moment(style, *own) for own in parts] for style in _STYLES + _SHORT_STYLES}
    unread = min(moments.count(None) for moments in readings.values())
    if 2 * unread >= len(labels):
        return None
    best: dict[bytes, Dates] = {}
    for style, moments in readings.items():
        if moments.count(None) == unread:
            dates = _of_moments(moments, text=True)
            if few or style in _STYLES or _is_steady(dates.local, longest=92):
                best[dates.local.tobytes()] = dates
    steady = [dates for dates in best.values() if _is_steady(dates.local, longest=366)]
    found = steady or list(best.values())
    return found[0]._replace(rivals=tuple(own.local for own in found[1:])) if found else None


def _is_steady(dates: Moments, longest: int) -> bool:
    """Whether no step is far above the usual one, which is at most ``longest`` days."""
    steps = np.diff(np.unique(dates[~np.isnat(dates)].astype("datetime64[D]"))).astype(np.int64)
    if not len(steps):
        return False
    usual = np.median(steps)
    # Daily rows skip weekends and holidays.
    return bool(usual <= longest and steps.max() <= max(3 * usual, 12))


def _day_and_clock(label: str) -> tuple[str, re.Match[str] | None]:
    # pandas writes a week as its first and its last day.
    text = label[11:60] if label[10:11] == "/" else label[:60]
    text = _WEEKDAY.sub("", text.lower()).translate(_CJK_MARKS).strip("-")
    clock = _CLOCK.search(text)
    return text if clock is None else text[: clock.start()].rstrip(","), clock


def _month(word: str) -> int:
    if word.isdigit():
        return int(word)
    names = enumerate(_MONTHS.split(), 1)
    return next((number for number, name in names if name.startswith(word.rstrip("."))), 0)


def _moment(style: re.Pattern[str], text: str, clock: re.Match[str] | None) -> datetime | None:
    match = style.fullmatch(text)
    if match is None:
        return None
    parts = match.groupdict()
    year, month = int(parts["y"]), 3 * int(parts["q"]) if "q" in parts else _month(parts["m"])
    if len(parts["y"]) == 2:
        # Returns are of the past.
        year += 2000 if 2000 + year <= date.today().year + 1 else 1900
    try:
        day = datetime(year, month, int(parts.get("d") or calendar.monthrange(year, month)[1]))
        return None if year not in _YEARS else day if clock is None else _at(day, clock)
    except ValueError:
        return None


def _at(day: datetime, clock: re.Match[str]) -> datetime:
    hour = int(clock["hour"])
    hour = hour % 12 + 12 * (clock["half"] == "pm") if clock["half"] else hour
    zone = None
    if clock["utc"] or clock["sign"]:
        offset = timedelta(hours=int(clock["hours"] or 0), minutes=int(clock["minutes"] or 0))
        zone = timezone(-offset if clock["sign"] == "-" else offset)
    found = day.replace(hour=hour, minute=int(clock["minute"]), tzinfo=zone)
    return found + timedelta(seconds=float(clock["second"] or 0))
