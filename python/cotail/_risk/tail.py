"""The tail of a series of losses, by extreme value theory."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, cast

import numpy as np
from numpy.typing import ArrayLike

from cotail import _core
from cotail._fitting.results import Fit, announced
from cotail._support.arguments import number, whole
from cotail._support.arrays import Labelled, Values, listed
from cotail._support.base import Wrapper, wrap
from cotail._support.errors import warn
from cotail._support.tables import from_records
from cotail.margins import GPD

if TYPE_CHECKING:
    import pandas as pd


class Tail(Wrapper[_core.Tail], wraps=_core.Tail):
    """A generalised Pareto tail of losses beyond a threshold: the ``model`` of :func:`fit_tail`.

    For a loss L and x at or above the threshold::

        P(L > x) = share · (1 + xi·(x - threshold)/scale)^(-1/xi)

    The confidence intervals are by profile likelihood, and take ``share`` as known.

    Examples
    --------
    >>> import cotail as ct
    >>> losses = ct.margins.StudentT(4, scale=0.01).sample(5000, seed=1)
    >>> tail = ct.fit_tail(losses, 0.02).model
    >>> list(tail.params), round(tail.params["share"], 2)
    (['xi', 'scale', 'threshold', 'share'], 0.06)
    """

    __slots__ = ()

    @property
    def params(self) -> dict[str, float]:
        """``xi`` and ``scale``, the ``threshold``, and the ``share`` of the losses above it."""
        return self._core.figures()

    @property
    def excess(self) -> GPD:
        """The distribution of a loss's excess over the threshold, given that it has one."""
        return cast(GPD, wrap(self._core.excess_law()))

    def sf(self, x: ArrayLike) -> Values:
        """The probability of a loss above ``x``.

        Parameters
        ----------
        x : float or array_like
            Losses at or above the threshold.

        Returns
        -------
        float, ndarray, Series or DataFrame
            Probabilities, with the shape and the labels of ``x``.

        Examples
        --------
        >>> import cotail as ct
        >>> tail = ct.fit_tail(ct.margins.GPD(0.25).sample(2000, seed=1), 2.0).model
        >>> round(tail.sf(tail.var(0.999)), 9)
        0.001
        """
        given = Labelled("x", x)
        return given.like(given.run(self._core.sf, given.values.reshape(-1)))

    def var(self, level: float = 0.99) -> float:
        """The value at risk: the loss that is exceeded with probability 1 - ``level``.

        Parameters
        ----------
        level : float, default 0.99
            The confidence level. It must be high enough for VaR to lie beyond the threshold.

        Returns
        -------
        float
            The VaR, in the unit of the losses.

        Examples
        --------
        >>> import cotail as ct
        >>> tail = ct.fit_tail(ct.margins.GPD(0.25).sample(2000, seed=1), 2.0).model
        >>> round(tail.var(0.99))  # truly 8.6
        8
        """
        return self._core.var(number("level", level))

    def es(self, level: float = 0.99) -> float:
        """The expected shortfall: the mean loss beyond VaR.

        Parameters
        ----------
        level : float, default 0.99
            The confidence level. It must be high enough for VaR to lie beyond the threshold.

        Returns
        -------
        float
            The ES. With ``xi`` of 1 or more it is infinite, with a warning.

        Examples
        --------
        >>> import cotail as ct
        >>> tail = ct.fit_tail(ct.margins.GPD(0.25).sample(2000, seed=1), 2.0).model
        >>> round(tail.es(0.99))  # truly 12.9
        12
        """
        found = self._core.es(number("level", level))
        warn([found["warning"]])
        return cast(float, found["value"])

    def _interval(self, of: str, level: float, confidence: float) -> tuple[float, float]:
        return self._core.interval(of, number("level", level), number("confidence", confidence))

    def xi_interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """A profile-likelihood confidence interval for the shape ``xi``.

        Parameters
        ----------
        confidence : float, default 0.95
            The probability that the interval holds the true value.

        Returns
        -------
        tuple of float
            The lower and the upper end. The lower one is at least -1.

        Examples
        --------
        >>> import cotail as ct
        >>> tail = ct.fit_tail(ct.margins.GPD(0.25).sample(2000, seed=1), 2.0).model
        >>> low, high = tail.xi_interval()
        >>> 0 < low < 0.25 < high
        True
        """
        return self._interval("xi", 0.0, confidence)

    def var_interval(self, level: float = 0.99, confidence: float = 0.95) -> tuple[float, float]:
        """A profile-likelihood confidence interval for :meth:`var`.

        Parameters
        ----------
        level : float, default 0.99
            The confidence level. It must be high enough for VaR to lie beyond the threshold.
        confidence : float, default 0.95
            The probability that the interval holds the true value.

        Returns
        -------
        tuple of float
            The lower and the upper end.

        Examples
        --------
        >>> import cotail as ct
        >>> truth = ct.margins.GPD(0.25)
        >>> low, high = ct.fit_tail(truth.sample(2000, seed=1), 2.0).model.var_interval(0.999)
        >>> low < truth.ppf(0.999) < high
        True
        """
        return self._interval("var", level, confidence)

    def es_interval(self, level: float = 0.99, confidence: float = 0.95) -> tuple[float, float]:
        """A profile-likelihood confidence interval for :meth:`es`.

        Parameters
        ----------
        level : float, default 0.99
            The confidence level. It must be high enough for VaR to lie beyond the threshold.
        confidence : float, default 0.95
            The probability that the interval holds the true value.

        Returns
        -------
        tuple of float
            The lower and the upper end. If the interval for ``xi`` reaches 1, the upper end is
            infinite, with a warning.

        Examples
        --------
        The interval reaches further above the estimate than below it:

        >>> import cotail as ct
        >>> tail = ct.fit_tail(ct.margins.GPD(0.25).sample(2000, seed=1), 2.0).model
        >>> low, high = tail.es_interval(0.999)
        >>> high - tail.es(0.999) > tail.es(0.999) - low
        True
        """
        ends = self._interval("es", level, confidence)
        if math.isinf(ends[1]):
            warn(["the data do not rule out xi = 1, where there is no mean: ES may be infinite"])
        return ends

    def __repr__(self) -> str:
        return f"Tail({', '.join(f'{name}={x:.6g}' for name, x in self.params.items())})"


