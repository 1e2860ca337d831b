"""The factor copula, against SciPy and against the dense copulas that mpmath vouches for."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import cotail as ct
from helpers import close, each

LOADINGS = np.array(
    [[0.7, 0.3], [0.5, -0.6], [-0.4, 0.2], [0.0, 0.0], [0.99, 0.1], [0.2, 0.9], [0.6, 0.1]]
)
SKEWS = np.linspace(-0.5, 0.2, 7)


def matrix(loadings):
    corr = loadings @ loadings.T
    np.fill_diagonal(corr, 1)
    return corr


PAIRS = {
    "gaussian": (ct.FactorCopula(LOADINGS), ct.Gaussian(matrix(LOADINGS))),
    "t": (ct.FactorCopula(LOADINGS, 4.5), ct.StudentT(matrix(LOADINGS), 4.5)),
    "heavy": (ct.FactorCopula(LOADINGS, 0.05), ct.StudentT(matrix(LOADINGS), 0.05)),
    "skew": (ct.FactorCopula(LOADINGS, 6, -0.4), ct.SkewT(matrix(LOADINGS), 6, -0.4)),
    "skews": (ct.FactorCopula(LOADINGS, 6, SKEWS), ct.SkewT(matrix(LOADINGS), 6, SKEWS)),
}
MOVING = ct.FactorCopula(LOADINGS, 8, alpha=0.05, beta=0.85, gamma=0.1)


def test_the_density_is_scipys_in_300_variables(rng):
    loadings, u = rng.uniform(-0.3, 0.4, (300, 6)), rng.uniform(size=(5, 300))
    x, z = stats.t.ppf(u, 5), stats.norm.ppf(u)
    t = stats.multivariate_t(shape=matrix(loadings), df=5).logpdf(x) - stats.t.logpdf(x, 5).sum(1)
    normal = stats.multivariate_normal(cov=matrix(loadings)).logpdf(z) - stats.norm.logpdf(z).sum(1)
    assert ct.FactorCopula(loadings, 5).logpdf(u) == close(t)
    assert ct.FactorCopula(loadings).logpdf(u) == close(normal)


@each("pair", PAIRS)
def test_it_is_the_dense_copula_of_the_same_correlations(pair, rng):
    factor, dense = pair
    u = rng.uniform(size=(20, 7))
    u[0], u[1], u[2, ::2] = 1e-10, 1 - 1e-10, 1e-10
    assert factor.corr == close(matrix(LOADINGS), 1e-15)
    assert factor.logpdf(u) == close(dense.logpdf(u), 1e-10, 1e-9)
    assert factor.rosenblatt(u[3:]) == close(dense.rosenblatt(u[3:]), 1e-9, 1e-14)
    assert factor.inverse_rosenblatt(u[3:]) == close(dense.inverse_rosenblatt(u[3:]), 1e-9, 1e-14)
    for options in ({"given": {5: 0.01, 1: 0.7}}, {"below": {2: 0.1}, "sampling": "sobol"}):
        assert factor.sample(9, 1, **options) == close(dense.sample(9, 1, **options), 1e-8, 1e-14)
    for variables in ([5, 0], [4, 1, 0]):
        point = u[4, variables]
        assert factor.subset(variables).cdf(point) == close(
            dense.subset(variables).cdf(point), 1e-8
        )
    assert factor.subset([0, 4]).kendall_tau() == close(dense.subset([0, 4]).kendall_tau())
    assert ct.from_json(factor.to_json()).sample(3, 1).tolist() == factor.sample(3, 1).tolist()


@each("pair", {name: PAIRS[name] for name in ("gaussian", "t", "skews")})
def test_its_draws_are_those_of_the_dense_copula(pair):
    w = pair[1].rosenblatt(pair[0].sample(4_000, seed=1))
    assert min(stats.kstest(own, "uniform").pvalue for own in w.T) > 1e-3
    assert np.abs(np.corrcoef(stats.norm.ppf(w).T) - np.eye(7)).max() < 0.055


def test_it_takes_100_000_variables_and_builds_no_matrix():
    copula = ct.FactorCopula(np.full(100_000, 0.5))
    z = np.linspace(-2, 2.1, 100_000)
    # The inverse and the determinant of an equicorrelation matrix have formulas.
    squares = (z @ z - 0.25 * z.sum() ** 2 / (0.75 + 0.25 * len(z))) / 0.75
    ln_det = (len(z) - 1) * np.log(0.75) + np.log(0.75 + 0.25 * len(z))
    assert copula.logpdf(stats.norm.cdf(z)) == close(0.5 * (z @ z - squares - ln_det))
    for too_much in (
        lambda: copula.corr,
        copula.kendall_tau,
        lambda: ct.FactorCopula([0] * 100_001),
    ):
        with pytest.raises(ct.InputError, match="past the limit"):
            too_much()
    with pytest.raises(ct.InputError, match="sobol takes at most 2000"):
        copula.sample(1, sampling="sobol")


def test_loadings_keep_their_labels():
    frame = pd.DataFrame(LOADINGS, list("abcdefg"))
    copula = ct.FactorCopula(frame, 5)
    assert copula.loadings.loc["b"].to_dict() == {"factor 1": 0.5, "factor 2": -0.6}
    assert copula.subset(["g", "a"]).names == ["g", "a"]
    assert ct.FactorCopula(**copula.params) == copula
    assert (copula.sample(3, 1, {"c": 0.2})[:, 2] == 0.2).all()
    u = pd.DataFrame(copula.sample(200, 1), columns=frame.index)
    assert list(ct.fit_copula(u, "factor").model.loadings.index) == list("abcdefg")
    with pytest.raises(ct.InputError, match="must be in the order"):
        copula.logpdf(u.iloc[:, ::-1])


def variances(u, h=1.0):
    """The first factor's variance before each row and after the last, from its definition."""
    first, path = LOADINGS[:, 0], [h]
    solved = np.linalg.solve(matrix(LOADINGS), first)
    for z in stats.norm.ppf(u):
        estimate = solved @ (z * np.sqrt(1 + (h - 1) * first**2)) / (solved @ first)
        square = estimate**2 * h / (h - 1 + 1 / (solved @ first))
        h = 0.05 + (0.05 + 0.1 * (estimate < 0)) * square + 0.85 * h
        path.append(h)
    return np.array(path)


