"""Files that once went wrong, each with the cost that enumeration gives, and real files from other tools."""

import json

import networkx as nx
import pytest
from io_support import assert_refused, noted

import dtecp_pyomo as dtecp

FILE_ARGUMENTS = ("conflicts", "built", "forbidden", "risks", "sites")
DEGREES = {"columns": {"longitude": "x", "latitude": "y"}}
COSTS = [
    ("workbook-links-sheet-ignored/plan.xlsx", {}, 440),
    ("workbook-east-west-distance/plan.xlsx", {}, 440),
    ("missing-markers/from-pandas.graphml", {}, 3),
    ("missing-markers/from-igraph.gml", {}, 3),
    ("missing-markers/empty-default.graphml", {}, 3),
    ("missing-markers/empty-list.json", {}, 3),
    ("missing-markers/list-of-groups.json", {}, None),
    ("graphml-details/built-by-default.graphml", {}, 9),
    ("graphml-details/cost-by-default.graphml", {}, 3),
    ("graphml-details/nested.graphml", {}, None),
    ("both-directions/links.csv", {}, 43),
    ("both-directions/links.csv", {"mirrored": "keep"}, 36),
    ("networkx-rules-dropped/g.graphml", {}, 12),
    ("srlg-column-ignored/links.csv", {}, 4),
    ("srlg-column-ignored/links.csv", {"columns": {"risk": "srlg"}}, 9),
    ("srlg-column-ignored/links.csv", {"columns": {"group": "srlg"}}, 13),
    ("srlg-read-as-exclusion/links.csv", {"conflicts": "srlg.csv"}, None),
    ("srlg-read-as-exclusion/links.csv", {"risks": "srlg.csv"}, 6),
    ("xy-are-degrees/buses.csv", DEGREES, 652.3),
    ("new-links-not-shown/links.csv", {}, 470),
    ("end-headers/a.csv", {}, 440),
    ("end-headers/b.csv", {}, 440),
    ("geojson-lines/links.geojson", {}, 440),
    ("sndlib/net.txt", {}, 440),
    ("sndlib/net.xml", {}, 440),
    ("ofds/net.json", {}, 343.6),
    ("ofds/spans.csv", {}, 440),
    ("osmnx-directed/streets.graphml", {"mirrored": "merge"}, 440),
    ("distance-matrix/km.csv", {}, 304),
    ("gis-layers/matrix.csv", {}, 18),
    ("gis-layers/wkt.csv", {}, 18),
    ("gis-layers/l.kml", {}, 290.7),
    ("steiner-stp/net.stp", {}, 375),
    ("tsplib-geom/g.tsp", {}, 857864),
    ("dimacs-no-header/links.csv", {"conflicts": "c.col"}, 12),
    ("gpkg-primary-key/converted.gpkg", {"conflicts": "conflicts.csv"}, 12),
    ("gpkg-primary-key/both.gpkg", {}, 4),
    ("gpkg-wal/links.gpkg", {}, 12),
    ("line-id-column/lines.csv", {"forbidden": "forbidden.csv"}, 13),
    ("multiline-order/shuffled.geojson", {}, 70.80),
    ("kmz-unreferenced/map.kmz", {}, None),
    ("yed-gml-group/g.gml", {"mirrored": "keep"}, 1200),
    ("yed-graphml-corner/g.graphml", {}, 1200),
    ("start-node-name/pipes.geojson", {}, 31400),
    ("single-quoted-csv/lines.csv", {}, 31400),
    ("wkt-column-and-provenance/routes.csv", {}, 31.48),
]


@pytest.fixture(scope="module")
def cases(data):
    if not (data.parent / "cases").is_dir():
        pytest.skip("the cases are not in ../shared/cases")
    return data.parent / "cases"


def read_case(path, **arguments):
    files = {name: path.with_name(arguments[name]) for name in FILE_ARGUMENTS if name in arguments}
    return dtecp.read(path, **arguments | files)


@pytest.mark.parametrize("name, arguments, cost", COSTS, ids=[f"{name} {cost}" for name, _, cost in COSTS])
def test_the_cost_of_each_case(cases, name, arguments, cost):
    result = dtecp.solve(read_case(cases / name, **arguments), "scip")
    assert result.status == ("infeasible" if cost is None else "optimal")
    assert result.cost == pytest.approx(cost, abs=0.05)


