"""A table is read as names, fields and dates: one column for each asset, in the stated unit."""

import numpy as np
import pandas as pd
import pytest

import cotail as ct
from helpers import close, each

YAHOO = (
    "Date,Open,High,Low,Close,Adj Close,Volume\n"
    "2020-01-13,19,22,18,20,10,5000\n2020-01-14,20,23,19,21,11,4000\n"
)
CRSP = (
    "PERMNO,Ticker,date,PRC,RET\n10107,MSFT,20200131,100,C\n10107,MSFT,20200228,-110,0.11\n"
    "13407,FB,20200131,10,0.02\n13407,META,20200228,12,0.19\n"
)
TWO = "\n2020-01-13,10,500,20,700\n2020-01-14,11,900,24,100\n"
BY_FIELD = "\n2020-01-13,10,20,500,700\n2020-01-14,11,24,900,100\n"
MONTHS = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"
NUMBERED = ",".join(map(str, range(1, 13)))
YEAR = ",".join(f"{k}%" for k in range(1, 13))


def one_asset(header, separator=",", mark="."):
    """A download whose close, in the second column, gains 10%."""
    count = header.count(separator) - 1
    rows = [["2020-01-14", "11.0", *["7.5"] * count], ["2020-01-13", "10.0", *["6.5"] * count]]
    return "\n".join([header, *(separator.join(row).replace(".", mark) for row in rows)])


@each(
    ("content", "field"),
    {
        "yahoo": (YAHOO, "Adj Close"),
        "yahoo_with_a_dividend": (YAHOO + "2020-01-14,0.22 Dividend\n", "Adj Close"),
        "yahoo_with_a_holiday": (YAHOO + "2020-01-10" + ",null" * 6, "Adj Close"),
        "row_of_units": (YAHOO.replace("Volume\n", "Volume\n-,-,-,-,-,-,-\n"), "Adj Close"),
        "no_adjusted_close": (one_asset("Date,Close,Open,Volume,Dividends"), "Close"),
        "empty_adjusted_close": ("d,Adj Close,Close\n2020-01-13,,10\n2020-01-14,,11", "Close"),
        "indicators": (one_asset("date,close,rsi,ma20,macd"), "close"),
        "nasdaq": (one_asset("Date,Close/Last,Volume,Open,High,Low"), "Close/Last"),
        "alpha_vantage": (one_asset("timestamp,5. adjusted close,4. close"), "5. adjusted close"),
        "bloomberg": (one_asset("Date,PX_LAST,PX_VOLUME,PE_RATIO,ROE"), "PX_LAST"),
        "investing": (one_asset("Date,Price,Open,High,Low,Vol.,Change %"), "Price"),
        "german": (one_asset("Datum;Zuletzt;Eröffn.;Hoch;Tief;+/- %", ";", ","), "Zuletzt"),
        "french": (one_asset("Date\tDernier\tOuv.\tPlus Haut\tPlus Bas", "\t", ","), "Dernier"),
        "spanish": (one_asset("Fecha,Último,Apertura,Máximo,Mínimo,% var."), "Último"),
        "polish": (one_asset("Data;Zamknięcie;Otwarcie;Wolumen", ";"), "Zamknięcie"),
        "russian": (one_asset("Дата,Цена,Откр.,Макс.,Мин.,Объём"), "Цена"),
        "japanese": (one_asset("日付,調整後終値,終値,出来高"), "調整後終値"),
        "korean": (one_asset("날짜,종가,시가,거래량"), "종가"),
        "with_currency": (one_asset("Date,Close (USD),Open (USD)"), "Close (USD)"),
    },
)
def test_a_download_is_one_asset_and_says_which_field(read, content, field):
    with pytest.warns(ct.CotailWarning) as caught:
        found = read(content)
    assert found.to_dict() == {"returns": {pd.Timestamp("2020-01-14"): close(0.1)}}
    assert [f"come from {field!r}" in str(warning.message) for warning in caught] == [True]


