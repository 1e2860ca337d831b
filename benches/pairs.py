"""The benchmark's rows for single copulas."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pyvinecopulib as pv
import rcopula as rc
import rscopulas as rs
from scipy import stats

import cotail as ct
from timing import Routes, Row, best_times, check_fit, milliseconds

ROWS = 1_000_000
FIT_ROWS = 2_500


@dataclass(frozen=True)
class Family:
    """One pair copula, as each library makes it."""

    title: str
    cotail: ct.Copula
    pyvinecopulib: Any
    rscopulas: Any
    rscopulas_pair: Any
    rcopula: Any


def _bicop(family: str, *params: float) -> Any:
    return pv.Bicop(family=getattr(pv.BicopFamily, family), parameters=np.array(params)[:, None])


def _archimedean(title: str, theta: float) -> Family:
    return Family(
        title,
        getattr(ct, title)(theta),
        _bicop(title.lower(), theta),
        getattr(rs, f"{title}Copula").from_params(2, theta),
        rs.PairCopula.from_spec(title.lower(), [theta]),
        getattr(rc, f"{title}Copula")(theta),
    )


RHO, DF = 0.5, 4.5
CORR = np.array([[1.0, RHO], [RHO, 1.0]])
FAMILIES = [
    Family(
        "Gaussian",
        ct.Gaussian(RHO),
        _bicop("gaussian", RHO),
        rs.GaussianCopula.from_params(CORR),
        rs.PairCopula.from_spec("gaussian", [RHO]),
        rc.GaussianCopula(RHO),
    ),
    Family(
        "Student t",
        ct.StudentT(RHO, DF),
        _bicop("student", RHO, DF),
        rs.StudentTCopula.from_params(CORR, DF),
        rs.PairCopula.from_spec("student_t", [RHO, DF]),
        rc.StudentCopula(RHO, df=DF),
    ),
    _archimedean("Clayton", 2.0),
    _archimedean("Gumbel", 2.0),
    _archimedean("Frank", 5.0),
]
#: Pairs that are timed beside our own Gumbel.
OTHERS = {
    "Gumbel": ct.Gumbel(2.0),
    "Joe": ct.Joe(2.0),
    "Plackett": ct.Plackett(6.0),
    "BB1": ct.BB1(0.5, 1.5),
    "BB7": ct.BB7(1.5, 0.8),
    "SJC": ct.SJC(0.5, 0.3),
    "Cube": ct.Cube(0.05, 16),
    "nested Cube": ct.NestedCube.from_tail_dependence({0.05: 0.8, 0.01: 0.7}),
    "Cube-Gaussian": ct.CubeGaussian(0.05, 16, 0.5, 0.3),
    "Clayton + Gumbel": ct.Mixture([ct.Clayton(2.0), ct.Gumbel(2.0)], [0.5, 0.5]),
}


def densities(family: Family) -> Routes:
    """The density or its log, whichever is faster, from the layout that a library prefers."""
    u = np.random.default_rng(1).uniform(1e-6, 1 - 1e-6, (ROWS, 2))
    by_column = np.asfortranarray(u)
    _check_densities(family, np.asfortranarray(u[:10_000]))
    return {
        "cotail": [lambda: family.cotail.pdf(u), lambda: family.cotail.logpdf(u)],
        "pyvinecopulib": [lambda: family.pyvinecopulib.pdf(by_column)],
        "rscopulas": [
            lambda: family.rscopulas_pair.log_pdf(*by_column.T),
            lambda: family.rscopulas.log_pdf(u),
        ],
        "rcopula": [lambda: family.rcopula.logpdf(u), lambda: family.rcopula.logpdf(by_column)],
    }


def _check_densities(family: Family, u: Any) -> None:
    for peer, logpdf in [
        ("pyvinecopulib", np.log(family.pyvinecopulib.pdf(u))),
        ("rscopulas", family.rscopulas_pair.log_pdf(*u.T)),
        ("rscopulas", family.rscopulas.log_pdf(np.ascontiguousarray(u))),
        ("rcopula", family.rcopula.logpdf(u)),
    ]:
        gap = np.abs(logpdf - family.cotail.logpdf(u)).max()
        if not gap < 1e-6:
            raise SystemExit(f"{peer}'s {family.title} log-density differs from ours by {gap:.2g}")


def draws(family: Family) -> Routes:
    """Seeded draws."""
    return {
        "cotail": [lambda: family.cotail.sample(ROWS, seed=1)],
        "pyvinecopulib": [lambda: family.pyvinecopulib.sample(ROWS, seeds=[1])],
        "rscopulas": [lambda: family.rscopulas.sample(ROWS, seed=1)],
        "rcopula": [lambda: family.rcopula.rvs(ROWS, 1)],
    }


def fit(family: Family) -> Routes:
    """Each library's default fit to ranks, without standard errors."""
    u = ct.pseudo_obs(family.cotail.sample(FIT_ROWS, seed=1))
    by_column, theirs = np.asfortranarray(u), pv.Bicop(family=family.pyvinecopulib.family)
    routes: Routes = {
        "cotail": [lambda: ct.fit_copula(u, family.cotail.family)],
        "pyvinecopulib": [lambda: theirs.fit(by_column)],
        "rscopulas": [lambda: type(family.rscopulas).fit(u)],
        "rcopula": [lambda: rc.fit(type(family.rcopula)(), u, estimate_variance=False)],
    }
    ours, _, second, third = (call() for (call,) in routes.values())
    check_fit(ours.loglik, theirs.loglik(by_column), second.diagnostics.loglik, third.loglik)
    return routes


