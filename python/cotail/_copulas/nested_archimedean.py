"""Archimedean copulas inside one another."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from cotail import _core
from cotail._copulas.base import Copula
from cotail._support.arguments import number, text, whole
from cotail._support.errors import InputError

Child: TypeAlias = "int | tuple[float, Sequence[Child]]"
_WANTED = "children: must be a list of variables and of (theta, children), as in [0, (3.0, [1, 2])]"


def _flattened(theta: float, children: Sequence[Child]) -> tuple[list[float], list[int]]:
    """The theta of each group; and the group that holds each variable, then each inner group."""
    thetas: list[float] = []
    homes: dict[int, int] = {}
    parents: list[int] = []
    left: list[tuple[int, Any]] = [(0, (theta, children))]
    while left:
        parent, child = left.pop()
        if not isinstance(child, tuple | list):
            if whole("children", child) in homes:
                raise InputError(f"children: variable {child} stands twice")
            homes[child] = parent
        elif len(child) != 2 or not isinstance(child[1], Sequence) or len(thetas) > 100_000:
            raise InputError(_WANTED)
        else:
            left += [(len(thetas), own) for own in reversed(child[1])]
            thetas.append(number("theta", child[0]))
            parents.append(parent)
    for lacking in sorted(set(range(len(homes))) - set(homes))[:1]:
        raise InputError(f"children: variable {lacking} is missing; the variables count from 0")
    return thetas, [homes[variable] for variable in range(len(homes))] + parents[1:]


class NestedArchimedean(Copula, family="nested_archimedean"):
    """A nested (hierarchical) Archimedean copula: groups of variables inside groups.

    Each group is an Archimedean copula with its own theta, and takes its subgroups' copulas as
    arguments. The example below is::

        C(u₀, u₁, u₂) = Clayton₁(u₀, Clayton₃(u₁, u₂))

    Two variables have the theta of the smallest group that holds both. In a fit, the parameter
    ``"thetas"`` lists all the thetas, from the root down.

    Parameters
    ----------
    generator : {"clayton", "gumbel", "frank", "joe"}
        The family of every group.
    theta : float
        The parameter of the root group.
    children : sequence
        The members of the root group. Each is a variable's number, counted from 0, or a subgroup
        ``(theta, children)``. A subgroup's theta must be at least its parent's.

    References
    ----------
    McNeil, A. J. (2008). Sampling nested Archimedean copulas. *Journal of Statistical Computation
    and Simulation* 78.

    Examples
    --------
    >>> import cotail as ct
    >>> copula = ct.NestedArchimedean("clayton", 1.0, [0, (3.0, [1, 2])])
    >>> copula.kendall_tau()[1].round(3).tolist()
    [0.333, 1.0, 0.6]
    """

    __slots__ = ()

    def __init__(self, generator: str, theta: float, children: Sequence[Child]) -> None:
        thetas, holders = _flattened(theta, children)
        params: list[tuple[str, Any]] = [
            ("generator", text("generator", generator)),
            ("thetas", np.array(thetas)),
            ("holders", np.array(holders, dtype=float)),
        ]
        self._core = _core.Copula.build(self._family, params)

    @property
    def params(self) -> dict[str, Any]:
        """The ``generator``, and the root's ``theta`` and ``children``."""
        own = self._core.params()
        thetas, holders = own["thetas"].tolist(), list(own["holders"])
        # Each group's children, with the first variable of each, by which they are put in order.
        held: list[list[tuple[int, Child]]] = [[] for _ in thetas]
        for variable, group in enumerate(holders[: self.dim]):
            held[group].append((variable, variable))
        for group in reversed(range(len(thetas))):
            firsts, children = zip(*sorted(held[group]), strict=True)
            held[holders[self.dim + group - 1]].append((firsts[0], (thetas[group], list(children))))
        return {"generator": own["generator"], "theta": thetas[0], "children": list(children)}
