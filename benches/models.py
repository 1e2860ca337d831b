"""The benchmark's rows for margins, GARCH models and many assets."""

from collections.abc import Iterator
from functools import cache, partial
from typing import Any

import numpy as np
from arch import arch_model
from arch.univariate import SkewStudent
from scipy import stats
from skfolio.datasets import load_sp500_dataset

import cotail as ct
from timing import Routes, Row

DAYS = 2_500
DRAWS = 10_000_000


@cache
def stocks() -> Any:
    """The last daily returns of skfolio's 20 stocks."""
    return load_sp500_dataset().pct_change().iloc[-DAYS:]


def garch() -> Routes:
    """An AR(1)-GARCH(1,1) with skewed t innovations, on returns in percent as arch prefers."""
    x = 100 * stocks()["AAPL"].to_numpy()
    return {
        "cotail": [lambda: ct.fit_garch(x, ar=1, innovations="skew_t")],
        "arch": [lambda: arch_model(x, mean="AR", lags=1, dist="skewt").fit(disp="off")],
    }


def margin_draws(family: str) -> Routes:
    """Seeded draws from a margin that was fitted to one stock."""
    x, rng = stocks()["AAPL"].to_numpy(), np.random.default_rng(1)
    margin = ct.fit_margin(x, family).model
    params = list(margin.params.values())
    peer, draw = {
        "skew_t": ("arch", lambda: SkewStudent(seed=1).simulate(params[:2])(DRAWS)),
        "gev": ("SciPy", lambda: stats.genextreme.rvs(-params[0], *params[1:], DRAWS, rng)),
        "kernel_gaussian": ("SciPy", lambda: stats.gaussian_kde(x).resample(DRAWS, rng)),
    }[family]
    return {"cotail": [lambda: margin.sample(DRAWS, seed=1)], peer: [draw]}


def rows() -> Iterator[Row]:
    """Each row's task and subject, and what makes its calls."""
    yield f"fit to {DAYS:,} days", "AR(1)-GARCH, skewed t", garch
    for family in ("skew_t", "gev", "kernel_gaussian"):
        yield "10⁷ draws", f"{family} margin", partial(margin_draws, family)
