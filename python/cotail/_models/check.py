"""The outcome of testing a model against a record of returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from cotail._records import results
from cotail._support.base import Summarised
from cotail._support.tables import table

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class Check(Summarised):
    """The tests of a model against a history of returns, from :meth:`Model.check`.

    Attributes
    ----------
    ok : bool
        Whether the model passed every test. A correct model fails at most about 1 time in 20.
    n_obs : int
        The number of periods tested.
    warnings : tuple of str
        A sentence for each failure, with what to try.

    Examples
    --------
    >>> import cotail as ct
    >>> model = ct.Model(ct.Clayton(2.0), [ct.margins.Normal(0, 0.01)] * 2)
    >>> check = model.check(model.simulate(1000, seed=1))
    >>> check.ok, check.warnings
    (True, ())
    """

    ok: bool
    n_obs: int
    warnings: tuple[str, ...]
    _findings: tuple[results.Finding, ...]

    def table(self) -> pd.DataFrame:
        """List every test with its outcome.

        Returns
        -------
        DataFrame
            A row for each ``test``, with its ``asset``, ``pvalue``, ``ok``, ``finding`` and
            ``advice``. A p-value is corrected for all the tests of its kind, and fails below 0.01.
            The ``asset`` is empty for a test of the portfolio, and the ``advice`` for a test that
            passed.

        Examples
        --------
        >>> import cotail as ct
        >>> model = ct.Model(ct.Clayton(2.0), [ct.margins.Normal(0, 0.01)] * 2)
        >>> model.check(model.simulate(1000, seed=1)).table()["test"].unique().tolist()
        ['margin tail', 'portfolio tail', 'joint falls', 'autocorrelation', 'volatility clustering']
        """
        found = self._findings
        assets = ["" if own["asset"] is None else own["asset"] for own in found]
        return table(
            {
                "test": [own["test"] for own in found],
                "asset": np.array(assets, dtype=object),
                "pvalue": [own["pvalue"] for own in found],
                "ok": [own["ok"] for own in found],
                "finding": [own["text"] for own in found],
                "advice": [own["advice"] or "" for own in found],
            }
        )
