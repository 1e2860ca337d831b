"""The benchmark's rows for margins, GARCH models and many assets."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any

import numpy as np
import rcopula as rc
import rscopulas as rs
from arch import arch_model
from arch.univariate import SkewStudent
from scipy import stats
from skfolio import RiskMeasure
from skfolio.datasets import load_sp500_dataset
from skfolio.distribution import VineCopula
from skfolio.optimization import MeanRisk

import cotail as ct
from cotail.sklearn import CopulaModel
from timing import Routes, Row, check_fit

DAYS = 2_500
DRAWS = 10_000_000
NOTES: list[str] = []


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


def _their_t(u: Any) -> Any:
    """rcopula's quickest fit with free correlations: by Kendall's tau, and then the df."""
    unstructured = rc.StudentCopula(dim=u.shape[1], dispstr="un")
    return rc.fit(unstructured, u, "itau.mpl", estimate_variance=False)


def t_fit() -> Routes:
    """Every correlation and the df."""
    u = ct.pseudo_obs(stocks().to_numpy())
    ours, theirs = ct.fit_copula(u, "student_t"), rs.StudentTCopula.fit(u)
    check_fit(ours.loglik, theirs.diagnostics.loglik, _their_t(u).loglik)
    return {
        "cotail": [lambda: ct.fit_copula(u, "student_t")],
        "rscopulas": [lambda: rs.StudentTCopula.fit(u)],
        "rcopula": [lambda: _their_t(u)],
    }


def t_draws() -> Routes:
    """Draws from the copula that each library fitted."""
    u = ct.pseudo_obs(stocks().to_numpy())
    ours, first, second = ct.fit_copula(u, "student_t"), rs.StudentTCopula.fit(u), _their_t(u)
    return {
        "cotail": [lambda: ours.model.sample(100_000, seed=1)],
        "rscopulas": [lambda: first.model.sample(100_000, seed=1)],
        "rcopula": [lambda: second.copula.rvs(100_000, 1)],
    }


def main_job() -> Routes:
    """Fit t margins and a t copula, and find the 99% VaR and ES of equal weights."""
    x, n = stocks().to_numpy(), 1_000_000

    def with_scipy(draw: Callable[[Any], Any]) -> tuple[float, float]:
        margins = stats.t(*np.transpose([stats.t.fit(column) for column in x.T]))
        losses = -margins.ppf(draw(margins.cdf(x))).mean(axis=1)
        var = np.quantile(losses, 0.99)
        return var, losses[losses >= var].mean()

    def through_rscopulas(u: Any) -> Any:
        return rs.StudentTCopula.fit(u).model.sample(n, seed=1)

    return {
        "cotail": [lambda: ct.fit(x, "student_t", "student_t").risk(n=n, seed=1)],
        "SciPy and rscopulas": [lambda: with_scipy(through_rscopulas)],
        "SciPy and rcopula": [lambda: with_scipy(lambda u: _their_t(u).copula.rvs(n, 1))],
    }


def least_es() -> Routes:
    """The long-only portfolio with the least ES at 95%, on simulated returns of the stocks."""
    x = ct.fit(stocks(), "student_t", "student_t").simulate(10_000, seed=1).to_numpy()
    peer = MeanRisk(risk_measure=RiskMeasure.CVAR)
    assert ct.optimize(x, "min_es").value <= ct.risk.es(x @ peer.fit(x).weights_, 0.95) + 1e-9
    return {"cotail": [lambda: ct.optimize(x, "min_es")], "skfolio": [lambda: peer.fit(x)]}


def estimator(copula: str) -> Routes:
    """Each library's scikit-learn estimator, as skfolio's ``SyntheticData`` uses it."""
    ours, theirs = CopulaModel(1, copula=copula), VineCopula(n_jobs=1, random_state=1)
    scores = np.zeros(2)
    for end in (1_000, 1_500, 2_000):
        x, held_out = stocks()[end - 1_000 : end], stocks()[end : end + 500]
        scores += ours.fit(x).score(held_out), theirs.fit(x).score(held_out)
    NOTES.append(f"Held-out log-likelihood: {copula} {scores[0]:,.0f}; skfolio {scores[1]:,.0f}.")
    check_fit(*scores)
    return {
        "cotail": [lambda: ours.fit(x).sample(10_000)],
        "skfolio": [lambda: theirs.fit(x).sample(10_000)],
    }


def backtest() -> Routes:
    """Ours is the whole job. arch only fits a GJR model with skewed t to each asset and window."""
    x = stocks().to_numpy()[-1_750:]
    windows = [100 * x[start : start + 1_000, j] for start in (0, 250, 500) for j in range(20)]
    return {
        "cotail": [lambda: ct.backtest(x, seed=1, forecast=True)],
        "arch": [lambda: [arch_model(w, o=1, dist="skewt").fit(disp="off") for w in windows]],
    }


def print_notes() -> None:
    """What the rows that were run have found beside their times."""
    print("", *NOTES, sep="\n")


def rows() -> Iterator[Row]:
    """Each row's task and subject, and what makes its calls."""
    yield f"fit to {DAYS:,} days", "AR(1)-GARCH, skewed t", garch
    for family in ("skew_t", "gev", "kernel_gaussian"):
        yield "10⁷ draws", f"{family} margin", partial(margin_draws, family)
    yield f"fit to {DAYS:,} days", "t copula of 20 stocks", t_fit
    yield "10⁵ draws", "t copula of 20 stocks", t_draws
    yield "least ES", "10,000 × 20 scenarios", least_es
    for copula in ("student_t", "vine", "auto"):
        title = f"estimator of 20 stocks, `{copula}`"
        yield "fit to 1,000 days, and 10,000 draws", title, partial(estimator, copula)
    yield "backtest of 750 days, `forecast=True`", "20 stocks", backtest
    yield "main job: fit, then VaR and ES from 10⁶ scenarios", "20 stocks", main_job
