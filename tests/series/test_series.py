"""Moments, autocorrelation, unsmoothing and tests of one series, against SciPy and statsmodels."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats
from statsmodels.regression.linear_model import yule_walker
from statsmodels.stats import diagnostic
from statsmodels.tsa import stattools
from statsmodels.tsa.ar_model import ar_select_order

import cotail as ct
from helpers import close, each


@pytest.fixture
def smooth(returns):
    return returns.apply(lambda x: signal.lfilter([0.5], [1, -0.3, -0.2], x))


def test_describe_matches_scipy(smooth):
    x, found = smooth["gold"], ct.stats.describe(smooth)
    wanted = {
        "count": 400,
        "mean": x.mean(),
        "sd": x.std(ddof=0),
        "skewness": stats.skew(x),
        "excess_kurtosis": stats.kurtosis(x),
        "sd_corrected": x.std(),
        "skewness_corrected": x.skew(),
        "excess_kurtosis_corrected": x.kurt(),
        "min": x.min(),
        "median": x.median(),
        "max": x.max(),
        "negative_share": (x < 0).mean(),
        "jarque_bera": stats.jarque_bera(x).statistic,
        "jarque_bera_pvalue": stats.jarque_bera(x).pvalue,
        "autocorrelation": stattools.acf(x)[1],
    }
    assert found.loc["gold"].to_dict() == close(wanted)
    assert ct.stats.describe(x).to_dict() == ct.stats.describe(list(x)) == close(wanted)
    assert ct.stats.describe(smooth.to_numpy())["sd"].tolist() == found["sd"].tolist()
    smooth.iloc[:5, 0] = np.nan
    with pytest.warns(ct.CotailWarning, match="5 of 1200"):
        assert ct.stats.describe(smooth, missing="drop")["count"].tolist() == [395, 400, 400]


@pytest.mark.parametrize("power", [None, 1, 2.5])
def test_autocorrelations_match_statsmodels(smooth, power):
    x = smooth["gold"] if power is None else smooth["gold"].abs() ** power
    assert ct.stats.acf(smooth, 12, power)["gold"].to_numpy() == close(stattools.acf(x, nlags=12))
    wanted = stattools.pacf(x, 12, "ywm")
    assert ct.stats.pacf(smooth["gold"].to_numpy(), 12, power) == close(wanted)


@pytest.mark.parametrize("criterion", ["aic", "bic"])
def test_the_ar_order_matches_statsmodels(smooth, returns, criterion):
    table = pd.concat([smooth, returns], axis=1, ignore_index=True)
    wanted = [
        len(ar_select_order(x.to_numpy(), 6, criterion).ar_lags or []) for _, x in table.items()
    ]
    assert ct.stats.ar_order(table, 6, criterion).tolist() == wanted
    assert {0, 2} <= set(wanted)


@pytest.mark.filterwarnings("ignore:yule_walker:FutureWarning")
def test_geltner_takes_out_the_autoregression(smooth):
    x = smooth["gold"]
    phi = yule_walker(x, 2, "mle")[0]
    wanted = (x - phi[0] * x.shift() - phi[1] * x.shift(2)) / (1 - phi.sum())
    pd.testing.assert_series_equal(ct.unsmooth(smooth, order=2)["gold"], wanted[2:], atol=1e-15)


@pytest.mark.parametrize("order", [1, 2, 4])
def test_okunev_white_leaves_no_autocorrelation(smooth, returns, order):
    found = ct.unsmooth(smooth, "okunev_white", order)
    for name, x in found.items():
        assert np.abs(stattools.acf(x, nlags=order)[1:]).max() < 1e-9
        assert x.mean() == close(smooth[name].mean(), abs=1e-3)
        assert x.corr(returns[name]) > 0.95


def test_an_autocorrelation_that_stays_names_its_cause(rng):
    averaged = np.convolve(rng.normal(size=3000), [1, 1.5, 1, 0.0], "valid")
    with pytest.raises(ct.InputError, match=r"cannot be removed: it is 0\.\d+ at lag 1"):
        ct.unsmooth(averaged, "okunev_white")
    with pytest.warns(ct.CotailWarning, match="is left at lag 1"):
        ct.unsmooth(averaged)
    for method in ("geltner", "okunev_white"):
        with pytest.raises(ct.InputError, match="cannot be removed"):
            ct.unsmooth(averaged.cumsum(), method)


@pytest.mark.filterwarnings("ignore:acorr_lm:FutureWarning")
def test_serial_tests_match_statsmodels(smooth):
    x, found = smooth["gold"], ct.stats.serial_tests(smooth["gold"], 5)
    for power in range(1, 5):
        powers = (x - x.mean()) ** power
        box, lm = found[f"ljung_box_{power}"], found[f"lm_{power}"]
        assert [box.statistic, box.pvalue] == close(
            diagnostic.acorr_ljungbox(powers, [5]).iloc[0].tolist()
        )
        assert (lm.statistic, lm.pvalue) == close(diagnostic.acorr_lm(powers / powers.std(), 5)[:2])
    wanted = diagnostic.acorr_ljungbox(x, [8], model_df=2)["lb_pvalue"].item()
    assert ct.stats.ljung_box(x, 8, fitted=2).pvalue == close(wanted)
    assert ct.stats.lm_test(x**2, 3).pvalue == close(diagnostic.het_arch(x, 3)[1])
    assert pickle.loads(pickle.dumps(found)) == found


@pytest.mark.parametrize(("n", "m"), [(1, 1), (7, 7), (13, 400), (400, 13), (290, 5000)])
@pytest.mark.parametrize("shift", [0.0, 0.6, 50.0])
@pytest.mark.filterwarnings("ignore::RuntimeWarning:scipy")
def test_two_samples_match_scipy(rng, n, m, shift):
    x, y = rng.normal(size=n), rng.normal(shift, size=m)
    found, wanted = ct.stats.ks_two_sample(x, y), stats.ks_2samp(x, y, method="exact")
    assert (found.statistic, found.pvalue) == close(tuple(wanted), abs=1e-300)
    tied = ct.stats.ks_two_sample(x.round(), y.round()).statistic
    assert tied == close(stats.ks_2samp(x.round(), y.round(), method="asymp").statistic)


def test_two_long_samples_take_the_limit(rng):
    x, y = rng.normal(size=12_000), rng.normal(0.02, size=20_000)
    assert ct.stats.ks_two_sample(x, y).pvalue == close(stats.ks_2samp(x, y).pvalue, 0.01)


def test_tests_of_a_known_margin_match_scipy(rng):
    x, law = rng.standard_t(6, 150), stats.norm(0.1, 1.1)
    found, u = ct.margin_tests(x, ct.margins.Normal(0.1, 1.1), 20_000, 1, bins=10), law.cdf(x)
    known = {"loc": 0.1, "scale": 1.1}
    wanted = {
        "ks": stats.kstest(x, law.cdf),
        "cvm": stats.cramervonmises(x, law.cdf),
        "ad": stats.goodness_of_fit(stats.norm, x, known_params=known, random_state=1),
        "chi_square": stats.chisquare(np.histogram(u, 10, (0, 1))[0]),
    }
    for name, test in wanted.items():
        assert found[name].statistic == close(test.statistic)
        assert found[name].pvalue == close(test.pvalue, abs=0.02)
    sides = [stats.kstest(x, law.cdf, alternative=side).statistic for side in ("less", "greater")]
    assert found["kuiper"].statistic == close(sum(sides))
    assert found["watson"].statistic == close(wanted["cvm"].statistic - 150 * (u.mean() - 0.5) ** 2)
    of_transform = ct.margin_tests(u, n_boot=20_000, seed=1, bins=10)
    assert of_transform.table().to_numpy() == close(found.table().to_numpy(), abs=1e-4)


def test_p_values_allow_for_the_fit(rng):
    samples = rng.gumbel(size=(300, 60))
    fitted = np.array(
        [ct.margin_tests(x, "gumbel_max", 39, k).table()["pvalue"] for k, x in enumerate(samples)]
    )
    assert fitted[:, :5].mean(axis=0) == close([0.5125] * 5, abs=0.05)
    assert (fitted <= 0.1).mean(axis=0) == close([0.1] * 6, abs=0.05)
    naive = [ct.margin_tests(x, ct.fit_margin(x, "gumbel_max").model, 39, 1)["ad"] for x in samples]
    assert np.mean([test.pvalue for test in naive]) > 0.75


REFUSED = {
    "lags": (lambda: ct.stats.acf([1, 2, 4], 5), "lag 5 needs at least 7, got 3"),
    "size": (lambda: ct.stats.acf([1, -1, 1, -1], 1, 2), "size is constant"),
    "fixed": (lambda: ct.stats.lm_test(np.arange(50.0), 3), "fix it exactly"),
    "fitted": (lambda: ct.stats.ljung_box(np.arange(50.0), 3, 3), "fitted: must be 0 to 2"),
    "order": (lambda: ct.unsmooth(np.sin(np.arange(50)), order=0), "order: must be 1 to"),
    "gap": (lambda: ct.unsmooth([np.nan, *range(30)]), "row 0.*missing"),
    "not_uniform": (lambda: ct.margin_tests([0.1, 0.2, 0.3, 0.4, 1.5]), "row 4.*outside"),
    "kernel": (lambda: ct.margin_tests(np.arange(9.0), "kernel"), "follows the data"),
    "copula": (lambda: ct.margin_tests(np.arange(9.0), ct.Frank(1)), "margin: must be"),
}


@each(("call", "message"), REFUSED)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises(ct.InputError, match=message):
        call()
