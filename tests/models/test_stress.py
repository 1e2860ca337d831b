"""Contributions, stresses, Sobol points and intervals, against the normal's closed forms."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import cotail as ct
from helpers import COPULAS, CORR, close, each

MEAN, SD = np.array([0.005, 0.002, 0.003]), np.array([0.04, 0.01, 0.02])
COV, W = CORR * np.outer(SD, SD), np.array([0.5, 0.8, -0.3])
NORMAL = ct.Model(ct.Gaussian(CORR), list(map(ct.margins.Normal, MEAN, SD)), list("abc"))


def closed_form(mean, cov, level):
    """Each asset's part in VaR, and in ES."""
    z, pull = stats.norm.ppf(level), cov @ W / np.sqrt(W @ cov @ W)
    return [W * (multiple * pull - mean) for multiple in (z, stats.norm.pdf(z) / (1 - level))]


def misses(risk, to_var, to_es):
    """Each figure's distance from the truth, in its own standard errors."""
    found = np.r_[risk.var, risk.es, risk.var_contributions, risk.es_contributions]
    errors = [
        risk.var_stderr,
        risk.es_stderr,
        *risk.var_contributions_stderr,
        *risk.es_contributions_stderr,
    ]
    return (found - np.r_[to_var.sum(), to_es.sum(), to_var, to_es]) / np.maximum(errors, 1e-14)


@pytest.mark.parametrize("sampling", ["random", "sobol"])
@pytest.mark.parametrize("level", [0.9, 0.99])
def test_the_errors_of_risk_and_contributions_are_honest(sampling, level):
    runs = [NORMAL.risk(W, level, 65_536, seed, sampling=sampling) for seed in range(100)]
    z = np.array([misses(run, *closed_form(MEAN, COV, level)) for run in runs])
    assert np.all(abs(z.mean(0)) < 0.4)
    assert np.all((z.std(0) > 0.6) & (z.std(0) < 1.25))
    for run in runs[:5]:
        sums = run.var_contributions.sum(), run.es_contributions.sum()
        assert sums == close((run.var, run.es), 1e-12)


def test_sobol_points_cut_the_error_and_are_the_scenarios_of_simulate():
    plain, even = (NORMAL.risk(W, 0.95, 2**17, 1, sampling=how) for how in ("random", "sobol"))
    assert even.es_stderr < plain.es_stderr / 4
    scenarios = NORMAL.simulate(2**17, 1, sampling="sobol")
    assert even.var == close(ct.risk.var(scenarios @ W, 0.95), 1e-14)
    later = NORMAL.simulate(10, 1, sampling="sobol", offset=1020)
    np.testing.assert_array_equal(later, scenarios[1020:1030])


@pytest.mark.parametrize("dim", [40, 1100])
def test_each_block_of_sobol_points_is_as_even_as_scipys(dim):
    ours = ct.Independence(dim).sample(512, seed=1, offset=512 * 37, sampling="sobol")
    theirs = stats.qmc.Sobol(dim, scramble=False).random(512)
    assert np.all(np.sort((ours * 512).astype(int), axis=0) == np.arange(512)[:, None])
    for j in range(0, dim - 1, 7):
        counts = (
            np.unique((u[:, j : j + 2] * 16).astype(int), axis=0).shape for u in (ours, theirs)
        )
        assert len(set(counts)) == 1


@pytest.mark.parametrize("sampling", ["random", "inversion", "sobol"])
def test_risk_given_a_return(sampling):
    risk = NORMAL.risk(W, 0.99, seed=1, given={"a": -0.1}, sampling=sampling)
    slopes = COV[0] / COV[0, 0]
    wanted = closed_form(MEAN + slopes * (-0.1 - MEAN[0]), COV - np.outer(slopes, COV[0]), 0.99)
    assert abs(misses(risk, *wanted)).max() < 4


@pytest.mark.parametrize("sampling", ["random", "sobol"])
@pytest.mark.parametrize("chance", [0.05, 1e-9])
def test_risk_below_a_quantile(sampling, chance):
    slope = W @ COV[1] / SD[1]
    rest = np.sqrt(W @ COV @ W - slope**2)

    def mean_of(f, var):
        def given(p):
            return f((-W @ MEAN - slope * stats.norm.ppf(p * chance) - var) / rest)

        return integrate.quad(given, 0, 1)[0]

    var = optimize.brentq(lambda var: mean_of(stats.norm.cdf, var) - 0.01, 0, 1)
    es = var + rest * mean_of(lambda z: z * stats.norm.cdf(z) + stats.norm.pdf(z), var) / 0.01
    risk = NORMAL.risk(W, seed=1, below={"b": chance}, sampling=sampling)
    assert (risk.var, risk.es) == (
        close(var, 0, 4 * risk.var_stderr),
        close(es, 0, 4 * risk.es_stderr),
    )
    assert ct.from_json(risk.to_json()).below == {"b": chance}


WIDE = {name: copula for name, copula in COPULAS.items() if copula.dim == 3} | {
    "path": ct.Vine.drawable([0, 1, 2], [ct.Clayton(2.0)] * 3),
    "vines": ct.Mixture(
        [ct.Vine.drawable([0, 1, 2], [ct.Frank(4.0)] * 3), ct.Joe(2, 3)], [0.5] * 2
    ),
}


