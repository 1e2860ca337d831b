"""Turns a column's values into decimal returns or prices, without ever guessing their unit."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from cotail._files.choice import Pick
from cotail._files.fields import CRSP_PRICE, CRSP_RETURN, field_of
from cotail._files.options import UNITS
from cotail._support.arrays import Array, shown
from cotail._support.errors import InputError

#: No series of decimal returns has a larger typical size than this: 20% in every period.
_TYPICAL_LIMIT = 0.2
#: How Kenneth French's files, which are in percent, mark a missing return, and how CRSP does.
_FRENCH_CODES = (-99.99, -999.0)
_CRSP_CODES = (-44.0, -55.0, -66.0, -77.0, -88.0, -99.0)


class Converted(NamedTuple):
    """A column as decimal simple returns, or as prices."""

    values: Array
    is_price: bool
    #: How many of its values were codes for a gap.
    coded: int = 0
    #: What speaks against its unit, to follow its name in a warning.
    doubt: str | None = None


def _typical(values: Array) -> float:
    sizes = np.abs(values[~np.isnan(values) & (values != 0)])
    return float(np.median(sizes)) if len(sizes) else 0.0


def _check_decimal(name: str, values: Array, beside_percent: bool) -> None:
    sizes = np.abs(values)
    moves, large = (np.count_nonzero(sizes > limit) for limit in (0, _TYPICAL_LIMIT))
    if not moves or not (beside_percent or 2 * large >= moves or (values < -1).any()):
        return
    typical, least = _typical(values), np.nanmin(values)
    if beside_percent:
        looks, unit = "has cells with and without a % sign", "percent"
    elif typical > _TYPICAL_LIMIT and least > 0:
        looks, unit = f"looks like prices, not returns (a typical value is {typical:.4g})", "prices"
    elif typical > _TYPICAL_LIMIT:
        looks, unit = f"looks like percent (a typical size is {typical:.4g})", "percent"
    elif least < -1:
        looks, unit = f"looks like percent ({least:.4g} would lose over 100%)", "percent"
    else:
        return
    others = ", ".join(f'"{other}"' for other in UNITS if other != unit)
    raise InputError(
        f'column {shown(name)} {looks}; say so with unit="{unit}" (--unit {unit}), '
        f"or else give one of {others}"
    )


def _prices(name: str, labels: Any, values: Array, marks: Array | None) -> Array:
    marked = np.zeros(len(values), bool) if marks is None else marks > 0
    if len(wrong := np.flatnonzero(marked | (values <= 0))):
        row = wrong[0]
        raise InputError(
            f"row {shown(labels[row])}, column {shown(name)}: "
            f"{values[row]}{'%' * int(marked[row])} is not a price above 0"
        )
    return values


def converted(
    pick: Pick, labels: Any, values: Array, marks: Array | None, unit: str | None, is_shared: bool
) -> Converted:
    """The values in the unit that the argument states, or else the header, or else as decimals.

    ``marks`` has the divisor of each cell that shows a percent sign, and 0 for the others. A
    ``unit`` that ``is_shared`` by several files yields to what one of them states.
    """
    name, stated, field = pick.label, pick.offer.stated, field_of(pick.offer.field)
    if field == CRSP_PRICE and unit in (None, "prices") and stated.prices:
        # A minus marks the middle of bid and ask, and 0 no price.
        values = np.where(values == 0, np.nan, np.abs(values))
    # Returns often keep the title of the prices that they were made from.
    says_prices = stated.prices and marks is None
    says_prices = says_prices and 10 * (values < 0).sum() <= (values > 0).sum() > 0
    says_returns = marks is not None or bool(field and field.rank and not field.is_price)
    if is_shared and (says_prices or stated.per or (unit == "prices" and says_returns)):
        unit = "log" if unit == "log" and not says_prices else None
    if unit == "prices" or (unit is None and says_prices):
        return Converted(_prices(name, labels, values, marks), is_price=True)
    per = {"decimal": 1.0, "percent": 100.0}.get(unit or "", stated.per or 1.0)
    is_log = unit == "log" or (stated.log and unit != "decimal")
    bare = values if marks is None else np.where(marks > 0, np.nan, values)
    codes = _FRENCH_CODES if per == 100 else _CRSP_CODES if field == CRSP_RETURN else ()
    coded = np.isin(bare, codes) if codes and per < 1e4 else np.zeros(0, bool)
    if coded.any():
        values, bare = (np.where(coded, np.nan, own) for own in (values, bare))
    if unit is None and stated.per is None:
        _check_decimal(name, bare, marks is not None)
    returns = values / (per if marks is None else np.where(marks > 0, marks, per))
    if is_log and (returns > 700).any():
        raise InputError(f"column {shown(name)}: {np.nanmax(values):g} is not a log return")
    doubt = None
    if says_prices and not pick.is_named:
        doubt = f'prices by the header, but read as returns since unit="{unit}"'
    elif stated.per == 1e4 and per != 1e4:
        doubt = f'basis points by the header, but read by unit="{unit}"'
    elif unit == "log" and _typical(returns) > _TYPICAL_LIMIT:
        doubt = "too large for log returns as decimals, so perhaps percent or prices"
    elif (unit is None or is_shared) and per == 100 and _looks_decimal(bare):
        doubt = "read as percent, but as small as decimals; say which with a unit for this file"
    return Converted(np.expm1(returns) if is_log else returns, False, int(coded.sum()), doubt)


def _looks_decimal(values: Array) -> bool:
    """Whether, as percent, they would be the returns of a risky asset that never moves."""
    known = values[~np.isnan(values)]
    if len(known) < 20 or (known < 0).mean() < 0.25:
        return False
    return bool(np.abs(known).max() < 0.5 and _typical(known) < 0.04)
