"""The page in a real browser: on a desk, on a phone and on A4."""

import html
import json
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import cotail as ct
from cotail._cli import main
from cotail._report.pictures import picture
from helpers import data_file

BROWSER = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(BROWSER is None, reason="it needs Chromium, which is not installed")
#: A4 within the page's margins, in pixels.
A4 = 673


def faults(page, folder):
    """What overflows or overlaps."""
    cases = [[1280, page], [390, page], [A4, page.replace("@media print", "@media all")]]
    script = Path(__file__).with_name("layout.js").read_text(encoding="utf-8")
    data = json.dumps(cases).replace("<", "\\u003c")
    probe = folder / "probe.html"
    probe.write_text(f"<body><script>const cases = {data};\n{script}</script>", encoding="utf-8")
    flags = "--headless --no-sandbox --disable-gpu --hide-scrollbars --dump-dom"
    quiet = "--disable-background-networking", f"--user-data-dir={folder / 'profile'}"
    command = [BROWSER, *flags.split(), *quiet, probe.as_uri()]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, check=True)
    return json.loads(html.unescape(re.search(r"<body>FAULTS(\[.*\])END", done.stdout)[1]))


def page_of(source, folder, *flags):
    assert main(["report", str(source), "--out", str(folder / "page.html"), *flags]) == 0
    return (folder / "page.html").read_text(encoding="utf-8")


def test_a_faulty_page_is_caught(tmp_path):
    crowded = picture(lambda ax: ax.set_xticks(np.linspace(0, 1, 60)), "Crowded")
    wide = f'<div class="scroll" style="overflow: auto"><table><td>{"x" * 400}</table></div>'
    found = " ".join(faults(f"{wide}<h2>Last</h2>{crowded}", tmp_path))
    assert "at 1280px, too wide" in found
    assert 'overlap in "Crowded"' in found


def test_long_names_late_starts_and_large_amounts(tmp_path):
    table = ct.simulated_funds().add_suffix(" Opportunities Master Fund Ltd, Class A")
    table.iloc[:100, 1] = np.nan
    table.to_csv(tmp_path / "funds.csv")
    amounts = [str(1.25e9 * (j + 1)) for j in range(table.shape[1])]
    flags = "--currency", "CHF", "--below", f"{table.columns[0]}=0.1", "--optimize", "min_es"
    page = page_of(tmp_path / "funds.csv", tmp_path, *flags, "--weights", *amounts)
    assert "\n".join(faults(page, tmp_path)) == ""


def test_many_assets_by_the_day(tmp_path):
    names = [f"stock {j}" for j in range(60)]
    model = ct.Model(ct.FactorCopula([0.5] * 60), [ct.margins.StudentT(4, 0, 0.01)] * 60, names)
    table = model.simulate(80, seed=1).set_index(pd.bdate_range("2024-01-01", periods=80))
    table.to_csv(tmp_path / "wide.csv")
    assert faults(page_of(tmp_path / "wide.csv", tmp_path, "--copula", "factor"), tmp_path) == []


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("edhec.csv", ""),
        ("managers.csv", ""),
        ("as-saved/yahoo_xbb.csv", ""),
        ("loss.csv", "--losses --columns loss alae --currency $"),
    ],
)
def test_real_files(name, flags, tmp_path):
    assert faults(page_of(data_file(name), tmp_path, *flags.split()), tmp_path) == []
