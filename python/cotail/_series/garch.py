"""GARCH models of one asset, and their fits."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from cotail import _core
from cotail._fitting.results import Fit, Selection, announced
from cotail._records.args import GarchArgs
from cotail._support.arguments import Seed, flag, keywords, number, seed_of, text, whole
from cotail._support.arrays import Array, Labelled
from cotail._support.base import Wrapper, brief, wrap
from cotail._support.dates import in_time_order
from cotail._support.plausibility import warn_if_not_returns
from cotail._support.tables import table
from cotail.margins import Margin


class Garch(Wrapper[_core.Garch], wraps=_core.Garch):
    """An ARMA-GARCH(1,1) model of one asset, as it stands today.

    A return is its mean plus a shock e. The mean is ``mu``, plus ``ar`` times the last returns'
    distances from ``mu``, plus ``ma`` times the last shocks. The next shock's variance is
    ``omega + alpha * e**2 + beta * variance``, and a fall adds ``gamma`` to ``alpha``.

    The innovations are normal, Student's t with ``df``, or Hansen's skewed t with ``df`` and
    ``skew``. ``variance`` is that of the next period, and by default the long-run one. Lists have
    the latest lag first.

    >>> today = Garch(omega=1e-6, alpha=0.1, beta=0.85, variance=1e-4)
    >>> round(today.update(-0.02).variance, 12)
    0.000126
    """

    __slots__ = ()

    def __init__(
        self,
        omega: float,
        alpha: float,
        beta: float,
        *,
        mu: float = 0.0,
        gamma: float | None = None,
        ar: ArrayLike = (),
        ma: ArrayLike = (),
        df: float | None = None,
        skew: float | None = None,
        variance: float | None = None,
        last_returns: ArrayLike = (),
        last_shocks: ArrayLike = (),
    ) -> None:
        optional = {"gamma": gamma, "df": df, "skew": skew, "variance": variance}
        numbers = {"omega": omega, "alpha": alpha, "beta": beta, "mu": mu}
        numbers |= {name: value for name, value in optional.items() if value is not None}
        lists = {"ar": ar, "ma": ma, "last_returns": last_returns, "last_shocks": last_shocks}
        arrays = [(name, np.atleast_1d(Labelled(name, x).numbers())) for name, x in lists.items()]
        self._core = _core.Garch.build(
            [
                *((name, number(name, value)) for name, value in numbers.items()),
                *((name, values) for name, values in arrays if len(values)),
            ]
        )

    @property
    def params(self) -> dict[str, Any]:
        """The parameters and today's state, keyed as the constructor's arguments."""
        return self._core.params()

    @property
    def mean(self) -> float:
        """The mean of the next period's return."""
        return self._core.figures()["mean"]

    @property
    def variance(self) -> float:
        """The variance of the next period's return."""
        return self._core.figures()["variance"]

    @property
    def persistence(self) -> float:
        """The share of a rise in variance that is left, on average, one period later."""
        return self._core.figures()["persistence"]

    @property
    def innovations(self) -> Margin:
        """The law of the standardised residuals, which has mean 0 and variance 1."""
        return cast(Margin, wrap(self._core.innovations()))

    def update(self, x: ArrayLike) -> Garch:
        """The model after one new return or several, oldest first, with no refit."""
        given = in_time_order("x", x)
        return cast(Garch, wrap(given.run(self._core.update, np.atleast_1d(given.numbers()))))

    def filter(self, x: ArrayLike) -> Any:
        """A table of what the model makes of each return of a series, from those before it.

        The columns are the foreseen ``mean`` and ``volatility``, the standardised ``residuals``,
        and their probability ``transform``. It starts afresh as a fit does, whatever today's state.
        """
        given = in_time_order("x", x)
        found = given.run(self._core.filter, given.series())
        return table(found | {"transform": self.innovations.cdf(found["residuals"])}, given.index)

    def residuals(self, x: ArrayLike) -> Any:
        """The standardised residuals of a series, as :meth:`filter` gives them."""
        given = in_time_order("x", x)
        return given.like(given.run(self._core.filter, given.series())["residuals"])

    def forecast(self, horizon: int = 1) -> Any:
        """A table of the ``mean`` and the ``variance`` of the return of each ``period`` ahead.

        ``shock_variance`` is that of the period's own shock, which differs only with ARMA terms.
        """
        found = self._core.forecast(whole("horizon", horizon))
        return table({"period": np.arange(1, len(found["mean"]) + 1), **found})

    def simulate(self, n: int, seed: Seed = None, horizon: int = 1, *, offset: int = 0) -> Array:
        """Draw ``n`` paths from today: an array with the next ``horizon`` returns in each row."""
        n, horizon = whole("n", n), whole("horizon", horizon)
        return self._core.simulate(n, horizon, seed_of(seed), whole("offset", offset))

    def __repr__(self) -> str:
        return f"Garch({', '.join(f'{name}={brief(x)}' for name, x in self.params.items())})"


