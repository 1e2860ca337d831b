"""Fits and selection of copulas, against pyvinecopulib and SciPy's optimisers."""

import numpy as np
import pytest
import pyvinecopulib as pv
from scipy import optimize, stats
from statsmodels.distributions.copula import api as sm

import cotail as ct
from support import close, each

#: For each of our names: pyvinecopulib's family, its rotation and its parameters.
PAIRS = {
    "gaussian": ("gaussian", 0, [0.6]),
    "student_t": ("student", 0, [-0.5, 4.0]),
    "clayton": ("clayton", 0, [2.0]),
    "clayton90": ("clayton", 90, [1.2]),
    "gumbel": ("gumbel", 0, [1.8]),
    "gumbel180": ("gumbel", 180, [2.5]),
    "gumbel270": ("gumbel", 270, [1.6]),
    "frank": ("frank", 0, [-7.0]),
}


def peer(name, params=None):
    family, rotation, true = PAIRS[name]
    params = np.array(params or true)[:, None]
    return pv.Bicop(family=getattr(pv.BicopFamily, family), rotation=rotation, parameters=params)


def ranks(name, n=2000):
    return np.asfortranarray(pv.to_pseudo_obs(peer(name).sample(n, seeds=[1])))


def estimates(fit):
    return [value[0, 1] if name == "corr" else value for name, value in fit.params.items()]


@pytest.mark.parametrize("name", PAIRS)
def test_the_likelihood_is_never_below_that_of_pyvinecopulib(name):
    u, theirs = ranks(name), peer(name)
    theirs.fit(u)
    fit = ct.fit_copula(u, name)
    assert fit.loglik == close(peer(name, estimates(fit)).loglik(u))
    assert fit.loglik >= theirs.loglik(u) - 1e-8
    assert estimates(fit) == close(theirs.parameters.ravel(), 1e-2)
    assert (fit.family, fit.method, fit.converged, fit.at_bound) == (name, "mpl", True, False)
    k = theirs.parameters.size
    assert (fit.n_obs, fit.n_params) == (2000, k)
    assert (fit.aic, fit.bic) == close((2 * k - 2 * fit.loglik, k * np.log(2000) - 2 * fit.loglik))


@pytest.mark.parametrize("name", PAIRS)
def test_tau_inversion_matches_the_tau_of_scipy(name):
    u = ranks(name)
    fit = ct.fit_copula(u, name, "itau")
    assert peer(name, estimates(fit)).tau == close(stats.kendalltau(*u.T).statistic)


@pytest.mark.parametrize("name", ["student_t", "clayton90", "gumbel180", "frank"])
@pytest.mark.parametrize("criterion", ["aic", "bic"])
def test_selection_finds_the_true_family(name, criterion):
    selection = ct.select_copula(ranks(name), criterion=criterion)
    assert (selection.best.family, selection.criterion) == (name, criterion)
    scores = [getattr(fit, criterion) for fit in selection.fits]
    assert scores == sorted(scores)
    assert all(fit.family in selection.summary() for fit in selection.fits)


def test_selection_finds_independence(rng):
    assert ct.select_copula(rng.random((2000, 2)), criterion="bic").best.family == "independence"


@pytest.mark.parametrize("family", ["gaussian", "student_t"])
def test_scipy_cannot_improve_an_elliptical_fit_in_three_dimensions(returns, family):
    u = stats.rankdata(returns, axis=0) / (len(returns) + 1)

    def loglik(p):
        corr = np.array([[1, p[0], p[1]], [p[0], 1, p[2]], [p[1], p[2], 1]])
        if family == "gaussian":
            return sm.GaussianCopula(corr, k_dim=3).logpdf(u).sum()
        x = stats.t.ppf(u, p[3])
        joint = stats.multivariate_t(shape=corr, df=p[3]).logpdf(x)
        return joint.sum() - stats.t.logpdf(x, p[3]).sum()

    fit = ct.fit_copula(u, family)
    ours = [*fit.params["corr"][np.triu_indices(3, 1)], *estimates(fit)[1:]]
    assert fit.loglik == close(loglik(ours))
    assert fit.n_params == len(ours)
    best = optimize.minimize(lambda p: -loglik(p), ours, method="Nelder-Mead")
    assert fit.loglik >= -best.fun - 1e-7


@each(
    ("family", "theirs"),
    {
        "clayton": ("clayton", sm.ClaytonCopula),
        "gumbel": ("gumbel", sm.GumbelCopula),
        "frank": ("frank", sm.FrankCopula),
    },
)
def test_archimedean_fits_in_three_dimensions_match_statsmodels(rng, family, theirs):
    u = stats.norm.cdf((rng.normal(size=(500, 1)) + rng.normal(size=(500, 3))) / np.sqrt(2))
    best = optimize.minimize_scalar(
        lambda theta: -np.log(theirs(theta, k_dim=3).pdf(u)).sum(),
        bounds=(1.01 if family == "gumbel" else 0.01, 10),
        options={"xatol": 1e-8},
    )
    fit = ct.fit_copula(u, family, "ml")
    assert fit.params["theta"] == close(best.x, 1e-5)
    assert fit.loglik == close(-best.fun)


def test_a_held_parameter_stays_and_is_not_counted():
    u = ranks("student_t")
    fit = ct.fit_copula(u, "student_t", fixed={"df": 9})
    best = optimize.minimize_scalar(
        lambda rho: -peer("student_t", [rho, 9.0]).loglik(u), bounds=(-0.9, 0.9)
    )
    assert (fit.params["df"], fit.fixed, fit.n_params) == (9, ("df",), 1)
    assert fit.params["corr"][0, 1] == pytest.approx(best.x, abs=1e-4)
    held = ct.fit_copula(u, "student_t", fixed={"corr": -0.4, "df": 5})
    assert (held.loglik, held.n_params) == (close(peer("student_t", [-0.4, 5.0]).loglik(u)), 0)


def test_a_fit_at_a_bound_says_so():
    with pytest.warns(ct.CotailWarning, match="bound, theta = 1") as caught:
        fit = ct.fit_copula(ranks("frank"), "gumbel")
    assert (fit.at_bound, fit.params["theta"]) == (True, 1)
    assert fit.warnings == (str(caught[0].message),)
    assert caught[0].filename == __file__
