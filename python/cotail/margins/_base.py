"""What every margin can do."""

from __future__ import annotations

from numpy.typing import ArrayLike

from cotail import _core
from cotail._support import scipy_margins
from cotail._support.arguments import Seed, number, seed_of, whole
from cotail._support.arrays import Array, Labelled, Values
from cotail._support.base import Parametric
from cotail._support.errors import InputError


class Margin(Parametric[_core.Margin], wraps=_core.Margin):
    """The base class of all margins: the distribution of one variable.

    Build a margin from a family such as :class:`StudentT`, or estimate one with
    :func:`cotail.fit_margin`. Margins are immutable, and each parameter is also an attribute. The
    methods are named as in SciPy.

    Examples
    --------
    >>> import cotail as ct
    >>> margin = ct.margins.StudentT(df=4, scale=0.02)
    >>> isinstance(margin, ct.margins.Margin), margin.family, margin.df
    (True, 'student_t', 4.0)
    """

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
        if not isinstance(margin, Margin) or margin.family == "scipy":
            raise InputError("margin: must be one of cotail.margins, other than SciPy")
        own = number(name, value)
        self._core = _core.Margin.build(self._family, [("margin", margin._core), (name, own)])

    @property
    def support(self) -> tuple[float, float]:
        """The lowest and the highest possible value; either may be infinite."""
        return self._core.support()

    def _evaluate(self, function: str, given: Labelled) -> Values:
        flat = given.values.reshape(-1)
        return given.like(given.run(lambda x: self._core.evaluate(function, x), flat))

    def pdf(self, x: ArrayLike) -> Values:
        """The probability density. At an atom, such as a count, it is the probability of the value.

        Parameters
        ----------
        x : float or array_like
            The values at which to evaluate it.

        Returns
        -------
        float, ndarray, Series or DataFrame
            A result with the shape and the labels of ``x``.

        Examples
        --------
        >>> import cotail as ct
        >>> round(ct.margins.Normal().pdf(0.0), 4)
        0.3989
        """
        return self._evaluate("pdf", Labelled("x", x))

    def logpdf(self, x: ArrayLike) -> Values:
        """The logarithm of :meth:`pdf`, which stays finite where the density underflows.

        Parameters
        ----------
        x : float or array_like
            The values at which to evaluate it.

        Returns
        -------
        float, ndarray, Series or DataFrame
            A result with the shape and the labels of ``x``.

        Examples
        --------
        >>> import cotail as ct
        >>> round(ct.margins.Normal().logpdf(-50.0), 2)
        -1250.92
        """
        return self._evaluate("logpdf", Labelled("x", x))

    def cdf(self, x: ArrayLike) -> Values:
        """The cumulative distribution function, P(X ≤ x).

        Parameters
        ----------
        x : float or array_like
            The values at which to evaluate it.

        Returns
        -------
        float, ndarray, Series or DataFrame
            A result with the shape and the labels of ``x``.

        Examples
        --------
        >>> import cotail as ct
        >>> ct.margins.Normal(0, 0.02).cdf([-0.04, 0.0]).round(4).tolist()
        [0.0228, 0.5]
        """
        return self._evaluate("cdf", Labelled("x", x))

    def sf(self, x: ArrayLike) -> Values:
        """The survival function, P(X > x). Unlike 1 - cdf, it is accurate far in the upper tail.

        Parameters
        ----------
        x : float or array_like
            The values at which to evaluate it.

        Returns
        -------
        float, ndarray, Series or DataFrame
            A result with the shape and the labels of ``x``.

        Examples
        --------
        >>> import cotail as ct
        >>> f"{ct.margins.Normal().sf(10.0):.3g}", 1 - ct.margins.Normal().cdf(10.0)
        ('7.62e-24', 0.0)
        """
        return self._evaluate("sf", Labelled("x", x))

    def ppf(self, p: ArrayLike) -> Values:
        """The quantile function: the smallest x whose cdf reaches ``p``.

        Parameters
        ----------
        p : float or array_like
            Probabilities in [0, 1].

        Returns
        -------
        float, ndarray, Series or DataFrame
            Quantiles, with the shape and the labels of ``p``.

        Examples
        --------
        Minus the 1% quantile of returns is the 99% VaR:

        >>> import cotail as ct
        >>> round(-ct.margins.Normal(0, 0.02).ppf(0.01), 4)
        0.0465
        """
        return self._evaluate("ppf", Labelled("p", p))

    def sample(self, n: int, seed: Seed = None, *, offset: int = 0) -> Array:
        """Draw independent values.

        Parameters
        ----------
        n : int
            The number of values.
        seed : int or numpy.random.Generator, optional
            The same integer gives the same draws, on any number of threads. By default a fresh seed
            is taken.
        offset : int, default 0
            The position of the first draw. With a fixed seed the result is draws ``offset`` to
            ``offset + n`` of one sequence, so a large sample can be drawn in pieces.

        Returns
        -------
        ndarray
            The n values.

        Examples
        --------
        >>> import cotail as ct
        >>> normal = ct.margins.Normal()
        >>> normal.sample(5, seed=1)[3:].tolist() == normal.sample(2, seed=1, offset=3).tolist()
        True
        """
        return self._core.sample(whole("n", n), seed_of(seed), whole("offset", offset))


def law_of(margin: object, of: str) -> _core.Margin:
    """The core's object for an entry of ``margins``, which holds one for each ``of``."""
    if isinstance(margin, Margin):
        return margin._core
    if scipy_margins.is_distribution(margin):
        return scipy_margins.core_of(margin)
    wanted = f"a list of cotail.margins objects or frozen SciPy distributions, one for each {of}"
    raise InputError(f"margins: must be {wanted}")
