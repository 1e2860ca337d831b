"""From the bytes of an xlsx file to the rows of one sheet, as its cells are shown."""

from __future__ import annotations

import io
import operator
import re
import warnings
import zipfile
from datetime import date, datetime
from functools import lru_cache
from typing import Any

from cotail._files.cells import Stored, StoredPercent, Uncalculated, is_value
from cotail._files.grid import Grid, Row
from cotail._support.errors import InputError
from cotail._support.extras import require

#: What a number format prints as it stands, pads with, or holds in square brackets.
_INERT = re.compile(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]')
_SECTION = re.compile(rf"((?:{_INERT.pattern}|[^;])*);")
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)(-?\d*\.?\d+)\]")
_COMPARE = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
#: The namespaces of Strict Open XML, which has the same content as the usual kind.
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(\w+)/")


@lru_cache(maxsize=256)
def _sections(number_format: str) -> list[tuple[Any, float, float | None]]:
    """Each section's test and its bound, and the divisor of a value that it shows as a rate."""
    found: list[tuple[Any, float, float | None]] = []
    sections = _SECTION.findall(number_format + ";")[:3]
    for k, section in enumerate(sections):
        printed = "".join(p for p in _INERT.findall(section) if p[0] in '"\\' or p[:2] == "[$")
        divisor = 100.0 if "%" in printed else None
        if "%" in _INERT.sub("", section):
            divisor = 1.0
        elif re.search(r"\bbps?\b", printed.replace("\\", ""), re.IGNORECASE):
            divisor = 1e4
        told = _CONDITION.search(section)
        usual = "<" if k else ">" if len(sections) == 3 else ">="
        found.append((_COMPARE[told[1] if told else usual], float(told[2] if told else 0), divisor))
    return found


def _shown(value: float, number_format: str) -> Stored:
    *tested, (_, _, last) = _sections(number_format)
    divisor = next((own for test, bound, own in tested if test(value, bound)), last)
    return Stored(repr(value)) if divisor is None else StoredPercent(repr(value / divisor))


def _spelt(cell: Any, formula: Any, is_placeholder: bool) -> str:
    value = cell.value
    if formula.data_type == "f" and (is_placeholder or (value is None and cell.data_type != "str")):
        text = getattr(formula.value, "text", formula.value)
        return Uncalculated(f"{text} (a formula with no saved value; open the file and save it)")
    if isinstance(value, int | float) and not isinstance(value, bool):
        return _shown(value, cell.number_format or "")
    if isinstance(value, date):
        return value.isoformat()
    return str("" if value is None else value).strip()


def _rows(values: Any, formulas: Any, awaits_calculation: bool) -> list[Row]:
    values.reset_dimensions()
    formulas.reset_dimensions()
    both = zip(values.iter_rows(), formulas.iter_rows(), strict=True)
    pairs = [list(zip(*cells, strict=True)) for cells in both]
    # A program that cannot calculate saves 0 for every formula, and asks Excel to do the work.
    calculated = {
        j
        for row in pairs
        for j, (cell, formula) in enumerate(row)
        if formula.data_type == "f" and cell.value
    }
    zeros = set(range(max(map(len, pairs), default=0))) - calculated if awaits_calculation else ()
    rows = (
        Row(line, [_spelt(c, f, j in zeros and c.value == 0) for j, (c, f) in enumerate(row)])
        for line, row in enumerate(pairs, 1)
    )
    return [row for row in rows if any(row.cells)]


def _transitional(archive: zipfile.ZipFile) -> bytes:
    """A Strict Open XML workbook under the namespaces that openpyxl knows."""
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as target:
        for name in archive.namelist():
            usual = rb"http://schemas.openxmlformats.org/\1/2006/"
            target.writestr(name, _STRICT.sub(usual, archive.read(name)))
    return copy.getvalue()


def _sheets(content: bytes) -> tuple[dict[str, tuple[bool, list[Row]]], datetime]:
    """Whether each sheet is visible, with its rows, and the workbook's epoch."""
    load = require("openpyxl", "an xlsx file").load_workbook
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = [name for name in archive.namelist() if re.search(r"workbook\d*\.xml$", name)]
        if not parts:
            raise ValueError("it is an archive of another kind; unpack it, or save it as xlsx")
        settings = archive.read(parts[0])
        content = _transitional(archive) if _STRICT.search(settings) else content
    awaits = re.search(rb"""fullCalcOnLoad=["'](1|true)""", settings) is not None
    books = [load(io.BytesIO(content), read_only=True, data_only=only) for only in (True, False)]
    sheets = {
        values.title: (values.sheet_state == "visible", _rows(values, formulas, awaits))
        for values, formulas in zip(books[0].worksheets, books[1].worksheets, strict=True)
    }
    return sheets, books[0].epoch


def grid_of_workbook(content: bytes, sheet: str | None) -> Grid:
    """The rows of ``sheet``, or of the first visible sheet that holds a table."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            sheets, epoch = _sheets(content)
    except ImportError:
        raise
    except Exception as error:  # The library has no one class for a damaged file.
        raise InputError(f"the file is not a readable xlsx workbook ({error})") from None
    names = ", ".join(map(repr, sheets))
    if sheet is not None and sheet not in sheets:
        raise InputError(f"there is no sheet {sheet!r}; the sheets are {names}")
    if sheet is not None:
        return Grid(sheets[sheet][1], None, [], epoch)
    sizes = {
        name: sum(any(map(is_value, row.cells)) for row in rows)
        for name, (visible, rows) in sheets.items()
        if visible
    }
    # A cover sheet may hold a few numbers too.
    tables = [name for name, size in sizes.items() if size >= min(10, max(sizes.values()))]
    if not tables:
        raise InputError(f'no sheet is visible; name one of {names} with sheet="..." (--sheet)')
    note = f'sheet {tables[0]!r} was read; choose among {names} with sheet="..." (--sheet)'
    notes = [note] if len(tables) > 1 and sizes[tables[0]] else []
    return Grid(sheets[tables[0]][1], None, notes, epoch)
