"""The best weights on a table of scenarios."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from cotail import _core
from cotail._records import results
from cotail._records.args import Bounds, Group, OptimizeArgs
from cotail._support.arguments import Seed, items, number, seed_of, text, whole
from cotail._support.arrays import Labelled, Matrix, Vector
from cotail._support.base import Summarised, Wrapper
from cotail._support.draws import Assets
from cotail._support.errors import InputError, warn
from cotail._support.names import by_position, column_names, named_columns, named_values, positions
from cotail._support.tables import Tabled, from_rows

if TYPE_CHECKING:
    import pandas as pd


_DRAWN = 100_000


@dataclass(frozen=True, repr=False)
class Portfolio(Summarised):
    """Optimal weights and their figures on the scenarios, from :func:`optimize`.

    Attributes
    ----------
    weights : Series or ndarray
        The weights, which sum to 1. It is a Series if the assets have names.
    objective : str
        The name of the objective.
    value : float
        The objective's value at these weights.
    mean : float
        The portfolio's mean return.
    sd : float
        Its standard deviation, with divisor n - 1.
    var : float
        Its historical VaR on the scenarios.
    es : float
        Its historical ES on the scenarios.
    level : float
        The confidence level of ``var`` and ``es``.
    gap : float or None
        The certificate of optimality: the larger of the relative duality gap and the residuals. It
        is None for a local optimum.
    warnings : tuple of str
        The warnings of the optimisation.

    Examples
    --------
    >>> import cotail as ct
    >>> best = ct.optimize(ct.simulated_funds(), "min_variance")
    >>> best.weights.idxmax(), round(best.sd, 3)
    ('Simulated Credit', 0.012)
    """

    weights: Vector = field(compare=False)
    objective: str
    value: float
    mean: float
    sd: float
    var: float
    es: float
    level: float
    gap: float | None
    warnings: tuple[str, ...]

    @property
    def optimum(self) -> str:
        """``"global"`` if the optimum is proven, and otherwise ``"local"``."""
        return "local" if self.gap is None else "global"


@dataclass(frozen=True, repr=False)
class Frontier(Tabled):
    """The mean-ES efficient frontier, from :func:`frontier`.

    Attributes
    ----------
    portfolios : tuple of Portfolio
        The portfolios with the least ES for their mean return, from the least ES to the highest
        mean.

    Examples
    --------
    >>> import cotail as ct
    >>> curve = ct.frontier(ct.simulated_funds(), points=5)
    >>> curve.portfolios[-1].weights.idxmax(), curve.weights.shape
    ('Simulated Emerging', (5, 6))
    """

    portfolios: tuple[Portfolio, ...]

    def table(self) -> pd.DataFrame:
        """Tabulate the frontier.

        Returns
        -------
        DataFrame
            A row for each portfolio, with its ``mean``, ``es``, ``var`` and ``sd``.

        Examples
        --------
        >>> import cotail as ct
        >>> ct.frontier(ct.simulated_funds(), points=3).table()["mean"].round(3).tolist()
        [0.007, 0.01, 0.013]
        """
        names = ("mean", "es", "var", "sd")
        return from_rows(names, ([getattr(p, name) for name in names] for p in self.portfolios))

    @property
    def weights(self) -> Matrix:
        """The weights, with a row for each portfolio and a column for each asset."""
        rows = [portfolio.weights for portfolio in self.portfolios]
        names = getattr(rows[0], "index", None)
        return named_columns(np.array(rows), None if names is None else list(names))

    def _caption(self) -> str:
        return f"The mean-ES frontier at level {self.portfolios[0].level}"


def _listed(value: Any) -> list[Any] | None:
    single = isinstance(value, str) or getattr(value, "ndim", None) == 0
    return list(value) if isinstance(value, Iterable) and not single else None


def _range(argument: str, ends: Any) -> Bounds:
    pair = _listed(ends)
    if pair is None or len(pair) != 2:
        raise InputError(f"{argument}: must be a lower and an upper limit, got {ends!r}")
    least, most = (
        math.inf * side if x is None else x for x, side in zip(pair, (-1, 1), strict=True)
    )
    return {"lower": number(argument, least), "upper": number(argument, most)}


def _bounds(bounds: Any, assets: Assets) -> list[Bounds]:
    if hasattr(bounds, "columns") and not hasattr(bounds, "index"):
        # Polars and pyarrow have no row labels, so each column is an asset's pair.
        table = Labelled("bounds", bounds)
        pairs = [[None if math.isnan(x) else x for x in pair] for pair in table.table().T]
        bounds = dict(zip(table.columns, pairs, strict=True))
    elif hasattr(bounds, "columns"):
        bounds = dict(zip(bounds.index, bounds.to_numpy(), strict=True))
    if hasattr(bounds, "items"):
        own = by_position("bounds", bounds, *assets, "{'SP500': (0, 0.3)}")
        return [_range("bounds", own.get(column, (0, 1))) for column in range(assets.dim)]
    each = [None, None] if bounds is None else _listed(bounds) or []
    if all(_listed(ends) is None for ends in each):
        return [_range("bounds", each or bounds)] * assets.dim
    if len(each) != assets.dim:
        raise InputError(
            f"bounds: must hold a pair for each of {assets.dim} assets, got {len(each)}"
        )
    return [_range("bounds", ends) for ends in each]


def _group(name: object, group: Any, assets: Assets) -> Group:
    argument, parts = f"groups, {name!r}", _listed(group) or []
    if len(parts) != 3:
        raise InputError(
            f"{argument}: must be its assets, a lower and an upper limit, got {group!r}"
        )
    if hasattr(parts[0], "items"):
        loadings = assets.keyed(argument, parts[0], "{'SP500': 1.2}")
    else:
        loadings = dict.fromkeys(positions(argument, parts[0], *assets), 1.0)
    row = [loadings.get(column, 0.0) for column in range(assets.dim)]
    return Group(name=text("groups", str(name)), loadings=row, bounds=_range(argument, parts[1:]))


def _arguments(given: Labelled, level: float, bounds: Any, groups: Any) -> OptimizeArgs:
    names = column_names(given)
    assets = Assets(names, given.table().shape[1])
    listed = items("groups", groups, "{'equity': (['SP500', 'DAX'], 0.2, 0.6)}")
    return {
        "names": names,
        "level": number("level", level),
        "bounds": _bounds(bounds, assets),
        "groups": [_group(name, group, assets) for name, group in listed],
        "target_return": None,
        "risk_free": 0.0,
        "threshold": 0.0,
        "starts": 0,
        "seed": 0,
    }


def _portfolio(best: results.Portfolio, objective: str, args: OptimizeArgs) -> Portfolio:
    return Portfolio(
        best["summary"],
        weights=named_values(np.array(best["weights"]), args["names"]),
        objective=objective,
        value=best["value"],
        mean=best["mean"],
        sd=best["sd"],
        var=best["var"],
        es=best["es"],
        level=best["level"],
        gap=best["gap"],
        warnings=tuple(best["warnings"]),
    )


def _scenarios(scenarios: Any, seed: Seed = None) -> Labelled:
    """A table as it is, or a model's scenarios with its own means."""
    if isinstance(getattr(scenarios, "_core", None), _core.Model):
        if scenarios.losses:
            raise InputError("scenarios: this model is of amounts lost, and not of returns")
        scenarios = scenarios.simulate(_DRAWN, 0 if seed is None else seed, match_means=True)
    return Labelled("scenarios", scenarios)


