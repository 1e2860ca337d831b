"""Whether a report's figures should be believed, in plain words."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from cotail._models.backtest import Backtest
from cotail._models.check import Check
from cotail._report.words import Words, counted, level_of

#: A long-run ES under this share of history's is a doubt, if history has so many rows in the tail.
_UNDER, _IN_TAIL = 0.85, 2
#: The tests of ``check`` that are about time, which a model of the long run does not claim to pass.
_OF_TIME = ("autocorrelation", "volatility clustering")


@dataclass(frozen=True)
class Point:
    """A reason for trust if it is ``ok``, for doubt if not, and a lack of evidence if None."""

    ok: bool | None
    text: str


def overall(points: Sequence[Point]) -> str:
    """The answer in a sentence."""
    if any(point.ok is False for point in points):
        return "With care: the record speaks against these figures in part."
    if sum(point.ok is True for point in points) < 3:
        return "There is too little history to say."
    return "Yes, as far as the record can tell."


def of_backtest(found: Backtest | str, words: Words) -> Point:
    """Whether forecasts were breached as often as they should be."""
    if isinstance(found, str):
        return Point(None, found)
    count, periods = int(found.breaches.sum()), len(found.breaches)
    expected, ok = periods * (1 - found.level), found.kupiec.pvalue >= 0.05
    reading = "within chance" if ok else "too often" if count > expected else "too seldom"
    return Point(
        ok,
        f"Tried on {words.periods(periods)} that it had not seen, the {level_of(found.level)} VaR "
        f"was breached {counted(count, 'time')}, where {expected:.1f} are expected: {reading}.",
    )


def of_history(
    pairs: Sequence[tuple[float, float, float]], rows: int, total: int, words: Words
) -> Point:
    """Whether the long-run ES is far under that of the complete ``rows``, of a ``total``.

    ``pairs`` has each level, with the model's ES and history's.
    """
    known = [
        (ours / seen, level, ours, seen)
        for level, ours, seen in pairs
        if rows * (1 - level) >= _IN_TAIL and seen > 0
    ]
    if not known:
        return Point(
            None, f"With {words.periods(rows)} on record, history hardly reaches the tail."
        )
    ratio, level, ours, seen = min(known)
    gap = f"{abs(1 - ratio):.0%} {'under' if ratio < 1 else 'over'}"
    part = f" of the {rows:,} in which every asset held has a record" * (rows < total)
    return Point(
        ratio >= _UNDER,
        f"The long-run expected shortfall at {level_of(level)}, {words.amount(ours)}, is {gap} "
        f"history's {words.amount(seen)}, which rests on its worst "
        f"{words.periods(round(rows * (1 - level)))}{part}.",
    )


def failures(check: Check | None, follows_time: bool) -> list[Any]:
    """The findings against a model, less those about time if it does not follow time."""
    found = () if check is None else check._findings
    return [own for own in found if not own["ok"] and (follows_time or own["test"] not in _OF_TIME)]


def of_checks(failed: Sequence[Any], is_checked: bool) -> Point:
    """Whether the models pass their checks."""
    if not is_checked:
        return Point(None, "The model's tails and joint falls were not checked against the record.")
    if not failed:
        return Point(True, "The model passes its checks of the tails and of joint falls.")
    tests = ", ".join(dict.fromkeys(own["test"] for own in failed))
    return Point(
        False, f"The checks against the record found {counted(len(failed), 'fault')}: {tests}."
    )
