"""A rule that names a link by number means the file's own number, or else we ask."""

import json

import pandas as pd
import pytest
from io_support import assert_refused, noted, put, workbook
from samples import collection, feature

import dtecp_pyomo as dtecp

# Without the link D – A the cheapest network costs 13, and without the fifth row it costs 4.
SQUARE = [("A", "B", 1), ("B", "C", 1), ("C", "D", 1), ("D", "A", 1), ("A", "C", 5), ("B", "D", 6)]
CORNERS = {"A": [7, 50], "B": [7.1, 50], "C": [7.1, 50.1], "D": [7, 50.1]}


def records(column):
    return [
        {column: key, "source": u, "target": v, "cost": cost} for key, (u, v, cost) in enumerate(SQUARE, 1)
    ]


def lines(column):
    return [feature("LineString", [CORNERS[r["source"]], CORNERS[r["target"]]], **r) for r in records(column)]


def as_csv(folder, column):
    return put(folder, "links.csv", pd.DataFrame(records(column)).to_csv(index=False))


def as_xlsx(folder, column):
    table = records(column)
    workbook(folder / "links.xlsx", Links=[list(table[0]), *(list(row.values()) for row in table)])
    return folder / "links.xlsx"


def as_graph(folder, column):
    graph = {"nodes": [{"id": site} for site in CORNERS], "edges": records(column)}
    return put(folder, "graph.json", json.dumps(graph))


def as_geojson(folder, column):
    counted = [line | {"id": str(row)} for row, line in enumerate(lines(column))]
    return put(folder, "map.geojson", collection(*counted))


def as_geopackage(folder, column):
    geopandas = pytest.importorskip("geopandas", reason="the dev extra is not installed")
    geopandas.GeoDataFrame.from_features(lines(column), crs=4326).to_file(folder / "map.gpkg", FID=column)
    return folder / "map.gpkg"


FORMS = [as_csv, as_xlsx, as_graph, as_geojson, as_geopackage]


def forbidden_ends(network, rules, **arguments):
    instance = dtecp.read(network, forbidden=rules, **arguments)
    return [(edge.source, edge.target) for edge in instance.records(instance.forbidden)]


@pytest.mark.parametrize("write", FORMS)
@pytest.mark.parametrize("column", ["id", "line_id", "cable_no"])
def test_the_files_own_numbers_count(tmp_path, write, column):
    for header in ("link", column):
        assert forbidden_ends(write(tmp_path, column), put(tmp_path, "f.csv", f"{header}\n4\n")) == [
            ("D", "A")
        ]


def test_the_forbidden_line_is_not_built(tmp_path):
    instance = dtecp.read(as_csv(tmp_path, "line_id"), forbidden=put(tmp_path, "f.csv", "link\n4\n"))
    assert dtecp.solve(instance, "scip").cost == 13


@pytest.mark.parametrize("write", FORMS)
@pytest.mark.parametrize("column", ["fid", "OBJECTID", "asset_code"])
def test_a_number_that_reads_two_ways_is_refused(tmp_path, write, column):
    network, rules = write(tmp_path, column), put(tmp_path, "f.csv", "link\n4\n")
    assert_refused(lambda path: forbidden_ends(network, path), rules, 2, f"--column id={column}")
    assert forbidden_ends(network, rules, columns={"id": column}) == [("D", "A")]
    assert forbidden_ends(network, rules, columns={"id": ""}) == [("A", "C")]
    assert noted(dtecp.read(network), "numbered from 0", f"--column id={column}")


@pytest.mark.parametrize(
    "rule, text",
    [("conflicts", "first,second\n1,4\n"), ("risks", "risk,link\nr,4\n"), ("built", "link\n4\n")],
)
def test_each_kind_of_rule_asks(tmp_path, rule, text):
    network = as_csv(tmp_path, "fid")
    assert_refused(lambda path: dtecp.read(network, **{rule: path}), put(tmp_path, "r.csv", text), 2, "'fid'")


