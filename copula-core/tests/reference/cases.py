"""The parameters and points at which reference values are computed."""

from collections.abc import Iterator, Sequence
from itertools import product
from math import comb
from random import Random
from typing import Any

from mpmath import mpf

Spec = dict[str, Any]
Point = list[float]

LEVELS = (1e-10, 1e-4, 0.3, 0.5, 0.9, 1 - 1e-4, 1 - 1e-10)
NEAR_DIAGONALS = [
    [0.002115107, 0.002104631],
    [0.500000001, 0.499999999],
    [0.997884893, 0.997895369],
    [0.002115107, 0.997895369],
    [0.7001, 0.3002],
    [0.3, 0.6],
]
GRID = [[u, v] for u, v in product(LEVELS, repeat=2)]
# Alternate squares of the grid: all four corners and both diagonals.
CHEQUERED = GRID[::2]
# Multiples of 1/8, so that their products are exact.
LOADINGS = (0.875, -0.625, 0.375, -0.75, 0.25)

THETAS = {
    "clayton": (-0.9, -0.5, -1e-8, 0, 1e-10, 0.5, 2, 30, 500),
    "gumbel": (1, 1 + 1e-9, 1.5, 4, 63.3, 500),
    "frank": (-250, -5, 0, 1e-10, 3, 80, 250, 2000),
    "joe": (1, 1 + 1e-9, 1.5, 4, 60),
}
ROTATED_THETAS = {
    "clayton": (-0.5, 1e-10, 2, 30),
    "gumbel": (1 + 1e-9, 1.5, 63.3),
    "frank": (1e-10, 3, 250),
    "joe": (1 + 1e-9, 2, 30),
}
MULTIVARIATE_THETAS = {
    "clayton": (1e-8, 2, 30),
    "gumbel": (1 + 1e-9, 1.5, 20),
    "frank": (1e-8, 5, 100),
    "joe": (1 + 1e-9, 2, 20),
}
GAUSSIAN_PAIRS = (-0.999, -0.5, 0.0, 0.3, 0.9, 0.9999)
T_PAIRS = ((0.5, 4), (-0.7, 1.31), (0.0, 2.5), (0.99, 30), (0.3, 0.3), (0.6, 0.02), (0.4, 1e6))


def archimedean(family: str, theta: float, dim: int = 2) -> Spec:
    """Describe a Clayton, Gumbel, Frank or Joe copula."""
    return {"family": family, "theta": float(theta), "dim": dim}


def elliptical(corr: list[list[float]], df: float | None = None) -> Spec:
    """Describe a t copula, or a Gaussian one without `df`."""
    if df is None:
        return {"family": "gaussian", "corr": corr}
    return {"family": "student_t", "corr": corr, "df": float(df)}


def elliptical_pair(r: float, df: float | None = None) -> Spec:
    """Describe a Gaussian or t pair."""
    return elliptical([[1.0, r], [r, 1.0]], df)


def rotated(spec: Spec, degrees: int) -> Spec:
    """Describe a rotation."""
    return {"family": "rotated", "copula": spec, "degrees": degrees}


def unrotate(spec: Spec, dim: int) -> tuple[Spec, list[bool]]:
    """Return the underlying copula, and which of its coordinates are reflected."""
    base = spec.get("copula", spec)
    flips = {0: [False] * dim, 90: [True, False], 180: [True] * dim, 270: [False, True]}
    return base, flips[spec.get("degrees", 0)]


def near_support_edge(spec: Spec, u: Point) -> bool:
    """Tell whether the smaller coordinate is within 1e-6, relative, of a Clayton support's edge."""
    base, flips = unrotate(spec, len(u))
    if base["family"] != "clayton" or base["theta"] >= 0:
        return False
    low, high = sorted(1 - mpf(x) if f else mpf(x) for x, f in zip(u, flips, strict=True))
    power = -mpf(base["theta"])
    return abs((1 - high**power) ** (1 / power) / low - 1) < 1e-6


