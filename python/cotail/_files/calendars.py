"""Joins series by date into one table of returns, in which prices lose no move to a closure."""

from __future__ import annotations

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from cotail._files.choice import listed
from cotail._files.periods import (
    DAILY,
    SHORT_DAYS,
    WEEKLY,
    Frequency,
    at_frequency,
    days_of,
    frequency_of,
)
from cotail._files.series import Series
from cotail._support.arrays import Array, shown
from cotail._support.errors import InputError
from cotail._support.extras import require

#: A closure of so many rows is short at any frequency, and of so many where rows have no dates.
_SHORT_ROWS, _SHORT_UNDATED = 2, 5
#: Weekends and holidays beside a market that never closes take less than this share of the rows.
_ROUTINE_SHARE = 0.4


class _Panel(NamedTuple):
    """Series on one calendar."""

    names: list[str]
    index: Any
    values: Array
    is_price: Any
    #: Where a row is not on a column's own calendar.
    is_foreign: Any

    @property
    def days(self) -> Array | None:
        """The rows' dates in days, if they have any."""
        return days_of(self.index) if self.index.dtype.kind == "M" else None


def _check_joinable(groups: list[list[Series]]) -> None:
    steps: dict[Frequency, str] = {}
    if len({group[0].index.dtype.kind == "M" for group in groups}) > 1:
        raise InputError("some rows have dates and some have none, so they cannot be joined")
    for name, index, _, _ in (group[0] for group in groups):
        step = frequency_of(days_of(index)) if index.dtype.kind == "M" else None
        # Two days a week apart may be all that is left of a daily series.
        if step and (len(index) > 2 or step > WEEKLY):
            steps.setdefault(step, name)
    if len(steps) > 1:
        fine, coarse = min(steps), max(steps)
        raise InputError(
            f"{steps[fine]!r} is {fine.name} and {steps[coarse]!r} is {coarse.name}; compound them "
            f'alike with frequency="{coarse.name}" (--frequency {coarse.name})'
        )


def _side_by_side(groups: list[list[Series]], names: list[str]) -> _Panel:
    first, *others = (group[0].index for group in groups)
    index = first.append(others).unique().sort_values() if others else first
    shape, places = (len(index), len(names)), {name: j for j, name in enumerate(names)}
    values, is_foreign = np.full(shape, np.nan, order="F"), np.ones(shape, bool, order="F")
    is_price = np.zeros(len(names), bool)
    for group in groups:
        rows = index.get_indexer(group[0].index) if others else slice(None)
        for own in group:
            j = places[own.name]
            values[rows, j], is_foreign[rows, j], is_price[j] = own.values, False, own.is_price
    return _Panel(names, index, values, is_price, is_foreign)


def _by_period(panel: _Panel) -> tuple[_Panel, list[str]]:
    """One row for each period, where assets mark the same one by different days or times."""
    days, known = panel.days, ~np.isnan(panel.values)
    if days is None or known.all():
        return panel, []
    steps = {frequency_of(days[own]) for own in known.T if own.sum() > 1}
    if len(steps) != 1 or (step := steps.pop()) is None or step < DAILY:
        return panel, []
    starts = np.flatnonzero(~panel.index.to_period(step.code).duplicated())
    if len(starts) == len(days) or np.add.reduceat(known, starts, dtype=int).max() > 1:
        return panel, []
    lasts = np.r_[starts[1:], len(days)] - 1
    k = int(np.argmax(days[lasts] - days[starts]))
    note = (
        f"the {step.name} values of {shown(panel.index[starts[k]])} and "
        f"{shown(panel.index[lasts[k]])} were taken to be of one period, and so on for the others"
    )
    is_far = days[lasts[k]] - days[starts[k]] > (1 if step == WEEKLY else 5)
    joined = panel._replace(
        index=panel.index[lasts],
        values=np.fmax.reduceat(panel.values, starts),
        is_foreign=np.logical_and.reduceat(panel.is_foreign, starts),
    )
    return joined, [note] * int(is_far)


def _closures(panel: _Panel, short_rows: int) -> tuple[Any, list[str]]:
    """The rows on which some asset is closed for a short time, and a warning of long closures."""
    days, edges = panel.days, np.zeros(len(panel.index) + 1, int)
    long: dict[str, str] = {}
    for j in np.flatnonzero(panel.is_price & np.isnan(panel.values).any(axis=0)):
        rows, name = np.flatnonzero(~np.isnan(panel.values[:, j])), panel.names[j]
        holes = np.flatnonzero(np.diff(rows) > 1)
        before, after = rows[holes], rows[holes + 1]
        is_short = after - before - 1 <= (_SHORT_UNDATED if days is None else short_rows)
        if days is not None:
            is_short |= days[after] - days[before] <= SHORT_DAYS
            step = frequency_of(days[rows])
            if step and len(rows) > 2 and (~is_short).sum() == len(rows) - 1:
                raise InputError(
                    f"{name!r} has {step.name} prices among more frequent rows; compound them "
                    f'alike with frequency="{step.name}" (--frequency {step.name})'
                )
        edges[before[is_short] + 1] += 1
        edges[after[is_short]] -= 1
        if not is_short.all():
            start, end = (panel.index[own[~is_short][0]] for own in (before, after))
            long[name] = f"{name!r} has no price between {shown(start)} and {shown(end)}"
    notes = [f"{words}, so its move over that time is a gap" for words in list(long.values())[:1]]
    if len(long) > 1:
        notes[0] += f"; {listed(list(long)[1:])} have such gaps too"
    return np.cumsum(edges)[:-1] > 0, notes


