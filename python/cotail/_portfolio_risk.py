"""The result of a model's risk run."""

from __future__ import annotations

from typing import Any

import numpy as np

from cotail import _core
from cotail._base import Wrapper
from cotail._names import Name, with_names


class Risk(Wrapper[_core.Risk], wraps=_core.Risk):
    """What a portfolio can lose. A loss is positive."""

    __slots__ = ()

    @property
    def var(self) -> float:
        """The value at risk: the loss that is passed with probability 1 - ``level``."""
        return self._core.figures()[0]

    @property
    def es(self) -> float:
        """The expected shortfall: the mean loss beyond VaR. Infinite if a margin has no mean."""
        return self._core.figures()[1]

    @property
    def var_stderr(self) -> float:
        """The Monte Carlo standard error of ``var``. It leaves out the uncertainty of the fit."""
        return self._core.figures()[2]

    @property
    def es_stderr(self) -> float:
        """The Monte Carlo standard error of ``es``."""
        return self._core.figures()[3]

    @property
    def level(self) -> float:
        """The level, such as 0.99 for the worst 1%."""
        return self._core.settings()[0]

    @property
    def horizon(self) -> int:
        """The number of periods that the loss is over."""
        return self._core.horizon()[0]

    @property
    def compounding(self) -> str:
        """How the periods' returns were put together: ``"simple"`` or ``"sum"``."""
        return self._core.horizon()[1]

    @property
    def n(self) -> int:
        """The number of scenarios."""
        return self._core.settings()[1]

    @property
    def seed(self) -> int:
        """The seed that repeats this run, even if none was given."""
        return self._core.settings()[2]

    @property
    def weights(self) -> Any:
        """The weight of each asset: a Series if they have names, and otherwise an array."""
        return with_names(np.array(self._core.weights()), self._core.names())

    @property
    def given(self) -> dict[Name, float]:
        """The returns that the run was conditioned on."""
        names = self._core.names()
        return {names[column] if names else column: value for column, value in self._core.given()}

    @property
    def warnings(self) -> tuple[str, ...]:
        """Anything that a user of the figures should know."""
        return tuple(self._core.warnings())

    def summary(self) -> str:
        """The figures as text."""
        return self._core.summary()

    __repr__ = summary
