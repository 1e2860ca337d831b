"""The time and the memory of large jobs, on one thread, each in a process of its own."""

import subprocess
import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import cotail as ct


def simulated(assets: int, rows: int) -> Any:
    """Returns from t margins and a t copula with three factors."""
    loadings = np.random.default_rng(1).uniform(0.1, 0.55, (assets, 3))
    corr = loadings @ loadings.T
    np.fill_diagonal(corr, 1)
    margins = [ct.margins.StudentT(4, 0.0005, scale) for scale in np.linspace(0.01, 0.02, assets)]
    return ct.Model(ct.StudentT(corr, 5), margins).simulate(rows, seed=1)


def vine() -> Callable[[], Any]:
    """A whole vine, 100 simulated assets × 1,000 days."""
    u = ct.pseudo_obs(simulated(100, 1_000))
    return lambda: ct.fit_vine(u)


def least_es() -> Callable[[], Any]:
    """The least ES, 10⁶ × 20 simulated scenarios."""
    x = simulated(20, 1_000_000)
    return lambda: ct.optimize(x, "min_es")


def backtest() -> Callable[[], Any]:
    """The backtest of 20 stocks over 5,000 days, with GARCH and DCC."""
    from skfolio.datasets import load_sp500_dataset

    returns = load_sp500_dataset().pct_change().iloc[-6_000:]
    warnings.simplefilter("ignore", ct.CotailWarning)
    return lambda: print(ct.backtest(returns, seed=1, garch=True, dynamic=True), file=sys.stderr)


JOBS = {job.__name__: job for job in (vine, least_es, backtest)}


def megabytes(field: str = "VmHWM") -> float:
    """The process's peak memory, or another ``field`` of its status. It is NaN but on Linux."""
    status = Path("/proc/self/status")
    if not status.exists():
        return float("nan")
    return int(status.read_text().split(f"{field}:")[1].split()[0]) / 1024


def print_table() -> None:
    """Run every job."""
    print("\n| job | seconds | MB |\n|---|--:|--:|", flush=True)
    for name in JOBS:
        subprocess.run([sys.executable, __file__, name], check=True)


def _run(job: Callable[[], Callable[[], Any]]) -> None:
    call, start = job(), time.perf_counter()
    call()
    seconds = time.perf_counter() - start
    print(f"| {str(job.__doc__).rstrip('.')} | {seconds:.1f} | {megabytes():.0f} |")


def _run_wide(assets: int) -> None:
    """A row of ``wide.growth``: the default fit to a market and nine sectors, and a risk run."""
    loadings = np.zeros((assets, 10))
    loadings[:, 0] = np.random.default_rng(1).uniform(0.3, 0.7, assets)
    loadings[np.arange(assets), 1 + np.arange(assets) % 9] = 0.4
    truth = ct.Model(ct.FactorCopula(loadings, 10), [ct.margins.StudentT(4, 0, 0.01)] * assets)
    x, start = truth.simulate(1_000, seed=1), time.perf_counter()
    warnings.simplefilter("ignore", ct.CotailWarning)
    model, fitted = ct.fit(x), time.perf_counter()
    model.risk(seed=1)
    times = f"{fitted - start:.1f} | {time.perf_counter() - fitted:.1f}"
    print(f"| {assets:,} | {times} | {megabytes():.0f} | {model.copula.loadings.shape[1]} |")


if __name__ == "__main__":
    ct.set_threads(1)
    if sys.argv[1].isdigit():
        _run_wide(int(sys.argv[1]))
    else:
        _run(JOBS[sys.argv[1]])
