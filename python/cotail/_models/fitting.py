"""The fit of a model to a table of returns."""

from __future__ import annotations

import inspect
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, cast

from numpy.typing import ArrayLike

from cotail import _core
from cotail._fitting.dcc import dynamics_of
from cotail._fitting.regimes import regimes_of
from cotail._fitting.vine import vine_of
from cotail._models.model import Model
from cotail._records.args import FamilyArgs, FitArgs
from cotail._series.garch import terms_of
from cotail._series.unsmoothing import unsmoothing_of
from cotail._support.arguments import family_names, flag, missing_of, number, text
from cotail._support.arrays import Labelled, listed
from cotail._support.base import wrap
from cotail._support.dates import check_order, timestamps
from cotail._support.errors import InputError, warn
from cotail._support.names import Name, by_position, column_names
from cotail._support.plausibility import warn_if_not_returns
from cotail._support.rows import censored_of, row_weights_of


def fit(
    returns: ArrayLike,
    margins: str | Sequence[str] | Mapping[Any, str] = "auto",
    copula: str | Iterable[str] = "auto",
    method: str = "ifm",
    garch: bool | Mapping[str, Any] = False,
    dynamic: bool | Mapping[str, Any] = False,
    unsmooth: str | bool | Mapping[str, Any] | None = None,
    missing: str = "raise",
    *,
    vine: Mapping[str, Any] | None = None,
    regimes: Iterable[str] | Mapping[str, Any] | None = None,
    floor: float | None = None,
    forecast: bool = False,
    row_weights: ArrayLike | None = None,
    losses: bool = False,
    censored: ArrayLike | Mapping[Any, ArrayLike] | None = None,
) -> Model:
    """Fit a margin to each column of ``returns``, and then a copula to them all.

    The model is of a period picked at random. With ``forecast=True`` it is of the next periods,
    given the last ones: means, volatilities and correlations all move, with nothing to tune. Any
    ``garch`` terms, ``margins`` or ``copula`` that are named replace its own.

    ``margins`` is ``"auto"`` (AIC chooses for each asset), one family for all, a list with one for
    each asset, or a dict by asset that leaves the others to AIC. ``copula`` is ``"auto"``, one
    family, or a list for AIC to choose from.

    With ``missing="keep"`` every value counts: an asset may start late, end early or have holes,
    and it learns from the assets that saw the periods it missed. ``"drop"`` leaves out rows with a
    NaN, with a warning. Cash, the same asset twice and stale prices need no option. ``floor=-1``
    says that no return is below -100%.

    ``method="ifm"`` fits the copula to the margins' cdfs, and ``"pseudo"`` to ranks. ``"full"``
    takes the families that ``"ifm"`` chooses, and then maximises the joint likelihood of all their
    parameters. ``model.estimation.copula_fit.stderr`` suits the method.

    With many assets, or few rows for each, ``"auto"`` takes a :class:`FactorCopula` or a matrix
    that is ``"shrunk"`` toward one, and so does a forecast.

    With ``garch=True`` each asset gets the GARCH model that BIC prefers, the copula is fitted to
    their residuals, and the model is of the next period, given today's volatility. A dict such as
    ``{"ar": 0, "gjr": True}`` fixes terms of :func:`select_garch`. ``margins`` is then about the
    residuals: ``"normal"``, ``"student_t"`` or ``"skew_t"`` fixes the innovations, and any other
    family, such as ``"semiparametric"``, is fitted to the residuals afterward.

    For 3 to 100 assets, ``"auto"`` also tries a vine, whose choice of each pair counts as a
    parameter. ``copula="vine"`` asks for one, and ``vine`` is a dict of the options of
    :func:`fit_vine`.

    ``dynamic=True`` makes the copula a :class:`DCC`, and a dict gives the options of
    :func:`fit_dcc`. ``regimes`` makes it a :class:`RegimeSwitching`: it is a family for each
    regime, or a dict of the ``families``, ``order``, ``seed`` and ``starts`` of
    :func:`fit_regimes`.

    ``unsmooth`` is a method of :func:`unsmooth`, or a dict of its ``method`` and ``order``. It
    comes first, and the model is then of the unsmoothed returns.

    ``row_weights`` lets some rows count more: a weight of 2 is the row twice. A model that follows
    time takes none.

    With ``losses=True`` the table is of amounts lost, and ``"auto"`` also tries the margins for
    positive amounts and for counts. ``censored`` is true where a value is only a lower bound: a
    table of the same shape, or some columns by name.
    """
    given = Labelled("returns", returns)
    options = fit_options(
        given,
        margins,
        copula,
        method,
        garch,
        dynamic,
        unsmooth,
        missing,
        vine,
        regimes,
        floor,
        forecast,
        row_weights_of(row_weights, given),
        losses,
        censored,
    )
    if any(options.get(name) for name in ("forecast", "garch", "unsmooth", "dynamic", "regimes")):
        check_order(given)
    core = given.run(lambda x: _core.Model.fit(x, options), given.table())
    warn_if_not_returns(given, losses)
    warn(core.warnings())
    return cast(Model, wrap(core))


def fit_options(
    returns: Labelled,
    margins: Any = "auto",
    copula: Any = "auto",
    method: str = "ifm",
    garch: Any = False,
    dynamic: Any = False,
    unsmooth: Any = None,
    missing: str = "raise",
    vine: Any = None,
    regimes: Any = None,
    floor: float | None = None,
    forecast: bool = False,
    row_weights: Any = None,
    losses: bool = False,
    censored: Any = None,
) -> FitArgs:
    """The arguments of :func:`fit`, as the core takes them."""
    names, dim = column_names(returns), returns.table().shape[1]
    regime_families, regime_search = regimes_of(regimes, names, dim)
    return {
        "names": names,
        "dates": timestamps(returns.dates),
        "families": families_of(margins, copula, method, names, dim),
        "garch": terms_of("garch", garch),
        "unsmooth": unsmoothing_of(unsmooth),
        "vine": None if vine is None else vine_of(vine, names, dim),
        "regimes": regime_search,
        "regime_families": regime_families,
        "dynamic": dynamics_of(dynamic),
        "missing": missing_of(missing),
        "forecast": flag("forecast", forecast),
        "losses": flag("losses", losses),
        "row_weights": listed("row_weights", row_weights),
        "censored": censored_of(censored, returns),
        "floor": None if floor is None else number("floor", floor),
    }


#: The names of those arguments.
FIT_OPTIONS = tuple(inspect.signature(fit_options).parameters)[1:]


def families_of(
    margins: Any, copula: Any, method: str, names: list[Name] | None, dim: int
) -> FamilyArgs:
    """The families and the method of a fit, as the core takes them."""
    for_any, by_column = _margin_choice(margins, names, dim)
    return {
        "margins": for_any,
        "margin_of": by_column,
        "copulas": family_names("copula", copula),
        "method": text("method", method),
    }


def _margin_choice(
    margins: Any, names: list[Name] | None, dim: int
) -> tuple[list[str] | None, dict[int, str]]:
    """The families that any margin may have, and those that single columns must have."""
    if isinstance(margins, str) or not isinstance(margins, Iterable):
        return family_names("margins", margins), {}
    if hasattr(margins, "items"):
        own = by_position("margins", margins, names, dim, "{'SP500': 'student_t'}")
    else:
        own = dict(enumerate(margins))
        if len(own) != dim:
            raise InputError(f"margins: must name one for each of {dim} assets, got {len(own)}")
    named = [(column, text("margins", family)) for column, family in own.items()]
    return None, {column: family for column, family in named if family != "auto"}
