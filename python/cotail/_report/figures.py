"""Fits the model of a report, and measures the portfolio."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from cotail import _core
from cotail._models.backtest import Backtest
from cotail._models.check import Check
from cotail._models.fitting import fit
from cotail._models.model import Model
from cotail._records.args import RiskArgs
from cotail._report import verdict
from cotail._report.outlook import Answer, with_intervals
from cotail._report.record import Episode, Fall, Unavailable, drawdowns, episodes, of_held, tested
from cotail._report.words import Words
from cotail._risk.optimize import Portfolio, optimize
from cotail._risk.results import Risk, Sweep
from cotail._support.arrays import Array, Labelled, shown
from cotail._support.draws import Assets, horizon_of
from cotail._support.errors import CotailError, CotailWarning, InputError
from cotail._support.plausibility import not_returns
from cotail._support.progress import step

T = TypeVar("T")

SCENARIOS = 400_000
#: The scenarios that a portfolio is optimised on, and that the page draws.
SAMPLE = 50_000
#: The fewest rows against which a model is checked.
_CHECKED = 24
#: The most rows against which a forecast is checked, since each costs a simulation of its own.
_RECENT = 1_500
#: The most weights that a sentence lists.
_NAMED = 6
#: Weights whose sizes add up to more are amounts, since no portfolio is levered so far.
_MOST_LEVERED = 20
#: The horizon for each frequency, unless one is asked for.
_HORIZONS = {"daily": 10, "weekly": 13, "monthly": 12, "quarterly": 4}
#: The options that make a model follow time, and the fewest rows for a forecast.
_IN_TIME, _FORECAST_ROWS = ("forecast", "garch", "dynamic"), 36
#: The most simulated returns in the run over a horizon, unless its level needs more.
_HORIZON_WORK = 1e8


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
    horizon: int | None = None
    currency: str | None = None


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
    words: Words
    answers: list[Answer]
    #: The findings against the model of the long run, and against that of the next periods.
    failures: dict[str, list[Any]]
    points: list[verdict.Point]
    #: Each of these may be the sentence that says why there is none.
    backtest: Backtest | str
    episodes: list[Episode] | str
    drawdowns: tuple[Any, list[Fall]] | str
    #: Sentences about the answers.
    remarks: list[str]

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
        return self.words.periods(len(index)).replace("period", "row") + dates

    @property
    def portfolio(self) -> str:
        """The weights in words."""
        held, total = self.risk.weights[self.weights != 0], self.weights.sum()
        if self.model.losses:
            return "amounts lost" + ", in the shares given" * any(self.weights != 1)
        if len(set(self.weights)) == 1 and np.isclose(total, 1):
            return "with equal weights" if len(held) > 1 else "held alone"
        sizes = zip(held.index, self.words.holdings(held), strict=True)
        listed = ", ".join(f"{name} {size}" for name, size in sizes)
        whole = f"{self.words.holdings([total])[0]} held"
        if len(held) > _NAMED:
            return f"with {whole} in {len(held)} assets"
        return f"with {whole}: {listed}"

    def title(self, answer: Answer) -> str:
        """The question that an answer is to."""
        period = self.words.period
        if answer.question == "horizon":
            start = "The next" if self.answers[0].question == "next" else "Any"
            return f"{start} {self.words.periods(answer.risk.horizon)}"
        return (
            f"The next {period}" if answer.question == "next" else f"Any {period}, in the long run"
        )

    @property
    def subject(self) -> str:
        """The question that the model which was asked for answers, within a sentence."""
        title = self.title(next(own for own in self.answers if own.risk is self.risk))
        return title[0].lower() + title[1:].replace(",", "")

    @property
    def stress(self) -> str:
        """The stress in words."""
        given, below = (self.stressed.given, self.stressed.below) if self.stressed else ({}, {})
        parts = [
            f"{name} loses {self.words.amount(x)}"
            if self.model.losses
            else f"{name} returns {100 * x:g}%"
            for name, x in given.items()
        ]
        return " and ".join(
            parts + [f"{name} is in its worst {100 * p:g}%" for name, p in below.items()]
        )


def _simple(returns: Any, weights: Array, levels: list[float]) -> tuple[list[Figures], list[str]]:
    """The figures of the methods that read the portfolio's past, and their warnings."""
    draws, complete = Assets(None, len(weights)).draws(0), of_held(returns, weights)
    args = RiskArgs(
        weights=list(weights), payoff=None, levels=levels, n=0, draws=draws, horizon=horizon_of()
    )
    try:
        found = _core.compare(complete.to_numpy(), None, args)
    except InputError:
        return [], ["the portfolio has no past that varies, so only the model gives figures"]
    part = (
        f"the methods other than the model see only the {len(complete)} of {len(returns)} rows in "
        "which each asset held has a return"
    )
    notes = [part] * (len(complete) < len(returns)) + found["warnings"]
    return [Figures(**row) for row in found["figures"]], notes


