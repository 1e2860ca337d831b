"""A report for a terminal, and for a program."""

from __future__ import annotations

import json
import math
from dataclasses import asdict
from typing import TYPE_CHECKING, Any, cast

from cotail._models.model import Model
from cotail._report.figures import Report
from cotail._report.outlook import CONFIDENCE, Answer
from cotail._report.verdict import overall
from cotail._report.words import Words, level_of
from cotail._risk.results import Risk
from cotail._support.arrays import shown
from cotail.margins import Floored

if TYPE_CHECKING:
    import pandas as pd

#: Of more assets than the first, a terminal lists as many as the second.
_MANY, _LISTED = 40, 20


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(x) for key, x in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_finite, value))
    return None if isinstance(value, float) and math.isinf(value) else value


def _sources(risk: Risk) -> dict[str, Any]:
    parts = {name: list(getattr(risk, name)) for name in ("var_contributions", "es_contributions")}
    return {"level": risk.level, "var": risk.var, "es": risk.es, **parts}


def _label(label: Any) -> str | None:
    return None if label is None else label if isinstance(label, str) else shown(label)


def _answer(answer: Answer) -> dict[str, Any]:
    risk = answer.risk
    found = {"horizon": risk.horizon, **_sources(risk), "confidence": CONFIDENCE}
    found |= {"var_interval": answer.var, "es_interval": answer.es}
    return found | {"drawdown": risk.drawdown and asdict(risk.drawdown)}


def _record(report: Report) -> dict[str, Any]:
    """What the past says. A part that could not be made is null, and ``remarks`` says why."""
    tested, worst, falls = report.backtest, report.episodes, report.drawdowns
    found: dict[str, Any] = dict.fromkeys(("backtest", "episodes", "drawdowns"))
    if not isinstance(tested, str):
        methods = {
            name: {
                "breaches": int(own.breaches.sum()),
                "pinball": own.pinball,
                "kupiec": own.kupiec.pvalue,
            }
            for name, own in tested._rows().items()
        }
        index = cast("pd.Series[float]", tested.var).index
        ends = {"start": _label(index[0]), "end": _label(index[-1])}
        found["backtest"] = {
            "level": tested.level,
            "periods": len(tested.var),
            **ends,
            "methods": methods,
        }
    if not isinstance(worst, str):
        found["episodes"] = [
            asdict(x) | {"start": _label(x.start), "end": _label(x.end)} for x in worst
        ]
    if not isinstance(falls, str):
        dates = "start", "trough", "recovery"
        found["drawdowns"] = [
            asdict(x) | {key: _label(getattr(x, key)) for key in dates} for x in falls[1]
        ]
    seen = (column.dropna().index for _, column in report.returns.items())
    found["spans"] = [{"start": _label(x[0]), "end": _label(x[-1]), "rows": len(x)} for x in seen]
    reasons = [own for own in (tested, worst, falls) if own and isinstance(own, str)]
    return found | {"remarks": report.remarks + reasons}


def to_json(report: Report) -> str:
    """One JSON object. An infinite ES is null, beside a warning that says so."""
    # Without its estimation, the model is saved with no standard errors to compute.
    margins = [
        own.params["margin"] if isinstance(own, Floored) else own for own in report.model.margins
    ]
    saved = json.loads(Model(report.model.copula, margins).to_json())["model"]
    found = {
        "source": report.source,
        "assets": report.model.names,
        "rows": len(report.returns),
        "weights": report.weights.tolist(),
        "risk": [asdict(row) for row in report.figures],
        "contributions": _sources(report.risk),
        "scenarios": report.risk.n,
        "seed": report.risk.seed,
        "margins": saved["margins"],
        "copula": saved["copula"],
        "floor": report.model.floor,
        "check": report.check and {"ok": report.check.ok, "warnings": report.check.warnings},
        "warnings": report.warnings,
        "frequency": report.words.frequency,
        "amounts": report.words.in_amounts,
        "currency": report.words.currency or None,
        "losses": report.model.losses,
        "outlook": {answer.question: _answer(answer) for answer in report.answers},
        "verdict": {"summary": overall(report.points), "points": list(map(asdict, report.points))},
        **_record(report),
    }
    if risk := report.stressed:
        found["stress"] = {"given": risk.given, "below": risk.below, **_sources(risk)}
    if report.optimised:
        best, risk = report.optimised
        own = {"objective": best.objective, "optimum": best.optimum, "weights": list(best.weights)}
        found["optimised"] = own | _sources(risk)
    return json.dumps(_finite(found), allow_nan=False)


