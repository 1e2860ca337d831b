"""Models with GARCH margins, unsmoothing, and horizons of several periods."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import cotail as ct
from helpers import close, each, thin_margins

GARCH = [
    ct.Garch(2e-6, 0.1, 0.88, df=6, skew=-0.3, mu=3e-4, variance=4e-4),
    ct.Garch(1e-6, 0.08, 0.9, ar=[0.3], last_returns=[0.01]),
]
TRUTH = ct.Model(ct.Clayton(1.5), GARCH, ["stocks", "credit"])


@pytest.fixture(scope="module")
def daily():
    dates = pd.bdate_range("2010-01-01", periods=2500)
    return pd.DataFrame(TRUTH.paths(1, seed=2, horizon=2500)[0], dates, TRUTH.names)


@pytest.fixture(scope="module")
def fitted(daily):
    return ct.fit(daily, copula=["gaussian", "clayton"], garch=True)


def test_bic_finds_each_variant_and_the_copula_is_of_the_residuals(daily, fitted):
    chosen = [tried.best.family for tried in fitted.estimation.garch]
    assert chosen == ["garch-skew_t", "ar(1)-garch-normal"]
    assert fitted.garch[1] == ct.fit_garch(daily["credit"], ar=1).model
    u = [g.filter(daily[name])["transform"] for g, name in zip(fitted.garch, daily, strict=True)]
    direct = ct.fit_copula(np.transpose(u), "clayton")
    assert fitted.copula.params["theta"] == close(direct.params["theta"], 1e-6)
    assert (
        abs(fitted.copula.params["theta"] - 1.5) < 3 * fitted.estimation.copula_fit.stderr["theta"]
    )
    assert "GARCH models, chosen by BIC" in fitted.summary()


def test_options_fix_the_variant(daily):
    model = ct.fit(
        daily, {"stocks": "student_t"}, "gaussian", garch={"ar": 0, "ma": 0, "gjr": False}
    )
    assert [len(tried.fits) for tried in model.estimation.garch] == [1, 3]
    assert [law.family for law in model.innovations] == ["student_t", "normal"]


@thin_margins
@pytest.mark.parametrize("family", ["semiparametric", "empirical", "kernel", "logistic"])
def test_any_other_margin_is_fitted_to_the_residuals(daily, family):
    model = ct.fit(daily, family, "gaussian", garch={"ar": 1, "ma": 0, "gjr": False})
    garch, p = model.garch[0], np.array([1e-4, 0.02, 0.5, 0.99])
    law = ct.fit_margin(garch.residuals(daily["stocks"]), family).model
    assert model.innovations[0] == law
    assert model.margins[0].ppf(p) == close(garch.mean + np.sqrt(garch.variance) * law.ppf(p))


def test_risk_is_given_todays_volatility(fitted):
    for model in (fitted, fitted.update(pd.Series({"credit": -0.05, "stocks": 0.0}))):
        garch, risk = model.garch[1], model.risk({"credit": 1}, n=400_000, seed=1)
        wanted = stats.norm.ppf(0.99) * np.sqrt(garch.variance) - garch.mean
        assert abs(risk.var - wanted) < 4 * risk.var_stderr
    assert model.garch == (fitted.garch[0].update(0.0), fitted.garch[1].update(-0.05))


def test_a_horizon_compounds_whole_paths():
    given = {"stocks": -0.08}
    paths = TRUTH.paths(2000, 3, given, 10)
    np.testing.assert_allclose(paths[:, 0], TRUTH.simulate(2000, 3, given), 1e-13, 1e-17)
    total = TRUTH.simulate(2000, 3, given, horizon=10).to_numpy()
    assert total == close((1 + paths).prod(axis=1) - 1, abs=1e-14)
    assert TRUTH.simulate(2000, 3, given, 10, compounding="sum").to_numpy() == close(
        paths.sum(axis=1), abs=1e-14
    )
    risk = TRUTH.risk([0.7, 0.3], 0.95, 2000, 3, given, horizon=10)
    assert (risk.var, risk.horizon) == (close(ct.risk.var(total @ [0.7, 0.3], 0.95)), 10)
    assert pickle.loads(pickle.dumps(risk)).summary().startswith("Loss over 10 periods")


def test_a_path_follows_each_garch_model_and_the_copula():
    paths = TRUTH.paths(60_000, 1, {"stocks": -0.08}, 6)
    wanted = GARCH[0].update(-0.08).forecast(5)["variance"].to_numpy()
    assert paths[:, 1:, 0].var(axis=0) == close(wanted, 0.05)
    assert stats.kendalltau(*paths[:, 1].T).statistic == close(1.5 / 3.5, 0.1)


def test_without_garch_the_periods_are_independent():
    model = ct.Model(ct.Gaussian(0.5), [ct.margins.Normal(0.01, 0.04)] * 2)
    risk = model.risk(seed=1, horizon=12, compounding="sum")
    assert abs(risk.var - (stats.norm.ppf(0.99) * 0.04 * 3 - 0.12)) < 4 * risk.var_stderr


def test_no_asset_loses_more_than_everything():
    model = ct.Model(ct.Independence(2), [ct.margins.StudentT(1, 0, 0.004)] * 2)
    assert model.simulate(20_000, 1, horizon=20).min() == -1
    assert model.risk(seed=1, horizon=20).es < 1


def test_an_unsmoothed_model_is_that_of_the_unsmoothed_returns(returns):
    smooth = returns.ewm(alpha=0.5).mean()
    options = {"method": "okunev_white", "order": 2}
    model = ct.fit(smooth, "student_t", "gaussian", unsmooth=options)
    plain = ct.fit(ct.unsmooth(smooth, **options), "student_t", "gaussian")
    assert (model.margins, model.copula) == (plain.margins, plain.copula)
    assert (model.estimation.unsmooth, model.estimation.n_obs) == (("okunev_white", 2), 398)
    assert model.risk(seed=1).var > 1.4 * ct.fit(smooth, "student_t", "gaussian").risk(seed=1).var


def test_an_update_unsmooths_the_new_returns_after_saving(daily):
    terms = {"ar": 0, "ma": 0, "gjr": False}
    model = ct.fit(daily[:2000], copula="gaussian", garch=terms, unsmooth="geltner")
    x = daily["credit"]
    rho = ct.stats.acf(x[:2000], 1)[1]
    wanted = model.garch[1].update(((x - rho * x.shift()) / (1 - rho))[2000:])
    later = ct.from_json(model.update(daily[2000:2100]).to_json()).update(daily[2100:])
    assert later.garch[1].variance == close(wanted.variance)


def test_a_saved_model_is_whole(fitted):
    loaded = pickle.loads(pickle.dumps(fitted))
    assert (loaded.summary(), loaded.estimation) == (fitted.summary(), fitted.estimation)
    np.testing.assert_array_equal(loaded.paths(9, 1, horizon=5), fitted.paths(9, 1, horizon=5))
    np.testing.assert_equal(*[m.estimation.garch[0].best.robust_stderr for m in (loaded, fitted)])


PERCENT = ct.Model(ct.Gaussian(0.5), [ct.margins.Normal(0.5, 4)] * 2, ["a", "b"])
REFUSED = {
    "percent": (lambda _: PERCENT.risk(horizon=3), "'a'.*decimal returns.*compounding"),
    "horizon": (lambda _: TRUTH.risk(horizon=0), "horizon: must be 1 to"),
    "no_state": (lambda _: PERCENT.update([0.1, 0.1]), "no state to update"),
    "gap": (lambda _: TRUTH.update([0.1, np.nan]), "column 1.*missing"),
    "full": (lambda x: ct.fit(x, method="full", garch=True), "use ifm or pseudo"),
    "option": (lambda x: ct.fit(x, garch={"p": 2}), "garch: 'p' is not known"),
    "word": (lambda x: ct.fit(x, garch="no"), "garch: must be True, False"),
    "short": (lambda x: ct.fit(x[:30], garch=True), "column 'stocks'.*at least 50"),
    "backward": (lambda x: ct.fit(x[::-1], unsmooth="geltner"), "oldest to newest"),
    "prices": (lambda x: ct.fit(x.cumsum(), unsmooth=True), "'stocks'.*cannot be removed"),
}


@each(("call", "message"), REFUSED)
def test_bad_input_names_its_cause(daily, call, message):
    with pytest.raises(ct.InputError, match=message):
        call(daily)
