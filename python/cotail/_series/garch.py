"""GARCH models of one asset, and their fits."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import ArrayLike

from cotail import _core
from cotail._fitting.results import Fit, Selection, announced
from cotail._records.args import GarchArgs
from cotail._support.arguments import Seed, flag, keywords, number, seed_of, text, whole
from cotail._support.arrays import Array, Labelled, Values
from cotail._support.base import Wrapper, brief, wrap
from cotail._support.dates import in_time_order
from cotail._support.plausibility import warn_if_not_returns
from cotail._support.tables import table
from cotail.margins import Margin

if TYPE_CHECKING:
    import pandas as pd


class Garch(Wrapper[_core.Garch], wraps=_core.Garch):
    """An ARMA-GARCH(1,1) model of one asset's returns, with today's state.

    With independent innovations z of mean 0 and variance 1::

        r(t) = mu + Σ ar(i)·(r(t - i) - mu) + Σ ma(j)·e(t - j) + e(t)
        e(t) = σ(t)·z(t)
        σ²(t + 1) = omega + (alpha + gamma·[e(t) < 0])·e²(t) + beta·σ²(t)

    :func:`fit_garch` estimates one, and it can stand for a margin in a :class:`Model`.

    Parameters
    ----------
    omega : float
        The constant of the variance equation.
    alpha : float
        The weight of the last squared shock.
    beta : float
        The weight of the last variance.
    mu : float, default 0.0
        The long-run mean return.
    gamma : float, optional
        The extra weight of a negative shock, as in GJR-GARCH. By default there is none.
    ar, ma : array_like, optional
        The autoregressive and the moving-average coefficients, lag 1 first; none by default.
    df : float, optional
        The degrees of freedom of Student t innovations, above 2. By default they are normal.
    skew : float, optional
        With ``df``, the skew of Hansen's skewed t innovations, between -1 and 1.
    variance : float, optional
        The variance of the next period; by default the long-run variance.
    last_returns, last_shocks : array_like, optional
        The past that the AR and the MA terms act on, latest first. By default past returns are at
        ``mu``, and past shocks are 0.

    References
    ----------
    Bollerslev, T. (1986). Generalized autoregressive conditional heteroskedasticity. *Journal of
    Econometrics* 31.

    Glosten, L. R., Jagannathan, R. and Runkle, D. E. (1993). On the relation between the expected
    value and the volatility of the nominal excess return on stocks. *Journal of Finance* 48.

    Examples
    --------
    >>> import cotail as ct
    >>> today = ct.Garch(omega=1e-6, alpha=0.1, beta=0.85, variance=1e-4)
    >>> round(today.update(-0.02).variance, 12)
    0.000126
    """

    __slots__ = ()

    def __init__(
        self,
        omega: float,
        alpha: float,
        beta: float,
        *,
        mu: float = 0.0,
        gamma: float | None = None,
        ar: ArrayLike = (),
        ma: ArrayLike = (),
        df: float | None = None,
        skew: float | None = None,
        variance: float | None = None,
        last_returns: ArrayLike = (),
        last_shocks: ArrayLike = (),
    ) -> None:
        optional = {"gamma": gamma, "df": df, "skew": skew, "variance": variance}
        numbers = {"omega": omega, "alpha": alpha, "beta": beta, "mu": mu}
        numbers |= {name: value for name, value in optional.items() if value is not None}
        lists = {"ar": ar, "ma": ma, "last_returns": last_returns, "last_shocks": last_shocks}
        arrays = [(name, np.atleast_1d(Labelled(name, x).numbers())) for name, x in lists.items()]
        self._core = _core.Garch.build(
            [
                *((name, number(name, value)) for name, value in numbers.items()),
                *((name, values) for name, values in arrays if len(values)),
            ]
        )

    @property
    def params(self) -> dict[str, Any]:
        """The parameters and today's state, keyed as the constructor's arguments."""
        return self._core.params()

    @property
    def mean(self) -> float:
        """The mean of the next period's return."""
        return self._core.figures()["mean"]

    @property
    def variance(self) -> float:
        """The variance of the next period's return."""
        return self._core.figures()["variance"]

    @property
    def persistence(self) -> float:
        """The share of a rise in variance that is left, on average, one period later."""
        return self._core.figures()["persistence"]

    @property
    def innovations(self) -> Margin:
        """The distribution of the standardised residuals, which has mean 0 and variance 1."""
        return cast(Margin, wrap(self._core.innovations()))

    def update(self, x: ArrayLike) -> Garch:
        """Move the state forward by new returns, without refitting.

        Parameters
        ----------
        x : float or array_like
            One new return or several, oldest first.

        Returns
        -------
        Garch
            The same model, in its state after the last return.

        Examples
        --------
        With gamma, a fall raises the variance more than a rise does:

        >>> import cotail as ct
        >>> today = ct.Garch(1e-6, 0.05, 0.85, gamma=0.1, variance=1e-4)
        >>> [round(today.update(x).variance, 9) for x in (-0.02, 0.02)]
        [0.000146, 0.000106]
        """
        given = in_time_order("x", x)
        return cast(Garch, wrap(given.run(self._core.update, np.atleast_1d(given.numbers()))))

    def filter(self, x: ArrayLike) -> pd.DataFrame:
        """Run the model through a series, forecasting each return from those before it.

        It starts afresh as a fit does, whatever today's state is.

        Parameters
        ----------
        x : array_like
            One series of returns, oldest first.

        Returns
        -------
        DataFrame
            A row for each period, with the conditional ``mean`` and ``volatility``, the
            standardised ``residuals``, and their probability integral ``transform``.

        Examples
        --------
        >>> import cotail as ct
        >>> found = ct.Garch(1e-6, 0.1, 0.85).filter([0.001] * 50 + [-0.05, 0.0])
        >>> found["volatility"].iloc[-2:].round(3).tolist()
        [0.003, 0.016]
        """
        given = in_time_order("x", x)
        found = given.run(self._core.filter, given.series())
        return table(found | {"transform": self.innovations.cdf(found["residuals"])}, given.index)

    def residuals(self, x: ArrayLike) -> Values:
        """The standardised residuals of a series: each shock over its conditional volatility.

        Parameters
        ----------
        x : array_like
            One series of returns, oldest first.

        Returns
        -------
        ndarray or Series
            The ``residuals`` of :meth:`filter`, with the labels of ``x``.

        Examples
        --------
        >>> import cotail as ct
        >>> garch = ct.Garch(1e-6, 0.1, 0.85)
        >>> round(float(garch.residuals(garch.simulate(1, seed=1, horizon=2000)[0]).std()), 1)
        1.0
        """
        given = in_time_order("x", x)
        return given.like(given.run(self._core.filter, given.series())["residuals"])

    def forecast(self, horizon: int = 1) -> pd.DataFrame:
        """Forecast the mean and the variance of each coming period's return.

        Parameters
        ----------
        horizon : int, default 1
            The number of periods ahead.

        Returns
        -------
        DataFrame
            A row for each ``period``, from 1, with its ``mean`` and ``variance``.
            ``shock_variance`` is the variance of the period's own shock, which differs only with
            ARMA terms.

        Examples
        --------
        The variance reverts to its long-run value, here 1:

        >>> import cotail as ct
        >>> ct.Garch(0.5, 0.2, 0.3, variance=3).forecast(3)["variance"].round(9).tolist()
        [3.0, 2.0, 1.5]
        """
        found = self._core.forecast(whole("horizon", horizon))
        return table({"period": np.arange(1, len(found["mean"]) + 1), **found})

    def simulate(self, n: int, seed: Seed = None, horizon: int = 1, *, offset: int = 0) -> Array:
        """Draw paths of returns from today's state.

        Parameters
        ----------
        n : int
            The number of paths.
        seed : int or numpy.random.Generator, optional
            The same integer gives the same draws, on any number of threads. By default a fresh seed
            is taken.
        horizon : int, default 1
            The number of periods in each path.
        offset : int, default 0
            The position of the first draw. With a fixed seed the result is draws ``offset`` to
            ``offset + n`` of one sequence, so a large sample can be drawn in pieces.

        Returns
        -------
        ndarray
            Returns of shape (n, horizon).

        Examples
        --------
        >>> import cotail as ct
        >>> paths = ct.Garch(0.5, 0.2, 0.3, variance=3).simulate(100_000, seed=1, horizon=3)
        >>> paths.var(axis=0).round(1).tolist()
        [3.0, 2.0, 1.5]
        """
        n, horizon = whole("n", n), whole("horizon", horizon)
        return self._core.simulate(n, horizon, seed_of(seed), whole("offset", offset))

    def __repr__(self) -> str:
        return f"Garch({', '.join(f'{name}={brief(x)}' for name, x in self.params.items())})"


