"""What every copula can do."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from cotail import _core
from cotail._copulas.measures import Measures
from cotail._copulas.measures import TailDependence as TailDependence
from cotail._support.arguments import Seed, whole
from cotail._support.arrays import Array, Figures, Labelled, Values
from cotail._support.base import wrap
from cotail._support.draws import Assets, warn_if_inexact
from cotail._support.errors import InputError, warn
from cotail._support.names import in_place, positions

#: A cdf whose error may pass this share of its value comes with a warning.
_ROUGH = 0.01


class Copula(Measures, wraps=_core.Copula):
    """The base class of all copulas: joint distributions whose margins are uniform on (0, 1).

    Build a copula from a family such as :class:`Gaussian` or :class:`Clayton`, or estimate one with
    :func:`fit_copula`. Copulas are immutable, and each parameter is also an attribute.

    Methods take ``u`` as a table of shape (n, dim) and return n values, or as one point and return
    a float. A DataFrame's labels come back on the result. Variables are known by position; a vine
    or a factor copula may also have names.

    References
    ----------
    Nelsen, R. B. (2006). *An Introduction to Copulas*, 2nd edition. Springer.

    Examples
    --------
    >>> import cotail as ct
    >>> copula = ct.Clayton(2.0)
    >>> isinstance(copula, ct.Copula), copula.theta, copula.kendall_tau()
    (True, 2.0, 0.5)
    """

    __slots__ = ()

    @property
    def dim(self) -> int:
        """The number of variables."""
        return self._core.dim

    def _names(self) -> list[str] | None:
        return None

    def _points(self, argument: str, u: Any) -> Labelled:
        return in_place(Labelled(argument, u), self._names())

    def subset(self, variables: Iterable[Any]) -> Copula:
        """The copula of some of the variables.

        Parameters
        ----------
        variables : iterable of int or str
            The variables to keep, in the order wanted: by position, or by name if the copula has
            names.

        Returns
        -------
        Copula
            Their joint copula.

        Examples
        --------
        >>> import cotail as ct
        >>> ct.Clayton(2.0, 5).subset([3, 0])
        Clayton(theta=2, dim=2)
        """
        places = positions("variables", variables, self._names(), self.dim)
        return cast(Copula, wrap(self._core.subset(places)))

    def pdf(self, u: ArrayLike) -> Figures:
        """The copula density.

        Parameters
        ----------
        u : array_like
            One point of ``dim`` values in [0, 1], or a table of shape (n, dim). A value of exactly
            0 or 1 counts as 1e-300 from that edge.

        Returns
        -------
        float, ndarray or Series
            A number for one point, and otherwise a value for each row.

        Examples
        --------
        Clayton's density is higher where both are low than where both are high:

        >>> import cotail as ct
        >>> ct.Clayton(2.0).pdf([[0.05, 0.05], [0.95, 0.95]]).round(2).tolist()
        [10.64, 2.5]
        """
        points = self._points("u", u)
        return points.by_point(points.run(self._core.pdf, points.points(self.dim)))

    def logpdf(self, u: ArrayLike) -> Figures:
        """The log-density. Its sum over the rows of a sample is the log-likelihood.

        Parameters
        ----------
        u : array_like
            One point of ``dim`` values in [0, 1], or a table of shape (n, dim).

        Returns
        -------
        float, ndarray or Series
            A number for one point, and otherwise a value for each row.

        Examples
        --------
        >>> import cotail as ct
        >>> round(ct.Gaussian(0.6).logpdf([0.5, 0.5]), 6)  # -ln(1 - 0.6²) / 2
        0.223144
        """
        points = self._points("u", u)
        return points.by_point(points.run(self._core.logpdf, points.points(self.dim)))

    def cdf(self, u: ArrayLike) -> Figures:
        """The distribution function C(u) = P(U₁ ≤ u₁, U₂ ≤ u₂, ...).

        It warns if :meth:`cdf_with_error` puts the error above 1% of the value.

        Parameters
        ----------
        u : array_like
            One point of ``dim`` values in [0, 1], or a table of shape (n, dim).

        Returns
        -------
        float, ndarray or Series
            A number for one point, and otherwise a value for each row.

        Examples
        --------
        The probability that both are in their worst 5%, which independence puts at 0.0025:

        >>> import cotail as ct
        >>> round(ct.Clayton(2.0).cdf([0.05, 0.05]), 4)
        0.0354
        """
        value, error = self.cdf_with_error(u)
        if np.any(error > _ROUGH * value + 1e-290):
            warn(["the cdf may be off by more than 1% at some points; see cdf_with_error"])
        return value

    def cdf_with_error(self, u: ArrayLike) -> tuple[Figures, Figures]:
        """The distribution function, with an estimated bound on its absolute numerical error.

        Above two variables, Gaussian, t and skew-t copulas and vines use quasi-Monte Carlo, and
        their bound holds with about 99% confidence.

        Parameters
        ----------
        u : array_like
            One point of ``dim`` values in [0, 1], or a table of shape (n, dim).

        Returns
        -------
        value : float, ndarray or Series
            The cdf at the point, or at each row.
        error : float, ndarray or Series
            The bound on the error of each value.

        Examples
        --------
        >>> import cotail as ct
        >>> corr = [[1, 0.5, 0.5], [0.5, 1, 0.5], [0.5, 0.5, 1]]
        >>> value, error = ct.Gaussian(corr).cdf_with_error([0.5, 0.5, 0.5])
        >>> round(value, 3), error < 1e-3
        (0.25, True)
        """
        points = self._points("u", u)
        found = points.run(self._core.cdf_with_error, points.points(self.dim))
        return points.by_point(found["value"]), points.by_point(found["error"])

    def cond_cdf(self, u: ArrayLike, given: int = 0) -> Figures:
        """For a pair: the conditional cdf of one variable given the other (the h-function).

        Parameters
        ----------
        u : array_like
            One point (u, v), or a table with two columns.
        given : {0, 1}, default 0
            The column that is conditioned on: 0 gives P(V ≤ v | U = u), and 1 gives P(U ≤ u | V =
            v).

        Returns
        -------
        float, ndarray or Series
            A number for one point, and otherwise a value for each row.

        Examples
        --------
        The probability that V is in its worst 5% when U is at its 1% quantile:

        >>> import cotail as ct
        >>> round(ct.Clayton(2.0).cond_cdf([0.01, 0.05]), 3)
        0.943
        """
        points, given = self._points("u", u), whole("given", given)
        values = points.run(lambda u: self._core.cond_cdf(u, given), points.points(self.dim))
        return points.by_point(values)

    def cond_ppf(self, u: ArrayLike, given: int = 0) -> Figures:
        """For a pair: the conditional quantile of one variable given the other.

        It is the inverse of :meth:`cond_cdf`.

        Parameters
        ----------
        u : array_like
            One point, or a table with two columns. Column ``given`` holds the value that is
            conditioned on, and the other column holds the probability.
        given : {0, 1}, default 0
            The column that is conditioned on.

        Returns
        -------
        float, ndarray or Series
            A number for one point, and otherwise a value for each row.

        Examples
        --------
        The median of V when U is at its 1% quantile:

        >>> import cotail as ct
        >>> round(ct.Clayton(2.0).cond_ppf([0.01, 0.5]), 3)
        0.013
        """
        points, given = self._points("u", u), whole("given", given)
        values = points.run(lambda u: self._core.cond_ppf(u, given), points.points(self.dim))
        return points.by_point(values)

    def rosenblatt(self, u: ArrayLike) -> Values:
        """The Rosenblatt transform: each variable's cdf, given the variables before it.

        It turns draws of this copula into independent uniforms, which is a check of a fit.

        Parameters
        ----------
        u : array_like
            One point of ``dim`` values in [0, 1], or a table of shape (n, dim).

        Returns
        -------
        ndarray, Series or DataFrame
            The transformed values, with the shape and the labels of ``u``.

        References
        ----------
        Rosenblatt, M. (1952). Remarks on a multivariate transformation. *Annals of Mathematical
        Statistics* 23.

        Examples
        --------
        >>> import cotail as ct
        >>> copula = ct.Clayton(2.0)
        >>> w = copula.rosenblatt(copula.sample(2000, seed=1))
        >>> bool(abs(ct.stats.kendall_tau(w)[0, 1]) < 0.05)
        True
        """
        points = self._points("u", u)
        return points.like(points.run(self._core.rosenblatt, points.points(self.dim)))

    def inverse_rosenblatt(self, w: ArrayLike) -> Values:
        """The inverse of :meth:`rosenblatt`, which turns independent uniforms into draws.

        Parameters
        ----------
        w : array_like
            One point of ``dim`` values in [0, 1], or a table of shape (n, dim).

        Returns
        -------
        ndarray, Series or DataFrame
            Points of the copula, with the shape and the labels of ``w``.

        Examples
        --------
        >>> import cotail as ct
        >>> copula = ct.Gumbel(2.0)
        >>> copula.inverse_rosenblatt(copula.rosenblatt([0.2, 0.7])).round(9).tolist()
        [0.2, 0.7]
        """
        points = self._points("w", w)
        return points.like(points.run(self._core.inverse_rosenblatt, points.points(self.dim)))

    def sample(
        self,
        n: int,
        seed: Seed = None,
        given: Mapping[Any, float] | None = None,
        offset: int = 0,
        *,
        below: Mapping[Any, float] | None = None,
        sampling: str = "random",
    ) -> Array:
        """Draw a sample from the copula.

        Parameters
        ----------
        n : int
            The number of rows.
        seed : int or numpy.random.Generator, optional
            The same integer gives the same draws, on any number of threads. By default a fresh seed
            is taken.
        given : dict, optional
            Fixes some variables at values inside (0, 1), as in ``{0: 0.05}``, and draws the others
            conditionally. A warning says if such draws are not exact; see
            :meth:`conditional_error`.
        offset : int, default 0
            The position of the first draw. With a fixed seed the result is draws ``offset`` to
            ``offset + n`` of one sequence, so a large sample can be drawn in pieces.
        below : dict, optional
            Conditions on some variables lying below a value: ``{0: 0.05}`` keeps the first in its
            lowest 5%.
        sampling : {"random", "sobol", "inversion"}, default "random"
            The source of randomness. ``"sobol"`` uses scrambled Sobol points. ``"inversion"`` uses
            :meth:`inverse_rosenblatt`, so that different copulas share the same random numbers.

        Returns
        -------
        ndarray
            Values strictly inside (0, 1), of shape (n, dim).

        Examples
        --------
        >>> import cotail as ct
        >>> u = ct.Gaussian(0.8).sample(1000, seed=1, given={0: 0.05})
        >>> bool(u[:, 1].mean() < 0.2)
        True
        """
        draws = Assets(self._names(), self.dim).draws(seed, given, below, sampling)
        u = self._core.sample(whole("n", n), whole("offset", offset), draws)
        warn_if_inexact(self._core, draws)
        return u

    def conditional_error(self, given: Mapping[Any, float]) -> float:
        """Bound the error of the conditional draws of :meth:`sample`.

        Conditional draws are exact, except from a vine that cannot take the given variables first.
        Those draws come from rejection sampling with an adapted proposal.

        Parameters
        ----------
        given : dict
            The values that are fixed, by variable, as in :meth:`sample`.

        Returns
        -------
        float
            A 99% bound on the error of any probability under the draws; 0 if they are exact.

        Examples
        --------
        >>> import cotail as ct
        >>> vine = ct.Vine.drawable([0, 1, 2], [ct.Clayton(2.0), ct.Gumbel(2.0)])
        >>> vine.conditional_error({0: 0.1, 1: 0.1})
        0.0
        """
        return self._core.conditional_error(Assets(self._names(), self.dim).draws(0, given))


def core_of(argument: str, copula: object) -> _core.Copula:
    """The core's object for an argument that must be a copula."""
    if not isinstance(copula, Copula):
        raise InputError(f"{argument}: must be a cotail copula (a fit's .model), got {copula!r}")
    return copula._core


def cores_of(argument: str, copulas: object) -> list[_core.Copula]:
    """The core's objects for an argument that must be a list of copulas."""
    if not isinstance(copulas, Iterable):
        raise InputError(f"{argument}: must be a list of cotail copulas, got {copulas!r}")
    return [core_of(argument, copula) for copula in copulas]
