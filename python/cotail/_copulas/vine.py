"""Vine copulas."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cotail import _core
from cotail._copulas import pyvinecopulib
from cotail._copulas.base import Copula, cores_of
from cotail._copulas.families import Independence
from cotail._support.arguments import whole
from cotail._support.arrays import Labelled
from cotail._support.base import wrap
from cotail._support.errors import InputError
from cotail._support.extras import require
from cotail._support.names import names_of, positions

if TYPE_CHECKING:
    import pandas as pd
    from pyvinecopulib import Vinecop


class _EdgePairs(list[Copula]):
    """A vine's pairs, which remember the edge of each."""

    edges: Sequence[tuple[int, int]] = ()


def _edges_of(matrix: Sequence[Sequence[int]]) -> list[tuple[int, int]]:
    """The edges of a structure matrix, in its own order."""
    last = len(matrix) - 1
    places = ((i, j) for i in range(last) for j in range(last - i) if matrix[i][j])
    return [(matrix[last - j][j] - 1, matrix[i][j] - 1) for i, j in places]


def _on_edges(pairs: Any, edges: list[tuple[int, int]]) -> Any:
    """A vine's own ``pairs`` as they stand on ``edges``, if those are its own in another order."""
    if not isinstance(pairs, _EdgePairs) or len(pairs) != len(pairs.edges):
        return pairs
    found = dict(zip(pairs.edges, pairs, strict=True))
    if set(map(frozenset, found)) != set(map(frozenset, edges)):
        return pairs
    return [found[a, b] if (a, b) in found else found[b, a].subset([1, 0]) for a, b in edges]


def _pairs(pairs: object) -> list[_core.Copula]:
    """The copulas of a flat list, or of a list for each tree."""
    if isinstance(pairs, Iterable):
        pairs = [p for tree in pairs for p in (tree if isinstance(tree, list | tuple) else [tree])]
    cores = cores_of("pairs", pairs)
    if not cores:
        raise InputError("pairs: a vine needs at least one copula")
    return cores


def _words(names: object) -> list[str] | None:
    listed = names_of(names)
    return None if listed is None else list(map(str, listed))


def _variables(argument: str, keys: object, names: list[str] | None) -> list[int]:
    """Variables by name, or by a number that the core checks."""
    if isinstance(keys, str) or not isinstance(keys, Iterable):
        raise InputError(f"{argument}: must list variables, got {keys!r}")
    return [
        positions(argument, key, names, len(names))[0]
        if names and isinstance(key, str)
        else whole(argument, key)
        for key in keys
    ]


def _of_order(order: object, pairs: object, names: object, canonical: bool) -> Vine:
    words = _words(names)
    core = _core.vine_of_order(_variables("order", order, words), _pairs(pairs), canonical, words)
    return cast(Vine, wrap(core))


