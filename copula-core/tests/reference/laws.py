"""Copulas known by the mass that they give a box: from a cdf, or built from other copulas.

`mass(at, limits)` is the density of the first variables at `at`, times the conditional chance that
each later one is within its limit. Every reference value is a ratio of two such masses.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from itertools import pairwise, product

from mpmath import mp, mpf

from archimedean import Archimedean
from elliptical import Elliptical

#: A variable is below the value, or above it if the flag is set.
Limit = tuple[mpf, bool]
ANYWHERE: Limit = (mpf(1), False)


def width(limit: Limit) -> mpf:
    """Return the length of the interval."""
    return 1 - limit[0] if limit[1] else limit[0]


class Law(ABC):
    """A copula of `dim` variables whose density may jump at `breaks`."""

    dim = 2
    breaks: tuple[mpf, ...] = ()
    #: Nodes in each unit step of the rule that integrates it.
    fineness = 6

    @abstractmethod
    def mass(self, at: Sequence[mpf], limits: Sequence[Limit]) -> mpf:
        """Return the mass of a box, differentiated along the first variables."""

    def logpdf_rosenblatt(self, u: Sequence[float], flips: Sequence[bool]) -> tuple[mpf, list[mpf]]:
        """Return log-density and Rosenblatt transform, as far as the conditions are possible."""
        law, at, rosenblatt = Rotated(self, flips), [mpf(x) for x in u], [mpf(u[0])]
        for k in range(1, self.dim):
            rest = [ANYWHERE] * (self.dim - k - 1)
            if density := law.mass(at[:k], [ANYWHERE, *rest]):
                rosenblatt.append(law.mass(at[:k], [(at[k], False), *rest]) / density)
        return mp.log(law.mass(at, [])), rosenblatt

    def cdf(self, u: Sequence[float], flips: Sequence[bool]) -> mpf:
        """Return the distribution function, with the `flips` coordinates reflected."""
        return Rotated(self, flips).mass([], [(mpf(x), False) for x in u])

    def measures(self, swapped: "Law | None" = None) -> dict[str, mpf]:
        """Return tau and rho of a pair, if they converge. It is symmetric unless `swapped`."""

        def across(u: mpf) -> mp.matrix:
            def terms(v: mpf) -> mp.matrix:
                below = self.mass([u], [(v, False)])
                return mp.matrix([below * (swapped or self).mass([v], [(u, False)]), u * below])

            return _tanh_sinh(terms, [u, 1 - u, *self.breaks], self.fineness)

        # Each round of the rule appends the values at twice its step.
        breaks = [mpf(0.5), *self.breaks, *(1 - x for x in self.breaks)]
        fine_tau, fine_rho, *_, coarse_tau, coarse_rho = _tanh_sinh(across, breaks, self.fineness)
        if max(abs(fine_tau - coarse_tau), abs(fine_rho - coarse_rho)) > 1e-6:
            return {}
        return {"tau": 1 - 4 * fine_tau, "rho": 3 - 12 * fine_rho}

    def gamma(self) -> mpf:
        """Return Gini's gamma of a pair."""

        def diagonals(u: mpf) -> mpf:
            return sum(self.mass([], [(u, False), (v, False)]) for v in (u, 1 - u))

        ends = sorted({0, mpf(0.5), 1, *self.breaks, *(1 - x for x in self.breaks)})
        with mp.workdps(20):
            return 4 * mp.quad(diagonals, ends) - 2


def _tanh_sinh(f: Callable[[mpf], mp.matrix], breaks: Sequence[mpf], n: int) -> mp.matrix:
    """Integrate over (0, 1) at the step 1/n, and then at 2/n, whose error is the root of that."""
    fine = coarse = 0
    for (low, high), k in product(pairwise(sorted({0, 1, *breaks})), range(-3 * n, 3 * n + 1)):
        t = mpf(k) / n
        x = mp.tanh(mp.pi / 2 * mp.sinh(t))
        weight = (high - low) * mp.pi / (4 * n) * mp.cosh(t) * (1 - x * x)
        term = weight * f(low + (high - low) * (1 + x) / 2)
        fine, coarse = fine + term, coarse + (0 if k % 2 else 2) * term
    return mp.matrix([*fine, *coarse])


class ByCdf(Law):
    """A pair given by its cdf alone, whose derivatives are differences over tiny steps."""

    def __init__(self, cdf: Callable[[mpf, mpf], mpf], lost_digits: int) -> None:
        """Take the cdf, and the digits that cancel inside it."""
        self.formula, self.lost_digits = cdf, lost_digits

    def mass(self, at: Sequence[mpf], limits: Sequence[Limit]) -> mpf:
        """Sum the cdf over the corners, with more digits until the result is clear of rounding."""
        if any(width(limit) == 0 for limit in limits):
            return mpf(0)
        step = mpf(10) ** -35
        for small in (30, 400, 2000):
            with mp.workdps(max(mp.dps, 60) + small + 35 * len(at) + self.lost_digits):
                ends = [((x + step, 1), (x, -1)) for x in at]
                ends += [((1, 1), (x, -1)) if above else ((x, 1),) for x, above in limits]
                value = mp.fsum(s * t * self._cdf(u, v) for (u, s), (v, t) in product(*ends))
                value /= step ** len(at)
            if value > mpf(10) ** -small:
                break
        return value

    def _cdf(self, u: mpf, v: mpf) -> mpf:
        """Return the cdf, on the edges too."""
        return min(u, v) if min(u, v) == 0 or max(u, v) >= 1 else self.formula(mpf(u), mpf(v))


