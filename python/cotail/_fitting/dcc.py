"""The fit of a DCC copula."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, cast

from numpy.typing import ArrayLike

from cotail import _core
from cotail._copulas.dcc import DCC
from cotail._fitting.results import Fit, announced
from cotail._records.args import DccArgs
from cotail._support.arguments import flag, keywords, text
from cotail._support.dates import in_time_order


def _dynamics(family: Any = None, asymmetric: Any = None, composite: Any = None) -> DccArgs:
    return {
        "family": None if family is None else text("family", family),
        "asymmetric": None if asymmetric is None else flag("asymmetric", asymmetric),
        "composite": None if composite is None else flag("composite", composite),
    }


def dynamics_of(options: object) -> DccArgs | None:
    """The ``dynamic`` argument of a model's fit, as the core takes it."""
    if isinstance(options, Mapping):
        return _dynamics(**keywords("dynamic", options, ("family", "asymmetric", "composite")))
    wanted = "True, False, or a dict such as {'asymmetric': True}"
    return _dynamics() if options is not None and flag("dynamic", options, wanted) else None


def fit_dcc(
    u: ArrayLike,
    family: str | None = None,
    *,
    asymmetric: bool | None = None,
    composite: bool | None = None,
) -> Fit[DCC]:
    """Fit a copula with dynamic conditional correlation; see :class:`DCC`.

    Parameters
    ----------
    u : array_like
        Values inside (0, 1), with a row for each period, oldest first, and a column for each
        variable.
    family : {"gaussian", "student_t", "skew_t", "skew_t_market"}, optional
        The copula of each period. By default AIC chooses between the first two; for the others, see
        :class:`SkewT`.
    asymmetric : bool, optional
        Whether there is a term ``gamma`` for joint falls. By default AIC chooses.
    composite : bool, optional
        Whether to maximise the composite likelihood, a sum over pairs of variables. By default that
        is done above 10 variables. The fit's ``loglik`` is always the full one.

    Returns
    -------
    Fit
        The fit. Its ``model`` is in the state after the last row. The standard errors take the
        margins and the long-run correlations as known.

    References
    ----------
    Engle, R. (2002). Dynamic conditional correlation. *Journal of Business & Economic Statistics*
    20.

    Cappiello, L., Engle, R. F. and Sheppard, K. (2006). Asymmetric dynamics in the correlations of
    global equity and bond returns. *Journal of Financial Econometrics* 4.

    Examples
    --------
    >>> import cotail as ct
    >>> u = ct.DCC(0.4, alpha=0.1, beta=0.8).sample(3000, seed=1)
    >>> fit = ct.fit_dcc(u, "gaussian", asymmetric=False)
    >>> round(fit.params["alpha"], 1), round(fit.params["beta"], 1)
    (0.1, 0.8)
    """
    series, choices = in_time_order("u", u), _dynamics(family, asymmetric, composite)
    core = series.run(lambda u: _core.Fit.of_dcc(u, choices), series.table())
    return cast(Fit[DCC], announced(core))