def optimize(
    scenarios: ArrayLike | Wrapper[_core.Model],
    objective: str,
    level: float = 0.95,
    bounds: Any = (0, 1),
    *,
    groups: Mapping[Any, Any] | None = None,
    target_return: float | None = None,
    risk_free: float = 0.0,
    threshold: float = 0.0,
    starts: int = 6,
    seed: Seed = None,
) -> Portfolio:
    """Find the weights that sum to 1 and are best on a table of scenarios.

    Parameters
    ----------
    scenarios : array_like or Model
        A table of simulated or historical returns, with a column for each asset. A :class:`Model`
        stands for 100,000 of its scenarios, shifted onto its means; without that shift, an
        objective that rewards the mean follows the noise in the scenarios.
    objective : str
        ``"min_variance"``, ``"min_es"``, ``"max_sharpe"``, ``"max_return_on_es"`` or
        ``"max_omega"``, which are solved to a proven optimum; or ``"max_return_on_var"``, which
        gets the best local optimum from three related portfolios and ``starts`` random ones.
    level : float, default 0.95
        The confidence level of VaR and ES: 0.95 is the worst 5% of scenarios.
    bounds : pair, list of pairs or dict, default (0, 1)
        The lower and the upper limit of the weights: one pair for all assets, a pair for each, or a
        dict of pairs by asset that leaves the others at (0, 1). None is an open end. The default is
        long-only.
    groups : dict, optional
        Limits on sums of weights. Each entry is ``name: (assets, lower, upper)``. A dict of
        loadings in place of the assets limits any linear combination.
    target_return : float, optional
        The least mean return that the portfolio must have. By default there is none.
    risk_free : float, default 0.0
        The return of one period that the Sharpe, VaR and ES ratios subtract from the mean.
    threshold : float, default 0.0
        The threshold of the Omega ratio.
    starts : int, default 6
        The number of random starting points for ``"max_return_on_var"``.
    seed : int or numpy.random.Generator, optional
        The seed of those starts and of a model's scenarios. By default it is the same at every
        call.

    Returns
    -------
    Portfolio
        The weights, with their mean, standard deviation, VaR and ES.

    References
    ----------
    Rockafellar, R. T. and Uryasev, S. (2000). Optimization of conditional value-at-risk. *Journal
    of Risk* 2.

    Examples
    --------
    >>> import cotail as ct
    >>> best = ct.optimize(ct.simulated_funds(), "min_es", bounds=(0, 0.3))
    >>> float(best.weights.max()), best.optimum
    (0.3, 'global')
    """
    given, objective = _scenarios(scenarios, seed), text("objective", objective)
    args = _arguments(given, level, bounds, groups) | {
        "target_return": None if target_return is None else number("target_return", target_return),
        "risk_free": number("risk_free", risk_free),
        "threshold": number("threshold", threshold),
        "starts": whole("starts", starts),
        "seed": 0 if seed is None else seed_of(seed),
    }
    best = given.run(lambda x: _core.optimize(x, objective, args), given.table())
    warn(best["warnings"])
    return _portfolio(best, objective, args)


