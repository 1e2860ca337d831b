"""The ``cotail`` command."""

from __future__ import annotations

import argparse
import io
import os
import re
import sys
from collections.abc import Sequence
from typing import Any

from cotail import _core, _report
from cotail._arrays import require_pandas
from cotail._data import simulated_funds
from cotail._errors import CotailError, InputError
from cotail._names import position
from cotail._read import read_chosen
from cotail._units import UNITS

_SIMULATED = "Built-in panel of simulated funds (not real data)"
_LEVELS = ("0.95", "0.99")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="cotail", description="Copulas and portfolio tail risk.")
    parser.add_argument("--version", action="version", version=f"cotail {_core.VERSION}")
    report = parser.add_subparsers(dest="command", required=True).add_parser(
        "report",
        help="fit a model to a file of returns, and print VaR and ES",
        description="Fit margins and a copula to a file of returns, and print a portfolio's VaR "
        "and ES beside the historical and Gaussian figures. Lists take spaces or commas.",
        allow_abbrev=False,
    )
    add = report.add_argument
    add("file", nargs="?", metavar="FILE", help="a CSV file (default: simulated funds)")
    lists: dict[str, Any] = {"nargs": "+", "action": "extend"}
    add("--weights", metavar="W", help="one for each asset, or NAME=W (default: equal)", **lists)
    add(
        "--level",
        metavar="L",
        help=f"0.99 is the worst 1%% (default: {' '.join(_LEVELS)})",
        **lists,
    )
    add("--columns", metavar="NAME", help="the assets to use (default: all)", **lists)
    add("--unit", choices=UNITS, help="what the file holds (default: decimal returns)")
    add("--missing", choices=("raise", "drop"), default="raise", help="drop rows with gaps")
    add("--seed", type=int, default=0, metavar="N", help="the scenarios' seed (default: 0)")
    add("--json", action="store_true", help="print one JSON object")
    return parser


def _split(flag: str, words: Sequence[str], whole: Sequence[str] = ()) -> list[str]:
    """The parts between commas, but a name of ``whole`` such as 'Acme, Inc' stays in one piece."""
    kept = [re.escape(name) + r"(?=\s*(?:[,=]|$))" for name in whole if "," in name]
    part = re.compile(rf"(?=[^,\s])(?:{'|'.join(sorted(kept, key=len, reverse=True))})?[^,]*")
    parts = [found.strip() for word in words for found in part.findall(word)]
    if not parts:
        raise InputError(f"{flag}: the list is empty")
    return parts


def _number(flag: str, word: str) -> float:
    try:
        return float(word)
    except ValueError:
        raise InputError(f"{flag}: {word!r} is not a number") from None


def _weights(words: Sequence[str], assets: Sequence[str]) -> list[float] | dict[str, float]:
    parts = [word.rpartition("=") for word in _split("--weights", words, assets)]
    values = [_number("--weights", value) for _, _, value in parts]
    names = [name.strip() for name, sign, _ in parts if sign]
    if not names:
        return values
    if len(set(names)) != len(values):
        raise InputError("--weights: give each asset once as NAME=W, or give numbers alone")
    return dict(zip(names, values, strict=True))


def _returns(options: argparse.Namespace) -> Any:
    def choose(names: list[str]) -> list[str]:
        return _split("--columns", options.columns, names) if options.columns else names

    if options.file is not None:
        return read_chosen(options.file, options.unit, choose)
    if options.unit not in (None, "decimal"):
        raise InputError("--unit: the simulated funds hold decimal returns; name a FILE")
    require_pandas("the report")
    funds = simulated_funds()
    names = list(funds.columns)
    return funds.iloc[:, [position("--columns", n, names, len(names)) for n in choose(names)]]


def _run(options: argparse.Namespace) -> str:
    levels = [_number("--level", word) for word in _split("--level", options.level or _LEVELS)]
    source = _SIMULATED if options.file is None else options.file
    returns = _returns(options)
    weights = options.weights and _weights(options.weights, list(returns.columns))
    report = _report.build(source, returns, weights, levels, options.missing, options.seed)
    return report.to_json() if options.json else report.to_text()


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and give its exit status: 2 for bad input."""
    words = sys.argv[1:] if arguments is None else arguments
    # To argparse a list such as -0.5,1.5 looks like a flag, unless a space leads it.
    options = _parser().parse_args([f" {w}" if re.match(r"-[\d.]", w) else w for w in words])
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    try:
        print(_run(options), flush=True)
    except (CotailError, ImportError) as error:
        print(f"cotail: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return 0
