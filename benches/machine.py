"""What the instruction set and a second thread give, and what a small call costs."""

import subprocess
import sys
from collections.abc import Callable
from functools import partial
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

import cotail as ct
from cotail import _core
from models import stocks
from timing import best_times, milliseconds


def _jobs() -> dict[str, Callable[[], Any]]:
    u, x = np.random.default_rng(1).random((1_000_000, 2)), stocks().to_numpy()
    return {
        "10⁶ Clayton densities": partial(ct.Clayton(2.0).logpdf, u),
        "10⁶ Gaussian draws": partial(ct.Gaussian(0.5).sample, len(u), 1),
        "10⁶ t draws": partial(ct.StudentT(0.5, 4.5).sample, len(u), 1),
        "vine selection, 20 stocks": partial(ct.fit_vine, ct.pseudo_obs(x)),
        "main job": lambda: ct.fit(x, "student_t", "student_t").risk(n=len(u), seed=1),
    }


def _print_floors() -> None:
    """Each kernel beside NumPy doing nothing but read its input and write a new output."""
    u = np.random.default_rng(1).random((1_000_000, 2))
    corr = 0.6 * np.eye(20) + 0.4
    read, write = partial(np.add, *u.T), partial(np.full, u.shape, 0.5)
    kernels: dict[str, tuple[Callable[[], Any], Callable[[], Any]]] = {
        "10⁶ Clayton densities": (partial(ct.Clayton(2.0).logpdf, u), read),
        "10⁶ t densities": (partial(ct.StudentT(0.5, 4.5).logpdf, u), read),
        "10⁶ Gaussian draws": (partial(ct.Gaussian(0.5).sample, len(u), 1), write),
        "10⁶ t draws": (partial(ct.StudentT(0.5, 4.5).sample, len(u), 1), write),
        "10⁵ draws of a t copula of 20": (partial(ct.StudentT(corr, 6).sample, 10**5, 1), write),
    }
    print("\n| kernel | ms | reading and writing alone | times that |\n|---|--:|--:|--:|")
    for title, (job, floor) in kernels.items():
        time, least = best_times({"job": [job], "floor": [floor]}).values()
        print(f"| {title} | {milliseconds(time)} | {milliseconds(least)} | {time / least:.0f} |")


def _under(instructions: str, threads: int, job: Callable[[], Any]) -> None:
    _core.set_instruction_set(instructions)
    ct.set_threads(threads)
    job()


def _import_time(module: str, first: str) -> float:
    code = f"import time, {first}; t = time.perf_counter(); import {module}; "
    code += "print(time.perf_counter() - t)"
    # As in an installed package, the modules are compiled once, whatever the environment says.
    with TemporaryDirectory() as cache:
        command = [sys.executable, "-E", "-X", f"pycache_prefix={cache}", "-c", code]
        return min(float(subprocess.check_output(command)) for _ in range(9))


def print_table() -> None:
    """Each job on every instruction set that the processor has, and on two threads."""
    sets, widest = ["plain", "avx2", "avx512"], _core.instruction_set()
    settings = {name: (name, 1) for name in sets[: sets.index(widest) + 1]}
    settings["two threads"] = widest, 2
    print(f"\n| job | {' | '.join(settings)} | gain |\n|---|{'--:|' * (len(settings) + 1)}")
    for title, job in _jobs().items():
        best = best_times({name: [partial(_under, *how, job)] for name, how in settings.items()})
        times = " | ".join(map(milliseconds, best.values()))
        print(f"| {title} | {times} | {best[widest] / best['two threads']:.1f} |", flush=True)
    _under(widest, 1, int)
    _print_floors()

    point, pairs = np.array([0.3, 0.6]), [ct.Gaussian(0.5), ct.StudentT(0.5, 4.5), ct.Clayton(2.0)]
    best = best_times({pair.family: [partial(pair.logpdf, point)] for pair in pairs})
    each = ", ".join(f"{family} {1e6 * seconds:.1f}" for family, seconds in best.items())
    ours, numpy = _import_time("cotail", "numpy"), _import_time("numpy", "sys")
    print(f"\nThe density at one point, in µs: {each}.")
    print(f"`import cotail` takes {milliseconds(ours)} ms, after NumPy's {milliseconds(numpy)}.")
