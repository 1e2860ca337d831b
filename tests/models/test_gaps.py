"""Late starts, early ends and holes, with ``missing="keep"``."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import cotail as ct
from helpers import CORR, close, data_file, each

pytestmark = pytest.mark.filterwarnings("ignore::cotail.CotailWarning")


@pytest.fixture
def ragged(returns):
    """Gold starts late, bonds end early, and stocks have holes."""
    gaps = returns.copy()
    gaps.iloc[:250, 2] = gaps.iloc[370:, 1] = gaps.iloc[5::37, 0] = np.nan
    return gaps


def normal_moments(x):
    model = ct.fit(x, "normal", "gaussian", missing="keep")
    mean, sd = np.array([list(margin.params.values()) for margin in model.margins]).T
    return mean, model.copula.params["corr"] * np.outer(sd, sd)


def test_the_wormy_apples_have_their_published_estimate():
    mean, cov = normal_moments(pd.read_csv(data_file("apple.csv")).iloc[:, -2:])
    assert mean == close([14.722222, 49.333333], 1e-7)
    assert cov[np.triu_indices(2)] == close([89.533951, -90.696729, 114.694955], 1e-7)


def test_any_gaps_give_the_normal_laws_maximum_likelihood(ragged):
    x = 100 * ragged.to_numpy()
    patterns = [(seen, (~np.isnan(x) == seen).all(1)) for seen in np.unique(~np.isnan(x), axis=0)]

    def moments(point):
        root = np.zeros((3, 3))
        root[np.tril_indices(3)] = point[3:]
        return point[:3], root @ root.T

    def cost(point):
        mean, cov = moments(point)
        laws = [stats.multivariate_normal(mean[s], cov[np.ix_(s, s)]) for s, _ in patterns]
        return -sum(
            law.logpdf(x[rows][:, s]).sum() for law, (s, rows) in zip(laws, patterns, strict=True)
        )

    wanted = moments(optimize.minimize(cost, [0, 0, 0, 4, 0, 1, 0, 0, 2], tol=1e-6).x)
    for found, expected in zip(normal_moments(x), wanted, strict=True):
        assert found == close(expected, 1e-4, abs=1e-4)


@each(
    "options",
    {"auto": {}, "garch": {"garch": True, "dynamic": True}, "unsmooth": {"unsmooth": True}},
)
def test_with_no_gaps_keeping_changes_nothing(returns, options):
    assert ct.fit(returns, missing="keep", **options) == ct.fit(returns, **options)


def test_a_young_asset_learns_of_the_crisis_that_it_missed(rng):
    wildness = np.r_[np.full(600, 3.0), np.ones(1400)]
    market = 0.01 * wildness * rng.standard_normal(2000)
    x = market[:, None] * [1, 0.8, 1.2] + 0.004 * wildness[:, None] * rng.standard_normal((2000, 3))
    whole = ct.risk.es(x[:, 2], 0.975)
    x[:1000, 2] = np.nan
    drop, keep = (ct.fit(x, missing=m).risk([0, 0, 1], 0.975, seed=1).es for m in ("drop", "keep"))
    assert drop < 0.5 * whole
    assert keep == close(whole, 0.15)


def test_an_asset_that_the_others_say_nothing_of_keeps_its_own_law(rng):
    x = 0.01 * np.c_[rng.standard_t(3, 3000), -rng.gumbel(size=3000)]
    x[:2000, 1] = np.nan
    levels = [0.01, 0.5, 0.99]
    found = ct.fit(x, missing="keep").margins[1].ppf(levels)
    assert found == close(ct.select_margin(x[2000:, 1]).best.model.ppf(levels), 0.08)


TRUTHS = {
    "gaussian": ct.Gaussian(CORR),
    "student_t": ct.StudentT(CORR, 4),
    "clayton": ct.Clayton(2.0, 3),
    "gumbel180": ct.Rotated(ct.Gumbel(2.0, 3), 180),
    "bb1": ct.BB1(0.8, 1.5),
}


@pytest.mark.parametrize("method", ["ifm", "pseudo"])
@pytest.mark.parametrize("family", TRUTHS)
def test_a_copula_is_recovered_through_gaps(family, method, rng):
    truth = TRUTHS[family]
    x = 0.01 * stats.t(5).ppf(truth.sample(4000, seed=1))
    x[:2000, -1] = np.nan
    x[rng.random(x.shape) < 0.1] = np.nan
    found = ct.fit(x, "student_t", family, method, missing="keep").copula
    assert found.kendall_tau() == close(truth.kendall_tau(), abs=0.035)
    tails = [own.tail_dependence(0.01)[0] for own in (found, truth)]
    assert tails[0] == close(tails[1], abs=0.05)


@each("df", {"gaussian": None, "student_t": 4})
def test_the_likelihood_is_that_of_the_values_seen(ragged, df):
    model = ct.fit(ragged, "student_t", "student_t" if df else "gaussian", missing="keep")
    params, total = model.copula.params, 0.0
    law = stats.t(params["df"]) if df else stats.norm
    for row in ragged.to_numpy():
        seen = np.flatnonzero(~np.isnan(row))
        z, corr = (
            law.ppf([model.margins[j].cdf(row[j]) for j in seen]),
            params["corr"][np.ix_(seen, seen)],
        )
        joint = (
            stats.multivariate_t(shape=corr, df=params["df"])
            if df
            else stats.multivariate_normal(cov=corr)
        )
        total += joint.logpdf(z) - law.logpdf(z).sum()
    assert model.estimation.copula_fit.loglik == close(total, 1e-8)


def test_moving_correlations_are_recovered_through_gaps():
    x = 0.01 * stats.norm.ppf(ct.DCC(CORR, 0.05, 0.92).sample(5000, seed=2))
    whole = ct.fit(x, "normal", dynamic={"family": "gaussian", "asymmetric": False}).copula
    x[:3000, 1:] = np.nan
    found = ct.fit(x, "normal", dynamic={"family": "gaussian", "asymmetric": False}, missing="keep")
    assert found.copula.params["alpha"] == close(0.05, 0.25)
    assert found.copula.subset([0, 1]).kendall_tau() == close(
        whole.subset([0, 1]).kendall_tau(), abs=0.04
    )


def test_a_garch_model_is_of_the_assets_own_rows_and_ages_over_a_gap(ragged):
    model = ct.fit(ragged, garch=True, missing="keep")
    assert model.garch[2] == ct.select_garch(ragged["gold"].dropna()).best.model
    ended = model.estimation.garch[1].best.model
    assert model.garch[1].params["variance"] == close(ended.forecast(31)["shock_variance"][30])


def test_an_asset_too_young_for_garch_is_named(ragged):
    ragged.iloc[:370, 2] = np.nan
    model = ct.fit(ragged, garch=True, missing="keep")
    assert (model.garch[2], model.estimation.garch[2]) == (None, None)
    assert any("'gold' moves in fewer than 50" in warning for warning in model.warnings)


def test_gaps_in_new_rows_give_one_model_however_they_come(ragged):
    model = ct.fit(ragged[:360], garch=True, dynamic=True, unsmooth=True, missing="keep")
    stepped = pickle.loads(pickle.dumps(model))
    for row in range(360, 400):
        stepped = stepped.update(ragged[row : row + 1])
    assert stepped == model.update(ragged[360:])
    with pytest.raises(ct.InputError, match="missing"):
        ct.fit(ragged[250:360].dropna(), garch=True).update(ragged[360:])


def test_the_summary_shows_the_spans_and_no_routine_warning(ragged):
    model = ct.fit(ragged, missing="keep")
    assert "gold    2010-11-01  2023-04-01     150" in model.summary()
    assert "vine: passed over" in model.summary()
    assert model.warnings == ()
    assert model.estimation.margin_fits[2].n_obs == 150
    assert pickle.loads(pickle.dumps(model)).summary() == model.summary()
    with pytest.warns(ct.CotailWarning, match="risk_interval"):
        assert model.estimation.copula_fit.stderr["df"] is None


def test_the_interval_is_wider_for_a_young_asset(returns):
    def width(x):
        model = ct.fit(x, "logistic", "gaussian", missing="keep")
        low, high = model.risk_interval({"gold": 1}, 0.95, seed=1, n_boot=100).var
        return high - low

    whole = width(returns)
    returns.iloc[:360, 2] = np.nan
    assert width(returns) > 1.8 * whole


def test_assets_that_never_overlap_are_named(returns):
    returns.iloc[:200, 2] = returns.iloc[200:, 1] = np.nan
    model = ct.fit(returns, copula="gaussian", missing="keep")
    assert "'bonds' and 'gold' never overlap" in model.warnings[0]
    corr = model.copula.params["corr"]
    assert corr[1, 2] == close(corr[0, 1] * corr[0, 2], abs=0.02)
    with pytest.raises(ct.InputError, match="'bonds' and 'gold': these never overlap"):
        ct.fit(returns[["bonds", "gold"]], missing="keep")


REFUSED = {
    "vine needs complete rows": {"copula": "vine"},
    "cube needs complete rows": {"copula": "cube"},
    "regimes: cannot be fitted": {"regimes": ["gaussian", "gaussian"]},
    "full does not take gaps": {"method": "full"},
    "composite: the full likelihood": {"dynamic": {"composite": False}},
    'missing="keep".*missing="drop"': {"missing": "raise"},
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_cannot_take_gaps_is_refused_by_name(ragged, cause):
    with pytest.raises(ValueError, match=cause):
        ct.fit(ragged, **{"missing": "keep"} | REFUSED[cause])


def test_an_asset_with_next_to_no_values_is_named(ragged):
    ragged.iloc[:395, 2] = np.nan
    with pytest.raises(ct.InputError, match="'gold': has 5 values"):
        ct.fit(ragged, missing="keep")


@each("options", {"static": {}, "moving": {"garch": True, "dynamic": True}})
def test_a_backtest_scores_the_periods_that_the_book_has(ragged, options):
    settings = {"level": 0.9, "window": 120, "refit": 40, "seed": 1, "n": 1000, "missing": "keep"}
    old = ct.backtest(ragged, {"stocks": 1}, **settings, **options)
    pd.testing.assert_series_equal(old.returns, ragged["stocks"][120:].dropna(), check_names=False)
    young = ct.backtest(ragged, {"gold": 1}, **settings, **options)
    assert list(young.var.index) == list(ragged.index[280:])
    assert "160 of 280 periods are not scored" in young.warnings[0]
    with ThreadPoolExecutor(2) as pool:
        shared = ct.backtest(ragged, {"gold": 1}, **settings, **options, executor=pool)
    assert list(shared.var) == list(young.var)


def test_a_comparison_reads_the_rows_of_the_assets_held(ragged):
    with pytest.warns(ct.CotailWarning, match="only the 150 of 400 rows"):
        table = ct.risk.compare(ragged, {"gold": 1}, 0.95, seed=1, missing="keep").set_index(
            "method"
        )
    assert table["var"]["historical"] == ct.risk.var(ragged["gold"].dropna(), 0.95)
    model = ct.fit(ragged, missing="keep")
    assert table["var"]["model"] == model.risk({"gold": 1}, 0.95, seed=1).var


@pytest.mark.parametrize("seed", range(12))
def test_random_gaps_give_a_sound_model(seed):
    rng = np.random.default_rng(seed)
    rows, dim = rng.integers(60, 300), rng.integers(2, 25)
    x = 0.01 * (
        rng.standard_t(5, (rows, 1)) * rng.normal(size=dim) + rng.standard_t(5, (rows, dim))
    )
    for column in x.T[1:]:
        column[: rng.integers(rows - 30)] = np.nan
    x[rng.random(x.shape) < rng.choice([0, 0.02, 0.2])] = np.nan
    model = ct.fit(x, missing="keep", method=rng.choice(["ifm", "pseudo"]))
    spread = [np.diff(margin.ppf([0.16, 0.84]))[0] / 2 for margin in model.margins]
    assert np.all(np.abs(np.log(spread / np.nanstd(x, axis=0))) < np.log(3))
    ct.set_threads(1)
    assert ct.fit(x, missing="keep", method=model.estimation.method) == model


REAL = {
    "managers": ("managers.csv", 132),
    "credit_suisse": ("credit_suisse.csv", 340),
    "etfs": ("panels/ragged_etfs_daily.csv.gz", 6684),
}


@each("case", REAL)
def test_every_row_of_a_real_panel_counts(case):
    returns = pd.read_csv(data_file(case[0]), index_col=0)
    model = ct.fit(returns, missing="keep")
    assert (model.estimation.n_obs, model.estimation.n_dropped) == (case[1], 0)
    assert [fit.n_obs for fit in model.estimation.margin_fits] == list(returns.count())