@each(
    "content",
    {
        "yfinance": "Price,Close,Close,Volume,Volume\nTicker,A,LOW,A,LOW\nDate,,,," + BY_FIELD,
        "by_ticker": "Ticker,A,A,LOW,LOW\nPrice,Close,Volume,Close,Volume\nDate,,,," + TWO,
        "each_name_once": ",A,,LOW,\nDate,PX_LAST,PX_VOLUME,PX_LAST,PX_VOLUME" + TWO,
        "each_field_once": ",Close,,Volume,\nDate,A,LOW,A,LOW" + BY_FIELD,
        "described": ",A,,LOW,\n,Last Price,Volume,Last Price,Volume\n"
        "Dates,PX_LAST,PX_VOLUME,PX_LAST,PX_VOLUME" + TWO,
        "quantmod": "Index,A.Adjusted,A.Volume,LOW.Adjusted,LOW.Volume" + TWO,
        "flattened": "Date,Adj Close_A,Adj Close_LOW,Volume_A,Volume_LOW" + BY_FIELD,
        "tuples": "Date,\"('Close', 'A')\",\"('Close', 'LOW')\",\"('Volume', 'A')\","
        "\"('Volume', 'LOW')\"" + BY_FIELD,
        "long": "symbol,date,close,volume\nA,2020-01-13,10,5\nA,2020-01-14,11,6\n"
        "LOW,2020-01-14,24,7\nLOW,2020-01-13,20,8\n",
        "long_with_each_name_once": "Ticker,Date,Close,Volume\nA,2020-01-13,10,5\n"
        ",2020-01-14,11,6\nLOW,2020-01-13,20,7\n,2020-01-14,24,8\n",
        "a_row_for_each_field": "date,ticker,field,value\n"
        + "".join(
            f"2020-01-{day},{name},close,{price}\n2020-01-{day},{name},volume,7\n"
            for day, name, price in [(13, "A", 10), (13, "LOW", 20), (14, "A", 11), (14, "LOW", 24)]
        ),
    },
)
def test_names_with_fields_give_a_column_for_each_name(read, content):
    with pytest.warns(ct.CotailWarning, match="the returns come from"):
        assert read(content).iloc[0].to_dict() == close({"A": 0.1, "LOW": 0.2})
    with pytest.warns(ct.CotailWarning, match="the returns come from"):
        assert read(content, columns=["LOW"]).iloc[0].to_dict() == close({"LOW": 0.2})


def test_one_field_under_each_name_needs_no_warning(read):
    content = "Start Date,1/1/2020\n\n,SPX Index,7203\nDates,PX_LAST,PX_LAST\n43843,10,20\n"
    found = read(content + "43844,11,24\n")
    assert found.loc["2020-01-14"].to_dict() == close({"SPX Index": 0.1, "7203": 0.2})
    detailed = "Security,PLTR US Equity\nCurrency,USD\n\n" + one_asset("Date,PX_LAST")
    assert list(read(detailed)) == ["PLTR US Equity"]


def test_named_columns_and_fields_are_read_without_a_warning(read):
    found = read(YAHOO, "prices", columns=["Close", "Volume"])
    assert found.iloc[0].to_dict() == close({"Close": 0.05, "Volume": -0.2})
    content = ",A,,B,\nDate,Close,Adj Close,Close,Adj Close" + TWO
    assert read(content, columns=["Close"]).iloc[0].to_dict() == close({"A": 0.1, "B": 0.2})
    assert read(content, columns=["B", "Close"]).iloc[0].to_dict() == close({"B": 0.2})
    assert read(content, columns=["A Adj Close"]).iloc[0].to_dict() == close({"A Adj Close": 0.8})
    with pytest.raises(ct.InputError, match="the columns are A, B, Close, Adj Close"):
        read(content, columns=["C"])


