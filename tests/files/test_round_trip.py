"""Random panels, written in every layout and style, come back exactly or are refused."""

import csv
import datetime
import io
import random
import warnings
from decimal import Decimal

import numpy as np
import openpyxl
import pandas as pd
import pytest

import cotail as ct

NAMES = ["AAPL", "LOW", "C", "BRK.B", "Société Générale", "Acme, Inc", "7203", "SPX Index", "日経"]
FIELDS = [
    ["Adj Close", "Open", "Close", "Volume"],
    ["PX_LAST", "PX_VOLUME"],
    ["Zamkniecie", "Otwarcie", "Wolumen"],
    ["Schlusskurs", "Hoch", "Tief"],
]
DAY_STYLES = [
    *("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%b-%y", "%d%b%Y"),
    *("%b %d, %Y", "%d/%m/%y", "%m/%d/%y", "%y-%m-%d", "%Y-%m-%d 00:00:00-05:00", "serial"),
]
MONTH_STYLES = ["%Y-%m", "%Y%m", "%b-%y", "%y-%b", "%B %Y", "%m/%Y"]
#: How each style spells a number that Python wrote with commas for thousands.
NUMBER_STYLES = {
    "plain": lambda text: text.replace(",", ""),
    "thousands": str,
    "decimal comma": lambda text: text.replace(",", "").replace(".", ","),
    "continental": lambda text: text.translate(str.maketrans(",.", ".,")),
    "spaced": lambda text: text.translate(str.maketrans(",.-", "\u00a0,−")),
    "brackets": lambda text: f"({text[1:]})" if text[0] == "-" else text,
}


class Panel:
    """Prices or returns of some assets, with holes, as exact decimals."""

    def __init__(self, rng, layout):
        self.rng, count = rng, rng.choice([3, 8, 30])
        self.is_monthly = layout is grid or rng.random() < 0.4
        start = datetime.date(1995, 1, 1) + datetime.timedelta(rng.randrange(9_000))
        months = pd.period_range(start, periods=count, freq="M").end_time.normalize()
        self.dates = list(months if self.is_monthly else pd.bdate_range(start, periods=count))
        self.are_prices = layout in PRICED or (layout is not grid and rng.random() < 0.4)
        self.names = rng.sample(NAMES, rng.randint(2, 4))
        self.fields = rng.choice(FIELDS)
        self.values = {name: self._column() for name in self.names}
        if not self.is_monthly and count > 3:
            del self.values[self.names[-1]][rng.choice(self.dates[1:-1])]
        self.dates = self.dates[:: rng.choice([1, -1])]

    def _column(self):
        rng, level = self.rng, self.rng.choice([3, 950, 40_000])
        draw = (
            (lambda: level * rng.uniform(1, 1.1))
            if self.are_prices
            else (lambda: rng.gauss(0, 0.02))
        )
        digits = rng.choice([2, 3, 6] if self.are_prices else [3, 4, 16])
        return {date: Decimal(f"{draw():.{digits}f}") for date in self.dates}

    def at(self, name, date, field=0):
        """The first field is the value, and the others must not be read."""
        value = self.values[name].get(date)
        return value if value is None or not field else Decimal(self.rng.randrange(1, 10**6))

    def expected(self):
        table = pd.DataFrame(self.values).astype(float).sort_index()
        return (table.dropna() / table.dropna().shift() - 1).iloc[1:] if self.are_prices else table


def wide(p):
    return [[["Date", *p.names], *([d, *(p.at(n, d) for n in p.names)] for d in p.dates)]]


def across(p):
    return [[list(row) for row in zip(*wide(p)[0], strict=True)]]


def long(p):
    rows = [[d, n, p.at(n, d)] for n in p.names for d in p.dates if d in p.values[n]]
    return [[["date", "ticker", "value"], *rows]]


def crsp(p):
    rows = [[str(10_000 + p.names.index(n)), n, d, "2834", v] for d, n, v in long(p)[0][1:]]
    field = "PRC" if p.are_prices else "RET"
    return [[["PERMNO", "TICKER", "date", "SICCD", field], *rows, rows[-1]]]


def _grouped(p, pairs, header):
    rows = ([d, *(p.at(n, d, k) for n, k in pairs)] for d in p.dates)
    return [[*header([n for n, _ in pairs], [p.fields[k] for _, k in pairs]), *rows]]


def by_field(p):
    pairs = [(n, k) for k in range(len(p.fields)) for n in p.names]
    blank = ["Date", *[""] * len(pairs)]
    return _grouped(p, pairs, lambda names, fields: [["Price", *fields], ["Ticker", *names], blank])


