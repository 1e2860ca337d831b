"""The ``cotail`` command."""

from __future__ import annotations

import argparse
import io
import os
import re
import sys
from collections.abc import Sequence
from typing import Any

from cotail import _core
from cotail._files.options import UNITS, Reading
from cotail._files.periods import FREQUENCIES
from cotail._files.read import read_chosen
from cotail._models.simulated import simulated_funds
from cotail._report import figures, page, text
from cotail._report.holdings import read_holdings
from cotail._support.errors import CotailError, InputError
from cotail._support.extras import require
from cotail._support.names import position

_SIMULATED = "Built-in panel of simulated funds (not real data)"
_LEVELS = ("0.95", "0.99")
_LONGEST = 1_000
_OBJECTIVES = (
    "min_variance",
    "min_es",
    "max_sharpe",
    "max_return_on_es",
    "max_return_on_var",
    "max_omega",
)


class _Files(argparse.Action):
    def __call__(self, parser: Any, namespace: Any, values: Any, option_string: Any = None) -> None:
        if twice := [file for file in values if values.count(file) > 1]:
            parser.error(f"the file {twice[0]} is named twice")
        namespace.files = values


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="cotail", description="Copulas and portfolio tail risk.")
    parser.add_argument("--version", action="version", version=f"cotail {_core.VERSION}")
    report = parser.add_subparsers(dest="command", required=True).add_parser(
        "report",
        help="fit a model to a file of returns, and report a portfolio's risk",
        description="Fit margins and a copula to a file of returns, and report a portfolio's VaR "
        "and ES beside those of the simple methods. Lists take spaces or commas.",
        allow_abbrev=False,
    )
    lists: dict[str, Any] = {"nargs": "+", "action": "extend"}
    add = report.add_argument
    add(
        "files",
        nargs="*",
        action=_Files,
        metavar="FILE",
        help="CSV, TSV or xlsx; several are joined by date (default: simulated funds)",
    )
    add("--out", metavar="PAGE", help="write the report as one HTML page")
    add("--json", action="store_true", help="print one JSON object")
    add("--seed", type=int, default=0, metavar="N", help="the scenarios' seed (default: 0)")

    add = report.add_argument_group("the portfolio").add_argument
    add(
        "--weights",
        metavar="W",
        help="weights or amounts: one each, or NAME=W (default: equal)",
        **lists,
    )
    add("--holdings", metavar="FILE", help="the same from a file of names and weights or amounts")
    add("--currency", metavar="NAME", help="the weights are amounts of this, such as USD or €")
    add("--horizon", type=int, metavar="N", help="periods ahead (default: 12 months, or 10 days)")
    add(
        "--level",
        metavar="L",
        help=f"0.99 is the worst 1%% (default: {' '.join(_LEVELS)})",
        **lists,
    )
    add("--given", metavar="NAME=R", help="stress: these assets have these returns", **lists)
    add("--below", metavar="NAME=P", help="stress: these are in their worst share P", **lists)
    add("--optimize", choices=_OBJECTIVES, metavar="GOAL", help=f"one of {', '.join(_OBJECTIVES)}")
    add("--max-weight", type=float, metavar="W", help="the most that it puts in one asset")

    add = report.add_argument_group("the model").add_argument
    add("--losses", action="store_true", help="the file holds amounts lost, and not returns")
    add("--copula", metavar="NAME", help="such as student_t or vine (default: by AIC)", **lists)
    add(
        "--forecast",
        action="store_true",
        help="give the details for the next period, and not for the long run",
    )
    add("--garch", action="store_true", help="the same, with only volatility moving")
    add("--dynamic", action="store_true", help="let correlations move")
    methods = ("geltner", "okunev_white")
    add("--unsmooth", nargs="?", const=methods[0], choices=methods, help="unsmooth the returns")

    add = report.add_argument_group("the file").add_argument
    add(
        "--columns",
        metavar="NAME",
        help="the assets to use, or their field (default: all)",
        **lists,
    )
    add(
        "--unit",
        choices=UNITS,
        action="append",
        help="what the files hold, once or once for each (default: by the header, else decimal)",
    )
    add("--frequency", choices=list(FREQUENCIES), help="compound the returns to these periods")
    gaps = "use every value, drop rows with gaps, or refuse them (default: keep)"
    add("--missing", choices=("keep", "drop", "raise"), default="keep", help=gaps)
    order: dict[str, Any] = {"dest": "dayfirst", "action": "store_const"}
    add("--dayfirst", const=True, help="01/02/2024 is in February", **order)
    add("--monthfirst", const=False, help="01/02/2024 is in January", **order)
    add("--date-format", metavar="PATTERN", help="as for strptime, such as %%y/%%m/%%d")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark, . or ,")
    add("--encoding", metavar="NAME", help="of a text file, such as cp1251")
    add("--sheet", metavar="NAME", help="of an xlsx file")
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
        return float(word[:-1]) / 100 if word.endswith("%") else float(word)
    except ValueError:
        raise InputError(f"{flag}: {word!r} is not a number") from None


