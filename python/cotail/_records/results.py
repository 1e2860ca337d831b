"""The results that the core gives by name, through copula-py's ``record!``."""

from __future__ import annotations

from typing import Any, TypeAlias, TypedDict

import numpy as np
from numpy.typing import NDArray

from cotail import _core
from cotail._records.args import UnsmoothArgs

Array: TypeAlias = NDArray[np.float64]


class Reported(TypedDict):
    """What most results end with."""

    warnings: list[str]
    summary: str


class WithError(TypedDict):
    """Values, and a bound on the error of each."""

    value: Array
    error: Array


class WithWarning(TypedDict):
    """A number, a matrix or a copula, and what a user of it should know."""

    value: Any
    warning: str | None


class WithWarnings(TypedDict):
    """A number or a series for one column, and what a user of it should know."""

    value: Any
    warnings: list[str]


class Tails(TypedDict):
    """Tail dependence, as matrices."""

    lower: Array
    upper: Array


class FitFigures(TypedDict):
    """The scores of a fit, and how its search ended."""

    family: str
    method: str
    loglik: float
    aic: float
    bic: float
    n_obs: int
    n_params: int
    converged: bool
    at_bound: list[str]
    fixed: list[str]


class StandardErrors(TypedDict):
    """Those of each parameter's entries, and why there are none if that is so."""

    entries: list[list[float | None] | None]
    warning: str | None


class Estimation(TypedDict):
    """How a model was fitted."""

    margins: list[_core.Selection]
    copula: _core.Selection
    method: str
    n_obs: int
    n_dropped: int
    margin_fits: list[_core.Fit]
    copula_fit: _core.Fit
    garch: list[_core.Selection | None]
    unsmooth: UnsmoothArgs | None


class Finding(TypedDict):
    """One test of a model."""

    test: str
    asset: str | int | None
    pvalue: float
    ok: bool
    text: str
    advice: str | None


class Check(Reported):
    """A model against the record."""

    ok: bool
    n_obs: int
    findings: list[Finding]


class Drawdown(TypedDict):
    """The distribution of the greatest drawdown."""

    mean: float
    var: float
    es: float
    percentiles: list[float]


class RiskFigures(TypedDict):
    """The figures and the settings of a risk run."""

    var: float
    es: float
    var_stderr: float
    es_stderr: float
    level: float
    n: int
    seed: int
    horizon: int
    compounding: str
    given: dict[int, float]
    below: dict[int, float]
    sampling: str


class Contributions(TypedDict):
    """Each asset's part in VaR or in ES."""

    marginal: list[float]
    component: list[float]
    stderr: list[float]


class Attribution(TypedDict):
    """VaR and ES, with their sources."""

    var: float
    es: float
    to_var: Contributions
    to_es: Contributions


class RiskInterval(Reported):
    """A bootstrap of a risk run."""

    risk: _core.Risk
    var: list[float]
    es: list[float]
    confidence: float
    replicates: list[list[float]]


class MethodFigures(TypedDict):
    """VaR and ES at one level by one method."""

    method: str
    level: float
    var: float
    es: float


class Comparison(TypedDict):
    """The figures of every method, and the portfolio's standard deviation."""

    figures: list[MethodFigures]
    sigma: float
    warnings: list[str]


class Outcome(TypedDict):
    """The outcome of one test."""

    name: str
    statistic: float
    pvalue: float
    df: int | None


class Outcomes(Reported):
    """Several tests of the same data."""

    tests: list[Outcome]


class GofTest(Reported):
    """A test of goodness of fit."""

    statistic: float
    pvalue: float
    replicates: Array
    fit: _core.Fit


class VuongTest(TypedDict):
    """Vuong's test of two fits."""

    statistic: float
    pvalue: float
    preferred: str | None
    summary: str


class Coverage(TypedDict):
    """Forecasts, and the tests of them."""

    var: Array
    es: Array | None
    breaches: NDArray[np.bool_]
    breach_rate: float
    pinball: float
    fz0: float | None
    traffic_light: str
    kupiec: Outcome
    christoffersen: Outcome
    independence: Outcome
    es_test: Outcome | None


class Segment(TypedDict):
    """The forecasts of VaR and ES between two fits of a backtest."""

    forecasts: list[list[float]]
    warnings: list[str]


class Verdict(TypedDict):
    """The model against one simple method, by one loss."""

    method: str
    loss: str
    ratio: float
    test: Outcome


class Backtest(Reported):
    """The portfolio's returns, and the forecasts of each method."""

    rows: list[int]
    returns: Array
    model: Coverage
    historical: Coverage
    gaussian: Coverage
    filtered: Coverage
    gjr: Coverage
    verdicts: list[Verdict]


class Portfolio(Reported):
    """Optimal weights, and their figures."""

    weights: list[float]
    value: float
    mean: float
    sd: float
    var: float
    es: float
    level: float
    gap: float | None


class Coefficient(TypedDict):
    """An estimate of a regression."""

    value: float
    stderr: float
    pvalue: float


class Regression(TypedDict):
    """The figures of a regression."""

    alpha: Coefficient
    betas: list[Coefficient]
    residuals: Array
    residual_sd: float
    r_squared: float
    adjusted_r_squared: float
    aic: float
    bic: float


class Replication(Reported):
    """A fund simulated through its factors. VaR and ES are ``"real"`` and ``"simulated"``."""

    model: _core.Model
    alpha: float
    simulated: Array
    test: Outcome
    var: dict[str, float]
    es: dict[str, float]


class QuantileInterval(TypedDict):
    """Two order statistics that hold a quantile between them."""

    lower: float
    upper: float
    ranks: tuple[int, int]
    coverage: float


class ColumnWarning(TypedDict):
    """A warning about one column."""

    column: int
    text: str


class GarchCovariance(TypedDict):
    """The next period's covariance matrix."""

    matrix: Array
    warnings: list[ColumnWarning]


class OverThreshold(TypedDict):
    """An estimate from the losses over a threshold."""

    threshold: float
    count: int
    value: float
    stderr: float | None


class Edge(TypedDict):
    """An edge of a vine."""

    first: int
    second: int
    given: list[int]
    family: str
    copula: _core.Copula


class VineVariables(TypedDict):
    """The order in which a vine draws its variables, and their names."""

    order: list[int]
    names: list[str] | None


class Panel(TypedDict):
    """Returns, and the names of their columns."""

    returns: Array
    names: list[str]
