"""Names and dates come from every kind of table, and every call that depends on them uses them."""

import pickle
from datetime import datetime
from functools import cache

import pandas as pd
import polars as pl
import pytest

import cotail as ct
from helpers import CORR, close, each, output_of

pytestmark = pytest.mark.filterwarnings("ignore:.*(bound|converge):cotail.CotailWarning")

DATES = pd.date_range("1995-01-31", periods=312, freq="ME", name="date")
NAMES = ["a", "b", "c"]
SHOCKS = ct.Model(ct.Gaussian(CORR), [ct.Garch(1e-4, 0.15, 0.7)] * 3).paths(1, 1, horizon=312)[0]
X = pd.DataFrame(SHOCKS, DATES, NAMES)
OLD, NEW = X[:300], X[300:]
FIT = {"copula": "gaussian", "garch": {"ar": 0, "ma": 0, "gjr": False, "innovations": "normal"}}


@cache
def fitted():
    return ct.fit(OLD, **FIT)


def indexed(labels):
    return lambda x: x.set_axis(labels(x.index))


def text(style):
    return indexed(lambda dates: dates.strftime(style))


def numbers(style):
    return indexed(lambda dates: dates.strftime(style).astype(int))


def column(form):
    return lambda x: form(x).reset_index()


def lists(x):
    return {name: values.tolist() for name, values in x.reset_index().items()}


def polars(form):
    return lambda x: pl.DataFrame(lists(form(x)))


def arrow(form, kind="table"):
    return lambda x: getattr(pytest.importorskip("pyarrow"), kind)(lists(form(x)))


def same(x):
    return x


days = indexed(lambda dates: pd.Index(dates.date, name="date"))
periods = indexed(lambda dates: dates.to_period("M"))
zoned = indexed(lambda dates: dates.tz_localize("Asia/Tokyo"))
FORMS = {
    "datetime_index": same,
    "zoned": zoned,
    "periods": periods,
    "date_objects": days,
    "datetime_objects": indexed(lambda dates: pd.Index(dates.to_pydatetime(), dtype=object)),
    "period_objects": indexed(lambda dates: dates.to_period("M").astype(object)),
    "categories": indexed(pd.CategoricalIndex),
    "iso": text("%Y-%m-%d"),
    "iso_offset": text("%Y-%m-%d 00:00:00-05:00"),
    "month_first": text("%m/%d/%Y"),
    "day_first": text("%d.%m.%y"),
    "clock": text("%m/%d/%Y 12:00 AM"),
    "words": text("%a, %b %d, %Y"),
    "stata": text("%d%b%Y"),
    "chinese": text("%Y年%m月%d日"),
    "months": text("%Y-%m"),
    "short_months": text("%b-%y"),
    "digits": text("%Y%m%d"),
    "yyyymm": numbers("%Y%m"),
    "yyyymmdd": numbers("%Y%m%d"),
    "level": indexed(lambda dates: pd.MultiIndex.from_product([["book"], dates])),
    "year_and_month": indexed(
        lambda dates: pd.MultiIndex.from_arrays([dates.year, dates.month], names=["year", "month"])
    ),
    "column": column(same),
    "zoned_column": column(zoned),
    "period_column": column(periods),
    "text_column": column(text("%d/%m/%Y")),
    "number_column": column(numbers("%Y%m")),
    "last_column": lambda x: x.assign(when=x.index).reset_index(drop=True),
    "polars": polars(days),
    "polars_zoned": polars(zoned),
    "polars_text": polars(text("%Y-%m-%d")),
    "polars_numbers": polars(numbers("%Y%m%d")),
    "polars_lazy": lambda x: polars(same)(x).lazy(),
    "arrow": arrow(days),
    "arrow_zoned": arrow(zoned),
    "arrow_text": arrow(text("%Y-%m-%d")),
    "arrow_batch": arrow(same, "record_batch"),
    "arrow_periods": lambda x: pytest.importorskip("pyarrow").table(periods(x)),
    "arrow_of_pandas": lambda x: pytest.importorskip("pyarrow").table(x.rename_axis(None)),
}


