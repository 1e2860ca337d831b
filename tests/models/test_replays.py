"""Scenarios that are given a path of several periods."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import stats

import cotail as ct
from helpers import close, data_file, each

CORR = np.array([[1, 0.7, 0.4], [0.7, 1, 0.2], [0.4, 0.2, 1]])
SD, NAMES = np.array([0.04, 0.02, 0.03]), ["stocks", "fund", "gold"]
MODEL = ct.Model(ct.Gaussian(CORR), [ct.margins.Normal(0, sd) for sd in SD], NAMES)
PATH = pd.DataFrame({"gold": [0.02, np.nan, np.nan, -0.03], "stocks": [-0.09, -0.17, np.nan, 0.01]})
GARCH = ct.Garch(1e-5, 0.1, 0.85, gamma=0.05, ar=[0.2])


def test_a_gaussian_replay_has_its_closed_form():
    weights, cov, mean, variance = np.array([0.2, 0.5, 0.3]), CORR * np.outer(SD, SD), 0, 0
    for row in [*PATH.reindex(columns=NAMES).to_numpy(), np.full(3, np.nan)]:
        known = ~np.isnan(row)
        slopes = np.linalg.solve(cov[known][:, known], cov[known])
        mean += row[known] @ slopes @ weights
        variance += weights @ (cov - cov[:, known] @ slopes) @ weights
    risk = MODEL.risk(weights, n=400_000, seed=1, given=PATH, horizon=5, compounding="sum")
    z = stats.norm.ppf(0.99)
    assert risk.var == close(z * variance**0.5 - mean, abs=3 * risk.var_stderr)
    assert risk.es == close(stats.norm.pdf(z) / 0.01 * variance**0.5 - mean, abs=3 * risk.es_stderr)
    loaded = ct.from_json(risk.to_json())
    assert loaded.given["stocks"][:2] == [-0.09, -0.17]
    assert "given 5 of the 12 returns of a path" in loaded.summary()


def test_a_path_comes_in_any_form_and_sets_the_horizon():
    wanted = MODEL.paths(100, 1, PATH)
    assert wanted.shape == (100, 4, 3)
    assert (wanted[:, 1, 0] == -0.17).all()
    for given in (
        PATH.to_dict("list"),
        PATH.reindex(columns=NAMES).to_numpy(),
        pl.DataFrame(PATH.to_dict("list")),
    ):
        assert (MODEL.paths(100, 1, given) == wanted).all()
    assert MODEL.simulate(100, 1, PATH).to_numpy() == close(
        (1 + wanted).prod(axis=1) - 1, abs=1e-15
    )
    assert MODEL.simulate(100, 1, PATH[:1]).equals(MODEL.simulate(100, 1, PATH.iloc[0]))


def test_a_whole_path_is_history():
    rows = MODEL.simulate(6, seed=2)
    risk, profits = MODEL.risk(given=rows, seed=1), ((1 + rows).cumprod() - 1).mean(axis=1)
    assert (risk.var, risk.es, risk.var_stderr) == close((-profits.iloc[-1],) * 2 + (0,), abs=1e-15)
    assert risk.drawdown.var == close((profits.clip(lower=0).cummax() - profits).max())


MOVING = {
    "garch": ct.Model(ct.Gaussian(CORR), [GARCH] * 3),
    "dcc": ct.Model(ct.DCC(CORR, 0.08, 0.88, df=6), [GARCH] * 3),
    "regimes": ct.Model(
        ct.RegimeSwitching([ct.Clayton(3.0, 3), ct.Independence(3)], [[0.9, 0.1], [0.1, 0.9]]),
        [GARCH] * 3,
    ),
}


@pytest.mark.filterwarnings("ignore::cotail.CotailWarning")
@pytest.mark.parametrize("name", [*MOVING, "forecast"])
def test_a_state_follows_the_path(name):
    model = MOVING.get(name) or ct.fit(MOVING["dcc"].paths(1, 1, horizon=800)[0], forecast=True)
    rows = np.array([[-0.04, -0.05, -0.04], [-0.06, -0.05, -0.07], [-0.08, np.nan, np.nan]])
    for count in (2, 3):
        found = model.paths(20_000, 1, rows[:count], horizon=3)[:, 2]
        wanted = model.update(rows[:2]).simulate(20_000, 2, {0: -0.08} if count == 3 else None)
        assert stats.ks_2samp(found.sum(axis=1), wanted.sum(axis=1)).pvalue > 1e-3


@pytest.mark.filterwarnings("ignore::cotail.CotailWarning")
def test_autumn_2008_without_half_of_the_funds():
    returns = ct.read_returns(data_file("edhec.csv"))
    model, autumn = (
        ct.fit(returns.drop(returns.loc["2008"].index)),
        returns.loc["2008-09":"2008-11"],
    )
    low, high = model.risk(level=[0.005, 0.995], seed=1, given=autumn.iloc[:, ::2]).var
    assert 0.02 < low < 1 - (1 + autumn).prod().mean() < high < 0.25


DAILY = PATH.set_index(pd.bdate_range("2008-10-06", periods=4))
INVALID = {
    "horizon: is 2, and the given path has 4": {"given": PATH, "horizon": 2},
    "no asset 'silver'": {"given": PATH.rename(columns={"gold": "silver"})},
    "row 2008-10-07, column 'stocks': must be finite": {"given": DAILY.replace(-0.17, np.inf)},
    "oldest to newest": {"given": DAILY[::-1]},
    "too few rows": {"given": PATH[:0]},
    "row 1, column 'stocks'.* margin allows": {"given": PATH.replace(-0.17, -17)},
    "importance does not take given": {"given": PATH[:1], "sampling": "importance"},
}


@pytest.mark.filterwarnings("ignore::cotail.CotailWarning")
@each("message", {message[:20]: message for message in INVALID})
def test_a_wrong_path_is_named(message):
    with pytest.raises(ct.InputError, match=message):
        MODEL.risk(**INVALID[message])


def test_rows_of_another_frequency_are_refused():
    monthly = MODEL.simulate(60, seed=1).set_index(pd.date_range("2020", periods=60, freq="MS"))
    with pytest.raises(ct.InputError, match="1 days apart, and the model is of monthly"):
        ct.fit(monthly, "normal", "gaussian").risk(given=DAILY)


@pytest.mark.parametrize("name", MOVING)
def test_long_paths_do_not_depend_on_how_many_are_drawn(name):
    model = MOVING[name]
    whole = model.paths(600, 1, horizon=40)
    for n, offset in [(1, 0), (2, 0), (16, 0), (3, 14), (17, 0), (20, 500)]:
        assert (model.paths(n, 1, horizon=40, offset=offset) == whole[offset : offset + n]).all()
    assert len(np.unique(whole[:, 0, 0])) == 600
    totals = model.simulate(600, 1, horizon=40, compounding="sum")
    assert totals == pytest.approx(whole.sum(axis=1))
    found = model.risk(level=0.9, n=600, seed=1, horizon=40, compounding="sum")
    assert found.es == pytest.approx(ct.risk.es(totals.mean(axis=1), 0.9))
