"""Arguments that say something of each row of a table: its weight, and what is censored in it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from cotail._support.arrays import Labelled, shown
from cotail._support.errors import InputError
from cotail._support.names import by_position, column_names


def _aligned(argument: str, values: Any, table: Labelled) -> Labelled:
    """An argument with a row for each of the ``table``'s, whose labels it takes."""
    given = Labelled(argument, values)
    rows, wanted = len(given.table()), len(table.table())
    if rows != wanted:
        raise InputError(f"{argument}: has {rows} rows, and {table.argument} has {wanted}")
    if given.index is not None and table.index is not None:
        own, other = list(given.index), list(table.index)
        if own != other and own != list(range(rows)):
            first, second = next(
                pair for pair in zip(own, other, strict=True) if pair[0] != pair[1]
            )
            raise InputError(
                f"{argument}: its row {shown(first)} stands beside the row {shown(second)} of "
                f"{table.argument}; put them in one order, or pass an array"
            )
    given.index = table.index
    return given


def row_weights_of(weights: Any, table: Labelled) -> list[float] | None:
    """One weight for each row of ``table``. An error names the row by its label."""
    if weights is None:
        return None
    given = _aligned("row_weights", weights, table)
    given.require(np.isfinite(given.series()) & (given.series() >= 0), "finite and not negative")
    return cast(list[float], given.series().tolist())


def censored_of(mask: Any, table: Labelled) -> NDArray[np.bool_] | None:
    """Which values of ``table`` are censored, from a table of its shape or from some columns."""
    if mask is None:
        return None
    names, found = column_names(table), np.zeros(table.table().shape, dtype=bool)
    if not isinstance(mask, Mapping):
        given = _aligned("censored", mask, table)
        values = given.table()
        given.require(np.isin(values, (0, 1)) | np.isnan(values), "true or false")
        if names is None or given.columns is None:
            if values.shape != found.shape:
                raise InputError(
                    f"censored: must have the shape {found.shape} of {table.argument}, or be a "
                    f"dict of some of its columns; got shape {given.values.shape}"
                )
            return cast(NDArray[np.bool_], values == 1)
        mask = dict(zip(given.columns.tolist(), values.T, strict=True))
    for column, own in by_position(
        "censored", mask, names, table.table().shape[1], "{'loss': at_limit}"
    ).items():
        given = _aligned("censored", own, table)
        given.require(np.isin(given.series(), (0, 1)) | np.isnan(given.series()), "true or false")
        found[:, column] = given.series() == 1
    return found
