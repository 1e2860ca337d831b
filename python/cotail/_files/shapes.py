"""The series that a table offers, whether it is wide, long, in blocks or a grid of months."""

from __future__ import annotations

import re
from bisect import bisect
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from cotail._files.cells import is_absent, is_gap, number
from cotail._files.columns import Body
from cotail._files.dates import Labels, dates_of
from cotail._files.fields import (
    NAME_KEY,
    TICKER_KEY,
    Stated,
    are_fields,
    gives_returns,
    key_rank,
    stated_by,
)
from cotail._files.header import Header, names_and_fields
from cotail._files.moments import moment, month_of
from cotail._files.options import Reading
from cotail._files.table import Table, labels_of, whole_numbers
from cotail._support.errors import InputError
from cotail._support.extras import require


@dataclass(frozen=True, eq=False)
class Calendar:
    """Some rows of a table, with their labels."""

    table: Table
    labels: Labels
    rows: Any = None
    #: Whether they are one asset's rows of a long table.
    is_stacked: bool = False


@dataclass(frozen=True, eq=False)
class Offer:
    """One field of one asset."""

    name: str
    #: As the header spells it. It is empty where the header names only the asset.
    field: str
    #: The column's own title.
    title: str
    column: int
    calendar: Calendar
    stated: Stated

    @property
    def is_empty(self) -> bool:
        """Whether its column holds no number."""
        kinds = self.calendar.table.body.kinds
        return self.column >= len(kinds) or kinds[self.column] == "empty"


def _columns(table: Table, labelling: Sequence[int]) -> tuple[list[int], list[int]]:
    """The columns of values, and those that hold only words or further dates."""
    titles, kinds = table.header.titles, table.body.kinds
    values, words = [], []
    for j in sorted(set(range(len(titles))) - set(labelling)):
        kind = kinds[j] if j < len(kinds) else "empty"
        if kind == "words" or j in table.dates.every:
            words.append(j)
        elif kind == "numbers" or titles[j]:
            values.append(j)
    return values, words


def _wide(
    table: Table, calendars: dict[int, Calendar], words: list[int], name: str
) -> tuple[list[Offer], list[str]]:
    """A column for each asset, or for each field of each. ``name`` is for an asset with none."""
    header, values = table.header, list(calendars)
    parts = names_and_fields(header, values, table.dates.own) if values else []
    offers = [
        Offer(
            own or (name if field else ""),
            field,
            header.titles[j],
            j,
            calendars[j],
            stated_by(header.over(j), field),
        )
        for j, (own, field) in zip(values, parts, strict=True)
    ]
    if len({offer.name for offer in offers}) < len(offers):
        return offers, []
    first = table.dates.own[:1]
    words = [j for j in words if not (first and _same_dates(table.body, first[0], j))]
    return offers, [
        f"column {header.titles[j]!r} holds no numbers, and was left out" for j in words
    ]


def _same_dates(body: Body, first: int, other: int) -> bool:
    pairs = ((moment(row.at(first)), moment(row.at(other))) for row in body.rows)
    return all(a and b and a.day_first == b.day_first for a, b in pairs)


def _blocks(table: Table) -> tuple[list[Offer], list[str]]:
    """Assets side by side, each beside its own dates."""
    own, body = table.dates.own, table.body
    values, words = _columns(table, own)
    if values[:1] == [0] and not table.header.titles[0]:
        values = values[1:]
    dates_follow = not any(j > own[-1] for j in values)
    blocks: dict[int, list[int]] = defaultdict(list)
    for j in values:
        blocks[own[max(bisect(own, j) - (not dates_follow), 0)]].append(j)
    calendars: dict[int, Calendar] = {}
    for column, block in blocks.items():
        rows = [
            k
            for k, row in enumerate(body.rows)
            if not (is_gap(row.at(column)) and all(is_absent(row.at(j)) for j in block))
        ]
        calendars |= dict.fromkeys(block, Calendar(table, table.dates_in(column, rows), rows))
    return _wide(table, calendars, words, table.path.stem)


