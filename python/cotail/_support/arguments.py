"""Checks of the types of single arguments. Their values are the core's to check."""

from __future__ import annotations

import numbers
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from cotail._support.errors import InputError

Seed: TypeAlias = "int | np.random.Generator | None"


def _scalar(value: object) -> Any:
    return value[()] if isinstance(value, np.ndarray) and value.ndim == 0 else value


def number(argument: str, value: object) -> float:
    """Any real number as a float."""
    real = _scalar(value)
    if not isinstance(real, numbers.Real) or isinstance(real, bool):
        raise InputError(f"{argument}: must be a number, got {value!r}")
    try:
        return float(real)
    except OverflowError:
        raise InputError(f"{argument}: the number is too large") from None


def whole(argument: str, value: object) -> int:
    """A count or a position. A float such as ``1e6`` will do if it is whole."""
    real = _scalar(value)
    if isinstance(real, numbers.Real) and not isinstance(real, bool):
        count: Any = real
        if count >= 2**64:
            raise InputError(f"{argument}: is too large; the limit is 2**64 - 1")
        if count >= 0 and count == int(count):
            return int(count)
    raise InputError(f"{argument}: must be a whole number, 0 or more, got {value!r}")


def flag(argument: str, value: object, wanted: str = "True or False") -> bool:
    """``True`` or ``False``, and nothing that merely counts as one."""
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{argument}: must be {wanted}, got {value!r}")
    return bool(value)


def text(argument: str, value: object) -> str:
    """A string that the core can take."""
    if not isinstance(value, str):
        raise InputError(f"{argument}: must be a string, got {value!r}")
    return value.encode(errors="replace").decode()


def choice(argument: str, value: object, choices: Sequence[str]) -> str:
    """One of a few words."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{argument}: {value!r} is not known; choose from {', '.join(choices)}")
    return value


def missing_of(value: object) -> str:
    """The treatment of gaps that a ``missing`` argument names."""
    return choice("missing", value, ("raise", "keep", "drop"))


def family_names(argument: str, value: object) -> list[str] | None:
    """One name or several as a list, and ``None`` or ``"auto"`` as ``None``."""
    if isinstance(value, str):
        return None if value == "auto" else [text(argument, value)]
    if isinstance(value, Iterable):
        return [text(argument, name) for name in value]
    if value is None:
        return None
    raise InputError(f"{argument}: must be a family's name or a list of them, got {value!r}")


def items(argument: str, value: Any, example: str) -> list[tuple[Any, Any]]:
    """The pairs of a dict or a pandas Series, and none for ``None``."""
    if value is None:
        return []
    if isinstance(value, Mapping) or hasattr(value, "items"):
        return list(value.items())
    raise InputError(f"{argument}: must be a dict such as {example}, got {value!r}")


def keywords(argument: str, value: object, known: Sequence[str]) -> dict[str, Any]:
    """A dict of options, all of which must be ``known``."""
    if not isinstance(value, Mapping):
        raise InputError(f"{argument}: must be a dict of {', '.join(known)}; got {value!r}")
    return {choice(argument, name, known): option for name, option in value.items()}


def seed_of(seed: Seed) -> int:
    """The core's seed: the one given, the next from a generator, or a fresh one."""
    if seed is None:
        return int.from_bytes(os.urandom(6), "little")
    if not isinstance(seed, int) and isinstance(seed, np.random.Generator):
        return int(seed.integers(2**63))
    return whole("seed", seed)
