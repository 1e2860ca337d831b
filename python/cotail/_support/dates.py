"""Rows by their labels: in the order of time, and lined up between arguments."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from cotail._support.arguments import missing_of
from cotail._support.arrays import Labelled, shown
from cotail._support.date_labels import Dates, Moments, dates_of
from cotail._support.errors import InputError, warn


def in_time_order(argument: str, x: Any) -> Labelled:
    """An argument whose order matters. Any dates on it must run forward."""
    return check_order(Labelled(argument, x))


def _runs_forward(dates: Moments) -> bool:
    return bool((dates[1:] >= dates[:-1]).all())


def _read_two_ways(given: Labelled, labels: Any, dates: Dates) -> InputError:
    row = int(np.argmax(dates.local != dates.rivals[0]))
    first, second = (shown(reading[row]) for reading in (dates.local, dates.rivals[0]))
    return InputError(
        f"{given.argument}: the date {shown(labels[row])} may be {first} or {second}; convert the "
        "text to dates, as with pandas.to_datetime(..., dayfirst=True) or dayfirst=False"
    )


def check_order(given: Labelled) -> Labelled:
    """Refuse rows whose dates do not run forward."""
    dates = given.dates
    if dates is None:
        return given
    argument, index, moments = given.argument, given.index, dates.moments
    if np.isnat(moments).any():
        row = int(np.argmax(np.isnat(moments)))
        raise InputError(
            f"{argument}: the order of the rows matters, and row {row} has the label "
            f"{shown(index[row])} in place of a date; give it one, or leave the row out"
        )
    forward = [_runs_forward(reading) for reading in (moments, *dates.rivals)]
    if all(forward):
        return given
    if any(forward):
        raise _read_two_ways(given, index, dates)
    row = int(np.argmin(moments[1:] >= moments[:-1]))
    if not dates.text:
        way_out = f"use {given.sorting}"
    elif _runs_forward(moments[::-1]):
        way_out = "reverse the rows with [::-1]"
    else:
        way_out = "convert the text to dates, and sort the rows by them"
    raise InputError(
        f"{argument}: the dates must run from oldest to newest, and "
        f"{shown(index[row + 1])} follows {shown(index[row])}; {way_out}"
    )


def sort_if_shuffled(given: Labelled) -> None:
    """Sort rows whose dates run neither way, for a figure that is the same in both directions."""
    dates = given.dates
    if dates and dates.settled and not any(_runs_forward(dates.moments[::k]) for k in (1, -1)):
        given.keep(np.argsort(dates.moments, kind="stable"))


def timestamps(dates: Dates | None) -> NDArray[np.int64] | None:
    """The dates as the core takes them, if each is known: microseconds on the local clock."""
    if dates is None or not dates.settled:
        return None
    local = dates.local
    if dates.utc is not None and _runs_forward(dates.utc) and not _runs_forward(local):
        # The clocks were put back. On the last row's clock, all the rows stay in order.
        local = dates.utc + (local[-1] - dates.utc[-1])
    return local.astype(np.int64)


def new_timestamps(
    given: Labelled, is_point: bool, must_be_clear: bool
) -> NDArray[np.int64] | None:
    """:func:`timestamps` of rows that must run forward. One row of a frame has its date as name."""
    labels = given.index
    if is_point:
        parts = given.name if isinstance(given.name, tuple) else [given.name]
        each = (np.array([part], object) for part in parts)
        labels = next((own for own in each if dates_of(own)), None)
    dates = dates_of(labels) if is_point else check_order(given).dates
    if must_be_clear and dates and dates.rivals:
        raise _read_two_ways(given, labels, dates)
    return timestamps(dates)


def _counts(labels: Any) -> bool:
    """Whether labels only count their rows, as pandas's default ones do."""
    return labels.dtype.kind in "iu" and np.array_equal(labels, np.arange(len(labels)))


def _keys(lead: Labelled, other: Labelled) -> tuple[Any, Any] | None:
    """What the rows of each are matched by, unless they are matched by position."""
    first, second = lead.dates, other.dates
    if first is None or second is None:
        labels = lead.own_index, other.own_index
        by_position = any(own is None for own in labels) or all(map(_counts, labels))
        return None if by_position else labels
    several_levels = all(getattr(given.index, "nlevels", 1) > 1 for given in (lead, other))
    if first.settled and second.settled and not several_levels:
        if (first.whole_days and second.whole_days) or (first.utc is None and second.utc is None):
            return first.local.astype(np.int64), second.local.astype(np.int64)
        if first.utc is not None and second.utc is not None:
            return first.utc.astype(np.int64), second.utc.astype(np.int64)
    return lead.index, other.index


def _rows_by_key(given: Labelled, keys: list[Any]) -> dict[Any, int]:
    rows: dict[Any, int] = {}
    for row, key in enumerate(keys):
        if rows.setdefault(key, row) != row:
            twice = shown(given.index[row])
            raise InputError(f"{given.argument}: the dates do not line up: {twice} stands twice")
    return rows


def _places(lead: Labelled, other: Labelled) -> Any:
    """The row of ``other`` with the label of each row of ``lead``, or -1; none if by position."""
    keys = _keys(lead, other)
    if keys is None:
        return None
    first, second = keys
    if hasattr(first, "equals") and first.equals(second):
        return None
    first, second = first.tolist(), second.tolist()
    if first == second:
        return None
    wanted, rows = _rows_by_key(lead, first), _rows_by_key(other, second)
    return np.array([rows.get(key, -1) for key in wanted], np.intp)


def _not_lined_up(lead: Labelled, other: Labelled, absent: Any, can_drop: bool) -> InputError:
    if absent.all() and len(other.index):
        way_out = (
            f"its own run from {shown(other.index[0])} to {shown(other.index[-1])}; give both the "
            "same kind of date, such as month ends"
        )
    else:
        way_out = 'keep the shared ones with missing="drop"' if can_drop else "keep the shared ones"
    return InputError(
        f"{other.argument}: the dates do not line up: it lacks {absent.sum()} of the "
        f"{len(absent)} in {lead.argument}, the first being {shown(lead.index[absent][0])}; "
        f"{way_out}"
    )


def line_up(
    lead: Labelled, *others: Labelled, missing: str | None = None, in_order: bool = False
) -> None:
    """Cut ``others`` to the rows of ``lead``: by date or label where both have them.

    ``missing="drop"`` also leaves out, with a warning, each row that any of them lacks or has a
    NaN in. With ``in_order`` the rows must run forward, whichever argument has the dates.
    """
    drop = missing is not None and missing_of(missing) != "raise"
    rows = len((check_order(lead) if in_order else lead).table())
    kept, places = np.ones(rows, dtype=bool), [np.arange(rows)]
    for other in others:
        found = _places(lead, other)
        if found is not None:
            absent = found < 0
            if absent.any() and (absent.all() or not drop):
                raise _not_lined_up(lead, other, absent, missing is not None)
            kept &= ~absent
        elif len(other.table()) != rows:
            raise InputError(
                f"{other.argument}: has {len(other.table())} rows and {lead.argument} has {rows}, "
                "so they do not line up; give both dates, or the same rows"
            )
        places.append(places[0] if found is None else found)
    pairs = list(zip((lead, *others), places, strict=True))
    for given, own in pairs if drop else []:
        kept &= ~np.isnan(given.table()[own]).any(axis=1)
    for given, own in pairs:
        given.keep(own[kept])
    for other in others if in_order else []:
        check_order(other)
    if not kept.all():
        warn([f"{rows - kept.sum()} of {rows} rows have a missing value and were dropped"])
