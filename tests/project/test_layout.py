"""Modules depend only one way, and show only their public names."""

import ast
import re
from graphlib import TopologicalSorter

import cotail as ct
from helpers import ROOT, each

CORE = ROOT / "copula-core" / "src"
BASE = ["label", "text", "error", "spec", "limits", "numeric", "check"]
LAYERS = [*BASE, "stats", "marginal", "copula", "fit", "series", "risk", "model", "portfolio"]


def test_a_module_of_the_core_uses_only_those_before_it():
    assert {path.stem for path in CORE.iterdir()} == {"lib", *LAYERS}
    for path in set(CORE.rglob("*.rs")) - {CORE / "lib.rs"}:
        code = re.sub(r"//.*", "", path.read_text(encoding="utf-8"))
        paths = re.findall(r"crate::(\w+|\{[^;]*\})", code)
        used = set(re.findall(r"\w+", " ".join(paths)))
        own = LAYERS.index(path.relative_to(CORE).parts[0].removesuffix(".rs"))
        assert not used & set(LAYERS[own + 1 :]), path


def test_the_python_modules_have_no_cycle():
    uses = {}
    for path in (ROOT / "python").rglob("*.py"):
        name = ".".join(path.relative_to(ROOT / "python").with_suffix("").parts)
        nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        uses[name.removesuffix(".__init__")] = {
            f"cotail.{alias.name}" if node.module == "cotail" else node.module
            for node in nodes
            if isinstance(node, ast.ImportFrom)
            for alias in node.names
        }
    order = list(TopologicalSorter(uses).static_order())
    assert order.index("cotail._copulas.base") < order.index("cotail._models.model")
    assert order.index("cotail._models.model") < order.index("cotail")


@each("module", {m.__name__: m for m in (ct, ct.factors, ct.margins, ct.plot, ct.risk, ct.stats)})
def test_a_module_offers_only_what_it_lists(module):
    assert {name for name in dir(module) if name[0] != "_"} == {*module.__all__} - {"__version__"}
