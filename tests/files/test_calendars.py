"""Series are joined by date, prices lose no move, and returns compound to longer periods."""

import numpy as np
import pandas as pd
import pytest

import cotail as ct
from helpers import close, each


@pytest.fixture
def prices(rng):
    """Two banks whose returns correlate at 0.93, from the last day of 2018 to that of 2019."""
    dates = pd.bdate_range("2018-12-31", "2019-12-31", name="Date")
    moves = rng.multivariate_normal([0, 0], [[1, 0.93], [0.93, 1]], len(dates)) / 100
    return pd.DataFrame(100 * np.exp(moves.cumsum(axis=0)), dates, ["US", "UK"])


def changes(prices):
    return (prices / prices.shift() - 1).iloc[1:]


def assert_same(found, expected):
    assert (list(found), list(found.index)) == (list(expected), list(expected.index))
    np.testing.assert_allclose(found, expected, rtol=1e-9)


def blocks(table, turned=False):
    """Each column beside its own dates."""
    own = [table[name].dropna().reset_index() for name in table]
    return pd.concat([part.iloc[:, :: -1 if turned else 1] for part in own], axis=1)


@each(
    "write",
    {
        "wide": lambda table: table.to_csv(),
        "own_dates": lambda table: blocks(table).to_csv(index=False),
        "own_dates_newest_first": lambda table: blocks(table[::-1]).to_csv(index=False),
        "own_dates_on_the_right": lambda table: blocks(table, True).to_csv(index=False),
        "own_dates_and_row_numbers": lambda table: blocks(table).to_csv(),
        "short_rows": lambda table: blocks(table).to_csv(index=False).replace(",,\n", "\n"),
        "names_over_dates": lambda table: (
            "US,,UK,\n" + blocks(table).to_csv(None, header=False, index=False)
        ),
        "long": lambda table: table.stack().dropna().rename_axis(["Date", "Name"]).to_csv(),
        "files": lambda table: {
            name: table[name].dropna().rename("Close").to_csv() for name in table
        },
    },
)
def test_every_return_spans_the_same_days(read, prices, write):
    prices.iloc[5, 1] = prices.iloc[40:42, 0] = prices.iloc[90, 1] = np.nan
    found = read(write(prices), "prices")
    assert_same(found, changes(prices.dropna()))
    assert found.corr().iloc[0, 1] == pytest.approx(0.93, abs=0.02)


def test_returns_with_their_own_dates_keep_them(read, prices):
    returns = changes(prices)
    returns.iloc[5, 0] = returns.iloc[9:12, 1] = np.nan
    assert_same(read(blocks(returns).to_csv(index=False)), returns)
    assert_same(read({name: returns[name].dropna().to_csv() for name in returns}), returns)


@pytest.mark.parametrize("days", [["1", "2", "3", "4"], [f"2020-01-0{k}" for k in range(6, 10)]])
def test_a_closed_day_loses_no_move(read, days):
    rows = zip(days, ["100,10", ",11", ".,12", "88,13"], strict=True)
    found = read("day,a,b\n" + "\n".join(map(",".join, rows)), "prices")
    assert found.to_numpy() == close(np.array([[-0.12, 0.3]]))


def test_stocks_beside_a_coin_keep_their_mondays(read, prices, rng):
    days = pd.date_range(prices.index[0], prices.index[-1])
    coin = pd.Series(np.exp(rng.normal(0, 0.03, len(days)).cumsum()), days, name="coin")
    both = pd.concat([prices, coin], axis=1, sort=True)
    assert_same(read(both.to_csv(), "prices"), changes(both.dropna()))


def test_returns_beside_prices_are_compounded_over_a_closure(read, prices):
    files = {
        "US": (100 * changes(prices["US"])).rename("Return (%)").to_csv(),
        "UK": prices["UK"].drop(prices.index[7]).rename("Close").to_csv(),
    }
    assert_same(read(files), changes(prices.drop(prices.index[7])))


