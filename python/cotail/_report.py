"""The report of the main job: its figures, as data and as text."""

from __future__ import annotations

import json
import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from cotail import risk
from cotail._arrays import shown
from cotail._errors import CotailWarning
from cotail._estimate import fit
from cotail._model import Model

SCENARIOS = 400_000


@dataclass(frozen=True)
class Figures:
    """VaR and ES at one level by one method. Only the model's have standard errors."""

    method: str
    level: float
    var: float
    es: float
    var_stderr: float | None = None
    es_stderr: float | None = None


@dataclass(frozen=True)
class Report:
    """A model of some returns, and a portfolio's risk by it and by the simple methods."""

    source: str
    span: tuple[str, str] | None
    rows: int
    model: Model
    weights: list[float]
    seed: int
    figures: list[Figures]
    warnings: list[str]

    def to_json(self) -> str:
        """One JSON object. An infinite ES is null, beside a warning that says so."""

        def finite(value: Any) -> Any:
            return None if value == math.inf else value

        # Without its estimation, the model is saved with no standard errors to compute.
        saved = json.loads(Model(self.model.copula, self.model.margins).to_json())["model"]
        report = {
            "source": self.source,
            "assets": self.model.names,
            "rows": self.rows,
            "weights": self.weights,
            "risk": [{key: finite(x) for key, x in asdict(row).items()} for row in self.figures],
            "scenarios": SCENARIOS,
            "seed": self.seed,
            "margins": saved["margins"],
            "copula": saved["copula"],
            "warnings": self.warnings,
        }
        return json.dumps(report, allow_nan=False)

    def to_text(self) -> str:
        """The report for a terminal: first what the portfolio can lose, then the model."""
        span = f", {self.span[0]} to {self.span[1]}" if self.span else ""
        summary = self.model.summary().split("\n\nWarning: ")[0]
        parts = [
            f"{self.source}\n{self.rows} rows{span}",
            f"Loss in one period, {self._portfolio()}\n{self._table()}",
            f"The model's figures are from {SCENARIOS:,} scenarios (seed {self.seed}). ± is their\n"
            "standard error, which leaves out the uncertainty of the fit.",
            summary,
            "\n".join(f"Warning: {warning}" for warning in self.warnings),
        ]
        return "\n\n".join(filter(None, parts))

    def _portfolio(self) -> str:
        total = sum(self.weights)
        if len(set(self.weights)) == 1 and math.isclose(total, 1):
            return "with equal weights"
        named = zip(self.model.names or [], self.weights, strict=True)
        held = ", ".join(f"{name} {weight:g}" for name, weight in named if weight)
        return f"with weights that sum to {total:.6g}: {held}"

    def _table(self) -> str:
        def percent(value: float, stderr: float | None) -> str:
            if math.isinf(value):
                return f"{'infinite':>8}{'':9}"
            return f"{value:8.2%}{'' if stderr is None else f' ± {stderr:.3%}':9}"

        lines = [f"  {'level':<7}{'method':<11}{'VaR':>8}{'':9}{'ES':>8}"]
        for row in self.figures:
            level = f"{100 * row.level:.10g}%" if row.method == "model" else ""
            losses = percent(row.var, row.var_stderr) + percent(row.es, row.es_stderr)
            lines.append(f"  {level:<7}{row.method:<11}{losses}".rstrip())
        return "\n".join(lines)


def build(
    source: str,
    returns: Any,
    weights: Sequence[float] | Mapping[str, float] | None,
    levels: Sequence[float],
    missing: str,
    seed: int,
) -> Report:
    """Fit a model to a DataFrame of returns, and measure the portfolio at each level."""
    with warnings.catch_warnings():
        # The report lists the warnings that the results hold.
        warnings.simplefilter("ignore", CotailWarning)
        model = fit(returns, missing=missing)
        runs = [model.risk(weights, level, SCENARIOS, seed) for level in levels]
    used, held = returns.dropna(), np.asarray(runs[0].weights)
    history = used.to_numpy() @ held
    figures, notes = [], list(model.warnings)
    for run in runs:
        figures.append(Figures("model", run.level, run.var, run.es, run.var_stderr, run.es_stderr))
        for method in ("historical", "gaussian"):
            losses = (measure(history, run.level, method) for measure in (risk.var, risk.es))
            figures.append(Figures(method, run.level, next(losses), next(losses)))
        notes.extend(run.warnings)
        if len(used) * (1 - run.level) < 1 - 1e-9:
            notes.append(
                f"{len(used)} rows do not reach level {run.level}, so its historical VaR and ES "
                "are both the worst loss seen"
            )
    dated = used.index.dtype.kind == "M"
    span = (shown(used.index[0]), shown(used.index[-1])) if dated else None
    unique = list(dict.fromkeys(notes))
    return Report(source, span, len(used), model, held.tolist(), seed, figures, unique)