def _spans(panel: _Panel, kept: Any, returns: Array) -> list[str]:
    """Warnings about returns that cover far more time than a row should."""
    days, index, notes = panel.days, panel.index, []
    is_traded = ~np.isnan(panel.values).all(axis=1)
    if len(kept) < (1 - _ROUTINE_SHARE) * is_traded.sum() and len(index) >= 20:
        rows = np.isnan(panel.values) & panel.is_price
        name = panel.names[int(np.argmax(np.diff(rows.astype(int), axis=0).clip(0).sum(axis=0)))]
        notes.append(
            f"only {len(kept)} of {len(index)} rows have a price for every asset, so most returns "
            f"span several rows; {name!r} is closed most often"
        )
    if days is None or (step := frequency_of(days)) is None:
        return notes
    spans, has_return = np.diff(days[kept]), ~np.isnan(returns[1:, panel.is_price]).all(axis=1)
    is_far = (spans > max(SHORT_DAYS + 2, 1.5 * step.most)) & has_return
    if is_far.any():
        k = int(np.argmax(is_far))
        notes.append(
            f"the rows are {step.name}, but one return spans {shown(index[kept[k]])} to "
            f"{shown(index[kept[k + 1]])}, for want of prices between ({is_far.sum()} such in all)"
        )
    return notes


def _from_prices(panel: _Panel, short_rows: int) -> tuple[Any, Array, list[str]]:
    """The returns between the rows on which every market is open."""
    closed, notes = _closures(panel, short_rows)
    kept, is_price = np.flatnonzero(~closed), panel.is_price
    starts = np.r_[0, kept[:-1] + 1]
    returns, prices = panel.values[kept], panel.values[:, is_price]
    at_ends = prices[kept]
    for j, column in enumerate(prices.T if closed.any() else ()):
        # An asset's last price counts though it falls in another's closure.
        last = len(column) - 1 - int(np.argmax(~np.isnan(column[::-1])))
        if closed[last]:
            at_ends[np.searchsorted(kept, last), j] = column[last]
    returns[0, is_price] = np.nan
    with np.errstate(over="ignore"):
        returns[1:, is_price] = at_ends[1:] / at_ends[:-1] - 1.0
    if not is_price.all() and closed.any():
        is_foreign = panel.is_foreign[:, ~is_price]
        growth = np.where(is_foreign, 1.0, 1.0 + panel.values[:, ~is_price])
        compounded = np.multiply.reduceat(growth, starts) - 1.0
        compounded[np.logical_and.reduceat(is_foreign, starts)] = np.nan
        returns[:, ~is_price] = np.where(
            (kept > starts)[:, None], compounded, returns[:, ~is_price]
        )
    if np.isnan(returns).all():
        raise InputError("too few rows: a return needs two prices, on dates that the assets share")
    notes += _spans(panel, kept, returns)
    filled = np.flatnonzero(~np.isnan(returns).all(axis=1))
    rows = slice(filled[0], filled[-1] + 1)
    return panel.index[kept[rows]], returns[rows], notes


def joined(series: list[Series], frequency: Frequency | None) -> tuple[Any, list[str]]:
    """A DataFrame with the returns of each series, and any warnings."""
    by_calendar: dict[int, list[Series]] = defaultdict(list)
    for own in series:
        by_calendar[id(own.index)].append(own)
    groups, names, notes = list(by_calendar.values()), [own.name for own in series], []
    if frequency is not None:
        found = [at_frequency(group, frequency) for group in groups]
        groups = [group for group, _ in found]
        if ends := sorted({end for _, lost in found for end in lost}):
            notes.append(
                f"an asset has no {frequency.name} return for a period that its values cover only "
                f"in part; such periods end on {', '.join(ends[:4])}{', ...' * (len(ends) > 4)}"
            )
    elif len(groups) > 1:
        _check_joinable(groups)
    panel = _side_by_side(groups, names)
    if frequency is None and (len(groups) > 1 or panel.is_price.any()):
        panel, notes = _by_period(panel)
    index, values = panel.index, panel.values
    if panel.is_price.any():
        short_rows = _SHORT_ROWS if frequency is None else int(frequency in (DAILY, WEEKLY))
        index, values, closures = _from_prices(panel, short_rows)
        notes += closures
    if frequency is not None:
        rows = np.flatnonzero(~np.isnan(values).all(axis=1))
        if not len(rows):
            raise InputError(
                f"frequency: the rows cover no whole period of {frequency.name} returns"
            )
        index, values = index[rows[0] : rows[-1] + 1], values[rows[0] : rows[-1] + 1]
    if np.isinf(values).any():
        row, column = np.argwhere(np.isinf(values))[0]
        raise InputError(f"row {shown(index[row])}, column {names[column]!r}: the return overflows")
    return require("pandas", "a file").DataFrame(values, index, names, copy=False), notes
