"""What the command leaves unimported, and `dtecp warm-up`."""

import subprocess
import sys

import pytest

from dtecp_pyomo.cli import main
from dtecp_pyomo.compiling import Kernel
from dtecp_pyomo.pipeline.kernels import KERNELS

SOLVE = "['solve', '--example', '--solver', 'scip', '--quiet']"


def succeeds(program, *arguments):
    done = subprocess.run([sys.executable, "-c", program, *arguments], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def test_the_command_imports_a_slow_library_only_when_it_is_used(tmp_path):
    program = f"""
import sys
from dtecp_pyomo.cli import main
picture, sys.argv[1:] = sys.argv[1], {SOLVE}
assert main() == 0
assert not {{"matplotlib", "scipy.stats.distributions", "scipy.optimize", "numba"}} & set(sys.modules)

import dtecp_pyomo as dtecp
from scipy.spatial import KDTree
from scipy.spatial.distance import cityblock
assert KDTree([[0], [5]]).query([4]) == (1, 1) and cityblock([0, 0], [1, 2]) == 3
dtecp.plotting.save_network(dtecp.solve(dtecp.Instance.from_edges([(0, 1, 1), (0, 1, 2)]), "scip"), picture)
"""
    succeeds(program, tmp_path / "network.svg")
    assert "<svg" in (tmp_path / "network.svg").read_text()


@pytest.mark.thorough
def test_a_program_that_calls_the_command_keeps_its_libraries_whole():
    succeeds(f"""
import gc, sys
from dtecp_pyomo.cli import main
before = gc.get_threshold()
assert main({SOLVE}) == 0
import igraph, scipy.stats
from matplotlib.figure import Figure
axes = Figure().subplots()
igraph.plot(igraph.Graph.Ring(3), target=axes)
assert axes.artists and scipy.stats.__file__ and (gc.get_threshold(), gc.get_freeze_count()) == (before, 0)
""")


def test_warm_up_names_the_folder_of_each_kernel(capfd):
    assert main(["warm-up"]) == 0
    folders = dict(line.split(": ") for line in capfd.readouterr().out.splitlines())
    assert folders == {name: str(kernel.folder) for name, kernel in KERNELS.items()}
    assert all(any(kernel.folder.glob("*.nbc")) for kernel in KERNELS.values())


def test_warm_up_fails_if_a_kernel_does(monkeypatch, capfd):
    for name in list(KERNELS):
        monkeypatch.delitem(KERNELS, name)
    monkeypatch.setitem(KERNELS, "lost", Kernel(succeeds, ["no_such_package.loops"]))
    assert main(["warm-up"]) == 1
    assert "lost: ModuleNotFoundError" in capfd.readouterr().err