@each("form", FORMS)
def test_every_table_gives_its_names_and_dates(form):
    model = ct.fit(form(OLD), **FIT)
    assert (model.names, model.last_date, model.frequency) == (NAMES, DATES[299], "monthly")
    assert model == fitted()
    with pytest.raises(ct.InputError, match="returns: the dates must run from oldest to newest"):
        ct.fit(form(OLD[::-1]), **FIT)


@each("form", FORMS)
def test_new_rows_are_matched_by_name_and_must_be_later(form):
    moved = fitted().update(form(NEW[["c", "a", "b"]]))
    assert moved.garch == fitted().update(NEW.to_numpy()).garch
    assert moved.last_date == datetime(2020, 12, 31)
    with pytest.raises(ct.InputError, match=r"2019-11-30 to 2019-12-31 are not later.*2019-12-31"):
        fitted().update(form(X[298:]))


@each("form", FORMS)
def test_rows_are_matched_by_date(form):
    wanted = ct.factors.regress(X["a"][20:], X[["b", "c"]][20:])
    assert ct.factors.regress(X["a"][20:], form(X[["b", "c"]][::-1])) == wanted
    assert ct.factors.regress(form(X[["a"]][20:]), X[["b", "c"]]) == wanted


DCC = ct.DCC(CORR, 0.05, 0.9)
REGIMES = ct.RegimeSwitching([ct.Clayton(2.0, 3), ct.Gaussian(CORR)], [[0.9, 0.1], [0.1, 0.9]])
GARCH, PLAIN = ct.Garch(1e-4, 0.1, 0.8), X["b"].to_numpy()
#: Each takes a table of three columns, a table of one, and the ranks of the first.
IN_ORDER = {
    "garch": lambda x, one, u: ct.fit(x, garch=True),
    "dynamic": lambda x, one, u: ct.fit(x, dynamic=True),
    "regimes": lambda x, one, u: ct.fit(x, regimes=["clayton", "gaussian"]),
    "unsmoothed": lambda x, one, u: ct.fit(x, unsmooth=True),
    "backtest": lambda x, one, u: ct.backtest(x, window=200),
    "update": lambda x, one, u: ct.fit(X.to_numpy(), **FIT).update(x),
    "risk_interval": lambda x, one, u: fitted().risk_interval(returns=x),
    "fit_garch": lambda x, one, u: ct.fit_garch(one),
    "select_garch": lambda x, one, u: ct.select_garch(one),
    "garch_update": lambda x, one, u: GARCH.update(one),
    "garch_filter": lambda x, one, u: GARCH.filter(one),
    "garch_residuals": lambda x, one, u: GARCH.residuals(one),
    "garch_tests": lambda x, one, u: ct.margin_tests(one, ct.fit_garch(PLAIN)),
    "fit_dcc": lambda x, one, u: ct.fit_dcc(u),
    "fit_regimes": lambda x, one, u: ct.fit_regimes(u, ["clayton", "gaussian"]),
    "dcc_update": lambda x, one, u: DCC.update(u),
    "dcc_loglik": lambda x, one, u: DCC.loglik(u),
    "dcc_correlations": lambda x, one, u: DCC.correlations(u),
    "filtered": lambda x, one, u: REGIMES.filtered(u),
    "smoothed": lambda x, one, u: REGIMES.smoothed(u),
    "unsmooth": lambda x, one, u: ct.unsmooth(x),
    "acf": lambda x, one, u: ct.stats.acf(x),
    "pacf": lambda x, one, u: ct.stats.pacf(x),
    "ar_order": lambda x, one, u: ct.stats.ar_order(x),
    "ljung_box": lambda x, one, u: ct.stats.ljung_box(one),
    "lm_test": lambda x, one, u: ct.stats.lm_test(one),
    "serial_tests": lambda x, one, u: ct.stats.serial_tests(one),
    "ewma": lambda x, one, u: ct.stats.covariance(x, "ewma"),
    "garch_covariance": lambda x, one, u: ct.stats.covariance(x, "garch"),
    "rolling_first": lambda x, one, u: ct.stats.rolling_correlation(one, PLAIN, 12),
    "rolling_second": lambda x, one, u: ct.stats.rolling_correlation(PLAIN, one, 12),
    "drawdown": lambda x, one, u: ct.risk.drawdown(x),
    "max_drawdown": lambda x, one, u: ct.risk.max_drawdown(x),
    "cumulative_return": lambda x, one, u: ct.risk.cumulative_return(x),
    "coverage_returns": lambda x, one, u: ct.risk.coverage(one, abs(PLAIN)),
    "coverage_var": lambda x, one, u: ct.risk.coverage(PLAIN, one),
    "lagged_fund": lambda x, one, u: ct.factors.regress(one, PLAIN, lagged=True),
    "lagged_factors": lambda x, one, u: ct.factors.regress(PLAIN, one, lagged=True),
    "newey_west": lambda x, one, u: ct.factors.jensen(PLAIN, one, newey_west=3),
}


