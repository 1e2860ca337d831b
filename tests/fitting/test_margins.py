"""Margins and their fits, against SciPy."""

import numpy as np
import pytest
from arch.univariate import SkewStudent
from scipy import stats
from statsmodels.nonparametric.bandwidths import bw_silverman
from statsmodels.tools.numdiff import approx_hess3

import cotail as ct
from helpers import MARGINS, close, each
from peers import PEER_FITS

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
    x = FAMILIES[family].rvs(*shape, size=10_000, random_state=rng)
    selection = ct.select_margin(x, criterion="bic")
    assert selection.best.family == selection.best.model.family == family
    assert {fit.family for fit in selection.fits} == set(PEER_FITS)


def test_a_margin_with_no_mean_comes_with_a_warning(rng):
    with pytest.warns(ct.CotailWarning, match="no finite mean"):
        fit = ct.fit_margin(rng.standard_t(0.7, 2000), "student_t")
    assert fit.params["df"] == pytest.approx(0.7, abs=0.08)


def test_a_family_with_no_estimate_fails_alone_and_is_skipped_among_others(rng):
    stale = np.append(np.zeros(80), rng.normal(size=20))
    with pytest.raises(ct.FitError, match="80 of the 100 values are equal"):
        ct.fit_margin(stale, "student_t")
    with pytest.warns(ct.CotailWarning, match="_t was skipped|exactly 0"):
        selection = ct.select_margin(stale, ["normal", "student_t", "skew_t"])
    assert list(selection.skipped) == ["student_t", "skew_t"]


EXTREME = {
    "gumbel_max": (ct.margins.GumbelMax(0.01, 0.1), stats.gumbel_r(0.01, 0.1)),
    "gumbel_min": (ct.margins.GumbelMin(0.01, 0.1), stats.gumbel_l(0.01, 0.1)),
    "heavy_gev": (ct.margins.GEV(0.3, 0.01, 0.1), stats.genextreme(-0.3, 0.01, 0.1)),
    "short_gev": (ct.margins.GEV(-0.3, 0.01, 0.1), stats.genextreme(0.3, 0.01, 0.1)),
    "heavy_gpd": (ct.margins.GPD(0.3, -0.2, 0.1), stats.genpareto(0.3, -0.2, 0.1)),
    "uniform": (ct.margins.GPD(-1, -0.25, 0.5), stats.uniform(-0.25, 0.5)),
}


@each(("ours", "theirs"), EXTREME)
def test_extreme_value_laws_match_scipy_in_and_out_of_their_support(ours, theirs):
    x = np.append(np.linspace(-0.4, 0.4, 33), [-0.25, 0.25])
    for function in ("logpdf", "cdf", "sf"):
        np.testing.assert_allclose(getattr(ours, function)(x), getattr(theirs, function)(x), 1e-9)
    assert ours.support == close(theirs.support())


def test_the_skewed_t_matches_arch():
    ours, x, p = ct.margins.SkewT(4.5, -0.35), np.linspace(-8, 8, 41), np.linspace(0.001, 0.999, 41)
    assert ours.logpdf(x) == close(SkewStudent().loglikelihood([4.5, -0.35], x, 1 + 0 * x, True))
    assert ours.cdf(x) == close(SkewStudent().cdf(x, [4.5, -0.35]))
    assert ours.ppf(p) == close(SkewStudent().ppf(p, [4.5, -0.35]))


@each("margin", MARGINS)
def test_a_margin_is_rebuilt_from_its_params_and_is_defined_everywhere(margin):
    assert type(margin)(**margin.params) == margin
    x = np.array([-np.inf, -1e300, -1e18, 1e18, 1e300, np.inf])
    assert margin.cdf(x) == close([0, 0, 0, 1, 1, 1], abs=1e-6)
    assert margin.family == "empirical" or margin.pdf(x) == close([0] * 6, abs=1e-12)