#: The definition of each family of pairs, by its name. It takes the parameters by theirs.
PAIR_FAMILIES: dict[str, Callable[..., Law]] = {}


def pair_family(definition: Callable[..., Law]) -> Callable[..., Law]:
    """Make a function the definition of the family that has its name."""
    PAIR_FAMILIES[definition.__name__] = definition
    return definition


@pair_family
def plackett(theta: float) -> ByCdf:
    """Solve the quadratic that a constant odds ratio gives."""

    def cdf(u: mpf, v: mpf) -> mpf:
        eta = mpf(theta) - 1
        s = 1 + eta * (u + v)
        return (s - mp.sqrt(s * s - 4 * u * v * theta * eta)) / (2 * eta) if eta else u * v

    law = ByCdf(cdf, 20)
    law.fineness = 6 if 0.01 < theta < 100 else 20
    return law


@pair_family
def bb1(theta: float, delta: float) -> ByCdf:
    """Raise Clayton's inverse generator to the power delta."""

    def cdf(u: mpf, v: mpf) -> mpf:
        total = mp.fsum((x ** -mpf(theta) - 1) ** delta for x in (u, v))
        return (1 + total ** (1 / mpf(delta))) ** (-1 / mpf(theta))

    return ByCdf(cdf, 20)


@pair_family
def bb7(theta: float | mpf, delta: float | mpf) -> ByCdf:
    """Apply Clayton's copula, or independence at delta 0, on Joe's scale."""
    theta, delta = mpf(theta), mpf(delta)

    def cdf(u: mpf, v: mpf) -> mpf:
        x, y = (1 - (1 - p) ** theta for p in (u, v))
        joint = (x**-delta + y**-delta - 1) ** (-1 / delta) if delta else x * y
        return 1 - (1 - joint) ** (1 / theta)

    return ByCdf(cdf, 20 + int(15 * (theta - 1)))


@pair_family
def bb6(theta: float, delta: float) -> ByCdf:
    """Apply Gumbel's copula on Joe's scale."""

    def cdf(u: mpf, v: mpf) -> mpf:
        total = mp.fsum((-mp.log1p(-((1 - p) ** theta))) ** delta for p in (u, v))
        return 1 - (-mp.expm1(-(total ** (1 / mpf(delta))))) ** (1 / mpf(theta))

    return ByCdf(cdf, 20)


@pair_family
def bb8(theta: float, delta: float) -> ByCdf:
    """Condition Joe's copula on both variables being below delta."""

    def cdf(u: mpf, v: mpf) -> mpf:
        x, y, whole = (1 - (1 - delta * p) ** theta for p in (u, v, mpf(1)))
        return (1 - (1 - x * y / whole) ** (1 / mpf(theta))) / delta

    return ByCdf(cdf, 20 + int(15 * (theta - 1) if delta > 0.9 else theta))


def tawn_tau(theta: mpf, psi1: mpf, psi2: mpf) -> mpf:
    """Integrate t (1 - t) A''(t) / A(t), for Pickands's function A, over the logit of t."""

    def integrand(logit: mpf) -> mpf:
        t, rest = 1 / (1 + mp.exp(-logit)), 1 / (1 + mp.exp(logit))
        x, y = (psi1 * t) ** theta, (psi2 * rest) ** theta
        pickands = (1 - psi1) * t + (1 - psi2) * rest + (x + y) ** (1 / theta)
        return (theta - 1) * x * y * (x + y) ** (1 / theta - 2) / pickands

    bend = mp.log(psi2 / psi1)
    return mp.quad(integrand, [bend + step for step in (-80, -20, -5, -1, 0, 1, 5, 20, 80)])


@pair_family
def tawn(theta: float, psi1: float, psi2: float) -> ByCdf:
    """Give Gumbel's copula a power of each variable, and independence the rest."""

    def cdf(u: mpf, v: mpf) -> mpf:
        total = (-psi1 * mp.log(u)) ** theta + (-psi2 * mp.log(v)) ** theta
        rest = u ** (1 - mpf(psi1)) * v ** (1 - mpf(psi2))
        return rest * mp.exp(-(total ** (1 / mpf(theta))))

    return ByCdf(cdf, 20)


