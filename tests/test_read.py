"""``read_returns``: clean CSV is read exactly, and anything else is refused with its cause."""

import numpy as np
import pandas as pd
import pytest

import cotail as ct
from support import close, each

CLEAN = "date,a,b\n2020-01-31,0.01,-0.02\n2020-02-29,0.03,0.04\n"
VALUES = [[0.01, -0.02], [0.03, 0.04]]


@pytest.fixture
def read(tmp_path):
    def read(content, *arguments, **options):
        path = tmp_path / "returns.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return ct.read_returns(path, *arguments, **options)

    return read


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
        "numbered_assets": ("7203,6758\n0.01,-0.02\n0.03,0.04\n", ["7203", "6758"]),
        "an_asset_called_index": ("Index,Fund\n0.01,-0.02\n0.03,0.04\n", ["Index", "Fund"]),
    },
)
def test_a_file_needs_no_dates(read, content, names):
    found = read(content)
    assert (list(found), found.to_numpy().tolist()) == (names, VALUES)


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


def test_a_missing_price_is_not_filled(read):
    found = read("day,a\n1,100\n2,\n3,121\n4,242\n", "prices")
    np.testing.assert_array_equal(found["a"], [np.nan, np.nan, 1.0])


@each(
    ("content", "cause"),
    {
        "empty": ("", "no rows"),
        "header_alone": ("date,a\n", "no rows"),
        "dates_alone": ("date\n2020-01-31\n", "no column of returns"),
        "utf16": (CLEAN.encode("utf-16"), "not UTF-8"),
        "code_page": (CLEAN.replace("a,", "é,").encode("cp1252"), "not UTF-8"),
        "semicolons": (CLEAN.replace(",", ";"), "not separated by commas"),
        "tabs": (CLEAN.replace(",", "\t"), "not separated by commas"),
        "title": ("Monthly returns\n" + CLEAN, "line 2 has 3 cells"),
        "padded_title": ("Monthly returns,,\n" + CLEAN, "title above the header"),
        "short_row": (CLEAN + "2020-03-31,0.01\n", "line 4 has 2 cells"),
        "total_row": (CLEAN + "Total,0.04,0.02\n", "line 4: 'Total' is not a date"),
        "no_header": (CLEAN.partition("\n")[2], "first row holds data"),
        "no_header_or_point": ("2020-01-31,1%\n2020-02-29,3%\n", "first row holds data"),
        "no_header_or_date": ("1e-2,-2e-2\n3e-2,4e-2\n", "first row holds data"),
        "day_first": (CLEAN.replace("2020-01-31", "31/01/2020"), "line 2: '31/01/2020'"),
        "dates_not_first": ("a,month\n0.01,202001\n0.03,202002\n", "'month' is not an asset"),
        "no_such_day": (CLEAN.replace("02-29", "02-30"), "line 3: '2020-02-30'"),
        "repeated_date": (CLEAN.replace("02-29", "01-31"), "twice, on lines 2 and 3"),
        "repeated_name": (CLEAN.replace(",b", ",a"), "'a' stands twice"),
        "no_name": (CLEAN.replace(",b", ","), "no name"),
        "decimal_comma": (CLEAN.replace("0.03", '"0,03"'), "line 3, column 'a': '0,03'"),
        "brackets": (CLEAN.replace("-0.02", "(0.02)"), r"line 2, column 'b': '\(0.02\)'"),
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
