"""Results that have no JSON open from the pickles that a release wrote."""

import dataclasses
import json
import pickle

import numpy as np
import pytest

from helpers import V1

FOLDER = V1 / "results"
RECORDED = json.loads((FOLDER / "recorded.json").read_text())
pytestmark = pytest.mark.parametrize("name", RECORDED)


def load(name):
    return pickle.loads((FOLDER / f"{name}.pickle").read_bytes())


def assert_holds(loaded, recorded, where):
    """Only what was recorded is compared, since a later release may add attributes."""
    if isinstance(recorded, dict):
        assert type(loaded).__name__ == recorded["type"], where
        for attribute, value in recorded["attributes"].items():
            assert_holds(getattr(loaded, attribute), value, f"{where}.{attribute}")
        for key, value in recorded.get("items", []):
            assert_holds(loaded[key], value, f"{where}[{key!r}]")
    elif isinstance(recorded, list):
        for index, pair in enumerate(zip(loaded, recorded, strict=True)):
            assert_holds(*pair, f"{where}[{index}]")
    else:
        np.testing.assert_equal(loaded, recorded, err_msg=where)


def test_a_released_pickle_gives_its_recorded_figures(name):
    assert_holds(load(name), RECORDED[name], name)


def test_a_released_pickle_can_be_shown_and_pickled_again(name):
    loaded = load(name)
    # Unpickling skips the constructor, so a field added since needs a default in its class.
    if dataclasses.is_dataclass(loaded):
        assert [f.name for f in dataclasses.fields(loaded) if not hasattr(loaded, f.name)] == []
    for method in ("__repr__", "summary", "table", "_repr_html_"):
        if hasattr(loaded, method):
            assert len(getattr(loaded, method)())
    again = pickle.dumps(loaded)
    assert b"cotail._" not in again, "a pickle that names a private module stops it from moving"
    assert_holds(pickle.loads(again), RECORDED[name], name)
