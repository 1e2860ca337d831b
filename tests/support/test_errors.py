"""Bad input gets an error that names its cause."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest

import cotail as ct
from helpers import COPULAS, MARGINS, each

NEED_VARIATION = {
    "fit_copula": lambda x: ct.fit_copula(x + 0.5, "frank"),
    "select_copula": lambda x: ct.select_copula(x + 0.5),
    "fit_margin": lambda x: ct.fit_margin(x["bonds"], "normal"),
    "select_margin": lambda x: ct.select_margin(x["bonds"]),
    "empirical": lambda x: ct.margins.Empirical(x["bonds"]),
    "pearson": ct.stats.pearson,
    "spearman_rho": ct.stats.spearman_rho,
    "kendall_tau": ct.stats.kendall_tau,
}
TAKE_TABLES = {
    "fit": ct.fit,
    "fit_pseudo": lambda x: ct.fit(x, "empirical", method="pseudo"),
    **NEED_VARIATION,
    "pseudo_obs": ct.pseudo_obs,
    "var": ct.risk.var,
    "es": ct.risk.es,
    "logpdf": ct.Model(ct.Independence(3), [MARGINS["normal"]] * 3).logpdf,
}
METHODS = ["pdf", "logpdf", "cdf", "cond_cdf", "cond_ppf", "rosenblatt", "inverse_rosenblatt"]


@each("call", TAKE_TABLES)
@pytest.mark.parametrize(("value", "cause"), [(np.nan, "missing"), (-np.inf, "infinite")])
def test_a_bad_cell_is_named_by_its_labels(returns, call, value, cause):
    returns.loc["1990-08-01", "bonds"] = value
    with pytest.raises(ct.InputError, match=f"row 1990-08-01, column 'bonds': .*{cause}"):
        call(returns)


def test_dropping_gaps_does_not_drop_an_infinity(returns):
    returns.iloc[2, 0], returns.iloc[7, 1] = np.nan, np.inf
    for call in (ct.fit, ct.risk.var):
        with pytest.raises(ct.InputError, match=r"row 1990-08-01, column 'bonds': .*infinite"):
            call(returns, missing="drop")


@each("call", NEED_VARIATION)
def test_a_constant_column_is_named(returns, call):
    with pytest.raises(ct.InputError, match=r"column 'bonds': .*constant"):
        call(returns.assign(bonds=0.01))


@each("call", NEED_VARIATION)
@pytest.mark.parametrize("rows", [0, 1])
def test_too_few_rows(returns, call, rows):
    with pytest.raises(ct.InputError, match=rf"too few rows.* at least \d+, got {rows}"):
        call(returns.iloc[:rows])


def test_more_assets_than_rows(rng):
    with pytest.raises(ct.InputError, match=r"too few rows.*got 12"):
        ct.fit(rng.normal(size=(12, 20)), "normal", "gaussian")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("value", "cause"), [(1.5, r"1\.5 is outside \[0, 1\]"), (-1e-9, "outside"), (np.nan, "NaN")]
)
def test_u_outside_the_unit_interval(method, value, cause):
    u = np.full((5000, 2), 0.5)
    u[4321, 1] = value
    for copula in (ct.StudentT(0.5, 4), COPULAS["clayton90"], ct.Independence()):
        with pytest.raises(ct.InputError, match=f"row 4321, column 1: .*{cause}"):
            getattr(copula, method)(u)


def test_returns_in_place_of_ranks_point_to_pseudo_obs(returns):
    with pytest.raises(ct.InputError, match=r"outside \(0, 1\); pseudo_obs"):
        ct.fit_copula(returns, "gaussian")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("shape", [(), (3,), (4, 3), (2, 5), (2, 2, 2)])
def test_a_wrong_shape_is_shown(method, shape):
    with pytest.raises(ct.InputError, match="2 columns") as caught:
        getattr(ct.Frank(2), method)(np.full(shape, 0.5))
    assert f"got shape {shape}" in str(caught.value)


@pytest.mark.parametrize(
    ("weights", "cause"),
    [
        ([0.5, 0.5], "each of 3 assets, got 2"),
        (pd.Series([0.5, 0.5]), "each of 3 assets, got 2"),
        ([0.5, np.nan, 0.5], "'bonds'.*finite"),
        ({"gold": np.inf}, "'gold'.*finite"),
        ([0, 0, 0], "all zero"),
        ({}, "all zero"),
        ({"silver": 1}, "no asset 'silver'; the assets are 'stocks', 'bonds', 'gold'"),
        ({"stocks": 1, 0: 1}, "twice"),
        (pd.Series([1, 1], ["gold", "gold"]), "'gold' stands twice"),
        ({"gold": "1"}, "must be a number"),
        (np.ones((3, 3)), r"shape \(3, 3\)"),
        ("equal", "real numbers"),
    ],
)
def test_wrong_weights(model, weights, cause):
    with pytest.raises(ct.InputError, match=f"^weights.*{cause}"):
        model.risk(weights)


@pytest.mark.parametrize("make", [ct.Gaussian, lambda corr: ct.StudentT(corr, 4)])
@pytest.mark.parametrize(
    ("corr", "cause"),
    [
        ([[1, 0.9, 0.9], [0.9, 1, -0.9], [0.9, -0.9, 1]], "positive definite.*nearest_correlation"),
        ([[1, 0.5], [0.2, 1]], "not symmetric"),
        ([[2, 0.5], [0.5, 2]], "diagonal"),
        ([[1, np.nan], [np.nan, 1]], "finite"),
        ([[1, 0, 0], [0, 1, 0]], "square"),
        ([0.5, 0.5], "square"),
        (1.5, r"1\.5"),
    ],
)
def test_an_invalid_matrix(make, corr, cause):
    with pytest.raises(ct.InputError, match=f"^corr.*{cause}"):
        make(corr)


SAVED = ct.Gumbel(2.5).to_json()


@each(
    ("text", "cause"),
    {
        "empty": ("", "damaged"),
        "cut_short": (SAVED[:-9], "damaged"),
        "not_utf8": (b"\xff\xfe{", "UTF-8"),
        "too_deep": ("[" * 100_000, "damaged"),
        "a_list": ("[]", "not a cotail document"),
        "foreign": ('{"theta": 2}', "not a cotail document"),
        "newer": (json.dumps({**json.loads(SAVED), "version": 99}), "version is 99"),
        "unknown_family": (SAVED.replace("gumbel", "gamble"), "'gamble' is not known"),
        "bad_parameter": (SAVED.replace("2.5", "0.5"), r"theta.*0\.5"),
        "lost_parameter": (SAVED.replace("theta", "thet"), "thet"),
        "not_text": (None, "string"),
    },
)
def test_damaged_json(text, cause):
    with pytest.raises(ct.InputError, match=cause):
        ct.from_json(text)


@each("source", {**COPULAS, "margin": MARGINS["normal"]})
def test_a_sample_too_large_for_memory(source):
    with pytest.raises(ct.InputError, match="too large to allocate"):
        source.sample(10**13)


PAIR = ct.Model(ct.Frank(2), [MARGINS["normal"]] * 2, ["a", "b"])
TABLE = np.random.default_rng(0).random((30, 2))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: ct.Cube(0.05, 21), "q: must be from 0 to 20 at a = 0.05, got 21"),
        (lambda: ct.Cube(0.75, 0.5), "q: must be from 0.888888888"),
        (lambda: ct.Cube(0.05, [1, 1, 16]), "q: does not give uniform margins.*q2 alone"),
        (lambda: ct.Cube(0.05, [1, 1, 1, 9]), "uniform margins.*mean 0.15,"),
        (lambda: ct.Cube(0.05, [1, -1, 1]), "q: .*not negative, got -1"),
        (lambda: ct.Cube([0.05, 0.1], 4), "2 different thresholds .* only independence"),
        (lambda: ct.Cube([0.05, 0.1], [1, 1, 1, 1]), "a: .*each of 3 variables, got 2"),
        (lambda: ct.Cube(1.0, 1), "a: .*below 1"),
        (lambda: ct.Cube(0.05), "q: is missing"),
        (lambda: ct.Cube(0.5, 1, count_probs=[0.25, 0.5, 0.25]), "not both"),
        (lambda: ct.Cube.from_tail_dependence(0.05, 1.2), "lower: must be from 0 to 1 "),
        (lambda: ct.Cube(0.0625, 16).sample(1, given={0: 0.01, 1: 0.5}), "never takes these"),
        (lambda: ct.NestedCube(ct.Frank(2), ct.Frank(2)), "outer: must be a Cube, got frank"),
        (lambda: ct.NestedCube(ct.Cube(0.05, 9), ct.Frank(2, 3)), "inner: .*dimension, 2, .* 3"),
        (lambda: ct.NestedCube(ct.Cube(0.05, 9), ct.Frank(2), "left"), "corner: .*lower, upper"),
        (lambda: ct.NestedCube(COPULAS["nested_cube"], ct.Frank(2), "upper"), "holds a copula"),
        (lambda: ct.NestedCube.from_tail_dependence({}), "at least one level"),
        (
            lambda: ct.NestedCube.from_tail_dependence({0.05: 0.6, 0.01: 0.7}),
            "from 0 to 0.6 at level 0.01.*attainable, got 0.7",
        ),
        (lambda: ct.Mixture([ct.Frank(2)] * 2, [0.5, 0.6]), "weights: must sum to 1, .* 1.1"),
        (lambda: ct.Mixture([ct.Frank(2)] * 2, [1.5, -0.5]), "weights: .*-0.5"),
        (lambda: ct.Mixture([ct.Frank(2)] * 2, [1.0]), "weights: .*each of 2"),
        (lambda: ct.Mixture([ct.Frank(2), ct.Frank(2, 3)], [0.5] * 2), "one dimension.* 2 .* 3"),
        (lambda: ct.Mixture([], []), "at least one copula"),
        (lambda: ct.Mixture(ct.Frank(2), [1.0]), "copulas: must be a list"),
        (lambda: ct.CubeGaussian(0.05, 9, np.eye(3), 0.5), "corr: has dimension 3, .* 2"),
        (lambda: ct.CubeGaussian(0.05, 9, 0.5, 1.5), "weight: .*1.5"),
        (lambda: ct.CubeGaussian.from_rho(0.8, ct.Cube(0.05, 9), 0.5), "rho.*not attainable"),
        (lambda: ct.SJC(0.5, 1.0), "upper: .*below 1"),
        (lambda: ct.BB1(1.0, 0.5), "delta: .*at least 1"),
        (lambda: ct.BB7.from_tau(0.1, 2.0), "tau: must be from 0.5 "),
        (lambda: ct.Plackett(0), "theta: .*above 0"),
        (lambda: ct.Joe(2).kendall_function([0.5, 1.5]), r"t, row 1: 1.5 is outside"),
        (lambda: ct.fit_copula(TABLE, "bb1", "itau"), "method: itau needs"),
        (lambda: ct.fit_copula(TABLE, "cube", fixed={"q": 2}), "hold a too"),
        (lambda: ct.fit_copula(TABLE, "frank+joe", fixed={"theta": 2}), '"0.theta", "1.theta"'),
        (lambda: ct.fit_copula(TABLE, "frank+"), "family: '' is not known"),
        (lambda: ct.fit_copula(TABLE, ct.Frank(2, 3)), "family: has 3 variables"),
        (lambda: ct.fit_copula(np.c_[TABLE, TABLE[::-1]], "sjc"), "sjc is for pairs"),
        (lambda: ct.gof_test(TABLE, "frank", "ks"), "statistic: .*kendall_sn"),
        (lambda: ct.gof_test(TABLE, "frank", n_boot=0), "n_boot: .*got 0"),
        (lambda: ct.select_margin(TABLE[:, 0], criterion="kendall"), "criterion: .*copulas"),
        (lambda: ct.fit(TABLE, "empirical", method="full"), "full needs a density"),
        (lambda: ct.stats.tail_dependence(TABLE, 0.01), "of 30 rows, none is in a tail"),
        (lambda: ct.Gumbel(0.5), r"theta: .*0\.5"),
        (lambda: ct.Clayton(-0.5, 3), r"theta: .*-0\.5"),
        (lambda: ct.Frank(np.nan), "theta: .*NaN"),
        (lambda: ct.Frank("2"), "theta: must be a number"),
        (lambda: ct.Frank(10**400), "theta: .*too large"),
        (lambda: ct.Frank(2, 2001), "limit of 2000"),
        (lambda: ct.Gumbel.from_tau(-0.2), r"tau: .*-0\.2"),
        (lambda: ct.StudentT(0.5, 0), "df: .*above 0"),
        (lambda: ct.Rotated(ct.Frank(2), 45), "degrees: .*45"),
        (lambda: ct.Rotated(ct.Frank(2), -90), "degrees: .*-90"),
        (lambda: ct.Rotated(ct.Frank(2, 3), 90), "degrees: .*180"),
        (lambda: ct.Rotated("frank", 90), "copula: must be a cotail copula"),
        (lambda: ct.Frank(2, 3).cond_cdf([0.5] * 3), "pair"),
        (lambda: ct.Frank(2).cond_cdf([0.5, 0.5], given=2), "given: .*2"),
        (lambda: ct.Frank(2).tail_dependence(1.5), r"level: .*1\.5"),
        (lambda: ct.Frank(2).sample(-1), "n: must be a whole number"),
        (lambda: ct.Frank(2).sample(2.5), "n: must be a whole number"),
        (lambda: ct.Frank(2).sample(10**30), "n: is too large"),
        (lambda: ct.Frank(2).sample(5, seed=-1), "seed: .*-1"),
        (lambda: ct.Frank(2).sample(5, given={2: 0.5}), "given: there is no column 2"),
        (lambda: ct.Frank(2).sample(5, given={0: 1.5}), r"given.*1\.5"),
        (lambda: ct.Frank(2).sample(5, given=0.5), "given: must be a dict"),
        (lambda: ct.Frank(2).pdf([[0.1, 0.2], [0.3]]), "u: .*rows of one length"),
        (lambda: ct.Frank(2).pdf([0.1, 0.2j]), "u: must hold real numbers"),
        (lambda: ct.margins.Normal(0, -1), "scale: .*-1"),
        (lambda: ct.margins.Normal().ppf([0.5, 2]), "p, row 1: .*outside"),
        (lambda: ct.fit_copula(TABLE, "clayten"), "'clayten' is not known.*clayton"),
        (lambda: ct.fit_copula(TABLE, "frank", "mle"), "method: 'mle' is not known.*itau"),
        (lambda: ct.fit_copula(TABLE, "frank", fixed={"df": 4}), "no parameter 'df'"),
        (lambda: ct.select_copula(TABLE, criterion="hqc"), "criterion: 'hqc'"),
        (lambda: ct.select_copula(TABLE, []), "families"),
        (lambda: ct.fit(TABLE, margins="gauss"), "margins: 'gauss' is not known"),
        (lambda: ct.fit(TABLE, margins=["normal"]), "margins: .*each of 2 assets, got 1"),
        (lambda: ct.fit(TABLE, copula="normal"), "copula: 'normal' is not known"),
        (lambda: ct.fit(TABLE, missing="fill"), "missing: 'fill'"),
        (lambda: ct.fit(pd.DataFrame(TABLE, columns=["a", "a"])), "'a' stands twice"),
        (lambda: ct.fit(pd.DataFrame(TABLE).assign(note="x")), "column 'note'.*real numbers"),
        (lambda: ct.Model(ct.Frank(2, 3), PAIR.margins), "3 variables.*2 margins"),
        (lambda: ct.Model(PAIR.copula, ["normal"] * 2), "margins: must be a list"),
        (lambda: ct.Model(PAIR.copula, PAIR.margins, "ab"), "names: must be a list"),
        (lambda: PAIR.simulate(10**13), "too large to allocate"),
        (lambda: PAIR.simulate(5, given={"a": -10.0}), "given, column 'a'.*unit"),
        (lambda: PAIR.risk(level=99), "level: .*between 0 and 1"),
        (lambda: PAIR.risk(n=10), "n: .*too few"),
        (lambda: PAIR.risk(n=10**13), "limit"),
        (lambda: ct.risk.var([]), "too few rows"),
        (lambda: ct.risk.es(TABLE, 1.0), "level: .*between 0 and 1"),
        (lambda: ct.risk.var(TABLE, method="gaussian", interpolation="linear"), "interpolation"),
        (lambda: ct.set_threads(0), "threads, got 0"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_argument_is_named(call, cause):
    with pytest.raises(ct.InputError, match=cause):
        call()


def test_an_error_is_a_value_error_and_can_cross_processes():
    with pytest.raises(ValueError, match="theta") as caught:
        ct.Gumbel(0)
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (type(copy), str(copy)) == (ct.InputError, str(caught.value))
