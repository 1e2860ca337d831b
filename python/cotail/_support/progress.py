"""One line of progress for long calls, on a terminal or in a notebook."""

from __future__ import annotations

import sys

_CELLS = 30


def show(done: float | None) -> None:
    """Show the share that is done, or clear the line for ``None``. The Rust core calls this."""
    stream = sys.stderr
    if stream is None or not (stream.isatty() or type(stream).__module__.startswith("ipykernel")):
        return
    if done is None:
        stream.write("\r" + " " * (_CELLS + 14) + "\r")
    else:
        stream.write(f"\rcotail [{'#' * int(done * _CELLS):<{_CELLS}}] {done:4.0%}")
    stream.flush()
