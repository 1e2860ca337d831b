"""Models of many assets, or of few rows for each."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import cotail as ct
from helpers import close, data_file, each, sectors

pytestmark = pytest.mark.filterwarnings("ignore:.*(margin of|more warnings|stopped at a bound)")


def simulated(copula, rows):
    names = [f"stock {j}" for j in range(copula.dim)]
    return ct.Model(copula, [ct.margins.StudentT(5, 0, 0.01)] * copula.dim, names).simulate(rows, 1)


@pytest.fixture(scope="module")
def wide():
    return simulated(ct.FactorCopula(sectors(150, 3), 8), 120)


def test_more_assets_than_rows_need_no_option(wide):
    model = ct.fit(wide)
    truth = ct.Model(ct.FactorCopula(sectors(150, 3), 8), model.margins)
    assert model.estimation.copula_fit.family in ("factor", "shrunk")
    assert model.risk(seed=1).es == close(truth.risk(seed=1).es, 0.12)
    assert "would fit noise" in model.summary()
    assert len(model.summary().splitlines()) < 50
    assert ct.from_json(model.to_json()) == model


def test_a_family_that_leads_on_a_few_assets_is_fitted_to_all():
    model = ct.fit(simulated(ct.Clayton(1.0, 40), 400), "student_t")
    assert model.copula.params["theta"] == close(1.0, 0.15)


def test_the_likelihood_in_sample_does_not_win_for_a_dense_matrix():
    x = simulated(ct.FactorCopula(sectors(25, 2), 8), 1_040)
    auto, dense = (ct.fit(x[:40], "student_t", copula) for copula in ("auto", "student_t"))
    assert auto.logpdf(x[40:]).mean() > dense.logpdf(x[40:]).mean() + 5


OPTIONS = {
    "plain": {"copula": "factor"},
    "pseudo": {"copula": "factor", "method": "pseudo"},
    "forecast": {"forecast": True},
    "dynamic": {"dynamic": True},
}


@pytest.mark.filterwarnings("ignore:.*no sign of moving")
@each("options", OPTIONS)
def test_it_works_with_gaps_twins_cash_and_stale_prices(wide, options, rng):
    x = wide.assign(short=-wide["stock 149"], cash=0.001)
    x.iloc[:70, :50], x.iloc[100:, 50], x.iloc[::3, 60] = np.nan, np.nan, 0.0
    x.iloc[:, 70:90] = x.iloc[:, 70:90].mask(rng.uniform(size=(120, 20)) < 0.1)
    model, whole = ct.fit(x, missing="keep", **options), ct.fit(wide, **options)
    weights = dict.fromkeys(wide.columns, 1 / 150)
    risk = model.risk(weights, n=20_000, seed=1)
    assert risk.es == close(whole.risk(n=20_000, seed=1).es, 0.15)
    assert model.es_by_factor(risk).sum() == close(risk.es)
    steered = model.risk(weights, n=5_000, seed=1, sampling="importance")
    assert steered.es == close(risk.es, abs=4 * risk.es_stderr)
    assert model.risk(weights, n=5_000, seed=1, given={"short": 0.04}, horizon=3).es > risk.es
    assert ct.from_json(model.to_json()) == model
    if "copula" not in options:
        assert model.update(x[-5:]).risk(weights, n=5_000, seed=1).es > 0


@pytest.mark.parametrize("dim", [6, 120])
def test_the_likelihood_with_gaps_is_that_of_the_values_seen(dim, rng):
    truth = ct.FactorCopula(sectors(dim, 2), 6, -0.4)
    x = np.array(simulated(truth, 600))
    x[:400, : dim // 2], x[rng.integers(600, size=50), rng.integers(dim, size=50)] = np.nan, np.nan
    model = ct.fit(x, "student_t", "factor", missing="keep")
    u = np.transpose([m.cdf(np.nan_to_num(own)) for m, own in zip(model.margins, x.T, strict=True)])
    seen = [np.flatnonzero(~np.isnan(row)) for row in x]
    total = sum(model.copula.subset(own).logpdf(row[own]) for own, row in zip(seen, u, strict=True))
    assert model.estimation.copula_fit.loglik == close(total, 1e-8)
    late = (model.copula.corr - truth.corr)[: dim // 2]
    assert np.sqrt(np.mean(late**2)) < 0.09
    assert abs(late.mean()) < 0.05


def test_es_by_factor_is_each_ones_share_of_the_variance_under_the_normal_law(rng):
    loadings, sd, weights = sectors(40, 3), rng.uniform(0.01, 0.03, 40), rng.normal(0.3, 1, 40)
    copula = ct.FactorCopula(loadings)
    model = ct.Model(copula, [ct.margins.Normal(0, own) for own in sd], map(str, range(40)))
    risk, exposed = model.risk(weights, n=400_000, seed=1), weights * sd
    variances = np.r_[(exposed @ loadings) ** 2, exposed**2 @ (1 - (loadings**2).sum(1))]
    parts = model.es_by_factor(risk)
    assert list(parts / risk.es) == close(list(variances / variances.sum()), abs=0.01)
    assert list(parts.index[[0, -1]]) == ["factor 1", "specific"]
    with pytest.raises(ct.InputError, match="needs a factor copula"):
        model.with_copula(ct.Gaussian(copula.corr)).es_by_factor(risk)
    with pytest.raises(ct.InputError, match="of other assets"):
        ct.Model(copula, model.margins).es_by_factor(risk)


def test_intervals_backtests_and_checks_take_it(wide):
    x = wide.iloc[:, :40]
    model = ct.fit(x, "normal", "factor", dynamic=False)
    low, high = model.risk_interval(n=5_000, seed=1, n_boot=20).es
    assert low < model.risk(seed=1).es < high
    assert len(ct.backtest(x, level=0.9, window=100, refit=10, n=1_000, forecast=True).var) == 20
    assert model.check(x).n_obs == 120


def test_past_2000_assets_other_families_are_refused_at_once(rng):
    x = rng.normal(0, 0.01, (12, 2_001))
    assert ct.fit(x, "normal").dim == 2_001
    with pytest.raises(ct.InputError, match="limit of 2000 for student_t; use the factor"):
        ct.fit(x, copula="student_t")
    with pytest.raises(ct.InputError, match="full does not take the factor"):
        ct.fit(x[:, :9], copula="factor", method="full")


@pytest.mark.filterwarnings("ignore::cotail.CotailWarning")
def test_380_stocks_forecast_as_well_as_twenty_factors():
    x = pd.read_csv(data_file("panels/us_stocks_daily.csv.gz"), index_col=0).to_numpy()[-500:]
    past, later = np.split(ct.pseudo_obs(x), 2)
    # Twenty principal components of the normal scores, with each stock's own variance beside them.
    values, vectors = np.linalg.eigh(np.corrcoef(stats.norm.ppf(past).T))
    by_hand = ct.FactorCopula(vectors[:, -20:] * np.sqrt(values[-20:]), 20)
    assert ct.fit(x[:250]).copula.logpdf(later).mean() > by_hand.logpdf(later).mean()
