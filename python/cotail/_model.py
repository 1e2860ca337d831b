"""Margins joined by a copula, and what a portfolio of them can lose."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from cotail import _core
from cotail._arguments import Seed, choice, family_names, number, seed_of, text, whole
from cotail._arrays import Labelled
from cotail._base import Wrapper, wrap
from cotail._copula import Copula, core_of
from cotail._errors import InputError, warn
from cotail._fit import Fit, Selection
from cotail._names import Name, are_labels, by_position, names_of, order_of, with_names
from cotail.margins import Margin


class Risk(Wrapper[_core.Risk], wraps=_core.Risk):
    """What a portfolio can lose in one period. A loss is positive."""

    __slots__ = ()

    @property
    def var(self) -> float:
        """The value at risk: the loss that is passed with probability 1 - ``level``."""
        return self._core.figures()[0]

    @property
    def es(self) -> float:
        """The expected shortfall: the mean loss beyond VaR. Infinite if a margin has no mean."""
        return self._core.figures()[1]

    @property
    def var_stderr(self) -> float:
        """The Monte Carlo standard error of ``var``. It leaves out the uncertainty of the fit."""
        return self._core.figures()[2]

    @property
    def es_stderr(self) -> float:
        """The Monte Carlo standard error of ``es``."""
        return self._core.figures()[3]

    @property
    def level(self) -> float:
        """The level, such as 0.99 for the worst 1%."""
        return self._core.settings()[0]

    @property
    def n(self) -> int:
        """The number of scenarios."""
        return self._core.settings()[1]

    @property
    def seed(self) -> int:
        """The seed that repeats this run, even if none was given."""
        return self._core.settings()[2]

    @property
    def weights(self) -> Any:
        """The weight of each asset: a Series if they have names, and otherwise an array."""
        return with_names(np.array(self._core.weights()), self._core.names())

    @property
    def given(self) -> dict[Name, float]:
        """The returns that the run was conditioned on."""
        names = self._core.names()
        return {names[column] if names else column: value for column, value in self._core.given()}

    @property
    def warnings(self) -> tuple[str, ...]:
        """Anything that a user of the figures should know."""
        return tuple(self._core.warnings())

    def summary(self) -> str:
        """The figures as text."""
        return self._core.summary()

    __repr__ = summary


@dataclass(frozen=True)
class Estimation:
    """How a model was fitted: every family that was tried, and on what."""

    margins: tuple[Selection[Margin], ...]
    """The fits tried for each asset's margin."""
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


