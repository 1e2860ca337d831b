"""The size and the power of the tests of forecasts, on simulated returns: ``coverage_study.py``.

It prints a table of ``docs/forecasts.md``. Each cell is the share of samples that a test rejects at
5%, for forecasts at level 0.99.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import stats

import cotail as ct

SAMPLES, LEVEL = 2_000, 0.99
TESTS = "kupiec", "independence", "christoffersen", "es_test"
NORMAL = stats.norm.ppf(LEVEL), stats.norm.expect(lb=stats.norm.ppf(LEVEL), conditional=True)
T4 = stats.t.ppf(LEVEL, 4), stats.t(4).expect(lb=stats.t.ppf(LEVEL, 4), conditional=True)
CLUSTERED = ct.Garch(0.02, 0.13, 0.85)
random = np.random.default_rng(1)


def _overlapping(n: int) -> Any:
    return np.convolve(random.normal(size=n + 9), np.ones(10), "valid") / 10**0.5


def _clustered(n: int) -> Any:
    x = np.asarray(CLUSTERED.simulate(1, int(random.integers(2**32)), horizon=n))[0]
    return x * NORMAL[0] / -np.quantile(x, 1 - LEVEL)


#: The title, how the returns are drawn, the VaR and ES that are forecast, and the horizon.
CASES: list[tuple[str, Callable[[int], Any], tuple[float, float], int]] = [
    ("right, normal", lambda n: random.normal(size=n), NORMAL, 1),
    ("right, t(4)", lambda n: random.standard_t(4, n), T4, 1),
    ("right, over 10 periods", _overlapping, NORMAL, 10),
    ("volatility 15% too low", lambda n: random.normal(size=n) / 0.85, NORMAL, 1),
    ("the same, over 10 periods", lambda n: _overlapping(n) / 0.85, NORMAL, 10),
    (
        "VaR right, tail t(4) for normal",
        lambda n: random.standard_t(4, n) * NORMAL[0] / T4[0],
        NORMAL,
        1,
    ),
    ("rate right, GARCH ignored", _clustered, NORMAL, 1),
]


def _rejected(draw: Callable[[int], Any], figures: Any, horizon: int, n: int) -> Any:
    var, es = (np.full(n, figure / 100) for figure in figures)
    found = [ct.risk.coverage(draw(n) / 100, var, es, horizon=horizon) for _ in range(SAMPLES)]
    rates = [np.mean([getattr(own, test).pvalue < 0.05 for own in found]) for test in TESTS]
    return [*rates, np.mean([own.traffic_light != "green" for own in found])]


if __name__ == "__main__":
    print("| forecasts | Kupiec | independence | Christoffersen | ES | not green |")
    print("|---|--:|--:|--:|--:|--:|")
    for title, *case in CASES:
        rates = np.transpose([_rejected(*case, n) for n in (250, 2_500)])
        print(f"| {title} | {' | '.join(f'{a:.1%}, {b:.1%}' for a, b in rates)} |", flush=True)
