"""Files as GIS programs, drawing programs and data publishers write them."""

import itertools
import json
import sqlite3
import zipfile
from contextlib import closing

import networkx as nx
import pytest
from io_support import assert_refused, noted, put, rows, workbook, zipped
from samples import collection, feature

import dtecp_pyomo as dtecp
from dtecp_pyomo.io import read
from dtecp_pyomo.io.text import limits

CORNERS = [[10, 50], [10.1, 50], [10.1, 50.1]]
SIDES = [(0, 1), (1, 2), (2, 0)]
TRIANGLE_KM = 31.4815


def wkt(u, v):
    return "LINESTRING ({} {}, {} {})".format(*CORNERS[u], *CORNERS[v])


@pytest.fixture
def geopandas():
    return pytest.importorskip("geopandas", reason="the dev extra is not installed")


@pytest.fixture
def package(tmp_path, geopandas):
    lines = [feature("LineString", [CORNERS[u], CORNERS[v]], price=1) for u, v in SIDES]
    geopandas.GeoDataFrame.from_features(lines, crs=4326).to_file(tmp_path / "m.gpkg", spatial_index="NO")
    return tmp_path / "m.gpkg"


def test_saved_edits_of_an_open_geopackage_count(package):
    with closing(sqlite3.connect(package)) as editor:
        editor.execute("PRAGMA journal_mode = WAL")
        editor.execute("UPDATE m SET price = 10 WHERE fid = 2")
        editor.commit()
        before = package.read_bytes()
        assert read(package).costs.tolist() == [1, 10, 1] and package.read_bytes() == before


def test_a_geopackage_in_the_middle_of_a_write_is_refused(package):
    put(package.parent, "m.gpkg-journal", bytes.fromhex("d9d505f920a163d7") + bytes(504))
    assert_refused(read, package, None, "m.gpkg-journal", "not finished")


@pytest.mark.parametrize("system, flags", [(0, {}), (-1, {"longitude": "x", "latitude": "y"})])
def test_degrees_in_an_undefined_system(package, system, flags):
    with closing(sqlite3.connect(package)) as database, database:
        for table in ("gpkg_contents", "gpkg_geometry_columns"):
            database.execute(f"UPDATE {table} SET srs_id = {system}")
    assert read(package, columns={"cost": ""}).geographic == (system == 0)
    assert read(package, columns={"cost": ""} | flags).costs.sum() == pytest.approx(TRIANGLE_KM, abs=1e-4)


def test_a_geodataframes_points_win_over_its_columns(tmp_path, geopandas):
    points = [
        feature("Point", at, name=name, x=n, y=n * n)
        for n, (name, at) in enumerate(zip("abc", CORNERS, strict=True))
    ]
    frame = geopandas.GeoDataFrame.from_features(points, crs=4326)
    links = put(tmp_path, "l.csv", "source,target\na,b\nb,c\nc,a\n")
    for sites in (frame, frame.rename_geometry("spot"), frame.rename(columns={"x": "lon", "y": "lat"})):
        assert read(sites).coordinates.tolist() == read(links, sites=sites).coordinates.tolist() == CORNERS
    assert read(frame, columns={"x": "x", "y": "y"}).coordinates.tolist() == [[0, 0], [1, 1], [2, 4]]


@pytest.mark.parametrize("properties", [{}, {"cost": 1}, {"source": "A", "target": "B"}])
def test_the_parts_of_a_line_join_in_any_order_and_direction(tmp_path, properties):
    route = [[7, 50], [7.1, 49.9], [7.2, 49.9], [7.3, 50]]
    for order in itertools.permutations(itertools.pairwise(route)):
        for steps in itertools.product((1, -1), repeat=3):
            parts = [part[::step] for part, step in zip(order, steps, strict=True)]
            instance = read(
                put(tmp_path, "m.geojson", collection(feature("MultiLineString", parts, **properties)))
            )
            assert instance.edge_count == 1 and instance.routes[0].tolist() in (route, route[::-1])
            assert sorted(instance.coordinates.tolist()) == [route[0], route[-1]]


@pytest.mark.parametrize("prefix", ["", "networks/0/"])
@pytest.mark.parametrize("networks", [["n"], ["n", "m"]])
def test_fibre_tables_say_what_the_json_says(tmp_path, networks, prefix):
    statuses = ["operational", "inactive", "planned"]
    spans = [
        {"id": f"s{u}", "status": statuses[u], "start": f"p{u}", "end": f"p{v}", "fibreLength": 5}
        for u, v in SIDES
    ]
    package = put(tmp_path, "f.json", json.dumps({"networks": [{"id": n, "spans": spans} for n in networks]}))
    table = [[f"{prefix}id", *(f"{prefix}spans/0/{key}" for key in spans[0])]]
    table += [[network, *map(str, span.values())] for network in networks for span in spans]
    instance = read(put(tmp_path, "spans.csv", "\n".join(map(",".join, table))))
    assert rows(instance) == rows(read(package)) and instance.node_count == 3 * len(networks)
    assert instance.built.tolist() == read(package).built.tolist() == [0, 1, 3, 4][: 2 * len(networks)]