TASKS: dict[str, Callable[[Family], Routes]] = {
    "10⁶ densities": densities,
    "10⁶ draws": draws,
    f"fit to {FIT_ROWS:,} rows": fit,
}


def goodness_of_fit() -> Routes:
    """Cramér-von Mises with a refit in each replicate. Only rcopula has this test."""
    u = ct.pseudo_obs(ct.Clayton(2.0, 3).sample(180, seed=1))
    return {
        "cotail": [lambda: ct.gof_test(u, "clayton", n_boot=1000, seed=1)],
        "rcopula": [lambda: rc.gof_test(rc.ClaytonCopula(dim=3), u, n_rep=1000, random_state=1)],
    }


def kendall_tau() -> Routes:
    """Kendall's tau of two columns without ties."""
    u = ct.Gaussian(RHO).sample(ROWS, seed=1)
    x, y = np.asfortranarray(u).T
    return {
        "cotail": [lambda: ct.stats.kendall_tau(u)],
        "SciPy": [lambda: stats.kendalltau(x, y)],
        "pyvinecopulib": [lambda: pv.utils.wdm(x, y, "kendall")],
        "rcopula": [lambda: rc.cor_kendall(u)],
    }


def rows() -> Iterator[Row]:
    """Each row's task and copula, and what makes its calls."""
    for (task, routes_of), family in product(TASKS.items(), FAMILIES):
        yield task, family.title, partial(routes_of, family)
    yield "1,000 bootstrap replicates, 180 rows", "Clayton, 3 variables", goodness_of_fit
    yield "Kendall's tau", "10⁶ rows", kendall_tau


def print_others() -> None:
    """The table of the families that have no fast peer."""
    print("\n| copula | 10⁶ densities | 10⁶ draws | times Gumbel's |\n|---|--:|--:|--:|")
    u = np.random.default_rng(1).random((ROWS, 2))
    tasks = [
        best_times({title: [partial(copula.logpdf, u)] for title, copula in OTHERS.items()}),
        best_times({title: [partial(copula.sample, ROWS, 1)] for title, copula in OTHERS.items()}),
    ]
    for title in OTHERS:
        times = " | ".join(milliseconds(best[title]) for best in tasks)
        ratios = ", ".join(f"{best[title] / best['Gumbel']:.1f}" for best in tasks)
        print(f"| {title} | {times} | {ratios} |")
