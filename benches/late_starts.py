"""What a model recovers of years that some assets missed: ``late_starts.py [FOLDER]``.

In each complete panel of real returns, every second asset loses its years before 2010, and a book
holds only those assets. It prints the tables of ``docs/histories.md``. The folder holds the files
named in ``panels.py``.
"""

import sys
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np

import cotail as ct
import panels

LEVEL, START, END = 0.975, "2010", "2019"


def _es(returns: Any, held: list[str], **options: Any) -> float:
    model = ct.fit(returns, **options)
    return model.risk(dict.fromkeys(held, 1 / len(held)), LEVEL, 400_000, seed=1).es


def _seconds(returns: Any, **options: Any) -> float:
    def once() -> float:
        start = time.perf_counter()
        ct.fit(returns, missing="keep", **options)
        return time.perf_counter() - start

    return min(once() for _ in range(3))


def _hidden(returns: Any, young: list[str]) -> Any:
    ragged = returns.copy()
    ragged.loc[ragged.index < START, young] = np.nan
    return ragged


def print_table(folder: Path = panels.FOLDER) -> None:
    """The ES under each treatment of the gaps, over that of the complete data."""
    if not folder.exists():
        print(f"\nThe study of late starts needs the real panels, and {folder} is absent.")
        return
    warnings.simplefilter("ignore", ct.CotailWarning)
    print("\n| panel | drop | keep | keep, over history's | time: auto | time: t |")
    print("|---|--:|--:|--:|--:|--:|")
    misses: dict[str, list[Any]] = {}
    for title, returns in panels.complete(folder, END):
        ratios = []
        for young in (list(returns.columns[first::2]) for first in (0, 1)):
            ragged, whole = _hidden(returns, young), _es(returns, young)
            drop, keep = (_es(ragged, young, missing=how) for how in ("drop", "keep"))
            history = ct.risk.es(returns[young].mean(axis=1), LEVEL)
            ratios.append([drop / whole, keep / whole, keep / history])
        cells = [", ".join(f"{x:.2f}" for x in column) for column in np.transpose(ratios)]
        for options in ({}, {"margins": "student_t", "copula": "student_t"}):
            cells.append(f"{_seconds(ragged, **options) / _seconds(returns, **options):.1f}")
        print(f"| {title} | {' | '.join(cells)} |", flush=True)
        kind = "single stocks" if "stocks" in title else "funds and indices"
        misses.setdefault(kind, []).extend(np.abs(np.subtract(ratios, 1)))
    for kind, own in misses.items():
        cells = [f"{x:.1%}" for x in np.mean(own, axis=0)]
        print(f"| **mean miss, {kind}** | {' | '.join(cells)} | | |")


if __name__ == "__main__":
    ct.set_threads(1)
    print_table(*map(Path, sys.argv[1:2]))
