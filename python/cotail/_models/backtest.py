"""Rolling forecasts of risk, and tests of any forecasts."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cotail import _core
from cotail._models.fitting import FIT_OPTIONS, fit_options
from cotail._models.holdings import by_row
from cotail._records import results
from cotail._records.args import BacktestArgs
from cotail._series.diagnostics import Outcome
from cotail._support.arguments import Seed, keywords, missing_of, number, seed_of, whole
from cotail._support.arrays import Array, Labelled
from cotail._support.dates import in_time_order, line_up
from cotail._support.draws import Assets, horizon_of
from cotail._support.errors import warn
from cotail._support.executors import in_order
from cotail._support.frames import as_series
from cotail._support.html import of_summary
from cotail._support.names import column_names
from cotail._support.plausibility import not_returns, warn_if_not_returns
from cotail._support.tables import Tabled, from_rows

_SIMPLE = "historical", "gaussian", "filtered", "gjr"


@dataclass(frozen=True, eq=False, repr=False)
class Coverage(Tabled):
    """Forecasts, and the tests of them. A small p-value is against the forecasts."""

    returns: Any
    """The return in each period."""
    level: float
    """The level of the forecasts."""
    var: Any
    """The VaR that was forecast for each period."""
    es: Any
    """Likewise the ES, if it was."""
    breaches: Any
    """Whether each period's loss was above its VaR."""
    breach_rate: float
    """The share of the periods in which it was."""
    pinball: float
    """The mean pinball loss, which the true quantile minimises. It is in the returns' unit."""
    kupiec: Outcome
    """Kupiec's test that the rate of breaches is right."""
    christoffersen: Outcome
    """Christoffersen's test of conditional coverage: of that rate and of independence at once."""
    independence: Outcome
    """His test that a breach does not make the next one more or less likely."""
    es_test: Outcome | None
    """The one-sided test that ES is not too low, if each is finite and above 0."""
    # With defaults, so that results pickled without them still open.
    fz0: float | None = field(default=None, kw_only=True)
    """Likewise the mean FZ0 loss, which the true VaR and ES minimise. Compare it by differences."""
    traffic_light: str | None = field(default=None, kw_only=True)
    """The Basel zone of the last 250 periods: ``"green"``, ``"yellow"`` or ``"red"``."""
    horizon: int = field(default=1, kw_only=True)
    """The periods that each forecast is over."""

    def _rows(self) -> dict[str, Coverage]:
        return {"forecasts": self}

    def table(self) -> Any:
        """The rate of breaches, the pinball loss, the p-values and the FZ0 loss."""

        def row(own: Coverage) -> list[float | None]:
            tests = own.kupiec, own.christoffersen, own.independence, own.es_test
            pvalues = (test.pvalue if test else None for test in tests)
            return [own.breach_rate, own.pinball, *pvalues, own.fz0]

        names = "breach_rate", "pinball", "kupiec", "christoffersen", "independence", "es_test"
        return from_rows((*names, "fz0"), map(row, self._rows().values()), list(self._rows()))

    def _caption(self) -> str:
        return f"{len(self.var)} forecasts at level {self.level}, with the p-value of each test"


@dataclass(frozen=True, eq=False, repr=False)
class Backtest(Coverage):
    """The model's forecasts and their tests, beside those of four simple methods."""

    historical: Coverage
    """The historical VaR and ES of the window before each period."""
    gaussian: Coverage
    """Likewise the Gaussian ones."""
    filtered: Coverage
    """Filtered historical simulation: the window's returns, rescaled by an EWMA of decay 0.94."""
    seed: int
    """The seed that repeats this run, even if none was given."""
    warnings: tuple[str, ...]
    """The distinct warnings of all the fits."""
    _summary: str
    gjr: Coverage | None = field(default=None, kw_only=True)
    """Filtered historical simulation by a GJR-GARCH model of the portfolio, with t innovations."""
    _verdicts: tuple[results.Verdict, ...] = field(default=(), kw_only=True)

    def _rows(self) -> dict[str, Coverage]:
        others = {name: getattr(self, name) for name in _SIMPLE}
        return {"model": self, **{name: own for name, own in others.items() if own}}

    def compare(self) -> Any:
        """The model against each simple method: who is better, and how surely.

        ``pinball`` is the model's pinball loss over the method's, and ``fz0`` the exponential of
        the difference of their FZ0 losses, so below 1 the model is ahead. Each has the p-value of
        Diebold and Mariano's two-sided test. ``better`` names the one that leads at 5% by FZ0, or
        by the pinball loss where there is no FZ0, and is otherwise ``"neither"``.
        """

        def row(method: str) -> list[Any]:
            found = [own for own in self._verdicts if own["method"] == method]
            cells = [x for own in found for x in (own["ratio"], own["test"]["pvalue"])]
            leader = "model" if cells[-2] < 1 else method
            return [*[*cells, None, None][:4], leader if cells[-1] < 0.05 else "neither"]

        methods = list(dict.fromkeys(own["method"] for own in self._verdicts))
        names = "pinball", "pinball_pvalue", "fz0", "fz0_pvalue", "better"
        return from_rows(names, map(row, methods), methods)

    def summary(self) -> str:
        """The tests as text."""
        return self._summary

    __repr__ = summary

    def _repr_html_(self) -> str:
        return of_summary(self._summary)


