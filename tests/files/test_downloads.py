"""Real downloads, as people saved them, give one column for each asset."""

import contextlib

import numpy as np
import pandas as pd
import pytest

import cotail as ct
from helpers import close, data_file


def saved(name):
    return data_file(f"as-saved/{name}")


def changes(prices):
    return (prices / prices.shift() - 1).iloc[1:]


@pytest.mark.parametrize(
    ("name", "field", "spelling"),
    [
        ("yahoo_xbb.csv", "Adj Close", "%Y-%m-%d"),
        ("yahoo_web_table.csv", "Adj Close**", "%d-%b-%y"),
        ("stooq_wig20.csv", "Zamkniecie", "%Y-%m-%d"),
        ("investing_sp500.csv", "Price", "%m/%d/%Y"),
        ("bloomberg_pltr.csv", "PX_LAST", "%m/%d/%y"),
    ],
)
@pytest.mark.parametrize("unit", [None, "prices"])
def test_fields_give_one_asset(name, field, spelling, unit):
    prices = pd.read_csv(saved(name), index_col=0, thousands=",")[field].dropna()
    expected = changes(prices.set_axis(pd.to_datetime(prices.index, format=spelling)).sort_index())
    with pytest.warns(ct.CotailWarning, match=f"come from '{field.strip('*')}"):
        found = ct.read_returns(saved(name), unit)
    assert (list(found), list(found.index)) == ([name.removesuffix(".csv")], list(expected.index))
    np.testing.assert_allclose(found.iloc[:, 0], expected, atol=1e-15)


def test_a_bond_fund_has_the_risk_of_one():
    found = ct.read_returns(saved("yahoo_xbb.csv"), columns=["Adj Close"])
    assert ct.risk.var(found["Adj Close"], 0.99) == pytest.approx(0.007, abs=0.001)


@pytest.mark.parametrize(("name", "count"), [("yfinance_multi", 3), ("yfinance_by_ticker", 5)])
def test_yfinance_in_both_groupings(name, count):
    table = pd.read_csv(saved(f"{name}.csv"), header=[0, 1], index_col=0)
    expected = changes(table.xs("Adj Close", axis=1, level="Price"))
    with pytest.warns(ct.CotailWarning, match="come from 'Adj Close'"):
        found = ct.read_returns(saved(f"{name}.csv"))
    assert (list(found), found.shape[1]) == (list(expected), count)
    np.testing.assert_allclose(found, expected, atol=1e-15)


def test_an_index_provider_gives_its_returns():
    table = pd.read_csv(saved("credit_suisse_hf.csv"), header=1, encoding="latin1", nrows=199)
    with pytest.warns(ct.CotailWarning, match="come from 'ROR'"):
        found = ct.read_returns(saved("credit_suisse_hf.csv"))
    assert list(found) == list(table)[1::3]
    expected = table.iloc[:0:-1, 3::3].replace("%", "", regex=True).astype(float) / 100
    np.testing.assert_allclose(found, expected)


def test_fred_compounds_to_the_whole_change():
    prices = pd.read_csv(saved("fred_dexuseu.csv"), na_values=".")["DEXUSEU"].dropna()
    found = ct.read_returns(saved("fred_dexuseu.csv"), "prices")["DEXUSEU"]
    assert (len(found), found.isna().sum()) == (len(prices) - 1, 0)
    assert (1 + found).prod() == close(prices.iloc[-1] / prices.iloc[0])


def test_the_ecb_leaves_out_its_retired_currencies():
    prices = pd.read_csv(saved("ecb_hist.csv"), index_col=0).dropna(axis=1)[::-1]
    with pytest.warns(ct.CotailWarning, match="'CYP', 'EEK'.*'TRL'"):
        found = ct.read_returns(saved("ecb_hist.csv"), "prices")
    assert list(found) == list(prices)
    np.testing.assert_allclose(found, changes(prices), atol=1e-15)


def test_prose_above_one_factor():
    found = ct.read_returns(saved("french_mom.txt"), "percent")
    expected = np.loadtxt(saved("french_mom.txt"), skiprows=14)
    assert (list(found), list(found.index.strftime("%Y%m").astype(int))) == (
        ["Mom"],
        [*expected[:, 0]],
    )
    np.testing.assert_array_equal(found["Mom"], expected[:, 1] / 100)


@pytest.mark.parametrize("columns", [["ret"], None])
def test_crsp_gives_a_column_for_each_firm(columns):
    table = pd.read_csv(saved("crsp_stata_long.csv")).drop_duplicates()
    table["date"] = pd.to_datetime(table["date"], format="%d%b%Y")
    expected = table.pivot(index="date", columns="comnam", values="ret")
    with contextlib.nullcontext() if columns else pytest.warns(ct.CotailWarning, match="'ret'"):
        found = ct.read_returns(saved("crsp_stata_long.csv"), columns=columns)
    assert (sorted(found), list(found.index)) == (list(expected), list(expected.index))
    np.testing.assert_allclose(found[list(expected)], expected, 1e-12)


def test_a_sheet_kept_by_hand():
    funds = ["CMR", "XIC", "XIU", "XBB", "XSB", "XIN", "XEM", "XSP", "XQQ", "XRE"]
    found = ct.read_returns(saved("etf_monthly_sheet.csv"), "percent", columns=funds)
    expected = pd.read_csv(saved("etf_monthly_sheet.csv"), na_values="--")[funds] / 100
    np.testing.assert_allclose(found, expected, 1e-12)
