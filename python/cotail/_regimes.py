"""Copulas that take turns, and their fit."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Mapping
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cotail import _core
from cotail._arguments import Seed, choice, keywords, seed_of, text, whole
from cotail._arrays import Array, Labelled
from cotail._base import wrap
from cotail._copula import Copula, cores_of
from cotail._dates import in_time_order
from cotail._errors import InputError
from cotail._families import Mixture
from cotail._fit import Fit, announced
from cotail._moving import Moving
from cotail._names import Name, as_words, column_names, positions

_STARTS = 6


class RegimeSwitching(Moving, family="regime_switching"):
    """In each period one of ``copulas`` holds, and a Markov chain moves among them.

    Row i of ``transition`` holds the chance of each regime after regime i. ``state`` is the chance
    of each in the next period, by default its long-run share. The density, the cdf and the
    measures are those of that period's mixture, and a :meth:`sample` is one path through time.

    >>> import cotail as ct
    >>> regimes = RegimeSwitching([ct.Clayton(4.0), ct.Gaussian(0.1)], [[0.9, 0.1], [0.02, 0.98]])
    >>> regimes.durations.round(9).tolist()
    [10.0, 50.0]
    >>> regimes.update([0.01, 0.01]).state.round(2).tolist()
    [0.84, 0.16]
    """

    __slots__ = ()

    def __init__(
        self, copulas: Iterable[Copula], transition: ArrayLike, state: ArrayLike | None = None
    ) -> None:
        params: list[tuple[str, Any]] = [("copulas", cores_of("copulas", copulas))]
        params.append(("transition", Labelled("transition", transition).table()))
        if state is not None:
            params.append(("state", Labelled("state", state).series()))
        self._core = _core.Copula.build(self._family, params)

    @property
    def copulas(self) -> list[Copula]:
        """The copula of each regime."""
        return cast(list[Copula], self.params["copulas"])

    @property
    def transition(self) -> Array:
        """Row i holds the chance of each regime after regime i."""
        return cast(Array, self.params["transition"])

    @property
    def state(self) -> Array:
        """The chance of each regime in the next period."""
        return cast(Array, self.params["state"])

    @property
    def stationary(self) -> Array:
        """The share of the time that each regime holds in the long run."""
        return np.array(_core.regime_figures(self._core)[0])

    @property
    def durations(self) -> Array:
        """The mean number of periods that each regime lasts."""
        return np.array(_core.regime_figures(self._core)[1])

    def forecast(self, horizon: int = 1) -> Mixture:
        """The mixture that holds ``horizon`` periods ahead. Its draws are independent."""
        return cast(Mixture, wrap(_core.regime_forecast(self._core, whole("horizon", horizon))))

    def _chances(self, u: ArrayLike, smoothed: bool) -> Any:
        series = self._series(u)
        found = series.run(
            lambda u: _core.regime_chances(self._core, u, smoothed), series.points(self.dim)
        )
        if series.columns is None:
            return found
        return sys.modules["pandas"].DataFrame(found, series.index).rename_axis(columns="regime")

    def filtered(self, u: ArrayLike) -> Any:
        """The chance of each regime in each period of a series, given the periods up to it."""
        return self._chances(u, smoothed=False)

    def smoothed(self, u: ArrayLike) -> Any:
        """The chance of each regime in each period of a series, given the whole series."""
        return self._chances(u, smoothed=True)

    def sample_regimes(self, n: int, seed: Seed = None, *, offset: int = 0) -> NDArray[np.int64]:
        """The regime in each row of the :meth:`sample` with the same ``seed`` and ``offset``."""
        path = _core.regime_path(self._core, whole("n", n), seed_of(seed), whole("offset", offset))
        return np.array(path, np.int64)

    def summary(self) -> str:
        """Each regime's copula, long-run share, duration and chance in the next period, as text."""
        return _core.regime_summary(self._core)


def _listed(argument: str, families: object) -> list[Any]:
    if isinstance(families, str) or not isinstance(families, Iterable):
        wanted = "a family for each regime, such as ['clayton', 'gaussian']"
        raise InputError(f"{argument}: must list {wanted}, got {families!r}")
    return list(families)


def _choices(
    names: list[Name] | None, dim: int, order: Any = None, seed: Seed = None, starts: int = _STARTS
) -> tuple[list[int], int, int]:
    roots = positions("order", order, names, dim)
    return roots, whole("starts", starts), 0 if seed is None else seed_of(seed)


def regimes_of(
    options: object, names: list[Name] | None, dim: int
) -> tuple[list[str], tuple[list[int], int, int]] | None:
    """The ``regimes`` argument of a model's fit, as the core takes it."""
    if options is None:
        return None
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
