"""Regime switching, against sums over all paths and against simulated data."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special, stats

import cotail as ct
from helpers import CORR, MOVING, close

TWO = MOVING["regimes"]
THREE = ct.RegimeSwitching(
    [ct.Gumbel(5.0), ct.Frank(2.0), ct.Gaussian(-0.7)],
    [[0.9, 0.1, 0.0], [0.03, 0.95, 0.02], [0.04, 0.01, 0.95]],
)


def by_paths(model, u):
    """The log-likelihood and each period's chance of each regime, summed over every path."""
    size, ln_f = len(model.copulas), np.array([copula.logpdf(u) for copula in model.copulas])
    start = np.linalg.matrix_power(model.transition, 4096)[0]
    paths = np.array(list(itertools.product(range(size), repeat=len(u))))
    chances = start[paths[:, 0]] * model.transition[paths[:, :-1], paths[:, 1:]].prod(1)
    terms = ln_f[paths, range(len(u))].sum(1)
    loglik = special.logsumexp(terms, b=chances)
    weights = chances * np.exp(np.minimum(terms - loglik, 700))
    return loglik, np.array([weights @ (paths == k) for k in range(size)]).T


@pytest.mark.parametrize("model", [TWO, THREE])
def test_the_filter_equals_the_sum_over_all_paths(model, rng):
    u = rng.uniform(size=(8, 2))
    u[3], u[5] = [1e-200, 1e-200], [1e-250, 1 - 1e-16]
    loglik, smoothed = by_paths(model, u)
    assert model.loglik(u) == close(loglik, 1e-12)
    assert model.smoothed(u) == close(smoothed, 1e-9, 1e-12)
    filtered = [by_paths(model, u[: t + 1])[1][-1] for t in range(8)]
    assert model.filtered(u) == close(np.array(filtered), 1e-9, 1e-12)
    after = model.update(u[:5]).update(u[5:])
    assert after.state == close(smoothed[-1] @ model.transition, 1e-9, 1e-12)
    assert model.update(u[:7]).logpdf(u[7]) == close(loglik - by_paths(model, u[:7])[0])
    ahead = after.state @ np.linalg.matrix_power(model.transition, 4)
    assert after.forecast(5).params["weights"] == close(ahead)


def test_a_sample_is_a_path_of_the_chain():
    u, regimes = THREE.sample(200_000, seed=1), THREE.sample_regimes(200_000, seed=1)
    moves = pd.crosstab(regimes[:-1], regimes[1:], normalize="index").to_numpy()
    assert moves == close(THREE.transition, 0, 0.005)
    assert np.bincount(regimes) / len(regimes) == close(THREE.stationary, 0, 0.015)
    assert THREE.durations == close([10, 20, 20])
    for k, copula in enumerate(THREE.copulas):
        assert stats.kstest(copula.cond_cdf(u[regimes == k]), "uniform").pvalue > 1e-3
    np.testing.assert_array_equal(THREE.sample(700, seed=1, offset=500), u[500:1200])
    np.testing.assert_array_equal(THREE.sample_regimes(700, 1, offset=500), regimes[500:1200])


@pytest.mark.parametrize("families", [["clayton", "gaussian"], ["gaussian", "clayton"]])
def test_a_fit_recovers_parameters_and_states(families):
    u = ct.pseudo_obs(TWO.sample(4000, seed=2))
    fit = ct.fit_regimes(u, families)
    assert [copula.family for copula in fit.model.copulas] == ["clayton", "gaussian"]
    true = {"0.theta": 4.0, "1.corr": [[1, 0.1], [0.1, 1]], "transition": TWO.transition}
    for name, value in true.items():
        assert np.all(abs(fit.params[name] - value) <= 3 * fit.stderr[name])
    assert (fit.model.smoothed(u).argmax(1) == TWO.sample_regimes(4000, seed=2)).mean() > 0.9
    assert (fit.loglik, fit.n_params) == (close(fit.model.loglik(u)), 4)
    assert fit.model.state == close(fit.model.filtered(u)[-1] @ fit.model.transition)


def test_the_fit_is_scipys_maximum_with_its_curvature():
    u = TWO.sample(1500, seed=3)

    def cost(x):
        chain = [[1 - x[2], x[2]], [x[3], 1 - x[3]]]
        return -ct.RegimeSwitching([ct.Clayton(x[0]), ct.Gaussian(x[1])], chain).loglik(u)

    best = optimize.minimize(cost, [4, 0.1, 0.05, 0.02], method="Nelder-Mead", tol=1e-9)
    steps = 1e-4 * np.eye(4)
    bend = [
        [sum(s * t * cost(best.x + s * a + t * b) for s in (1, -1) for t in (1, -1)) for a in steps]
        for b in steps
    ]
    fit = ct.fit_regimes(u, ["clayton", "gaussian"], method="ml")
    found = fit.stderr["0.theta"], fit.stderr["1.corr"][0, 1], *fit.stderr["transition"].diagonal()
    assert fit.loglik == close(-best.fun, 0, 1e-6)
    assert found == close(np.sqrt(np.linalg.inv(np.array(bend) / 4e-8).diagonal()), 1e-3)


def test_errors_from_ranks_match_the_scatter_of_estimates():
    samples = [ct.pseudo_obs(TWO.sample(1500, seed)) for seed in range(80)]
    fits = [ct.fit_regimes(u, ["clayton", "gaussian"], starts=0) for u in samples]
    scatter = np.std([fit.params["0.theta"] for fit in fits])
    assert np.mean([fit.stderr["0.theta"] for fit in fits]) == close(scatter, 0.2)


