"""Distributions of one asset's returns, of amounts lost, and of counts.

>>> from cotail import margins
>>> round(margins.StudentT(df=4, loc=0.005, scale=0.02).ppf(0.01), 5)
-0.06994
"""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from cotail import _core
from cotail._support import scipy_margins
from cotail._support.arguments import Seed, number, seed_of, text, whole
from cotail._support.arrays import Array, Labelled
from cotail._support.base import Parametric
from cotail._support.errors import InputError

__all__ = [
    "GEV",
    "GPD",
    "Bernoulli",
    "Constant",
    "Empirical",
    "Floored",
    "Gamma",
    "GumbelMax",
    "GumbelMin",
    "Kernel",
    "LogNormal",
    "Logistic",
    "Margin",
    "NegativeBinomial",
    "Normal",
    "Pareto",
    "Poisson",
    "SciPy",
    "SemiParametric",
    "SkewT",
    "StudentT",
    "Weibull",
    "ZeroInflated",
]


class Margin(Parametric[_core.Margin], wraps=_core.Margin):
    """The distribution of one variable. Results have the argument's shape and labels."""

    __slots__ = ()

    def _build(self, **params: float) -> None:
        numbers = [(name, number(name, value)) for name, value in params.items()]
        self._core = _core.Margin.build(self._family, numbers)

    def _build_on(self, data: ArrayLike, *words: tuple[str, str], **params: float | None) -> None:
        given = Labelled("data", data)
        numbers = [(name, number(name, x)) for name, x in params.items() if x is not None]
        self._core = given.run(
            lambda x: _core.Margin.build(self._family, [("data", x), *words, *numbers]),
            given.series(),
        )

    def _build_around(self, margin: Margin, name: str, value: float) -> None:
        if not isinstance(margin, Margin) or isinstance(margin, SciPy):
            raise InputError("margin: must be one of cotail.margins, other than SciPy")
        own = number(name, value)
        self._core = _core.Margin.build(self._family, [("margin", margin._core), (name, own)])

    @property
    def support(self) -> tuple[float, float]:
        """The lowest and the highest value that it can take; either may be infinite."""
        return self._core.support()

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


class SkewT(Margin, family="skew_t"):
    """Hansen's skewed t with mean ``loc`` and standard deviation ``scale``.

    ``df`` is above 2. ``skew`` lies between -1 and 1, and below 0 the losses have the longer tail.
    """

    __slots__ = ()

    def __init__(self, df: float, skew: float, loc: float = 0.0, scale: float = 1.0) -> None:
        self._build(df=df, skew=skew, loc=loc, scale=scale)


class GumbelMax(Margin, family="gumbel_max"):
    """Gumbel's law of maxima, with cdf ``exp(-exp(-(x - loc) / scale))``."""

    __slots__ = ()

    def __init__(self, loc: float = 0.0, scale: float = 1.0) -> None:
        self._build(loc=loc, scale=scale)


class GumbelMin(Margin, family="gumbel_min"):
    """Gumbel's law of minima, with cdf ``1 - exp(-exp((x - loc) / scale))``."""

    __slots__ = ()

    def __init__(self, loc: float = 0.0, scale: float = 1.0) -> None:
        self._build(loc=loc, scale=scale)


class GEV(Margin, family="gev"):
    """The generalised extreme value law, with cdf ``exp(-(1 + xi * z) ** (-1 / xi))``.

    z is ``(x - loc) / scale``. ``xi`` above 0 is a heavy upper tail; SciPy's
    ``genextreme`` has the other sign.
    """

    __slots__ = ()

    def __init__(self, xi: float, loc: float = 0.0, scale: float = 1.0) -> None:
        self._build(xi=xi, loc=loc, scale=scale)


class GPD(Margin, family="gpd"):
    """The generalised Pareto law, which starts at ``loc``, with sf ``(1 + xi * z) ** (-1 / xi)``.

    z is ``(x - loc) / scale``. ``xi`` above 0 is a heavy upper tail.
    """

    __slots__ = ()

    def __init__(self, xi: float, loc: float = 0.0, scale: float = 1.0) -> None:
        self._build(xi=xi, loc=loc, scale=scale)


class Empirical(Margin, family="empirical"):
    """Probability 1/n on each value of ``data``.

    It is discrete, so it has no density, and it never gives a loss beyond the worst one seen.
    """

    __slots__ = ()

    def __init__(self, data: ArrayLike) -> None:
        self._build_on(data)


class Kernel(Margin, family="kernel"):
    """The mean of an ``"epanechnikov"`` or a ``"gaussian"`` bump around each value of ``data``.

    ``bandwidth`` is a bump's standard deviation; by default Silverman's,
    ``0.9 * min(sd, IQR / 1.34) * n ** -0.2``. Its losses reach little past the worst one seen.
    """

    __slots__ = ()

    def __init__(
        self, data: ArrayLike, kernel: str = "epanechnikov", bandwidth: float | None = None
    ) -> None:
        self._build_on(data, ("kernel", text("kernel", kernel)), bandwidth=bandwidth)


