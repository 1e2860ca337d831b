"""Whole jobs that no peer does, beside cotail 0.1.0, which is built into ``target/released``."""

import os
import subprocess
import sys
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from skfolio.datasets import load_sp500_dataset

import cotail as ct
from timing import best_times, milliseconds

COMMIT = "35be22f"
ROOT = Path(__file__).resolve().parents[1]
BUILT = ROOT / "target" / "released"
MOVING: dict[str, Any] = {"garch": True, "dynamic": True}


def _stocks(days: int) -> Any:
    return load_sp500_dataset().pct_change().to_numpy()[-days:]


def _ten_days(returns: Any, n: int) -> Callable[[], Any]:
    return partial(ct.fit(returns, **MOVING).risk, horizon=10, n=n, seed=1)


def _hundred() -> Any:
    """Simulated: each of the stocks five times, with noise of its own."""
    x = np.tile(_stocks(1_000), 5)
    return x + 0.01 * np.random.default_rng(1).standard_t(5, x.shape)


def _default(x: Any) -> Any:
    return ct.fit(x).risk(n=10**6, seed=1)


def _one_path() -> Callable[[], Any]:
    return partial(ct.fit(_stocks(2_500)[:, :3], garch=True).paths, 1, 1, horizon=10_000)


JOBS: dict[str, Callable[[], Callable[[], Any]]] = {
    "default fit of 20 stocks, then risk from 10⁶ scenarios": lambda: partial(
        _default, _stocks(2_500)
    ),
    "GARCH and DCC fit, 20 stocks": lambda: partial(ct.fit, _stocks(2_500), **MOVING),
    "GARCH and DCC backtest of 750 days, 20 stocks": lambda: partial(
        ct.backtest, _stocks(1_750), seed=1, **MOVING
    ),
    "10-day risk from 10⁵ paths, 20 stocks": lambda: _ten_days(_stocks(2_500), 10**5),
    "10-day risk from 8,192 paths, 100 simulated stocks": lambda: _ten_days(_hundred(), 8_192),
    "one path of 10,000 days, 3 stocks with GARCH": _one_path,
}


def _build() -> None:
    source = BUILT.with_name("released-source")
    source.mkdir(parents=True, exist_ok=True)
    archive = subprocess.check_output(["git", "archive", COMMIT], cwd=ROOT)
    subprocess.run(["tar", "-x"], input=archive, cwd=source, check=True)
    install = ["install", "--quiet", "--no-deps", "--target", str(BUILT), str(source)]
    subprocess.run([sys.executable, "-m", "pip", *install], check=True)


def _seconds(title: str, **settings: str) -> float:
    command = [sys.executable, __file__, title]
    return float(subprocess.check_output(command, env=os.environ | settings))


def print_table() -> None:
    """Each job in a process of its own, by each version in turn, twice."""
    if not BUILT.exists():
        _build()
    print("\n| job | ms | 0.1.0 | ratio |\n|---|--:|--:|--:|")
    for title in JOBS:
        turns = [(_seconds(title), _seconds(title, PYTHONPATH=str(BUILT))) for _ in range(2)]
        now, then = np.min(turns, axis=0)
        times = f"{milliseconds(now)} | {milliseconds(then)} | {then / now:.1f}"
        print(f"| {title} | {times} |", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    ct.set_threads(1)
    print(best_times({"job": [JOBS[sys.argv[1]]()]})["job"])
