import json

import networkx as nx
import pytest
from io_support import assert_refused, brief, put, rows
from samples import FILES, GML, GRAPHML, NODE_LINK

from dtecp_pyomo.io import read


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("extension_tells", [True, False])
def test_file_order_parallel_links_and_repeated_labels(tmp_path, name, extension_tells):
    path = put(tmp_path, name if extension_tells else "g.txt", FILES[name])
    one, two = "None (1)", "None (2)"
    assert rows(read(path)) == [(0, one, two, 1e-5), (1, "Köln", one, 9), (2, one, two, 3)]
    assert read(path, columns={"site": "id"}).nodes == (0, 1, 2)


@pytest.mark.parametrize(
    "name, text, line, cause",
    [
        ("g.graphml", GRAPHML.replace('"undirected"', '"directed"'), 4, "directed"),
        ("g.graphml", GRAPHML.replace(">3<", ">NaN<"), 9, "finite"),
        ("g.graphml", GRAPHML.replace('source="0"', 'source="5"'), 8, "no site '5'"),
        ("g.graphml", GRAPHML[:-30], 9, "truncated"),
        ("g.graphml", '<!DOCTYPE g [<!ENTITY a "b">]>' + GRAPHML, 1, "entities"),
        ("g.gml", GML.replace("graph [", "graph [ directed 1"), 1, "directed"),
        ("g.gml", GML.replace("weight 3", ""), 5, "cost is missing"),
        ("g.gml", GML.replace("weight", "Betrag"), 3, "--column cost="),
        ("g.gml", GML[:-6], 5, "truncated"),
        ("g.json", NODE_LINK.replace('d": false', 'd": true'), 1, "directed"),
        ("g.json", NODE_LINK.replace(": 9", ": Infinity"), 4, "finite"),
        ("g.json", NODE_LINK.replace('"id": 2', '"id": 1'), None, "repeated"),
        ("g.json", NODE_LINK[:-3], 5, "truncated"),
        ("g.json", "[1, 2]", None, "node-link"),
    ],
    ids=brief,
)
def test_bad_graphs(tmp_path, name, text, line, cause):
    assert_refused(read, put(tmp_path, name, text), line, cause)


def test_a_networkx_multigraph_has_keys_for_ids(tmp_path):
    graph = nx.MultiGraph([("a", "b", {"Preis": 1}), ("a", "b", {"Preis": 2.5}), ("b", "c", {"Preis": 3})])
    nx.write_graphml(graph, tmp_path / "g.graphml")
    instance = read(tmp_path / "g.graphml", columns={"cost": "Preis"})
    assert rows(instance) == [(0, "a", "b", 1), (1, "a", "b", 2.5), (2, "b", "c", 3)]


def test_distances_stand_in_for_costs_only_where_nothing_else_could(tmp_path):
    text = "graph [ node [ id 0 Latitude 0 Longitude 0 ] node [ id 1 Latitude 0 Longitude 1 ] edge [ {} ] ]"
    bare = read(put(tmp_path, "bare.gml", text.format("source 0 target 1")))
    assert bare.geographic and bare.costs.tolist() == pytest.approx([111.2], abs=0.01)
    path = put(tmp_path, "amounts.gml", text.format("source 0 target 1 Betrag 10"))
    assert_refused(read, path, 1, "'Betrag'", "distances")
    assert rows(read(path, columns={"cost": ""})) == rows(bare)
    assert rows(read(put(tmp_path, "speeds.gml", text.format("source 0 target 1 LinkSpeed 10")))) == rows(
        bare
    )


@pytest.mark.parametrize(
    "key", ["sndlib/polska", "sndlib/germany50", "topozoo/Abilene", "topozoo/Geant2012", "backbone/africa"]
)
def test_real_networks(tmp_path, key):
    topology = pytest.importorskip("topohub", reason="the dev extra is not installed").get(key)
    graph = nx.MultiGraph()
    for node in topology["nodes"]:
        graph.add_node(node["id"], x=node["pos"][0], y=node["pos"][1], name=node.get("name", ""))
    graph.add_edges_from(
        (edge["source"], edge["target"], {"dist": edge["dist"]}) for edge in topology["edges"]
    )
    put(tmp_path, "g.json", json.dumps(topology))
    nx.write_graphml(graph, tmp_path / "g.graphml")
    nx.write_gml(graph, tmp_path / "g.gml")

    places = {node: place for place, node in enumerate(graph)}
    expected = sorted((*sorted([places[u], places[v]]), dist) for u, v, dist in graph.edges(data="dist"))
    for name in FILES:
        instance = read(tmp_path / name)
        links = zip(instance.tails.tolist(), instance.heads.tolist(), instance.costs.tolist(), strict=True)
        assert sorted((*sorted([u, v]), cost) for u, v, cost in links) == expected
        assert instance.coordinates.tolist() == [node["pos"] for node in topology["nodes"]]
        assert len(set(instance.nodes)) == len(graph)