class SemiParametric(Margin, family="semiparametric"):
    """A Gaussian :class:`Kernel` in the middle of ``data``, and a :class:`GPD` in each tail.

    Each tail holds the share ``tail`` of the data, and needs 10 values. Its shape and scale are
    fitted to them, unless both are given.
    """

    __slots__ = ()

    def __init__(
        self,
        data: ArrayLike,
        tail: float = 0.1,
        bandwidth: float | None = None,
        *,
        lower_xi: float | None = None,
        lower_scale: float | None = None,
        upper_xi: float | None = None,
        upper_scale: float | None = None,
    ) -> None:
        lower = {"lower_xi": lower_xi, "lower_scale": lower_scale}
        upper = {"upper_xi": upper_xi, "upper_scale": upper_scale}
        self._build_on(data, tail=number("tail", tail), bandwidth=bandwidth, **lower, **upper)


class Constant(Margin, family="constant"):
    """Always ``value``, as the return of cash is. Its :meth:`pdf` there is 1."""

    __slots__ = ()

    def __init__(self, value: float) -> None:
        self._build(value=value)


class LogNormal(Margin, family="lognormal"):
    """The law whose logarithm is normal, with mean ``mu`` and standard deviation ``sigma``.

    >>> LogNormal(0, 2).ppf(0.5)
    1.0
    """

    __slots__ = ()

    def __init__(self, mu: float = 0.0, sigma: float = 1.0) -> None:
        self._build(mu=mu, sigma=sigma)


class Gamma(Margin, family="gamma"):
    """The gamma law, whose mean is ``shape * scale``.

    >>> round(Gamma(2, 1).sf(1), 6)
    0.735759
    """

    __slots__ = ()

    def __init__(self, shape: float, scale: float = 1.0) -> None:
        self._build(shape=shape, scale=scale)


class Weibull(Margin, family="weibull"):
    """Weibull's law, whose survival function is ``exp(-(x / scale) ** shape)``.

    >>> round(Weibull(0.5, 1).sf(4), 6)
    0.135335
    """

    __slots__ = ()

    def __init__(self, shape: float, scale: float = 1.0) -> None:
        self._build(shape=shape, scale=scale)


class Pareto(Margin, family="pareto"):
    """The Pareto or Lomax law, whose survival function is ``(1 + x / scale) ** -shape``.

    >>> round(Pareto(2, 1).ppf(0.99), 9)
    9.0
    """

    __slots__ = ()

    def __init__(self, shape: float, scale: float = 1.0) -> None:
        self._build(shape=shape, scale=scale)


class Poisson(Margin, family="poisson"):
    """Poisson's law of counts, whose mean is ``rate``. :meth:`pdf` is the probability of a value.

    >>> Poisson(3).ppf(0.995)
    8.0
    """

    __slots__ = ()

    def __init__(self, rate: float) -> None:
        self._build(rate=rate)


class NegativeBinomial(Margin, family="negative_binomial"):
    """The failures before the ``n``-th success of probability ``p``, as in SciPy's ``nbinom``.

    It suits counts that vary more than Poisson's, and ``n`` need not be whole. :meth:`pdf` is the
    probability of a value.

    >>> round(NegativeBinomial(2, 0.5).pdf(0), 12)
    0.25
    """

    __slots__ = ()

    def __init__(self, n: float, p: float) -> None:
        self._build(n=n, p=p)


class Bernoulli(Margin, family="bernoulli"):
    """1 with the probability ``p`` and otherwise 0, such as whether a borrower defaults.

    Its :meth:`pdf` is the probability of a value.

    >>> Bernoulli(0.02).ppf([0.97, 0.99]).tolist()
    [0.0, 1.0]
    """

    __slots__ = ()

    def __init__(self, p: float) -> None:
        self._build(p=p)


class ZeroInflated(Margin, family="zero_inflated"):
    """Exactly 0 in a ``share`` of the periods, as under a stale price, and otherwise ``margin``.

    Its :meth:`pdf` at 0 is that share.

    >>> ZeroInflated(Normal(0, 0.01), share=0.3).ppf(0.6)
    0.0
    """

    __slots__ = ()

    def __init__(self, margin: Margin, share: float) -> None:
        self._build_around(margin, "share", share)


class Floored(Margin, family="floored"):
    """``margin``, with all that it has below ``floor`` moved onto the floor.

    >>> Floored(StudentT(3, 0, 0.3), floor=-1).ppf(0.001)
    -1.0
    """

    __slots__ = ()

    def __init__(self, margin: Margin, floor: float) -> None:
        self._build_around(margin, "floor", floor)


class SciPy(Margin, family="scipy"):
    """A frozen, continuous SciPy distribution. It is called for each value, and cannot be saved.

    A :class:`cotail.Model` takes such a distribution as it is, and makes one of the families
    above of it where it can.
    """

    __slots__ = ()

    def __init__(self, distribution: Any) -> None:
        self._core = scipy_margins.foreign(distribution)


def __dir__() -> list[str]:
    return __all__
