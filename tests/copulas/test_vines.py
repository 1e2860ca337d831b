"""Vines as copulas, against pyvinecopulib and against the Gaussian copula that one can be."""

import itertools

import numpy as np
import pandas as pd
import pytest
import pyvinecopulib as pv
from scipy import stats

import cotail as ct
from helpers import close, each

#: Our copula, and pyvinecopulib's family and parameters for it.
PAIRS = [
    (ct.Gaussian(0.4), "gaussian", [0.4]),
    (ct.StudentT(-0.3, 4.5), "student", [-0.3, 4.5]),
    (ct.Clayton(0.7), "clayton", [0.7]),
    (ct.Gumbel(1.3), "gumbel", [1.3]),
    (ct.Frank(-2.0), "frank", [-2.0]),
    (ct.Joe(1.3), "joe", [1.3]),
    (ct.BB1(0.3, 1.2), "bb1", [0.3, 1.2]),
    (ct.BB7(1.2, 0.4), "bb7", [1.2, 0.4]),
]
LOPSIDED = ct.Rotated(ct.Cube(0.1, 5), 90)
ODD = [
    LOPSIDED,
    ct.SJC(0.5, 0.2),
    ct.Mixture([ct.Rotated(ct.Clayton(2.0), 90), ct.Gumbel(2.0)], [0.3, 0.7]),
    ct.Rotated(ct.Joe(1.7), 270),
    ct.Cube(0.3, 0.5),
    ct.Plackett(3.0),
]


def twins(dim, seed, trees=None):
    """A random vine of ours, and the same one of pyvinecopulib's."""
    rng, ours, theirs = np.random.default_rng(seed), [], []
    structure = pv.RVineStructure.sample(dim, seeds=[seed])
    structure.truncate(trees or dim)
    for tree in range(trees or dim - 1):
        theirs.append([])
        for _ in range(dim - 1 - tree):
            copula, name, params = PAIRS[rng.integers(len(PAIRS))]
            turn = 0 if name in ("gaussian", "student", "frank") else int(90 * rng.integers(4))
            ours.append(ct.Rotated(copula, turn))
            family = getattr(pv.BicopFamily, name)
            theirs[-1].append(pv.Bicop(family, turn, np.array(params)[:, None]))
    peer = pv.Vinecop.from_structure(structure, pair_copulas=theirs)
    return ct.Vine.from_matrix(peer.matrix, ours), peer


def gaussian_vine(dim, seed, strength=1.0):
    """A vine of partial correlations on a random structure, and their correlation matrix."""
    loadings = strength * np.random.default_rng(seed).normal(0.7, 0.5, (dim, 2))
    cov = loadings @ loadings.T + np.eye(dim)
    corr, shape, pairs = cov / np.sqrt(np.outer(*[cov.diagonal()] * 2)), twins(dim, seed)[0], []
    np.fill_diagonal(corr, 1)
    for edge in shape.table().itertuples():
        at = [edge.first, edge.second, *edge.given]
        precision = np.linalg.inv(corr[np.ix_(at, at)])
        pairs.append(ct.Gaussian(-precision[0, 1] / np.sqrt(precision[0, 0] * precision[1, 1])))
    return ct.Vine(shape.edges, pairs), corr


@pytest.mark.parametrize(("dim", "trees"), [(3, None), (5, None), (8, None), (9, 2), (6, 1)])
@pytest.mark.parametrize("seed", range(4))
def test_density_and_rosenblatt_match_pyvinecopulib(dim, trees, seed):
    vine, peer = twins(dim, seed, trees)
    w = np.random.default_rng(seed).uniform(0.001, 0.999, (200, dim))
    u = vine.inverse_rosenblatt(w)
    np.testing.assert_array_equal(vine.matrix, peer.matrix)
    np.testing.assert_allclose(vine.pdf(u), peer.pdf(u), rtol=1e-8)
    np.testing.assert_allclose(vine.rosenblatt(u), peer.rosenblatt(u), rtol=0, atol=1e-8)
    np.testing.assert_allclose(peer.rosenblatt(u), w, rtol=0, atol=1e-8)