def _keys(table: Table, column: int) -> list[str]:
    """The cells of a column of names. A name that stands once holds for the rows below it."""
    cells = table.body.cells(column)
    if cells[0] and max(Counter(filter(None, cells)).values()) == 1:
        for k in range(1, len(cells)):
            cells[k] = cells[k] or cells[k - 1]
    return cells


def _asset_names(table: Table, keys: list[str], ranks: dict[int, int]) -> dict[str, str]:
    """What to call each key: its latest ticker, else its latest name, else the key itself."""
    names = {key: key for key in keys}
    for rank in (NAME_KEY, TICKER_KEY):
        for j in (j for j in ranks if ranks[j] == rank):
            if rank == TICKER_KEY or table.body.kinds[j] == "words":
                names |= {k: n for k, n in zip(keys, table.body.cells(j), strict=True) if n}
    shared = Counter(names.values())
    return {key: f"{name} ({key})" if shared[name] > 1 else name for key, name in names.items()}


def _key_columns(table: Table, columns: list[int], repeats: bool) -> dict[int, int]:
    """The columns whose titles say that they name assets, each with its rank."""
    ranks = {}
    for j in columns:
        rank = key_rank(table.header.titles[j])
        if rank is None or j >= table.body.width or table.body.kinds[j] == "empty":
            continue
        cells = set(table.body.cells(j))
        is_code = all(
            re.fullmatch(r"\d+(\.0)?|\w+\.\w*[^\W\d]\w*", c) or not number(c) for c in cells
        )
        is_word = table.body.kinds[j] == "words"
        # Whole numbers under "Fund" or "Id" can be prices, or count the rows.
        names_some = repeats and 2 * len(cells) <= len(table.body.rows)
        if is_word or (is_code and (rank < NAME_KEY or names_some)):
            ranks[j] = rank
    return ranks


def _long(table: Table, labels: Labels, values: list[int], words: list[int]) -> list[Offer] | None:
    """A row for each date and asset, if the table is such."""
    titles, repeats = table.header.titles, labels.shown.has_duplicates
    ranks = _key_columns(table, sorted(values + words), repeats)
    values = [j for j in values if j not in ranks]
    # With one row for each date, a column of names may only say whose fields these are.
    is_owner = any(rank < NAME_KEY or len({*table.body.cells(j)}) == 1 for j, rank in ranks.items())
    if not (repeats or (is_owner and any(gives_returns(titles[j]) for j in values))):
        return None
    words = [j for j in words if j not in table.dates.every]
    of_fields = next((j for j in words if are_fields(sorted(set(table.body.cells(j))))), None)
    fields = [""] * len(labels.shown) if of_fields is None else table.body.cells(of_fields)
    named = sorted(ranks, key=ranks.__getitem__) or words
    options = [_keys(table, j) for j in named if j != of_fields]
    if not options and of_fields is None:
        return None
    dates = labels.shown.to_numpy().view("i8").tolist()
    keys = max(
        options or [[table.path.stem] * len(dates)],
        key=lambda own: (all(own), len(set(zip(dates, own, strict=True)))),
    )
    if not ranks and of_fields is None and (not all(keys) or len(set(keys)) == 1):
        raise InputError(
            f"the dates repeat beside the words of column {titles[words[0]]!r}; give each "
            "asset a column, or give every row the name of its asset"
        )
    if not all(keys):
        raise InputError(f"{table.body.rows[keys.index('')].place}: the row names no asset")
    groups: dict[tuple[str, str], list[int]] = defaultdict(list)
    for k, pair in enumerate(zip(keys, fields, strict=True)):
        groups[pair].append(k)
    names, offers = _asset_names(table, keys, ranks), []
    stated = {
        (j, f): stated_by(table.header.over(j), f or titles[j]) for j in values for f in {*fields}
    }
    for (key, field), rows in groups.items():
        calendar = Calendar(table, labels.take(rows), rows, is_stacked=True)
        offers += [
            Offer(names[key], field or titles[j], titles[j], j, calendar, stated[j, field])
            for j in values
        ]
    return offers