def terms(ar: Any = None, ma: Any = None, innovations: Any = None, gjr: Any = None) -> GarchArgs:
    """The terms of a model as the core takes them. ``None`` or ``"auto"`` leaves one open."""

    def is_open(value: Any) -> bool:
        return value is None or (isinstance(value, str) and value == "auto")

    return {
        "ar": None if is_open(ar) else whole("ar", ar),
        "ma": None if is_open(ma) else whole("ma", ma),
        "gjr": None if is_open(gjr) else flag("gjr", gjr),
        "innovations": None if is_open(innovations) else text("innovations", innovations),
    }


def terms_of(argument: str, options: Any) -> GarchArgs | None:
    """The terms that ``True`` or a dict of them asks for; none for ``False``."""
    known = ("ar", "ma", "innovations", "gjr")
    if not isinstance(options, Mapping):
        wanted = "True, False, or a dict such as {'ar': 1, 'innovations': 'skew_t'}"
        return terms() if options is not None and flag(argument, options, wanted) else None
    return terms(**keywords(argument, options, known))


def fit_garch(
    x: ArrayLike, ar: int = 0, ma: int = 0, innovations: str = "normal", *, gjr: bool = False
) -> Fit[Garch]:
    """Fit an ARMA-GARCH(1,1) model by maximum likelihood; see :class:`Garch`.

    Parameters
    ----------
    x : array_like
        One series of at least 50 returns, oldest first.
    ar : int, default 0
        The number of autoregressive lags in the mean.
    ma : int, default 0
        The number of moving-average lags in the mean.
    innovations : {"normal", "student_t", "skew_t"}, default "normal"
        The distribution of the standardised residuals.
    gjr : bool, default False
        Whether to add the GJR term ``gamma``, by which a fall raises volatility more than a rise.

    Returns
    -------
    Fit
        The fit. Its ``model`` is in the state after the last return, ready to forecast. ``stderr``
        is from the Hessian, and ``robust_stderr`` does not rely on the distribution of the
        innovations.

    References
    ----------
    Bollerslev, T. (1986). Generalized autoregressive conditional heteroskedasticity. *Journal of
    Econometrics* 31.

    Bollerslev, T. and Wooldridge, J. M. (1992). Quasi-maximum likelihood estimation and inference
    in dynamic models with time-varying covariances. *Econometric Reviews* 11.

    Examples
    --------
    >>> import cotail as ct
    >>> x = ct.Garch(1e-6, 0.1, 0.85).simulate(1, seed=1, horizon=5000)[0]
    >>> round(ct.fit_garch(x).params["alpha"], 1)
    0.1
    """
    given, law = in_time_order("x", x), text("innovations", innovations)
    wanted = GarchArgs(
        ar=whole("ar", ar), ma=whole("ma", ma), gjr=flag("gjr", gjr), innovations=law
    )
    core = given.run(lambda x: _core.Fit.of_garch(x, wanted), given.series())
    warn_if_not_returns(given)
    return cast(Fit[Garch], announced(core))