def _or_why_not(make: Callable[..., T], *arguments: Any) -> T | str:
    try:
        return make(*arguments)
    except Unavailable as reason:
        return str(reason)


class _Models:
    """The long-run model and the forecast. The one that was asked for comes first."""

    def __init__(self, returns: Any, request: Request) -> None:
        # A value below -1 shows that the unit is not what the reader took it for.
        is_bounded = not (request.fitting.get("losses") or (returns < -1).any(axis=None))
        asked: dict[str, Any] = dict(request.fitting, floor=-1 if is_bounded else None)
        self.asked = "next" if any(map(asked.get, _IN_TIME)) else "long_run"
        still = {name: value for name, value in asked.items() if name not in _IN_TIME}
        self.options = {"next": still | {"forecast": True}, "long_run": still} | {self.asked: asked}
        with step("fitting the model"):
            self.fitted = {self.asked: fit(returns, **asked)}
        self.remarks: list[str] = []
        other = "long_run" if self.asked == "next" else "next"
        title = "long-run model" if other == "long_run" else "forecast"
        if other == "next" and asked.get("losses"):
            return
        if other == "next" and len(returns) < _FORECAST_ROWS:
            self.remarks = [f"There is no forecast, which needs {_FORECAST_ROWS} rows of history."]
            return
        try:
            with step(f"fitting the {title}"):
                self.fitted[other] = fit(returns, **self.options[other])
        except CotailError as error:
            self.remarks = [f"There is no {title}: {error}."]

    @property
    def latest(self) -> str:
        """The question whose model knows the most of today."""
        return "next" if "next" in self.fitted else "long_run"


