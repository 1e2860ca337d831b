"""The fit of one copula, and selection among families."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, cast

from numpy.typing import ArrayLike

from cotail import _core
from cotail._copulas.base import Copula
from cotail._fitting.results import Fit, Selection, announced
from cotail._records.args import CopulaFitArgs
from cotail._support.arguments import choice, family_names, items, text
from cotail._support.arrays import Array, Labelled
from cotail._support.names import as_words, column_names
from cotail._support.rows import row_weights_of


def _held(name: str, value: Any) -> tuple[str, float | Array]:
    given = Labelled(f"fixed[{name!r}]", value)
    if name == "loadings":
        return name, given.table()
    return name, given.square() if name.endswith("corr") else given.numbers()


def copula_fit_of(
    family: str | Copula, method: str, fixed: Mapping[str, Any] | None
) -> CopulaFitArgs:
    """What to fit and how, as the core takes it."""
    target = family._core if isinstance(family, Copula) else text("family", family)
    held = [_held(text("fixed", name), x) for name, x in items("fixed", fixed, "{'df': 4}")]
    method = choice("method", method, ("mpl", "ml", "itau"))
    return {"family": target, "method": method, "fixed": held}


def fit_copula(
    u: ArrayLike,
    family: str | Copula,
    method: str = "mpl",
    fixed: Mapping[str, Any] | None = None,
    *,
    row_weights: ArrayLike | None = None,
) -> Fit[Copula]:
    """Fit a copula to values inside (0, 1).

    ``family`` is a name such as ``"student_t"`` or ``"gumbel180"``, a mixture such as
    ``"clayton+gumbel"``, ``"vine"`` for the default of :func:`fit_vine`, or any copula, whose
    structure is then fitted from its own values on.

    For many variables, ``"factor"`` is a :class:`FactorCopula`. The data choose its ``"factors"``,
    its ``"df"`` (``inf`` for a Gaussian) and its ``"skew"``, unless those are ``fixed``.
    ``"shrunk"`` has a whole correlation matrix, shrunk toward that copula's. ``"kernel"``,
    for a pair, and ``"empirical"`` take their shape from the data. ``"nested_clayton"``,
    ``"nested_gumbel"``, ``"nested_frank"`` and ``"nested_joe"`` find the tree of a
    :class:`NestedArchimedean`, and ``"nested_archimedean"`` its generator too.

    ``method`` is ``"mpl"`` (likelihood, where ``u`` holds ranks from :func:`pseudo_obs`), ``"ml"``
    (likelihood, where the margins are known) or ``"itau"`` (matching Kendall's tau).

    ``fixed`` holds parameters, as in ``{"df": 4}`` or ``{"0.theta": 2}``. A Cube whose ``"a"`` is
    not held gets the best of 0.2, 0.1, 0.05, 0.025 and 0.01. ``"nested_cube"`` takes ``"levels"``,
    which are 0.05 and 0.01 by default.

    ``row_weights`` lets some rows count more: a weight of 2 is the row twice.

    >>> import cotail as ct
    >>> u = ct.pseudo_obs(ct.Clayton(2.0).sample(5000, seed=1))
    >>> round(ct.fit_copula(u, "clayton").params["theta"])
    2
    """
    given, wanted = Labelled("u", u), copula_fit_of(family, method, fixed)
    names = as_words(column_names(given)) if family == "factor" else None
    weights = row_weights_of(row_weights, given)
    core = given.run(lambda u: _core.Fit.of_copula(u, names, wanted, weights), given.table())
    return cast(Fit[Copula], announced(core))


def select_copula(
    u: ArrayLike,
    families: Iterable[str] | None = None,
    criterion: str = "aic",
    *,
    row_weights: ArrayLike | None = None,
) -> Selection[Copula]:
    """Fit each of ``families``, by default the usual ones in every rotation, and rank them.

    ``"all"`` adds BB6, BB8, Tawn and ``"kernel"`` for a pair.

    ``criterion`` is ``"aic"``, ``"bic"``, or ``"kendall"`` for the squared distance between
    Kendall's function of the data and that of the fit. A ``"vine"`` among the families counts the
    choice of each pair as one more parameter. ``row_weights`` are those of :func:`fit_copula`.
    """
    given, names = Labelled("u", u), family_names("families", families)
    criterion, weights = text("criterion", criterion), row_weights_of(row_weights, given)
    core = given.run(
        lambda u: _core.Selection.of_copula(u, names, criterion, weights), given.table()
    )
    return cast(Selection[Copula], announced(core))
