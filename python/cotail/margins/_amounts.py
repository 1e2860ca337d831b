"""Margins for amounts lost and for counts."""

from __future__ import annotations

from cotail.margins._base import Margin


class LogNormal(Margin, family="lognormal"):
    """The lognormal distribution on x > 0: ln X is normal.

    Parameters
    ----------
    mu : float, default 0.0
        The mean of ln X.
    sigma : float, default 1.0
        The standard deviation of ln X, above 0.

    Examples
    --------
    >>> import cotail as ct
    >>> ct.margins.LogNormal(0, 2).ppf(0.5)  # exp(mu)
    1.0
    """

    __slots__ = ()

    def __init__(self, mu: float = 0.0, sigma: float = 1.0) -> None:
        self._build(mu=mu, sigma=sigma)


class Gamma(Margin, family="gamma"):
    """The gamma distribution on x > 0, with density ∝ x^(shape - 1)·exp(-x / scale).

    Parameters
    ----------
    shape : float
        The shape, above 0. The mean is shape·scale.
    scale : float, default 1.0
        The scale, above 0.

    Examples
    --------
    >>> import cotail as ct
    >>> round(ct.margins.Gamma(2, 1).sf(1), 6)  # 2 / e
    0.735759
    """

    __slots__ = ()

    def __init__(self, shape: float, scale: float = 1.0) -> None:
        self._build(shape=shape, scale=scale)


class Weibull(Margin, family="weibull"):
    """The Weibull distribution on x > 0, with survival function exp(-(x / scale)^shape).

    Parameters
    ----------
    shape : float
        The shape, above 0. Below 1 the tail is heavier than the exponential's.
    scale : float, default 1.0
        The scale, above 0.

    Examples
    --------
    >>> import cotail as ct
    >>> round(ct.margins.Weibull(0.5, 1).sf(4), 6)  # exp(-2)
    0.135335
    """

    __slots__ = ()

    def __init__(self, shape: float, scale: float = 1.0) -> None:
        self._build(shape=shape, scale=scale)


class Pareto(Margin, family="pareto"):
    """The Pareto II (Lomax) distribution on x ≥ 0, with survival function (1 + x/scale)^-shape.

    Parameters
    ----------
    shape : float
        The tail index, above 0. At 1 or below there is no mean.
    scale : float, default 1.0
        The scale, above 0.

    Examples
    --------
    >>> import cotail as ct
    >>> round(ct.margins.Pareto(2, 1).ppf(0.99), 9)
    9.0
    """

    __slots__ = ()

    def __init__(self, shape: float, scale: float = 1.0) -> None:
        self._build(shape=shape, scale=scale)


class Poisson(Margin, family="poisson"):
    """The Poisson distribution of counts: P(X = k) = exp(-rate)·rate^k / k! for k = 0, 1, ...

    :meth:`~Margin.pdf` gives the probability of a value.

    Parameters
    ----------
    rate : float
        The mean count, 0 or more.

    Examples
    --------
    >>> import cotail as ct
    >>> ct.margins.Poisson(3).ppf(0.995)
    8.0
    """

    __slots__ = ()

    def __init__(self, rate: float) -> None:
        self._build(rate=rate)


class NegativeBinomial(Margin, family="negative_binomial"):
    """The negative binomial distribution, for counts that vary more than Poisson's.

    As in SciPy's ``nbinom``, it counts the failures before the n-th success. For k = 0, 1, ...,
    :meth:`~Margin.pdf` gives::

        P(X = k) = Γ(k + n) / (k!·Γ(n)) · p^n · (1 - p)^k

    Parameters
    ----------
    n : float
        The number of successes, above 0. It need not be whole.
    p : float
        The probability of a success, above 0 and at most 1. The mean is n·(1 - p) / p.

    Examples
    --------
    >>> import cotail as ct
    >>> round(ct.margins.NegativeBinomial(2, 0.5).pdf(0), 12)
    0.25
    """

    __slots__ = ()

    def __init__(self, n: float, p: float) -> None:
        self._build(n=n, p=p)


class Bernoulli(Margin, family="bernoulli"):
    """The Bernoulli distribution: 1 with probability ``p`` and otherwise 0, as for a default.

    :meth:`~Margin.pdf` gives the probability of a value.

    Parameters
    ----------
    p : float
        The probability of 1, from 0 to 1.

    Examples
    --------
    >>> import cotail as ct
    >>> ct.margins.Bernoulli(0.02).ppf([0.97, 0.99]).tolist()
    [0.0, 1.0]
    """

    __slots__ = ()

    def __init__(self, p: float) -> None:
        self._build(p=p)
