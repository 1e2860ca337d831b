"""Modules depend only one way, say what they hold, and show only their public names."""

import ast
import re
from graphlib import TopologicalSorter

import cotail as ct
from helpers import ROOT, each
from sources import CORE, PACKAGE, rust_code

BASE = ["label", "text", "error", "spec", "limits", "numeric", "check"]
LAYERS = [*BASE, "stats", "marginal", "copula", "fit", "series", "risk", "model", "portfolio"]
PYTHON_LAYERS = [
    *("_core", "_records", "_support", "_files", "_copulas", "margins", "_fitting", "_series"),
    *("_risk", "_models", "risk", "stats", "factors", "plot", "sklearn", "_report", "_cli"),
    *("__main__", "__init__"),
]
#: The file that opens a folder.
INDEXES = ("mod.rs", "lib.rs", "__init__.py")
FOLDERS = {
    path.parent.relative_to(ROOT).as_posix(): path.parent
    for top, pattern in [(CORE, "*.rs"), (ROOT / "copula-py" / "src", "*.rs"), (PACKAGE, "*.py")]
    for path in sorted(top.rglob(pattern))
}


def test_a_module_of_the_core_uses_only_those_before_it():
    assert {path.stem for path in CORE.iterdir()} == {"lib", *LAYERS}
    for path in set(CORE.rglob("*.rs")) - {CORE / "lib.rs"}:
        paths = re.findall(r"crate::(\w+|\{[^;]*\})", rust_code(path))
        used = set(re.findall(r"\w+", " ".join(paths)))
        own = LAYERS.index(path.relative_to(CORE).parts[0].removesuffix(".rs"))
        assert not used & set(LAYERS[own + 1 :]), path


@each("subject", {"copula": "copula", "marginal": "marginal"})
def test_no_family_imports_the_registry(subject):
    """A registry imports every family, so any way back would close a circle through them all."""
    top = CORE / subject
    registry = rust_code(top / "registry.rs")
    functions = "|".join(re.findall(r"^pub fn (\w+)", registry, re.MULTILINE))
    # The registry's functions are also exported from the top module, where `families` is a folder.
    exported = rf"\b(?:{subject}|super)::(?:\{{[^;]*?(?<![:\w]))?(?:{functions})\b(?!::)"
    # Rescaled is no family: it asks the registry which parameters are a location and a scale.
    assert "rescaled" not in registry.lower()
    for path in set(top.rglob("*.rs")) - {
        top / n for n in ("mod.rs", "registry.rs", "rescaled.rs")
    }:
        code = rust_code(path).split("#[cfg(test)]")[0]
        assert not re.search(rf"\bregistry\b|\bRescaled\b|{exported}", code), path


def python_imports():
    """For each module of the package, the dotted names that it imports from the package."""
    uses = {}
    for path in PACKAGE.rglob("*.py"):
        names = set()
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                assert node.level == 0, f"{path} has a relative import"
                names |= {node.module} - {"cotail"}
                names |= {f"{node.module}.{alias.name}" for alias in node.names}
            elif isinstance(node, ast.Import):
                names |= {alias.name for alias in node.names}
        module = ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)
        uses[module.removesuffix(".__init__")] = {n for n in names if n.split(".")[0] == "cotail"}
    return uses


def test_a_python_folder_uses_only_those_before_it():
    def layer(module):
        part = f"{module}.__init__".split(".")[1]
        assert part in PYTHON_LAYERS, f"give {part} its place in PYTHON_LAYERS"
        return PYTHON_LAYERS.index(part)

    for module, names in python_imports().items():
        assert not {name for name in names if layer(name) > layer(module)}, module


def test_the_python_modules_have_no_cycle():
    uses = {module: names - {module} for module, names in python_imports().items()}
    order = list(TopologicalSorter(uses).static_order())
    assert order.index("cotail._copulas.base") < order.index("cotail._models.model")
    assert order.index("cotail._models.model") < order.index("cotail")


@each("folder", {name: folder for name, folder in FOLDERS.items() if name != "copula-py/src"})
def test_a_folder_of_the_core_or_the_package_has_at_most_twenty_modules(folder):
    files = {path.name for path in folder.iterdir() if path.suffix in (".rs", ".py")}
    assert len(files.difference(INDEXES)) <= 20


@each("folder", FOLDERS)
def test_the_first_lines_of_a_folder_say_what_belongs_there(folder):
    (first,) = [path for name in INDEXES for path in folder.glob(name)]
    assert re.match(r'(//! |""")\S+( \S+){3}', first.read_text(encoding="utf-8"))


def test_every_rust_file_is_compiled():
    for path in set(CORE.rglob("*.rs")) - {CORE / "lib.rs"}:
        module = path.parent if path.name == "mod.rs" else path.with_suffix("")
        parent = module.parent / ("lib.rs" if module.parent == CORE else "mod.rs")
        assert f"mod {module.name};" in rust_code(parent), f"declare {module.name} in {parent}"


def test_the_paths_in_the_docs_exist():
    """A path starts at the top of the project, of the core's source, or of the package."""
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        text = page.read_text(encoding="utf-8")
        for path in re.findall(r"`([\w-]+/[\w/.-]*(?:/|\.rs|\.py)|[\w-]+/)`", text):
            assert any((top / path).exists() for top in (ROOT, CORE, PACKAGE)), (page.name, path)


@each("module", {m.__name__: m for m in (ct, ct.factors, ct.margins, ct.plot, ct.risk, ct.stats)})
def test_a_module_offers_only_what_it_lists(module):
    assert {name for name in dir(module) if name[0] != "_"} == {*module.__all__} - {"__version__"}
