"""A short, seeded run of ``fuzz.py``."""

import random

import pytest

import cotail as ct
import fuzz


@pytest.mark.filterwarnings("ignore::cotail.CotailWarning")
@pytest.mark.parametrize(("target", "runs"), [("json", 2_000), ("files", 400)])
def test_damaged_input_is_read_or_refused(target, runs, tmp_path):
    accepted = sum(fuzz.TARGETS[target](random.Random(seed), tmp_path) for seed in range(runs))
    assert 0 < accepted < runs


def test_whole_numbers_above_words_are_no_table(tmp_path):
    (tmp_path / "words.csv").write_text("7203,6758\nToyota,Sony\n")
    with pytest.raises(ct.InputError, match="no rows of returns"):
        ct.read_returns(tmp_path / "words.csv")
