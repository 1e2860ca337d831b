"""The picked series of one file, as numbers in order of time."""

from __future__ import annotations

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from cotail._files.choice import Pick, listed
from cotail._files.dates import Labels
from cotail._files.fields import ADJUSTED, field_of
from cotail._files.oddities import are_bars, odd_price
from cotail._files.shapes import Calendar
from cotail._files.units import converted
from cotail._support.arrays import Array, shown
from cotail._support.errors import InputError

#: So many odd prices of a file get a warning each.
_MOST_ODD = 5


class Series(NamedTuple):
    """An asset's decimal returns or prices, oldest first. Those of one calendar share an index."""

    name: str
    index: Any
    values: Array
    is_price: bool


def _clock(labels: Labels, is_alone: bool) -> tuple[Any, list[str]]:
    """The labels as they are shown, unless times of day must go by UTC to keep their order."""
    own, utc = labels
    if own.dtype.kind != "M":
        return own, []
    if own.normalize().nunique() == (own if utc is None else utc).nunique():
        return own if is_alone else own.normalize(), []
    if utc is None:
        return own, []
    if is_alone and np.array_equal(own.factorize(sort=True)[0], utc.factorize(sort=True)[0]):
        return own, []
    return utc.rename(own.name), ["the times are in UTC, since their offsets may differ"]


def _order(index: Any) -> Any:
    """The rows from oldest to newest, with those of one date in the order that they happened."""
    if index.is_monotonic_increasing:
        return slice(None)
    rows = np.arange(len(index))[:: -1 if index[0] > index[-1] else 1]
    return rows[np.argsort(index.to_numpy()[rows], kind="stable")]


def _without_repeats(found: list[Series], may_repeat: bool) -> tuple[list[Series], list[str]]:
    """Series of one calendar, with a row that only says the same again left out."""
    index = found[0].index
    again = np.flatnonzero(index.duplicated())
    if not len(again):
        return found, []
    has_prices = any(own.is_price for own in found)
    if may_repeat and not has_prices:
        twice = f"{shown(index[again[0]])} stands twice"
        return found, [f"{twice}; every repeat was kept ({len(again)} in all)"]
    for name, _, values, is_price in found:
        now, before = values[again], values[again - 1]
        if len(differ := again[(now != before) & ~(np.isnan(now) & np.isnan(before))]):
            raise InputError(
                f"{shown(index[differ[0]])} stands twice, with two "
                f"{'prices' if is_price else 'returns'} for {name!r}; keep one row for each date"
            )
    once = index.delete(again)
    return [own._replace(index=once, values=np.delete(own.values, again)) for own in found], []


def series_of(
    picks: list[Pick], is_alone: bool, is_shared: bool, keeps_empty: bool
) -> tuple[list[Series], list[str]]:
    """The values of one file's picks, and any warnings.

    They are ``is_alone`` if no other calendar is joined to theirs. See :func:`converted` for
    ``is_shared``.
    """
    table = picks[0].offer.calendar.table
    numbers = table.body.numbers(sorted({p.offer.column for p in picks}), table.header.titles)
    calendars: dict[Calendar, list[Pick]] = defaultdict(list)
    for pick in picks:
        calendars[pick.offer.calendar].append(pick)
    series, notes, empty, odd, coded = [], [], [], [], 0
    doubts: dict[str, list[str]] = defaultdict(list)
    for calendar, own in calendars.items():
        index, said = _clock(calendar.labels, is_alone)
        order, found = _order(index), []
        rows = order if calendar.rows is None else np.array(calendar.rows)[order]
        index = index[order]
        for pick in own:
            values, marks = numbers[pick.offer.column]
            marks = marks[rows] if marks is not None and marks[rows].any() else None
            one = converted(pick, index, values[rows], marks, table.reading.unit, is_shared)
            coded += one.coded
            if np.isnan(one.values).all() and not keeps_empty:
                empty.append(pick.label)
                continue
            found.append(Series(pick.label, index, one.values, one.is_price))
            if one.doubt:
                doubts[one.doubt].append(pick.label)
            is_adjusted = field_of(pick.offer.field) == ADJUSTED
            if one.is_price and (words := odd_price(index, one.values, is_adjusted)):
                odd.append((pick.label, words))
        if not keeps_empty and are_bars([one.values for one in found if one.is_price]):
            raise InputError(
                f"the columns {listed([one.name for one in found])} look like the open, high, low "
                "and close of one asset; name the close, or the assets, with columns=[...] "
                "(--columns)"
            )
        if found:
            found, repeats = _without_repeats(found, is_alone and not calendar.is_stacked)
            series += found
            notes += said + repeats
    notes += [f"{listed(names)}: {doubt}" for doubt, names in doubts.items()]
    notes += [f"the price of {name!r} {words}" for name, words in odd[:_MOST_ODD]]
    if odd[_MOST_ODD:]:
        notes.append(f"the prices of {listed([n for n, _ in odd[_MOST_ODD:]])} have such moves too")
    if coded:
        notes.append(f"{coded} values of -99.99 or -999, or of CRSP's codes, were read as gaps")
    if empty:
        notes.append(f"no value stands under {listed(empty, 50)}; an empty column is left out")
    return series, notes
