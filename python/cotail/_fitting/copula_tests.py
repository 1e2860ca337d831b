"""Tests of fitted copulas: goodness of fit, and which of two is nearer the truth."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import ArrayLike

from cotail import _core
from cotail._copulas.base import Copula
from cotail._fitting.copulas import copula_fit_of
from cotail._fitting.results import Fit
from cotail._support.arguments import Seed, choice, seed_of, text, whole
from cotail._support.arrays import Array, Labelled
from cotail._support.base import Summarised, wrap
from cotail._support.errors import InputError, warn
from cotail._support.names import in_place


@dataclass(frozen=True, repr=False)
class GofTest(Summarised):
    """A goodness-of-fit test of a copula family, from :func:`gof_test`.

    Attributes
    ----------
    statistic : float
        The distance of the data from the fitted copula.
    pvalue : float
        (1 + the replicates that reach the statistic) / (1 + the replicates). A small value is
        evidence against the family.
    replicates : ndarray
        The statistic of each bootstrap replicate that could be fitted.
    fit : Fit
        The family's fit to the data.
    seed : int
        The seed that repeats this test, even if none was given.
    warnings : tuple of str
        The warnings of the test.

    Examples
    --------
    >>> import cotail as ct
    >>> u = ct.pseudo_obs(ct.Clayton(2.0).sample(200, seed=1))
    >>> test = ct.gof_test(u, "clayton", n_boot=99, seed=1)
    >>> test.pvalue > 0.05, test.fit.family
    (True, 'clayton')
    """

    statistic: float
    pvalue: float
    replicates: Array = field(compare=False)
    fit: Fit[Copula]
    seed: int
    warnings: tuple[str, ...]


@dataclass(frozen=True, repr=False)
class VuongTest(Summarised):
    """A comparison of two fitted copulas, from :func:`vuong_test`.

    Attributes
    ----------
    statistic : float
        The first fit's gain in log-likelihood over the second, in standard errors.
    pvalue : float
        The two-sided p-value of the hypothesis that both are equally near the truth.
    preferred : str or None
        The family that is nearer the truth at the 5% level, if either is.

    Examples
    --------
    >>> import cotail as ct
    >>> u = ct.pseudo_obs(ct.Clayton(2.0).sample(500, seed=1))
    >>> test = ct.vuong_test(u, ct.fit_copula(u, "gumbel"), ct.fit_copula(u, "clayton"))
    >>> test.statistic < -1.96, test.preferred
    (True, 'clayton')
    """

    statistic: float
    pvalue: float
    preferred: str | None


def gof_test(
    u: ArrayLike,
    family: str | Copula,
    statistic: str = "cvm",
    n_boot: int = 1000,
    seed: Seed = None,
    *,
    method: str = "mpl",
    fixed: Mapping[str, Any] | None = None,
) -> GofTest:
    """Test whether the copula of the data belongs to a family, by parametric bootstrap.

    Each replicate is drawn from the fit, given the data's own ranks with their ties, and fitted
    afresh as :func:`fit_copula` would.

    Parameters
    ----------
    u : array_like
        Values inside (0, 1), with a column for each variable. Only their ranks are used.
    family : str or Copula
        The family, as in :func:`fit_copula`.
    statistic : {"cvm", "kendall_sn", "kendall_tn"}, default "cvm"
        ``"cvm"`` is the Cramér-von Mises distance from the empirical copula. ``"kendall_sn"`` and
        ``"kendall_tn"`` are the Cramér-von Mises and Kolmogorov-Smirnov distances between Kendall's
        function of the data and that of the fit.
    n_boot : int, default 1000
        The number of replicates.
    seed : int or numpy.random.Generator, optional
        The same integer gives the same draws, on any number of threads. By default a fresh seed is
        taken.
    method : {"mpl", "ml", "itau"}, default "mpl"
        The estimator, as in :func:`fit_copula`.
    fixed : dict, optional
        Parameters to hold, as in :func:`fit_copula`. By default all are estimated.

    Returns
    -------
    GofTest
        The statistic and its p-value.

    References
    ----------
    Genest, C., Rémillard, B. and Beaudoin, D. (2009). Goodness-of-fit tests for copulas: a review
    and a power study. *Insurance: Mathematics and Economics* 44.

    Examples
    --------
    >>> import cotail as ct
    >>> u = ct.pseudo_obs(ct.Clayton(2.0).sample(200, seed=1))
    >>> ct.gof_test(u, "gumbel", n_boot=199, seed=1).pvalue < 0.01
    True
    """
    given, wanted = Labelled("u", u), copula_fit_of(family, method, fixed)
    statistic, n_boot, seed = text("statistic", statistic), whole("n_boot", n_boot), seed_of(seed)
    found = given.run(lambda u: _core.gof_test(u, wanted, statistic, n_boot, seed), given.table())
    warn(found["warnings"])
    return GofTest(
        found["summary"],
        statistic=found["statistic"],
        pvalue=found["pvalue"],
        replicates=found["replicates"],
        fit=wrap(found["fit"]),
        seed=seed,
        warnings=tuple(found["warnings"]),
    )


def vuong_test(
    u: ArrayLike,
    first: Fit[Copula],
    second: Fit[Copula],
    correction: str | None = None,
    *,
    ranks: bool | None = None,
) -> VuongTest:
    """Vuong's likelihood-ratio test of which of two fitted copulas is nearer the truth.

    Neither need be the true copula, but neither may be a special case of the other.

    Parameters
    ----------
    u : array_like
        The data that both copulas were fitted to.
    first, second : Fit
        Two results of :func:`fit_copula`.
    correction : {"aic", "bic"}, optional
        Charges each fit for its parameters, as that criterion does. By default there is no charge.
    ranks : bool, optional
        Whether the variance allows for ``u`` being ranks, as Chen and Fan's does. False gives
        Vuong's own statistic. By default it does, unless both fits are by ``"ml"``.

    Returns
    -------
    VuongTest
        The statistic, its p-value and the preferred family.

    References
    ----------
    Vuong, Q. H. (1989). Likelihood ratio tests for model selection and non-nested hypotheses.
    *Econometrica* 57.

    Chen, X. and Fan, Y. (2005). Pseudo-likelihood ratio tests for semiparametric multivariate
    copula model selection. *Canadian Journal of Statistics* 33.

    Examples
    --------
    >>> import cotail as ct
    >>> u = ct.pseudo_obs(ct.Clayton(2.0).sample(500, seed=1))
    >>> ct.vuong_test(u, ct.fit_copula(u, "clayton"), ct.fit_copula(u, "frank")).preferred
    'clayton'
    """
    for name, fit in (("first", first), ("second", second)):
        if not isinstance(fit, Fit) or not isinstance(fit.model, Copula):
            raise InputError(f"{name}: must be a result of fit_copula, got {type(fit).__name__}")
    if correction is not None:
        choice("correction", correction, ("aic", "bic"))
    ranks = None if ranks is None else bool(ranks)
    given, cores = Labelled("u", u), (first._core, second._core)
    for fit in (first, second):
        in_place(given, fit.model._names())
    found = given.run(lambda u: _core.vuong_test(u, *cores, correction, ranks), given.table())
    return VuongTest(found["summary"], found["statistic"], found["pvalue"], found["preferred"])
