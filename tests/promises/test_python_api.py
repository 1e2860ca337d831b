"""Every name and argument that a release offered in Python is still offered."""

import griffe
import pytest

from helpers import RELEASES, ROOT


def load(folder):
    return griffe.load(
        "cotail", search_paths=[folder], resolve_aliases=True, try_relative_path=False
    )


def functions(scope, path="cotail"):
    """Every public function under its public path, wherever it is defined or inherited from."""
    for name, member in scope.all_members.items():
        if (member.is_public and name[0] != "_") or name == "__init__":
            target = member.final_target if member.is_alias else member
            if target.is_function:
                yield f"{path}.{name}", target
            elif target.is_class or target.is_module:
                yield from functions(target, f"{path}.{name}")


def flat(package):
    """griffe compares no signature of a function that has moved to a base class or another file."""
    module = griffe.Module("cotail")
    module.members = dict(functions(package))
    return module


def breaks(old, new):
    old, new = load(old), load(new)
    pairs = [(old, new), (flat(old), flat(new))]
    return [found.explain() for pair in pairs for found in griffe.find_breaking_changes(*pair)]


def test_nothing_released_is_removed_renamed_or_reordered(released):
    assert breaks(released, ROOT / "python") == []


@pytest.mark.parametrize(
    ("file", "now", "once"),
    [
        ("_estimate.py", "    method: str", "    approach: str"),
        ("_model.py", "def simulate(", "def scenarios("),
        ("_base.py", "def to_json(self) -> str:\n", "def to_text(self) -> str:\n"),
        (
            "margins.py",
            "loc: float = 0.0, scale: float = 1.0",
            "scale: float = 1.0, loc: float = 0.0",
        ),
    ],
)
@pytest.mark.parametrize("released", RELEASES[:1], indirect=True)
def test_the_check_finds_a_break(released, file, now, once):
    path = released / "cotail" / file
    path.write_text(path.read_text(encoding="utf-8").replace(now, once), encoding="utf-8")
    assert breaks(released, ROOT / "python")