def test_a_long_closure_stays_a_gap(read, prices):
    prices.iloc[20:50, 1] = np.nan
    with pytest.warns(
        ct.CotailWarning, match="'UK' has no price between 2019-01-25 and 2019-03-11"
    ):
        assert_same(read(prices.to_csv(), "prices"), changes(prices))


def test_late_starts_and_early_ends_are_routine(read, prices):
    prices.iloc[:30, 0] = prices.iloc[-30:, 1] = np.nan
    assert_same(read(prices.to_csv(), "prices"), changes(prices))
    prices.iloc[-31, 0] = np.nan
    whole = prices.ffill().iloc[-1] / prices.bfill().iloc[0]
    assert (1 + read(prices.to_csv(), "prices")).prod().tolist() == close(whole.tolist())


def test_returns_over_far_more_than_a_row_get_a_warning(read, prices):
    with pytest.warns(ct.CotailWarning, match="daily, but one return spans 2019-01-25 to 2019-03"):
        read(prices.drop(prices.index[20:50]).to_csv(), "prices")
    prices.loc[prices.index.day_of_week < 3, "UK"] = np.nan
    with pytest.warns(ct.CotailWarning, match="most returns span several rows; 'UK'"):
        read(prices.to_csv(), "prices")


def test_a_month_may_be_dated_by_different_days(read, prices):
    traded = prices.groupby(prices.index.to_period("M")).tail(1)
    ends = traded.set_axis(traded.index + pd.offsets.MonthEnd(0))
    files = {"a": traded["US"].to_csv(), "b": ends["UK"].to_csv()}
    assert_same(read(files, "prices"), changes(ends))
    files["a"] = traded["US"].to_csv(date_format="%Y-%m-01")
    with pytest.warns(ct.CotailWarning, match="taken to be of one period"):
        assert_same(read(files, "prices"), changes(ends))


def test_markets_that_close_at_different_hours_join_by_day(read, prices):
    files = {
        "a": prices["US"].to_csv(date_format="%Y-%m-%d 16:00:00-05:00"),
        "b": prices["UK"].to_csv(date_format="%Y-%m-%d 00:00:00+09:00"),
    }
    assert_same(read(files, "prices"), changes(prices))
    apart = [prices["US"].shift(5, "h"), prices["UK"]]
    found = read(pd.concat(apart, axis=1, sort=True).to_csv(), "prices")
    np.testing.assert_allclose(found, changes(prices))


def test_several_files_share_their_options(read, prices):
    files = {
        name: prices[[name, name]].set_axis(["Close", "Open"], axis=1).to_csv() for name in prices
    }
    assert_same(read(files, columns=["Close"]), changes(prices))
    with pytest.warns(ct.CotailWarning, match=r"US\.csv, .*UK\.csv: the returns come from 'Close'"):
        assert_same(read(files, columns=["UK", "US"]), changes(prices)[["UK", "US"]])
    files["UK"] = (100 * changes(prices["UK"])).to_csv()
    assert_same(read(files, "percent", columns=["Close"]), changes(prices))
    files["US"] = prices["US"].to_csv()
    assert_same(read(files, ["prices", "percent"]), changes(prices))


@each(
    ("other", "options", "cause"),
    {
        "undated": ("b\n0.01\n0.02\n", {}, r"b\.csv: the rows have no dates"),
        "a_bad_cell": ("d,b\n2019-01-02,0.1\n2019-01-03,x1\n", {}, r"b\.csv: line 3, column 'b'"),
        "the_same_names": ("d,US,UK\n2019-01-02,0.01,0.02\n", {}, "'US' stands twice"),
        "two_values": ("d,b\n2019-01-02,0.01\n2019-01-02,0.02\n", {}, "2019-01-02 stands twice"),
        "monthly": ("d,b\n2019-01,0.01\n2019-02,0.02\n", {}, 'frequency="monthly"'),
        "too_coarse": ("d,b\n2019-01,0.01\n2019-02,0.02\n", {"frequency": "weekly"}, "is monthly"),
        "units": ("d,b\n2019-01-02,0.01\n", {"unit": ["log"] * 3}, "one for each of 2 files"),
        "frequency": ("d,b\n2019-01-02,0.01\n", {"frequency": "often"}, "'often' is not known"),
    },
)
def test_files_that_cannot_be_joined_are_refused(read, prices, other, options, cause):
    with pytest.raises(ct.InputError, match=cause):
        read({"a": changes(prices).to_csv(), "b": other}, **options)