@pytest.mark.parametrize(
    "name, line, cause",
    [
        ("missing-markers/na-in-group.xlsx", 2, "cell D2"),
        ("missing-markers/ref-as-site.xlsx", 8, "cell A8"),
        ("missing-markers/unsaved-formula.xlsx", 2, "cell D2 is a formula"),
        ("graphml-details/directed-edge.graphml", 1, "directed"),
        ("osmnx-directed/streets.graphml", 7, "--mirrored merge"),
        ("zoo-missing-coordinates/net.gml", 15, "coordinates for 'Peer'"),
    ],
)
def test_cases_that_are_refused(cases, name, line, cause):
    assert_refused(dtecp.read, cases / name, line, cause)


def test_cases_that_need_a_note(cases):
    assert noted(read_case(cases / "srlg-column-ignored/links.csv"), "'srlg' is not used", "risk=srlg")
    assert noted(read_case(cases / "srlg-read-as-exclusion/links.csv", conflicts="srlg.csv"), "--risks")
    assert noted(read_case(cases / "both-directions/links.csv"), "both directions")
    plane = read_case(cases / "xy-are-degrees/buses.csv")
    assert "straight-line" in plane.notes[0] and noted(plane, "look like degrees")


def test_a_second_circuit_is_not_dropped(cases):
    sites, existing = (cases / "built-parallel-collapsed" / name for name in ("sites.csv", "existing.csv"))
    assert_refused(lambda path: dtecp.read(sites, built=path), existing, 6, "repeats line 5", "--upgrade")
    assert dtecp.solve(dtecp.read(existing, sites=sites, upgrade=True), "scip").new_cost == 0


def test_the_graph_object_keeps_its_rules(cases):
    graph = nx.read_graphml(cases / "networkx-rules-dropped/g.graphml")
    assert dtecp.solve(dtecp.Instance.from_networkx(graph), "scip").cost == 12


def test_spurs(cases):
    instance = read_case(cases / "spurs/links.csv")
    assert str(dtecp.solve(instance, "scip").explanation).count("is a bridge") == 3
    result = dtecp.solve(instance.with_requirement(where_possible=True), "scip")
    assert (result.cost, [point.cut_off for point in result.weak_points]) == (515, [2, 1, 1])


def test_new_links_are_told_from_built_ones(cases):
    result = dtecp.solve(read_case(cases / "new-links-not-shown/links.csv"), "scip")
    assert (result.new_cost, [edge.id for edge in result.new_edges]) == (195, [5, 6])


def test_a_site_without_coordinates_stays_a_spur(cases):
    instance = read_case(cases / "zoo-missing-coordinates/net.gml", upgrade=True)
    result = dtecp.solve(instance.with_requirement(where_possible=True), "scip")
    assert (result.new_cost, [point.cut_off for point in result.weak_points]) == (0, [1])


@pytest.mark.parametrize(
    "name, sites, built",
    [
        ("Aarnet.gml", 19, 24),
        ("Cogentco.gml", 197, 245),
        ("Geant2012.graphml", 40, 61),
        ("Kdl.gml", 754, 899),
        ("ofds-package.json", 2, 1),
        ("ofds-spans.geojson", 2, 1),
        ("scigrid-buses.csv", 585, 0),
        ("scigrid-lines.csv", 585, 852),
    ],
)
def test_real_files(data, name, sites, built):
    instance = dtecp.read(data / "real" / name, upgrade=True, nearest=3)
    assert (len(set(instance.nodes)), len(instance.built), instance.geographic) == (sites, built, True)


def test_real_lines_and_their_sites(data):
    grid = dtecp.read(data / "real/scigrid-lines.csv", sites=data / "real/scigrid-buses.csv")
    assert grid.edges[0] == dtecp.Edge(1, "1", "2_220kV", 43.379)
    assert grid.coordinates[0] == pytest.approx([9.522576, 52.360409]) and (grid.coordinates > 5).all()


def test_lengths_show_that_positions_are_degrees(tmp_path):
    topohub = pytest.importorskip("topohub", reason="the dev extra is not installed")
    for key, geographic in (("topozoo/Abilene", True), ("gabriel/25/0", False)):
        (tmp_path / "g.json").write_text(json.dumps(topohub.get(key)))
        assert dtecp.read(tmp_path / "g.json").geographic == geographic