def test_a_pair_takes_the_first_variable_of_its_edge_first(rng):
    u, (a, b, c) = rng.uniform(size=(500, 3)), ODD[:3]
    first, second = u[:, [1, 0]], u[:, [1, 2]]
    inner = np.column_stack([b.cond_cdf(second, 0), a.cond_cdf(first, 0)])
    wanted = a.pdf(first) * b.pdf(second) * c.pdf(inner)
    assert ct.Vine([(1, 0), (1, 2), (2, 0)], [a, b, c]).pdf(u) == close(wanted, 1e-9)


@each("build", {"canonical": ct.Vine.canonical, "drawable": ct.Vine.drawable})
def test_draws_of_any_pairs_follow_the_density_and_the_cdf(build):
    vine, n = build([2, 0, 3, 1], ODD), 100_000
    u = vine.sample(n, seed=1)
    for column in [*u.T, *vine.rosenblatt(u).T]:
        assert stats.kstest(column, "uniform").pvalue > 1e-4
    for edge, pair in zip(vine.edges[:3], ODD, strict=False):
        assert np.all(u[:, edge] < [0.1, 0.3], 1).mean() == close(pair.cdf([0.1, 0.3]), 0.1, 1e-3)
    for corner in ([0.3, 0.6, 0.1, 0.8], [0.9, 0.9, 0.9, 0.9], [0.5, 1.0, 1.0, 0.2]):
        value, error = vine.cdf_with_error(corner)
        assert np.all(u <= corner, 1).mean() == close(value, 0, error + 4 * np.sqrt(value / n))


def test_the_builders_lay_out_their_trees():
    pairs = [ct.Frank(1.0)] * 6
    canonical = [(2, 0), (2, 3), (2, 1), (0, 3), (0, 1), (3, 1)]
    assert ct.Vine.canonical([2, 0, 3, 1], pairs).edges == canonical
    path = ct.Vine.drawable(["c", "a", "d", "b"], [pairs[:3], pairs[:2]], names=list("abcd"))
    assert (path.edges, path.order) == ([(2, 0), (0, 3), (3, 1), (2, 3), (0, 1)], [2, 0, 3, 1])
    assert path.table().given.tolist() == [(), (), (), ("a",), ("d",)]
    assert ct.Vine(**path.params) == path


@pytest.mark.parametrize("seed", range(3))
def test_a_vine_of_gaussian_pairs_is_the_gaussian_copula(seed):
    vine, corr = gaussian_vine(5, seed)
    whole = ct.Gaussian(corr)
    u = np.vstack([whole.sample(5, seed), np.full(5, 1e-3)])
    assert vine.logpdf(u) == close(whole.logpdf(u), 1e-10, 1e-11)
    (value, error), (wanted, doubt) = vine.cdf_with_error(u), whole.cdf_with_error(u)
    assert np.all((abs(value - wanted) <= error + doubt) & (error < 0.01 * value))
    assert vine.kendall_tau() == close(whole.kendall_tau(), 0, 0.01)
    assert vine.spearman_rho() == close(whole.spearman_rho(), 0, 0.013)
    assert vine.tail_dependence(0.01).upper == close(whole.tail_dependence(0.01).upper, 0, 0.012)


@pytest.mark.filterwarnings("ignore:the vine cannot take")
@pytest.mark.parametrize("size", [1, 2, 3, 4])
def test_draws_given_any_variables_are_within_their_stated_error(size):
    (vine, corr), n, errors = gaussian_vine(5, 1), 20_000, []
    for fixed in map(list, itertools.combinations(range(5), size)):
        given = dict(zip(fixed, [0.01, 0.3, 0.05, 0.6], strict=False))
        free = [j for j in range(5) if j not in given]
        slopes = np.linalg.solve(corr[np.ix_(fixed, fixed)], corr[np.ix_(fixed, free)]).T
        cov = corr[np.ix_(free, free)] - slopes @ corr[np.ix_(fixed, free)]
        u = vine.sample(n, seed=2, given=given)
        assert np.all(u[:, fixed] == list(given.values()))
        z = stats.norm.ppf(u[:, free]) - slopes @ stats.norm.ppf(list(given.values()))
        errors.append(vine.conditional_error(given))
        for white in np.linalg.solve(np.linalg.cholesky(cov), z.T):
            assert stats.kstest(white, "norm").statistic < errors[-1] + 2.3 / np.sqrt(n)
    assert min(errors) == 0
    assert max(errors) < 0.003
    assert (max(errors) > 0) == (size > 1)