@pytest.mark.filterwarnings("ignore:.*stopped at a bound, transition")
def test_three_regimes_come_most_dependent_first():
    u = THREE.sample(5000, seed=1)
    model = ct.fit_regimes(u, ["frank", "gaussian", "gumbel"], starts=0).model
    assert [copula.family for copula in model.copulas] == ["gumbel", "gaussian", "frank"]
    assert model.transition == close(THREE.transition[[0, 2, 1]][:, [0, 2, 1]], 0, 0.03)
    assert model.loglik(u) > THREE.loglik(u)


def test_an_archimedean_name_means_a_canonical_vine():
    crisis = ct.Vine.canonical([2, 0, 1], [ct.Clayton(4.0), ct.Clayton(2.0), ct.Gaussian(0.4)])
    true = ct.RegimeSwitching([crisis, ct.Gaussian(CORR)], TWO.transition)
    u = pd.DataFrame(true.sample(2500, seed=1), columns=list("abc"))
    fit = ct.fit_regimes(u, ["gaussian", "clayton"], order=["c", "a"])
    table = fit.model.copulas[0].table()
    assert table.family.tolist() == ["clayton", "clayton", "gaussian"]
    assert table["first"].tolist() == ["c", "c", "a"]
    assert table.tau.tolist() == close(crisis.table().tau.tolist(), 0, 0.04)
    assert fit.loglik > true.loglik(u)
    assert fit.model.smoothed(u).index.equals(u.index)


def test_a_model_follows_its_regimes():
    garch, terms = ct.Garch(1e-5, 0.08, 0.9, df=6), {"ar": 0, "ma": 0, "gjr": False}
    x = ct.Model(TWO, [garch] * 2).paths(1, seed=1, horizon=3020)[0]
    model = ct.fit(x[:3000], "student_t", garch=terms, regimes=["clayton", "gaussian"])
    assert model.copula.transition == close(TWO.transition, 0, 0.03)
    stepped, copula = model, model.copula
    for row in x[3000:]:
        copula = copula.update([m.cdf(r) for m, r in zip(stepped.margins, row, strict=True)])
        stepped = stepped.update(row)
    updated = model.update(x[3000:])
    assert updated.copula.state == close(copula.state)
    assert ct.from_json(updated.to_json()).risk(seed=1) == updated.risk(seed=1)


def test_the_paths_of_a_model_carry_the_regime_on():
    calm = ct.RegimeSwitching(TWO.copulas, TWO.transition, state=[0.1, 0.9])
    model = ct.Model(calm, [ct.margins.Normal(0, 1)] * 2)
    u = stats.norm.cdf(model.paths(100_000, seed=1, horizon=8))
    gap = abs(u[..., 0] - u[..., 1])
    own = np.array([abs(np.diff(copula.sample(10**6, 1))).mean() for copula in TWO.copulas])
    assert gap[:, 7].mean() == close(calm.forecast(8).params["weights"] @ own, 0.01)
    assert (gap[:, 0] * gap[:, 1]).mean() == close(calm.state * own @ TWO.transition @ own, 0.015)
    crash = stats.norm.cdf(model.paths(20_000, 1, {0: -3.0, 1: -3.0}, horizon=2))
    after = calm.update(crash[0, 0]).state
    assert abs(np.diff(crash[:, 1])).mean() == close(after @ own, 0.03)


def test_a_regime_that_the_data_never_visit_is_named():
    u = ct.Gaussian(0.95).sample(500, seed=1)
    with pytest.raises(ct.FitError, match="regime 1, independence, is never visited"):
        ct.fit_regimes(u, ["gaussian", "independence"])
    with pytest.warns(ct.CotailWarning) as caught:
        ct.fit_regimes(u, ["gaussian", "gaussian"])
    assert any("little sign of regimes" in str(warning.message) for warning in caught)


def chain(transition, **options):
    return lambda: ct.RegimeSwitching(TWO.copulas, transition, **options)


U = TWO.sample(100, seed=1)
BOTH = ["clayton", "gaussian"]
BACKWARD = pd.DataFrame(U, pd.date_range("2020-01-01", periods=100)[::-1])
INVALID = {
    "transition, row 1: must sum to 1": chain([[0.9, 0.1], [0.1, 0.8]]),
    "row 0, column 0: must be a probability": chain([[1.1, -0.1], [0.5, 0.5]]),
    "got NaN": chain([[np.nan, 0.1], [0.5, 0.5]]),
    "a row and a column for each of 2": chain(np.eye(3)),
    "regime 1 is never visited": chain([[1, 0], [0.5, 0.5]]),
    "state: must sum to 1": chain(TWO.transition, state=[0.5, 0.6]),
    "must have one dimension": lambda: ct.RegimeSwitching([TWO, ct.Gumbel(2, 3)], TWO.transition),
    "2 to 16 regimes": lambda: ct.fit_regimes(U, ["clayton"]),
    "a family for each regime": lambda: ct.fit_regimes(U, "clayton"),
    "perfectly dependent": lambda: ct.fit_regimes(U[:, [0, 1, 0]], BOTH),
    "too few rows": lambda: ct.fit_regimes(U[:15], BOTH),
    "oldest to newest": lambda: ct.fit_regimes(BACKWARD, BOTH),
    "u, row 0, column 1": lambda: TWO.smoothed([[0.5, 1.5]]),
    "use fit_regimes": lambda: ct.fit_copula(U, TWO),
    "is set by regimes": lambda: ct.fit(U, copula="gumbel", regimes=BOTH),
    "regimes: 'gauss' is not known": lambda: ct.fit(U, "normal", regimes=["gauss", "frank"]),
    "full does not take": lambda: ct.fit(U, method="full", regimes=BOTH),
}


@pytest.mark.parametrize("cause", INVALID)
def test_a_fault_is_named(cause):
    with pytest.raises(ct.InputError, match=cause):
        INVALID[cause]()
