"""Both sides of each size and value at which a computation changes its route."""

import mpmath
import numpy as np
import pytest
from scipy import optimize, stats

import cotail as ct
from helpers import COPULAS, MARGINS, close, each

#: A vector, four vectors, a block, and a thread's task for three, two and one variables.
EDGES = [4, 8, 16, 32, 512, 5_120, 8_192, 16_384]


def around(edges):
    return [edge + step for edge in edges for step in (-1, 0, 1)]


def neighbours(x):
    return np.concatenate([np.nextafter(x, -np.inf), x, np.nextafter(x, np.inf)])


@each("copula", COPULAS)
def test_a_row_of_a_copula_does_not_depend_on_how_many_follow(copula):
    sizes = [1, *around(EDGES[:5] if copula.dim > 3 else EDGES[:7])]
    u = copula.sample(sizes[-1] + 99, seed=1)
    for method in (copula.logpdf, copula.rosenblatt):
        whole = method(u)
        assert [n for n in sizes if not np.array_equal(method(u[:n]), whole[:n])] == []
    assert [n for n in sizes if not np.array_equal(copula.sample(n, seed=1), u[:n])] == []


@each("margin", MARGINS)
def test_a_value_of_a_margin_does_not_depend_on_how_many_follow(margin, rng):
    p = rng.random(EDGES[-1] + 99)
    for method, x in [(margin.ppf, p), (margin.cdf, margin.ppf(p))]:
        whole = method(x)
        assert [n for n in around(EDGES) if not np.array_equal(method(x[:n]), whole[:n])] == []


@pytest.mark.parametrize("n", around([64, 512, 4_096, 32_768]))
def test_kendalls_tau_matches_scipy_at_each_new_level_of_its_tree(n, rng):
    x = rng.normal(size=(n, 2)) @ [[1, 0.5], [0, 1]]
    for table in (x, x.round(1)):
        assert ct.stats.kendall_tau(table)[0, 1] == close(stats.kendalltau(*table.T)[0], 1e-13)


@mpmath.workdps(40)
def test_the_normal_law_is_exact_where_its_polynomials_end():
    normal = ct.margins.Normal(0, 1)
    x = np.r_[neighbours([-4.5]), normal.ppf(np.exp(-18) / 4 * np.array([0.999, 1, 1.001]))]
    wanted = [float(mpmath.ncdf(value)) for value in x]
    assert normal.cdf(x) == close(wanted, 1e-13)
    assert normal.ppf(wanted) == close(x, 1e-13)


@pytest.mark.parametrize("df", [0.5, 4.5, 300])
@mpmath.workdps(40)
def test_the_t_law_is_exact_where_the_pieces_of_its_tables_meet(df):
    def tail(x):
        ratio = df / (df + mpmath.mpf(x) ** 2)
        return float(mpmath.betainc(df / 2, 0.5, 0, ratio, regularized=True) / 2)

    # Pieces meet at each power of two and its quarters, and the tables end at 48 such powers.
    law = ct.margins.StudentT(df, 0, 1)
    joints = np.outer(2.0 ** np.array([0, 1, 2, 5, 20, 46, 47, 48]), [1, 1.25, 1.5, 1.75]).ravel()
    p = neighbours(2.0**-50 * joints)
    assert [tail(x) for x in law.ppf(p)] == close(p, 1e-11)
    x = neighbours((joints[1:] - 1) * min(np.sqrt(df), 1) / 2)
    assert law.cdf(-x) == close([tail(value) for value in x], 1e-11, 1e-300)


@pytest.mark.parametrize(("family", "least"), [(ct.Clayton, 0), (ct.Gumbel, 1), (ct.Frank, 0)])
@pytest.mark.parametrize("gap", [1e-3, 1.9e-3, 2.1e-3, 4e-3, 0.1])
def test_a_pair_fit_is_the_maximum_where_newtons_method_hands_over(family, least, gap):
    # It does so 2e-3 from independence. On a regular grid, the estimate lies near the true θ.
    true, grid = family(least + gap), (np.arange(150) + 0.5) / 150
    w = np.column_stack([np.repeat(grid, len(grid)), np.tile(grid, len(grid))])
    u = true.inverse_rosenblatt(w)
    best = optimize.minimize_scalar(
        lambda theta: -family(theta).logpdf(u).sum(),
        bounds=(least + 1e-6, least + 0.2),
        options={"xatol": 1e-10},
    )
    fit = ct.fit_copula(u, true.family)
    assert fit.params["theta"] == close(best.x, 0, 1e-6)
    assert fit.loglik == close(-best.fun, 0, 1e-8)
