"""Margins and their fits, against SciPy."""

import numpy as np
import pytest
from scipy import stats

import cotail as ct
from support import close, each

LAWS = {
    "normal": (ct.margins.Normal(0.01, 0.03), stats.norm(0.01, 0.03)),
    "logistic": (ct.margins.Logistic(-0.01, 0.02), stats.logistic(-0.01, 0.02)),
    "student_t": (ct.margins.StudentT(3.5, 0.01, 0.02), stats.t(3.5, 0.01, 0.02)),
    "cauchy": (ct.margins.StudentT(1, 0.01, 0.02), stats.cauchy(0.01, 0.02)),
}
FAMILIES = {"normal": stats.norm, "logistic": stats.logistic, "student_t": stats.t}


@each(("ours", "theirs"), LAWS)
@pytest.mark.parametrize("size", [7, 20_000], ids=["short", "long"])
def test_functions_match_scipy(ours, theirs, size):
    x = np.linspace(-0.4, 0.4, size)
    for function in ("pdf", "cdf", "sf"):
        np.testing.assert_allclose(getattr(ours, function)(x), getattr(theirs, function)(x), 1e-9)
    np.testing.assert_allclose(ours.logpdf(x), theirs.logpdf(x), 0, 1e-9)
    p = np.geomspace(1e-10, 0.999, size)
    np.testing.assert_allclose(theirs.cdf(ours.ppf(p)), p, 1e-9)


@each(("ours", "theirs"), LAWS)
def test_the_ends_and_the_draws_match_scipy(ours, theirs):
    assert ours.ppf([0, 1]).tolist() == [-np.inf, np.inf]
    assert ours.cdf([-np.inf, np.inf]).tolist() == [0, 1]
    draws = ours.sample(20_000, seed=1)
    assert stats.kstest(draws, theirs.cdf).pvalue > 1e-3
    np.testing.assert_array_equal(ours.sample(900, seed=1, offset=333), draws[333:1233])


def test_the_empirical_margin_matches_scipy(rng):
    data = rng.normal(size=100).round(1)
    margin, x, p = ct.margins.Empirical(data), np.arange(-40, 40) / 10, rng.random(300)
    assert margin.cdf(x) == close(stats.ecdf(data).cdf.evaluate(x), 1e-14)
    assert margin.sf(x) == close((data > x[:, None]).mean(axis=1), 1e-14)
    np.testing.assert_array_equal(margin.ppf(p), np.quantile(data, p, method="inverted_cdf"))
    assert set(margin.sample(5000, seed=1)) == set(data)
    with pytest.raises(ct.InputError, match="no density"):
        margin.pdf(0.0)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("df", [1.9, 6.0])
def test_the_likelihood_is_never_below_that_of_scipy(rng, family, df):
    x, law = 0.3 + 2 * rng.standard_t(df, 800), FAMILIES[family]
    fit, theirs = ct.fit_margin(x, family), law.fit(x)
    assert fit.loglik == close(law.logpdf(x, **fit.params).sum())
    assert fit.loglik >= law.logpdf(x, *theirs).sum() - 1e-9
    assert tuple(fit.params.values()) == close(theirs, 1e-3)
    assert fit.aic == close(2 * len(theirs) - 2 * fit.loglik)
    assert fit.converged


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("unit", [1e-8, 0.01, 100.0, 1e9])
def test_a_fit_does_not_depend_on_the_unit(returns, family, unit):
    x = returns["stocks"]
    plain, scaled = ct.fit_margin(x, family), ct.fit_margin(unit * x, family)
    rescaled = {name: value * (1 if name == "df" else unit) for name, value in plain.params.items()}
    assert scaled.params == close(rescaled, 1e-6)
    assert scaled.loglik == close(plain.loglik - len(x) * np.log(unit))


@pytest.mark.parametrize("family", FAMILIES)
def test_selection_finds_the_true_family(rng, family):
    shape = [3] if family == "student_t" else []
    selection = ct.select_margin(FAMILIES[family].rvs(*shape, size=10_000, random_state=rng))
    assert selection.best.family == selection.best.model.family == family
    assert {fit.family for fit in selection.fits} == set(FAMILIES)


def test_a_margin_with_no_mean_comes_with_a_warning(rng):
    with pytest.warns(ct.CotailWarning, match="no finite mean"):
        fit = ct.fit_margin(rng.standard_t(0.7, 2000), "student_t")
    assert fit.params["df"] == pytest.approx(0.7, abs=0.08)


def test_a_family_with_no_estimate_fails_alone_and_is_skipped_among_others(rng):
    stale = np.append(np.zeros(80), rng.normal(size=20))
    with pytest.raises(ct.FitError, match="80 of the 100 values are equal"):
        ct.fit_margin(stale, "student_t")
    with pytest.warns(ct.CotailWarning, match="student_t"):
        selection = ct.select_margin(stale)
    assert list(selection.skipped) == ["student_t"]
