"""The fit of a regime-switching copula."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, cast

from numpy.typing import ArrayLike

from cotail import _core
from cotail._copulas.base import Copula
from cotail._copulas.regimes import RegimeSwitching
from cotail._fitting.results import Fit, announced
from cotail._records.args import RegimeArgs
from cotail._support.arguments import Seed, choice, keywords, seed_of, text, whole
from cotail._support.dates import in_time_order
from cotail._support.errors import InputError
from cotail._support.names import Name, as_words, column_names, positions

_STARTS = 6


def _listed(argument: str, families: object) -> list[Any]:
    if isinstance(families, str) or not isinstance(families, Iterable):
        wanted = "a family for each regime, such as ['clayton', 'gaussian']"
        raise InputError(f"{argument}: must list {wanted}, got {families!r}")
    return list(families)


def _choices(
    names: list[Name] | None, dim: int, order: Any = None, seed: Seed = None, starts: int = _STARTS
) -> RegimeArgs:
    return {
        "order": positions("order", order, names, dim),
        "starts": whole("starts", starts),
        "seed": 0 if seed is None else seed_of(seed),
    }


def regimes_of(
    options: object, names: list[Name] | None, dim: int
) -> tuple[list[str], RegimeArgs | None]:
    """The families and the search that the ``regimes`` argument of a model's fit asks for."""
    if options is None:
        return [], None
    given = options if isinstance(options, Mapping) else {"families": options}
    own = keywords("regimes", given, ("families", "order", "seed", "starts"))
    families = [text("regimes", name) for name in _listed("regimes", own.pop("families", None))]
    return families, _choices(names, dim, **own)


def fit_regimes(
    u: ArrayLike,
    families: Iterable[str | Copula],
    order: Iterable[Any] | None = None,
    seed: Seed = None,
    *,
    starts: int = _STARTS,
    method: str = "mpl",
) -> Fit[RegimeSwitching]:
    """Fit one regime for each of ``families`` to a series of values inside (0, 1), oldest first.

    The model has its most dependent regime first, and is in its state after the last row.

    A family is anything that :func:`fit_copula` takes. Above two variables, the name of one
    without a correlation matrix, such as ``"clayton"``, means a canonical vine with that family in
    its first tree and Gaussian pairs above it. ``order`` fixes the first roots of such vines.

    The search sets out from points read from the data, and from ``starts`` random ones; without a
    ``seed`` these are always the same. The standard errors suit the ``method``, ``"mpl"`` for
    ranks or ``"ml"``.
    """
    series = in_time_order("u", u)
    table, names = series.table(), column_names(series)
    listed = _listed("families", families)
    targets = [f._core if isinstance(f, Copula) else text("families", f) for f in listed]
    choices = _choices(names, table.shape[1], order, seed, starts)
    method = choice("method", method, ("mpl", "ml"))
    core = series.run(
        lambda u: _core.Fit.of_regimes(u, as_words(names), targets, choices, method), table
    )
    return cast(Fit[RegimeSwitching], announced(core))
