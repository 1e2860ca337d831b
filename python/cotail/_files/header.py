"""The rows above a table: each column's title, the asset that it is about, and its field."""

from __future__ import annotations

import re
from collections import defaultdict
from typing import NamedTuple

from cotail._files.cells import is_gap, number
from cotail._files.columns import Body
from cotail._files.fields import (
    TIME_TITLES,
    are_fields,
    field_of,
    gives_returns,
    is_about_returns,
    is_date_title,
    is_unit,
    key_rank,
    name_and_field,
)
from cotail._files.grid import Row
from cotail._files.layout import Layout
from cotail._files.moments import moment
from cotail._support.errors import InputError

#: A header has at most so many rows.
_DEPTH = 8
_BLOOMBERG_TICKER = re.compile(r".+ (?:Index|Equity|Curncy|Comdty|Govt|Corp)")


class Header(NamedTuple):
    """The rows that stand over a table's columns."""

    #: For each column, a title that no other has, if the rows give one.
    titles: list[str]
    layers: list[list[str]]
    #: The lines that are about the whole table, such as "Monthly returns in %".
    captions: list[str]
    warnings: list[str]

    def over(self, column: int) -> list[str]:
        """All that is said of a column."""
        return [*self.captions, *(layer[column] for layer in self.layers)]


def _is_time_title(cell: str) -> bool:
    return is_date_title(cell) or TIME_TITLES.fullmatch(cell) is not None


def _check_words(layout: Layout) -> None:
    """The last row above the body may be a damaged row of it. A header may hold a figure too."""
    row = layout.above[-1]
    figures = [cell for cell in row.cells if number(cell) and not cell.isdigit()]
    words = [cell for cell in row.cells if cell and not (number(cell) or moment(cell))]
    titled = len(layout.above) == 1 or any(_is_time_title(row.at(j)) for j in layout.dates.own)
    if figures and not (titled and len(words) > len(figures)):
        raise InputError(f"{row.place}: {(words + figures)[0]!r} is neither a date nor a number")


def _rows(above: list[Row], body: Body, separator: str | None) -> list[Row]:
    """Those that may belong to the header."""
    if separator == " ":
        if above[-1].width > body.width:
            raise InputError(
                f"{above[-1].place} has {above[-1].width} titles for {body.width} columns; spaces "
                "part the cells, so put a title of several words in quotes"
            )
        return [row for row in above[-3:] if row.width == above[-1].width]
    start = max(len(above) - 3, 0)
    while start > max(len(above) - _DEPTH, 0) and above[start - 1].line + 1 == above[start].line:
        start -= 1
    return above[start:]


def _filled(layer: list[str], dates: list[int]) -> list[str]:
    """Each group's name over all its columns. Assets with their own dates are groups."""
    filled = layer[:1]
    for j, cell in enumerate(layer[1:], 1):
        filled.append(cell or ("" if j in dates[1:] else filled[-1]))
    for start, end in zip(dates, [*dates[1:], len(layer)], strict=True) if dates[1:] else ():
        if len(names := set(layer[start:end]) - {""}) == 1:
            filled[start:end] = [*names] * (end - start)
    return filled


def _is_units(layer: list[str], used: list[int]) -> bool:
    cells = [layer[j] for j in used if not is_gap(layer[j])]
    return not cells or 2 * sum(map(is_unit, cells)) > len(cells)


def _titles(layers: list[list[str]], used: list[int], dates: list[int]) -> list[str]:
    wide = [layer for layer in layers if sum(map(bool, layer)) >= min(2, len(used))]
    layers = [layer for layer in wide if not _is_units(layer, used)] or wide or layers[-1:]
    for k in reversed(range(len(layers))):
        names = [layers[k][j] for j in used if j or layers[k][j]]
        if all(names) and len(set(names)) == len(names):
            return layers[k]
        if k and all(names) and any(groups := _filled(layers[k - 1], dates)[1:]):
            joined = [f"{a} {b}".strip() for a, b in zip(["", *groups], layers[k], strict=True)]
            if len({joined[j] for j in used}) == len(used) and not all(layers[k - 1][1:]):
                return joined
    return layers[-1]


