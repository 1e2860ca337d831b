"""Margins joined by a copula, and what a portfolio of them can lose."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, cast

from numpy.typing import ArrayLike

from cotail import _core
from cotail._arguments import Seed, number, seed_of, text, whole
from cotail._arrays import Array, Labelled
from cotail._base import Wrapper, wrap
from cotail._copula import Copula, core_of
from cotail._dates import in_time_order
from cotail._errors import InputError, warn
from cotail._fit import Fit, Selection
from cotail._garch import Garch
from cotail._names import Name, are_labels, by_position, names_of, order_of, with_names
from cotail._portfolio_risk import Risk
from cotail.margins import Margin


@dataclass(frozen=True)
class Estimation:
    """How a model was fitted: every family that was tried, and on what."""

    margins: tuple[Selection[Margin], ...]
    """The fits tried for each asset's margin; with GARCH models, for its residuals."""
    copula: Selection[Copula]
    """The fits tried for the copula."""
    method: str
    """How they were estimated: ``"ifm"``, ``"pseudo"`` or ``"full"``."""
    n_obs: int
    """The number of rows used."""
    n_dropped: int
    """The number of rows left out for a missing value."""
    margin_fits: tuple[Fit[Margin], ...]
    """The fit of each of the model's margins: the best one tried, refined if by ``"full"``."""
    copula_fit: Fit[Copula]
    """Likewise the fit of its copula, with standard errors that allow for the margins'."""
    garch: tuple[Selection[Garch], ...] = ()
    """The GARCH models tried for each asset, if it has any."""
    unsmooth: tuple[str, int] | None = None
    """How the returns were unsmoothed, and to which lag."""


