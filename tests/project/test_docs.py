"""The code in the docstrings, the README, the docs and the examples runs."""

import doctest
import importlib
import pkgutil
import re
import textwrap

import matplotlib.pyplot as plt
import pytest

import cotail
from helpers import ROOT, each, python

BLOCK = re.compile(r"^ *```python\n(.*?)^ *```", re.MULTILINE | re.DOTALL)

MODULES = ["cotail", *(found.name for found in pkgutil.walk_packages(cotail.__path__, "cotail."))]
DOCTESTS = {
    test.name: test
    for name in MODULES
    for test in doctest.DocTestFinder().find(importlib.import_module(name))
    if test.examples
}
PAGES = {
    page.relative_to(ROOT).as_posix(): page
    for page in [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/**/*.md"))]
    if BLOCK.search(page.read_text(encoding="utf-8"))
}


@each("test", DOCTESTS)
def test_docstring(test):
    assert doctest.DocTestRunner().run(test).failed == 0


@each("page", PAGES)
@pytest.mark.filterwarnings("default::cotail.CotailWarning")
def test_page(page, tmp_path, monkeypatch):
    """The blocks of one page run in order and share their names."""
    monkeypatch.chdir(tmp_path)
    text, names = page.read_text(encoding="utf-8"), {"__name__": "__main__"}
    for block in BLOCK.finditer(text):
        # Leading newlines make a traceback give the page's own line numbers.
        source = "\n" * text.count("\n", 0, block.start(1)) + textwrap.dedent(block[1])
        exec(compile(source, page, "exec"), names)
    plt.close("all")


@each("page", PAGES)
def test_every_block_asserts_a_result(page):
    blocks = BLOCK.findall(page.read_text(encoding="utf-8"))
    assert [block for block in blocks if not re.search(r"^ *assert ", block, re.MULTILINE)] == []


def test_the_reference_lists_every_public_name():
    """The other modules are documented whole, and the top one by subject."""
    pages = "".join(page.read_text(encoding="utf-8") for page in ROOT.glob("docs/api/*.rst"))
    listed = re.findall(r"^\.\. auto(?:module|class|function|exception):: (\S+)", pages, re.M)
    public = set(cotail.__all__) - {"__version__"}
    assert {name.removeprefix("cotail.") for name in listed} >= public | {"sklearn"}


@each("script", {script.name: script for script in sorted(ROOT.glob("examples/*.py"))})
def test_example(script, tmp_path):
    done = python(script, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert done.stdout
