"""What earlier releases promised: their names, arguments and flags, and the files that they wrote."""

import inspect
import pickle
import shutil
from functools import reduce
from pathlib import Path

import pytest

import dtecp_pyomo as dtecp
from dtecp_pyomo.cli import main

STORED = Path(__file__).with_name("fixtures") / "version_1"

# Each callable with its arguments in order. Those after a star are taken by name only.
CALLS = {
    "solve": "problem solver * formulation time_limit gap threads seed families lazy separators"
    " solver_options warm_start output progress explain tee",
    "attach": "opt model * formulation families lazy separators",
    "read": "path conflicts * built forbidden risks optional sites upgrade nearest mirrored columns decimal"
    " encoding sheet",
    "read_result": "path instance",
    "example": "",
    "abstract_model": "",
    "build_model": "instance",
    "compact_model": "model",
    "alternatives": "problem count",
    "check": "instance edges",
    "root_relaxation": "problem families * formulation separators",
    "separate": "point families * formulation",
    "Edge": "id source target cost",
    "Instance.from_edges": "edges conflicts * ids nodes name",
    "Instance.from_networkx": "graph conflicts weight",
    "Instance.with_rules": "self conflicts * groups built forbidden",
    "Instance.with_requirement": "self * paths site_failures risks optional where_possible",
    "Instance.without_conflicts": "self",
    "Instance.edge": "self source target key",
    "Instance.to_networkx": "self edges",
    "Result.save": "self path",
    "Result.plot": "self ax",
    "Result.to_networkx": "self",
    "Result.to_pandas": "self",
    "Point": "instance values",
    "Point.crossing": "self sites others",
    "Point.at_least": "self terms rhs",
    "Point.at_most": "self terms rhs",
    "Point.to_networkx": "self",
    "Inequality.violation": "self point",
    "InputError": "cause path line",
    "plotting.plot_network": "result ax",
    "plotting.plot_progress": "result ax",
    "plotting.plot_conflicts": "instance ax",
    "plotting.plot_point": "point inequality ax",
    "plotting.save_network": "result path",
    "plotting.check_plot_path": "path",
    "polytope.Polytope": "instance",
    "polytope.Polytope.networks": "self",
    "polytope.Polytope.is_valid": "self",
    "polytope.Polytope.is_facet": "self",
    "benchmark.solve_all": "instances * executor",
    "benchmark.load_instance": "name data_dir",
    "benchmark.LocalExecutor": "workers",
    "benchmark.DaskExecutor": "address",
    "benchmark.Executor.run": "self function jobs * fresh",
    "benchmark.Failure": "status message",
}
NAMES = """
    DtecpError.result ModelError SolverError LicenceError Separator WeakPoint benchmark.PUBLISHED
    Status.OPTIMAL Status.FEASIBLE Status.INFEASIBLE Status.UNKNOWN Point.values Point.is_integer
    Inequality.family Inequality.coefficients Inequality.node_sets
    Progress.phase Progress.seconds Progress.cost Progress.bound Progress.gap
    polytope.Polytope.dimension polytope.Polytope.essential_edges
"""
RESULT_MEMBERS = """
    status cost bound gap edges solver seconds explanation new_cost new_edges weak_points islands
    instance.notes
    instance.name instance.nodes instance.edge_ids instance.node_count instance.edge_count instance.edges
    instance.conflicts.pairs instance.conflicts.groups
    stats.root_bound stats.tree_nodes stats.trees stats.core_edges stats.cuts stats.formulation stats.path
    stats.stopped_by stats.first_network_seconds stats.native_seconds stats.history
"""
INPUT_FLAGS = """
    conflicts built forbidden sites upgrade nearest mirrored column decimal encoding sheet
    paths site-failures risks optional where-possible
"""
FLAGS = {
    "solve": f"{INPUT_FLAGS} example solver formulation time-limit gap threads seed warm-start families lazy"
    " alternatives option json output plot solver-log quiet version",
    "check": INPUT_FLAGS,
    "bench": "data solver formulation time-limit threads seed output quiet workers scheduler",
    "generate": "sites conflicts seed",
}


def member(owner, dotted):
    return reduce(getattr, dotted.split("."), owner)


@pytest.mark.parametrize("name", CALLS)
def test_a_released_call_keeps_its_arguments(name):
    parameters = inspect.signature(member(dtecp, name)).parameters
    ordered, _, named = CALLS[name].partition("*")
    assert list(parameters)[: len(ordered.split())] == ordered.split()
    assert set(named.split()) <= set(parameters)


def test_released_names_remain():
    result = dtecp.solve(dtecp.example(), "scip")
    for owner, names in ((dtecp, NAMES), (result, RESULT_MEMBERS)):
        for name in names.split():
            holder, _, last = name.rpartition(".")
            assert hasattr(member(owner, holder) if holder else owner, last), name
    assert {"cut", "clique", "odd_cycle", "f_partition"} <= set(result.stats.cuts)


@pytest.mark.parametrize("command", FLAGS)
def test_released_flags_remain(command, capfd):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert {f"--{flag}" for flag in FLAGS[command].split()} <= set(capfd.readouterr().out.split())


def unpickled(name):
    return pickle.loads((STORED / f"{name}.pickle").read_bytes())


def test_a_pickled_instance_keeps_its_rules():
    instance = unpickled("instance")
    for problem in (instance, dtecp.build_model(instance), instance.with_rules(forbidden=["ab"])):
        assert dtecp.solve(problem, "scip").cost == 20
    assert dtecp.solve(instance.without_conflicts(), "scip").cost == 10


@pytest.mark.parametrize("source", ["pickle", "json"])
def test_a_stored_result_opens_whole(source, tmp_path):
    result = unpickled("result") if source == "pickle" else dtecp.read_result(STORED / "design.json")
    assert (result.status, result.cost, result.bound) == ("optimal", 20, 20)
    assert [edge.id for edge in result.edges] == ["bc", "cd", "da", "ac", "bd"]
    assert result.instance.geographic
    assert "proven optimal" in result._repr_html_()
    result.save(tmp_path / "again.json")
    assert dtecp.read_result(tmp_path / "again.json").edges == result.edges


def test_stored_outcomes_without_a_network_open():
    infeasible, failure = unpickled("outcomes")
    assert failure == dtecp.benchmark.Failure("error", "no solver")
    for result in (infeasible, dtecp.read_result(STORED / "infeasible.json")):
        assert (result.status, result.explanation.kind) == ("infeasible", "conflicts")
        assert result.explanation.conflicts


@pytest.mark.parametrize("suffix", ["json", "csv", "graphml", "geojson"])
def test_a_stored_design_opens(suffix, capfd):
    assert main(["check", str(STORED / "links.csv"), str(STORED / f"design.{suffix}")]) == 0
    assert "5 links, cost 20" in capfd.readouterr().out


def test_a_stored_benchmark_folder_is_resumed(tmp_path, capfd):
    folder = shutil.copytree(STORED / "benchmark", tmp_path / "benchmark")
    assert main(["bench", "random8_10_1", "--output", str(folder)]) == 0
    assert "Resuming: 1 of 1 run" in capfd.readouterr().err
    assert "random8_10_1" in (folder / "results.md").read_text()