def by_name(p):
    def header(names, fields):
        once = [name if k % len(p.fields) == 0 else "" for k, name in enumerate(names)]
        return [["", *once], ["Date", *fields]]

    return _grouped(p, [(n, k) for n in p.names for k in range(len(p.fields))], header)


def joined_titles(p):
    pairs = [(n, k) for n in p.names for k in range(len(p.fields))]
    return _grouped(p, pairs, lambda *parts: [["Date", *map("_".join, zip(*parts, strict=True))]])


def files(p):
    def rows(name):
        own = (d for d in p.dates if d in p.values[name])
        return ([d, *(p.at(name, d, k) for k in range(len(p.fields)))] for d in own)

    return [[["Date", *p.fields], *rows(name)] for name in p.names]


def own_dates(p):
    width = len(p.fields) + 1
    parts = [[[n, *[""] * (width - 1)], *rows] for n, rows in zip(p.names, files(p), strict=True)]
    padded = [part + [[""] * width] * (len(p.dates) + 2 - len(part)) for part in parts]
    return [[[cell for own in row for cell in (*own, "")] for row in zip(*padded, strict=True)]]


def grid(p):
    years = list(dict.fromkeys(date.year for date in p.dates))
    months = [str(k) for k in range(1, 13)]
    ends = {year: pd.period_range(str(year), periods=12, freq="M").end_time for year in years}
    rows = [[n, str(y), *(p.at(n, d) for d in ends[y].normalize())] for n in p.names for y in years]
    return [[["Fund", "Year", *months], *rows]]


PRICED = [by_field, by_name, joined_titles, files, own_dates]
LAYOUTS = [wide, across, long, crsp, grid, *PRICED]


class Style:
    """How a person's program saves a table."""

    def __init__(self, rng, panel, layout):
        dates = DAY_STYLES + MONTH_STYLES * panel.is_monthly
        self.dates = rng.choice([s for s in dates if s != "serial" or layout is not across])
        self.number = NUMBER_STYLES[rng.choice(list(NUMBER_STYLES))]
        self.percent = not panel.are_prices and rng.random() < 0.3
        self.gap, self.separator = rng.choice(["", "NA", "#N/A"]), rng.choice(",;\t|")
        self.is_workbook, self.has_title = rng.random() < 0.1, rng.random() < 0.3
        self.encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16"])
        self.quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_MINIMAL, csv.QUOTE_ALL])

    def spelt(self, cell):
        if isinstance(cell, pd.Timestamp):
            serial = (cell - pd.Timestamp("1899-12-30")).days
            return str(serial) if self.dates == "serial" else cell.strftime(self.dates)
        if isinstance(cell, Decimal):
            return self.number(f"{cell.scaleb(2):,f}%" if self.percent else f"{cell:,f}")
        return self.gap if cell is None else cell

    def write(self, rows, path):
        rows = [["Prepared for the committee"], [], *rows] if self.has_title else rows
        if self.is_workbook:
            book = openpyxl.Workbook()
            for row in rows:
                book.active.append([None if cell == "" else cell for cell in row])
            book.save(path)
        else:
            writer = csv.writer(
                text := io.StringIO(), delimiter=self.separator, quoting=self.quoting
            )
            writer.writerows(map(self.spelt, row) for row in rows)
            path.write_bytes(text.getvalue().encode(self.encoding))


def comes_back(seed, layout, folder):
    """Whether a panel was read. A refusal must name an option that settles a doubt."""
    rng = random.Random(f"{layout.__name__} {seed}")
    panel = Panel(rng, layout)
    style, tables = Style(rng, panel, layout), layout(panel)
    paths = [folder / f"{name}.txt" for name in panel.names[: len(tables)]]
    for rows, path in zip(tables, paths, strict=True):
        style.write(rows, path)
    unit = "prices" if panel.are_prices and layout not in PRICED else None
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*the returns come from")
            found = ct.read_returns(paths, unit)
    except ct.InputError as error:
        assert any(way in str(error) for way in ("dayfirst=", "date_format=", "decimal=")), (
            seed,
            error,
        )
        return False
    expected = panel.expected()
    assert (list(found), list(found.index)) == (panel.names, list(expected.index)), seed
    # A percent is divided by 100, and a workbook keeps 15 digits.
    rounding = 1e-14 if style.percent or style.is_workbook else 0
    np.testing.assert_allclose(found, expected, rounding, err_msg=f"seed {seed}")
    return True


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_random_panel_comes_back_exactly_or_is_refused(layout, tmp_path):
    assert sum(comes_back(seed, layout, tmp_path) for seed in range(50)) >= 40
