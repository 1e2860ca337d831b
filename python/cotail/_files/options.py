"""The options that settle how a file is read."""

from __future__ import annotations

from dataclasses import dataclass

UNITS = ("decimal", "percent", "prices", "log")


@dataclass(frozen=True)
class Reading:
    """Those of :func:`cotail.read_returns` that are about one file."""

    unit: str | None = None
    dayfirst: bool | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    date_format: str | None = None
