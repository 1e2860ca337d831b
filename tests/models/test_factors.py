"""Factor regressions against statsmodels, and funds simulated through them."""

import itertools
import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

import cotail as ct
from helpers import close, each, thin_margins


@pytest.fixture
def fund(returns, rng):
    own = 0.002 + returns @ [0.5, 0.0, -0.3] + rng.normal(0, 0.01, len(returns))
    return own.ewm(alpha=0.6).mean().rename("fund")


def ols(y, x, **options):
    return sm.OLS(y, sm.add_constant(x)).fit(use_t=True, **options)


@pytest.mark.parametrize("lags", [None, 0, 4])
def test_a_regression_matches_statsmodels(fund, returns, lags):
    found = ct.factors.regress(fund, returns, lagged=True, newey_west=lags)
    robust = {} if lags is None else {"cov_type": "HAC", "cov_kwds": {"maxlags": lags}}
    wanted = ols(fund[1:], returns.assign(lagged=fund.shift())[1:], **robust)
    assert {"const": found.alpha} | found.betas == close(wanted.params.to_dict())
    assert {"const": found.alpha_stderr} | found.beta_stderrs == close(wanted.bse.to_dict())
    assert {"const": found.alpha_pvalue} | found.beta_pvalues == close(wanted.pvalues.to_dict())
    assert found.residuals.to_dict() == close(wanted.resid.to_dict(), abs=1e-15)
    ours = found.r_squared, found.adjusted_r_squared, found.aic, found.bic, found.residual_sd**2
    assert ours == close(
        (wanted.rsquared, wanted.rsquared_adj, wanted.aic, wanted.bic, wanted.scale)
    )
    assert pickle.loads(pickle.dumps(found)) == found


def test_jensen_is_of_excess_returns(fund, returns):
    for safe in (0.001, returns["bonds"].abs()):
        found = ct.factors.jensen(fund, returns["stocks"], safe)
        wanted = ols(fund - safe, returns["stocks"] - safe).params
        assert [found.alpha, found.beta] == close(wanted.tolist())
    assert ct.factors.jensen(fund, fund).beta == close(1.0)


@pytest.mark.parametrize("k", [1, 2, 3, 6])
def test_the_best_subset_is_that_of_a_full_search(rng, k):
    factors = rng.normal(size=(60, 7)) @ rng.normal(size=(7, 7))
    y = factors @ rng.normal(size=7) + 3 * rng.normal(size=60)
    best = max(
        itertools.combinations(range(7), k), key=lambda own: ols(y, factors[:, own]).rsquared
    )
    assert tuple(ct.factors.best_subset(y, factors, k).betas) == best


def test_a_subset_can_take_the_lag_and_pass_over_collinear_factors(fund, returns):
    found = ct.factors.best_subset(fund, returns.assign(copy=returns["stocks"]), 3, lagged=True)
    assert list(found.betas) == ["stocks", "gold", "lagged"]


def test_rows_are_matched_by_date(fund, returns):
    wanted = ct.factors.regress(fund[50:], returns[50:])
    assert ct.factors.regress(fund[50:], returns[::-1]) == wanted
    with pytest.warns(ct.CotailWarning, match="50 of 400 rows"):
        found = ct.factors.regress(
            fund,
            returns[20:].mask(lambda x: x.index.to_series() < returns.index[50], axis=0),
            missing="drop",
        )
    assert found == wanted


@thin_margins
@pytest.mark.parametrize("noise", [False, True])
def test_gaussian_factors_give_a_gaussian_fund(fund, returns, noise):
    found = ct.factors.replicate(
        fund, returns, 2, margins="normal", copula="gaussian", noise=noise, n=300_000, seed=1
    )
    fitted = fund if noise else fund - found.regression.residuals
    assert found.model.names == ["stocks", "gold"]
    assert found.simulated.mean() == close(fund.mean(), abs=1e-4)
    assert found.simulated.std() == close(fitted.std(ddof=0), 0.005)
    assert found.test.statistic == close(stats.ks_2samp(fund, found.simulated).statistic)
    assert found.var == {"real": ct.risk.var(fund), "simulated": ct.risk.var(found.simulated)}
    assert found.es == {"real": ct.risk.es(fund), "simulated": ct.risk.es(found.simulated)}


def test_the_fund_is_the_factors_through_its_loadings(fund, returns):
    options = {"lagged": True, "copula": "gaussian", "n": 9000, "seed": 2}
    for shift, rule, kept in [
        (0.01, "significant", True),
        (0.01, "never", False),
        (0.0, "significant", False),
    ]:
        y = fund + shift - ct.factors.regress(fund, returns, lagged=True).alpha / 0.6
        found = ct.factors.replicate(y, returns, alpha=rule, **options)
        assert found.alpha == (found.regression.alpha if kept else 0)
        through = found.model.simulate(9000, 2) @ pd.Series(found.regression.betas)
        assert found.simulated == close(found.alpha + through.to_numpy(), abs=1e-15)


regress = ct.factors.regress
REFUSED = {
    "collinear": (
        lambda y, x: regress(y, x.assign(mix=x["stocks"] - 2 * x["gold"] + 1)),
        "columns 'stocks' and 'gold' and 'mix': these are collinear",
    ),
    "constant": (lambda y, x: regress(y, x.assign(cash=0.01)), "'cash'.*constant"),
    "every_subset": (
        lambda y, x: ct.factors.best_subset(y, np.outer(x["gold"], [1, 2, 3]), 2),
        "every 2 of them are collinear",
    ),
    "late": (lambda y, x: regress(y, x[3:]), "do not line up.*3 of the 400.*1990-01-01.*drop"),
    "month_ends": (
        lambda y, x: regress(y, x.shift(freq="ME"), missing="drop"),
        "do not line up.*same kind of date",
    ),
    "periods": (lambda y, x: regress(y, x.to_period()), "do not line up"),
    "twice": (lambda y, x: regress(y, x.iloc[[0, *range(400)]]), "1990-01-01 stands twice"),
    "lengths": (lambda y, x: regress(y.to_numpy(), x[1:]), "399 rows and fund has 400"),
    "counted": (
        lambda y, x: regress(y[1:].reset_index(drop=True), x.reset_index(drop=True)),
        "400 rows and fund has 399",
    ),
    "gap": (lambda y, x: regress(y, x.shift()), "row 1990-01-01, column 'stocks'.*missing"),
    "k": (lambda y, x: ct.factors.best_subset(y, x, 4), "k: must be 1 to 3"),
    "short": (lambda y, x: regress(y[:4], x), "needs at least 5, got 4"),
}


@each(("call", "message"), REFUSED)
def test_bad_input_names_its_cause(fund, returns, call, message):
    with pytest.raises(ct.InputError, match=message):
        call(fund, returns)