def select_garch(
    x: ArrayLike,
    ar: int | None = None,
    ma: int | None = None,
    innovations: str | None = None,
    *,
    gjr: bool | None = None,
    criterion: str = "bic",
) -> Selection[Garch]:
    """Fit every variant of :func:`fit_garch` that the arguments leave open, and rank them.

    Parameters
    ----------
    x : array_like
        One series of at least 50 returns, oldest first.
    ar : int, optional
        The number of autoregressive lags. By default 0 and 1 are tried.
    ma : int, optional
        The number of moving-average lags. By default 0 and 1 are tried.
    innovations : {"normal", "student_t", "skew_t"}, optional
        The distribution of the standardised residuals. By default all three are tried.
    gjr : bool, optional
        Whether there is a GJR term. By default both are tried.
    criterion : {"bic", "aic"}, default "bic"
        What to rank by.

    Returns
    -------
    Selection
        All the fits, best first.

    Examples
    --------
    >>> import cotail as ct
    >>> x = ct.Garch(2e-6, 0.03, 0.85, gamma=0.15, df=5).simulate(1, seed=1, horizon=2000)[0]
    >>> ct.select_garch(x, ar=0, ma=0).best.family
    'gjr-garch-student_t'
    """
    given, wanted = in_time_order("x", x), terms(ar, ma, innovations, gjr)
    criterion = text("criterion", criterion)
    core = given.run(lambda x: _core.Selection.of_garch(x, wanted, criterion), given.series())
    warn_if_not_returns(given)
    return cast(Selection[Garch], announced(core))
