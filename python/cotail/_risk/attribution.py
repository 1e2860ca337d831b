"""The sources of a portfolio's risk, from a sample or from a covariance matrix."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cotail import _core
from cotail._records import results
from cotail._risk.results import Part, Sources
from cotail._support.arguments import flag, number
from cotail._support.arrays import Labelled
from cotail._support.draws import Assets
from cotail._support.errors import warn
from cotail._support.frames import as_frame
from cotail._support.names import Name, column_names, in_order_of, names_of, with_names
from cotail._support.plausibility import warn_if_not_returns
from cotail._support.tables import Tabled

Weights = ArrayLike | Mapping[Any, float] | None
#: The order of the lists of an :class:`Attribution`, which its pickles hold.
_PARTS: tuple[Part, ...] = ("marginal", "component", "stderr")


@dataclass(frozen=True, repr=False)
class Attribution(Sources, Tabled):
    """A portfolio's VaR and ES, and each asset's part in them."""

    var: float
    """The value at risk."""
    es: float
    """The expected shortfall."""
    _to_var: list[list[float]]
    _to_es: list[list[float]]
    _names: list[Name] | None

    def _caption(self) -> str:
        return f"VaR {self.var:.4g}, ES {self.es:.4g}"

    def _part(self, to_es: bool, kind: Part) -> Any:
        parts = self._to_es if to_es else self._to_var
        return with_names(np.array(parts[_PARTS.index(kind)]), self._names)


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
    """The historical VaR and ES of a portfolio over a table of returns, with each asset's part.

    With ``losses=True`` the table holds amounts lost, and each weight is 1 by default.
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
    """The VaR and ES of a portfolio of normal returns, with each asset's part.

    ``cov`` may come from :func:`cotail.stats.covariance` or :func:`factor_covariance`. The ``mean``
    returns are 0 by default.

    >>> round(gaussian([[4e-4, 0], [0, 1e-4]], [0.5, 0.5]).var, 5)
    0.02601
    """
    matrix, level = Labelled("cov", cov), number("level", level)
    names = names_of(matrix.columns)
    assets = Assets(names, matrix.table().shape[1])
    held, means = assets.each("weights", weights), assets.each("mean", mean)
    values = in_order_of(matrix, names)
    found = matrix.run(lambda cov: _core.gaussian_attribution(cov, held, means, level), values)
    return _attribution(found, names)


def factor_covariance(loadings: ArrayLike, cov: ArrayLike, residual_sd: Weights = None) -> Any:
    """The covariance of assets that follow factors of covariance ``cov``.

    ``loadings`` has a row for each asset and a column for each factor. The residuals are
    independent, with the standard deviations ``residual_sd``.
    """
    betas, matrix = Labelled("loadings", loadings), Labelled("cov", cov)
    table, values = betas.table(), in_order_of(matrix, column_names(betas))
    own = Assets(names_of(betas.index), len(table)).each("residual_sd", residual_sd)
    sds = [0.0] * len(table) if own is None else own
    found = betas.run(lambda x: _core.factor_covariance(x, values, sds), table)
    return as_frame(found, betas.index, betas.index)
