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
        """The log-likelihood of a whole series, oldest first, from the long-run state."""
        series = self._series(u)
        return series.run(lambda u: _core.dynamic_loglik(self._core, u), series.points(self.dim))

    def update(self: Self, u: ArrayLike) -> Self:
        """The same copula after one new row or several, oldest first."""
        series = self._series(u)
        core = series.run(lambda u: _core.dynamic_update(self._core, u), series.points(self.dim))
        return cast(Self, wrap(core))
