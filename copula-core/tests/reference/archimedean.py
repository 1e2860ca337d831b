"""Archimedean copulas C(u) = psi(phi(u1) + ... + phi(ud)) and their reflections.

The formulas are the plain definitions. Cancellation is met with digits: a result that may be a
difference is computed to an absolute error far below 1e-300, or far below its own size.
"""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Sequence
from functools import cache
from itertools import accumulate, product
from math import comb, prod

from mpmath import mp, mpf

UNDERFLOW_DIGITS = 320


class Archimedean(ABC):
    """A generator psi with inverse phi."""

    def __init__(self, theta: float) -> None:
        """Take the parameter exactly."""
        self.theta = mpf(theta)

    @abstractmethod
    def phi(self, u: mpf) -> mpf:
        """Return the inverse of the generator."""

    @abstractmethod
    def psi(self, t: mpf, order: int = 0) -> mpf:
        """Return the absolute value of a derivative of the generator."""

    @abstractmethod
    def tau(self) -> mpf:
        """Return Kendall's tau of the pair."""

    @abstractmethod
    def rho(self) -> mpf:
        """Return Spearman's rho of the pair."""

    def lost_digits(self) -> int:
        """Return the digits that cancel inside the generator because of the parameter."""
        return 0

    def logpdf_rosenblatt(self, u: Sequence[float], flips: Sequence[bool]) -> tuple[mpf, list[mpf]]:
        """Return log-density and Rosenblatt transform, with the `flips` coordinates reflected."""
        with mp.extradps(UNDERFLOW_DIGITS + self.lost_digits()):
            t = [self.phi(1 - mpf(x) if f else mpf(x)) for x, f in zip(u, flips, strict=True)]
            sums = list(accumulate(t))
            density = self.psi(sums[-1], len(u)) / mp.fprod(self.psi(x, 1) for x in t)
            rosenblatt = [mpf(u[0])]
            for k in range(1, len(u)):
                conditional = self.psi(sums[k], k) / self.psi(sums[k - 1], k)
                rosenblatt.append(1 - conditional if flips[k] else conditional)
            return mp.log(density), rosenblatt

    def cdf(self, u: Sequence[float], flips: Sequence[bool]) -> mpf:
        """Return the distribution function, with the `flips` coordinates reflected."""
        for extra in (20, 120, UNDERFLOW_DIGITS):
            with mp.extradps(extra + self.lost_digits()):
                value = self._inclusion_exclusion(u, flips)
            if value > mpf(10) ** -extra:
                break
        return value

    def _inclusion_exclusion(self, u: Sequence[float], flips: Sequence[bool]) -> mpf:
        """Sum over subsets of the reflected coordinates, taking equal ones together."""
        kept = mp.fsum(self.phi(mpf(x)) for x, f in zip(u, flips, strict=True) if not f)
        groups = []
        for x, n in Counter(x for x, f in zip(u, flips, strict=True) if f).items():
            t = self.phi(1 - mpf(x))
            groups.append([((-1) ** k * comb(n, k), k * t) for k in range(n + 1)])
        return mp.fsum(
            prod(weight for weight, _ in choice) * self.psi(kept + mp.fsum(t for _, t in choice))
            for choice in product(*groups)
        )


class Independence(Archimedean):
    """psi(t) = exp(-t), also the limit of Clayton and Frank at theta = 0."""

    def phi(self, u: mpf) -> mpf:
        """Return the inverse of the generator."""
        return -mp.log(u)

    def psi(self, t: mpf, order: int = 0) -> mpf:
        """Return exp(-t), whatever the order."""
        return mp.exp(-t)

    def tau(self) -> mpf:
        """Return zero."""
        return mpf(0)

    def rho(self) -> mpf:
        """Return zero."""
        return mpf(0)


class Clayton(Archimedean):
    """psi(t) = max(1 + theta t, 0)^(-1/theta)."""

    def phi(self, u: mpf) -> mpf:
        """Return the inverse of the generator."""
        return (u**-self.theta - 1) / self.theta

    def psi(self, t: mpf, order: int = 0) -> mpf:
        """Differentiate the power."""
        base = 1 + self.theta * t
        if base <= 0:
            return mpf(0)
        factor = mp.fprod(1 + j * self.theta for j in range(order))
        return factor * base ** (-1 / self.theta - order)

    def tau(self) -> mpf:
        """Return theta / (theta + 2)."""
        return self.theta / (self.theta + 2)

    def rho(self) -> mpf:
        """Integrate 12 C - 3 over the unit square, as twice the support below the diagonal."""
        theta = self.theta

        def strip(u: mpf) -> mpf:
            """Integrate C(u, v) over v < u."""
            with mp.workdps(40):
                shift = u**-theta - 1
                edge = (-shift) ** (-1 / theta) if theta < 0 else 0

            def copula(v: mpf) -> mpf:
                """Return C(u, v)."""
                with mp.workdps(40):
                    return max(shift + v**-theta, 0) ** (-1 / theta)

            return mp.quad(copula, [edge, u])

        with mp.workdps(16):
            return 24 * mp.quad(strip, [2 ** (1 / theta) if theta < 0 else 0, 1]) - 3


