"""Fitting a model to returns, its density and its scenarios."""

import warnings

import numpy as np
import pytest
from scipy import stats

import cotail as ct
from helpers import CORR, close, thin_margins

MEAN, SD = np.array([0.005, 0.002, -0.001]), np.array([0.04, 0.01, 0.02])
COVARIANCE = CORR * np.outer(SD, SD)
NORMAL = ct.Model(ct.Gaussian(CORR), map(ct.margins.Normal, MEAN, SD))


def families(model):
    return [margin.family for margin in model.margins]


def test_the_density_matches_scipy(returns):
    x = returns.to_numpy()
    t = ct.Model(ct.StudentT(CORR, 4), map(ct.margins.StudentT, [4] * 3, MEAN, SD))
    expected = stats.multivariate_t(MEAN, COVARIANCE, df=4).logpdf(x)
    assert t.logpdf(x) == pytest.approx(expected, abs=1e-9)
    assert NORMAL.logpdf(x) == close(stats.multivariate_normal(MEAN, COVARIANCE).logpdf(x))


@thin_margins
def test_a_normal_model_is_fitted_by_the_sample_moments(returns):
    fitted = ct.fit(returns, "normal", "gaussian")
    assert [m.params["loc"] for m in fitted.margins] == close(returns.mean().tolist())
    assert [m.params["scale"] for m in fitted.margins] == close(returns.std(ddof=0).tolist())
    assert fitted.copula.params["corr"] == pytest.approx(np.corrcoef(returns.T), abs=1e-6)


@pytest.mark.parametrize("method", ["ifm", "pseudo"])
def test_a_multivariate_t_is_recovered(rng, method):
    x = stats.multivariate_t(MEAN, COVARIANCE, df=4).rvs(5000, random_state=rng)
    fitted = ct.fit(x, method=method)
    assert [*families(fitted), fitted.copula.family] == ["student_t"] * 4
    assert fitted.copula.params["corr"] == pytest.approx(CORR, abs=0.04)
    assert [part.params["df"] for part in (fitted.copula, *fitted.margins)] == close([4] * 4, 0.2)
    assert [m.params["scale"] for m in fitted.margins] == close(SD, 0.06)
    assert (fitted.estimation.method, fitted.estimation.n_obs, fitted.names) == (method, 5000, None)


@thin_margins
def test_the_pseudo_method_fits_the_copula_to_ranks(returns):
    u = stats.rankdata(returns, axis=0) / (len(returns) + 1)
    fitted = ct.fit(returns, "normal", "frank", "pseudo")
    assert fitted.copula.params == close(ct.fit_copula(u, "frank").model.params, 1e-6)


@thin_margins
def test_families_can_be_chosen_for_each_asset(returns):
    listed = ct.fit(returns, ["logistic", "empirical", "auto"], ["frank", "gaussian"])
    assert families(listed) == ["logistic", "empirical", "student_t"]
    assert [fit.family for fit in listed.estimation.copula.fits] == ["gaussian", "frank"]
    assert families(ct.fit(returns, {"bonds": "normal"})) == ["student_t", "normal", "student_t"]


def test_each_margin_is_the_one_that_scipy_gives_the_lowest_aic(returns):
    laws = {"normal": stats.norm, "logistic": stats.logistic, "student_t": stats.t}

    def aic(law, x):
        params = law.fit(x)
        return 2 * len(params) - 2 * law.logpdf(x, *params).sum()

    columns = 100 * returns.to_numpy().T
    expected = [min((aic(law, x), name) for name, law in laws.items())[1] for x in columns]
    assert families(ct.fit(returns)) == expected


@pytest.mark.parametrize("unit", [0.01, 100.0])
def test_the_main_job_does_not_depend_on_the_unit(returns, unit):
    plain, scaled = ct.fit(returns), ct.fit(unit * returns)
    assert scaled.copula.params["corr"] == close(plain.copula.params["corr"], 1e-6)
    one, other = plain.risk(seed=1), scaled.risk(seed=1)
    assert (other.var, other.es) == close((unit * one.var, unit * one.es), 1e-6)


def test_dropped_rows_are_counted_and_announced(returns):
    returns.iloc[[3, 50], [0, 2]] = np.nan
    with pytest.warns(ct.CotailWarning, match="2 of 400 rows"):
        fitted = ct.fit(returns, missing="drop")
    complete = ct.fit(returns.dropna())
    assert (fitted.margins, fitted.copula) == (complete.margins, complete.copula)
    assert (fitted.estimation.n_obs, fitted.estimation.n_dropped) == (398, 2)
    assert "2 of 400 rows" in fitted.summary()


def test_one_asset_makes_a_model(returns):
    fitted = ct.fit(returns["gold"])
    risk = fitted.risk(seed=1)
    assert fitted.names == ["gold"]
    assert abs(risk.var + stats.t.ppf(0.01, **fitted.margins[0].params)) < 4 * risk.var_stderr


def test_conditional_scenarios_follow_the_conditional_normal():
    x = NORMAL.simulate(20_000, seed=1, given={1: -0.02})
    assert (x[:, 1] == -0.02).all()
    for j in (0, 2):
        mean = MEAN[j] + CORR[j, 1] * SD[j] * (-0.02 - MEAN[1]) / SD[1]
        law = stats.norm(mean, SD[j] * np.sqrt(1 - CORR[j, 1] ** 2))
        assert stats.kstest(x[:, j], law.cdf).pvalue > 1e-3


def test_an_offset_gives_later_scenarios(model):
    later = model.simulate(600, seed=2, offset=900)
    np.testing.assert_array_equal(later, model.simulate(1500, seed=2)[900:])


@thin_margins
def test_the_summary_names_each_asset_and_family(returns):
    summary = ct.fit(returns, {"gold": "logistic"}, "frank").summary()
    assert all(word in summary for word in [*returns, "student_t", "logistic", "frank"])


def test_the_cube_alone_is_fitted_only_if_it_is_named():
    returns = ct.Model(ct.Cube(0.2, 4), [ct.margins.Normal()] * 2).simulate(400, seed=1)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ct.CotailWarning)
        tried = {fit.family for fit in ct.fit(returns, "normal").estimation.copula.fits}
    assert {name for name in tried if "cube" in name} == {"cube_gaussian"}
    assert ct.fit(returns, "normal", ["gaussian", "cube"]).copula.family == "cube"


def test_a_skew_that_the_assets_share_counts_for_each():
    def chosen(skew):
        truth = ct.Model(ct.Independence(30), [ct.margins.SkewT(4, skew, 0, 0.02)] * 30)
        x = truth.simulate(300, seed=1)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ct.CotailWarning)
            together, alone = ct.fit(x, copula="independence"), map(ct.select_margin, x.T)
            return together, [margin.best.family for margin in alone]

    together, alone = chosen(-0.15)
    assert sum(margin.family == "skew_t" for margin in together.margins) >= 27
    assert alone.count("skew_t") < 27
    assert "skewed alike" in together.summary()
    together, alone = chosen(0.0)
    assert [margin.family for margin in together.margins] == alone
