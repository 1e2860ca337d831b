"""Damages saved models and files of returns at random, and looks for anything but a clear error.

``python tests/fuzz.py json 180`` or ``python tests/fuzz.py files 180`` runs for so many seconds.
"""

import io
import json
import random
import sys
import tempfile
import time
import traceback
import warnings
import zipfile
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

import cotail as ct
from helpers import V1

SAVED = [path.read_text() for path in sorted(V1.glob("*.json")) if path.stem != "recorded"]
NUMBERS = [0, 1, -1, 2, 3, 0.5, 1e-300, 5e-324, 1e300, -1e308, 1 - 1e-16, 2**31, 2**63, 2**64 - 1]
ODD = [None, True, "", "inf", "nan", "vine", "é" * 300, [], [[]], {}, *NUMBERS]
CELLS = [
    *["", " ", "-", "NA", "#N/A", "inf", "nan", "1e999", "1e-999", "0", "-0"],
    *["5%", "%", "(1)", "("],
    *["1,5", "1.000,5", "1 000", "$3", "−0.1", "٣", "²", '"', "'", "\0", "\r", "\ufeff", "9" * 400],
    *["2020-02-30", "0001-01-01", "9999-12-31", "13/13/13", "202001", "Jan", "2020Q5", "25:61"],
    *["2020-01-31T00:00+02:00", "2020-01-31 12:00Z", "date", "Total", "sep=;", "TRUE"],
]


def _places(node):
    keys = node if isinstance(node, dict) else range(len(node)) if isinstance(node, list) else ()
    # Long lists would crowd out the fields around them.
    for key in list(keys)[: 4 if isinstance(node, list) else None]:
        yield node, key
        yield from _places(node[key])


def _damaged_bytes(rng, data):
    at, length = rng.randrange(len(data) + 1), rng.choice([1, 1, 4, 40])
    middle = rng.choice([b"", rng.randbytes(length), data[at : at + length] * 2])
    return data[:at] + (middle + data[at + length :] if rng.random() < 0.9 else b"")


def damaged_json(rng):
    document, other = (json.loads(rng.choice(SAVED)) for _ in range(2))
    for _ in range(rng.choice([1, 1, 1, 2, 4])):
        (node, key), how = rng.choice(list(_places(document))), rng.random()
        if how < 0.1:
            del node[key]
        elif how < 0.3:
            donor, place = rng.choice(list(_places(rng.choice([document, other]))))
            node[key] = json.loads(json.dumps(donor[place]))
        elif isinstance(node[key], list) and how < 0.8:
            node[key] = rng.choice([node[key][1:], node[key] * 2, node[key][::-1], node[key][:1]])
        elif isinstance(node[key], int | float) and how < 0.9:
            node[key] = rng.choice([*NUMBERS, -node[key], node[key] * 100])
        else:
            node[key] = json.loads(json.dumps(rng.choice(ODD)))
        if not document:
            break
    text = json.dumps(document).encode()
    return _damaged_bytes(rng, text) if rng.random() < 0.1 else text


def _uses(found):
    """The calls that must give numbers, or a clear error, on whatever was loaded."""
    if isinstance(found, ct.Selection):
        return [lambda: len(found.table()), *_uses(found.best)]
    if isinstance(found, ct.Fit):
        return [lambda: len(found.confint()), lambda: found.aic, *_uses(found.model)]
    if isinstance(found, ct.Model):
        return [
            lambda: found.logpdf(found.simulate(3, 1, horizon=2, compounding="sum")),
            lambda: found.risk(n=2_000, seed=1).var,
            lambda: len(repr(found.update(found.simulate(3, 1)).estimation)),
        ]
    if isinstance(found, ct.Copula):
        return [lambda: found.logpdf(found.rosenblatt(found.sample(3, 1)))]
    if isinstance(found, ct.margins.Margin):
        return [lambda: found.cdf(found.ppf([0.01, 0.5])), lambda: found.logpdf(0.0)]
    if isinstance(found, ct.Garch):
        return [lambda: found.update(0.01).simulate(3, 1, 2), lambda: found.forecast(2)]
    if isinstance(found, ct.Tail):
        return [lambda: found.es(0.999), lambda: found.var_interval(0.999)]
    return [lambda: len(found.table()), lambda: found.var_contributions]


