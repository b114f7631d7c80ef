"""A solve leaves the rest of the process as it was. Each case runs in a process of its own."""

import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(os.name != "posix", reason="these signals are POSIX")


def output_of(program):
    ended = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, timeout=120)
    assert (ended.returncode, ended.stderr) == (0, "")
    return ended.stdout


def test_sigterm_ends_a_pool_worker_that_solves_and_a_fork_made_during_a_solve():
    program = """
import multiprocessing, time, dtecp_pyomo as dtecp
forks = multiprocessing.get_context("fork")
busy = forks.Event()

def stay(_=None):
    busy.set()
    time.sleep(100)

def work():
    dtecp.solve(dtecp.example(), "scip", progress=stay)

def fork(now):
    child = forks.Process(target=stay)
    child.start()
    busy.wait()
    child.terminate()
    child.join()
    codes.append(child.exitcode)
    return True

with forks.Pool(1) as pool:
    (worker,) = multiprocessing.active_children()
    pool.apply_async(work)
    busy.wait()
codes, busy = [worker.exitcode], forks.Event()
dtecp.solve(dtecp.example(), "scip", progress=lambda now: len(codes) == 1 and fork(now))
print(codes)
"""
    assert output_of(program) == "[-15, -15]\n"


@pytest.mark.thorough
def test_ctrl_c_outlives_two_cplex_solves_that_overlap():
    program = """
import os, signal, threading, time, dtecp_pyomo as dtecp
inside, may_end = [threading.Event(), threading.Event()], [threading.Event(), threading.Event()]

class Gate:
    name, lazy = "gate", True

    def __init__(self, number):
        self.number = number

    def separate(self, point):
        inside[self.number].set()
        may_end[self.number].wait()

def run(number):
    dtecp.solve(dtecp.example(), "cplex", formulation="basic", separators=[Gate(number)])

threads = [threading.Thread(target=run, args=[number]) for number in range(2)]
for thread, event in zip(threads, inside):
    thread.start()
    event.wait()
for thread, event in zip(threads, may_end):
    event.set()
    thread.join()
try:
    os.kill(os.getpid(), signal.SIGINT)
    time.sleep(5)
except KeyboardInterrupt:
    print("heard")
"""
    assert output_of(program) == "heard\n"
