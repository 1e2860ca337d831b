"""What every copula can do."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike

from cotail import _core
from cotail._support.arguments import Seed, number, whole
from cotail._support.arrays import Array, Labelled
from cotail._support.base import Parametric, wrap
from cotail._support.draws import Assets, warn_if_inexact
from cotail._support.errors import InputError, warn
from cotail._support.names import in_place, positions

#: A cdf whose error may pass this share of its value comes with a warning.
_ROUGH = 0.01


class TailDependence(NamedTuple):
    """The chance that one variable is extreme given that another is: a number, or a matrix."""

    lower: Any
    """Both low: for returns, joint losses."""
    upper: Any
    """Both high."""


class Copula(Parametric[_core.Copula], wraps=_core.Copula):
    """A joint distribution of variables that are each uniform on (0, 1).

    Methods take ``u`` as a table of shape (n, dim) and give n values, or as one point and give a
    float. A DataFrame's labels come back on the result. Variables are known by position.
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
        """The copula of some ``variables``, in that order.

        >>> import cotail as ct
        >>> ct.Clayton(2.0, 5).subset([3, 0])
        Clayton(theta=2, dim=2)
        """
        places = positions("variables", variables, self._names(), self.dim)
        return cast(Copula, wrap(self._core.subset(places)))

    def pdf(self, u: ArrayLike) -> Any:
        """The density. A value of exactly 0 or 1 counts as 1e-300 from that edge."""
        points = self._points("u", u)
        return points.by_point(points.run(self._core.pdf, points.points(self.dim)))

    def logpdf(self, u: ArrayLike) -> Any:
        """The log-density."""
        points = self._points("u", u)
        return points.by_point(points.run(self._core.logpdf, points.points(self.dim)))

    def cdf(self, u: ArrayLike) -> Any:
        """P(U ≤ u). It warns if :meth:`cdf_with_error` puts the error above 1% of the value."""
        value, error = self.cdf_with_error(u)
        if np.any(error > _ROUGH * value + 1e-290):
            warn(["the cdf may be off by more than 1% at some points; see cdf_with_error"])
        return value

    def cdf_with_error(self, u: ArrayLike) -> tuple[Any, Any]:
        """The cdf, and an estimated bound on the absolute error of its method.

        Gaussian and t copulas and vines of more than two variables use quasi-Monte Carlo, and
        their bound holds with about 99% confidence.
        """
        points = self._points("u", u)
        found = points.run(self._core.cdf_with_error, points.points(self.dim))
        return points.by_point(found["value"]), points.by_point(found["error"])

    def cond_cdf(self, u: ArrayLike, given: int = 0) -> Any:
        """For a pair: the cdf of the other column, given the value in column ``given``."""
        points, given = self._points("u", u), whole("given", given)
        values = points.run(lambda u: self._core.cond_cdf(u, given), points.points(self.dim))
        return points.by_point(values)

    def cond_ppf(self, u: ArrayLike, given: int = 0) -> Any:
        """For a pair: the quantile at the other column's probability, given column ``given``."""
        points, given = self._points("u", u), whole("given", given)
        values = points.run(lambda u: self._core.cond_ppf(u, given), points.points(self.dim))
        return points.by_point(values)

    def rosenblatt(self, u: ArrayLike) -> Any:
        """Each column's cdf given those before it, which makes draws independent uniforms."""
        points = self._points("u", u)
        return points.like(points.run(self._core.rosenblatt, points.points(self.dim)))

    def inverse_rosenblatt(self, w: ArrayLike) -> Any:
        """The inverse of :meth:`rosenblatt`."""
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
        """Draw ``n`` rows, strictly inside (0, 1).

        A ``seed`` names one endless sample, and the result is its rows from ``offset`` on.
        ``given`` conditions on the values of some variables; a warning says if that is not exact.
        ``below`` conditions on others lying below a value. ``sampling`` is as in
        :meth:`Model.simulate`.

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
        """A 99% bound on the error of any probability under the draws that are ``given`` this.

        It is 0 unless they are variables that a vine cannot take first.
        """
        return self._core.conditional_error(Assets(self._names(), self.dim).draws(0, given))

    def kendall_tau(self) -> Any:
        """Kendall's tau: a number for a pair, and otherwise the matrix of all pairs."""
        return _pair_or_matrix(self._core.concordance("kendall_tau"))

    def spearman_rho(self) -> Any:
        """Spearman's rho: a number for a pair, and otherwise the matrix of all pairs."""
        return _pair_or_matrix(self._core.concordance("spearman_rho"))

    def blomqvist_beta(self) -> Any:
        """Blomqvist's beta, 4 C(1/2, 1/2) - 1: a number for a pair, and otherwise a matrix."""
        return _pair_or_matrix(self._core.concordance("blomqvist_beta"))

    def gini_gamma(self) -> Any:
        """Gini's gamma, 2 E(|U + V - 1| - |U - V|): a number for a pair, and otherwise a matrix."""
        return _pair_or_matrix(self._core.concordance("gini_gamma"))

    def kendall_function(self, t: ArrayLike) -> Any:
        """Kendall's function, P(C(U) ≤ t).

        It is exact for an Archimedean copula that is not rotated. For any other it comes from a
        fixed set of draws; :meth:`kendall_function_with_error` bounds the error.

        >>> import cotail as ct
        >>> round(ct.Clayton(1.0).kendall_function(0.5), 12)
        0.75
        """
        return self.kendall_function_with_error(t)[0]

    def kendall_function_with_error(self, t: ArrayLike) -> tuple[Any, Any]:
        """Kendall's function, and a 99% bound on its error, which is 0 where it is exact."""
        levels = Labelled("t", t)
        found = levels.run(self._core.kendall_function, levels.values.ravel())
        return levels.like(found["value"]), levels.like(found["error"])

    def tail_dependence(self, level: float | None = None) -> TailDependence:
        """The chance that one variable is in its tail of size ``level``, given that another is.

        With no level, it is the limit as the tail shrinks.

        >>> import cotail as ct
        >>> round(ct.Gaussian(0.9).tail_dependence(0.01).lower, 5)
        0.54197
        """
        tails = self._core.tail_dependence(None if level is None else number("level", level))
        return TailDependence(_pair_or_matrix(tails["lower"]), _pair_or_matrix(tails["upper"]))


def _pair_or_matrix(matrix: Array) -> Any:
    return float(matrix[0, 1]) if len(matrix) == 2 else matrix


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
