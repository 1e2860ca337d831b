"""The model of the next periods: what it finds, and that all its uses agree."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import cotail as ct
from helpers import CORR, DATA, close

TRUTH = ct.Garch(2e-6, 0.03, 0.88, gamma=0.12, df=7, skew=-0.15)
real_data = pytest.mark.skipif(not DATA.exists(), reason=f"{DATA} is absent")


def with_common_volatility(rows, rng):
    """Simulated returns with one volatility that changes fast, as a stochastic process."""
    level = pd.Series(rng.normal(size=rows)).ewm(alpha=0.2).mean().to_numpy()
    shocks = rng.multivariate_normal(np.zeros(3), CORR, rows)
    days = pd.bdate_range("2001-01-01", periods=rows)
    return pd.DataFrame(0.01 * np.exp(1.2 * level)[:, None] * shocks, days, list("abc"))


@pytest.fixture(scope="module")
def daily():
    return with_common_volatility(1_500, np.random.default_rng(1))


@pytest.fixture(scope="module")
def model(daily):
    return ct.fit(daily[:1_400], forecast=True)


def test_it_recovers_garch_models_and_moving_correlations():
    truth = ct.Model(ct.DCC(CORR, 0.04, 0.93, df=8), [TRUTH] * 3)
    x = truth.paths(1, seed=1, horizon=6_000)[0]
    found = ct.fit(x, forecast=True)
    assert found.common_volatility is None
    for garch in found.garch:
        assert garch.params["gamma"] == close(0.12, abs=0.04)
        assert garch.persistence == close(TRUTH.persistence, abs=0.02)
        assert garch.params["skew"] == close(-0.15, abs=0.05)
    assert found.copula.params["alpha"] == close(0.04, abs=0.015)
    assert found.risk(seed=1).es == close(truth.update(x).risk(seed=1).es, 0.1)


def test_independent_returns_get_about_their_long_run_risk(rng):
    x = 0.01 * rng.multivariate_normal(np.zeros(3), CORR, 3_000)
    exact = 0.01 * np.sqrt(CORR.sum()) / 3 * stats.norm.ppf(0.99)
    found = ct.fit(x, forecast=True)
    assert found.risk(seed=1).var == close(exact, 0.07)
    assert found.risk(seed=1, horizon=9, compounding="sum").var == close(3 * exact, 0.1)


def test_smoothed_returns_compound_as_their_autocovariances_say(rng):
    shocks = 0.01 * rng.multivariate_normal(np.zeros(3), CORR, 2_000)
    found = ct.fit(pd.DataFrame(shocks).ewm(alpha=0.4).mean(), forecast=True)
    sums = found.simulate(100_000, seed=1, horizon=12, compounding="sum")
    exact = 0.01 * np.sqrt(np.sum((1 - 0.6 ** np.arange(1, 13)) ** 2))
    assert np.std(np.asarray(sums), axis=0) == close([exact] * 3, 0.12)
    assert not found.risk(seed=1, horizon=12).warnings


def test_a_mean_counts_only_as_far_as_it_is_sure(rng):
    x = 0.01 * rng.normal(size=(400, 2))
    x += [0.0005, 0.02] - x.mean(axis=0)
    means = [garch.params["mu"] for garch in ct.fit(x, forecast=True).garch]
    assert means == close([0, 0.02 - 2 * 0.01 / 20], abs=2.5e-4)


def test_the_common_volatility_follows_its_recursion(model, daily):
    state = json.loads(model.to_json())["model"]["common_volatility"]
    level, garch = state["level"], list(model.garch)
    for row in daily[1_400:].to_numpy():
        u = np.array(
            [(x - own.mean) / own.variance**0.5 for x, own in zip(row, garch, strict=True)]
        )
        level = 0.8 * level + 0.2 * np.mean(np.abs(u) - 0.3 * u) / state["usual"]
        garch = [own.update(x) for x, own in zip(row, garch, strict=True)]
    later = model.update(daily[1_400:])
    assert later.common_volatility == close(level**0.5)
    quantile = garch[0].mean + (garch[0].variance * level) ** 0.5 * later.innovations[0].ppf(0.01)
    assert later.margins[0].ppf(0.01) == close(quantile)


def test_a_path_goes_on_as_an_update_would(model):
    crash = {"a": -0.06, "b": -0.05, "c": -0.02}
    second = model.paths(200_000, seed=1, given=crash, horizon=2)[:, 1]
    after = model.update(list(crash.values()))
    assert after.common_volatility > 1.1 * model.common_volatility
    for k, margin in enumerate(after.margins):
        assert np.quantile(second[:, k], 0.02) == close(margin.ppf(0.02), 0.02)
    assert np.quantile(-second.mean(axis=1), 0.98) == close(
        after.risk(None, 0.98, seed=2).var, 0.03
    )


def test_risk_is_that_of_the_scenarios_for_any_weights(model):
    weights = np.array([1.0, -2.0, 0.5])
    for horizon in (1, 5):
        found = model.risk(weights, 0.975, 20_000, seed=3, horizon=horizon)
        book = model.simulate(20_000, seed=3, horizon=horizon) @ weights
        assert found.es == close(ct.risk.es(book, 0.975))
        assert found.es_contributions.sum() == close(found.es)


def test_it_is_saved_whole(model, daily):
    for loaded in (ct.from_json(model.to_json()), pickle.loads(pickle.dumps(model))):
        assert loaded.summary() == model.summary()
        later = [own.update(daily[1_400:]).risk(seed=1, horizon=3) for own in (loaded, model)]
        assert later[0] == later[1]
    with pytest.raises(ct.InputError, match="common_volatility"):
        ct.from_json(model.to_json().replace('"members":[0,1,2]', '"members":[0,1,7]'))


def test_the_unit_of_the_returns_makes_no_difference(model, daily):
    in_percent = ct.fit(100 * daily[:1_400], forecast=True)
    assert in_percent.risk(seed=1).es == close(100 * model.risk(seed=1).es, 1e-4)


def test_cash_twins_gaps_and_stale_prices_go_together(daily):
    x = daily.assign(again=2 * daily["a"] + 0.001, short=-daily["a"], cash=0.0)
    x.iloc[:1_470, 1], x.iloc[::4, 2] = np.nan, 0.0
    found = ct.fit(x, forecast=True, missing="keep", floor=-1)
    paths = found.paths(5_000, seed=1, horizon=4)
    assert paths[..., 3] == close(2 * paths[..., 0] + 0.001, abs=1e-8)
    assert paths[..., 4] == close(-paths[..., 0], abs=1e-8)
    assert (paths[..., 5] == 0).all()
    assert np.mean(paths[..., 2] == 0) == close(0.25, abs=0.02)
    assert found.update([0.01, np.nan, 0.0, 0.021, -0.01, 0.0]).risk(seed=1).var > 0


@pytest.mark.parametrize(
    ("options", "family"),
    [
        ({"copula": "gaussian"}, "dcc"),
        ({"copula": "frank"}, "frank"),
        ({"copula": "vine"}, "vine"),
        ({"dynamic": {"asymmetric": False}, "margins": "semiparametric"}, "dcc"),
        ({"garch": {"ar": 2, "ma": 0, "innovations": "student_t"}, "method": "pseudo"}, "dcc"),
        ({"unsmooth": "geltner"}, "dcc"),
    ],
)
def test_what_is_named_replaces_its_own_choice(daily, options, family):
    found = ct.fit(daily, forecast=True, **options)
    assert found.copula.family == family
    assert found.common_volatility is not None
    assert len(found.garch[0].params["ar"]) == options.get("garch", {}).get("ar", 1)


def test_few_rows_or_one_asset_will_do(daily):
    assert "dependence is constant" in ct.fit(daily[:36], forecast=True).summary()
    assert ct.fit(daily["a"], forecast=True).risk(seed=1, horizon=5).var > 0


def test_an_interval_refits_the_forecast(model, daily):
    found = model.risk_interval(seed=1, n=5_000, n_boot=20, returns=daily[:1_400])
    assert 0.7 * found.risk.var < found.var[0] < found.var[1] < 1.4 * found.risk.var


def test_it_passes_the_check_that_the_long_run_model_fails(daily):
    assert not ct.fit(daily, copula="student_t").check(daily).ok
    assert ct.fit(daily, forecast=True).check(daily).ok


def test_what_makes_no_sense_is_refused(daily):
    with pytest.raises(ct.InputError, match="method: full does not take a forecast"):
        ct.fit(daily, forecast=True, method="full")
    with pytest.raises(ct.InputError, match="oldest to newest"):
        ct.fit(daily[::-1], forecast=True)
    with pytest.raises(ct.InputError, match="forecast: must be True or False"):
        ct.fit(daily, forecast="yes")


@real_data
def test_hedge_funds_can_lose_over_a_year_what_2008_took():
    funds = ct.read_returns(DATA / "edhec.csv", unit="decimal")
    found = ct.fit(funds[:"2008-09"], forecast=True)
    lost = 1 - (1 + funds.loc["2008-10":"2009-03"]).prod().mean()
    assert found.risk(seed=1, level=0.95, horizon=6).var > lost > 0
    assert 0.06 < ct.fit(funds, forecast=True).risk(seed=1, horizon=12).var < 0.25
