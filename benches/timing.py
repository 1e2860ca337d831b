"""Times the calls of several libraries side by side."""

import math
import time
from collections.abc import Callable
from itertools import product
from typing import Any

#: A call runs until it has had this many runs or seconds, and twice unless its first run is long.
RUNS, SECONDS, LONG = 9, 2.0, 20.0
#: In its turn, a short call is repeated for this long, so that it is not timed on cold caches.
TURN = 0.02

#: For each library, the calls that do one job. Its fastest counts.
Routes = dict[str, list[Callable[[], Any]]]
#: A task, what it is done on, and what makes its calls.
Row = tuple[str, str, Callable[[], Routes]]


def best_times(routes: Routes) -> dict[str, float]:
    """Each library's best time. The calls take turns, so that a noisy spell falls on them all."""
    calls = [call for own in routes.values() for call in own]
    best, spent = dict.fromkeys(calls, math.inf), dict.fromkeys(calls, 0.0)
    for run, call in product(range(RUNS), calls):
        if spent[call] < (LONG if run < 2 else SECONDS):
            until = spent[call] + TURN
            while spent[call] < until:
                start = time.perf_counter()
                call()
                taken = time.perf_counter() - start
                best[call], spent[call] = min(best[call], taken), spent[call] + taken
    return {name: min(best[call] for call in own) for name, own in routes.items()}


def milliseconds(seconds: float) -> str:
    """A time as it stands in a table."""
    ms = 1000 * seconds
    return f"{ms:,.{0 if ms >= 100 else 1 if ms >= 10 else 2 if ms >= 1 else 3}f}"


def check_fit(ours: float, *theirs: float) -> None:
    """Stop if a peer's fit has a higher log-likelihood: its time would not be for the same job."""
    if not ours > max(theirs) - 1e-6:
        raise SystemExit(f"our log-likelihood {ours} is below a peer's: {theirs}")
