"""The skew-t copula's times over the t copula's, and its long-run tail on real returns."""

import warnings
from functools import partial

import numpy as np

import cotail as ct
import panels
from timing import best_times, milliseconds

#: The variables and the rows of each fit.
SIZES = [(2, 2_500), (10, 300), (10, 2_500), (30, 1_000)]
VALUES = 2_000_000
SCENARIOS = 2_000_000


def print_table() -> None:
    """Each time over that of the t copula, whose own time in ms follows in brackets."""
    print("\n| variables × rows | draws | Sobol draws | fit | market | a skew each | DCC fit |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for dim, rows in SIZES:
        loadings = np.linspace(0.5, 0.9, dim)
        corr = np.outer(loadings, loadings) + np.diag(1 - loadings**2)
        t, skewed = ct.StudentT(corr, 6), ct.SkewT(corr, 6, -0.4)
        u = ct.pseudo_obs(ct.DCC(corr, 0.02, 0.95, df=6, skew=-0.4).sample(rows, seed=1))
        fit, fit_dcc = partial(ct.fit_copula, u), partial(ct.fit_dcc, u, asymmetric=False)
        jobs = [
            [partial(own.sample, VALUES // dim, 1, sampling=sampling) for own in (t, skewed)]
            for sampling in ("random", "sobol")
        ]
        for family in ("skew_t", "skew_t_market", ct.SkewT(corr, 6, np.zeros(dim))):
            jobs.append([partial(fit, "student_t"), partial(fit, family)])
        jobs.append([partial(fit_dcc, "student_t"), partial(fit_dcc, "skew_t")])
        times = [best_times({"t": [plain], "skew": [ours]}) for plain, ours in jobs]
        cells = [f"{own['skew'] / own['t']:.1f} ({milliseconds(own['t'])})" for own in times]
        print(f"| {dim} × {rows:,} | {' | '.join(cells)} |", flush=True)


def print_tails() -> None:
    """The 97.5% ES of equal weights over history's, on the complete rows of the monthly panels."""
    if not panels.FOLDER.exists():
        print(f"\nThe real returns are not distributed with cotail, and {panels.FOLDER} is absent.")
        return
    copulas = ["student_t", "skew_t", "skew_t_market", "auto"]
    print(f"\n| panel | {' | '.join(copulas)} | chosen |\n|---|--:|--:|--:|--:|---|")
    ratios = []
    for title in panels.MONTHLY:
        returns = panels.read(panels.FOLDER, title).dropna()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ct.CotailWarning)
            models = [ct.fit(returns, copula=copula) for copula in copulas]
            found = [model.risk(level=0.975, n=SCENARIOS, seed=1).es for model in models]
        ratios.append(np.divide(found, ct.risk.es(returns.mean(axis=1), 0.975)))
        cells = " | ".join(f"{ratio:.2f}" for ratio in ratios[-1])
        print(f"| {title} | {cells} | {models[-1].estimation.copula_fit.family} |", flush=True)
    print(f"| mean | {' | '.join(f'{ratio:.3f}' for ratio in np.mean(ratios, axis=0))} | |")


if __name__ == "__main__":
    ct.set_threads(1)
    print_table()
    print_tails()
