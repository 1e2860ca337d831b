"""The arguments of a model's draws and risk runs, as the core takes them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from cotail import _core
from cotail._records.args import DrawArgs, HorizonArgs, RiskArgs
from cotail._support.arguments import Seed, keywords, number, whole
from cotail._support.arrays import Array, Labelled
from cotail._support.dates import check_order, timestamps
from cotail._support.draws import Assets, horizon_of
from cotail._support.errors import InputError, warn
from cotail._support.names import by_position, column_names
from cotail._support.payoffs import Payoff

#: The options of a risk run past its weights, level, size and seed, with their defaults.
OPTIONS: dict[str, Any] = {
    "given": None,
    "below": None,
    "sampling": "random",
    "horizon": 1,
    "compounding": "simple",
    "payoff": None,
}
#: The fewest and the most days between rows of each frequency.
_DAYS = {
    "daily": (1, 4),
    "weekly": (5, 10),
    "monthly": (25, 35),
    "quarterly": (80, 100),
    "yearly": (350, 380),
}


def _check_frequency(given: Labelled, frequency: str | None) -> None:
    moments = timestamps(given.dates)
    if moments is not None and len(moments) > 2 and frequency in _DAYS:
        days, (fewest, most) = np.median(np.diff(moments)) / 86_400e6, _DAYS[frequency]
        if not fewest - 0.1 <= days <= most:
            raise InputError(
                f"given: these rows are {days:.3g} days apart, and the model is of {frequency} "
                "returns"
            )


def _path_of(given: Any, model: _core.Model) -> tuple[Array, Labelled | None] | None:
    """The rows of a path, with NaN for what is to be drawn, if ``given`` is one; and its table."""
    table = None
    if isinstance(given, Mapping):
        if not any(np.ndim(values) for values in given.values()):
            return None
    elif np.ndim(given) == 2 or hasattr(given, "columns"):
        table = check_order(Labelled("given", given))
        _check_frequency(table, model.frequency())
        if table.columns is None:
            return table.points(model.dim), table
        given = _Columns(column_names(table) or [], table.table())
    else:
        return None
    keyed = by_position("given", given, model.names(), model.dim, "{'SP500': [-0.1, 0.02]}")
    columns = {j: np.atleast_1d(Labelled("given", x).numbers()) for j, x in keyed.items()}
    path = np.full((max(map(len, columns.values()), default=0), model.dim), np.nan)
    for column, values in columns.items():
        path[: len(values), column] = values
    if table is not None:
        table.values, table.columns = path, model.names()
    return path, table


class _Columns:
    """A table's columns by name. Unlike a dict, it keeps a name that stands twice."""

    def __init__(self, names: list[Any], values: Array) -> None:
        self.pairs = list(zip(names, values.T, strict=True))

    def items(self) -> list[tuple[Any, Array]]:
        return self.pairs


def scenarios_of(
    model: _core.Model, seed: Seed, options: Mapping[str, Any]
) -> tuple[DrawArgs, HorizonArgs]:
    """Which scenarios the ``options`` ask for, and over what horizon."""
    own, assets = OPTIONS | dict(options), Assets(model.names(), model.dim)
    found = _path_of(own["given"], model)
    draws = assets.draws(seed, None if found else own["given"], own["below"], own["sampling"])
    horizon = horizon_of(own["horizon"], own["compounding"])
    if found:
        path, table = found
        if table is not None:
            floor = model.floor()
            table.require(~np.isinf(path), "finite, or missing")
            table.require(~(path < (-np.inf if floor is None else floor)), f"at least {floor}")
        draws["path"] = path
        if horizon["periods"] == 1:
            horizon["periods"] = max(len(path), 1)
        note = None if model.is_of_losses() or not len(path) else model.update_warning(path)
        warn([note and f"given: {note}"])
    return draws, horizon


def risk_args(
    model: _core.Model, weights: Any, level: Any, n: int, seed: Seed, options: Any
) -> RiskArgs:
    """A risk run at one ``level`` or at several."""
    own = keywords("options", options, list(OPTIONS))
    held, payoff = Assets(model.names(), model.dim).each("weights", weights), own.get("payoff")
    draws, horizon = scenarios_of(model, seed, own)
    several = np.ndim(level) > 0
    return RiskArgs(
        weights=held,
        payoff=None if payoff is None else Payoff(payoff, model.names()),
        levels=Labelled("level", level).series().tolist() if several else [number("level", level)],
        n=whole("n", n),
        draws=draws,
        horizon=horizon,
    )