def test_a_long_file_with_more_columns(read):
    found = read(CRSP + CRSP.splitlines()[-1], columns=["RET"])
    assert list(found) == ["MSFT", "META"]
    np.testing.assert_array_equal(found, [[np.nan, 0.02], [0.11, 0.19]])
    assert read(CRSP, columns=["PRC"]).iloc[0].tolist() == close([0.1, 0.2])
    assert list(read(CRSP.replace("META", "MSFT"), columns="RET")) == [
        "MSFT (10107)",
        "MSFT (13407)",
    ]
    with pytest.warns(ct.CotailWarning, match="come from 'RET'"):
        pd.testing.assert_frame_equal(read(CRSP), found)
    with pytest.warns(ct.CotailWarning, match="CRSP's codes"):
        assert np.isnan(read(CRSP.replace("0.19", "-66.0"), columns="RET").iloc[1, 1])
    with pytest.raises(ct.InputError, match="2020-02-28 stands twice, with two returns for 'META'"):
        read(CRSP + "13407,META,20200228,12,0.3\n", columns=["RET"])
    with pytest.raises(ct.InputError, match=r"none is known .* columns=\['x'\]"):
        read(CRSP.replace("PRC,RET", "x,y"))


def test_assets_may_be_numbered_in_a_long_file(read):
    content = "date,PERMNO,RET\n20200131,10107,0.01\n20200131,13407,0.02\n20200228,10107,0.03\n"
    assert read(content).iloc[0].to_dict() == {"10107": 0.01, "13407": 0.02}


@each(
    "names",
    {
        "tickers": ["LOW", "NAV", "OPEN", "AAPL", "DAY"],
        "sorted_portfolios": ["Low", "Mid", "High"],
        "factors": ["Value", "Volume", "Momentum"],
        "firms": ["T. Rowe Price", "Close Brothers", "Absolute Return", "Top 10%"],
        "share_classes": ["Gross Return", "Net Return"],
        "made_from_prices": ["Adj Close"],
        "made_by_pandas": ["pct_change"],
    },
)
def test_assets_that_sound_like_fields_stay_assets(read, rng, names):
    dates = pd.bdate_range("2020-01-01", periods=30)
    table = pd.DataFrame(rng.normal(0, 0.01, (30, len(names))), dates, names)
    found = read(table.to_csv())
    assert list(found) == names
    np.testing.assert_array_equal(found, table)


def test_a_volume_is_never_an_asset(read):
    with pytest.warns(ct.CotailWarning, match="'Volume': a volume is no asset"):
        assert list(read(one_asset("Date,AAPL,Volume"), "prices")) == ["AAPL"]
    with pytest.raises(ct.InputError, match="fields of one asset, and none is known as a close"):
        read(one_asset("Date,Final,Open,High,Low"), "prices")


def test_fields_in_an_unknown_language_are_refused_by_their_shape(read, rng):
    path = 100 * np.exp(rng.normal(0, 0.005, (60, 4)).cumsum()).reshape(60, 4)
    bars = {"Avaus": path[:, 0], "Ylin": path.max(1), "Alin": path.min(1), "Päätös": path[:, -1]}
    content = pd.DataFrame(bars, pd.bdate_range("2020-01-01", periods=60)).to_csv()
    with pytest.raises(ct.InputError, match=r"look like the open, high, low and close.*columns="):
        read(content, "prices")
    assert read(content, "prices", columns=["Päätös"]).shape == (59, 1)


@each(
    ("header", "expected"),
    {
        "brackets": ("date,a (%)", 0.015),
        "sign": ("date,Return %", 0.015),
        "row_of_units": ("date,a\n,%", 0.015),
        "caption": ("Monthly returns, in percent\n\ndate,a", 0.015),
        "basis_points": ("date,a (bps)", 0.00015),
        "log_percent": ("date,Log return (%)", np.expm1(0.015)),
    },
)
def test_a_header_states_the_unit(read, header, expected):
    content = f"{header}\n2020-01-31,1.5\n"
    assert read(content).iloc[0, 0] == close(expected)
    if "bps" not in header:
        assert read(content, "decimal").iloc[0, 0] == 1.5


def test_a_unit_that_the_header_or_the_values_contradict_gets_a_warning(read, returns):
    with pytest.warns(ct.CotailWarning, match='prices by the header.*unit="percent"'):
        read(one_asset("Date,Close"), "percent")
    with pytest.warns(ct.CotailWarning, match="as small as decimals"):
        read(returns.add_suffix(" (%)").to_csv())
    with pytest.warns(ct.CotailWarning, match="too large for log returns"):
        read((100 * returns).to_csv(), "log")
    np.testing.assert_allclose(read((100 * returns).add_suffix(" (%)").to_csv()), returns, 1e-15)


