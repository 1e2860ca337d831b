"""The skew-t copula and its reflections, as the normal mixture X = skew W + sqrt(W) Z."""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise

import numpy as np
from mpmath import mp, mpf
from numpy.typing import NDArray
from scipy.special import gammaln, kve, ndtr, owens_t

from elliptical import factor_loadings, legendre_rule

Array = NDArray[np.float64]
#: A point near which an integrand has a peak or a step, and the width of that.
Mark = tuple[mpf, mpf]


def integrate(
    f: Callable[[mpf], mpf], marks: Sequence[Mark], span: tuple[mpf, mpf], digits: int
) -> mpf:
    """Integrate f >= 0 to so many digits, on panels that widen away from the marks."""
    rule, tolerance = legendre_rule(10 * max(digits, 12)), mpf(10) ** -digits
    (low, high), ends = span, set(span)
    for at, width in marks:
        ends |= {at + side * width * 4**k for side in (-1, 1) for k in range(60)} | {at}

    def panel(a: mpf, b: mpf) -> mpf:
        return (b - a) / 2 * mp.fsum(w * f((a + b + (b - a) * x) / 2) for x, w in rule)

    def refine(a: mpf, b: mpf, whole: mpf, allowed: mpf) -> mpf:
        middle = (a + b) / 2
        left, right = panel(a, middle), panel(middle, b)
        if abs(left + right - whole) <= max(allowed, tolerance * whole):
            return left + right
        return refine(a, middle, left, allowed) + refine(middle, b, right, allowed)

    # The marks are the peaks, so a panel that is negligible at both ends is so in between.
    heights = {x: f(x) for x in sorted(ends) if low <= x <= high}
    least = max(heights.values()) * min(width for _, width in marks) * tolerance / 1e6
    kept = [(a, b) for a, b in pairwise(heights) if max(heights[a], heights[b]) * (b - a) > least]
    rough = {(a, b): panel(a, b) for a, b in kept}
    allowed = tolerance * mp.fsum(rough.values())
    return mp.fsum(x if x < allowed else refine(a, b, x, allowed) for (a, b), x in rough.items())


def normal_cdf(z: mpf) -> mpf:
    """Return P(Z <= z), for any size of z."""
    return mp.ncdf(max(-1e8, min(z, 1e8)))


