"""What a fit and a selection return."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Generic, TypeVar, cast

import numpy as np

from cotail import _core
from cotail._support.arguments import number
from cotail._support.base import Wrapper, wrap
from cotail._support.errors import warn
from cotail._support.extras import require

if TYPE_CHECKING:
    import pandas as pd


T = TypeVar("T")


class Fit(Wrapper[_core.Fit], Generic[T], wraps=_core.Fit):
    """The result of fitting one copula, margin, GARCH model or tail.

    :attr:`model` is the fitted object. :attr:`params` and :attr:`stderr` hold the estimates and
    their standard errors, :attr:`loglik`, :attr:`aic` and :attr:`bic` the scores, and
    :attr:`converged` and :attr:`at_bound` how the optimiser ended. Print it for a summary.

    Examples
    --------
    >>> import cotail as ct
    >>> fit = ct.fit_margin([1.0, 2.0, 3.0, 6.0], "normal")
    >>> fit.model, fit.n_obs, fit.converged
    (Normal(loc=3, scale=1.87083), 4, True)
    """

    __slots__ = ()

    @property
    def model(self) -> T:
        """The fitted copula, margin, GARCH model or tail."""
        return cast(T, wrap(self._core.model()))

    @property
    def family(self) -> str:
        """The family's name, with any rotation, such as ``"gumbel180"``."""
        return self._core.figures()["family"]

    @property
    def method(self) -> str:
        """The estimator: ``"mpl"``, ``"ml"``, ``"itau"``, ``"ifm"`` or ``"full"``."""
        return self._core.figures()["method"]

    @property
    def params(self) -> dict[str, Any]:
        """The estimates, and any parameters that were held.

        Those of a mixture's parts, a vine's pairs and regimes are named as in ``"0.theta"``, and
        those of a nested Cube as in ``"outer.q"`` and ``"inner.q"``.
        """
        return self._core.params()

    @property
    def stderr(self) -> dict[str, Any]:
        """The standard errors that suit the :attr:`method`, keyed and shaped as :attr:`params`.

        They are computed when first asked for. A parameter has ``None`` if it was held, lies on a
        bound, or is a Cube's threshold. An array is masked at the entries that have none.
        """
        return self._errors(robust=False)

    @property
    def robust_stderr(self) -> dict[str, Any]:
        """For GARCH: Bollerslev-Wooldridge errors, which hold if the innovations' law is wrong."""
        if not isinstance(self._core.model(), _core.Garch):
            raise AttributeError("only a GARCH fit has robust standard errors; use stderr")
        return self._errors(robust=True)

    def _errors(self, robust: bool) -> dict[str, Any]:
        found = self._core.stderr(robust)
        warn([found["warning"]])
        params = self.params
        return dict(zip(params, map(_shaped, found["entries"], params.values()), strict=True))

    def confint(self, confidence: float = 0.95) -> dict[str, tuple[Any, Any] | None]:
        """Confidence intervals for the parameters.

        Each is a normal interval on a scale where that is accurate: the logarithm of a df, a scale
        or q, Fisher's z of a correlation, the logit of a transition probability, and otherwise the
        parameter itself.

        Parameters
        ----------
        confidence : float, default 0.95
            The probability that the interval holds the true value.

        Returns
        -------
        dict
            The lower and the upper end for each of :attr:`params`, or None for one that has no
            standard error.

        Examples
        --------
        >>> import cotail as ct
        >>> u = ct.pseudo_obs(ct.Clayton(2.0).sample(1000, seed=1))
        >>> low, high = ct.fit_copula(u, "clayton").confint()["theta"]
        >>> low < 2 < high
        True
        """
        confidence, errors = number("confidence", confidence), self.stderr

        def interval(name: str, value: Any) -> tuple[Any, Any] | None:
            found = self._core.confint(name, confidence)
            low, high = ([ends[side] if ends else None for ends in found] for side in (0, 1))
            return None if errors[name] is None else (_shaped(low, value), _shaped(high, value))

        return {name: interval(name, value) for name, value in self.params.items()}

    @property
    def loglik(self) -> float:
        """The log-likelihood. An empirical margin's is of point masses, and is not comparable."""
        return self._core.figures()["loglik"]

    @property
    def aic(self) -> float:
        """Akaike's information criterion, 2k - 2·loglik for k parameters. Lower is better."""
        return self._core.figures()["aic"]

    @property
    def bic(self) -> float:
        """The Bayesian information criterion, k·ln n - 2·loglik. Lower is better."""
        return self._core.figures()["bic"]

    @property
    def n_obs(self) -> int:
        """The number of observations."""
        return self._core.figures()["n_obs"]

    @property
    def n_params(self) -> int:
        """The number of parameters estimated."""
        return self._core.figures()["n_params"]

    @property
    def converged(self) -> bool:
        """Whether the optimiser reached a maximum."""
        return self._core.figures()["converged"]

    @property
    def at_bound(self) -> bool:
        """Whether a parameter stopped at a bound of the search; a warning says which."""
        return bool(self._core.figures()["at_bound"])

    @property
    def fixed(self) -> tuple[str, ...]:
        """The names of the parameters that were held."""
        return tuple(self._core.figures()["fixed"])

    @property
    def warnings(self) -> tuple[str, ...]:
        """The warnings of the fit, such as a parameter at a bound."""
        return tuple(self._core.warnings())

    def summary(self) -> str:
        """The fit as text."""
        return self._core.summary()

    __repr__ = summary


