"""A portfolio's VaR and ES by every method, side by side."""

from __future__ import annotations

from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from cotail import _core
from cotail._models.fitting import fit
from cotail._models.model import Model
from cotail._records.args import RiskArgs
from cotail._support.arguments import Seed, flag, whole
from cotail._support.arrays import Labelled, listed
from cotail._support.draws import Assets, Weights, horizon_of
from cotail._support.errors import InputError, warn
from cotail._support.names import column_names
from cotail._support.plausibility import not_returns
from cotail._support.tables import from_records

if TYPE_CHECKING:
    import pandas as pd


def compare(
    returns: ArrayLike,
    weights: Weights = None,
    level: ArrayLike = (0.95, 0.99),
    *,
    model: Model | bool = True,
    n: int = 100_000,
    seed: Seed = None,
    missing: str = "raise",
) -> pd.DataFrame:
    """Set a portfolio's VaR and ES from a model beside those of four simpler methods.

    The simpler methods are those of :func:`var`: historical, Gaussian, Cornish-Fisher and a
    generalised Pareto tail.

    Parameters
    ----------
    returns : array_like
        A table of returns, with a column for each asset.
    weights : array_like, dict or Series, optional
        The holding of each asset; equal weights that sum to 1 by default. A dict or a Series is
        matched by name, and an asset that it leaves out has weight 0.
    level : float or sequence of float, default (0.95, 0.99)
        The confidence levels: 0.99 is the worst 1% of outcomes.
    model : Model or bool, default True
        The model to compare. True fits one by ``cotail.fit(returns)``, and False leaves it out.
    n : int, default 100000
        The number of the model's scenarios.
    seed : int or numpy.random.Generator, optional
        The same integer gives the same draws, on any number of threads. By default a fresh seed is
        taken.
    missing : {"raise", "drop", "keep"}, default "raise"
        ``"raise"`` refuses a NaN, and ``"drop"`` leaves out each row that has one. With ``"keep"``,
        a model that is fitted here learns from every value, and the other methods see the rows in
        which each asset that is held has a return.

    Returns
    -------
    DataFrame
        A row for each ``method`` and ``level``, with ``var`` and ``es``. ``var_sigmas`` and
        ``es_sigmas`` are the same losses as multiples of the portfolio's standard deviation.

    Examples
    --------
    >>> import cotail as ct
    >>> found = ct.risk.compare(ct.simulated_funds().iloc[:, :2], level=0.99, seed=1)
    >>> found["method"].tolist()
    ['model', 'historical', 'gaussian', 'cornish_fisher', 'gpd']
    >>> es = found.set_index("method")["es"]
    >>> bool(es["model"] > es["gaussian"])
    True
    """
    if not isinstance(model, Model) and flag("model", model, "a Model, True or False"):
        model, warned = fit(returns, missing=missing), True
    else:
        warned = False
    own = model if isinstance(model, Model) else None
    given = Labelled("returns", returns) if own is None else own._by_name("returns", returns)
    dropped = [] if warned and missing == "keep" else given.drop_gaps(missing)
    table = given.table()
    assets = Assets(column_names(given), table.shape[1]) if own is None else own._assets
    levels = listed("level", level)
    if not levels:
        raise InputError("level: must hold at least one")
    held, core = assets.each("weights", weights), None if own is None else own._core
    args = RiskArgs(
        weights=held,
        payoff=None,
        levels=levels,
        n=whole("n", n),
        draws=assets.draws(seed),
        horizon=horizon_of(),
    )
    found = given.run(lambda x: _core.compare(x, core, args), table)
    warn(
        ([] if warned else ([] if own and own.losses else not_returns(given)) + dropped)
        + found["warnings"]
    )
    sigma = found["sigma"]
    rows = (
        {**row, "var_sigmas": row["var"] / sigma, "es_sigmas": row["es"] / sigma}
        for row in found["figures"]
    )
    return from_records(("method", "level", "var", "es", "var_sigmas", "es_sigmas"), rows)
