"""GARCH models, against arch, the definition, and their own simulations."""

import numpy as np
import pandas as pd
import pytest
from arch import arch_model
from arch.univariate import SkewStudent
from scipy import stats
from statsmodels.tools.numdiff import approx_fprime, approx_hess3
from statsmodels.tsa.arima_process import arma2ma

import cotail as ct
from helpers import close, each

FULL = dict(mu=0.05, ar=[0.5, -0.2], ma=[0.3], omega=0.05, alpha=0.04, gamma=0.12, beta=0.85)
FULL |= dict(df=6.0, skew=-0.25)
LAWS = {"normal": ("normal", "normal"), "t": ("student_t", "t"), "skew_t": ("skew_t", "skewt")}


@pytest.fixture(scope="module")
def x():
    """Daily returns in percent, simulated by arch."""
    model = arch_model(None, mean="AR", lags=1, p=1, o=1, q=1)
    model.distribution = SkewStudent(seed=3)
    return model.simulate([0.04, 0.1, 0.03, 0.04, 0.1, 0.88, 6.0, -0.2], 2500)["data"].to_numpy()


def definition(x, mu, omega, alpha, beta, ar=(), ma=(), gamma=0.0, df=None, skew=0.0):
    """Each row's log-density and variance, by a plain loop."""
    shocks = np.zeros(len(x))
    for t in range(len(x)):
        shocks[t] = x[t] - mu
        shocks[t] -= sum(w * (x[t - k] - mu) for k, w in enumerate(ar, 1) if t >= k)
        shocks[t] -= sum(w * shocks[t - k] for k, w in enumerate(ma, 1) if t >= k)
    variances = [omega + (alpha + gamma / 2 + beta) * np.mean(shocks**2)]
    for shock in shocks:
        variances.append(omega + (alpha + gamma * (shock < 0)) * shock**2 + beta * variances[-1])
    before = np.array(variances[:-1])
    if df is None:
        return stats.norm.logpdf(shocks, scale=np.sqrt(before)), np.array(variances)
    return SkewStudent().loglikelihood([df, skew], shocks, before, True), np.array(variances)


def flat(params):
    return np.concatenate([np.ravel(value) for value in params.values()])


def test_the_fit_and_both_errors_match_the_definition():
    x = ct.Garch(**FULL).simulate(1, 1, 1200)[0]
    fit = ct.fit_garch(x, ar=2, ma=1, innovations="skew_t", gjr=True)
    assert list(fit.params) == list(FULL)

    def rows(v):
        return definition(x, v[0], *v[4:6], v[7], v[1:3], v[3:4], v[6], *v[8:])[0]

    at = flat(fit.params)
    assert fit.loglik == close(rows(at).sum(), 1e-12)
    scores = approx_fprime(at, rows, 1e-6, centered=True)
    inverse = np.linalg.inv(-approx_hess3(at, lambda v: rows(v).sum(), 2e-5))
    assert np.abs(inverse @ scores.sum(axis=0) / flat(fit.stderr)).max() < 1e-5
    assert flat(fit.stderr) == close(np.sqrt(np.diag(inverse)), 5e-3)
    sandwich = inverse @ scores.T @ scores @ inverse
    assert flat(fit.robust_stderr) == close(np.sqrt(np.diag(sandwich)), 1e-2)
    assert np.abs((at - flat(FULL)) / flat(fit.stderr)).max() < 3.5


@each(("ours", "theirs"), LAWS)
@pytest.mark.parametrize("gjr", [False, True])
def test_the_fit_is_no_worse_than_that_of_arch(x, ours, theirs, gjr):
    fit = ct.fit_garch(x, ar=1, innovations=ours, gjr=gjr)
    # arch gets our start: a return at the mean before the first, and the mean squared shock.
    model = arch_model(np.r_[fit.params["mu"], x], mean="AR", lags=1, o=int(gjr), dist=theirs)
    start = np.mean((x - fit.model.filter(x)["mean"]) ** 2)
    found = model.fit(disp="off", backcast=start).params.to_numpy().copy()
    found[0] /= 1 - found[1]
    peer = dict(zip(fit.params, found, strict=True)) | {"ar": found[1:2]}
    assert fit.loglik >= definition(x, **peer)[0].sum()
    assert np.abs((flat(fit.params) - found) / flat(fit.stderr)).max() < 0.03
    assert fit.converged


