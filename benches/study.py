"""A simulation study of the standard errors and the tests: ``make study``.

It prints the tables of ``docs/inference.md``. Every sample is simulated from a fixed seed. Words
on the command line choose among ``coverage``, ``gof`` and ``vuong``.
"""

import sys
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np

import cotail as ct

ROWS, SAMPLES = 500, 2_000
GOF_ROWS, GOF_SAMPLES, POWER_SAMPLES, REPLICATES = 150, 1_000, 200, 99
CORR = np.array([[1.0, 0.6, 0.3], [0.6, 1.0, 0.4], [0.3, 0.4, 1.0]])
MARGINS = [ct.margins.Logistic(0.0, 1.0), ct.margins.StudentT(5.0, 0.0, 1.0)]

#: The truth's title, the truth, its family, and the methods to fit it by.
COVERAGE = [
    ("Gaussian 0.6", ct.Gaussian(0.6), "gaussian", "mpl ml itau ifm full"),
    ("t 0.5, df 4", ct.StudentT(0.5, 4), "student_t", "mpl ml ifm full"),
    ("Gaussian, 3 variables", ct.Gaussian(CORR), "gaussian", "mpl"),
    ("Clayton 2", ct.Clayton(2), "clayton", "mpl ml itau ifm full"),
    ("Clayton 1, 3 variables", ct.Clayton(1, 3), "clayton", "mpl itau"),
    ("Gumbel 2 at 180°", ct.Rotated(ct.Gumbel(2), 180), "gumbel180", "mpl ifm full"),
    ("Frank 5", ct.Frank(5), "frank", "mpl"),
    ("Joe 2", ct.Joe(2), "joe", "mpl"),
    ("Plackett 6", ct.Plackett(6), "plackett", "mpl"),
    ("BB1 0.8, 1.5", ct.BB1(0.8, 1.5), "bb1", "mpl ifm"),
    ("BB7 1.7, 1.2", ct.BB7(1.7, 1.2), "bb7", "mpl"),
    ("SJC 0.5, 0.4", ct.SJC(0.5, 0.4), "sjc", "mpl"),
    ("Cube 0.2, 3", ct.Cube(0.2, 3), "cube", "mpl ml ifm"),
    ("Cube 0.05, 16", ct.Cube(0.05, 16), "cube", "mpl ml"),
    ("Cube 0.05, 10", ct.Cube(0.05, 10), "cube", "mpl ml"),
    (
        "Cube-Gaussian 0.2, 3, 0.8, 0.4",
        ct.CubeGaussian(0.2, 3, 0.8, 0.4),
        "cube_gaussian",
        "mpl ml",
    ),
    (
        "0.6 Clayton 3 + 0.4 Frank −4",
        ct.Mixture([ct.Clayton(3), ct.Frank(-4)], [0.6, 0.4]),
        "clayton+frank",
        "mpl",
    ),
]

#: The title, the family tested, its true member, a wrong truth, and how many values a column keeps.
GOF = [
    ("Clayton; Gumbel", "clayton", ct.Clayton(2), ct.Gumbel(2), None),
    ("Gumbel; Frank", "gumbel", ct.Gumbel(2), ct.Frank.from_tau(0.5), None),
    ("Gaussian; Clayton", "gaussian", ct.Gaussian.from_tau(0.5), ct.Clayton(2), None),
    ("Frank; Clayton, 3 variables", "frank", ct.Frank.from_tau(0.5, 3), ct.Clayton(2, 3), None),
    ("Gumbel; Clayton, tied to 20 values", "gumbel", ct.Gumbel(2), ct.Clayton(2), 20),
]
STATISTICS = ("cvm", "kendall_sn", "kendall_tn")

#: The title, the truth, and two families. Under a symmetric truth a family ties with its mirror.
VUONG = [
    ("Gaussian 0.6", ct.Gaussian(0.6), "clayton", "clayton180"),
    ("Frank 5", ct.Frank(5), "gumbel", "gumbel180"),
    ("Gumbel 2", ct.Gumbel(2), "gumbel", "gaussian"),
]


def _entry(name: str, value: Any) -> float:
    """One number for a parameter: q2, the first correlation, or the first weight."""
    return np.nan if value is None else np.ravel(value)[{"q": -1, "corr": 1}.get(name, 0)]


