"""Weights that change by date, lined up with the rows of returns."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from cotail._support.arrays import Array, Labelled, shown
from cotail._support.dates import check_order, line_up, timestamps
from cotail._support.draws import Assets
from cotail._support.errors import InputError
from cotail._support.names import are_labels, by_position


def by_row(weights: Any, returns: Labelled, assets: Assets) -> Array | None:
    """A row of weights for each row of ``returns``, if ``weights`` is a table by date.

    Each row holds from its own date until the next, and nothing is held before the first.
    """
    if weights is None or isinstance(weights, Mapping):
        return None
    given = Labelled("weights", weights)
    if given.values.ndim != 2 or (min(given.values.shape) < 2 and given.dates is None):
        return None
    if not np.isfinite(given.values).all():
        row = int(np.argmin(np.isfinite(given.values).all(axis=1)))
        place = row if given.index is None else shown(given.index[row])
        raise InputError(f"weights, row {place}: must be finite; give 0 for an asset not held")
    own, wanted = timestamps(check_order(given).dates), timestamps(returns.dates)
    if own is None or wanted is None:
        line_up(returns, given)
        table = given.values
    elif own[0] > wanted[-1]:
        raise InputError(f"weights: they start on {shown(given.index[0])}, after the last return")
    else:
        table = np.vstack([0 * given.values[:1], given.values])[own.searchsorted(wanted, "right")]
    if not are_labels(given.columns, assets.names):
        return table
    if len(set(given.columns)) < len(given.columns):
        raise InputError("weights: has two columns of one name")
    columns = {name: k for k, name in enumerate(given.columns.tolist())}
    held = np.zeros((len(table), assets.dim))
    for asset, k in by_position("weights", columns, *assets, "{'SP500': 0.6}").items():
        held[:, asset] = table[:, k]
    return held
