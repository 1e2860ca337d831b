"""What a model consists of, and what it knows of its fit."""

from __future__ import annotations

from datetime import datetime, timedelta
from typing import Any, cast

import numpy as np

from cotail import _core
from cotail._copulas.base import Copula
from cotail._models.estimation import Estimation
from cotail._series.garch import Garch
from cotail._support.arrays import Labelled, Vector
from cotail._support.base import Wrapper, wrap
from cotail._support.draws import Assets
from cotail._support.names import Name, are_labels, named_values, order_of
from cotail.margins import Margin


def moment(micros: int | None) -> datetime | None:
    """The date so many microseconds after 1970."""
    return None if micros is None else datetime(1970, 1, 1) + timedelta(microseconds=micros)


class Parts(Wrapper[_core.Model]):
    """The attributes of a :class:`Model`."""

    __slots__ = ()

    @property
    def dim(self) -> int:
        """The number of assets."""
        return self._core.dim

    @property
    def copula(self) -> Copula:
        """The copula, which holds the dependence between the assets."""
        return cast(Copula, wrap(self._core.copula()))

    @property
    def margins(self) -> tuple[Margin, ...]:
        """The distribution of each asset's next return, in the order of :attr:`names`."""
        return tuple(map(wrap, self._core.margins()))

    @property
    def means(self) -> Vector:
        """The mean of each asset's next return: a Series if they have names, or else an array."""
        return named_values(np.array(self._core.means()), self.names)

    @property
    def garch(self) -> tuple[Garch | None, ...]:
        """Each asset's GARCH model in today's state, or None for an asset without one."""
        return tuple(None if core is None else wrap(core) for core in self._core.garch())

    @property
    def common_volatility(self) -> float | None:
        """In a forecast, the common factor that multiplies each volatility of :attr:`garch`.

        It is about 1 in usual times, and rises when the assets have had large shocks together. It
        is None in a model without one.
        """
        return self._core.common_volatility()

    @property
    def innovations(self) -> tuple[Margin, ...]:
        """The distribution of each asset's standardised residual; without GARCH, of its return."""
        return tuple(map(wrap, self._core.innovations()))

    @property
    def names(self) -> list[Name] | None:
        """The assets' names, if they have any."""
        return self._core.names()

    @property
    def floor(self) -> float | None:
        """The lowest possible return in one period, if :func:`cotail.fit` was given a ``floor``."""
        return self._core.floor()

    @property
    def losses(self) -> bool:
        """Whether the margins are of amounts lost, and not of returns."""
        return self._core.is_of_losses()

    @property
    def last_date(self) -> datetime | None:
        """The date of the last row that :func:`cotail.fit` or :meth:`update` took, if it had one.

        It is on the rows' own clock, with no time zone. A month stands for its last day.
        """
        return moment(self._core.last_date())

    @property
    def frequency(self) -> str | None:
        """The spacing of the dates of the fitted rows, or None if it is not a usual one.

        It is ``"intraday"``, ``"daily"``, ``"weekly"``, ``"monthly"``, ``"quarterly"`` or
        ``"yearly"``.
        """
        return self._core.frequency()

    @property
    def estimation(self) -> Estimation | None:
        """The fits that the model was chosen from, if it came from :func:`cotail.fit`."""
        found = self._core.estimation()
        if found is None:
            return None
        unsmooth = found["unsmooth"]
        return Estimation(
            margins=tuple(map(wrap, found["margins"])),
            copula=wrap(found["copula"]),
            method=found["method"],
            n_obs=found["n_obs"],
            n_dropped=found["n_dropped"],
            margin_fits=tuple(map(wrap, found["margin_fits"])),
            copula_fit=wrap(found["copula_fit"]),
            garch=tuple(None if own is None else wrap(own) for own in found["garch"]),
            unsmooth=None if unsmooth is None else (unsmooth["method"], unsmooth["order"]),
        )

    @property
    def warnings(self) -> tuple[str, ...]:
        """The warnings of the fit, such as dropped rows, skipped families and bounds reached."""
        return tuple(self._core.warnings())

    def summary(self) -> str:
        """The margins, the copula and the families that it was chosen from, as text."""
        return self._core.summary()

    __repr__ = summary

    def _by_name(self, argument: str, x: Any) -> Labelled:
        """Rows of returns, with labelled columns put in the model's order."""
        given, names = Labelled(argument, x), self.names
        if given.values.ndim == 1 and self.dim == 1 and given.dates:
            given.values, given.name = given.table(), None
        elif names is not None and given.columns is not None:
            given.keep_columns(order_of(argument, given.columns, names))
        elif names is not None and given.values.ndim == 1 and are_labels(given.index, names):
            given.keep_columns(order_of(argument, given.index, names))
        return given

    @property
    def _assets(self) -> Assets:
        return Assets(self.names, self.dim)
