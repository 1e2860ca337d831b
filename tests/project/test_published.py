"""Published results on real data."""

import json

import numpy as np
import pandas as pd
import pytest

import cotail as ct
from cotail._cli import main
from helpers import close, data_file, each
from peers import PEER_FITS


def test_the_kendall_taus_of_roumpis_and_syriopoulos():
    pairs = ct.Gaussian(0.6878), ct.Clayton(1.6344), ct.Gumbel(1.9796)
    taus = [pair.kendall_tau() for pair in pairs]
    assert taus == pytest.approx([0.4828, 0.4497, 0.4948], abs=5e-5)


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


def test_the_garch_benchmark_of_fiorentini_calzolari_and_panattoni():
    fit = ct.fit_garch(pd.read_csv(data_file("dem2gbp.csv")))
    assert list(fit.params.values()) == close([-0.00619041, 0.0107613, 0.153134, 0.805974], 1e-5)
    assert list(fit.stderr.values()) == close([0.00846212, 0.00285271, 0.0265228, 0.0335527], 1e-4)
    assert round(fit.loglik, 3) == -1106.608


def test_the_danish_fire_losses():
    fit = ct.fit_tail(pd.read_csv(data_file("danish.csv"))["loss"], 10)
    assert (round(fit.params["xi"], 2), round(fit.stderr["xi"], 2)) == (0.50, 0.14)
    assert (round(fit.params["scale"], 1), round(fit.stderr["scale"], 1)) == (7.0, 1.1)
    assert (fit.n_obs, round(fit.model.es(0.99), 1)) == (109, 58.2)


def test_geltner_matches_r_performanceanalytics():
    x = ct.read_returns(data_file("managers.csv"))["HAM1"]
    assert ct.unsmooth(x).iloc[:2].tolist() == close([0.022073985, 0.014614190], abs=5e-10)


def test_the_table_of_hentati_and_prigent():
    indices = ct.read_returns(data_file("credit_suisse.csv")).loc[:"2008-10"]
    x = ct.unsmooth(indices[["HEDG_EVDRV", "HEDG_LOSHO"]])
    event = ct.stats.describe(x["HEDG_EVDRV"])
    assert round(event["sd_corrected"], 4) == 0.0246
    assert round(event["skewness_corrected"], 3) == -3.006
    fits = [list(ct.fit_margin(x[name], "logistic").params.values()) for name in x]
    assert np.round(100 * np.array(fits), 3).tolist() == [[0.994, 1.163], [0.799, 1.928]]
    measures = ct.stats.pearson, ct.stats.spearman_rho, ct.stats.kendall_tau
    assert [round(measure(x).iloc[0, 1], 4) for measure in measures] == [0.7447, 0.7718, 0.5864]


@pytest.mark.parametrize("name", ["edhec.csv", "credit_suisse.csv"])
@each(("family", "peer"), {family: (family, peer) for family, peer in PEER_FITS.items()})
@pytest.mark.filterwarnings("ignore")
def test_margins_of_hedge_funds_are_no_worse_than_those_of_scipy(name, family, peer):
    for _, column in ct.read_returns(data_file(name)).items():
        x = column.dropna().to_numpy()
        fit, percent = ct.fit_margin(x, family), ct.fit_margin(100 * x, family)
        assert fit.converged
        assert fit.loglik >= peer(100 * x) + len(x) * np.log(100) - 1e-7
        for parameter, value in fit.params.items():
            unit = 100 if parameter in ("loc", "scale") else 1
            assert percent.params[parameter] == close(unit * value, 1e-7)
