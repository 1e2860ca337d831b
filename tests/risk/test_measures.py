"""Cornish-Fisher and GPD risk, ratios, drawdowns, and every method side by side."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import cotail as ct
from helpers import CORR, TWENTY_RETURNS, close, data_file


def expansion(z, x):
    s, k = stats.skew(x), stats.kurtosis(x)
    moved = z + (z**2 - 1) * s / 6 + (z**3 - 3 * z) * k / 24 - (2 * z**3 - 5 * z) * s**2 / 36
    return np.mean(x) + np.std(x) * moved


def test_cornish_fisher_var_matches_performance_analytics():
    x = ct.read_returns(data_file("edhec.csv"))["Convertible Arbitrage"].iloc[:152]
    assert ct.risk.var(x, 0.95, "cornish_fisher") == close(0.03247395, 0, 5e-9)
    assert ct.risk.modified_sharpe(x, 0.95) == close(x.mean() / 0.03247395, 1e-6)


SHAPES = {
    "mild": ct.margins.SkewT(8, -0.2).sample(2000, seed=1),
    "kurtosis 20": np.array([-1.0, 1.0] + [0.0] * 44),
    "flat": np.linspace(-1, 1, 50),
    "skewed": np.exp(stats.norm.ppf(np.arange(1, 200) / 200)),
}


@pytest.mark.filterwarnings("ignore:the Cornish-Fisher")
@pytest.mark.parametrize("x", SHAPES.values(), ids=SHAPES)
def test_cornish_fisher_figures_are_those_of_the_expansions_own_law(x):
    n, levels = 2_000_000, [0.25, 0.5, 0.75, 0.95, 0.99]
    losses = np.sort(-expansion(stats.norm.ppf((np.arange(n) + 0.5) / n), x))
    var = ct.risk.var(x, levels, "cornish_fisher")
    assert np.all(np.diff(var) > 0)
    assert var == close(np.quantile(losses, levels), 0, 1e-3 * x.std())
    tails = [losses[round(level * n) :].mean() for level in levels]
    assert ct.risk.es(x, levels, "cornish_fisher") == close(tails, 0, 1e-3 * x.std())


def test_a_rearranged_expansion_warns():
    with pytest.warns(ct.CotailWarning, match="not monotone"):
        assert ct.risk.var(SHAPES["kurtosis 20"], 0.75, "cornish_fisher") > 0
    x = SHAPES["mild"]
    assert ct.risk.var(x, 0.99, "cornish_fisher") == close(-expansion(stats.norm.ppf(0.01), x))


def test_the_gpd_method_is_scipys_fit_to_the_worst_tenth(rng):
    x = 0.01 * rng.standard_t(4, 2000)
    losses = np.sort(-x)
    xi, _, scale = stats.genpareto.fit(losses[-200:] - losses[-201], floc=0)
    tail = stats.genpareto(xi, losses[-201], scale)
    assert ct.risk.var(x, 0.995, "gpd") == close(tail.ppf(0.95), 1e-3)
    assert ct.risk.es(x, 0.995, "gpd") == close(tail.expect(lb=tail.ppf(0.95)) / 0.05, 1e-3)


def test_ratios_follow_their_definitions():
    x = np.append(TWENTY_RETURNS[:-1], 0.21)
    assert ct.risk.omega(x) == close(0.37 / 0.17)
    assert ct.risk.omega(x, [-0.05, 0.01]) == close([1.25 / 0.05, 1.0])
    assert ct.risk.sharpe(x, 0.002) == close(0.008 / x.std(ddof=1))
    assert ct.risk.return_on_var(x, 0.9) == close(0.01 / 0.02)
    assert ct.risk.return_on_es(x, 0.9, risk_free=0.004) == close(0.006 / 0.075)


def test_the_omega_curve_falls_through_1_at_the_mean(returns):
    curve = ct.risk.omega_curve(returns["stocks"], 200)
    assert curve.omega.is_monotonic_decreasing
    assert np.interp(returns["stocks"].mean(), curve.threshold, curve.omega) == close(1, 1e-3)


def test_drawdowns_match_pandas(returns):
    wealth = (1 + returns).cumprod()
    pd.testing.assert_frame_equal(ct.risk.cumulative_return(returns), wealth - 1)
    lost = 1 - wealth / wealth.cummax().clip(lower=1)
    pd.testing.assert_frame_equal(ct.risk.drawdown(returns), lost)
    pd.testing.assert_series_equal(ct.risk.max_drawdown(returns), lost.max())


MEASURES = ["var", "es", "omega", "sharpe", "modified_sharpe", "return_on_var", "return_on_es"]


@pytest.mark.parametrize("name", MEASURES)
def test_every_measure_treats_gaps_alike(name, returns):
    measure, x = getattr(ct.risk, name), returns["gold"].to_numpy()
    gappy = np.append(x, [np.nan] * 20)
    with pytest.raises(ct.InputError, match="row 400: the value is missing"):
        measure(gappy)
    with pytest.warns(ct.CotailWarning, match="20 of 420"):
        assert measure(gappy, missing="drop") == measure(x)


@pytest.mark.filterwarnings("ignore:the Cornish-Fisher")
def test_every_method_side_by_side(returns, model):
    weights = {"gold": 0.3, "stocks": 0.7}
    history = returns @ pd.Series(weights).reindex(returns.columns, fill_value=0)
    found = ct.risk.compare(returns.iloc[:, ::-1], weights, model=model, seed=1)
    found = found.set_index(["method", "level"])
    assert found.loc[("model", 0.99), "es"] == model.risk(weights, seed=1).es
    for method in ("historical", "gaussian", "cornish_fisher", "gpd"):
        assert list(found.loc[method, "var"]) == close(
            list(ct.risk.var(history, [0.95, 0.99], method))
        )
    assert list(found.es_sigmas) == close(list(found.es / history.std(ddof=0)))
    with pytest.warns(ct.CotailWarning, match="gpd is left out: too few rows"):
        assert set(ct.risk.compare(returns[:60], level=0.95).method) == set(
            found.index.levels[0]
        ) - {"gpd"}


def test_gaussian_risk_of_a_factor_model():
    loadings = pd.DataFrame([[1.0, 0.2], [0.5, -0.4], [0.0, 1.0]], list("abc"), ["f", "g"])
    factors = pd.DataFrame(1e-4 * np.array([[4, 1], [1, 9]]), ["g", "f"], ["g", "f"])
    cov = ct.risk.factor_covariance(loadings, factors, {"c": 0.02, "a": 0.01})
    wanted = loadings @ factors.loc[["f", "g"]] @ loadings.T + np.diag([1e-4, 0, 4e-4])
    assert cov.to_numpy() == close(wanted.to_numpy())
    w, mean = np.array([0.5, 0.7, -0.2]), np.array([0.001, 0.002, 0.0])
    loss = stats.norm(-w @ mean, np.sqrt(w @ wanted @ w))
    found = ct.risk.gaussian(cov, w, 0.975, mean=mean)
    assert (found.var, found.es) == close(
        (loss.ppf(0.975), loss.expect(lb=found.var) / 0.025), 1e-7
    )
    moved = [ct.risk.gaussian(cov, w + step, 0.975, mean=mean).es for step in 1e-7 * np.eye(3)]
    assert list(found.marginal_es) == close((np.array(moved) - found.es) / 1e-7, 1e-5)


def test_historical_contributions_are_the_mean_losses_in_the_tail(returns):
    w = np.array([0.5, 0.2, 0.3])
    found, worst = ct.risk.contributions(returns, w, 0.95), (returns @ w).nsmallest(20).index
    assert list(found.es_contributions) == close(list(-w * returns.loc[worst].mean()))
    assert found.var_contributions.sum() == close(ct.risk.var(returns @ w, 0.95))


SURE = [0.01] * 20
INVALID = {
    "no losses to divide by": lambda: ct.risk.omega(SURE),
    "its VaR is -0.01, so there are no losses": lambda: ct.risk.return_on_var(SURE),
    "constant": lambda: ct.risk.sharpe(SURE),
    "divide percent by 100": lambda: ct.risk.drawdown([1.2, -3.5]),
    "gpd method needs at least 100": lambda: ct.risk.var(TWENTY_RETURNS, 0.99, "gpd"),
    "below the worst 10%": lambda: ct.risk.var(SHAPES["mild"], 0.8, "gpd"),
    "not positive semidefinite": lambda: ct.risk.gaussian([[1, 2], [2, 1]]),
    "not symmetric": lambda: ct.risk.gaussian([[1, 0.5], [0.2, 1]]),
    "one for each of 3 assets": lambda: ct.risk.gaussian(CORR, [1, 2]),
    "no column 'a'": lambda: ct.risk.contributions(CORR, {"a": 1}),
    "level: must hold at least one": lambda: ct.risk.var(SURE, []),
}


@pytest.mark.parametrize("cause", INVALID)
def test_a_fault_is_named(cause):
    with pytest.raises(ct.InputError, match=cause):
        INVALID[cause]()
