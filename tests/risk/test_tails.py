"""Peaks over a threshold, Hill's estimator and quantile intervals, against SciPy."""

import numpy as np
import pytest
from scipy import optimize, stats

import cotail as ct
from helpers import close, each


def sample(xi, size=400):
    rng = np.random.default_rng(4)
    return np.append(1 + stats.genpareto.rvs(xi, size=size, random_state=rng), rng.random(9 * size))


@pytest.mark.parametrize("xi", [-0.3, 0.0, 0.4])
def test_the_fit_and_its_figures_match_scipy(xi):
    losses = sample(xi)
    fit, excesses = ct.fit_tail(losses, 1.0), losses[:400] - 1
    shape, _, scale = stats.genpareto.fit(excesses, floc=0)
    assert fit.loglik >= stats.genpareto.logpdf(excesses, shape, 0, scale).sum()
    assert fit.params == close({"xi": shape, "scale": scale}, abs=1e-3)
    assert fit.stderr["xi"] == close((1 + shape) / 20, 0.15)
    law = stats.genpareto(fit.params["xi"], 1, fit.params["scale"])
    assert fit.model.var(0.995) == close(law.isf(0.05))
    assert fit.model.es(0.995) == close(law.expect(lb=law.isf(0.05), conditional=True), 1e-6)
    assert fit.model.sf([1.0, 2.0]) == close(law.sf([1.0, 2.0]) / 10)


@pytest.mark.parametrize(("xi", "size"), [(-0.3, 400), (0.0, 40), (0.4, 400)])
def test_the_profile_likelihood_falls_by_the_right_amount_at_each_end(xi, size):
    losses = sample(xi, size)
    fit, excesses = ct.fit_tail(losses, 1.0), losses[:size] - 1

    def fall(law_at, grid):
        def cost(x):
            return min(1e9, -stats.genpareto.logpdf(excesses, *law_at(x)).sum())

        k = np.argmin([cost(x) for x in grid])
        best = optimize.minimize_scalar(cost, bounds=grid[[k - 1, k + 1]], options={"xatol": 1e-9})
        return 2 * (fit.loglik + best.fun)

    def var(xi):
        return (20**xi - 1) / xi

    wanted, shapes = close(stats.chi2.ppf(0.9, 1), 1e-5), np.linspace(-0.901, 0.99, 60)
    for end in fit.model.xi_interval(0.9):
        assert fall(lambda s, end=end: (end, 0, s), np.geomspace(0.2, 5, 60)) == wanted
    for end in fit.model.var_interval(0.995, 0.9):
        assert fall(lambda xi, end=end: (xi, 0, (end - 1) / var(xi)), shapes) == wanted
    for end in fit.model.es_interval(0.995, 0.9):
        assert fall(lambda xi, e=end: (xi, 0, (e - 1) * (1 - xi) / (var(xi) + 1)), shapes) == wanted


def test_an_infinite_es_names_its_cause():
    with pytest.warns(ct.CotailWarning, match="no finite mean and ES is infinite"):
        tail = ct.fit_tail(sample(1.6), 1.0).model
    with pytest.warns(ct.CotailWarning, match=r"xi = 1\.\d+, so it has no finite mean"):
        assert tail.es() == np.inf
    with pytest.warns(ct.CotailWarning, match="ES may be infinite"):
        low, high = ct.fit_tail(sample(0.6, 30), 1.0).model.es_interval()
    assert tail.var() < np.inf and low < high == np.inf


def test_a_tail_that_ends_sharply_is_at_its_bound():
    with pytest.warns(ct.CotailWarning, match="bound, xi = -1"):
        fit = ct.fit_tail(np.sqrt(np.arange(100.0)), 5.0)
    with pytest.warns(ct.CotailWarning, match="do not hold"):
        assert fit.stderr == {"xi": None, "scale": None}
    low, high = fit.model.var_interval(0.9)
    assert fit.model.xi_interval()[0] == -1 and low < fit.model.var(0.9) < high


def test_hill_and_the_mean_excess_follow_their_definitions():
    losses = sample(0.4)
    falling, table = np.sort(losses)[::-1], ct.risk.hill(losses).set_index("k")
    for k in (2, 57, 3999):
        assert table.loc[k, "xi"] == close(np.log(falling[:k] / falling[k]).mean())
    assert ct.risk.hill(losses, 57)["threshold"].tolist() == [falling[57]]
    table = ct.risk.mean_excess(losses)
    assert table["count"].iloc[[0, -1]].tolist() == [2000, 10]
    for _, row in table.iterrows():
        excesses = losses[losses > row["threshold"]] - row["threshold"]
        assert (row["mean_excess"], row["stderr"]) == close((excesses.mean(), stats.sem(excesses)))


def test_stability_has_the_errors_that_repeated_samples_show():
    rows = [
        ct.risk.tail_stability(ct.margins.GPD(0.2).sample(3000, seed), 1.0).iloc[0]
        for seed in range(200)
    ]
    for name, truth in [("xi", 0.2), ("modified_scale", 1.0)]:
        scores = [(row[name] - truth) / row[f"{name}_stderr"] for row in rows]
        assert (np.mean(scores), np.std(scores)) == close((0, 1), abs=0.2)


@pytest.mark.parametrize(("n", "p"), [(247, 0.05), (247, 0.5), (5000, 0.99), (30, 0.8)])
def test_a_quantile_interval_is_the_shortest_that_reaches_its_coverage(rng, n, p):
    x, cdf = rng.normal(size=n), stats.binom.cdf(np.arange(n), n, p)
    found = ct.stats.quantile_interval(x, p)
    low, high = found.ranks
    assert (found.lower, found.upper) == tuple(np.sort(x)[[low - 1, high - 1]])
    assert 0.95 <= found.coverage == close(cdf[high - 1] - cdf[low - 1])
    assert (cdf[high - low - 1 :] - cdf[: low - high + 1]).max() < 0.95


def test_a_quantile_beyond_the_data_has_an_infinite_end():
    with pytest.warns(ct.CotailWarning, match="too few to bound"):
        assert ct.stats.quantile_interval(range(247), 0.01).lower == -np.inf


LOSSES = np.arange(100.0) ** 4
REFUSED = {
    "few": (lambda: ct.fit_tail(LOSSES, 95**4), "too few exceedances.*has 4.*lower threshold"),
    "none": (lambda: ct.fit_tail(-LOSSES, 1), "too few exceedances.*has 0"),
    "equal": (lambda: ct.fit_tail(np.ones(30), 0), "all equal"),
    "body": (lambda: ct.fit_tail(sample(0.2), 1).model.var(0.8), "starts at level 0.9"),
    "below": (lambda: ct.fit_tail(sample(0.2), 1).model.sf(0.5), "below the threshold"),
    "gap": (lambda: ct.fit_tail([1, np.nan], 0), "row 1.*missing"),
    "hill": (lambda: ct.risk.hill(LOSSES, 99), "too few exceedances.*above 0"),
    "excess": (lambda: ct.risk.mean_excess(LOSSES, 1e9), "no loss is above"),
    "short": (lambda: ct.risk.tail_stability(LOSSES[:12]), "too few exceedances"),
    "margin": (lambda: ct.fit_margin(LOSSES[:60], "semiparametric"), "too few exceedances"),
}


@each(("call", "message"), REFUSED)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises(ct.InputError, match=message):
        call()
