"""The scenarios that a model draws."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeAlias

from numpy.typing import ArrayLike

from cotail._models.parts import Parts
from cotail._models.runs import OPTIONS, scenarios_of
from cotail._support.arguments import Seed, flag, whole
from cotail._support.arrays import Array, Matrix
from cotail._support.draws import warn_if_implausible, warn_if_inexact
from cotail._support.errors import InputError
from cotail._support.names import named_columns

Given: TypeAlias = Mapping[Any, Any] | ArrayLike | None


class Simulation(Parts):
    """The methods of a :class:`Model` that draw scenarios."""

    __slots__ = ()

    def simulate(
        self,
        n: int,
        seed: Seed = None,
        given: Given = None,
        horizon: int = 1,
        *,
        below: Mapping[Any, float] | None = None,
        sampling: str = "random",
        compounding: str = "simple",
        offset: int = 0,
        match_means: bool = False,
    ) -> Matrix:
        """Draw scenarios of returns.

        Parameters
        ----------
        n : int
            The number of scenarios.
        seed : int or numpy.random.Generator, optional
            The same integer gives the same draws, on any number of threads. By default a fresh seed
            is taken.
        given : dict or table, optional
            A stress scenario. A dict of numbers, such as ``{"SP500": -0.10}``, fixes the first
            period's return of those assets, and the others are drawn conditionally on them. A table
            or a dict of lists, such as the rows of a past crisis, fixes a path of several periods;
            any asset that a row lacks, or has as NaN, is drawn given the rest of that row. By
            default nothing is fixed.
        horizon : int, default 1
            The number of periods that each return is over; each row then combines one of the
            :meth:`paths`. With a path in ``given``, the default is the length of that path.
        below : dict, optional
            Conditions the first period on some assets lying below a quantile of their own:
            ``{"SP500": 0.05}`` keeps that asset in its worst 5%. The values are probabilities, not
            returns. In a model of losses, the worst 5% are the largest amounts.
        sampling : {"random", "sobol", "inversion"}, default "random"
            The source of randomness. ``"sobol"`` takes the first period from scrambled Sobol
            points, which lowers the simulation error. ``"inversion"`` uses the inverse Rosenblatt
            transform, so that different copulas share the same random numbers.
        compounding : {"simple", "sum"}, default "simple"
            How the periods of a horizon are combined. ``"simple"`` compounds decimal returns and
            stops a loss at 100%. ``"sum"`` adds them, which suits log returns and profits.
        offset : int, default 0
            The position of the first draw. With a fixed seed the result is draws ``offset`` to
            ``offset + n`` of one sequence, so a large sample can be drawn in pieces.
        match_means : bool, default False
            Whether to shift each column so that its sample mean equals the model's :attr:`means`,
            as an optimiser that rewards the mean needs. It takes one period, with neither ``given``
            nor ``below``.

        Returns
        -------
        DataFrame or ndarray
            A row for each scenario and a column for each asset. It is a DataFrame if the assets
            have names.

        Examples
        --------
        >>> import cotail as ct
        >>> margins = [ct.margins.Normal(0, 0.04), ct.margins.Normal(0, 0.02)]
        >>> model = ct.Model(ct.Gaussian(0.8), margins, names=["stocks", "fund"])
        >>> crash = model.simulate(10_000, seed=1, given={"stocks": -0.10})
        >>> crash.mean().round(2).to_dict()
        {'stocks': -0.1, 'fund': -0.04}
        """
        n, offset = whole("n", n), whole("offset", offset)
        options = dict(zip(OPTIONS, (given, below, sampling, horizon, compounding), strict=False))
        draws, periods = scenarios_of(self._core, seed, options)
        is_stressed = draws["given"] or draws["below"] or draws["path"] is not None
        if flag("match_means", match_means) and (is_stressed or periods["periods"] > 1):
            raise InputError("match_means: takes one period, with neither given nor below")
        warn_if_inexact(self._core, draws)
        scenarios = self._core.simulate(n, offset, draws, periods)
        if match_means and n:
            scenarios += self._core.means() - scenarios.mean(axis=0)
        warn_if_implausible(self._core, draws)
        return named_columns(scenarios, self.names)

    def paths(
        self,
        n: int,
        seed: Seed = None,
        given: Given = None,
        horizon: int = 1,
        *,
        below: Mapping[Any, float] | None = None,
        sampling: str = "random",
        offset: int = 0,
    ) -> Array:
        """Draw paths of returns, period by period. These are the paths behind :meth:`simulate`.

        Volatilities, dynamic correlations and regimes evolve along each path.

        Parameters
        ----------
        n : int
            The number of paths.
        seed : int or numpy.random.Generator, optional
            The same integer gives the same draws, on any number of threads. By default a fresh seed
            is taken.
        given : dict or table, optional
            A stress scenario. A dict of numbers, such as ``{"SP500": -0.10}``, fixes the first
            period's return of those assets, and the others are drawn conditionally on them. A table
            or a dict of lists, such as the rows of a past crisis, fixes a path of several periods;
            any asset that a row lacks, or has as NaN, is drawn given the rest of that row. By
            default nothing is fixed.
        horizon : int, default 1
            The number of periods that each scenario covers. With a path in ``given``, the default
            is the length of that path.
        below : dict, optional
            Conditions the first period on some assets lying below a quantile of their own:
            ``{"SP500": 0.05}`` keeps that asset in its worst 5%. The values are probabilities, not
            returns. In a model of losses, the worst 5% are the largest amounts.
        sampling : {"random", "sobol", "inversion"}, default "random"
            The source of randomness. ``"sobol"`` takes the first period from scrambled Sobol
            points, which lowers the simulation error. ``"inversion"`` uses the inverse Rosenblatt
            transform, so that different copulas share the same random numbers.
        offset : int, default 0
            The position of the first draw. With a fixed seed the result is draws ``offset`` to
            ``offset + n`` of one sequence, so a large sample can be drawn in pieces.

        Returns
        -------
        ndarray
            Returns of shape (n, horizon, assets).

        Examples
        --------
        Replay two bad days of the first asset, and draw the rest of the week:

        >>> import cotail as ct
        >>> model = ct.Model(ct.Gaussian(0.5), [ct.Garch(1e-5, 0.1, 0.85)] * 2)
        >>> paths = model.paths(100, seed=1, given={0: [-0.03, -0.02]}, horizon=5)
        >>> paths.shape, paths[0, :2, 0].round(6).tolist()
        ((100, 5, 2), [-0.03, -0.02])
        """
        n, offset = whole("n", n), whole("offset", offset)
        options = dict(zip(OPTIONS, (given, below, sampling, horizon), strict=False))
        draws, periods = scenarios_of(self._core, seed, options)
        warn_if_inexact(self._core, draws)
        paths = self._core.paths(n, offset, draws, periods["periods"])
        warn_if_implausible(self._core, draws)
        return paths

    def conditional_error(self, given: Mapping[Any, float]) -> float:
        """Bound the error of scenarios that are conditioned on some assets' returns.

        See :meth:`Copula.conditional_error`: only a vine can make it more than 0.

        Parameters
        ----------
        given : dict
            The returns that are fixed, by asset, as in :meth:`simulate`.

        Returns
        -------
        float
            A 99% bound on the error of any probability under those scenarios; 0 if they are exact.

        Examples
        --------
        >>> import cotail as ct
        >>> model = ct.Model(ct.Clayton(2.0, 3), [ct.margins.Normal(0, 0.03)] * 3)
        >>> model.conditional_error({0: -0.05, 2: -0.05})
        0.0
        """
        return self._core.conditional_error(self._assets.draws(0, given))
