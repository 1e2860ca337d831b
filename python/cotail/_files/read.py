"""From the names of files to a DataFrame of returns."""

from __future__ import annotations

import os
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from cotail._files.calendars import joined
from cotail._files.choice import Pick, chosen, listed, names_in
from cotail._files.fields import field_of
from cotail._files.options import UNITS, Reading
from cotail._files.periods import FREQUENCIES
from cotail._files.series import Series, series_of
from cotail._files.shapes import Offer, offers_of
from cotail._files.table import table_of
from cotail._support.arguments import choice, flag, text
from cotail._support.errors import InputError, warn
from cotail._support.extras import require

if TYPE_CHECKING:
    import pandas as pd

FileName = str | os.PathLike[str]
#: From the names that some files offer to those that are wanted.
Choose = Callable[[list[str]], list[str]]
#: Other names for the frequencies, such as those of pandas.
_SPELLINGS = {
    spelling: name
    for name, spellings in {
        "daily": "d day days",
        "weekly": "w week weeks",
        "monthly": "m me month months",
        "quarterly": "q qe quarter quarters",
        "yearly": "y ye year years annual",
    }.items()
    for spelling in spellings.split()
}


def read_returns(
    path: FileName | Iterable[FileName],
    unit: str | Sequence[str | None] | None = None,
    *,
    columns: Iterable[str] | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    frequency: str | None = None,
    date_format: str | None = None,
) -> pd.DataFrame:
    r"""Read CSV, TSV or xlsx files into a DataFrame of decimal simple returns, oldest first.

    The reader finds the table under any titles and above any notes, and detects its separator,
    encoding, dates and decimal mark. Empty cells become NaN. Where prices stop for a short market
    closure, every asset's return spans the closure. Where a file can be read in two ways, the error
    names the option that settles it.

    Parameters
    ----------
    path : str, path or list of them
        The file, or several files to be joined by date.
    unit : {"decimal", "percent", "log", "prices"} or list, optional
        What the values are; a list gives one unit for each file. By default a header such as
        ``Close`` or ``Return (%)`` states it. Other values are read as decimals, and a file that
        plainly holds percent or prices is refused. A cell that shows a ``%`` is always percent.
    columns : list of str, optional
        The assets to read, a field such as ``"Close"``, or both, by name. By default every asset is
        read. Of an asset with several fields the reader takes the adjusted close, else the return
        or the close, and a warning says which.
    dayfirst : bool, optional
        Whether a date such as 01/02/2020 has the day first. By default the file's dates must settle
        it.
    decimal : {".", ","}, optional
        The decimal mark. By default it is detected.
    encoding : str, optional
        The encoding of a text file. By default it is detected.
    sheet : str, optional
        The name of the sheet of an xlsx file. By default it is the first visible sheet that holds a
        table, with a warning if there are others.
    frequency : {"daily", "weekly", "monthly", "quarterly", "yearly"}, optional
        Compounds the returns to this frequency. By default they keep the file's.
    date_format : str, optional
        The format of the dates, as for ``strptime``. By default it is detected.

    Returns
    -------
    DataFrame
        A row for each period and a column for each asset.

    Raises
    ------
    InputError
        If a file cannot be read, or can be read in more than one way.

    Examples
    --------
    >>> import cotail as ct
    >>> import pathlib, tempfile
    >>> text = "Date,Fund\n2024-01-31,100\n2024-02-29,110\n2024-03-31,99\n"
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = pathlib.Path(folder, "prices.csv")
    ...     _ = file.write_text(text)
    ...     returns = ct.read_returns(file, unit="prices")
    >>> returns["Fund"].round(6).tolist()
    [0.1, -0.1]
    """
    if not (columns is None or isinstance(columns, Iterable)):
        raise InputError(f"columns: must be a list of names, got {columns!r}")
    wanted = None if columns is None else [columns] if isinstance(columns, str) else list(columns)
    for name in wanted or ():
        text("columns", name)
    units = [unit] if not isinstance(unit, list | tuple) else unit
    reading = Reading(
        None,
        None if dayfirst is None else flag("dayfirst", dayfirst),
        None if decimal is None else choice("decimal", decimal, (".", ",")),
        None if encoding is None else text("encoding", encoding),
        None if sheet is None else text("sheet", sheet),
        None if date_format is None else text("date_format", date_format),
    )
    returns, notes = read_chosen(
        list(path) if isinstance(path, Iterable) and not isinstance(path, str | bytes) else [path],
        [None if own is None else choice("unit", own, UNITS) for own in units],
        reading,
        None if wanted is None else lambda _: wanted,
        frequency,
    )
    warn(notes)
    return returns


