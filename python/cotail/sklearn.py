"""A model as a scikit-learn estimator, for skfolio and other libraries that take one.

It needs the extra ``sklearn``.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cotail._models.fitting import FIT_OPTIONS, fit
from cotail._models.model import Model
from cotail._support.arguments import items, whole
from cotail._support.arrays import Array, Labelled
from cotail._support.draws import horizon_of, warn_if_implausible, warn_if_inexact
from cotail._support.errors import InputError
from cotail._support.names import position

try:
    from sklearn.base import BaseEstimator, DensityMixin
    from sklearn.utils.validation import check_is_fitted, check_random_state, validate_data
except ImportError:
    raise ImportError('cotail.sklearn needs scikit-learn: pip install "cotail[sklearn]"') from None

__all__ = ["CopulaModel"]

#: The means of fewer scenarios are left as they fall, since a shift would narrow them.
_LEAST_MATCHED = 100


class CopulaModel(DensityMixin, BaseEstimator):  # type: ignore[misc]
    """Margins and a copula, fitted by :func:`cotail.fit`.

    Parameters
    ----------
    random_state : int, RandomState or None
        A number makes every call of :meth:`sample` give the same scenarios.
    margins, copula, method, garch, dynamic, unsmooth, missing, vine, regimes, floor, forecast
        The options of :func:`cotail.fit`, such as ``copula="student_t"``.
    row_weights, losses, censored
        Likewise. The first and the last must suit each table that is fitted.

    Attributes
    ----------
    model_ : Model
        The fitted model.

    Examples
    --------
    >>> import cotail as ct
    >>> estimator = CopulaModel(random_state=1, copula="student_t").fit(ct.simulated_funds())
    >>> estimator.sample(1_000, conditioning={"Simulated Equity": -0.1}).shape[0]
    1000
    """

    def __init__(
        self,
        random_state: Any = None,
        *,
        margins: Any = "auto",
        copula: Any = "auto",
        method: str = "ifm",
        garch: Any = False,
        dynamic: Any = False,
        unsmooth: Any = None,
        missing: str = "raise",
        vine: Any = None,
        regimes: Any = None,
        floor: float | None = None,
        forecast: bool = False,
        row_weights: Any = None,
        losses: bool = False,
        censored: Any = None,
    ) -> None:
        given = locals()
        self.random_state = random_state
        for name in FIT_OPTIONS:
            setattr(self, name, given[name])

    def _fit_options(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in FIT_OPTIONS}

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = self._fit_options()["missing"] != "raise"
        return tags

    def fit(self, X: ArrayLike, y: None = None) -> CopulaModel:
        """Fit the model.

        Parameters
        ----------
        X : table
            Returns, with a row for each period and a column for each asset.
        y : None
            Not used.

        Returns
        -------
        CopulaModel
            Itself.
        """
        finite = "allow-nan" if self.__sklearn_tags__().input_tags.allow_nan else True
        values = validate_data(self, X, dtype=float, ensure_all_finite=finite, ensure_min_samples=2)
        # One variable has no dependence, whichever copula is named.
        options = self._fit_options()
        if values.shape[1] == 1:
            options["copula"] = "auto"
        self.model_: Model = fit(X if hasattr(X, "columns") else values, **options)
        return self

    def score_samples(self, X: ArrayLike) -> Array:
        """The log-density of each row.

        Parameters
        ----------
        X : table
            Returns of the same assets, in the same order.

        Returns
        -------
        ndarray
            One value for each row. A model with a state scores every row as its next period.
        """
        check_is_fitted(self)
        return np.asarray(self.model_.logpdf(validate_data(self, X, dtype=float, reset=False)))

    def score(self, X: ArrayLike, y: None = None) -> float:
        """The log-likelihood of some rows.

        Parameters
        ----------
        X : table
            As in :meth:`score_samples`.
        y : None
            Not used.

        Returns
        -------
        float
            The sum of :meth:`score_samples`.
        """
        return float(self.score_samples(X).sum())

    def sample(self, n_samples: int = 1, conditioning: Mapping[Any, Any] | None = None) -> Array:
        """Draw scenarios of the next period.

        With no conditioning, 100 scenarios or more are shifted onto the model's
        :attr:`~cotail.Model.means`, so that an optimiser does not follow the noise in theirs.

        Parameters
        ----------
        n_samples : int
            The number of scenarios.
        conditioning : dict, optional
            By an asset's name or position: its return, a tuple of its lowest and its highest
            return, or an array with its return in each scenario.

        Returns
        -------
        ndarray
            A row for each scenario, and a column for each asset.
        """
        check_is_fitted(self)
        model, n = self.model_, whole("n_samples", n_samples)
        seed = int(check_random_state(self.random_state).randint(2**31))
        if not (conditions := items("conditioning", conditioning, "{'SP500': -0.1}")):
            has_means = n >= _LEAST_MATCHED and not model.losses
            return np.array(model.simulate(n, seed, match_means=has_means))
        draws, each = model._assets.draws(seed), {}
        for key, value in conditions:
            column = position("conditioning", key, model.names, model.dim)
            values = Labelled(f"conditioning, {key!r}", value).numbers()
            if isinstance(values, float):
                draws["given"][column] = values
            elif len(values) != (2 if isinstance(value, tuple) else n):
                wanted = f"a return, a tuple of two, or an array of {n}"
                raise InputError(f"conditioning, {key!r}: must be {wanted}, got {len(values)}")
            elif isinstance(value, tuple):
                draws["between"][column] = values[0], values[1]
            else:
                each[column] = values
        # Scenarios with the same given returns are drawn together.
        given = np.reshape(list(each.values()), (len(each), n)).T
        rows, groups = (
            np.unique(given, axis=0, return_inverse=True) if each else (given[:1], np.zeros(n))
        )
        found = np.empty((n, model.dim))
        for k, row in enumerate(rows):
            draws["given"].update(zip(each, row, strict=True))
            own, draws["seed"] = np.ravel(groups) == k, seed + k
            found[own] = model._core.simulate(int(own.sum()), 0, draws, horizon_of())
        warn_if_inexact(model._core, draws)
        warn_if_implausible(model._core, draws)
        return found
