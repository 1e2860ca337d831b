"""A portfolio's VaR and ES by every method, side by side."""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from cotail import _core
from cotail._models.fitting import fit
from cotail._models.model import Model
from cotail._records.args import RiskArgs
from cotail._risk.attribution import Weights
from cotail._support.arguments import Seed, flag, whole
from cotail._support.arrays import Labelled, listed
from cotail._support.draws import Assets, horizon_of
from cotail._support.errors import InputError, warn
from cotail._support.names import column_names
from cotail._support.plausibility import not_returns
from cotail._support.tables import from_records


def compare(
    returns: ArrayLike,
    weights: Weights = None,
    level: ArrayLike = (0.95, 0.99),
    *,
    model: Model | bool = True,
    n: int = 100_000,
    seed: Seed = None,
    missing: str = "raise",
) -> Any:
    """A table of a portfolio's VaR and ES at each ``level`` by every ``method``.

    Those are the ``model``, which is ``cotail.fit(returns)`` unless one is given or it is False,
    and the four of :func:`var`. ``var_sigmas`` and ``es_sigmas`` are the same losses as multiples
    of the portfolio's standard deviation. With ``missing="keep"`` the model learns from every
    value, and the other methods see the rows in which each asset that is held has a return.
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
