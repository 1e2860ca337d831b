"""The Cube, its nesting and its mixture with the Gaussian."""

import numpy as np
import pytest
from scipy import optimize, stats

import cotail as ct
from helpers import CORR, close, each


def test_the_values_at_a_005_and_q2_16():
    cube = ct.Cube(0.05, 16)
    assert cube.params["q"] == pytest.approx([1.041551, 0.210526, 16], abs=5e-7)
    assert (cube.spearman_rho(), cube.kendall_tau()) == close((0.1125, 0.075))
    assert [cube.tail_dependence(level).lower for level in (0.05, 0.01)] == close([0.8, 0.16])
    assert cube.tail_dependence(0.01).upper == close((1 - 2 * 0.99 + cube.cdf([0.99] * 2)) / 0.01)
    gaussian = [ct.Gaussian(0.9).tail_dependence(level).lower for level in (0.05, 0.01)]
    assert gaussian == pytest.approx([0.63736, 0.54197], abs=5e-6)


def test_a_nested_corner_carries_the_outer_density():
    nested = ct.NestedCube(ct.Cube(0.05, 16), ct.Cube(0.2, 4))
    assert nested.cdf([0.01, 0.01]) == close(16 * 4 * 0.01**2)


def test_six_typed_digits_are_moved_to_uniform_margins():
    q0, q1, q2 = ct.Cube(0.05, [1.041551, 0.210526, 16]).q
    assert (0.95 * q1 + 0.05 * q2, 0.95 * q0 + 0.05 * q1) == close((1, 1), 1e-14)
    assert q2 == close(16, 1e-6)


@pytest.mark.parametrize(("a", "dim"), [(0.05, 2), (0.7, 2), (0.1, 4), (0.6, 5)])
def test_the_range_of_q_matches_a_linear_program(a, dim):
    counts = np.arange(dim + 1)
    volumes = stats.binom.pmf(counts, dim, a)
    uniform = {"A_eq": [volumes, volumes * counts], "b_eq": [1, a * dim]}
    for k in counts:
        ends = [sign * optimize.linprog(sign * (counts == k), **uniform).fun for sign in (1, -1)]
        assert ct.Cube.q_range(a, dim, k) == close(tuple(ends), abs=1e-12)


@pytest.mark.parametrize("dim", [2, 5, 200])
@pytest.mark.parametrize("lower", [0.049, 0.05, 0.6, 1.0])
def test_a_cube_has_the_tail_dependence_that_it_was_made_for(dim, lower):
    law, k = ct.Cube.from_tail_dependence(0.05, lower, dim).count_probs, np.arange(dim + 1)
    assert (law.sum(), law @ k) == close((1, 0.05 * dim))
    assert law @ (k * (k - 1)) / (0.05 * dim * (dim - 1)) == close(lower)


@pytest.mark.parametrize("dim", [2, 3, 20])
def test_draws_of_a_nested_cube_show_the_wanted_tail_dependence_at_every_level(dim):
    wanted = {0.1: 0.85, 0.05: 0.8, 0.01: 0.7, 0.002: 0.3}
    copula = ct.NestedCube.from_tail_dependence(wanted, dim)
    u = copula.sample(500_000, seed=1)[:, [0, -1]]
    for level, lower in wanted.items():
        assert np.ravel(copula.tail_dependence(level).lower)[min(1, dim - 2)] == close(lower)
        both, first = np.sum(u.max(axis=1) <= level), np.sum(u[:, 0] <= level)
        assert stats.binomtest(both, first, lower).pvalue > 1e-4


def test_two_hundred_dimensions_where_q_overflows():
    cube = ct.Cube.from_tail_dependence(0.01, 0.505, 200)
    assert (cube.q[-1], list(cube.params)) == (np.inf, ["a", "count_probs"])
    # Half the time all fall together or none does, and otherwise they are independent.
    assert cube.cdf([0.009] * 200) == close(0.5 * 0.01 * 0.9**200)
    assert cube.logpdf([0.005] * 200) == close(np.log(0.5) - 199 * np.log(0.01))
    assert cube.cdf([0.99] * 200) == close(0.5 * (0.99**200 + 0.01 + 0.99 * (0.98 / 0.99) ** 200))
    u = cube.sample(5_000, seed=1)
    np.testing.assert_allclose(cube.inverse_rosenblatt(cube.rosenblatt(u[:500])), u[:500], 1e-9)
    with pytest.warns(ct.CotailWarning, match="at a bound"):
        fit = ct.fit_copula(u, "cube", "ml", {"a": 0.01})
    assert fit.loglik >= cube.logpdf(u).sum()
    assert (fit.n_params, fit.converged) == (199, True)
    assert (
        ct.from_json(fit.model.to_json()).logpdf(u[:9]).tolist() == fit.model.logpdf(u[:9]).tolist()
    )


