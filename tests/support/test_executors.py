"""Runs that are shared out give the bits of a local one."""

import multiprocessing
import pickle
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from distributed import Client, LocalCluster

import cotail as ct
from helpers import each, thin_margins

BACKTEST = {"level": 0.95, "window": 200, "refit": 20, "seed": 1, "margins": "student_t"}
RUNS = {
    "plain": {},
    "stressed": {"given": {"gold": -0.05}, "below": {"stocks": 0.1}, "horizon": 3},
    "sobol": {"sampling": "sobol"},
}


class Recorder(ThreadPoolExecutor):
    """Notes the size of each task as it would travel."""

    def __init__(self):
        super().__init__(2)
        self.sizes = []

    def submit(self, *task):
        self.sizes.append(len(pickle.dumps(task)))
        return super().submit(*task)


@each("options", RUNS)
def test_a_task_carries_only_the_model_and_a_number(options, returns):
    model = ct.fit(returns)
    with Recorder() as executor:
        assert model.risk(seed=1, executor=executor, **options) == model.risk(seed=1, **options)
    assert len(executor.sizes) > 10
    assert max(executor.sizes) < 1500


@thin_margins
def test_a_process_pool(returns, model):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert model.risk(seed=1, executor=pool) == model.risk(seed=1)
        shared, local = (ct.backtest(returns, executor=how, **BACKTEST) for how in (pool, None))
        assert (list(shared.es), shared.summary()) == (list(local.es), local.summary())
        returns.iloc[:200, 1] = 0.0
        with pytest.raises(
            ct.FitError, match=r"column 'bonds': .* 180 of the 200 values are equal"
        ):
            ct.backtest(returns, executor=pool, **BACKTEST)


def test_something_else_is_refused(model):
    with pytest.raises(ct.InputError, match="executor: must be a concurrent"):
        model.risk(executor=4)


@pytest.fixture
def client():
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster) as client,
    ):
        yield client


def with_a_worker_ended(client, run):
    """The result of ``run``, during which a worker that has tasks is killed."""
    with ThreadPoolExecutor(1) as side:
        running = side.submit(run)
        while not (
            busy := [worker for worker, tasks in client.processing().items() if len(tasks) > 1]
        ):
            assert not running.done()
            time.sleep(0.002)
        nanny = next(n for n in client.cluster.workers.values() if n.worker_address == busy[0])
        process = next(p for p in multiprocessing.active_children() if p.pid == nanny.pid)
        process.kill()
        assert not running.done()
        return running.result(timeout=100)


def test_dask_gives_the_local_risk_though_a_worker_is_ended(client, model):
    assert model.risk(seed=1, executor=client.get_executor()) == model.risk(seed=1)
    shared = with_a_worker_ended(client, lambda: model.risk(n=10**7, seed=2, executor=client))
    assert shared == model.risk(n=10**7, seed=2)


def test_dask_gets_a_model_of_5_000_assets_once(client, monkeypatch):
    model = ct.Model(
        ct.FactorCopula([0.5] * 5_000), [ct.margins.Bernoulli(0.01)] * 5_000, losses=True
    )
    sizes, submit = [], client.submit

    def noting(task, *arguments, **options):
        sizes.append(len(repr(arguments)))
        return submit(task, *arguments, **options)

    monkeypatch.setattr(client, "submit", noting)
    options = {"n": 17_000, "seed": 1, "sampling": "importance"}
    assert model.risk(executor=client, **options) == model.risk(**options)
    assert sizes[0] > 100_000 > 1_000 > max(sizes[1:])
    assert len(sizes) == 4


@thin_margins
def test_dask_gives_the_local_backtest_though_a_worker_is_ended(client, returns):
    options = BACKTEST | {"refit": 5, "n": 200_000}
    shared = with_a_worker_ended(client, lambda: ct.backtest(returns, executor=client, **options))
    assert list(shared.var) == list(ct.backtest(returns, **options).var)