def header_of(layout: Layout, body: Body, separator: str | None) -> Header:
    """The header of a table."""
    if not layout.above:
        titles = [f"column {j + 1}" for j in range(body.width)]
        return Header(titles, [], [], ["the file has no header"])
    _check_words(layout)
    rows, dates = _rows(layout.above, body, separator), layout.dates.own
    used = [j for j, kind in enumerate(body.kinds) if kind == "numbers" and j not in dates]
    last = next((row for row in reversed(rows) if any(row.cells[1:])), rows[-1])
    if len(used) == 1 and rows[-1].width == 1 and last.width != body.width:
        last = rows[-1]
    # R leaves out the title of its row names.
    short = separator is not None and not _is_time_title(last.at(0))
    short = short and all(row.width == last.width + 1 for row in body.rows)
    short = short and body.kinds[-1] != "empty"
    short = short and all(cell.isdigit() or not number(cell) for cell in body.cells(0))
    width = max(body.width, last.width)
    layers = [[""] * short + [row.at(j) for j in range(width - short)] for row in rows]
    titles = list(_titles(layers, used, dates))
    for j in dates:
        # A name may stand over its asset's dates.
        if j + 1 in used and not titles[j + 1] and not _is_time_title(titles[j]):
            titles[j : j + 2] = "", titles[j]
    # A comma may have cut a caption in two.
    brief = [
        r for r in layout.above[-_DEPTH:] if r.at(0) and not any(r.cells[2:]) and r is not last
    ]
    lines = [" ".join(row.cells).strip() for row in brief] + [titles[j] for j in dates[:1]]
    return Header(titles, layers, [line for line in lines if is_about_returns(line)], [])


def _names(
    layer: list[str], fields: list[str], columns: list[int], dates: list[int]
) -> list[str] | None:
    """The asset of each column, if this row of the header names the assets."""
    filled = _filled(layer, dates)
    names = [filled[j] for j in columns]
    if not all(names) or are_fields(names) or _is_units(filled, columns):
        return None
    if any(map(_is_time_title, names)) or any(moment(n) and not n.isdigit() for n in names):
        return None
    pairs = [pair for pair in zip(names, fields, strict=True) if pair[1]]
    if len(set(pairs)) < len(pairs):
        return None
    if len(set(names)) > 1:
        priced = {name for name, field in pairs if gives_returns(field)}
        return names if priced == set(names) or len(set(fields)) < len(fields) else None
    # One name could as well be a title, or a detail such as the currency.
    label = "" if 0 in columns else layer[0]
    is_over_all = all(layer[j] for j in columns) and (not label or _is_time_title(label))
    is_labelled = key_rank(label) is not None and label != names[0]
    return names if is_over_all or is_labelled or _BLOOMBERG_TICKER.fullmatch(names[0]) else None


def _from_titles(titles: list[str]) -> list[tuple[str, str]]:
    """The name and the field of each column, where one title holds either or both."""
    splits = [[name_and_field(title, first) for title in titles] for first in (False, True)]
    parts = max(splits, key=lambda own: sum(gives_returns(field) for _, field in own))
    groups: dict[str, list[str]] = defaultdict(list)
    for name, field in parts:
        groups[name].append(field)
    whole = {
        name
        for name, fields in groups.items()
        if are_fields(fields) and len({own.role for own in map(field_of, fields) if own}) > 1
    }
    rest = [k for k, (name, _) in enumerate(parts) if name not in whole - {""}]
    all_give = all(gives_returns(parts[k][1]) for k in rest)
    is_one = are_fields([titles[k] for k in rest]) and ("" in whole or not all_give)
    for k in rest:
        parts[k] = ("", titles[k]) if is_one else (titles[k], parts[k][1] if all_give else "")
    return parts


def names_and_fields(header: Header, columns: list[int], dates: list[int]) -> list[tuple[str, str]]:
    """The asset and the field of each of ``columns``. Either is empty where none is named."""
    for k in reversed(range(len(header.layers))):
        layer = header.layers[k]
        is_group = k < len(header.layers) - 1 and layer != header.titles
        layer = _filled(layer, dates) if is_group else layer
        fields = [layer[j] for j in columns]
        if are_fields(fields):
            for other in reversed(header.layers):
                if names := _names(other, fields, columns, dates):
                    return list(zip(names, fields, strict=True))
    return _from_titles([header.titles[j] for j in columns])
