"""A user's payoff function, as the core calls it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from cotail._support.arrays import Array, Labelled
from cotail._support.errors import InputError
from cotail._support.names import Name, column_names, names_of, position


class _Returns(np.ndarray[Any, np.dtype[np.float64]]):
    """A block of returns: an array that also takes the names of assets, as in ``x["SP500"]``."""

    _names: Sequence[Name] | None = None

    def __getitem__(self, key: Any) -> Any:
        values, several = np.asarray(self), isinstance(key, list)
        keys = key if several else [key]
        if self._names is None or not keys or not all(isinstance(own, str) for own in keys):
            return values[key]
        columns = [position("payoff", own, self._names, len(self._names)) for own in keys]
        return values[:, columns if several else columns[0]]

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return array[()] if return_scalar else np.asarray(array)


class Payoff:
    """Calls ``function`` on a block, and gives a table of profits with any names of its columns."""

    def __init__(self, function: Callable[[Any], Any], names: Sequence[Name] | None) -> None:
        if not callable(function):
            raise InputError(
                f"payoff: must be a function from returns to profits, got {function!r}"
            )
        self.function, self.names = function, names

    def __call__(self, returns: Array) -> tuple[Array, list[Name] | None]:
        block = returns.view(_Returns)
        block._names = self.names
        found, rows = self.function(block), len(returns)
        if not isinstance(found, Mapping):
            given = Labelled("payoff", found)
            names = None if given.columns is None else column_names(given)
            return _profits(given, rows, (1, 2)), names
        columns = [
            _profits(Labelled(f"payoff, {key!r}", x), rows, (1,)) for key, x in found.items()
        ]
        return np.hstack([np.empty((rows, 0)), *columns]), names_of(list(found))


def _profits(given: Labelled, rows: int, dimensions: tuple[int, ...]) -> Array:
    if given.values.ndim not in dimensions or len(given.values) != rows:
        shapes = " or ".join([f"({rows},)", f"({rows}, positions)"][k - 1] for k in dimensions)
        raise InputError(
            f"{given.argument}: must give profits of shape {shapes} for {rows} scenarios, got "
            f"shape {given.values.shape}"
        )
    return given.table()
