"""The kernel pair and the empirical beta copula, against SciPy."""

import numpy as np
import pytest
from scipy import integrate, interpolate, stats

import cotail as ct
from helpers import close, each

U = ct.pseudo_obs(ct.Tawn(3.0, 0.5, 0.9).sample(800, seed=1))
KERNEL = ct.fit_copula(U, "kernel").model
RANKS = stats.rankdata(ct.Clayton(2.0, 3).sample(40, seed=1), axis=0)
BETA = ct.EmpiricalCopula(RANKS)
KNOTS = np.r_[0, stats.norm.cdf(np.linspace(-3.25, 3.25, 30))[1:-1], 1]
POINTS = np.array(
    [[0.3, 0.6, 0.5], [1e-10, 1e-9, 0.02], [1 - 1e-10, 0.2, 1 - 1e-8], [0.9, 0.95, 0.1]]
)


def test_the_kernel_copula_integrates_its_bilinear_density():
    density = interpolate.RegularGridInterpolator((KNOTS, KNOTS), KERNEL.density)

    def along(f, end):
        """The trapezoid rule is exact between the knots."""
        nodes = np.r_[KNOTS[end > KNOTS], end]
        return integrate.trapezoid([f(x) for x in nodes], nodes)

    for u, v, _ in POINTS:
        assert KERNEL.pdf([u, v]) == close(density([u, v])[0])
        assert KERNEL.cond_cdf([u, v]) == close(along(lambda y, u=u: density([u, y])[0], v))
        assert KERNEL.cond_cdf([u, v], 1) == close(along(lambda x, v=v: density([x, v])[0], u))
        box = along(lambda x, v=v: along(lambda y: density([x, y])[0], v), u)
        assert KERNEL.cdf([u, v]) == close(box)
        assert along(lambda y, u=u: density([u, y])[0], 1) == close(1, 1e-12)


def test_the_empirical_copula_is_a_mixture_of_beta_laws():
    laws = stats.beta(RANKS, 41 - RANKS)
    for u in POINTS:
        weights = np.cumprod(np.c_[np.ones(40), laws.pdf(u)], axis=1)
        assert BETA.pdf(u) == close(weights[:, 3].mean())
        assert BETA.cdf(u) == close(laws.cdf(u).prod(axis=1).mean())
        assert ct.Rotated(BETA, 180).cdf(1 - u) == close(laws.sf(1 - (1 - u)).prod(axis=1).mean())
        assert BETA.rosenblatt(u) == close(
            (weights[:, :3] * laws.cdf(u)).sum(0) / weights.sum(0)[:3]
        )


@each("copula", {"kernel": KERNEL, "empirical": BETA})
def test_draws_measures_and_inverses_agree(copula):
    u, w = copula.sample(20_000, seed=1), POINTS[:, : copula.dim]
    pair = copula.subset([1, 0])
    assert pair.kendall_tau() == close(stats.kendalltau(u[:, 0], u[:, 1]).statistic, abs=0.012)
    assert pair.spearman_rho() == close(stats.spearmanr(u[:, 0], u[:, 1]).statistic, abs=0.015)
    assert min(stats.kstest(own, "uniform").pvalue for own in copula.rosenblatt(u).T) > 1e-3
    given = copula.rosenblatt(copula.sample(3_000, 1, {0: 0.1}))
    assert stats.kstest(given[:, 1], "uniform").pvalue > 1e-3
    assert copula.rosenblatt(copula.inverse_rosenblatt(w))[:, 1] == close(w[:, 1], 1e-8)
    assert ct.from_json(copula.to_json()).sample(5, 1).tolist() == u[:5].tolist()


def test_the_tau_of_one_row_is_0_and_of_two_has_a_formula():
    assert ct.EmpiricalCopula([[1, 1]]).kendall_tau() == close(0, abs=1e-15)
    # The larger of two uniforms passes the smaller of two others 5 times in 6.
    assert ct.EmpiricalCopula([[1, 1], [2, 2]]).kendall_tau() == close(0.5 * (2 / 3) ** 2)


@pytest.mark.parametrize("family", ["kernel", "empirical"])
def test_the_count_of_parameters_is_what_the_fit_loses_on_new_rows(family):
    truth, gaps, counts = ct.Clayton(1.0), [], []
    for seed in range(20):
        fit = ct.fit_copula(ct.pseudo_obs(truth.sample(500, seed)), family)
        later = ct.pseudo_obs(truth.sample(500, 100 + seed))
        in_sample = ct.fit_copula(ct.pseudo_obs(truth.sample(500, seed)), "clayton").loglik
        lost = truth.logpdf(later).sum() - fit.model.logpdf(later).sum()
        gaps.append(fit.loglik - in_sample + lost)
        counts.append(fit.n_params)
    # The gaps have a standard error of about 1.5, and the kernel's count errs on the high side.
    assert 0.5 * np.mean(gaps) < np.mean(counts) < 2 * np.mean(gaps)


def test_all_families_take_a_shape_that_no_formula_has(rng):
    x = rng.normal(size=(1_500, 3))
    x[:, 1] += 2 * np.abs(x[:, 0])
    u = ct.pseudo_obs(x)
    assert ct.select_copula(u[:, :2], "all").best.family == "kernel"
    fit = ct.fit_vine(u, "drawable", order=[0, 1, 2], families="all", refine=True)
    assert fit.model.pairs[0].family == "kernel"
    assert fit.loglik == close(fit.model.logpdf(u).sum())
    assert fit.aic < ct.fit_vine(u).aic - 500
    model = ct.fit(0.01 * x, "kernel", "vine", vine={"families": "all"})
    assert ct.from_json(model.to_json()).risk(seed=1) == model.risk(seed=1)


def test_ties_do_not_make_columns_dependent(rng):
    u = ct.pseudo_obs(rng.integers(60, size=(900, 2)))
    assert abs(ct.fit_copula(u, "empirical").model.spearman_rho()) < 0.08


INVALID = {
    "must be finite and above 0": lambda: ct.KernelCopula([[1, 0], [1, 1]]),
    "must have 2 columns": lambda: ct.KernelCopula(np.ones((2, 3))),
    "column 1: must hold each whole number": lambda: ct.EmpiricalCopula([[1, 1], [2, 1]]),
    "kernel is for pairs": lambda: ct.fit_copula(RANKS / 41, "kernel"),
    "itau does not fit": lambda: ct.fit_copula(U, "kernel", "itau"),
    "no parameters to hold": lambda: ct.fit_copula(U, "empirical", fixed={"df": 4}),
    "fitted by itself": lambda: ct.fit_copula(U, "kernel+clayton"),
}


@pytest.mark.parametrize("message", INVALID)
def test_bad_input_is_named(message):
    with pytest.raises(ct.InputError, match=message):
        INVALID[message]()
