import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from dtecp_pyomo import DtecpError, InputError, LicenceError
from dtecp_pyomo.benchmark import DaskExecutor, Failure, LocalExecutor

psutil = pytest.importorskip("psutil")


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.02)
    return value


def ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def pid_in(path):
    return int(wait_until(lambda: path.exists() and path.read_text()))


@pytest.fixture
def jobs():
    """Local functions, which travel by value as a notebook's do."""

    def mishaps(job):
        print("this must not garble the reply")
        if job == "raise":
            raise ZeroDivisionError("oops")
        if job == "licence":
            raise LicenceError("too large")
        if job == "kill":
            os.kill(os.getpid(), signal.SIGKILL)
        return job.upper()

    def block_once(marker):
        if marker is None or marker.exists():
            return "done"
        marker.write_text(str(os.getpid()))
        time.sleep(600)

    return mishaps, block_once


def test_a_job_that_raises_or_dies_costs_only_itself(jobs):
    outcomes = dict(LocalExecutor().run(jobs[0], ["a", "raise", "licence", "kill", "b"]))
    assert (outcomes[0], outcomes[4]) == ("A", "B")
    assert outcomes[1] == Failure("error", "ZeroDivisionError: oops")
    assert outcomes[2] == Failure("licence", "too large")
    assert outcomes[3].status == "crashed" and "signal 9" in outcomes[3].message


@pytest.mark.parametrize(("fresh", "processes"), [(False, 1), (True, 2)])
def test_processes_are_reused_unless_fresh_and_none_is_left(fresh, processes):
    pids = {pid for _, pid in LocalExecutor().run(lambda _: os.getpid(), range(2), fresh=fresh)}
    assert len(pids) == processes
    assert all(map(ended, pids))


def test_closing_stops_running_jobs_and_starts_no_more(jobs, tmp_path):
    markers = [tmp_path / name for name in "abc"]
    finished = LocalExecutor(2).run(jobs[1], [None, *markers])
    assert next(finished) == (0, "done")
    pids = [pid_in(marker) for marker in markers[:2]]
    finished.close()
    assert all(map(ended, pids))
    assert not markers[2].exists()


def test_an_unguarded_script_works_and_leaves_no_orphan_when_killed(tmp_path):
    script, marker = tmp_path / "script.py", tmp_path / "pid"
    script.write_text(
        "import os, pathlib, sys, time\n"
        "from dtecp_pyomo.benchmark import LocalExecutor\n"
        "def job(path): pathlib.Path(path).write_text(str(os.getpid())); time.sleep(600)\n"
        "list(LocalExecutor().run(job, sys.argv[1:]))\n"
    )
    with subprocess.Popen([sys.executable, script, marker]) as parent:
        try:
            pid = pid_in(marker)
        finally:
            parent.kill()
    assert wait_until(lambda: ended(pid))


def test_workers_must_be_positive():
    with pytest.raises(InputError, match="1 or more"):
        LocalExecutor(0)


def test_missing_dask_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(DtecpError, match=r"dtecp-pyomo\[dask\]"):
        DaskExecutor("tcp://127.0.0.1:8786")


@pytest.fixture(scope="module")
def cluster():
    distributed = pytest.importorskip("distributed", reason="the dask extra is not installed")
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        worker_dashboard_address=None,
    ) as started:
        yield started


def test_dask_batch_survives_a_killed_worker_and_a_crashing_job(cluster, jobs, tmp_path):
    mishaps, block_once = jobs
    marker = tmp_path / "pid"
    finished = DaskExecutor(cluster.scheduler_address).run(
        lambda job: mishaps(job) if isinstance(job, str) else block_once(job), [marker, "a", "kill"]
    )
    with ThreadPoolExecutor(1) as thread:
        batch = thread.submit(dict, finished)
        job = psutil.Process(pid_in(marker))
        worker = job.parent()
        assert worker.pid in [nanny.pid for nanny in cluster.workers.values()]
        worker.kill()
        outcomes = batch.result(timeout=120)
    assert (outcomes[0], outcomes[1], outcomes[2].status) == ("done", "A", "crashed")
    assert wait_until(lambda: ended(job.pid))


def test_closing_a_dask_batch_frees_the_cluster(cluster, jobs, tmp_path):
    cluster.wait_for_workers(2)
    marker = tmp_path / "pid"
    finished = DaskExecutor(cluster.scheduler_address).run(jobs[1], [None, marker])
    assert next(finished) == (0, "done")
    pid = pid_in(marker)
    finished.close()
    assert wait_until(lambda: ended(pid))


@pytest.mark.thorough
def test_bench_runs_on_a_cluster(cluster, tmp_path):
    from dtecp_pyomo.cli import main

    flags = ["--scheduler", cluster.scheduler_address, "--output", str(tmp_path)]
    assert main(["bench", "random8_10_1", *flags]) == 0
    report = (tmp_path / "results.md").read_text()
    assert "a Dask cluster" in report and "| optimal |" in report


def test_a_job_has_no_pipe_for_its_standard_input():
    def is_null(_):
        return os.path.samestat(os.fstat(0), os.stat(os.devnull))

    assert list(LocalExecutor().run(is_null, [None])) == [(0, True)]
