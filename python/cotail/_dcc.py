"""Gaussian and t copulas whose correlations move, and their fit."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeAlias, cast

from numpy.typing import ArrayLike

from cotail import _core
from cotail._arguments import flag, keywords, number, text
from cotail._arrays import Array, Labelled
from cotail._dates import in_time_order
from cotail._fit import Fit, announced
from cotail._moving import Moving

Dynamics: TypeAlias = tuple[str | None, bool | None, bool | None]


class DCC(Moving, family="dcc"):
    """A Gaussian copula whose correlations move, or with a ``df`` above 2 a t copula.

    They are those of a matrix Q. With z a period's scores, scaled to variance 1, and n their
    negative parts, the next Q is ``(1 - alpha - beta) corr - gamma N + alpha zz' + gamma nn' +
    beta Q``, where N is the mean of nn' under the long-run correlations ``corr``.

    ``state`` is the next period's Q, by default ``corr``. The density, the cdf and the measures
    are those of that period, and a :meth:`sample` is one path through time.

    >>> calm = DCC(0.3, alpha=0.05, beta=0.9, df=6)
    >>> round(float(calm.update([0.001, 0.001]).next_corr[0, 1]), 2)
    0.64
    """

    __slots__ = ()

    def __init__(
        self,
        corr: ArrayLike,
        alpha: float,
        beta: float,
        gamma: float = 0.0,
        df: float | None = None,
        state: ArrayLike | None = None,
    ) -> None:
        numbers = {"alpha": alpha, "beta": beta, "gamma": gamma} | (
            {} if df is None else {"df": df}
        )
        params: list[tuple[str, Any]] = [(name, number(name, x)) for name, x in numbers.items()]
        if state is not None:
            params.append(("state", Labelled("state", state).square()))
        matrix = Labelled("corr", corr)
        self._core = matrix.run(
            lambda m: _core.Copula.build(self._family, [("corr", m), *params]), matrix.square()
        )

    @property
    def state(self) -> Array:
        """The matrix Q of the next period."""
        return cast(Array, self.params["state"])

    @property
    def next_corr(self) -> Array:
        """The correlations of the next period."""
        return _core.dcc_next_corr(self._core)

    def correlations(self, u: ArrayLike) -> Array:
        """The correlation matrix in each period of a series, given the periods before it."""
        series = self._series(u)
        return series.run(lambda u: _core.dcc_correlations(self._core, u), series.points(self.dim))


def _dynamics(family: Any = None, asymmetric: Any = None, composite: Any = None) -> Dynamics:
    return (
        None if family is None else text("family", family),
        None if asymmetric is None else flag("asymmetric", asymmetric),
        None if composite is None else flag("composite", composite),
    )


def dynamics_of(options: object) -> Dynamics | None:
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

    The standard errors take the margins and the long-run correlations as known.
    """
    series, choices = in_time_order("u", u), _dynamics(family, asymmetric, composite)
    core = series.run(lambda u: _core.Fit.of_dcc(u, choices), series.table())
    return cast(Fit[DCC], announced(core))