def multivariate_points(dim: int) -> list[Point]:
    """Return ten seeded points; in dimension 40 each has at most three distinct coordinates."""
    rng = Random(dim)
    distinct = dim if dim <= 12 else 3

    def spread(values: Sequence[float]) -> Point:
        """Repeat `values` to fill a point, in random order."""
        return sorted((values[k % len(values)] for k in range(dim)), key=lambda _: rng.random())

    def draw(low: float, high: float, decimals: int) -> Point:
        """Return a point with uniform coordinates."""
        return spread([round(rng.uniform(low, high), decimals) for _ in range(distinct)])

    return [
        [0.7] * dim,
        draw(0.3, 0.7, 3),
        draw(0.02, 0.98, 3),
        draw(1e-4, 1e-3, 6),
        spread([1e-10, 3e-10, 2e-9]),
        draw(0.999, 0.9999, 6),
        spread([1 - 1e-10, 1 - 3e-10, 1 - 2e-9]),
        spread([1e-10, 0.5, 1 - 1e-10]),
        spread([1e-4, 0.9, 1 - 1e-4]),
        draw(0.2999, 0.3001, 7),
    ]


# Indices into `multivariate_points` at which the one-factor integral is taken.
ONE_FACTOR_POINTS = (0, 1, 2, 3, 5, 8)


def named(family: str, **params: Any) -> Spec:
    """Describe any copula."""
    return {"family": family, **params}


def nested(outer: Spec, inner: Spec, corner: str = "lower") -> Spec:
    """Describe a nested Cube."""
    return named("nested_cube", outer=outer, inner=inner, corner=corner)


def mixture(*parts: tuple[float, Spec]) -> Spec:
    """Describe a mixture of (weight, copula) parts."""
    return named("mixture", copulas=[spec for _, spec in parts], weights=[w for w, _ in parts])


def clustered(a: float, dim: int, weight: float) -> Spec:
    """Describe the Cube that is all-or-none with this weight, and otherwise independent."""
    law = [(1 - weight) * comb(dim, k) * a**k * (1 - a) ** (dim - k) for k in range(dim + 1)]
    law[0], law[dim] = law[0] + weight * (1 - a), law[dim] + weight * a
    return named("cube", a=a, count_probs=law)


