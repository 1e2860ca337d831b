"""``cotail report``: its figures, its flags and its exit status."""

import json
import re
import shutil
import subprocess
import sysconfig
from base64 import b64decode
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy import stats

import cotail as ct
from cotail._cli import main
from cotail._report import figures as _report
from helpers import close, data_file, python


@pytest.fixture(autouse=True)
def _no_refits(monkeypatch):
    """The intervals and the backtest take most of the time, and have tests of their own."""
    monkeypatch.setattr(_report, "with_intervals", lambda answers, *_: list(answers))
    monkeypatch.setattr(_report, "tested", lambda *_: "The forecasts were not tested.")


def figures(report, method):
    return [row[key] for row in report["risk"] if row["method"] == method for key in ("var", "es")]


def test_the_json_holds_the_figures_of_each_method(report, returns):
    found = report("--level", "0.975", "--weights", "0.5", "0.3", "0.2", "--seed", "7")
    assert (found["assets"], found["rows"]) == (list(returns), 400)
    losses, z = np.sort(-returns @ [0.5, 0.3, 0.2]), stats.norm.ppf(0.975)
    assert figures(found, "historical") == close([losses[-11], losses[-10:].mean()])
    gaussian = losses.mean() + losses.std() * np.array([z, stats.norm.pdf(z) / 0.025])
    assert figures(found, "gaussian") == close(gaussian)
    risk = ct.fit(returns).risk([0.5, 0.3, 0.2], 0.975, found["scenarios"], seed=7)
    assert figures(found, "model") == [risk.var, risk.es]


def test_the_text_shows_the_model_and_the_same_figures(run, report, returns):
    status, text, err = run()
    assert (status, err) == (0, "")
    assert all(word in text for word in [*returns, "student_t", "VaR", "ES", "400", "1990-01-01"])
    shown = np.array(re.findall(r"(\d+\.\d+)%", text), float) / 100
    for row in report()["risk"]:
        assert row["method"] in text.lower()
        assert max(abs(shown - row[key]).min() for key in ("var", "es")) <= 5e-5


@pytest.mark.parametrize(
    "weights",
    [
        ["-0.5", "0", "1.5"],
        ["-0.5,0,1.5"],
        ["-.5, 0, 1.5"],
        ["gold=1.5", "stocks=-0.5"],
        ["gold=1.5,stocks=-0.5"],
        ["gold=1.5, stocks=-0.5"],
    ],
)
def test_weights_by_position_or_by_name(report, weights):
    assert report("--weights", *weights)["weights"] == [-0.5, 0, 1.5]


@pytest.mark.parametrize(
    ("flags", "levels"),
    [([], {0.95, 0.99}), (["--level", "0.9,0.975"], {0.9, 0.975}), (["--level=0.9"], {0.9})],
)
def test_levels(report, flags, levels):
    found = [(row["method"], row["level"]) for row in report(*flags)["risk"]]
    methods = ("model", "historical", "gaussian", "cornish_fisher", "gpd")
    assert sorted(found) == sorted((method, level) for method in methods for level in levels)


@pytest.mark.parametrize("columns", [["gold", "stocks"], ["gold,stocks"], ["gold, stocks"]])
def test_columns(report, returns, columns):
    assert (
        report("--columns", *columns)["risk"] == report(table=returns[["gold", "stocks"]])["risk"]
    )


@pytest.mark.parametrize("name", ["Acme, Inc", "Acme,Inc", "Bonds, 10 years", "a=b", "-1x short"])
def test_a_name_may_hold_any_character(report, returns, name):
    table = returns.rename(columns={"bonds": name})
    found = report("--columns", name, "gold", "--weights", f"{name}=2", table=table)
    assert (found["assets"], found["weights"]) == ([name, "gold"], [2, 0])
    found = report("--columns", f"gold, {name}", "--weights", f"gold=1,{name}=2", table=table)
    assert (found["assets"], found["weights"]) == (["gold", name], [1, 2])


