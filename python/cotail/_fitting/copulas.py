"""The fit of one copula, and selection among families."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, cast

from numpy.typing import ArrayLike

from cotail import _core
from cotail._copulas.base import Copula
from cotail._fitting.results import Fit, Selection, announced
from cotail._records.args import CopulaFitArgs
from cotail._support.arguments import choice, family_names, items, text
from cotail._support.arrays import Array, Labelled
from cotail._support.names import as_words, column_names
from cotail._support.rows import row_weights_of


def _held(name: str, value: Any) -> tuple[str, float | Array]:
    given = Labelled(f"fixed[{name!r}]", value)
    if name == "loadings":
        return name, given.table()
    return name, given.square() if name.endswith("corr") else given.numbers()


def copula_fit_of(
    family: str | Copula, method: str, fixed: Mapping[str, Any] | None
) -> CopulaFitArgs:
    """What to fit and how, as the core takes it."""
    target = family._core if isinstance(family, Copula) else text("family", family)
    held = [_held(text("fixed", name), x) for name, x in items("fixed", fixed, "{'df': 4}")]
    method = choice("method", method, ("mpl", "ml", "itau"))
    return {"family": target, "method": method, "fixed": held}


def fit_copula(
    u: ArrayLike,
    family: str | Copula,
    method: str = "mpl",
    fixed: Mapping[str, Any] | None = None,
    *,
    row_weights: ArrayLike | None = None,
) -> Fit[Copula]:
    """Estimate the parameters of one copula family.

    Parameters
    ----------
    u : array_like
        Values inside (0, 1), with a row for each observation and a column for each variable,
        usually from :func:`pseudo_obs`.
    family : str or Copula
        What to fit:

        - a family's name: ``"independence"``, ``"gaussian"``, ``"student_t"``, ``"skew_t"``,
          ``"skew_t_market"``, ``"clayton"``, ``"gumbel"``, ``"frank"``, ``"joe"``, ``"cube"``,
          ``"cube_gaussian"`` or ``"nested_cube"``; for a pair also ``"plackett"``, ``"bb1"``,
          ``"bb6"``, ``"bb7"``, ``"bb8"``, ``"tawn"`` or ``"sjc"``;
        - a rotation such as ``"gumbel180"``, or a mixture such as ``"clayton+gumbel"``;
        - ``"vine"``, for the default of :func:`fit_vine`;
        - ``"factor"``, a :class:`FactorCopula` for many variables, or ``"shrunk"``, a whole
          correlation matrix that is shrunk toward that copula's;
        - ``"kernel"`` (for a pair) or ``"empirical"``, which are nonparametric;
        - ``"nested_clayton"``, ``"nested_gumbel"``, ``"nested_frank"`` or ``"nested_joe"``, which
          find the tree of a :class:`NestedArchimedean`, or ``"nested_archimedean"``, which finds
          its generator too;
        - any copula, whose structure is kept and whose parameters are the starting values.
    method : {"mpl", "ml", "itau"}, default "mpl"
        The estimator. ``"mpl"`` is maximum pseudo-likelihood, for ranks. ``"ml"`` is maximum
        likelihood, for known margins. ``"itau"`` inverts Kendall's tau, for a Gaussian, a t, or a
        family with one free parameter.
    fixed : dict, optional
        Parameters to hold, such as ``{"df": 4}``, or ``{"0.theta": 2}`` in a mixture.

        For ``"factor"``, the data choose the number of ``"factors"``, the ``"df"`` (``inf`` for a
        Gaussian) and the ``"skew"``, unless they are held. A Cube whose ``"a"`` is not held gets
        the best of 0.2, 0.1, 0.05, 0.025 and 0.01. ``"nested_cube"`` takes ``"levels"``, which are
        0.05 and 0.01 by default.
    row_weights : array_like, optional
        A weight of 0 or more for each row: a weight of 2 counts as the row twice. By default all
        are 1.

    Returns
    -------
    Fit
        The estimates, their standard errors and the log-likelihood. Its ``model`` is the copula.

    References
    ----------
    Genest, C., Ghoudi, K. and Rivest, L.-P. (1995). A semiparametric estimation procedure of
    dependence parameters in multivariate families of distributions. *Biometrika* 82.

    Examples
    --------
    >>> import cotail as ct
    >>> u = ct.pseudo_obs(ct.Clayton(2.0).sample(5000, seed=1))
    >>> fit = ct.fit_copula(u, "clayton")
    >>> round(fit.params["theta"]), round(fit.stderr["theta"], 2)
    (2, 0.06)
    """
    given, wanted = Labelled("u", u), copula_fit_of(family, method, fixed)
    names = as_words(column_names(given)) if family == "factor" else None
    weights = row_weights_of(row_weights, given)
    core = given.run(lambda u: _core.Fit.of_copula(u, names, wanted, weights), given.table())
    return cast(Fit[Copula], announced(core))


def select_copula(
    u: ArrayLike,
    families: Iterable[str] | None = None,
    criterion: str = "aic",
    *,
    row_weights: ArrayLike | None = None,
) -> Selection[Copula]:
    """Fit several copula families, and rank them.

    Parameters
    ----------
    u : array_like
        Values inside (0, 1), with a row for each observation and a column for each variable,
        usually from :func:`pseudo_obs`.
    families : list of str or "all", optional
        Names that :func:`fit_copula` takes. By default they are the usual families in every
        rotation; ``"all"`` adds BB6, BB8, Tawn and ``"kernel"`` for a pair. A ``"vine"`` among them
        counts the choice of each pair as one more parameter.
    criterion : {"aic", "bic", "kendall"}, default "aic"
        What to rank by. ``"kendall"`` is the squared distance between Kendall's function of the
        data and that of the fit.
    row_weights : array_like, optional
        A weight of 0 or more for each row: a weight of 2 counts as the row twice. By default all
        are 1.

    Returns
    -------
    Selection
        All the fits, best first.

    Examples
    --------
    >>> import cotail as ct
    >>> u = ct.pseudo_obs(ct.Clayton(2.0).sample(500, seed=1))
    >>> [fit.family for fit in ct.select_copula(u, ["gaussian", "gumbel", "clayton"]).fits]
    ['clayton', 'gaussian', 'gumbel']
    """
    given, names = Labelled("u", u), family_names("families", families)
    criterion, weights = text("criterion", criterion), row_weights_of(row_weights, given)
    core = given.run(
        lambda u: _core.Selection.of_copula(u, names, criterion, weights), given.table()
    )
    return cast(Selection[Copula], announced(core))