def _by_asset(flag: str, words: Sequence[str], assets: Sequence[str]) -> Any:
    """Numbers by name, or for the weights numbers alone."""
    parts = [word.rpartition("=") for word in _split(flag, words, assets)]
    values = [_number(flag, value) for _, _, value in parts]
    names = [name.strip() for name, sign, _ in parts if sign]
    if not names and flag == "--weights":
        return values
    if len(set(names)) != len(values):
        form = "NAME=W, or give numbers alone" if flag == "--weights" else "NAME=NUMBER"
        raise InputError(f"{flag}: give each asset once as {form}")
    return dict(zip(names, values, strict=True))


def _returns(options: argparse.Namespace) -> tuple[Any, list[str]]:
    def choose(names: list[str]) -> list[str]:
        return _split("--columns", options.columns, names) if options.columns else names

    reading = Reading(
        None,
        options.dayfirst,
        options.decimal,
        options.encoding,
        options.sheet,
        options.date_format,
    )
    units = (options.unit or ["decimal" if options.losses else None])[
        0 if len(options.files) > 1 else -1 :
    ]
    if options.files:
        chosen = choose if options.columns else None
        return read_chosen(options.files, units, reading, chosen, options.frequency)
    if (
        reading != Reading()
        or options.frequency
        or options.losses
        or units[0] not in (None, "decimal")
    ):
        raise InputError("--unit and the like are about a file, and none is named")
    pandas, funds = require("pandas", "the report"), simulated_funds()
    funds.index = pandas.date_range(end="2024-12-01", periods=len(funds), freq="MS")
    names = list(funds.columns)
    return funds.iloc[:, [position("--columns", n, names, len(names)) for n in choose(names)]], []


def _weights(options: argparse.Namespace, assets: list[str]) -> Any:
    if options.weights and options.holdings:
        raise InputError("--holdings: cannot stand beside --weights; give one of the two")
    if options.currency and not (options.weights or options.holdings or options.losses):
        raise InputError("--currency: needs amounts; give them with --weights or --holdings")
    if options.holdings:
        return read_holdings(options.holdings, assets, options.decimal)
    if (
        options.weights
        and os.path.isfile(options.weights[0])
        and len(options.weights) == 1 < len(assets)
    ):
        return read_holdings(options.weights[0], assets, options.decimal)
    return options.weights and _by_asset("--weights", options.weights, assets)


def _request(options: argparse.Namespace, assets: list[str]) -> figures.Request:
    if options.max_weight is not None and options.optimize is None:
        raise InputError("--max-weight: is a limit for --optimize, which is not asked for")
    if options.losses and (other := options.optimize or options.frequency or options.unit):
        flag = (
            "--optimize" if options.optimize else "--frequency" if options.frequency else "--unit"
        )
        if other != ["decimal"]:
            raise InputError(f"--losses: cannot stand beside {flag}, which is for returns")
    if options.horizon is not None and not 1 <= options.horizon <= _LONGEST:
        raise InputError(
            f"--horizon: must be from 1 to {_LONGEST:,} periods, got {options.horizon}"
        )
    passed = "losses", "forecast", "garch", "dynamic", "unsmooth", "missing"
    fitting = {name: getattr(options, name) for name in passed}
    copulas = _split("--copula", options.copula or ["auto"])
    stress = {name: getattr(options, name) for name in ("given", "below")}
    return figures.Request(
        [_number("--level", word) for word in _split("--level", options.level or _LEVELS)],
        options.seed,
        _weights(options, assets),
        fitting | {"copula": "auto" if copulas == ["auto"] else copulas},
        {name: _by_asset(f"--{name}", words, assets) for name, words in stress.items() if words},
        options.optimize,
        1.0 if options.max_weight is None else options.max_weight,
        options.horizon,
        options.currency,
    )


def _run(options: argparse.Namespace) -> str:
    files, target = options.files, None
    if options.out is not None:
        for file in [*(files or [None]), options.holdings]:
            target = page.check_target(options.out, file)
        require("matplotlib", "the page")
    returns, notes = _returns(options)
    source = ", ".join(map(os.path.basename, files) if files[1:] else files) or _SIMULATED
    report = figures.build(source, returns, _request(options, list(returns.columns)), notes)
    if target is not None:
        page.write(page.to_html(report), target)
    if options.json:
        return text.to_json(report)
    return text.to_text(report) + ("" if target is None else f"\n\nThe page is in {options.out}")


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
