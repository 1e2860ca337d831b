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
    """Fit a joint model of returns: a margin for each asset, and then a copula.

    By default the model describes a period picked at random from the long run, and the order of the
    rows does not matter. With ``forecast=True`` it describes the next periods, given the last ones.
    Cash, an asset that is held twice and stale prices need no option. A pair of options that cannot
    work together is refused by name.

    Parameters
    ----------
    returns : array_like
        A table with a row for each period and a column for each asset; at least 10 rows. Its column
        labels become the model's names. Rows must be oldest first for ``forecast``, ``garch``,
        ``dynamic``, ``regimes`` and ``unsmooth``.
    margins : str, list or dict, default "auto"
        ``"auto"`` lets AIC choose a family for each asset. Otherwise give one family of
        :func:`fit_margin` for all, a list with one for each asset, or a dict by asset that leaves
        the others to AIC.

        With GARCH, the family is that of the standardised residuals: ``"normal"``, ``"student_t"``
        or ``"skew_t"`` fixes the innovations, and any other, such as ``"semiparametric"``, is
        fitted to the residuals afterward.
    copula : str or list of str, default "auto"
        ``"auto"``, one family of :func:`fit_copula`, or a list for AIC to choose from. For 3 to 100
        assets ``"auto"`` also tries a vine, and counts the choice of each pair as a parameter. With
        many assets, or few rows for each, it takes a :class:`FactorCopula` or a correlation matrix
        that is ``"shrunk"`` toward one, and so does a forecast.
    method : {"ifm", "pseudo", "full"}, default "ifm"
        The estimator. ``"ifm"`` (inference functions for margins) fits the copula to the fitted
        margins' cdfs. ``"pseudo"`` fits it to ranks. ``"full"`` takes the families that ``"ifm"``
        chooses, and maximises the joint likelihood of all their parameters.
        ``model.estimation.copula_fit.stderr`` suits the method.
    garch : bool or dict, default False
        True gives each asset the ARMA-GARCH model that BIC prefers, and fits the copula to the
        standardised residuals. The model is then of the next period, given today's volatility. A
        dict fixes some of the ``ar``, ``ma``, ``innovations`` and ``gjr`` of :func:`select_garch`,
        as in ``{"ar": 0, "gjr": True}``.
    dynamic : bool or dict, default False
        True makes the correlations move over time, by a :class:`DCC` copula. A dict gives the
        ``family``, ``asymmetric`` and ``composite`` of :func:`fit_dcc`.
    unsmooth : str, bool or dict, optional
        Removes the autocorrelation of stale or appraised prices first, so that the model is of the
        unsmoothed returns. It is a method of :func:`unsmooth`, True for ``"geltner"``, or a dict of
        ``method`` and ``order``. By default the returns are taken as they are.
    missing : {"raise", "keep", "drop"}, default "raise"
        What to do with NaN. ``"raise"`` refuses it. ``"keep"`` uses every value: an asset may start
        late, end early or have holes, and it learns from the assets that saw the periods it missed.
        ``"drop"`` leaves out each row with a NaN, with a warning.
    vine : dict, optional
        Options of :func:`fit_vine` for the vine that ``copula`` asks for or tries, such as
        ``{"truncate": 2}``.
    regimes : list of str or dict, optional
        Makes the copula a :class:`RegimeSwitching`. It is a family for each regime, such as
        ``["clayton", "gaussian"]``, or a dict of the ``families``, ``order``, ``seed`` and
        ``starts`` of :func:`fit_regimes`.
    floor : float, optional
        The lowest possible return in a period: -1 says that no asset loses more than 100%. By
        default the margins are not bounded.
    forecast : bool, default False
        True lets the means, volatilities and correlations all move over time, with nothing to tune.
        Any ``garch`` terms, ``margins`` or ``copula`` that are named replace the forecast's own
        choices.
    row_weights : array_like, optional
        A weight of 0 or more for each row: a weight of 2 counts as the row twice. A model that
        follows time takes none.
    losses : bool, default False
        Whether the table holds amounts lost rather than returns. ``"auto"`` then also tries the
        margins for positive amounts and for counts.
    censored : array_like of bool or dict, optional
        True where a value is only a lower bound, such as a claim at its policy's limit. It is a
        table of the shape of ``returns``, or some columns by name.

    Returns
    -------
    Model
        The fitted model. Print it for a summary; :attr:`Model.estimation` has every fit that was
        tried.

    Raises
    ------
    InputError
        If the table or an option is not acceptable, or two options conflict.
    FitError
        If no family that was asked for has an estimate on these data.

    References
    ----------
    Joe, H. (2005). Asymptotic efficiency of the two-stage estimation method for copula-based
    models. *Journal of Multivariate Analysis* 94.

    Stambaugh, R. F. (1997). Analyzing investments whose histories differ in length. *Journal of
    Financial Economics* 45.

    Examples
    --------
    A book of simulated funds, of which one starts ten years late:

    >>> import cotail as ct
    >>> returns = ct.simulated_funds().iloc[:, :3].copy()
    >>> returns.iloc[:120, 1] = float("nan")
    >>> model = ct.fit(returns, missing="keep")
    >>> model.copula.family, model.estimation.n_obs
    ('student_t', 360)
    >>> round(model.risk(level=0.95, seed=1).var, 2)
    0.02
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
