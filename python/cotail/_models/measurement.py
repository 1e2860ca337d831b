"""What a portfolio can lose under a model."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from cotail import _core
from cotail._copulas.base import Copula, core_of
from cotail._copulas.embedded import inside
from cotail._copulas.factor import factor_names
from cotail._models.parts import moment
from cotail._models.runs import OPTIONS, risk_args
from cotail._models.simulation import Given, Simulation
from cotail._risk.results import Risk, RiskInterval, Sweep
from cotail._support.arguments import Seed, number, text, whole
from cotail._support.arrays import Labelled, Vector, shown
from cotail._support.base import wrap
from cotail._support.dates import check_order, timestamps
from cotail._support.draws import Weights, warn_if_implausible
from cotail._support.errors import InputError, warn
from cotail._support.executors import risk_by
from cotail._support.names import named_values


class Measurement(Simulation):
    """The methods of a :class:`Model` that measure risk."""

    __slots__ = ()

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
        """A portfolio's value at risk (VaR) and expected shortfall (ES), by Monte Carlo.

        The figures are those of the scenarios that :meth:`simulate` gives for the same arguments. A
        loss is positive, and is in the unit of the weights times the returns.

        Parameters
        ----------
        weights : array_like, dict or Series, optional
            The holding of each asset. By default the weights are equal and sum to 1; in a model of
            losses each is 1. A dict or a Series is matched by name, and an asset that it leaves out
            has weight 0. Weights are used as given, so they may be short, levered or amounts of
            money. They are not rebalanced within the horizon.
        level : float or sequence of float, default 0.99
            The confidence level: 0.99 is the worst 1% of outcomes. Several levels share one run.
        n : int, default 100000
            The number of scenarios. Memory stays small however large it is.
        seed : int or numpy.random.Generator, optional
            The same integer gives the same draws, on any number of threads. By default a fresh seed
            is taken.
        given : dict or table, optional
            A stress scenario. A dict of numbers, such as ``{"SP500": -0.10}``, fixes the first
            period's return of those assets, and the others are drawn conditionally on them. A table
            or a dict of lists, such as the rows of a past crisis, fixes a path of several periods;
            any asset that a row lacks, or has as NaN, is drawn given the rest of that row. By
            default nothing is fixed.
        horizon : int, default 1
            The number of periods that each scenario covers. With a path in ``given``, the default
            is the length of that path.
        executor : concurrent.futures.Executor or dask.distributed.Client, optional
            Shares out the scenarios. Each task gets the model and the numbers of its rows, and the
            result is the same to the last bit. By default this process does the work.
        below : dict, optional
            Conditions the first period on some assets lying below a quantile of their own:
            ``{"SP500": 0.05}`` keeps that asset in its worst 5%. The values are probabilities, not
            returns. In a model of losses, the worst 5% are the largest amounts.
        sampling : {"random", "sobol", "inversion", "importance"}, default "random"
            The source of randomness. ``"sobol"`` takes the first period from scrambled Sobol
            points, which lowers the simulation error; it needs 16,384 scenarios or more.
            ``"inversion"`` gives different copulas the same random numbers. ``"importance"`` steers
            the scenarios into the tail and weights them back, for levels such as 0.999 and beyond;
            it takes a Gaussian, t, skew-t, factor or DCC copula, and one period with neither
            ``given`` nor ``below``.
        compounding : {"simple", "sum"}, default "simple"
            How the periods of a horizon are combined. ``"simple"`` compounds decimal returns and
            stops a loss at 100%. ``"sum"`` adds them, which suits log returns and profits.
        payoff : callable, optional
            A function from returns to profits, in place of ``weights``, for options and other
            positions that are not linear. It is called on an array of some hundreds of scenarios by
            assets, which also takes names, as in ``x["SP500"]``. It returns a profit for each
            scenario, or a table or a dict of them by position. Over a horizon it sees each asset's
            total return. In a model of losses it takes amounts lost and still returns profits, so a
            payment is negative.

        Returns
        -------
        Risk or Sweep
            VaR, ES, their standard errors and each asset's contribution. Several levels give a
            :class:`Sweep` with a :class:`Risk` for each.

        References
        ----------
        McNeil, A. J., Frey, R. and Embrechts, P. (2015). *Quantitative Risk Management*, revised
        edition. Princeton University Press.

        Examples
        --------
        >>> import cotail as ct
        >>> margins = [ct.margins.Normal(0, 0.04), ct.margins.StudentT(4, 0, 0.01)]
        >>> model = ct.Model(ct.StudentT(0.5, df=4), margins, names=["stocks", "fund"])
        >>> book = {"stocks": 0.6, "fund": 0.4}
        >>> risk = model.risk(book, level=0.99, seed=1)
        >>> round(risk.var, 2), round(risk.es, 2)
        (0.06, 0.08)

        The same book when stocks fall 15%, and when they are in their worst 5%:

        >>> round(model.risk(book, given={"stocks": -0.15}, seed=1).var, 2)
        0.19
        >>> round(model.risk(book, below={"stocks": 0.05}, seed=1).var, 1)
        0.1

        A put option that is struck 5% below today's price caps the loss:

        >>> round(model.risk(payoff=lambda x: x["stocks"].clip(min=-0.05), seed=1).es, 6)
        0.05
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

    def es_by_factor(self, risk: Risk) -> Vector:
        """Split an expected shortfall among the factors of the model's :class:`FactorCopula`.

        A factor's part is the portfolio's exposure to it, times the mean tail loss of the portfolio
        that best tracks it.

        Parameters
        ----------
        risk : Risk
            A result of this model's :meth:`risk`.

        Returns
        -------
        Series or ndarray
            Each factor's part and, last, the ``"specific"`` remainder. They add up to ``risk.es``.
            It is a Series if the assets have names.

        Examples
        --------
        In a book of 50 stocks, little specific risk is left:

        >>> import cotail as ct
        >>> model = ct.Model(ct.FactorCopula([0.6] * 50), [ct.margins.Normal(0, 0.01)] * 50)
        >>> risk = model.risk(n=20_000, seed=1)
        >>> (model.es_by_factor(risk) / risk.es).round(2).tolist()
        [0.97, 0.03]
        """
        if not isinstance(risk, Risk):
            raise InputError(f"risk: must be a result of this model's risk, got {risk!r}")
        parts = np.array(self._core.es_by_factor(risk._core))
        return named_values(parts, self.names and [*factor_names(len(parts) - 1), "specific"])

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
        """Measure the risk at each of several values of a copula parameter.

        All the runs share their random numbers, so the differences along the sweep are far less
        noisy than each figure.

        Parameters
        ----------
        parameter : str or callable
            A parameter's name, as in :attr:`Fit.params`, or a function from a value to a copula.
            One number for ``"corr"`` sets every correlation.
        values : iterable
            The values to try.
        weights : array_like, dict or Series, optional
            The holding of each asset, as in :meth:`risk`; equal by default.
        level : float, default 0.99
            The confidence level: 0.99 is the worst 1% of outcomes.
        n : int, default 100000
            The number of scenarios at each value.
        seed : int or numpy.random.Generator, optional
            The same integer gives the same draws, on any number of threads. By default a fresh seed
            is taken.
        **options
            The scenario options of :meth:`risk`: ``given`` (returns that are fixed), ``below``
            (assets kept below a quantile), ``horizon`` (the number of periods), ``compounding``
            (how they combine), ``sampling`` (the source of randomness) and ``payoff`` (a function
            in place of the weights).

        Returns
        -------
        Sweep
            A :class:`Risk` for each value.

        Examples
        --------
        >>> import cotail as ct
        >>> model = ct.Model(ct.Gaussian(0.0), [ct.margins.Normal(0, 0.1)] * 2)
        >>> model.sweep("corr", [0.0, 0.5, 0.9], n=50_000, seed=1).es.round(2).tolist()
        [0.19, 0.23, 0.26]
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
            models = [self._core.with_copula(core_of("copula", parameter(x))) for x in listed]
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
        """Confidence intervals for VaR and ES that allow for estimation error.

        This is a parametric bootstrap, with bias-corrected percentile intervals. Each replicate
        simulates as many rows as the model was fitted to, refits the same families, and measures
        the risk. The choice of families is taken as right. The model must come from :func:`fit`.

        Parameters
        ----------
        weights : array_like, dict or Series, optional
            The holding of each asset, as in :meth:`risk`; equal by default.
        level : float, default 0.99
            The confidence level: 0.99 is the worst 1% of outcomes.
        n : int, default 20000
            The number of scenarios for each replicate's risk.
        seed : int or numpy.random.Generator, optional
            The same integer gives the same draws, on any number of threads. By default a fresh seed
            is taken.
        confidence : float, default 0.9
            The probability that the interval holds the true value.
        n_boot : int, default 200
            The number of replicates.
        returns : array_like, optional
            The history up to today, oldest first. A model with GARCH, regimes or dynamic
            correlations needs it, to find today's state under each replicate's parameters.
        **options
            The scenario options of :meth:`risk`: ``given`` (returns that are fixed), ``below``
            (assets kept below a quantile), ``horizon`` (the number of periods), ``compounding``
            (how they combine), ``sampling`` (the source of randomness) and ``payoff`` (a function
            in place of the weights).

        Returns
        -------
        RiskInterval
            The model's own risk, and the ends of the two intervals.

        References
        ----------
        Efron, B. and Tibshirani, R. J. (1993). *An Introduction to the Bootstrap*. Chapman & Hall.

        Examples
        --------
        With 360 months of history, estimation error dwarfs simulation error:

        >>> import cotail as ct
        >>> model = ct.fit(ct.simulated_funds().iloc[:, :2], "student_t", "gaussian")
        >>> found = model.risk_interval(n_boot=20, seed=1)
        >>> low, high = found.es
        >>> high - low > 4 * found.risk.es_stderr
        True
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
