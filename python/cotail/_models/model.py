"""Margins joined by a copula, and what a portfolio of them can lose."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias, cast, overload

import numpy as np
from numpy.typing import ArrayLike

from cotail import _core
from cotail._copulas.base import Copula, core_of
from cotail._copulas.embedded import inside
from cotail._copulas.factor import factor_names
from cotail._models.check import Check
from cotail._models.parts import Parts, moment
from cotail._models.runs import OPTIONS, risk_args, scenarios_of
from cotail._risk.results import Risk, RiskInterval, Sweep
from cotail._series.garch import Garch
from cotail._support import scipy_margins
from cotail._support.arguments import Seed, flag, number, text, whole
from cotail._support.arrays import Array, Labelled, shown
from cotail._support.base import wrap
from cotail._support.dates import check_order, new_timestamps, timestamps
from cotail._support.draws import warn_if_implausible, warn_if_inexact
from cotail._support.errors import InputError, warn
from cotail._support.executors import risk_by
from cotail._support.names import names_of, with_names
from cotail.margins import Margin

Weights: TypeAlias = ArrayLike | Mapping[Any, float] | None
Given: TypeAlias = Mapping[Any, Any] | ArrayLike | None


def _law(margin: object) -> _core.Margin:
    if isinstance(margin, Margin | Garch):
        return (margin.innovations if isinstance(margin, Garch) else margin)._core
    if scipy_margins.is_distribution(margin):
        return scipy_margins.core_of(margin)
    wanted = "a list of cotail.margins objects or frozen SciPy distributions, one for each asset"
    raise InputError(f"margins: must be {wanted}")


class Model(Parts, wraps=_core.Model):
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

    def check(self, returns: ArrayLike, weights: Weights = None) -> Check:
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

    def with_copula(self, copula: Copula) -> Model:
        """The same margins, joined by another copula."""
        return cast(Model, wrap(self._core.with_copula(core_of("copula", copula))))

    def simulate(
        self,
        n: int,
        seed: Seed = None,
        given: Given = None,
        horizon: int = 1,
        *,
        below: Mapping[Any, float] | None = None,
        sampling: str = "random",
        compounding: str = "simple",
        offset: int = 0,
        match_means: bool = False,
    ) -> Any:
        """Draw ``n`` scenarios of returns: a DataFrame if the assets have names, or an array.

        A ``seed`` names one endless sample, and the result is its rows from ``offset`` on.
        ``given`` conditions on the first period's returns of some assets, as in
        ``{"SP500": -0.10}``. ``below`` conditions on some being below a quantile: ``{"SP500":
        0.05}`` is its worst 5%.

        ``given`` may also be a table of several periods, such as the rows of a past crisis. The
        horizon is then that long by default, and any asset that a row lacks is drawn given the
        rest of it.

        ``sampling="sobol"`` takes the first period from scrambled Sobol points. ``"inversion"``
        gives every copula the same random numbers.

        With a ``horizon`` above 1, each row is the return over one of :meth:`paths`. ``"simple"``
        compounding takes decimal returns, and stops a loss at 100%; ``"sum"`` suits log returns.

        ``match_means=True`` shifts each column onto the model's :attr:`means`, as an optimiser
        that rewards the mean needs. It takes one period, with nothing given.
        """
        n, offset = whole("n", n), whole("offset", offset)
        options = dict(zip(OPTIONS, (given, below, sampling, horizon, compounding), strict=False))
        draws, periods = scenarios_of(self._core, seed, options)
        is_stressed = draws["given"] or draws["below"] or draws["path"] is not None
        if flag("match_means", match_means) and (is_stressed or periods["periods"] > 1):
            raise InputError("match_means: takes one period, with neither given nor below")
        warn_if_inexact(self._core, draws)
        scenarios = self._core.simulate(n, offset, draws, periods)
        if match_means and n:
            scenarios += self._core.means() - scenarios.mean(axis=0)
        warn_if_implausible(self._core, draws)
        return with_names(scenarios, self.names)

    def paths(
        self,
        n: int,
        seed: Seed = None,
        given: Given = None,
        horizon: int = 1,
        *,
        below: Mapping[Any, float] | None = None,
        sampling: str = "random",
        offset: int = 0,
    ) -> Array:
        """The paths behind :meth:`simulate`: an array of returns by path, period and asset."""
        n, offset = whole("n", n), whole("offset", offset)
        options = dict(zip(OPTIONS, (given, below, sampling, horizon), strict=False))
        draws, periods = scenarios_of(self._core, seed, options)
        warn_if_inexact(self._core, draws)
        paths = self._core.paths(n, offset, draws, periods["periods"])
        warn_if_implausible(self._core, draws)
        return paths

    def conditional_error(self, given: Mapping[Any, float]) -> float:
        """:meth:`Copula.conditional_error`, for scenarios that are ``given`` these returns."""
        return self._core.conditional_error(self._assets.draws(0, given))

    @overload
    def risk(
        self, weights: Weights = None, level: float = 0.99, *others: Any, **options: Any
    ) -> Risk: ...

    @overload
    def risk(
        self, weights: Weights = None, level: Sequence[float] = ..., *others: Any, **options: Any
    ) -> Sweep: ...

    def risk(
        self,
        weights: Weights = None,
        level: float | Sequence[float] = 0.99,
        n: int = 100_000,
        seed: Seed = None,
        given: Given = None,
        horizon: int = 1,
        executor: Any = None,
        *,
        below: Mapping[Any, float] | None = None,
        sampling: str = "random",
        compounding: str = "simple",
        payoff: Callable[[Any], Any] | None = None,
    ) -> Risk | Sweep:
        """VaR, ES and their sources, from the ``n`` scenarios that :meth:`simulate` would give.

        ``weights`` are equal by default. A dict or a Series is matched by name, and an asset that
        it leaves out has weight 0. They are used as given, so they may be short, levered, or
        amounts of money, and they are not rebalanced within the ``horizon``. Memory stays small
        however large ``n`` is. Several levels give a :class:`Sweep`, from one run.

        ``payoff`` stands in place of the weights, for options and other positions that are not
        linear. It takes an array of some hundreds of scenarios by assets, which also takes names
        as in ``x["SP500"]``. It gives a profit for each scenario, or a table or a dict of them by
        position.

        ``sampling="importance"`` steers the scenarios into the tail and weights them back, for
        levels such as 0.999 and beyond. It takes a Gaussian, t, skew-t, factor or DCC copula, and
        one period with nothing given.

        Any ``concurrent.futures`` ``executor``, or a Dask client, can make the scenarios. It gets
        the model and the numbers of its rows, and the result is the same to the last bit.
        """
        options = dict(
            zip(OPTIONS, (given, below, sampling, horizon, compounding, payoff), strict=True)
        )
        args = risk_args(self._core, weights, level, n, seed, options)
        here = executor is None
        cores = _core.Risk.of(self._core, args) if here else risk_by(executor, self._core, args)
        warn_if_implausible(self._core, args["draws"])
        warn(dict.fromkeys(warning for core in cores for warning in core.warnings()))
        risks: tuple[Risk, ...] = tuple(map(wrap, cores))
        return Sweep(tuple(args["levels"]), risks) if np.ndim(level) else risks[0]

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
        weights: Weights = None,
        level: float = 0.99,
        n: int = 100_000,
        seed: Seed = None,
        **options: Any,
    ) -> Sweep:
        """The :meth:`risk` at each of ``values`` of a parameter, on common random numbers.

        ``parameter`` is a name as in :attr:`Fit.params`, where one number for ``"corr"`` is every
        correlation, or a function from a value to a copula. The ``options`` are the ``given``,
        ``below``, ``sampling``, ``horizon``, ``compounding`` and ``payoff`` of :meth:`risk`.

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
        args = risk_args(self._core, weights, number("level", level), n, seed, options)
        if callable(parameter):
            models = [self.with_copula(parameter(value))._core for value in listed]
            cores = [_core.Risk.of(model, args)[0] for model in models]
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
                f"they end on {shown(moment(int(dates[-1])))}, and the model stands at "
                f"{shown(self.last_date)}; pass the rows up to that date, or update the model"
            )
        return [f"returns: {note}" for note in notes]

    def risk_interval(
        self,
        weights: Weights = None,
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
        args = risk_args(self._core, weights, number("level", level), n, seed, options)
        settings = number("confidence", confidence), whole("n_boot", n_boot)
        if returns is None:
            found = _core.risk_intervals(self._core, [args], *settings, None)[0]
        else:
            given = check_order(self._by_name("returns", returns))
            found = given.run(
                lambda x: _core.risk_intervals(self._core, [args], *settings, x)[0], given.table()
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
