"""The arguments that say which scenarios to draw, and which portfolio to measure on them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias, cast

from numpy.typing import ArrayLike

from cotail import _core
from cotail._records.args import DrawArgs, HorizonArgs
from cotail._support.arguments import Seed, number, seed_of, text, whole
from cotail._support.arrays import Labelled
from cotail._support.errors import warn
from cotail._support.names import Name, are_labels, by_position

#: A number for each asset, in their order or by name.
Weights: TypeAlias = ArrayLike | Mapping[Any, float] | None


def warn_if_inexact(core: _core.Copula | _core.Model, draws: DrawArgs) -> None:
    """Say so if ``core`` cannot make these draws exactly."""
    if len(draws["given"]) > 1 or draws["path"] is not None:
        warn([_core.inexact_warning(core.conditional_error(draws))])


def warn_if_implausible(model: _core.Model, draws: DrawArgs) -> None:
    """Say so if the values that the draws are given are plainly not returns in the model's unit."""
    found = (
        model.given_warning(draws["given"]) if draws["given"] and not model.is_of_losses() else None
    )
    warn([found and f"given: {found}"])


def horizon_of(horizon: int = 1, compounding: str = "simple") -> HorizonArgs:
    """The horizon that these arguments ask for."""
    return {"periods": whole("horizon", horizon), "compounding": text("compounding", compounding)}


class _Pairs(NamedTuple):
    """Values by label where, unlike in a dict, a label that stands twice can be found out."""

    pairs: list[tuple[Any, float]]

    def items(self) -> list[tuple[Any, float]]:
        return self.pairs


class Assets(NamedTuple):
    """The assets that arguments can be keyed by."""

    names: Sequence[Name] | None
    dim: int

    def keyed(self, argument: str, values: Any, example: str) -> dict[int, float]:
        """The numbers of a dict or a Series, keyed by column."""
        found = by_position(argument, values, self.names, self.dim, example)
        return {column: number(argument, value) for column, value in sorted(found.items())}

    def draws(
        self, seed: Seed, given: Any = None, below: Any = None, sampling: str = "random"
    ) -> DrawArgs:
        """The draws that these arguments ask for."""
        key = "'SP500'" if self.names else "0"
        values = self.keyed("given", given, f"{{{key}: 0.05}}")
        limits = self.keyed("below", below, f"{{{key}: 0.05}}")
        return DrawArgs(
            seed=seed_of(seed),
            given=values,
            below=limits,
            between={},
            path=None,
            sampling=text("sampling", sampling),
        )

    def each(self, argument: str, values: Any) -> list[float] | None:
        """A number for each asset. A dict or a Series is matched by name, and the others get 0."""
        if values is None:
            return None
        if not isinstance(values, Mapping):
            given = Labelled(argument, values)
            # A table of one row is how Polars and pyarrow hold a value for each name.
            in_a_row = given.columns is not None and len(given.values) == 1 < len(given.columns)
            labels = given.columns if in_a_row else given.index
            listed = cast(list[float], (given.values[0] if in_a_row else given.series()).tolist())
            if not are_labels(labels, self.names):
                return listed
            values = _Pairs(list(zip(labels.tolist(), listed, strict=True)))
        found = self.keyed(argument, values, "{'SP500': 0.6}")
        return [found.get(column, 0.0) for column in range(self.dim)]
