"""A portfolio's past: its worst episodes, its drawdowns, and how forecasts would have done."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cotail import risk
from cotail._models.backtest import Backtest, backtest
from cotail._models.model import Model
from cotail._report.words import Words
from cotail._support.arrays import Array
from cotail._support.errors import CotailError

#: The most periods of a backtest, and the most simulated returns that it may cost.
TESTED, _WORK = 2_000, 1e9
#: The fewest periods that a backtest fits to and scores, and the fewest that test a high level.
_WINDOW, _SCORED, _MANY = 48, 24, 500
#: The number of episodes and of drawdowns, and the most periods in an episode.
_EPISODES, _FALLS, _LONGEST = 5, 3, 24
#: A row stands for the portfolio if it has a return for this share of it.
_PRESENT = 0.5


class Unavailable(Exception):
    """A part of the report cannot be made. Its text is the sentence that says why."""


def of_held(returns: Any, weights: Array) -> Any:
    """The rows in which each asset that is held has a return, with 0 in any other gap."""
    return returns[returns.loc[:, weights != 0].notna().all(axis=1)].fillna(0.0)


def long_history(returns: Any, weights: Array) -> Any:
    """The portfolio's returns. If it is long only, the assets in a row stand for those it lacks."""
    if (weights < 0).any():
        return of_held(returns, weights) @ weights
    present = returns.notna() @ weights / weights.sum()
    return (returns.fillna(0.0) @ weights / present)[present >= _PRESENT]


@dataclass(frozen=True)
class Episode:
    """Some periods of the past, replayed on the portfolio."""

    start: Any
    end: Any
    #: The median loss, and that at the report's level. They differ if some returns were drawn.
    loss: float
    worst: float
    #: The assets that are held, and lack a return in some period.
    drawn: list[str]


def episodes(
    model: Model, returns: Any, weights: Array, length: int, level: float, seed: int
) -> list[Episode]:
    """The worst stretches of so many periods that do not overlap, from the worst down."""
    length, numbered = min(length, _LONGEST), returns.reset_index(drop=True)
    history = long_history(numbered, weights).reindex(numbered.index) * (-1 if model.losses else 1)
    totals, found = history.rolling(length).sum().to_numpy(copy=True), list[Episode]()
    while len(found) < _EPISODES and (totals < 0).any():
        last = int(np.nanargmin(totals))
        totals[max(0, last - length + 1) : last + length] = np.nan
        rows = returns.iloc[last - length + 1 : last + 1]
        drawn = [str(name) for name in rows.columns[rows.isna().any() & (weights != 0)]]
        # With nothing held to draw, what the other assets did makes no difference.
        given = (rows if drawn else rows.fillna(0.0)).to_numpy()
        levels = [0.5, level] if drawn else [0.5]
        n = max(4_096, round(5 / (1 - level))) if drawn else 2
        try:
            losses = model.risk(weights, levels, n, seed, given).var
        except CotailError as error:
            raise Unavailable(f"The model cannot replay the past: {error}.") from None
        found.append(Episode(rows.index[0], rows.index[-1], losses[0], losses[-1], drawn))
    return sorted(found, key=lambda own: -own.loss)


@dataclass(frozen=True)
class Fall:
    """A drawdown: its first and its lowest period, that in which it was made up, and its depth."""

    start: Any
    trough: Any
    recovery: Any
    depth: float


def drawdowns(returns: Any, weights: Array) -> tuple[Any, list[Fall]]:
    """The share of its peak that was lost after each period, and the deepest falls."""
    total = weights.sum()
    history = long_history(returns, weights) / (total if total > 0 else np.abs(weights).sum())
    if len(history) < 2 or history.min() <= -1:
        raise Unavailable("The portfolio's record is too short, or too levered, to have drawdowns.")
    under = np.asarray(risk.drawdown(history.to_numpy()))
    edges = np.flatnonzero(np.diff(np.r_[0, under > 0, 0])).reshape(-1, 2)
    deepest = sorted(edges.tolist(), key=lambda ends: -under[slice(*ends)].max())[:_FALLS]
    labels = [*history.index, None]
    falls = [
        Fall(labels[a], labels[a + under[a:b].argmax()], labels[b], under[a:b].max())
        for a, b in deepest
    ]
    return 0 * history + under, falls


def tested(
    returns: Any,
    weights: Array,
    levels: Sequence[float],
    seed: int,
    fitting: Mapping[str, Any],
    words: Words,
) -> Backtest:
    """A backtest over the last periods, as many as the history and a short wait allow."""
    rows, dim = returns.shape
    if fitting.get("losses") and returns.index.dtype.kind != "M":
        raise Unavailable("No forecast was tested, since claims with no dates may be in any order.")
    window = min(1_000, rows // 2) if rows > _MANY else min(120, max(_WINDOW, rows // 2))
    whole = np.flatnonzero(returns.loc[:, weights != 0].notna().all(axis=1))
    # A forecast needs some past of each asset held.
    first = max(window, int(whole[0]) + _SCORED if len(whole) else rows)
    scored = min(rows - first, TESTED, max(250, round(_WORK / (5_000 * dim))))
    if scored < _SCORED:
        raise Unavailable(
            f"The history is too short to test forecasts on: that takes {words.periods(window)} "
            f"to learn from, and then {_SCORED} in which every asset held has a record."
        )
    level = max(levels) if scored >= _MANY else min(levels)
    refit = max(12, -(-scored // (8 if window * dim < 50_000 else 2)))
    n = max(5_000, round(50 / (1 - level)))
    try:
        return backtest(
            returns.iloc[-window - scored :], weights, level, window, refit, seed, n=n, **fitting
        )
    except CotailError as error:
        raise Unavailable(f"The forecasts could not be tested: {error}.") from None
