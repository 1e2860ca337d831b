"""Turns a file's values into decimal returns, without ever guessing their unit."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from cotail._support.arrays import Array, shown
from cotail._support.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

UNITS = ("decimal", "percent", "prices")

#: No series of decimal returns has a larger typical size than this: 20% in every period.
_TYPICAL_LIMIT = 0.2


#: How Kenneth French's files, which are in percent, mark a missing return.
_NO_RETURN = (-99.99, -999.0)


def to_returns(
    frame: pd.DataFrame, marks: Array, unit: str | None, in_percent: set[str]
) -> tuple[pd.DataFrame, list[str]]:
    """The decimal returns of ``frame``, and any warning.

    A cell that shows a percent sign has what it is to be divided by in ``marks``, and the others
    have 0. The header says that the columns ``in_percent`` are.
    """
    marked = marks > 0
    if unit == "prices":
        return _from_prices(frame, marked), []
    if unit is None:
        for name, values, signs in zip(frame, frame.to_numpy().T, marked.T, strict=True):
            _check_decimal(
                name, values[~signs & ~np.isnan(values)], signs.any(), name in in_percent
            )
    coded = np.isin(frame, _NO_RETURN) & ~marked & (unit == "percent")
    notes = [f"{coded.sum()} values of -99.99 or -999 were read as gaps"] if coded.any() else []
    return frame.mask(coded).div(
        np.where(marked, marks, 100.0 if unit == "percent" else 1.0)
    ), notes


def _check_decimal(name: object, values: Array, beside_percent: object, said: bool) -> None:
    if not values.any():
        return
    typical = float(np.median(np.abs(values[values != 0])))
    if beside_percent:
        looks, unit = "has cells with and without a % sign", "percent"
    elif said:
        looks, unit = "is in percent, by its header", "percent"
    elif typical > _TYPICAL_LIMIT and values.min() > 0:
        looks, unit = f"looks like prices, not returns (a typical value is {typical:.4g})", "prices"
    elif typical > _TYPICAL_LIMIT:
        looks, unit = f"looks like percent (a typical size is {typical:.4g})", "percent"
    elif values.min() < -1:
        looks, unit = f"looks like percent ({values.min():.4g} would lose over 100%)", "percent"
    else:
        return
    others = " or ".join(f'"{other}"' for other in UNITS if other != unit)
    raise InputError(
        f'column {shown(name)} {looks}; say so with unit="{unit}" (--unit {unit}), '
        f"or else give {others}"
    )


def _from_prices(prices: pd.DataFrame, marked: NDArray[np.bool_]) -> pd.DataFrame:
    values = prices.to_numpy()
    wrong = np.argwhere(marked | (values <= 0))
    if len(wrong):
        row, column = wrong[0]
        raise InputError(
            f"row {shown(prices.index[row])}, column {shown(prices.columns[column])}: "
            f"{values[row, column]}{'%' * int(marked[row, column])} is not a price above 0"
        )
    if len(prices) < 2:
        raise InputError("too few rows: a return needs two prices")
    return (prices / prices.shift(1) - 1.0).iloc[1:]
