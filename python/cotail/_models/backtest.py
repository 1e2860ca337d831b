"""Rolling forecasts of risk, beside those of simple methods."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from cotail import _core
from cotail._models.coverage import Coverage, fields_of
from cotail._models.fitting import FIT_OPTIONS, fit_options
from cotail._models.holdings import by_row
from cotail._records import results
from cotail._records.args import BacktestArgs
from cotail._support.arguments import Seed, keywords, missing_of, number, seed_of, whole
from cotail._support.arrays import Array
from cotail._support.dates import in_time_order
from cotail._support.draws import Assets, Weights, horizon_of
from cotail._support.errors import warn
from cotail._support.executors import in_order
from cotail._support.html import of_summary
from cotail._support.names import column_names
from cotail._support.plausibility import not_returns
from cotail._support.tables import from_rows

if TYPE_CHECKING:
    import pandas as pd


_SIMPLE = "historical", "gaussian", "filtered", "gjr"


@dataclass(frozen=True, eq=False, repr=False)
class Backtest(Coverage):
    """A model's out-of-sample forecasts and their tests, beside those of four simple methods.

    It is the result of :func:`backtest`. It has every attribute of a :class:`cotail.risk.Coverage`,
    such as ``var``, ``breaches`` and ``kupiec``, for the model's own forecasts, and those below.

    Attributes
    ----------
    historical : Coverage
        Historical simulation: the VaR and ES of the window before each period.
    gaussian : Coverage
        The VaR and ES of a normal distribution fitted to that window.
    filtered : Coverage
        Filtered historical simulation: the window's returns, rescaled by an EWMA volatility of
        decay 0.94.
    gjr : Coverage or None
        Filtered historical simulation by a GJR-GARCH model of the portfolio, with t innovations. It
        is None only in a result that version 0.1.0 pickled.
    seed : int
        The seed that repeats this run, even if none was given.
    warnings : tuple of str
        The distinct warnings of all the fits.

    Examples
    --------
    >>> import cotail as ct
    >>> funds = ct.simulated_funds().iloc[:, :2]
    >>> found = ct.backtest(funds, level=0.9, window=240, n=2000, seed=1, copula="gaussian")
    >>> found.table().index.tolist()
    ['model', 'historical', 'gaussian', 'filtered', 'gjr']
    """

    historical: Coverage
    gaussian: Coverage
    filtered: Coverage
    seed: int
    warnings: tuple[str, ...]
    _summary: str
    gjr: Coverage | None = field(default=None, kw_only=True)
    _verdicts: tuple[results.Verdict, ...] = field(default=(), kw_only=True)

    def _rows(self) -> dict[str, Coverage]:
        others = {name: getattr(self, name) for name in _SIMPLE}
        return {"model": self, **{name: own for name, own in others.items() if own}}

    def compare(self) -> pd.DataFrame:
        """Compare the model with each simple method: which forecasts better, and how surely.

        Returns
        -------
        DataFrame
            A row for each method. ``pinball`` is the model's pinball loss over the method's, and
            ``fz0`` the exponential of the difference of their FZ0 losses, so below 1 the model is
            ahead. ``pinball_pvalue`` and ``fz0_pvalue`` are from the two-sided Diebold-Mariano
            test. ``better`` names the one that leads at the 5% level by FZ0, or by the pinball loss
            where there is no FZ0, and is otherwise ``"neither"``.

        References
        ----------
        Diebold, F. X. and Mariano, R. S. (1995). Comparing predictive accuracy. *Journal of
        Business & Economic Statistics* 13.

        Examples
        --------
        Ten years of months are too few to tell a sound model from plain history:

        >>> import cotail as ct
        >>> funds = ct.simulated_funds().iloc[:, :2]
        >>> found = ct.backtest(funds, level=0.9, window=240, n=2000, seed=1, copula="gaussian")
        >>> found.compare().loc["historical", "better"]
        'neither'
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


def _segment(args: BacktestArgs, task: tuple[Array, int]) -> results.Segment:
    return _core.backtest_segment(*task, args)


def backtest(
    returns: ArrayLike,
    weights: Weights = None,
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
    """Forecast a portfolio's VaR and ES on a rolling window, and test the forecasts.

    Every ``refit`` rows, a model is fitted to the last ``window`` rows. In between, its
    volatilities, correlations and regimes are updated with each row. No forecast uses its own row
    or a later one.

    Parameters
    ----------
    returns : array_like
        A table of returns, oldest first, with a column for each asset.
    weights : array_like, dict, Series or table, optional
        The holdings, as in :meth:`Model.risk`, rebalanced in every period; equal by default. In a
        table by date, a row is what is held from the period of that date until the next row, so it
        must be known before that period's return.
    level : float, default 0.99
        The confidence level: 0.99 is the worst 1% of outcomes.
    window : int, default 1000
        The number of rows in each fit. Forecasts start after the first ``window`` rows.
    refit : int, default 250
        The number of rows from one fit to the next.
    seed : int or numpy.random.Generator, optional
        The same integer gives the same draws, on any number of threads. By default a fresh seed is
        taken.
    n : int, default 20000
        The number of scenarios for each forecast.
    executor : concurrent.futures.Executor or dask.distributed.Client, optional
        Shares out the forecasts, with the same result. Each task gets the rows of one window and of
        the periods until the next fit. By default this process does the work.
    horizon : int, default 1
        The number of periods in each forecast, with no rebalancing within them. Each row starts a
        forecast and labels its result, and the tests allow for the overlap.
    compounding : {"simple", "sum"}, default "simple"
        How the periods of a horizon are combined. ``"simple"`` compounds decimal returns and stops
        a loss at 100%. ``"sum"`` adds them, which suits log returns and profits.
    **options
        Options of :func:`fit`, for every fit: ``margins``, ``copula``, ``method``, ``garch``,
        ``dynamic``, ``unsmooth``, ``missing``, ``vine``, ``regimes``, ``floor``, ``forecast``,
        ``row_weights`` (one for each row of the window) and ``losses``; ``censored`` is refused.
        With ``missing="keep"``, a period is scored if each asset that is held has a return in it
        and a history before it.

    Returns
    -------
    Backtest
        The forecasts and their tests, for the model and for four simple methods.

    References
    ----------
    Kupiec, P. H. (1995). Techniques for verifying the accuracy of risk measurement models. *Journal
    of Derivatives* 3.

    Christoffersen, P. F. (1998). Evaluating interval forecasts. *International Economic Review* 39.

    Patton, A. J., Ziegel, J. F. and Chen, R. (2019). Dynamic semiparametric models for expected
    shortfall (and value-at-risk). *Journal of Econometrics* 211.

    Examples
    --------
    >>> import cotail as ct
    >>> funds = ct.simulated_funds().iloc[:, :2]
    >>> found = ct.backtest(funds, level=0.9, window=240, n=2000, seed=1, copula="gaussian")
    >>> len(found.var), found.kupiec.pvalue > 0.05
    (120, True)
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
    fields = partial(fields_of, found["returns"], index, level, periods["periods"])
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
