"""Fits of one copula or one margin, and selection among families."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, Generic, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike

from cotail import _core
from cotail._arguments import choice, family_names, items, number, text
from cotail._arrays import Array, Labelled
from cotail._base import Wrapper, wrap
from cotail._copula import Copula
from cotail._errors import warn
from cotail._extras import require
from cotail.margins import Margin

T = TypeVar("T")


class Fit(Wrapper[_core.Fit], Generic[T], wraps=_core.Fit):
    """A fitted copula, margin, GARCH model or tail, with its scores and how the search ended."""

    __slots__ = ()

    @property
    def model(self) -> T:
        """What was fitted, at the estimate."""
        return cast(T, wrap(self._core.model()))

    @property
    def family(self) -> str:
        """The family's name, with any rotation, such as ``"gumbel180"``."""
        return self._core.names()[0]

    @property
    def method(self) -> str:
        """How it was estimated: ``"mpl"``, ``"ml"``, ``"itau"``, ``"ifm"`` or ``"full"``."""
        return self._core.names()[1]

    @property
    def params(self) -> dict[str, Any]:
        """The estimates, and any parameters that were held.

        Those of a mixture's parts, a vine's pairs and regimes are named as in ``"0.theta"``, and
        those of a nested Cube as in ``"outer.q"`` and ``"inner.q"``.
        """
        return self._core.params()

    @property
    def stderr(self) -> dict[str, Any]:
        """The standard errors that suit the :attr:`method`, keyed and shaped as :attr:`params`.

        They are computed when first asked for. A parameter has ``None`` if it was held, lies on a
        bound, or is a Cube's threshold. An array is masked at the entries that have none.
        """
        return self._errors(robust=False)

    @property
    def robust_stderr(self) -> dict[str, Any]:
        """For a GARCH model: standard errors that do not rely on the law of the innovations."""
        if not isinstance(self._core.model(), _core.Garch):
            raise AttributeError("only a GARCH fit has robust standard errors; use stderr")
        return self._errors(robust=True)

    def _errors(self, robust: bool) -> dict[str, Any]:
        found, note = self._core.stderr(robust)
        warn([note])
        params = self.params
        return dict(zip(params, map(_shaped, found, params.values()), strict=True))

    def confint(self, confidence: float = 0.95) -> dict[str, tuple[Any, Any] | None]:
        """The lower and upper end of each parameter's confidence interval, if it has an error.

        It is the normal interval on a scale where that works: the logarithm of a df, a scale or q,
        Fisher's z of a correlation, the logit of a transition's chance, and otherwise the parameter
        itself.
        """
        confidence, errors = number("confidence", confidence), self.stderr

        def interval(name: str, value: Any) -> tuple[Any, Any] | None:
            found = self._core.confint(name, confidence)
            low, high = ([ends[side] if ends else None for ends in found] for side in (0, 1))
            return None if errors[name] is None else (_shaped(low, value), _shaped(high, value))

        return {name: interval(name, value) for name, value in self.params.items()}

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
        """What the fits are ranked by: ``"aic"``, ``"bic"`` or ``"kendall"``."""
        return self._core.criterion()

    @property
    def values(self) -> tuple[float, ...]:
        """The criterion's value for each fit, rising."""
        return tuple(self._core.values())

    @property
    def pair(self) -> tuple[int, int] | None:
        """For copulas: the columns that tau and tail dependence are shown for.

        Of all pairs, it is the one whose dependence in the data is the median.
        """
        return self._core.pair()

    def table(self) -> Any:
        """The fits as a DataFrame, with the tau and the tail dependence of each copula's pair."""
        fits, pandas = self.fits, require("pandas", "Selection.table")
        scores = ("loglik", "n_params", "aic", "bic")
        columns = {name: [getattr(fit, name) for fit in fits] for name in scores}
        if self.criterion == "kendall":
            columns["distance"] = list(self.values)
        measures = ("tau", "lower", "upper", "lower_5%", "upper_5%")
        for name, *values in zip(measures, *self._core.dependence(), strict=True):
            columns.update({name: values} if values else {})
        return pandas.DataFrame(columns, pandas.Index([fit.family for fit in fits], name="family"))

    @property
    def warnings(self) -> tuple[str, ...]:
        """The best fit's warnings, and one for each family that was skipped or did not converge."""
        return tuple(self._core.warnings())

    def summary(self) -> str:
        """The fits as a table."""
        return self._core.summary()

    __repr__ = summary


