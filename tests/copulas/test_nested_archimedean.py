"""Nested Archimedean copulas, against mpmath's derivatives of their definition."""

import numpy as np
import pytest
from mpmath import mp
from scipy import stats

import cotail as ct
from helpers import close, each

GENERATORS = {
    "clayton": (lambda t, a: (1 + t) ** (-1 / a), lambda u, a: u**-a - 1),
    "gumbel": (lambda t, a: mp.exp(-(t ** (1 / a))), lambda u, a: (-mp.log(u)) ** a),
    "frank": (
        lambda t, a: -mp.log1p(mp.expm1(-a) * mp.exp(-t)) / a,
        lambda u, a: -mp.log(mp.expm1(-a * u) / mp.expm1(-a)),
    ),
    "joe": (lambda t, a: 1 - (-mp.expm1(-t)) ** (1 / a), lambda u, a: -mp.log1p(-((1 - u) ** a))),
}
NAMES = {name: name for name in GENERATORS}
TREE = (1.3, [(2.0, [4, (6.0, [0, 2])]), (2.5, [1, 5]), 3])
POINTS = [
    [0.3, 0.5, 0.7, 0.2, 0.9, 0.4],
    [1e-10, 1e-9, 1e-10, 0.5, 1e-7, 0.01],
    [1 - 1e-10, 1 - 1e-9, 1 - 3e-10, 0.99, 1 - 1e-7, 1 - 1e-10],
    [1e-10, 1 - 1e-10, 0.5, 1e-5, 0.999, 0.02],
]


def cdf(name, group, u):
    psi, inverse = GENERATORS[name]
    inner = (u[child] if isinstance(child, int) else cdf(name, child, u) for child in group[1])
    return psi(sum(inverse(own, mp.mpf(group[0])) for own in inner), mp.mpf(group[0]))


def derivative(name, u, order):
    """By the first variables, as a difference over the corners of a very small box."""
    step, total = mp.mpf(10) ** -40, 0
    for signs in np.ndindex((2,) * order):
        moved = [mp.mpf(x) + step * sign for x, sign in zip(u, signs + (0,) * 6, strict=False)]
        total += (-1) ** (order - sum(signs)) * cdf(name, TREE, moved)
    return total / step**order


@each("name", NAMES)
def test_the_density_and_the_conditional_cdfs_are_derivatives_of_the_cdf(name):
    copula = ct.NestedArchimedean(name, *TREE)
    for u in POINTS:
        with mp.workdps(700):
            assert copula.cdf(u) == close(float(derivative(name, u, 0)))
            assert copula.logpdf(u) == close(float(mp.log(derivative(name, u, 6))), abs=1e-9)
            lead = [u[:k] + [1] * (6 - k) for k in range(7)]
            wanted = [
                derivative(name, lead[k + 1], k) / derivative(name, lead[k], k) for k in range(6)
            ]
        assert copula.rosenblatt(u) == close(list(map(float, wanted)))


def test_the_published_value():
    copula = ct.NestedArchimedean("clayton", 1.0, [0, (3.0, [1, 2])])
    assert copula.cdf([0.3, 0.5, 0.7]) == close(0.223130658952682, 1e-13)
    assert copula.pdf([0.3, 0.5, 0.7]) == close(1.23591572564715, 1e-13)


@each("name", NAMES)
@pytest.mark.parametrize("root", ["weakest", 1.3])
def test_draws_have_its_law(name, root):
    root = float(name in ("gumbel", "joe")) if root == "weakest" else root
    copula = ct.NestedArchimedean(name, root, TREE[1])
    u = copula.sample(10_000, seed=1)
    w = copula.rosenblatt(u)
    assert min(stats.kstest(own, "uniform").pvalue for own in w.T) > 1e-4
    assert np.abs(np.corrcoef(w.T) - np.eye(6)).max() < 0.04
    assert ct.stats.kendall_tau(u) == close(copula.kendall_tau(), abs=0.025)
    assert copula.inverse_rosenblatt(w[:200]) == close(u[:200], 1e-7)
    given = copula.subset([2, 0, 4]).rosenblatt(copula.sample(2_000, 1, {2: 0.05})[:, [2, 0, 4]])
    assert stats.kstest(given[:, 1:].ravel(), "uniform").pvalue > 1e-4