@each("call", IN_ORDER)
@pytest.mark.parametrize("form", ["month_first", "yyyymm", "column", "polars", "arrow"])
def test_every_call_that_needs_the_order_checks_it(form, call):
    tables = (FORMS[form](x[::-1]) for x in (X, X[["a"]], ct.pseudo_obs(X)))
    with pytest.raises(ct.InputError, match="oldest to newest"):
        call(*tables)


@pytest.mark.parametrize("name", ["yyyymm", "level", "month_first", "column", "polars", "arrow"])
def test_the_way_out_works(name):
    backward = FORMS[name](OLD[::-1])
    with pytest.raises(ct.InputError) as refusal:
        ct.fit(backward, **FIT)
    way_out = str(refusal.value).rpartition(" ")[2]
    assert (
        ct.fit(eval(f"x{'.' * way_out[0].isalpha()}{way_out}", {"x": backward}), **FIT) == fitted()
    )


def test_a_file_read_newest_first_is_not_fitted_backwards(tmp_path):
    OLD[::-1].to_csv(tmp_path / "returns.csv")
    read = pd.read_csv(tmp_path / "returns.csv", index_col=0)
    with pytest.raises(ct.InputError, match="'2019-11-30' follows '2019-12-31'; reverse the rows"):
        ct.fit(read, garch=True)
    assert ct.fit(read, "normal", "gaussian").last_date == DATES[299]


def test_the_last_date_and_the_frequency_are_saved():
    for loaded in (ct.from_json(fitted().to_json()), pickle.loads(pickle.dumps(fitted()))):
        assert (loaded.last_date, loaded.frequency) == (datetime(2019, 12, 31), "monthly")
        with pytest.raises(ct.InputError, match="not later"):
            loaded.update(OLD)
    assert ct.fit(OLD.to_numpy(), **FIT).last_date is None
    assert fitted().update(NEW.to_numpy()).last_date is None


@pytest.mark.parametrize(
    ("step", "frequency"),
    [("h", "intraday"), ("B", "daily"), ("W", "weekly"), ("QE", "quarterly"), ("17D", None)],
)
def test_the_frequency_is_that_of_the_dates(step, frequency):
    x = OLD.set_axis(pd.date_range("1940-01-01", periods=300, freq=step))
    assert ct.fit(x, "normal", "gaussian").frequency == frequency


@pytest.mark.parametrize("name", ["datetime_index", "periods", "iso", "yyyymm", "level"])
def test_one_row_of_a_frame_has_its_date(name):
    x = FORMS[name](X[["c", "b", "a"]])
    assert fitted().update(x.iloc[300]) == fitted().update(NEW[:1])
    with pytest.raises(ct.InputError, match="the row of 2019-12-31 is not later"):
        fitted().update(x.iloc[299])


