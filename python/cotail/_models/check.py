"""The outcome of testing a model against a record of returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from cotail._records import results
from cotail._support.base import Summarised
from cotail._support.tables import table


@dataclass(frozen=True, repr=False)
class Check(Summarised):
    """The result of :meth:`Model.check`."""

    ok: bool
    """Whether the model passed every test. On its own draws it fails at most about 1 time in 20."""
    n_obs: int
    """The number of periods tested."""
    warnings: tuple[str, ...]
    """A sentence for each failure, with what to try."""
    _findings: tuple[results.Finding, ...]

    def table(self) -> Any:
        """Each ``test``, with its ``asset``, ``pvalue``, ``ok``, ``finding`` and ``advice``.

        A p-value allows for all the tests of its kind, and one below 0.01 fails. The ``asset`` is
        empty for a test of the portfolio, and so is the ``advice`` for a test that passed.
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