def _aligned(rows: list[list[str]], left: int = 1) -> str:
    """A table whose first columns are set to the left, and the others to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    sides = ["<" if k < left else ">" for k in range(len(widths))]
    lines = (
        "  ".join(f"{x:{s}{w}}" for x, s, w in zip(row, sides, widths, strict=True)) for row in rows
    )
    return "\n".join(f"  {line}".rstrip() for line in lines)


def between(ends: tuple[float, float] | None, words: Words) -> str:
    """An interval."""
    return "not known" if ends is None else " to ".join(map(words.amount, ends))


def _outlook(report: Report) -> str:
    words, interval = report.words, f"{level_of(CONFIDENCE)} interval"
    rows = [["", "VaR", interval, "ES", interval]]
    for own in report.answers:
        var, es = words.amount(own.risk.var), words.amount(own.risk.es)
        rows.append([report.title(own), var, between(own.var, words), es, between(own.es, words)])
    title = f"What it can lose at {level_of(report.risk.level)}, {report.portfolio}"
    belief = [
        f"Should we believe it? {overall(report.points)}",
        *(f"  {x.text}" for x in report.points),
    ]
    return "\n".join([title, _aligned(rows), *report.remarks, "", *belief])


def _losses(report: Report) -> str:
    def cells(value: float, stderr: float | None) -> list[str]:
        error = (
            "" if stderr is None or math.isinf(value) else f"± {report.words.amounts([stderr])[0]}"
        )
        return [report.words.amount(value), error]

    rows = [["level", "method", "VaR", "", "ES", ""]]
    for row in report.figures:
        level = level_of(row.level) if row.method == "model" else ""
        rows.append(
            [level, row.method, *cells(row.var, row.var_stderr), *cells(row.es, row.es_stderr)]
        )
    return _aligned(rows, 2)


def _parts(title: str, risk: Risk, words: Words) -> str:
    held = risk.table()[risk.weights != 0].sort_values("es_contributions", ascending=False)
    listed = held.iloc[:_LISTED] if len(held) > _MANY else held
    columns = (
        map(str, listed.index),
        words.holdings(cast("pd.Series[float]", risk.weights).loc[listed.index]),
        *(words.amounts(listed[name]) for name in ("var_contributions", "es_contributions")),
    )
    rows = [["asset", "held", "of VaR", "of ES"], *map(list, zip(*columns, strict=True))]
    figures = f"VaR {words.amount(risk.var)} and ES {words.amount(risk.es)}"
    lines = [f"{title}: {figures} at {level_of(risk.level)}", _aligned(rows)]
    if len(rest := held["es_contributions"].iloc[len(listed) :]):
        lines.append(f"  and {len(rest)} more, with {words.amount(rest.sum())} of ES between them")
    return "\n".join(lines)


def _episodes(report: Report) -> str:
    if isinstance(report.episodes, str) or not report.episodes:
        return ""
    words = report.words
    rows = [[words.span(own.start, own.end), words.amount(own.loss)] for own in report.episodes]
    return f"The worst episodes on record, replayed on this portfolio\n{_aligned(rows)}"


def to_text(report: Report) -> str:
    """First what the portfolio can lose and who contributes, then the model."""
    risk, words = report.risk, report.words
    parts = [f"{report.source}\n{report.span}", _outlook(report)]
    parts.append(_parts(f"Contributions, in {report.subject}", risk, words))
    if report.stressed:
        parts.append(_parts(f"If {report.stress}", report.stressed, words))
    if report.optimised:
        best, own = report.optimised
        title = f"The {best.objective} portfolio, a {best.optimum} optimum"
        parts.append(_parts(title, own, Words(words.frequency, in_amounts=False)))
    parts += [_episodes(report), f"By each method, in {report.subject}\n{_losses(report)}"]
    parts.append(
        f"The model's figures are from {risk.n:,} scenarios (seed {risk.seed}). ± is their\n"
        "standard error, which leaves out the uncertainty of the fit."
    )
    parts.append(report.model.summary().split("\n\nWarning: ")[0])
    if report.check:
        parts.append(report.check.summary().replace("\nWarning: ", "\nFinding: "))
    parts.append("\n".join(f"Warning: {warning}" for warning in report.warnings))
    return "\n\n".join(filter(None, parts))
