"""Published results on real data."""

import json

import numpy as np
import pandas as pd
import pytest

import cotail as ct
from cotail._cli import main
from support import close, data_file


def test_frank_on_three_stocks_matches_r_copula():
    u = ct.pseudo_obs(ct.read_returns(data_file("rdj.csv")))
    assert ct.fit_copula(u, "frank").params["theta"] == pytest.approx(2.866565, abs=2e-6)


def test_allianz_and_bmw_match_r_vinecopula():
    u = pd.read_csv(data_file("daxreturns.csv"))[["ALV.DE", "BMW.DE"]]
    rotated = [f"{name}{turn}" for name in ("clayton", "gumbel") for turn in ("", 90, 180, 270)]
    best = ct.select_copula(u, ["gaussian", "frank", *rotated]).best
    assert best.family == "gumbel180"
    assert (round(best.params["theta"], 2), round(best.loglik, 2)) == (1.61, 241.84)


def test_convertible_arbitrage_matches_r_performanceanalytics():
    x = ct.read_returns(data_file("edhec.csv"))["Convertible Arbitrage"].iloc[:152]
    assert ct.risk.var(x, 0.95, interpolation="linear") == pytest.approx(0.01916, abs=5e-9)
    assert ct.risk.var(x, 0.95, "gaussian") == pytest.approx(0.02645782, abs=5e-9)


def test_the_report_on_hedge_fund_indices(capsys):
    path = data_file("edhec.csv")
    table = pd.read_csv(path, index_col=0)
    assert main(["report", str(path), "--json", "--level", "0.95"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert (report["assets"], report["rows"]) == (list(table), 293)
    var = {row["method"]: row["var"] for row in report["risk"]}
    losses = -table.mean(axis=1)
    assert var["historical"] == close(np.quantile(losses, 0.95, method="inverted_cdf"))
    # The ranks that hold the true 95% quantile of 293 values with 99% confidence.
    low, high = np.sort(losses)[[267, 287]]
    assert low < var["model"] < high


@pytest.mark.parametrize("name", ["edhec.csv", "managers.csv", "credit_suisse.csv", "rdj.csv"])
def test_decimal_files_read_as_pandas_reads_them(name):
    expected = pd.read_csv(data_file(name), index_col=0, dtype=str).map(float)
    np.testing.assert_array_equal(ct.read_returns(data_file(name)), expected)


@pytest.mark.parametrize(
    ("name", "unit"), [("ff3_monthly.csv", "percent"), ("smi12_prices.csv", "prices")]
)
def test_files_in_other_units_are_refused_by_name(name, unit):
    with pytest.raises(ct.InputError, match=f'say so with unit="{unit}"'):
        ct.read_returns(data_file(name))