IN_CELLS = [[0.03, 0.04], [0.008, 0.02], [0.004, 0.0005], [0.2, 0.01], [0.06, 0.8], [0.97, 0.96]]
CUBE, BROAD = named("cube", a=0.05, q=16.0), named("cube", a=0.25, q=3.0)
CUBE_GAUSSIAN = CUBE | elliptical_pair(0.6) | {"family": "cube_gaussian", "weight": 0.3}
CLAYTON, GUMBEL = archimedean("clayton", 2), archimedean("gumbel", 2.5)
ROTATED_PAIRS = [
    named("plackett", theta=40.0),
    named("bb1", theta=0.7, delta=1.6),
    named("bb1", theta=12.0, delta=8.0),
    named("bb7", theta=1.8, delta=1.3),
    named("bb7", theta=20.0, delta=25.0),
    named("bb6", theta=2.0, delta=1.5),
    named("bb6", theta=9.0, delta=7.0),
    named("bb8", theta=2.0, delta=0.8),
    named("bb8", theta=25.0, delta=0.999),
    named("tawn", theta=2.0, psi1=0.6, psi2=1.0),
    named("tawn", theta=15.0, psi1=0.9, psi2=0.3),
    named("sjc", lower=0.6, upper=0.2),
    CUBE,
    CUBE_GAUSSIAN,
    nested(nested(BROAD, CLAYTON), GUMBEL, "upper"),
    mixture((0.3, CLAYTON), (0.7, GUMBEL)),
]
PAIRS = [
    *ROTATED_PAIRS,
    *(named("plackett", theta=float(t)) for t in (1e-6, 0.2, 1, 1 + 1e-9, 1.009, 1.011, 5, 1e6)),
    *(named("bb1", theta=t, delta=d) for t, d in ((1e-9, 2.0), (2.0, 1.0), (1e-8, 1 + 1e-9))),
    *(named("bb7", theta=t, delta=d) for t, d in ((1.0, 2.0), (3.0, 0.0), (1 + 1e-9, 1e-8))),
    *(named("bb6", theta=t, delta=d) for t, d in ((1.0, 2.0), (3.0, 1.0), (1 + 1e-9, 1 + 1e-8))),
    *(named("bb8", theta=t, delta=d) for t, d in ((3.0, 1.0), (150.0, 0.03), (1 + 1e-9, 1e-3))),
    named("bb8", theta=2.0, delta=1 - 1e-12),
    named("tawn", theta=3.0, psi1=1.0, psi2=1.0),
    named("tawn", theta=1 + 1e-9, psi1=0.5, psi2=0.7),
    named("tawn", theta=4.0, psi1=1e-7, psi2=0.7),
    *(named("sjc", lower=x, upper=y) for x, y in ((0.0, 0.5), (1e-12, 1e-6), (0.97, 0.9))),
    # The ends of the range of q, and a threshold above a half.
    *(named("cube", a=a, q=q) for a, q in ((0.0625, 16.0), (0.0625, 0.0), (0.75, 1.25))),
    nested(CUBE, nested(named("cube", a=0.2, q=4.375), BROAD)),
    nested(named("cube", a=0.4, q=2.0), elliptical_pair(0.7, 4)),
    nested(BROAD, rotated(CLAYTON, 90), "upper"),
    mixture((0.5, archimedean("frank", 8)), (0.5, archimedean("frank", -6))),
    mixture((0.25, BROAD), (0.25, rotated(GUMBEL, 180)), (0.5, named("plackett", theta=3.0))),
]
CORR = [[1.0 if i == j else LOADINGS[i] * LOADINGS[j] for j in range(3)] for i in range(3)]
WIDE = [
    (3, named("cube", a=0.25, count_probs=[0.625, 0.125, 0.125, 0.125])),
    (3, named("cube", a=[0.25, 0.4, 0.25], q=[0.9375, 1.1875, 0.4375, 2.6875])),
    (5, named("cube", a=0.25, count_probs=[0.625, 0.0, 0.1875, 0.0, 0.0625, 0.125])),
    (12, clustered(0.04, 12, 0.5)),
    (40, clustered(0.25, 40, 0.3)),
    (3, clustered(0.04, 3, 0.9) | elliptical(CORR) | {"family": "cube_gaussian", "weight": 0.4}),
    (3, nested(clustered(0.25, 3, 0.7), archimedean("clayton", 2, 3))),
    (5, nested(clustered(0.25, 5, 0.7), nested(clustered(0.4, 5, 0.5), clustered(0.25, 5, 0.9)))),
    (5, mixture((0.4, archimedean("clayton", 3, 5)), (0.6, archimedean("gumbel", 1.5, 5)))),
    (3, mixture((0.5, elliptical(CORR, 4)), (0.5, archimedean("joe", 3, 3)))),
]
SKEW_T = named("skew_t", corr=[[1.0, 0.5], [0.5, 1.0]], df=6.0, skew=-0.4)
SKEW_T_PAIRS = [
    SKEW_T,
    named("skew_t", corr=[[1.0, -0.7], [-0.7, 1.0]], df=4.5, skew=[0.3, -0.8]),
    named("skew_t", corr=[[1.0, 0.95], [0.95, 1.0]], df=41.0, skew=2.0),
    named("skew_t", corr=[[1.0, 0.2], [0.2, 1.0]], df=1.5, skew=-0.1),
    named("skew_t", corr=[[1.0, 0.6], [0.6, 1.0]], df=7.0, skew=[-1e-6, 0.0]),
]


