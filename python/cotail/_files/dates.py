"""A column of cells as dates. What can be read in two ways is refused."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from itertools import pairwise
from statistics import median
from typing import Any, NamedTuple

from cotail._files.grid import Row
from cotail._files.moments import Date, moment, serial
from cotail._files.options import Reading
from cotail._support.errors import InputError
from cotail._support.extras import require

_FORMAT = 'date_format="{}" (--date-format)'


class Labels(NamedTuple):
    """What stands beside each row: a date by the clock that the file shows, or a count."""

    shown: Any
    #: The same moments in UTC, if every one has an offset.
    utc: Any = None

    def take(self, rows: Any) -> Labels:
        """Those of some rows."""
        return Labels(self.shown[rows], None if self.utc is None else self.utc[rows])


def _by_format(row: Row, cell: str, pattern: str) -> Date:
    """With no day in the pattern, a month stands for its last day."""
    if not {"%y", "%Y"} & {pattern[k : k + 2] for k in range(len(pattern))}:
        raise InputError(f"date_format: {pattern!r} has no year; give the file's dates their year")
    try:
        found = datetime.strptime(cell, pattern)
    except Exception:  # A bad pattern can raise the error of a regular expression.
        raise InputError(f"{row.place}: {cell!r} does not fit date_format={pattern!r}") from None
    if "%y" in pattern and found.year > date.today().year + 1:
        found = _in_year(found, found.year - 100)
    if "%d" not in pattern and "%j" not in pattern and any(f"%{c}" in pattern for c in "mbB"):
        found = (found + timedelta(31)).replace(day=1) - timedelta(1)
    shown = found.replace(tzinfo=None)
    return Date(shown, shown, None, "%y" in pattern, None, found.utcoffset())


def _in_year(when: datetime, year: int) -> datetime:
    """The same day of another year. The 29th of February may become the 28th."""
    later = when.replace(year=year, day=1) + timedelta(when.day - 1)
    return later if later.month == when.month else later - timedelta(1)


def _one_way(dates: Sequence[datetime]) -> bool:
    return len({b > a for a, b in pairwise(dates) if a != b}) < 2


def _across_centuries(dates: list[datetime]) -> list[datetime]:
    """Years of two digits, in the centuries that keep the rows in order, if any do."""
    years = [dates[0].year]
    for when in dates[1:]:
        years.append(when.year + 100 * round((years[-1] - when.year) / 100))
    back = -100 * ((date.today().year + 1 - max(years)) // 100)
    if years == [when.year for when in dates] or min(years) - back < 1700:
        return dates
    moved = [_in_year(when, year - back) for when, year in zip(dates, years, strict=True)]
    return moved if _one_way(moved) else dates


def _is_steady(dates: list[datetime]) -> bool:
    """Whether the rows go by days, weeks, months or quarters, or by the ends of years."""
    days = [when.toordinal() for when in dates]
    steps = [b - a for a, b in pairwise(days) if a != b]
    if len(set(days)) == len(days) and not _one_way(dates):
        return False
    usual = median(steps) if steps else 1
    alike = sum(step * usual > 0 and abs(step) <= max(5, 1.2 * abs(usual)) for step in steps)
    if abs(usual) > 190:
        at_ends = all(when.day == 1 or when.day >= 28 for when in dates)
        return abs(usual) <= 370 and at_ends and alike == len(steps)
    return alike >= 0.8 * len(steps) and max(days) - min(days) <= 3 * len(set(days)) * abs(usual)


def _check_years(rows: Sequence[Row], cells: Sequence[str], found: list[Date]) -> None:
    """Refuse cells such as 22-Jan if, as days with no year, they would be days or weeks apart."""
    days = [own.yearless for own in found if own.yearless is not None]
    steps = [min((b - a) % 366, (a - b) % 366) for a, b in pairwise(days) if a != b]
    if len(days) == len(found) and steps and median(steps) <= 15:
        mark = "".join(c for c in cells[0] if not c.isalnum())
        month = "%b" if sum(map(str.isalpha, cells[0])) == 3 else "%B"
        pattern = mark.join(["%y", month] if cells[0][0].isdigit() else [month, "%y"])
        raise InputError(
            f"{rows[0].place}: {cells[0]!r} could be a day with no year, or a month of a year; "
            f"write the years in full, or for months give {_FORMAT.format(pattern)}"
        )


def _settled(
    rows: Sequence[Row], cells: Sequence[str], found: list[Date], dayfirst: bool | None
) -> list[datetime]:
    """The dates under the one order of day, month and year that fits every cell."""
    readings: list[Any] = [[own[side] for own in found] for side in (0, 1, 2)]
    allowed = readings[:2] if dayfirst is None else [readings[not dayfirst]]
    whole = [dates for dates in allowed if None not in dates]
    turned = readings[2] if dayfirst is None and None not in readings[2] else None
    if turned is not None and (not whole or min(turned).year >= 1970):
        whole.append(turned)
    if not whole:
        k = max(dates.index(None) for dates in allowed)
        order = "the other dates" if dayfirst is None else f"dayfirst={dayfirst}"
        raise InputError(f"{rows[k].place}: {cells[k]!r} has another order than {order}")
    rivals = [dates for k, dates in enumerate(whole) if dates not in whole[:k]]
    if all(own.short for own in found):
        steady = [dates for dates in rivals if _is_steady(_across_centuries(dates))]
        rivals = steady or rivals
    if len(rivals) == 1:
        return list(rivals[0])
    k = next(k for k, (a, b) in enumerate(zip(*rivals[:2], strict=True)) if a != b)
    doubt = "the day or the month first"
    ways = "dayfirst=True (--dayfirst) or dayfirst=False (--monthfirst)"
    if turned in rivals:
        mark = next((c for c in cells[k] if not c.isalnum()), "")
        month = "%m" if cells[k][2 + len(mark)].isdigit() else "%b"
        doubt = "the day, the month or the year first"
        ways += ", or for the year " + _FORMAT.format(mark.join(["%y", month, "%d"]))
    raise InputError(f"{rows[k].place}: {cells[k]!r} could have {doubt}; say which with {ways}")


def dates_of(
    rows: Sequence[Row], cells: Sequence[str], reading: Reading, epoch: datetime | None = None
) -> Labels:
    """The date in each of ``cells``. With an ``epoch`` a number of days since then is one too."""
    spelt: dict[str, Date] = {}
    for row, cell in zip(rows, cells, strict=True):
        if cell in spelt:
            continue
        if reading.date_format is not None:
            spelt[cell] = _by_format(row, cell, reading.date_format)
        elif own := moment(cell):
            spelt[cell] = own
        elif epoch is not None and (days := serial(cell)):
            when = epoch + timedelta(seconds=round(86_400 * days))
            spelt[cell] = Date(when, when)
        else:
            raise InputError(f"{row.place}: {cell!r} is not a date, such as 2021-05-31")
    found = [spelt[cell] for cell in cells]
    _check_years(rows, cells, found)
    dates = _settled(rows, cells, found, reading.dayfirst)
    if all(own.short for own in found):
        dates = _across_centuries(dates)
    pandas, offsets = require("pandas", "a file"), [own.offset for own in found]
    shown = pandas.DatetimeIndex(dates)
    return Labels(shown, None if None in offsets else shown - pandas.TimedeltaIndex(offsets))
