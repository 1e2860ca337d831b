"""Gaussian and Student t copulas and their reflections."""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np
from mpmath import mp, mpf
from scipy.special import ndtr

from univariate import Normal, StudentT


class Elliptical:
    """A t copula, or a Gaussian one when `df` is None."""

    def __init__(self, corr: Sequence[Sequence[float]], df: float | None) -> None:
        """Take the parameters exactly."""
        self.corr = corr
        self.df = None if df is None else mpf(df)
        self.margin = Normal() if df is None else StudentT(self.df)

    def _reflected(self, flips: Sequence[bool]) -> mp.matrix:
        """Return the correlations after reflection, which only changes their signs."""
        signs = mp.diag([-1 if f else 1 for f in flips])
        return signs * mp.matrix(self.corr) * signs

    def logpdf_rosenblatt(self, u: Sequence[float], flips: Sequence[bool]) -> tuple[mpf, list[mpf]]:
        """Return log-density and Rosenblatt transform, with the `flips` coordinates reflected."""
        df, dim = self.df, len(u)
        x = [self.margin.quantile(mpf(p)) for p in u]
        lower = mp.cholesky(self._reflected(flips))
        white: list[mpf] = []
        rosenblatt, form = [], mpf(0)
        for k in range(dim):
            z = (x[k] - mp.fsum(lower[k, j] * white[j] for j in range(k))) / lower[k, k]
            if df is None:
                rosenblatt.append(self.margin.cdf(z))
            else:
                rosenblatt.append(StudentT(df + k).cdf(z * mp.sqrt((df + k) / (df + form))))
            white.append(z)
            form += z * z
        if df is None:
            kernel = mp.fsum((a - z) * (a + z) for a, z in zip(x, white, strict=True)) / 2
        else:
            kernel = mp.loggamma((df + dim) / 2) - mp.loggamma(df / 2)
            kernel -= dim * mp.log(df * mp.pi) / 2 + (df + dim) / 2 * mp.log1p(form / df)
            kernel -= mp.fsum(self.margin.logpdf(a) for a in x)
        return kernel - mp.fsum(mp.log(lower[k, k]) for k in range(dim)), rosenblatt

    def cdf(self, u: Sequence[float], flips: Sequence[bool]) -> mpf:
        """Return the distribution function; above two dimensions, to about 1e-10 only."""
        corr = self._reflected(flips)
        if len(u) == 2:
            return _pair_cdf(self.margin, corr[0, 1], mpf(min(u)), mpf(max(u)), mp.dps)
        x = [float(self.margin.quantile(mpf(p))) for p in u]
        coarse, fine = (one_factor_cdf(x, factor_loadings(corr), self.df, h) for h in (0.15, 0.1))
        if not abs(coarse / fine - 1) < 1e-10:
            raise ArithmeticError(f"the one-factor integral has not converged at {u}")
        return mpf(fine)

    def tau(self) -> mpf:
        """Return Kendall's tau of the pair."""
        return 2 * mp.asin(self.corr[0][1]) / mp.pi

    def rho(self) -> mpf:
        """Return Spearman's rho of the pair."""
        if self.df is None:
            return 6 * mp.asin(self.corr[0][1] / 2) / mp.pi
        return mpf(student_rho(self.corr[0][1], float(self.df)))


