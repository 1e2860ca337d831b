"""From the bytes of a text file to its rows of cells."""

from __future__ import annotations

import codecs
import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice

from cotail._files.cells import is_gap, number
from cotail._files.grid import Grid, Row
from cotail._files.moments import moment
from cotail._support.errors import InputError
from cotail._support.extras import require

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_WINDOWS = [f"cp{page}" for page in (*range(1250, 1259), 874, 932, 936, 949, 950)]
#: What Western European text holds beyond ASCII.
_WESTERN = re.compile(r"[\0-\x7fÀ-ÏÑ-ÜßŒœà-ïñ-ü€£§©®°±µ–—‘’“”„«»…™\xa0]*")


def _guess(content: bytes) -> tuple[str, bool]:
    """The encoding, and whether that is sure enough to need no warning."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding, True
    even, odd = (content[start:400:2].count(0) for start in (0, 1))
    if max(even, odd) > len(content[:400]) / 4:
        return "utf-16-be" if even > odd else "utf-16-le", True
    with suppress(UnicodeError):
        content.decode("utf-8")
        return "utf-8", True
    western = content.decode("cp1252", "replace")
    if _WESTERN.fullmatch(western) and not re.search(r"[À-ü]{3}", western):
        return "cp1252", True
    foreign = b"\n".join(line for line in content.splitlines() if not line.isascii())
    detector = require("charset_normalizer", "a file that is not Unicode")
    best = detector.from_bytes(foreign, cp_isolation=_WINDOWS, threshold=0.5).best()
    return "cp1252" if best is None else best.encoding, False


def _decode(content: bytes, encoding: str | None) -> tuple[str, list[str]]:
    used, sure = _guess(content) if encoding is None else (encoding, True)
    way_out = 'name its encoding with encoding="..." (--encoding)'
    try:
        text = content.decode(used).lstrip("\ufeff").rstrip("\x1a")
    except LookupError:
        raise InputError(f"encoding: {encoding!r} is not known") from None
    except ValueError:
        text = "\0"
    if "\0" in text:
        raise InputError(f"the file is neither xlsx nor text in {used}; if it is text, {way_out}")
    return text, [] if sure else [f"the text was read as {used}; if names look wrong, {way_out}"]


_SPACES = re.compile(r"[ \t]+")
#: Stands for the separator of a file with one column.
_ALONE = "\x1f"


def _is_data(line: str, separator: str, column: int) -> bool:
    """Whether a line within a cell of ``column`` is as a row of the table would be."""
    cells = [cell.strip(' "') for cell in line.split(separator)]
    values = [cell for cell in cells if number(cell) or moment(cell)]
    is_parted = len(cells) > max(column, 1) or separator == _ALONE
    return is_parted and (2 * len(values) >= len(cells) or not all(map(str.isdigit, values)))


def _quoted(line: int, texts: Iterator[str], separator: str) -> tuple[list[str], int]:
    """The cells of the row that begins at ``line``, and the number of lines that it takes."""
    ended = (text + "\n" for text in texts)
    reader = csv.reader(ended, delimiter=separator, skipinitialspace=True)
    with suppress(csv.Error):
        cells = next(reader)
        swallowed = ((part, j) for j, cell in enumerate(cells) for part in cell.split("\n")[1:])
        if reader.line_num == 1 or not any(_is_data(part, separator, j) for part, j in swallowed):
            return [cell.strip() for cell in cells], reader.line_num
    raise InputError(
        f'line {line}: a quote (") opens a cell and is not closed, so the cell takes in the rows '
        "below it; close the quote or remove it"
    )


def _rows(lines: list[str], separator: str) -> Iterator[Row]:
    mark = re.escape(separator)
    filled, label = re.compile(rf"[^\s{mark}]"), re.compile(rf'"([^"{mark}]*)"(?={mark}[^"]*$)')
    texts = (_SPACES.sub(" ", text).strip() if separator == " " else text for text in lines)
    line = 0
    for text in texts:
        line += 1
        # R quotes the first cell alone.
        if separator != " " and (found := label.match(text)):
            text = found[1] + text[found.end() :]
        if '"' in text:
            cells, taken = _quoted(line, chain([text], texts), separator)
            if any(cells):
                yield Row(line, cells)
            line += taken - 1
        elif filled.search(text):
            yield Row(line, None, text, separator)


def _separator(lines: list[str]) -> str:
    """The one that leaves the largest share of cells as numbers and dates."""
    # Each line is split alone, so that a stray quote has no say.
    sample = [text[:2_000] for text in islice(filter(str.strip, lines), 100)]
    numeric = sum(bool(re.search(r"\d", text)) for text in sample)

    def merit(separator: str) -> tuple[bool, float, bool]:
        rows = [row for text in sample for row in _rows([text], separator)]
        parted = [row.cells[:20] for row in rows if row.width > 1 or separator == _ALONE]
        filled = [[cell for cell in cells if not is_gap(cell)] for cells in parted]
        shares = [
            sum(bool(number(c) or moment(c)) for c in row) / len(row) for row in filled if row
        ]
        # Commas and spaces also stand within numbers and dates, and the others never do.
        is_sure = separator in ";\t|" and 2 * sum(share > 0 for share in shares) > numeric
        return is_sure, round(sum(shares), 6), len(parted) == len(rows)

    return max([";", "\t", "|", ",", _ALONE, " "], key=merit)


def grid_of_text(content: bytes, encoding: str | None) -> Grid:
    """The rows of a CSV file, or of its like with another separator."""
    text, notes = _decode(content, encoding)
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    lines = text.split("\n")
    if told := re.fullmatch(r'"?sep=([^"])"?', lines[0], re.IGNORECASE):
        lines[0] = ""
    separator = told[1] if told else _separator(lines)
    return Grid(list(_rows(lines, separator)), separator, notes)
