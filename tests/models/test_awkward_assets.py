"""Stale prices, cash, twins, floors, and returns that a margin calls impossible."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import cotail as ct
from helpers import close, data_file, each, thin_margins

quiet = pytest.mark.filterwarnings("ignore::cotail.CotailWarning")


def stale(seed, rows=1000):
    x = 0.01 * np.random.default_rng(seed).standard_t(4, rows)
    return np.where(np.arange(rows) % 7 < 2, 0.0, x)


def test_stale_prices_have_the_es_of_their_law():
    limit = stats.t(4).ppf(0.01 * 7 / 5)
    truth = -0.01 * stats.t(4).expect(ub=limit, conditional=True)
    assert truth == close(0.0474, 2e-3)
    found = [ct.fit(stale(seed)).risk(seed=1).es for seed in range(8)]
    assert found == close([truth] * 8, 0.3)
    assert np.mean(found) == close(truth, 0.08)


def test_a_zero_inflated_margin_is_a_mixture():
    margin, law = ct.margins.ZeroInflated(ct.margins.Normal(1, 2), 0.3), stats.norm(1, 2)
    x = np.array([-15, -1, 0, 0.5, 16])
    assert margin.cdf(x) == close(0.7 * law.cdf(x) + 0.3 * (x >= 0))
    assert margin.sf(x) == close(0.7 * law.sf(x) + 0.3 * (x < 0))
    assert margin.pdf(x) == close(np.where(x == 0, 0.3, 0.7 * law.pdf(x)))
    assert margin.ppf([1e-12, 0.3, 0.5, 0.9]) == close([law.ppf(1e-12 / 0.7), 0, 0, law.isf(1 / 7)])
    assert pickle.loads(pickle.dumps(margin)) == type(margin)(**margin.params)


def test_a_floored_margin_moves_its_tail_onto_the_floor():
    margin, law = ct.margins.Floored(ct.margins.Normal(0, 0.5), -1), stats.norm(0, 0.5)
    assert margin.cdf([-1.001, -1, 0.3]) == close([0, law.cdf(-1), law.cdf(0.3)])
    assert margin.ppf([0, 0.02, 0.03]) == close([-1, -1, law.ppf(0.03)])
    assert margin.support == (-1, np.inf)


def test_the_fit_of_an_atom_is_that_of_its_two_parts():
    x = stale(1)
    fit, rest = ct.fit_margin(x, "zero_inflated_student_t"), ct.fit_margin(x[x != 0], "student_t")
    share = np.mean(x == 0)
    assert fit.params == rest.params | {"share": share}
    assert fit.stderr == rest.stderr | {"share": close(np.sqrt(share * (1 - share) / 1000))}
    assert fit.loglik == close(rest.loglik + stats.bernoulli(share).logpmf(x == 0).sum())


@thin_margins
def test_a_named_family_keeps_its_meaning_and_is_warned_of():
    with pytest.warns(ct.CotailWarning, match="29% of the values are exactly 0.*inflated_logistic"):
        assert ct.fit(stale(1), "logistic").margins[0].family == "logistic"


@quiet
def test_stale_prices_pause_a_garch_model():
    truth = ct.Garch(2e-6, 0.1, 0.88, df=6)
    x = np.zeros(4200)
    x[np.arange(4200) % 7 > 1] = moves = truth.simulate(1, 1, 3000)[0]
    model = ct.fit(x, garch=True)
    assert model.garch[0] == ct.select_garch(moves).best.model
    assert model.update([[0.0]]).garch == model.garch
    assert np.mean(model.paths(5000, 1, horizon=3) == 0) == close(2 / 7, 0.05)
    assert np.mean(model.simulate(15_000, 1) == 0) == close(2 / 7, 0.05)


@quiet
@each("options", {"static": {}, "garch": {"garch": True}, "dynamic": {"dynamic": True}})
def test_half_in_cash_halves_the_risk(returns, options):
    alone = ct.fit(returns, **options).risk([1, 1, 1], seed=1, horizon=2)
    model = ct.fit(returns.assign(cash=0.0), **options)
    halved = model.risk([0.5, 0.5, 0.5, 1.5], seed=1, horizon=2)
    assert (halved.var, halved.es) == close((alone.var / 2, alone.es / 2), 0.04)
    assert halved.es_contributions["cash"] == 0
    assert model.margins[3] == ct.margins.Constant(0.0)
    assert pickle.loads(pickle.dumps(model)).risk(seed=1) == model.risk(seed=1)


def test_cash_is_compared_like_any_asset(returns):
    alone = ct.risk.compare(returns[["stocks"]], seed=1)
    halved = ct.risk.compare(returns[["stocks"]].assign(cash=0.0), seed=1)
    assert list(halved["es"]) == close(list(alone["es"] / 2), 1e-6)


@quiet
@each(
    "options",
    {
        "auto": {},
        "pseudo": {"method": "pseudo", "copula": "vine"},
        "moving": {"garch": True, "dynamic": True},
        "regimes": {"regimes": ["gaussian", "gaussian"], "unsmooth": True},
    },
)
def test_twins_and_mirrors_move_as_one(returns, options):
    stocks = returns["stocks"]
    book = returns.assign(again=stocks, short=-stocks, levered=2 * stocks - 0.001, cash=0.002)
    model, plain = ct.fit(book, **options), ct.fit(returns, **options)
    risks = [model.risk({"stocks": 0.5, "again": 0.5}, seed=1), plain.risk({"stocks": 1}, seed=1)]
    assert risks[0].es == close(risks[1].es)
    draws = [
        model.simulate(500, 1, horizon=3, compounding="sum") / 3,
        model.simulate(500, 1, {"gold": -0.05, "cash": 0.002}),
        model.simulate(500, 1, below={"short": 0.1}, sampling="sobol"),
    ]
    for drawn in draws:
        assert list(drawn["short"]) == close(list(-drawn["stocks"]), abs=1e-5)
        assert list(drawn["levered"]) == close(list(2 * drawn["again"] - 0.001), abs=1e-5)
    assert draws[2]["stocks"].min() > 0
    assert model.simulate(9, 1, {"short": 0.1})["again"].to_numpy() == close(-0.1, 1e-4)
    assert "'short' moves exactly against 'stocks'" in model.summary()
    assert ct.from_json(model.to_json()) == model


def test_the_copula_of_twins_has_the_frechet_bounds(returns):
    stocks = returns["stocks"]
    model = ct.fit(returns.assign(again=stocks, short=-stocks, cash=0.0), copula="gaussian")
    copula, rho = model.copula, model.copula.params["copula"].params["corr"][0, 1]
    tau = 2 / np.pi * np.arcsin(rho)
    assert copula.kendall_tau()[[0, 0, 0, 1, 4], [3, 4, 5, 4, 5]] == close([1, -1, 0, -tau, 0])
    assert copula.subset([0, 3, 5]).cdf([0.3, 0.2, 0.5]) == close(0.1)
    joint = stats.multivariate_normal(cov=[[1, rho], [rho, 1]])
    box = joint.cdf(stats.norm.ppf([0.7, 0.4]), lower_limit=[stats.norm.ppf(0.2), -40])
    assert copula.subset([4, 1, 3]).cdf([0.8, 0.4, 0.7]) == close(box, 1e-6)
    assert copula.subset([0, 3]).tail_dependence() == (1, 1)
    with pytest.raises(ct.InputError, match="never takes these values together"):
        model.risk(given={"stocks": -0.1, "again": 0.1})


@quiet
def test_a_young_share_class_takes_its_twins_past(returns):
    book = returns.assign(young=returns["stocks"][300:] - 0.0005)
    model = ct.fit(book, missing="keep")
    assert model.margins[3].ppf(0.01) == close(model.margins[0].ppf(0.01) - 0.0005, 1e-6)
    low, high = model.risk_interval({"young": 1}, seed=1, n_boot=20).es
    assert low < model.risk({"young": 1}, seed=1).es < high


@pytest.fixture
def volatile():
    return np.expm1(0.3 * np.random.default_rng(3).standard_t(5, 60))


def test_a_loss_beyond_everything_names_the_floor(volatile):
    with pytest.warns(ct.CotailWarning) as caught:
        assert ct.fit(volatile, "student_t").risk(level=0.995, seed=1).es > 1
    assert any("floor=-1" in str(warning.message) for warning in caught)


@quiet
@each("garch", {"static": False, "garch": True})
def test_no_return_is_below_the_floor(volatile, garch):
    model = ct.from_json(ct.fit(volatile, "student_t", garch=garch, floor=-1).to_json())
    risk = model.risk(level=0.999, seed=1)
    assert (risk.var, risk.es, model.floor) == (1, close(1), -1)
    assert model.paths(2000, 1, horizon=3).min() == model.simulate(9000, 1, horizon=2).min() == -1
    with pytest.raises(ct.InputError, match="given"):
        model.risk(given={0: -1.5})
    with pytest.raises(ct.InputError, match=r"row .* below the floor"):
        ct.fit(100 * volatile, floor=-1)


def test_a_margin_allows_for_the_worst_month_on_record():
    neutral = pd.read_csv(data_file("credit_suisse.csv"), index_col=0)[["HEDG_EQNTR"]]
    assert ct.fit(neutral).margins[0].cdf(neutral.min().item()) * len(neutral) > 0.005
    with pytest.warns(ct.CotailWarning, match=r"'HEDG_EQNTR'.*-0.40.*\(2008-11-30\) all but"):
        ct.fit(neutral, "student_t")


def test_an_impossible_return_passes_a_family_over(returns):
    calm = pd.Series(0.01 * stats.norm.ppf(np.arange(0.5, 400) / 400), returns.index, name="fund")
    calm.iloc[0] = -0.6
    chosen = ct.select_margin(calm)
    assert chosen.best.family == "semiparametric"
    assert "student_t: passed over" in chosen.summary()
    with pytest.warns(ct.CotailWarning, match=r"'fund'.*\(1990-01-01\) all but impossible"):
        ct.fit(calm.to_frame(), "logistic")


def test_a_horizon_warns_of_smoothing_that_the_model_ignores(returns):
    smooth = returns.ewm(alpha=0.5).mean()
    with pytest.warns(ct.CotailWarning, match="autocorrelation of 0.5.*forecast=True"):
        ct.fit(smooth, copula="student_t").risk(horizon=12, seed=1)
    assert ct.fit(returns, copula="student_t").risk(horizon=12, seed=1).warnings == ()


@quiet
def test_a_year_of_hedge_funds_is_warned_of():
    model = ct.from_json(ct.fit(pd.read_csv(data_file("edhec.csv"), index_col=0)).to_json())
    assert any("forecast=True" in warning for warning in model.risk(horizon=12, n=9999).warnings)
