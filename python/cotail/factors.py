"""A fund's returns as a linear function of factors, and the fund simulated through them.

Series with dates are matched by date. The factors may run longer than the fund; a date that they
lack is an error, unless ``missing="drop"`` leaves out such rows, and rows with a NaN.

>>> import cotail as ct
>>> funds = ct.simulated_funds()
>>> found = ct.factors.best_subset(funds.iloc[:, 1], funds.iloc[:, 2:], k=1)
>>> list(found.betas)
['Simulated Emerging']
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cotail import _core
from cotail._models.fitting import families_of
from cotail._models.model import Model
from cotail._records.args import ReplicationArgs
from cotail._series.diagnostics import Outcome
from cotail._support.arguments import Seed, choice, flag, number, seed_of, whole
from cotail._support.arrays import Array, Labelled
from cotail._support.base import Summarised, wrap
from cotail._support.dates import line_up
from cotail._support.errors import warn
from cotail._support.names import Name, column_names

__all__ = ["Regression", "Replication", "best_subset", "jensen", "regress", "replicate"]


@dataclass(frozen=True, repr=False)
class Regression(Summarised):
    """fund = alpha + the betas times the factors + a residual."""

    alpha: float
    """The return that the factors do not explain, in one period."""
    alpha_stderr: float
    """Its standard error."""
    alpha_pvalue: float
    """The two-sided p-value of its being 0."""
    betas: dict[Name, float]
    """The loading on each factor used, by name or column. The lagged return is ``"lagged"``."""
    beta_stderrs: dict[Name, float]
    """Their standard errors."""
    beta_pvalues: dict[Name, float]
    """The two-sided p-value of each being 0."""
    residuals: Any = field(compare=False)
    """The fund's return less the fitted one, in each row used."""
    residual_sd: float
    """The residuals' standard deviation, allowing for the estimates."""
    r_squared: float
    """The share of the fund's variance that is explained."""
    adjusted_r_squared: float
    """The same, with a charge for each factor."""
    aic: float
    """Akaike's criterion under normal residuals, counting alpha and the betas."""
    bic: float
    """The Bayesian criterion, likewise."""

    @property
    def beta(self) -> float:
        """The loading, where there is one factor."""
        if len(self.betas) != 1:
            raise AttributeError(f"there are {len(self.betas)} factors; use betas")
        return next(iter(self.betas.values()))


@dataclass(frozen=True, repr=False)
class Replication(Summarised):
    """A fund simulated through its factors, beside the real one."""

    regression: Regression
    """The fund's loadings."""
    model: Model
    """The margins and the copula of the factors."""
    alpha: float
    """The alpha that was added: the regression's, or 0."""
    simulated: Array = field(compare=False)
    """The simulated returns of the fund."""
    test: Outcome
    """Whether they share a law with the real ones. Being fitted to those, they pass too easily."""
    var: dict[str, float]
    """The VaR of the ``"real"`` fund and of the ``"simulated"`` one."""
    es: dict[str, float]
    """Likewise their ES."""
    seed: int
    """The seed that repeats this run, even if none was given."""
    warnings: tuple[str, ...]
    """Anything that a user of the figures should know."""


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
        residuals=fund.with_rows(residuals[:, None], index),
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
    """Regress ``fund`` on the columns of ``factors`` and a constant, by least squares.

    ``lagged`` adds the fund's own last return as a factor, and costs the first row. The standard
    errors are the classic ones, or Newey and West's with so many lags.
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
    """:func:`regress` on the ``k`` factors with the highest R², out of every subset.

    With ``lagged``, the fund's last return is one more candidate. The standard errors do not allow
    for the choice.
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
    """Jensen's ``alpha`` and ``beta``: ``fund`` on ``market``, each less the ``risk_free`` return.

    That is one number or a series, for one period and in the unit of the others.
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
    """Simulate ``fund`` through its loadings on ``factors``, or on the best ``k`` of them.

    The factors get margins and a copula as in :func:`cotail.fit`. The regression's ``alpha`` is
    added ``"always"``, ``"never"``, or if ``"significant"`` at 5%. With ``noise``, each of the
    ``n`` returns also gets one of the residuals; without, the fund's own risk is left out.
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
