"""The sources of a portfolio's risk, from a sample or from a covariance matrix."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cotail import _core
from cotail._records import results
from cotail._risk.results import Part, Sources
from cotail._support.arguments import flag, number
from cotail._support.arrays import Labelled, Matrix, Vector
from cotail._support.draws import Assets, Weights
from cotail._support.errors import warn
from cotail._support.frames import as_frame
from cotail._support.names import (
    Name,
    column_names,
    in_order_of,
    named_values,
    names_of,
)
from cotail._support.plausibility import warn_if_not_returns
from cotail._support.tables import Tabled

#: The order of the lists of an :class:`Attribution`, which its pickles hold.
_PARTS: tuple[Part, ...] = ("marginal", "component", "stderr")


@dataclass(frozen=True, repr=False)
class Attribution(Sources, Tabled):
    """A portfolio's VaR and ES with each asset's part in them.

    It is the result of :func:`contributions` and :func:`gaussian`. :attr:`var_contributions` and
    :attr:`es_contributions` hold the parts.

    Attributes
    ----------
    var : float
        The value at risk.
    es : float
        The expected shortfall.

    Examples
    --------
    >>> import cotail as ct
    >>> found = ct.risk.gaussian([[0.04, 0.0], [0.0, 0.01]], [0.5, 0.5])
    >>> (found.var_contributions / found.var).round(6).tolist()
    [0.8, 0.2]
    """

    var: float
    es: float
    _to_var: list[list[float]]
    _to_es: list[list[float]]
    _names: list[Name] | None

    def _caption(self) -> str:
        return f"VaR {self.var:.4g}, ES {self.es:.4g}"

    def _part(self, to_es: bool, kind: Part) -> Vector:
        parts = self._to_es if to_es else self._to_var
        return named_values(np.array(parts[_PARTS.index(kind)]), self._names)


def _attribution(found: results.Attribution, names: list[Name] | None) -> Attribution:
    to_var, to_es = ([own[kind] for kind in _PARTS] for own in (found["to_var"], found["to_es"]))
    return Attribution(found["var"], found["es"], to_var, to_es, names)


def contributions(
    returns: ArrayLike,
    weights: Weights = None,
    level: float = 0.99,
    *,
    missing: str = "raise",
    losses: bool = False,
) -> Attribution:
    """A portfolio's historical VaR and ES, with each asset's Euler contribution.

    Parameters
    ----------
    returns : array_like
        A table of historical or simulated returns, with a column for each asset.
    weights : array_like, dict or Series, optional
        The holding of each asset; equal weights that sum to 1 by default. A dict or a Series is
        matched by name, and an asset that it leaves out has weight 0.
    level : float, default 0.99
        The confidence level: 0.99 is the worst 1% of outcomes.
    missing : {"raise", "drop", "keep"}, default "raise"
        ``"raise"`` refuses a NaN. The other two leave out each row that has one, with a warning.
    losses : bool, default False
        Whether the table holds amounts lost rather than returns. Each weight is then 1 by default.

    Returns
    -------
    Attribution
        VaR, ES, and contributions that add up to them.

    References
    ----------
    McNeil, A. J., Frey, R. and Embrechts, P. (2015). *Quantitative Risk Management*, revised
    edition. Princeton University Press.

    Examples
    --------
    >>> import cotail as ct
    >>> found = ct.risk.contributions(ct.simulated_funds(), level=0.95)
    >>> found.es_contributions.idxmax()
    'Simulated Emerging'
    >>> bool(abs(found.es_contributions.sum() - found.es) < 1e-12)
    True
    """
    given, level = Labelled("returns", returns), number("level", level)
    warn(given.drop_gaps(missing))
    table, names = given.table(), column_names(given)
    held = Assets(names, table.shape[1]).each("weights", weights)
    if flag("losses", losses):
        table, held = -table, [1.0] * table.shape[1] if held is None else held
    found = given.run(lambda x: _core.historical_attribution(x, held, level), table)
    warn_if_not_returns(given, losses)
    return _attribution(found, names)


def gaussian(
    cov: ArrayLike, weights: Weights = None, level: float = 0.99, *, mean: Weights = None
) -> Attribution:
    """The variance-covariance VaR and ES of a portfolio, with each asset's contribution.

    Returns are taken to be jointly normal.

    Parameters
    ----------
    cov : array_like
        The covariance matrix of the returns, such as from :func:`cotail.stats.covariance` or
        :func:`factor_covariance`. Its labels name the assets.
    weights : array_like, dict or Series, optional
        The holding of each asset; equal weights that sum to 1 by default. A dict or a Series is
        matched by name, and an asset that it leaves out has weight 0.
    level : float, default 0.99
        The confidence level: 0.99 is the worst 1% of outcomes.
    mean : array_like, dict or Series, optional
        The mean return of each asset; 0 by default.

    Returns
    -------
    Attribution
        VaR, ES, and contributions that add up to them.

    Examples
    --------
    >>> import cotail as ct
    >>> round(ct.risk.gaussian([[4e-4, 0], [0, 1e-4]], [0.5, 0.5]).var, 5)
    0.02601
    """
    matrix, level = Labelled("cov", cov), number("level", level)
    names = names_of(matrix.columns)
    assets = Assets(names, matrix.table().shape[1])
    held, means = assets.each("weights", weights), assets.each("mean", mean)
    values = in_order_of(matrix, names)
    found = matrix.run(lambda cov: _core.gaussian_attribution(cov, held, means, level), values)
    return _attribution(found, names)


def factor_covariance(loadings: ArrayLike, cov: ArrayLike, residual_sd: Weights = None) -> Matrix:
    """The covariance matrix of assets under a linear factor model: B·cov·Bᵀ + diag(sd²).

    Parameters
    ----------
    loadings : array_like
        The betas B, with a row for each asset and a column for each factor.
    cov : array_like
        The covariance matrix of the factors.
    residual_sd : array_like, dict or Series, optional
        The standard deviation of each asset's residual; 0 by default. Residuals are independent.

    Returns
    -------
    DataFrame or ndarray
        The assets' covariance matrix, labelled like the rows of ``loadings``.

    Examples
    --------
    >>> import cotail as ct
    >>> ct.risk.factor_covariance([[0.5], [1.0]], [[4.0]], residual_sd=[1, 2]).tolist()
    [[2.0, 2.0], [2.0, 8.0]]
    """
    betas, matrix = Labelled("loadings", loadings), Labelled("cov", cov)
    table, values = betas.table(), in_order_of(matrix, column_names(betas))
    own = Assets(names_of(betas.index), len(table)).each("residual_sd", residual_sd)
    sds = [0.0] * len(table) if own is None else own
    found = betas.run(lambda x: _core.factor_covariance(x, values, sds), table)
    return as_frame(found, betas.index, betas.index)