def test_units(run, report, returns):
    status, _, err = run(table=100 * returns)
    assert (status, "--unit percent" in err) == (2, True)
    expected = figures(report(), "gaussian")
    assert figures(report("--unit", "percent", table=100 * returns), "gaussian") == close(expected)
    prices = report("--unit", "prices", table=(1 + returns).cumprod())
    assert figures(prices, "gaussian") == close(figures(report(table=returns[1:]), "gaussian"))


def test_downloads_need_no_flag_and_several_are_joined(report, returns, tmp_path, capsys):
    prices, paths = (1 + returns).cumprod(), [tmp_path / f"{name}.csv" for name in returns]
    for name, path in zip(returns, paths, strict=True):
        prices[[name]].set_axis(["Close"], axis=1).assign(Volume=500).to_csv(path)
    assert main(["report", *map(str, paths), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["assets"], found["source"]) == (list(returns), "stocks.csv, bonds.csv, gold.csv")
    assert "come from 'Close'" in found["warnings"][0]
    assert figures(found, "gaussian") == close(figures(report(table=returns[1:]), "gaussian"))
    assert main(["report", *map(str, paths), "--out", str(paths[1])]) == 2
    assert "is the file of returns" in capsys.readouterr().err
    with pytest.raises(SystemExit, match="2"):
        main(["report", str(paths[0]), str(paths[0])])
    assert "named twice" in capsys.readouterr().err


def test_log_returns_by_the_quarter(report, returns):
    returns = returns[:399]
    flags = "--unit", "log", "--frequency", "quarterly", "--date-format", "%Y-%m-%d"
    found = report(*flags, table=np.log1p(returns))
    quarters = (1 + returns).groupby(returns.index.to_period("Q")).prod() - 1
    assert figures(found, "gaussian") == close(figures(report(table=quarters), "gaussian"))


@pytest.mark.parametrize(
    ("name", "flags", "count"),
    [
        ("yahoo_xbb.csv", "", 1),
        ("yahoo_web_table.csv", "", 1),
        ("stooq_wig20.csv", "", 1),
        ("investing_sp500.csv", "", 1),
        ("bloomberg_pltr.csv", "", 1),
        ("yfinance_multi.csv", "", 3),
        ("yfinance_by_ticker.csv", "", 5),
        ("fred_dexuseu.csv", "--unit prices", 1),
        ("french_mom.txt", "--unit percent", 1),
        ("F-F_Research_Data_Factors.CSV", "--unit percent", 4),
        ("edhec-hedgefundindices.csv", "--unit percent", 13),
        ("NAVROR_full.csv", "", 13),
        ("managers.csv", "", 10),
        ("credit_suisse_hf.csv", "", 25),
        ("crsp_stata_long.csv", "", 4),
        ("etf_monthly_sheet.csv", "--unit percent --columns XIC XIU XBB XSB", 4),
    ],
)
def test_real_files_give_a_report(name, flags, count, capsys):
    assert main(["report", str(data_file(f"as-saved/{name}")), "--json", *flags.split()]) == 0
    found = json.loads(capsys.readouterr().out)
    assert len(found["assets"]) == count
    assert 0.5 < figures(found, "model")[0] / figures(found, "historical")[0] < 2


def test_gaps_are_kept_or_refused_with_the_way_out_or_dropped_with_a_warning(run, report, returns):
    returns.iloc[2, 1] = np.nan
    assert report()["rows"] == 400
    status, _, err = run("--missing", "raise")
    assert status == 2
    assert re.search(r"1990-03-01.*'bonds'.*--missing drop", err)
    found = report("--missing", "drop")
    assert (found["rows"], found["risk"]) == (399, report(table=returns.dropna())["risk"])
    assert "1 of 400 rows" in found["warnings"][0]
    assert "1 of 400 rows" in run("--missing", "drop")[1]


def test_the_seed_moves_only_the_figures_of_the_model(report):
    one, other = report(), report("--seed", "1")
    assert one == report()
    assert figures(one, "model") != figures(other, "model")
    assert figures(one, "historical") == figures(other, "historical")


def test_an_infinite_es_is_null_beside_a_warning(report, returns, rng):
    wild = returns.assign(gold=0.001 * rng.standard_t(0.7, len(returns)))
    found = report("--unit", "decimal", "--level", "0.99", "--weights", "gold=-1", table=wild)
    assert figures(found, "model")[1] is None
    assert any("no finite mean" in warning for warning in found["warnings"])


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--weights", "1", "2"], "each of 3 assets, got 2"),
        (["--weights", "a", "b", "c"], "'a' is not a number"),
        (["--weights", "silver=1"], "no asset 'silver'"),
        (["--weights", "gold=1", "0.5"], "NAME=W"),
        (["--weights", "gold=1", "gold=2"], "once"),
        (["--level", "99"], "between 0 and 1"),
        (["--level", ","], "--level"),
        (["--columns", "silver"], "'silver'"),
        (["--seed", "-1"], "seed"),
        (["--given", "-0.1"], "NAME=NUMBER"),
        (["--below", "silver=0.05"], "no asset 'silver'"),
        (["--copula", "gauss"], "'gauss' is not known"),
        (["--max-weight", "0.5"], "--optimize"),
        (["--optimize", "min_es", "--max-weight", "0.2"], "caps sum to 0.6"),
        (["--out", "absent/page.html"], "no folder"),
        (["--out", "."], "not a file"),
    ],
)
def test_bad_input_gives_status_2_and_one_line(run, flags, cause):
    status, out, err = run(*flags)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err


