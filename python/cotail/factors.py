"""Factor regressions of a fund's returns, and simulation of the fund through its factors.

Series with dates are matched by date, and the factors may run longer than the fund.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from cotail import _core
from cotail._models.fitting import families_of
from cotail._models.model import Model
from cotail._records.args import ReplicationArgs
from cotail._series.diagnostics import Outcome
from cotail._support.arguments import Seed, choice, flag, number, seed_of, whole
from cotail._support.arrays import Array, Labelled, Vector
from cotail._support.base import Summarised, wrap
from cotail._support.dates import line_up
from cotail._support.errors import warn
from cotail._support.names import Name, column_names

__all__ = ["Regression", "Replication", "best_subset", "jensen", "regress", "replicate"]


@dataclass(frozen=True, repr=False)
class Regression(Summarised):
    """A least-squares regression: fund = alpha + Σ beta·factor + residual.

    Attributes
    ----------
    alpha : float
        The intercept: the return per period that the factors do not explain.
    alpha_stderr, alpha_pvalue : float
        Its standard error, and the two-sided p-value of its being 0.
    betas : dict
        The loading on each factor used, by name or column. The lagged return is ``"lagged"``.
    beta_stderrs, beta_pvalues : dict
        Their standard errors, and the two-sided p-value of each being 0.
    residuals : Series or ndarray
        The fund's return less the fitted one, in each row used.
    residual_sd : float
        The residuals' standard deviation, corrected for the degrees of freedom.
    r_squared, adjusted_r_squared : float
        The share of the fund's variance that is explained, and the same with a charge for each
        factor.
    aic, bic : float
        The information criteria under normal residuals, counting alpha and the betas.

    Examples
    --------
    >>> import cotail as ct
    >>> funds = ct.simulated_funds()
    >>> found = ct.factors.regress(funds["Simulated Event"], funds["Simulated Equity"])
    >>> round(found.beta, 2), round(found.r_squared, 2)
    (0.48, 0.5)
    """

    alpha: float
    alpha_stderr: float
    alpha_pvalue: float
    betas: dict[Name, float]
    beta_stderrs: dict[Name, float]
    beta_pvalues: dict[Name, float]
    residuals: Vector = field(compare=False)
    residual_sd: float
    r_squared: float
    adjusted_r_squared: float
    aic: float
    bic: float

    @property
    def beta(self) -> float:
        """The loading, where there is one factor."""
        if len(self.betas) != 1:
            raise AttributeError(f"there are {len(self.betas)} factors; use betas")
        return next(iter(self.betas.values()))


@dataclass(frozen=True, repr=False)
class Replication(Summarised):
    """A fund simulated through its factors, beside the real one, from :func:`replicate`.

    Attributes
    ----------
    regression : Regression
        The fund's regression on the factors.
    model : cotail.Model
        The margins and the copula of the factors.
    alpha : float
        The alpha that was added: the regression's, or 0.
    simulated : ndarray
        The simulated returns of the fund.
    test : cotail.stats.Outcome
        A two-sample test of the simulated returns against the real ones. It passes too easily,
        since the simulation was fitted to those.
    var, es : dict
        The VaR and the ES of the ``"real"`` fund and of the ``"simulated"`` one.
    seed : int
        The seed that repeats this run, even if none was given.
    warnings : tuple of str
        The warnings of the fit and the simulation.

    Examples
    --------
    >>> import cotail as ct
    >>> funds = ct.simulated_funds()
    >>> list(ct.factors.replicate(funds.iloc[:, 1], funds.iloc[:, 2:4], seed=1).es)
    ['real', 'simulated']
    """

    regression: Regression
    model: Model
    alpha: float
    simulated: Array = field(compare=False)
    test: Outcome
    var: dict[str, float]
    es: dict[str, float]
    seed: int
    warnings: tuple[str, ...]


def _public(core: _core.Regression, fund: Labelled) -> Regression:
    found = core.figures()
    betas, residuals = dict(zip(core.names(), found["betas"], strict=True)), found["residuals"]
    index = None if fund.index is None else fund.index[-len(residuals) :]
    return Regression(
        core.summary(),
        alpha=found["alpha"]["value"],
        alpha_stderr=found["alpha"]["stderr"],
        alpha_pvalue=found["alpha"]["pvalue"],
        betas={name: beta["value"] for name, beta in betas.items()},
        beta_stderrs={name: beta["stderr"] for name, beta in betas.items()},
        beta_pvalues={name: beta["pvalue"] for name, beta in betas.items()},
        residuals=cast(Vector, fund.with_rows(residuals[:, None], index)),
        residual_sd=found["residual_sd"],
        r_squared=found["r_squared"],
        adjusted_r_squared=found["adjusted_r_squared"],
        aic=found["aic"],
        bic=found["bic"],
    )


def _optional(argument: str, count: int | None) -> int | None:
    return None if count is None else whole(argument, count)


def _regress(
    fund: ArrayLike,
    factors: ArrayLike,
    k: int | None,
    lagged: bool,
    newey_west: int | None,
    missing: str,
) -> tuple[_core.Regression, Labelled]:
    settings = _optional("k", k), flag("lagged", lagged), _optional("newey_west", newey_west)
    y = Labelled("fund", fund)
    x = Labelled("factors", factors)
    line_up(y, x, missing=missing, in_order=bool(lagged or newey_west))
    names = column_names(x)

    def fit(fund: Array, factors: Array) -> _core.Regression:
        return _core.Regression.fit(fund, factors, names, *settings)

    return y.run_with(x, fit, x.table()), y


def regress(
    fund: ArrayLike,
    factors: ArrayLike,
    *,
    lagged: bool = False,
    newey_west: int | None = None,
    missing: str = "raise",
) -> Regression:
    """Regress a fund's returns on factors and a constant, by least squares.

    Parameters
    ----------
    fund : array_like
        The fund's returns, oldest first.
    factors : array_like
        The factors' returns, with a column for each.
    lagged : bool, default False
        Whether the fund's own previous return is one more factor. It costs the first row.
    newey_west : int, optional
        The number of lags of Newey-West standard errors. By default they are the classic ones.
    missing : {"raise", "drop", "keep"}, default "raise"
        ``"raise"`` refuses a NaN, or a date of the fund that the other series lack. The other two
        leave out such rows, with a warning.

    Returns
    -------
    Regression
        Alpha and the betas, with their standard errors.

    References
    ----------
    Newey, W. K. and West, K. D. (1987). A simple, positive semi-definite, heteroskedasticity and
    autocorrelation consistent covariance matrix. *Econometrica* 55.

    Examples
    --------
    >>> import cotail as ct
    >>> funds = ct.simulated_funds()
    >>> factors = funds[["Simulated Equity", "Simulated Credit"]]
    >>> found = ct.factors.regress(funds["Simulated Event"], factors, newey_west=3)
    >>> {name: round(beta, 2) for name, beta in found.betas.items()}
    {'Simulated Equity': 0.39, 'Simulated Credit': 0.29}
    """
    return _public(*_regress(fund, factors, None, lagged, newey_west, missing))


def best_subset(
    fund: ArrayLike,
    factors: ArrayLike,
    k: int,
    *,
    lagged: bool = False,
    newey_west: int | None = None,
    missing: str = "raise",
) -> Regression:
    """Regress a fund on the ``k`` factors with the highest R², out of every subset.

    Parameters
    ----------
    fund : array_like
        The fund's returns, oldest first.
    factors : array_like
        The factors' returns, with a column for each.
    k : int
        The number of factors to keep.
    lagged : bool, default False
        Whether the fund's own previous return is one more candidate. It costs the first row.
    newey_west : int, optional
        The number of lags of Newey-West standard errors. By default they are the classic ones.
    missing : {"raise", "drop", "keep"}, default "raise"
        ``"raise"`` refuses a NaN, or a date of the fund that the other series lack. The other two
        leave out such rows, with a warning.

    Returns
    -------
    Regression
        The best regression. Its standard errors do not allow for the selection.

    Examples
    --------
    >>> import cotail as ct
    >>> funds = ct.simulated_funds()
    >>> list(ct.factors.best_subset(funds.iloc[:, 1], funds.iloc[:, 2:], k=1).betas)
    ['Simulated Emerging']
    """
    return _public(*_regress(fund, factors, whole("k", k), lagged, newey_west, missing))


def jensen(
    fund: ArrayLike,
    market: ArrayLike,
    risk_free: ArrayLike = 0.0,
    *,
    newey_west: int | None = None,
    missing: str = "raise",
) -> Regression:
    """Jensen's alpha and beta: regress a fund's excess return on the market's.

    Parameters
    ----------
    fund : array_like
        The fund's returns, oldest first.
    market : array_like
        The market's returns.
    risk_free : float or array_like, default 0.0
        The risk-free return of one period, in the unit of the others: one number or a series.
    newey_west : int, optional
        The number of lags of Newey-West standard errors. By default they are the classic ones.
    missing : {"raise", "drop", "keep"}, default "raise"
        ``"raise"`` refuses a NaN, or a date of the fund that the other series lack. The other two
        leave out such rows, with a warning.

    Returns
    -------
    Regression
        The regression, with its ``alpha`` and ``beta``.

    References
    ----------
    Jensen, M. C. (1968). The performance of mutual funds in the period 1945-1964. *Journal of
    Finance* 23.

    Examples
    --------
    >>> import cotail as ct
    >>> funds = ct.simulated_funds()
    >>> found = ct.factors.jensen(funds["Simulated Event"], funds["Simulated Equity"], 0.001)
    >>> round(found.alpha, 3), round(found.beta, 2)
    (0.004, 0.48)
    """
    y = Labelled("fund", fund)
    x, safe = Labelled("market", market), Labelled("risk_free", risk_free)
    if safe.values.ndim == 0:
        safe = Labelled("risk_free", np.full(len(y.series()), safe.values))
    line_up(y, x, safe, missing=missing, in_order=bool(newey_west))
    lags = _optional("newey_west", newey_west)

    def fit(fund: Array, market: Array) -> _core.Regression:
        return safe.run(lambda r: _core.Regression.jensen(fund, market, r, lags), safe.series())

    return _public(y.run_with(x, fit), y)


def replicate(
    fund: ArrayLike,
    factors: ArrayLike,
    k: int | None = None,
    *,
    lagged: bool = False,
    margins: str | Sequence[str] | Mapping[Any, str] = "auto",
    copula: str | Iterable[str] = "auto",
    method: str = "ifm",
    alpha: str = "always",
    noise: bool = False,
    level: float = 0.99,
    n: int = 100_000,
    seed: Seed = None,
    missing: str = "raise",
) -> Replication:
    """Simulate a fund through its factor loadings, from a copula model of the factors.

    Parameters
    ----------
    fund : array_like
        The fund's returns, oldest first.
    factors : array_like
        The factors' returns, with a column for each.
    k : int, optional
        Uses the best ``k`` factors, as :func:`best_subset` does. By default all are used.
    lagged : bool, default False
        Whether the fund's own previous return is one more factor. It costs the first row.
    margins : str, list or dict, default "auto"
        The margins of the factors, as in :func:`cotail.fit`.
    copula : str or list of str, default "auto"
        The copula of the factors, as in :func:`cotail.fit`.
    method : {"ifm", "pseudo", "full"}, default "ifm"
        The estimator, as in :func:`cotail.fit`.
    alpha : {"always", "never", "significant"}, default "always"
        When to add the regression's alpha. ``"significant"`` is at the 5% level.
    noise : bool, default False
        Whether each simulated return also gets one of the regression's residuals. Without them, the
        fund's specific risk is left out.
    level : float, default 0.99
        The confidence level: 0.99 is the worst 1% of outcomes.
    n : int, default 100000
        The number of simulated returns.
    seed : int or numpy.random.Generator, optional
        The same integer gives the same draws, on any number of threads. By default a fresh seed is
        taken.
    missing : {"raise", "drop", "keep"}, default "raise"
        ``"raise"`` refuses a NaN, or a date of the fund that the other series lack. The other two
        leave out such rows, with a warning.

    Returns
    -------
    Replication
        The simulated returns, with their VaR and ES beside the real fund's.

    Examples
    --------
    >>> import cotail as ct
    >>> funds = ct.simulated_funds()
    >>> fund, factors = funds.iloc[:, 1], funds.iloc[:, 2:4]
    >>> bare = ct.factors.replicate(fund, factors, seed=1)
    >>> noisy = ct.factors.replicate(fund, factors, noise=True, seed=1)
    >>> bare.es["simulated"] < noisy.es["simulated"]
    True
    """
    core, given = _regress(fund, factors, k, lagged, None, missing)
    chosen = families_of(margins, copula, method, core.names(), len(core.names()))
    limits = {"always": math.inf, "significant": 0.05, "never": 0.0}
    below, seed = limits[choice("alpha", alpha, list(limits))], seed_of(seed)
    args = ReplicationArgs(
        families=chosen,
        seed=seed,
        n=whole("n", n),
        level=number("level", level),
        noise=flag("noise", noise),
        alpha_below=below,
    )
    found = core.replicate(given.series(), args)
    warn(found["warnings"])
    return Replication(
        f"{core.summary()}\n\n{found['summary']}",
        regression=_public(core, given),
        model=wrap(found["model"]),
        alpha=found["alpha"],
        simulated=found["simulated"],
        test=Outcome(**found["test"]),
        var=found["var"],
        es=found["es"],
        seed=seed,
        warnings=tuple(found["warnings"]),
    )


def __dir__() -> list[str]:
    return __all__
