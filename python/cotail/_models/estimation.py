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
    """How a model was fitted: every family that was tried, and on what."""

    margins: tuple[Selection[Margin], ...]
    """The fits tried for each asset's margin; with GARCH models, for its residuals."""
    copula: Selection[Copula]
    """The fits tried for the copula."""
    method: str
    """How they were estimated: ``"ifm"``, ``"pseudo"`` or ``"full"``."""
    n_obs: int
    """The number of rows used."""
    n_dropped: int
    """The number of rows left out for a missing value."""
    margin_fits: tuple[Fit[Margin], ...]
    """The fit of each of the model's margins: the best one tried, refined if by ``"full"``."""
    copula_fit: Fit[Copula]
    """Likewise the fit of its copula, with standard errors that allow for the margins'."""
    garch: tuple[Selection[Garch] | None, ...] = ()
    """The GARCH models tried for each asset, if any were; None for one such as cash."""
    unsmooth: tuple[str, int] | None = None
    """How the returns were unsmoothed, and to which lag."""

    def __repr__(self) -> str:
        families = [fit.family for fit in self.margin_fits]
        if len(families) > _LISTED:
            families = [f"{count} {name}" for name, count in Counter(families).most_common()]
        margins = ", ".join(families)
        return f"Fitted to {self.n_obs} rows by {self.method}\nMargins: {margins}\n{self.copula!r}"
