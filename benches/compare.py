"""Times cotail beside its peers, on one thread: ``make bench``.

Words on the command line keep only the rows that hold them all, as in ``compare.py draws Frank``;
``others``, ``skewed``, ``release``, ``machine``, ``scaling``, ``reading``, ``large``,
``wide`` and ``gaps`` each keep later tables.
"""

import os

# The libraries read these when they are imported.
os.environ.update(RAYON_NUM_THREADS="1", OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import platform
import re
import sys
from importlib.metadata import version
from itertools import chain
from pathlib import Path

import cotail as ct
import families
import large
import late_starts
import machine
import models
import pairs
import reading
import release
import scaling
import skewed
import vines
import wide
from cotail import _core
from timing import best_times, milliseconds

PEERS = ("pyvinecopulib", "rscopulas", "rcopula", "arch", "skfolio")
LATER = {
    "vine": vines.print_aic,
    "others": pairs.print_others,
    "skewed": skewed.print_table,
    "release": release.print_table,
    "machine": machine.print_table,
    "scaling": scaling.print_table,
    "reading": reading.print_table,
    "large": large.print_table,
    "wide": wide.print_tables,
    "gaps": late_starts.print_table,
}


def _setting() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", cpuinfo.read_text() if cpuinfo.exists() else "")
    processor = named[1] if named else platform.processor() or platform.machine()
    versions = ", ".join(f"{name} {version(name)}" for name in ("cotail", *PEERS, "numpy", "scipy"))
    return (
        f"{processor}, {platform.system()}, one thread, instruction set {_core.instruction_set()}\n"
        f"Python {platform.python_version()}, {versions}"
    )


def main(words: list[str]) -> None:
    """Print the table, a row at a time."""
    ct.set_threads(1)
    print(_setting(), "Best times in ms. The ratio is the fastest peer's over ours.", sep="\n\n")
    print("\n| task | on | cotail | peers | ratio |\n|---|---|--:|---|--:|")
    for task, title, routes in chain(pairs.rows(), models.rows(), vines.rows(), families.rows()):
        if all(word.lower() in f"{task} {title}".lower() for word in words):
            best = best_times(routes())
            ours, ranked = best.pop("cotail"), sorted(best.items(), key=lambda peer: peer[1])
            peers = "; ".join(f"{name} {milliseconds(seconds)}" for name, seconds in ranked)
            cells = task, title, milliseconds(ours), peers, f"{ranked[0][1] / ours:.1f}"
            print(f"| {' | '.join(cells)} |", flush=True)
    models.print_notes()
    for word, print_table in LATER.items():
        if words in ([], [word]):
            print_table()


if __name__ == "__main__":
    main(sys.argv[1:])
