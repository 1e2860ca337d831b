"""The Cube-Gaussian at two thresholds beside the Gaussian, t and Clayton copulas, for two funds.

``python cube_comparison.py returns.csv "Event Driven" "Relative Value"`` takes two columns of a
file. With no arguments it uses two simulated funds.
"""

import sys
import warnings

import numpy as np

import cotail as ct

CANDIDATES = {
    "Cube-Gaussian, a = 0.05": ("cube_gaussian", {"a": 0.05}),
    "Cube-Gaussian, a = 0.01": ("cube_gaussian", {"a": 0.01}),
    "Gaussian": ("gaussian", None),
    "Student t": ("student_t", None),
    "Clayton": ("clayton", None),
}


def estimates(fit: ct.Fit[ct.Copula]) -> str:
    """Each estimate with its standard error. Of q it shows q2, and of a matrix its correlation."""
    parts = []
    for name, value in fit.params.items():
        if name not in fit.fixed:
            place, error = {"q": 2, "corr": 1}.get(name, 0), fit.stderr[name]
            spread = "on a bound" if error is None else f"{np.ravel(error)[place]:.3f}"
            parts.append(f"{name.replace('q', 'q2')} {np.ravel(value)[place]:.3f} ({spread})")
    return ", ".join(parts)


def main(arguments: list[str]) -> None:
    """Print the comparison as a Markdown table."""
    if arguments:
        returns = ct.read_returns(arguments[0], columns=arguments[1:] or None)
    else:
        returns = ct.simulated_funds()
    u = ct.pseudo_obs(returns.iloc[:, :2])
    print(f"{' and '.join(u.columns)}, {len(u)} periods, fitted to ranks\n")
    print(
        "| copula | loglik | AIC | BIC | lower tail at 5% | at 1% | estimates (standard errors) |"
    )
    print("|---|--:|--:|--:|--:|--:|---|")
    # The table itself shows which estimates are on a bound.
    warnings.filterwarnings("ignore", ".*at a bound", ct.CotailWarning)
    for title, (family, fixed) in CANDIDATES.items():
        fit = ct.fit_copula(u, family, fixed=fixed)
        scores = " | ".join(f"{score:.2f}" for score in (fit.loglik, fit.aic, fit.bic))
        tails = " | ".join(f"{fit.model.tail_dependence(p).lower:.2f}" for p in (0.05, 0.01))
        print(f"| {title} | {scores} | {tails} | {estimates(fit)} |")
    seen = [
        ct.stats.tail_dependence(u, p).lower.iloc[0, 1] for p in (0.05, 0.01) if p * len(u) >= 1
    ]
    print(f"| the data | | | | {' | '.join(f'{lower:.2f}' for lower in seen)} | |")


if __name__ == "__main__":
    main(sys.argv[1:])