class Mixing:
    """A measure for t = ln W, of density exp(-a t - (chi / W + psi W) / 2)."""

    def __init__(self, a: mpf, chi: mpf, psi: mpf) -> None:
        """Take the parameters; with psi = 0, W is inverse gamma."""
        self.a, self.chi, self.psi = a, chi, psi

    def log_mass(self, *, quick: bool = False) -> mpf:
        """Return the logarithm of the total mass; if `quick`, to about 1e-15 only."""
        if self.psi == 0:
            return mp.loggamma(self.a) - self.a * mp.log(self.chi / 2)
        z = mp.sqrt(self.chi * self.psi)
        quick = quick and z < 1e4
        bessel = kve(float(self.a), float(z)) * mp.exp(-z) if quick else mp.besselk(self.a, z)
        return mp.log(2 * bessel) + self.a / 2 * mp.log(self.psi / self.chi)

    def given(self, x: mpf, skew: mpf) -> "Mixing":
        """Return the measure times the normal density of x, but for a factor free of W."""
        return Mixing(self.a + 0.5, self.chi + x * x, self.psi + skew * skew)

    def logpdf(self, x: mpf, skew: mpf) -> mpf:
        """Return the log-density of X at x."""
        return self.given(x, skew).log_mass() - self.log_mass() + x * skew - mp.log(2 * mp.pi) / 2

    def peak(self) -> Mark:
        """Return the mode and its width."""
        bend = mp.sqrt(self.a**2 + self.chi * self.psi)
        return mp.log(self.chi / (self.a + bend)), 1 / mp.sqrt(bend)

    def mean(self, f: Callable[[mpf], mpf], marks: Sequence[Mark]) -> mpf:
        """Return the mean of f(sqrt(W))."""
        log_mass, marks = self.log_mass(), [self.peak(), *marks]

        def term(t: mpf) -> mpf:
            w = mp.exp(t)
            log_density = -self.a * t - (self.chi / w + self.psi * w) / 2 - log_mass
            return mp.exp(log_density) * f(mp.sqrt(w))

        places = [at for at, _ in marks]
        span = min(places) - 10, max(places) + 10 + mp.dps / self.a
        return integrate(term, marks, span, mp.dps // 3)

    def cdf(self, x: mpf, skew: mpf) -> mpf:
        """Return P(X <= x)."""
        return self.mean(lambda r: normal_cdf(x / r - skew * r), [self.given(x, skew).peak()])


@cache
def quantile(df: mpf, skew: mpf, p: mpf, bits: int) -> mpf:
    """Solve P(X <= x) = p by Newton's method on log P against asinh x, within a bracket."""
    if p > 0.5:
        return -quantile(df, -skew, 1 - p, bits)
    law = Mixing(df / 2, df, mpf(0))

    def solve(angle: mpf, low: mpf, high: mpf) -> mpf:
        for _ in range(200):
            x = mp.sinh(angle)
            below = law.cdf(x, skew)
            step = mp.log(p / below) * below / (mp.exp(law.logpdf(x, skew)) * mp.cosh(angle))
            if abs(step) < mpf(10) ** (-mp.dps // 4):
                return angle + step
            low, high = (angle, high) if step > 0 else (low, angle)
            angle += max(-5, min(step, 5))
            angle = angle if low < angle < high else (low + high) / 2
        raise ArithmeticError(f"no quantile found at {p}")

    with mp.workdps(24):
        rough = solve(mp.asinh(skew), -mp.inf, mp.inf)
    return mp.sinh(solve(rough, -mp.inf, mp.inf))


class SkewT:
    """A skew-t copula, with one skew or one for each variable."""

    def __init__(
        self, corr: Sequence[Sequence[float]], df: float, skew: float | list[float]
    ) -> None:
        """Take the parameters exactly."""
        self.corr, self.df = corr, mpf(df)
        self.skew = skew if isinstance(skew, list) else [skew] * len(corr)
        self.mixing = Mixing(self.df / 2, self.df, mpf(0))

    def _reflected(
        self, u: Sequence[float], flips: Sequence[bool]
    ) -> tuple[mp.matrix, list[mpf], list[mpf]]:
        """Return the correlations, the skews and the scores. A reflection only changes signs."""
        signs = [-1 if flip else 1 for flip in flips]
        skew = [sign * mpf(own) for sign, own in zip(signs, self.skew, strict=True)]
        x = [quantile(self.df, own, mpf(p), mp.prec) for own, p in zip(skew, u, strict=True)]
        return mp.diag(signs) * mp.matrix(self.corr) * mp.diag(signs), skew, x

    def logpdf_rosenblatt(self, u: Sequence[float], flips: Sequence[bool]) -> tuple[mpf, list[mpf]]:
        """Return log-density and Rosenblatt transform, with the `flips` coordinates reflected."""
        corr, skew, x = self._reflected(u, flips)
        lower = mp.cholesky(corr)
        white, drift = (mp.lu_solve(lower, mp.matrix(vector)) for vector in (x, skew))
        law, logpdf, rosenblatt = self.mixing, mpf(0), []
        for k, (y, g) in enumerate(zip(white, drift, strict=True)):
            logpdf += law.logpdf(y, g) - mp.log(lower[k, k]) - self.mixing.logpdf(x[k], skew[k])
            rosenblatt.append(law.cdf(y, g) if k else mpf(u[0]))
            law = law.given(y, g)
        return logpdf, rosenblatt

    def cdf(self, u: Sequence[float], flips: Sequence[bool]) -> mpf:
        """Return the distribution function; to about 1e-13 for a pair, and 1e-10 above."""
        corr, skew, x = self._reflected(u, flips)
        if len(u) == 2:
            return self._pair_cdf(corr[0, 1], skew, x)
        limits = np.array([x, skew, factor_loadings(corr)], dtype=float).T
        coarse, fine = (_one_factor_cdf(limits, float(self.df), h) for h in (0.04, 0.025))
        if not abs(coarse - fine) <= 1e-10 * fine:
            raise ArithmeticError(f"the one-factor integral has not converged at {u}")
        return mpf(fine)

    def _pair_cdf(self, rho: mpf, skew: list[mpf], scores: list[mpf]) -> mpf:
        """Integrate dC/dr upwards from r = -1. Given W, it is the density of Z at its limits."""
        (x, y), (f, g), law = scores, skew, self.mixing
        log_mass = law.log_mass()

        def opposed(root: mpf) -> mpf:
            a, b = sorted((x / root - f * root, y / root - g * root))
            return max(normal_cdf(a) - normal_cdf(-b), 0)

        def slope(s: mpf) -> mpf:
            """Return dC/ds, where r = tanh s."""
            e = mp.exp(2 * s)

            def form(a: mpf, b: mpf, c: mpf, d: mpf) -> mpf:
                return ((a + b) * (c + d) * (1 + 1 / e) + (a - b) * (c - d) * (1 + e)) / 4

            tilted = Mixing(law.a, law.chi + form(x, y, x, y), form(f, g, f, g))
            log_mean = tilted.log_mass(quick=True) - log_mass + form(x, y, f, g)
            return mp.exp(log_mean) / (2 * mp.pi * mp.cosh(s))

        marks = [law.given(x, f).peak(), law.given(y, g).peak()]
        if (x + y) * (f + g) > 0:
            marks.append((mp.log((x + y) / (f + g)), min(width for _, width in marks) / 64))
        end = mp.atanh(rho)
        # The slope may be steep at its end, or have a peak before it.
        rate = abs(mp.log(slope(end - 1e-10) / slope(end))) * 1e10
        top = max((end - mpf(k) / 4 for k in range(40)), key=slope)
        gain = integrate(slope, [(end, 4 / (4 + rate)), (top, mpf(1))], (end - 60, end), 13)
        return law.mean(opposed, marks) + gain

    def tau(self) -> mpf:
        """Return Kendall's tau of the pair: 4 P(X < X') - 1 for a second draw X'."""
        (f, g), rho = self.skew, self.corr[0][1]

        def below(w: Array, weights: Array) -> float:
            gap = (w[:, None] - w) / np.sqrt(w[:, None] + w)
            return float(weights @ _normal_pair(f * gap, g * gap, np.array(rho)) @ weights)

        return 4 * self._settled(below) - 1

    def rho(self) -> mpf:
        """Return Spearman's rho: 12 P(X < X', Y < Y'') - 3 for independent X' and Y''."""
        (f, g), rho = self.skew, self.corr[0][1]

        def below(w: Array, weights: Array) -> float:
            total = 0.0
            for own, weight in zip(w, weights, strict=True):
                gap, share = (own - w) / np.sqrt(own + w), np.sqrt(own / (own + w))
                inside = _normal_pair(f * gap[:, None], g * gap, rho * np.outer(share, share))
                total += weight * (weights @ inside @ weights)
            return total

        return 12 * self._settled(below) - 3

    def _settled(self, mean: Callable[[Array, Array], float]) -> mpf:
        """Return a mean over draws of W, by the trapezoidal rule at two steps that must agree."""
        df = float(self.df)
        coarse, fine = (mean(*_mixing_rule(df, h / np.sqrt(df), 1e-15)) for h in (0.3, 0.22))
        if not abs(coarse - fine) < 1e-12:
            raise ArithmeticError("the measure has not converged")
        return mpf(fine)


def _mixing_rule(df: float, step: float, least: float) -> tuple[Array, Array]:
    """Return values of W, evenly spaced in the logarithm, with their weights above `least`."""
    shape, t = df / 2, step * np.arange(-round(8 / step), round((4 + 160 / df) / step))
    weights = step * np.exp(shape * (np.log(shape) - t - np.exp(-t)) - gammaln(shape))
    return np.exp(t[weights > least]), weights[weights > least]


def _normal_pair(h: Array, k: Array, rho: Array) -> Array:
    """Return the cdf of two correlated normal variables, by Owen's T function."""
    h, k, root = np.where(h == 0, 1e-100, h), np.where(k == 0, 1e-100, k), np.sqrt(1 - rho**2)
    owen = owens_t(h, (k / h - rho) / root) + owens_t(k, (h / k - rho) / root)
    return np.asarray((ndtr(h) + ndtr(k) - (h * k < 0)) / 2 - owen)


def _one_factor_cdf(limits: Array, df: float, step: float) -> float:
    """Return P(X <= x) by the trapezoidal rule, given rows of a score, a skew and a loading."""
    (w, weights), factor = _mixing_rule(df, step, 0), np.arange(-300, 300) / 10
    terms, root = np.outer(weights, np.exp(-(factor**2) / 2) / np.sqrt(200 * np.pi)), np.sqrt(w)
    for x, skew, loading in limits:
        on_normal = (x / root - skew * root)[:, None]
        terms *= ndtr((on_normal - loading * factor) / np.sqrt(1 - loading**2))
    return float(terms.sum())
