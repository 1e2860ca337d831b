"""Options compose: each pair gives sensible figures, or is refused at once and by name.

The table is simulated, so the size of its risk is known. Figures are given as multiples of the
historical ES of equal weights.
"""

import pickle
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest

import cotail as ct
from helpers import close, each

# Short histories put estimates on their bounds, which is not what is tested here.
pytestmark = pytest.mark.filterwarnings("ignore::cotail.CotailWarning")

ROWS, WINDOW, LEVEL = 200, 160, 0.95
TRUTH = ct.Model(
    ct.StudentT([[1, 0.6, 0.4], [0.6, 1, 0.5], [0.4, 0.5, 1]], df=5),
    [ct.Garch(2e-5, 0.08, 0.85, df=8)] * 3,
)
RETURNS = pd.DataFrame(
    TRUTH.paths(1, seed=1, horizon=ROWS)[0],
    pd.date_range("2000-01-01", periods=ROWS, freq="MS"),
    ["a", "b", "c"],
)
EQUAL = [1 / 3] * 3
HISTORICAL = ct.risk.es(RETURNS @ EQUAL, LEVEL)

OPTIONS = {
    "missing": {"missing": "keep"},
    "forecast": {"forecast": True},
    "garch": {"garch": {"ar": 0, "ma": 0, "gjr": False}},
    "dynamic": {"dynamic": True},
    "regimes": {"regimes": {"families": ["gaussian", "independence"], "starts": 0}},
    "unsmooth": {"unsmooth": "geltner"},
    "floor": {"floor": -1},
    "row_weights": {"row_weights": np.linspace(0.5, 1.5, ROWS)},
    "losses": {"losses": True},
    "censored": {"censored": {"a": RETURNS["a"] > RETURNS["a"].quantile(0.97)}},
    "factor": {"copula": "factor"},
    "skew_t": {"copula": "skew_t"},
    "vine": {"copula": "vine"},
}
IN_TIME = ("forecast", "garch", "dynamic", "regimes", "unsmooth")
#: Each pair that is refused, with the words that its error must hold.
REFUSED = {
    ("missing", "regimes"): ("missing", "regimes"),
    ("missing", "vine"): ("missing", "vine"),
    ("dynamic", "regimes"): ("dynamic", "regimes"),
    ("dynamic", "vine"): ("copula", "vine", "cannot move"),
    **{("regimes", name): ("regimes", "copula") for name in ("factor", "skew_t", "vine")},
    **{pair: pair for pair in product(IN_TIME, ("row_weights", "censored"))},
    **{pair: pair for pair in product(("forecast", "garch", "unsmooth"), ["losses"])},
    ("regimes", "importance"): ("importance", "regime_switching"),
    ("vine", "importance"): ("importance", "vine"),
    ("censored", "backtest"): ("censored", "backtest"),
}


def table(*names):
    """The returns: with a late start if gaps are kept, and as amounts lost for ``losses``."""
    x = -RETURNS if "losses" in names else RETURNS.copy()
    if "missing" in names:
        x.iloc[:40, 1] = np.nan
    return x


@cache
def fitted(*names):
    return ct.fit(table(*names), **{k: x for name in names for k, x in OPTIONS[name].items()})


def risk(model, **options):
    return model.risk(**{"weights": EQUAL, "level": LEVEL, "n": 8192, "seed": 1} | options)


def assert_sound(found):
    assert 0 < found.var < found.es < np.inf
    assert 0 < found.es_stderr < 0.1 * found.es
    assert found.es_contributions.sum() == close(found.es)


def assert_in_effect(name, model):
    """The option has left its mark on the model, and was not dropped for the other's sake."""
    estimation, copula = model.estimation, model.copula
    in_effect = {
        "missing": lambda: estimation.n_obs >= ROWS - 1 and estimation.n_dropped == 0,
        "forecast": lambda: "A forecast" in model.summary(),
        "garch": lambda: all(own and "gamma" not in own.params for own in model.garch),
        "dynamic": lambda: "state" in copula.params,
        "regimes": lambda: copula.family == "regime_switching",
        "unsmooth": lambda: estimation.unsmooth == ("geltner", 1),
        "floor": lambda: all(margin.support[0] >= -1 for margin in model.margins),
        "losses": lambda: model.losses,
        "factor": lambda: copula.family == "factor",
        "skew_t": lambda: "skew" in copula.params,
        "vine": lambda: copula.family == "vine",
    }
    assert in_effect[name]()


def assert_refused(pair, call):
    with pytest.raises(ct.InputError) as refusal:
        call()
    assert [word for word in REFUSED[pair] if word not in str(refusal.value)] == []


