"""Standard errors, against closed forms, statsmodels, and the spread of repeated estimates."""

import numpy as np
import pytest
from scipy import optimize, stats
from statsmodels.tools.numdiff import approx_fprime, approx_hess

import cotail as ct
from helpers import CORR, close, each

N, RHO = 40_000, 0.6


@each(
    ("method", "variance"),
    {
        "ml": ("ml", (1 - RHO**2) ** 2 / (1 + RHO**2)),
        "mpl": ("mpl", (1 - RHO**2) ** 2),
        "itau": ("itau", (1 - RHO**2) * (np.pi**2 / 9 - 4 * np.arcsin(RHO / 2) ** 2)),
    },
)
def test_the_gaussian_has_its_asymptotic_variance(method, variance):
    u = ct.Gaussian(RHO).sample(N, seed=1)
    fit = ct.fit_copula(u if method == "ml" else ct.pseudo_obs(u), "gaussian", method)
    assert fit.stderr["corr"] == close((1 - np.eye(2)) * np.sqrt(variance / N), 0.03)


@pytest.mark.parametrize("method", ["ifm", "full"])
def test_a_normal_model_has_the_errors_of_a_normal_sample(rng, method):
    x = rng.multivariate_normal([0, 1], [[1, 2 * RHO], [2 * RHO, 4]], N)
    fitted = ct.fit(x, "normal", "gaussian", method).estimation
    assert fitted.copula_fit.stderr["corr"][0, 1] == close((1 - RHO**2) / np.sqrt(N), 0.03)
    wanted = {"loc": 2 / np.sqrt(N), "scale": 2 / np.sqrt(2 * N)}
    assert fitted.margin_fits[1].stderr == close(wanted, 0.02)
    assert fitted.copula_fit.method == method


def clayton(theta, u, v):
    total = u**-theta + v**-theta - 1
    return np.log1p(theta) - (1 + theta) * np.log(u * v) - (2 + 1 / theta) * np.log(total)


def test_ranks_give_the_sum_of_genest_ghoudi_and_rivest():
    u, v = ct.pseudo_obs(np.round(ct.Clayton(2.0).sample(300, seed=1), 2)).T
    fit, h = ct.fit_copula(np.c_[u, v], "clayton"), 1e-4
    theta = fit.params["theta"]

    def score(u, v, at=theta):
        return (clayton(at + h, u, v) - clayton(at - h, u, v)) / (2 * h)

    terms = score(u, v)
    for x, y in ((u, v), (v, u)):
        slope = (score(x * (1 + h), y) - score(x * (1 - h), y)) / (2 * h * x)
        terms += (np.sign(x - x[:, None]) + 1) / 2 @ slope / 300
    bend = np.sum(score(u, v, theta + h) - score(u, v, theta - h)) / (2 * h)
    assert fit.stderr["theta"] == close(np.sqrt(300) * terms.std() / -bend, 1e-4)


X = ct.Model(ct.Clayton(2.0), [ct.margins.Logistic(), ct.margins.StudentT(4)]).simulate(400, 1)


def logliks(p):
    """Each row's terms: of the two margins, and of the copula."""
    laws = stats.logistic(*p[:2]), stats.t(*p[2:5])
    margins = [law.logpdf(x) for law, x in zip(laws, X.T, strict=True)]
    return np.array([*margins, clayton(p[5], laws[0].cdf(X[:, 0]), laws[1].cdf(X[:, 1]))])


def figures(method, attribute):
    fitted = ct.fit(X, ["logistic", "student_t"], "clayton", method).estimation
    fits = [*fitted.margin_fits, fitted.copula_fit]
    return np.array([x for fit in fits for x in getattr(fit, attribute).values()])


def test_two_stages_give_godambes_sandwich():
    def equations(p):
        slopes = [approx_fprime(p, lambda p, k=k: logliks(p)[k], centered=True) for k in range(3)]
        return np.c_[slopes[0][:, :2], slopes[1][:, 2:5], slopes[2][:, 5:]]

    p = figures("ifm", "params")
    bread = np.linalg.inv(approx_fprime(p, lambda p: equations(p).sum(0), 1e-4, centered=True))
    covariance = bread @ equations(p).T @ equations(p) @ bread.T
    assert figures("ifm", "stderr")[5] == close(np.sqrt(covariance[5, 5]), 1e-3)


def test_the_full_likelihood_is_at_its_maximum_and_gives_the_observed_information():
    def loss(p):
        return -logliks(p).sum()

    p = figures("full", "params")
    assert loss(p) <= optimize.minimize(loss, figures("ifm", "params")).fun + 1e-6
    wanted = np.sqrt(np.diag(np.linalg.inv(approx_hess(p, loss))))
    assert figures("full", "stderr") == close(wanted, 1e-3)


