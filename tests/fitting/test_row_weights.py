"""A weight of 2 is the row twice, in every fit."""

import numpy as np
import pandas as pd
import pytest
import pyvinecopulib as pv
from scipy import optimize, stats

import cotail as ct
from helpers import close, each

RNG = np.random.default_rng(1)
COUNTS = RNG.integers(0, 4, 400)
DECAY = 2 * 0.995 ** np.arange(400)[::-1]
U = ct.pseudo_obs(ct.StudentT(np.full((3, 3), 0.5) + 0.5 * np.eye(3), 4).sample(400, seed=1))
X = pd.DataFrame(0.01 * stats.t.ppf(U, 5), columns=list("abc"))


def twice(x):
    return np.repeat(np.asarray(x), COUNTS, axis=0)


def assert_alike(found, wanted, tolerance=2e-4):
    assert (found.family, found.n_obs) == (wanted.family, wanted.n_obs)
    assert found.loglik == close(wanted.loglik, abs=10 * tolerance)
    for name, value in wanted.params.items():
        assert found.params[name] == close(value, tolerance, abs=1e-2 * tolerance), name


MARGINS = ["normal", "student_t", "skew_t", "logistic", "gumbel_min", "gev", "gpd", "kernel"]
MARGINS += ["lognormal", "gamma", "weibull", "pareto", "poisson", "negative_binomial", "bernoulli"]
MARGINS += ["empirical", "semiparametric", "zero_inflated_gamma"]


@pytest.mark.parametrize("family", MARGINS)
def test_a_margin(family):
    x = stats.lomax.ppf(U[:, 0], 4)
    x = X["a"].to_numpy() if family in [*MARGINS[:6], "semiparametric"] else x
    x = {"poisson": np.floor(9 * x), "negative_binomial": np.floor(9 * x)}.get(family, x)
    x = {"bernoulli": 1.0 * (x > 0.5), "zero_inflated_gamma": x * (U[:, 1] > 0.3)}.get(family, x)
    found, wanted = ct.fit_margin(x, family, row_weights=COUNTS), ct.fit_margin(twice(x), family)
    assert_alike(found, wanted)
    if family not in ("empirical", "kernel", "semiparametric", "gpd"):
        assert found.stderr == close(wanted.stderr, 1e-2)


COPULAS = ["gaussian", "student_t", "skew_t", "clayton", "gumbel180", "nested_frank"]


@pytest.mark.parametrize("family", [*COPULAS, "bb1", "kernel", "cube_gaussian"])
@pytest.mark.parametrize("method", ["mpl", "ml"])
def test_a_copula(family, method):
    u = U if family in COPULAS else U[:, :2]
    found = ct.fit_copula(u, family, method, row_weights=COUNTS)
    wanted = ct.fit_copula(twice(u), family, method)
    assert_alike(found, wanted, 0.05 if family == "kernel" else 2e-3)
    for name in [] if family == "kernel" else wanted.params:
        if wanted.stderr[name] is not None:
            assert found.stderr[name] == close(wanted.stderr[name], 2e-2), name


def test_tau_selections_and_vines():
    found = ct.fit_copula(U, "gaussian", "itau", row_weights=COUNTS)
    assert_alike(found, ct.fit_copula(twice(U), "gaussian", "itau"), 1e-10)
    assert_alike(ct.select_copula(U, row_weights=COUNTS).best, ct.select_copula(twice(U)).best)
    x = X["a"].to_numpy()
    assert_alike(ct.select_margin(x, row_weights=COUNTS).best, ct.select_margin(twice(x)).best)
    for refine in (False, True):
        found = ct.fit_vine(U, criterion="bic", refine=refine, row_weights=COUNTS)
        # Without refinement, each pair's search ends near its maximum.
        wanted = ct.fit_vine(twice(U), criterion="bic", refine=refine)
        assert_alike(found, wanted, 2e-3 if refine else 0.1)
    empirical = ct.fit_copula(U, "empirical", row_weights=COUNTS).model
    assert empirical.spearman_rho() == close(stats.spearmanr(twice(U)).statistic, abs=0.01)


@pytest.mark.parametrize("method", ["ifm", "pseudo", "full"])
def test_a_model(method):
    found, wanted = ct.fit(X, method=method, row_weights=COUNTS), ct.fit(twice(X), method=method)
    assert_alike(found.estimation.copula_fit, wanted.estimation.copula_fit, 2e-3)
    assert found.estimation.copula_fit.stderr["df"] == close(
        wanted.estimation.copula_fit.stderr["df"], 0.02
    )
    assert found.risk(seed=1).es == close(wanted.risk(seed=1).es, 1e-3)
    assert ct.from_json(found.to_json()) == found


