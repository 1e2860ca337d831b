"""The warning that an argument's values are plainly not returns."""

from __future__ import annotations

from cotail import _core
from cotail._support.arrays import Labelled
from cotail._support.errors import warn
from cotail._support.names import column_names


def not_returns(given: Labelled) -> list[str]:
    """The warning, with the likely cause, or none."""
    found = _core.not_returns_warning(given.table(), column_names(given))
    return [] if found is None else [f"{given.argument}: {found}"]


def warn_if_not_returns(given: Labelled, losses: bool = False) -> None:
    """Give that warning, unless they are ``losses``.

    It follows the work, so that a call that is refused gives none.
    """
    warn([] if losses else not_returns(given))
