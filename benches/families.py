"""The benchmark's rows for the further pairs, the nested and empirical copulas, and claims."""

from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pyvinecopulib as pv
import rcopula as rc
import rscopulas as rs
from scipy import stats

import cotail as ct
from pairs import FIT_ROWS, ROWS
from timing import Routes, Row, check_fit

TASKS = ("10⁶ densities", "10⁶ draws", f"fit to {FIT_ROWS:,} rows")
TAWN = ct.Tawn(3.0, 0.5, 0.9)
PAIRS = {
    "BB6": ct.BB6(2.0, 1.5),
    "BB8": ct.BB8(4.0, 0.8),
    "Tawn": TAWN,
    "kernel pair": ct.fit_copula(ct.pseudo_obs(TAWN.sample(FIT_ROWS, seed=1)), "kernel").model,
}
MARGINS = {
    "lognormal": (ct.margins.LogNormal(0, 1.5), stats.lognorm(1.5)),
    "gamma": (ct.margins.Gamma(2.5), stats.gamma(2.5)),
    "Weibull": (ct.margins.Weibull(0.7), stats.weibull_min(0.7)),
    "Pareto": (ct.margins.Pareto(3), stats.lomax(3)),
    "Poisson": (ct.margins.Poisson(4), stats.poisson(4)),
    "negative binomial": (ct.margins.NegativeBinomial(3, 0.3), stats.nbinom(3, 0.3)),
}
GROUPS = [[0, 1, 2], [3, 4, 5]]
FEWER = ROWS // 100


def pair(task: str, copula: ct.Copula) -> Routes:
    """Beside the one peer that has all four."""
    peer = ct.Vine([(0, 1)], [copula]).to_pyvinecopulib().get_pair_copula(0, 0)
    if task == TASKS[0]:
        u = np.random.default_rng(1).uniform(1e-6, 1 - 1e-6, (ROWS, 2))
        calls = partial(copula.logpdf, u), partial(peer.pdf, np.asfortranarray(u))
    elif task == TASKS[1]:
        calls = partial(copula.sample, ROWS, 1), partial(peer.sample, ROWS, seeds=[1])
    else:
        u = np.asfortranarray(ct.pseudo_obs(copula.sample(FIT_ROWS, seed=1)))
        controls = pv.FitControlsBicop(nonparametric_method="quadratic")
        calls = partial(ct.fit_copula, u, copula.family), partial(peer.fit, u, controls)
        if copula.family != "kernel":
            calls[1]()
            check_fit(calls[0]().loglik, peer.loglik(u))
    return {"cotail": [calls[0]], "pyvinecopulib": [calls[1]]}


def margin(task: str, ours: ct.margins.Margin, peer: Any) -> Routes:
    """Beside SciPy, with the location held at 0."""
    x = ours.sample(FIT_ROWS if task == TASKS[2] else ROWS, seed=1)
    counts = not hasattr(peer.dist, "pdf")
    if task == TASKS[0]:
        calls = partial(ours.logpdf, x), partial(peer.logpmf if counts else peer.logpdf, x)
    elif task == TASKS[1]:
        calls = partial(ours.sample, ROWS, 1), partial(peer.rvs, ROWS, np.random.default_rng(1))
    else:
        bounds = [(0, 20), (0, 1)][: len(ours.params)]
        theirs = partial(stats.fit, peer.dist, x, bounds) if counts else None
        calls = partial(ct.fit_margin, x, ours.family), theirs or partial(peer.dist.fit, x, floc=0)
    return {"cotail": [calls[0]], "SciPy": [calls[1]]}


def nested(task: str, name: str) -> Routes:
    """Two groups of three. The peers fit by Kendall's tau, and cannot draw Joe's."""
    ours = ct.NestedArchimedean(name, 1.5, [(3.0, group) for group in GROUPS])
    family = getattr(rc, f"{name.title()}Copula")
    inner = [rc.NestedArchimedean(family(3.0), group) for group in GROUPS]
    first = rc.NestedArchimedean(family(1.5), children=inner)
    children = [{"family": name, "theta": 3.0, "children": group} for group in GROUPS]
    tree = {"family": name, "theta": 1.5, "children": children}
    if task == TASKS[2]:
        u = ct.pseudo_obs(ours.sample(FIT_ROWS, seed=1))
        return {
            "cotail": [partial(ct.fit_copula, u, ours, "itau")],
            "rcopula": [partial(rc.fit_nested, first, u)],
        }
    routes: Routes = {"cotail": [partial(ours.sample, FEWER, 1)]}
    if name != "frank":
        routes["rcopula"] = [partial(first.rvs, FEWER, 1)]
    second = rs.HierarchicalArchimedeanCopula.from_tree(tree)
    return routes | {"rscopulas": [partial(second.sample, FEWER, seed=1)]}


def empirical(task: str) -> Routes:
    """Of 500 rows of three variables."""
    u = ct.pseudo_obs(ct.Clayton(2.0, 3).sample(500, seed=1))
    ours, peer = ct.fit_copula(u, "empirical").model, rc.EmpiricalCopula(u, "beta")
    if task == TASKS[0]:
        at = ours.sample(FEWER, seed=2)
        return {"cotail": [partial(ours.pdf, at)], "rcopula": [partial(peer.pdf, at)]}
    return {"cotail": [partial(ours.sample, FEWER, 1)], "rcopula": [partial(peer.rvs, FEWER, 1)]}


def rows() -> Iterator[Row]:
    """Each row's task and family, and what makes its calls."""
    for task, (title, copula) in product(TASKS, PAIRS.items()):
        yield task, title, partial(pair, task, copula)
    for task, name in product(TASKS[1:], ("clayton", "gumbel", "frank")):
        yield task.replace("⁶", "⁴"), f"nested {name.title()}", partial(nested, task, name)
    for task in TASKS[:2]:
        yield task.replace("⁶", "⁴"), "empirical beta", partial(empirical, task)
    for task, (title, laws) in product(TASKS, MARGINS.items()):
        yield task, f"{title} margin", partial(margin, task, *laws)
