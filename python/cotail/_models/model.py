"""The joint distribution of returns: margins joined by a copula."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any, cast

from numpy.typing import ArrayLike

from cotail import _core
from cotail._copulas.base import Copula, core_of
from cotail._models.check import Check
from cotail._models.measurement import Measurement
from cotail._series.garch import Garch
from cotail._support.arguments import flag
from cotail._support.arrays import Figures
from cotail._support.base import wrap
from cotail._support.dates import check_order, new_timestamps
from cotail._support.draws import Weights
from cotail._support.errors import warn
from cotail._support.names import names_of
from cotail.margins._base import Margin, law_of


class Model(Measurement, wraps=_core.Model):
    """The joint distribution of asset returns: a margin for each asset, joined by a copula.

    :func:`fit` estimates a model from a table of returns. Build one directly to use parameters of
    your own. A model is immutable: :meth:`update` and :meth:`with_copula` return a new one.

    Parameters
    ----------
    copula : Copula
        The dependence between the assets.
    margins : iterable
        The distribution of each of the copula's variables: an object from :mod:`cotail.margins`, a
        :class:`Garch`, or a frozen continuous SciPy distribution.
    names : iterable of str or int, optional
        The assets' names, by which weights and stress scenarios can be keyed. Without names, assets
        are known by position.
    losses : bool, default False
        Whether the margins are of amounts lost, such as defaults or claims, rather than returns. In
        :meth:`risk` each weight is then 1 by default, and the periods of a horizon add up.

    Examples
    --------
    Under a Clayton copula, a crash in stocks more than doubles the fund's VaR:

    >>> import cotail as ct
    >>> margins = [ct.margins.Normal(0.005, 0.04), ct.margins.StudentT(4, 0.006, 0.01)]
    >>> model = ct.Model(ct.Clayton(2.0), margins, names=["stocks", "fund"])
    >>> crash = model.risk({"fund": 1.0}, given={"stocks": -0.10}, seed=1)
    >>> crash.var > 2 * model.risk({"fund": 1.0}, seed=1).var
    True
    """

    __slots__ = ()

    def __init__(
        self,
        copula: Copula,
        margins: Iterable[Margin | Garch | Any],
        names: Iterable[Hashable] | None = None,
        *,
        losses: bool = False,
    ) -> None:
        core = core_of("copula", copula)
        listed = list(margins) if isinstance(margins, Iterable) else [None]
        laws = [law_of(m.innovations if isinstance(m, Garch) else m, "asset") for m in listed]
        garch = [m._core if isinstance(m, Garch) else None for m in listed]
        self._core = _core.Model.build(core, laws, garch, names_of(names), flag("losses", losses))

    def logpdf(self, x: ArrayLike) -> Figures:
        """The joint log-density of rows of returns.

        Parameters
        ----------
        x : array_like
            One row of returns, or a table of rows. Labelled columns are matched by name.

        Returns
        -------
        float, ndarray or Series
            A number for one row, and otherwise a value for each row.

        Examples
        --------
        >>> import cotail as ct
        >>> model = ct.Model(ct.Independence(2), [ct.margins.Normal()] * 2)
        >>> round(model.logpdf([0.0, 0.0]), 4)  # -ln(2π)
        -1.8379
        """
        points = self._by_name("x", x)
        return points.by_point(points.run(self._core.logpdf, points.points(self.dim)))

    def update(self, returns: ArrayLike) -> Model:
        """Move the model's state forward by new returns, without refitting its parameters.

        The state is that of any GARCH models, regimes and dynamic correlations.

        Parameters
        ----------
        returns : array_like
            One new row or several, oldest first. If the model was fitted with ``unsmooth``, pass
            the returns as reported. If it was fitted to a table with gaps, these rows may have gaps
            too. Rows with dates must be of the model's :attr:`frequency`, and in later periods than
            its :attr:`last_date`.

        Returns
        -------
        Model
            A new model, of the period after the last row. If the rows have no dates, its
            :attr:`last_date` is None.

        Examples
        --------
        A large loss raises the next period's VaR:

        >>> import cotail as ct
        >>> model = ct.Model(ct.Gaussian(0.5), [ct.Garch(1e-6, 0.1, 0.85)] * 2)
        >>> after = model.update([-0.02, -0.02])
        >>> after.risk(seed=1).var > 1.5 * model.risk(seed=1).var
        True
        """
        given = self._by_name("returns", returns)
        rows = given.points(self.dim)
        dates = new_timestamps(given, given.values.ndim == 1, self.last_date is not None)
        core = given.run(lambda x: self._core.update(x, dates), rows)
        found = self._core.update_warning(rows)
        warn([found and f"returns: {found}"])
        return cast(Model, wrap(core))

    def check(self, returns: ArrayLike, weights: Weights = None) -> Check:
        """Test the model against a history of returns, and say in plain words what fails.

        The tests cover each margin's tails, the portfolio's tail, how often assets fall together,
        autocorrelation, and volatility clustering. They are lenient on the rows that the model was
        fitted to; :func:`backtest` judges it out of sample. A model of losses cannot be checked.

        Parameters
        ----------
        returns : array_like
            A table of returns, oldest first. Gaps are skipped. A model with a state follows the
            rows as :meth:`update` would; the first tenth of them, up to 50, only set that state.
        weights : array_like, dict or Series, optional
            The portfolio that is tested, as in :meth:`risk`; equal weights by default.

        Returns
        -------
        Check
            The verdict ``ok``, a warning for each failure, and a table of all the tests.

        Examples
        --------
        >>> import cotail as ct
        >>> funds = ct.simulated_funds()
        >>> check = ct.fit(funds, copula="independence").check(funds)
        >>> check.ok
        False
        >>> check.table().query("not ok")["test"].tolist()
        ['portfolio tail', 'joint falls']
        """
        given = check_order(self._by_name("returns", returns))
        held = self._assets.each("weights", weights)
        found = given.run(lambda x: self._core.check(x, held), given.table())
        return Check(
            found["summary"],
            ok=found["ok"],
            n_obs=found["n_obs"],
            warnings=tuple(found["warnings"]),
            _findings=tuple(found["findings"]),
        )

    def with_copula(self, copula: Copula) -> Model:
        """Join the same margins by another copula.

        Parameters
        ----------
        copula : Copula
            A copula with as many variables as the model has assets.

        Returns
        -------
        Model
            A new model with the same margins and names.

        Examples
        --------
        >>> import cotail as ct
        >>> model = ct.Model(ct.Independence(2), [ct.margins.Normal(0, 0.01)] * 2)
        >>> model.with_copula(ct.Clayton(2.0)).risk(seed=1).es > 1.3 * model.risk(seed=1).es
        True
        """
        return cast(Model, wrap(self._core.with_copula(core_of("copula", copula))))
