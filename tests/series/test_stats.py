"""Ranks and correlation matrices, against SciPy, and the nearest correlation matrix."""

import numpy as np
import pytest
from scipy import stats

import cotail as ct
from helpers import CORR, close


@pytest.fixture(params=[12, 0], ids=["distinct", "tied"])
def table(request, rng):
    return rng.multivariate_normal(np.zeros(3), CORR, 1500).round(request.param)


@pytest.mark.parametrize("ties", ["average", "min", "max"])
def test_ranks_match_scipy(table, ties):
    expected = stats.rankdata(table, ties, axis=0) / (len(table) + 1)
    np.testing.assert_allclose(ct.pseudo_obs(table, ties), expected, 1e-15)


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (ct.stats.pearson, stats.pearsonr),
        (ct.stats.spearman_rho, stats.spearmanr),
        (ct.stats.kendall_tau, stats.kendalltau),
    ],
)
def test_correlations_match_scipy(table, ours, theirs):
    found = ours(table)
    expected = np.array([[theirs(x, y).statistic for x in table.T] for y in table.T])
    assert found == close(expected, 1e-12)
    assert (found == found.T).all()
    assert (found.diagonal() == 1).all()


@pytest.mark.parametrize(("shift", "unit"), [(1e6, 1.0), (0.0, 1e-150), (0.0, 1e150)])
def test_pearson_does_not_depend_on_the_unit(table, shift, unit):
    assert ct.stats.pearson(shift + unit * table) == close(np.corrcoef(table.T))


def test_the_nearest_correlation_matches_the_example_of_higham():

    with pytest.warns(ct.CotailWarning, match="repaired"):
        nearest = ct.stats.nearest_correlation([[1, 1, 0], [1, 1, 1], [0, 1, 1]])
    assert nearest[np.triu_indices(3, 1)] == pytest.approx([0.7607, 0.1573, 0.7607], abs=5e-5)


def test_the_nearest_correlation_meets_the_conditions_for_a_minimum(rng):
    upper = np.triu(rng.uniform(-1, 1, (12, 12)), 1)
    broken = upper + upper.T + np.eye(12)
    with pytest.warns(ct.CotailWarning, match="repaired"):
        nearest = ct.stats.nearest_correlation(broken)
    assert (nearest.diagonal() == 1).all()
    assert np.linalg.eigvalsh(nearest).min() > 0
    # Up to a diagonal, the change is positive semidefinite and is annihilated by the result.
    change = nearest - broken
    multiplier = change - np.diag((change @ nearest).diagonal())
    assert np.linalg.eigvalsh(multiplier).min() > -1e-5
    assert abs(multiplier @ nearest).max() < 1e-5
    assert ct.Gaussian(nearest).dim == 12


def test_a_valid_matrix_is_left_alone():
    np.testing.assert_array_equal(ct.stats.nearest_correlation(CORR), CORR)


@pytest.mark.parametrize("dim", [2, 3])
def test_the_empirical_copula_and_kendalls_function_match_plain_counts(rng, dim):
    x = np.round(rng.normal(size=(1100, 1)) + rng.normal(size=(1100, dim)), 1)
    u = stats.rankdata(x, axis=0) / 1101
    points, t = np.r_[u[:50], rng.random((50, dim))], np.linspace(0, 1, 37)
    shares = (u <= points[:, None]).all(axis=2).mean(axis=1)
    np.testing.assert_allclose(ct.stats.empirical_copula(x, points), shares, 1e-15)
    levels = ((x <= x[:, None]).all(axis=2).sum(axis=1) - 1) / 1099
    np.testing.assert_allclose(ct.stats.kendall_function(x, t), (levels <= t[:, None]).mean(1))


def test_tail_dependence_beta_and_gamma_match_their_definitions(returns):
    p, q = stats.rankdata(returns, axis=0).T[:2]
    tails = ct.stats.tail_dependence(returns, 0.05)
    assert tails.lower.loc["stocks", "bonds"] == np.sum((p <= 20) & (q <= 20)) / 20
    assert tails.upper.loc["stocks", "bonds"] == np.sum((p > 380) & (q > 380)) / 20
    beta = np.mean(np.sign((p - 200.5) * (q - 200.5)))
    gamma = np.sum(np.abs(p + q - 401) - np.abs(p - q)) / (400**2 // 2)
    assert ct.stats.blomqvist_beta(returns).loc["stocks", "bonds"] == pytest.approx(beta, 1e-14)
    assert ct.stats.gini_gamma(returns).loc["stocks", "bonds"] == pytest.approx(gamma, 1e-14)
