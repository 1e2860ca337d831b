"""The peers' fits: the highest log-likelihood of each margin, and the selection of a vine."""

import numpy as np
import pyvinecopulib as pv
from arch.univariate import SkewStudent
from scipy import optimize, stats


def _of(law, is_regular=lambda shape: True):
    def loglik(x):
        params = law.fit(x)
        return law.logpdf(x, *params).sum() if is_regular(params[0]) else -np.inf

    return loglik


def _of_skew_t(x):
    """SciPy has no such family, so it searches the density of arch."""

    def cost(v):
        return -SkewStudent().loglikelihood(v[:2], x - v[2], np.full(len(x), v[3] ** 2))

    bounds = [(2.01, 300), (-0.99, 0.99), (None, None), (1e-3 * x.std(), None)]
    return -optimize.minimize(cost, [6, 0, x.mean(), x.std()], bounds=bounds).fun


#: Past a shape of -1, in our sign, a GEV's or a GPD's likelihood has no maximum.
PEER_FITS = {
    "normal": _of(stats.norm),
    "student_t": _of(stats.t, lambda df: df < 1e4),
    "logistic": _of(stats.logistic),
    "skew_t": _of_skew_t,
    "gumbel_max": _of(stats.gumbel_r),
    "gumbel_min": _of(stats.gumbel_l),
    "gev": _of(stats.genextreme, lambda c: c < 1),
    "gpd": _of(stats.genpareto, lambda c: c > -1),
}


def peer_controls(**options):
    """The options under which pyvinecopulib chooses among our default pairs."""
    names = ("indep", "gaussian", "student", "clayton", "gumbel", "frank")
    return pv.FitControlsVinecop([getattr(pv.BicopFamily, name) for name in names], **options)
