"""Every margin with a density, from its definition, at mpmath's working precision."""

from collections.abc import Callable
from dataclasses import dataclass

from mpmath import mp, mpf

from cases import Spec
from univariate import Logistic, Normal, StudentT, Symmetric

Function = Callable[[mpf], mpf]


@dataclass(frozen=True)
class Margin:
    """A density, both tails and the quantile."""

    pdf: Function
    cdf: Function
    sf: Function
    quantile: Function

    def placed(self, loc: mpf, scale: mpf) -> "Margin":
        """Return the law of loc + scale * X; a negative scale mirrors it."""
        cdf, sf = (self.cdf, self.sf) if scale > 0 else (self.sf, self.cdf)

        def quantile(p: mpf) -> mpf:
            with mp.extradps(0 if scale > 0 else 320):
                return loc + scale * self.quantile(p if scale > 0 else 1 - p)

        return Margin(
            lambda x: self.pdf((x - loc) / scale) / abs(scale),
            lambda x: cdf((x - loc) / scale),
            lambda x: sf((x - loc) / scale),
            quantile,
        )


def _symmetric(law: Symmetric) -> Margin:
    return Margin(lambda z: mp.exp(law.logpdf(z)), law.cdf, lambda z: law.cdf(-z), law.quantile)


def _power(xi: mpf, z: mpf) -> mpf:
    """Return (1 + xi z)^(-1/xi), or its limit past the end of the support."""
    if xi == 0:
        return mp.exp(-z)
    if 1 + xi * z <= 0:
        return mp.inf if xi > 0 else mpf(0)
    return mp.exp(-mp.log1p(xi * z) / xi)


def _from_log_power(xi: mpf, log_power: mpf) -> mpf:
    return mp.expm1(-xi * log_power) / xi if xi else -log_power


def _gev(xi: mpf) -> Margin:
    def pdf(z: mpf) -> mpf:
        power = _power(xi, z)
        return power ** (1 + xi) * mp.exp(-power) if 1 + xi * z > 0 else mpf(0)

    return Margin(
        pdf,
        lambda z: mp.exp(-_power(xi, z)),
        lambda z: -mp.expm1(-_power(xi, z)),
        lambda p: _from_log_power(xi, mp.log(-mp.log(p))),
    )


def _gpd(xi: mpf) -> Margin:
    return Margin(
        lambda z: _power(xi, z) ** (1 + xi) if z >= 0 and 1 + xi * z > 0 else mpf(0),
        lambda z: 1 - _power(xi, max(z, 0)),
        lambda z: _power(xi, max(z, 0)),
        lambda p: _from_log_power(xi, mp.log1p(-p)),
    )


def _skew_t(df: mpf, skew: mpf) -> Margin:
    """Hansen (1994), equations 10 to 13."""
    c = mp.exp(mp.loggamma((df + 1) / 2) - mp.loggamma(df / 2)) / mp.sqrt(mp.pi * (df - 2))
    a = 4 * skew * c * (df - 2) / (df - 1)
    b, t, spread = mp.sqrt(1 + 3 * skew**2 - a**2), StudentT(df), mp.sqrt(df / (df - 2))

    def width(z: mpf) -> mpf:
        return 1 - skew if z < -a / b else 1 + skew

    def beyond(z: mpf) -> mpf:
        return width(z) * t.cdf(-abs(b * z + a) * spread / width(z))

    def quantile(p: mpf) -> mpf:
        if p < (1 - skew) / 2:
            return ((1 - skew) * t.quantile(p / (1 - skew)) / spread - a) / b
        return (-(1 + skew) * t.quantile((1 - p) / (1 + skew)) / spread - a) / b

    return Margin(
        lambda z: b * c * (1 + ((b * z + a) / width(z)) ** 2 / (df - 2)) ** (-(df + 1) / 2),
        lambda z: beyond(z) if z < -a / b else 1 - beyond(z),
        lambda z: 1 - beyond(z) if z < -a / b else beyond(z),
        quantile,
    )


def _kernel(data: list[mpf], kernel: str, bandwidth: mpf) -> Margin:
    if kernel == "gaussian":
        width, bump, mass = bandwidth, mp.npdf, mp.ncdf
    else:
        width = mp.sqrt(5) * bandwidth

        def bump(u: mpf) -> mpf:
            return max(3 * (1 - u * u) / 4, mpf(0))

        def mass(u: mpf) -> mpf:
            u = min(max(u, mpf(-1)), mpf(1))
            return (2 + 3 * u - u**3) / 4

    def mean(f: Function, sign: int) -> Function:
        return lambda x: mp.fsum(f(sign * (x - value) / width) for value in data) / len(data)

    def quantile(p: mpf) -> mpf:
        low, high = min(data) - 50 * width, max(data) + 50 * width
        for _ in range(90):
            middle = (low + high) / 2
            low, high = (middle, high) if mean(mass, 1)(middle) < p else (low, middle)
        return high

    return Margin(lambda x: mean(bump, 1)(x) / width, mean(mass, 1), mean(mass, -1), quantile)


