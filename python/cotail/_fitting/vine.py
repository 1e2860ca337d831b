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
    """Select and fit a vine copula: each tree, and a pair copula for each of its edges.

    Parameters
    ----------
    u : array_like
        Values inside (0, 1), with a row for each observation and a column for each variable,
        usually from :func:`pseudo_obs`.
    structure : {"regular", "canonical", "drawable"} or Vine, default "regular"
        ``"regular"`` is Dissmann's selection, in which each tree has the largest sum of absolute
        Kendall's taus. ``"canonical"`` is a C-vine and ``"drawable"`` a D-vine. A :class:`Vine`
        keeps its edges, and only the pairs are chosen.
    order : list of int or str, optional
        The first roots of a canonical vine, or the path of a D-vine. By default the data choose.
    families : list of str or "all", optional
        The candidates for each pair, where each rotation has its own name. By default they are
        independence, Gaussian, t, Frank, and every rotation of Clayton and Gumbel. ``"all"`` adds
        Joe, Plackett, BB1, BB6, BB7, BB8, SJC, Tawn and the nonparametric ``"kernel"``.
    truncate : int or "auto", optional
        The most trees to fit; later pairs are independent. ``"auto"`` stops before the first tree
        that does not lower the BIC. By default all the trees are fitted.
    criterion : {"aic", "bic"}, default "aic"
        What chooses each pair's family.
    independence_test : float, optional
        A significance level such as 0.05: a pair is independent unless its Kendall's tau rejects
        that. By default there is no such test.
    given : list of int or str, optional
        Variables that the vine must take first, so that draws given all of them are exact.
    refine : bool, default False
        Whether then to maximise the likelihood in all the parameters at once. Only a refined fit
        has standard errors.
    method : {"mpl", "ml"}, default "mpl"
        What the standard errors assume: ``"mpl"`` that ``u`` holds ranks, and ``"ml"`` that the
        margins are known.
    row_weights : array_like, optional
        A weight of 0 or more for each row: a weight of 2 counts as the row twice. By default all
        are 1.

    Returns
    -------
    Fit
        The fit. Its ``model`` is the :class:`Vine`.

    References
    ----------
    Dissmann, J., Brechmann, E. C., Czado, C. and Kurowicka, D. (2013). Selecting and estimating
    regular vine copulae and application to financial returns. *Computational Statistics & Data
    Analysis* 59.

    Examples
    --------
    >>> import cotail as ct
    >>> truth = ct.Vine.drawable([0, 1, 2], [ct.Clayton(2.0), ct.Gumbel(2.0)])
    >>> vine = ct.fit_vine(truth.sample(1000, seed=1), truncate="auto").model
    >>> vine.edges, [pair.family for pair in vine.pairs]
    ([(0, 1), (1, 2)], ['clayton', 'gumbel'])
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