def terms(ar: Any = None, ma: Any = None, innovations: Any = None, gjr: Any = None) -> GarchArgs:
    """The terms of a model as the core takes them. ``None`` or ``"auto"`` leaves one open."""

    def is_open(value: Any) -> bool:
        return value is None or (isinstance(value, str) and value == "auto")

    return {
        "ar": None if is_open(ar) else whole("ar", ar),
        "ma": None if is_open(ma) else whole("ma", ma),
        "gjr": None if is_open(gjr) else flag("gjr", gjr),
        "innovations": None if is_open(innovations) else text("innovations", innovations),
    }


def terms_of(argument: str, options: Any) -> GarchArgs | None:
    """The terms that ``True`` or a dict of them asks for; none for ``False``."""
    known = ("ar", "ma", "innovations", "gjr")
    if not isinstance(options, Mapping):
        wanted = "True, False, or a dict such as {'ar': 1, 'innovations': 'skew_t'}"
        return terms() if options is not None and flag(argument, options, wanted) else None
    return terms(**keywords(argument, options, known))


def fit_garch(
    x: ArrayLike, ar: int = 0, ma: int = 0, innovations: str = "normal", *, gjr: bool = False
) -> Fit[Garch]:
    """Fit an ARMA-GARCH(1,1) model to the returns ``x``, by maximum likelihood.

    ``innovations`` is ``"normal"``, ``"student_t"`` or ``"skew_t"``, and ``gjr`` adds the term for
    falls. ``fit.model`` stands at the last return, ready to forecast. ``fit.stderr`` is from the
    Hessian, and ``fit.robust_stderr`` does not rely on the law of the innovations.

    >>> x = Garch(1e-6, 0.1, 0.85).simulate(1, seed=1, horizon=5000)[0]
    >>> round(fit_garch(x).params["alpha"], 1)
    0.1
    """
    given, law = in_time_order("x", x), text("innovations", innovations)
    wanted = GarchArgs(
        ar=whole("ar", ar), ma=whole("ma", ma), gjr=flag("gjr", gjr), innovations=law
    )
    core = given.run(lambda x: _core.Fit.of_garch(x, wanted), given.series())
    warn_if_not_returns(given)
    return cast(Fit[Garch], announced(core))


def select_garch(
    x: ArrayLike,
    ar: int | None = None,
    ma: int | None = None,
    innovations: str | None = None,
    *,
    gjr: bool | None = None,
    criterion: str = "bic",
) -> Selection[Garch]:
    """Fit every variant of :func:`fit_garch` that the arguments leave open, and rank them.

    An open ``ar`` or ``ma`` is tried at 0 and 1.
    """
    given, wanted = in_time_order("x", x), terms(ar, ma, innovations, gjr)
    criterion = text("criterion", criterion)
    core = given.run(lambda x: _core.Selection.of_garch(x, wanted, criterion), given.series())
    warn_if_not_returns(given)
    return cast(Selection[Garch], announced(core))
