"""The benchmark's rows for margins, GARCH models and many assets."""

from collections.abc import Iterator
from functools import cache, partial
from typing import Any

import numpy as np
import pyvinecopulib as pv
from arch import arch_model
from arch.univariate import SkewStudent
from scipy import stats
from skfolio import RiskMeasure
from skfolio.datasets import load_sp500_dataset
from skfolio.optimization import MeanRisk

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
        "gev": (
            "SciPy",
            lambda: stats.genextreme.rvs(-params[0], *params[1:], DRAWS, random_state=rng),
        ),
        "kernel_gaussian": ("SciPy", lambda: stats.gaussian_kde(x).resample(DRAWS, rng)),
    }[family]
    return {"cotail": [lambda: margin.sample(DRAWS, seed=1)], peer: [draw]}


@cache
def _their_vine() -> Any:
    names = ("indep", "gaussian", "student", "clayton", "gumbel", "frank")
    controls = pv.FitControlsVinecop([getattr(pv.BicopFamily, name) for name in names])
    return pv.Vinecop.from_data(ct.pseudo_obs(stocks().to_numpy()), controls)


def vine_selection() -> Routes:
    """A whole regular vine by AIC, among our default pairs."""
    u = ct.pseudo_obs(stocks().to_numpy())
    return {
        "cotail": [lambda: ct.fit_vine(u)],
        "pyvinecopulib": [lambda: (_their_vine.cache_clear(), _their_vine())],
    }


def vine_draws() -> Routes:
    """Draws from the vine that each library selected."""
    ours, theirs = ct.fit_vine(ct.pseudo_obs(stocks())).model, _their_vine()
    return {
        "cotail": [lambda: ours.sample(20_000, seed=1)],
        "pyvinecopulib": [lambda: theirs.sample(20_000, seeds=[1])],
    }


def least_es() -> Routes:
    """The long-only portfolio with the least ES at 95%, on simulated returns of the stocks."""
    x = ct.fit(stocks(), "student_t", "student_t").simulate(10_000, seed=1).to_numpy()
    peer = MeanRisk(risk_measure=RiskMeasure.CVAR)
    assert ct.optimize(x, "min_es").value <= ct.risk.es(x @ peer.fit(x).weights_, 0.95) + 1e-9
    return {"cotail": [lambda: ct.optimize(x, "min_es")], "skfolio": [lambda: peer.fit(x)]}


def print_vines() -> None:
    """The AIC of the vine that each library selects."""
    u = ct.pseudo_obs(stocks().to_numpy())
    print(f"\nAIC of the vine: cotail {ct.fit_vine(u).aic:.1f}, peer {_their_vine().aic(u):.1f}")


def rows() -> Iterator[Row]:
    """Each row's task and subject, and what makes its calls."""
    yield f"fit to {DAYS:,} days", "AR(1)-GARCH, skewed t", garch
    for family in ("skew_t", "gev", "kernel_gaussian"):
        yield "10⁷ draws", f"{family} margin", partial(margin_draws, family)
    yield f"selection on {DAYS:,} days", "vine of 20 stocks", vine_selection
    yield "20,000 draws", "vine of 20 stocks", vine_draws
    yield "least ES", "10,000 × 20 scenarios", least_es