def test_log_returns_become_simple_ones(read, returns):
    np.testing.assert_allclose(read(np.log1p(returns).to_csv(), "log"), returns, 1e-12)
    assert read("a\n10%\n", "log").iloc[0, 0] == close(np.expm1(0.1))


@each(
    "content",
    {
        "numbered": f"Year,{NUMBERED}\n2020,{YEAR}\n2019,{YEAR}\n",
        "untitled": f",{NUMBERED}\n2019,{YEAR}\n2020,{YEAR}\n",
        "total_first": f"Jahr,YTD,{MONTHS}\n2019,99%,{YEAR}\n2020,99%,{YEAR}\n",
        "unit_in_the_corner": f"Year (%),{MONTHS}\n2019,{NUMBERED}\n2020,{NUMBERED}\n",
        "years_across": "Month,2019,2020\n"
        + "".join(f"{m},{k}%,{k}%\n" for k, m in enumerate([*MONTHS.split(","), "YTD"], 1)),
    },
)
def test_a_grid_of_years_by_months_is_one_series(read, content):
    found = read(content)
    assert found["returns"].tolist() == [k / 100 for k in range(1, 13)] * 2
    assert list(found.index) == list(pd.date_range("2019-02", periods=24, freq="MS").shift(-1, "D"))


def test_grids_of_several_funds_of_quarters_and_of_fiscal_years(read):
    found = read(f"Fund,Year,{MONTHS}\nA,2019,{YEAR}\n,2020,{YEAR}\nB,2020,{YEAR}\n")
    assert found.count().to_dict() == {"A": 24, "B": 12}
    assert list(read("Year,Q1,Q2,Q3,Q4\n2019,1%,2%,3%,4%\n").index.month) == [3, 6, 9, 12]
    with pytest.raises(ct.InputError, match="begins in 'Apr', so a row spans two years"):
        read(f"Year,{MONTHS[12:]},{MONTHS[:11]}\n2019,{YEAR}\n")


@each(
    "content",
    {
        "dated": "date,a,b\n2020-01-31,C,C\n2020-02-29,0.01,0.02\n",
        "two_codes": "date,a,b\n2020-01-31,B,C\n2020-02-29,0.01,0.02\n",
        "undated": "a,b\nC,C\n0.01,0.02\n",
    },
)
def test_a_first_row_of_codes_is_gaps(read, content):
    found = read(content)
    assert list(found) == ["a", "b"]
    np.testing.assert_array_equal(found, [[np.nan, np.nan], [0.01, 0.02]])


@pytest.mark.parametrize("rows", ["   Mom\n192701  0.44\n", ",Mom\n192701,0.44\n"])
def test_prose_is_no_header(read, rows):
    prose = "It holds one factor, made monthly.\n\nMissing data are marked, as usual.\n\n"
    assert read(prose + rows + rows.split("\n")[1].replace("01", "02"), "percent").shape == (2, 1)
    assert list(read(prose + rows, "percent")) == ["Mom"]


def test_an_empty_column_is_left_out_by_name_unless_it_is_named(read):
    content = "Date,USD,CYP,\n2020-01-14,1.1,N/A,\n2020-01-13,1.0,N/A,\n"
    with pytest.warns(ct.CotailWarning, match="no value stands under 'CYP'"):
        assert list(read(content, "prices")) == ["USD"]
    assert list(read(content, "prices", columns=["CYP", "USD"]).count()) == [0, 1]


def test_a_figure_in_the_header_needs_the_assets_named(read):
    content = "Date,a,b,Running,34.2%\n2020-01-31,0.01,0.02,0.03,0.04\n"
    with pytest.raises(ct.InputError, match=r"figure '34\.2%'.*columns="):
        read(content)
    assert read(content, columns=["a", "b"]).to_numpy().tolist() == [[0.01, 0.02]]


def test_another_column_settles_the_decimal_mark(read):
    content = 'Datum,Zuletzt,+/- %\n13.01.2020,950,"0,5%"\n14.01.2020,1.045,"10,0%"\n'
    assert read(content, columns=["Zuletzt"]).iloc[0, 0] == close(0.1)
