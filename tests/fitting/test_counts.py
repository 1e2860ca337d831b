"""Margins of counts, and the likelihood that they give a copula."""

import numpy as np
import pandas as pd
import pytest
from mpmath import mp
from scipy import optimize, stats

import cotail as ct
from cotail.margins import Bernoulli, NegativeBinomial, Normal, Poisson
from helpers import close, each

LAWS = {
    **{f"poisson {rate}": (Poisson(rate), stats.poisson(rate)) for rate in (0.01, 3, 400, 2e7)},
    **{
        f"nbinom {n} {p}": (NegativeBinomial(n, p), stats.nbinom(n, p))
        for n, p in ((0.05, 1e-4), (2.5, 0.3), (9e4, 0.9999), (700, 0.01))
    },
}
LEVELS = np.array([1e-10, 1e-4, 0.03, 0.5, 0.9, 1 - 1e-4, 1 - 1e-10])


@each("laws", LAWS)
def test_the_laws_match_mpmath_and_scipy(laws):
    ours, peer = laws
    k, given = ours.ppf(LEVELS), [mp.mpf(x) for x in ours.params.values()]
    assert k.tolist() == ours.ppf(np.tile(LEVELS, 9))[:7].tolist()
    assert all(ours.cdf(k - 1) < LEVELS) and all(ours.sf(k) <= 1 - LEVELS)
    with mp.workdps(40):
        if ours.family == "poisson":
            masses = [x * mp.log(given[0]) - given[0] - mp.loggamma(x + 1) for x in k]
        else:
            n, p = given
            masses = [mp.log(mp.binomial(n + x - 1, x) * p**n * (1 - p) ** x) for x in k]
    assert ours.logpdf(k) == close(list(map(float, masses)), abs=1e-10)
    # SciPy's far tails lose digits at a large rate, so there the masses are added up.
    far = ours.pdf(k[-1] + np.arange(1, 30_000)).sum() if peer.mean() > 1e6 else peer.sf(k[-1])
    assert ours.sf(k[1:] + 0.5) == close([*peer.sf(k[1:-1]), far])
    assert ours.cdf(k) == close(peer.cdf(k))
    assert ours.pdf([-1, 0.5, np.inf]).tolist() == ours.cdf([-np.inf, -1, -0.5]).tolist() == [0] * 3
    x = ours.sample(20_000, seed=1)
    assert x.mean() == close(peer.mean(), abs=4 * peer.std() / 141)


def test_fits_are_the_maxima_of_scipys_likelihoods():
    x = NegativeBinomial(2.5, 0.3).sample(800, seed=1)
    best = optimize.minimize_scalar(
        lambda n: -stats.nbinom.logpmf(x, n, n / (n + x.mean())).sum(), (1, 5), tol=1e-10
    )
    fit = ct.select_margin(x, losses=True).best
    assert (fit.params["n"], fit.loglik) == close((best.x, -best.fun), 1e-6)
    fit = ct.select_margin(Poisson(4).sample(800, seed=2), losses=True).best
    assert fit.stderr["rate"] == close(np.sqrt(fit.params["rate"] / 800), 1e-4)
    fit = ct.select_margin(x > 8, losses=True).best
    assert (fit.family, fit.params["p"]) == ("bernoulli", close((x > 8).mean()))


def boxes(model, x):
    """The cdf of each margin at each value, and just below it."""
    return [
        np.column_stack([m.cdf(own - k) for m, own in zip(model.margins, x.T, strict=True)])
        for k in (0, 1)
    ]


def test_a_pair_has_the_likelihood_of_its_rectangles():
    x = ct.Model(ct.Clayton(2.0), [Poisson(1.5), Bernoulli(0.3)]).simulate(2_000, seed=1)
    model = ct.fit(x, copula="clayton", losses=True)
    (a, b), (c, d) = (own.T for own in boxes(model, x))

    def masses(theta):
        def cdf(u, v):
            with np.errstate(divide="ignore"):
                return (u**-theta + v**-theta - 1) ** (-1 / theta)

        return np.log(cdf(a, b) - cdf(a, d) - cdf(c, b) + cdf(c, d))

    best = optimize.minimize_scalar(lambda theta: -masses(theta).sum(), (1, 3))
    assert model.copula.theta == close(best.x, 1e-4)
    assert model.logpdf(x) == close(masses(model.copula.theta))
    fits = [model.estimation.copula_fit, *model.estimation.margin_fits]
    assert sum(fit.loglik for fit in fits) == close(-best.fun)


CORR = np.array([[1, 0.6, 0.3], [0.6, 1, 0.7], [0.3, 0.7, 1]])


