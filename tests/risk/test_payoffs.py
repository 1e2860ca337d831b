"""Positions that are any function of the returns, several levels, and drawdowns."""

import signal
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import cotail as ct
from cotail.margins import Normal, StudentT
from helpers import close, each

MODEL = ct.Model(ct.StudentT(0.6, 4), [Normal(0, 0.05), StudentT(5, 0, 0.02)], ["stock", "bond"])


def book(x):
    return {"put": 0.02 + np.minimum(x["stock"], 0), "bond": 2 * x[:, 1]}


def test_a_sold_put_has_its_closed_form():
    risk = MODEL.risk(payoff=lambda x: 0.01 - np.maximum(-0.03 - x[:, 0], 0), n=10**6, seed=1)
    z = stats.norm.ppf(0.99)
    assert risk.var == close(0.05 * z - 0.04, abs=3 * risk.var_stderr)
    assert risk.es == close(0.05 * stats.norm.pdf(z) / 0.01 - 0.04, abs=3 * risk.es_stderr)
    assert risk.es_stderr < 3e-4


OPTIONS = {
    "plain": {},
    "horizon": {"horizon": 5},
    "given": {"given": {"bond": -0.05}},
    "below": {"below": {"bond": 0.1}},
    "sobol": {"sampling": "sobol"},
    "path": {"given": {"bond": [-0.05, 0.01, -0.02]}},
}


@each("options", OPTIONS)
def test_the_figures_are_those_of_the_scenarios(options):
    risk, x = (
        MODEL.risk(payoff=book, n=30_001, seed=1, **options),
        MODEL.simulate(30_001, 1, **options),
    )
    profits = pd.DataFrame({"put": 0.02 + np.minimum(x["stock"], 0), "bond": 2 * x["bond"]})
    wanted = ct.risk.contributions(profits, [1, 1])
    assert (risk.var, risk.es) == close((wanted.var, wanted.es))
    pd.testing.assert_series_equal(risk.es_contributions, wanted.es_contributions)
    assert ct.from_json(risk.to_json()).summary() == risk.summary()
    assert "position" in risk.summary()


def test_a_linear_payoff_is_its_weights_and_comes_in_blocks():
    sizes = []

    def linear(x):
        sizes.append(len(x))
        return x * [0.3, -2]

    found, wanted = MODEL.risk(payoff=linear, seed=1), MODEL.risk([0.3, -2], seed=1)
    assert found.var_contributions == close(wanted.var_contributions.to_numpy())
    assert (sum(sizes), max(sizes)) == (100_000, 512)
    swept = MODEL.sweep("df", [3, 30], seed=1, payoff=linear)
    assert swept.es == close(MODEL.sweep("df", [3, 30], [0.3, -2], seed=1).es)
    fitted = ct.fit(MODEL.simulate(300, seed=1), "normal", "gaussian")
    interval = fitted.risk_interval(seed=1, n_boot=20, payoff=linear)
    assert interval.es == close(fitted.risk_interval([0.3, -2], seed=1, n_boot=20).es)


def test_executors_give_the_same_bits():
    options = {"payoff": book, "level": [0.9, 0.99], "seed": 1, "horizon": 2}
    wanted = MODEL.risk(**options)
    with ThreadPoolExecutor(2) as threads:
        assert MODEL.risk(executor=threads, **options) == wanted
    with ProcessPoolExecutor(1, get_context("spawn")) as processes:
        options["payoff"] = np.negative
        assert MODEL.risk(executor=processes, **options) == MODEL.risk(**options)


WRONG = {
    r"gave NaN for position 0 at the returns \[-": lambda x: np.where(x[:, 0] < -0.1, np.nan, 0),
    "gave -inf for position 'b'": lambda x: {"a": x[:, 0], "b": np.full(len(x), -np.inf)},
    r"shape \(512,\) or \(512, positions\) .* got shape \(2, 512\)": lambda x: x.T,
    r"got shape \(\)": lambda x: 1.0,
    "must hold real numbers": lambda x: None,
    "for one position or more": lambda x: {},
    "the same positions": lambda x: x[:, : 1 + (len(x) < 512)],
    "no asset 'gold'": lambda x: x["gold"],
    "must be a function": 3,
}


@each("message", {message[:20]: message for message in WRONG})
def test_a_wrong_payoff_is_named(message):
    with pytest.raises(ct.InputError, match=f"payoff.*{message}"):
        MODEL.risk(payoff=WRONG[message], seed=1)


def test_its_own_exception_comes_back_and_other_options_are_refused_by_name():
    with pytest.raises(ZeroDivisionError):
        MODEL.risk(payoff=lambda x: 1 / 0)
    with pytest.raises(ct.InputError, match="payoff: cannot stand beside weights"):
        MODEL.risk([1, 1], payoff=book)
    with pytest.raises(ct.InputError, match="importance does not take a payoff"):
        MODEL.risk(payoff=book, sampling="importance")


SLOW = {
    "payoff": lambda: MODEL.risk(payoff=lambda x: time.sleep(0.02) or x, n=10**8),
    "scipy": lambda: ct.Model(ct.Clayton(2.0), [stats.norminvgauss(1, 0.5)] * 2).risk(n=10**7),
}


@each("work", SLOW)
def test_ctrl_c_stops_a_run_that_calls_python(work):
    timer = threading.Timer(0.5, signal.raise_signal, [signal.SIGINT])
    started = time.monotonic()
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        work()
    # Left alone, either takes an hour.
    assert time.monotonic() - started < 30


@pytest.mark.parametrize("sampling", ["random", "sobol", "importance"])
def test_several_levels_are_each_as_alone(sampling):
    found = MODEL.risk(level=[0.99, 0.9], seed=1, sampling=sampling)
    assert list(found) == [MODEL.risk(level=own, seed=1, sampling=sampling) for own in found.values]
    assert found.table()["var"].to_dict() == {0.99: found[0].var, 0.9: found.var[1]}
    with pytest.raises(ct.InputError, match="level: must hold at least one"):
        MODEL.risk(level=[])


@pytest.mark.parametrize("compounding", ["simple", "sum"])
def test_the_greatest_drawdown_is_that_of_the_paths(compounding):
    risk = MODEL.risk([3e6, -1e6], 0.95, 50_000, 1, horizon=12, compounding=compounding)
    x = MODEL.paths(50_000, 1, horizon=12)
    profits = (x.cumsum(axis=1) if compounding == "sum" else (1 + x).cumprod(axis=1) - 1) @ [
        3e6,
        -1e6,
    ]
    falls = np.sort((np.maximum.accumulate(np.maximum(profits, 0), axis=1) - profits).max(axis=1))
    found = ct.from_json(risk.to_json()).drawdown
    assert (found.mean, found.es) == close((falls.mean(), falls[47_500:].mean()), 1e-4)
    assert found.percentiles == close(tuple(falls[499:49_999:500]), 4e-3)
    assert found.var == found.table()["drawdown"][0.95] > risk.var
    assert MODEL.risk(seed=1).drawdown is None
