"""The scikit-learn estimator, with the real skfolio, and scenarios for optimisers."""

import pickle

import numpy as np
import pytest
from scipy import stats
from skfolio import RiskMeasure
from skfolio.datasets import load_sp500_dataset
from skfolio.model_selection import WalkForward, cross_val_predict
from skfolio.optimization import MeanRisk
from skfolio.prior import SyntheticData
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV
from sklearn.utils.estimator_checks import check_estimator

import cotail as ct
from cotail.sklearn import CopulaModel
from helpers import close

X = load_sp500_dataset().pct_change().iloc[-1_000:, :5]
PLAIN = {"margins": "student_t", "copula": "student_t"}


@pytest.mark.filterwarnings("ignore")
def test_it_passes_the_checks_of_scikit_learn():
    results = check_estimator(CopulaModel(margins="normal", copula="gaussian"), on_fail=None)
    assert [own["check_name"] for own in results if own["status"] == "failed"] == []


def test_it_is_the_model_of_fit():
    estimator = CopulaModel(1, **PLAIN)
    with pytest.raises(NotFittedError):
        estimator.sample()
    estimator, model = pickle.loads(pickle.dumps(clone(estimator).fit(X))), ct.fit(X, **PLAIN)
    assert estimator.score_samples(X) == close(model.logpdf(X).to_numpy())
    assert (estimator.sample(500) == estimator.sample(500)).all()
    assert estimator.sample(500).mean(axis=0) == close([own.loc for own in model.margins])
    with pytest.raises(ValueError, match="feature names"):
        estimator.score(X.iloc[:, ::-1])


def test_a_grid_search_sets_any_option():
    search = GridSearchCV(
        CopulaModel(margins="student_t"), {"copula": ["gaussian", "student_t"]}, cv=3
    )
    assert search.fit(X).best_params_ == {"copula": "student_t"}


@pytest.mark.filterwarnings("ignore:margin of")
def test_each_kind_of_conditioning():
    model = ct.fit(X, "normal", "gaussian")
    estimator, (first, second) = (
        CopulaModel(1, margins="normal", copula="gaussian").fit(X),
        model.margins[:2],
    )
    slope = model.copula.corr[0, 1] * second.scale / first.scale

    def assert_on_the_line(x):
        left = (x[:, 1] - second.loc - slope * (x[:, 0] - first.loc)) / second.scale
        assert stats.kstest(left / np.sqrt(1 - model.copula.corr[0, 1] ** 2), "norm").pvalue > 1e-3

    for wanted in (-0.05, np.linspace(-0.05, 0.05, 400).round(3)):
        x = estimator.sample(400, {"AAPL": wanted})
        assert (x[:, 0] == wanted).all()
        assert_on_the_line(x)
    for ends in ((-np.inf, -0.03), (-0.01, 0.02), (0.04, np.inf)):
        x = estimator.sample(2_000, {0: ends})
        law = stats.truncnorm(*((np.array(ends) - first.loc) / first.scale), first.loc, first.scale)
        assert stats.kstest(x[:, 0], law.cdf).pvalue > 1e-3
        assert_on_the_line(x)
    for wrong in ((0.02, -0.01), [0.1, 0.2, 0.3]):
        with pytest.raises(ct.InputError, match="AAPL"):
            estimator.sample(10, {"AAPL": wrong})


def test_skfolio_optimises_on_its_scenarios():
    prior = SyntheticData(CopulaModel(1, **PLAIN), n_samples=2_000)
    optimiser = MeanRisk(risk_measure=RiskMeasure.CVAR, prior_estimator=prior)
    wanted = ct.optimize(CopulaModel(1, **PLAIN).fit(X).sample(2_000), "min_es").weights
    assert optimiser.fit(X).weights_ == close(wanted, abs=1e-4)
    assert len(cross_val_predict(optimiser, X, cv=WalkForward(250, 500)).returns) == 500
    stressed = prior.set_params(sample_args={"conditioning": {"AAPL": -0.1}}).fit(X)
    assert (stressed.return_distribution_.mu < -0.02).all()


def test_the_means_are_those_of_the_margins():
    laws = ct.margins
    margins = [laws.StudentT(1.5, 0.01, 1), laws.Pareto(1.2, 1), laws.Empirical([-3, 1, 1, 5])]
    means = ct.Model(ct.Independence(4), [*margins, laws.Poisson(3)]).means
    assert means == close([0.01, 5, 1, 3], 2e-3)
    with pytest.raises(ct.InputError, match="column 0: this one has no finite mean"):
        ct.Model(ct.Independence(1), [laws.StudentT(1)]).simulate(9, match_means=True)


def test_the_best_sharpe_ratio_does_not_follow_the_seed():
    model = ct.fit(load_sp500_dataset().pct_change().iloc[-2_500:], **PLAIN)

    def moved(scenarios):
        first, second = (ct.optimize(scenarios(k), "max_sharpe", seed=k).weights for k in (1, 2))
        return (first - second).abs().sum() / 2

    plain = moved(lambda seed: model.simulate(20_000, seed))
    assert moved(lambda seed: model.simulate(20_000, seed, match_means=True)) < plain / 3
    assert moved(lambda _: model) < plain / 6
