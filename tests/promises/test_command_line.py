"""Every flag and choice that a release's ``cotail`` command took is still taken."""

import inspect
import json
import textwrap

import pytest

from cotail._cli import _parser
from helpers import RELEASES, output_of


def command_lines(parser):
    """One command line for each spelling of each argument, choice and number of values."""
    for action in parser._actions:
        if isinstance(action.choices, dict):
            for command, subparser in action.choices.items():
                yield [command]
                yield from ([command, *words] for words in command_lines(subparser))
            continue
        samples = action.choices or [{int: "3", float: "0.5"}.get(action.type, "word")]
        counts = {None: [1], "?": [0, 1], "*": [0, 1, 3], "+": [1, 3]}
        for flag in [[flag] for flag in action.option_strings] or [[]]:
            for count in counts.get(action.nargs, [action.nargs]):
                yield from (flag + [sample] * count for sample in samples)


def released_lines(folder):
    """The command lines of a release's own parser, which needs no compiled module."""
    script = f"""
        import json, sys, unittest.mock
        sys.path.insert(0, {str(folder)!r})
        sys.modules["cotail._core"] = unittest.mock.MagicMock()
        from cotail import _cli
        assert _cli.__file__.startswith({str(folder)!r})
    """
    listing = "print(json.dumps(list(command_lines(_cli._parser()))))"
    return json.loads(
        output_of("\n".join([textwrap.dedent(script), inspect.getsource(command_lines), listing]))
    )


def parses(words):
    try:
        _parser().parse_args(words)
    except SystemExit as stop:
        # --help and --version exit with 0.
        return stop.code == 0
    return True


def test_every_released_flag_and_choice_still_parses(released):
    lines = released_lines(released)
    assert ["report", "--unit", "percent"] in lines
    assert [words for words in lines if not parses(words)] == []


@pytest.mark.parametrize(
    ("now", "once", "refused"),
    [
        ('add("--sheet"', 'add("--tab"', ["report", "--tab", "word"]),
        ('"max_omega"', '"max_gain"', ["report", "--optimize", "max_gain"]),
        ('add("--seed",', 'add("--seed", nargs="+",', ["report", "--seed", "3", "3", "3"]),
    ],
)
@pytest.mark.parametrize("released", RELEASES[:1], indirect=True)
def test_the_check_finds_a_break(released, now, once, refused):
    path = released / "cotail" / "_cli.py"
    path.write_text(path.read_text(encoding="utf-8").replace(now, once), encoding="utf-8")
    assert [words for words in released_lines(released) if not parses(words)] == [refused]
