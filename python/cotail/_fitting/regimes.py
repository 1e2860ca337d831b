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
    """Fit a Markov regime-switching copula by maximum likelihood; see :class:`RegimeSwitching`.

    Parameters
    ----------
    u : array_like
        Values inside (0, 1), with a row for each period, oldest first, and a column for each
        variable.
    families : list of str or Copula
        A family for each regime: anything that :func:`fit_copula` takes. Above two variables, the
        name of a family without a correlation matrix, such as ``"clayton"``, means a canonical vine
        with that family in its first tree and Gaussian pairs above it.
    order : list of int or str, optional
        The first roots of such vines. By default the data choose them.
    seed : int or numpy.random.Generator, optional
        The seed of the random starting points. By default they are the same at every call.
    starts : int, default 6
        The number of random starting points, beside those that are read from the data.
    method : {"mpl", "ml"}, default "mpl"
        What the standard errors assume: ``"mpl"`` that ``u`` holds ranks, and ``"ml"`` that the
        margins are known.

    Returns
    -------
    Fit
        The fit. Its ``model`` has the most dependent regime first, and is in the state after the
        last row.

    References
    ----------
    Hamilton, J. D. (1989). A new approach to the economic analysis of nonstationary time series and
    the business cycle. *Econometrica* 57.

    Examples
    --------
    >>> import cotail as ct
    >>> copulas = [ct.Clayton(4.0), ct.Gaussian(0.1)]
    >>> u = ct.RegimeSwitching(copulas, [[0.95, 0.05], [0.05, 0.95]]).sample(1000, seed=1)
    >>> round(ct.fit_regimes(u, ["clayton", "gaussian"]).params["0.theta"])
    4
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
