"""The names of a model's assets, and arguments that are keyed by them."""

from __future__ import annotations

import numbers
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from cotail._support.arguments import items, text
from cotail._support.arrays import Array, Labelled, Matrix, Vector
from cotail._support.errors import InputError
from cotail._support.frames import as_frame, as_series

Name: TypeAlias = str | int


def name_of(label: object) -> Name:
    """A label as a model keeps it: a whole number stays one, and anything else becomes text."""
    if isinstance(label, numbers.Integral) and abs(int(label)) < 2**63:
        return int(label)
    return text("names", str(label))


def names_of(labels: object) -> list[Name] | None:
    """Each of ``labels`` as a name."""
    if labels is None:
        return None
    if isinstance(labels, str) or not isinstance(labels, Iterable):
        raise InputError(f"names: must be a list with one name for each asset, got {labels!r}")
    return [name_of(label) for label in labels]


def column_names(given: Labelled) -> list[Name] | None:
    """The names of a table's columns, or the name of a series."""
    return names_of(given.columns if given.name is None else [given.name])


def _takes_positions(names: Sequence[Name] | None) -> bool:
    return names is None or all(isinstance(name, str) for name in names)


def are_labels(index: Iterable[object] | None, names: Sequence[Name] | None) -> bool:
    """Whether a pandas index names assets. Its default, 0, 1, ..., only counts a list's values."""
    if index is None:
        return False
    return not (_takes_positions(names) and all(name_of(key) == k for k, key in enumerate(index)))


def position(argument: str, key: object, names: Sequence[Name] | None, dim: int) -> int:
    """The column that ``key`` names. A number is a position, unless assets are named by numbers."""
    name = name_of(key)
    if names is not None and name in names:
        return names.index(name)
    if _takes_positions(names) and isinstance(name, int) and 0 <= name < dim:
        return name
    if names is None:
        raise InputError(f"{argument}: there is no column {name!r}; they run from 0 to {dim - 1}")
    known = ", ".join(map(repr, names[:20])) + (", ..." if dim > 20 else "")
    raise InputError(f"{argument}: there is no asset {name!r}; the assets are {known}")


def by_position(
    argument: str, keyed: Any, names: Sequence[Name] | None, dim: int, example: str
) -> Mapping[int, Any]:
    """A dict or a Series that is keyed by asset, keyed by column instead."""
    found: dict[int, Any] = {}
    places = {name: k for k, name in enumerate(names or ())}
    for key, value in items(argument, keyed, example):
        column = places.get(name_of(key))
        if column is None:
            column = position(argument, key, names, dim)
        if column in found:
            raise InputError(f"{argument}: {key!r} stands twice")
        found[column] = value
    return found


def positions(argument: str, keys: object, names: Sequence[Name] | None, dim: int) -> list[int]:
    """The columns that one key or several name, and none for ``None``."""
    if keys is None:
        return []
    listed = keys if isinstance(keys, Iterable) and not isinstance(keys, str) else [keys]
    return [position(argument, key, names, dim) for key in listed]


def as_words(names: Sequence[Name] | None) -> list[str] | None:
    """The names as a copula keeps them, if they are distinct."""
    words = None if names is None else list(map(str, names))
    return words if words and len(set(words)) == len(words) else None


def in_place(given: Labelled, names: Sequence[str] | None) -> Labelled:
    """Refuse labelled columns that are ``names`` in another order."""
    labels = given.index if given.values.ndim == 1 else given.columns
    if names is not None and labels is not None:
        found = list(map(str, labels))
        if found != names and sorted(found) == sorted(names):
            order = f"{names[:40]}{' and so on' if len(names) > 40 else ''}"
            raise InputError(f"{given.argument}: the columns must be in the order {order}")
    return given


def order_of(argument: str, labels: Iterable[object], names: Sequence[Name]) -> list[int]:
    """Where each of ``names`` stands among ``labels``, which must hold each once."""
    found = [name_of(label) for label in labels]
    counts, places = Counter(found), {name: k for k, name in enumerate(found)}
    for name in names:
        if counts[name] != 1:
            raise InputError(f"{argument}: must have one column {name!r}, has {counts[name]}")
    return [places[name] for name in names]


def in_order_like(given: Labelled, other: Labelled) -> None:
    """Put the labelled columns of ``given`` in the order of ``other``, if they have its names."""
    labels = given.index if given.values.ndim == 1 else given.columns
    found, names = names_of(labels), names_of(other.columns)
    if found and names and len(set(names)) == len(found) and set(found) == set(names):
        given.keep_columns(order_of(given.argument, found, names))


def in_order_of(matrix: Labelled, names: Sequence[Name] | None) -> Array:
    """A square matrix, with its rows and columns in the order of ``names`` if both have labels."""
    if matrix.columns is None or names is None:
        return matrix.values.reshape(1, 1) if matrix.values.ndim == 0 else matrix.square()
    columns = order_of(matrix.argument, matrix.columns, names)
    labelled = are_labels(matrix.index, names) or len(matrix.index) != len(matrix.columns)
    rows = order_of(matrix.argument, matrix.index, names) if labelled else columns
    return matrix.values[np.ix_(rows, columns)]


def named_values(values: Array, names: Sequence[Name] | None) -> Vector:
    """A value for each name: a Series, if there are names and pandas is installed."""
    return as_series(values, names)


def named_columns(values: Array, names: Sequence[Name] | None) -> Matrix:
    """A column for each name: a DataFrame, if there are names and pandas is installed."""
    return as_frame(values, None, names)