@pytest.mark.parametrize("words", [[], ["report", "--unit", "bps"], ["report", "--lev", "0.9"]])
def test_bad_usage_gives_status_2(words, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(words)
    assert "usage: cotail" in capsys.readouterr().err


@pytest.mark.filterwarnings("ignore::cotail.CotailWarning")
def test_flags_reach_the_model_the_stress_and_the_optimiser(report, returns):
    flags = "--garch --unsmooth --copula clayton --given stocks=-10% --below gold=0.1"
    found = report(*flags.split(), "--optimize", "min_es", "--max-weight", "0.5")
    model = ct.fit(returns, copula="clayton", garch=True, unsmooth="geltner")
    stressed = model.risk(n=12_500, seed=0, given={"stocks": -0.1}, below={"gold": 0.1})
    assert (found["stress"]["var"], found["copula"]["family"]) == (stressed.var, "clayton")
    assert max(found["optimised"]["weights"]) == 0.5
    assert found["optimised"]["es"] < found["contributions"]["es"]
    assert sum(found["contributions"]["es_contributions"]) == close(figures(found, "model")[-1])


class Page(HTMLParser):
    """The tags, the sources of the images and the text of a page."""

    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.links += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


@pytest.mark.parametrize("flags", ["--copula vine", "--garch --dynamic --unsmooth"])
def test_the_page_holds_everything_and_names_stay_text(report, returns, tmp_path, flags):
    names = ["<script>a</script>", "$x_{$ & <i>", "_日本"]
    returns.columns, returns.iloc[0, 0] = names, np.nan
    flags = [*flags.split(), "--missing", "drop", "--optimize", "min_es", "--below", "_日本=0.1"]
    found, page = report("--out", str(tmp_path / "a.html"), *flags), Page(tmp_path / "a.html")
    assert not page.tags & {"script", "i", "link"}
    assert all(link.startswith(("data:", "#")) for link in page.links)
    for text in [*names, *found["warnings"], f"{found['stress']['es']:.2%}"]:
        assert text in page.text
    first = [f"{found['contributions']['es']:.2%}", "Who contributes", "Why this model"]
    assert sorted(first, key=page.text.index) == first
    drawn = [b64decode(link.partition(",")[2]) for link in page.links if link.startswith("data:")]
    assert set(names) <= {text for svg in drawn for text in ElementTree.XML(svg).itertext()}


def test_the_page_names_lags_and_rotations(run, returns, tmp_path):
    flags = "--garch", "--copula", "gumbel180", "--out", str(tmp_path / "a.html")
    assert run(*flags, table=returns.ewm(alpha=0.4).mean())[0] == 0
    text = Page(tmp_path / "a.html").text
    assert "is gumbel at 180°" in text
    assert re.search(r"mu \S+, ar 0\.\d+, omega", text)


def test_the_page_is_written_whole_or_not_at_all(run, tmp_path, monkeypatch):
    def full_disk(path, content):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    page = tmp_path / "a.html"
    page.write_text("before")
    assert run("--out", str(page), "--weights", "1")[0] == 2
    assert "the file of returns" in run("--out", str(tmp_path / "funds.csv"))[2]
    monkeypatch.setattr(type(page), "write_bytes", full_disk)
    assert "No space left" in run("--out", str(page))[2]
    assert page.read_text() == "before"
    assert {path.name for path in tmp_path.iterdir()} == {"a.html", "funds.csv"}


def test_ctrl_c_gives_status_130(run, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(_report, "build", interrupt)
    assert run() == (130, "", "")


def test_the_built_in_panel_says_that_it_is_simulated(capsys):
    first = ct.simulated_funds().columns[0]
    assert main(["report", "--json", "--columns", first]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["assets"], "simulated" in found["source"]) == ([first], True)


def test_the_installed_command_runs():
    command = shutil.which("cotail", path=sysconfig.get_path("scripts"))
    done = subprocess.run([command, "report"], capture_output=True, encoding="utf-8", timeout=120)
    assert (done.returncode, done.stderr) == (0, "")
    assert "simulated" in done.stdout


def test_a_terminal_with_only_ascii_gets_the_report(tmp_path, returns, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    returns.rename(columns={"gold": "Équité"}).to_csv(tmp_path / "funds.csv")
    done = python("-m", "cotail", "report", tmp_path / "funds.csv", "--level", "0.99")
    assert (done.returncode, done.stderr, "?quit?" in done.stdout) == (0, "", True)


def test_the_module_runs_as_the_command(tmp_path):
    assert python("-m", "cotail", "--version").stdout.strip() == f"cotail {ct.__version__}"
    done = python("-m", "cotail", "report", tmp_path / "absent.csv")
    assert (done.returncode, "cannot read the file" in done.stderr) == (2, True)


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("credit_suisse.csv", ""),
        ("managers.csv", "--forecast"),
        ("panels/ragged_etfs_daily.csv.gz", ""),
        ("panels/multi_asset_hf_monthly.csv.gz", ""),
        ("panels/case_shiller_cities_monthly.csv.gz", ""),
        ("as-saved/ecb_hist.csv", "--unit prices"),
    ],
)
def test_ragged_panels_give_a_report(name, flags, capsys):
    assert main(["report", str(data_file(name)), "--json", *flags.split()]) == 0
    var, es = figures(json.loads(capsys.readouterr().out), "model")[-2:]
    assert 0.001 < var < es < 0.15


def test_a_report_of_many_assets_stays_short(tmp_path, capsys):
    names = [f"stock {j}" for j in range(520)]
    model = ct.Model(ct.FactorCopula([0.5] * 520), [ct.margins.Normal(0, 0.01)] * 520, names)
    model.simulate(60, seed=1).to_csv(tmp_path / "wide.csv", index=False)
    assert main(["report", str(tmp_path / "wide.csv"), "--out", str(tmp_path / "wide.html")]) == 0
    printed = capsys.readouterr().out
    assert "and 500 more, with" in printed
    assert " 0.00%" not in printed
    assert len(printed.splitlines()) < 130
    assert ">factor 1<" in (tmp_path / "wide.html").read_text(encoding="utf-8")
