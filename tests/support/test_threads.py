"""Threads, fork, Ctrl-C, the GIL and the line of progress."""

import io
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import cotail as ct
from cotail._support import progress as _progress
from helpers import COPULAS, each, output_of

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs fork and POSIX signals")


def on_threads(call):
    results = []
    for count in (1, 2, 8):
        ct.set_threads(count)
        assert ct.threads() == count
        results.append(call())
    return results


@each("copula", COPULAS)
def test_draws_and_densities_do_not_depend_on_the_threads(copula):
    def call():
        u = copula.sample(100_000, seed=1)
        return u.tobytes(), copula.logpdf(u).tobytes()

    assert len(set(on_threads(call))) == 1


@pytest.mark.filterwarnings("ignore:.*at a bound")
def test_fits_to_tied_data_do_not_depend_on_the_threads(rng):
    x = (rng.standard_t(4, (12_000, 3)) + rng.standard_t(4, (12_000, 1))).round(1)
    assert len(set(on_threads(lambda: (ct.fit(x), ct.stats.kendall_tau(x).tobytes())))) == 1


def test_risk_does_not_depend_on_the_threads(model):
    assert len(set(on_threads(lambda: model.risk(n=2_500_000, seed=1)))) == 1


def test_python_threads_can_share_a_model(model):
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda seed: model.risk(seed=seed), range(8)))
    assert together == [model.risk(seed=seed) for seed in range(8)]


@posix
def test_a_forked_child_works_after_the_parent_used_threads():
    same = output_of("""
        import multiprocessing
        import cotail as ct

        ct.set_threads(2)
        model = ct.Model(ct.StudentT(0.5, 4), [ct.margins.StudentT(5)] * 2)
        here = model.risk(n=500_000, seed=1)
        with multiprocessing.get_context("fork").Pool(1) as pool:
            print(pool.apply_async(model.risk, (None, 0.99, 500_000, 1)).get(60) == here)
    """)
    assert same == "True"


@posix
@each(
    "endless",
    {
        "risk": "model.risk(n=10**12, seed=1)",
        "cdf": "ct.StudentT(0.5 + 0.5 * np.eye(20), 4).cdf(np.full((200_000, 20), 0.7))",
    },
)
def test_another_thread_runs_during_a_long_call_and_ctrl_c_stops_it(endless):
    # The call would take hours. The signal comes from a Python thread, which needs the GIL.
    printed = output_of(f"""
        import os, signal, threading
        import numpy as np
        import cotail as ct

        signal.signal(signal.SIGINT, signal.default_int_handler)
        model = ct.Model(ct.Frank(3), [ct.margins.Normal()] * 2)
        before = model.risk(seed=1)
        threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
        try:
            {endless}
        except KeyboardInterrupt:
            print("stopped", model.risk(seed=1) == before)
    """)
    assert printed == "stopped True"


class Terminal(io.StringIO):
    """A terminal whose user presses Ctrl-C on seeing progress."""

    def isatty(self):
        return True

    def flush(self):
        if self.getvalue().endswith("%"):
            raise KeyboardInterrupt


def test_progress_is_shown_on_a_terminal_and_then_cleared(model, monkeypatch):
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    with pytest.raises(KeyboardInterrupt):
        model.risk(n=10**9, seed=1)
    _, shown, cleared, end = terminal.getvalue().split("\r")
    assert shown.startswith("cotail [")
    assert (cleared, end) == (" " * len(shown), "")


def test_progress_stays_out_of_a_log(capsys):
    _progress.show(0.5)
    assert capsys.readouterr() == ("", "")
