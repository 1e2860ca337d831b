"""How many threads the core uses."""

from __future__ import annotations

from cotail import _core
from cotail._support.arguments import whole


def set_threads(n: int) -> None:
    """Use at most ``n`` threads in each call, for the whole process. No result depends on it."""
    _core.set_threads(whole("n", n))


def threads() -> int:
    """The most threads that a call uses. It starts as the number of processors available."""
    return _core.threads()
