"""The fit of one margin, and selection among families."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, cast

from numpy.typing import ArrayLike

from cotail import _core
from cotail._fitting.results import Fit, Selection, announced
from cotail._records.args import MarginFitArgs
from cotail._support.arguments import family_names, flag, text
from cotail._support.arrays import Labelled
from cotail._support.rows import censored_of, row_weights_of
from cotail.margins import Margin


def _args(given: Labelled, row_weights: Any, censored: Any, losses: bool = False) -> MarginFitArgs:
    given.series()
    mask = censored_of(censored, given)
    return {
        "row_weights": row_weights_of(row_weights, given),
        "censored": None if mask is None else mask[:, 0].tolist(),
        "losses": flag("losses", losses),
    }


def fit_margin(
    x: ArrayLike,
    family: str,
    *,
    row_weights: ArrayLike | None = None,
    censored: ArrayLike | None = None,
) -> Fit[Margin]:
    """Fit one of the families of :mod:`cotail.margins` to a sample.

    Parameters
    ----------
    x : array_like
        The sample: one series of values.
    family : str
        The family's name. The parametric ones are fitted by maximum likelihood.

        - For returns: ``"normal"``, ``"student_t"``, ``"skew_t"``, ``"logistic"``,
          ``"gumbel_max"``, ``"gumbel_min"``, ``"gev"``, and ``"gpd"``, whose ``loc`` is the least
          value.
        - Nonparametric: ``"empirical"``, ``"kernel"``, ``"kernel_gaussian"`` and
          ``"semiparametric"``.
        - For amounts: ``"lognormal"``, ``"gamma"``, ``"weibull"`` and ``"pareto"``.
        - For counts: ``"bernoulli"``, ``"poisson"`` and ``"negative_binomial"``.
    row_weights : array_like, optional
        A weight of 0 or more for each row: a weight of 2 counts as the row twice. By default all
        are 1.
    censored : array_like of bool, optional
        True where a value is only a lower bound, such as a claim at its policy's limit. By default
        none is.

    Returns
    -------
    Fit
        The estimates, their standard errors and the log-likelihood. Its ``model`` is the margin.

    Examples
    --------
    Claims that are capped at a policy limit of 3 still give the uncapped distribution:

    >>> import cotail as ct
    >>> claims = ct.margins.LogNormal(0, 1).sample(5000, seed=1).clip(max=3)
    >>> fit = ct.fit_margin(claims, "lognormal", censored=claims == 3)
    >>> round(fit.params["sigma"], 1)
    1.0
    """
    given, family = Labelled("x", x), text("family", family)
    args = _args(given, row_weights, censored)
    core = given.run(lambda x: _core.Fit.of_margin(x, family, args), given.series())
    return cast(Fit[Margin], announced(core))


def select_margin(
    x: ArrayLike,
    families: Iterable[str] | None = None,
    criterion: str = "aic",
    *,
    row_weights: ArrayLike | None = None,
    censored: ArrayLike | None = None,
    losses: bool = False,
) -> Selection[Margin]:
    """Fit several families of margins to a sample, and rank them.

    If the best allows no return below some value, a warning says so.

    Parameters
    ----------
    x : array_like
        The sample: one series of values.
    families : list of str, optional
        Names that :func:`fit_margin` takes. By default they are the parametric families for
        returns.
    criterion : {"aic", "bic"}, default "aic"
        What to rank by.
    row_weights : array_like, optional
        A weight of 0 or more for each row: a weight of 2 counts as the row twice. By default all
        are 1.
    censored : array_like of bool, optional
        True where a value is only a lower bound, such as a claim at its policy's limit. By default
        none is.
    losses : bool, default False
        Whether ``x`` holds amounts lost. The default families then include those for amounts or, if
        the values are counts, are those for counts.

    Returns
    -------
    Selection
        All the fits, best first.

    Examples
    --------
    >>> import cotail as ct
    >>> x = ct.margins.SkewT(df=5, skew=-0.4, scale=0.02).sample(1000, seed=1)
    >>> ct.select_margin(x).best.family
    'skew_t'
    """
    given, names = Labelled("x", x), family_names("families", families)
    criterion, args = text("criterion", criterion), _args(given, row_weights, censored, losses)
    core = given.run(lambda x: _core.Selection.of_margin(x, names, criterion, args), given.series())
    return cast(Selection[Margin], announced(core))
