"""Importance sampling and credit books, against formulas and quadratures."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import integrate, stats

import cotail as ct
from helpers import CORR, MOVING, close, each

SCALES, WEIGHTS = np.array([0.03, 0.01, 0.02]), np.array([0.5, -0.8, 0.7])
STEERED = {"sampling": "importance", "n": 20_000}


def elliptical(df):
    """A model in which a portfolio's loss is its scale times `law`, and each marginal's share."""
    exposed = WEIGHTS * SCALES
    scale = np.sqrt(exposed @ CORR @ exposed)
    if df is None:
        model = ct.Model(ct.Gaussian(CORR), [ct.margins.Normal(0, own) for own in SCALES])
    else:
        model = ct.Model(ct.StudentT(CORR, df), [ct.margins.StudentT(df, 0, s) for s in SCALES])
    return model, stats.t(df or 1e12, scale=scale), SCALES * (CORR @ exposed) / scale**2


@pytest.mark.parametrize("df", [None, 5])
@pytest.mark.parametrize("level", [0.95, 0.999, 1 - 1e-7])
def test_the_figures_are_right_and_their_errors_honest(df, level):
    model, law, shares = elliptical(df)
    var = law.isf(1 - level)
    es = integrate.quad(lambda x: x * law.pdf(x), var, 300 * var, epsabs=0, points=[2 * var])[0]
    es /= 1 - level
    risks = [model.risk(WEIGHTS, level, seed=seed, **STEERED) for seed in range(60)]
    truths = {
        "var": var,
        "es": es,
        "var_contributions": WEIGHTS * shares * var,
        "es_contributions": WEIGHTS * shares * es,
    }
    for name, truth in truths.items():
        z = [(getattr(own, name) - truth) / getattr(own, f"{name}_stderr") for own in risks]
        assert np.abs(np.mean(z, axis=0)).max() < 0.5, name
        assert 0.6 < np.std(z, axis=0).min() <= np.std(z, axis=0).max() < 1.3, name
    own = risks[0]
    assert (own.var_contributions.sum(), own.es_contributions.sum()) == close((own.var, own.es))


COPULAS = {
    "student_t": ct.StudentT(CORR, 4),
    "skew_t": ct.SkewT(CORR, 6, -0.4),
    "factor": ct.FactorCopula([0.8, 0.6, 0.4], 6, -0.3),
    "dcc": MOVING["dcc"],
}


@each("copula", COPULAS)
def test_it_agrees_with_plain_draws_and_has_far_less_variance(copula, model):
    model = model.with_copula(copula)
    plain = model.risk(level=0.999, n=2_000_000, seed=1)
    steered = model.risk(level=0.999, seed=1, **STEERED)
    assert steered.es == close(plain.es, abs=4 * np.hypot(plain.es_stderr, steered.es_stderr))
    assert steered.es_stderr**2 * steered.n < plain.es_stderr**2 * plain.n / 40


def test_executors_threads_and_saving_keep_its_bits(model):
    risk = model.risk(level=0.999, seed=1, **STEERED)
    with ThreadPoolExecutor(2) as pool:
        assert model.risk(level=0.999, seed=1, executor=pool, **STEERED) == risk
    ct.set_threads(1)
    assert model.risk(level=0.999, seed=1, **STEERED) == risk
    assert ct.from_json(risk.to_json()).sampling == "importance"


def book(loans, p, corr, df=None):
    copula = ct.FactorCopula([np.sqrt(corr)] * loans, df)
    return ct.Model(copula, [ct.margins.Bernoulli(p)] * loans, losses=True)


@pytest.mark.parametrize(("df", "defaults"), [(None, 155), (50, 260), (10, 596)])
def test_the_99_percent_quantile_of_10_000_loans(df, defaults):
    """Frey and McNeil's middle grade: a default chance of 0.5%, an asset correlation of 3.8%."""
    risk = book(10_000, 0.005, 0.038, df).risk(n=8_000, seed=1, sampling="importance")
    assert risk.var == close(defaults, abs=1 + 3 * risk.var_stderr)
    assert risk.var_stderr < 0.012 * defaults


@pytest.mark.parametrize("sampling", ["random", "importance"])
def test_a_small_book_has_the_risk_of_its_mixed_binomial_law(sampling):
    z, weights = np.polynomial.hermite_e.hermegauss(120)
    chances = stats.norm.cdf((stats.norm.ppf(0.02) - np.sqrt(0.2) * z) / np.sqrt(0.8))
    pmf = stats.binom.pmf(np.arange(21)[:, None], 20, chances) @ weights / weights.sum()
    var = np.searchsorted(pmf.cumsum(), 0.999)
    es = var + pmf @ np.maximum(np.arange(21) - var, 0) / 0.001
    risk = book(20, 0.02, 0.2).risk(level=0.999, n=300_000, seed=1, sampling=sampling)
    assert (risk.var, risk.es) == (var, close(es, abs=4 * risk.es_stderr))
    assert risk.es_contributions == close(
        np.full(20, es / 20), abs=4.5 * risk.es_contributions_stderr.max()
    )
    assert (risk.var_contributions.sum(), risk.es_contributions.sum()) == close((risk.var, risk.es))


def test_amounts_lost_have_weights_of_1_and_add_up_over_periods():
    model = ct.Model(ct.Independence(4), [ct.margins.Bernoulli(0.3)] * 4, losses=True)
    assert model.risk(level=0.95, horizon=5, seed=1).var == stats.binom.ppf(0.95, 20, 0.3)
    assert model.simulate(2_000, seed=1, horizon=5).mean() == close(1.5, 0.03)
    assert ct.from_json(model.to_json()).losses
    heavy = ct.Model(ct.Independence(1), [ct.margins.GPD(1.5, 0, 1)], losses=True)
    with pytest.warns(ct.CotailWarning, match="no finite mean"):
        assert heavy.risk(seed=1).es == np.inf


@pytest.mark.parametrize("p", [0, 1e-20, 0.3, 1])
def test_the_bernoulli_margin_is_scipys(p):
    own, peer, x = ct.margins.Bernoulli(p), stats.bernoulli(p), [-1, 0, 0.5, 1, 2]
    assert own.cdf(x) == close(peer.cdf(x))
    assert own.pdf(x) == close(peer.pmf(x))
    assert list(own.ppf([1e-9, 0.69, 0.71, 1 - 1e-9])) == list(
        peer.ppf([1e-9, 0.69, 0.71, 1 - 1e-9])
    )


INVALID = {
    "this one is clayton": lambda m: m.with_copula(ct.Clayton(2, 3)).risk(**STEERED),
    "does not take given": lambda m: m.risk(given={"gold": -0.1}, **STEERED),
    "does not take below": lambda m: m.risk(below={"gold": 0.1}, **STEERED),
    "a horizon above 1": lambda m: m.risk(horizon=2, **STEERED),
    "a level below 0.5": lambda m: m.risk(level=0.01, **STEERED),
    "needs 1000 scenarios": lambda m: m.risk(n=999, sampling="importance"),
    "serves only a model's risk": lambda m: m.simulate(9, sampling="importance"),
    "p: must be a probability": lambda m: ct.margins.Bernoulli(2),
    "this one is of losses": lambda m: book(3, 0.1, 0.2).check(np.eye(99, 3)),
}


@pytest.mark.parametrize("message", INVALID)
def test_what_it_does_not_take_is_named(message, model):
    with pytest.raises(ct.InputError, match=message):
        INVALID[message](model)