def test_a_model_of_one_asset_takes_a_dated_series():
    model = ct.fit(OLD["a"], garch=FIT["garch"])
    assert model.update(NEW["a"]) == model.update(NEW[["a"]])


def test_steady_steps_settle_whether_the_day_comes_first():
    firsts = OLD.set_axis(DATES[:300].to_period().to_timestamp())
    for style in ("%d/%m/%Y", "%m/%d/%Y"):
        assert ct.fit(text(style)(firsts), **FIT).last_date == datetime(2019, 12, 1)


def test_a_date_that_reads_two_ways_is_refused_where_it_matters():
    with pytest.raises(ct.InputError, match=r"'01/02/2020' may be 2020-02-01 or 2020-01-02.*dayf"):
        fitted().update(NEW[:1].set_axis(["01/02/2020"]))
    x = pd.Series([-0.5, 3.0], ["01/02/2020", "01/03/2020"])
    assert ct.risk.drawdown(x).tolist() == [0.5, 0]
    with pytest.raises(ct.InputError, match="may be"):
        ct.risk.drawdown(x.set_axis(["01/02/2020", "02/01/2020"]))


@pytest.mark.parametrize(
    ("form", "label"),
    [(same, pd.NaT), (numbers("%Y%m"), float("nan")), (text("%Y-%m-%d"), "Average")],
)
def test_a_row_without_a_date_is_refused_where_the_order_matters(form, label):
    x = form(OLD)
    x = x.set_axis([*x.index[:-1], label])
    with pytest.raises(ct.InputError, match=f"row 299 has the label '?{label}'? in place of"):
        ct.fit(x, **FIT)
    assert ct.fit(x, "normal", "gaussian").last_date is None


@pytest.mark.parametrize("form", [same, indexed(lambda dates: dates.astype(str)), polars(same)])
def test_rows_keep_their_order_when_the_clocks_go_back(form):
    hours = pd.date_range("2020-10-24", periods=300, freq="15min", tz="Europe/Berlin", name="date")
    assert ct.fit(form(OLD.set_axis(hours)), **FIT).last_date == hours[-1].tz_localize(None)


def test_times_with_zones_are_matched_as_instants():
    x = X.set_axis(pd.date_range("2020-01-01", periods=312, freq="h", tz="UTC"))
    wanted = ct.factors.regress(x["a"], x["b"])
    assert ct.factors.regress(x["a"], x["b"].tz_convert("Asia/Tokyo")[::-1]) == wanted
    with pytest.raises(ct.InputError, match="do not line up"):
        ct.factors.regress(x["a"], x["b"].tz_localize(None))


@pytest.mark.parametrize(
    "labels",
    [range(312, 0, -1), range(2100, 1788, -1), range(200312, 200000, -1)]
    + [[f"{word} {k}" for k in range(312, 0, -1)] for word in ("path", "May")],
)
def test_other_labels_are_not_dates(labels):
    assert ct.fit(X.set_axis(labels), **FIT).last_date is None


@pytest.mark.parametrize("form", [column(same), polars(same)])
def test_a_column_of_a_table_lines_up_with_the_table(form):
    x, wanted = form(X), ct.factors.regress(X["a"], X[["b", "c"]])
    assert ct.factors.regress(x["a"], x[["date", "b", "c"]]) == wanted


def test_two_columns_of_dates_are_refused():
    with pytest.raises(ct.InputError, match="'date' and 'paid' both hold dates"):
        ct.fit(X.assign(paid=DATES).reset_index())


def test_the_autocorrelation_in_a_description_goes_by_date():
    shuffled = X.sample(frac=1, random_state=1)
    pd.testing.assert_frame_equal(ct.stats.describe(shuffled), ct.stats.describe(X))


