"""The copula of a model whose table has cash or twins."""

from __future__ import annotations

from cotail._copulas.base import Copula


class Embedded(Copula, family="embedded"):
    """A ``copula`` among more variables than its own. Only :func:`cotail.fit` makes one.

    In :attr:`params`, variable k takes the value of the copula's variable ``sources[k]``, or 1 less
    that if k is among the ``mirrored``. A source past the copula's is independent of the rest, and
    stands for a constant column. The density is that of the first variable of each source.
    """

    __slots__ = ()


def inside(copula: Copula) -> Copula:
    """What ``copula`` embeds, or else itself."""
    inner: Copula = copula.params["copula"] if isinstance(copula, Embedded) else copula
    return inner