def copula_cases() -> Iterator[tuple[Spec, list[Point]]]:
    """Yield each copula with its points."""
    pairs = [{"family": "independence", "dim": 2}]
    pairs += [elliptical_pair(r) for r in GAUSSIAN_PAIRS]
    pairs += [elliptical_pair(r, df) for r, df in T_PAIRS]
    pairs += [archimedean(family, t) for family, thetas in THETAS.items() for t in thetas]
    for spec in pairs:
        yield spec, GRID + NEAR_DIAGONALS

    pairs = [archimedean(family, t) for family, thetas in ROTATED_THETAS.items() for t in thetas]
    pairs += [elliptical_pair(0.9), elliptical_pair(-0.7, 1.31)]
    for spec, degrees in product(pairs, (90, 180, 270)):
        yield rotated(spec, degrees), CHEQUERED + NEAR_DIAGONALS

    yield {"family": "independence", "dim": 3}, multivariate_points(3)
    for dim, (family, thetas) in product((3, 5, 12, 40), MULTIVARIATE_THETAS.items()):
        for theta in thetas:
            spec = archimedean(family, theta, dim)
            yield spec, multivariate_points(dim)
            yield rotated(spec, 180), multivariate_points(dim)

    for dim, df in product((3, 5), (None, 0.5, 4)):
        indices = range(dim)
        corr = [[1.0 if i == j else LOADINGS[i] * LOADINGS[j] for j in indices] for i in indices]
        yield elliptical(corr, df), multivariate_points(dim)
        if (dim, df) == (3, 4):
            yield rotated(elliptical(corr, df), 180), multivariate_points(dim)

    for spec in PAIRS:
        yield spec, GRID + NEAR_DIAGONALS + IN_CELLS
    for spec, degrees in product(ROTATED_PAIRS, (90, 180, 270)):
        yield rotated(spec, degrees), CHEQUERED + NEAR_DIAGONALS + IN_CELLS
    for dim, spec in WIDE:
        yield spec, multivariate_points(dim)
        yield rotated(spec, 180), multivariate_points(dim)

    for spec in SKEW_T_PAIRS:
        yield spec, GRID + NEAR_DIAGONALS if spec is SKEW_T else CHEQUERED + NEAR_DIAGONALS[::3]
    for degrees in (90, 180, 270):
        yield rotated(SKEW_T, degrees), CHEQUERED + NEAR_DIAGONALS[::3]
    for skew in (-0.4, [-0.4, 0.4, 0.0]):
        yield named("skew_t", corr=CORR, df=6.0, skew=skew), multivariate_points(3)


PROBABILITIES = (
    *(1e-300, 1e-200, 1e-100, 1e-50, 1e-30, 1e-20, 1e-15, 1e-12, 1e-9, 1e-6, 1e-4, 1e-3),
    *(0.01, 0.025, 0.1, 0.25, 0.4, 0.499, 0.5 - 1e-9, 0.5, 0.5 + 1e-9, 0.501, 0.6, 0.75),
    *(0.9, 0.975, 0.999, 1 - 1e-6, 1 - 1e-9, 1 - 1e-12, 1 - 1e-15),
)
DISTANCES = {
    "normal": (1e-12, 1e-6, 0.01, 0.3, 0.7, 1, 1.5, 2, 3, 5, 8, 12, 20, 30, 37),
    "logistic": (1e-12, 1e-6, 0.01, 0.3, 1, 2, 5, 10, 20, 37, 50, 100, 300, 680, 1000),
    "student_t": (1e-12, 1e-6, 0.01, 0.3, 1, 2, 3, 6, 12, 37, 1e3, 1e6, 1e12, 1e30, 1e100, 1e200),
    "skew_t": (1e-6, 0.01, 0.3, 1, 2, 3, 6, 12, 37, 1e3, 1e12, 1e100, 1e200),
    "gumbel_max": (1e-12, 0.01, 0.3, 1, 2, 3, 5, 6.5, 12, 37, 100, 600),
    "gev": (1e-12, 0.01, 0.3, 0.9, 1.9, 3, 3.9, 6, 12, 37, 100, 600),
    "gpd": (1e-30, 1e-12, 0.01, 0.3, 0.9, 1.9, 3, 3.9, 6, 12, 37, 100, 600),
}
DISTANCES["gumbel_min"] = DISTANCES["gumbel_max"]
#: Made-up returns with a cluster, a gap and an outlier.
DATA = [round(0.0313 + 0.00004 * (k - 21.3) ** 3 / 4 + 0.0007 * k, 6) for k in range(40)] + [-0.35]


