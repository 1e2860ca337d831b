"""One line of progress for long calls, on a terminal or in a notebook."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

_CELLS = 30
_title = ["cotail"]


def _stream() -> TextIO | None:
    """Standard error, if someone is watching it."""
    stream = sys.stderr
    watched = stream and (stream.isatty() or type(stream).__module__.startswith("ipykernel"))
    return stream if watched else None


@contextmanager
def step(title: str) -> Iterator[None]:
    """Say what is being done, for as long as it takes."""
    _title[0] = f"cotail: {title}"
    if stream := _stream():
        print(f"\r{_title[0]} ...", end="", file=stream, flush=True)
    try:
        yield
    finally:
        show(None)
        _title[0] = "cotail"


def show(done: float | None) -> None:
    """Show the share that is done, or clear the line for ``None``. The Rust core calls this."""
    if (stream := _stream()) is None:
        return
    if done is None:
        stream.write("\r" + " " * (len(_title[0]) + _CELLS + 8) + "\r")
    else:
        stream.write(f"\r{_title[0]} [{'#' * int(done * _CELLS):<{_CELLS}}] {done:4.0%}")
    stream.flush()