@each("copula", WIDE)
@pytest.mark.parametrize("given", [{}, {0: 0.2}])
def test_draws_below_limits_are_those_that_would_have_passed(copula, given):
    below = {2: 0.3} | ({} if given else {0: 0.4})
    u, kept = copula.sample(5000, 1, given, below=below), copula.sample(100_000, 2, given)
    kept = kept[np.all(kept[:, list(below)] <= list(below.values()), axis=1)]
    assert np.all(u[:, list(below)] <= list(below.values()))
    for column in (*np.eye(3), np.ones(3)):
        assert stats.ks_2samp(u @ column, kept @ column).pvalue > 1e-4


def test_contributions_are_smoothed_and_cover_assets_that_are_not_held(model):
    runs = [model.risk([1, 0, 1], seed=seed) for seed in range(10)]
    assert np.std([run.var_contributions["gold"] for run in runs]) < 0.03 * runs[0].var
    scenarios = model.simulate(100_000, seed=0)
    worst = (scenarios.stocks + scenarios.gold).nsmallest(1000).index
    assert list(runs[0].marginal_es) == close(list(-scenarios.loc[worst].mean()))
    assert runs[0].es_contributions["bonds"] == 0


def test_contributions_add_up_with_ties_and_with_an_infinite_es():
    coins = [ct.margins.Empirical([-0.02, 0.0, 0.01, 0.01])] * 2
    risk = ct.Model(ct.Independence(2), coins).risk([1, 2], 0.9, seed=1)
    assert risk.var_contributions == close([0, 0.04], 0, 1e-12)
    assert risk.es_contributions.sum() == close(risk.es)
    wild = ct.Model(ct.Independence(2), [ct.margins.StudentT(0.9), ct.margins.Normal(0, 1)])
    with pytest.warns(ct.CotailWarning, match="ES is infinite"):
        risk = wild.risk(seed=1)
    assert ct.from_json(risk.to_json()).es_contributions[0] == np.inf


def test_a_sweep_shares_its_random_numbers():
    pair = ct.Model(ct.Gaussian(0.0), [ct.margins.Normal(0, 0.01)] * 2)
    values = np.linspace(0.5, 0.51, 6)
    found = pair.sweep("corr", values, seed=1)
    exact = stats.norm.pdf(stats.norm.ppf(0.01)) * np.sqrt((1 + values) / 2)
    assert np.diff(found.es) == close(np.diff(exact), 0.05)
    assert list(pair.sweep(ct.Gaussian, values, seed=1).es) == list(found.es)
    mixed = pair.with_copula(ct.Mixture([ct.Cube(0.05, 1), ct.Gaussian(0.3)], [0.5, 0.5]))
    table = mixed.sweep("0.q", range(2, 20, 2), n=20_000, seed=1).table()
    assert table.es.is_monotonic_increasing


def test_intervals_cover_the_true_risk():
    var, es = (parts.sum() for parts in closed_form(MEAN, COV, 0.99))
    hits, widths = [], []
    for seed in range(60):
        fitted = ct.fit(NORMAL.simulate(170, seed), "normal", "gaussian")
        found = fitted.risk_interval(W, n=8192, seed=seed, confidence=0.8, n_boot=60)
        hits.append([found.var[0] < var < found.var[1], found.es[0] < es < found.es[1]])
        widths.append(np.diff(found.var))
    assert np.mean(hits, axis=0) == close([0.8, 0.8], 0, 0.13)
    by_delta = np.sqrt(W @ COV @ W * (1 + stats.norm.ppf(0.99) ** 2 / 2) / 170)
    assert np.mean(widths) == close(2 * stats.norm.ppf(0.9) * by_delta, 0.15)


FITS = {
    "vine": {"copula": "vine"},
    "regimes": {"regimes": ["clayton", "gaussian"]},
    "dynamic": {"garch": True, "dynamic": True, "unsmooth": "geltner"},
    "semiparametric": {"garch": True, "margins": "semiparametric", "copula": "clayton+gumbel"},
}


@pytest.mark.filterwarnings("ignore::cotail.CotailWarning")
@each("options", FITS)
def test_every_kind_of_model_gets_an_interval(options, returns):
    model = ct.from_json(ct.fit(returns, **options).to_json())
    found = model.risk_interval(n=5000, seed=1, n_boot=20, returns=returns)
    assert found.var[0] < found.risk.var < found.var[1] < 2 * found.var[0]
    assert len(found.replicates) >= 18


LONE = ct.Model(ct.Independence(3), NORMAL.margins)
INVALID = {
    "no asset 'z'": lambda: NORMAL.risk(below={"z": 0.05}),
    "column 'a': must be a chance": lambda: NORMAL.risk(below={"a": -0.1}),
    "stands twice": lambda: NORMAL.risk(given={"a": 0.0}, below={"a": 0.1}),
    "too seldom": lambda: LONE.risk(below=dict.fromkeys(range(3), 0.001)),
    "only one variable": lambda: LONE.risk(below={0: 0.1, 1: 0.1}, sampling="sobol"),
    "sobol needs 16384": lambda: NORMAL.risk(n=10_000, sampling="sobol"),
    "do not allow that": lambda: WIDE["path"].sample(9, 1, {0: 0.1, 2: 0.1}, sampling="sobol"),
    "'rho' is not known; choose from corr": lambda: NORMAL.sweep("rho", [0.1]),
    "at least one value": lambda: NORMAL.sweep("corr", []),
    "was not fitted": NORMAL.risk_interval,
}


@pytest.mark.parametrize("cause", INVALID)
def test_a_fault_is_named(cause):
    with pytest.raises(ct.InputError, match=cause):
        INVALID[cause]()
