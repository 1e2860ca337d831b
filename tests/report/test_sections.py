"""What the report tells a committee: its answers, the record, amounts and holdings."""

import json

import numpy as np
import pandas as pd
import pytest

import cotail as ct
from cotail._cli import main
from helpers import close, data_file

QUICK = "--copula", "student_t"


def test_the_first_screen_answers_three_questions(report, returns):
    found = report(*QUICK, "--horizon", "6")["outlook"]
    assert {key: own["horizon"] for key, own in found.items()} == {
        "next": 1,
        "long_run": 1,
        "horizon": 6,
    }
    forecast = ct.fit(returns, copula="student_t", forecast=True, floor=-1)
    assert found["next"]["es"] == close(forecast.risk(n=400_000, seed=5).es, rel=0.05)
    assert found["horizon"]["es"] == close(forecast.risk(horizon=6, seed=5).es, rel=0.08)
    for own in found.values():
        low, high = own["es_interval"]
        assert low <= own["es"] <= high
        assert 0.1 < (high - low) / own["es"] < 1.5
    assert found["horizon"]["drawdown"]["var"] >= found["horizon"]["var"]


def test_the_record_is_dated_and_replayed(report, returns):
    returns = returns.clip(-0.1, 0.1)
    returns.loc["2008-09":"2008-11"] = -0.1
    returns.loc["2008-09":"2008-11", "gold"] = [-0.11, -0.09, -0.12]
    found = report(*QUICK, "--horizon", "3", "--weights", "0.5", "0.5", "0", table=returns)
    worst, fall = found["episodes"][0], found["drawdowns"][0]
    assert (worst["start"], worst["end"]) == ("2008-09-01", "2008-11-01")
    assert worst["loss"] == close(1 - 0.9**3)
    wealth = (1 + returns @ [0.5, 0.5, 0]).cumprod()
    under = 1 - wealth / wealth.cummax()
    assert (fall["trough"], fall["depth"]) == (f"{under.idxmax():%Y-%m-%d}", close(under.max()))
    tested = found["backtest"]
    book = (returns @ [0.5, 0.5, 0])[tested["start"] : tested["end"]]
    assert (tested["periods"], len(book), tested["level"]) == (280, 280, 0.95)
    assert 5 <= tested["methods"]["model"]["breaches"] <= 25


def test_a_late_start_has_its_span_and_is_drawn_in_a_replay(report, returns):
    returns = returns.clip(-0.1, 0.1)
    returns.iloc[50] = -0.2
    returns.iloc[:200, 2] = np.nan
    found = report(*QUICK, "--horizon", "1", table=returns)
    assert found["spans"][2] == {"start": "2006-09-01", "end": "2023-04-01", "rows": 200}
    assert found["episodes"][0]["drawn"] == ["gold"]
    assert found["episodes"][0]["loss"] < found["episodes"][0]["worst"]


def test_amounts_are_money_and_weights_are_percentages(run, tmp_path):
    page = tmp_path / "a.html"
    flags = *QUICK, "--horizon", "1", "--out", str(page)
    text = run(*flags, "--weights", "6e6", "3e6", "1e6", "--currency", "EUR")[1]
    for shown in text, page.read_text(encoding="utf-8"):
        assert "EUR 6,000,000" in shown
        assert "The next month" in shown
    assert "33.3%" in run(*flags)[1]


@pytest.fixture
def held(run, tmp_path, monkeypatch):
    """The weights that a file of holdings gives, or the error."""

    def held(content, *flags):
        seen = []

        def build(source, returns, request, notes):
            seen.append(request.weights)
            raise KeyboardInterrupt

        monkeypatch.setattr("cotail._report.figures.build", build)
        (tmp_path / "book.csv").write_text(content, encoding="utf-8")
        error = run("--holdings", str(tmp_path / "book.csv"), *flags)[2]
        return seen[0] if seen else error

    return held


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("gold,0.25\nstocks,0.75\n", {"gold": 0.25, "stocks": 0.75}),
        ("Asset,Weight (%)\ngold,25\nstocks,75\nTotal,100\n", {"gold": 0.25, "stocks": 0.75}),
        ("Asset;Amount\ngold;1.250,50\nstocks;-300,25\n", {"gold": 1250.5, "stocks": -300.25}),
        ("Name,Shares,Market value\ngold,3,60\nbonds,1,40\ngold,1,20\n", {"gold": 80, "bonds": 40}),
    ],
)
def test_a_file_of_holdings(held, content, expected):
    assert held(content) == expected


@pytest.mark.parametrize(
    ("content", "flags", "cause"),
    [
        ("gold,1\nsilver,2\n", [], "no returns of 'silver'"),
        ("silver,2\n", [], "no cell names an asset"),
        ("Name,Shares\ngold,3\n", [], "one column of weights or of amounts"),
        ("gold,1\nbonds,some\n", [], "'some' is no size for 'bonds'"),
        ("gold;1,250\nbonds;2,500\n", [], "--decimal"),
        ("gold,1\nbonds,2\nTotal,4\n", [], "not the total"),
        ("gold,1\n", ["--weights", "gold=1"], "cannot stand beside --weights"),
    ],
)
def test_bad_holdings_are_refused(held, content, flags, cause):
    assert cause in held(content, *flags)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--horizon 0", "--horizon: must be from 1"),
        ("--currency EUR", "needs amounts"),
        ("--losses --optimize min_es", "cannot stand beside --optimize"),
    ],
)
def test_bad_flags_are_refused(run, flags, cause):
    status, _, error = run(*flags.split())
    assert (status, cause in error) == (2, True)


def test_a_short_history_gets_sentences(report, returns, tmp_path):
    found = report(*QUICK, "--out", str(tmp_path / "a.html"), table=returns[:20])
    assert (found["backtest"], found["check"], "next" in found["outlook"]) == (None, None, False)
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "There is no forecast" in page
    assert "too short to test forecasts" in page
    assert found["verdict"]["summary"] == "There is too little history to say."


def test_claims_are_summed_and_their_upper_tail_is_the_risk(rng, tmp_path, capsys):
    claims = pd.DataFrame(rng.gamma([2, 3], 1_000, (3_000, 2)), columns=["fire", "flood"])
    claims.sort_values("fire").to_csv(tmp_path / "claims.csv", index=False)
    flags = "--losses --json --level 0.99 --copula independence"
    assert main(["report", str(tmp_path / "claims.csv"), *flags.split()]) == 0
    found = json.loads(capsys.readouterr().out)
    # The sum is gamma with shape 5, which is 500 times a chi-square with 10 degrees of freedom.
    assert found["outlook"]["long_run"]["var"] == close(500 * 23.209, rel=0.04)
    assert (found["weights"], found["losses"], found["backtest"]) == ([1, 1], True, None)


def test_an_es_far_under_historys_is_a_warning(capsys):
    assert main(["report", str(data_file("edhec.csv")), "--json", "--horizon", "1", *QUICK]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["verdict"]["summary"].startswith("With care")
    assert any("under history's 4.98%" in warning for warning in found["warnings"])
