"""How time and memory grow with the rows. Memory is read on Linux only."""

import subprocess
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import cotail as ct
from large import megabytes, simulated
from timing import best_times, milliseconds

Call = Callable[[], Any]


def _ranks(assets: int, rows: int) -> Any:
    return ct.pseudo_obs(simulated(assets, rows))


def _model(rows: int) -> ct.Model:
    return ct.fit(simulated(20, rows), "student_t", "student_t")


T_PAIR = ct.StudentT(0.5, 4.5)
#: Each job's smaller number of rows, and what makes its call.
JOBS: dict[str, tuple[int, Callable[[int], Call]]] = {
    "t densities": (10**6, lambda n: partial(T_PAIR.logpdf, T_PAIR.sample(n, 1))),
    "t draws": (10**6, lambda n: partial(T_PAIR.sample, n, 1)),
    "Clayton fit": (10**5, lambda n: partial(ct.fit_copula, _ranks(2, n), "clayton")),
    "model fit, 20 assets": (
        10**4,
        lambda n: partial(ct.fit, simulated(20, n), "student_t", "student_t"),
    ),
    "vine selection, 10 assets": (10**4, lambda n: partial(ct.fit_vine, _ranks(10, n))),
    "GARCH fit": (10**4, lambda n: partial(ct.fit_garch, _garch(n), ar=1, innovations="skew_t")),
    "risk, 20 assets": (10**6, lambda n: partial(_model(500).risk, n=n, seed=1)),
    "least ES, 20 assets": (10**5, lambda n: partial(ct.optimize, simulated(20, n), "min_es")),
    "Kendall's tau": (10**5, lambda n: partial(ct.stats.kendall_tau, T_PAIR.sample(n, 1))),
}
#: Rows on both sides of a block, and of a thread's task.
EDGES = [(511, 513), (8_191, 8_193)]


def _garch(rows: int) -> Any:
    """One path. ``Garch.simulate`` draws a block of them, whose memory would hide the fit's."""
    x, variance = ct.margins.StudentT(6, 0, 0.8).sample(rows, 1), 1.0
    for row in range(rows):
        x[row] *= variance**0.5
        variance = 0.02 + 0.08 * x[row] ** 2 + 0.9 * variance
    return x


def _memory(title: str, rows: int) -> float:
    return float(subprocess.check_output([sys.executable, __file__, title, str(rows)]))


def print_table() -> None:
    """Each job at one size and at ten times that, and a density at the edges of blocks."""
    print("\n| job | rows | ms | × time | MB | × memory |\n|---|--:|--:|--:|--:|--:|")
    for title, (rows, call) in JOBS.items():
        time, longer = best_times({"few": [call(rows)], "many": [call(10 * rows)]}).values()
        memory, more = _memory(title, rows), _memory(title, 10 * rows)
        growth = f"{milliseconds(time)} | {longer / time:.1f} | {memory:.0f} | {more / memory:.1f}"
        print(f"| {title} | {rows:,} | {growth} |", flush=True)
    sizes = [rows for edge in EDGES for rows in edge]
    best = best_times({f"{rows:,}": [JOBS["t densities"][1](rows)] for rows in sizes})
    each = "; ".join(f"{rows} rows {1e6 * seconds:.0f}" for rows, seconds in best.items())
    print(f"\nt densities at the edges of a block and of a thread's task, in µs: {each}.")


if __name__ == "__main__":
    ct.set_threads(1)
    idle = megabytes("VmRSS")
    JOBS[sys.argv[1]][1](int(sys.argv[2]))()
    print(megabytes() - idle)
