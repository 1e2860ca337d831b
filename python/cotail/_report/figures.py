"""Fits the model of a report, and measures the portfolio."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cotail import _core
from cotail._models.fitting import fit
from cotail._models.model import Model
from cotail._records.args import RiskArgs
from cotail._risk.optimize import Portfolio, optimize
from cotail._risk.results import Risk
from cotail._support.arrays import Array, Labelled, shown
from cotail._support.draws import Assets, horizon_of
from cotail._support.errors import CotailWarning
from cotail._support.plausibility import not_returns

SCENARIOS = 400_000
#: The scenarios that a portfolio is optimised on, and that the page draws.
SAMPLE = 50_000


@dataclass(frozen=True)
class Request:
    """What a report is asked for."""

    levels: Sequence[float]
    seed: int
    weights: Sequence[float] | Mapping[str, float] | None = None
    #: The options of the fit.
    fitting: Mapping[str, Any] = field(default_factory=dict)
    #: Any ``given`` and ``below`` of a stress.
    stress: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    objective: str | None = None
    max_weight: float = 1.0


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
    #: The rows that were used.
    returns: Any
    model: Model
    figures: list[Figures]
    #: At the highest level: the portfolio's risk, that under the stress, and that of the optimum.
    risk: Risk
    stressed: Risk | None
    optimised: tuple[Portfolio, Risk] | None
    warnings: list[str]

    @property
    def weights(self) -> Array:
        """The portfolio's."""
        return np.asarray(self.risk.weights)

    @property
    def span(self) -> str:
        """The number of rows, and their first and last date if they have any."""
        index = self.returns.index
        dates = f", {shown(index[0])} to {shown(index[-1])}" if index.dtype.kind == "M" else ""
        return f"{len(index)} rows{dates}"

    @property
    def portfolio(self) -> str:
        """The weights in words."""
        total = self.weights.sum()
        if len(set(self.weights)) == 1 and np.isclose(total, 1):
            return "with equal weights"
        held = ", ".join(f"{name} {w:g}" for name, w in self.risk.weights.items() if w)
        return f"with weights that sum to {total:.6g}: {held}"

    @property
    def stress(self) -> str:
        """The stress in words."""
        given, below = (self.stressed.given, self.stressed.below) if self.stressed else ({}, {})
        parts = [f"{name} returns {100 * x:g}%" for name, x in given.items()]
        return " and ".join(
            parts + [f"{name} is in its worst {100 * p:g}%" for name, p in below.items()]
        )


def build(source: str, returns: Any, request: Request, notes: Sequence[str] = ()) -> Report:
    """The report on a DataFrame of returns. ``notes`` are the warnings of reading it."""
    weights, seed, level = request.weights, request.seed, max(request.levels)
    with warnings.catch_warnings():
        # The report lists the warnings that the results hold.
        warnings.simplefilter("ignore", CotailWarning)
        model = fit(returns, **request.fitting)
        runs = {level: model.risk(weights, level, SCENARIOS, seed) for level in request.levels}
        stress: dict[str, Any] = dict(request.stress)
        stressed = model.risk(weights, level, SCENARIOS // 4, seed, **stress) if stress else None
        optimised = None
        if request.objective is not None:
            # Its risk is measured on other scenarios than it was chosen on.
            sample = model.simulate(SAMPLE, seed, offset=SCENARIOS)
            best = optimize(sample, request.objective, level, (0, request.max_weight))
            optimised = best, model.risk(best.weights, level, SCENARIOS, seed)
    used, held = returns.dropna(), list(runs[level].weights)
    draws = Assets(None, model.dim).draws(seed)
    args = RiskArgs(weights=held, level=level, n=SCENARIOS, draws=draws, horizon=horizon_of())
    simple = _core.compare(used.to_numpy(), None, list(runs), args)
    figures = []
    for run in runs.values():
        figures.append(Figures("model", run.level, run.var, run.es, run.var_stderr, run.es_stderr))
        figures.extend(Figures(**row) for row in simple["figures"] if row["level"] == run.level)
    results: list[Any] = [model, *runs.values(), *filter(None, [stressed]), *(optimised or ())]
    notes = [*notes, *not_returns(Labelled("returns", returns))]
    found = [*notes, *(note for result in results for note in result.warnings), *simple["warnings"]]
    unique = list(dict.fromkeys(found))
    return Report(source, used, model, figures, runs[level], stressed, optimised, unique)