def at_variance(h):
    covariance = matrix(LOADINGS) + (h - 1) * np.outer(LOADINGS[:, 0], LOADINGS[:, 0])
    return covariance / np.sqrt(np.outer(*[covariance.diagonal()] * 2))


def test_the_first_factors_variance_follows_its_recursion(rng):
    u = rng.uniform(size=(30, 7)) ** 1.5
    moved, h = MOVING.update(u), variances(u)[-1]
    assert moved.params["state"] == close(h)
    assert moved.corr == close(at_variance(h), 1e-12, 1e-15)
    assert moved.logpdf(u) == close(ct.StudentT(at_variance(h), 8).logpdf(u))
    assert MOVING.update(u[:10]).update(u[10:]) == moved == ct.from_json(moved.to_json())


def test_each_period_of_a_path_has_the_copula_of_its_state():
    u = MOVING.sample(1_500, seed=1)
    assert MOVING.sample(20, seed=1, offset=600).tolist() == u[600:620].tolist()
    model = ct.Model(MOVING, [ct.margins.Normal()] * 7)
    branches = stats.norm.cdf(model.paths(1_500, seed=1, horizon=4))
    for states, rows in (
        (variances(u), u),
        ([variances(path[:3])[-1] for path in branches], branches[:, 3]),
    ):
        pairs = zip(states, rows, strict=False)
        w = np.array([ct.StudentT(at_variance(h), 8).rosenblatt(row) for h, row in pairs])
        assert min(stats.kstest(own, "uniform").pvalue for own in w.T) > 1e-3


INVALID = {
    "row 1: the squares of a variable's loadings": lambda: ct.FactorCopula(
        [[0.5, 0.5], [0.8, 0.7]]
    ),
    "row 0: the squares": lambda: ct.FactorCopula([1.0, 0.5]),
    "row 1, column 0: the value is missing": lambda: ct.FactorCopula([[0.5], [np.nan]]),
    "rows of loadings: must be at least 2": lambda: ct.FactorCopula([0.5]),
    "columns of loadings": lambda: ct.FactorCopula(np.empty((3, 0))),
    "skew: needs a df": lambda: ct.FactorCopula(LOADINGS, skew=-0.2),
    "one for each of the 7": lambda: ct.FactorCopula(LOADINGS, 5, [0.1, 0.2]),
    "df: must be finite and above 0": lambda: ct.FactorCopula(LOADINGS, 0),
    "beta: is missing": lambda: ct.FactorCopula(LOADINGS, alpha=0.1),
    "must be below 1": lambda: ct.FactorCopula(LOADINGS, alpha=0.1, beta=0.9),
    "state: must be": lambda: ct.FactorCopula(LOADINGS, alpha=0.1, beta=0.8, state=0),
    "does not move": lambda: ct.FactorCopula(LOADINGS).update([0.5] * 7),
}


@pytest.mark.parametrize("message", INVALID)
def test_bad_input_is_named(message):
    with pytest.raises(ct.InputError, match=message):
        INVALID[message]()