def _truth(copula: ct.Copula) -> dict[str, float]:
    params = copula.params
    if "copula" in params:
        return _truth(params["copula"])
    parts = enumerate(params.pop("copulas", []))
    inner = {f"{k}.{name}": x for k, part in parts for name, x in _truth(part).items()}
    return inner | {name: _entry(name, x) for name, x in params.items() if name not in ("a", "dim")}


def _covers(copula: ct.Copula, family: str, method: str, seed: int) -> list[float]:
    """Whether each 95% interval holds the truth; NaN if there is none."""
    if method in ("ifm", "full"):
        returns = ct.Model(copula, MARGINS).simulate(ROWS, seed)
        fitted = ct.fit(returns, [margin.family for margin in MARGINS], family, method).estimation
        assert fitted is not None
        fit = fitted.copula_fit
    else:
        u, fixed = copula.sample(ROWS, seed), {k: x for k, x in copula.params.items() if k == "a"}
        fit = ct.fit_copula(u if method == "ml" else ct.pseudo_obs(u), family, method, fixed)
    intervals, truth = fit.confint(0.95), _truth(copula)
    ends = np.array([[_entry(k, end) for end in intervals[k] or (None, None)] for k in truth])
    inside = (ends[:, 0] <= [*truth.values()]) & (ends[:, 1] >= [*truth.values()])
    return np.where(np.isnan(ends[:, 0]), np.nan, inside).tolist()


def _rejects(family: str, truth: ct.Copula, values: int | None, seed: int) -> list[bool]:
    x = truth.sample(GOF_ROWS, seed)
    u = ct.pseudo_obs(np.floor(x * values) if values else x)
    return [ct.gof_test(u, family, s, REPLICATES, seed + 10**6).pvalue <= 0.05 for s in STATISTICS]


def _prefers(truth: ct.Copula, families: list[str], seed: int) -> list[bool]:
    u = ct.pseudo_obs(truth.sample(ROWS, seed))
    first, second = (ct.fit_copula(u, family) for family in families)
    return [ct.vuong_test(u, first, second, ranks=ranks).pvalue <= 0.05 for ranks in (False, True)]


def _prepare() -> None:
    ct.set_threads(1)
    warnings.simplefilter("ignore", ct.CotailWarning)


def _repeat(trial: Callable[[int], Any], samples: int) -> Any:
    with ProcessPoolExecutor(initializer=_prepare) as pool:
        return np.array(list(pool.map(trial, range(samples), chunksize=25)))


def _percentages(outcomes: Any) -> str:
    return " | ".join(f"{100 * share:.1f}" for share in outcomes.mean(axis=0))


def coverage() -> None:
    """How often the 95% interval holds the truth, when there is one."""
    print("| truth | method | coverage, % | no interval, % |\n|---|---|---|--:|")
    for title, copula, family, methods in COVERAGE:
        for method in methods.split():
            covered = _repeat(partial(_covers, copula, family, method), SAMPLES)
            shares = 100 * np.nanmean(covered, axis=0)
            cells = ", ".join(f"{k} {x:.1f}" for k, x in zip(_truth(copula), shares, strict=True))
            none = 100 * np.isnan(covered).any(axis=1).mean()
            print(f"| {title} | {method} | {cells} | {f'{none:.1f}' * int(none > 0)} |", flush=True)


def gof() -> None:
    """How often each test rejects the true family, and a wrong one, at the 5% level."""
    columns = [f"{kind}, {name}" for kind in ("size", "power") for name in STATISTICS]
    print(f"| family; wrong truth | {' | '.join(columns)} |\n|---|{'--:|' * len(columns)}")
    for title, family, truth, wrong, values in GOF:
        size = _repeat(partial(_rejects, family, truth, values), GOF_SAMPLES)
        power = _repeat(partial(_rejects, family, wrong, values), POWER_SAMPLES)
        print(f"| {title} | {_percentages(size)} | {_percentages(power)} |", flush=True)


def vuong() -> None:
    """How often Vuong's test finds a difference at the 5% level."""
    print("| truth | fits | `ranks=False` | default |\n|---|---|--:|--:|")
    for title, truth, *families in VUONG:
        found = _repeat(partial(_prefers, truth, families), SAMPLES)
        print(f"| {title} | {', '.join(families)} | {_percentages(found)} |", flush=True)


if __name__ == "__main__":
    for part in (coverage, gof, vuong):
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            part()
            print()
