"""The project's source files, for tests that read them."""

import re

from helpers import ROOT

CORE = ROOT / "copula-core" / "src"
PACKAGE = ROOT / "python" / "cotail"


def rust_code(path):
    """A Rust file without its comments."""
    return re.sub(r"//.*", "", path.read_text(encoding="utf-8"))
