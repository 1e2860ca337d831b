"""VaR and ES, of a sample and of a model, against closed forms."""

import sys

import numpy as np
import pytest
from scipy import stats

import cotail as ct
from helpers import CORR, close, each, output_of

MEAN, SCALE = np.array([0.005, 0.002, -0.001]), np.array([0.04, 0.01, 0.02])
WEIGHTS = np.array([0.7, 0.8, -0.5])
SHAPE = CORR * np.outer(SCALE, SCALE)
ELLIPTICAL = {
    "normal": (ct.Model(ct.Gaussian(CORR), map(ct.margins.Normal, MEAN, SCALE)), stats.norm()),
    "student_t": (
        ct.Model(ct.StudentT(CORR, 5), map(ct.margins.StudentT, [5] * 3, MEAN, SCALE)),
        stats.t(5),
    ),
}


def exact(law, level, mean=WEIGHTS @ MEAN, variance=WEIGHTS @ SHAPE @ WEIGHTS):
    """VaR and ES of a return that is ``law``, moved and stretched."""
    quantile = law.ppf(level)
    return np.sqrt(variance) * np.array([quantile, law.expect(lb=quantile) / (1 - level)]) - mean


def z_scores(risk, truth):
    return (np.array([risk.var, risk.es]) - truth) / [risk.var_stderr, risk.es_stderr]


@pytest.mark.parametrize("level", [0.5, 0.9137, 0.95, 0.99, 0.9999])
def test_measures_of_a_sample_match_numpy_and_scipy(rng, level):
    x = rng.standard_t(4, 1001)
    var = np.quantile(-x, level, method="inverted_cdf")
    assert ct.risk.var(x, level) == var
    assert ct.risk.es(x, level) == close(var + np.maximum(-x - var, 0).mean() / (1 - level))
    assert ct.risk.var(x, level, interpolation="linear") == close(np.quantile(-x, level))
    gaussian = [measure(x, level, "gaussian") for measure in (ct.risk.var, ct.risk.es)]
    assert gaussian == close(exact(stats.norm(), level, x.mean(), x.var()), 1e-7)


@each(("model", "law"), ELLIPTICAL)
@pytest.mark.parametrize("level", [0.95, 0.999])
def test_risk_matches_the_closed_form(model, law, level):
    risk = model.risk(WEIGHTS, level, 1_000_000, seed=1)
    assert abs(z_scores(risk, exact(law, level))).max() < 4
    density = law.pdf(law.ppf(level)) / np.sqrt(WEIGHTS @ SHAPE @ WEIGHTS)
    assert risk.var_stderr == close(np.sqrt(level * (1 - level) / risk.n) / density, 0.25)


@each(("model", "law"), ELLIPTICAL)
def test_the_standard_errors_are_honest(model, law):
    truth = exact(law, 0.975)
    z = np.array([z_scores(model.risk(WEIGHTS, 0.975, 20_000, s), truth) for s in range(300)])
    # For 300 standard normals, each band is about four standard errors wide on either side.
    assert z.mean(axis=0) == pytest.approx([0, 0], abs=0.25)
    assert z.std(axis=0) == pytest.approx([1, 1], abs=0.16)
    assert (abs(z) < 1.96).mean(axis=0) == pytest.approx([0.95, 0.95], abs=0.05)


def test_conditional_risk_matches_the_closed_form():
    slope = SHAPE[0] / SHAPE[0, 0]
    mean, shape = MEAN + slope * (-0.1 - MEAN[0]), SHAPE - np.outer(slope, SHAPE[0])
    truth = exact(stats.norm(), 0.99, WEIGHTS @ mean, WEIGHTS @ shape @ WEIGHTS)
    risk = ELLIPTICAL["normal"][0].risk(WEIGHTS, n=400_000, seed=1, given={0: -0.1})
    assert abs(z_scores(risk, truth)).max() < 4


@pytest.mark.parametrize(("n", "level"), [(5001, 0.9), (100_000, 0.99), (2_500_000, 0.975)])
@pytest.mark.parametrize("given", [None, {"gold": -0.05}])
def test_risk_is_the_historical_figure_of_the_scenarios(model, n, level, given):
    losses = -model.simulate(n, 4, given).to_numpy() @ WEIGHTS
    var = np.sort(losses)[int(np.ceil(n * level - 1e-6)) - 1]
    risk = model.risk(WEIGHTS, level, n, 4, given)
    assert risk.var == close(var, 1e-13)
    assert risk.es == close(var + np.maximum(losses - var, 0).mean() / (1 - level), 1e-11)


def test_a_run_records_what_repeats_it(model):
    risk = model.risk({"gold": 2.0}, 0.95, 5000, given={"stocks": -0.1})
    assert risk.weights.to_dict() == {"stocks": 0, "bonds": 0, "gold": 2}
    assert (risk.level, risk.n, risk.given) == (0.95, 5000, {"stocks": -0.1})
    assert model.risk(risk.weights, risk.level, risk.n, risk.seed, risk.given) == risk


def test_weights_are_equal_by_default_and_are_never_rescaled(model):
    equal, money = model.risk(seed=1), model.risk([1e6] * 3, seed=1)
    assert (money.var, money.es) == close((3e6 * equal.var, 3e6 * equal.es))


def test_a_margin_with_no_mean_has_infinite_es_only_if_it_is_held():
    margins = [ct.margins.StudentT(0.9), ct.margins.Normal()]
    model = ct.Model(ct.Gaussian(0.3), margins, ["wild", "tame"])
    with pytest.warns(ct.CotailWarning, match="'wild' has no finite mean"):
        assert model.risk(seed=1).es == np.inf
    assert abs(z_scores(model.risk([0, 1], seed=1), exact(stats.norm(), 0.99, 0, 1))).max() < 4


@pytest.mark.parametrize(
    ("options", "warning"), [({"n": 1000}, "only 10 of 1000"), ({"level": 0.01}, "side of gains")]
)
def test_a_doubtful_run_warns(model, options, warning):
    with pytest.warns(ct.CotailWarning, match=warning):
        assert warning in model.risk(seed=1, **options).warnings[0]


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak of memory from /proc")
def test_risk_holds_neither_the_scenarios_nor_the_losses():
    grown = output_of("""
        import re
        import cotail as ct

        def peak():
            with open("/proc/self/status") as status:
                return 1024 * int(re.search(r"VmHWM:\\s*(\\d+)", status.read())[1])

        ct.set_threads(2)
        model = ct.Model(ct.Independence(13), [ct.margins.Logistic()] * 13)
        before = peak()
        model.risk(n=10**7, seed=1)
        print(peak() - before)
    """)
    # The scenarios would take 1,040 MB, and their losses 80 MB.
    assert int(grown) < 50e6
