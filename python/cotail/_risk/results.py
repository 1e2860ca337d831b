"""The results of a model's risk runs."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from cotail import _core
from cotail._support.arrays import Array
from cotail._support.base import Summarised, Wrapper, brief
from cotail._support.errors import InputError
from cotail._support.names import Name, with_names
from cotail._support.tables import Tabled, from_rows, table

#: A field of the core's contributions.
Part = Literal["marginal", "component", "stderr"]


class Sources(ABC):
    """Each asset's part in VaR and in ES: a Series if they have names, and otherwise an array."""

    __slots__ = ()

    @abstractmethod
    def _part(self, to_es: bool, kind: Part) -> Any:
        """The marginals, the components or their standard errors."""

    @property
    def var_contributions(self) -> Any:
        """Each weight times its :attr:`marginal_var`. They add up to ``var``."""
        return self._part(False, "component")

    @property
    def es_contributions(self) -> Any:
        """Each weight times its :attr:`marginal_es`. They add up to ``es``."""
        return self._part(True, "component")

    @property
    def marginal_var(self) -> Any:
        """The derivative of VaR by each weight. From scenarios, it is smoothed around VaR."""
        return self._part(False, "marginal")

    @property
    def marginal_es(self) -> Any:
        """The derivative of ES by each weight."""
        return self._part(True, "marginal")

    @property
    def var_contributions_stderr(self) -> Any:
        """The standard errors of :attr:`var_contributions`, from the number of scenarios."""
        return self._part(False, "stderr")

    @property
    def es_contributions_stderr(self) -> Any:
        """The standard errors of :attr:`es_contributions`."""
        return self._part(True, "stderr")

    def table(self) -> Any:
        """The contributions and the marginals, with a row for each asset."""
        names = ("var_contributions", "es_contributions", "marginal_var", "marginal_es")
        index = getattr(self.marginal_var, "index", None)
        return table({name: np.asarray(getattr(self, name)) for name in names}, index)


class Risk(Sources, Wrapper[_core.Risk], wraps=_core.Risk):
    """What a portfolio can lose. A loss is positive."""

    __slots__ = ()

    @property
    def var(self) -> float:
        """The value at risk: the loss that is passed with probability 1 - ``level``."""
        return self._core.figures()["var"]

    @property
    def es(self) -> float:
        """The expected shortfall: the mean loss beyond VaR. Infinite if a margin has no mean."""
        return self._core.figures()["es"]

    @property
    def var_stderr(self) -> float:
        """The Monte Carlo standard error of ``var``. It leaves out the uncertainty of the fit."""
        return self._core.figures()["var_stderr"]

    @property
    def es_stderr(self) -> float:
        """The Monte Carlo standard error of ``es``."""
        return self._core.figures()["es_stderr"]

    @property
    def level(self) -> float:
        """The level, such as 0.99 for the worst 1%."""
        return self._core.figures()["level"]

    @property
    def horizon(self) -> int:
        """The number of periods that the loss is over."""
        return self._core.figures()["horizon"]

    @property
    def compounding(self) -> str:
        """How the periods' returns were put together: ``"simple"`` or ``"sum"``."""
        return self._core.figures()["compounding"]

    @property
    def n(self) -> int:
        """The number of scenarios."""
        return self._core.figures()["n"]

    @property
    def seed(self) -> int:
        """The seed that repeats this run, even if none was given."""
        return self._core.figures()["seed"]

    @property
    def weights(self) -> Any:
        """The weight of each asset: a Series if they have names, and otherwise an array."""
        return with_names(np.array(self._core.weights()), self._core.names())

    def _by_name(self, values: Mapping[int, float]) -> dict[Name, float]:
        names = self._core.names()
        return {names[column] if names else column: value for column, value in values.items()}

    @property
    def given(self) -> dict[Name, float]:
        """The returns that the run was conditioned on."""
        return self._by_name(self._core.figures()["given"])

    @property
    def below(self) -> dict[Name, float]:
        """The assets that were below a quantile, with its chance."""
        return self._by_name(self._core.figures()["below"])

    @property
    def sampling(self) -> str:
        """Where the randomness came from, as in :meth:`Model.risk`."""
        return self._core.figures()["sampling"]

    def _part(self, to_es: bool, kind: Part) -> Any:
        parts = self._core.contributions(to_es)
        if parts is None:
            raise InputError("this risk was saved without contributions; run it again")
        return with_names(np.array(parts[kind]), self._core.names())

    @property
    def warnings(self) -> tuple[str, ...]:
        """Anything that a user of the figures should know."""
        return tuple(self._core.warnings())

    def summary(self) -> str:
        """The figures as text."""
        return self._core.summary()

    __repr__ = summary


@dataclass(frozen=True, repr=False)
class Sweep(Tabled):
    """The result of :meth:`Model.sweep`."""

    values: tuple[Any, ...]
    """The values of the parameter."""
    risks: tuple[Risk, ...]
    """The risk at each."""

    @property
    def var(self) -> Array:
        """The VaR at each value."""
        return np.array([risk.var for risk in self.risks])

    @property
    def es(self) -> Array:
        """The ES at each value."""
        return np.array([risk.es for risk in self.risks])

    def table(self) -> Any:
        """VaR, ES and their standard errors, with a row for each value."""
        names = ("var", "es", "var_stderr", "es_stderr")
        index = [x if np.ndim(x) == 0 else brief(np.asarray(x, float)) for x in self.values]
        return from_rows(names, ([getattr(r, name) for name in names] for r in self.risks), index)

    def _caption(self) -> str:
        return f"Loss at level {self.risks[0].level}, at each value"


@dataclass(frozen=True, repr=False)
class RiskInterval(Summarised):
    """The result of :meth:`Model.risk_interval`."""

    risk: Risk
    """The model's own risk."""
    var: tuple[float, float]
    """The ends of the interval of VaR."""
    es: tuple[float, float]
    """Those of ES. The upper one is infinite if enough replicates have a margin with no mean."""
    confidence: float
    """The chance that an interval holds the true figure."""
    replicates: Array = field(compare=False)
    """A row of VaR and ES for each replicate."""
    warnings: tuple[str, ...]
    """Anything that a user of the figures should know."""