def with_a_closed_site(folder, form):
    """A built triangle, and a former site with a former link."""
    sites = [(f"p{n}", at, "operational") for n, at in enumerate(CORNERS)] + [
        ("old", [9, 51], "decommissioned")
    ]
    links = [(f"p{u}", f"p{v}", "operational") for u, v in SIDES] + [("p0", "old", "")]
    if form == "fibre":
        nodes = [{"id": n, "status": s, "location": feature("Point", at)["geometry"]} for n, at, s in sites]
        spans = [{"start": u, "end": v, "status": status} for u, v, status in links]
        return put(folder, "f.json", json.dumps({"networks": [{"nodes": nodes, "spans": spans}]})), None
    if form == "graph":
        graph = nx.Graph((u, v, {"status": status}) for u, v, status in links)
        graph.add_nodes_from((n, {"lon": x, "lat": y, "status": status}) for n, (x, y), status in sites)
        return graph, None
    table = "site,lon,lat,status\n" + "".join(f"{n},{x},{y},{s}\n" for n, (x, y), s in reversed(sites))
    return put(folder, "l.csv", "from,to,status\n" + "\n".join(map(",".join, links))), put(
        folder, "s.csv", table
    )


@pytest.mark.parametrize("form", ["fibre", "graph", "tables"])
def test_a_decommissioned_site_is_left_out(tmp_path, form):
    network, sites = with_a_closed_site(tmp_path, form)
    result = dtecp.solve(instance := read(network, sites=sites, upgrade=True), "scip")
    assert (result.new_cost, result.cost) == (0, pytest.approx(TRIANGLE_KM, abs=1e-4))
    assert noted(instance, "left out", "'old'") and instance.usable.sum() == 3


def test_a_decommissioned_site_with_a_built_link_is_optional(tmp_path):
    links = put(tmp_path, "l.csv", "from,to,cost,status\na,b,1,built\nb,c,1,\nc,a,1,\n")
    instance = read(
        links, sites=put(tmp_path, "s.csv", "site,x,y,status\na,0,0,decommissioned\nb,1,0,live\n")
    )
    assert (instance.requirement.optional.tolist(), instance.built.tolist()) == ([0], [0])
    assert noted(instance, "still ends", "'a'") and not len(instance.forbidden)


def kml(*sides, refers_to=(), attributes=""):
    marks = "".join(
        "<Placemark><LineString><coordinates>{},{} {},{}</coordinates></LineString></Placemark>".format(
            *CORNERS[u], *CORNERS[v]
        )
        for u, v in sides
    )
    marks += "".join(f"<NetworkLink><Link><href>{path}</href></Link></NetworkLink>" for path in refers_to)
    return f'<kml xmlns="http://www.opengis.net/kml/2.2">\n<Document {attributes}>{marks}</Document></kml>'


def test_a_kmz_shows_its_main_file_and_what_that_refers_to(tmp_path):
    members = {"files/old.kml": kml(*SIDES[:2]), "doc.kml": kml(*SIDES[:2])}
    instance = read(put(tmp_path, "m.kmz", zipped(members)))
    assert instance.edge_count == 2 and noted(instance, "not read", "old.kml")
    members = {
        "doc.kml": kml(refers_to=["layers/my%20lines.kml"]),
        "layers/my lines.kml": kml(*SIDES[:2], refers_to=["more.kml", "../doc.kml"]),
        "layers/more.kml": kml(SIDES[2]),
    }
    instance = read(put(tmp_path, "m.kmz", zipped(members)))
    assert instance.edge_count == 3 and not noted(instance, "not fetched")
    del members["layers/more.kml"]
    assert noted(read(put(tmp_path, "m.kmz", zipped(members))), "not fetched")
    assert (
        read(put(tmp_path, "m.zip", zipped({"a.kml": kml(SIDES[0]), "b.kml": kml(SIDES[1])}))).edge_count == 2
    )


def test_xml_prefixes_need_no_declaration(tmp_path):
    text = kml(*SIDES, attributes='xsi:schemaLocation="a b"').replace("<Placemark>", "<Placemark><gx:x/>")
    assert read(put(tmp_path, "m.kml", text)).costs.sum() == pytest.approx(TRIANGLE_KM, abs=1e-4)
    assert_refused(read, put(tmp_path, "m.kml", text[:-9]), 2, "truncated")


