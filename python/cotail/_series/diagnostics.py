"""Tests of one series: of its law, and of its independence over time."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from cotail import _core
from cotail._fitting.results import Fit
from cotail._records import results
from cotail._series.garch import Garch
from cotail._support.arguments import Seed, seed_of, text, whole
from cotail._support.arrays import Labelled
from cotail._support.dates import in_time_order
from cotail._support.errors import InputError, warn
from cotail._support.html import Shown
from cotail._support.tables import from_rows
from cotail.margins import Margin

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Outcome:
    """The outcome of one hypothesis test.

    Attributes
    ----------
    name : str
        The test's name.
    statistic : float
        The test statistic.
    pvalue : float
        The probability of so large a statistic under the null hypothesis. A small value is evidence
        against that hypothesis.
    df : int or None
        The degrees of freedom, if the p-value is from a chi-square distribution.

    Examples
    --------
    >>> import cotail as ct
    >>> test = ct.stats.ljung_box([1, -1] * 20, lags=3)
    >>> test.df, test.pvalue < 0.001
    (3, True)
    """

    name: str
    statistic: float
    pvalue: float
    df: int | None


@dataclass(frozen=True, repr=False)
class Outcomes(Shown, Mapping[str, Outcome]):
    """Several tests of the same data: a mapping from each test's name to its :class:`Outcome`.

    Attributes
    ----------
    warnings : tuple of str
        The warnings of the tests.
    seed : int or None
        The seed that repeats the tests, if their p-values are by simulation.

    Examples
    --------
    >>> import cotail as ct
    >>> x = ct.margins.Normal().sample(100, seed=1)
    >>> list(ct.margin_tests(x, "normal", n_boot=99, seed=1))
    ['ks', 'kuiper', 'cvm', 'watson', 'ad', 'chi_square']
    """

    _outcomes: dict[str, Outcome]
    _summary: str
    warnings: tuple[str, ...]
    seed: int | None

    def __getitem__(self, name: str) -> Outcome:
        return self._outcomes[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._outcomes)

    def __len__(self) -> int:
        return len(self._outcomes)

    def table(self) -> pd.DataFrame:
        """Tabulate the tests.

        Returns
        -------
        DataFrame
            A row for each test, with its ``statistic`` and ``pvalue``.

        Examples
        --------
        >>> import cotail as ct
        >>> x = ct.margins.Normal().sample(500, seed=1)
        >>> ct.stats.serial_tests(x).table().index[:2].tolist()
        ['ljung_box_1', 'lm_1']
        """
        rows = ((test.statistic, test.pvalue) for test in self.values())
        return from_rows(("statistic", "pvalue"), rows, list(self))

    def summary(self) -> str:
        """The tests as text."""
        return self._summary

    __repr__ = summary


def _outcomes(found: results.Outcomes, seed: int | None = None) -> Outcomes:
    warn(found["warnings"])
    tests = {test["name"]: Outcome(**test) for test in found["tests"]}
    return Outcomes(tests, found["summary"], tuple(found["warnings"]), seed)


def _hypothesis(margin: object) -> str | _core.Margin | _core.Garch | None:
    if isinstance(margin, Fit) and isinstance(margin.model, Garch):
        return margin.model._core
    if isinstance(margin, Fit) and isinstance(margin.model, Margin):
        return margin.family
    if isinstance(margin, Margin):
        return margin._core
    if isinstance(margin, str):
        return text("margin", margin)
    if margin is None:
        return None
    raise InputError(
        "margin: must be a family's name, a margin, or a result of fit_margin or fit_garch, got "
        f"{type(margin).__name__}"
    )


def margin_tests(
    x: ArrayLike,
    margin: str | Margin | Fit[Any] | None = None,
    n_boot: int = 1000,
    seed: Seed = None,
    *,
    bins: int | None = None,
) -> Outcomes:
    """Test whether a sample follows a margin, by six goodness-of-fit tests.

    The tests are ``"ks"`` (Kolmogorov-Smirnov), ``"kuiper"``, ``"cvm"`` (Cramér-von Mises),
    ``"watson"``, ``"ad"`` (Anderson-Darling) and ``"chi_square"``. Their p-values are by parametric
    bootstrap.

    Parameters
    ----------
    x : array_like
        The sample: one series of values.
    margin : str, Fit or Margin, optional
        The null hypothesis. A family's name, or a result of :func:`fit_margin` or
        :func:`fit_garch`, is fitted to ``x`` and again to each replicate, so the p-values allow for
        the estimation. A margin itself is taken as known in advance. By default ``x`` holds
        probabilities that should be uniform.
    n_boot : int, default 1000
        The number of replicates. No p-value is below 1 / (``n_boot`` + 1).
    seed : int or numpy.random.Generator, optional
        The same integer gives the same draws, on any number of threads. By default a fresh seed is
        taken.
    bins : int, optional
        The number of equally likely bins of the chi-square test. By default it is 2·n^0.4, or fewer
        so that each expects 5 values.

    Returns
    -------
    cotail.stats.Outcomes
        The outcome of each test, by name.

    References
    ----------
    D'Agostino, R. B. and Stephens, M. A., editors (1986). *Goodness-of-Fit Techniques*. Marcel
    Dekker.

    Examples
    --------
    >>> import cotail as ct
    >>> x = ct.margins.StudentT(3).sample(300, seed=1)
    >>> ct.margin_tests(x, "normal", seed=1)["ad"].pvalue < 0.01
    True
    """
    wanted, seed = _hypothesis(margin), seed_of(seed)
    given = in_time_order("x", x) if isinstance(wanted, _core.Garch) else Labelled("x", x)
    settings = whole("n_boot", n_boot), seed, None if bins is None else whole("bins", bins)
    found = given.run(lambda x: _core.margin_tests(x, wanted, *settings), given.series())
    return _outcomes(found, seed)


def _series_test(name: str, given: Labelled, lags: int = 0, fitted: int = 0) -> Outcome:
    lags, fitted = whole("lags", lags), whole("fitted", fitted)
    return Outcome(**given.run(lambda x: _core.series_test(name, x, lags, fitted), given.series()))


def jarque_bera(x: ArrayLike) -> Outcome:
    """The Jarque-Bera test of normality, from the skewness and the kurtosis.

    Parameters
    ----------
    x : array_like
        The sample: one series of values.

    Returns
    -------
    Outcome
        The statistic and its chi-square p-value, which is rough below a few hundred values.

    References
    ----------
    Jarque, C. M. and Bera, A. K. (1987). A test for normality of observations and regression
    residuals. *International Statistical Review* 55.

    Examples
    --------
    >>> import cotail as ct
    >>> ct.stats.jarque_bera(ct.margins.StudentT(4).sample(1000, seed=1)).pvalue < 0.001
    True
    """
    return _series_test("jarque_bera", Labelled("x", x))


def ljung_box(x: ArrayLike, lags: int = 10, fitted: int = 0) -> Outcome:
    """The Ljung-Box test that the first ``lags`` autocorrelations are all 0.

    Parameters
    ----------
    x : array_like
        One series, oldest first.
    lags : int, default 10
        The highest lag.
    fitted : int, default 0
        For the residuals of an ARMA model, the number of its AR and MA terms, which the degrees of
        freedom lose.

    Returns
    -------
    Outcome
        The statistic and its chi-square p-value.

    References
    ----------
    Ljung, G. M. and Box, G. E. P. (1978). On a measure of lack of fit in time series models.
    *Biometrika* 65.

    Examples
    --------
    GARCH returns are uncorrelated, but their squares are not:

    >>> import cotail as ct
    >>> x = ct.Garch(1e-6, 0.1, 0.85).simulate(1, seed=1, horizon=2000)[0]
    >>> ct.stats.ljung_box(x).pvalue < 0.001, ct.stats.ljung_box(x**2).pvalue < 0.001
    (False, True)
    """
    return _series_test("ljung_box", in_time_order("x", x), lags, fitted)


def lm_test(x: ArrayLike, lags: int = 10) -> Outcome:
    """The Lagrange multiplier test that the last ``lags`` values do not predict the next.

    On squared shocks it is Engle's test for ARCH.

    Parameters
    ----------
    x : array_like
        One series, oldest first.
    lags : int, default 10
        The highest lag.

    Returns
    -------
    Outcome
        The statistic and its chi-square p-value.

    References
    ----------
    Engle, R. F. (1982). Autoregressive conditional heteroscedasticity with estimates of the
    variance of United Kingdom inflation. *Econometrica* 50.

    Examples
    --------
    >>> import cotail as ct
    >>> x = ct.Garch(1e-6, 0.1, 0.85).simulate(1, seed=1, horizon=2000)[0]
    >>> ct.stats.lm_test(x**2, lags=5).pvalue < 0.001
    True
    """
    return _series_test("lm", in_time_order("x", x), lags)


def serial_tests(x: ArrayLike, lags: int = 10) -> Outcomes:
    """Test for serial dependence in the first four powers of a series about its mean.

    Each power gets :func:`ljung_box` and :func:`lm_test`. The probability integral transform of a
    correct model should pass them all.

    Parameters
    ----------
    x : array_like
        One series, oldest first.
    lags : int, default 10
        The highest lag.

    Returns
    -------
    Outcomes
        Eight outcomes, named as in ``"ljung_box_2"`` and ``"lm_4"``.

    References
    ----------
    Diebold, F. X., Gunther, T. A. and Tay, A. S. (1998). Evaluating density forecasts with
    applications to financial risk management. *International Economic Review* 39.

    Examples
    --------
    >>> import cotail as ct
    >>> garch = ct.Garch(1e-6, 0.1, 0.85)
    >>> x = garch.simulate(1, seed=1, horizon=2000)[0]
    >>> [ct.stats.serial_tests(y)["lm_2"].pvalue < 0.001 for y in (x, garch.residuals(x))]
    [True, False]
    """
    given, lags = in_time_order("x", x), whole("lags", lags)
    return _outcomes(given.run(lambda x: _core.serial_tests(x, lags), given.series()))


def ks_two_sample(x: ArrayLike, y: ArrayLike) -> Outcome:
    """The two-sided Kolmogorov-Smirnov test that two samples come from one distribution.

    Parameters
    ----------
    x, y : array_like
        The two samples. Their lengths may differ.

    Returns
    -------
    Outcome
        The largest gap between the empirical cdfs, and its p-value. That is exact for continuous
        distributions, unless the lengths multiply to more than 10⁸.

    Examples
    --------
    >>> import cotail as ct
    >>> test = ct.stats.ks_two_sample([1, 2, 3], [4, 5, 6])
    >>> test.statistic, round(test.pvalue, 9)
    (1.0, 0.1)
    """
    return Outcome(**Labelled("x", x).run_with(Labelled("y", y), _core.ks_two_sample))