class Vine(Copula, family="vine"):
    """A regular vine copula, which builds the dependence of many variables from pair copulas.

    The density is a product over the edges of a sequence of trees. An edge joins two variables a
    and b, given a set D of others::

        c(u) = Π c_ab|D(F(u_a | u_D), F(u_b | u_D))

    :func:`fit_vine` selects a vine from data.

    Parameters
    ----------
    edges : iterable of pairs
        The two variables that each edge joins: first the edges of tree 1, then those of tree 2, and
        so on. The conditioning sets follow from them. A pair copula takes its variables in the
        order of its edge.
    pairs : iterable of Copula
        A bivariate copula for each edge, tree after tree: one flat list, or a list for each tree.
        With fewer than ``dim - 1`` trees, the remaining pairs are independent.
    order : iterable of int or str, optional
        The order in which the variables are drawn, each given those before it. :meth:`rosenblatt`
        takes them in this order, and leaves each in its own column. By default a valid order is
        found.
    names : iterable of str, optional
        The variables' names, by which they can then be given. By default they are known by
        position.

    References
    ----------
    Aas, K., Czado, C., Frigessi, A. and Bakken, H. (2009). Pair-copula constructions of multiple
    dependence. *Insurance: Mathematics and Economics* 44.

    Examples
    --------
    >>> import cotail as ct
    >>> pairs = [ct.Clayton(2.0), ct.Gumbel(2.0), ct.Gaussian(0.1)]
    >>> print(ct.Vine([(0, 1), (1, 2), (0, 2)], pairs, names=["a", "b", "c"]).summary())
    Vine of 3 variables: 2 trees, 3 of 3 pairs dependent
      tree  pair  given  family      tau  parameters
         1  a, b         clayton   0.500  theta=2
         1  b, c         gumbel    0.500  theta=2
         2  a, c  b      gaussian  0.064  corr=0.1
    """

    __slots__ = ()

    def __init__(
        self,
        edges: Iterable[Sequence[int | str]],
        pairs: Iterable[Copula] | Iterable[Sequence[Copula]],
        order: Iterable[int | str] | None = None,
        names: Iterable[Hashable] | None = None,
    ) -> None:
        words = _words(names)
        ends = [_variables("edges", e, words) for e in edges] if isinstance(edges, Iterable) else []
        if not ends or any(len(edge) != 2 for edge in ends):
            raise InputError("edges: must list pairs of variables, such as [(0, 1), (1, 2)]")
        params: list[tuple[str, Any]] = [("edges", np.array(ends, float)), ("pairs", _pairs(pairs))]
        if order is not None:
            params.append(("order", np.array(_variables("order", order, words), float)))
        if words is not None:
            params.append(("names", words))
        self._core = _core.Copula.build(self._family, params)

    @staticmethod
    def canonical(
        order: Iterable[int | str],
        pairs: Iterable[Copula] | Iterable[Sequence[Copula]],
        names: Iterable[Hashable] | None = None,
    ) -> Vine:
        """Build a canonical vine (C-vine), in which each tree is a star.

        Parameters
        ----------
        order : iterable of int or str
            All the variables. Tree k + 1 joins ``order[k]``, as first argument, to each later one.
        pairs : iterable of Copula
            A bivariate copula for each edge, tree after tree: one flat list, or a list for each
            tree. With fewer than ``dim - 1`` trees, the remaining pairs are independent.
        names : iterable of str, optional
            The variables' names, by which they can then be given. By default they are known by
            position.

        Returns
        -------
        Vine
            The vine.

        Examples
        --------
        >>> import cotail as ct
        >>> ct.Vine.canonical([2, 0, 1], [ct.Clayton(2.0)] * 3).edges
        [(2, 0), (2, 1), (0, 1)]
        """
        return _of_order(order, pairs, names, canonical=True)

    @staticmethod
    def drawable(
        order: Iterable[int | str],
        pairs: Iterable[Copula] | Iterable[Sequence[Copula]],
        names: Iterable[Hashable] | None = None,
    ) -> Vine:
        """Build a drawable vine (D-vine), in which each tree is a path.

        Parameters
        ----------
        order : iterable of int or str
            All the variables. Tree k joins those that are k places apart.
        pairs : iterable of Copula
            A bivariate copula for each edge, tree after tree: one flat list, or a list for each
            tree. With fewer than ``dim - 1`` trees, the remaining pairs are independent.
        names : iterable of str, optional
            The variables' names, by which they can then be given. By default they are known by
            position.

        Returns
        -------
        Vine
            The vine.

        Examples
        --------
        >>> import cotail as ct
        >>> ct.Vine.drawable([2, 0, 1], [ct.Clayton(2.0)] * 3).edges
        [(2, 0), (0, 1), (2, 1)]
        """
        return _of_order(order, pairs, names, canonical=False)

    @staticmethod
    def from_matrix(
        matrix: ArrayLike,
        pairs: Iterable[Copula] | Iterable[Sequence[Copula]],
        names: Iterable[Hashable] | None = None,
    ) -> Vine:
        """Build a vine from a structure matrix in the convention of pyvinecopulib.

        Parameters
        ----------
        matrix : array_like
            The square structure matrix, with the variables counted from 1.
        pairs : iterable of Copula
            The pair copulas, row by row of the matrix, with the variable on the antidiagonal as
            first argument. A vine's own :attr:`pairs` go to their own edges instead, so
            ``from_matrix(v.matrix, v.pairs)`` is the same copula as ``v``.
        names : iterable of str, optional
            The variables' names, by which they can then be given. By default they are known by
            position.

        Returns
        -------
        Vine
            The vine.

        Examples
        --------
        >>> import cotail as ct
        >>> vine = ct.Vine.canonical([2, 0, 1], [ct.Clayton(2.0), ct.Gumbel(1.5), ct.Frank(1.0)])
        >>> again = ct.Vine.from_matrix(vine.matrix, vine.pairs)
        >>> abs(again.logpdf([0.2, 0.5, 0.7]) - vine.logpdf([0.2, 0.5, 0.7])) < 1e-12
        True
        """
        values = Labelled("matrix", matrix).values
        if values.ndim != 2 or len(values) != values.shape[1]:
            raise InputError(f"matrix: must be square, got shape {values.shape}")
        rows = [_variables("matrix", row, None) for row in values.tolist()]
        cores = _pairs(_on_edges(pairs, _edges_of(rows)))
        return cast(Vine, wrap(_core.vine_of_matrix(rows, cores, _words(names))))

    @staticmethod
    def from_pyvinecopulib(peer: Vinecop, names: Iterable[Hashable] | None = None) -> Vine:
        """Convert a vine from pyvinecopulib.

        Parameters
        ----------
        peer : pyvinecopulib.Vinecop
            A vine of continuous variables.
        names : iterable of str, optional
            The variables' names, by which they can then be given. By default they are known by
            position.

        Returns
        -------
        Vine
            The same copula.

        Examples
        --------
        >>> import cotail as ct
        >>> peer = ct.Vine.drawable([0, 1, 2], [ct.Clayton(2.0)] * 2).to_pyvinecopulib()
        >>> ct.Vine.from_pyvinecopulib(peer, names=["a", "b", "c"]).pairs[0]
        Clayton(theta=2, dim=2)
        """
        if not isinstance(peer, pyvinecopulib.library().Vinecop):
            raise InputError(f"peer: must be a pyvinecopulib.Vinecop, got {type(peer).__name__}")
        if "d" in peer.var_types:
            raise InputError(
                "peer: has discrete variables; set its var_types to 'c' for the copula"
            )
        pairs = [
            pyvinecopulib.from_bicop(pair, f"peer: a pair of tree {tree}")
            for tree, own in enumerate(peer.pair_copulas, 1)
            for pair in own
        ]
        if not pairs:
            return Vine.drawable(range(peer.dim), [Independence()] * (peer.dim - 1), names)
        return Vine.from_matrix(peer.matrix, pairs, names)

    def to_pyvinecopulib(self) -> Vinecop:
        """Convert the vine to pyvinecopulib, which must be installed.

        Returns
        -------
        pyvinecopulib.Vinecop
            The same copula.

        Raises
        ------
        InputError
            If pyvinecopulib lacks a pair's family, or its parameters are out of that library's
            bounds. The message names the pair.

        Examples
        --------
        >>> import cotail as ct
        >>> vine = ct.Vine.drawable([0, 1, 2], [ct.Clayton(2.0), ct.Gumbel(1.5)])
        >>> u = vine.sample(5, seed=1)
        >>> bool(abs(vine.to_pyvinecopulib().pdf(u) - vine.pdf(u)).max() < 1e-9)
        True
        """
        matrix, names = self.matrix, self.names or range(self.dim)
        edges = _edges_of(matrix.tolist())
        pairs = [
            pyvinecopulib.to_bicop(pair, f"the pair of {names[a]!r} and {names[b]!r}")
            for (a, b), pair in zip(edges, _on_edges(self.pairs, edges), strict=True)
        ]
        ends = [0, *np.cumsum(range(self.dim - 1, 0, -1)).tolist()]
        trees = [pairs[start:end] for start, end in pairwise(ends) if start < len(pairs)]
        structure = np.asfortranarray(matrix, np.uint64)
        peer = pyvinecopulib.library().Vinecop.from_structure(matrix=structure, pair_copulas=trees)
        return cast("Vinecop", peer)

    @property
    def matrix(self) -> NDArray[np.int64]:
        """The structure as pyvinecopulib writes it, with the variables counted from 1."""
        return np.array(_core.vine_matrix(self._core), np.int64)

    @property
    def edges(self) -> list[tuple[int, int]]:
        """The two variables of each edge, tree after tree."""
        return [(edge["first"], edge["second"]) for edge in _core.vine_edges(self._core)]

    @property
    def pairs(self) -> list[Copula]:
        """The copula on each edge."""
        pairs = _EdgePairs(wrap(edge["copula"]) for edge in _core.vine_edges(self._core))
        pairs.edges = self.edges
        return pairs

    @property
    def order(self) -> list[int]:
        """The order in which the variables are drawn, each given those before it."""
        return _core.vine_variables(self._core)["order"]

    @property
    def names(self) -> list[str] | None:
        """The variables' names, if they have any."""
        return _core.vine_variables(self._core)["names"]

    def _names(self) -> list[str] | None:
        return self.names

    def table(self) -> pd.DataFrame:
        """Tabulate the edges. It needs pandas.

        Returns
        -------
        DataFrame
            A row for each edge, with its ``tree``, its ``first`` and ``second`` variable, the
            variables that are ``given``, and its ``family``, Kendall's ``tau`` and ``copula``.

        Examples
        --------
        >>> import cotail as ct
        >>> vine = ct.Vine.drawable([0, 1, 2], [ct.Clayton(2.0), ct.Gumbel(4.0)])
        >>> vine.table().set_index("family")["tau"].to_dict()
        {'clayton': 0.5, 'gumbel': 0.75}
        """
        pandas, names = require("pandas", "Vine.table"), self.names or range(self.dim)
        rows = []
        for edge in _core.vine_edges(self._core):
            given, pair = tuple(names[j] for j in edge["given"]), wrap(edge["copula"])
            place = len(given) + 1, names[edge["first"]], names[edge["second"]], given
            rows.append((*place, edge["family"], pair.kendall_tau(), pair))
        columns = ["tree", "first", "second", "given", "family", "tau", "copula"]
        return cast("pd.DataFrame", pandas.DataFrame(rows, columns=columns))

    def summary(self) -> str:
        """The dependent pairs of each tree, as text."""
        return _core.vine_summary(self._core)
