"""The risk of a sample of returns: VaR, ES, contributions, ratios, and the shape of the tail.

A loss is positive, and ``level=0.99`` means the worst 1%. One series gives a number, and a table
gives one for each column. Every figure is for one period, and none is annualised. For the risk of a
fitted model, see :meth:`cotail.Model.risk`.

Examples
--------
>>> import cotail as ct
>>> returns = [-0.10, -0.05, -0.02] + [0.01] * 17
>>> ct.risk.var(returns, 0.9), round(ct.risk.es(returns, 0.9), 12)
(0.02, 0.075)
"""

from cotail._models.compare import compare
from cotail._models.coverage import Coverage, coverage
from cotail._risk.attribution import Attribution, contributions, factor_covariance, gaussian
from cotail._risk.bounds import VarBounds, var_bounds
from cotail._risk.measures import cumulative_return, drawdown, es, max_drawdown, var
from cotail._risk.ratios import (
    modified_sharpe,
    omega,
    omega_curve,
    return_on_es,
    return_on_var,
    sharpe,
)
from cotail._risk.tail import hill, mean_excess, tail_stability

__all__ = [
    "Attribution",
    "Coverage",
    "VarBounds",
    "compare",
    "contributions",
    "coverage",
    "cumulative_return",
    "drawdown",
    "es",
    "factor_covariance",
    "gaussian",
    "hill",
    "max_drawdown",
    "mean_excess",
    "modified_sharpe",
    "omega",
    "omega_curve",
    "return_on_es",
    "return_on_var",
    "sharpe",
    "tail_stability",
    "var",
    "var_bounds",
]

# Pickles name these by their module. The public one stays when the files move.
Attribution.__module__ = Coverage.__module__ = VarBounds.__module__ = __name__
