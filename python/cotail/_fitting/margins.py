"""The fit of one margin, and selection among families."""

from __future__ import annotations

from collections.abc import Iterable
from typing import cast

from numpy.typing import ArrayLike

from cotail import _core
from cotail._fitting.results import Fit, Selection, announced
from cotail._support.arguments import family_names, text
from cotail._support.arrays import Labelled
from cotail.margins import Margin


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
