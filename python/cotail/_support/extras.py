"""The packages that cotail uses if they are there."""

from __future__ import annotations

import importlib
from types import ModuleType


def optional_pandas() -> ModuleType | None:
    """pandas, if it is installed."""
    try:
        import pandas
    except ImportError:
        return None
    return pandas


def require(module: str, purpose: str) -> ModuleType:
    """A module of the ``report`` extra, or an error that says how to get it."""
    try:
        return importlib.import_module(module)
    except ImportError:
        needed = f"{purpose} needs {module.partition('.')[0]}"
        raise ImportError(f"{needed}: install cotail with its 'report' extra") from None
