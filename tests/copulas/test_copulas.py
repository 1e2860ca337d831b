"""Copulas against pyvinecopulib, SciPy, statsmodels and closed forms."""

import numpy as np
import pytest
import pyvinecopulib as pv
from scipy import stats
from statsmodels.distributions.copula import api as sm

import cotail as ct
from helpers import COPULAS, CORR, close, each


def peer(family, *params, rotation=0):
    family = getattr(pv.BicopFamily, family)
    return pv.Bicop(family=family, rotation=rotation, parameters=np.array(params)[:, None])


PAIRS = {
    "gaussian": (ct.Gaussian(-0.6), peer("gaussian", -0.6)),
    "student_t": (ct.StudentT(0.5, 4), peer("student", 0.5, 4.0)),
    "clayton": (ct.Clayton(2.5), peer("clayton", 2.5)),
    "gumbel": (ct.Gumbel(1.8), peer("gumbel", 1.8)),
    "frank": (ct.Frank(6), peer("frank", 6.0)),
    "negative_frank": (ct.Frank(-3), peer("frank", -3.0)),
    "joe": (ct.Joe(2.2), peer("joe", 2.2)),
    "bb1": (ct.BB1(0.7, 1.6), peer("bb1", 0.7, 1.6)),
    "bb7": (ct.BB7(1.8, 1.3), peer("bb7", 1.8, 1.3)),
    "bb7180": (ct.Rotated(ct.BB7(1.8, 1.3), 180), peer("bb7", 1.8, 1.3, rotation=180)),
    **{
        f"{name}{turn}": (ct.Rotated(family(1.9), turn), peer(name, 1.9, rotation=turn))
        for name, family in [("clayton", ct.Clayton), ("gumbel", ct.Gumbel)]
        for turn in (90, 180, 270)
    },
}


@each(("ours", "theirs"), PAIRS)
def test_pairs_match_pyvinecopulib(ours, theirs, rng):
    u = np.asfortranarray(rng.uniform(0.01, 0.99, (300, 2)))
    assert ours.pdf(u) == close(theirs.pdf(u))
    assert ours.logpdf(u) == pytest.approx(np.log(theirs.pdf(u)), abs=1e-9)
    assert ours.cdf(u) == close(theirs.cdf(u), abs=1e-14)
    assert ours.cond_cdf(u, given=0) == close(theirs.hfunc1(u), abs=1e-14)
    assert ours.cond_cdf(u, given=1) == close(theirs.hfunc2(u), abs=1e-14)


@each(("ours", "theirs"), PAIRS)
def test_conditional_quantiles_invert_the_cdf_of_pyvinecopulib(ours, theirs, rng):
    u, p = rng.uniform(0.01, 0.99, (2, 300))
    v = ours.cond_ppf(np.column_stack([u, p]), given=0)
    assert theirs.hfunc1(np.array([u, v]).T) == close(p)
    v = ours.cond_ppf(np.column_stack([p, u]), given=1)
    assert theirs.hfunc2(np.array([v, u]).T) == close(p)


@each(("ours", "theirs"), PAIRS)
def test_draws_and_rank_correlations_match_pyvinecopulib(ours, theirs):
    u = np.asfortranarray(ours.sample(20_000, seed=3))
    cells = np.histogram2d(u[:, 0], theirs.hfunc1(u), bins=8, range=[[0, 1], [0, 1]])[0]
    assert stats.chisquare(cells.ravel()).pvalue > 1e-3
    assert ours.kendall_tau() == close(theirs.tau)
    nodes, weights = np.polynomial.legendre.leggauss(100)
    grid = np.array(np.meshgrid(nodes, nodes)).reshape(2, -1).T / 2 + 0.5
    volume = np.outer(weights, weights).ravel() @ theirs.cdf(np.asfortranarray(grid)) / 4
    assert ours.spearman_rho() == pytest.approx(12 * volume - 3, abs=1e-7)


@pytest.mark.parametrize("df", [0.8, 2.0, 4.5, 60.0])
@pytest.mark.parametrize("rows", [5, 20_000], ids=["short", "long"])
def test_the_t_density_matches_scipy(rng, df, rows):
    law = stats.t(df)
    u = rng.random((rows, 3))
    x = law.ppf(u)
    expected = stats.multivariate_t(shape=CORR, df=df).logpdf(x) - law.logpdf(x).sum(axis=1)
    np.testing.assert_allclose(ct.StudentT(CORR, df).logpdf(u), expected, 0, 1e-9)


@each(
    ("ours", "theirs"),
    {
        "gaussian": (ct.Gaussian(CORR), sm.GaussianCopula(CORR, k_dim=3)),
        "clayton": (ct.Clayton(1.5, 4), sm.ClaytonCopula(1.5, k_dim=4)),
        "gumbel": (ct.Gumbel(2.0, 3), sm.GumbelCopula(2.0, k_dim=3)),
        "frank": (ct.Frank(4.0, 3), sm.FrankCopula(4.0, k_dim=3)),
    },
)
def test_higher_dimensions_match_statsmodels(ours, theirs, rng):
    u = rng.uniform(0.05, 0.95, (100, ours.dim))
    assert ours.pdf(u) == close(theirs.pdf(u))
    if ours.family != "gaussian":
        assert ours.cdf(u) == close(theirs.cdf(u))


