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
    """An argument, a table or a file is not acceptable. The message says where and why.

    It is a ``ValueError``.

    Examples
    --------
    >>> import cotail as ct
    >>> try:
    ...     ct.margins.Normal(scale=-1)
    ... except ct.InputError as error:
    ...     print(str(error).partition(":")[0])
    scale
    """


class FitError(CotailError, RuntimeError):
    """The data are acceptable, but the family has no estimate on them.

    It is a ``RuntimeError``. A selection skips such a family, and lists it in
    :attr:`Selection.skipped`.

    Examples
    --------
    >>> import cotail as ct
    >>> try:
    ...     ct.fit_margin([0.0] * 30 + [0.01, -0.02, 0.03], "student_t")
    ... except ct.FitError:
    ...     print("the likelihood has no maximum")
    the likelihood has no maximum
    """


class CotailWarning(UserWarning):
    """A result needs care: for example a repaired matrix, a dropped row, or a fit at a bound.

    A result object also keeps these messages in its ``warnings``.

    Examples
    --------
    >>> import cotail as ct
    >>> import warnings
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always", ct.CotailWarning)
    ...     _ = ct.risk.var([-0.02, 0.01, float("nan")], 0.5, missing="drop")
    >>> print(caught[0].message)
    1 of 3 values are missing and were dropped
    """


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