def test_ids_as_spreadsheets_spoil_them(tmp_path):
    text, rules = as_csv(tmp_path, "line_id").read_text(), put(tmp_path, "f.csv", "link\n4\n")
    assert_refused(dtecp.read, put(tmp_path, "l.csv", text.replace("\n2,", "\n#REF!,")), 3, "#REF!")
    network = put(tmp_path, "l.csv", pd.DataFrame(records("fid")).astype({"fid": float}).to_csv(index=False))
    assert_refused(lambda path: forbidden_ends(network, path), rules, 2, "'fid'")


def test_a_total_that_sums_the_numbered_ends_is_no_link(tmp_path):
    text = "region,id,from,to,cost\nwest,a,1,2,5\nwest,b,2,3,6\nTotal,,3,5,11\n"
    assert dtecp.read(put(tmp_path, "l.csv", text)).edge_ids == ("a", "b")
    assert dtecp.read(put(tmp_path, "l.csv", text.replace("Total,,", "Total,c,"))).edge_count == 3


def test_what_reads_one_way_needs_no_flag(tmp_path):
    network = as_csv(tmp_path, "fid")
    assert forbidden_ends(network, put(tmp_path, "f.csv", "link\n0\n")) == [("A", "B")]
    assert forbidden_ends(network, put(tmp_path, "f.csv", "link,source,target\n4,A,C\n")) == [("A", "C")]
    table, rules = pd.DataFrame(records("line_id")), put(tmp_path, "f.csv", "link\n1\n")
    assert forbidden_ends(table.assign(line_id=[1, 1, 1, 2, 2, 2]), rules) == [("B", "C")]
    assert forbidden_ends(table.drop(columns="line_id").assign(fid=range(6)), rules) == [("B", "C")]


def test_row_labels_and_damaged_ids_ask(tmp_path):
    table, rules = pd.DataFrame(records("id")), put(tmp_path, "f.csv", "link\n4\n")
    filtered = table.drop(columns="id")[1:]
    from_r = put(tmp_path, "r.csv", table.set_index("id").rename_axis(None).to_csv())
    gap = put(tmp_path, "gap.geojson", collection(*lines("id")[:5], lines("other")[5]))
    for network, column in ((filtered, "index"), (from_r, "#1"), (gap, "id")):
        assert_refused(lambda path: forbidden_ends(network, path), rules, 2, f"id={column}")  # noqa: B023
    assert forbidden_ends(filtered, rules, columns={"id": "index"}) == [("A", "C")]
    assert forbidden_ends(from_r, rules, columns={"id": "#1"}) == [("D", "A")]


def test_a_rule_headed_like_another_column_than_the_ids_asks(tmp_path):
    network = pd.DataFrame(records("line_id")).assign(id=range(6, 0, -1))
    assert_refused(
        lambda path: forbidden_ends(network, path), put(tmp_path, "f.csv", "line_id\n4\n"), 2, "line_id"
    )
    assert forbidden_ends(network, put(tmp_path, "f.csv", "link\n4\n")) == [("C", "D")]


@pytest.mark.parametrize("key", ["id", "fid"])
def test_lines_name_their_ends_by_the_points_primary_key(tmp_path, key):
    geopandas = pytest.importorskip("geopandas", reason="the dev extra is not installed")
    points = [feature("Point", at, name=site) for site, at in CORNERS.items()]
    number = {site: place for place, site in enumerate(CORNERS, 1)}
    links = [
        feature("LineString", [CORNERS[u], CORNERS[v]], u=number[u], v=number[v], cost=c)
        for u, v, c in SQUARE
    ]
    for layer, features in (("nodes", points), ("links", links)):
        geopandas.GeoDataFrame.from_features(features, crs=4326).to_file(
            tmp_path / "m.gpkg", layer=layer, FID=key
        )
    instance = dtecp.read(tmp_path / "m.gpkg")
    assert instance.node_count == 4 and [(e.source, e.target, e.cost) for e in instance.edges] == SQUARE
