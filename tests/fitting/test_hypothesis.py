"""Goodness of fit and Vuong's test, against their definitions."""

import pickle

import numpy as np
import pytest
from scipy import stats

import cotail as ct
from helpers import CORR, close, each

STATISTICS = ["cvm", "kendall_sn", "kendall_tn"]
U = ct.pseudo_obs(ct.Clayton(2.0).sample(150, seed=1))


def test_the_statistics_match_their_definitions():
    found = {name: ct.gof_test(U, "clayton", name, n_boot=9, seed=1) for name in STATISTICS}
    theta, counts = found["cvm"].fit.params["theta"], (U[:, None] >= U).all(axis=2).sum(axis=1)
    cdf = ((U**-theta).sum(axis=1) - 1) ** (-1 / theta)
    assert found["cvm"].statistic == close(np.sum((counts / 150 - cdf) ** 2))
    t = (np.arange(10**6) + 0.5) / 10**6
    gaps = np.searchsorted(np.sort(counts - 1) / 149, t) / 150 - t - t * (1 - t**theta) / theta
    density = (1 + 1 / theta) * (1 - t**theta)
    assert found["kendall_sn"].statistic == close(150 * np.mean(gaps**2 * density), 1e-4)
    assert found["kendall_tn"].statistic == close(np.sqrt(150) * np.abs(gaps).max(), 1e-4)


@pytest.mark.parametrize("statistic", STATISTICS)
@pytest.mark.parametrize("values", [None, 8], ids=["distinct", "tied"])
def test_p_values_are_uniform_under_the_true_family_even_with_heavy_ties(statistic, values):
    def pvalue(seed):
        u = ct.Frank(5.0).sample(100, seed=seed)
        u = ct.pseudo_obs(np.floor(u * values) if values else u)
        return ct.gof_test(u, "frank", statistic, n_boot=49, seed=seed).pvalue

    pvalues = np.array([pvalue(seed) for seed in range(100)])
    assert stats.binomtest(np.sum(pvalues <= 0.1), 100, 0.1).pvalue > 1e-3
    assert pvalues.mean() == pytest.approx(0.51, abs=0.12)


@pytest.mark.parametrize("statistic", STATISTICS)
def test_draws_stand_in_where_there_is_no_formula(statistic):
    truths = ct.Gaussian(np.abs(CORR)), ct.Clayton(2.0, 3)
    right, wrong = (ct.gof_test(c.sample(300, 1), "gaussian", statistic, 99, 1) for c in truths)
    assert wrong.pvalue <= 0.02 < right.pvalue


def test_a_test_repeats_from_its_seed_on_any_threads():
    first = ct.gof_test(U, "student_t", n_boot=20, fixed={"df": 4}, method="itau")
    ct.set_threads(1)
    again = ct.gof_test(U, "student_t", "cvm", 20, first.seed, fixed={"df": 4}, method="itau")
    np.testing.assert_array_equal(first.replicates, again.replicates)
    assert first.pvalue == (1 + np.sum(first.replicates >= first.statistic)) / 21
    assert pickle.loads(pickle.dumps(first)) == again
    assert "student_t" in first.summary()


def test_replicates_that_cannot_be_fitted_are_counted():
    u = ct.pseudo_obs(np.c_[range(8), [0, 1, 3, 2, 4, 6, 5, 7]])
    with pytest.warns(ct.CotailWarning, match=r"\d+ of 200 replicates could not be fitted"):
        assert len(ct.gof_test(u, "gumbel", n_boot=200, seed=1).replicates) < 200


@each(
    ("correction", "charge"),
    {"none": (None, 0), "aic": ("aic", 1), "bic": ("bic", np.log(150) / 2)},
)
def test_vuongs_statistic_matches_its_definition(correction, charge):
    first, second = ct.fit_copula(U, "student_t"), ct.fit_copula(U, "clayton")
    ratios = first.model.logpdf(U) - second.model.logpdf(U)
    z = (ratios.sum() - charge) / (np.sqrt(150) * ratios.std())
    test = ct.vuong_test(U, first, second, correction, ranks=False)
    assert (test.statistic, test.pvalue) == close((z, 2 * stats.norm.sf(abs(z))))
    assert test.preferred == ("clayton" if test.pvalue < 0.05 else None)


def test_vuongs_variance_with_ranks_matches_the_spread_of_the_gain():
    gains, spreads = [], []
    for seed in range(200):
        u = ct.pseudo_obs(ct.Gaussian(0.6).sample(1000, seed=seed))
        fits = ct.fit_copula(u, "clayton"), ct.fit_copula(u, "clayton180")
        gains.append(fits[0].loglik - fits[1].loglik)
        spreads.append(gains[-1] / ct.vuong_test(u, *fits).statistic)
    assert np.mean(spreads) == close(np.std(gains), 0.15)


def test_vuongs_test_refuses_other_data_and_equal_fits():
    fit = ct.fit_copula(U, "frank")
    with pytest.raises(ct.InputError, match="first: was not fitted to these"):
        ct.vuong_test(U[1:], fit, fit)
    with pytest.raises(ct.InputError, match="nothing to compare"):
        ct.vuong_test(U, fit, fit)
    with pytest.raises(ct.InputError, match="second: must be a result of fit_copula"):
        ct.vuong_test(U, fit, fit.model)
