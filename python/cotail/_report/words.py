"""Amounts, periods and dates as a report words them."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from cotail._support.arrays import shown

_PERIODS = {
    "daily": "day",
    "weekly": "week",
    "monthly": "month",
    "quarterly": "quarter",
    "yearly": "year",
}


def level_of(level: float) -> str:
    """A level as a percentage."""
    return f"{100 * level:.10g}%"


def counted(count: int, noun: str) -> str:
    """So many of a thing, as in "1 asset" and "1,250 days"."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


@dataclass(frozen=True)
class Words:
    """The units of a report."""

    frequency: str | None
    #: Whether figures are amounts, and not shares of the portfolio's value; and of which currency.
    in_amounts: bool
    currency: str = ""
    #: Whether the table is of amounts lost, so that its weights are shares of them.
    of_losses: bool = False

    @property
    def period(self) -> str:
        """What a row is, such as "month"."""
        return _PERIODS.get(self.frequency or "", "period")

    def periods(self, count: int) -> str:
        """So many of them."""
        return counted(count, self.period)

    def date(self, label: Any) -> str:
        """A row's label, to the precision of the calendar."""
        if not hasattr(label, "strftime"):
            return shown(label) if isinstance(label, str) else f"row {label}"
        if self.frequency in ("monthly", "quarterly", "yearly"):
            return f"{label:%Y}" if self.frequency == "yearly" else f"{label:%b %Y}"
        return f"{label.day} {label:%b %Y}" + f" {label:%H:%M}" * (self.frequency == "intraday")

    def span(self, first: Any, last: Any) -> str:
        """From one row to another."""
        return self.date(first) if first == last else f"{self.date(first)} to {self.date(last)}"

    def _with(self, value: float, digits: int) -> str:
        if math.isinf(value):
            return "infinite"
        figure = f"{abs(value):,.{digits}f}" if self.in_amounts else f"{abs(value):.{digits}%}"
        sign = "-" if value < 0 and figure.strip("0.,%") else ""
        return f"{sign}{self.currency}{' ' * self.currency[-1:].isalpha()}{figure}"

    def amounts(self, values: Iterable[float]) -> list[str]:
        """Losses or parts of one, with the digits that the largest needs."""
        listed = list(values)
        largest = max((abs(x) for x in listed if math.isfinite(x) and x != 0), default=1)
        order = math.floor(math.log10(largest))
        digits = max(0, 2 - order) if self.in_amounts else max(2, -1 - order)
        return [self._with(x, min(digits, 6)) for x in listed]

    def amount(self, value: float) -> str:
        """One loss."""
        return self.amounts([value])[0] if self.in_amounts else self._with(value, 2)

    def holdings(self, weights: Iterable[float]) -> list[str]:
        """What is held of each asset."""
        listed = list(weights)
        if self.in_amounts and not self.of_losses:
            return self.amounts(listed)
        return [f"{x:.{1 + (max(map(abs, listed)) < 0.01)}%}" for x in listed]

    def tick(self, value: float, _: object = None) -> str:
        """A value along an axis."""
        if not self.in_amounts:
            return f"{100 * value + 0:.6g}%"
        size, mark = next(own for own in _SIZES if abs(value) >= own[0] or own[0] == 1)
        return f"{value / size + 0:.6g}{mark}"


_SIZES = ((1e9, "bn"), (1e6, "m"), (1e3, "k"), (1, ""))