def _semiparametric(data: list[mpf], given: dict[str, mpf]) -> Margin:
    """The values of ``data`` are distinct."""
    body, count = _kernel(data, "gaussian", given["bandwidth"]), round(given["tail"] * len(data))
    low, high, mass = sorted(data)[count], sorted(data)[-1 - count], mpf(count) / len(data)
    lower = _gpd(given["lower_xi"]).placed(low, -given["lower_scale"])
    upper = _gpd(given["upper_xi"]).placed(high, given["upper_scale"])
    stretch = (1 - 2 * mass) / (body.cdf(high) - body.cdf(low))

    def pdf(x: mpf) -> mpf:
        return stretch * body.pdf(x) if low <= x <= high else mass * (lower.pdf(x) + upper.pdf(x))

    def cdf(x: mpf) -> mpf:
        middle = stretch * (body.cdf(min(max(x, low), high)) - body.cdf(low))
        return mass * lower.cdf(x) + middle + mass * upper.cdf(x)

    def quantile(p: mpf) -> mpf:
        if p < mass:
            return lower.quantile(p / mass)
        if p > 1 - mass:
            return upper.quantile(1 - (1 - p) / mass)
        return body.quantile(body.cdf(low) + (p - mass) / stretch)

    return Margin(pdf, cdf, lambda x: mass * upper.sf(x) if x > high else 1 - cdf(x), quantile)


def _amounts(family: str, shape: mpf) -> Margin:
    """A law of positive amounts with a scale of 1. The lognormal's shape is its sigma."""

    def pareto() -> Margin:
        return _gpd(1 / shape).placed(mpf(0), 1 / shape)

    def weibull() -> Margin:
        return Margin(
            lambda x: shape * x ** (shape - 1) * mp.exp(-(x**shape)),
            lambda x: -mp.expm1(-(x**shape)),
            lambda x: mp.exp(-(x**shape)),
            lambda p: (-mp.log1p(-p)) ** (1 / shape),
        )

    def lognormal() -> Margin:
        return Margin(
            lambda x: mp.npdf(mp.log(x), 0, shape) / x,
            lambda x: mp.ncdf(mp.log(x) / shape),
            lambda x: mp.ncdf(-mp.log(x) / shape),
            lambda p: mp.exp(shape * Normal().quantile(p)),
        )

    def gamma() -> Margin:
        def cdf(x: mpf) -> mpf:
            return mp.gammainc(shape, 0, x, regularized=True) if x < shape else 1 - sf(x)

        def sf(x: mpf) -> mpf:
            return mp.gammainc(shape, x, mp.inf, regularized=True) if x >= shape else 1 - cdf(x)

        def quantile(p: mpf) -> mpf:
            low, high = -1_000 / shape - 1_000, mp.log(2 * shape + 1_000)
            for _ in range(90):
                middle = (low + high) / 2
                low, high = (middle, high) if cdf(mp.exp(middle)) < p else (low, middle)
            return mp.exp(high)

        return Margin(lambda x: x ** (shape - 1) * mp.exp(-x) / mp.gamma(shape), cdf, sf, quantile)

    return {"pareto": pareto, "weibull": weibull, "lognormal": lognormal, "gamma": gamma}[family]()


def build(spec: Spec) -> Margin:
    """Return the margin that a case describes."""
    family = spec["family"]
    given = {name: mpf(value) for name, value in spec.items() if isinstance(value, float)}
    if "data" in spec:
        data = [mpf(value) for value in spec["data"]]
        if family == "kernel":
            return _kernel(data, spec["kernel"], given["bandwidth"])
        return _semiparametric(data, given)
    if family == "lognormal":
        return _amounts(family, given["sigma"]).placed(mpf(0), mp.exp(given["mu"]))
    if "shape" in given:
        return _amounts(family, given["shape"]).placed(mpf(0), given["scale"])
    standard = {
        "normal": lambda: _symmetric(Normal()),
        "logistic": lambda: _symmetric(Logistic()),
        "student_t": lambda: _symmetric(StudentT(given["df"])),
        "skew_t": lambda: _skew_t(given["df"], given["skew"]),
        "gumbel_max": lambda: _gev(mpf(0)),
        "gumbel_min": lambda: _gev(mpf(0)).placed(mpf(0), mpf(-1)),
        "gev": lambda: _gev(given["xi"]),
        "gpd": lambda: _gpd(given["xi"]),
    }
    return standard[family]().placed(given["loc"], given["scale"])
