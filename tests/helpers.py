"""Inputs and small tools that several test files share."""

import contextlib
import json
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np
import pytest

import cotail as ct

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT.parent / "shared" / "data"
V1 = ROOT / "tests" / "fixtures" / "v1"
#: The commit of each release, oldest first.
RELEASES = ["35be22f"]

#: For tests that name a margin too thin for their data, and are about something else.
thin_margins = pytest.mark.filterwarnings("ignore:.*all but impossible")

CORR = np.array([[1.0, 0.6, 0.3], [0.6, 1.0, -0.2], [0.3, -0.2, 1.0]])
TWENTY_RETURNS = np.array([-0.10, -0.05, -0.02] + [0.01] * 17)

#: One copula of each family and rotation, as pairs and in three dimensions.
COPULAS = {
    "independence": ct.Independence(3),
    "gaussian": ct.Gaussian(CORR),
    "student_t": ct.StudentT(CORR, 4.5),
    "clayton": ct.Clayton(2.0, 3),
    "gumbel": ct.Gumbel(1.7, 3),
    "frank": ct.Frank(-5.0),
    "clayton90": ct.Rotated(ct.Clayton(1.3), 90),
    "gumbel180": ct.Rotated(ct.Gumbel(2.2, 3), 180),
    "gumbel270": ct.Rotated(ct.Gumbel(1.4), 270),
    "joe": ct.Joe(1.8, 3),
    "plackett": ct.Plackett(6.0),
    "bb1": ct.BB1(0.5, 1.5),
    "bb7": ct.BB7(1.5, 0.8),
    "sjc": ct.SJC(0.5, 0.2),
    "cube": ct.Cube(0.05, 16),
    "wide_cube": ct.Cube.from_tail_dependence(0.01, 0.5, 200),
    "nested_cube": ct.NestedCube(ct.Cube(0.25, 3), ct.Gumbel(2.0), "upper"),
    "cube_gaussian": ct.CubeGaussian(0.05, 16, 0.5, 0.3),
    "mixture": ct.Mixture([ct.Clayton(2.0, 3), ct.Gaussian(CORR)], [0.4, 0.6]),
    "vine": ct.Vine(
        [(0, 1), (2, 1), (2, 0)],
        [ct.Rotated(ct.Clayton(1.3), 90), ct.StudentT(0.5, 4), ct.SJC(0.5, 0.2)],
    ),
}


def reference_cases(kind):
    """The specs of the copulas or margins that the conformance suite has values for."""
    path = ROOT / "copula-core" / "tests" / "reference" / f"{kind}s.json"
    return [record[kind] for record in json.loads(path.read_text(encoding="utf-8"))]


def _first_of_each_other_family(kind, chosen):
    """A family that has no entry in a table here gets its first reference case."""
    firsts = {spec["family"]: spec for spec in reversed(reference_cases(kind))}
    for family in sorted(firsts.keys() - {known.family for known in chosen.values()}):
        document = {"format": "cotail", "version": 1, kind: firsts[family]}
        # A family without a class fails project/test_families.py, and need not stop every test.
        with contextlib.suppress(KeyError):
            yield family, ct.from_json(json.dumps(document))


COPULAS |= dict(_first_of_each_other_family("copula", COPULAS))
#: Copulas whose samples are paths through time.
MOVING = {
    "regimes": ct.RegimeSwitching(
        [ct.Clayton(4.0), ct.Gaussian(0.1)], [[0.95, 0.05], [0.02, 0.98]]
    ),
    "dcc": ct.DCC(CORR, 0.04, 0.9, 0.05, df=6),
}
MARGINS = {
    "normal": ct.margins.Normal(0.005, 0.04),
    "student_t": ct.margins.StudentT(4.3, 0.006, 0.01),
    "logistic": ct.margins.Logistic(-0.002, 0.015),
    "empirical": ct.margins.Empirical([0.03, -0.01, 0.0, 0.0, -0.07, 0.02]),
    "skew_t": ct.margins.SkewT(4.3, -0.3, 0.006, 0.01),
    "gumbel_max": ct.margins.GumbelMax(-0.002, 0.015),
    "gumbel_min": ct.margins.GumbelMin(0.002, 0.015),
    "gev": ct.margins.GEV(-0.2, 0.001, 0.02),
    "gpd": ct.margins.GPD(0.3, -0.1, 0.05),
    "kernel": ct.margins.Kernel(np.sin(np.arange(50)) / 20),
    "kernel_gaussian": ct.margins.Kernel(np.sin(np.arange(50)) / 20, "gaussian", 0.01),
    "semiparametric": ct.margins.SemiParametric(np.tan(np.arange(150)) / 200),
}
MARGINS |= dict(_first_of_each_other_family("margin", MARGINS))


def sectors(dim, count):
    """Loadings on a market, and on one of so many sectors."""
    loadings = np.zeros((dim, 1 + count))
    loadings[:, 0] = np.linspace(0.7, 0.4, dim)
    loadings[np.arange(dim), 1 + np.arange(dim) % count] = 0.45
    return loadings


def each(argument, cases):
    """Parametrize a test over the values of a dict, with its keys as the ids."""
    return pytest.mark.parametrize(argument, cases.values(), ids=cases.keys())


def close(expected, rel=1e-9, abs=0.0):
    """``pytest.approx`` with no absolute tolerance unless one is asked for."""
    return pytest.approx(expected, rel=rel, abs=abs)


def data_file(name):
    """A file of real data. They belong to their publishers, and are kept outside the project."""
    if not (DATA / name).exists():
        pytest.skip(f"the real data are not distributed with cotail, and {DATA / name} is absent")
    return DATA / name


def python(*arguments, cwd=None):
    """Run a new interpreter to its end."""
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, cwd=cwd)


def output_of(script):
    """What a script prints in a new interpreter, where it must succeed."""
    done = python("-c", textwrap.dedent(script))
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()