class Model(Wrapper[_core.Model], wraps=_core.Model):
    """The joint distribution of returns: one margin for each variable of ``copula``.

    A :class:`Garch` can stand for a margin.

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
        margins: Iterable[Margin | Garch],
        names: Iterable[Hashable] | None = None,
    ) -> None:
        core = core_of("copula", copula)
        listed = list(margins) if isinstance(margins, Iterable) else None
        if listed is None or not all(isinstance(margin, Margin | Garch) for margin in listed):
            raise InputError(
                "margins: must be a list of cotail.margins objects, one for each asset"
            )
        laws = [(m.innovations if isinstance(m, Garch) else m)._core for m in listed]
        garch = [m._core if isinstance(m, Garch) else None for m in listed]
        self._core = _core.Model.build(core, laws, garch, names_of(names))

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
    def innovations(self) -> tuple[Margin, ...]:
        """The law of each asset's standardised residual; with no GARCH model, of its return."""
        return tuple(map(wrap, self._core.innovations()))

    @property
    def names(self) -> list[Name] | None:
        """The assets' names, if they have any."""
        return self._core.names()

    @property
    def estimation(self) -> Estimation | None:
        """How the model was chosen, if it came from :func:`cotail.fit`."""
        found = self._core.estimation()
        if found is None:
            return None
        *margins, copula = map(wrap, self._core.fits())
        tried = tuple(map(wrap, found[0]))
        garch, unsmooth = self._core.first_stage()
        fits = tuple(margins), copula, tuple(map(wrap, garch))
        return Estimation(tried, wrap(found[1]), *found[2:], *fits, unsmooth)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What a user of the fit should know: dropped rows, skipped families, bounds hit."""
        return tuple(self._core.warnings())

    def summary(self) -> str:
        """The margins, the copula and the families that it was chosen from, as text."""
        return self._core.summary()

    __repr__ = summary

    def _by_name(self, argument: str, x: Any) -> Any:
        """Rows of returns, with labelled columns put in the model's order."""
        points = Labelled(argument, x)
        labels = points.index if points.values.ndim == 1 else points.columns
        if labels is None or self.names is None:
            return x
        return x.take(order_of(argument, labels, self.names), axis=points.values.ndim - 1)

    def logpdf(self, x: ArrayLike) -> Any:
        """The joint log-density of rows of returns. Labelled ones are matched by name."""
        points = Labelled("x", self._by_name("x", x))
        return points.by_point(points.run(self._core.logpdf, points.points(self.dim)))

    def update(self, returns: ArrayLike) -> Model:
        """The model after one new row of returns or several, oldest first, with no refit.

        It moves the GARCH models on, and any regimes or moving correlations. If the model was
        fitted with ``unsmooth``, pass the returns as reported.
        """
        given = in_time_order("returns", self._by_name("returns", returns))
        return cast(Model, wrap(given.run(self._core.update, given.points(self.dim))))

    def simulate(
        self,
        n: int,
        seed: Seed = None,
        given: Mapping[Any, float] | None = None,
        horizon: int = 1,
        *,
        compounding: str = "simple",
        offset: int = 0,
    ) -> Any:
        """Draw ``n`` scenarios of returns: a DataFrame if the assets have names, or an array.

        A ``seed`` names one endless sample, and the result is its rows from ``offset`` on.
        ``given`` conditions on the first period's returns of some assets: ``{"SP500": -0.10}``.

        With a ``horizon`` above 1, each row is the return over one of :meth:`paths`. ``"simple"``
        compounding takes decimal returns, and stops a loss at 100%; ``"sum"`` suits log returns.
        """
        n, offset = whole("n", n), whole("offset", offset)
        draws = self._draws(seed, given, horizon, compounding)
        self._warn_if_inexact(draws[1])
        return with_names(self._core.simulate(n, offset, draws), self.names)

    def paths(
        self,
        n: int,
        seed: Seed = None,
        given: Mapping[Any, float] | None = None,
        horizon: int = 1,
        *,
        offset: int = 0,
    ) -> Array:
        """The paths behind :meth:`simulate`: an array of returns by path, period and asset."""
        n, offset = whole("n", n), whole("offset", offset)
        draws = self._draws(seed, given, horizon, "sum")
        self._warn_if_inexact(draws[1])
        return self._core.paths(n, offset, draws)

    def conditional_error(self, given: Mapping[Any, float]) -> float:
        """:meth:`Copula.conditional_error`, for scenarios that are ``given`` these returns."""
        return self._core.conditional_error(list(self._by_position("given", given).items()))

    def _warn_if_inexact(self, given: list[tuple[int, float]]) -> None:
        if len(given) > 1:
            warn([_core.inexact_warning(self._core.conditional_error(given))])

    def risk(
        self,
        weights: ArrayLike | Mapping[Any, float] | None = None,
        level: float = 0.99,
        n: int = 100_000,
        seed: Seed = None,
        given: Mapping[Any, float] | None = None,
        horizon: int = 1,
        *,
        compounding: str = "simple",
    ) -> Risk:
        """VaR and ES of a portfolio, from the ``n`` scenarios that :meth:`simulate` would give.

        ``weights`` are equal by default. A dict or a Series is matched by name, and an asset that
        it leaves out has weight 0. They are used as given, so they may be short, levered, or
        amounts of money, and they are not rebalanced within the ``horizon``. Memory stays small
        however large ``n`` is.
        """
        held, level, n = self._weights(weights), number("level", level), whole("n", n)
        core = self._core.risk(held, level, n, self._draws(seed, given, horizon, compounding))
        warn(core.warnings())
        return cast(Risk, wrap(core))

    def _by_position(self, argument: str, keyed: Any) -> dict[int, float]:
        found = by_position(argument, keyed, self.names, self.dim, "{'SP500': -0.10}")
        return {column: number(argument, value) for column, value in sorted(found.items())}

    def _draws(
        self, seed: Seed, given: Mapping[Any, float] | None, horizon: int, compounding: str
    ) -> tuple[int, list[tuple[int, float]], int, str]:
        fixed, periods = list(self._by_position("given", given).items()), whole("horizon", horizon)
        return seed_of(seed), fixed, periods, text("compounding", compounding)

    def _weights(self, weights: Any) -> Sequence[float] | None:
        if weights is None:
            return None
        if not isinstance(weights, Mapping):
            given = Labelled("weights", weights)
            values = given.series()
            if not are_labels(given.index, self.names):
                return cast(list[float], values.tolist())
            weights = with_names(values, given.index)
        found = self._by_position("weights", weights)
        return [found.get(column, 0.0) for column in range(self.dim)]