@each("name", NAMES)
def test_equal_thetas_give_the_plain_family(name):
    plain = getattr(ct, name.title())(2.0, 4)
    u = plain.sample(50, seed=1)
    copula = ct.NestedArchimedean(name, 2.0, [(2.0, [3, 0]), (2.0, [1, 2])])
    assert copula.logpdf(u) == close(plain.logpdf(u), abs=1e-11)
    assert ct.NestedArchimedean(name, *TREE).subset([1, 5]) == getattr(ct, name.title())(2.5)


def test_a_deep_chain_is_saved_and_has_a_density():
    group = (9.0, [0, 1])
    for variable in range(2, 80):
        group = (9.0 - 0.1 * variable, [group, variable])
    copula = ct.NestedArchimedean("gumbel", *group)
    assert ct.NestedArchimedean(**ct.from_json(copula.to_json()).params) == copula
    u = copula.sample(200, seed=1)
    assert copula.logpdf(u).mean() > copula.subset(range(40)).logpdf(u[:, :40]).mean() > 0


@each("name", NAMES)
def test_a_fit_finds_the_tree_and_its_thetas(name):
    scale = 2.5 if name == "frank" else 1
    truth = ct.NestedArchimedean(
        name, 1.3 * scale, [(2 * scale, [(6 * scale, [0, 2]), 4]), (2.5 * scale, [1, 5]), 3]
    )
    u = truth.sample(1_500, seed=2)
    held, found = ct.fit_copula(u, truth, "ml"), ct.fit_copula(u, "nested_archimedean", "ml")
    misses = (held.params["thetas"] - scale * np.array([1.3, 2, 6, 2.5])) / held.stderr["thetas"]
    assert np.abs(misses).max() < 3.5
    assert 0 < held.loglik - truth.logpdf(u).sum() < 10
    assert (found.model.generator, found.n_params) == (name, 4)
    assert found.loglik == close(held.loglik, abs=1e-4)
    by_tau = ct.fit_copula(u, f"nested_{name}", "itau").model
    assert by_tau.kendall_tau() == close(truth.kendall_tau(), abs=0.05)


def test_a_plain_copula_gets_no_groups_and_a_model_takes_a_nesting():
    assert ct.fit_copula(ct.Gumbel(2.0, 6).sample(800, seed=1), "nested_gumbel").n_params == 1
    truth = ct.Rotated(ct.NestedArchimedean("gumbel", 1.3, [0, (3.0, [1, 2])]), 180)
    x = ct.Model(truth, [ct.margins.Normal(0, 0.01)] * 3).simulate(800, seed=1)
    model = ct.fit(x, "normal", ["nested_gumbel180", "student_t"])
    assert model.copula.copula.children[1][1] == [1, 2]
    assert model.risk_interval(seed=1, n_boot=20).var[0] < model.risk(seed=1).var


INVALID = {
    "which is no copula": ("clayton", 2.0, [0, (1.0, [1, 2])]),
    "variable 1 stands twice": ("joe", 2.0, [1, (3.0, [1, 0])]),
    "variable 1 is missing": ("joe", 2.0, [0, (3.0, [2, 3])]),
    "needs two children": ("frank", 2.0, [0, (3.0, [1])]),
    "at least 1": ("gumbel", 0.5, [0, (3.0, [1, 2])]),
    "generator": ("gaussian", 2.0, [0, 1]),
    "must be a list of variables": ("clayton", 2.0, [0, (3.0, 1)]),
}


@pytest.mark.parametrize("message", INVALID)
def test_a_nesting_that_is_no_copula_is_refused(message):
    with pytest.raises(ct.InputError, match=message):
        ct.NestedArchimedean(*INVALID[message])