@cache
def _pair_cdf(margin: Normal | StudentT, r: mpf, u: mpf, v: mpf, digits: int) -> mpf:
    """Integrate dC/dr upwards from r = -1, where C = max(u + v - 1, 0), so nothing cancels.

    With r = tanh(w), dC/dw = g(Q) / (2 pi cosh w): Q is the quadratic form at correlation r, and
    g(Q) is exp(-Q/2) or (1 + Q/df)^(-df/2). This is log-concave in w.
    """
    x, y = margin.quantile(u), margin.quantile(v)
    a, b = (x + y) ** 2 / 4, (x - y) ** 2 / 4

    def log_integrand(w: mpf) -> mpf:
        """Return log(pi dC/dw)."""
        e = mp.exp(2 * w)
        form = a * (1 + 1 / e) + b * (1 + e)
        if isinstance(margin, StudentT):
            form = margin.df * mp.log(1 + form / margin.df)
        return w - mp.log(1 + e) - form / 2

    integral = _integrate_log_concave(log_integrand, mp.atanh(r), mpf(10) ** (-digits // 3))
    return max(u + v - 1, 0) + integral / mp.pi


def _integrate_log_concave(log_f: Callable[[mpf], mpf], end: mpf, tolerance: mpf) -> mpf:
    """Integrate exp(log_f) from minus infinity to `end`, in panels that widen from the mode."""
    low, mode = end - 100, end
    for _ in range(50):
        middle = (low + mode) / 2
        low, mode = (middle, mode) if log_f(middle + 1e-15) > log_f(middle) else (low, middle)
    peak = log_f(mode)
    width = mpf(1)
    while peak - log_f(mode - width) > 2:
        width /= 2
    rule = legendre_rule(mp.prec)

    def panel(a: mpf, b: mpf) -> mpf:
        """Apply the Gauss-Legendre rule to the integrand scaled by its peak."""
        centre, half = (a + b) / 2, (b - a) / 2
        return abs(half) * mp.fsum(w * mp.exp(log_f(centre + half * x) - peak) for x, w in rule)

    def refine(a: mpf, b: mpf, whole: mpf) -> mpf:
        """Halve a panel until its value settles."""
        middle = (a + b) / 2
        left, right = panel(a, middle), panel(middle, b)
        if abs(left + right - whole) < tolerance * width:
            return left + right
        return refine(a, middle, left) + refine(middle, b, right)

    total = mpf(0)
    for step in (-2 * width, 2 * width):
        a = mode
        while (step < 0 or a < end) and log_f(a) - peak > mp.log(tolerance) - 5:
            b = min(a + step, end)
            total += refine(a, b, panel(a, b))
            a, step = b, 2 * step
    return total * mp.exp(peak)


@cache
def legendre_rule(bits: int) -> list[tuple[mpf, mpf]]:
    """Return the nodes and weights of a Gauss-Legendre rule on [-1, 1]."""
    return list(zip(*mp.gauss_quadrature(bits // 12, "legendre"), strict=True))


def factor_loadings(corr: mp.matrix) -> list[float]:
    """Recover the loadings of a one-factor correlation matrix."""
    first = mp.sqrt(corr[0, 1] * corr[0, 2] / corr[1, 2])
    return [float(first), *(float(corr[0, k] / first) for k in range(1, corr.rows))]


def one_factor_cdf(
    x: Sequence[float], loadings: Sequence[float], df: mpf | None, step: float
) -> float:
    """Return P(X <= x) by the trapezoidal rule over the factor and the log chi-square variable.

    All terms are positive, so doubles keep the relative precision.
    """
    factor = step * np.arange(-round(30 / step), round(30 / step))
    scale, weight = np.ones(1), np.ones(1)
    if df is not None:
        shape = float(df) / 2
        log_gamma = step * np.arange(-round(80 / shape / step), round(6 / step))
        scale = np.sqrt(np.exp(log_gamma) / shape)
        weight = step * np.exp(shape * log_gamma - np.exp(log_gamma) - float(mp.loggamma(shape)))
    terms = np.outer(weight, step * np.exp(-(factor**2) / 2) / np.sqrt(2 * np.pi))
    for limit, loading in zip(x, loadings, strict=True):
        terms *= ndtr((limit * scale[:, None] - loading * factor) / np.sqrt(1 - loading**2))
    return float(terms.sum())


@cache
def student_rho(r: float, df: float, step: float = 0.5) -> float:
    """Return Spearman's rho, (6/pi) E asin(r / sqrt((1 + G1/G2) (1 + G1/G3))).

    The G are independent gamma variables of shape df/2. The trapezoidal rule runs over
    p = log(G2/G1) and q = log(G3/G1), in doubles.
    """
    shape = df / 2
    step /= np.sqrt(1 + 2 * shape)
    half = round((32 / shape + 13 / np.sqrt(shape)) / step)
    q = step * np.arange(-half, half + 1)
    soft = np.logaddexp(0, q)
    root = np.exp((q - soft) / 2)
    total = mass = 0.0
    for p, soft_p, root_p in zip(q, soft, root, strict=True):
        weight = np.exp(shape * (p + q - 3 * (np.logaddexp(soft_p, q) - np.log(3))))
        total += (weight * np.arcsin(r * root_p * root)).sum()
        mass += weight.sum()
    return float(6 / np.pi * total / mass)
