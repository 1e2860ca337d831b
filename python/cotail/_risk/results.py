"""The results of a model's risk runs."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from cotail import _core
from cotail._support.arrays import Array, Vector
from cotail._support.base import Summarised, Wrapper, brief
from cotail._support.errors import InputError
from cotail._support.names import Name, named_values
from cotail._support.tables import Tabled, from_rows, table

if TYPE_CHECKING:
    import pandas as pd


#: A field of the core's contributions.
Part = Literal["marginal", "component", "stderr"]


class Sources(ABC):
    """Each asset's contribution to VaR and ES: a Series if the assets have names, or an array."""

    __slots__ = ()

    @abstractmethod
    def _part(self, to_es: bool, kind: Part) -> Vector:
        """The marginals, the components or their standard errors."""

    @property
    def var_contributions(self) -> Vector:
        """Each asset's part in VaR: its weight times :attr:`marginal_var`. They sum to ``var``."""
        return self._part(False, "component")

    @property
    def es_contributions(self) -> Vector:
        """Each asset's part in ES: its weight times :attr:`marginal_es`. They sum to ``es``."""
        return self._part(True, "component")

    @property
    def marginal_var(self) -> Vector:
        """The derivative of VaR by each weight, smoothed near VaR if it comes from scenarios."""
        return self._part(False, "marginal")

    @property
    def marginal_es(self) -> Vector:
        """The derivative of ES by each weight: the asset's mean loss in the portfolio's tail."""
        return self._part(True, "marginal")

    @property
    def var_contributions_stderr(self) -> Vector:
        """The sampling standard errors of :attr:`var_contributions`."""
        return self._part(False, "stderr")

    @property
    def es_contributions_stderr(self) -> Vector:
        """The sampling standard errors of :attr:`es_contributions`."""
        return self._part(True, "stderr")

    def table(self) -> pd.DataFrame:
        """Tabulate the contributions and the marginal risks.

        Returns
        -------
        DataFrame
            A row for each asset, with ``var_contributions``, ``es_contributions``, ``marginal_var``
            and ``marginal_es``.

        Examples
        --------
        >>> import cotail as ct
        >>> found = ct.risk.gaussian([[0.04, 0.0], [0.0, 0.01]], [0.5, 0.5])
        >>> (found.table()["es_contributions"] / found.es).round(6).tolist()
        [0.8, 0.2]
        """
        names = ("var_contributions", "es_contributions", "marginal_var", "marginal_es")
        index = getattr(self.marginal_var, "index", None)
        return table({name: np.asarray(getattr(self, name)) for name in names}, index)


@dataclass(frozen=True, repr=False)
class Drawdown(Tabled):
    """The distribution of the maximum drawdown within a horizon, from :attr:`Risk.drawdown`.

    The maximum drawdown is the greatest fall from an earlier peak, and the start counts as a peak.
    It is in the unit of the loss: for weights that sum to 1, a share of the value at the start.
    Each figure is within 0.4% of that of the scenarios.

    Attributes
    ----------
    mean : float
        The mean of the maximum drawdown.
    var : float
        Its quantile at the level of the run.
    es : float
        Its mean beyond that quantile.
    percentiles : tuple of float
        Its quantiles at 1%, 2% and so on to 99%.

    Examples
    --------
    The worst fall within a year is larger than the loss at the end of it:

    >>> import cotail as ct
    >>> model = ct.Model(ct.Gaussian(0.5), [ct.margins.Normal(0.005, 0.03)] * 2)
    >>> risk = model.risk(horizon=12, n=10_000, seed=1)
    >>> risk.drawdown.var > risk.var
    True
    """

    mean: float
    var: float
    es: float
    percentiles: tuple[float, ...]

    def table(self) -> pd.DataFrame:
        """Tabulate some quantiles of the maximum drawdown.

        Returns
        -------
        DataFrame
            The column ``drawdown``, indexed by level.

        Examples
        --------
        >>> import cotail as ct
        >>> model = ct.Model(ct.Gaussian(0.5), [ct.margins.Normal(0.005, 0.03)] * 2)
        >>> model.risk(horizon=12, n=10_000, seed=1).drawdown.table().index.tolist()
        [0.05, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99]
        """
        shown = [5, 25, 50, 75, 90, 95, 99]
        return table(
            {"drawdown": [self.percentiles[k - 1] for k in shown]}, [k / 100 for k in shown]
        )

    def _caption(self) -> str:
        return f"The greatest drawdown at each level; its mean is {self.mean:.4g}"