class Model(Wrapper[_core.Model], wraps=_core.Model):
    """The joint distribution of returns: one margin for each variable of ``copula``.

    >>> import cotail as ct
    >>> margins = [ct.margins.Normal(0.005, 0.04), ct.margins.StudentT(4, 0.006, 0.01)]
    >>> model = ct.Model(ct.Clayton(2.0), margins, names=["stocks", "fund"])
    >>> crash = model.risk({"fund": 1.0}, given={"stocks": -0.10}, seed=1)
    >>> crash.var > 2 * model.risk({"fund": 1.0}, seed=1).var
    True
    """

    __slots__ = ()

    def __init__(
        self, copula: Copula, margins: Iterable[Margin], names: Iterable[Hashable] | None = None
    ) -> None:
        core = core_of("copula", copula)
        listed = list(margins) if isinstance(margins, Iterable) else None
        if listed is None or not all(isinstance(margin, Margin) for margin in listed):
            raise InputError(
                "margins: must be a list of cotail.margins objects, one for each asset"
            )
        self._core = _core.Model.build(core, [m._core for m in listed], names_of(names))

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
        """The distribution of each asset's return, in the order of :attr:`names`."""
        return tuple(map(wrap, self._core.margins()))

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
        return Estimation(tried, wrap(found[1]), *found[2:], tuple(margins), copula)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What a user of the fit should know: dropped rows, skipped families, bounds hit."""
        return tuple(self._core.warnings())

    def summary(self) -> str:
        """The margins, the copula and the families that it was chosen from, as text."""
        return self._core.summary()

    __repr__ = summary

    def logpdf(self, x: ArrayLike) -> Any:
        """The joint log-density of rows of returns. Labelled ones are matched by name."""
        points = Labelled("x", x)
        labels = points.index if points.values.ndim == 1 else points.columns
        if labels is not None and self.names is not None:
            order = order_of("x", labels, self.names)
            points = Labelled("x", cast(Any, x).take(order, axis=points.values.ndim - 1))
        return points.by_point(points.run(self._core.logpdf, points.points(self.dim)))

    def simulate(
        self,
        n: int,
        seed: Seed = None,
        given: Mapping[Any, float] | None = None,
        *,
        offset: int = 0,
    ) -> Any:
        """Draw ``n`` scenarios of returns: a DataFrame if the assets have names, or an array.

        A ``seed`` names one endless sample, and the result is its rows from ``offset`` on.
        ``given`` conditions on the returns of some assets, as in ``{"SP500": -0.10}``.
        """
        n, offset, fixed = whole("n", n), whole("offset", offset), self._given(given)
        return with_names(self._core.simulate(n, seed_of(seed), offset, fixed), self.names)

    def risk(
        self,
        weights: ArrayLike | Mapping[Any, float] | None = None,
        level: float = 0.99,
        n: int = 100_000,
        seed: Seed = None,
        given: Mapping[Any, float] | None = None,
    ) -> Risk:
        """VaR and ES of a portfolio, from the ``n`` scenarios that :meth:`simulate` would give.

        ``weights`` are equal by default. A dict or a Series is matched by name, and an asset that
        it leaves out has weight 0. They are used as given, so they may be short, levered, or
        amounts of money. Memory stays small however large ``n`` is.
        """
        held, fixed = self._weights(weights), self._given(given)
        core = self._core.risk(held, number("level", level), whole("n", n), seed_of(seed), fixed)
        warn(core.warnings())
        return cast(Risk, wrap(core))

    def _by_position(self, argument: str, keyed: Any) -> dict[int, float]:
        found = by_position(argument, keyed, self.names, self.dim, "{'SP500': -0.10}")
        return {column: number(argument, value) for column, value in sorted(found.items())}

    def _given(self, given: Mapping[Any, float] | None) -> list[tuple[int, float]]:
        return list(self._by_position("given", given).items())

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


def fit(
    returns: ArrayLike,
    margins: str | Sequence[str] | Mapping[Any, str] = "auto",
    copula: str | Iterable[str] = "auto",
    method: str = "ifm",
    *,
    missing: str = "raise",
) -> Model:
    """Fit a margin to each column of ``returns``, and then a copula to them all.

    ``margins`` is ``"auto"`` (AIC chooses for each asset), one family for all, a list with one for
    each asset, or a dict by asset that leaves the others to AIC. ``copula`` is ``"auto"``, one
    family, or a list for AIC to choose from. ``missing="drop"`` leaves out rows with a NaN, with a
    warning.

    ``method="ifm"`` fits the copula to the margins' cdfs, and ``"pseudo"`` to ranks. ``"full"``
    takes the families that ``"ifm"`` chooses, and then maximises the joint likelihood of all their
    parameters. ``model.estimation.copula_fit.stderr`` suits the method.
    """
    given = Labelled("returns", returns)
    table, names = given.table(), names_of(given.columns if given.name is None else [given.name])
    chosen = _margin_choice(margins, names, table.shape[1])
    copulas, method = family_names("copula", copula), text("method", method)
    drop = choice("missing", missing, ("raise", "drop")) == "drop"
    core = given.run(lambda x: _core.Model.fit(x, names, chosen, copulas, method, drop), table)
    warn(core.warnings())
    return cast(Model, wrap(core))


def _margin_choice(
    margins: Any, names: list[Name] | None, dim: int
) -> tuple[list[str] | None, list[tuple[int, str]]]:
    """The families that any margin may have, and those that single columns must have."""
    if isinstance(margins, str) or not isinstance(margins, Iterable):
        return family_names("margins", margins), []
    if hasattr(margins, "items"):
        own = by_position("margins", margins, names, dim, "{'SP500': 'student_t'}")
    else:
        own = dict(enumerate(margins))
        if len(own) != dim:
            raise InputError(f"margins: must name one for each of {dim} assets, got {len(own)}")
    named = [(column, text("margins", family)) for column, family in own.items()]
    return None, [(column, family) for column, family in named if family != "auto"]
