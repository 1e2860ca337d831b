"""Each step of adding a family has been taken: see "Adding a family" in docs/architecture.md."""

import json
import re

import pytest

import cotail as ct
from cotail._support.base import _CLASSES
from helpers import ROOT, each, reference_cases
from sources import CORE, rust_code

PAGE = (ROOT / "docs" / "reference" / "families.md").read_text(encoding="utf-8")
#: Copulas that are made of others or change with time, which have their own tables and pages.
COMPOSITE = {"rotated", "mixture", "nested_cube", "vine", "embedded", "regime_switching", "dcc"}
#: These have test files of their own in copulas/.
COMPOSITE |= {"factor", "kernel", "empirical", "nested_archimedean"}
#: Margins that are not fitted by name, and so are in no registry.
OUTSIDE = {"scipy", "constant", "zero_inflated", "floored"}
#: These are tested against SciPy, and have no density to give reference cases.
COUNTS = {"bernoulli", "poisson", "negative_binomial"}
#: A name for fits, whose members are of the family `kernel`.
SHARED = {"kernel_gaussian"}


def registered(kind):
    """The names in a registry of the compiled core, which lists them for a name that it lacks."""
    with pytest.raises(ct.InputError, match="choose from") as refusal:
        ct.from_json(json.dumps({"format": "cotail", "version": 1, kind: {"family": "?"}}))
    return set(str(refusal.value).partition("choose from ")[2].split(", "))


def with_a_class(module, base):
    """The families of the classes that a module exports."""
    classes = [x for name in module.__all__ if isinstance(x := getattr(module, name), type)]
    return {x._family for x in classes if issubclass(x, base) and x is not base}


def rows(header):
    """The names in the first column of the page's table that has this header."""
    table = PAGE[PAGE.index(header) :].partition("\n\n")[0]
    return {
        name for line in table.splitlines() for name in re.findall(r"`(\w+)`", line.split("|")[1])
    }


@each("subject", {"copula": "copula", "marginal": "marginal"})
def test_every_family_in_the_source_is_in_the_registry(subject):
    registry = rust_code(CORE / subject / "registry.rs")
    pattern = r"const (\w+): (?:Parametric|Structured|Nonparametric) ="
    paths = (CORE / subject).rglob("*.rs")
    constants = [name for path in paths for name in re.findall(pattern, rust_code(path))]
    assert sorted(constants) == sorted(re.findall(r"Entry::\w+\(&[\w:]+::(\w+)\)", registry)), (
        f"{subject}/registry.rs needs one line for each family"
    )


@each("folder", {"bivariate": "copula/bivariate", "margins": "marginal/families"})
def test_the_type_of_every_family_is_exported(folder):
    exports = rust_code((CORE / folder).parent / "mod.rs")
    for path in (CORE / folder).glob("*.rs"):
        for name in re.findall(r"^pub struct (\w+)", rust_code(path), re.MULTILINE):
            assert re.search(rf"pub use .*\b{name}\b", exports), f"export {name}"


def test_every_family_has_a_python_class():
    assert registered("copula") <= {family for _, family in _CLASSES}
    # Only a model's fit makes an embedded copula, so its class need not be exported.
    assert with_a_class(ct, ct.Copula) - {"embedded"} == registered("copula") - {"embedded"}
    assert with_a_class(ct.margins, ct.margins.Margin) - OUTSIDE == registered("margin") - SHARED


def test_every_family_has_reference_cases():
    cases = {
        kind: {spec["family"] for spec in reference_cases(kind)} for kind in ("copula", "margin")
    }
    assert cases["copula"] - COMPOSITE == registered("copula") - COMPOSITE
    assert cases["margin"] - OUTSIDE == registered("margin") - SHARED - COUNTS - {"empirical"}


def test_every_family_has_its_rows_in_the_docs():
    assert rows("| name | class | cdf |") == registered("copula") - COMPOSITE
    assert rows("| name | Kendall's tau |") == registered("copula") - COMPOSITE
    assert rows("| name | class in `ct.margins` |") - OUTSIDE == registered("margin")
