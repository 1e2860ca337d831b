"""How often a series has a value, and its returns over longer periods."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from cotail._files.series import Series
from cotail._support.arrays import Array, shown
from cotail._support.errors import InputError
from cotail._support.extras import require


class Frequency(NamedTuple):
    """A period of the calendar."""

    #: The fewest and the most days from one value to the next.
    least: float
    most: float
    name: str
    #: What pandas calls it.
    code: str


DAILY = Frequency(0.8, 4, "daily", "D")
WEEKLY = Frequency(6, 8, "weekly", "W-FRI")
FREQUENCIES = {
    own.name: own
    for own in (
        DAILY,
        WEEKLY,
        Frequency(25, 35, "monthly", "M"),
        Frequency(85, 97, "quarterly", "Q"),
        Frequency(355, 375, "yearly", "Y"),
    )
}
INTRADAY = Frequency(0, 0.8, "intraday", "")
#: The most days from one price to the next over a short closure, such as the Lunar New Year.
SHORT_DAYS = 12


def days_of(index: Any) -> Array:
    """Dates as numbers of days."""
    days: Array = index.to_numpy().astype("M8[s]").astype(float) / 86_400
    return days


def frequency_of(days: Array) -> Frequency | None:
    """The period that most steps between these days take, if there is one."""
    steps = np.diff(days)
    steps = steps[steps > 0]
    for own in (*FREQUENCIES.values(), INTRADAY) if len(steps) else ():
        if 2 * ((own.least <= steps) & (steps <= own.most)).sum() > len(steps):
            return own
    return None


def _weekdays(start: Array, end: Array) -> Any:
    """How many lie from ``start`` up to the day before ``end``."""
    first, last = (np.floor(own).astype("i8").astype("M8[D]") for own in (start, end))
    return np.busday_count(first, last)


class _Periods(NamedTuple):
    """The periods that a calendar touches, and the place of each of its rows among them."""

    ends: Any
    first_days: Array
    last_days: Array
    places: Any


def _periods(index: Any, target: Frequency) -> _Periods:
    own = index.to_period(target.code)
    every = require("pandas", "a file").period_range(own[0], own[-1])
    ends = every.end_time.normalize().as_unit(index.unit).rename(index.name)
    return _Periods(ends, days_of(every.start_time), days_of(ends), own.asi8 - own.asi8[0])


def _whole(dates: Any, places: Any, periods: _Periods, step: Frequency | None) -> tuple[Any, Any]:
    """For each period, whether values on ``dates`` cover its beginning, and whether its end."""
    count, days = len(periods.ends), days_of(dates)
    first = np.searchsorted(places, np.arange(count))
    last = np.searchsorted(places, np.arange(count), "right") - 1
    has, first = last >= first, np.minimum(first, len(days) - 1)
    if step is not None and step.least > WEEKLY.most:
        # A month's value can bear any of its days, so the months are counted.
        needed = np.round((periods.last_days - periods.first_days) / (step.least + step.most) * 2)
        reached = days_of(dates[last].to_period(step.code).end_time)
        return has & (last - first + 1 >= needed), has & (reached >= periods.last_days)
    slack = 4 if step == WEEKLY else 1
    is_short = np.diff(days) <= SHORT_DAYS
    begins = (_weekdays(periods.first_days, days[first]) <= slack) | np.r_[False, is_short][first]
    ends = (_weekdays(days[last] + 1, periods.last_days + 1) <= slack) | np.r_[is_short, False][
        last
    ]
    return has & begins, has & ends


def _over_periods(own: Series, periods: _Periods, closed: Any, target: Frequency) -> Array:
    """A price at the end of each period, or the return over it. NaN unless it is covered."""
    rows = np.flatnonzero(~np.isnan(own.values))
    found = np.full(len(periods.ends), np.nan)
    if not len(rows):
        return found
    days, places = days_of(own.index)[rows], periods.places[rows]
    step = frequency_of(days)
    if step is not None and step > target:
        raise InputError(
            f"frequency: {own.name!r} is {step.name}, so it has no {target.name} returns; "
            f'give frequency="{step.name}" (--frequency {step.name})'
        )
    begins, ends = _whole(own.index[rows], places, periods, step)
    starts = np.flatnonzero(np.diff(places, prepend=-1))
    lasts = np.r_[starts[1:], len(rows)] - 1
    found[places[starts]] = own.values[rows][lasts]
    if own.is_price:
        return np.where(ends, found, np.nan)
    compounded = np.multiply.reduceat(1 + own.values[rows], starts) - 1
    found[places[starts]] = np.where(lasts > starts, compounded, found[places[starts]])
    if step is None or step.least <= WEEKLY.most:
        is_far = np.diff(days) > SHORT_DAYS
        found[places[1:][is_far & (np.diff(places) == 0)]] = np.nan
        found[periods.places[np.isnan(own.values) & ~closed]] = np.nan
    return np.where(begins & ends, found, np.nan)


def at_frequency(group: list[Series], target: Frequency) -> tuple[list[Series], list[str]]:
    """Series of one calendar, with a row for each period. Also the periods that lost values."""
    index = group[0].index
    if index.dtype.kind != "M":
        raise InputError("frequency: the rows have no dates")
    if index.has_duplicates:
        twice = shown(index[index.duplicated()][0])
        raise InputError(f"frequency: {twice} stands twice; keep one row for each date")
    periods, found, lost = _periods(index, target), [], set()
    # A day on which no asset has a return is a holiday.
    closed = np.all([np.isnan(own.values) for own in group], axis=0)
    held = np.unique(periods.places) if target == DAILY else slice(None)
    for own in group:
        values = _over_periods(own, periods, closed, target)
        touched = np.unique(periods.places[~np.isnan(own.values)])
        lost |= set(touched[np.isnan(values[touched])].tolist())
        found.append(own._replace(values=values[held]))
    ends = periods.ends[held]
    return [own._replace(index=ends) for own in found], [shown(periods.ends[k]) for k in lost]