PAIRS = [(a, b) for a, b in combinations(OPTIONS, 2) if not OPTIONS[a].keys() & OPTIONS[b].keys()]


@each("pair", {"+".join(pair): pair for pair in PAIRS})
def test_two_options_of_a_fit(pair):
    if pair in REFUSED:
        assert_refused(pair, lambda: fitted(*pair))
        return
    model = fitted(*pair)
    found = risk(model)
    assert_sound(found)
    # The table ends in a volatile spell, so a model of the next period is above history.
    most = 1.7 if {"forecast", "garch"} & set(pair) else 1.2
    assert 0.85 < found.es / HISTORICAL < most
    for name, other in (pair, pair[::-1]):
        if name in ("row_weights", "censored"):
            assert model.margins[0] != fitted(other).margins[0]
        else:
            assert_in_effect(name, model)
    assert ct.from_json(model.to_json()) == model


def crash(model):
    """A bad period for one asset, in the model's own sign."""
    return 0.04 if model.losses else -0.04


def given(name, model, plain):
    found = risk(model, given={"a": crash(model)})
    assert_sound(found)
    assert found.es_contributions["a"] == close(0.04 / 3)
    assert 1.2 < found.es / plain.es < 3


def path(name, model, plain):
    found = risk(model, given=pd.DataFrame({"a": [crash(model)] * 2}), compounding="sum")
    assert_sound(found)
    assert (found.horizon, found.es_contributions["a"]) == (2, close(0.08 / 3))
    assert 2 < found.es / plain.es < 5


def below(name, model, plain):
    found = risk(model, below={"a": 0.05})
    assert_sound(found)
    assert 1.5 < found.es / plain.es < 3


def horizon(name, model, plain):
    """Four periods have about twice the risk of one."""
    found = risk(model, horizon=4)
    assert_sound(found)
    assert 1.5 < found.es / plain.es < 2.5


def payoff(name, model, plain):
    found = risk(model, weights=None, payoff=lambda x: (-x if model.losses else x) @ EQUAL)
    assert (found.var, found.es) == close((plain.var, plain.es))


def sobol(name, model, plain):
    found = risk(model, sampling="sobol", n=2**14)
    assert_sound(found)
    assert abs(found.es - plain.es) < 4 * np.hypot(found.es_stderr, plain.es_stderr)


def importance(name, model, plain):
    found = risk(model, sampling="importance")
    assert_sound(found)
    assert abs(found.es - plain.es) < 4 * np.hypot(found.es_stderr, plain.es_stderr)
    assert found.es_stderr < plain.es_stderr


def risk_interval(name, model, plain):
    found = model.risk_interval(EQUAL, LEVEL, 4096, seed=1, n_boot=20, returns=table(name))
    low, high = found.es
    assert 0.6 * plain.es < low < found.risk.es < high < 1.6 * plain.es


def backtest(name, model, plain):
    options = {"row_weights": np.linspace(0.5, 1.5, WINDOW)} if name == "row_weights" else {}
    found = ct.backtest(
        table(name), EQUAL, LEVEL, WINDOW, n=2000, seed=1, **OPTIONS[name] | options
    )
    assert found.var.index.equals(RETURNS.index[WINDOW:])
    assert ((found.var > 0) & (found.var < found.es)).all()
    assert 0.6 < found.es.mean() / found.historical.es.mean() < 1.6


def executor(name, model, plain):
    with ThreadPoolExecutor(2) as pool:
        assert risk(model, executor=pool) == plain


def json(name, model, plain):
    assert risk(ct.from_json(model.to_json())) == plain


def pickled(name, model, plain):
    assert risk(pickle.loads(pickle.dumps(model))) == plain


USES = [
    *(given, path, below, horizon, payoff, sobol, importance),
    *(risk_interval, backtest, executor, json, pickled),
]


@each("use", {use.__name__: use for use in USES})
@pytest.mark.parametrize("name", OPTIONS)
def test_an_option_of_a_fit_with_a_use(name, use):
    model = fitted(name)
    if use is importance and name not in ("regimes", "vine", "factor", "skew_t"):
        # On so few rows, "auto" may choose a family that importance sampling refuses.
        model = ct.fit(table(name), copula="student_t", **OPTIONS[name])
    plain, pair = risk(model), (name, use.__name__)
    if pair in REFUSED:
        assert_refused(pair, lambda: use(name, model, plain))
    else:
        use(name, model, plain)


def test_every_refused_pair_is_tried():
    assert set(REFUSED) <= {*PAIRS, *product(OPTIONS, (use.__name__ for use in USES))}
