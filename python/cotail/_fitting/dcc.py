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
    """Fit moving correlations to a series of values inside (0, 1), oldest first.

    AIC settles the ``family``, ``"gaussian"`` or ``"student_t"``, and whether there is an
    ``asymmetric`` term for joint falls, unless they are given. Above 10 variables, or with
    ``composite=True``, the sum of the likelihoods of pairs is maximised; ``loglik`` is always the
    full one. The model is in its state after the last row.

    The families ``"skew_t"`` and ``"skew_t_market"`` (see :class:`SkewT`) are fitted only by name.

    The standard errors take the margins and the long-run correlations as known.
    """
    series, choices = in_time_order("u", u), _dynamics(family, asymmetric, composite)
    core = series.run(lambda u: _core.Fit.of_dcc(u, choices), series.table())
    return cast(Fit[DCC], announced(core))
