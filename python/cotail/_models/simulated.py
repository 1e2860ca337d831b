"""The built-in panel of simulated funds."""

from __future__ import annotations

from typing import Any

from cotail import _core
from cotail._support.names import with_names


def simulated_funds() -> Any:
    """Thirty years of monthly decimal returns of six funds that do not exist.

    They are simulated from t margins and a t copula, and are the same every time. The result is a
    DataFrame, or an array where pandas is not installed.
    """
    panel = _core.simulated_funds()
    return with_names(panel["returns"], panel["names"])