@pytest.mark.parametrize("copula", ["student_t", "skew_t", "gumbel180"])
def test_gaps(copula):
    x = X.to_numpy().copy()
    x[:150, 2] = x[200:210, 1] = np.nan
    found = ct.fit(x, "normal", copula, missing="keep", row_weights=COUNTS)
    wanted = ct.fit(twice(x), "normal", copula, missing="keep")
    assert_alike(found.estimation.copula_fit, wanted.estimation.copula_fit, 0.03)
    assert found.margins[2].scale == close(wanted.margins[2].scale, 0.01)
    low, high = ct.from_json(found.to_json()).risk_interval(seed=1, n_boot=20).var
    assert low < wanted.risk(seed=1).var < high


def test_weights_that_are_not_whole():
    x = X["a"].to_numpy()
    best = optimize.minimize(
        lambda p: -DECAY @ stats.t.logpdf(x, p[0], p[1] / 100, p[2] / 100),
        [5, 0, 1],
        method="Nelder-Mead",
        options={"xatol": 1e-8, "fatol": 1e-10},
    )
    fit = ct.fit_margin(x, "student_t", row_weights=DECAY)
    assert (fit.params["df"], fit.loglik) == close((best.x[0], -best.fun), 1e-5)
    controls = pv.FitControlsBicop([pv.BicopFamily.frank], weights=DECAY)
    peer = pv.Bicop.from_data(U[:, :2], controls=controls)
    fit = ct.fit_copula(U[:, :2], "frank", row_weights=DECAY)
    assert fit.params["theta"] == close(peer.parameters.item(), 1e-3)
    assert fit.loglik == close(DECAY @ fit.model.logpdf(U[:, :2]))
    with pytest.warns(ct.CotailWarning, match=r"row_weights add up to 1, .* multiply them by 3"):
        shares = ct.fit_copula(U[:, :2], "frank", row_weights=DECAY / DECAY.sum())
    assert shares.params == close(fit.params, 1e-6)


def test_recent_rows_count_more_among_many_assets():
    loadings = [np.full((60, 1), size) for size in (0.3, 0.8)]
    u = np.vstack([ct.FactorCopula(own).sample(200, seed=k) for k, own in enumerate(loadings)])
    weights = np.r_[np.full(200, 0.02), np.ones(200)]
    model = ct.fit(0.01 * stats.norm.ppf(u), "normal", row_weights=weights)
    assert model.copula.loadings.shape == (60, 1)
    assert model.copula.loadings.mean() == close(0.8, abs=0.04)


def test_a_backtest_weighs_each_window():
    options = {
        "window": 200,
        "refit": 100,
        "level": 0.95,
        "margins": "normal",
        "copula": "gaussian",
    }
    found = ct.backtest(X, seed=1, row_weights=DECAY[200:], **options)
    wanted = ct.fit(X[:200], "normal", "gaussian", row_weights=DECAY[200:]).risk(level=0.95, seed=1)
    assert np.asarray(found.var)[0] == close(wanted.var, 0.02)
    with pytest.raises(ct.InputError, match=r"row_weights: .* window's 200 rows"):
        ct.backtest(X, row_weights=DECAY, **options)


DATED = X.set_index(pd.bdate_range("2020-01-01", periods=400))
INVALID = {
    "row_weights, row 2020-01-03: must be finite and not negative, got -1": lambda: ct.fit(
        DATED, row_weights=np.r_[1, 1, -1, np.ones(397)]
    ),
    "row_weights, row 0: must be finite": lambda: ct.fit_vine(U, row_weights=DECAY * np.nan),
    "has 399 rows, and x has 400": lambda: ct.fit_margin(X["a"], "gev", row_weights=DECAY[1:]),
    "are all 0": lambda: ct.fit_copula(U, "clayton", row_weights=0 * DECAY),
    "put them in one order": lambda: ct.fit(DATED, row_weights=DATED["a"].abs()[::-1]),
    "row_weights: cannot stand beside forecast": lambda: ct.fit(
        X, forecast=True, row_weights=DECAY
    ),
    "row_weights: a shrunk matrix": lambda: ct.fit_copula(U, "shrunk", row_weights=DECAY),
    "the kendall criterion": lambda: ct.select_copula(U, None, "kendall", row_weights=DECAY),
}


@each("message", {message[:30]: message for message in INVALID})
def test_bad_weights_are_named(message):
    with pytest.raises((ct.InputError, ct.FitError), match=message):
        INVALID[message]()
