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
from cotail._support.arrays import Array, Labelled, Matrix
from cotail._support.base import wrap
from cotail._support.frames import as_frame, as_index


class RegimeSwitching(Moving, family="regime_switching"):
    """A regime-switching copula: a hidden Markov chain picks the copula of each period.

    The density, the cdf and the measures of dependence are those of the next period, which is the
    mixture Σ state[k]·copulas[k]. :meth:`sample` draws one path through time.

    Parameters
    ----------
    copulas : iterable of Copula
        The copula of each regime, all of one dimension.
    transition : array_like
        The transition matrix: row i holds the probability of each regime after regime i. Every
        regime must be able to lead to every other.
    state : array_like, optional
        The probability of each regime in the next period; by default the stationary distribution.

    References
    ----------
    Hamilton, J. D. (1989). A new approach to the economic analysis of nonstationary time series and
    the business cycle. *Econometrica* 57.

    Examples
    --------
    >>> import cotail as ct
    >>> copulas = [ct.Clayton(4.0), ct.Gaussian(0.1)]
    >>> regimes = ct.RegimeSwitching(copulas, [[0.9, 0.1], [0.02, 0.98]])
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
        """The transition matrix: row i holds the probability of each regime after regime i."""
        return cast(Array, self.params["transition"])

    @property
    def state(self) -> Array:
        """The probability of each regime in the next period."""
        return cast(Array, self.params["state"])

    @property
    def stationary(self) -> Array:
        """The stationary distribution: the share of the time in each regime in the long run."""
        return np.array(_core.regime_figures(self._core)["stationary"])

    @property
    def durations(self) -> Array:
        """The mean number of periods that each regime lasts."""
        return np.array(_core.regime_figures(self._core)["durations"])

    def forecast(self, horizon: int = 1) -> Mixture:
        """The copula of a future period, given today's state.

        Parameters
        ----------
        horizon : int, default 1
            How many periods ahead; 1 is the next period.

        Returns
        -------
        Mixture
            The regimes' copulas, weighted by their probabilities then. Its draws are independent.

        Examples
        --------
        >>> import cotail as ct
        >>> copulas = [ct.Clayton(4.0), ct.Gaussian(0.1)]
        >>> crisis = ct.RegimeSwitching(copulas, [[0.9, 0.1], [0.02, 0.98]], state=[1, 0])
        >>> [round(float(crisis.forecast(h).weights[0]), 2) for h in (1, 2, 100)]
        [1.0, 0.9, 0.17]
        """
        return cast(Mixture, wrap(_core.regime_forecast(self._core, whole("horizon", horizon))))

    def _chances(self, u: ArrayLike, smoothed: bool) -> Matrix:
        series = self._series(u)
        found = series.run(
            lambda u: _core.regime_probabilities(self._core, u, smoothed), series.points(self.dim)
        )
        if series.columns is None:
            return found
        return as_frame(found, series.index, as_index(range(found.shape[1]), "regime"))

    def filtered(self, u: ArrayLike) -> Matrix:
        """The filtered probability of each regime: given the periods up to and including each one.

        Parameters
        ----------
        u : array_like
            Values inside (0, 1), with a row for each period, oldest first, and a column for each
            variable.

        Returns
        -------
        ndarray or DataFrame
            A row for each period and a column for each regime. Each row sums to 1.

        References
        ----------
        Hamilton, J. D. (1989). A new approach to the economic analysis of nonstationary time series
        and the business cycle. *Econometrica* 57.

        Examples
        --------
        >>> import cotail as ct
        >>> copulas = [ct.Clayton(4.0), ct.Gaussian(0.1)]
        >>> regimes = ct.RegimeSwitching(copulas, [[0.9, 0.1], [0.02, 0.98]])
        >>> regimes.filtered([[0.5, 0.5], [0.02, 0.02], [0.01, 0.01]])[:, 0].round(2).tolist()
        [0.31, 0.94, 1.0]
        """
        return self._chances(u, smoothed=False)

    def smoothed(self, u: ArrayLike) -> Matrix:
        """The smoothed probability of each regime: given the whole series, later periods included.

        Parameters
        ----------
        u : array_like
            Values inside (0, 1), with a row for each period, oldest first, and a column for each
            variable.

        Returns
        -------
        ndarray or DataFrame
            A row for each period and a column for each regime. Each row sums to 1.

        References
        ----------
        Kim, C.-J. (1994). Dynamic linear models with Markov-switching. *Journal of Econometrics*
        60.

        Examples
        --------
        >>> import cotail as ct
        >>> copulas = [ct.Clayton(4.0), ct.Gaussian(0.1)]
        >>> regimes = ct.RegimeSwitching(copulas, [[0.9, 0.1], [0.02, 0.98]])
        >>> regimes.smoothed([[0.5, 0.5], [0.02, 0.02], [0.01, 0.01]])[:, 0].round(2).tolist()
        [0.95, 1.0, 1.0]
        """
        return self._chances(u, smoothed=True)

    def sample_regimes(self, n: int, seed: Seed = None, *, offset: int = 0) -> NDArray[np.int64]:
        """The hidden regime of each row of a :meth:`sample`.

        Parameters
        ----------
        n : int
            The number of periods.
        seed : int or numpy.random.Generator, optional
            The seed of that sample. By default a fresh one is taken.
        offset : int, default 0
            The offset of that sample: the number of periods to skip.

        Returns
        -------
        ndarray of int
            The regime of each period, counted from 0.

        Examples
        --------
        >>> import cotail as ct
        >>> copulas = [ct.Clayton(4.0), ct.Gaussian(0.1)]
        >>> regimes = ct.RegimeSwitching(copulas, [[0.9, 0.1], [0.02, 0.98]])
        >>> u, hidden = regimes.sample(5000, seed=1), regimes.sample_regimes(5000, seed=1)
        >>> [round(float(ct.stats.kendall_tau(u[hidden == k])[0, 1]), 1) for k in (0, 1)]
        [0.6, 0.1]
        """
        path = _core.regime_path(self._core, whole("n", n), seed_of(seed), whole("offset", offset))
        return np.array(path, np.int64)

    def summary(self) -> str:
        """Each regime's copula, long-run share, duration and next probability, as text."""
        return _core.regime_summary(self._core)
