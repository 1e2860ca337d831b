"""Dates, quotes and a spreadsheet's cells are read as the person saw them, or refused."""

import datetime
import io
import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import cotail as ct
from helpers import close, each

DAYS = pd.bdate_range("2021-01-18", periods=12)
MONTH_ENDS = pd.date_range("1926-08", "2021-01", freq="MS").shift(-1, "D")


def dated(cells):
    return "date,a\n" + "".join(f"{cell},{k / 10_000}\n" for k, cell in enumerate(cells))


@pytest.mark.parametrize("spelling", ["%d-%b", "%b-%d", "%d %B", "%d/%m"])
@pytest.mark.parametrize("step", [1, -1, 5])
def test_days_without_a_year_are_not_read_as_months(read, spelling, step):
    with pytest.raises(ct.InputError, match=r"line 2: .*(a day with no year|is not a date)"):
        read(dated(pd.bdate_range("2021-01-18", periods=40)[::step].strftime(spelling)))


@each(
    ("dates", "spelling"),
    {
        "year_first": (DAYS, "%y/%m/%d"),
        "year_first_with_a_name": (DAYS, "%y-%b-%d"),
        "day_first": (DAYS, "%d/%m/%y"),
        "months_with_the_year_first": (MONTH_ENDS[-30:], "%y-%b"),
        "first_days_of_months": (MONTH_ENDS[-31:-1].shift(1, "D"), "%d/%m/%y"),
        "nearly_a_century": (MONTH_ENDS, "%b-%y"),
        "nearly_a_century_newest_first": (MONTH_ENDS[::-1], "%m/%d/%y"),
    },
)
def test_years_of_two_digits_take_the_one_steady_calendar(read, dates, spelling):
    found = read(dated(dates.strftime(spelling)))
    assert list(found["a"].sort_values().index) == list(dates)


@each(
    ("cells", "last"),
    {
        "year_ends": (["Dec-18", "Dec-19", "Dec-20"], "2020-12-31"),
        "irregular_days": (["15/01/20", "20/03/20", "21/09/21"], "2021-09-21"),
    },
)
def test_the_format_that_a_refusal_names_settles_it(read, cells, last):
    with pytest.raises(ct.InputError, match="date_format=") as refusal:
        read(dated(cells))
    pattern = re.search(r'date_format="(.*?)"', str(refusal.value))[1]
    assert read(dated(cells), date_format=pattern).index[-1] == pd.Timestamp(last)


def test_a_format_reads_any_spelling_and_must_fit(read):
    assert read(dated(["2020d31"]), date_format="%Yd%j").index[0] == pd.Timestamp("2020-01-31")
    assert read(dated(["310120"]), date_format="%d%m%y").index[0] == pd.Timestamp("2020-01-31")
    with pytest.raises(ct.InputError, match="line 2: '2020-01-31' does not fit"):
        read(dated(["2020-01-31"]), date_format="%d/%m/%Y")
    with pytest.raises(ct.InputError, match="has no year"):
        read(dated(["22-Jan"]), date_format="%d-%b")


def test_a_clock_change_swaps_no_rows(read):
    times = pd.date_range("2020-11-01 04:30", periods=6, freq="30min", tz="UTC")
    with pytest.warns(ct.CotailWarning, match="in UTC"):
        found = read(dated(times.tz_convert("America/New_York")))
    assert found["a"].is_monotonic_increasing
    assert list(found.index) == list(times.tz_localize(None))
    days = pd.date_range("2020-10-30", periods=6, tz="America/New_York")
    assert list(read(dated(days)).index) == list(days.tz_localize(None))


def test_times_may_have_their_own_column(read):
    found = read("Date,Time,a\n2020-01-13,1:30 PM,0.02\n2020-01-13,9:30 AM,0.01\n")
    assert (list(found.index.hour), list(found["a"])) == ([9, 13], [0.01, 0.02])


@pytest.mark.parametrize("later", ["", 'late"', '"late"'])
@pytest.mark.parametrize("rows", [12, 8_000])
def test_an_unclosed_quote_is_refused_with_its_line(read, later, rows):
    lines = [f"{day:%Y-%m-%d},0.01," for day in pd.date_range("2000-01-01", periods=rows)]
    lines[6] += '"restated'
    lines[-2] += later
    with pytest.raises(ct.InputError, match=r"line 8: a quote .* is not closed"):
        read("\n".join(["date,a,note", *lines]), columns=["a"])