def test_yed_frames_are_no_sites_and_boxes_count_by_their_middle(tmp_path):
    boxes = [(0, 0, 200), (300, 0, 30), (0, 400, 30)]
    gml = "".join(
        f"node [ id {n} graphics [ x {x} y {y} w {w} h {w} ] ]" for n, (x, y, w) in enumerate(boxes)
    )
    gml += "node [ id 3 isGroup 1 graphics [ x 9 y 9 ] ]" + "".join(
        f"edge [ source {u} target {v} ]" for u, v in SIDES
    )
    graphml = "".join(
        f'<node id="{n}"><data key="d"><y:ShapeNode><y:Geometry x="{x - w / 2}" y="{y - w / 2}" '
        f'width="{w}" height="{w}"/></y:ShapeNode></data></node>'
        for n, (x, y, w) in enumerate(boxes)
    )
    graphml += '<node id="3" yfiles.foldertype="group"/>'
    graphml += "".join(f'<edge source="{u}" target="{v}"/>' for u, v in SIDES)
    graphml = f'<graphml xmlns:y="y"><key id="d" for="node"/><graph>{graphml}</graph></graphml>'
    files = put(tmp_path, "g.gml", f"graph [ {gml} ]"), put(tmp_path, "g.graphml", graphml)
    for network in (*files, nx.read_gml(files[0], label=None)):
        instance = read(network)
        assert (instance.node_count, instance.costs.sum()) == (3, 1200) and noted(instance, "frames")


@pytest.mark.parametrize(
    "start, end",
    [("start_node_name", "end_node_name"), ("FROM_STATION_CODE", "TO_STATION_CODE"), ("FNODE_", "TNODE_")],
)
def test_named_ends_beside_a_column_of_provenance(tmp_path, start, end):
    lines = [
        feature(
            "LineString",
            [[CORNERS[u][0] + 1e-5, CORNERS[u][1]], CORNERS[v]],
            source="survey",
            **{start: u, end: v},
        )
        for u, v in SIDES
    ]
    assert [row[1:3] for row in rows(read(put(tmp_path, "m.geojson", collection(*lines))))] == SIDES


@pytest.mark.parametrize("column", ["ROUTE_WKT", "Route WKT", "line_geom"])
def test_wkt_under_a_longer_name(tmp_path, geopandas, column):
    text = f"NAME,{column},SOURCE\n" + "".join(f'r{u},"{wkt(u, v)}",survey\n' for u, v in SIDES)
    assert read(put(tmp_path, "r.csv", text)).costs.sum() == pytest.approx(TRIANGLE_KM, abs=1e-4)
    assert_refused(read, put(tmp_path, "r.csv", text.replace(column, "trace")), 1, "--column geometry=NAME")


@pytest.mark.parametrize("mark", ",;")
def test_wkt_in_single_quotes(tmp_path, geopandas, mark):
    table = [["bus0", "bus1", "geometry"], *([str(u), str(v), f"'{wkt(u, v)}'"] for u, v in SIDES)]
    instance = read(put(tmp_path, "l.csv", "\n".join(map(mark.join, table))))
    assert instance.costs.sum() == pytest.approx(TRIANGLE_KM, abs=1e-4)


@pytest.mark.parametrize(
    "text, sites",
    [
        ("'from','to','cost'\n'a','b','1'\n", ("a", "b")),
        ("from,to,cost\n'a, b',c,1\nc,d,2\n", ("a, b", "c", "d")),
        ("from,to,cost\n's-Hertogenbosch,Sant',1\n'a',b,2\n", ("'s-Hertogenbosch", "Sant'", "'a'", "b")),
    ],
)
def test_quotes_are_told_from_apostrophes(tmp_path, text, sites):
    assert read(put(tmp_path, "l.csv", text)).nodes == sites


def test_strict_open_xml(tmp_path):
    workbook(tmp_path / "w.xlsx", Links=[["from", "to", "cost"], ["a", "b", 1.5]])
    with zipfile.ZipFile(tmp_path / "w.xlsx") as book:
        parts = {name: book.read(name).decode() for name in book.namelist()}
    for name in ("spreadsheetml", "officeDocument", "drawingml"):
        usual, strict = f"schemas.openxmlformats.org/{name}/2006/", f"purl.oclc.org/ooxml/{name}/"
        parts = {part: xml.replace(usual, strict) for part, xml in parts.items()}
    parts["xl/workbook.xml"] = parts["xl/workbook.xml"].replace(
        "<workbook ", '<workbook conformance="strict" '
    )
    assert rows(read(put(tmp_path, "strict.xlsx", zipped(parts)))) == [(0, "a", "b", 1.5)]


def test_rows_are_counted_before_they_are_parsed(tmp_path, monkeypatch):
    monkeypatch.setitem(limits.LIMITS, "rows", 2)
    assert read(put(tmp_path, "l.csv", "from,to,cost\na,b,1\nb,c,1\n")).edge_count == 2
    assert_refused(
        read, put(tmp_path, "l.csv", "from,to,cost\na,b,1,9\nb,c,1\nc,a,1\n"), None, "3 rows", "limit"
    )