@pytest.mark.parametrize("form", [polars(same), arrow(same)])
def test_columns_are_matched_by_name_everywhere(form):
    model, turned, u = fitted(), form(X[["c", "a", "b"]]), ct.pseudo_obs(X)
    assert list(model.logpdf(turned)) == list(model.logpdf(X))
    assert ct.risk.compare(turned, [1, 0, 0], model=model, seed=1).equals(
        ct.risk.compare(X, [1, 0, 0], model=model, seed=1)
    )
    found = ct.stats.empirical_copula(X, form(u[["c", "a", "b"]]))
    assert list(found) == list(ct.stats.empirical_copula(X, u))
    weights = form(pd.DataFrame({"c": 0.7, "a": 0.3}, DATES[:1]))
    assert model.risk(weights, seed=1).weights.tolist() == [0.3, 0, 0.7]
    bounds = form(pd.DataFrame({"c": [0, 0.1], "a": [0.6, 0.6]}, DATES[:2]))
    assert ct.optimize(X, "min_es", bounds=bounds).weights["a"] == close(0.6, 1e-6)
    with pytest.raises(ct.InputError, match="must be in the order"):
        ct.fit_vine(u).model.logpdf(form(u[["c", "a", "b"]]))


def test_an_interval_warns_of_returns_that_stop_early():
    with pytest.warns(ct.CotailWarning, match="end on 2018-12-31, and the model stands at 2019-12"):
        fitted().risk_interval(n=5000, seed=1, n_boot=20, returns=OLD[:-12])


@pytest.mark.parametrize("zone", [None, "Asia/Tokyo"])
@pytest.mark.parametrize("maker", ["polars.DataFrame", "pyarrow.table", "pyarrow.record_batch"])
def test_names_and_dates_need_no_pandas(maker, zone):
    library = pytest.importorskip(maker.partition(".")[0]).__name__
    printed = output_of(f"""
        import sys, warnings
        from datetime import datetime, timedelta
        from zoneinfo import ZoneInfo

        class NoPandas:
            def find_spec(self, name, *_):
                if name == "pandas":
                    raise ModuleNotFoundError(name)

        sys.meta_path.insert(0, NoPandas())
        warnings.simplefilter("ignore")
        import {library}, cotail as ct

        x = ct.simulated_funds()
        first = datetime(2020, 1, 1, tzinfo={zone!r} and ZoneInfo({zone!r}))
        dates = [first + timedelta(k) for k in range(360)]

        def table(rows, names="ab"):
            columns = {{name: x[rows, "ab".index(name)].tolist() for name in names}}
            return {maker}({{"date": dates[rows], **columns}})

        old, new = slice(300), slice(300, None)
        model = ct.fit(table(old), **{FIT})
        print(model.names, model.last_date, model.frequency)
        print(model.update(table(new, "ba")).garch == model.update(x[new, :2]).garch)
        backward = table(slice(None, None, -1), "b")
        found = ct.factors.regress(table(old, "a"), backward)
        print(found.betas["b"] == ct.factors.regress(x[old, 0], x[old, 1]).beta)
        results = [
            ct.risk.var(table(old), [0.9, 0.99]), ct.risk.drawdown(table(old)), found.residuals,
            ct.stats.acf(table(old)), ct.stats.describe(table(old))["sd"], ct.unsmooth(table(old)),
            ct.stats.pearson(table(old)), ct.backtest(table(old), window=250).var,
        ]
        print({{type(result).__name__ for result in results}})
        for call in (lambda: model.update(table(old)), lambda: ct.fit_garch(backward)):
            try:
                call()
            except ct.InputError as error:
                print(error)
    """)
    *lines, again, backward = printed.splitlines()
    assert lines == ["['a', 'b'] 2020-10-26 00:00:00 daily", "True", "True", "{'ndarray'}"]
    assert "2020-01-01 to 2020-10-26 are not later" in again
    assert "oldest to newest, and 2020-12-24" in backward
