"""Roumpis and Syriopoulos's pipeline: a fund and its factors, under two regimes.

    python examples/regime_vine.py [returns.csv]

The file holds the fund's returns in its first column, and the factors' in the others. Without one,
the data are simulated.
"""

import sys
from typing import Any

import pandas as pd

import cotail as ct

TRANSITION = [[0.92, 0.08], [0.03, 0.97]]


def simulated() -> Any:
    """Fifty years of a fund that falls with its factors in a crisis, and hardly moves otherwise."""
    pairs = [ct.Clayton(3.0), ct.Clayton(1.0), ct.Gaussian(0.2)]
    crisis = ct.Vine.canonical([0, 1, 2], pairs)
    calm = ct.Gaussian([[1, 0.2, 0], [0.2, 1, 0.1], [0, 0.1, 1]])
    margin = ct.Garch(4e-5, 0.12, 0.8, df=7, skew=-0.2)
    model = ct.Model(ct.RegimeSwitching([crisis, calm], TRANSITION), [margin] * 3)
    months = pd.period_range("1975-01", periods=600, freq="M")
    return pd.DataFrame(model.paths(1, seed=1, horizon=600)[0], months, ["fund", "market", "size"])


def analyse(returns: Any) -> None:
    """Fit the margins and test them, fit the regimes, and measure next month's risk."""
    fund = returns.columns[0]
    regimes = {"families": ["clayton", "gaussian"], "order": [fund]}
    model = ct.fit(returns, "skew_t", garch=True, regimes=regimes)

    u = pd.DataFrame(index=returns.index)
    for name, garch, law in zip(returns, model.garch, model.innovations, strict=True):
        u[name] = law.cdf(garch.filter(returns[name]).residuals)
        print(f"{name}: {garch!r}\n{ct.margin_tests(u[name], seed=1)}\n")

    switching = model.estimation.copula_fit
    print(switching, model.copula.summary(), sep="\n\n")
    alone = ct.select_copula(u, ["gaussian", "student_t", "vine"]).best
    print(f"\nThe best single copula is {alone.family}: AIC {alone.aic:.1f}, BIC {alone.bic:.1f}")

    chance = model.copula.smoothed(u)[0]
    print(f"Regime 0 is the likelier in {(chance > 0.5).sum()} of {len(chance)} periods.\n")
    print(model.risk(level=0.99, seed=1))


if __name__ == "__main__":
    analyse(ct.read_returns(sys.argv[1]) if len(sys.argv) > 1 else simulated())
