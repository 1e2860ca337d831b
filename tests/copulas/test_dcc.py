"""Moving correlations, against their recursion in NumPy and SciPy and against simulated data."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import cotail as ct
import skew_t_law
from helpers import CORR, MOVING, close, each

MODELS = {"student_t": MOVING["dcc"], "gaussian": ct.DCC(CORR, 0.05, 0.93)}
SKEWED = ct.DCC(CORR, 0.04, 0.9, 0.05, df=7, skew=-0.4)
SKEWS = {"skew_t": SKEWED, "skews": ct.DCC(CORR, 0.04, 0.9, df=7, skew=[-0.4, 0.0, 0.3])}


def mean_falls(rho):
    """E[min(X, 0) min(Y, 0)] of standard normals, by quadrature over X."""
    rest = np.sqrt(1 - rho**2)

    def given(x):
        at = -rho * x / rest
        return x * stats.norm.pdf(x) * (rho * x * stats.norm.cdf(at) - rest * stats.norm.pdf(at))

    return integrate.quad(given, -12, 0, epsabs=1e-13)[0] if rest else 0.5


def by_definition(u, corr, alpha, beta, gamma, df=None, state=None):
    """The log-likelihood, and the correlations in each period and in the next."""
    law = stats.t(df) if df else stats.norm()
    x, q, loglik, matrices = law.ppf(u), corr, 0, []
    intercept = (1 - alpha - beta) * corr - gamma * np.vectorize(mean_falls)(corr)
    for row in [*x, None]:
        matrices.append(q / np.sqrt(np.outer(q.diagonal(), q.diagonal())))
        if row is not None:
            r, z = matrices[-1], row / law.std()
            joint = stats.multivariate_t(shape=r, df=df) if df else stats.multivariate_normal(cov=r)
            loglik += joint.logpdf(row) - law.logpdf(row).sum()
            falls = np.minimum(z, 0)
            q = intercept + alpha * np.outer(z, z) + gamma * np.outer(falls, falls) + beta * q
    return loglik, np.array(matrices)


def skewed_by_definition(u, corr, alpha, beta, gamma, df, skew, state=None):
    """The same under a skew, whose shocks have a t score in place of their common part."""
    x, q, loglik, matrices = skew_t_law.ppf(u, df, skew), corr, 0, []
    skews = np.broadcast_to(skew, len(corr))
    weights = np.linalg.solve(corr, skews)
    size = np.sqrt(skews @ weights)
    common = x @ weights / size
    shift = (stats.t(df).ppf(skew_t_law.cdf(common, df, size)) - common) / size
    intercept = (1 - alpha - beta) * corr - gamma * np.vectorize(mean_falls)(corr)
    for row, z in zip(x, (x + np.outer(shift, skews)) / stats.t(df).std(), strict=True):
        matrices.append(q / np.sqrt(np.outer(q.diagonal(), q.diagonal())))
        loglik += skew_t_law.copula_logpdf(row, matrices[-1], df, skew)
        falls = np.minimum(z, 0)
        q = intercept + alpha * np.outer(z, z) + gamma * np.outer(falls, falls) + beta * q
    return loglik, np.array([*matrices, q / np.sqrt(np.outer(q.diagonal(), q.diagonal()))])


@each("model", MODELS | SKEWS)
def test_the_likelihood_and_the_correlations_follow_the_definition(model):
    u = model.sample(600, seed=1)
    definition = skewed_by_definition if "skew" in model.params else by_definition
    loglik, matrices = definition(u, **model.params)
    assert model.loglik(u) == close(loglik)
    assert model.correlations(u) == close(matrices[:-1], 0, 1e-9)
    assert model.update(u[:250]).update(u[250:]).next_corr == close(matrices[-1], 0, 1e-9)
    assert model.update(u[:-1]).logpdf(u[-1]) == close(loglik - model.loglik(u[:-1]), 1e-6)
    np.testing.assert_array_equal(model.sample(90, seed=1, offset=510), u[510:])


@each("model", MODELS | SKEWS)
def test_each_period_of_a_path_follows_the_copula_of_that_period(model):
    start = model.update([[0.01, 0.01, 0.01]] * 3)
    paths = ct.Model(start, [ct.margins.Normal(0, 1)] * 3).paths(3000, seed=1, horizon=6)
    across = [start.update(u[:-1]).rosenblatt(u[-1]) for u in stats.norm.cdf(paths)]
    along = []
    for row in start.sample(3000, seed=1):
        along.append(start.rosenblatt(row))
        start = start.update(row)
    for w in (across, along):
        squares = (stats.norm.ppf(w) ** 2).sum(1)
        assert stats.kstest(squares, stats.chi2(3).cdf).pvalue > 1e-3
        assert np.corrcoef(w, rowvar=False) == close(np.eye(3), 0, 0.06)


@each("model", MODELS)
@pytest.mark.parametrize("composite", [False, True])
def test_a_fit_recovers_the_parameters_and_the_correlations(model, composite):
    u = ct.pseudo_obs(model.sample(6000, seed=2))
    fit, true = ct.fit_dcc(u, composite=composite), model.params
    assert fit.family == ("student_t_adcc" if "df" in true else "gaussian_dcc")
    for name in fit.params.keys() - {"corr", *fit.fixed}:
        assert fit.params[name] == close(true[name], 0, 3 * fit.stderr[name])
    assert abs(fit.model.correlations(u) - model.correlations(u)).mean() < 0.02
    assert fit.loglik == close(fit.model.loglik(u))
    assert fit.model.next_corr == close(model.update(u).next_corr, 0, 0.08)


@pytest.mark.parametrize("composite", [False, True])
def test_a_skew_is_fitted_only_by_name_and_is_recovered(composite):
    u = ct.pseudo_obs(SKEWED.sample(6000, seed=2))
    fit = ct.fit_dcc(u, "skew_t", composite=composite)
    assert (fit.family, ct.fit_dcc(u).family) == ("skew_t_adcc", "student_t_adcc")
    for name in ("alpha", "beta", "gamma", "df", "skew"):
        assert fit.params[name] == close(SKEWED.params[name], 0, 3 * fit.stderr[name])
    assert abs(fit.model.correlations(u) - SKEWED.correlations(u)).mean() < 0.02
    assert fit.loglik == close(fit.model.loglik(u))


@pytest.mark.parametrize("composite", [False, True])
def test_skews_that_follow_the_market_are_recovered(composite):
    corr, skew = [[1, 0.7, -0.5], [0.7, 1, -0.4], [-0.5, -0.4, 1]], np.array([-0.5, -0.48, 0.41])
    u = ct.pseudo_obs(ct.DCC(corr, 0.04, 0.9, df=7, skew=skew).sample(6000, seed=2))
    fit = ct.fit_dcc(u, "skew_t_market", asymmetric=False, composite=composite)
    assert (fit.family, fit.n_params) == ("skew_t_market_dcc", 7)
    assert np.all(np.abs(fit.params["skew"] - skew) < 3 * fit.stderr["skew"])
    assert fit.params["corr"] == close(np.array(corr), 0, 0.05)
    assert fit.loglik == close(fit.model.loglik(u))


def test_a_skew_of_zero_gives_the_t_copulas_path_and_likelihood():
    plain = MOVING["dcc"]
    zero, u = ct.DCC(**plain.params, skew=0), plain.sample(600, seed=1)
    assert zero.sample(600, seed=1) == close(u, 1e-9)
    assert zero.loglik(u) == close(by_definition(u, **plain.params)[0])


def test_a_skew_does_not_make_the_correlations_drift():
    # Shocks that kept the common term skew * W would raise every correlation by about 0.2.
    model = ct.DCC(CORR, 0.01, 0.98, df=10, skew=-0.8)
    assert model.correlations(model.sample(100_000, seed=1)).mean(0) == close(CORR, 0, 0.025)


def test_a_model_with_a_skew_takes_gaps_and_is_updated_and_saved(rng):
    skews = []
    for x in ct.Model(SKEWED, [ct.margins.Normal(0, 0.01)] * 3).paths(5, seed=1, horizon=4000):
        x[:1000, 2] = x[rng.random(x.shape) < 0.03] = np.nan
        model = ct.fit(x, "normal", "skew_t", dynamic=True, missing="keep")
        skews.append(model.copula.params["skew"])
    # One estimate has a standard error of about 0.05.
    assert np.mean(skews) == close(-0.4, 0, 3 * 0.05 / np.sqrt(5))
    later = model.update([-0.04] * 3)
    assert later.copula.next_corr[0, 2] > model.copula.next_corr[0, 2]
    assert ct.from_json(later.to_json()).risk(seed=1, horizon=3) == later.risk(seed=1, horizon=3)


def test_the_fit_is_scipys_maximum():
    u = MODELS["gaussian"].sample(1000, seed=1)
    fit = ct.fit_dcc(u, "gaussian", asymmetric=False)
    best = optimize.minimize(
        lambda x: -ct.DCC(fit.params["corr"], x[0], x[1] - x[0]).loglik(u),
        [0.05, 0.88],
        bounds=[(0, 0.2), (0.8, 0.999)],
        method="Nelder-Mead",
        tol=1e-9,
    )
    assert fit.loglik == close(-best.fun, 0, 1e-6)


def test_errors_match_the_scatter_of_estimates():
    samples = [ct.pseudo_obs(MODELS["gaussian"].sample(1500, seed)) for seed in range(100)]
    fits = [ct.fit_dcc(u, "gaussian", asymmetric=False, composite=True) for u in samples]
    scatter = np.std([fit.params["alpha"] for fit in fits])
    assert np.mean([fit.stderr["alpha"] for fit in fits]) == close(scatter, 0.2)


def test_many_assets_are_fitted_by_their_pairs():
    true = ct.DCC(np.full((40, 40), 0.4) + 0.6 * np.eye(40), 0.03, 0.94)
    fit = ct.fit_dcc(true.sample(1500, seed=1), "gaussian", asymmetric=False)
    for name in ("alpha", "beta"):
        assert fit.params[name] == close(true.params[name], 0, 3 * fit.stderr[name])
        assert fit.stderr[name] < 0.005


def test_a_model_updates_its_correlations_without_a_refit():
    garch, terms = ct.Garch(1e-5, 0.08, 0.9, df=6), {"ar": 0, "ma": 0, "gjr": False}
    x = ct.Model(MOVING["dcc"], [garch] * 3).paths(1, seed=1, horizon=2510)[0]
    model = ct.fit(x[:2500], "student_t", garch=terms, dynamic=True)
    assert model.estimation.copula_fit.family == "student_t_adcc"
    stepped, copula = model, model.copula
    for row in x[2500:]:
        copula = copula.update([m.cdf(r) for m, r in zip(stepped.margins, row, strict=True)])
        stepped = stepped.update(row)
    assert model.update(x[2500:]).copula.state == close(copula.state)
    assert ct.from_json(stepped.to_json()).risk(seed=1, horizon=3) == stepped.risk(
        seed=1, horizon=3
    )
    fall, rise = (model.update([size] * 3).copula.next_corr[0, 2] for size in (-0.08, 0.08))
    assert fall > rise > model.copula.next_corr[0, 2]


@each("copula", {"student_t": MOVING["dcc"], "skew_t": SKEWED})
def test_a_return_past_the_end_of_a_margin_leaves_the_correlations_usable(copula):
    model = ct.Model(copula, [ct.margins.Normal(0, 0.01)] * 3).update([-0.9, -0.9, 0.9])
    assert np.linalg.eigvalsh(model.copula.next_corr).min() > 1e-4


U = MOVING["dcc"].sample(100, seed=1)
INVALID = {
    "alpha \\+ beta: must be below 1": lambda: ct.DCC(0.5, 0.1, 0.9),
    "alpha: must be finite and not negative": lambda: ct.DCC(0.5, -0.1, 0.9),
    "gamma: is too large": lambda: ct.DCC(0.5, 0.05, 0.9, 0.5),
    "df: must be finite and above 2": lambda: ct.DCC(0.5, 0.05, 0.9, df=2),
    "skew: needs a df": lambda: ct.DCC(0.5, 0.05, 0.9, skew=-0.2),
    "skew: must be finite": lambda: ct.DCC(0.5, 0.05, 0.9, df=5, skew=np.inf),
    "state: must be symmetric": lambda: ct.DCC(0.5, 0.05, 0.9, state=[[1, 2], [2, 1]]),
    "limit of 300": lambda: ct.DCC(np.eye(301), 0.05, 0.9),
    "perfectly dependent": lambda: ct.fit_dcc(U[:, [0, 1, 1]]),
    "too few rows": lambda: ct.fit_dcc(U[:20]),
    "copula: the correlations of 'clayton'": lambda: ct.fit(U, "normal", "clayton", dynamic=True),
    "beside regimes": lambda: ct.fit(U, dynamic=True, regimes=["frank", "frank"]),
    "at least 2 assets": lambda: ct.fit(U[:, 0], dynamic=True),
    "dynamic: must be True, False": lambda: ct.fit(U, dynamic="yes"),
}


@pytest.mark.parametrize("cause", INVALID)
def test_a_fault_is_named(cause):
    with pytest.raises(ct.InputError, match=cause):
        INVALID[cause]()
