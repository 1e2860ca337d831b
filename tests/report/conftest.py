"""Fixtures that run the command."""

import json

import pytest

from cotail._cli import main
from cotail._report import figures, outlook


@pytest.fixture(autouse=True)
def _fewer_scenarios(monkeypatch):
    monkeypatch.setattr(figures, "SCENARIOS", 50_000)
    monkeypatch.setattr(figures, "SAMPLE", 5_000)
    monkeypatch.setattr(outlook, "REFITS", 20)


@pytest.fixture
def run(capsys, tmp_path, returns):
    """Run the report on a table, and give the status with what it printed."""

    def run(*flags, table=returns):
        table.to_csv(tmp_path / "funds.csv")
        return main(["report", str(tmp_path / "funds.csv"), *flags]), *capsys.readouterr()

    return run


@pytest.fixture
def report(run):
    def report(*flags, **options):
        status, out, err = run("--json", *flags, **options)
        assert (status, err) == (0, "")
        return json.loads(out, parse_constant=pytest.fail)

    return report