@pair_family
def sjc(lower: float, upper: float) -> Law:
    """Mix a BB7 with the survival copula of the BB7 that has the coefficients swapped."""

    def half(lower: float, upper: float) -> Law:
        return bb7(1 / mp.log(2 - mpf(upper), 2), -1 / mp.log(lower, 2) if lower else mpf(0))

    return Mixture([half(lower, upper), Rotated(half(upper, lower), [True, True])], [0.5, 0.5])


class Known(Law):
    """An Archimedean or elliptical copula, as a part of another."""

    def __init__(self, copula: Archimedean | Elliptical, dim: int) -> None:
        """Take the copula."""
        self.copula, self.dim = copula, dim

    def mass(self, at: Sequence[mpf], limits: Sequence[Limit]) -> mpf:
        """With `at` given, only the first limit may bind."""
        kept = [*range(len(at)), *(k for k, x in enumerate(limits, len(at)) if width(x) < 1)]
        binding = [limit for limit in limits if width(limit) < 1]
        if len(kept) < 2 or any(width(limit) == 0 for limit in binding):
            return mp.fprod(map(width, binding))
        copula = self.copula
        if isinstance(copula, Elliptical):
            copula = Elliptical([[copula.corr[i][j] for j in kept] for i in kept], copula.df)
        u, flips = [*at, *map(width, binding)], [False] * len(at) + [x[1] for x in binding]
        if not at:
            return copula.cdf(u, flips)
        if not binding:
            return mp.exp(copula.logpdf_rosenblatt(u, flips)[0])
        before = self.mass(at, [ANYWHERE] * len(limits))
        return before * copula.logpdf_rosenblatt(u, flips)[1][-1]


class Rotated(Law):
    """A copula with some coordinates reflected."""

    def __init__(self, law: Law, flips: Sequence[bool]) -> None:
        """Take the copula, and a flag for each coordinate."""
        self.law, self.flips, self.dim = law, flips, law.dim
        self.breaks = tuple(1 - x if flips[0] else x for x in law.breaks)

    def mass(self, at: Sequence[mpf], limits: Sequence[Limit]) -> mpf:
        """Reflect the box."""
        later = zip(limits, self.flips[len(at) :], strict=True)
        return self.law.mass(
            [1 - x if flip else x for x, flip in zip(at, self.flips, strict=False)],
            [(1 - x, not above) if flip else (x, above) for (x, above), flip in later],
        )


class Mixture(Law):
    """A weighted sum of copulas."""

    def __init__(self, laws: Sequence[Law], weights: Sequence[float]) -> None:
        """Take the copulas and their weights."""
        self.parts, self.dim = list(zip(weights, laws, strict=True)), laws[0].dim
        self.breaks = tuple(x for law in laws for x in law.breaks)

    def mass(self, at: Sequence[mpf], limits: Sequence[Limit]) -> mpf:
        """Add up the parts."""
        return mp.fsum(weight * law.mass(at, limits) for weight, law in self.parts)


class Cube(Law):
    """Density q[k] where k variables are at or below their thresholds, times any nested copula."""

    def __init__(self, a: Sequence[float], q: Sequence[mpf], corners: dict[str, Law]) -> None:
        """Take one threshold for each variable, and the copula in each filled corner."""
        self.a, self.q, self.corners, self.dim = [mpf(x) for x in a], q, corners, len(a)
        self.breaks = (self.a[0],)
        for corner, law in corners.items():
            low, high = (0, self.a[0]) if corner == "lower" else (self.a[0], 1)
            self.breaks += tuple(low + (high - low) * x for x in law.breaks)

    def mass(self, at: Sequence[mpf], limits: Sequence[Limit]) -> mpf:
        """Weigh the volume with each count of tails, which is a coefficient of a product."""
        sides = [(int(x <= a), int(x > a)) for x, a in zip(at, self.a, strict=False)]
        for (x, above), a in zip(limits, self.a[len(at) :], strict=True):
            low, high = (x, 1) if above else (0, x)
            sides.append((max(min(high, a) - low, 0), max(high - max(low, a), 0)))
        volumes = [mpf(1)]
        for tail, rest in sides:
            volumes = [tail * fewer + rest * same for fewer, same in pairwise([0, *volumes, 0])]
        for corner, law in self.corners.items():
            count = self.dim if corner == "lower" else 0
            volumes[count] = volumes[count] and self._inside(corner, law, at, limits)
        return mp.fdot(self.q, volumes)

    def _inside(self, corner: str, law: Law, at: Sequence[mpf], limits: Sequence[Limit]) -> mpf:
        """Return the nested copula's mass, times the corner's width along the limits."""
        spans = [(0, a) if corner == "lower" else (a, 1 - a) for a in self.a]
        values = zip([*at, *(x for x, _ in limits)], spans, strict=True)
        scaled = [min(max((x - low) / size, mpf(0)), mpf(1)) for x, (low, size) in values]
        inner = [(x, above) for x, (_, above) in zip(scaled[len(at) :], limits, strict=True)]
        return mp.fprod(size for _, size in spans[len(at) :]) * law.mass(scaled[: len(at)], inner)
