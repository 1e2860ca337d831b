"""The VaR of a sum over all copulas, against closed forms."""

import numpy as np
import pytest
from scipy import optimize, stats

import cotail as ct
from helpers import close


def test_eight_pareto_losses():
    found = ct.risk.var_bounds([stats.lomax(2)] * 8, 0.99)
    assert found == close((9.00, 72, 141.67), abs=0.01)


def test_uniform_losses_can_add_up_to_a_constant_on_either_side():
    found = ct.risk.var_bounds([ct.margins.GPD(-1, 0, 1)] * 5, 0.9)
    assert found == close((5 * 0.45, 5 * 0.9, 5 * 0.95), 1e-4)


def test_two_losses_have_makarovs_bounds():
    first, second = stats.t(3, scale=2), stats.norm(1, 3)
    worst = optimize.minimize_scalar(
        lambda p: first.ppf(0.95 + p) + second.ppf(1 - p),
        bounds=(0, 0.05),
        options={"xatol": 1e-10},
    )
    best = optimize.minimize_scalar(
        lambda p: -first.ppf(p) - second.ppf(0.95 - p), bounds=(0, 0.95)
    )
    found = ct.risk.var_bounds([first, second], 0.95)
    assert (found.best, found.worst) == close((-best.fun, worst.fun), 2e-4)


def test_defaults_and_one_loss_and_bad_input():
    # At worst, 10 chances of 1% are spread over a tail of just over 3%: three defaults at a time.
    assert ct.risk.var_bounds([ct.margins.Bernoulli(0.01)] * 10, 0.97) == (0, 0, 3)
    assert np.ptp(ct.risk.var_bounds([ct.margins.Normal()], 0.9)) == 0
    for margins, level in (([], 0.9), ([1.0], 0.9), ([ct.margins.Normal()], 99)):
        with pytest.raises(ct.InputError, match=r"margins|level"):
            ct.risk.var_bounds(margins, level)
