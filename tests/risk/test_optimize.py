"""Optimal portfolios, against HiGHS and SLSQP."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, sparse

import cotail as ct
from helpers import close, each

NAMES = list("abcdefgh")
CONVEX = ["min_variance", "min_es", "max_sharpe", "max_return_on_es", "max_omega"]


def scenarios(seed, n=600):
    rng = np.random.default_rng(seed)
    draws = rng.standard_t(4, (n, 8)) + rng.standard_t(3, (n, 1)) * rng.uniform(-0.3, 1, 8)
    return pd.DataFrame(
        0.01 * draws * rng.uniform(0.3, 3, 8) + rng.uniform(0, 0.006, 8), columns=NAMES
    )


X = scenarios(0)
LOADINGS = dict(zip(NAMES, np.linspace(-1, 2, 8), strict=True))
LIMITS = {
    "long": {},
    "capped": {"bounds": (0.02, 0.2)},
    "short": {"bounds": (-0.5, 1.5), "target_return": 0.005},
    "groups": {"groups": {"first": (["a", "b", "c"], 0.5, 0.7), "beta": (LOADINGS, 0.3, 0.3)}},
    "pinned": {"bounds": {"a": (0.1, 0.1), "b": (0.3, None)}},
}


def inequalities(x, bounds=(0, 1), groups=None, target_return=None):
    """Rows r with r @ w <= 0, for weights that sum to 1."""
    each = [bounds.get(n, (0, 1)) if isinstance(bounds, dict) else bounds for n in NAMES]
    limits = [(row, *ends) for row, ends in zip(np.eye(8), each, strict=True)]
    for assets, *ends in (groups or {}).values():
        loadings = assets if isinstance(assets, dict) else dict.fromkeys(assets, 1)
        limits.append((np.array([loadings.get(name, 0) for name in NAMES]), *ends))
    limits.append((100 * x.mean(0), target_return and 100 * target_return, None))
    sides = [
        (row, end, sign) for row, *ends in limits for end, sign in zip(ends, (-1, 1), strict=True)
    ]
    return np.array([sign * (row - end) for row, end, sign in sides if end is not None])


def independent_optimum(x, objective, rows, level=0.95):
    n, mean = len(x), x.mean(0)
    if objective in ("min_variance", "max_sharpe"):
        cov = np.cov(x.T)
        found = optimize.minimize(
            lambda w: (
                1e4 * w @ cov @ w
                if objective == "min_variance"
                else -mean @ w / np.sqrt(w @ cov @ w)
            ),
            np.full(8, 1 / 8),
            method="SLSQP",
            constraints=[
                {"type": "eq", "fun": lambda w: w.sum() - 1},
                {"type": "ineq", "fun": lambda w: -rows @ w},
            ],
            tol=1e-14,
        )
        return found.fun / 1e4 if objective == "min_variance" else -found.fun
    omega = objective == "max_omega"
    shortfalls = sparse.hstack([-100 * x, -np.ones((n, 1)), -sparse.eye(n)])
    found = optimize.linprog(
        np.r_[np.zeros(8), 1, np.full(n, 1 / n / (1 if omega else 1 - level))],
        sparse.vstack([shortfalls, np.pad(rows, [(0, 0), (0, n + 1)])]),
        np.zeros(n + len(rows)),
        [np.pad(np.ones(8) if objective == "min_es" else 100 * mean, (0, n + 1))],
        [1],
        [(None, None)] * 8 + [(0, 0) if omega else (None, None)] + [(0, None)] * n,
    )
    return found.fun / 100 if objective == "min_es" else omega + 1 / found.fun


@each("limits", LIMITS)
@pytest.mark.parametrize("objective", CONVEX)
@pytest.mark.parametrize("seed", range(3))
def test_the_optimum_matches_an_independent_solver(limits, objective, seed):
    x = scenarios(seed)
    best, rows = ct.optimize(x, objective, **limits), inequalities(x.to_numpy(), **limits)
    assert best.value == close(independent_optimum(x.to_numpy(), objective, rows), 1e-7)
    assert best.weights.sum() == close(1, 1e-12)
    assert (rows @ best.weights).max() < 1e-8
    assert (best.optimum, best.gap < 1e-8) == ("global", True)
    assert best.es == close(ct.risk.es(x @ best.weights, 0.95))


@pytest.mark.parametrize("objective", ["min_es", "max_return_on_es"])
@pytest.mark.parametrize("n", [7999, 8000])  # From 8,000 on, a sample of the rows is solved first.
def test_many_scenarios_in_any_order_reach_the_same_optimum(objective, n):
    x = scenarios(1, n).sort_values("a").to_numpy()
    wanted = independent_optimum(x, objective, inequalities(x), 0.99)
    assert ct.optimize(x, objective, 0.99).value == close(wanted, 1e-7)


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.filterwarnings("ignore:.*do not reach level")
def test_awkward_problems_are_solved(seed):
    rng = np.random.default_rng(seed)
    n, d = rng.choice([10, 40, 500]), rng.choice([2, 8, 30])
    x = (0.01 * rng.standard_t(3, (n, d)) * rng.lognormal(0, 1.5, d)).round(rng.choice([2, 9]))
    limits = [
        {"target_return": x.mean(0).max()},
        {"bounds": (0, 0.6), "groups": {"g": ([0], 0.6, None)}},
        {"groups": {"g": ([0], 0.3, 0.3), "rest": (range(1, d), 0.7, 0.7)}},
    ][seed % 3]
    safest, calmest = (
        ct.optimize(x, objective, **limits) for objective in ("min_es", "min_variance")
    )
    assert safest.es <= calmest.es + 1e-9
    assert calmest.sd <= safest.sd + 1e-9


@pytest.mark.parametrize("objective", CONVEX)
def test_the_weights_do_not_depend_on_the_unit_or_on_a_copied_asset(objective):
    best = ct.optimize(X, objective)
    assert list(ct.optimize(1e6 * X, objective).weights) == close(list(best.weights), 0, 1e-7)
    assert ct.optimize(X.assign(z=X.a), objective).value == close(best.value, 1e-8)


def test_open_bounds_give_the_closed_forms():
    inverse = np.linalg.inv(X.cov())
    for objective, side in (("min_variance", np.ones(8)), ("max_sharpe", X.mean() - 0.001)):
        best = ct.optimize(X, objective, bounds=None, risk_free=0.001)
        assert list(best.weights) == close(inverse @ side / (inverse @ side).sum(), 0, 1e-7)


@pytest.mark.parametrize("objective", [*CONVEX, "max_return_on_var"])
def test_limits_that_leave_one_portfolio(objective):
    assert list(ct.optimize(X, objective, bounds=(0, 0.125)).weights) == [0.125] * 8
    boldest = ct.optimize(X, objective, target_return=X.mean().max()).weights
    assert boldest[X.mean().idxmax()] == close(1, 1e-7)
    tight = {"half": (NAMES[:4], 0.8, None)}
    assert list(ct.optimize(X, objective, bounds=(0, 0.2), groups=tight).weights[:4]) == close(
        [0.2] * 4, 1e-7
    )
    assert ct.optimize(X[["a"]], objective).weights["a"] == 1


@pytest.mark.parametrize("seed", range(3))
def test_the_return_on_var_is_a_local_optimum_and_near_the_best_of_a_grid(seed, rng):
    x = scenarios(seed).iloc[:, :3] + 0.001
    best = ct.optimize(x, "max_return_on_var")
    assert (best.optimum, "a local optimum" in best.summary()) == ("local", True)
    assert best.value == close(ct.risk.return_on_var(x @ best.weights, 0.95))
    grid = rng.dirichlet(np.ones(3), 5000)
    near = best.weights.to_numpy() * (1 - 1e-5) + 1e-5 * grid
    ratios = [ct.risk.return_on_var(x.to_numpy() @ w.T, 0.95).max() for w in (grid, near)]
    assert best.value > 0.97 * ratios[0]
    assert best.value > ratios[1] * (1 - 1e-9)


def test_the_frontier_runs_from_the_least_es_to_the_highest_mean():
    found = ct.frontier(X, 6, bounds=(0, 0.5))
    table = found.table()
    assert table.es[0] == close(ct.optimize(X, "min_es", bounds=(0, 0.5)).value)
    assert table["mean"][5] == close(X.mean().nlargest(2).mean(), 1e-7)
    rows = inequalities(X.to_numpy(), (0, 0.5), target_return=table["mean"][3])
    assert table.es[3] == close(independent_optimum(X.to_numpy(), "min_es", rows), 1e-7)
    assert np.all(np.diff(table.es, 2) > 0)
    assert list(found.weights.columns) == NAMES


def asking(objective="min_es", x=X, **options):
    return lambda: ct.optimize(x, objective, **options)


CASH = X.assign(cash=0.001)
APART = {"one": (["a", "b"], 0.7, 1), "fine": (["h"], 0, 0.9), "two": (["c"], 0.4, 1)}
INVALID = {
    "the caps sum to 0.8": asking(x=X.assign(y=X.a, z=X.b), bounds=(0, 0.08)),
    "the floors sum to 1.6": asking(bounds=(0.2, 1)),
    "column 'a': must run from a lower": asking(bounds={"a": (0.5, 0.2)}),
    "the bounds and 'one' and 'two'$": asking(groups=APART),
    "the highest mean return allowed is": asking(target_return=0.1),
    "no positive return to maximise": asking("max_sharpe", X - 0.1),
    "no allowed portfolio has a mean above 0.1": asking("max_omega", threshold=0.1),
    "no losses to divide by: .* no variance": asking("max_sharpe", CASH),
    "no losses to divide by: .* no ES": asking("max_return_on_es", CASH),
    "no losses to divide by: .* no VaR": asking("max_return_on_var", CASH),
    "no losses to divide by: .* no return below": asking("max_omega", CASH),
    "may have no end": asking(x=X.assign(z=X.a + 0.01), bounds=None),
    "bounds: there is no asset 'z'": asking(bounds={"z": (0, 1)}),
    "groups, 'g': there is no asset 'z'": asking(groups={"g": (["z"], 0, 1)}),
    "a pair for each of 8": asking(bounds=[(0, 1)] * 3),
    "row 0, column 'z': the value is missing": asking(x=X.assign(z=np.nan)),
    "choose from min_variance": asking("best"),
}


@pytest.mark.parametrize("cause", INVALID)
def test_a_fault_is_named(cause):
    with pytest.raises(ct.InputError, match=cause):
        INVALID[cause]()
