"""Margins with an atom: one value that has a probability of its own."""

from __future__ import annotations

from cotail.margins._base import Margin


class Constant(Margin, family="constant"):
    """A variable that always has one value, such as the return of cash.

    Its :meth:`~Margin.pdf` at that value is 1.

    Parameters
    ----------
    value : float
        The value.

    Examples
    --------
    >>> import cotail as ct
    >>> ct.margins.Constant(0.002).ppf([0.01, 0.99]).tolist()
    [0.002, 0.002]
    """

    __slots__ = ()

    def __init__(self, value: float) -> None:
        self._build(value=value)


class ZeroInflated(Margin, family="zero_inflated"):
    """A margin with an extra probability of exactly 0, as for the returns of a stale price.

    With F the cdf of ``margin``::

        cdf = share·[x ≥ 0] + (1 - share)·F(x)

    Parameters
    ----------
    margin : Margin
        The distribution in the other periods. It cannot be a :class:`SciPy` margin.
    share : float
        The probability of 0, strictly between 0 and 1. It is also :meth:`~Margin.pdf` at 0.

    Examples
    --------
    >>> import cotail as ct
    >>> ct.margins.ZeroInflated(ct.margins.Normal(0, 0.01), share=0.3).ppf(0.6)
    0.0
    """

    __slots__ = ()

    def __init__(self, margin: Margin, share: float) -> None:
        self._build_around(margin, "share", share)


class Floored(Margin, family="floored"):
    """The distribution of max(X, floor): all of X's probability below the floor is moved onto it.

    Parameters
    ----------
    margin : Margin
        The distribution of X. It cannot be a :class:`SciPy` margin.
    floor : float
        The lowest value, such as -1 for a return that cannot lose more than 100%.

    Examples
    --------
    >>> import cotail as ct
    >>> ct.margins.Floored(ct.margins.StudentT(3, 0, 0.3), floor=-1).ppf(0.001)
    -1.0
    """

    __slots__ = ()

    def __init__(self, margin: Margin, floor: float) -> None:
        self._build_around(margin, "floor", floor)
