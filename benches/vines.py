"""The benchmark's rows for a regular vine of 20 stocks. The peers take minutes to select one."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import pyvinecopulib as pv
import rcopula as rc
import rscopulas as rs

import cotail as ct
from models import DAYS, stocks
from timing import Routes, Row

DRAWS = 20_000
_NAMES = ["gaussian", "clayton", "gumbel", "frank"]
_TURNED = [f"{name}{angle}" for name in ("clayton", "gumbel") for angle in (90, 180, 270)]
_CONTROLS = pv.FitControlsVinecop(
    [getattr(pv.BicopFamily, name) for name in ("indep", "student", *_NAMES)]
)
#: How each library selects a whole vine by AIC, among our default pairs.
SELECT: dict[str, Callable[[Any], Any]] = {
    "cotail": ct.fit_vine,
    "pyvinecopulib": lambda u: pv.Vinecop.from_data(u, _CONTROLS),
    "rscopulas": partial(rs.VineCopula.fit_r, family_set=["independence", "student_t", *_NAMES]),
    "rcopula": partial(
        rc.fit_vine, structure="R", families=["independence", "student", *_NAMES, *_TURNED]
    ),
}
#: The last vine that each library selected.
_selected: dict[str, Any] = {}


def _select(library: str, u: Any) -> None:
    _selected[library] = SELECT[library](u)


def _vines() -> list[Any]:
    for library in SELECT.keys() - _selected.keys():
        _select(library, ct.pseudo_obs(stocks().to_numpy()))
    return [_selected[library] for library in SELECT]


def selection() -> Routes:
    """The trees, and each pair's family and parameters."""
    u = ct.pseudo_obs(stocks().to_numpy())
    return {library: [partial(_select, library, u)] for library in SELECT}


def draws() -> Routes:
    """Draws from the vine that each library selected."""
    ours, first, second, third = _vines()
    return {
        "cotail": [partial(ours.model.sample, DRAWS, seed=1)],
        "pyvinecopulib": [partial(first.sample, DRAWS, seeds=[1])],
        "rscopulas": [partial(second.model.sample, DRAWS, seed=1)],
        "rcopula": [partial(third.rvs, DRAWS, 1)],
    }


def print_aic() -> None:
    """The AIC of the vine that each library selected."""
    u, (ours, first, second, third) = ct.pseudo_obs(stocks().to_numpy()), _vines()
    # rcopula's `n_params` is 0 for a fitted vine.
    count = sum(len(pair.params) for tree in third.pair_copulas for pair in tree)
    found = ours.aic, first.aic(u), second.diagnostics.aic, 2 * (count - third.loglik(u))
    each = (f"{library} {aic:,.1f}" for library, aic in zip(SELECT, found, strict=True))
    print(f"\nAIC of the vine: {'; '.join(each)}.")
    if ours.aic > min(found) + 1e-3 * abs(min(found)):
        raise SystemExit("our vine's AIC is more than 0.1% worse than a peer's")


def rows() -> Iterator[Row]:
    """Each row's task and subject, and what makes its calls."""
    yield f"selection on {DAYS:,} days", "vine of 20 stocks", selection
    yield f"{DRAWS:,} draws", "vine of 20 stocks", draws
