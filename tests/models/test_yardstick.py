"""How forecasts are scored: losses, zones, rivals, horizons and weights by date."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from arch import arch_model
from scipy import stats

import cotail as ct
from helpers import CORR, close, thin_margins

pytestmark = thin_margins
PLAIN = {"margins": "normal", "copula": "gaussian", "seed": 1, "level": 0.95, "window": 300}
ALONE = PLAIN | {"copula": "auto"}
VAR, ES = stats.norm.ppf(0.99), stats.norm.pdf(stats.norm.ppf(0.99)) / 0.01


@pytest.fixture(scope="module")
def daily():
    model = ct.Model(ct.Gaussian(CORR), [ct.Garch(2e-6, 0.03, 0.88, gamma=0.14, df=8)] * 3)
    days = pd.bdate_range("2000-01-03", periods=900)
    return pd.DataFrame(model.paths(1, seed=1, horizon=900)[0], days, list("abc"))


def of_normal(x, **options):
    return ct.risk.coverage(
        0.01 * x, np.full(len(x), VAR / 100), np.full(len(x), ES / 100), **options
    )


def test_the_fz0_loss_is_its_definition(rng):
    x = rng.normal(size=1_000)
    losses = np.maximum(-x - VAR, 0) / (0.01 * ES) + VAR / ES + np.log(ES / 100) - 1
    assert of_normal(x).fz0 == close(losses.mean())
    assert ct.risk.coverage(x, np.ones(1_000)).fz0 is None


@pytest.mark.parametrize(
    ("count", "zone"), [(4, "green"), (5, "yellow"), (9, "yellow"), (10, "red")]
)
def test_the_traffic_light_is_basels_table_for_the_last_250_periods(count, zone):
    x = np.r_[np.full(50, -3.0), np.zeros(250 - count), np.full(count, -3.0)]
    assert of_normal(x).traffic_light == zone


def test_the_es_test_is_a_binomial_sum_of_gamma_tails_and_never_clears_a_worse_loss():
    x, counts = np.r_[np.full(20, -3.5), np.zeros(980)], np.arange(1, 1_001)
    pvalues = []
    for worst in (3.5, 4.0, 10.0, 266.5):
        x[0] = -worst
        units = np.maximum(-x - VAR, 0).sum() / (ES - VAR)
        pvalues.append(of_normal(x).es_test.pvalue)
        exact = stats.binom.pmf(counts, 1_000, 0.01) @ stats.gamma.sf(units, counts)
        assert pvalues[-1] == pytest.approx(exact, rel=1e-7, abs=1e-200)
    assert pvalues == sorted(pvalues, reverse=True)


def test_the_es_test_has_its_size_in_one_year(rng):
    rejected = [of_normal(rng.normal(size=250)).es_test.pvalue < 0.05 for _ in range(2_000)]
    assert 0.03 < np.mean(rejected) < 0.065


def test_the_tests_allow_for_overlap(rng):
    def rejected(horizon):
        sums = (np.convolve(rng.normal(size=2_509), np.ones(10), "valid") for _ in range(200))
        found = [of_normal(x / 10**0.5, horizon=horizon) for x in sums]
        tests = "kupiec", "christoffersen", "es_test"
        return [np.mean([getattr(own, test).pvalue < 0.05 for own in found]) for test in tests]

    assert max(rejected(10)) < 0.08 < min(rejected(1))


def test_gjr_filtered_history_is_archs(daily):
    book, found = daily.mean(axis=1), ct.backtest(daily, **PLAIN, refit=300)
    for start in (0, 300):
        peer = arch_model(100 * book[start : start + 300], o=1, dist="t").fit(disp="off")
        volatility = peer.forecast().variance.iloc[-1, 0] ** 0.5
        es = (volatility * ct.risk.es(peer.std_resid, 0.95) - peer.params["mu"]) / 100
        assert found.gjr.es.iloc[start] == close(es, 0.04)
    assert list(found.table().index) == ["model", "historical", "gaussian", "filtered", "gjr"]


def test_a_window_too_short_for_gjr_says_so(daily):
    found = ct.backtest(daily[:100], **PLAIN | {"window": 40})
    assert found.gjr.pinball == found.filtered.pinball
    assert "In 60 forecasts gjr is filtered" in found.summary()


def test_the_comparison_is_a_regression_with_newey_and_wests_errors(daily):
    found = ct.backtest(daily, **PLAIN)
    losses = [(0.05 - own.breaches) * (own.returns + own.var) for own in (found, found.gjr)]
    peer = sm.OLS(losses[0] - losses[1], np.ones(600)).fit(cov_type="HAC", cov_kwds={"maxlags": 8})
    row = found.compare().loc["gjr"]
    assert row["pinball_pvalue"] == close(2 * stats.t.sf(abs(peer.tvalues.iloc[0]), 100), 1e-6)
    assert row["pinball"] == close(found.pinball / found.gjr.pinball)
    assert row["fz0"] == close(np.exp(found.fz0 - found.gjr.fz0))


def test_the_comparison_names_a_clear_winner(rng):
    x = 0.01 * rng.normal(size=2_000) * np.tile(np.repeat([1, 5], 100), 10)
    found = ct.backtest(x, **ALONE).compare()["better"]
    assert (found["gjr"], found["gaussian"]) == ("gjr", "neither")


def test_a_horizon_holds_the_assets_and_sees_no_later_row(daily):
    weights = np.array([2.0, -1.0, 0.5])
    found = ct.backtest(daily, weights, **PLAIN, horizon=5)
    ahead = ((1 + daily).rolling(5).apply(np.prod, raw=True) - 1).shift(-4) @ weights
    assert found.returns.index.equals(daily.index[300:-4])
    assert found.returns.to_numpy() == close(ahead[300:-4].to_numpy())
    assert found.historical.var.iloc[0] == close(ct.risk.var(ahead[:296], 0.95))
    changed = daily.copy()
    changed[600:] *= 3
    other = ct.backtest(changed, weights, **PLAIN, horizon=5)
    for name in ("historical", "gaussian", "filtered", "gjr"):
        assert getattr(other, name).var[:301].equals(getattr(found, name).var[:301])
    assert other.var[:301].equals(found.var[:301])


def test_every_method_finds_the_root_of_time_in_independent_returns(rng):
    x = 0.01 * rng.normal(size=4_000)
    found = ct.backtest(x, **ALONE | {"window": 2_000}, horizon=4, compounding="sum", n=4_000)
    for own in (found, found.historical, found.gaussian, found.filtered, found.gjr):
        assert own.var.mean() == close(0.02 * stats.norm.ppf(0.95), 0.15)


def test_weights_by_date_hold_until_the_next_row(daily):
    weights = pd.DataFrame({"c": [1.0, 0.0], "a": [0.0, -2.0]}, daily.index[[400, 600]])
    with pytest.warns(ct.CotailWarning, match="100 of 600 periods are not scored"):
        found = ct.backtest(daily, weights, **PLAIN, refit=100, forecast=True)
    assert found.returns.equals(pd.concat([daily["c"][400:600], -2 * daily["a"][600:]]))
    for held, rows in (({"c": 1}, daily.index[400:600]), ({"a": -2}, daily.index[600:])):
        fixed = ct.backtest(daily, held, **PLAIN, refit=100, forecast=True)
        assert found.var[rows].equals(fixed.var[rows])
        assert found.gjr.es[rows].equals(fixed.gjr.es[rows])


def test_an_array_of_weights_goes_by_position_and_to_executors(daily, rng):
    weights, x = rng.dirichlet(np.ones(3), 340), daily[:340].to_numpy()
    with ThreadPoolExecutor() as pool:
        here, there = (ct.backtest(x, weights, **PLAIN, refit=15, executor=e) for e in (None, pool))
    assert here.returns == close((weights * x).sum(axis=1)[300:])
    assert (here.var == there.var).all()
    assert here.historical.var[7] == close(ct.risk.var(x[7:307] @ weights[307], 0.95))


def test_bad_weights_and_horizons_are_named(daily):
    frame = pd.DataFrame(1.0, daily.index[:2], ["a", "b"])
    for weights, problem in [
        (frame.rename(columns={"b": "z"}), "no asset 'z'"),
        (frame.assign(b=[1, np.nan]), "row 2000-01-04: must be finite"),
        (frame.shift(5_000, "D"), "after the last return"),
        (frame[::-1], "oldest to newest"),
        (np.ones((5, 3)), "has 5 rows and returns has 900"),
    ]:
        with pytest.raises(ct.InputError, match=problem):
            ct.backtest(daily, weights, **PLAIN)
    with pytest.raises(ct.InputError, match=r"horizon: .*150"):
        ct.backtest(daily, **PLAIN, horizon=200)
