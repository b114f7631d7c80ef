import _thread
import os
import signal
import threading

import pytest
from oracles import assert_network, plane_instance

import dtecp_pyomo as dtecp

PHASES = ["root LP", "local search", "branch-and-cut"]


@pytest.fixture(scope="module")
def case():
    instance = plane_instance(24, 1, conflicts=260, among=110)
    return instance, dtecp.solve(instance, formulation="basic").cost


@pytest.mark.parametrize("phase", PHASES)
def test_a_callback_stops_any_phase(solver, phase, case):
    instance, optimum = case
    result = dtecp.solve(instance, solver, progress=lambda now: now.phase == phase)
    assert (result.status, result.stats.stopped_by) == ("feasible", "callback")
    assert result.cost >= optimum >= (result.bound or 0)
    assert_network(result)


def test_every_report_brackets_the_optimum(solver, case):
    instance, optimum = case
    for formulation in ("full", "paper"):
        seen = []
        result = dtecp.solve(instance, solver, formulation=formulation, progress=seen.append)
        for report in (*seen, *result.stats.history):
            assert (report.bound or 0) <= optimum <= (report.cost or optimum)
        assert result.stats.history[-1].gap == 0


@pytest.mark.parametrize("formulation", ["full", "basic"])
def test_no_time_at_all_proves_nothing(solver, formulation, case):
    result = dtecp.solve(case[0], solver, formulation=formulation, time_limit=0)
    assert result.status in ("unknown", "feasible")
    assert result.stats.stopped_by == "time_limit"
    assert result.bound < case[1]


def test_a_time_limit_stops_the_tree(solver):
    result = dtecp.solve(
        plane_instance(42, 0, conflicts=950, among=130), solver, formulation="basic", time_limit=0.3
    )
    assert result.status in ("unknown", "feasible")
    assert result.stats.stopped_by == "time_limit"


@pytest.mark.parametrize(
    "interrupt",
    [_thread.interrupt_main, lambda: os.kill(os.getpid(), signal.SIGTERM)],
    ids=["jupyter", "sigterm"],
)
def test_an_interrupt_returns_the_best_network_though_the_search_is_stuck(interrupt, case):
    if threading.current_thread() is not threading.main_thread():
        pytest.skip("signals reach the main thread only")
    released = threading.Event()

    class Stuck:
        name, lazy = "stuck", False

        def separate(self, point):
            if not released.is_set():
                interrupt()
                released.wait()

    try:
        result = dtecp.solve(case[0], separators=[Stuck()])
    finally:
        released.set()
    assert (result.status, result.stats.stopped_by) == ("feasible", "interrupt")
    assert_network(result)
    assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL


def test_a_stopped_run_goes_on_from_its_file(case, tmp_path):
    instance, optimum = case
    path = tmp_path / "run.json"
    stopped = dtecp.solve(instance, output=path, progress=lambda now: now.cost is not None)
    assert dtecp.read_result(path).cost == stopped.cost > optimum
    assert dtecp.solve(instance, warm_start=path, output=path).cost == optimum
    assert dtecp.read_result(path).status == "optimal"


def test_a_result_survives_the_loss_of_its_folder(case, tmp_path):
    folder = tmp_path / "gone"
    folder.mkdir()
    with pytest.raises(dtecp.InputError) as caught:
        dtecp.solve(
            case[0],
            output=folder / "run.json",
            progress=lambda now: folder.exists() and folder.rename(tmp_path / "moved") and False,
        )
    assert caught.value.result.cost == case[1]


def test_a_large_stopped_solver_is_freed_after_the_answer():
    result = dtecp.solve(plane_instance(110, 0), "scip", formulation="basic", progress=lambda now: now.cost)
    assert_network(result)
    for thread in threading.enumerate():
        if thread.name == "dtecp-search":
            thread.join()
    assert dtecp.solve(result.instance, warm_start=result).cost <= result.cost


def test_the_gap_of_an_upgrade_is_that_of_its_new_cost(tmp_path):
    plain = plane_instance(40, 1, 60)
    rows = [(edge.source, edge.target, edge.cost) for edge in plain.edges] + [(0, 1, 1e6)] * 2
    instance = dtecp.Instance.from_edges(rows, plain.conflicts.pairs.tolist(), built=[780, 781])
    cheapest = dtecp.solve(instance, "scip").new_cost
    for problem in (instance, dtecp.build_model(instance)):
        result = dtecp.solve(problem, "scip", gap=0.05, output=tmp_path / "plan.json")
        assert result.gap <= result.new_gap <= 0.05 and 0.95 * result.new_cost <= cheapest
        assert result.new_gap == pytest.approx((result.cost - result.bound) / result.new_cost)
        assert result.new_gap == result.stats.history[-1].new_gap
        assert result.new_gap == dtecp.read_result(tmp_path / "plan.json").new_gap