class Gumbel(Archimedean):
    """psi(t) = exp(-t^(1/theta))."""

    def phi(self, u: mpf) -> mpf:
        """Return the inverse of the generator."""
        return (-mp.log(u)) ** self.theta

    def psi(self, t: mpf, order: int = 0) -> mpf:
        """Return psi(t) t^-order times a polynomial in t^(1/theta)."""
        x = t ** (1 / self.theta)
        coefficients = _gumbel_polynomial(self.theta, order, mp.prec)
        return mp.exp(-x) * mp.fsum(c * x**k for k, c in enumerate(coefficients)) / t**order

    def tau(self) -> mpf:
        """Return 1 - 1/theta."""
        return 1 - 1 / self.theta

    def rho(self) -> mpf:
        """Integrate 12 / (1 + A)² - 3, with A the Pickands function."""
        theta = self.theta
        half = mp.quad(
            lambda t: (1 + (t**theta + (1 - t) ** theta) ** (1 / theta)) ** -2, [0, 0.45, 0.5]
        )
        return 24 * half - 3


@cache
def _gumbel_polynomial(theta: mpf, order: int, bits: int) -> tuple[mpf, ...]:
    """Return the coefficients, lowest first, by the product rule on the previous order."""
    if order == 0:
        return (mpf(1),)
    old = (0, *_gumbel_polynomial(theta, order - 1, bits), 0)
    return tuple(old[k] / theta + (order - 1 - k / theta) * old[k + 1] for k in range(order + 1))


class Frank(Archimedean):
    """psi(t) = -log(1 - z) / theta with z = (1 - exp(-theta)) exp(-t)."""

    def lost_digits(self) -> int:
        """Allow for 1 - z being as small as exp(-theta)."""
        return int(abs(self.theta) / 2.3)

    def phi(self, u: mpf) -> mpf:
        """Return the inverse of the generator."""
        return -mp.log(mp.expm1(-self.theta * u) / mp.expm1(-self.theta))

    def psi(self, t: mpf, order: int = 0) -> mpf:
        """Return the polylogarithm Li_(1-order)(z) / theta."""
        z = -mp.expm1(-self.theta) * mp.exp(-t)
        if order == 0:
            return -mp.log(1 - z) / self.theta
        ratio = z / (1 - z)
        return mp.fsum(c * ratio**k for k, c in enumerate(_frank_polynomial(order))) / self.theta

    def _debye(self, k: int) -> mpf:
        """Return the Debye function D_k(theta)."""
        theta = self.theta
        return k * mp.quad(lambda s: theta * s**k / mp.expm1(theta * s), [0, 0.01, 0.1, 1])

    def tau(self) -> mpf:
        """Return 1 - 4 (1 - D1) / theta."""
        return 1 - 4 * (1 - self._debye(1)) / self.theta

    def rho(self) -> mpf:
        """Return 1 - 12 (D1 - D2) / theta."""
        return 1 - 12 * (self._debye(1) - self._debye(2)) / self.theta


@cache
def _frank_polynomial(order: int) -> tuple[int, ...]:
    """Return Li_(1-order)(z) as a polynomial in r = z / (1 - z), using -dr/dt = r + r²."""
    if order == 1:
        return (0, 1)
    old = (0, *_frank_polynomial(order - 1), 0)
    return tuple((k - 1) * old[k] + k * old[k + 1] for k in range(order + 1))


class Joe(Archimedean):
    """psi(t) = 1 - (1 - exp(-t))^(1/theta)."""

    def lost_digits(self) -> int:
        """Allow for (1 - u)^theta beside 1."""
        return int(11 * self.theta)

    def phi(self, u: mpf) -> mpf:
        """Return the inverse of the generator."""
        return -mp.log(1 - (1 - u) ** self.theta)

    def psi(self, t: mpf, order: int = 0) -> mpf:
        """Apply Faà di Bruno's formula to a power of 1 - exp(-t)."""
        alpha, rest = 1 / self.theta, -mp.expm1(-t)
        if order == 0:
            return 1 - rest**alpha
        falling = accumulate(range(1, order), lambda x, k: x * (k - alpha), initial=alpha)
        odds = mp.exp(-t) / rest
        terms = (mp.stirling2(order, k, exact=True) * x * odds**k for k, x in enumerate(falling, 1))
        return rest**alpha * mp.fsum(terms)

    def tau(self) -> mpf:
        """Sum Joe's series."""
        theta = self.theta
        return 1 - 4 * mp.nsum(
            lambda k: 1 / (k * (theta * k + 2) * (theta * (k - 1) + 2)), [1, mp.inf]
        )

    def rho(self) -> mpf:
        """Integrate 12 C - 3, over the ratio r of the complements and then the larger one, x."""
        theta = self.theta

        def deficit(x: mpf, r: mpf) -> mpf:
            """Return x (1 - C)."""
            return x * x * (1 + r**theta * (1 - x**theta)) ** (1 / theta)

        with mp.workdps(16):
            return 9 - 24 * mp.quad(deficit, [0, 0.9, 1], [0, 0.9, 1])
