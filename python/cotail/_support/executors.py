"""Work that is shared out through any ``concurrent.futures`` executor, or a Dask client."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from itertools import islice
from typing import Any, TypeVar

from cotail import _core
from cotail._records.args import RiskArgs
from cotail._support import progress
from cotail._support.errors import InputError

T = TypeVar("T")

#: The most tasks that are out at once. It bounds the results that wait for an earlier one.
_IN_FLIGHT = 256


def in_order(executor: Any, task: Callable[[Any], T], inputs: Sequence[Any]) -> Iterator[T]:
    """The result of ``task`` on each of ``inputs``. What is left is cancelled if one fails."""
    if hasattr(executor, "get_executor"):
        executor = executor.get_executor(pure=False)
    if isinstance(executor, type) or not hasattr(executor, "submit"):
        wanted = "a concurrent.futures executor or a Dask client"
        raise InputError(f"executor: must be {wanted}, got {executor!r}")
    waiting, out = iter(inputs), deque[Any]()
    try:
        for done in range(len(inputs)):
            out.extend(executor.submit(task, x) for x in islice(waiting, _IN_FLIGHT - len(out)))
            progress.show(done / len(inputs))
            yield out[0].result()
            out.popleft()
    finally:
        progress.show(None)
        for future in out:
            future.cancel()


class _RiskTask:
    """Makes one part of a risk run. All that it carries is the model and the arguments."""

    def __init__(self, model: _core.Model, args: RiskArgs) -> None:
        self.document, self.args = model.with_copula(model.copula()).to_json(), args

    def __call__(self, number: int) -> str:
        model: Any = _core.from_json(self.document)
        return _core.make_part(model, self.args, number)


def risk_by(executor: Any, model: _core.Model, args: RiskArgs) -> _core.Risk:
    """The risk that ``args`` asks for, from parts that ``executor`` makes."""
    numbers = range(_core.count_parts(model, args))
    parts: Any = in_order(executor, _RiskTask(model, args), numbers)
    with closing(parts):
        return _core.join_parts(model, args, parts)