@pytest.mark.parametrize(("frequency", "code"), [("monthly", "M"), ("quarterly", "Q"), ("M", "M")])
def test_days_compound_to_months(read, prices, frequency, code):
    ends = prices.groupby(prices.index.to_period(code)).last()
    expected = changes(ends.set_axis(ends.index.end_time.normalize()))
    assert_same(read(changes(prices).to_csv(), frequency=frequency), expected)
    prices.iloc[30, 0] = np.nan
    assert_same(read(prices.to_csv(), "prices", frequency=frequency), expected)


def test_daily_and_monthly_files_meet_at_months(read, prices):
    monthly = read(prices.to_csv(), "prices", frequency="monthly")
    files = {"US": prices["US"].rename("Close").to_csv(), "b": monthly["UK"].to_csv()}
    assert_same(read(files, frequency="monthly"), monthly)
    quarters = read(prices.to_csv(), "prices", frequency="quarterly")
    assert_same(read(monthly.to_csv(date_format="%Y-%m-01"), frequency="quarterly"), quarters)
    prices.loc[~prices.index.isin(prices.index + pd.offsets.BMonthEnd(0)), "UK"] = np.nan
    with pytest.raises(ct.InputError, match=r"'UK' has monthly prices.*frequency=\"monthly\""):
        read(prices.to_csv(), "prices")
    assert_same(read(prices.to_csv(), "prices", frequency="monthly"), monthly)


def test_a_period_that_is_covered_in_part_has_no_return(read, prices):
    with pytest.warns(ct.CotailWarning, match="only in part; such periods end on 2020-01-03"):
        found = read(prices.to_csv(), "prices", frequency="weekly")
    assert_same(found, changes(prices[prices.index.day_of_week == 4]))
    returns = changes(prices)["2019-01-15":].copy()
    returns.loc["2019-03-12", "UK"] = np.nan
    with pytest.warns(ct.CotailWarning, match="end on 2019-01-31, 2019-03-31"):
        assert read(returns.to_csv(), frequency="monthly").count().tolist() == [11, 10]
    with pytest.raises(ct.InputError, match="frequency: the rows have no dates"):
        read(returns.to_csv(index=False), frequency="monthly")


@pytest.mark.parametrize(
    ("rows", "factor", "cause"),
    [
        (slice(50, 51), 100, "on 2019-03-11 and back to .* a slip"),
        (slice(50, 52), 0.1, "a slip"),
        (slice(50, None), 1 / 2, "on 2019-03-11, which looks like an unadjusted split"),
        (slice(50, None), 1 / 7, "unadjusted split"),
        (slice(50, None), 10, "unadjusted split"),
    ],
)
def test_an_odd_price_is_pointed_out(read, prices, rows, factor, cause):
    prices.iloc[rows, 1] *= factor
    with pytest.warns(ct.CotailWarning, match=f"the price of 'UK' goes from .*{cause}"):
        assert_same(read(prices.to_csv(), "prices"), changes(prices))


def test_a_slip_among_three_prices(read):
    with pytest.warns(ct.CotailWarning, match="from 492 to 48900 .* back to 495"):
        read("a\n492\n48900\n495\n", "prices")


@pytest.mark.parametrize("factor", [0.4, 0.6, 1.6])
def test_a_crash_or_a_takeover_is_not_odd(read, prices, factor):
    prices.iloc[50:, 1] *= factor
    assert_same(read(prices.to_csv(), "prices"), changes(prices))
