"""What every copula, margin, model and result shares: a core object, and saving."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, Protocol, TypeVar

import numpy as np

from cotail import _core
from cotail._support.errors import InputError
from cotail._support.html import Shown, table


class _Saves(Protocol):
    def to_json(self) -> str: ...


Core = TypeVar("Core", bound=_Saves)
Distribution = TypeVar("Distribution", _core.Copula, _core.Margin)

#: The class for each type of core object and, among distributions, for each family.
_CLASSES: dict[tuple[type, str | None], type[Wrapper[Any]]] = {}


class Wrapper(Shown, Generic[Core]):
    """An immutable object over one of the core's. Two are equal if they save the same."""

    __slots__ = ("_core",)
    _core: Core
    _wraps: ClassVar[type]
    _family: ClassVar[str]

    def __init_subclass__(cls, wraps: type | None = None, family: str | None = None) -> None:
        super().__init_subclass__()
        if wraps is not None:
            cls._wraps = wraps
        if family is not None:
            cls._family = family
        if wraps is not None or family is not None:
            _CLASSES[cls._wraps, family] = cls

    def to_json(self) -> str:
        """Save the object as JSON.

        Returns
        -------
        str
            A document that :func:`cotail.from_json` loads, in this release or a later one.

        Examples
        --------
        >>> import cotail as ct
        >>> model = ct.Model(ct.Clayton(2.0), [ct.margins.Normal()] * 2)
        >>> ct.from_json(model.to_json()) == model
        True
        """
        return self._core.to_json()

    def __reduce__(self) -> tuple[Callable[[str], Any], tuple[str]]:
        return from_json, (self.to_json(),)

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Wrapper) and self.to_json() == other.to_json())

    def __hash__(self) -> int:
        return hash(self.to_json())


class Parametric(Wrapper[Distribution]):
    """A copula or a margin: a family with parameters."""

    __slots__ = ()

    @property
    def family(self) -> str:
        """The family's name, such as ``"student_t"``."""
        return self._core.family

    @property
    def params(self) -> dict[str, Any]:
        """The parameters, keyed as the constructor's arguments. Each is an attribute too."""

        def public(value: Any) -> Any:
            if isinstance(value, list):
                return list(map(public, value))
            return wrap(value) if isinstance(value, _core.Copula | _core.Margin) else value

        return {name: public(value) for name, value in self._core.params().items()}

    def __getattr__(self, name: str) -> Any:
        params = {} if name.startswith("_") else self.params
        if name not in params:
            known = f"; its parameters are {', '.join(params)}" if params else ""
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}{known}")
        return params[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.params]

    def __repr__(self) -> str:
        params = ", ".join(f"{name}={brief(value)}" for name, value in self.params.items())
        return f"{type(self).__name__}({params})"

    def _repr_html_(self) -> str:
        if hasattr(type(self), "summary"):
            return super()._repr_html_()
        return table(
            [type(self).__name__, ""], ([name, brief(x)] for name, x in self.params.items())
        )


@dataclass(frozen=True, repr=False)
class Summarised(Shown):
    """A result that shows as text."""

    _summary: str

    def summary(self) -> str:
        """The result as text."""
        return self._summary

    __repr__ = summary


def brief(value: Any) -> str:
    """A parameter's value as it stands in a ``repr``."""
    if isinstance(value, np.ndarray) and value.ndim == 1 and len(value) <= 5:
        return f"[{', '.join(map(brief, value.tolist()))}]"
    if isinstance(value, np.ndarray) and value.shape != (2, 2):
        return f"<{' x '.join(map(str, value.shape))} values>"
    if isinstance(value, np.ndarray) and np.any(value.diagonal() != 1):
        return f"[{', '.join(map(brief, value))}]"
    if isinstance(value, list) and len(value) > 10:
        return f"<{len(value)} items>"
    number = value[0, 1] if isinstance(value, np.ndarray) else value
    return f"{number:.6g}" if isinstance(number, float) else repr(number)


def wrap(core: Any) -> Any:
    """The public object for one of the core's."""
    wrapper = object.__new__(_CLASSES[type(core), getattr(core, "family", None)])
    wrapper._core = core
    return wrapper


def from_json(text: str | bytes) -> Any:
    """Load an object that ``to_json`` saved.

    Parameters
    ----------
    text : str or bytes
        The JSON document itself, not the name of a file.

    Returns
    -------
    object
        The copula, margin, :class:`Model`, :class:`Garch`, :class:`Tail`, :class:`Fit`,
        :class:`Selection` or :class:`Risk` that was saved.

    Raises
    ------
    InputError
        If the document is damaged or does not describe a valid object.

    Examples
    --------
    >>> import cotail as ct
    >>> ct.from_json(ct.Clayton(2.0).to_json())
    Clayton(theta=2, dim=2)
    """
    if not isinstance(text, str | bytes):
        raise InputError(f"text: must be JSON as a string, got {type(text).__name__}")
    try:
        document = (text.encode() if isinstance(text, str) else text).decode("utf-8-sig")
    except UnicodeError:
        raise InputError("cannot load the JSON: it is damaged, or is not UTF-8 text") from None
    return wrap(_core.from_json(document))
