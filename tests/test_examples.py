"""The files to copy and edit, the notebooks, and the code in the docs."""

import io
import re
import runpy
from pathlib import Path

import nbclient
import nbformat
import networkx as nx
import pyomo.environ as pyo
import pytest
from oracles import assert_solved, enumerated_optimum, networks, plane_instance, tiny_instance

import dtecp_pyomo as dtecp

ROOT = Path(__file__).parents[1]
SMALL = [instance for instance in map(tiny_instance, range(40)) if instance.node_count > 2]


def script(name):
    return runpy.run_path(str(ROOT / name))


def files(*patterns):
    return [str(path.relative_to(ROOT)) for pattern in patterns for path in sorted(ROOT.glob(pattern))]


@pytest.mark.parametrize("name", files("models/*.py", "callbacks/*.py"))
def test_each_script_runs(name, capsys):
    if "cplex" in name:
        pytest.importorskip("cplex")
    runpy.run_path(str(ROOT / name), run_name="__main__")
    assert re.search(r"\d", capsys.readouterr().out)


def test_base(solver):
    result = dtecp.solve(script("models/base.py")["build"](), solver)
    assert list(result.instance.conflicts.groups) == ["tunnel"]
    assert_solved(result, enumerated_optimum(result.instance))


def test_port_limit(solver):
    build = script("models/port_limit.py")["build"]
    for instance in SMALL:
        expected = enumerated_optimum(instance, lambda x, size=instance.node_count: x.sum() == size)
        assert_solved(dtecp.solve(build(instance, ports=2), solver, explain=0), expected)


def test_existing_network(solver):
    instance = plane_instance(5, 0, conflicts=2, among=10)
    link = instance.edge(0, 3)
    expected = enumerated_optimum(instance, lambda x: x[link]) - instance.costs[link]
    assert_solved(
        dtecp.solve(script("models/existing_network.py")["build"](instance, [(0, 3)]), solver), expected
    )


def test_operator_charges(solver):
    instance, charges = plane_instance(5, 1), [50, 900, 200]
    expected = min(
        x @ instance.costs + sum(charge for k, charge in enumerate(charges) if x[k::3].any())
        for x in networks(instance)
    )
    build = script("models/operator_charges.py")["build"]
    assert_solved(
        dtecp.solve(build(instance, dict(enumerate(charges)), lambda edge: edge.id % 3), solver), expected
    )


def test_node_failure(solver):
    separator, dearer = script("callbacks/node_failure.py")["NodeFailure"](), 0
    for instance in SMALL:
        expected = enumerated_optimum(
            instance, lambda x, i=instance: nx.is_biconnected(i.to_networkx(x.nonzero()[0].tolist()))
        )
        assert_solved(dtecp.solve(instance, solver, separators=[separator], explain=0), expected)
        dearer += expected != enumerated_optimum(instance)
    assert dearer


@pytest.mark.parametrize("name", ["gurobi", "cplex"])
def test_driving_by_hand(name):
    pytest.importorskip({"gurobi": "gurobipy"}.get(name, name))
    model = script(f"callbacks/drive_{name}.py")["run"](dtecp.example())
    assert pyo.value(model.total_cost) == pytest.approx(dtecp.solve(model.clone(), "scip").cost)


def test_record_cuts(solver):
    handle = script("callbacks/record_cuts.py")["run"](
        dtecp.example(), text := io.StringIO(), f"{solver}_persistent"
    )
    assert len(text.getvalue().splitlines()) - 1 == len(handle.cuts) > 0


@pytest.mark.thorough
@pytest.mark.parametrize("name", files("notebooks/*.ipynb"))
def test_each_notebook_is_saved_with_outputs_and_runs_anywhere(name, tmp_path):
    notebook = nbformat.read(ROOT / name, as_version=4)
    assert all(cell.outputs for cell in notebook.cells if cell.cell_type == "code")
    nbclient.NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()


@pytest.mark.parametrize("name", ["README.md", "docs/extending.md", "docs/polytope.md"])
def test_the_code_in_the_docs_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / name).read_text(encoding="utf-8"), flags=re.DOTALL)
    assert blocks
    exec("\n".join(blocks), {})


@pytest.mark.parametrize("name", files("README.md", "docs/*.md"))
def test_links_in_the_docs_lead_somewhere(name):
    targets = re.findall(r"\]\((?!http)([^)#]+)", (ROOT / name).read_text(encoding="utf-8"))
    assert [target for target in targets if not (ROOT / name).parent.joinpath(target).exists()] == []
