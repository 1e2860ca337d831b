"""The benchmark's rows for margins, GARCH models and many assets."""

import subprocess
import sys
from collections.abc import Iterator
from functools import cache, partial
from typing import Any

import numpy as np
import pyvinecopulib as pv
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


def print_vines() -> None:
    """The AIC of the selected vines, and the cost of a whole one on 100 simulated assets."""
    u = ct.pseudo_obs(stocks().to_numpy())
    print(f"\nAIC of the vine: cotail {ct.fit_vine(u).aic:.1f}, peer {_their_vine().aic(u):.1f}")
    print(subprocess.check_output([sys.executable, "-c", _LARGE], text=True), end="")


_LARGE = """
import sys, time
import numpy as np
import cotail as ct

ct.set_threads(1)
loadings = np.random.default_rng(1).uniform(0.1, 0.55, (100, 3))
corr = loadings @ loadings.T
np.fill_diagonal(corr, 1)
u = ct.pseudo_obs(ct.StudentT(corr, 5).sample(1000, seed=1))
start = time.perf_counter()
ct.fit_vine(u)
seconds = time.perf_counter() - start
status = open("/proc/self/status").read().split("VmHWM:")[1] if sys.platform == "linux" else None
peak = f" and {int(status.split()[0]) / 1024:.0f} MB" if status else ""
print(f"A whole vine of 100 simulated assets and 1,000 days: {seconds:.1f} s{peak}")
"""


def rows() -> Iterator[Row]:
    """Each row's task and subject, and what makes its calls."""
    yield f"fit to {DAYS:,} days", "AR(1)-GARCH, skewed t", garch
    for family in ("skew_t", "gev", "kernel_gaussian"):
        yield "10⁷ draws", f"{family} margin", partial(margin_draws, family)
    yield f"selection on {DAYS:,} days", "vine of 20 stocks", vine_selection
    yield "20,000 draws", "vine of 20 stocks", vine_draws
