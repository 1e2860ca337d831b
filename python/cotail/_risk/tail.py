"""The tail of a series of losses, by extreme value theory."""

from __future__ import annotations

import math
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from cotail import _core
from cotail._fitting.results import Fit, announced
from cotail._support.arguments import number, whole
from cotail._support.arrays import Labelled, listed
from cotail._support.base import Wrapper, wrap
from cotail._support.errors import warn
from cotail._support.tables import from_records
from cotail.margins import GPD


class Tail(Wrapper[_core.Tail], wraps=_core.Tail):
    """The law of the losses beyond a threshold, from :func:`cotail.fit_tail`.

    Its intervals are by profile likelihood, and take the share of losses in the tail as known.
    """

    __slots__ = ()

    @property
    def params(self) -> dict[str, float]:
        """``xi`` and ``scale``, the ``threshold``, and the ``share`` of the losses above it."""
        return self._core.figures()

    @property
    def excess(self) -> GPD:
        """The law of a loss's excess over the threshold, given that it has one."""
        return cast(GPD, wrap(self._core.excess_law()))

    def sf(self, x: ArrayLike) -> Any:
        """The chance of a loss above ``x``, which is at or above the threshold."""
        given = Labelled("x", x)
        return given.like(given.run(self._core.sf, given.values.reshape(-1)))

    def var(self, level: float = 0.99) -> float:
        """The loss that is passed with probability 1 - ``level``."""
        return self._core.var(number("level", level))

    def es(self, level: float = 0.99) -> float:
        """The mean loss beyond VaR. With ``xi`` of 1 or more it is infinite, with a warning."""
        found = self._core.es(number("level", level))
        warn([found["warning"]])
        return cast(float, found["value"])

    def _interval(self, of: str, level: float, confidence: float) -> tuple[float, float]:
        return self._core.interval(of, number("level", level), number("confidence", confidence))

    def xi_interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """The interval of ``xi``. It goes no lower than -1."""
        return self._interval("xi", 0.0, confidence)

    def var_interval(self, level: float = 0.99, confidence: float = 0.95) -> tuple[float, float]:
        """The interval of :meth:`var`."""
        return self._interval("var", level, confidence)

    def es_interval(self, level: float = 0.99, confidence: float = 0.95) -> tuple[float, float]:
        """The interval of :meth:`es`. It has no upper end if that of ``xi`` reaches 1."""
        ends = self._interval("es", level, confidence)
        if math.isinf(ends[1]):
            warn(["the data do not rule out xi = 1, where there is no mean: ES may be infinite"])
        return ends

    def __repr__(self) -> str:
        return f"Tail({', '.join(f'{name}={x:.6g}' for name, x in self.params.items())})"


def fit_tail(losses: ArrayLike, threshold: float) -> Fit[Tail]:
    """Fit a generalised Pareto law to the ``losses`` above ``threshold``, of which it needs 10.

    A loss is positive, so pass minus the returns.

    >>> import cotail as ct
    >>> losses = ct.margins.StudentT(4, scale=0.01).sample(5000, seed=1)
    >>> tail = ct.fit_tail(losses, 0.02).model
    >>> low, high = tail.var_interval(0.999)
    >>> low < tail.var(0.999) < high
    True
    """
    given, threshold = Labelled("losses", losses), number("threshold", threshold)
    core = given.run(lambda x: _core.Fit.of_tail(x, threshold), given.series())
    return cast(Fit[Tail], announced(core))


def hill(losses: ArrayLike, k: ArrayLike | None = None) -> Any:
    """A table of Hill's estimate of ``xi`` from the largest ``k`` losses; by default for every k.

    Its columns are ``threshold`` (the next loss), ``k``, ``xi`` and ``stderr``. It takes the tail
    to be a power law, whose index is 1 / ``xi``.
    """
    given = Labelled("losses", losses)
    counts = None if k is None else [whole("k", count) for count in np.ravel(k).tolist()]
    rows = given.run(lambda x: _core.hill(x, counts), given.series())
    return from_records(
        ("threshold", "k", "xi", "stderr"),
        ({**row, "k": row["count"], "xi": row["value"]} for row in rows),
    )


def mean_excess(losses: ArrayLike, thresholds: ArrayLike | None = None) -> Any:
    """A table of the mean excess over each threshold; by default over 40 from the median up.

    Its columns are ``threshold``, ``count``, ``mean_excess`` and ``stderr``. Where a generalised
    Pareto law holds, the mean excess is a line.
    """
    given, at = Labelled("losses", losses), listed("thresholds", thresholds)
    rows = given.run(lambda x: _core.mean_excess(x, at), given.series())
    return from_records(
        ("threshold", "count", "mean_excess", "stderr"),
        ({**row, "mean_excess": row["value"]} for row in rows),
    )


def tail_stability(losses: ArrayLike, thresholds: ArrayLike | None = None) -> Any:
    """A table of the tail fitted over each of the thresholds of :func:`mean_excess`.

    ``xi`` and ``modified_scale``, which is the scale less ``xi`` times the threshold, stay level
    where a generalised Pareto law holds. Their errors are missing where ``xi`` is -0.5 or below.
    """
    given, at = Labelled("losses", losses), listed("thresholds", thresholds)
    rows = given.run(lambda x: _core.tail_stability(x, at), given.series())
    names = ("threshold", "count", "xi", "xi_stderr", "modified_scale", "modified_scale_stderr")
    records = (
        {
            **row["xi"],
            **{name: own["value"] for name, own in row.items()},
            **{f"{name}_stderr": own["stderr"] for name, own in row.items()},
        }
        for row in rows
    )
    return from_records(names, records)
