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
    """The result of :func:`cotail.gof_test`."""

    statistic: float
    """The distance of the data from the fitted copula."""
    pvalue: float
    """(1 + the replicates that reach it) / (1 + the replicates). Small is against the family."""
    replicates: Array = field(compare=False)
    """The statistic of each replicate that could be fitted."""
    fit: Fit[Copula]
    """The fit to the data."""
    seed: int
    """The seed that repeats this test, even if none was given."""
    warnings: tuple[str, ...]
    """Anything that a user of the test should know."""


@dataclass(frozen=True, repr=False)
class VuongTest(Summarised):
    """The result of :func:`cotail.vuong_test`."""

    statistic: float
    """The gain in log-likelihood of the first fit over the second, in standard errors."""
    pvalue: float
    """Two-sided, for the hypothesis that both are equally near the truth."""
    preferred: str | None
    """The family that is nearer the truth at the 5% level, if either is."""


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
    """Test whether the copula of ``u`` belongs to ``family``, by parametric bootstrap.

    ``statistic`` is ``"cvm"`` (Cramér-von Mises on the empirical copula), or ``"kendall_sn"`` or
    ``"kendall_tn"`` (on Kendall's process). Only the ranks of ``u`` are used. Each replicate gets
    the data's own ranks, ties included, and is fitted afresh as :func:`fit_copula` would.

    >>> import cotail as ct
    >>> u = ct.pseudo_obs(ct.Clayton(2.0).sample(200, seed=1))
    >>> ct.gof_test(u, "gumbel", seed=1).pvalue < 0.01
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
    """Vuong's test of which of two copulas, both fitted to ``u``, is nearer the truth.

    Neither need be the true one, but neither may be a special case of the other. ``correction`` is
    ``"aic"`` or ``"bic"``, to charge for parameters. The variance allows for ``u`` being ranks, as
    Chen and Fan's does, unless both fits are by ``"ml"``; ``ranks=False`` gives Vuong's own.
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