@each("truth", {"gaussian": ct.Gaussian(CORR), "t": ct.StudentT(CORR, 3), "joe": ct.Joe(2.5, 3)})
def test_three_counts_have_the_likelihood_of_their_boxes(truth):
    x = ct.Model(truth, [Bernoulli(0.2), Poisson(0.8), Poisson(2.0)]).simulate(2_000, seed=1)
    model = ct.fit(x, ["bernoulli", "poisson", "poisson"], truth.family, losses=True)
    rows, counts = np.unique(x, axis=0, return_counts=True)
    high, low = boxes(model, rows)

    def masses(copula):
        corners = [np.array(own) for own in np.ndindex(2, 2, 2)]
        return sum((-1) ** own.sum() * copula.cdf(np.where(own, low, high)) for own in corners)

    fit, exact = model.estimation.copula_fit, counts @ np.log(masses(model.copula))
    assert fit.loglik + sum(own.loglik for own in model.estimation.margin_fits) == close(
        exact, abs=2.5
    )
    assert exact > counts @ np.log(masses(truth)) - 0.5
    assert np.exp(model.logpdf(rows)) == close(masses(model.copula), 0.02, abs=2e-5)
    for name, value in fit.params.items():
        assert np.all(np.abs(value - truth.params[name]) <= 3.5 * fit.stderr[name]), name


def test_counts_beside_a_continuous_column():
    x = ct.Model(ct.Gaussian(CORR), [Bernoulli(0.1), Normal(), Poisson(1)]).simulate(3_000, seed=2)
    model = ct.fit(x, ["bernoulli", "normal", "poisson"], "gaussian", losses=True)
    errors = model.estimation.copula_fit.stderr["corr"]
    assert np.all(np.abs(model.copula.corr - CORR) <= 3 * errors) and errors.max() < 0.04


def test_a_vine_of_counts_has_the_peers_likelihood():
    truth = ct.Vine.drawable(
        range(4), [ct.Clayton(2.0), ct.Gumbel(2.0), ct.Frank(6), ct.Frank(2), ct.Frank(-2)]
    )
    margins = [Poisson(1.5), Poisson(3), Normal(), Bernoulli(0.4)]
    x = ct.Model(truth, margins).simulate(1_500, seed=1)
    families = {"families": ["clayton", "gumbel", "frank", "gaussian", "independence"]}
    model = ct.fit(x, [own.family for own in margins], "vine", vine=families, losses=True)
    peer, (high, low) = model.copula.to_pyvinecopulib(), boxes(model, x)
    peer.var_types = ["d", "d", "c", "d"]
    wanted = peer.loglik(np.asfortranarray(np.c_[high, low[:, [0, 1, 3]]]))
    assert model.estimation.copula_fit.loglik == close(wanted, 1e-5)
    assert model.copula.subset([0, 1]).theta == close(2.0, 0.15)


def test_the_ranks_of_counts_are_intervals_too():
    x = ct.Model(ct.Clayton(2.0, 3), [Poisson(1)] * 3).simulate(1_500, seed=1)
    assert ct.fit_copula(ct.pseudo_obs(x), "clayton").params["theta"] == close(2.0, 0.12)


@pytest.mark.parametrize("default", [0, 1])
def test_a_given_count_is_its_whole_interval(default):
    model = ct.Model(ct.Gaussian(0.7), [Bernoulli(0.1), Bernoulli(0.2)], losses=True)
    both = stats.multivariate_normal(cov=[[1, 0.7], [0.7, 1]]).cdf(stats.norm.ppf([0.1, 0.2]))
    x = model.simulate(1_000_000, 1, {0: default})
    assert x.mean(axis=0) == close([default, both / 0.1 if default else (0.2 - both) / 0.9], 0.01)
    with pytest.raises(ct.InputError, match="a count that"):
        model.simulate(10, 1, {0: 0.5})


def test_what_is_no_count_is_named():
    table = pd.DataFrame({"a": Poisson(3).sample(50, seed=1), "b": Poisson(3).sample(50, seed=2)})
    table.index += 100
    table.loc[107, "b"] = 2.5
    with pytest.raises(
        (ct.InputError, ct.FitError), match=r"row 107, column 'b': 2.5 is outside .* whole numbers"
    ):
        ct.fit(table, "poisson", losses=True, row_weights=np.r_[0, np.ones(49)])
    with pytest.raises(ct.InputError, match="probabilities in place of a density"):
        ct.select_margin(table["a"], ["poisson", "normal"])
    with pytest.raises(ct.InputError, match="gives 0 a probability already"):
        ct.fit_margin(table["a"], "zero_inflated_poisson")
