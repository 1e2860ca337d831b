"""``model.check`` passes a true model, and names what is wrong with a false one."""

import numpy as np
import pandas as pd
import pytest

import cotail as ct
from helpers import CORR, data_file, each

pytestmark = pytest.mark.filterwarnings("ignore::cotail.CotailWarning")

T, NORMAL = ct.margins.StudentT(4, 0, 0.01), ct.margins.Normal(0, 0.01)
GARCH = ct.Garch(2e-6, 0.1, 0.88, df=6)
TRUE = {
    "static": ct.Model(ct.StudentT(CORR, 4), [T, NORMAL, T]),
    "atoms": ct.Model(
        ct.Clayton(1.0, 3),
        [
            ct.margins.ZeroInflated(T, 0.3),
            ct.margins.Empirical([-0.02, 0, 0, 0.01]),
            ct.margins.Constant(0),
        ],
    ),
    "moving": ct.Model(ct.DCC(CORR, 0.05, 0.9, df=6), [GARCH] * 3),
}


def failed(check):
    table = check.table()
    return set(table["test"][~table["ok"]])


@each("model", TRUE)
def test_a_model_fails_its_own_draws_about_once_in_twenty_at_most(model):
    paths = model.paths(200, seed=1, horizon=250)
    assert np.mean([not model.check(path).ok for path in paths]) <= 0.07


def test_thin_margins_are_named():
    x = ct.Model(ct.Gaussian(CORR), [NORMAL, T, NORMAL], list("abc")).simulate(1000, seed=1)
    check = ct.fit(x, "normal", "gaussian").check(x)
    assert not check.ok
    assert check.warnings[0].startswith("margin tail of 'b'")
    assert "semiparametric" in check.warnings[0]


def test_joint_falls_that_the_copula_misses_are_found():
    x = ct.Model(ct.Clayton(1.5, 8), [NORMAL] * 8).simulate(2000, seed=1)
    assert failed(ct.fit(x, "normal", "gaussian").check(x)) == {"joint falls", "portfolio tail"}
    assert ct.fit(x, "normal", "clayton").check(x).ok


def test_the_weights_say_which_book_is_tested():
    x = ct.Model(ct.Gaussian(0.8), [NORMAL] * 2, list("ab")).simulate(1000, seed=1)
    apart = ct.Model(ct.Independence(2), [NORMAL] * 2, list("ab"))
    assert "portfolio tail" not in failed(apart.check(x, {"b": 1}))
    assert "the VaR is too low" in apart.check(x).summary()
    assert "the VaR is too high" in apart.check(x[["b", "a"]], [1, -1]).summary()


def test_what_follows_the_past_is_found_until_it_is_modelled():
    x = ct.Model(ct.Gaussian(0.5), [ct.Garch(2e-6, 0.12, 0.86, ar=[0.3])] * 2).paths(
        1, 1, horizon=1500
    )[0]
    check = ct.fit(x).check(x)
    assert {"autocorrelation", "volatility clustering"} <= failed(check)
    assert "forecast=True" in check.warnings[-1]
    assert ct.fit(x, garch=True).check(x).ok


def test_gaps_are_skipped_and_few_rows_refused(model):
    x = model.simulate(400, seed=1)
    x.iloc[:300, 0] = x.iloc[7] = np.nan
    assert (model.check(x).ok, model.check(x).n_obs) == (True, 399)
    with pytest.raises(ct.InputError, match="at least 20"):
        model.check(x[:15])


def test_hedge_funds_are_found_to_smooth():
    returns = pd.read_csv(data_file("edhec.csv"), index_col=0)
    assert "autocorrelation" in failed(ct.fit(returns).check(returns))
