"""The heuristics as a solve drives them."""

import json
import os
import shutil
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from local_instances import planted_instance
from oracles import assert_network

import dtecp_pyomo as dtecp
from dtecp_pyomo.bounding.root import RootLoop
from dtecp_pyomo.heuristics.local_search.iterated import IteratedLocalSearch
from dtecp_pyomo.pipeline.opening import open_search
from dtecp_pyomo.search.problem import Problem
from dtecp_pyomo.search.state import State
from dtecp_pyomo.separation import all_separators


def begin(instance):
    state = State(Problem(instance))
    state.clock.repeatable, nearby = True, open_search(state)
    heuristics = IteratedLocalSearch(state.for_heuristics(), nearby, seed=1)
    heuristics.first_network()
    return state, heuristics, lambda: RootLoop(state, all_separators(instance), nearby).run()


@pytest.mark.parametrize(
    ("name", "optimum"), [("fan-250-3", 130489), ("corridor-200-2", 107209), ("operators-120-3", 92322)]
)
def test_the_starting_network_is_near_the_known_optimum(data, name, optimum):
    stem = data / "planning" / name
    state, heuristics, root = begin(dtecp.read(f"{stem}.links.csv.gz", conflicts=f"{stem}.conflicts.csv.gz"))
    heuristics.starting_network(root())
    assert optimum <= state.best.incumbent.cost <= 1.005 * optimum


def test_a_large_input_is_searched_before_the_root_lp_and_alike_each_time():
    instance, ring = planted_instance(1000, 0)
    first, second = (begin(instance)[0] for _ in range(2))
    assert np.array_equal(first.best.incumbent.edges, second.best.incumbent.edges)
    assert first.best.incumbent.cost < 0.95 * first.reporter.history[1].cost
    assert first.best.incumbent.cost < instance.costs[ring].sum()


@pytest.mark.thorough
def test_the_search_goes_on_from_a_network_with_links_that_are_no_candidates():
    instance, ring = planted_instance(400, 1)
    rows = [(edge.source, edge.target, edge.cost) for edge in instance.edges] + [(0, 399, 10**4)]
    instance = dtecp.Instance.from_edges(rows, instance.conflicts.pairs.tolist(), nodes=range(400))
    state = State(Problem(instance))
    state.clock.repeatable, nearby = True, open_search(state)
    root = RootLoop(state, all_separators(instance), nearby).run()
    state.best.offer(np.append(ring, len(rows) - 1))
    IteratedLocalSearch(state.for_heuristics(), nearby, seed=0).starting_network(root)
    assert state.best.incumbent.cost < min(instance.costs[ring].sum(), 1.05 * state.stats.root_bound)


def test_a_solve_that_is_stopped_among_the_regions_keeps_its_best_network():
    costs = set()

    def has_improved(progress):
        costs.add(progress.cost)
        return len(costs - {None}) > 1

    result = dtecp.solve(planted_instance(1000, 1)[0], "scip", seed=0, progress=has_improved)
    assert (result.status, result.stats.stopped_by) == ("feasible", "callback")
    assert result.cost <= min(costs - {None})
    assert_network(result)


FIRST_RUN = """
import json, sys
sys.path[:0] = sys.argv[1:]
import dtecp_pyomo as dtecp
from dtecp_pyomo.pipeline.kernels import KERNELS
from oracles import plane_instance
instance, phases = plane_instance(40, 0, conflicts=200), set()
def is_waiting(progress):
    phases.add(progress.phase)
    return progress.phase == "compiling, once"
unseeded = dtecp.solve(instance, "scip", progress=is_waiting)
assert "local search" in phases and "numba" not in sys.modules
seeded = dtecp.solve(instance, "scip", progress=is_waiting, seed=0)
answer = [dtecp.__file__, unseeded.status, seeded.stats.stopped_by]
compilers = [kernel._compiler._process.pid for kernel in KERNELS.values() if kernel._compiler]
print(json.dumps([compilers, *answer]))
"""


@pytest.mark.thorough
def test_a_first_solve_from_a_zip_file_waits_for_the_compiler_only_with_a_seed(tmp_path):
    package = Path(dtecp.__file__).parent
    shutil.copytree(package, tmp_path / "code" / package.name, ignore=shutil.ignore_patterns("__pycache__"))
    archive = shutil.make_archive(tmp_path / "package", "zip", tmp_path / "code")
    command = [sys.executable, "-c", FIRST_RUN, archive, str(Path(__file__).parents[1])]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    compilers, source, *answer = json.loads(done.stdout)
    for compiler in compilers:
        with suppress(ProcessLookupError):
            os.kill(compiler, signal.SIGTERM)
    assert compilers and source.startswith(archive)
    assert answer == ["optimal", "callback"]