def _answers(
    models: _Models, runs: Mapping[str, Sweep], horizon: int, used: Any, level: float
) -> list[Answer]:
    """The answer to each question that there is a model for, in the order of the first screen."""
    found = []
    for question, model in models.fitted.items():
        own = [Answer(question, runs[question][runs[question].values.index(level)])]
        if horizon > 1 and question == models.latest:
            weights, seed = own[0].risk.weights, own[0].risk.seed
            n = max(min(SCENARIOS // 4, _HORIZON_WORK / (horizon * model.dim)), 100 / (1 - level))
            try:
                with step("simulating paths"):
                    own.append(
                        Answer("horizon", model.risk(weights, level, round(n), seed, None, horizon))
                    )
            except CotailError as error:
                models.remarks.append(f"There is no figure over the horizon: {error}.")
        with step("refitting, for the intervals"):
            found += with_intervals(own, model, used, models.options[question])
    return sorted(found, key=lambda own: ("next", "long_run", "horizon").index(own.question))


def _build(source: str, returns: Any, request: Request, notes: Sequence[str]) -> Report:
    levels, seed, level = list(dict.fromkeys(request.levels)), request.seed, max(request.levels)
    models, losses = _Models(returns, request), bool(request.fitting.get("losses"))
    model = models.fitted[models.asked]
    with step("simulating"):
        runs = {
            question: own.risk(request.weights, levels, SCENARIOS, seed)
            for question, own in models.fitted.items()
        }
        risk = runs[models.asked][levels.index(level)]
        weights, stress = np.asarray(risk.weights), dict[str, Any](request.stress)
        stressed = model.risk(weights, level, SCENARIOS // 4, seed, **stress) if stress else None
    in_amounts = losses or bool(request.currency) or np.abs(weights).sum() > _MOST_LEVERED
    words = Words(model.frequency, bool(in_amounts), request.currency or "", losses)
    optimised = None
    if request.objective is not None:
        # Its risk is measured on other scenarios than it was chosen on.
        sample = model.simulate(SAMPLE, seed, offset=SCENARIOS, match_means=True)
        with step("optimising"):
            best = optimize(sample, request.objective, level, (0, request.max_weight))
        optimised = best, model.risk(best.weights, level, SCENARIOS, seed)

    used = returns.dropna(how="any" if request.fitting.get("missing") == "drop" else "all")
    simple, of_simple = _simple(used, -weights if losses else weights, levels)
    figures = []
    for run in runs[models.asked]:
        figures.append(Figures("model", run.level, run.var, run.es, run.var_stderr, run.es_stderr))
        figures.extend(row for row in simple if row.level == run.level)
    usual = 1 if losses else _HORIZONS.get(model.frequency or "", 1)
    horizon = usual if request.horizon is None else request.horizon
    answers = _answers(models, runs, horizon, used, level)

    with step("checking the model"):
        checked = models.fitted if len(used) >= _CHECKED and not losses else {}
        recent = {"long_run": used, "next": used.iloc[-_RECENT:]}
        checks = {key: own.check(recent[key].to_numpy(), weights) for key, own in checked.items()}
    failures = {key: verdict.failures(own, key == "next") for key, own in checks.items()}
    with step("testing forecasts on the past"):
        options = models.options[models.latest]
        backtest = _or_why_not(tested, used, weights, levels, seed, options, words)
    with step("replaying the worst episodes"):
        past = models.fitted.get("long_run", model)
        worst = _or_why_not(episodes, past, used, weights, horizon, level, seed)
    falls = "" if losses else _or_why_not(drawdowns, used, weights)

    seen = {row.level: row.es for row in simple if row.method == "historical"}
    pairs = [(x.level, x.es, seen[x.level]) for x in runs.get("long_run", ()) if x.level in seen]
    beside = verdict.of_history(pairs, len(of_held(used, weights)), len(used), words)
    faults = [own for found in failures.values() for own in found]
    points = [verdict.of_backtest(backtest, words), beside, verdict.of_checks(faults, bool(checks))]

    results: list[Any] = [model, *runs[models.asked], *filter(None, [stressed]), *(optimised or ())]
    found = [*notes, *([] if losses else not_returns(Labelled("returns", returns)))]
    found += [*(note for result in results for note in result.warnings), *of_simple]
    for question, other in models.fitted.items():
        title = "the forecast" if question == "next" else "the long-run model"
        found += [f"{title}: {note}" for note in other.warnings if note not in found]
    found += [note for answer in answers for note in answer.risk.warnings]
    found += [beside.text[0].lower() + beside.text[1:-1]] * (beside.ok is False)
    return Report(
        *(source, used, model, figures, risk, stressed, optimised, checks.get(models.asked)),
        *(list(dict.fromkeys(found)), words, answers, failures, points),
        *(backtest, worst, falls, models.remarks),
    )


def build(source: str, returns: Any, request: Request, notes: Sequence[str] = ()) -> Report:
    """The report on a DataFrame of returns. ``notes`` are the warnings of reading it."""
    with warnings.catch_warnings():
        # The report lists the warnings that the results hold.
        warnings.simplefilter("ignore", CotailWarning)
        return _build(source, returns, request, notes)