class Risk(Sources, Wrapper[_core.Risk], wraps=_core.Risk):
    """A portfolio's risk under a model, from :meth:`Model.risk`. A loss is positive.

    The main figures are :attr:`var` and :attr:`es`, with the Monte Carlo errors :attr:`var_stderr`
    and :attr:`es_stderr`. :attr:`var_contributions` and :attr:`es_contributions` split them by
    asset. Print the result for a summary.

    Examples
    --------
    >>> import cotail as ct
    >>> model = ct.Model(ct.Gaussian(0.5), [ct.margins.Normal(0, 0.02)] * 2, names=["a", "b"])
    >>> risk = model.risk({"a": 0.8, "b": 0.2}, seed=1)
    >>> round(risk.var, 2), round(risk.es, 2)
    (0.04, 0.05)
    >>> (risk.es_contributions / risk.es).round(1).to_dict()
    {'a': 0.9, 'b': 0.1}
    """

    __slots__ = ()

    @property
    def var(self) -> float:
        """The value at risk: the loss that is exceeded with probability 1 - ``level``."""
        return self._core.figures()["var"]

    @property
    def es(self) -> float:
        """The expected shortfall: the mean loss beyond VaR. Infinite if a margin has no mean."""
        return self._core.figures()["es"]

    @property
    def var_stderr(self) -> float:
        """The Monte Carlo standard error of ``var``. It leaves out estimation error."""
        return self._core.figures()["var_stderr"]

    @property
    def es_stderr(self) -> float:
        """The Monte Carlo standard error of ``es``."""
        return self._core.figures()["es_stderr"]

    @property
    def level(self) -> float:
        """The confidence level, such as 0.99 for the worst 1%."""
        return self._core.figures()["level"]

    @property
    def horizon(self) -> int:
        """The number of periods that the loss is over."""
        return self._core.figures()["horizon"]

    @property
    def compounding(self) -> str:
        """How the periods of the horizon were combined: ``"simple"`` or ``"sum"``."""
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
    def weights(self) -> Vector:
        """The weight of each asset: a Series if they have names, and otherwise an array.

        Under a payoff, it is 1 for each position.
        """
        return named_values(np.array(self._core.weights()), self._held())

    def _held(self) -> list[Name] | None:
        """The names of the positions, which are the assets unless there is a payoff."""
        positions = self._core.positions()
        if positions is None:
            return self._core.names()
        return None if positions == list(range(len(positions))) else positions

    @property
    def drawdown(self) -> Drawdown | None:
        """The maximum drawdown within the horizon; None for one period, a payoff or losses."""
        found = self._core.drawdown()
        if found is None:
            return None
        return Drawdown(found["mean"], found["var"], found["es"], tuple(found["percentiles"]))

    def _by_name(self, values: Mapping[int, Any]) -> dict[Name, Any]:
        names = self._core.names()
        return {names[column] if names else column: value for column, value in values.items()}

    @property
    def given(self) -> dict[Name, Any]:
        """The returns that the run was conditioned on, by asset; for a path, a list for each."""
        path = {j: x for j, x in enumerate(self._core.path() or []) if not np.isnan(x).all()}
        return self._by_name(path or self._core.figures()["given"])

    @property
    def below(self) -> dict[Name, float]:
        """The assets that were kept below a quantile, each with that quantile's probability."""
        return self._by_name(self._core.figures()["below"])

    @property
    def sampling(self) -> str:
        """The source of randomness, as in :meth:`Model.risk`."""
        return self._core.figures()["sampling"]

    def _part(self, to_es: bool, kind: Part) -> Vector:
        parts = self._core.contributions(to_es)
        if parts is None:
            raise InputError("this risk was saved without contributions; run it again")
        return named_values(np.array(parts[kind]), self._held())

    @property
    def warnings(self) -> tuple[str, ...]:
        """The warnings of the run, such as too few scenarios in the tail."""
        return tuple(self._core.warnings())

    def summary(self) -> str:
        """The figures as text."""
        return self._core.summary()

    __repr__ = summary


@dataclass(frozen=True, repr=False)
class Sweep(Tabled):
    """Several risk figures: from :meth:`Model.sweep`, or :meth:`Model.risk` at several levels.

    It is also a sequence of its ``risks``.

    Attributes
    ----------
    values : tuple
        The values of the parameter, or the levels.
    risks : tuple of Risk
        The risk at each value.

    Examples
    --------
    >>> import cotail as ct
    >>> model = ct.Model(ct.Gaussian(0.5), [ct.margins.Normal(0, 0.02)] * 2)
    >>> usual, extreme = model.risk(level=[0.95, 0.99], seed=1)
    >>> round(usual.var, 2), round(extreme.var, 2)
    (0.03, 0.04)
    """

    values: tuple[Any, ...]
    risks: tuple[Risk, ...]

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

    def table(self) -> pd.DataFrame:
        """Tabulate the figures.

        Returns
        -------
        DataFrame
            A row for each value, with ``var``, ``es``, ``var_stderr`` and ``es_stderr``.

        Examples
        --------
        >>> import cotail as ct
        >>> model = ct.Model(ct.Gaussian(0.5), [ct.margins.Normal(0, 0.02)] * 2)
        >>> model.risk(level=[0.95, 0.99], seed=1).table()["var"].round(2).to_dict()
        {0.95: 0.03, 0.99: 0.04}
        """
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
    """Bootstrap confidence intervals for VaR and ES, from :meth:`Model.risk_interval`.

    Attributes
    ----------
    risk : Risk
        The fitted model's own risk.
    var : tuple of float
        The lower and upper end of the interval for VaR.
    es : tuple of float
        Those for ES. The upper end is infinite if enough replicates have a margin with no mean.
    confidence : float
        The probability that an interval holds the true figure.
    replicates : ndarray
        A row of VaR and ES for each replicate.
    warnings : tuple of str
        The warnings of the bootstrap.

    Examples
    --------
    >>> import cotail as ct
    >>> model = ct.fit(ct.simulated_funds().iloc[:, :2], "student_t", "gaussian")
    >>> found = model.risk_interval(n_boot=20, seed=1)
    >>> found.var[0] < found.risk.var < found.var[1], found.replicates.shape
    (True, (20, 2))
    """

    risk: Risk
    var: tuple[float, float]
    es: tuple[float, float]
    confidence: float
    replicates: Array = field(compare=False)
    warnings: tuple[str, ...]
