"""The fit of one margin, and selection among families."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, cast

from numpy.typing import ArrayLike

from cotail import _core
from cotail._fitting.results import Fit, Selection, announced
from cotail._records.args import MarginFitArgs
from cotail._support.arguments import family_names, flag, text
from cotail._support.arrays import Labelled
from cotail._support.rows import censored_of, row_weights_of
from cotail.margins import Margin


def _args(given: Labelled, row_weights: Any, censored: Any, losses: bool = False) -> MarginFitArgs:
    given.series()
    mask = censored_of(censored, given)
    return {
        "row_weights": row_weights_of(row_weights, given),
        "censored": None if mask is None else mask[:, 0].tolist(),
        "losses": flag("losses", losses),
    }


def fit_margin(
    x: ArrayLike,
    family: str,
    *,
    row_weights: ArrayLike | None = None,
    censored: ArrayLike | None = None,
) -> Fit[Margin]:
    """Fit one of the families of :mod:`cotail.margins` to a series.

    By likelihood: ``"normal"``, ``"student_t"``, ``"skew_t"``, ``"logistic"``, ``"gumbel_max"``,
    ``"gumbel_min"``, ``"gev"`` and ``"gpd"``, whose ``loc`` is the least value. Following the
    data: ``"empirical"``, ``"kernel"``, ``"kernel_gaussian"`` and ``"semiparametric"``.
    For amounts: ``"lognormal"``, ``"gamma"``, ``"weibull"`` and ``"pareto"``. For counts:
    ``"bernoulli"``, ``"poisson"`` and ``"negative_binomial"``.

    ``row_weights`` lets some values count more: a weight of 2 is the value twice. ``censored`` is
    true where a value is only a lower bound, such as a claim at its policy's limit.
    """
    given, family = Labelled("x", x), text("family", family)
    args = _args(given, row_weights, censored)
    core = given.run(lambda x: _core.Fit.of_margin(x, family, args), given.series())
    return cast(Fit[Margin], announced(core))


def select_margin(
    x: ArrayLike,
    families: Iterable[str] | None = None,
    criterion: str = "aic",
    *,
    row_weights: ArrayLike | None = None,
    censored: ArrayLike | None = None,
    losses: bool = False,
) -> Selection[Margin]:
    """Fit each of ``families``, by default the parametric ones for returns, and rank by AIC or BIC.

    If the best allows no return below some value, a warning says so. With ``losses=True`` the
    default also has the families for amounts, or is of those for counts. The other options are
    those of :func:`fit_margin`.
    """
    given, names = Labelled("x", x), family_names("families", families)
    criterion, args = text("criterion", criterion), _args(given, row_weights, censored, losses)
    core = given.run(lambda x: _core.Selection.of_margin(x, names, criterion, args), given.series())
    return cast(Selection[Margin], announced(core))