@pytest.mark.parametrize("unit", [1e-6, 0.01, 100.0])
def test_a_fit_does_not_depend_on_the_unit(x, unit):
    plain, scaled = (ct.fit_garch(x * u, 1, 0, "skew_t", gjr=True) for u in (1.0, unit))
    powers = {"mu": unit, "omega": unit**2}
    for name, value in plain.params.items():
        assert scaled.params[name] == close(value * powers.get(name, 1), 1e-7)
        assert scaled.stderr[name] == close(plain.stderr[name] * powers.get(name, 1), 1e-4)


def test_an_update_goes_on_from_where_the_filter_ends(x):
    fit = ct.fit_garch(x[:2000], ar=1, ma=1, gjr=True)
    variances = definition(x[:2000], **fit.params)[1]
    table = fit.model.filter(pd.Series(x[:2000], range(5, 2005)))
    assert table["volatility"].to_numpy() ** 2 == close(variances[:-1], 1e-12)
    assert (table["mean"] + table["volatility"] * table["residuals"]).to_numpy() == close(
        x[:2000], abs=1e-13
    )
    assert table["transform"].to_numpy() == close(stats.norm.cdf(fit.model.residuals(x[:2000])))
    assert (table.index[0], fit.model.variance) == (5, close(variances[-1], 1e-12))
    later = fit.model.update(x[2000:2100]).update(x[2100]).update(x[2101:])
    assert later.variance == close(definition(x, **fit.params)[1][-1], 1e-12)
    assert later == fit.model.update(x[2000:]) != fit.model


def test_forecasts_match_arch(x):
    peer = arch_model(x, mean="AR", lags=2, o=1).fit(disp="off")
    constant, *ar, omega, alpha, gamma, beta = peer.params
    wanted = peer.forecast(horizon=30)
    state = dict(variance=wanted.residual_variance.iloc[-1, 0], last_returns=x[:-3:-1])
    ours = ct.Garch(omega, alpha, beta, mu=constant / (1 - sum(ar)), ar=ar, gamma=gamma, **state)
    found = ours.forecast(30)
    for name, theirs in [("mean",) * 2, ("variance",) * 2, ("shock_variance", "residual_variance")]:
        assert found[name].to_numpy() == close(getattr(wanted, theirs).iloc[-1].to_numpy())


def test_a_shock_echoes_as_in_statsmodels():
    garch = ct.Garch(2.0, 0.0, 0.0, ar=[0.0, 0.6], ma=[0.0, 0.0, -0.4])
    echoes = arma2ma([1, 0, -0.6], [1, 0, 0, -0.4], 12)
    assert garch.forecast(12)["variance"].to_numpy() == close(2 * np.cumsum(echoes**2))


@pytest.mark.parametrize("skew", [-0.5, 0.0, 0.3])
def test_persistence_counts_the_variance_that_falls_carry(skew):
    downside = SkewStudent().partial_moment(2, 0.0, [7.0, skew])
    garch = ct.Garch(1.0, 0.02, 0.8, gamma=0.2, df=7, skew=skew)
    assert garch.persistence == close(0.82 + 0.2 * downside)


def test_paths_have_the_forecast_moments():
    state = dict(df=12.0, variance=4.0, last_returns=[2.0, -1.0], last_shocks=[1.0])
    garch = ct.Garch(**FULL | state)
    paths, wanted = garch.simulate(200_000, 1, 8), garch.forecast(8)
    assert paths.mean(axis=0) == close(wanted["mean"].to_numpy(), abs=0.025)
    assert paths.var(axis=0) == close(wanted["variance"].to_numpy(), 0.02)
    np.testing.assert_array_equal(garch.simulate(9, 1, 8, offset=510), paths[510:519])


def test_bic_finds_the_true_variant(x):
    tried = ct.select_garch(x)
    assert len(tried.fits) == 24
    assert tried.best.family in ("ar(1)-gjr-garch-skew_t", "ma(1)-gjr-garch-skew_t")
    assert [fit.family for fit in ct.select_garch(x, 0, 0, "normal").fits] == [
        "gjr-garch-normal",
        "garch-normal",
    ]


