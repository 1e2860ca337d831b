"""Tests of one series: of its law, and of its independence over time."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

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


@dataclass(frozen=True)
class Outcome:
    """The outcome of one test."""

    name: str
    """The test's name."""
    statistic: float
    """Its statistic."""
    pvalue: float
    """The chance of so large a statistic if the hypothesis holds. Small is against it."""
    df: int | None
    """The degrees of freedom, if the p-value is from a chi-square law."""


@dataclass(frozen=True, repr=False)
class Outcomes(Shown, Mapping[str, Outcome]):
    """Several tests of the same data, by name."""

    _outcomes: dict[str, Outcome]
    _summary: str
    warnings: tuple[str, ...]
    """Anything that a user of the tests should know."""
    seed: int | None
    """The seed that repeats them, if they are by simulation."""

    def __getitem__(self, name: str) -> Outcome:
        return self._outcomes[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._outcomes)

    def __len__(self) -> int:
        return len(self._outcomes)

    def table(self) -> Any:
        """The ``statistic`` and the ``pvalue`` of each test."""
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
    """Test whether ``x`` follows a margin, in six ways at once.

    They are ``"ks"`` (Kolmogorov-Smirnov), ``"kuiper"``, ``"cvm"`` (Cramér-von Mises),
    ``"watson"``, ``"ad"`` (Anderson-Darling) and ``"chi_square"`` on ``bins`` equally likely bins.
    The p-values are from ``n_boot`` simulated samples.

    If ``margin`` is a family's name, or a result of ``fit_margin`` or ``fit_garch``, that model is
    fitted to ``x`` and again to each sample, so the p-values allow for the fit. A margin itself is
    taken as known in advance. With none, ``x`` holds probabilities that should be uniform.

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
    """Jarque and Bera's test of normality. Its p-value is rough below a few hundred values."""
    return _series_test("jarque_bera", Labelled("x", x))


def ljung_box(x: ArrayLike, lags: int = 10, fitted: int = 0) -> Outcome:
    """Ljung and Box's test that the first ``lags`` autocorrelations are 0.

    For the residuals of an ARMA model, ``fitted`` is the number of its lagged terms.
    """
    return _series_test("ljung_box", in_time_order("x", x), lags, fitted)


def lm_test(x: ArrayLike, lags: int = 10) -> Outcome:
    """The Lagrange multiplier test that the last ``lags`` values do not predict the next.

    On squared shocks it is Engle's test for ARCH.
    """
    return _series_test("lm", in_time_order("x", x), lags)


def serial_tests(x: ArrayLike, lags: int = 10) -> Outcomes:
    """:func:`ljung_box` and :func:`lm_test` on the first four powers of ``x`` about its mean.

    They are named as in ``"ljung_box_2"`` and ``"lm_4"``. The probability transform of a right
    model passes them all.
    """
    given, lags = in_time_order("x", x), whole("lags", lags)
    return _outcomes(given.run(lambda x: _core.serial_tests(x, lags), given.series()))


def ks_two_sample(x: ArrayLike, y: ArrayLike) -> Outcome:
    """Kolmogorov and Smirnov's two-sided test that ``x`` and ``y`` come from one law.

    The p-value is exact for continuous laws, unless the lengths multiply to more than 10⁸.
    """
    return Outcome(**Labelled("x", x).run_with(Labelled("y", y), _core.ks_two_sample))
