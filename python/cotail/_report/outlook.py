"""What a portfolio can lose next, in the long run and over a horizon, and how sure that is."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cotail import _core
from cotail._models.fitting import fit
from cotail._models.model import Model
from cotail._models.runs import risk_args
from cotail._report.record import long_history
from cotail._risk.results import Risk
from cotail._support.errors import CotailError

CONFIDENCE = 0.9
#: The refits behind an interval.
REFITS = 40
#: The most scenarios of a refit, and the most simulated returns, unless its level needs more.
_SCENARIOS, _WORK = 100_000, 8e5
#: A table with more values takes too long to refit, and the portfolio's own returns stand for it.
_MOST_REFITTED = 30_000


@dataclass(frozen=True)
class Answer:
    """The portfolio's risk under one question: ``"next"``, ``"long_run"`` or ``"horizon"``."""

    question: str
    risk: Risk
    #: The intervals that allow for the fit, unless they could not be found.
    var: tuple[float, float] | None = None
    es: tuple[float, float] | None = None


def is_refitted(returns: Any) -> bool:
    """Whether intervals come from refits of the whole model."""
    return bool(returns.size <= _MOST_REFITTED)


def with_intervals(
    answers: Sequence[Answer], model: Model, returns: Any, fitting: Mapping[str, Any]
) -> list[Answer]:
    """The ``answers`` of one ``model``, with intervals from one set of refits."""
    first = answers[0].risk
    weights, level, is_own = np.asarray(first.weights), first.level, is_refitted(returns)
    try:
        if not is_own:
            own = {key: x for key, x in fitting.items() if key not in ("copula", "dynamic")}
            returns = (long_history(returns, weights) / np.abs(weights).sum()).to_frame()
            model, weights = fit(returns, **own), np.ones(1)
        runs = []
        for horizon in (own.risk.horizon for own in answers):
            n = round(max(50 / (1 - level), min(_SCENARIOS, _WORK / (horizon * model.dim))))
            runs.append(risk_args(model._core, weights, level, n, first.seed, {"horizon": horizon}))
        found = _core.risk_intervals(model._core, runs, CONFIDENCE, REFITS, returns.to_numpy())
    except CotailError:
        return list(answers)

    def around(answer: Answer, interval: Any, name: str) -> tuple[float, float] | None:
        """The interval. That of the portfolio's own returns is scaled onto the answer."""
        figure, own = getattr(answer.risk, name), interval["risk"].figures()[name]
        if not (0 < own < np.inf and 0 < figure < np.inf):
            return None
        low, high = (end if is_own else figure * end / own for end in interval[name])
        return min(low, figure), max(high, figure)

    return [
        replace(answer, var=around(answer, own, "var"), es=around(answer, own, "es"))
        for answer, own in zip(answers, found, strict=True)
    ]
