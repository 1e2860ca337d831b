"""The package's exceptions and its warning."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterable
from types import FrameType
from typing import TypedDict


class Place(TypedDict):
    """What an error of the core is about, and the problem there."""

    argument: str
    row: int | None
    columns: list[int]
    problem: str


class CotailError(Exception):
    """What the package's exceptions share."""

    _place: Place | None = None


class InputError(CotailError, ValueError):
    """An argument, a table or a file is not acceptable. The message says where and why."""


class FitError(CotailError, RuntimeError):
    """The data are acceptable, but the family has no estimate on them."""


class CotailWarning(UserWarning):
    """A result needs care: a repaired matrix, a dropped row, a fit at a bound."""


def from_core(message: str, is_fit: bool, place: Place | None) -> CotailError:
    """Make the exception for an error of the Rust core, which calls this."""
    error = FitError(message) if is_fit else InputError(message)
    error._place = place
    return error


def warn(messages: Iterable[str | None]) -> None:
    """Give each message as a warning, from the first caller outside the package."""
    frame: FrameType | None = sys._getframe()
    depth = 1
    while frame and frame.f_globals.get("__name__", "").startswith("cotail."):
        frame, depth = frame.f_back, depth + 1
    for message in filter(None, messages):
        warnings.warn(message, CotailWarning, stacklevel=depth)