def _month_columns(titles: list[str]) -> dict[int, int]:
    """The last month of each column, if the titles are the months or the quarters of a year."""
    named = {j: month for j, title in enumerate(titles) if (month := month_of(title))}
    if len(named) == 12 or (len(named) > 3 and [*named.values()] == [*range(1, len(named) + 1)]):
        return named
    for pattern, count in [(r"m?0?(\d\d?)月?", 12), (r"q([1-4])", 4)]:
        matches = (re.fullmatch(pattern, title, re.IGNORECASE) for title in titles)
        found = {j: int(match[1]) for j, match in enumerate(matches) if match}
        if sorted(found.values()) == list(range(1, count + 1)):
            return {j: own * 12 // count for j, own in found.items()}
    return {}


def _unstacked(table: Table) -> Table | None:
    """A table with a row for each year and a column for each month, with a row for each month."""
    body, header = table.body, table.header
    months = _month_columns(header.titles)
    others = [j for j in range(body.width) if j not in months] if months else []
    wholes = {j: whole_numbers(body.cells(j)) for j in others}
    years = next(
        (own for own in wholes.values() if own and 1700 < min(own) <= max(own) < 2200), None
    )
    if years is None:
        return None
    if list(months.values()) not in (sorted(months.values()), sorted(months.values())[::-1]):
        raise InputError(
            f"the year begins in {header.titles[min(months)]!r}, so a row spans two years and "
            "could be named for either; give each month a row with its date"
        )
    is_name = {
        j: body.kinds[j] == "words" or key_rank(header.titles[j]) is not None for j in others
    }
    words = [j for j in others if is_name[j]][: len(set(years)) < len(years)]
    names = _keys(table, words[0]) if words else [table.path.stem] * len(years)
    rows = [
        type(row)(row.line, [f"{year}-{month:02}", name, row.at(j)])
        for row, year, name in zip(body.rows, years, names, strict=True)
        for j, month in months.items()
    ]
    dated = [row.at(0) for row in rows if not is_absent(row.at(2))] or [rows[0].at(0)]
    first, last = min(dated), max(dated)
    rows = [row for row in rows if first <= row.at(0) <= last]
    said = [*header.over(min(months)), *(header.titles[j] for j in others[:1] if wholes[j])]
    return replace(
        table,
        body=body.with_rows(rows),
        header=Header(["", "name", table.path.stem], [], said, []),
    )


def offers_of(table: Table, named: Sequence[str]) -> tuple[list[Offer], list[str]]:
    """Every series of the table, and the warnings for a reader who wants them all.

    A table with one row for each label stays as it stands for one who has ``named`` its columns.
    """
    if len(table.dates.own) > 1:
        return _blocks(table)
    if not (table.dates.own or set(named) & {*table.header.titles}) and (grid := _unstacked(table)):
        dates = dates_of(grid.body.rows, grid.body.cells(0), Reading())
        whole = Calendar(grid, dates)
        stem, stated = grid.path.stem, stated_by(grid.header.over(2), "")
        return _long(grid, dates, [2], [1]) or [Offer(stem, "", stem, 2, whole, stated)], []
    labelling, labels = labels_of(table)
    values, words = _columns(table, labelling)
    if labels is None:
        labels = Labels(require("pandas", "a file").RangeIndex(len(table.body.rows)))
    elif len(set(labelling)) == 1:
        labels = labels._replace(
            shown=labels.shown.rename(table.header.titles[labelling[0]] or None)
        )
    is_as_it_stands = bool(named) and {*named} <= {*table.header.titles} and labels.shown.is_unique
    if labelling and not is_as_it_stands and (offers := _long(table, labels, values, words)):
        return offers, []
    return _wide(table, dict.fromkeys(values, Calendar(table, labels)), words, table.path.stem)