@each(
    "wrap",
    {
        "nested": lambda inner: ct.NestedCube(ct.Cube(0.5, 1.9), inner),
        "mixture": lambda inner: ct.Mixture([inner, ct.Frank(2.0)], [0.99, 0.01]),
    },
)
def test_nesting_works_to_the_limit_and_is_refused_past_it(wrap):
    copula = ct.Clayton(2.0)
    for _ in range(63):
        copula = wrap(copula)
    u = ct.from_json(copula.to_json()).sample(600, seed=1)
    assert stats.kstest(copula.rosenblatt(u)[:, 1], "uniform").pvalue > 1e-4
    with pytest.raises(ct.InputError, match="depth limit of 64"):
        wrap(copula)


def test_a_mixture_that_doubles_at_each_step_is_refused():
    copula = ct.Independence()
    with pytest.raises(ct.InputError, match="limit of 10000 parts"):
        for _ in range(20):
            copula = ct.Mixture([copula, copula], [0.5, 0.5])


def test_the_tail_grows_heavier_at_the_same_rho():
    mild = ct.CubeGaussian.from_rho(CORR / 2 + np.eye(3) / 2, ct.Cube(0.05, [1] * 4), 0.3)
    heavy = mild.with_tail(ct.Cube.from_tail_dependence(0.05, 0.9, 3))
    rho = stats.spearmanr(heavy.sample(200_000, seed=1)).statistic
    assert rho == pytest.approx(CORR / 2 + np.eye(3) / 2, abs=0.01)
    assert heavy.spearman_rho() == close(mild.spearman_rho())
    assert np.all(heavy.tail_dependence(0.05).lower >= mild.tail_dependence(0.05).lower)
    assert heavy.tail_dependence(0.05).lower[0, 1] > 2 * mild.tail_dependence(0.05).lower[0, 1]


@each(
    ("a", "n_params"),
    {"one": ([0.2] * 4, 3), "two": ([0.2, 0.2, 0.35, 0.2], 2), "all": ([0.1, 0.2, 0.3, 0.4], 0)},
)
@pytest.mark.filterwarnings("ignore:.*at a bound")
def test_the_whole_q_matches_a_constrained_optimiser(a, n_params):
    u = ct.Clayton(1.0, 4).sample(800, seed=1)
    counts = np.bincount((u <= a).sum(axis=1), minlength=5)
    margins = []
    for j in range(4):
        volumes = np.array([1.0])
        for x in np.delete(a, j):
            volumes = np.convolve(volumes, [1 - x, x])
        margins += [[*volumes, 0], [0, *volumes]]
    _, sizes, directions = np.linalg.svd(margins)
    free = directions[np.sum(sizes > 1e-10) :]
    assert len(free) == n_params

    def loss(x):
        q = 1 + x @ free
        return -counts @ np.log(q) if q.min() > 0 else np.inf

    options = {
        "xatol": 1e-8,
        "fatol": 1e-10,
        "initial_simplex": np.eye(n_params + 1, n_params, -1) / 2,
    }
    best = (
        optimize.minimize(loss, np.zeros(n_params), method="Nelder-Mead", options=options).x
        if n_params
        else []
    )
    fit = ct.fit_copula(u, "cube", "ml", {"a": a})
    assert fit.params["q"] == close(1 + np.array(best) @ free, 1e-5)
    assert fit.n_params == n_params


def test_a_free_threshold_is_found_on_the_grid_and_counted():
    fit = ct.fit_copula(ct.Cube(0.05, 12).sample(3000, seed=1), "cube", "ml")
    assert (fit.params["a"], fit.n_params, fit.stderr["a"]) == (0.05, 2, None)


def test_nested_levels_are_recovered():
    wanted = {0.2: 0.8, 0.05: 0.6, 0.01: 0.5}
    u = ct.NestedCube.from_tail_dependence(wanted).sample(50_000, seed=1)
    fit = ct.fit_copula(u, "nested_cube", "ml", {"levels": list(wanted)})
    found = [fit.model.tail_dependence(level).lower for level in wanted]
    assert found == pytest.approx(list(wanted.values()), abs=0.06)
    assert fit.stderr["inner.inner.q"][2] > fit.stderr["outer.q"][2] > 0


def test_a_corner_without_rows_is_said_to_be_unestimated():
    with pytest.warns(ct.CotailWarning) as caught:
        fit = ct.fit_copula(ct.Gaussian(-0.9).sample(100, seed=1), "nested_cube")
    assert "inner.q is about, so it is not estimated" in str(caught[0].message)
    assert fit.stderr["inner.q"] is None


@pytest.mark.parametrize("dim", [6, 30])
@pytest.mark.filterwarnings("ignore:.*at a bound")
def test_the_cube_gaussian_is_recovered_in_any_dimension(dim):
    cube = ct.Cube.from_tail_dependence(0.05, 0.8, dim)
    truth = ct.CubeGaussian(0.05, cube.q, 0.5 + 0.5 * np.eye(dim), 0.3)
    u = truth.sample(2000, seed=1)
    fit = ct.fit_copula(u, "cube_gaussian", "ml", {"a": 0.05})
    assert fit.converged
    assert 0 < fit.loglik - truth.logpdf(u).sum() < fit.n_params
    assert fit.params["weight"] == pytest.approx(0.3, abs=0.06)
