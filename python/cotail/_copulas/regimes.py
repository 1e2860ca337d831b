"""Regime-switching copulas."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cotail import _core
from cotail._copulas.base import Copula, cores_of
from cotail._copulas.dynamic import Moving
from cotail._copulas.families import Mixture
from cotail._support.arguments import Seed, seed_of, whole
from cotail._support.arrays import Array, Labelled
from cotail._support.base import wrap
from cotail._support.frames import as_frame, as_index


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
        return np.array(_core.regime_figures(self._core)["stationary"])

    @property
    def durations(self) -> Array:
        """The mean number of periods that each regime lasts."""
        return np.array(_core.regime_figures(self._core)["durations"])

    def forecast(self, horizon: int = 1) -> Mixture:
        """The mixture that holds ``horizon`` periods ahead. Its draws are independent."""
        return cast(Mixture, wrap(_core.regime_forecast(self._core, whole("horizon", horizon))))

    def _chances(self, u: ArrayLike, smoothed: bool) -> Any:
        series = self._series(u)
        found = series.run(
            lambda u: _core.regime_probabilities(self._core, u, smoothed), series.points(self.dim)
        )
        if series.columns is None:
            return found
        return as_frame(found, series.index, as_index(range(found.shape[1]), "regime"))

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
