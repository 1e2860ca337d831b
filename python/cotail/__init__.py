"""Copulas and portfolio tail risk: fit a joint model of returns, and get VaR and ES.

Start with :func:`fit`, which turns a table of returns into a :class:`Model`, and
:meth:`Model.risk`, which gives a portfolio's value at risk (VaR) and expected shortfall (ES).
:func:`read_returns` reads such a table from a file, and :func:`backtest` tests the model's
forecasts out of sample. A loss is positive, and ``level=0.99`` means the worst 1%.

:mod:`cotail.margins` has the univariate distributions, :mod:`cotail.risk` the risk of a sample,
:mod:`cotail.stats` statistics and tests, :mod:`cotail.factors` regressions, and :mod:`cotail.plot`
the plots.

Tables may be lists, NumPy arrays, or those of pandas, Polars or pyarrow. Their labels come back on
results as pandas labels. Where pandas is not installed, a labelled result is a plain array, and a
table of results is a dict of arrays.

Examples
--------
>>> import cotail as ct
>>> model = ct.fit(ct.simulated_funds())
>>> risk = model.risk(level=0.99, seed=1)
>>> 0 < risk.var < risk.es
True
"""

from cotail import factors, margins, plot, risk, stats
from cotail._copulas.base import Copula, TailDependence
from cotail._copulas.cubes import Cube, CubeGaussian, NestedCube
from cotail._copulas.dcc import DCC
from cotail._copulas.factor import FactorCopula
from cotail._copulas.families import (
    BB1,
    BB6,
    BB7,
    BB8,
    SJC,
    Clayton,
    Frank,
    Gaussian,
    Gumbel,
    Independence,
    Joe,
    Mixture,
    Plackett,
    Rotated,
    SkewT,
    StudentT,
    Tawn,
)
from cotail._copulas.nested_archimedean import NestedArchimedean
from cotail._copulas.nonparametric import EmpiricalCopula, KernelCopula
from cotail._copulas.regimes import RegimeSwitching
from cotail._copulas.vine import Vine
from cotail._core import VERSION as __version__
from cotail._files.read import read_returns
from cotail._fitting.copula_tests import GofTest, VuongTest, gof_test, vuong_test
from cotail._fitting.copulas import fit_copula, select_copula
from cotail._fitting.dcc import fit_dcc
from cotail._fitting.margins import fit_margin, select_margin
from cotail._fitting.regimes import fit_regimes
from cotail._fitting.results import Fit, Selection
from cotail._fitting.vine import fit_vine
from cotail._models.backtest import Backtest, backtest
from cotail._models.check import Check
from cotail._models.estimation import Estimation
from cotail._models.fitting import fit
from cotail._models.model import Model
from cotail._models.simulated import simulated_funds
from cotail._risk.optimize import Frontier, Portfolio, frontier, optimize
from cotail._risk.results import Drawdown, Risk, RiskInterval, Sweep
from cotail._risk.tail import Tail, fit_tail
from cotail._series.diagnostics import margin_tests
from cotail._series.garch import Garch, fit_garch, select_garch
from cotail._series.unsmoothing import unsmooth
from cotail._support.base import from_json
from cotail._support.errors import CotailWarning, FitError, InputError
from cotail._support.threads import set_threads, threads
from cotail.stats import pseudo_obs

__all__ = [
    "BB1",
    "BB6",
    "BB7",
    "BB8",
    "DCC",
    "SJC",
    "Backtest",
    "Check",
    "Clayton",
    "Copula",
    "CotailWarning",
    "Cube",
    "CubeGaussian",
    "Drawdown",
    "EmpiricalCopula",
    "Estimation",
    "FactorCopula",
    "Fit",
    "FitError",
    "Frank",
    "Frontier",
    "Garch",
    "Gaussian",
    "GofTest",
    "Gumbel",
    "Independence",
    "InputError",
    "Joe",
    "KernelCopula",
    "Mixture",
    "Model",
    "NestedArchimedean",
    "NestedCube",
    "Plackett",
    "Portfolio",
    "RegimeSwitching",
    "Risk",
    "RiskInterval",
    "Rotated",
    "Selection",
    "SkewT",
    "StudentT",
    "Sweep",
    "Tail",
    "TailDependence",
    "Tawn",
    "Vine",
    "VuongTest",
    "__version__",
    "backtest",
    "factors",
    "fit",
    "fit_copula",
    "fit_dcc",
    "fit_garch",
    "fit_margin",
    "fit_regimes",
    "fit_tail",
    "fit_vine",
    "from_json",
    "frontier",
    "gof_test",
    "margin_tests",
    "margins",
    "optimize",
    "plot",
    "pseudo_obs",
    "read_returns",
    "risk",
    "select_copula",
    "select_garch",
    "select_margin",
    "set_threads",
    "simulated_funds",
    "stats",
    "threads",
    "unsmooth",
    "vuong_test",
]

# Pickles and tracebacks name these by their module. The public one stays when the files move.
for _named in (
    from_json,
    CotailWarning,
    FitError,
    InputError,
    Estimation,
    TailDependence,
    GofTest,
    VuongTest,
    Backtest,
    Check,
    Drawdown,
    Frontier,
    Portfolio,
    RiskInterval,
    Sweep,
):
    _named.__module__ = __name__


def __dir__() -> list[str]:
    return __all__
