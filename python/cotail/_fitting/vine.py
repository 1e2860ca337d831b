"""The selection of a vine."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, cast

from numpy.typing import ArrayLike

from cotail import _core
from cotail._copulas.vine import Vine
from cotail._fitting.results import Fit, announced
from cotail._records.args import VineArgs
from cotail._support.arguments import choice, family_names, flag, keywords, number, text, whole
from cotail._support.arrays import Labelled
from cotail._support.names import Name, as_words, column_names, in_place, positions
from cotail._support.rows import row_weights_of

_DEFAULTS: dict[str, Any] = {
    "structure": "regular",
    "order": None,
    "families": None,
    "truncate": None,
    "criterion": "aic",
    "independence_test": None,
    "given": None,
    "refine": False,
}


def vine_of(options: object, names: list[Name] | None, dim: int) -> VineArgs:
    """A dict of the options of :func:`fit_vine`, as the core takes them."""
    own = _DEFAULTS | keywords("vine", options, list(_DEFAULTS))
    structure, trees, level = own["structure"], own["truncate"], own["independence_test"]
    held, chosen = isinstance(structure, Vine), isinstance(trees, str)
    return {
        "kind": "regular" if held else text("structure", structure),
        "held": structure.to_json() if held else None,
        "order": positions("order", own["order"], names, dim),
        "given": positions("given", own["given"], names, dim),
        "families": family_names("families", own["families"]),
        "criterion": choice("criterion", own["criterion"], ("aic", "bic")),
        "trees": None if chosen or trees is None else whole("truncate", trees),
        "choose_trees": chosen and bool(choice("truncate", trees, ["auto"])),
        "independence_test": None if level is None else number("independence_test", level),
        "refine": flag("refine", own["refine"]),
    }


def fit_vine(
    u: ArrayLike,
    structure: str | Vine = "regular",
    order: Iterable[Any] | None = None,
    families: Iterable[str] | None = None,
    truncate: int | str | None = None,
    *,
    criterion: str = "aic",
    independence_test: float | None = None,
    given: Iterable[Any] | None = None,
    refine: bool = False,
    method: str = "mpl",
    row_weights: ArrayLike | None = None,
) -> Fit[Vine]:
    """Choose a vine for values inside (0, 1): each tree, and a copula for each of its edges.

    ``structure`` is ``"regular"`` (Dissmann's selection), ``"canonical"``, ``"drawable"`` (a
    D-vine), or a :class:`Vine` whose edges are kept. ``order`` fixes the first roots of a
    canonical vine, or the path of a D-vine. ``given`` names variables that the structure must take
    first, so that draws given all of them are exact.

    Each pair is chosen by ``criterion`` among ``families``, where each rotation has its own name.
    They are by default independence, Gaussian, t, Frank, and every rotation of Clayton and Gumbel.
    ``"all"`` adds Joe, Plackett, BB1, BB6, BB7, BB8, SJC, Tawn and the nonparametric ``"kernel"``.
    With an ``independence_test`` level such as 0.05, a pair is independent unless its Kendall's
    tau rejects that. ``truncate`` is the most trees, or ``"auto"`` for as many as lower the BIC.

    ``refine`` then maximises the likelihood in all the parameters at once, and gives standard
    errors that suit the ``method``, ``"mpl"`` for ranks or ``"ml"``. ``row_weights`` lets some
    rows count more: a weight of 2 is the row twice.

    >>> import cotail as ct
    >>> u = ct.Clayton(2.0, 4).sample(1000, seed=1)
    >>> ct.fit_vine(u, "canonical", order=[2]).model.edges[:3]
    [(2, 0), (2, 1), (2, 3)]
    """
    data = in_place(Labelled("u", u), structure.names if isinstance(structure, Vine) else None)
    table, names = data.table(), column_names(data)
    values = structure, order, families, truncate, criterion, independence_test, given, refine
    choices = vine_of(dict(zip(_DEFAULTS, values, strict=True)), names, table.shape[1])
    method, weights = choice("method", method, ("mpl", "ml")), row_weights_of(row_weights, data)
    core = data.run(
        lambda u: _core.Fit.of_vine(u, as_words(names), choices, method, weights), table
    )
    return cast(Fit[Vine], announced(core))
