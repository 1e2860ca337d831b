"""Forecasts out of sample, against the simple methods: ``forecasts.py [FOLDER] [WORD ...]``.

It prints the tables of ``docs/forecasts.md``. The panels are those of ``panels.py`` if the folder
has them, and otherwise each CSV file of returns in it. Words choose among the tables (``daily``,
``ten``, ``monthly``, ``year`` and ``long``), and keep only the panels whose titles hold one.
"""

import sys
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import cotail as ct
import panels

#: The rows of the first fit, and between fits. A daily window rolls, and a monthly one grows.
DAILY, MONTHLY = (1_000, 250), (96, 12)


def _books(dim: int, short: bool) -> Any:
    """Equal weights, two random long books, and two more that are long or else long and short."""
    random = np.random.default_rng(1)
    others = partial(random.normal, size=dim) if short else partial(random.dirichlet, np.ones(dim))
    books = np.array([np.ones(dim), *random.dirichlet(np.ones(dim), 2), others(), others()])
    return books / np.abs(books).sum(axis=1, keepdims=True)


def _models(x: Any, plan: tuple[int, int], forecast: bool = True) -> Iterator[tuple[int, Any]]:
    """Each row after the first window, with the model that knows only earlier ones."""
    window, refit = plan
    for start in range(window, len(x), refit):
        model = ct.fit(
            x[start - window if plan == DAILY else 0 : start], forecast=forecast, floor=-1
        )
        for row in range(start, min(start + refit, len(x))):
            yield row, model
            model = model.update(x[row]) if forecast else model


def _tail(scenarios: Any, level: float) -> Any:
    """The VaR and the ES of each column."""
    count = round(len(scenarios) * (1 - level))
    worst = -np.partition(scenarios, count, axis=0)[: count + 1]
    return worst[count], worst[:count].mean(axis=0)


def _pinball(returns: Any, var: Any, level: float) -> Any:
    gaps = returns + var
    return ((1 - level - (gaps < 0)) * gaps).mean(axis=0)


def _over(x: Any, periods: int) -> Any:
    """Each asset's return over so many periods, from each row on."""
    return np.lib.stride_tricks.sliding_window_view(1 + x, periods, axis=0).prod(axis=2) - 1


def _gjr(x: Any, book: Any, level: float, horizon: int = 1) -> Any:
    plain = {"margins": "normal", "copula": "independence"}
    return ct.backtest(x, book, level, *DAILY, seed=1, n=10_000, horizon=horizon, **plain).gjr


def _daily(x: Any) -> list[float]:
    books, figures = _books(x.shape[1], True), []
    for row, model in _models(x, DAILY):
        scenarios = model.simulate(20_000, row) @ books.T
        figures.append([_tail(scenarios, 0.99)[0], *_tail(scenarios, 0.975)])
    scores = []
    for book, (var, *joint) in zip(books, np.transpose(figures, (2, 1, 0)), strict=True):
        realised = x[DAILY[0] :] @ book
        own, rival = ct.risk.coverage(realised, var), _gjr(x, book, 0.99)
        fz0 = ct.risk.coverage(realised, *joint, level=0.975).fz0 - _gjr(x, book, 0.975).fz0
        rates = 100 * own.breach_rate, 100 * rival.breach_rate
        scores.append([own.pinball / rival.pinball, np.exp(fz0), *rates])
    return list(np.mean(scores, axis=0))


def _ten_days(x: Any) -> list[float]:
    books, ahead = _books(x.shape[1], True), _over(x, 10)
    rows = range(DAILY[0], len(ahead), 5)
    var = np.array(
        [
            _tail(model.simulate(5_000, row, horizon=10) @ books.T, 0.99)[0]
            for row, model in _models(x, DAILY)
            if row in rows
        ]
    )
    rival = np.transpose([_gjr(x, book, 0.99, 10).var[::5] for book in books])
    realised = ahead[rows] @ books.T
    ratio = _pinball(realised, var, 0.99) / _pinball(realised, rival, 0.99)
    return [ratio.mean(), *(100 * (realised < -own).mean() for own in (var, rival))]


def _months(x: Any, horizon: int) -> list[float]:
    books = _books(x.shape[1], False)
    ahead = _over(x, horizon) @ books.T
    rows = range(MONTHLY[0], len(ahead))

    def by_model(forecast: bool) -> Any:
        found, last = [], None
        for row, model in _models(x, MONTHLY, forecast):
            if row in rows and model is not last:
                scenarios = model.simulate(10_000, row, horizon=horizon) @ books.T
            found.append(_tail(scenarios, 0.95)[0])
            last = model
        return np.array(found[: len(rows)])

    history = np.array([-np.quantile(ahead[: row - horizon + 1], 0.05, axis=0) for row in rows])
    realised, (var, default) = ahead[rows], map(by_model, (True, False))
    ratios = (
        _pinball(realised, own, 0.95) / _pinball(realised, history, 0.95) for own in (var, default)
    )
    rates = (100 * (realised < -own).mean() for own in (var, history))
    return [*(ratio.mean() for ratio in ratios), *rates]


def _long_run(x: Any) -> list[float]:
    books = _books(x.shape[1], False)
    scenarios = ct.fit(x, floor=-1).simulate(400_000, 1) @ books.T
    return [np.mean(_tail(scenarios, 0.975)[1] / ct.risk.es(x @ books.T, 0.975))]


_BREACHES = "% breached", "% breached, history"
#: For each table: whether its panels are daily, how one is scored, and the columns.
TABLES: dict[str, tuple[bool, Callable[[Any], list[float]], tuple[str, ...]]] = {
    "daily": (True, _daily, ("pinball, 99%", "exp(FZ0), 97.5%", "% breached", "% breached, GJR")),
    "ten": (True, _ten_days, ("pinball, 99%, 10 days", "% breached", "% breached, GJR")),
    "monthly": (False, partial(_months, horizon=1), ("pinball, 95%", "long-run model", *_BREACHES)),
    "year": (
        False,
        partial(_months, horizon=12),
        ("pinball, 95%, 12 months", "long-run model", *_BREACHES),
    ),
    "long": (False, _long_run, ("long-run ES, 97.5%",)),
}


def _start() -> None:
    ct.set_threads(1)
    warnings.simplefilter("ignore", ct.CotailWarning)


def print_tables(folder: Path, words: list[str]) -> None:
    """Each figure is a mean over five books. Losses are over those of the simple method."""
    names = [word for word in words if word in TABLES] or list(TABLES)
    wanted = [word for word in words if word not in TABLES] or [""]
    found = {title: x for title, x in panels.of(folder) if any(word in title for word in wanted)}
    with ProcessPoolExecutor(initializer=_start) as pool:
        for daily, score, columns in map(TABLES.get, names):
            own = {t: x.to_numpy() for t, x in found.items() if panels.is_daily(x) == daily}
            print(f"\n| panel | {' | '.join(columns)} |\n|---|{'--:|' * len(columns)}")
            for title, row in zip(own, pool.map(score, own.values()), strict=True):
                cells = (
                    f"{x:.{2 if '% b' in name else 3}f}"
                    for name, x in zip(columns, row, strict=True)
                )
                print(f"| {title} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    given = sys.argv[1:]
    print_tables(Path(given.pop(0)) if given and Path(given[0]).is_dir() else panels.FOLDER, given)
