"""How a model was fitted."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

from cotail._copulas.base import Copula
from cotail._fitting.results import Fit, Selection
from cotail._series.garch import Garch
from cotail._support.html import Shown
from cotail.margins import Margin

#: The most margins whose families are listed one by one.
_LISTED = 40


@dataclass(frozen=True, repr=False)
class Estimation(Shown):
    """The record of how :func:`fit` chose a model, from :attr:`Model.estimation`.

    Attributes
    ----------
    margins : tuple of Selection
        The families tried for each asset's margin; with GARCH, for its standardised residuals.
    copula : Selection
        The copula families tried.
    method : str
        The estimator: ``"ifm"``, ``"pseudo"`` or ``"full"``.
    n_obs : int
        The number of rows used.
    n_dropped : int
        The number of rows left out for a missing value.
    margin_fits : tuple of Fit
        The fit of each of the model's margins: the best one tried, refined if the method is
        ``"full"``.
    copula_fit : Fit
        The fit of the model's copula. Its standard errors allow for the estimation of the margins.
    garch : tuple of Selection or None
        The GARCH models tried for each asset, or None for an asset such as cash. It is empty if
        none were tried.
    unsmooth : tuple of (str, int) or None
        The method and the order by which the returns were unsmoothed, if they were.

    Examples
    --------
    >>> import cotail as ct
    >>> found = ct.fit(ct.simulated_funds().iloc[:, :2]).estimation
    >>> found.copula_fit.family, [fit.family for fit in found.margin_fits]
    ('student_t', ['logistic', 'student_t'])
    """

    margins: tuple[Selection[Margin], ...]
    copula: Selection[Copula]
    method: str
    n_obs: int
    n_dropped: int
    margin_fits: tuple[Fit[Margin], ...]
    copula_fit: Fit[Copula]
    garch: tuple[Selection[Garch] | None, ...] = ()
    unsmooth: tuple[str, int] | None = None

    def __repr__(self) -> str:
        families = [fit.family for fit in self.margin_fits]
        if len(families) > _LISTED:
            families = [f"{count} {name}" for name, count in Counter(families).most_common()]
        margins = ", ".join(families)
        return f"Fitted to {self.n_obs} rows by {self.method}\nMargins: {margins}\n{self.copula!r}"