def _shaped(entries: list[float | None] | None, like: Any) -> Any:
    """One figure for each entry of the parameter ``like``, in its shape."""
    if entries is None or isinstance(like, float):
        return entries and entries[0]
    figures = np.array(entries, dtype=np.float64).reshape(like.shape)
    return np.ma.masked_invalid(figures) if None in entries else figures


def announced(core: _core.Fit | _core.Selection) -> Any:
    """The public result, after giving its warnings."""
    warn(core.warnings())
    return wrap(core)


def _held(name: str, value: Any) -> tuple[str, float | Array]:
    given = Labelled(f"fixed[{name!r}]", value)
    return name, given.square() if name.endswith("corr") else given.numbers()


def request(
    family: str | Copula, method: str, fixed: Mapping[str, Any] | None
) -> tuple[str | _core.Copula, str, list[tuple[str, float | Array]]]:
    """What to fit and how, as the core takes it."""
    target = family._core if isinstance(family, Copula) else text("family", family)
    held = [_held(text("fixed", name), x) for name, x in items("fixed", fixed, "{'df': 4}")]
    return target, choice("method", method, ("mpl", "ml", "itau")), held


def fit_copula(
    u: ArrayLike, family: str | Copula, method: str = "mpl", fixed: Mapping[str, Any] | None = None
) -> Fit[Copula]:
    """Fit a copula to values inside (0, 1).

    ``family`` is a name such as ``"student_t"`` or ``"gumbel180"``, a mixture such as
    ``"clayton+gumbel"``, ``"vine"`` for the default of :func:`fit_vine`, or any copula, whose
    structure is then fitted from its own values on.

    ``method`` is ``"mpl"`` (likelihood, where ``u`` holds ranks from :func:`pseudo_obs`), ``"ml"``
    (likelihood, where the margins are known) or ``"itau"`` (matching Kendall's tau).

    ``fixed`` holds parameters, as in ``{"df": 4}`` or ``{"0.theta": 2}``. A Cube whose ``"a"`` is
    not held gets the best of 0.2, 0.1, 0.05, 0.025 and 0.01. ``"nested_cube"`` takes ``"levels"``,
    which are 0.05 and 0.01 by default.

    >>> import cotail as ct
    >>> u = ct.pseudo_obs(ct.Clayton(2.0).sample(5000, seed=1))
    >>> round(ct.fit_copula(u, "clayton").params["theta"])
    2
    """
    given, wanted = Labelled("u", u), request(family, method, fixed)
    core = given.run(lambda u: _core.Fit.of_copula(u, wanted), given.table())
    return cast(Fit[Copula], announced(core))


def select_copula(
    u: ArrayLike, families: Iterable[str] | None = None, criterion: str = "aic"
) -> Selection[Copula]:
    """Fit each of ``families``, by default all in every rotation, and rank them.

    ``criterion`` is ``"aic"``, ``"bic"``, or ``"kendall"`` for the squared distance between
    Kendall's function of the data and that of the fit. A ``"vine"`` among the families counts the
    choice of each pair as one more parameter.
    """
    given, names = Labelled("u", u), family_names("families", families)
    criterion = text("criterion", criterion)
    core = given.run(lambda u: _core.Selection.of_copula(u, names, criterion), given.table())
    return cast(Selection[Copula], announced(core))


def fit_margin(x: ArrayLike, family: str) -> Fit[Margin]:
    """Fit one of the families of :mod:`cotail.margins` to a series.

    By likelihood: ``"normal"``, ``"student_t"``, ``"skew_t"``, ``"logistic"``, ``"gumbel_max"``,
    ``"gumbel_min"``, ``"gev"`` and ``"gpd"``, whose ``loc`` is the least value. Following the
    data: ``"empirical"``, ``"kernel"``, ``"kernel_gaussian"`` and ``"semiparametric"``.
    """
    given, family = Labelled("x", x), text("family", family)
    core = given.run(lambda x: _core.Fit.of_margin(x, family), given.series())
    return cast(Fit[Margin], announced(core))


def select_margin(
    x: ArrayLike, families: Iterable[str] | None = None, criterion: str = "aic"
) -> Selection[Margin]:
    """Fit each of ``families``, by default all the parametric ones, and rank by AIC or BIC.

    If the best allows no return below some value, a warning says so.
    """
    given, names = Labelled("x", x), family_names("families", families)
    criterion = text("criterion", criterion)
    core = given.run(lambda x: _core.Selection.of_margin(x, names, criterion), given.series())
    return cast(Selection[Margin], announced(core))