def test_a_margin_gives_the_observed_information_in_any_unit():
    fit = ct.fit_margin(X[:, 1], "student_t")
    hessian = approx_hess(
        np.array([*fit.params.values()]), lambda p: -stats.t(*p).logpdf(X[:, 1]).sum()
    )
    wanted = np.sqrt(np.diag(np.linalg.inv(hessian)))
    assert list(fit.stderr.values()) == close(wanted, 1e-3)
    small = ct.fit_margin(X[:, 1] * 1e-6, "student_t").stderr
    assert list(small.values()) == close(wanted * [1, 1e-6, 1e-6], 1e-3)


@each(
    ("truth", "family", "method", "name"),
    {
        "t": (ct.StudentT(CORR, 4), "student_t", "mpl", "corr"),
        "t_itau": (ct.StudentT(0.5, 3), "student_t", "itau", "df"),
        "gumbel_itau": (ct.Rotated(ct.Gumbel(2.0, 3), 180), "gumbel180", "itau", "theta"),
        "sjc": (ct.SJC(0.5, 0.4), "sjc", "mpl", "lower"),
    },
)
def test_errors_match_the_spread_of_repeated_estimates(truth, family, method, name):
    samples = (ct.pseudo_obs(truth.sample(600, seed=seed)) for seed in range(100))
    fits = [ct.fit_copula(u, family, method) for u in samples]
    estimates, errors = (
        np.array([getattr(f, x)[name] for f in fits]) for x in ("params", "stderr")
    )
    # The spread of 100 estimates is itself unsure by 7%.
    assert np.sqrt(np.mean(errors**2, axis=0)) == close(estimates.std(axis=0), 0.22)


@pytest.mark.parametrize("dim", [2, 3])
def test_the_errors_of_a_cube_on_ranks_include_its_bias(dim):
    truth = ct.Cube.from_tail_dependence(0.2, 0.6, dim)
    samples = (ct.pseudo_obs(truth.sample(2000, seed=seed)) for seed in range(200))
    fits = [ct.fit_copula(u, "cube", fixed={"a": 0.2}) for u in samples]
    misses, errors = np.array(
        [(fit.params["q"] - truth.q, fit.stderr["q"]) for fit in fits]
    ).swapaxes(0, 1)
    assert errors.mean(axis=0) == close(np.sqrt(np.mean(misses**2, axis=0)), 0.15)


def test_intervals_are_normal_on_a_suitable_scale():
    u, z = ct.pseudo_obs(X), stats.norm.ppf([0.05, 0.95])
    fit = ct.fit_copula(u, "student_t")
    (corr, df), (corr_error, df_error) = fit.params.values(), fit.stderr.values()
    corr_ends, df_ends = fit.confint(0.9).values()
    assert df_ends == close(df * np.exp(z * df_error / df))
    fisher = np.arctanh(corr[0, 1]) + z * corr_error[0, 1] / (1 - corr[0, 1] ** 2)
    assert np.array(corr_ends) == close(
        np.eye(2) + np.tanh(fisher)[:, None, None] * (1 - np.eye(2))
    )
    fit = ct.fit_copula(u, "bb1", fixed={"delta": 1.1})
    assert fit.confint(0.9) == {
        "theta": close(fit.params["theta"] + z * fit.stderr["theta"]),
        "delta": None,
    }
    with pytest.raises(ct.InputError, match=r"confidence: .*got 95"):
        fit.confint(95)


def test_a_parameter_on_a_bound_has_none_and_the_others_keep_theirs():
    u = ct.pseudo_obs(ct.Rotated(ct.Joe(3.0), 180).sample(1000, seed=1))
    with pytest.warns(ct.CotailWarning, match="bound, delta = 1"):
        fit = ct.fit_copula(u, "bb1")
    assert fit.stderr == {
        "theta": close(ct.fit_copula(u, "clayton").stderr["theta"], 1e-3),
        "delta": None,
    }
    assert f"± {fit.stderr['theta']:.4g}\n  delta = 1\n" in fit.summary()


def test_only_the_entries_of_q_that_are_on_a_bound_are_masked():
    u = ct.Cube(0.25, count_probs=[0.5, 0.375, 0, 0.125]).sample(500, seed=1)
    with pytest.warns(ct.CotailWarning, match="bound"):
        errors = ct.fit_copula(u, "cube", "ml", {"a": 0.25}).stderr["q"]
    assert errors.mask.tolist() == [False, False, True, False]


def test_the_full_likelihood_of_a_cube_says_that_it_is_not_smooth():
    model = ct.Model(ct.Cube(0.2, 4), [ct.margins.Normal()] * 2)
    with pytest.warns(ct.CotailWarning) as caught:
        fit = ct.fit(model.simulate(500, 1), "normal", "cube", "full").estimation.copula_fit
        assert fit.stderr == {"a": None, "q": None}
    assert "at best a local maximum" in str(caught[0].message)
