"""Fits of one copula or one margin, and selection among families."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, Generic, TypeVar, cast

from numpy.typing import ArrayLike

from cotail import _core
from cotail._arguments import family_names, items, number, text
from cotail._arrays import Array, Labelled
from cotail._base import Wrapper, wrap
from cotail._copula import Copula
from cotail._errors import warn
from cotail.margins import Margin

T = TypeVar("T", Copula, Margin)


class Fit(Wrapper[_core.Fit], Generic[T], wraps=_core.Fit):
    """A fitted copula or margin, with how well it fits and how the search ended."""

    __slots__ = ()

    @property
    def model(self) -> T:
        """The copula or the margin at the estimate."""
        return cast(T, wrap(self._core.model()))

    @property
    def family(self) -> str:
        """The family's name, with any rotation, such as ``"gumbel180"``."""
        return self._core.names()[0]

    @property
    def method(self) -> str:
        """How it was estimated: ``"mpl"``, ``"ml"`` or ``"itau"``."""
        return self._core.names()[1]

    @property
    def params(self) -> dict[str, Any]:
        """The estimates, and any parameters that were held."""
        return self._core.params()

    @property
    def loglik(self) -> float:
        """The log-likelihood. An empirical margin's is of masses, and compares with no other."""
        return self._core.scores()[0]

    @property
    def aic(self) -> float:
        """Akaike's criterion, 2k - 2 loglik. Lower is better."""
        return self._core.scores()[1]

    @property
    def bic(self) -> float:
        """The Bayesian criterion, k ln n - 2 loglik. Lower is better."""
        return self._core.scores()[2]

    @property
    def n_obs(self) -> int:
        """The number of observations."""
        return self._core.counts()[0]

    @property
    def n_params(self) -> int:
        """The number of values estimated."""
        return self._core.counts()[1]

    @property
    def converged(self) -> bool:
        """Whether the search reached a maximum."""
        return self._core.ending()[0]

    @property
    def at_bound(self) -> bool:
        """Whether a parameter stopped at a bound of the search; a warning says which."""
        return bool(self._core.ending()[1])

    @property
    def fixed(self) -> tuple[str, ...]:
        """The names of the parameters that were held."""
        return tuple(self._core.ending()[2])

    @property
    def warnings(self) -> tuple[str, ...]:
        """Anything that a user of the estimate should know."""
        return tuple(self._core.warnings())

    def summary(self) -> str:
        """The fit as text."""
        return self._core.summary()

    __repr__ = summary


class Selection(Wrapper[_core.Selection], Generic[T], wraps=_core.Selection):
    """Several families fitted to the same data, and ranked."""

    __slots__ = ()

    @property
    def best(self) -> Fit[T]:
        """The fit with the lowest criterion."""
        return self.fits[0]

    @property
    def fits(self) -> tuple[Fit[T], ...]:
        """All the fits, best first."""
        return tuple(map(wrap, self._core.fits()))

    @property
    def skipped(self) -> dict[str, str]:
        """Each family that has no estimate on the data, and why."""
        return dict(self._core.skipped())

    @property
    def criterion(self) -> str:
        """What the fits are ranked by: ``"aic"`` or ``"bic"``."""
        return self._core.criterion()

    @property
    def warnings(self) -> tuple[str, ...]:
        """The best fit's warnings, and one for each family that was skipped or did not converge."""
        return tuple(self._core.warnings())

    def summary(self) -> str:
        """The fits as a table."""
        return self._core.summary()

    __repr__ = summary


def _announced(core: _core.Fit | _core.Selection) -> Any:
    warn(core.warnings())
    return wrap(core)


def _held(name: str, value: Any) -> tuple[str, float | Array]:
    argument = f"fixed[{name!r}]"
    held = Labelled(argument, value).square() if name == "corr" else number(argument, value)
    return text("fixed", name), held


def fit_copula(
    u: ArrayLike, family: str, method: str = "mpl", fixed: Mapping[str, Any] | None = None
) -> Fit[Copula]:
    """Fit one copula family, such as ``"student_t"`` or ``"gumbel180"``, to values inside (0, 1).

    ``method`` is ``"mpl"`` (likelihood, where ``u`` holds ranks from :func:`pseudo_obs`), ``"ml"``
    (likelihood, where the margins are known) or ``"itau"`` (matching Kendall's tau). ``fixed``
    holds parameters, as in ``{"df": 4}``.

    >>> import cotail as ct
    >>> u = ct.pseudo_obs(ct.Clayton(2.0).sample(5000, seed=1))
    >>> round(ct.fit_copula(u, "clayton").params["theta"])
    2
    """
    given, family, method = Labelled("u", u), text("family", family), text("method", method)
    held = [_held(name, value) for name, value in items("fixed", fixed, "{'df': 4}")]
    core = given.run(lambda u: _core.Fit.of_copula(u, family, method, held), given.table())
    return cast(Fit[Copula], _announced(core))


def select_copula(
    u: ArrayLike, families: Iterable[str] | None = None, criterion: str = "aic"
) -> Selection[Copula]:
    """Fit each of ``families``, by default all in every rotation, and rank by AIC or BIC."""
    given, names = Labelled("u", u), family_names("families", families)
    criterion = text("criterion", criterion)
    core = given.run(lambda u: _core.Selection.of_copula(u, names, criterion), given.table())
    return cast(Selection[Copula], _announced(core))


def fit_margin(x: ArrayLike, family: str) -> Fit[Margin]:
    """Fit ``"normal"``, ``"student_t"``, ``"logistic"`` or ``"empirical"`` by likelihood."""
    given, family = Labelled("x", x), text("family", family)
    core = given.run(lambda x: _core.Fit.of_margin(x, family), given.series())
    return cast(Fit[Margin], _announced(core))


def select_margin(
    x: ArrayLike, families: Iterable[str] | None = None, criterion: str = "aic"
) -> Selection[Margin]:
    """Fit each of ``families``, by default all the parametric ones, and rank by AIC or BIC."""
    given, names = Labelled("x", x), family_names("families", families)
    criterion = text("criterion", criterion)
    core = given.run(lambda x: _core.Selection.of_margin(x, names, criterion), given.series())
    return cast(Selection[Margin], _announced(core))
