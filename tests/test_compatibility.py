"""What earlier releases promised: their names, arguments and flags, and the files that they wrote."""

import inspect
import pickle
import re
import shutil
from functools import reduce
from pathlib import Path

import numpy as np
import pytest

import dtecp_pyomo as dtecp
from dtecp_pyomo.cli import main

STORED = Path(__file__).with_name("fixtures") / "version_1"
UPGRADE = STORED.with_name("version_2")  # by the second release: a requirement, routes and weak points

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


def public_callables():
    packages = {
        "": dtecp,
        **{f"{name}.": member(dtecp, name) for name in ("plotting", "polytope", "benchmark")},
    }
    exported = {prefix + name for prefix, package in packages.items() for name in package.__all__}
    return sorted(name for name in exported | set(CALLS) if callable(member(dtecp, name)))


@pytest.mark.parametrize("name", public_callables())
def test_help_names_each_argument_and_the_result(name):
    public = member(dtecp, name)
    text = public.__doc__ or ""
    assert text and not text.startswith(f"{public.__name__}(")  # which is what a bare dataclass says
    words = set(re.findall(r"\w+", text))
    if not inspect.isclass(public):
        signature = inspect.signature(public)
        assert set(signature.parameters) - {"self"} <= words
        assert signature.return_annotation in (None, "None") or words & {"Returns", "Yields"}
    elif name not in ("Instance", "Inequality"):  # users do not call these two
        constructor = vars(public).get("__init__", lambda: None)
        assert set(inspect.signature(constructor).parameters) - {"self", "args", "kwargs"} <= words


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


def unpickled(name, folder=STORED):
    return pickle.loads((folder / f"{name}.pickle").read_bytes())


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


@pytest.mark.parametrize(
    ("stored", "name"), [(STORED, "random8_10_1"), (UPGRADE, "fan-12-1")], ids=["1", "2"]
)
def test_a_stored_benchmark_folder_is_resumed(stored, name, tmp_path, capfd):
    folder = shutil.copytree(stored / "benchmark", tmp_path / "benchmark")
    assert main(["bench", name, "--output", str(folder)]) == 0
    assert "Resuming: 1 of 1 run" in capfd.readouterr().err
    assert name in (folder / "results.md").read_text()


def upgrade_instance():
    return dtecp.read(UPGRADE / "network.geojson").with_requirement(site_failures=True, where_possible=True)


def assert_asks_for_the_upgrade(instance):
    requirement = instance.requirement
    assert (requirement.paths, requirement.site_failures, requirement.where_possible) == (2, True, True)
    assert [instance.nodes[site] for site in requirement.optional] == ["j"]
    assert instance.edge_ids[requirement.risks["river"][0]] == "bc"
    assert [instance.edge_ids[link] for link in instance.built] == ["ab"]
    assert instance.geographic and instance.notes[0].startswith("Read as GeoJSON")


def test_a_pickled_instance_keeps_its_requirement_and_routes(tmp_path):
    instance = unpickled("instance", UPGRADE)
    assert_asks_for_the_upgrade(instance)
    assert (instance.conflicts.groups["mast"].tolist(), instance.forbidden.tolist()) == ([4, 6], [7])
    result = dtecp.solve(instance, "scip")
    assert (result.cost, dtecp.solve(dtecp.build_model(instance), "scip").cost) == (19, 19)
    result.save(tmp_path / "plan.geojson")
    route = [[4, 50], [4.06, 49.995], [4.1, 50]]
    np.testing.assert_array_equal(dtecp.read(tmp_path / "plan.geojson").routes[0], route)


@pytest.mark.parametrize("source", ["pickle", "json", "json with its instance"])
def test_a_stored_upgrade_opens_whole(source, tmp_path):
    if source == "pickle":
        stored = unpickled("result", UPGRADE)
    else:
        stored = dtecp.read_result(UPGRADE / "design.json", None if source == "json" else upgrade_instance())
    stored.save(tmp_path / "again.json")
    for result in (stored, dtecp.read_result(tmp_path / "again.json")):
        assert_asks_for_the_upgrade(result.instance)
        assert (result.status, result.cost, result.new_cost, result.new_gap) == ("optimal", 19, 16, 0)
        assert [edge.id for edge in result.new_edges] == ["bc", "cd", "da", "ce"]
        assert result.weak_points == (
            dtecp.WeakPoint(kind="link", cut_off=1, edges=(dtecp.Edge("ce", "c", "e", 5),)),
            dtecp.WeakPoint(kind="site", cut_off=1, site="c"),
        )
        assert (result.stats.root_bound, result.stats.cuts["site_failure"]) == (19, 2)
        assert [step.cost for step in result.stats.history] == [None, 21, 19, 19, 19, 19]
        assert result.stats.history[-1].new_gap == 0
        assert "2 weak points" in result._repr_html_()


def test_stored_outcomes_of_a_requirement_open():
    infeasible, failure, verdict = unpickled("outcomes", UPGRADE)
    assert failure == dtecp.benchmark.Failure("crashed", "the process ended")
    assert verdict and verdict.weak_points == unpickled("result", UPGRADE).weak_points
    for result in (infeasible, dtecp.read_result(UPGRADE / "infeasible.json")):
        why = result.explanation
        assert (result.status, why.kind, why.nodes, why.edges[0].id) == ("infeasible", "degree", ("e",), "ce")


@pytest.mark.parametrize("suffix", ["json", "csv", "graphml", "geojson"])
def test_a_stored_upgrade_is_checked_and_resumed(suffix, capfd):
    network, design = str(UPGRADE / "network.geojson"), str(UPGRADE / f"design.{suffix}")
    assert main(["check", network, design, "--site-failures", "--where-possible"]) == 0
    answer = capfd.readouterr().out
    assert "Valid: 5 links, cost 19" in answer and "site c (1 site cut off)" in answer
    assert dtecp.solve(upgrade_instance(), "scip", warm_start=design).cost == 19