def try_json(rng, folder):
    """Whether a damaged document loaded."""
    (folder / "input").write_bytes(text := damaged_json(rng))
    try:
        found = ct.from_json(text)
    except ct.InputError:
        return False
    assert ct.from_json(found.to_json()) == found
    for use in [lambda: len(repr(found) + found._repr_html_()), *_uses(found)]:
        try:
            result = use()
        except (ct.InputError, ct.FitError):
            continue
        assert result is None or not pd.isna(np.ravel(result)).any()
    return True


@cache
def _clean():
    dates = pd.date_range("2019-01-01", periods=14, freq="MS", name="date")
    values = np.random.default_rng(1).normal(0.005, 0.03, (14, 3)).round(4)
    return pd.DataFrame(values, dates, ["A", "Société B", "C"])


def damaged_file(rng):
    table, mark = _clean().copy(), rng.choice(",;\t")
    table.index = table.index.strftime(rng.choice(["%Y-%m-%d", "%d/%m/%y", "%b %Y", "%Y%m"]))
    text = table.to_csv(sep=mark, decimal=rng.choice(".,") if mark != "," else ".")
    rows = [line.split(mark)[rng.random() < 0.01 :] for line in text.splitlines()]
    for _ in range(rng.choice([0, 1, 1, 2, 3, 8])):
        row, how, cell = rng.choice([rows[0], rng.choice(rows)]), rng.random(), rng.choice(CELLS)
        column = rng.randrange(4)
        if how < 0.5:
            row[column : column + 1] = [cell]
        elif how < 0.65:
            for row in rows[rng.randrange(2) :]:
                row[column : column + 1] = rng.choice([[cell], [cell + "".join(row[:1])]])
        elif how < 0.8:
            rows.insert(rng.randrange(len(rows) + 1), rng.choice([[], [cell], [cell] * 4, row[:]]))
        else:
            rows = rng.choice([rows[::-1], rows[:2], rows[1:], [r[1:] for r in rows]]) or rows
    if rng.random() < 0.15:
        return "input.xlsx", _workbook(rng, rows)
    encoding = rng.choice(["utf-8", "utf-8", "utf-8-sig", "utf-16", "cp1252", "shift_jis"])
    data = rng.choice(["\n", "\r\n"]).join(map(mark.join, rows)).encode(encoding, "replace")
    return "input.csv", _damaged_bytes(rng, data) if rng.random() < 0.3 else data


def _workbook(rng, rows):
    whole, damaged = io.BytesIO(), io.BytesIO()
    table = pd.DataFrame([{j: c.replace("\0", "") for j, c in enumerate(row)} for row in rows])
    rng.choice([table, _clean()]).to_excel(whole)
    with zipfile.ZipFile(whole) as source, zipfile.ZipFile(damaged, "w") as target:
        for name in source.namelist():
            part = source.read(name)
            target.writestr(name, _damaged_bytes(rng, part) if rng.random() < 0.1 else part)
    return _damaged_bytes(rng, damaged.getvalue()) if rng.random() < 0.2 else damaged.getvalue()


def try_file(rng, folder):
    """Whether a damaged file was read."""
    name, data = damaged_file(rng)
    (folder / name).write_bytes(data)
    try:
        with warnings.catch_warnings(record=True) as given:
            warnings.simplefilter("always")
            table = ct.read_returns(folder / name, rng.choice([None, None, "percent", "prices"]))
    except ct.InputError:
        return False
    assert table.size > 0
    assert not np.isinf(table.to_numpy()).any()
    assert table.columns.is_unique
    assert {warning.category for warning in given} <= {ct.CotailWarning}, given[0].message
    assert table.index.is_unique or any("stands twice" in str(w.message) for w in given)
    assert table.index.is_monotonic_increasing
    return True


TARGETS = {"json": try_json, "files": try_file}


def main(target, seconds, first="0"):
    warnings.simplefilter("ignore", ct.CotailWarning)
    seed, read, failed, end = int(first), 0, 0, time.monotonic() + float(seconds)
    with tempfile.TemporaryDirectory() as folder:
        while (start := time.monotonic()) < end:
            try:
                read += TARGETS[target](random.Random(seed), Path(folder))
                assert time.monotonic() - start < 5, "too slow"
            except KeyboardInterrupt:
                raise
            except BaseException:
                failed += 1
                print(f"seed {seed}: {traceback.format_exc(limit=-2)}", flush=True)
            seed += 1
    print(f"{seed - int(first):,} inputs: {read:,} accepted, {failed} failures")
    return failed > 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
