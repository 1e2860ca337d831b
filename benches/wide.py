"""Hundreds and thousands of assets, on one thread: ``wide.py [WORD ...]``.

It prints the tables of ``docs/many-assets.md``. Words choose among them: ``speed``, ``peers``,
``forecast``, ``growth``, ``saving`` and ``rare``. The stocks are those of ``panels.py``.
"""

import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import subprocess
import sys
import time
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import cotail as ct
import large
import panels
from timing import best_times

STOCKS = panels.FOLDER / panels.DAILY["20 stocks"][0]
#: The factors and the degrees of freedom of the route by hand.
FACTORS, DF = 20, 20


def _stocks(count: int) -> Any:
    x = pd.read_csv(STOCKS, index_col=0).to_numpy()
    return x[:, np.linspace(0, x.shape[1] - 1, count).round().astype(int)]


def _seconds(call: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    result = call()
    return time.perf_counter() - start, result


def _analysis(u: Any) -> Any:
    """The loadings of scikit-learn's factor analysis of the normal scores."""
    from sklearn.decomposition import FactorAnalysis

    found = FactorAnalysis(FACTORS, random_state=0).fit(stats.norm.ppf(u))
    return (found.components_ / np.sqrt((found.components_**2).sum(0) + found.noise_variance_)).T


def _by_hand(x: Any, n: int = 100_000) -> float:
    """The ES at 99% from SciPy's t margins and a t copula with scikit-learn's factors."""
    df, loc, scale = np.transpose([stats.t.fit(own) for own in x.T])
    loadings, random = _analysis(stats.t.cdf(x, df, loc, scale)), np.random.default_rng(1)
    own, losses = np.sqrt(1 - (loadings**2).sum(axis=1)), []
    for rows in [10_000] * (n // 10_000):
        z = random.standard_normal((rows, FACTORS)) @ loadings.T
        z += own * random.standard_normal(z.shape)
        u = stats.t.cdf(z * np.sqrt(DF / random.chisquare(DF, (rows, 1))), DF)
        losses.append(-stats.t.ppf(u, df, loc, scale).mean(axis=1))
    return float(np.sort(np.concatenate(losses))[-n // 100 :].mean())


def speed() -> None:
    """The default fit and a risk run, beside the route by hand."""
    print(
        "\n| stocks | fit, s | risk, s | by hand, s | ratio | copula |\n|--:|--:|--:|--:|--:|---|"
    )
    for count in (80, 380):
        x = _stocks(count)[-1_000:]
        fit, model = min((_seconds(partial(ct.fit, x)) for _ in range(3)), key=lambda own: own[0])
        risk = min(_seconds(partial(ct.fit(x).risk, seed=1))[0] for _ in range(3))
        hand, name = _seconds(partial(_by_hand, x))[0], model.estimation.copula_fit.family
        cells = f"{fit:.2f} | {risk:.2f} | {hand:.1f} | {hand / (fit + risk):.0f} | {name}"
        print(f"| {count} | {cells} |", flush=True)


def peers() -> None:
    """The factor copulas of other libraries, on 20 stocks."""
    import rcopula
    import rscopulas

    u = ct.pseudo_obs(_stocks(20)[-1_250:])
    past, later = u[:1_000], u[1_000:]
    fits: dict[str, Callable[[], Any]] = {
        "cotail": lambda: ct.fit_copula(past, "factor").model,
        "cotail, 1 factor": lambda: ct.fit_copula(past, "factor", fixed={"factors": 1}).model,
        "rscopulas, 1 Gaussian factor": lambda: (
            rscopulas.FactorCopula.fit(past, family_set=["gaussian"]).model
        ),
        "rcopula, 1 factor": lambda: rcopula.fit_factor(past),
    }
    print("\n| factor copula | fit, ms | 10⁴ draws, ms | next 250 days |\n|---|--:|--:|--:|")
    for name, fit in fits.items():
        seconds, copula = _seconds(fit)
        draw = getattr(copula, "sample", None) or copula.rvs
        density = getattr(copula, "logpdf", None) or copula.log_pdf
        draws = best_times({name: [partial(draw, 10_000)]})[name]
        cells = f"{1e3 * seconds:,.0f} | {1e3 * draws:,.0f} | {np.mean(density(later)):.1f}"
        print(f"| {name} | {cells} |", flush=True)


def forecast() -> None:
    """The mean log-density of the next 250 days, in each of five periods."""
    print("\n| stocks × rows | default | factor | shrunk | dense t | 20 factors by hand |")
    print("|---|---|---|---|---|---|")
    for count, rows in ((380, 250), (380, 1_000), (76, 1_000), (38, 2_500), (20, 60)):
        x, scores = _stocks(count), []
        for end in range(len(x) - 250, 0, -600)[4::-1]:
            margins = ct.fit(x[end - rows : end], copula="independence").margins
            u = np.transpose([m.cdf(own) for m, own in zip(margins, x[: end + 250].T, strict=True)])
            past, later = np.split(u[end - rows :].clip(1e-6, 1 - 1e-6), [rows])
            names = ["auto", "factor", "shrunk", *["student_t"] * (rows > count)]
            fitted = [ct.fit(x[end - rows : end], copula=name).copula for name in names]
            row = [copula.logpdf(later).mean() for copula in fitted] + [np.nan] * (rows <= count)
            by_hand = ct.FactorCopula(_analysis(past), DF) if count > FACTORS else None
            scores.append([*row, by_hand.logpdf(later).mean() if by_hand else np.nan])
        cells = (
            "" if np.isnan(own).all() else " ".join(f"{score:.1f}" for score in own)
            for own in np.transpose(scores)
        )
        print(f"| {count} × {rows:,} | {' | '.join(cells)} |", flush=True)


def growth() -> None:
    """Simulated assets × 1,000 days, each size in a process of its own."""
    print("\n| simulated assets | fit, s | risk, s | MB | factors found |\n|--:|--:|--:|--:|--:|")
    sys.stdout.flush()
    for assets in (1_000, 3_000, 10_000):
        subprocess.run([sys.executable, large.__file__, str(assets)], check=True)


def saving() -> None:
    """The time to save a model that was just fitted, over the time of its fit."""
    print("\n| stocks × 1,000 | options | fit, s | saving over fit |\n|--:|---|--:|--:|")
    plain: list[dict[str, Any]] = [{}, {"margins": "student_t", "copula": "student_t"}]
    for count in (2, 10, 20, 200):
        for options in [*plain, {"garch": True}, {"forecast": True}]:
            fit, model = _seconds(partial(ct.fit, _stocks(count)[-1_000:], **options))
            ratio = _seconds(model.to_json)[0] / fit
            print(f"| {count} | {', '.join(options)} | {fit:.3f} | {ratio:.2f} |", flush=True)


def rare() -> None:
    """By how much importance sampling cuts the variance of ES at 99.9%, for the same time."""
    defaults = [ct.margins.Bernoulli(0.005)] * 1_000
    models = {
        "20 stocks": ct.fit(_stocks(20)[-1_000:], copula="student_t"),
        "80 stocks": ct.fit(_stocks(80)[-1_000:]),
        "1,000 loans, Gaussian": ct.Model(ct.FactorCopula([0.45] * 1_000), defaults, losses=True),
        "1,000 loans, t(10)": ct.Model(ct.FactorCopula([0.2] * 1_000, 10), defaults, losses=True),
    }
    print("\n| model | gain | spread over standard error |\n|---|--:|--:|")
    for name, model in models.items():
        costs = []
        for sampling in ("random", "importance"):
            run = partial(model.risk, None, 0.999, 50_000, sampling=sampling)
            seconds, risks = np.transpose([_seconds(partial(run, seed)) for seed in range(40)])
            spread = np.std([risk.es for risk in risks], ddof=1)
            costs.append(spread**2 * seconds.sum())
        honesty = spread / np.sqrt(np.mean([risk.es_stderr**2 for risk in risks]))
        print(f"| {name} | {costs[0] / costs[1]:.0f} | {honesty:.2f} |", flush=True)


def _start() -> None:
    ct.set_threads(1)
    warnings.simplefilter("ignore", ct.CotailWarning)


def print_tables(words: tuple[str, ...] = ()) -> None:
    """The tables that ``words`` name, or else all that the data at hand allow."""
    _start()
    for table in (speed, peers, forecast, growth, saving, rare) if STOCKS.exists() else (growth,):
        if table.__name__ in words or not words:
            table()


if __name__ == "__main__":
    print_tables(tuple(sys.argv[1:]))
