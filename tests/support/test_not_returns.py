"""Values that are plainly not returns get a warning with the cause, and sound returns get none."""

import warnings

import numpy as np
import pandas as pd
import pytest

import cotail as ct
from helpers import data_file, each

X = pd.DataFrame(
    np.random.default_rng(3).standard_t(5, (1200, 3)) * [0.012, 0.004, 0.009] + 3e-4,
    columns=["a", "b", "c"],
)
PRICES = 492 * (1 + X).cumprod()
GARCH = {"ar": 0, "ma": 0, "gjr": False, "innovations": "normal"}


def warnings_of(call, *arguments, **options):
    """The warnings of a call that are about the kind of its values."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call(*arguments, **options)
    texts = [str(warning.message) for warning in caught]
    return [text for text in texts if "not be returns" in text or "far too" in text]


def with_prices(rows, factor):
    prices = PRICES.copy()
    prices.loc[rows, "b"] *= factor
    return prices.pct_change()[1:]


WRONG = {
    "prices": (PRICES, "columns 'a', 'b', 'c' look like prices"),
    "few_prices": (PRICES[:10], "look like prices"),
    "prices_from_one": (PRICES / 492, "look like prices"),
    "log_prices": (np.log(PRICES), "look like prices"),
    "one_price": (X.assign(b=PRICES["b"]), "column 'b' looks like prices"),
    "gross": (1 + X, "gross returns"),
    "cumulative": (X.cumsum(), "cumulative returns"),
    "volume": (X.assign(c=1e8 * X["c"].abs()), "column 'c' looks like amounts"),
    "row_numbers": (X.reset_index(), "column 'index' looks like dates or row numbers"),
    "ranks": (ct.pseudo_obs(X), "probabilities or ranks"),
    "percent_column": (X * [100, 1, 1], "column 'a' looks like percent among decimals"),
    "slip": (with_prices(600, 100), "column 'b' holds .* a slip in one price"),
    "slip_down": (with_prices(600, 0.1), "a slip in one price"),
    "slip_in_percent": (100 * with_prices(600, 10), "a slip in one price"),
    "three_prices": ([48900 / 492 - 1, 495 / 48900 - 1], r"98\.39 next to -0\.9899.*slip"),
    "pounds_to_pence": (with_prices(slice(600, None), 100), "change in the unit"),
    "pence_to_pounds": (with_prices(slice(600, None), 0.01), "change in the unit"),
    "gap_code": ((100 * X).mask(X > 0.05, -99.99), "-99.99, which looks like a code"),
}


@each(("x", "cause"), WRONG)
def test_the_warning_names_the_cause(x, cause):
    with pytest.warns(ct.CotailWarning, match=f"^x: these may not be returns: .*{cause}"):
        ct.risk.var(x)


CALLS = {
    "fit": lambda x: ct.fit(x, "normal", "gaussian"),
    "fit_garch": lambda x: ct.fit_garch(x["a"]),
    "select_garch": lambda x: ct.select_garch(x["a"], **GARCH),
    "backtest": lambda x: ct.backtest(x, refit=100, n=1000, margins="normal", copula="gaussian"),
    "compare": lambda x: ct.risk.compare(x[["a"]], n=1000),
    "compare_without_model": lambda x: ct.risk.compare(x, model=False),
    "coverage": lambda x: ct.risk.coverage(x["a"], np.ones(len(x))),
    "omega": lambda x: ct.risk.omega(x["a"], x["a"].mean()),
    "omega_curve": lambda x: ct.risk.omega_curve(x["a"]),
    **{
        name: getattr(ct.risk, name)
        for name in (
            "var",
            "es",
            "sharpe",
            "contributions",
        )
    },
    "max_drawdown": lambda x: ct.risk.max_drawdown(x[:50].clip(-1)),
}


@each("call", CALLS)
def test_every_call_that_takes_returns_warns_once_of_prices(call):
    (found,) = warnings_of(call, PRICES)
    assert "like prices" in found
    assert warnings_of(call, X) == warnings_of(call, 100 * X) == []


SOUND = {
    "money": 1e6 * X,
    "cash": X.assign(b=np.linspace(1e-4, 2e-4, 1200)),
    "crash": X.mask(X["a"] == X["a"].min(), -0.9, axis=0),
    "takeover": X.mask(X["a"] == X["a"].max(), 1.5, axis=0),
    "stale": X.where(X > 0.01, 0.0),
    "sorted": np.sort(np.resize(X["a"], 100_000))[::-1],
    "short": X[:3].abs(),
}


@each("x", SOUND)
@pytest.mark.parametrize("unit", [1, 100])
def test_unusual_returns_get_no_warning(x, unit):
    assert warnings_of(ct.risk.var, unit * x) == []


@pytest.fixture(scope="module")
def models():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return {unit: ct.fit(unit * X, copula="gaussian", garch=GARCH) for unit in (1, 100)}


@pytest.mark.parametrize("value", [-10, -2, 1.05, 5, 492])
def test_a_stress_in_another_unit_is_pointed_out(models, value):
    model, given = models[1], {"a": value}
    for call in (model.simulate, model.paths, model.risk):
        (found,) = warnings_of(call, n=1000, given=given)
        assert found.startswith("given: the values of column 'a' are far too large")
        assert "percent for decimals" in found
    assert len(warnings_of(model.sweep, "corr", [0.1, 0.2], n=1000, given=given)) == 1


@pytest.mark.parametrize("value", [-1, -0.9, -0.1, 0, 0.5])
@pytest.mark.parametrize("unit", [1, 100])
def test_a_severe_stress_gets_no_warning(models, unit, value):
    assert warnings_of(models[unit].simulate, 10, given={"a": unit * value}) == []


@pytest.mark.parametrize(
    ("unit", "rows", "cause"),
    [
        (1, 100 * X[:1], "percent for decimals"),
        (1, X[:20] * [1, 100, 1], "column 'b' are far too large"),
        (1, PRICES.iloc[0], "or prices"),
        (1, PRICES[:20], "look like prices"),
        (1, 1 + X[:1], "far too large"),
        (100, X[:5], "decimals where it was fitted to percent"),
    ],
)
def test_new_rows_in_another_unit_are_pointed_out(models, unit, rows, cause):
    with pytest.warns(ct.CotailWarning, match=f"^returns: .*{cause}"):
        models[unit].update(rows)


@pytest.mark.parametrize("rows", [X[:1], X[:50], 0 * X[:5], [-0.22, -0.03, -0.15]])
@pytest.mark.parametrize("unit", [1, 100])
def test_sound_new_rows_get_no_warning(models, unit, rows):
    assert warnings_of(models[unit].update, unit * np.array(rows)) == []


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("danish", "amounts"),
        ("loss", "amounts"),
        ("smi12_prices", "prices"),
        ("daxreturns", "ranks"),
    ],
)
def test_real_data_of_other_kinds_are_pointed_out(name, cause):
    x = pd.read_csv(data_file(f"{name}.csv")).select_dtypes("number")
    (found,) = warnings_of(ct.risk.var, x)
    assert cause in found


PANELS = ["bond_etfs_daily", "commodity_etfs_daily", "fx_usd_daily", "ragged_etfs_daily"]
PANELS += ["case_shiller_cities_monthly", "ff30_monthly", "multi_asset_hf_monthly"]
FILES = {"edhec.csv": 1, "managers.csv": 1, "credit_suisse.csv": 1, "ff3_monthly.csv": 0.01}
FILES |= {f"panels/{name}.csv.gz": 1 for name in PANELS}


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("unit", [1, 100])
def test_real_returns_get_no_warning(name, unit):
    x = pd.read_csv(data_file(name), index_col=0).to_numpy() * FILES[name] * unit
    windows = [x[k : k + n] for n in (12, 36, 120) for k in range(0, len(x), len(x) // 20)]
    for table in (x, *windows):
        table = table[:, (~np.isnan(table)).sum(axis=0) > 1]
        for part in (table, *table.T):
            assert warnings_of(ct.risk.var, part, missing="drop") == []
