"""Standard normal, Student t and logistic distributions at mpmath's working precision."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cache
from itertools import count

from mpmath import mp, mpf


class Symmetric(ABC):
    """A distribution that is symmetric about zero."""

    @abstractmethod
    def logpdf(self, x: mpf) -> mpf:
        """Return the log-density."""

    @abstractmethod
    def tail(self, x: mpf) -> mpf:
        """Return P(X > x) for x > 0, to full relative precision."""

    @abstractmethod
    def tail_bound(self, p: mpf) -> mpf:
        """Return some x with P(X > x) <= p, for p < 1/2."""

    def cdf(self, x: mpf) -> mpf:
        """Return P(X <= x)."""
        if x == 0:
            return mpf(0.5)
        return self.tail(-x) if x < 0 else 1 - self.tail(x)

    def quantile(self, p: mpf) -> mpf:
        """Return the x with P(X <= x) = p."""
        if p == 0.5:
            return mpf(0)
        # The product drops the guard bits, so that terms that should cancel do so exactly.
        return mp.sign(p - 0.5) * _invert_tail(self, min(p, 1 - p), mp.prec)


@cache
def _invert_tail(law: Symmetric, p: mpf, bits: int) -> mpf:
    """Solve P(X > x) = p by Newton's method on log P as a function of log x.

    That function is concave, so the iteration descends monotonically from an upper bound.
    """
    with mp.workprec(bits + 100):
        x = law.tail_bound(p)
        for _ in range(200):
            tail = law.tail(x)
            step = mp.log(tail / p) * tail / (x * mp.exp(law.logpdf(x)))
            x *= mp.exp(step)
            if abs(step) < mp.ldexp(1, -bits):
                return x
    raise ArithmeticError(f"no quantile of {law} found at {p}")


@dataclass(frozen=True)
class Normal(Symmetric):
    """The standard normal distribution."""

    def logpdf(self, x: mpf) -> mpf:
        """Return the log-density."""
        return -(x * x + mp.log(2 * mp.pi)) / 2

    def tail(self, x: mpf) -> mpf:
        """Return P(X > x)."""
        return mp.erfc(x / mp.sqrt(2)) / 2

    def tail_bound(self, p: mpf) -> mpf:
        """Invert the Chernoff bound."""
        return mp.sqrt(-2 * mp.log(p))


@dataclass(frozen=True)
class Logistic(Symmetric):
    """The standard logistic distribution."""

    def logpdf(self, x: mpf) -> mpf:
        """Return the log-density."""
        return -abs(x) - 2 * mp.log1p(mp.exp(-abs(x)))

    def tail(self, x: mpf) -> mpf:
        """Return P(X > x)."""
        return 1 / (1 + mp.exp(x))

    def tail_bound(self, p: mpf) -> mpf:
        """Invert the tail exactly."""
        return mp.log((1 - p) / p)


@dataclass(frozen=True)
class StudentT(Symmetric):
    """The standard Student t distribution."""

    df: mpf

    def logpdf(self, x: mpf) -> mpf:
        """Return the log-density."""
        df = self.df
        constant = mp.loggamma((df + 1) / 2) - mp.loggamma(df / 2) - mp.log(df * mp.pi) / 2
        return constant - (df + 1) / 2 * mp.log1p(x * x / df)

    def tail(self, x: mpf) -> mpf:
        """Return P(X > x) = I_z(df/2, 1/2) / 2 with z = df / (df + x²)."""
        df, eps = self.df, +mp.eps
        with mp.extradps(40):
            front = x * mp.exp(self.logpdf(x))
            if x * x >= min(df, 64):
                return front / (df * _beta_fraction(df / 2, mpf(0.5), df / (df + x * x), eps))
            # The series of P(0 < X < x); subtracting it loses 15 digits at most.
            w, term, total, n = x * x / (df + x * x), mpf(1), mpf(1), 0
            while term > total * mp.eps:
                term *= w * (df + 1 + 2 * n) / (3 + 2 * n)
                total += term
                n += 1
            return 0.5 - front * total

    def tail_bound(self, p: mpf) -> mpf:
        """Invert the power law that bounds the tail from above."""
        log_ratio = self.logpdf(mpf(0)) - mp.log(self.df) / 2 - mp.log(p)
        return mp.sqrt(self.df) * mp.exp(log_ratio / self.df)


def _beta_fraction(a: mpf, b: mpf, z: mpf, eps: mpf) -> mpf:
    """Return z^a (1-z)^b / (a B(a, b) I_z(a, b)) by its continued fraction."""
    value, upper, lower = mpf(1), mpf(1), mp.inf
    for m in count():
        before = value
        odd = -(a + m) * (a + b + m) * z / ((a + 2 * m) * (a + 2 * m + 1))
        even = (m + 1) * (b - m - 1) * z / ((a + 2 * m + 1) * (a + 2 * m + 2))
        for coefficient in (odd, even):
            upper, lower = 1 + coefficient / upper, 1 + coefficient / lower
            value *= upper / lower
        if abs(value / before - 1) < eps / 1e10:
            break
    return value
