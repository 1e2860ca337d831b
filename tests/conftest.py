"""Fixtures for every test file."""

import matplotlib
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import cotail as ct
from helpers import CORR

matplotlib.use("agg")


@pytest.fixture
def rng():
    return np.random.default_rng(20)


@pytest.fixture
def returns():
    """Fat-tailed monthly returns of three assets, drawn by SciPy."""
    draws = stats.multivariate_t(shape=CORR, df=4).rvs(400, random_state=np.random.default_rng(1))
    dates = pd.date_range("1990-01-01", periods=len(draws), freq="MS", name="date")
    return pd.DataFrame(0.004 + draws * [0.03, 0.01, 0.02], dates, ["stocks", "bonds", "gold"])


@pytest.fixture
def model():
    margins = [
        ct.margins.StudentT(5, 0.005, 0.03),
        ct.margins.Normal(0.002, 0.01),
        ct.margins.Logistic(0.003, 0.02),
    ]
    return ct.Model(ct.StudentT(CORR, 4), margins, ["stocks", "bonds", "gold"])


@pytest.fixture(autouse=True)
def _restore_threads():
    before = ct.threads()
    yield
    ct.set_threads(before)