class Selection(Wrapper[_core.Selection], Generic[T], wraps=_core.Selection):
    """Several families fitted to the same data, and ranked.

    It is the result of :func:`select_copula`, :func:`select_margin` and :func:`select_garch`.
    :attr:`best` is the winning :class:`Fit`, :attr:`fits` holds them all, and :attr:`skipped` the
    families that had no estimate.

    Examples
    --------
    >>> import cotail as ct
    >>> u = ct.pseudo_obs(ct.Gumbel(2.0).sample(500, seed=1))
    >>> selection = ct.select_copula(u, ["gaussian", "gumbel"], criterion="bic")
    >>> selection.best.family, selection.values[0] < selection.values[1]
    ('gumbel', True)
    """

    __slots__ = ()

    @property
    def best(self) -> Fit[T]:
        """The fit with the lowest criterion."""
        return self.fits[0]

    @property
    def fits(self) -> tuple[Fit[T], ...]:
        """All the fits, best first."""
        return tuple(map(wrap, self._core.fits()))

    @property
    def skipped(self) -> dict[str, str]:
        """Each family that has no estimate on the data, and why."""
        return dict(self._core.skipped())

    @property
    def criterion(self) -> str:
        """What the fits are ranked by: ``"aic"``, ``"bic"`` or ``"kendall"``."""
        return self._core.criterion()

    @property
    def values(self) -> tuple[float, ...]:
        """The criterion's value for each of :attr:`fits`, in ascending order."""
        return tuple(self._core.values())

    @property
    def pair(self) -> tuple[int, int] | None:
        """For copulas: the columns that tau and tail dependence are shown for.

        Of all pairs, it is the one whose dependence in the data is the median.
        """
        return self._core.pair()

    def table(self) -> pd.DataFrame:
        """Tabulate the fits, best first. It needs pandas.

        Returns
        -------
        DataFrame
            A row for each family, with ``loglik``, ``n_params``, ``aic`` and ``bic``, and the
            ``distance`` if the criterion is ``"kendall"``. For copulas it also has Kendall's tau
            and the tail dependence of :attr:`pair`, in the limit and at the 5% level.

        Examples
        --------
        >>> import cotail as ct
        >>> u = ct.pseudo_obs(ct.Gumbel(2.0).sample(500, seed=1))
        >>> ct.select_copula(u, ["gaussian", "gumbel"]).table()["upper"].round(1).to_dict()
        {'gumbel': 0.6, 'gaussian': 0.0}
        """
        fits, pandas = self.fits, require("pandas", "Selection.table")
        scores = ("loglik", "n_params", "aic", "bic")
        columns = {name: [getattr(fit, name) for fit in fits] for name in scores}
        if self.criterion == "kendall":
            columns["distance"] = list(self.values)
        for measures in self._core.dependence():
            for name, value in measures.items():
                columns.setdefault(name.replace("_5", "_5%"), []).append(value)
        index = pandas.Index([fit.family for fit in fits], name="family")
        return cast("pd.DataFrame", pandas.DataFrame(columns, index))

    @property
    def warnings(self) -> tuple[str, ...]:
        """The best fit's warnings, and one for each family that was skipped or did not converge."""
        return tuple(self._core.warnings())

    def summary(self) -> str:
        """The fits as a table."""
        return self._core.summary()

    __repr__ = summary


def _shaped(entries: list[float | None] | None, like: Any) -> Any:
    """One figure for each entry of the parameter ``like``, in its shape."""
    if entries is None or isinstance(like, float):
        return entries and entries[0]
    figures = np.array(entries, dtype=np.float64).reshape(like.shape)
    return np.ma.masked_invalid(figures) if None in entries else figures


def announced(core: _core.Fit | _core.Selection) -> Any:
    """The public result, after giving its warnings."""
    warn(core.warnings())
    return wrap(core)
