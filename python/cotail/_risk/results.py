"""The results of a model's risk runs."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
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


@dataclass(frozen=True, repr=False)
class Drawdown(Tabled):
    """The distribution of the greatest fall from an earlier peak, within a horizon.

    The start counts as a peak. It is in the unit of the loss: for weights that add up to 1, a
    share of the value at the start. Each figure is within 0.4% of that of the scenarios.
    """

    mean: float
    """Its mean."""
    var: float
    """Its quantile at the level of the run."""
    es: float
    """Its mean beyond that."""
    percentiles: tuple[float, ...]
    """Its quantiles at 1%, 2% and so on to 99%."""

    def table(self) -> Any:
        """The ``drawdown`` at some levels, from 0.05 to 0.99."""
        shown = [5, 25, 50, 75, 90, 95, 99]
        return table(
            {"drawdown": [self.percentiles[k - 1] for k in shown]}, [k / 100 for k in shown]
        )

    def _caption(self) -> str:
        return f"The greatest drawdown at each level; its mean is {self.mean:.4g}"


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
        """The weight of each asset: a Series if they have names, and otherwise an array.

        Under a payoff, it is 1 for each position.
        """
        return with_names(np.array(self._core.weights()), self._held())

    def _held(self) -> list[Name] | None:
        """The names of the positions, which are the assets unless there is a payoff."""
        positions = self._core.positions()
        if positions is None:
            return self._core.names()
        return None if positions == list(range(len(positions))) else positions

    @property
    def drawdown(self) -> Drawdown | None:
        """The greatest drawdown within a horizon of several periods, for weights of returns."""
        found = self._core.drawdown()
        if found is None:
            return None
        return Drawdown(found["mean"], found["var"], found["es"], tuple(found["percentiles"]))

    def _by_name(self, values: Mapping[int, Any]) -> dict[Name, Any]:
        names = self._core.names()
        return {names[column] if names else column: value for column, value in values.items()}

    @property
    def given(self) -> dict[Name, Any]:
        """The returns that the run was conditioned on. Of a path, each asset has a list."""
        path = {j: x for j, x in enumerate(self._core.path() or []) if not np.isnan(x).all()}
        return self._by_name(path or self._core.figures()["given"])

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
        return with_names(np.array(parts[kind]), self._held())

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
    """The result of :meth:`Model.sweep`, or of :meth:`Model.risk` at several levels.

    It is also a sequence of its :attr:`risks`.
    """

    values: tuple[Any, ...]
    """The values of the parameter, or the levels."""
    risks: tuple[Risk, ...]
    """The risk at each."""

    def __len__(self) -> int:
        return len(self.risks)

    def __iter__(self) -> Iterator[Risk]:
        return iter(self.risks)

    def __getitem__(self, place: int) -> Risk:
        return self.risks[place]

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
        levels = {risk.level for risk in self.risks}
        return (
            f"Loss at level {min(levels)}, at each value" if len(levels) == 1 else "Loss by level"
        )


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