@pytest.mark.parametrize("name", ["gaussian", "student_t"])
def test_an_elliptical_orthant_lies_within_the_stated_error(name):
    exact = 1 / 8 + np.arcsin(CORR[np.triu_indices(3, 1)]).sum() / (4 * np.pi)
    value, error = COPULAS[name].cdf_with_error([0.5] * 3)
    assert abs(value - exact) <= error < 1e-4


def test_the_gaussian_rosenblatt_transform_whitens_the_scores(rng):
    z = rng.normal(size=(200, 3))
    u = stats.norm.cdf(z @ np.linalg.cholesky(CORR).T)
    assert ct.Gaussian(CORR).rosenblatt(u) == close(stats.norm.cdf(z))
    assert ct.Gaussian(CORR).inverse_rosenblatt(stats.norm.cdf(z)) == close(u)


def test_tail_dependence_matches_closed_forms():
    t = 2 * stats.t.cdf(-np.sqrt(5 * 0.5 / 1.5), 5)
    assert ct.StudentT(0.5, 4).tail_dependence() == close((t, t))
    assert ct.Clayton(2).tail_dependence() == close((2**-0.5, 0))
    assert ct.Gumbel(2).tail_dependence() == close((0, 2 - 2**0.5))
    assert ct.Rotated(ct.Gumbel(2), 180).tail_dependence() == close((2 - 2**0.5, 0))
    assert ct.Gaussian(0.9).tail_dependence() == ct.Frank(9).tail_dependence() == (0, 0)
    assert ct.Gaussian(0.9).tail_dependence(0.05) == pytest.approx((0.63736,) * 2, abs=5e-6)
    at_level = ct.Gumbel(2).tail_dependence(0.1)
    assert at_level.lower == close(0.1**2**0.5 / 0.1)
    assert at_level.upper == close((1 - 1.8 + 0.9**2**0.5) / 0.1)


def test_measures_of_three_variables_are_matrices():
    assert ct.StudentT(CORR, 3).kendall_tau() == close(2 / np.pi * np.arcsin(CORR))
    assert ct.Gaussian(CORR).spearman_rho() == close(6 / np.pi * np.arcsin(CORR / 2))
    assert ct.Clayton(1, 3).tail_dependence().lower == close(0.5 + 0.5 * np.eye(3))


@each("copula", COPULAS)
def test_the_edges_are_exact(copula):
    ones = [1.0] * (copula.dim - 1)
    assert copula.cdf([0.0, *[0.4] * len(ones)]) == 0
    assert copula.cdf([0.37, *ones]) == 0.37
    assert not np.isnan(copula.logpdf([[0.0, *ones], [1.0, *ones], [0.0] * copula.dim])).any()


@each("copula", COPULAS)
def test_an_offset_gives_later_rows_of_one_sample(copula):
    whole = copula.sample(3000, seed=9)
    np.testing.assert_array_equal(copula.sample(1500, seed=9, offset=777), whole[777:2277])
    assert not np.array_equal(copula.sample(5), copula.sample(5))
    assert copula.sample(0).shape == (0, copula.dim)


@each("copula", COPULAS)
def test_params_rebuild_the_copula_and_cannot_change_it(copula):
    assert type(copula)(**copula.params) == copula != ct.Frank(1.0)
    with pytest.raises(AttributeError):
        copula.theta = 3.0


def test_a_copula_shares_no_array_with_its_caller():
    corr = CORR.copy()
    copula = ct.Gaussian(corr)
    corr[0, 1] = copula.params["corr"][0, 1] = 0.0
    np.testing.assert_array_equal(copula.params["corr"], CORR)


@each("copula", COPULAS)
def test_params_are_the_arguments_of_the_constructor(copula):
    assert type(copula)(**copula.params) == copula


@pytest.mark.parametrize("tau", [0.45, 0.9])
def test_every_family_can_be_made_from_tau(tau):
    made = [ct.Joe.from_tau(tau), ct.Plackett.from_tau(tau), ct.SJC.from_tau(tau)]
    made += [ct.BB1.from_tau(tau, 1.5), ct.BB7.from_tau(tau, 1.0)]
    assert [copula.kendall_tau() for copula in made] == close([tau] * 5)
    assert ct.Cube.from_tau(tau / 2, 0.4, 3).kendall_tau()[0, 2] == close(tau / 2)


def test_beta_and_gamma_match_their_closed_forms():
    assert ct.Plackett(9).blomqvist_beta() == close((3 - 1) / (3 + 1))
    gaussian = ct.Gaussian(CORR)
    assert gaussian.blomqvist_beta() == close(2 / np.pi * np.arcsin(CORR))
    gamma = 2 / np.pi * (np.arcsin((1 + CORR) / 2) - np.arcsin((1 - CORR) / 2))
    assert gaussian.gini_gamma() == close(gamma)


def test_a_simulated_kendall_function_keeps_within_its_stated_error():
    t = np.array([0.0, 0.01, 0.1, 0.5, 0.9, 1.0])
    # A mixture of one has no formula, and the copula inside it has.
    for exact in (ct.Clayton(2.0), ct.Frank(-4.0), ct.Gumbel(1.5, 4)):
        value, error = ct.Mixture([exact], [1.0]).kendall_function_with_error(t)
        assert np.all(np.abs(value - exact.kendall_function(t)) <= error)
        assert 0 < error.max() < 0.03
    assert ct.Gumbel(2.0).kendall_function_with_error(0.3) == (close(0.3 - 0.15 * np.log(0.3)), 0)
