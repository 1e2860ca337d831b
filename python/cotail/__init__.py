"""Copulas and portfolio tail risk: fit margins and a copula, simulate, and get VaR and ES.

>>> import cotail as ct
>>> model = ct.fit(ct.simulated_funds())
>>> risk = model.risk(level=0.99, seed=1)
>>> 0 < risk.var < risk.es
True
"""

from cotail import factors, margins, plot, risk, stats
from cotail._backtest import Backtest, backtest
from cotail._base import from_json
from cotail._copula import Copula, TailDependence
from cotail._core import VERSION as __version__
from cotail._cubes import Cube, CubeGaussian, NestedCube
from cotail._data import simulated_funds
from cotail._dcc import DCC, fit_dcc
from cotail._errors import CotailWarning, FitError, InputError
from cotail._estimate import fit
from cotail._families import (
    BB1,
    BB7,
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
    StudentT,
)
from cotail._files.read import read_returns
from cotail._fit import Fit, Selection, fit_copula, fit_margin, select_copula, select_margin
from cotail._garch import Garch, fit_garch, select_garch
from cotail._hypothesis import GofTest, VuongTest, gof_test, vuong_test
from cotail._memory import unsmooth
from cotail._model import Estimation, Model
from cotail._optimize import Frontier, Portfolio, frontier, optimize
from cotail._portfolio_risk import Risk, RiskInterval, Sweep
from cotail._regimes import RegimeSwitching, fit_regimes
from cotail._series_tests import margin_tests
from cotail._tail import Tail, fit_tail
from cotail._threads import set_threads, threads
from cotail._vine import Vine, fit_vine
from cotail.stats import pseudo_obs

__all__ = [
    "BB1",
    "BB7",
    "DCC",
    "SJC",
    "Backtest",
    "Clayton",
    "Copula",
    "CotailWarning",
    "Cube",
    "CubeGaussian",
    "Estimation",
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
    "Mixture",
    "Model",
    "NestedCube",
    "Plackett",
    "Portfolio",
    "RegimeSwitching",
    "Risk",
    "RiskInterval",
    "Rotated",
    "Selection",
    "StudentT",
    "Sweep",
    "Tail",
    "TailDependence",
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
    Frontier,
    Portfolio,
    RiskInterval,
    Sweep,
):
    _named.__module__ = __name__
