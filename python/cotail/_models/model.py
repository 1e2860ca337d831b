"""Margins joined by a copula, and what a portfolio of them can lose."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from datetime import datetime, timedelta
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from cotail import _core
from cotail._copulas.base import Copula, core_of
from cotail._copulas.embedded import inside
from cotail._copulas.factor import factor_names
from cotail._models.check import Check
from cotail._models.estimation import Estimation
from cotail._records.args import RiskArgs
from cotail._risk.results import Risk, RiskInterval, Sweep
from cotail._series.garch import Garch
from cotail._support import scipy_margins
from cotail._support.arguments import Seed, flag, keywords, number, text, whole
from cotail._support.arrays import Array, Labelled, shown
from cotail._support.base import Wrapper, wrap
from cotail._support.dates import check_order, new_timestamps, timestamps
from cotail._support.draws import Assets, horizon_of, warn_if_implausible, warn_if_inexact
from cotail._support.errors import InputError, warn
from cotail._support.executors import risk_by
from cotail._support.names import Name, are_labels, names_of, order_of, with_names
from cotail.margins import Margin

#: The options of a risk run that say which scenarios it draws, with their defaults.
_SCENARIOS: dict[str, Any] = {
    "given": None,
    "below": None,
    "sampling": "random",
    "horizon": 1,
    "compounding": "simple",
}


def _moment(micros: int | None) -> datetime | None:
    return None if micros is None else datetime(1970, 1, 1) + timedelta(microseconds=micros)


def _law(margin: object) -> _core.Margin:
    if isinstance(margin, Margin | Garch):
        return (margin.innovations if isinstance(margin, Garch) else margin)._core
    if scipy_margins.is_distribution(margin):
        return scipy_margins.core_of(margin)
    wanted = "a list of cotail.margins objects or frozen SciPy distributions, one for each asset"
    raise InputError(f"margins: must be {wanted}")


class Model(Wrapper[_core.Model], wraps=_core.Model):
    """The joint distribution of returns: one margin for each variable of ``copula``.

    A :class:`Garch` or a frozen SciPy distribution can stand for a margin.

    With ``losses=True`` the margins are of amounts lost, such as defaults or claims. In
    :meth:`risk` each weight is then 1 by default, and the periods of a horizon add up.

    >>> import cotail as ct
    >>> margins = [ct.margins.Normal(0.005, 0.04), ct.margins.StudentT(4, 0.006, 0.01)]
    >>> model = ct.Model(ct.Clayton(2.0), margins, names=["stocks", "fund"])
    >>> crash = model.risk({"fund": 1.0}, given={"stocks": -0.10}, seed=1)
    >>> crash.var > 2 * model.risk({"fund": 1.0}, seed=1).var
    True
    """

    __slots__ = ()

    def __init__(
        self,
        copula: Copula,
        margins: Iterable[Margin | Garch | Any],
        names: Iterable[Hashable] | None = None,
        *,
        losses: bool = False,
    ) -> None:
        core = core_of("copula", copula)
        listed = list(margins) if isinstance(margins, Iterable) else [None]
        laws = [_law(margin) for margin in listed]
        garch = [m._core if isinstance(m, Garch) else None for m in listed]
        self._core = _core.Model.build(core, laws, garch, names_of(names), flag("losses", losses))

    @property
    def dim(self) -> int:
        """The number of assets."""
        return self._core.dim

    @property
    def copula(self) -> Copula:
        """How the assets depend on each other."""
        return cast(Copula, wrap(self._core.copula()))

    @property
    def margins(self) -> tuple[Margin, ...]:
        """The distribution of each asset's next return, in the order of :attr:`names`."""
        return tuple(map(wrap, self._core.margins()))

    @property
    def garch(self) -> tuple[Garch | None, ...]:
        """Each asset's GARCH model as it stands today, if it has one."""
        return tuple(None if core is None else wrap(core) for core in self._core.garch())

    @property
    def common_volatility(self) -> float | None:
        """In a forecast, the factor on the next volatility of each of :attr:`garch`.

        It is about 1 in usual times, and rises when the assets have had large shocks together.
        """
        return self._core.common_volatility()

    @property
    def innovations(self) -> tuple[Margin, ...]:
        """The law of each asset's standardised residual; with no GARCH model, of its return."""
        return tuple(map(wrap, self._core.innovations()))

    @property
    def names(self) -> list[Name] | None:
        """The assets' names, if they have any."""
        return self._core.names()

    @property
    def floor(self) -> float | None:
        """The least return of any asset in one period, if :func:`cotail.fit` was given one."""
        return self._core.floor()

    @property
    def losses(self) -> bool:
        """Whether the margins are of amounts lost, and not of returns."""
        return self._core.is_of_losses()

    @property
    def last_date(self) -> datetime | None:
        """The date of the last row that :func:`cotail.fit` or :meth:`update` took, if it had one.

        It is on the rows' own clock, with no time zone. A month stands for its last day.
        """
        return _moment(self._core.last_date())

    @property
    def frequency(self) -> str | None:
        """How far apart the dates of the rows were, if that is a usual step.

        It is ``"intraday"``, ``"daily"``, ``"weekly"``, ``"monthly"``, ``"quarterly"`` or
        ``"yearly"``.
        """
        return self._core.frequency()

    @property
    def estimation(self) -> Estimation | None:
        """How the model was chosen, if it came from :func:`cotail.fit`."""
        found = self._core.estimation()
        if found is None:
            return None
        unsmooth = found["unsmooth"]
        return Estimation(
            margins=tuple(map(wrap, found["margins"])),
            copula=wrap(found["copula"]),
            method=found["method"],
            n_obs=found["n_obs"],
            n_dropped=found["n_dropped"],
            margin_fits=tuple(map(wrap, found["margin_fits"])),
            copula_fit=wrap(found["copula_fit"]),
            garch=tuple(None if own is None else wrap(own) for own in found["garch"]),
            unsmooth=None if unsmooth is None else (unsmooth["method"], unsmooth["order"]),
        )

    @property
    def warnings(self) -> tuple[str, ...]:
        """What a user of the fit should know: dropped rows, skipped families, bounds hit."""
        return tuple(self._core.warnings())

    def summary(self) -> str:
        """The margins, the copula and the families that it was chosen from, as text."""
        return self._core.summary()

    __repr__ = summary

    def _by_name(self, argument: str, x: Any) -> Labelled:
        """Rows of returns, with labelled columns put in the model's order."""
        given, names = Labelled(argument, x), self.names
        if given.values.ndim == 1 and self.dim == 1 and given.dates:
            given.values, given.name = given.table(), None
        elif names is not None and given.columns is not None:
            given.keep_columns(order_of(argument, given.columns, names))
        elif names is not None and given.values.ndim == 1 and are_labels(given.index, names):
            given.keep_columns(order_of(argument, given.index, names))
        return given

    def logpdf(self, x: ArrayLike) -> Any:
        """The joint log-density of rows of returns. Labelled ones are matched by name."""
        points = self._by_name("x", x)
        return points.by_point(points.run(self._core.logpdf, points.points(self.dim)))

    def update(self, returns: ArrayLike) -> Model:
        """The model after one new row of returns or several, oldest first, with no refit.

        It moves the GARCH models on, and any regimes or moving correlations. If the model was
        fitted with ``unsmooth``, pass the returns as reported. If it was fitted to a table with
        gaps, the new rows may have gaps too.

        Rows with dates must be of the model's :attr:`frequency`, and in later periods than its
        :attr:`last_date`. After rows without dates, the last date is not known.
        """
        given = self._by_name("returns", returns)
        rows = given.points(self.dim)
        dates = new_timestamps(given, given.values.ndim == 1, self.last_date is not None)
        core = given.run(lambda x: self._core.update(x, dates), rows)
        found = self._core.update_warning(rows)
        warn([found and f"returns: {found}"])
        return cast(Model, wrap(core))

    def check(
        self, returns: ArrayLike, weights: ArrayLike | Mapping[Any, float] | None = None
    ) -> Check:
        """Test the model against ``returns``, oldest first, and say in plain words what fails.

        The tests are of each margin's tails, the tail of the portfolio with these ``weights``, how
        often assets fall together, autocorrelation, and clustering of volatility. Gaps are skipped.
        A model with a state follows the rows as :meth:`update` would, and its first tenth of them,
        up to 50, serve only to set that state.

        >>> import cotail as ct
        >>> funds = ct.simulated_funds()
        >>> ct.fit(funds, copula="independence").check(funds).ok
        False
        """
        given = check_order(self._by_name("returns", returns))
        held = self._assets.each("weights", weights)
        found = given.run(lambda x: self._core.check(x, held), given.table())
        return Check(
            found["summary"],
            ok=found["ok"],
            n_obs=found["n_obs"],
            warnings=tuple(found["warnings"]),
            _findings=tuple(found["findings"]),
        )

    @property
    def _assets(self) -> Assets:
        return Assets(self.names, self.dim)

    def with_copula(self, copula: Copula) -> Model:
        """The same margins, joined by another copula."""
        return cast(Model, wrap(self._core.with_copula(core_of("copula", copula))))

    def simulate(
        self,
        n: int,
        seed: Seed = None,
        given: Mapping[Any, float] | None = None,
        horizon: int = 1,
        *,
        below: Mapping[Any, float] | None = None,
        sampling: str = "random",
        compounding: str = "simple",
        offset: int = 0,
    ) -> Any:
        """Draw ``n`` scenarios of returns: a DataFrame if the assets have names, or an array.

        A ``seed`` names one endless sample, and the result is its rows from ``offset`` on.
        ``given`` conditions on the first period's returns of some assets, as in
        ``{"SP500": -0.10}``. ``below`` conditions on some being below a quantile: ``{"SP500":
        0.05}`` is its worst 5%.

        ``sampling="sobol"`` takes the first period from scrambled Sobol points. ``"inversion"``
        gives every copula the same random numbers.

        With a ``horizon`` above 1, each row is the return over one of :meth:`paths`. ``"simple"``
        compounding takes decimal returns, and stops a loss at 100%; ``"sum"`` suits log returns.
        """
        n, offset = whole("n", n), whole("offset", offset)
        draws = self._assets.draws(seed, given, below, sampling)
        periods = horizon_of(horizon, compounding)
        warn_if_inexact(self._core, draws)
        scenarios = self._core.simulate(n, offset, draws, periods)
        warn_if_implausible(self._core, draws)
        return with_names(scenarios, self.names)

    def paths(
        self,
        n: int,
        seed: Seed = None,
        given: Mapping[Any, float] | None = None,
        horizon: int = 1,
        *,
        below: Mapping[Any, float] | None = None,
        sampling: str = "random",
        offset: int = 0,
    ) -> Array:
        """The paths behind :meth:`simulate`: an array of returns by path, period and asset."""
        n, offset = whole("n", n), whole("offset", offset)
        draws = self._assets.draws(seed, given, below, sampling)
        warn_if_inexact(self._core, draws)
        paths = self._core.paths(n, offset, draws, whole("horizon", horizon))
        warn_if_implausible(self._core, draws)
        return paths

    def conditional_error(self, given: Mapping[Any, float]) -> float:
        """:meth:`Copula.conditional_error`, for scenarios that are ``given`` these returns."""
        return self._core.conditional_error(self._assets.draws(0, given))

    def _risk_args(self, weights: Any, level: float, n: int, seed: Seed, options: Any) -> RiskArgs:
        own = _SCENARIOS | keywords("options", options, list(_SCENARIOS))
        periods = horizon_of(own.pop("horizon"), own.pop("compounding"))
        held, draws = self._assets.each("weights", weights), self._assets.draws(seed, **own)
        return RiskArgs(
            weights=held,
            level=number("level", level),
            n=whole("n", n),
            draws=draws,
            horizon=periods,
        )

    def risk(
        self,
        weights: ArrayLike | Mapping[Any, float] | None = None,
        level: float = 0.99,
        n: int = 100_000,
        seed: Seed = None,
        given: Mapping[Any, float] | None = None,
        horizon: int = 1,
        executor: Any = None,
        *,
        below: Mapping[Any, float] | None = None,
        sampling: str = "random",
        compounding: str = "simple",
    ) -> Risk:
        """VaR, ES and their sources, from the ``n`` scenarios that :meth:`simulate` would give.

        ``weights`` are equal by default. A dict or a Series is matched by name, and an asset that
        it leaves out has weight 0. They are used as given, so they may be short, levered, or
        amounts of money, and they are not rebalanced within the ``horizon``. Memory stays small
        however large ``n`` is.

        ``sampling="importance"`` steers the scenarios into the tail and weights them back, for
        levels such as 0.999 and beyond. It takes a Gaussian, t, skew-t, factor or DCC copula, and
        one period with nothing given.

        Any ``concurrent.futures`` ``executor``, or a Dask client, can make the scenarios. It gets
        the model and the numbers of its rows, and the result is the same to the last bit.
        """
        options = dict(zip(_SCENARIOS, (given, below, sampling, horizon, compounding), strict=True))
        args = self._risk_args(weights, level, n, seed, options)
        here = executor is None
        core = _core.Risk.of(self._core, args) if here else risk_by(executor, self._core, args)
        warn_if_implausible(self._core, args["draws"])
        warn(core.warnings())
        return cast(Risk, wrap(core))

    def es_by_factor(self, risk: Risk) -> Any:
        """Each factor's part in the ES of this model's ``risk``, and last the ``"specific"`` rest.

        They add up to the ES. It needs a :class:`FactorCopula`, and gives a Series if the assets
        have names.
        """
        if not isinstance(risk, Risk):
            raise InputError(f"risk: must be a result of this model's risk, got {risk!r}")
        parts = np.array(self._core.es_by_factor(risk._core))
        return with_names(parts, self.names and [*factor_names(len(parts) - 1), "specific"])

    def sweep(
        self,
        parameter: str | Callable[[Any], Copula],
        values: Iterable[Any],
        weights: ArrayLike | Mapping[Any, float] | None = None,
        level: float = 0.99,
        n: int = 100_000,
        seed: Seed = None,
        **options: Any,
    ) -> Sweep:
        """The :meth:`risk` at each of ``values`` of a parameter, on common random numbers.

        ``parameter`` is a name as in :attr:`Fit.params`, where one number for ``"corr"`` is every
        correlation, or a function from a value to a copula. The ``options`` are the ``given``,
        ``below``, ``sampling``, ``horizon`` and ``compounding`` of :meth:`risk`.

        >>> import cotail as ct
        >>> model = ct.Model(ct.Cube(0.05, 1), [ct.margins.Normal(0, 0.01)] * 2)
        >>> model.sweep("q", [1, 8, 16], seed=1).es.round(3).tolist()
        [0.019, 0.023, 0.024]
        """
        listed = (
            list(values) if isinstance(values, Iterable) and not isinstance(values, str) else []
        )
        if not listed:
            raise InputError(f"values: must list at least one value, got {values!r}")
        if options.get("sampling", "random") == "random":
            options["sampling"] = "inversion"
        args = self._risk_args(weights, level, n, seed, options)
        if callable(parameter):
            models = [self.with_copula(parameter(value))._core for value in listed]
            cores = [_core.Risk.of(model, args) for model in models]
        else:
            arrays = [Labelled("values", value).values for value in listed]
            params = [x if x.ndim in (1, 2) else Labelled("values", x).numbers() for x in arrays]
            cores = _core.Risk.sweep(self._core, text("parameter", parameter), params, args)
        warn_if_implausible(self._core, args["draws"])
        warn(dict.fromkeys(warning for core in cores for warning in core.warnings()))
        return Sweep(tuple(listed), tuple(map(wrap, cores)))

    def _history_warnings(self, given: Labelled) -> list[str]:
        """What suggests that ``given`` are not the returns that led to the model's state."""
        if not (any(self._core.garch()) or "state" in inside(self.copula).params):
            return []
        found, dates = self._core.update_warning(given.table()), timestamps(given.dates)
        notes = [] if found is None else [found]
        if dates is not None and self._core.last_date() not in (None, dates[-1]):
            notes.append(
                f"they end on {shown(_moment(int(dates[-1])))}, and the model stands at "
                f"{shown(self.last_date)}; pass the rows up to that date, or update the model"
            )
        return [f"returns: {note}" for note in notes]

    def risk_interval(
        self,
        weights: ArrayLike | Mapping[Any, float] | None = None,
        level: float = 0.99,
        n: int = 20_000,
        seed: Seed = None,
        *,
        confidence: float = 0.9,
        n_boot: int = 200,
        returns: ArrayLike | None = None,
        **options: Any,
    ) -> RiskInterval:
        """Intervals for VaR and ES that allow for the uncertainty of the fit, by a bootstrap.

        Each of ``n_boot`` replicates simulates as many rows as the model was fitted to, fits the
        same families to them, and measures the risk from ``n`` scenarios. A model with GARCH,
        regimes or moving correlations needs its ``returns`` up to today, to find today's state
        under each replicate. The ``options`` are those of :meth:`sweep`.
        """
        args = self._risk_args(weights, level, n, seed, options)
        settings = number("confidence", confidence), whole("n_boot", n_boot)
        if returns is None:
            found = _core.risk_interval(self._core, args, *settings, None)
        else:
            given = check_order(self._by_name("returns", returns))
            found = given.run(
                lambda x: _core.risk_interval(self._core, args, *settings, x), given.table()
            )
            warn(self._history_warnings(given))
        warn_if_implausible(self._core, args["draws"])
        warn(found["warnings"])
        return RiskInterval(
            found["summary"],
            risk=wrap(found["risk"]),
            var=(found["var"][0], found["var"][1]),
            es=(found["es"][0], found["es"][1]),
            confidence=found["confidence"],
            replicates=np.array(found["replicates"]),
            warnings=tuple(found["warnings"]),
        )
