"""``read_returns``: a file reads as its clean twin, or is refused with its cause."""

import bz2
import datetime
import gzip
import lzma
import warnings

import numpy as np
import openpyxl
import pandas as pd
import pytest

import cotail as ct
from helpers import close, data_file, each

CLEAN = "date,a,b\n2020-01-31,0.01,-0.02\n2020-02-29,0.03,0.04\n"
VALUES = [[0.01, -0.02], [0.03, 0.04]]


def test_a_frame_saved_by_pandas_comes_back_exactly(read, returns):
    returns.iloc[5, 1] = np.nan
    found = read(returns.to_csv())
    np.testing.assert_array_equal(found, returns)
    assert (list(found), list(found.index)) == (list(returns), list(returns.index))
    assert found.index.name == "date"


@each(
    "content",
    {
        "byte_order_mark": "\ufeff" + CLEAN,
        "crlf": CLEAN.replace("\n", "\r\n"),
        "no_last_newline": CLEAN.strip(),
        "blank_lines": CLEAN.replace("\n", "\n\n") + ",,\n",
        "padding": CLEAN.replace(",", " , "),
        "quotes": '"date","a","b"\n"2020-01-31","0.01","-0.02"\n"2020-02-29","0.03","0.04"\n',
        "newest_first": "date,a,b\n2020-02-29,0.03,0.04\n2020-01-31,0.01,-0.02\n",
        "untitled_dates": CLEAN.removeprefix("date"),
        "slashes": CLEAN.replace("-0", "/0").replace("/0.", "-0."),
        "compact_dates": "day,a,b\n20200131,0.01,-0.02\n20200229,0.03,0.04\n",
        "percent_signs": "date,a,b\n2020-01-31,1%,-2%\n2020-02-29,3 %,4%\n",
        "exponents": "date,a,b\n2020-01-31,1e-2,-2E-02\n2020-02-29,+.03,0.04\n",
        "old_mac": CLEAN.replace("\n", "\r"),
        "utf16": CLEAN.replace(",", "\t").encode("utf-16"),
        "utf16_unmarked": CLEAN.encode("utf-16-be"),
        "semicolons": CLEAN.replace(",", ";"),
        "decimal_commas": CLEAN.replace(",", ";").replace(".", ","),
        "quoted_commas": 'date,a,b\n2020-01-31,"0,01","-0,02"\n2020-02-29,"0,03","0,04"\n',
        "bars": CLEAN.replace(",", "|"),
        "spaces": CLEAN.replace(",", "   "),
        "told_separator": "sep=;\n" + CLEAN.replace(",", ";"),
        "last_separator": CLEAN.replace("\n", ",\n"),
        "first_separator": "," + CLEAN.replace("\n", "\n,"),
        "brackets": CLEAN.replace("-0.02", "(0.02)"),
        "brackets_and_percent": "date,a,b\n2020-01-31,1%,(2%)\n2020-02-29,3%,4%\n",
        "typographic_minus": CLEAN.replace("-0.02", "−0.02"),
        "minus_last": CLEAN.replace("-0.02", "0.02-"),
        "title": "Monthly returns, 2020\n\n" + CLEAN,
        "padded_title": "Monthly returns,,\n" + CLEAN,
        "details": "Exported,2024-01-31\nRows,2\n\n" + CLEAN,
        "long_names_above": ",Fund A,Fund B\n" + CLEAN,
        "groups_above": ",Funds,\n" + CLEAN,
        "units_below": CLEAN.replace("b\n", "b\n,USD,EUR\n"),
        "header_again": CLEAN.replace("2020-02", "date,a,b\n2020-02"),
        "footer": CLEAN + "\nSource: the managers, 2024\nNet of fees\n",
        "dates_last": "a,b,date\n0.01,-0.02,2020-01-31\n0.03,0.04,2020-02-29\n",
        "row_numbers_too": ",date,a,b\n0,2020-01-31,0.01,-0.02\n1,2020-02-29,0.03,0.04\n",
        "year_and_month": "Year,Month,a,b\n2020,1,0.01,-0.02\n2020,2,0.03,0.04\n",
        "row_names_of_r": CLEAN.removeprefix("date,"),
        "long": "date,fund,r\n2020-01-31,a,0.01\n2020-01-31,b,-0.02\n"
        "2020-02-29,a,0.03\n2020-02-29,b,0.04\n",
    },
)
def test_harmless_differences_do_not_change_the_result(read, content):
    found = read(content)
    assert (list(found), found.to_numpy().tolist()) == (["a", "b"], VALUES)
    assert list(found.index) == [pd.Timestamp("2020-01-31"), pd.Timestamp("2020-02-29")]