@pytest.mark.parametrize("family", ["skew_t", "gumbel_min", "gev"])
def test_standard_errors_are_from_the_hessian(family):
    x = MARGINS[family].sample(1500, seed=2) * 100
    fit, build = ct.fit_margin(x, family), type(MARGINS[family])
    hessian = approx_hess3(list(fit.params.values()), lambda v: build(*v).logpdf(x).sum(), 1e-4)
    assert list(fit.stderr.values()) == close(np.sqrt(np.diag(np.linalg.inv(-hessian))), 5e-3)


@pytest.mark.parametrize("size", [5, 30_000])
def test_kernels_match_a_sum_over_the_data(rng, size):
    data, x = rng.standard_t(3, size).round(2), np.linspace(-6, 6, 61)
    gaussian, parabolic = ct.margins.Kernel(data, "gaussian"), ct.margins.Kernel(data)
    width = parabolic.params["bandwidth"]
    assert width == close(bw_silverman(data), 0.01)
    z = (x[:, None] - data) / width
    assert gaussian.cdf(x) == close(stats.norm.cdf(z).mean(axis=1), 1e-11)
    assert gaussian.pdf(x) == close(stats.gaussian_kde(data, width / data.std(ddof=1))(x), 1e-10)
    bump = stats.beta(2, 2, -np.sqrt(5), np.sqrt(20))
    assert parabolic.sf(x) == close(bump.sf(z).mean(axis=1), 1e-10)
    assert parabolic.pdf(x) == close(bump.pdf(z).mean(axis=1) / width, 1e-9)
    p = np.sort(rng.random(5000))
    for margin in (gaussian, parabolic):
        assert margin.cdf(margin.ppf(p)) == close(p, 1e-11)


def test_the_semiparametric_tails_are_peaks_over_their_thresholds(rng):
    x = rng.standard_t(4, 2000)
    fit, tail = ct.fit_margin(x, "semiparametric"), ct.fit_tail(-x, -np.sort(x)[200])
    assert -fit.model.ppf(0.001) == close(tail.model.var(0.999))
    assert fit.stderr["lower_xi"] == close(tail.stderr["xi"], 1e-6)
    assert fit.stderr["upper_scale"] > 0 and fit.stderr["bandwidth"] is None


@each("law", {"gpd": stats.expon(-1), "gev": stats.genextreme(-0.4)})
def test_a_chosen_margin_that_rules_out_losses_says_so(rng, law):
    x = np.column_stack([law.rvs(600, random_state=rng), rng.normal(size=600)])
    with pytest.warns(ct.CotailWarning, match="ends on the loss side.*no return below -"):
        assert ct.select_margin(x[:, 0]).best.model.support[0] > -np.inf
    with pytest.warns(ct.CotailWarning, match="margin of 0: the chosen .* ends on the loss side"):
        model = ct.fit(x, copula="gaussian")
    assert abs(model.copula.params["corr"][0, 1]) < 0.12


def test_a_short_position_learns_of_the_other_end(rng):
    x = stats.genextreme.rvs(0.15, size=(3000, 2), random_state=rng)
    model = ct.fit(x, copula="gaussian")
    assert model.risk([1, 1], seed=1).warnings == ()
    with pytest.warns(ct.CotailWarning, match="1 is held short.*no return above"):
        model.risk([1, -1], seed=1)


def test_only_the_tail_that_is_lost_in_makes_es_infinite():
    model = ct.Model(ct.Independence(2), [ct.margins.GEV(1.5)] * 2)
    assert model.risk(seed=1).es < np.inf
    with pytest.warns(ct.CotailWarning, match="no finite mean"):
        assert model.risk([1, -1], seed=1).es == np.inf


def test_a_support_that_hugs_the_data_is_not_chosen(rng):
    with pytest.warns(ct.CotailWarning) as given:
        assert ct.select_margin(rng.random(200)).best.model.support[0] == -np.inf
    assert any("gpd was skipped: it leads only by ending" in str(w.message) for w in given)