@contextmanager
def _about(files: Sequence[str]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{_named(files)}: {error}") from None


def _named(files: Sequence[str]) -> str:
    return ", ".join(files[:3]) + (f" and {len(files) - 3} more" if len(files) > 3 else "")


def _named_for_files(offered: list[list[Offer]]) -> list[list[Offer]]:
    """Among several files, a lone column takes its file's name unless it has one of its own."""
    counts = Counter(name for offers in offered for name in {offer.name for offer in offers})
    return [
        [replace(first, name=first.calendar.table.path.stem)]
        if len(offers) == 1
        and (first := offers[0]).name == first.title
        and (field_of(first.name) or counts[first.name] > 1)
        else offers
        for offers in offered
    ]


def _preferred(picks: list[Pick]) -> list[str]:
    fields = list(dict.fromkeys(pick.offer.field for pick in picks if pick.is_preferred))
    return [
        f"the returns come from {listed(fields)}, and the other fields were left out; name a "
        "field with columns=[...] (--columns) to choose it"
    ] * bool(fields)


def read_chosen(
    paths: Sequence[object],
    units: Sequence[str | None],
    reading: Reading,
    choose: Choose | None,
    frequency: str | None,
) -> tuple[pd.DataFrame, list[str]]:
    """The returns of the assets that ``choose`` picks, or of all, and any warnings."""
    require("pandas", "read_returns")
    files = [os.fspath(path) for path in paths if isinstance(path, str | os.PathLike)]
    if not files or len(files) < len(paths):
        wrong = next((path for path in paths if not isinstance(path, str | os.PathLike)), [])
        raise InputError(f"path: must be the name of a file, or a list of them, got {wrong!r}")
    if len(units) not in (1, len(files)):
        raise InputError(f"unit: give one, or one for each of {len(files)} files, got {len(units)}")
    if frequency is not None:
        spelt = _SPELLINGS.get(text("frequency", frequency).lower(), frequency)
        frequency = choice("frequency", spelt, list(FREQUENCIES))
    is_joined, offered, unasked = len(files) > 1, [], []
    #: The files that each warning is about.
    notes: dict[str, list[str]] = defaultdict(list)
    for file, unit in zip(files, list(units) * (len(files) // len(units)), strict=True):
        with _about([file]):
            table = table_of(Path(os.path.expanduser(file)), replace(reading, unit=unit))
            offers, left_out = offers_of(table, choose(table.header.titles) if choose else [])
            if not offers:
                raise InputError("there is no column of returns")
            if is_joined and offers[0].calendar.labels.shown.dtype.kind != "M":
                _check_years(offers[0])
        offered.append(offers)
        unasked.append(table.warnings + ([] if choose else left_out))
    offered = _named_for_files(offered) if is_joined else offered
    every = [offer for offers in offered for offer in offers]
    with _about(files):
        picks, general = chosen(every, choose(names_in(every)) if choose else None, is_joined)
    is_alone = len({pick.offer.calendar for pick in picks}) == 1
    series: dict[str, Series] = {}
    for file, offers, said in zip(files, offered, unasked, strict=True):
        own = [pick for pick in picks if pick.offer.calendar.table is offers[0].calendar.table]
        if own:
            with _about([file]):
                found, more = series_of(own, is_alone, len(units) < len(files), choose is not None)
            series |= {one.name: one for one in found}
            for note in dict.fromkeys(said + _preferred(own) + more):
                notes[note].append(file)
    with _about(files):
        if not series:
            raise InputError("there is no column of returns")
        ordered = [series[pick.label] for pick in picks if pick.label in series]
        returns, more = joined(ordered, None if frequency is None else FREQUENCIES[frequency])
    notes |= dict.fromkeys(general + more, files)
    return returns, [f"{_named(own)}: {note}" for note, own in notes.items()]


def _check_years(offer: Offer) -> None:
    """Years can be joined as dates can, and the counts of rows cannot."""
    labels = offer.calendar.labels.shown
    if not 1700 <= labels.min() <= labels.max() <= 2200:
        raise InputError(
            "the rows have no dates, so they cannot be joined to those of another file"
        )
