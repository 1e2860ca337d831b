"""Univariate distributions: of one asset's returns, of amounts lost, and of counts.

They are the margins of a :class:`cotail.Model`, and all have the methods of :class:`Margin`.
:func:`cotail.fit_margin` estimates one from data.

Examples
--------
>>> import cotail as ct
>>> round(ct.margins.StudentT(df=4, loc=0.005, scale=0.02).ppf(0.01), 5)
-0.06994
"""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from cotail._support import scipy_margins
from cotail._support.arguments import number, text
from cotail.margins._amounts import (
    Bernoulli,
    Gamma,
    LogNormal,
    NegativeBinomial,
    Pareto,
    Poisson,
    Weibull,
)
from cotail.margins._atoms import Constant, Floored, ZeroInflated
from cotail.margins._base import Margin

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


class Normal(Margin, family="normal"):
    """The normal distribution, with density ∝ exp(-z²/2) for z = (x - loc) / scale.

    Parameters
    ----------
    loc : float, default 0.0
        The mean.
    scale : float, default 1.0
        The standard deviation, above 0.

    Examples
    --------
    >>> import cotail as ct
    >>> round(ct.margins.Normal().ppf(0.01), 3)
    -2.326
    """

    __slots__ = ()

    def __init__(self, loc: float = 0.0, scale: float = 1.0) -> None:
        self._build(loc=loc, scale=scale)


class StudentT(Margin, family="student_t"):
    """Student's t distribution, with a location and a scale.

    With z = (x - loc) / scale::

        density ∝ (1 + z²/df)^(-(df + 1)/2)

    Parameters
    ----------
    df : float
        The degrees of freedom, above 0. At 2 or below there is no variance, and at 1 or below no
        mean, so that ES is infinite.
    loc : float, default 0.0
        The centre.
    scale : float, default 1.0
        The scale, above 0. The standard deviation is scale·√(df / (df - 2)).

    Examples
    --------
    >>> import cotail as ct
    >>> round(ct.margins.StudentT(df=4).ppf(0.01), 3)
    -3.747
    """

    __slots__ = ()

    def __init__(self, df: float, loc: float = 0.0, scale: float = 1.0) -> None:
        self._build(df=df, loc=loc, scale=scale)


class Logistic(Margin, family="logistic"):
    """The logistic distribution, with cdf 1 / (1 + exp(-z)) for z = (x - loc) / scale.

    Parameters
    ----------
    loc : float, default 0.0
        The mean.
    scale : float, default 1.0
        The scale, above 0. The standard deviation is scale·π/√3.

    Examples
    --------
    >>> import cotail as ct
    >>> round(ct.margins.Logistic().ppf(0.01), 3)  # -ln(99)
    -4.595
    """

    __slots__ = ()

    def __init__(self, loc: float = 0.0, scale: float = 1.0) -> None:
        self._build(loc=loc, scale=scale)


class SkewT(Margin, family="skew_t"):
    """Hansen's skewed t distribution, by its mean and its standard deviation.

    With z = (x - loc) / scale, and constants a and b that give z mean 0 and variance 1::

        density ∝ (1 + y² / (df - 2))^(-(df + 1)/2)
        y = (b·z + a) / (1 - skew) below the mode, and (b·z + a) / (1 + skew) above it

    Parameters
    ----------
    df : float
        The degrees of freedom, above 2.
    skew : float
        The asymmetry, between -1 and 1. Below 0, losses have the longer tail.
    loc : float, default 0.0
        The mean.
    scale : float, default 1.0
        The standard deviation, above 0.

    References
    ----------
    Hansen, B. E. (1994). Autoregressive conditional density estimation. *International Economic
    Review* 35.

    Examples
    --------
    >>> import cotail as ct
    >>> ct.margins.SkewT(df=5, skew=-0.3).ppf([0.01, 0.99]).round(2).tolist()
    [-3.08, 2.02]
    """

    __slots__ = ()

    def __init__(self, df: float, skew: float, loc: float = 0.0, scale: float = 1.0) -> None:
        self._build(df=df, skew=skew, loc=loc, scale=scale)


class GumbelMax(Margin, family="gumbel_max"):
    """The Gumbel distribution of maxima, with cdf exp(-exp(-z)) for z = (x - loc) / scale.

    Its upper tail is the longer. It is SciPy's ``gumbel_r``.

    Parameters
    ----------
    loc : float, default 0.0
        The mode.
    scale : float, default 1.0
        The scale, above 0.

    Examples
    --------
    >>> import cotail as ct
    >>> ct.margins.GumbelMax().ppf([0.01, 0.99]).round(2).tolist()
    [-1.53, 4.6]
    """

    __slots__ = ()

    def __init__(self, loc: float = 0.0, scale: float = 1.0) -> None:
        self._build(loc=loc, scale=scale)


class GumbelMin(Margin, family="gumbel_min"):
    """The Gumbel distribution of minima, with cdf 1 - exp(-exp(z)) for z = (x - loc) / scale.

    Its lower tail is the longer. It is SciPy's ``gumbel_l``.

    Parameters
    ----------
    loc : float, default 0.0
        The mode.
    scale : float, default 1.0
        The scale, above 0.

    Examples
    --------
    >>> import cotail as ct
    >>> ct.margins.GumbelMin().ppf([0.01, 0.99]).round(2).tolist()
    [-4.6, 1.53]
    """

    __slots__ = ()

    def __init__(self, loc: float = 0.0, scale: float = 1.0) -> None:
        self._build(loc=loc, scale=scale)


