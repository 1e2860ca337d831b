"""Distributions of one asset's returns.

>>> from cotail import margins
>>> round(margins.StudentT(df=4, loc=0.005, scale=0.02).ppf(0.01), 5)
-0.06994
"""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from cotail import _core
from cotail._arguments import Seed, number, seed_of, whole
from cotail._arrays import Array, Labelled
from cotail._base import Parametric

__all__ = ["Empirical", "Logistic", "Margin", "Normal", "StudentT"]


class Margin(Parametric[_core.Margin], wraps=_core.Margin):
    """The distribution of one variable. Results have the argument's shape and labels."""

    __slots__ = ()

    def _build(self, **params: float) -> None:
        numbers = [(name, number(name, value)) for name, value in params.items()]
        self._core = _core.Margin.build(self._family, numbers)

    def _evaluate(self, function: str, given: Labelled) -> Any:
        flat = given.values.reshape(-1)
        return given.like(given.run(lambda x: self._core.evaluate(function, x), flat))

    def pdf(self, x: ArrayLike) -> Any:
        """The density."""
        return self._evaluate("pdf", Labelled("x", x))

    def logpdf(self, x: ArrayLike) -> Any:
        """The log-density."""
        return self._evaluate("logpdf", Labelled("x", x))

    def cdf(self, x: ArrayLike) -> Any:
        """P(X ≤ x)."""
        return self._evaluate("cdf", Labelled("x", x))

    def sf(self, x: ArrayLike) -> Any:
        """P(X > x), with all its digits far in the upper tail."""
        return self._evaluate("sf", Labelled("x", x))

    def ppf(self, p: ArrayLike) -> Any:
        """The quantile: the smallest x whose cdf reaches ``p``."""
        return self._evaluate("ppf", Labelled("p", p))

    def sample(self, n: int, seed: Seed = None, *, offset: int = 0) -> Array:
        """Draw ``n`` values of the endless sample that ``seed`` names, from ``offset`` on."""
        return self._core.sample(whole("n", n), seed_of(seed), whole("offset", offset))


class Normal(Margin, family="normal"):
    """The normal with mean ``loc`` and standard deviation ``scale``."""

    __slots__ = ()

    def __init__(self, loc: float = 0.0, scale: float = 1.0) -> None:
        self._build(loc=loc, scale=scale)


class StudentT(Margin, family="student_t"):
    """``loc + scale * T``, where T is Student's t with any ``df`` above 0."""

    __slots__ = ()

    def __init__(self, df: float, loc: float = 0.0, scale: float = 1.0) -> None:
        self._build(df=df, loc=loc, scale=scale)


class Logistic(Margin, family="logistic"):
    """The logistic, with cdf ``1 / (1 + exp(-(x - loc) / scale))``."""

    __slots__ = ()

    def __init__(self, loc: float = 0.0, scale: float = 1.0) -> None:
        self._build(loc=loc, scale=scale)


class Empirical(Margin, family="empirical"):
    """Probability 1/n on each value of ``data``.

    It is discrete, so it has no density, and it never gives a loss beyond the worst one seen.
    """

    __slots__ = ()

    def __init__(self, data: ArrayLike) -> None:
        given = Labelled("data", data)
        self._core = given.run(
            lambda x: _core.Margin.build(self._family, [("data", x)]), given.series()
        )
