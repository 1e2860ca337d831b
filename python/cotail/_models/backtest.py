"""Rolling forecasts of risk, and tests of any forecasts."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cotail import _core
from cotail._models.fitting import FIT_OPTIONS, fit_options
from cotail._records import results
from cotail._records.args import BacktestArgs
from cotail._series.diagnostics import Outcome
from cotail._support.arguments import Seed, keywords, missing_of, number, seed_of, whole
from cotail._support.arrays import Array, Labelled
from cotail._support.dates import in_time_order, line_up
from cotail._support.draws import Assets
from cotail._support.errors import warn
from cotail._support.executors import in_order
from cotail._support.frames import as_series
from cotail._support.html import of_summary
from cotail._support.plausibility import not_returns, warn_if_not_returns
from cotail._support.tables import Tabled, from_rows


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
    """Acerbi and Székely's one-sided test that ES is not too low, if each is finite and above 0."""

    def _rows(self) -> dict[str, Coverage]:
        return {"forecasts": self}

    def table(self) -> Any:
        """The rate of breaches, the pinball loss and the p-values."""

        def row(own: Coverage) -> list[float | None]:
            tests = own.kupiec, own.christoffersen, own.independence, own.es_test
            return [own.breach_rate, own.pinball, *(t.pvalue if t else None for t in tests)]

        names = "breach_rate", "pinball", "kupiec", "christoffersen", "independence", "es_test"
        return from_rows(names, map(row, self._rows().values()), list(self._rows()))

    def _caption(self) -> str:
        return f"{len(self.var)} forecasts at level {self.level}, with the p-value of each test"


@dataclass(frozen=True, eq=False, repr=False)
class Backtest(Coverage):
    """The model's forecasts and their tests, beside those of three simple methods."""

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

    def _rows(self) -> dict[str, Coverage]:
        others = {name: getattr(self, name) for name in ("historical", "gaussian", "filtered")}
        return {"model": self, **others}

    def summary(self) -> str:
        """The tests as text."""
        return self._summary

    __repr__ = summary

    def _repr_html_(self) -> str:
        return of_summary(self._summary)


def _fields(returns: Array, index: Any, level: float, tested: results.Coverage) -> dict[str, Any]:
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
        "kupiec": Outcome(**tested["kupiec"]),
        "christoffersen": Outcome(**tested["christoffersen"]),
        "independence": Outcome(**tested["independence"]),
        "es_test": None if tested["es_test"] is None else Outcome(**tested["es_test"]),
    }


def coverage(
    returns: ArrayLike, var: ArrayLike, es: ArrayLike | None = None, level: float = 0.99
) -> Coverage:
    """Test forecasts of VaR, and of ES if any, against the ``returns`` that they were for.

    Series with dates are matched by date, and the returns may run longer than the forecasts.
    """
    lead, given, level = Labelled("var", var), Labelled("returns", returns), number("level", level)
    others = [] if es is None else [Labelled("es", es)]
    for other in (given, *others):
        line_up(lead, other, in_order=True)
    shortfalls = others[0].series() if others else None
    tested = given.run_with(lead, lambda x, var: _core.coverage(x, var, shortfalls, level))
    warn_if_not_returns(given)
    return Coverage(**_fields(given.series(), lead.index, level, tested))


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
    **options: Any,
) -> Backtest:
    """Forecast a portfolio's VaR and ES for each row after the first ``window``, and test them.

    Every ``refit`` rows, a model is fitted to the last ``window`` with the ``options`` of
    :func:`fit`. In between, its volatilities, correlations and regimes are updated with each row.
    No forecast uses its own row or a later one. Each takes ``n`` scenarios, and the ``weights``
    are rebalanced in every period. With ``missing="keep"``, a period is scored if each asset that
    is held has a return in it and a past before it.

    Any ``concurrent.futures`` ``executor``, or a Dask client, can make the forecasts. Each task
    gets the rows of one window and of the periods until the next fit. The result is the same.
    """
    given, own = in_time_order("returns", returns), keywords("options", options, FIT_OPTIONS)
    keeps = missing_of(own.get("missing", "raise")) == "keep"
    dropped = [] if keeps else given.drop_gaps(own.pop("missing", "raise"))
    fitting, table = fit_options(given, **own), given.table()
    held = Assets(fitting["names"], table.shape[1]).each("weights", weights)
    seed, level, window = seed_of(seed), number("level", level), whole("window", window)
    args = BacktestArgs(
        fit=fitting,
        seed=seed,
        weights=held,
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
    implausible = not_returns(given)
    notes = found["warnings"]
    many = f"the fits gave {len(notes)} warnings, which the result lists; the first: "
    warn(implausible + dropped + ([many + notes[0]] if len(notes) > 1 else notes))
    index = None if given.index is None else given.index[found["rows"]]
    fields = partial(_fields, found["returns"], index, level)
    return Backtest(
        **fields(found["model"]),
        historical=Coverage(**fields(found["historical"])),
        gaussian=Coverage(**fields(found["gaussian"])),
        filtered=Coverage(**fields(found["filtered"])),
        seed=seed,
        warnings=(*implausible, *dropped, *notes),
        _summary=found["summary"],
    )
