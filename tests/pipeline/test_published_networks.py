"""Operators' and researchers' networks from the `topohub` package."""

from pathlib import Path

import networkx as nx
import pytest
from oracles import optimum_by_rounds

import dtecp_pyomo as dtecp

topohub = pytest.importorskip("topohub")

FOLDER = Path(topohub.__file__).with_name("data")
NAMES = sorted(path.relative_to(FOLDER).as_posix() for path in FOLDER.rglob("*.json"))
MOST_SITES_TO_UPGRADE = 1000


def where_possible(name, **reading):
    return dtecp.read(FOLDER / name, **reading).with_requirement(where_possible=True)


def bridges(graph):
    return set(map(frozenset, nx.bridges(graph)))


def islands(graph):
    return set(map(frozenset, nx.connected_components(graph)))


@pytest.mark.thorough(every=5)
@pytest.mark.parametrize("name", NAMES)
def test_each_network_gets_a_design_and_a_proven_upgrade(name):
    candidates = where_possible(name, columns={"cost": "dist"})
    design = dtecp.solve(candidates, "scip", gap=1)
    whole, kept = candidates.to_networkx(), design.to_networkx()
    assert (bridges(kept), islands(kept)) == (bridges(whole), islands(whole))
    assert len(design.weak_points) == len(bridges(whole))
    if candidates.node_count <= MOST_SITES_TO_UPGRADE:
        upgrade = dtecp.solve(where_possible(name, upgrade=True), "scip")
        assert (upgrade.status, upgrade.weak_points, upgrade.islands) == ("optimal", (), ())
        assert not bridges(upgrade.to_networkx())


@pytest.mark.parametrize("site_failures", [False, True])
def test_an_upgrade_agrees_with_an_independent_model(site_failures):
    instance = where_possible("topozoo/Aarnet.json", upgrade=True)
    instance = instance.with_requirement(site_failures=site_failures)
    upgrade = dtecp.solve(instance, "scip")
    assert upgrade.new_cost > 0
    assert (upgrade.status, round(upgrade.cost)) == ("optimal", optimum_by_rounds(instance))
