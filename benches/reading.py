"""The time and the memory of reading a clean wide CSV file, beside ``pandas.read_csv``."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import cotail as ct
from large import megabytes
from timing import best_times, milliseconds

#: The rows and the assets of 21 years of 380 stocks, and ten times as many of each.
SIZES = [(5_428, 380), (54_280, 380), (5_428, 3_800)]


def _write(path: Path, rows: int, assets: int) -> None:
    """Simulated daily returns with six decimals."""
    values = 0.012 * np.random.default_rng(1).standard_t(5, (rows, assets)).clip(-50, 50)
    line = "%s" + ",%.6f" * assets + "\n"
    with path.open("w") as file:
        file.write(",".join(["date", *(f"S{j}" for j in range(assets))]) + "\n")
        for date, row in zip(np.datetime64("1870-01-01") + np.arange(rows), values, strict=True):
            file.write(line % (date, *row))


def print_table() -> None:
    """Each size, and how many times as much the larger ones take as the first."""
    print("\n| rows × assets | ms | pandas | times pandas's | × time | MB | × memory |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    costs = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "returns.csv"
        for rows, assets in SIZES:
            _write(path, rows, assets)
            routes = {"cotail": ct.read_returns, "pandas": pd.read_csv}
            ours, peer = best_times({n: [partial(f, path)] for n, f in routes.items()}).values()
            memory = float(subprocess.check_output([sys.executable, __file__, path]))
            costs.append((ours, memory))
            print(
                f"| {rows:,} × {assets:,} | {milliseconds(ours)} | {milliseconds(peer)} "
                f"| {ours / peer:.1f} | {ours / costs[0][0]:.1f} "
                f"| {memory:.0f} | {memory / costs[0][1]:.1f} |",
                flush=True,
            )


if __name__ == "__main__":
    idle = megabytes("VmRSS")
    ct.read_returns(sys.argv[1])
    print(megabytes() - idle)