class GEV(Margin, family="gev"):
    """The generalised extreme value distribution.

    With z = (x - loc) / scale, where 1 + xi·z is above 0::

        cdf = exp(-(1 + xi·z)^(-1/xi))

    Parameters
    ----------
    xi : float
        The shape. Above 0 the upper tail is heavy, below 0 it ends, and 0 gives :class:`GumbelMax`.
        SciPy's ``genextreme`` has the opposite sign.
    loc : float, default 0.0
        The location.
    scale : float, default 1.0
        The scale, above 0.

    References
    ----------
    Coles, S. (2001). *An Introduction to Statistical Modeling of Extreme Values*. Springer.

    Examples
    --------
    >>> import cotail as ct
    >>> ct.margins.GEV(xi=-0.5).support
    (-inf, 2.0)
    """

    __slots__ = ()

    def __init__(self, xi: float, loc: float = 0.0, scale: float = 1.0) -> None:
        self._build(xi=xi, loc=loc, scale=scale)


class GPD(Margin, family="gpd"):
    """The generalised Pareto distribution, of excesses over a threshold.

    With z = (x - loc) / scale, where z is at least 0 and 1 + xi·z is above 0::

        sf = (1 + xi·z)^(-1/xi)

    Parameters
    ----------
    xi : float
        The shape. Above 0 the upper tail is heavy, below 0 it ends, and 0 gives the exponential
        distribution.
    loc : float, default 0.0
        The lowest value.
    scale : float, default 1.0
        The scale, above 0.

    References
    ----------
    Coles, S. (2001). *An Introduction to Statistical Modeling of Extreme Values*. Springer.

    Examples
    --------
    >>> import cotail as ct
    >>> round(ct.margins.GPD(xi=0.5).sf(2.0), 12)
    0.25
    """

    __slots__ = ()

    def __init__(self, xi: float, loc: float = 0.0, scale: float = 1.0) -> None:
        self._build(xi=xi, loc=loc, scale=scale)


class Empirical(Margin, family="empirical"):
    """The empirical distribution: probability 1/n on each of n values.

    It is discrete, so it has no density, and it never gives a loss beyond the worst one seen.

    Parameters
    ----------
    data : array_like
        The sample: one series of values.

    Examples
    --------
    >>> import cotail as ct
    >>> ct.margins.Empirical([-0.05, 0.01, 0.02, 0.03]).ppf([0.001, 0.5]).tolist()
    [-0.05, 0.01]
    """

    __slots__ = ()

    def __init__(self, data: ArrayLike) -> None:
        self._build_on(data)


class Kernel(Margin, family="kernel"):
    """A kernel density estimate: the mean of a kernel centred on each value of a sample.

    Its losses reach little beyond the worst one seen; for heavy tails, see :class:`SemiParametric`.

    Parameters
    ----------
    data : array_like
        The sample: one series of values.
    kernel : {"epanechnikov", "gaussian"}, default "epanechnikov"
        The shape of the kernel.
    bandwidth : float, optional
        The kernel's standard deviation. By default it is Silverman's rule,
        ``0.9 * min(sd, IQR / 1.34) * n ** -0.2``.

    References
    ----------
    Silverman, B. W. (1986). *Density Estimation for Statistics and Data Analysis*. Chapman & Hall.

    Examples
    --------
    >>> import cotail as ct
    >>> smooth = ct.margins.Kernel([-0.05, 0.01, 0.02, 0.03], bandwidth=0.01)
    >>> [round(end, 3) for end in smooth.support]
    [-0.072, 0.052]
    """

    __slots__ = ()

    def __init__(
        self, data: ArrayLike, kernel: str = "epanechnikov", bandwidth: float | None = None
    ) -> None:
        self._build_on(data, ("kernel", text("kernel", kernel)), bandwidth=bandwidth)


class SemiParametric(Margin, family="semiparametric"):
    """A Gaussian :class:`Kernel` in the middle of a sample, with a :class:`GPD` in each tail.

    Parameters
    ----------
    data : array_like
        The sample: one series of values.
    tail : float, default 0.1
        The share of the data in each tail, between 0 and 0.5. Each tail needs 10 values.
    bandwidth : float, optional
        The kernel's standard deviation; by default Silverman's rule.
    lower_xi, lower_scale : float, optional
        The shape and the scale of the lower tail. They are fitted unless both are given.
    upper_xi, upper_scale : float, optional
        The shape and the scale of the upper tail. They are fitted unless both are given.

    Examples
    --------
    It extrapolates beyond the worst value seen:

    >>> import cotail as ct
    >>> x = ct.margins.StudentT(3).sample(1000, seed=1)
    >>> bool(ct.margins.SemiParametric(x).ppf(1e-6) < x.min())
    True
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


class SciPy(Margin, family="scipy"):
    """A SciPy distribution as a margin. SciPy is called for each value, and it cannot be saved.

    A :class:`cotail.Model` takes such a distribution directly, and replaces it by the equal family
    of this module where there is one.

    Parameters
    ----------
    distribution : scipy.stats distribution
        One frozen, continuous distribution.

    Examples
    --------
    >>> import cotail as ct
    >>> from scipy import stats
    >>> round(ct.margins.SciPy(stats.laplace(scale=0.01)).ppf(0.01), 4)
    -0.0391
    """

    __slots__ = ()

    def __init__(self, distribution: Any) -> None:
        self._core = scipy_margins.foreign(distribution)


# Pickles and tracebacks name these by their module. The public one stays when the files move.
for _name in __all__:
    globals()[_name].__module__ = __name__


def __dir__() -> list[str]:
    return __all__
