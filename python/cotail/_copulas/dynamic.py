"""What the dynamic copulas, which change with time, share."""

from __future__ import annotations

from typing import Any, TypeVar, cast

from numpy.typing import ArrayLike

from cotail import _core
from cotail._copulas.base import Copula
from cotail._support.arrays import Labelled
from cotail._support.base import wrap
from cotail._support.dates import in_time_order
from cotail._support.names import in_place

Self = TypeVar("Self", bound="Moving")


class Moving(Copula):
    """A copula with a ``state``. Its density, cdf and measures are those of the next period.

    A :meth:`sample` with nothing given is one path through time, from that period on.
    """

    __slots__ = ()

    def _series(self, u: Any) -> Labelled:
        return in_place(in_time_order("u", u), self._names())

    def loglik(self, u: ArrayLike) -> float:
        """The log-likelihood of a whole series, starting from the long-run state.

        Parameters
        ----------
        u : array_like
            Values inside (0, 1), with a row for each period, oldest first, and a column for each
            variable.

        Returns
        -------
        float
            The sum of each period's log-density, given the periods before it.

        Examples
        --------
        >>> import cotail as ct
        >>> dcc = ct.DCC(0.3, alpha=0.1, beta=0.85)
        >>> u = dcc.sample(2000, seed=1)
        >>> bool(dcc.loglik(u) > ct.Gaussian(0.3).logpdf(u).sum())
        True
        """
        series = self._series(u)
        return series.run(lambda u: _core.dynamic_loglik(self._core, u), series.points(self.dim))

    def update(self: Self, u: ArrayLike) -> Self:
        """Move the state forward by new observations, without refitting.

        Parameters
        ----------
        u : array_like
            One new row of values inside (0, 1), or several, oldest first.

        Returns
        -------
        Copula
            The same copula, in its state after the last row.

        Examples
        --------
        A joint crash raises the next period's correlation:

        >>> import cotail as ct
        >>> calm = ct.DCC(0.3, alpha=0.05, beta=0.9)
        >>> round(float(calm.update([0.001, 0.001]).next_corr[0, 1]), 2)
        0.53
        """
        series = self._series(u)
        core = series.run(lambda u: _core.dynamic_update(self._core, u), series.points(self.dim))
        return cast(Self, wrap(core))
