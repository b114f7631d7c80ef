"""Subtrees on an executor's workers, which may be lost or wrong."""

import pickle
import threading
import time
from dataclasses import replace

import pytest
from dense_instances import assert_same_answer, by_tree_alone, dense_instance

from dtecp_pyomo.benchmark import DaskExecutor, Failure, LocalExecutor
from dtecp_pyomo.dense.compiler import KERNEL

INSTANCE = dense_instance(0, sites=22, paths=2, rivals=9)


@pytest.fixture(scope="module")
def optimum():
    return by_tree_alone(INSTANCE).cost


@pytest.fixture(autouse=True)
def slow_at_home(monkeypatch):
    """The solve's own thread stands still for the first round, or it would be done before that."""
    assert KERNEL.wait(), KERNEL.error
    from dtecp_pyomo.dense import diver, remote, search

    terms = remote.LoanTerms(least_steps=0, least_subtrees=1, first_seconds=0.005, poll=0.001)
    lend, slices = remote.Lender._round, search.Search.slices
    has_enough, round_is_over = threading.Event(), threading.Event()

    def counted_round(lender, seconds):
        if not has_enough.is_set():
            return False
        try:
            return lend(lender, seconds)
        finally:
            round_is_over.set()

    def patient_slices(searcher):
        for at_work in slices(searcher):
            if len(searcher.frontier) > 3 and not has_enough.is_set():  # so this is no worker's search
                has_enough.set()
                round_is_over.wait()
            yield at_work

    monkeypatch.setattr(remote, "TERMS", terms)
    monkeypatch.setattr(search, "DIVES", search.DivePlan(shortest=2, longest=10))
    monkeypatch.setattr(diver, "SLICE", 100_000)
    monkeypatch.setattr(remote.Lender, "_round", counted_round)
    monkeypatch.setattr(search.Search, "slices", patient_slices)


class Workers:
    """Runs the real job on a copy of each loan. The first worker's outcome then meets with a mishap."""

    workers = 2

    def __init__(self, mishap):
        self.mishap, self.loans = mishap, 0

    def run(self, function, jobs, cancelled):
        for worker, job in enumerate(jobs):
            self.loans += 1
            outcome = function(pickle.loads(pickle.dumps(job)))
            yield worker, outcome if worker else self.mishap(outcome)


@pytest.mark.filterwarnings("ignore:the solve goes on without its executor")
@pytest.mark.parametrize(
    "mishap",
    [
        pytest.param(lambda outcome: outcome, id="none"),
        pytest.param(lambda _: Failure("crashed", "the process ended"), id="lost"),
        pytest.param(lambda outcome: replace(outcome, subtrees=[], upper=1.0, network=[0]), id="no network"),
    ],
)
def test_the_answer_outlives_a_workers_mishap(optimum, mishap):
    executor = Workers(mishap)
    assert_same_answer(by_tree_alone(INSTANCE, executor=executor), optimum)
    assert executor.loans


def test_an_executor_that_fails_is_given_up_with_a_warning(optimum):
    executor = Workers(lambda _: Failure("crashed", "out of memory"))
    executor.workers = 1
    with pytest.warns(RuntimeWarning, match="without its executor: out of memory"):
        assert_same_answer(by_tree_alone(INSTANCE, executor=executor), optimum)


def test_cancelled_jobs_end_at_once():
    outcomes = dict(LocalExecutor().run(time.sleep, [600], cancelled=lambda: True))
    assert isinstance(outcomes[0], Failure)


@pytest.mark.thorough
@pytest.mark.filterwarnings("error:the solve goes on without its executor")
def test_on_a_dask_cluster(monkeypatch, optimum):
    distributed = pytest.importorskip("distributed", reason="the dask extra is not installed")
    from dtecp_pyomo.dense import remote

    repaid, accepts = [], remote.Lender._accepts
    monkeypatch.setattr(remote, "TERMS", replace(remote.TERMS, first_seconds=5))
    monkeypatch.setattr(remote.Lender, "_accepts", lambda *args: repaid.append(args[1]) or accepts(*args))
    with distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        processes=False,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        worker_dashboard_address=None,
    ) as cluster:
        executor = DaskExecutor(cluster.scheduler_address)
        assert_same_answer(by_tree_alone(INSTANCE, executor=executor), optimum)
        assert not list(executor.run(time.sleep, [600], cancelled=lambda: True))
    assert repaid[0].nodes