def fit_tail(losses: ArrayLike, threshold: float) -> Fit[Tail]:
    """Fit a generalised Pareto distribution to the losses above a threshold.

    This is the peaks-over-threshold method, by maximum likelihood. :func:`cotail.risk.mean_excess`
    and :func:`cotail.risk.tail_stability` help to choose the threshold.

    Parameters
    ----------
    losses : array_like
        One series of losses. A loss is positive, so pass minus the returns.
    threshold : float
        The loss at which the tail starts. At least 10 losses must exceed it.

    Returns
    -------
    Fit
        The fit. Its ``model`` is a :class:`Tail`, which gives VaR, ES and their intervals.

    References
    ----------
    Coles, S. (2001). *An Introduction to Statistical Modeling of Extreme Values*. Springer.

    Examples
    --------
    >>> import cotail as ct
    >>> losses = ct.margins.StudentT(4, scale=0.01).sample(5000, seed=1)
    >>> tail = ct.fit_tail(losses, 0.02).model
    >>> low, high = tail.var_interval(0.999)
    >>> low < tail.var(0.999) < high
    True
    """
    given, threshold = Labelled("losses", losses), number("threshold", threshold)
    core = given.run(lambda x: _core.Fit.of_tail(x, threshold), given.series())
    return cast(Fit[Tail], announced(core))


