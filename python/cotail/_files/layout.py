"""Where the table stands among a file's rows: its dates, its header, its body and what follows."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Callable
from itertools import islice, pairwise
from typing import NamedTuple

from cotail._files.cells import Uncalculated, is_absent, is_gap, is_value, number
from cotail._files.fields import NAME_KEY, TIME_TITLES, is_date_title, key_rank
from cotail._files.grid import Row, TurnedRow
from cotail._files.moments import moment, serial
from cotail._support.errors import InputError

_TOTALS = re.compile(
    r"(?:grand |sub-?)?(?:totals?|sum|summe|gesamt|mean|average|avg|median|std|stdev|st\.? ?dev|sd"
    r"|standard deviation|volatility|min|minimum|max|maximum|count|ytd|cumulative|annuali[sz]ed)\b",
    re.IGNORECASE,
)
#: What Yahoo's page puts on a line of its own among the prices.
_EVENT = re.compile(r"[\d.,:/ ]+(?:dividend|stock splits?|capital gains?)", re.IGNORECASE)
_DECIMAL = re.compile(r"-?\d*[.,]\d+(?:e-?\d+)?%?")
_NO_ROWS = "the file has no rows of returns under a header"


class Dates(NamedTuple):
    """The columns whose cells spell dates."""

    #: Those that date some assets. There are several if each asset has its own.
    own: list[int]
    #: Those, and any others.
    every: set[int]
    #: Those in which a whole number can be a date, and those in which a serial number can.
    compact: set[int]
    serials: set[int]

    def spells(self, cell: str, column: int) -> bool:
        """Whether ``cell`` is a date, in that column."""
        if column in self.serials and serial(cell):
            return True
        if not cell or _DECIMAL.fullmatch(cell):
            return False
        if cell.isdigit():
            return column in self.compact and moment(cell) is not None
        return moment(cell) is not None and not number(cell)

    def stand_in(self, row: Row) -> bool:
        """Whether the row has a date."""
        return any(map(self.spells, map(row.at, self.own), self.own))

    def has_values(self, row: Row) -> bool:
        """Whether the row has numbers beside its dates."""
        return any(is_value(row.at(j)) for j in range(row.width) if j not in self.own)


class Layout(NamedTuple):
    """The rows above a table, its own rows, its dates and any warnings."""

    above: list[Row]
    rows: list[Row]
    dates: Dates
    warnings: list[str]


def _is_heading(row: Row) -> bool:
    """Whether the row could name columns: words, and nothing with a decimal part."""
    cells = [cell for cell in row.cells if cell]
    words = [cell for cell in cells if not (is_value(cell) or is_gap(cell) or moment(cell))]
    return bool(words) and all(cell.isdigit() or not is_value(cell) for cell in cells)


def _date_columns(rows: list[Row], sample: list[Row]) -> Dates:
    words: dict[int, set[str]] = defaultdict(set)
    for row in rows[: rows.index(sample[0]) + 8]:
        for j, cell in enumerate(row.cells):
            if cell[:1].isalpha() or cell[:1] == "<":
                words[j].add(cell)
    titled = {j for j, own in words.items() if any(map(is_date_title, own))}
    timed = titled | {j for j, own in words.items() if any(map(TIME_TITLES.fullmatch, own))}
    width = max(row.width for row in sample)
    found = Dates([], set(), timed | {0}, titled if width > 1 else set())
    columns = [[row.at(j) for row in sample] for j in range(width)]
    dated = [[cell for cell in own if found.spells(cell, j)] for j, own in enumerate(columns)]
    every = [j for j, own in enumerate(dated) if own and 2 * len(own) >= _count(columns[j])]
    # A code such as 7203 is a serial number too, so it takes more of those.
    full = [j for j in every if 2 * len(dated[j]) >= len(sample) + bool(serial(dated[j][0]))]
    if not full:
        return found
    keys = {j for j, own in words.items() if any(key_rank(w) in range(NAME_KEY) for w in own)}
    numeric = [j for j, own in enumerate(columns) if j not in every and any(map(is_value, own))]

    def dates_its_own(column: int, end: int) -> bool:
        values = [j for j in numeric if column < j < end]
        rows = sum(any(not is_gap(row.at(j)) for j in values) for row in sample)
        return column in timed or len(set(dated[column])) >= rows

    # Of dates side by side, the first with the title of a date counts.
    runs: dict[int, list[int]] = defaultdict(list)
    for j in every:
        runs[sum(k < j for k in numeric)].append(j)
    leads = [min(run, key=lambda j: (j not in full, j not in titled)) for run in runs.values()]
    dates_follow = numeric and numeric[0] < leads[0] and numeric[-1] < leads[-1]
    if dates_follow and timed.issuperset(leads):
        own = leads
    else:
        spans = pairwise([*leads, width])
        own = [j for j, end in spans if numeric and j < numeric[-1] and dates_its_own(j, end)]
    if len(own) < 2 or keys - set(every):
        own = [min(full, key=lambda j: j not in titled)]
    return found._replace(own=own, every=set(every))


def _count(cells: list[str]) -> int:
    return sum(not is_gap(cell) for cell in cells)


def _row_test(sample: list[Row], dates: Dates) -> Callable[[Row], bool]:
    """The test of a row that can begin the body."""
    if dates.own:
        return lambda row: dates.stand_in(row) and dates.has_values(row)
    counts = Counter(j for row in sample for j, cell in enumerate(row.cells) if is_value(cell))
    columns = [j for j, count in counts.items() if 2 * count > len(sample)] or list(counts)

    def is_body(row: Row) -> bool:
        cells = [row.at(j) for j in columns if not is_absent(row.at(j))]
        return (
            row.width > min(columns)
            and bool(cells)
            and all(map(is_value, cells))
            and (row.width > max(columns) or (not row.text and len(cells) > 1))
        )

    return is_body


def _first_row(rows: list[Row], dates: Dates, is_body: Callable[[Row], bool]) -> int:
    start = next((k for k, row in enumerate(rows) if is_body(row)), None)
    if start is None:
        raise InputError(_NO_ROWS)
    if not dates.own and start + 1 < len(rows):
        # Whole numbers may name assets, as in Tokyo.
        named = start > 0 and sum(map(bool, rows[start - 1].cells)) >= rows[start].width - 1
        whole = [all(c.isdigit() or not c for c in row.cells) for row in rows[start : start + 2]]
        start += whole == [True, False] and not named
    if not dates.own and start > 1 and len(set(codes := rows[start - 1].cells)) < len(codes):
        start -= all(map(is_absent, codes)) and not all(map(is_gap, codes))
    # A dated row with no number is no header, unless nothing above it could be one.
    while start > 1 and dates.stand_in(row := rows[start - 1]):
        others = [cell for j, cell in enumerate(row.cells) if j not in dates.every]
        headed = any(
            _count(own.cells) >= _count(others) for own in rows[max(start - 4, 0) : start - 1]
        )
        labelled = any(not is_absent(cell) for cell in row.cells[: dates.own[0]])
        if not (headed and (not labelled or row.width >= rows[start].width > 2)):
            break
        start -= 1
    return start


def _lines(rows: list[Row]) -> str:
    return rows[0].place if len(rows) == 1 else f"lines {rows[0].line} to {rows[-1].line}"


def _body(rows: list[Row], above: list[Row], dates: Dates) -> tuple[list[Row], list[str]]:
    """The rows of returns, up to any second table, and warnings about the numbers left out."""
    last = next((k for k in reversed(range(len(rows))) if dates.has_values(rows[k])), None)
    if last is None:
        return [], []
    body: list[Row] = []
    strays: list[Row] = []
    totals, rest, dated = [], [], bool(dates.own)
    for k, row in enumerate(rows):
        if dates.stand_in(row):
            if not _EVENT.fullmatch(row.at(1)) or dates.has_values(row):
                body.append(row)
            strays = []
            continue
        label = row.at(dates.own[0] if dated else 0) or next(filter(None, row.cells))
        numeric = dates.has_values(row)
        apart = k > 0 and (bool(strays) or row.line > rows[k - 1].line + 1)
        if numeric and _TOTALS.match(label):
            totals.append(row)
        elif numeric and apart and (dated or strays) and not re.search(r"\d", label):
            rest = [] if _is_heading(row) and k == last else rows[k:]
        elif numeric and dated and any(row.cells == own.cells for own in above):
            continue
        elif numeric or (not dated and all(map(is_absent, row.cells))):
            # Without dates, a line of words among the numbers may be a damaged row.
            body += [row] if dated else [*strays, row]
            strays = []
        elif _is_heading(row) and sum(map(bool, row.cells)) > 1 and k < last:
            repeated = any(row.cells == own.cells for own in above)
            if apart or (dated and not repeated):
                rest = rows[k:]
            elif not repeated:
                strays.append(row)
        else:
            strays.append(row)
        if rest:
            break
    if dated and len(body) > 1 and not any(map(body[-1].at, dates.own)):
        totals.append(body.pop())
    notes = [f"{_lines(totals)}: totals or statistics were left out"] if totals else []
    return body, notes + ([f"{_lines(rest)}: a second table was left unread"] if rest else [])


def _check_widths(body: list[Row], dates: Dates) -> None:
    """A row with a cell too few or too many would put values under the wrong names."""
    widths = Counter(row.width for row in body)
    if len(widths) == 1:
        return
    # A row can end where the dates of the remaining assets have run out.
    ends = {j - back for j in dates.own[1:] for back in (0, 1)}
    width = Counter(row.width for row in body if row.width not in ends).most_common(1)
    usual = width[0][0] if width else max(widths)
    needed = min(usual, max(j + 1 for row in body for j, cell in enumerate(row.cells) if cell))
    for row in body:
        if (row.width < needed and row.width not in ends) or any(row.cells[usual:]):
            raise InputError(
                f"{row.place} has {row.width} cells, and others have {usual}; give every "
                "row one for each column, with an empty one for a gap"
            )


def _turned(rows: list[Row], is_text: bool) -> list[Row] | None:
    """The columns as rows, if the dates run across the top and the assets or months down."""
    for k, top in enumerate(rows[:30]):
        years = [int(c) for c in top.cells[1:] if re.fullmatch("(19|20)[0-9][0-9]", c)]
        by_year = len(years) > 1 and {abs(b - a) for a, b in pairwise(years)} == {1}
        spelt = [cell for cell in top.cells[1:] if not _DECIMAL.fullmatch(cell) and moment(cell)]
        count = max(len(years) * by_year, len(spelt))
        if count < 2 or 2 * count < _count(top.cells):
            continue
        below = [row for row in rows[k + 1 :] if any(map(is_value, row.cells[1:]))]
        names = [row.at(0) for row in below]
        are_names = all(name.isdigit() or not number(name) for name in names)
        is_sure = len(spelt) == count or not all(map(str.isdigit, names))
        if names and are_names and (is_sure or names[:12] == list(map(str, range(1, 13)))):
            if is_text:
                _check_widths([top, *below], Dates([], set(), set(), set()))
            columns = ([row.at(j) for row in (top, *below)] for j in range(top.width))
            return [TurnedRow(j, cells) for j, cells in enumerate(columns, 1) if any(cells)]
    return None


def layout_of(rows: list[Row], is_text: bool, may_turn: bool = True) -> Layout:
    """The first table of returns among ``rows``."""
    most = 150 if rows and rows[-1].width < 100 else 40
    sample = list(islice((row for row in rows if any(map(is_value, row.cells))), most))
    if not sample:
        raise InputError(_NO_ROWS)
    dates = _date_columns(rows, sample)
    if may_turn and not dates.own and (turned := _turned(rows, is_text)):
        return layout_of(turned, is_text=False, may_turn=False)
    start = _first_row(rows, dates, _row_test(sample, dates))
    body, notes = _body(rows[start:], rows[:start], dates)
    if not body:
        raise InputError(_NO_ROWS)
    if start and (cell := next((c for c in rows[start - 1].cells if type(c) is Uncalculated), "")):
        raise InputError(f"{rows[start - 1].place}: {cell!r} is neither a title nor a number")
    if is_text:
        _check_widths(body, dates)
    return Layout(rows[:start], body, dates, notes)
