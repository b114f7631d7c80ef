"""`dtecp generate --kind town`, and the suites of towns."""

import csv
import json

import networkx as nx
import numpy as np
import pytest

import dtecp_pyomo as dtecp
from dtecp_pyomo.benchmark.roads import local_pairs
from dtecp_pyomo.benchmark.suites import load_instance, select
from dtecp_pyomo.benchmark.towns import MadeUpTown
from dtecp_pyomo.cli import main


def test_the_files_of_a_town_read_back_as_it(tmp_path):
    assert main(["generate", str(tmp_path), "--kind", "town", "--sites", "400", "--seed", "3"]) == 0
    streets, town = dtecp.read(tmp_path / "streets.geojson"), MadeUpTown.generate(400, 3)
    assert streets.geographic
    assert [(e.source, e.target, e.cost) for e in streets.edges] == list(town.streets.edges(data="cost"))
    assert np.loadtxt(tmp_path / "served.txt", int).tolist() == town.served

    network = dtecp.read(tmp_path / "network.geojson").to_networkx()
    assert sorted(degree for _, degree in network.degree) == [1, 1, 1, 2, 3, 3, 3]

    lines = json.loads((tmp_path / "streets.geojson").read_text())["features"]
    middles = np.array([line["geometry"]["coordinates"][1] for line in lines])
    sites = list(csv.DictReader((tmp_path / "sites.csv").read_text("utf-8-sig").splitlines()))
    assert len({site["site"] for site in sites}) == 8
    for site in sites:
        metres = (middles - [float(site["longitude"]), float(site["latitude"])]) * [71_500, 111_200]
        assert 4 < np.hypot(*metres.T).min() < 40


@pytest.mark.parametrize("seed", range(20))
def test_the_smallest_town_can_survive_any_site_failure(seed):
    town = MadeUpTown.generate(100, seed)
    assert any(block >= set(town.served) for block in nx.biconnected_components(town.streets))


def test_a_town_of_few_junctions_is_refused():
    with pytest.raises(dtecp.InputError, match="a town has 100 to 100000 junctions, not 30"):
        MadeUpTown.generate(30)


def test_local_pairs_meet_and_leave_a_network():
    town = MadeUpTown.generate(400, 1).instance()
    pairs = local_pairs(town, 12)
    assert len(pairs) == 12
    assert all(len({*town.tails[pair], *town.heads[pair]}) == 3 for pair in pairs)
    assert dtecp.check(town.with_rules(forbidden=[first for first, _ in pairs]))


def test_the_suites_need_no_data():
    assert len(select(["roads"], None)) == 7
    assert len(select(["roads-rules"], None)) == 18
    assert len(load_instance("generated/town-1000-1+risks").requirement.risks) == 30


def test_the_real_suite_serves_the_listed_junctions(data):
    town = load_instance(select(["roads"], data)[0], data)
    assert (town.name, town.node_count - len(town.requirement.optional)) == ("roads/liege-1000-20", 20)
