"""Times cotail beside pyvinecopulib, rscopulas and rcopula, on one thread: ``make bench``.

To add rows, add a family to ``FAMILIES`` or a function to ``TASKS``. Words on the command line
keep only the rows that hold them all, as in ``compare.py draws Frank``.
"""

import os

# The libraries read these when they are imported.
os.environ.update(RAYON_NUM_THREADS="1", OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import platform
import re
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pyvinecopulib as pv
import rcopula as rc
import rscopulas as rs

import cotail as ct
from cotail import _core

ROWS = 1_000_000
FIT_ROWS = 2_500
#: Each call runs at least twice, and again until it has had this many runs or seconds.
RUNS, SECONDS = 9, 2.0
PEERS = ("pyvinecopulib", "rscopulas", "rcopula")

#: For each library, the calls that do one job. Its fastest counts.
Routes = dict[str, list[Callable[[], Any]]]


@dataclass(frozen=True)
class Family:
    """One pair copula, as each library makes it."""

    title: str
    cotail: ct.Copula
    pyvinecopulib: Any
    rscopulas: Any
    rscopulas_pair: Any
    rcopula: Any


def _bicop(family: str, *params: float) -> Any:
    return pv.Bicop(family=getattr(pv.BicopFamily, family), parameters=np.array(params)[:, None])


def _archimedean(title: str, theta: float) -> Family:
    return Family(
        title,
        getattr(ct, title)(theta),
        _bicop(title.lower(), theta),
        getattr(rs, f"{title}Copula").from_params(2, theta),
        rs.PairCopula.from_spec(title.lower(), [theta]),
        getattr(rc, f"{title}Copula")(theta),
    )


RHO, DF = 0.5, 4.5
CORR = np.array([[1.0, RHO], [RHO, 1.0]])
FAMILIES = [
    Family(
        "Gaussian",
        ct.Gaussian(RHO),
        _bicop("gaussian", RHO),
        rs.GaussianCopula.from_params(CORR),
        rs.PairCopula.from_spec("gaussian", [RHO]),
        rc.GaussianCopula(RHO),
    ),
    Family(
        "Student t",
        ct.StudentT(RHO, DF),
        _bicop("student", RHO, DF),
        rs.StudentTCopula.from_params(CORR, DF),
        rs.PairCopula.from_spec("student_t", [RHO, DF]),
        rc.StudentCopula(RHO, df=DF),
    ),
    _archimedean("Clayton", 2.0),
    _archimedean("Gumbel", 2.0),
    _archimedean("Frank", 5.0),
]


def densities(family: Family) -> Routes:
    """The density or its log, whichever is faster, from the layout that a library prefers."""
    u = np.random.default_rng(1).uniform(1e-6, 1 - 1e-6, (ROWS, 2))
    by_column = np.asfortranarray(u)
    _check_densities(family, np.asfortranarray(u[:10_000]))
    return {
        "cotail": [lambda: family.cotail.pdf(u), lambda: family.cotail.logpdf(u)],
        "pyvinecopulib": [lambda: family.pyvinecopulib.pdf(by_column)],
        "rscopulas": [
            lambda: family.rscopulas_pair.log_pdf(*by_column.T),
            lambda: family.rscopulas.log_pdf(u),
        ],
        "rcopula": [lambda: family.rcopula.logpdf(u), lambda: family.rcopula.logpdf(by_column)],
    }


def _check_densities(family: Family, u: Any) -> None:
    for peer, logpdf in [
        ("pyvinecopulib", np.log(family.pyvinecopulib.pdf(u))),
        ("rscopulas", family.rscopulas_pair.log_pdf(*u.T)),
        ("rscopulas", family.rscopulas.log_pdf(np.ascontiguousarray(u))),
        ("rcopula", family.rcopula.logpdf(u)),
    ]:
        gap = np.abs(logpdf - family.cotail.logpdf(u)).max()
        if not gap < 1e-6:
            raise SystemExit(f"{peer}'s {family.title} log-density differs from ours by {gap:.2g}")


def draws(family: Family) -> Routes:
    """Seeded draws."""
    return {
        "cotail": [lambda: family.cotail.sample(ROWS, seed=1)],
        "pyvinecopulib": [lambda: family.pyvinecopulib.sample(ROWS, seeds=[1])],
        "rscopulas": [lambda: family.rscopulas.sample(ROWS, seed=1)],
        "rcopula": [lambda: family.rcopula.rvs(ROWS, 1)],
    }


def fit(family: Family) -> Routes:
    """Each library's default fit to ranks, without standard errors."""
    u = ct.pseudo_obs(family.cotail.sample(FIT_ROWS, seed=1))
    by_column = np.asfortranarray(u)
    return {
        "cotail": [lambda: ct.fit_copula(u, family.cotail.family)],
        "pyvinecopulib": [lambda: pv.Bicop(family=family.pyvinecopulib.family).fit(by_column)],
        "rscopulas": [lambda: type(family.rscopulas).fit(u)],
        "rcopula": [lambda: rc.fit(type(family.rcopula)(), u, estimate_variance=False)],
    }


TASKS: dict[str, Callable[[Family], Routes]] = {
    "10⁶ densities": densities,
    "10⁶ draws": draws,
    f"fit to {FIT_ROWS:,} rows": fit,
}


def best_times(routes: Routes) -> dict[str, float]:
    """Each library's best time. The calls take turns, so that a noisy spell falls on them all."""
    times: dict[Callable[[], Any], list[float]] = {
        call: [] for calls in routes.values() for call in calls
    }
    for run in range(RUNS):
        for call, taken in times.items():
            if run < 2 or sum(taken) < SECONDS:
                start = time.perf_counter()
                call()
                taken.append(time.perf_counter() - start)
    return {name: min(min(times[call]) for call in calls) for name, calls in routes.items()}


def _milliseconds(seconds: float) -> str:
    ms = 1000 * seconds
    return f"{ms:,.{0 if ms >= 100 else 1 if ms >= 10 else 2}f}"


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
    print(
        f"{_setting()}\n\nBest times in ms. The ratio is the fastest peer's time over cotail's.\n"
    )
    print(f"| task | copula | cotail | {' | '.join(PEERS)} | ratio |")
    print("|---|---|" + "--:|" * (len(PEERS) + 2))
    for task, routes_of in TASKS.items():
        for family in FAMILIES:
            if all(word.lower() in f"{task} {family.title}".lower() for word in words):
                best = best_times(routes_of(family))
                cells = " | ".join(_milliseconds(best[name]) for name in ("cotail", *PEERS))
                ratio = min(best[peer] for peer in PEERS) / best["cotail"]
                print(f"| {task} | {family.title} | {cells} | {ratio:.1f} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
