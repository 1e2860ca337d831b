"""Fits the model of a report, and measures the portfolio."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cotail import _core
from cotail._models.check import Check
from cotail._models.fitting import fit
from cotail._models.model import Model
from cotail._records.args import RiskArgs
from cotail._risk.optimize import Portfolio, optimize
from cotail._risk.results import Risk
from cotail._support.arrays import Array, Labelled, shown
from cotail._support.draws import Assets, horizon_of
from cotail._support.errors import CotailWarning, InputError
from cotail._support.plausibility import not_returns

SCENARIOS = 400_000
#: The scenarios that a portfolio is optimised on, and that the page draws.
SAMPLE = 50_000
#: The fewest rows against which a model is checked.
_CHECKED = 24
#: The most weights that a sentence lists.
_NAMED = 40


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
    #: The model against those rows, if they are enough to test it.
    check: Check | None
    warnings: list[str]

    @property
    def weights(self) -> Array:
        """The portfolio's."""
        return np.asarray(self.risk.weights)

    @property
    def history(self) -> Any:
        """The portfolio's return in each row in which every asset that it holds has one."""
        return of_held(self.returns, self.weights) @ self.weights

    def simulated(self) -> Array:
        """The portfolio's return in each of ``SAMPLE`` scenarios, made a few at a time."""
        rows, seed = 512 * max(1, 8_000 // self.model.dim), self.risk.seed
        blocks = (
            np.asarray(self.model.simulate(min(rows, SAMPLE - first), seed, offset=first))
            for first in range(0, SAMPLE, rows)
        )
        return np.concatenate([block @ self.weights for block in blocks])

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
        held = [f"{name} {w:g}" for name, w in self.risk.weights.items() if w]
        listed = ", ".join(held) if len(held) <= _NAMED else f"{len(held)} assets"
        return f"with weights that sum to {total:.6g}: {listed}"

    @property
    def stress(self) -> str:
        """The stress in words."""
        given, below = (self.stressed.given, self.stressed.below) if self.stressed else ({}, {})
        parts = [f"{name} returns {100 * x:g}%" for name, x in given.items()]
        return " and ".join(
            parts + [f"{name} is in its worst {100 * p:g}%" for name, p in below.items()]
        )


def of_held(returns: Any, weights: ArrayLike) -> Any:
    """The rows in which each asset that is held has a return, with 0 in any other gap."""
    return returns[returns.loc[:, np.asarray(weights) != 0].notna().all(axis=1)].fillna(0.0)


def _simple(returns: Any, risk: Risk, levels: list[float]) -> tuple[list[Figures], list[str]]:
    """The figures of the methods that read the portfolio's past, and their warnings."""
    held, draws = list(risk.weights), Assets(None, returns.shape[1]).draws(risk.seed)
    args = RiskArgs(weights=held, level=risk.level, n=risk.n, draws=draws, horizon=horizon_of())
    complete = of_held(returns, held)
    try:
        found = _core.compare(complete.to_numpy(), None, levels, args)
    except InputError:
        return [], ["the portfolio has no past that varies, so only the model gives figures"]
    part = (
        f"the methods other than the model see only the {len(complete)} of {len(returns)} rows in "
        "which each asset held has a return"
    )
    notes = [part] * (len(complete) < len(returns)) + found["warnings"]
    return [Figures(**row) for row in found["figures"]], notes


def build(source: str, returns: Any, request: Request, notes: Sequence[str] = ()) -> Report:
    """The report on a DataFrame of returns. ``notes`` are the warnings of reading it."""
    weights, seed, level = request.weights, request.seed, max(request.levels)
    with warnings.catch_warnings():
        # The report lists the warnings that the results hold.
        warnings.simplefilter("ignore", CotailWarning)
        # A value below -1 shows that the unit is not what the reader took it for.
        model = fit(returns, **request.fitting, floor=None if (returns < -1).any(axis=None) else -1)
        runs = {level: model.risk(weights, level, SCENARIOS, seed) for level in request.levels}
        stress: dict[str, Any] = dict(request.stress)
        stressed = model.risk(weights, level, SCENARIOS // 4, seed, **stress) if stress else None
        optimised = None
        if request.objective is not None:
            # Its risk is measured on other scenarios than it was chosen on.
            sample = model.simulate(SAMPLE, seed, offset=SCENARIOS)
            best = optimize(sample, request.objective, level, (0, request.max_weight))
            optimised = best, model.risk(best.weights, level, SCENARIOS, seed)
    used = returns.dropna(how="any" if request.fitting.get("missing") == "drop" else "all")
    simple, of_simple = _simple(used, runs[level], list(runs))
    check = model.check(used.to_numpy(), weights) if len(used) >= _CHECKED else None
    figures = []
    for run in runs.values():
        figures.append(Figures("model", run.level, run.var, run.es, run.var_stderr, run.es_stderr))
        figures.extend(row for row in simple if row.level == run.level)
    results: list[Any] = [model, *runs.values(), *filter(None, [stressed]), *(optimised or ())]
    notes = [*notes, *not_returns(Labelled("returns", returns))]
    found = [*notes, *(note for result in results for note in result.warnings), *of_simple]
    unique = list(dict.fromkeys(found))
    return Report(source, used, model, figures, runs[level], stressed, optimised, check, unique)
