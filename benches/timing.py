"""Times the calls of several libraries side by side."""

import time
from collections.abc import Callable
from typing import Any

#: A call runs until it has had this many runs or seconds, and twice unless its first run is long.
RUNS, SECONDS, LONG = 9, 2.0, 20.0

#: For each library, the calls that do one job. Its fastest counts.
Routes = dict[str, list[Callable[[], Any]]]
#: A task, what it is done on, and what makes its calls.
Row = tuple[str, str, Callable[[], Routes]]


def best_times(routes: Routes) -> dict[str, float]:
    """Each library's best time. The calls take turns, so that a noisy spell falls on them all."""
    times: dict[Callable[[], Any], list[float]] = {
        call: [] for calls in routes.values() for call in calls
    }
    for run in range(RUNS):
        for call, taken in times.items():
            if sum(taken) < (LONG if run < 2 else SECONDS):
                start = time.perf_counter()
                call()
                taken.append(time.perf_counter() - start)
    return {name: min(min(times[call]) for call in calls) for name, calls in routes.items()}


def milliseconds(seconds: float) -> str:
    """A time as it stands in a table."""
    ms = 1000 * seconds
    return f"{ms:,.{0 if ms >= 100 else 1 if ms >= 10 else 2}f}"
