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
    weights, level = np.asarray(first.weights), first.level
    try:
        if not is_refitted(returns):
            own = {key: x for key, x in fitting.items() if key not in ("copula", "dynamic")}
            returns = (long_history(returns, weights) / np.abs(weights).sum()).to_frame()
            model, weights = fit(returns, **own), np.ones(1)
        n, past = max(10_000, round(100 / (1 - level))), returns.to_numpy()
        runs = [
            risk_args(model._core, weights, level, n, first.seed, {"horizon": x.risk.horizon})
            for x in answers
        ]
        found = _core.risk_intervals(model._core, runs, CONFIDENCE, REFITS, past)
    except CotailError:
        return list(answers)

    def around(answer: Answer, interval: Any, name: str) -> tuple[float, float] | None:
        """The interval, moved from its own run's figure onto the answer's."""
        figure, own = getattr(answer.risk, name), interval["risk"].figures()[name]
        if not (0 < own < np.inf and 0 < figure < np.inf):
            return None
        low, high = (figure * end / own for end in interval[name])
        return min(low, figure), max(high, figure)

    return [
        replace(answer, var=around(answer, own, "var"), es=around(answer, own, "es"))
        for answer, own in zip(answers, found, strict=True)
    ]
