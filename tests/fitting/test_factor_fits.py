"""Fits of factor copulas, and of a matrix that is shrunk toward theirs, on simulated data."""

import numpy as np
import pytest
from scipy import stats
from statsmodels.multivariate.factor import Factor

import cotail as ct
from helpers import close, sectors


def error(found, truth):
    return np.sqrt(np.mean((found.corr - truth.corr) ** 2))


def test_a_held_number_of_factors_gives_the_likeliest_factor_analysis():
    u = ct.FactorCopula(sectors(12, 2)).sample(800, seed=1)
    z = stats.norm.ppf(u)
    peer = Factor(corr=z.T @ z / np.sqrt(np.outer(*[(z**2).sum(0)] * 2)), n_factor=3, method="ml")
    # statsmodels starts at random, and often stops on a lower peak.
    peaks = [ct.FactorCopula(np.asarray(peer.fit(rng=seed).loadings)) for seed in range(8)]
    expected = max(peaks, key=lambda peak: peak.logpdf(u).sum())
    fit = ct.fit_copula(u, "factor", fixed={"factors": 3, "df": np.inf})
    assert fit.model.corr == close(expected.corr, abs=2e-3)
    assert fit.loglik == close(expected.logpdf(u).sum(), abs=0.05)
    assert (fit.n_params, list(fit.params)) == (12 * 3 - 3, ["loadings"])


@pytest.mark.parametrize(("dim", "rows"), [(40, 1_000), (300, 150)])
@pytest.mark.parametrize("df", [None, 6.0])
def test_the_data_choose_the_factors_and_the_df(dim, rows, df):
    truth = ct.FactorCopula(sectors(dim, 4), df)
    u = truth.sample(rows, seed=1)
    fit = ct.fit_copula(u, "factor", "ml")
    assert fit.params["loadings"].shape[1] in (4, 5)
    assert fit.params.get("df", np.inf) == close(6, 0.2) if df else fit.params.get("df", 999) > 100
    assert error(fit.model, truth) < 1.1 / np.sqrt(rows)
    assert fit.loglik == close(fit.model.logpdf(u).sum())


def test_noise_gets_no_factors_but_the_first(rng):
    fit = ct.fit_copula(rng.uniform(size=(100, 200)), "factor")
    assert fit.params["loadings"].shape == (200, 1)


def test_a_skew_is_found():
    loadings = sectors(30, 2)
    truth = ct.FactorCopula(loadings, 8, -0.5 * loadings[:, 0] / loadings[:, 0].max())
    u = truth.sample(4_000, seed=1)
    fit = ct.fit_copula(u, "factor", "ml")
    assert (fit.params["df"], fit.params["skew"].min()) == close((8, -0.5), 0.2)
    assert fit.loglik == close(fit.model.logpdf(u).sum())
    assert error(fit.model, truth) < 0.02
    assert "skew" not in ct.fit_copula(u, "factor", fixed={"skew": 0}).params


def test_a_copula_lends_its_structure_and_held_loadings_stay():
    truth = ct.FactorCopula(sectors(10, 2), 5, names=list("abcdefghij"))
    u = truth.sample(1_000, seed=1)
    like = ct.fit_copula(u, truth).model
    assert (list(like.params), like.loadings.shape) == (list(truth.params), (10, 3))
    held = ct.fit_copula(u, "factor", fixed={"loadings": sectors(10, 2), "skew": 0})
    dense = ct.fit_copula(u, "student_t", fixed={"corr": truth.corr})
    assert (held.n_params, held.loglik) == (1, close(dense.loglik, abs=0.02))


def test_the_motion_of_the_first_factor_is_found():
    truth = ct.FactorCopula(sectors(20, 2), 10, alpha=0.1, beta=0.8, gamma=0.1)
    u = truth.sample(3_000, seed=1)
    fit = ct.fit_copula(u, truth, "ml")
    found = fit.params
    assert (found["alpha"] + found["gamma"] / 2, found["beta"]) == close((0.15, 0.8), abs=0.05)
    copula, total = ct.FactorCopula(**fit.model.params | {"state": 1.0}), 0.0
    for row in u:
        copula, total = copula.update(row), total + copula.logpdf(row)
    assert (fit.loglik, fit.model.params["state"]) == close((total, copula.params["state"]))


@pytest.mark.parametrize("rows", [40, 400])
def test_a_shrunk_matrix_beats_both_of_its_ends_on_new_rows(rows):
    # A chain of neighbours has no few factors.
    corr = 0.3 + 0.7 * 0.6 ** np.abs(np.subtract.outer(np.arange(50), np.arange(50)))
    u, later = np.split(ct.StudentT(corr, 8).sample(rows + 2_000, seed=1), [rows])
    names = ["shrunk", "factor", *["student_t"] * (rows > 50)]
    scores = [ct.fit_copula(u, name, "ml").model.logpdf(later).mean() for name in names]
    assert scores[0] > max(scores[1:])


U = ct.FactorCopula(sectors(6, 1)).sample(40, seed=1)
INVALID = {
    "factors: must be": lambda: ct.fit_copula(U, "factor", fixed={"factors": 6}),
    "a whole number": lambda: ct.fit_copula(U, "factor", fixed={"factors": 1.5}),
    "cannot hold 'corr'": lambda: ct.fit_copula(U, "shrunk", fixed={"corr": np.eye(6)}),
    "loadings": lambda: ct.fit_copula(U, "factor", fixed={"loadings": [0.5] * 5}),
    "needs a finite df": lambda: ct.fit_copula(U, "factor", fixed={"df": np.inf, "skew": 1}),
    "itau does not fit": lambda: ct.fit_copula(U, "factor", "itau"),
    "is fitted by itself": lambda: ct.fit_copula(U, "factor+clayton"),
    "by itself, and not": lambda: ct.fit_vine(U, families=["factor"]),
    "a factor copula takes any number": lambda: ct.fit_copula(U[:6], "student_t"),
}


@pytest.mark.parametrize("message", INVALID)
def test_bad_input_is_named(message):
    with pytest.raises((ct.InputError, ct.FitError), match=message):
        INVALID[message]()