def test_a_quoted_cell_may_have_several_lines(read):
    content = 'date,"a\n2020",note\n2020-01-31,0.01,"late,\nsee page 3, below"\n2020-02-29,0.02,\n'
    assert read(content, columns=["a\n2020"]).iloc[:, 0].tolist() == [0.01, 0.02]


def test_titles_with_spaces_are_refused_where_spaces_part_the_cells(read):
    with pytest.raises(ct.InputError, match="line 1 has 4 titles for 3 columns"):
        read("Date Adj Close Volume\n2020-01-13 10.5 700\n2020-01-14 11.5 900\n")


def workbook(rows, number_format=None, epoch=None, edit=None):
    """The bytes of an xlsx file. ``edit`` changes the XML of each part."""
    book, saved, edited = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    book.epoch = epoch or book.epoch
    for row in [["date", "a"], *rows]:
        book.active.append(row)
    for cell in book.active["B"][1:] if number_format else ():
        cell.number_format = number_format
    book.save(saved)
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(edited, "w") as target:
        for name in source.namelist():
            target.writestr(name, (edit or str)(source.read(name).decode()))
    return edited.getvalue()


def months(*values):
    return [[datetime.date(2020, month, 1), value] for month, value in enumerate(values, 1)]


@pytest.mark.parametrize(
    ("number_format", "stored", "unit"),
    [
        ("0.00_%", -2.2, "percent"),
        ("0.00*%", -2.2, "percent"),
        ("0.00%;(0.00)", -2.2, "percent"),
        ('0.00"%"', -2.2, None),
        (r"0.00\%", -2.2, None),
        ('0" bps"', -220, None),
        ("0.00%", -0.022, "percent"),
        ("0.00_%;[Red](0.00%)", -0.022, "percent"),
        ('[<1]0.00%;0.00";"', -0.022, "percent"),
    ],
)
def test_a_cell_is_what_its_format_shows(read, number_format, stored, unit):
    assert read(workbook(months(stored), number_format), unit).iloc[0, 0] == close(-0.022)


def saving(value):
    """Gives each formula a saved value, as XlsxWriter does."""
    return lambda xml: re.sub(r"</f><v ?/>|</f><v></v>", f"</f><v>{value}</v>", xml)


@pytest.mark.parametrize("edit", [None, saving(0)], ids=["no_value", "zeros"])
@each(
    "rows",
    {
        "every_row": months("=1/100", "=2/100"),
        "first_row": months("=1/100", 0.02, 0.03),
        "last_row": months(0.01, 0.02, "=3/100"),
        "first_date_too": [["=DATE(2019,12,1)", "=1/100"], *months(0.01, 0.02)],
        "last_date_too": [*months(0.01, 0.02), ["=EDATE(A3,1)", "=1/100"]],
        "no_dates": [[None, 0.01], [None, 0.02], [None, "=3/100"]],
    },
)
def test_formulas_that_were_never_calculated_are_refused(read, rows, edit):
    with pytest.raises(ct.InputError, match="a formula with no saved value"):
        read(workbook(rows, edit=edit))


def test_formulas_that_were_calculated_are_read(read):
    assert read(workbook(months("=1/100"), edit=saving(0.01))).iloc[0, 0] == 0.01

    def by_excel(xml):
        return saving(0)(xml).replace('fullCalcOnLoad="1"', "")

    assert read(workbook(months(0.01, "=0/100"), edit=by_excel))["a"].tolist() == [0.01, 0]


def test_serial_numbers_count_from_the_epoch_of_their_workbook(read):
    rows = [[42399, 0.01], [42428.5, 0.02]]
    found = read(workbook(rows, epoch=CALENDAR_MAC_1904))
    assert list(found.index) == [pd.Timestamp("2020-01-31"), pd.Timestamp("2020-02-29 12:00")]
    assert read(workbook(rows)).index[0] == pd.Timestamp("2016-01-30")


def test_strict_open_xml_is_read(read):
    def strict(xml):
        usual = r"http://schemas\.openxmlformats\.org/(spreadsheetml|officeDocument)/2006/"
        return re.sub(usual, r"http://purl.oclc.org/ooxml/\1/", xml)

    found = read(workbook(months(0.01, 0.02), edit=strict))
    np.testing.assert_array_equal(found["a"], [0.01, 0.02])
    assert list(found.index.month) == [1, 2]


def test_another_kind_of_archive_is_refused(read):
    with zipfile.ZipFile(archive := io.BytesIO(), "w") as target:
        target.writestr("returns.csv", "a\n0.01\n")
    with pytest.raises(ct.InputError, match="unpack it, or save it as xlsx"):
        read(archive.getvalue())
