"""Work that is shared out through any ``concurrent.futures`` executor, or a Dask client."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from functools import lru_cache
from itertools import islice
from typing import Any, TypeVar

from cotail import _core
from cotail._records.args import RiskArgs
from cotail._support import progress
from cotail._support.errors import InputError

T = TypeVar("T")

#: The most tasks that are out at once. It bounds the results that wait for an earlier one.
_IN_FLIGHT = 256


def in_order(
    executor: Any, task: Callable[..., T], inputs: Sequence[Any], *shared: Any
) -> Iterator[T]:
    """The result of ``task`` on ``shared`` and each of ``inputs``. A failure cancels the rest."""
    if hasattr(executor, "get_executor"):
        executor = executor.get_executor(pure=False)
    if isinstance(executor, type) or not hasattr(executor, "submit"):
        wanted = "a concurrent.futures executor or a Dask client"
        raise InputError(f"executor: must be {wanted}, got {executor!r}")
    waiting, out = iter(inputs), deque[Any]()
    try:
        for done in range(len(inputs)):
            out.extend(
                executor.submit(task, *shared, x) for x in islice(waiting, _IN_FLIGHT - len(out))
            )
            progress.show(done / len(inputs))
            yield out[0].result()
            out.popleft()
    finally:
        progress.show(None)
        for future in out:
            future.cancel()


@lru_cache(maxsize=1)
def _loaded(document: str) -> Any:
    """A worker loads a model once for all its tasks."""
    return _core.from_json(document)


def _make_part(document: str, args: RiskArgs, number: int) -> str:
    return _core.make_part(_loaded(document), args, number)


def risk_by(executor: Any, model: _core.Model, args: RiskArgs) -> list[_core.Risk]:
    """The risks that ``args`` asks for, from parts that ``executor`` makes."""
    numbers = range(_core.count_parts(model, args))
    document: Any = model.with_copula(model.copula()).to_json()
    if hasattr(executor, "get_executor"):
        # As a task's result it reaches each worker once, and is made again if a worker is lost.
        document = executor.submit(str.join, "", (document,), pure=False)
    parts: Any = in_order(executor, _make_part, numbers, document, args)
    with closing(parts):
        return _core.join_parts(model, args, parts)
