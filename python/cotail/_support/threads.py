"""How many threads the core uses."""

from __future__ import annotations

from cotail import _core
from cotail._support.arguments import whole


def set_threads(n: int) -> None:
    """Limit the number of threads that each call uses, for the whole process.

    No result depends on the number of threads.

    Parameters
    ----------
    n : int
        The most threads to use, from 1 to 4096.

    Examples
    --------
    >>> import cotail as ct
    >>> before = ct.threads()
    >>> ct.set_threads(1)
    >>> ct.threads()
    1
    >>> ct.set_threads(before)
    """
    _core.set_threads(whole("n", n))


def threads() -> int:
    """The most threads that a call uses.

    Returns
    -------
    int
        The limit from :func:`set_threads`. It starts as the number of processors available.

    Examples
    --------
    >>> import cotail as ct
    >>> ct.threads() >= 1
    True
    """
    return _core.threads()
