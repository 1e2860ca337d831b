"""A report for a terminal, and for a program."""

from __future__ import annotations

import json
import math
from dataclasses import asdict
from typing import Any

from cotail._models.model import Model
from cotail._report.figures import Report
from cotail._risk.results import Risk
from cotail.margins import Floored

#: Of more assets than the first, a terminal lists as many as the second.
_MANY, _LISTED = 40, 20


def percent(value: float, stderr: float | None = None) -> str:
    """A loss as a percentage, with any standard error."""
    if math.isinf(value):
        return "infinite"
    return f"{value:.2%}{'' if stderr is None else f' ± {stderr:.3%}'}"


def parts_of(values: Any) -> list[str]:
    """Parts of a loss as percentages, with enough digits for the largest to have two."""
    sizes = [abs(x) for x in values if math.isfinite(x) and x != 0]
    digits = min(max(2, -1 - math.floor(math.log10(max(sizes, default=1)))), 6)
    return [f"{x:.{digits}%}" if math.isfinite(x) else percent(x) for x in values]


def level_of(level: float) -> str:
    """A level as a percentage."""
    return f"{100 * level:.10g}%"


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(x) for key, x in value.items()}
    if isinstance(value, list):
        return list(map(_finite, value))
    return None if isinstance(value, float) and math.isinf(value) else value


def _sources(risk: Risk) -> dict[str, Any]:
    parts = {name: list(getattr(risk, name)) for name in ("var_contributions", "es_contributions")}
    return {"level": risk.level, "var": risk.var, "es": risk.es, **parts}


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
    }
    if risk := report.stressed:
        found["stress"] = {"given": risk.given, "below": risk.below, **_sources(risk)}
    if report.optimised:
        best, risk = report.optimised
        own = {"objective": best.objective, "optimum": best.optimum, "weights": list(best.weights)}
        found["optimised"] = own | _sources(risk)
    return json.dumps(_finite(found), allow_nan=False)


def _losses(report: Report) -> str:
    def cell(value: float, stderr: float | None) -> str:
        figure, _, error = percent(value, stderr).partition(" ")
        return f"{figure:>8} {error:<8}"

    lines = [f"  {'level':<7}{'method':<15}{'VaR':>8}{'':9}{'ES':>8}"]
    for row in report.figures:
        level = level_of(row.level) if row.method == "model" else ""
        losses = cell(row.var, row.var_stderr) + cell(row.es, row.es_stderr)
        lines.append(f"  {level:<7}{row.method:<15}{losses}".rstrip())
    return "\n".join(lines)


def _parts(title: str, risk: Risk) -> str:
    held = risk.table()[risk.weights != 0].sort_values("es_contributions", ascending=False)
    width = max(len(str(name)) for name in ["asset", *held.index])
    lines = [
        f"{title}: VaR {percent(risk.var)} and ES {percent(risk.es)} at {level_of(risk.level)}",
        f"  {'asset':<{width}}  {'weight':>8}  {'of VaR':>8}  {'of ES':>8}",
    ]
    shown = held.iloc[:_LISTED] if len(held) > _MANY else held
    columns = map(parts_of, (shown["var_contributions"], shown["es_contributions"]))
    for name, weight, var, es in zip(
        shown.index, risk.weights.loc[shown.index], *columns, strict=True
    ):
        lines.append(f"  {name!s:<{width}}  {weight:8.4g}  {var:>8}  {es:>8}")
    if len(rest := held["es_contributions"].iloc[len(shown) :]):
        lines.append(f"  and {len(rest)} more, with {percent(rest.sum())} of ES between them")
    return "\n".join(lines)


def to_text(report: Report) -> str:
    """First what the portfolio can lose and who contributes, then the model."""
    risk, parts = report.risk, [f"{report.source}\n{report.span}"]
    parts.append(f"Loss in one period, {report.portfolio}\n{_losses(report)}")
    parts.append(
        f"The model's figures are from {risk.n:,} scenarios (seed {risk.seed}). ± is their\n"
        "standard error, which leaves out the uncertainty of the fit."
    )
    parts.append(_parts("Contributions", risk))
    if report.stressed:
        parts.append(_parts(f"If {report.stress}", report.stressed))
    if report.optimised:
        best, own = report.optimised
        parts.append(_parts(f"The {best.objective} portfolio, a {best.optimum} optimum", own))
    parts.append(report.model.summary().split("\n\nWarning: ")[0])
    if report.check:
        parts.append(report.check.summary().replace("\nWarning: ", "\nFinding: "))
    parts.append("\n".join(f"Warning: {warning}" for warning in report.warnings))
    return "\n\n".join(filter(None, parts))