def test_tests_of_the_innovations_tell_the_right_law_from_the_wrong(x):
    right, wrong = (ct.fit_garch(x, 1, 0, law, gjr=True) for law in ("skew_t", "normal"))
    assert ct.margin_tests(x, right, 39, seed=1)["ad"].pvalue > 0.05
    assert ct.margin_tests(x, wrong, 39, seed=1)["ad"].pvalue == 1 / 40
    transform = right.model.filter(x)["transform"]
    assert min(test.pvalue for test in ct.stats.serial_tests(transform).values()) > 0.005
    assert ct.stats.serial_tests(x)["lm_2"].pvalue < 1e-6


def test_covariances_match_numpy_and_pandas(returns):
    pd.testing.assert_frame_equal(ct.stats.covariance(returns), returns.cov(), rtol=1e-12)
    products = returns["stocks"] * returns["gold"]
    for decay, value in [(None, 0.94), ("daily", 0.94), ("monthly", 0.97), (0.5, 0.5)]:
        found = ct.stats.covariance(returns, "ewma", decay=decay).loc["stocks", "gold"]
        assert found == close(products.ewm(alpha=1 - value).mean().iloc[-1])


def test_garch_volatilities_are_joined_by_a_correlation(x):
    table = pd.DataFrame({"a": x[:1200], "b": x[:1200] + x[1200:2400]})
    models = [ct.fit_garch(column).model for _, column in table.items()]
    sd = np.sqrt([model.variance for model in models])
    corr = np.corrcoef([m.residuals(table[name]) for m, name in zip(models, table, strict=True)])
    assert ct.stats.covariance(table, "garch").to_numpy() == close(corr * np.outer(sd, sd))
    assert ct.stats.covariance(table, "garch", corr=0.25).loc["a", "b"] == close(sd.prod() / 4)


BACKWARD = pd.Series(np.sin(np.arange(99.0)), pd.date_range("2020-01-01", periods=99)[::-1])
REFUSED = {
    "short": (lambda: ct.fit_garch(np.arange(20.0)), "needs at least 50, got 20"),
    "constant": (lambda: ct.fit_garch(np.ones(99)), "constant"),
    "gap": (lambda: ct.fit_garch([*range(70), np.nan]), "row 70.*missing"),
    "newest_first": (lambda: ct.fit_garch(BACKWARD), "oldest to newest.*sort_index"),
    "order": (lambda: ct.fit_garch(np.arange(99.0), ar=9), "ar: must be 0 to 8"),
    "law": (lambda: ct.fit_garch(np.arange(99.0), innovations="t"), "choose from normal"),
    "negative": (lambda: ct.Garch(1, -0.1, 0.8), "alpha"),
    "gamma": (lambda: ct.Garch(1, 0.1, 0.8, gamma=-0.2), "gamma.*-alpha"),
    "df": (lambda: ct.Garch(1, 0.1, 0.8, df=2), "df.*above 2"),
    "skew_alone": (lambda: ct.Garch(1, 0.1, 0.8, skew=0.1), "needs df"),
    "no_long_run": (lambda: ct.Garch(1, 0.2, 0.8), "no long-run variance"),
    "state": (lambda: ct.Garch(1, 0.1, 0.8, ar=[0.1], last_returns=[1, 2]), "one value for each"),
    "explodes": (lambda: ct.Garch(1, 0, 9, variance=1).forecast(999), "grows past"),
    "horizon": (lambda: ct.Garch(1, 0.1, 0.8).simulate(5, horizon=0), "horizon: must be 1 to"),
    "decay": (lambda: ct.stats.covariance(np.eye(3), "ewma", decay=94), "such as 0.94"),
    "stray_decay": (lambda: ct.stats.covariance(np.eye(3), decay=0.9), "only method=.ewma"),
}


@each(("call", "message"), REFUSED)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises(ct.InputError, match=message):
        call()


def test_stale_prices_have_no_fit(rng):
    with pytest.raises(ct.FitError, match="stale"):
        ct.fit_garch(np.append(rng.normal(size=60), np.zeros(200)))