def hill(losses: ArrayLike, k: ArrayLike | None = None) -> pd.DataFrame:
    """Hill's estimator of the tail's shape ``xi``, from the largest losses.

    It takes the tail to be a power law, whose tail index is 1 / ``xi``.

    Parameters
    ----------
    losses : array_like
        One series of losses. A loss is positive, so pass minus the returns.
    k : int or sequence of int, optional
        How many of the largest losses to use. By default every possible number is tried.

    Returns
    -------
    DataFrame
        A row for each ``k``, with the ``threshold`` (the next largest loss), ``xi`` and its
        ``stderr``.

    References
    ----------
    Hill, B. M. (1975). A simple general approach to inference about the tail of a distribution.
    *Annals of Statistics* 3.

    Examples
    --------
    >>> import cotail as ct
    >>> losses = 1 + ct.margins.Pareto(2.0).sample(5000, seed=1)  # a tail index of 2
    >>> ct.risk.hill(losses, k=500)["xi"].round(1).tolist()
    [0.5]
    """
    given = Labelled("losses", losses)
    counts = None if k is None else [whole("k", count) for count in np.ravel(k).tolist()]
    rows = given.run(lambda x: _core.hill(x, counts), given.series())
    return from_records(
        ("threshold", "k", "xi", "stderr"),
        ({**row, "k": row["count"], "xi": row["value"]} for row in rows),
    )


def mean_excess(losses: ArrayLike, thresholds: ArrayLike | None = None) -> pd.DataFrame:
    """The mean excess function: the mean of loss - threshold, over the losses above a threshold.

    Where a generalised Pareto distribution holds, it is linear in the threshold.

    Parameters
    ----------
    losses : array_like
        One series of losses. A loss is positive, so pass minus the returns.
    thresholds : array_like, optional
        The thresholds. By default there are 40, from the median up.

    Returns
    -------
    DataFrame
        A row for each ``threshold``, with the ``count`` of losses above it, their ``mean_excess``
        and its ``stderr``.

    References
    ----------
    Coles, S. (2001). *An Introduction to Statistical Modeling of Extreme Values*. Springer.

    Examples
    --------
    An exponential tail has the same mean excess everywhere:

    >>> import cotail as ct
    >>> losses = ct.margins.GPD(0.0, scale=2.0).sample(20_000, seed=1)
    >>> ct.risk.mean_excess(losses, [0, 2, 4])["mean_excess"].round().tolist()
    [2.0, 2.0, 2.0]
    """
    given, at = Labelled("losses", losses), listed("thresholds", thresholds)
    rows = given.run(lambda x: _core.mean_excess(x, at), given.series())
    return from_records(
        ("threshold", "count", "mean_excess", "stderr"),
        ({**row, "mean_excess": row["value"]} for row in rows),
    )


def tail_stability(losses: ArrayLike, thresholds: ArrayLike | None = None) -> pd.DataFrame:
    """Fit a generalised Pareto tail above each of several thresholds, to help choose one.

    Where that distribution holds, the shape ``xi`` and the modified scale, scale - ``xi`` ·
    threshold, do not change with the threshold.

    Parameters
    ----------
    losses : array_like
        One series of losses. A loss is positive, so pass minus the returns.
    thresholds : array_like, optional
        The thresholds. By default there are 40, from the median up.

    Returns
    -------
    DataFrame
        A row for each ``threshold``, with ``count``, ``xi``, ``xi_stderr``, ``modified_scale`` and
        ``modified_scale_stderr``. The errors are missing where ``xi`` is -0.5 or below.

    References
    ----------
    Coles, S. (2001). *An Introduction to Statistical Modeling of Extreme Values*. Springer.

    Examples
    --------
    >>> import cotail as ct
    >>> losses = ct.margins.GPD(0.3).sample(20_000, seed=1)
    >>> ct.risk.tail_stability(losses, [0.5, 1, 2])["xi"].round(1).tolist()
    [0.3, 0.3, 0.3]
    """
    given, at = Labelled("losses", losses), listed("thresholds", thresholds)
    rows = given.run(lambda x: _core.tail_stability(x, at), given.series())
    names = ("threshold", "count", "xi", "xi_stderr", "modified_scale", "modified_scale_stderr")
    records = (
        {
            **row["xi"],
            **{name: own["value"] for name, own in row.items()},
            **{f"{name}_stderr": own["stderr"] for name, own in row.items()},
        }
        for row in rows
    )
    return from_records(names, records)
