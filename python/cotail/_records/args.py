"""The arguments that the core takes by name. Each is a struct of the same name in copula-py."""

from __future__ import annotations

from typing import Any, TypedDict

import numpy as np
from numpy.typing import NDArray

from cotail import _core


class DrawArgs(TypedDict):
    """Which scenarios to draw. ``given`` and ``below`` are keyed by column."""

    seed: int
    given: dict[int, float]
    below: dict[int, float]
    between: dict[int, tuple[float, float]]
    #: The returns of the first periods, with NaN for each that is drawn.
    path: NDArray[np.float64] | None
    sampling: str


class HorizonArgs(TypedDict):
    """The periods that a return is over, and how they are put together."""

    periods: int
    compounding: str


class RiskArgs(TypedDict):
    """A risk run."""

    weights: list[float] | None
    #: A ``cotail._support.payoffs.Payoff``.
    payoff: Any
    levels: list[float]
    n: int
    draws: DrawArgs
    horizon: HorizonArgs


class CopulaFitArgs(TypedDict):
    """What to fit, by which method, and the parameters held."""

    family: str | _core.Copula
    method: str
    fixed: list[tuple[str, Any]]


class MarginFitArgs(TypedDict):
    """What is said of the values that a margin is fitted to."""

    row_weights: list[float] | None
    censored: list[bool] | None
    losses: bool


class VineArgs(TypedDict):
    """The options of a vine's selection. ``held`` is the JSON of a vine whose edges are kept."""

    kind: str
    held: str | None
    order: list[int]
    given: list[int]
    families: list[str] | None
    criterion: str
    trees: int | None
    choose_trees: bool
    independence_test: float | None
    refine: bool


class RegimeArgs(TypedDict):
    """The first roots of each regime's vine, the number of random starts, and their seed."""

    order: list[int]
    starts: int
    seed: int


class DccArgs(TypedDict):
    """The terms of a DCC copula. ``None`` leaves one open."""

    family: str | None
    asymmetric: bool | None
    composite: bool | None


class GarchArgs(TypedDict):
    """The terms of a GARCH model. ``None`` leaves one open."""

    ar: int | None
    ma: int | None
    gjr: bool | None
    innovations: str | None


class UnsmoothArgs(TypedDict):
    """How to unsmooth, and to which lag."""

    method: str
    order: int


class FamilyArgs(TypedDict):
    """The families of a fit, and its method. ``margin_of`` is keyed by column."""

    margins: list[str] | None
    margin_of: dict[int, str]
    copulas: list[str] | None
    method: str


class FitArgs(TypedDict):
    """All the options of a model's fit."""

    names: list[str | int] | None
    #: In microseconds since 1970.
    dates: NDArray[np.int64] | None
    families: FamilyArgs
    garch: GarchArgs | None
    unsmooth: UnsmoothArgs | None
    vine: VineArgs | None
    regimes: RegimeArgs | None
    regime_families: list[str]
    dynamic: DccArgs | None
    missing: str
    floor: float | None
    forecast: bool
    losses: bool
    row_weights: list[float] | None
    censored: NDArray[np.bool_] | None


class BacktestArgs(TypedDict):
    """A backtest."""

    fit: FitArgs
    seed: int
    weights: list[float] | None
    #: A row of weights for each row of the returns.
    by_row: NDArray[np.float64] | None
    horizon: HorizonArgs
    level: float
    window: int
    refit: int
    n: int


class ReplicationArgs(TypedDict):
    """A fund's replication. Alpha is added if its p-value is below ``alpha_below``."""

    families: FamilyArgs
    seed: int
    n: int
    level: float
    noise: bool
    alpha_below: float


class Bounds(TypedDict):
    """The limits of a weight, or of a sum of weights."""

    lower: float
    upper: float


class Group(TypedDict):
    """Limits on the sum of the weights times these ``loadings``."""

    name: str
    loadings: list[float]
    bounds: Bounds


class OptimizeArgs(TypedDict):
    """The options of an optimisation, with assets by column."""

    names: list[str | int] | None
    level: float
    bounds: list[Bounds]
    groups: list[Group]
    target_return: float | None
    risk_free: float
    threshold: float
    starts: int
    seed: int


class Functions(TypedDict):
    """The functions of a distribution, under SciPy's names."""

    logpdf: Any
    cdf: Any
    sf: Any
    ppf: Any
    isf: Any