def test_inexact_draws_warn_and_so_does_their_risk():
    vine = ct.Vine.drawable(range(3), [ct.Clayton(2.0)] * 3, names=list("abc"))
    model = ct.Model(vine, [ct.margins.Normal(0, 0.01)] * 3, list("abc"))
    given = {"a": 0.02, "c": 0.01}
    for draw in (vine.sample, model.simulate, model.paths):
        with pytest.warns(ct.CotailWarning, match="approximate: any probability is within 0.00"):
            draw(10, seed=1, given=given)
    with pytest.warns(ct.CotailWarning, match="approximate"):
        assert "approximate" in model.risk(seed=1, given=given, n=10_000).summary()
    assert model.conditional_error({"a": 0.02, "b": 0.01}) == 0


@pytest.mark.filterwarnings("ignore:the vine cannot take")
def test_a_mixture_weighs_its_vines_by_the_given_values():
    (first, a), (second, b) = gaussian_vine(4, 1), gaussian_vine(4, 2, strength=0.3)
    vines = ct.Rotated(ct.Mixture([first, second], [0.3, 0.7]), 180)
    exact = ct.Mixture([ct.Gaussian(a), ct.Gaussian(b)], [0.3, 0.7])
    for i, j in itertools.combinations(range(4), 2):
        given = {i: 0.01, j: 0.02}
        drawn, wanted = (c.sample(20_000, k, given).sum(1) for k, c in enumerate([vines, exact]))
        assert stats.ks_2samp(drawn, wanted).statistic < vines.conditional_error(given) + 0.022


def test_labelled_columns_in_another_order_are_refused():
    vine = ct.Vine.canonical(range(3), ODD[:3], names=list("abc"))
    with pytest.raises(ct.InputError, match="columns must be in the order"):
        vine.logpdf(pd.DataFrame([[0.1, 0.2, 0.3]], columns=list("bac")))


THREE = [ct.Frank(1.0)] * 3
INVALID = {
    "closes a cycle": lambda: ct.Vine([(0, 1), (1, 0), (2, 3)], THREE),
    "proximity condition": lambda: ct.Vine([(0, 1), (1, 2), (2, 3), (0, 3), (1, 3)], ODD[:5]),
    "to itself": lambda: ct.Vine([(0, 1), (2, 2)], THREE[:2]),
    "whole trees": lambda: ct.Vine.canonical(range(4), ODD[:4]),
    "one copula for each of 2 edges": lambda: ct.Vine([(0, 1), (1, 2)], THREE),
    "has 3 variables": lambda: ct.Vine([(0, 1)], [ct.Clayton(1.0, 3)]),
    "stands twice": lambda: ct.Vine.canonical([0, 1, 1], THREE),
    "cannot come so late": lambda: ct.Vine([(0, 1), (1, 2), (0, 2)], THREE, order=[0, 2, 1]),
    "pairs of variables": lambda: ct.Vine([(0, 1, 2)], THREE),
    "whole number": lambda: ct.Vine([(0, -1)], THREE[:1]),
    "no asset 'z'": lambda: ct.Vine([("a", "z")], THREE[:1], names=["a", "b"]),
    "antidiagonal": lambda: ct.Vine.from_matrix(np.ones((3, 3)), THREE),
    "must be square": lambda: ct.Vine.from_matrix([[1, 2]], THREE),
    "past the limit": lambda: ct.Vine([(0, 10**12)], THREE[:1]),
    "ask for it at a level": lambda: ct.Vine.canonical(range(3), THREE).tail_dependence(),
}


@pytest.mark.parametrize("cause", INVALID)
def test_a_fault_is_named(cause):
    with pytest.raises(ct.InputError, match=cause):
        INVALID[cause]()
