"""Rolling forecasts, and the tests of forecasts."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import cotail as ct
from helpers import MOVING, close, thin_margins

TERMS = {"ar": 0, "ma": 0, "gjr": False}


def simulated(seed):
    model = ct.Model(MOVING["dcc"], [ct.Garch(2e-6, 0.12, 0.87, df=6)] * 3)
    days = pd.bdate_range("2000-01-03", periods=2500)
    return pd.DataFrame(model.paths(1, seed=seed, horizon=2500)[0], days, list("abc"))


@pytest.fixture(scope="module")
def daily():
    return simulated(1)


def test_the_tests_of_breaches_are_scipys_likelihood_ratios(rng):
    x = np.repeat(rng.normal(size=500), rng.integers(1, 3, 500))
    found, hits = ct.risk.coverage(x, np.full(len(x), 1.5), level=0.95), x < -1.5
    counts = [(~hits).sum(), hits.sum()]
    rate = stats.power_divergence(counts, len(x) * np.array([0.95, 0.05]), lambda_=0)
    memory = stats.chi2_contingency(pd.crosstab(hits[:-1], hits[1:]), correction=False, lambda_=0)
    assert (found.kupiec.statistic, found.kupiec.pvalue) == close(tuple(rate))
    assert (found.independence.statistic, found.independence.pvalue) == close(tuple(memory[:2]))
    assert found.christoffersen.pvalue == close(stats.chi2.sf(rate[0] + memory[0], 2))
    assert found.pinball == close(np.maximum(0.05 * (x + 1.5), -0.95 * (x + 1.5)).mean())
    assert (found.breach_rate, found.es_test) == (close(hits.mean()), None)


def test_no_breach_at_all_gives_numbers():
    found = ct.risk.coverage(np.zeros(250), np.ones(250), np.full(250, 2.0))
    assert found.kupiec.statistic == close(-500 * np.log(0.99))
    assert (found.independence.pvalue, found.es_test.pvalue) == (1, 1)


def test_the_es_test_keeps_its_level_and_finds_a_fat_tail(rng):
    z, ones = stats.norm.ppf(0.975), np.ones(2500)
    forecasts = z * ones, stats.norm.pdf(z) / 0.025 * ones, 0.975

    def rejected(draw):
        return np.mean(
            [ct.risk.coverage(draw(), *forecasts).es_test.pvalue < 0.05 for _ in range(400)]
        )

    assert 0.01 < rejected(lambda: rng.normal(size=2500)) < 0.07
    assert rejected(lambda: rng.standard_t(4, 2500) * z / stats.t.ppf(0.975, 4)) > 0.8


@thin_margins
def test_the_simple_forecasts_are_those_of_pandas_windows(returns):
    w = np.array([0.5, 0.2, 0.3])
    found = ct.backtest(returns, w, 0.95, 100, 150, seed=1, margins="normal", copula="gaussian")
    history = returns @ w
    past = history.shift().rolling(100)
    pd.testing.assert_series_equal(found.returns, history[100:])
    assert list(found.historical.var) == close(list(-past.apply(lambda x: np.sort(x)[5])[100:]))
    gaussian = (stats.norm.ppf(0.95) * past.std(ddof=0) - past.mean())[100:]
    assert list(found.gaussian.var) == close(list(gaussian))
    assert list(found.var) == close(np.repeat(gaussian[::150].to_numpy(), 150), 0.04)
    window = history[-101:-1].to_numpy()
    sd = pd.Series([np.mean(window**2), *window**2]).ewm(alpha=0.06, adjust=False).mean() ** 0.5
    assert found.filtered.var.iloc[-1] == close(-np.sort(window / sd[:-1])[5] * sd[100])


@pytest.mark.filterwarnings("ignore::cotail.CotailWarning")
@pytest.mark.parametrize("state", [{"dynamic": True}, {"regimes": ["clayton", "gaussian"]}])
def test_no_forecast_uses_its_own_day_or_a_later_one(daily, state):
    options = {"window": 400, "refit": 15, "seed": 1, "n": 5000, "garch": TERMS} | state
    calm, shocked = daily[:440], daily[:430].copy()
    shocked.iloc[420:] = -0.06
    first, second = (ct.backtest(x, **options).var for x in (calm, shocked))
    assert list(first[:21]) == list(second[:21])
    assert second.iloc[21] > 1.2 * first.iloc[21]
    model = ct.fit(calm[15:415], garch=TERMS, **state).update(calm[415:424])
    assert first.iloc[24] == close(model.risk(seed=1).var, 0.1)


@pytest.mark.filterwarnings("ignore::cotail.CotailWarning")
def test_the_true_kind_of_model_passes_and_beats_plain_history(daily):
    options = {"level": 0.975, "refit": 500, "seed": 1, "n": 4096, "garch": TERMS, "dynamic": True}
    found = [ct.backtest(simulated(seed), **options) for seed in range(1, 10)]
    # The mean rate of 9 × 1,500 days has a standard error of 0.0014.
    assert np.mean([own.breach_rate for own in found]) == close(0.025, abs=0.004)
    table = pd.concat(own.table() for own in found).groupby(level=0).median(numeric_only=True)
    assert table.loc["model", ["kupiec", "christoffersen", "es_test"]].min() > 0.1
    assert table.pinball["model"] < 0.9 * table.pinball["historical"]
    assert found[0].breaches.index.equals(daily.index[1000:])


def test_faults_are_named(returns):
    with pytest.raises(ct.InputError, match="window of 1000 needs at least 1002, got 400"):
        ct.backtest(returns)
    with pytest.raises(ct.InputError, match="options: 'garh' is not known"):
        ct.backtest(returns, window=100, garh=True)
    with pytest.raises(ct.InputError, match="no asset 'silver'"):
        ct.backtest(returns, {"silver": 1}, window=100)
    returns.iloc[100:200] = 0.0
    with pytest.raises(ct.InputError, match="row 1998-05-01, column 'stocks': in the window"):
        ct.backtest(returns, window=100, refit=100)
