"""Every public function, method and class has a NumPy-style docstring that matches its code."""

import dataclasses
import doctest
import inspect
import re
import sys

import griffe
import pytest

import cotail as ct
from cotail._models.fitting import FIT_OPTIONS
from cotail._models.runs import OPTIONS
from helpers import each

MODULES = [ct, ct.factors, ct.margins, ct.plot, ct.risk, ct.stats]
#: The keywords that each ``**options`` takes.
KEYWORDS = {
    "cotail.backtest": FIT_OPTIONS,
    "cotail.Model.sweep": OPTIONS,
    "cotail.Model.risk_interval": OPTIONS,
}
#: Accessors that take nothing and give text, for which one line is enough.
TRIVIAL = {"summary"}


def public():
    """Each public class, function, method and property, under the first name that reaches it."""
    found = {}
    for module in MODULES:
        for name in module.__all__:
            if callable(own := getattr(module, name)):
                found.setdefault(own, f"{module.__name__}.{name}")
    for cls, path in list(found.items()):
        for base in inspect.getmro(cls) if inspect.isclass(cls) else ():
            for name, member in vars(base).items() if base.__module__.startswith("cotail") else ():
                member = getattr(member, "__func__", member)
                is_code = inspect.isfunction(member) or isinstance(member, property)
                is_inherited_as_is = inspect.getattr_static(cls, name) is vars(base)[name]
                if is_code and is_inherited_as_is and not name.startswith("_"):
                    found.setdefault(member, f"{path}.{name}")
    return {path: own for own, path in found.items()}


PUBLIC = public()
CALLABLES = {
    path: own
    for path, own in PUBLIC.items()
    if not isinstance(own, property) and own.__name__ not in TRIVIAL
}


def sections(own):
    parsed = griffe.Docstring(own.__doc__ or "", parser="numpy").parse(warnings=False)
    return {section.kind.value: section.value for section in parsed}


def documented(own, section):
    """The entries of a section by name. Several names may share one, as in ``x, y : array``."""
    entries = sections(own).get(section, [])
    return {name: entry.description for entry in entries for name in entry.name.split(", ")}


def fields(own):
    """The public fields that a result class adds to those of its public bases."""
    if not (dataclasses.is_dataclass(own) or hasattr(own, "_fields")):
        return None
    return {name for name in inspect.get_annotations(own) if not name.startswith("_")}


def arguments(own):
    """The arguments that a user passes, in order. Results and base classes are not built."""
    if inspect.isclass(own):
        if fields(own) is not None or not inspect.isfunction(own.__init__):
            return []
        own = own.__init__
    listed = inspect.signature(own).parameters.values()
    return [
        "**" * (p.kind is p.VAR_KEYWORD) + p.name for p in listed if p.name not in ("self", "cls")
    ]


def faults(own, keywords=()):
    """What is wrong with the docstring of a function, a method or a class."""
    found, parts, entries = [], sections(own), documented(own, "parameters")
    if list(entries) != arguments(own):
        found.append(f"Parameters has {list(entries)}, and the code has {arguments(own)}")
    found += [f"{name} is not described" for name, text in entries.items() if not text.strip()]
    if "**options" in entries:
        named = set(re.findall(r"``(\w+)``", entries["**options"]))
        if named != set(keywords):
            found.append(f"**options differs from the code in {sorted(named ^ set(keywords))}")
    if inspect.isclass(own):
        if set(documented(own, "attributes")) != (fields(own) or set()):
            found.append(f"Attributes must list {sorted(fields(own) or ())}")
    elif ("returns" in parts) == (own.__annotations__["return"] in (None, "None")):
        found.append("Returns must be there exactly if something is returned")
    if not doctest.DocTestParser().get_examples(own.__doc__ or "") or "examples" not in parts:
        found.append("there is no example")
    return found


def test_the_search_reaches_inherited_static_and_class_methods():
    wanted = {"Model.risk", "Model.dim", "Gaussian.from_tau", "Plackett.from_tau", "risk.var"}
    assert {f"cotail.{name}" for name in wanted} <= set(PUBLIC)


@each("path", {path: path for path in CALLABLES})
def test_a_docstring_is_complete(path):
    assert faults(CALLABLES[path], KEYWORDS.get(path, ())) == []


def test_every_property_and_accessor_has_a_line():
    assert [path for path, own in PUBLIC.items() if not (own.__doc__ or "").strip()] == []


def test_a_stated_default_is_that_of_the_code():
    wrong = []
    for path, own in CALLABLES.items():
        for name, stated in re.findall(r"^ *(\w+) : .*, default (.+)$", own.__doc__, re.MULTILINE):
            if eval(stated) != inspect.signature(own).parameters[name].default:
                wrong.append((path, name, stated))
    assert wrong == []


def test_only_the_loader_returns_any():
    code = {path: getattr(own, "fget", own) for path, own in PUBLIC.items()}
    vague = [path for path, own in code.items() if own.__annotations__.get("return") == "Any"]
    assert vague == ["cotail.from_json"]


def _unsought():
    """doctest skips the methods of a class whose ``__module__`` is not that of its file."""
    tests = (
        doctest.DocTestFinder().find(m)
        for n, m in list(sys.modules.items())
        if n.startswith("cotail")
    )
    sought = {test.docstring for found in tests for test in found}
    return {path: own for path, own in CALLABLES.items() if own.__doc__ not in sought}


@each("own", _unsought())
def test_an_example_that_doctest_does_not_find(own):
    test = doctest.DocTestParser().get_doctest(own.__doc__, {}, own.__qualname__, None, None)
    assert doctest.DocTestRunner().run(test).failed == 0


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("refit : int", "every : int", "Parameters has"),
        ("refit : int", "gone : int\n        Stale.\n    refit : int", "Parameters has"),
        ("``floor``", "floor", "differs from the code in ['floor']"),
        ("Returns\n", "Notes\n", "Returns must"),
        (">>>", "", "no example"),
    ],
)
def test_the_check_finds_a_fault(monkeypatch, old, new, fault):
    monkeypatch.setattr(ct.backtest, "__doc__", ct.backtest.__doc__.replace(old, new))
    assert any(fault in found for found in faults(ct.backtest, FIT_OPTIONS))