def _fields(
    returns: Array, index: Any, level: float, horizon: int, tested: results.Coverage
) -> dict[str, Any]:
    """The fields of a :class:`Coverage`."""

    def dated(values: Any) -> Any:
        return None if values is None else as_series(np.array(values), index)

    return {
        "returns": dated(returns),
        "level": level,
        "var": dated(tested["var"]),
        "es": dated(tested["es"]),
        "breaches": dated(tested["breaches"]),
        "breach_rate": tested["breach_rate"],
        "pinball": tested["pinball"],
        "fz0": tested["fz0"],
        "traffic_light": tested["traffic_light"],
        "horizon": horizon,
        "kupiec": Outcome(**tested["kupiec"]),
        "christoffersen": Outcome(**tested["christoffersen"]),
        "independence": Outcome(**tested["independence"]),
        "es_test": None if tested["es_test"] is None else Outcome(**tested["es_test"]),
    }


def coverage(
    returns: ArrayLike,
    var: ArrayLike,
    es: ArrayLike | None = None,
    level: float = 0.99,
    *,
    horizon: int = 1,
) -> Coverage:
    """Test forecasts of VaR, and of ES if any, against the ``returns`` that they were for.

    Series with dates are matched by date, and the returns may run longer than the forecasts. If
    each row is over a ``horizon`` of several periods and starts one period after the last, the
    tests allow for the overlap.
    """
    periods = whole("horizon", horizon)
    lead, given, level = Labelled("var", var), Labelled("returns", returns), number("level", level)
    others = [] if es is None else [Labelled("es", es)]
    for other in (given, *others):
        line_up(lead, other, in_order=True)
    shortfalls = others[0].series() if others else None
    tested = given.run_with(lead, lambda x, var: _core.coverage(x, var, shortfalls, level, periods))
    warn_if_not_returns(given)
    return Coverage(**_fields(given.series(), lead.index, level, periods, tested))


def _segment(args: BacktestArgs, task: tuple[Array, int]) -> results.Segment:
    return _core.backtest_segment(*task, args)


def backtest(
    returns: ArrayLike,
    weights: ArrayLike | Mapping[Any, float] | None = None,
    level: float = 0.99,
    window: int = 1000,
    refit: int = 250,
    seed: Seed = None,
    *,
    n: int = 20_000,
    executor: Any = None,
    horizon: int = 1,
    compounding: str = "simple",
    **options: Any,
) -> Backtest:
    """Forecast a portfolio's VaR and ES for each row after the first ``window``, and test them.

    Every ``refit`` rows, a model is fitted to the last ``window`` with the ``options`` of
    :func:`fit`. In between, its volatilities, correlations and regimes are updated with each row.
    No forecast uses its own row or a later one. Each takes ``n`` scenarios, and the ``weights``
    are rebalanced in every period. With ``missing="keep"``, a period is scored if each asset that
    is held has a return in it and a past before it.

    ``weights`` may be a table by date. A row is what is held during the period of that date and
    until the next row, so it must be known before that period's return.

    With a ``horizon``, each row starts a forecast over so many periods, with no rebalancing within
    them, and labels its result. The tests allow for the overlap.

    Any ``concurrent.futures`` ``executor``, or a Dask client, can make the forecasts. Each task
    gets the rows of one window and of the periods until the next fit. The result is the same.
    """
    given, own = in_time_order("returns", returns), keywords("options", options, FIT_OPTIONS)
    keeps = missing_of(own.get("missing", "raise")) == "keep"
    assets = Assets(column_names(given), given.table().shape[1])
    dated, periods = by_row(weights, given, assets), horizon_of(horizon, compounding)
    if dated is not None and own.get("missing") == "drop":
        dated = dated[~np.isnan(given.table()).any(axis=1)]
    dropped = [] if keeps else given.drop_gaps(own.pop("missing", "raise"))
    fitting, table = fit_options(given, **own), given.table()
    seed, level, window = seed_of(seed), number("level", level), whole("window", window)
    args = BacktestArgs(
        fit=fitting,
        seed=seed,
        weights=assets.each("weights", weights) if dated is None else None,
        by_row=dated,
        horizon=periods,
        level=level,
        window=window,
        refit=whole("refit", refit),
        n=whole("n", n),
    )

    def run(x: Array) -> results.Backtest:
        if executor is None:
            return _core.backtest(x, args, None)
        tasks = [
            (x[own["start"] : own["end"]], own["start"]) for own in _core.backtest_rows(x, args)
        ]
        return _core.backtest(x, args, list(in_order(executor, partial(_segment, args), tasks)))

    found = given.run(run, table)
    implausible = [] if fitting["losses"] else not_returns(given)
    notes = found["warnings"]
    many = f"the fits gave {len(notes)} warnings, which the result lists; the first: "
    warn(implausible + dropped + ([many + notes[0]] if len(notes) > 1 else notes))
    rows = found["rows"]
    # A slice keeps the frequency of a pandas index.
    scored = slice(rows[0], rows[-1] + 1) if rows[-1] - rows[0] < len(rows) else rows
    index = None if given.index is None else given.index[scored]
    fields = partial(_fields, found["returns"], index, level, periods["periods"])
    return Backtest(
        **fields(found["model"]),
        historical=Coverage(**fields(found["historical"])),
        gaussian=Coverage(**fields(found["gaussian"])),
        filtered=Coverage(**fields(found["filtered"])),
        gjr=Coverage(**fields(found["gjr"])),
        _verdicts=tuple(found["verdicts"]),
        seed=seed,
        warnings=(*implausible, *dropped, *notes),
        _summary=found["summary"],
    )
