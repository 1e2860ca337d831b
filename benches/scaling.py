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
    return ct.Garch(0.02, 0.08, 0.9, df=6).simulate(1, 1, rows).ravel()


def _measure(title: str, rows: int) -> list[float]:
    printed = subprocess.check_output([sys.executable, __file__, title, str(rows)])
    return list(map(float, printed.split()))


def print_table() -> None:
    """Each job at one size and at ten times that, and a density at the edges of blocks."""
    print("\n| job | rows | ms | × time | MB | × memory |\n|---|--:|--:|--:|--:|--:|")
    for title, (rows, _) in JOBS.items():
        (time, memory), (longer, more) = _measure(title, rows), _measure(title, 10 * rows)
        growth = f"{milliseconds(time)} | {longer / time:.1f} | {memory:.0f} | {more / memory:.1f}"
        print(f"| {title} | {rows:,} | {growth} |", flush=True)
    sizes = [rows for edge in EDGES for rows in edge]
    best = best_times({f"{rows:,}": [JOBS["t densities"][1](rows)] for rows in sizes})
    each = "; ".join(f"{rows} rows {1e6 * seconds:.0f}" for rows, seconds in best.items())
    print(f"\nt densities at the edges of a block and of a thread's task, in µs: {each}.")


if __name__ == "__main__":
    ct.set_threads(1)
    idle, call = megabytes("VmRSS"), JOBS[sys.argv[1]][1](int(sys.argv[2]))
    print(best_times({"": [call]})[""], megabytes() - idle)