@each(
    ("content", "names"),
    {
        "no_index": ("a,b\n0.01,-0.02\n0.03,0.04\n", ["a", "b"]),
        "row_numbers": (",a,b\n0,0.01,-0.02\n1,0.03,0.04\n", ["a", "b"]),
        "titled_row_numbers": ("id,a,b\n1,0.01,-0.02\n2,0.03,0.04\n", ["a", "b"]),
        "years": ("Year,a,b\n2019,0.01,-0.02\n2020,0.03,0.04\n", ["a", "b"]),
        "units": ("a,b\n-,-\n0.01,-0.02\n0.03,0.04\n", ["a", "b"]),
        "numbered_assets": ("7203,6758\n0.01,-0.02\n0.03,0.04\n", ["7203", "6758"]),
        "an_asset_called_index": ("Index,Fund\n0.01,-0.02\n0.03,0.04\n", ["Index", "Fund"]),
    },
)
def test_a_file_needs_no_dates(read, content, names):
    found = read(content)
    assert (list(found), found.to_numpy().tolist()) == (names, VALUES)


SPELLINGS = [
    *("%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%m-%y", "%m/%d/%y", "%Y.%m.%d", "%Y%m", "%Y-%m"),
    *("%m/%Y", "%YM%m", "%d %b %Y", "%d-%b-%y", "%d%b%Y", "%B %d, %Y", "%b-%y", "%B %Y"),
    *("%a %d %B %Y", "%Y-%m-%dT00:00:00Z", "%Y-%m-%d 00:00:00-05:00", "%m/%d/%Y 12:00:00 AM"),
]


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_dates_in_the_usual_spellings(read, returns, spelling):
    returns.index += pd.offsets.MonthEnd()
    found = read(returns[::-1].to_csv(date_format=spelling))
    assert list(found.index) == list(returns.index)
    np.testing.assert_array_equal(found, returns)


def test_the_order_of_day_and_month_is_never_guessed(read):
    content = "date,a\n01/02/2020,0.01\n01/03/2020,0.02\n"
    with pytest.raises(ct.InputError, match=r"line 2: '01/02/2020' could .* dayfirst=True"):
        read(content)
    assert list(read(content, dayfirst=True).index.month) == [2, 3]
    assert list(read(content, dayfirst=False).index.day) == [2, 3]
    assert read("date,a\n43861,0.01\n43890,0.02\n").index[1] == pd.Timestamp("2020-02-29")


def test_thousands_and_the_decimal_mark(read):
    for first, second in [
        ("1,000.00", "1,100.00"),
        ("1.000,00", "1 100,00"),
        ("$1,000", "$1,100.0"),
    ]:
        assert read(f"day;a\n1;{first}\n2;{second}\n", "prices")["a"].tolist() == close([0.1])
    content = "day;a\n1;1,250\n2;-2,500\n"
    with pytest.raises(ct.InputError, match=r"'1,250' could be thousands .* decimal="):
        read(content, "percent")
    assert read(content, "percent", decimal=",")["a"].tolist() == [0.0125, -0.025]
    assert read("a\n0,01\n-0,02\n")["a"].tolist() == [0.01, -0.02]


def test_code_pages(read):
    assert list(read(CLEAN.replace(",a", ",Société €").encode("cp1252"))) == ["Société €", "b"]
    content = CLEAN.replace("a,b", "Акции России,Облигации федерального займа").encode("cp1251")
    with pytest.warns(ct.CotailWarning, match="read as cp1251"):
        assert read(content).columns[0] == "Акции России"
    assert read(content, encoding="cp1251").columns[0] == "Акции России"


@each(
    ("content", "warning"),
    {
        "total": (CLEAN + "Total,0.04,0.02\n", "line 4: totals"),
        "untitled_total": (CLEAN + ",0.04,0.02\n", "line 4: totals"),
        "second_table": (CLEAN + "\nYears\ndate,a,b\n2020-12-31,0.1,0.2\n", "a second table"),
        "statistics": (CLEAN + "\nSharpe ratio,0.5,0.7\n", "line 5: a second table"),
        "words": (
            CLEAN.replace("b\n", "b,note\n").replace("2\n", "2,late\n").replace("4\n", "4,\n"),
            "'note'",
        ),
        "no_header": (CLEAN.partition("\n")[2], "no header"),
        "repeated_date": (CLEAN.replace("02-29", "01-31"), "2020-01-31 stands twice"),
    },
)
def test_what_is_left_out_or_odd_gets_a_warning(read, content, warning):
    with pytest.warns(ct.CotailWarning, match=warning):
        assert read(content).to_numpy().tolist() == VALUES