def frontier(
    scenarios: ArrayLike | Wrapper[_core.Model],
    points: int = 20,
    level: float = 0.95,
    bounds: Any = (0, 1),
    *,
    groups: Mapping[Any, Any] | None = None,
) -> Frontier:
    """Trace the mean-ES efficient frontier: the least expected shortfall for each mean return.

    Parameters
    ----------
    scenarios : array_like or Model
        A table of simulated or historical returns, with a column for each asset. A :class:`Model`
        stands for 100,000 of its scenarios, shifted onto its means; without that shift, an
        objective that rewards the mean follows the noise in the scenarios.
    points : int, default 20
        The number of portfolios, evenly spaced in mean return.
    level : float, default 0.95
        The confidence level of ES: 0.95 is the worst 5% of scenarios.
    bounds : pair, list of pairs or dict, default (0, 1)
        The lower and the upper limit of the weights: one pair for all assets, a pair for each, or a
        dict of pairs by asset that leaves the others at (0, 1). None is an open end. The default is
        long-only.
    groups : dict, optional
        Limits on sums of weights. Each entry is ``name: (assets, lower, upper)``. A dict of
        loadings in place of the assets limits any linear combination.

    Returns
    -------
    Frontier
        The portfolios, from the one with the least ES to the one with the highest mean.

    Examples
    --------
    >>> import cotail as ct
    >>> curve = ct.frontier(ct.simulated_funds(), points=3, bounds=(0, 0.5))
    >>> curve.table()["es"].round(3).tolist()
    [0.017, 0.026, 0.045]
    """
    given, points = _scenarios(scenarios), whole("points", points)
    args = _arguments(given, level, bounds, groups)
    found = given.run(lambda x: _core.frontier(x, points, args), given.table())
    warn(found[0]["warnings"])
    return Frontier(tuple(_portfolio(best, "min_es", args) for best in found))
