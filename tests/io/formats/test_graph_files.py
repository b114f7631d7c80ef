import json

import networkx as nx
import numpy as np
import pytest
from io_support import assert_refused, brief, named_sets, noted, put, rows
from samples import FILES, GML, GRAPHML, NODE_LINK

from dtecp_pyomo.errors import InputError
from dtecp_pyomo.instance import Instance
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


def graphml(body, keys="", default="undirected"):
    keys += '<key id="w" attr.name="cost"><default>1</default></key>'
    return (
        f'<graphml>{keys}<graph edgedefault="{default}"><node id="a"/><node id="b"/>{body}</graph></graphml>'
    )


@pytest.mark.parametrize("spelling, built", [("true", 1), ("1", 1), (" True ", 1), ("false", 0), ("0", 0)])
def test_each_spelling_of_a_boolean(tmp_path, spelling, built):
    key = f'<key id="b" for="all" attr.name="built" attr.type="boolean"><default>{spelling}</default></key>'
    assert len(read(put(tmp_path, "a.graphml", graphml('<edge source="a" target="b"/>', key))).built) == built
    edge = f'<edge source="a" target="b" directed="{spelling}"/>'
    for default in ("directed", "undirected"):
        path = put(tmp_path, "b.graphml", graphml(edge, default=default))
        if built:
            assert_refused(read, path, 1, "directed")
        else:
            assert read(path).edge_count == 1


def test_nested_graphs(tmp_path):
    inner = '<graph><node id="c"/><edge source="c" target="a"/></graph>'
    instance = read(
        put(tmp_path, "a.graphml", graphml(f'<node id="n">{inner}</node><edge source="n" target="b"/>'))
    )
    assert (instance.nodes, rows(instance)) == (("a", "b", "n", "c"), [(0, "c", "a", 1), (1, "n", "b", 1)])
    framed = graphml(f'<node id="n" yfiles.foldertype="group">{inner}</node>')
    assert read(put(tmp_path, "b.graphml", framed)).nodes == ("a", "b", "c")
    assert_refused(read, put(tmp_path, "c.graphml", graphml("<hyperedge/>")), 1, "hyperedge")


def test_repeated_edge_ids_give_way_to_numbers(tmp_path):
    instance = read(put(tmp_path, "g.graphml", GRAPHML.replace("<edge ", '<edge id="e" ')))
    assert list(instance.edge_ids) == [0, 1, 2] and noted(instance, "numbered from 0")


def test_a_missing_name_gives_way_to_the_id(tmp_path):
    assert read(put(tmp_path, "g.gml", GML.replace('2 label "None"', '2 label "nan"'))).nodes == (
        "Köln",
        "1",
        "2",
    )


@pytest.mark.parametrize(
    "group, expected",
    [([], {}), (None, {}), ("None", {}), (["x", "y"], {"x": [0, 1], "y": [0, 1]})],
    ids=["empty list", "null", "igraph", "list"],
)
def test_lists_and_missing_values_as_groups(tmp_path, group, expected):
    edges = [{"source": 0, "target": 1, "cost": cost, "group": group} for cost in (1, 2)]
    path = put(tmp_path, "g.json", json.dumps({"nodes": [{"id": 0}, {"id": 1}], "links": edges}))
    assert named_sets(read(path).conflicts.groups) == expected


def test_an_empty_default_is_no_group(tmp_path):
    key = '<key id="g" for="edge" attr.name="group" attr.type="string"><default/></key>'
    instance = read(put(tmp_path, "a.graphml", graphml('<edge source="a" target="b"/>' * 2, key)))
    assert instance.edge_count == 2 and not instance.conflicts.groups


def test_a_missing_end_is_no_site(tmp_path):
    nx.write_graphml(nx.Graph([("a", float("nan"), {"cost": 1})]), tmp_path / "g.graphml")
    with pytest.raises(InputError, match="'nan' is none"):
        read(tmp_path / "g.graphml")


@pytest.mark.parametrize("name", FILES)
def test_a_graph_object_and_its_file_agree(tmp_path, name):
    graph = nx.MultiGraph()
    graph.add_nodes_from(
        [("a", {"lat": 1.5, "lon": 2.0}), ("b", {"lat": 3.0, "lon": 4.0}), ("c", {"optional": True})]
    )
    graph.add_edge("a", "b", length=1.5, Status="built", group=float("nan"), risk="river")
    graph.add_edge("a", "b", length=2, Status="forbidden", group="x; y")
    graph.add_edge("b", "c", length=3, group="y" if name == "g.graphml" else ["y"], risk="river|road")
    writers = {"g.graphml": nx.write_graphml, "g.gml": nx.write_gml}
    writers.get(name, lambda graph, path: path.write_text(json.dumps(nx.node_link_data(graph))))(
        graph, tmp_path / name
    )

    for instance in (read(tmp_path / name), Instance.from_networkx(graph), read(graph)):
        assert rows(instance) == [(0, "a", "b", 1.5), (1, "a", "b", 2), (2, "b", "c", 3)]
        assert (instance.built.tolist(), instance.forbidden.tolist()) == ([0], [1])
        assert named_sets(instance.conflicts.groups) == {"x": [1], "y": [1, 2]}
        assert named_sets(instance.requirement.risks) == {"river": [0, 2], "road": [2]}
        assert instance.requirement.optional.tolist() == [2] and instance.geographic
        np.testing.assert_array_equal(instance.coordinates, [[2, 1.5], [4, 3], [np.nan, np.nan]])


def test_a_programs_own_status_is_only_noted():
    instance = Instance.from_networkx(nx.Graph([("a", "b", {"weight": 1, "status": "up"})]))
    assert not len(instance.built) and noted(instance, "'up'")


def test_streets_keep_their_routes(tmp_path):
    graph = nx.MultiDiGraph(crs="epsg:4326")
    graph.add_nodes_from([(1, {"x": "8", "y": "60"}), (2, {"x": "9", "y": "60"})])
    graph.add_edge(1, 2, length=0.1 + 0.2 + 0.3, geometry="LINESTRING (8 60, 8.5 61, 9 60)")
    graph.add_edge(2, 1, length=0.3 + 0.2 + 0.1, geometry="LINESTRING (9 60, 8.5 61, 8 60)")
    nx.write_graphml(graph, tmp_path / "g.graphml")
    instance = read(tmp_path / "g.graphml", mirrored="merge")
    assert instance.geographic and instance.edge_count == 1
    assert instance.routes[0].tolist() == [[8, 60], [8.5, 61], [9, 60]]
