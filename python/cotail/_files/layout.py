"""Where the table stands among a file's rows: its dates, its header, its body and what follows."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from cotail._files.cells import is_gap, moment, number
from cotail._files.grid import Row
from cotail._support.errors import InputError

#: The titles of a column that labels the rows.
TIME_TITLES = re.compile(
    r"(?:(?:trade|end|as of|month|period)[ _]?)?"
    r"(?:dates?|datum|fecha|time|timestamp|datetime|period|day|week|month|quarter|year|yyyymm(?:dd)?)"
    r"(?:[ _]end(?:ing)?)?",
    re.IGNORECASE,
)
_TOTALS = re.compile(
    r"(?:grand |sub-?)?(?:totals?|sum|summe|gesamt|mean|average|avg|median|std|stdev|st\.? ?dev|sd"
    r"|standard deviation|volatility|min|minimum|max|maximum|count|ytd|cumulative|annuali[sz]ed)\b",
    re.IGNORECASE,
)
_PERCENT = r"(?:in )?(?:%|percent|pct|per cent)"
_UNITS = re.compile(
    rf"[(\[].*[)\]]|{_PERCENT}|units?|decimals?|returns?|bps|[$€£¥]|usd|eur|gbp|chf|jpy|cad|aud",
    re.IGNORECASE,
)
_SAYS_PERCENT = re.compile(
    rf"^{_PERCENT}$|[(\[]{_PERCENT}[)\]]$|\bin (?:%|percent)$", re.IGNORECASE
)


class Table(NamedTuple):
    """The part of a file that holds returns."""

    titles: list[str]
    rows: list[Row]
    #: The column whose cells spell dates.
    dates: int | None
    #: The columns that the header says are in percent.
    in_percent: set[int]
    warnings: list[str]


def _is_date(cell: str, column: int) -> bool:
    """What could be a number too is a date only in the first column, and if it is whole."""
    return moment(cell) is not None and (not number(cell) or (column == 0 and cell.isdigit()))


def _has_numbers(row: Row, dates: int | None) -> bool:
    return any(number(cell) for column, cell in enumerate(row.cells) if column != dates)


def _is_heading(row: Row) -> bool:
    """Whether the row could name columns: words, and nothing with a decimal part."""
    cells = [cell for cell in row.cells if cell]
    words = [cell for cell in cells if not (number(cell) or is_gap(cell) or moment(cell))]
    return bool(words) and all(cell.isdigit() or not number(cell) for cell in cells)


def _row_test(rows: list[Row]) -> tuple[int | None, Callable[[Row], bool]]:
    """The column of dates, and the test of a row that can begin the body."""
    numeric = [row for row in rows if any(map(number, row.cells))]
    sample = numeric[:150]
    dated = Counter(j for row in sample for j, cell in enumerate(row.cells) if _is_date(cell, j))
    dates = min((j for j, count in dated.items() if 2 * count >= len(sample)), default=None)
    if dates is not None:
        return dates, lambda row: _is_date(row.at(dates), dates) and _has_numbers(row, dates)
    counts = Counter(j for row in sample for j, cell in enumerate(row.cells) if number(cell))
    columns = [j for j, count in counts.items() if 2 * count > len(sample)] or list(counts)

    def is_body(row: Row) -> bool:
        cells = [row.at(j) for j in columns if not is_gap(row.at(j))]
        reaches = len(row.cells) > max(columns)
        return reaches and bool(cells) and all(map(number, cells))

    return None, is_body


def _first_row(rows: list[Row], dates: int | None, is_body: Callable[[Row], bool]) -> int:
    start = next((k for k, row in enumerate(rows) if is_body(row)), None)
    if start is None:
        raise InputError("the file has no rows of returns under a header")
    if dates is None and start + 1 < len(rows):
        # Whole numbers may name assets, as in Tokyo.
        named = start > 0 and sum(map(bool, rows[start - 1].cells)) >= len(rows[start].cells) - 1
        whole = [all(c.isdigit() or not c for c in row.cells) for row in rows[start : start + 2]]
        start += whole == [True, False] and not named
    while (
        dates is not None
        and start > 1
        and all(
            _is_date(cell, j) if j == dates else is_gap(cell)
            for j, cell in enumerate(rows[start - 1].cells)
        )
    ):
        start -= 1
    return start


def _lines(rows: list[Row]) -> str:
    return f"line {rows[0].line}" if len(rows) == 1 else f"lines {rows[0].line} to {rows[-1].line}"


def _body(rows: list[Row], above: list[Row], dates: int | None) -> tuple[list[Row], list[str]]:
    """The rows of returns, up to any second table, and warnings about the numbers left out."""
    last = max((k for k, row in enumerate(rows) if _has_numbers(row, dates)), default=None)
    if last is None:
        return [], []
    body: list[Row] = []
    strays: list[Row] = []
    totals, rest = [], []
    for k, row in enumerate(rows):
        label, numeric = (
            row.at(dates or 0) or next(filter(None, row.cells)),
            _has_numbers(row, dates),
        )
        apart = k > 0 and (bool(strays) or row.line > rows[k - 1].line + 1)
        repeated = any(row.cells == own.cells for own in above)
        if dates is not None and _is_date(row.at(dates), dates):
            body.append(row)
            strays = []
        elif numeric and _TOTALS.match(label):
            totals.append(row)
        elif numeric and apart and (dates is not None or strays) and not re.search(r"\d", label):
            rest = [] if _is_heading(row) and k == last else rows[k:]
        elif numeric or (dates is None and all(map(is_gap, row.cells))):
            # Without dates, a line of words among the numbers may be a damaged row.
            body += [*strays, row] if dates is None else [row]
            strays = []
        elif _is_heading(row) and sum(map(bool, row.cells)) > 1 and k < last:
            if apart or (dates is not None and not repeated):
                rest = rows[k:]
            elif not repeated:
                strays.append(row)
        else:
            strays.append(row)
        if rest:
            break
    if dates is not None and len(body) > 1 and not body[-1].at(dates):
        totals.append(body.pop())
    notes = [f"{_lines(totals)}: totals or statistics were left out"] if totals else []
    return body, notes + ([f"{_lines(rest)}: a second table was left unread"] if rest else [])


def _header(above: list[Row], body: list[Row]) -> tuple[list[str], set[int], list[str]]:
    """The titles of the columns, those that are said to be in percent, and any warning."""
    width = max(len(row.cells) for row in body)
    used = [j for j in range(width) if any(number(row.at(j)) for row in body)]
    rows = [row for row in above[-3:] if sum(map(bool, row.cells)) >= min(2, len(used))]
    rows = rows or above[-1:]
    if not rows:
        return [f"column {j + 1}" for j in range(width)], set(), ["the file has no header"]
    for cell in above[-1].cells:
        if number(cell) and not cell.isdigit():
            wrong = next((c for c in above[-1].cells if c and not (number(c) or moment(c))), cell)
            raise InputError(f"line {above[-1].line}: {wrong!r} is neither a date nor a number")
    # R leaves out the title of its row names.
    short = all(len(row.cells) == len(rows[-1].cells) + 1 and row.cells[-1] for row in body)
    short = short and all(row.at(0).isdigit() or not number(row.at(0)) for row in body)
    width = max(width, len(rows[-1].cells))
    layers = [[""] * short + [row.at(j) for j in range(width - short)] for row in rows]
    in_percent = {j for layer in layers for j in range(width) if _SAYS_PERCENT.search(layer[j])}

    def is_units(layer: list[str]) -> bool:
        cells = [layer[j] for j in used if not is_gap(layer[j])]
        return not cells or 2 * sum(bool(_UNITS.fullmatch(cell)) for cell in cells) > len(cells)

    layers = [layer for layer in layers if not is_units(layer)] or layers
    for k in reversed(range(len(layers))):
        names = [layers[k][j] for j in used if j or layers[k][j]]
        if all(names) and len(set(names)) == len(names):
            return layers[k], in_percent, []
        if k and all(names) and any(groups := _filled(layers[k - 1])[1:]):
            joined = [f"{a} {b}".strip() for a, b in zip(["", *groups], layers[k], strict=True)]
            if len({joined[j] for j in used}) == len(used) and not all(layers[k - 1][1:]):
                return joined, in_percent, []
    return layers[-1], in_percent, []


def _filled(layer: list[str]) -> list[str]:
    """Each group's name over all its columns."""
    filled = layer[:1]
    for cell in layer[1:]:
        filled.append(cell or filled[-1])
    return filled


def table_of(rows: list[Row], is_text: bool) -> Table:
    """The first table of returns among ``rows``."""
    if not any(any(map(number, row.cells)) for row in rows):
        raise InputError("the file has no rows of returns under a header")
    dates, is_body = _row_test(rows)
    start = _first_row(rows, dates, is_body)
    body, notes = _body(rows[start:], rows[:start], dates)
    if not body:
        raise InputError("the file has no rows of returns under a header")
    titles, in_percent, unnamed = _header(rows[:start], body)
    if is_text:
        _check_widths(body)
    return Table(titles, body, dates, in_percent, unnamed + notes)


def _check_widths(body: list[Row]) -> None:
    """A row with a cell too few or too many would put values under the wrong names."""
    width = Counter(len(row.cells) for row in body).most_common(1)[0][0]
    needed = min(width, max(j + 1 for row in body for j, cell in enumerate(row.cells) if cell))
    for row in body:
        if len(row.cells) < needed or any(row.cells[width:]):
            raise InputError(
                f"line {row.line} has {len(row.cells)} cells, and others have {width}; give every "
                "row one for each column, with an empty one for a gap"
            )
