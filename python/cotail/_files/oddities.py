"""What is odd in prices: a slip, an unadjusted split, or one asset's fields taken for assets."""

from __future__ import annotations

from itertools import combinations
from typing import Any

import numpy as np

from cotail._support.arrays import Array, shown

_SPLITS = np.array([2, 3, 4])
#: A move by this factor is odd whatever its ratio.
_LEAP = 4.5
#: An odd move is so many times the median size of the moves around it.
_OUTLIER = 15
_AROUND = 10


def _usual(moves: Array, start: int, end: int) -> float:
    """The median size of the moves before ``start`` or of those from ``end``, if that is more."""
    sides = (moves[max(start - _AROUND, 0) : start], moves[end : end + _AROUND])
    sizes = [np.abs(side[side != 0]) for side in sides]
    return max((float(np.median(own)) for own in sizes if len(own)), default=0.0)


def odd_price(labels: Any, prices: Array, is_adjusted: bool) -> str | None:
    """Words for the first move that looks like a slip or a split, if any does."""
    at = np.flatnonzero(~np.isnan(prices))
    known = prices[at]
    moves = np.diff(np.log(known))
    for k in np.flatnonzero(np.abs(moves) > np.log(1.8)).tolist():
        size, then = abs(moves[k]), f"on {shown(labels[at[k + 1]])}"
        change = f"goes from {known[k]:g} to {known[k + 1]:g} {then}"
        is_leap = size > np.log(_LEAP)
        for end in range(k + 2, min(k + 5, len(known))):
            is_back = abs(np.log(known[end]) - np.log(known[k])) < size / 6
            if is_back and size > (5 if is_leap else _OUTLIER) * _usual(moves, k, end):
                return f"{change} and back to {known[end]:g}, which looks like a slip"
        usual = _usual(moves, k, k + 1)
        is_round = np.abs(size - np.log(_SPLITS)).min() < min(0.02 + 4 * usual, 0.07)
        is_split = is_round and not is_adjusted and usual > 0
        if (is_leap and size > 8 * usual) or (is_split and size > _OUTLIER * usual):
            return f"{change}, which looks like an unadjusted split or a change of unit"
    return None


def are_bars(prices: list[Array]) -> bool:
    """Whether four of these columns are the open, high, low and close of one asset."""
    for four in combinations(prices[:6], 4):
        table = np.column_stack(four)
        table = table[~np.isnan(table).any(axis=1)]
        if len(table) < 30:
            continue
        low, first, second, high = table[:, np.argsort(np.log(table).sum(axis=0))].T
        is_within = (low <= np.minimum(first, second)) & (np.maximum(first, second) <= high)
        # Two assets keep their order for long spells, and an open and a close do not.
        swaps = np.mean((first > second)[1:] != (first > second)[:-1])
        is_narrow = np.median(high - low) < 5 * np.mean(np.abs(np.diff(second)))
        if is_within.mean() > 0.98 and swaps > 0.3 and is_narrow and low.max() > high.min():
            return True
    return False
