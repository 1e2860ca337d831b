"""The skew-t copula and its fits, against its definition in SciPy and against simulated data."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import cotail as ct
import skew_t_law
from helpers import CORR, close, data_file, each

TRUTHS = {"one skew": ct.SkewT(CORR, 7, -0.4), "three": ct.SkewT(CORR, 7, [-0.5, 0.3, 0.0])}
#: The third variable is a hedge, and the skews are half the first principal component.
MARKET = ct.SkewT([[1, 0.7, -0.5], [0.7, 1, -0.4], [-0.5, -0.4, 1]], 7, [-0.5, -0.48, 0.41])
NORMAL = ct.margins.Normal(0, 0.01)


def drawn_by_scipy(rng, n, corr, df, skew):
    w = stats.invgamma.rvs(df / 2, scale=df / 2, size=(n, 1), random_state=rng)
    return skew * w + np.sqrt(w) * rng.multivariate_normal(np.zeros(len(corr)), corr, n)


def test_the_log_density_has_its_known_value():
    assert ct.SkewT(0.5, 6, -0.4).logpdf([0.01, 0.02]) == close(2.4794544490, 1e-10)


def test_with_no_skew_it_is_the_t_copula(rng):
    u = rng.random((50, 3))
    x = stats.t(5).ppf(u)
    wanted = stats.multivariate_t(shape=CORR, df=5).logpdf(x) - stats.t(5).logpdf(x).sum(1)
    for skew in (0, 1e-13, [0, -1e-13, 0]):
        assert ct.SkewT(CORR, 5, skew).logpdf(u) == close(wanted, 0, 1e-9)


@each("truth", TRUTHS)
def test_draws_have_the_joint_tails_of_the_definition(truth, rng):
    theirs = ct.pseudo_obs(drawn_by_scipy(rng, 400_000, **truth.params))
    for ours in (truth.sample(400_000, 1), truth.sample(400_000, 1, sampling="sobol")):
        for corner in (lambda u: u < 0.05, lambda u: u > 0.95):
            found, wanted = (corner(u).T.astype(float) @ corner(u) for u in (ours, theirs))
            assert np.all(np.abs(found - wanted) < 5 * np.sqrt(found + wanted))


@each("truth", TRUTHS)
def test_a_fit_is_the_maximum_of_the_defined_likelihood(truth, rng):
    u = ct.pseudo_obs(drawn_by_scipy(rng, 300, **truth.params))
    fit = ct.fit_copula(u, truth)
    assert fit.n_params == 4 + np.size(truth.params["skew"])

    def loglik(corr, df, skew):
        return skew_t_law.copula_logpdf(skew_t_law.ppf(u, df, skew), corr, df, skew).sum()

    best = fit.params
    assert fit.loglik == close(loglik(**best), 1e-8)
    for name, step in [
        ("corr", np.array([[0, 1, -1], [1, 0, 2], [-1, 2, 0]])),
        ("df", 10),
        ("skew", rng.standard_normal(np.shape(best["skew"]))),
    ]:
        up, down = (loglik(**best | {name: best[name] + h * step}) for h in (1e-3, -1e-3))
        # The peak of the parabola through the three points is within a tenth of a step.
        assert abs(up - down) < 0.2 * (2 * fit.loglik - up - down)


def test_a_strong_skew_is_fitted_as_well_as_the_truth():
    truth = ct.SkewT(0.5 + 0.5 * np.eye(5), 6, -3)
    u = truth.sample(1000, seed=1)
    fit = ct.fit_copula(u, "skew_t", "ml")
    assert fit.converged
    # Twice the gain is chi-squared, with a degree of freedom for each parameter.
    assert 0 < 2 * (fit.loglik - truth.logpdf(u).sum()) < stats.chi2(12).ppf(0.999)


def test_a_skew_that_would_make_the_correlations_singular_is_held_back_with_a_warning(rng):
    # Z has no part along the skew, so the true correlation is -1.
    u = ct.pseudo_obs(drawn_by_scipy(rng, 2000, np.array([[1, -1], [-1, 1]]), 6, -5))
    with pytest.warns(ct.CotailWarning, match="hides the correlations"):
        fit = ct.fit_copula(u, "skew_t")
    assert fit.converged
    assert fit.model.kendall_tau() == close(stats.kendalltau(*u.T).statistic, 0, 0.02)


@pytest.mark.parametrize("df", [0.3, 2, 1e7])
@pytest.mark.parametrize("skew", [-0.3, [-2, 5]])
def test_the_conditional_quantile_rises_out_to_the_edges(df, skew):
    levels = [1e-300, 1e-30, 1e-10, 0.5, 1 - 1e-10]
    for first in levels:
        found = ct.SkewT(0.6, df, skew).cond_ppf([[first, w] for w in levels], 0)
        assert np.all(np.diff(found) >= -1e-9 * found[1:])


def test_a_parameter_can_be_held():
    u = ct.pseudo_obs(TRUTHS["one skew"].sample(800, seed=1))
    held = ct.fit_copula(u, "skew_t", fixed={"skew": 0})
    assert held.loglik == close(ct.fit_copula(u, "student_t").loglik, 1e-7)
    fit = ct.fit_copula(u, "skew_t", fixed={"df": 7, "corr": CORR})
    assert fit.n_params == 1
    assert fit.params["skew"] == close(-0.4, 0, 3 * fit.stderr["skew"])


@each("truth", TRUTHS)
def test_errors_match_the_scatter_of_estimates(truth):
    fits = [ct.fit_copula(ct.pseudo_obs(truth.sample(2000, seed)), truth) for seed in range(80)]
    for name in ("corr", "df", "skew"):
        scatter = np.std([fit.params[name] for fit in fits], axis=0)
        assert np.mean([fit.stderr[name] for fit in fits], axis=0) == close(scatter, 0.25)


def test_skews_follow_the_market_and_a_reversed_variable_gets_the_reversed_skew():
    u = ct.pseudo_obs(MARKET.sample(5000, seed=1))
    fit = ct.fit_copula(u, "skew_t_market")
    assert (fit.family, fit.model.family, fit.n_params) == ("skew_t_market", "skew_t", 5)
    assert fit.loglik == close(fit.model.logpdf(u).sum())
    skew, component = fit.params["skew"], np.linalg.eigh(np.corrcoef(stats.norm.ppf(u).T))[1][:, -1]
    assert skew / skew[0] == close(component / component[0], 0, 0.025)
    assert np.all(np.abs(skew - MARKET.params["skew"]) < 3 * fit.stderr["skew"] + 0.02)
    for factor in (0.98, 1.02):
        assert ct.fit_copula(u, "skew_t", fixed={"skew": factor * skew}).loglik < fit.loglik
    u[:, 0] = 1 - u[:, 0]
    assert ct.fit_copula(u, "skew_t_market").params["skew"] == close(skew * [-1, 1, 1], 1e-4)


@each(
    ("family", "truth"),
    {"equal": ("skew_t", TRUTHS["one skew"]), "market": ("skew_t_market", MARKET)},
)
def test_with_gaps_the_likelihood_is_that_of_the_values_seen(family, truth, rng):
    x = NORMAL.ppf(truth.sample(8000, seed=1))
    x[:4000, 2] = x[rng.random(x.shape) < 0.1] = np.nan
    model = ct.fit(x, "normal", family, missing="keep")
    fit, seen, total = model.estimation.copula_fit, ~np.isnan(x), 0
    u = np.column_stack([law.cdf(np.nan_to_num(x[:, j])) for j, law in enumerate(model.margins)])
    corr, df, skew = fit.params.values()
    for own in ([0, 1], [0, 2], [1, 2], [0, 1, 2]):
        rows = (seen == np.isin([0, 1, 2], own)).all(1)
        part = ct.SkewT(corr[np.ix_(own, own)], df, np.broadcast_to(skew, 3)[own])
        total += part.logpdf(u[rows][:, own]).sum()
    assert fit.loglik == close(total, 1e-8)
    assert corr == close(truth.params["corr"], 0, 0.06)
    assert df == close(7, 0.25)
    assert skew == close(truth.params["skew"], 0.25)


@pytest.mark.parametrize("dim", [2, 3])
def test_ties_leave_the_skew_in_sight(dim):
    u = ct.SkewT(CORR[:dim, :dim], 7, -0.4).sample(3000, seed=1)
    stale = np.where(np.abs(u - 0.5) < 0.1, 0.5, u)
    found, wanted = (ct.fit_copula(ct.pseudo_obs(own), "skew_t") for own in (stale, u))
    assert found.params["skew"] == close(wanted.params["skew"], 0, wanted.stderr["skew"])


def test_a_model_chooses_it_and_answers_every_question():
    truth = ct.Model(ct.SkewT(CORR, 6, -0.6), [NORMAL] * 3, ["a", "b", "c"])
    model = ct.fit(pd.DataFrame(truth.simulate(3000, seed=1), columns=["a", "b", "c"]))
    assert model.copula.family == "skew_t"
    assert ct.from_json(model.to_json()).risk(seed=1) == model.risk(seed=1)
    refits = model.risk_interval(n_boot=40, seed=1).replicates[:, 1]
    own = model.risk(n=1_000_000, seed=1).es
    assert refits.mean() == close(own, 0, 4 * refits.std() / np.sqrt(40))
    assert "skew_t" in model.summary()
    for question in ({}, {"given": {"b": -0.03}}, {"below": {"a": 0.05}}, {"sampling": "sobol"}):
        assert model.risk(seed=1, **question).es == close(truth.risk(seed=2, **question).es, 0.08)


def test_the_default_lists_of_selections_and_vines_leave_it_out():
    u = ct.pseudo_obs(TRUTHS["one skew"].sample(500, seed=1))
    assert "skew_t" not in str(ct.select_copula(u)) + str(ct.fit_vine(u).model)


@pytest.mark.filterwarnings("ignore::cotail.CotailWarning")
@pytest.mark.parametrize(
    "file", ["edhec.csv", "panels/multi_asset_hf_monthly.csv.gz", "panels/ff30_monthly.csv.gz"]
)
def test_real_monthly_returns_get_a_tail_nearer_to_historys_than_the_t_copulas(file):
    returns = pd.read_csv(data_file(file), index_col=0).iloc[-420:].dropna()
    history = ct.risk.es(returns.mean(axis=1), 0.975)
    chosen, symmetric = ct.fit(returns), ct.fit(returns, copula="student_t")
    assert chosen.estimation.copula_fit.family == "skew_t_market"
    misses = [abs(model.risk(level=0.975, seed=1).es - history) for model in (chosen, symmetric)]
    assert misses[0] < misses[1]


U = TRUTHS["one skew"].sample(100, seed=1)
INVALID = {
    "df: must be": lambda: ct.SkewT(0.5, 0, -0.4),
    "skew: must be one number, or one for each of the 3": lambda: ct.SkewT(CORR, 5, [0.1, 0.2]),
    "skew: must be finite": lambda: ct.SkewT(0.5, 5, np.nan),
    "not positive definite": lambda: ct.SkewT(1.9 * np.eye(3) - 0.9, 5, 0.1),
    "itau does not fit a skew_t": lambda: ct.fit_copula(U, "skew_t", "itau"),
    "hold them in a skew_t": lambda: ct.fit_copula(U, "skew_t_market", fixed={"skew": 0.1}),
    "perfectly dependent": lambda: ct.fit_copula(U[:, [0, 1, 1]], "skew_t"),
}


@pytest.mark.parametrize("cause", INVALID)
def test_a_fault_is_named(cause):
    with pytest.raises(ct.InputError, match=cause):
        INVALID[cause]()
