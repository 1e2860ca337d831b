"""A tie is an interval of u: it invents no dependence, and hides none."""

import numpy as np
import pytest
from scipy import optimize, stats

import cotail as ct
from helpers import CORR, close, each

pytestmark = pytest.mark.filterwarnings("ignore::cotail.CotailWarning")

ROUTES = {
    "fit": lambda x: ct.fit(x, "empirical").copula,
    "auto": lambda x: ct.fit(x).copula,
    "select": lambda x: ct.select_copula(ct.pseudo_obs(x)).best.model,
    "highest_ranks": lambda x: ct.select_copula(ct.pseudo_obs(x, ties="max")).best.model,
    "student_t": lambda x: ct.fit_copula(ct.pseudo_obs(x), "student_t").model,
    "vine": lambda x: ct.fit_vine(ct.pseudo_obs(x)).model,
}


@pytest.mark.parametrize(
    ("route", "dim"), [*((name, 2) for name in ROUTES), ("auto", 4), ("student_t", 4), ("vine", 4)]
)
def test_independent_counts_stay_independent(route, dim, rng):
    drawn = ROUTES[route](rng.poisson(0.5, (2000, dim))).sample(50_000, seed=1)
    corr = np.corrcoef(stats.poisson(0.5).ppf(drawn).T)
    assert np.abs(corr - np.eye(dim)).max() < 0.07


def test_a_pair_of_counts_has_the_likelihood_of_its_boxes():
    x = stats.binom(3, 0.3).ppf(ct.Clayton(2.0).sample(800, seed=1))
    ranks, half = (
        ct.pseudo_obs(x),
        np.apply_along_axis(lambda c: (c[:, None] == c).mean(1), 0, x) / 2,
    )
    low, high = np.maximum(ranks - half, 1e-100), np.minimum(ranks + half, 1)

    def cost(theta):
        def cdf(a, b):
            return (a[:, 0] ** -theta + b[:, 1] ** -theta - 1) ** (-1 / theta)

        mass = cdf(high, high) - cdf(low, high) - cdf(high, low) + cdf(low, low)
        return -np.log(mass / (high - low).prod(1)).sum()

    best = optimize.minimize_scalar(cost, bounds=(1, 3), options={"xatol": 1e-9})
    fit = ct.fit_copula(ranks, "clayton")
    assert (fit.params["theta"], fit.loglik) == close((best.x, -best.fun), 1e-5)
    assert abs(fit.params["theta"] - 2) < 2 * fit.stderr["theta"]


@each("truth", {"pair": ct.Gaussian(0.6), "three": ct.Gaussian(CORR)})
def test_ties_do_not_weaken_dependence(truth):
    u = ct.pseudo_obs(stats.poisson(0.5).ppf(truth.sample(6000, seed=1)))
    assert ct.fit_copula(u, "gaussian").params["corr"] == close(truth.params["corr"], abs=0.04)


def test_an_atom_beside_a_continuous_margin_is_an_interval():
    margins = [ct.margins.ZeroInflated(ct.margins.Normal(0, 0.01), 0.4), ct.margins.Normal(0, 0.01)]
    found = ct.fit(ct.Model(ct.Gumbel(2.5), margins).simulate(4000, seed=1)).estimation.copula
    assert next(fit for fit in found.fits if fit.family == "gumbel").params["theta"] == close(
        2.5, 0.04
    )


def test_standard_errors_allow_for_what_ties_hide():
    def fit(seed):
        x = stats.bernoulli(0.3).ppf(ct.Frank(4.0).sample(400, seed=seed))
        found = ct.fit_copula(ct.pseudo_obs(x), "frank")
        return found.params["theta"], found.stderr["theta"]

    estimates, errors = np.transpose([fit(seed) for seed in range(200)])
    assert errors.mean() == close(estimates.std(), 0.15)