def test_a_year_on_each_row_is_one_series(read):
    months = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"
    found = read(f"Year,{months},YTD\n2020,3%{',' * 12}3%\n2019{',' * 11}1%,2%,3%\n")
    assert found["returns"].to_dict() == dict(
        zip(
            pd.to_datetime(["2019-11-30", "2019-12-31", "2020-01-31"]),
            [0.01, 0.02, 0.03],
            strict=True,
        )
    )


def test_a_workbook(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "funds.xlsx"
    book.active.append(["Prepared for the committee"])
    sheet = book.create_sheet("Returns")
    rows = [(31, 1, 0.01, "-2"), (29, 2, 0.03, 4)]
    for row in [["Funds"], [], [None, "date", "a", "b"]]:
        sheet.append(row)
    for day, month, *values in rows:
        sheet.append([None, datetime.date(2020, month, day), *values])
    sheet["C4"].number_format = sheet["C5"].number_format = "0.00%"
    book.save(path)
    found = ct.read_returns(path, "percent")
    assert (list(found), found.to_numpy().tolist()) == (["a", "b"], VALUES)
    assert found.index[1] == pd.Timestamp("2020-02-29")
    book.copy_worksheet(sheet)["C5"] = "=1/100"
    book.save(path)
    with pytest.warns(ct.CotailWarning, match="sheet 'Returns' was read"):
        ct.read_returns(path, "percent")
    with pytest.raises(ct.InputError, match=r"line 5, column 'a'.* no saved value"):
        ct.read_returns(path, "percent", sheet="Returns Copy")
    with pytest.raises(ct.InputError, match="no sheet 'x'; the sheets are 'Sheet', 'Returns'"):
        ct.read_returns(path, sheet="x")


@pytest.mark.filterwarnings("ignore:.*(second table|stands twice)")
@pytest.mark.parametrize(
    ("name", "unit", "twin", "scale"),
    [
        ("NAVROR_full.csv", None, "credit_suisse.csv", 1),
        ("F-F_Research_Data_Factors.CSV", "percent", "ff3_monthly.csv", 100),
        ("edhec-hedgefundindices.csv", "percent", "edhec.csv", 1),
        ("managers.csv", None, "managers.csv", 1),
        ("danishClaims.csv", "decimal", "danish.csv", 1),
        ("uranium.tab", "decimal", "uranium.csv", 1),
    ],
)
def test_real_files_read_as_their_clean_twins(name, unit, twin, scale):
    found = ct.read_returns(data_file(f"as-saved/{name}"), unit).iloc[int(name.startswith("NAV")) :]
    wanted = pd.read_csv(data_file(twin))[: 263 if name.startswith("edhec") else None]
    if "date" in wanted:
        assert list(found.index) == list(pd.to_datetime(wanted.pop("date")))
    np.testing.assert_allclose(found, wanted / scale, 1e-6 if "danish" in name else 1e-12)
    assert list(found.columns.str.lower()) == list(wanted.columns.str.lower()) or "danish" in name


@pytest.mark.parametrize("gap", ["", "NA", "NaN", "#N/A", "null"])
def test_a_gap_becomes_nan(read, gap):
    np.testing.assert_array_equal(read(CLEAN.replace("0.03", gap))["a"], [0.01, np.nan])


def test_columns_are_picked_in_order_and_the_others_are_not_read(read):
    found = read("date,a,note,b\n2020-01-31,0.01,late,-0.02\n", columns=["b", "a"])
    assert found.iloc[0].to_dict() == {"b": -0.02, "a": 0.01}
    assert list(found) == ["b", "a"]
    with pytest.raises(ct.InputError, match="no column 'c'; the columns are a, b"):
        read(CLEAN, columns="c")


def test_percent_is_read_only_when_asked_for(read, returns):
    content = (100 * returns).to_csv()
    with pytest.raises(ct.InputError, match=r"'stocks' looks like percent.*unit=\"percent\""):
        read(content)
    np.testing.assert_allclose(read(content, "percent"), returns, 1e-15)
    np.testing.assert_array_equal(read(content, "decimal"), 100 * returns)


def test_prices_are_read_only_when_asked_for(read):
    content = "date,a\n2020-04-30,99\n2020-03-31,110\n2020-02-29,100\n"
    with pytest.raises(ct.InputError, match=r"'a' looks like prices.*unit=\"prices\""):
        read(content)
    found = read(content, "prices")["a"]
    assert (found.tolist(), list(found.index.month)) == (close([0.1, -0.1]), [3, 4])
    with pytest.raises(ct.InputError, match=r"row 2020-03-31, column 'a': 0\.0 is not a price"):
        read(content.replace("110", "0"), "prices")


@each(
    ("content", "cause"),
    {
        "empty": ("", "no rows"),
        "header_alone": ("date,a\n", "no rows"),
        "dates_alone": ("date\n2020-01-31\n", "no rows of returns"),
        "binary": (bytes(range(256)), "neither xlsx nor text"),
        "old_excel": (b"\xd0\xcf\x11\xe0" + bytes(99), "save it as xlsx"),
        "damaged_workbook": (b"PK\x03\x04" + bytes(99), "not a readable xlsx"),
        "short_row": (CLEAN + "2020-03-31,0.01\n", "line 4 has 2 cells"),
        "long_row": (CLEAN + "2020-03-31,0,01,0.02\n", "line 4 has 4 cells"),
        "no_such_day": (CLEAN.replace("02-29", "02-30"), "line 3: '2020-02-30'"),
        "bad_first_date": (CLEAN.replace("01-31", "01-32"), "line 2: '2020-01-32'"),
        "two_orders": ("d,a\n31/01/2020,0.01\n02/29/2020,0.02\n", "line 3: .* another order"),
        "repeated_name": (CLEAN.replace(",b", ",a"), "'a' stands twice"),
        "no_name": (CLEAN.replace(",b", ","), "no name"),
        "two_marks": (CLEAN.replace("0.03", '"0,03"'), "line 3: '0,03' has another decimal mark"),
        "word": (CLEAN.replace("0.03", "about 0.03"), "line 3, column 'a': 'about 0.03'"),
        "word_without_dates": ("a\n0.01\nlate\n0.02\n", "line 3, column 'a': 'late'"),
        "spreadsheet_error": (CLEAN.replace("0.03", "#DIV/0!"), "'#DIV/0!' is not a finite"),
        "two_minuses": (CLEAN.replace("-0.02", "(-0.02)"), "is not a finite number"),
        "infinity": (CLEAN.replace("0.03", "1e999"), "'1e999' is not a finite number"),
        "some_percent_signs": (CLEAN.replace("0.03", "3%"), "with and without a % sign"),
        "loss_past_everything": (CLEAN + "2020-03-31,-1.5,0\n", "lose over 100%"),
    },
)
def test_anything_else_is_refused_with_its_cause(read, content, cause):
    with pytest.raises(ct.InputError, match=rf"returns\.csv: .*{cause}"):
        read(content)


def test_a_tilde_is_the_home_folder(tmp_path, monkeypatch):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    (tmp_path / "returns.csv").write_text(CLEAN)
    assert ct.read_returns("~/returns.csv").to_numpy().tolist() == VALUES


def test_a_bad_path_or_unit_is_named(tmp_path):
    with pytest.raises(ct.InputError, match=r"absent\.csv: cannot read the file"):
        ct.read_returns(tmp_path / "absent.csv")
    with pytest.raises(ct.InputError, match="path: must be the name of a file"):
        ct.read_returns(3)
    with pytest.raises(ct.InputError, match="columns: must be a list of names"):
        ct.read_returns(tmp_path, columns=3)
    with pytest.raises(ct.InputError, match="unit: 'bps' is not known"):
        ct.read_returns(tmp_path, "bps")


@pytest.mark.parametrize(("module", "suffix"), [(gzip, "gz"), (bz2, "bz2"), (lzma, "xz")])
def test_a_compressed_file_reads_as_what_it_holds(tmp_path, module, suffix):
    packed = module.compress(
        b"Date,Open,Close\n2024-01-02,1,100\n2024-01-03,2,110\n2024-01-04,3,99"
    )
    path = tmp_path / f"AAPL.csv.{suffix}"
    path.write_bytes(packed)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ct.CotailWarning)
        assert ct.read_returns(path)["AAPL"].tolist() == pytest.approx([0.1, -0.1])
    path.write_bytes(packed[:-12])
    with pytest.raises(ct.InputError, match="file is damaged"):
        ct.read_returns(path)
