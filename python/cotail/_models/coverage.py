"""Tests of any forecasts of VaR and ES."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cotail import _core
from cotail._records import results
from cotail._series.diagnostics import Outcome
from cotail._support.arguments import number, whole
from cotail._support.arrays import Array, Labelled, Vector
from cotail._support.dates import line_up
from cotail._support.frames import as_series
from cotail._support.plausibility import warn_if_not_returns
from cotail._support.tables import Tabled, from_rows

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Coverage(Tabled):
    """Forecasts of VaR and ES, with their backtests. A small p-value is evidence against them.

    It is the result of :func:`cotail.risk.coverage`. The series are pandas Series if the data had
    labels, and arrays otherwise.

    Attributes
    ----------
    returns : Series or ndarray
        The realised return of each period. In a backtest of losses, it is minus the amount lost.
    level : float
        The confidence level of the forecasts.
    var : Series or ndarray
        The VaR that was forecast for each period.
    es : Series, ndarray or None
        The ES that was forecast for each period, if any was.
    breaches : Series or ndarray of bool
        Whether each period's loss exceeded its VaR.
    breach_rate : float
        The share of the periods with a breach. It should be near 1 - ``level``.
    pinball : float
        The mean pinball (quantile) loss, in the returns' unit. The true VaR minimises it.
    kupiec : Outcome
        Kupiec's test of unconditional coverage: that the breach rate is right.
    christoffersen : Outcome
        Christoffersen's test of conditional coverage: of the rate and of independence at once.
    independence : Outcome
        Christoffersen's test that a breach does not make the next one more or less likely.
    es_test : Outcome or None
        A one-sided test that ES is not too low. It is None unless each ES is finite and above 0.
    fz0 : float or None
        The mean FZ0 loss, which the true VaR and ES jointly minimise; None where ``es_test`` is.
        For a loss L it is (L - VaR)⁺ / ((1 - level)·ES) + VaR/ES + ln ES - 1. Compare forecasts by
        its differences, not its ratios.
    traffic_light : str or None
        The Basel zone of the last 250 periods: ``"green"``, ``"yellow"`` or ``"red"``.
    horizon : int
        The number of periods that each forecast covers.

    Examples
    --------
    >>> import cotail as ct
    >>> returns = ct.margins.Normal(0, 0.01).sample(1000, seed=1)
    >>> found = ct.risk.coverage(returns, var=[0.0233] * 1000)  # the true 99% VaR
    >>> found.kupiec.pvalue > 0.05, round(found.breach_rate, 2)
    (True, 0.01)
    """

    returns: Vector
    level: float
    var: Vector
    es: Vector | None
    breaches: NDArray[np.bool_] | pd.Series[bool]
    breach_rate: float
    pinball: float
    kupiec: Outcome
    christoffersen: Outcome
    independence: Outcome
    es_test: Outcome | None
    # With defaults, so that results pickled without them still open.
    fz0: float | None = field(default=None, kw_only=True)
    traffic_light: str | None = field(default=None, kw_only=True)
    horizon: int = field(default=1, kw_only=True)

    def _rows(self) -> dict[str, Coverage]:
        return {"forecasts": self}

    def table(self) -> pd.DataFrame:
        """Summarise the tests in a table.

        Returns
        -------
        DataFrame
            The ``breach_rate``, the ``pinball`` and ``fz0`` losses, and the p-value of each test. A
            :class:`cotail.Backtest` has a row for the model and one for each simple method.

        Examples
        --------
        >>> import cotail as ct
        >>> returns = ct.margins.Normal(0, 0.01).sample(1000, seed=1)
        >>> ct.risk.coverage(returns, var=[0.0233] * 1000).table().columns.tolist()[:4]
        ['breach_rate', 'pinball', 'kupiec', 'christoffersen']
        """

        def row(own: Coverage) -> list[float | None]:
            tests = own.kupiec, own.christoffersen, own.independence, own.es_test
            pvalues = (test.pvalue if test else None for test in tests)
            return [own.breach_rate, own.pinball, *pvalues, own.fz0]

        names = "breach_rate", "pinball", "kupiec", "christoffersen", "independence", "es_test"
        return from_rows((*names, "fz0"), map(row, self._rows().values()), list(self._rows()))

    def _caption(self) -> str:
        return f"{len(self.var)} forecasts at level {self.level}, with the p-value of each test"


def fields_of(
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
    """Backtest forecasts of VaR and ES from any source against the returns that followed.

    Parameters
    ----------
    returns : array_like
        The realised returns, oldest first. Series with dates are matched by date, and the returns
        may run longer than the forecasts.
    var : array_like
        The VaR forecast for each period, as a positive loss.
    es : array_like, optional
        The ES forecast for each period. Without it, only VaR is tested.
    level : float, default 0.99
        The confidence level of the forecasts: 0.99 is the worst 1%.
    horizon : int, default 1
        The number of periods that each row covers. Above 1, each row is taken to start one period
        after the last, and the tests allow for the overlap.

    Returns
    -------
    Coverage
        The breaches, the scoring losses and the tests.

    References
    ----------
    Kupiec, P. H. (1995). Techniques for verifying the accuracy of risk measurement models. *Journal
    of Derivatives* 3.

    Christoffersen, P. F. (1998). Evaluating interval forecasts. *International Economic Review* 39.

    Patton, A. J., Ziegel, J. F. and Chen, R. (2019). Dynamic semiparametric models for expected
    shortfall (and value-at-risk). *Journal of Econometrics* 211.

    Examples
    --------
    A VaR that is a third too low is rejected:

    >>> import cotail as ct
    >>> returns = ct.margins.Normal(0, 0.01).sample(1000, seed=1)
    >>> found = ct.risk.coverage(returns, var=[0.0155] * 1000, level=0.99)
    >>> found.kupiec.pvalue < 0.001, found.traffic_light
    (True, 'red')
    """
    periods = whole("horizon", horizon)
    lead, given, level = Labelled("var", var), Labelled("returns", returns), number("level", level)
    others = [] if es is None else [Labelled("es", es)]
    for other in (given, *others):
        line_up(lead, other, in_order=True)
    shortfalls = others[0].series() if others else None
    tested = given.run_with(lead, lambda x, var: _core.coverage(x, var, shortfalls, level, periods))
    warn_if_not_returns(given)
    return Coverage(**fields_of(given.series(), lead.index, level, periods, tested))