def margin_cases() -> Iterator[tuple[Spec, list[float]]]:
    """Yield each margin with its points."""
    standard = {"loc": 0.0, "scale": 1.0}
    specs: list[Spec] = [{"family": family, **standard} for family in ("normal", "logistic")]
    for df in (0.05, 0.3, 1, 1.3, 2, 4.5, 30, 1000, 1e8):
        specs.append({"family": "student_t", "df": float(df), **standard})
    specs += [
        {"family": "normal", "loc": 1.5, "scale": 0.3},
        {"family": "logistic", "loc": -2.0, "scale": 7.5},
        {"family": "student_t", "df": 3.5, "loc": 0.25, "scale": 0.02},
    ]
    for df, skew in ((2.05, 0.3), (3.5, -0.4), (8, 0.0), (5, -0.95), (200, 0.7)):
        specs.append({"family": "skew_t", "df": float(df), "skew": skew, **standard})
    for xi in (-0.9, -0.25, -1e-9, 0.0, 1e-200, 0.25, 2.0):
        specs += [{"family": family, "xi": xi, **standard} for family in ("gev", "gpd")]
    placed = {"loc": 0.25, "scale": 0.03125}
    specs += [
        {"family": "skew_t", "df": 4.5, "skew": -0.2, **placed},
        {"family": "gev", "xi": 0.1, **placed},
        {"family": "gpd", "xi": 0.5, **placed},
    ]
    for family in ("gumbel_max", "gumbel_min"):
        specs += [{"family": family, **standard}, {"family": family, **placed}]
    for spec in specs:
        offsets = sorted({sign * z for z in DISTANCES[spec["family"]] for sign in (-1, 0, 1)})
        yield spec, [spec["loc"] + spec["scale"] * z for z in offsets]
    amounts = [1e-30, 1e-8, 0.01, 0.3, 0.9, 1.0, 1.1, 2.5, 7.0, 40.0, 280.0, 310.0, 700.0, 1e12]
    for family, shapes in (("gamma", (0.1, 1.0, 2.5, 300.0)), ("weibull", (0.4, 1.0, 6.0))):
        for shape in shapes:
            yield {"family": family, "shape": shape, "scale": 8.0}, [8 * x for x in amounts]
    for shape in (0.6, 2.5):
        yield {"family": "pareto", "shape": shape, "scale": 1e4}, [1e4 * x for x in amounts]
    for mu, sigma in ((0.0, 0.1), (2.0, 2.5)):
        yield {"family": "lognormal", "mu": mu, "sigma": sigma}, amounts
    points = [-2.0, -0.6, -0.41, *(k / 200 + 0.0011 for k in range(-76, 40, 3)), 0.3, 0.45, 3.0]
    for kernel in ("epanechnikov", "gaussian"):
        for bandwidth in (0.001, 0.011):
            yield (
                {"family": "kernel", "data": DATA, "kernel": kernel, "bandwidth": bandwidth},
                points,
            )
    tails = {"lower_xi": 0.4, "lower_scale": 0.03, "upper_xi": -0.125, "upper_scale": 0.02}
    spec = {"family": "semiparametric", "data": DATA[1:], "tail": 0.25, "bandwidth": 0.011}
    yield spec | tails, points
