"""Rows by their labels: in the order of time, and lined up between arguments."""

from __future__ import annotations

import sys
from typing import Any

import numpy as np

from cotail._support.arguments import missing_of
from cotail._support.arrays import Labelled, shown
from cotail._support.errors import InputError, warn


def in_time_order(argument: str, x: Any) -> Labelled:
    """An argument whose order matters. Any dates on it must run forward."""
    given = Labelled(argument, x)
    if given.index is not None:
        pandas, index = sys.modules["pandas"], given.index
        dated = isinstance(index, pandas.DatetimeIndex | pandas.PeriodIndex)
        if dated and not index.is_monotonic_increasing:
            row = int(np.argmin(index[1:] >= index[:-1]))
            raise InputError(
                f"{argument}: the dates must run from oldest to newest, and "
                f"{shown(index[row + 1])} follows {shown(index[row])}; use sort_index()"
            )
    return given


def _places(lead: Labelled, other: Labelled) -> Any:
    """The row of ``other`` with the label of each row of ``lead``, or -1."""
    for given in (lead, other):
        if given.index.has_duplicates:
            twice = shown(given.index[given.index.duplicated()][0])
            raise InputError(f"{given.argument}: the dates do not line up: {twice} stands twice")
    try:
        return other.index.get_indexer(lead.index)
    except TypeError:
        return np.full(len(lead.index), -1)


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


def line_up(lead: Labelled, *others: Labelled, missing: str | None = None) -> None:
    """Cut ``others`` to the rows of ``lead``, by label where both have labels.

    ``missing="drop"`` also leaves out, with a warning, each row that any of them lacks or has a
    NaN in.
    """
    drop = missing is not None and missing_of(missing) == "drop"
    rows = len(lead.table())
    kept, places = np.ones(rows, dtype=bool), [np.arange(rows)]
    for other in others:
        labelled = lead.index is not None and other.index is not None
        if labelled and not (lead.index.equals(other.index) or (_counts(lead) and _counts(other))):
            places.append(_places(lead, other))
            absent = places[-1] < 0
            if absent.any() and (absent.all() or not drop):
                raise _not_lined_up(lead, other, absent, missing is not None)
            kept &= ~absent
        elif len(other.table()) == rows:
            places.append(places[0])
        else:
            raise InputError(
                f"{other.argument}: has {len(other.table())} rows and {lead.argument} has {rows}, "
                "so they do not line up; give both dates, or the same rows"
            )
    pairs = list(zip((lead, *others), places, strict=True))
    for given, own in pairs if drop else []:
        kept &= ~np.isnan(given.table()[own]).any(axis=1)
    for given, own in pairs:
        given.keep(own[kept])
    if not kept.all():
        warn([f"{rows - kept.sum()} of {rows} rows have a missing value and were dropped"])


def _counts(given: Labelled) -> bool:
    """Whether its labels only count its rows, as pandas's default ones do."""
    return bool(given.index.equals(sys.modules["pandas"].RangeIndex(len(given.index))))
