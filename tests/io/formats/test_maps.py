import csv
import json
import math
import sqlite3
from contextlib import closing

import numpy as np
import pytest
from io_support import assert_refused, links, noted, put, rows, undirected, zipped
from samples import POINTS, RING, RING_FILES, collection, feature, straight

from dtecp_pyomo.io import read

DEGREE = 6371.0088 * math.pi / 180  # in km, along the equator or a meridian


def read_map(folder, *features, **members):
    return read(put(folder, "map.geojson", collection(*features, **members)))


def line(*points, **properties):
    return feature("LineString", points, **properties)


def test_the_cost_is_the_length_along_the_route(tmp_path):
    bent = line([1, 1, 50], [1, 0, 60], [0, 0, 70], source="b", target="a", speed=10)
    instance = read_map(
        tmp_path, bent, feature("Point", [1, 1], name="a"), feature("Point", [0, 0], name="b")
    )
    assert rows(instance) == [(0, "b", "a", pytest.approx(2 * DEGREE))]
    assert instance.routes[0].tolist() == [[0, 0], [1, 0], [1, 1]]


def test_a_site_lies_where_its_lines_meet_whichever_way_they_were_drawn(tmp_path):
    ends = [("Ash", "Box"), ("Ash", "Fir"), ("Oak", "Ash")]
    instance = read_map(tmp_path, *(straight(v, u, source=u, target=v) for u, v in ends))
    assert dict(zip(instance.nodes, map(tuple, instance.coordinates), strict=True)) == POINTS


def test_ids_tell_apart_sites_of_one_name(tmp_path):
    sites = [feature("Point", [x, 0], id=x, name=name) for x, name in enumerate(["Mill", "Ford", "Mill"])]
    ends = [{"from": "Mill", "to": "Ford", "from_id": x, "to_id": 1, "source": "survey"} for x in (0, 2)]
    instance = read_map(tmp_path, *sites, *(line([end["from_id"], 0], [1, 0], **end) for end in ends))
    assert [edge[1:3] for edge in rows(instance)] == [("Mill (0)", "Ford"), ("Mill (2)", "Ford")]


def test_lines_join_at_equal_points_and_near_misses_are_noted(tmp_path):
    instance = read_map(
        tmp_path,
        line([0, 0], [0.5, 0], [1, 0]),
        line([1 + 1e-10, 0], [1, 1]),
        line([1, 1.00002], [2, 2]),
        line([0.5, 0], [0.5, -1]),
        feature("Polygon", [[[0, 0], [1, 0], [0, 1], [0, 0]]]),
    )
    assert instance.node_count == 7 and instance.heads[0] == instance.tails[1]
    assert noted(instance, "2 pieces", "2.21 m at '1 1", "--snap 3 ") and noted(instance, "split", "'0.5 0'")
    assert noted(instance, "left out: 1")


def test_lines_in_several_parts(tmp_path):
    joined = [[[1, 0], [0, 0]], [[1, 0], [2, 0]]]
    parted = [[[0, 0], [0, 1]], [[5, 0], [5, 2]]]
    instance = read_map(tmp_path, feature("MultiLineString", joined), feature("MultiLineString", parted))
    assert instance.costs / DEGREE == pytest.approx([2, 1, 2])
    named = read_map(tmp_path, feature("MultiLineString", parted, source="a", target="b"))
    assert named.costs / DEGREE == pytest.approx([3])
    priced = put(tmp_path, "priced.geojson", collection(feature("MultiLineString", parted, cost=5)))
    assert_refused(read, priced, 6, "2 separate pieces")


def test_points_alone_are_a_table_of_sites(tmp_path):
    instance = read_map(
        tmp_path, feature("Point", [0, 0], name="a"), feature("Point", [0, 3], name="b", optional=True)
    )
    assert rows(instance) == [(0, "a", "b", pytest.approx(3 * DEGREE))]
    assert instance.requirement.optional.tolist() == [1]


def test_coordinate_systems_in_geojson(tmp_path):
    east = line([0, 0], [111319.4908, 0])  # one degree in web Mercator
    mercator = read_map(
        tmp_path, east, crs={"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}}
    )
    assert mercator.geographic and mercator.costs == pytest.approx([DEGREE])
    unmarked = read_map(tmp_path, east)
    assert not unmarked.geographic and noted(unmarked, "do not fit on the globe")


def test_fibre_data_as_converters_write_it(tmp_path):
    def node(number, name):
        return {"id": f"{number:08x}-0000-4000-8000-{0:012x}", "name": name} | {
            "location": feature("Point", [number, 0])["geometry"]
        }

    one, two, three = node(1, "Joint"), node(2, "Joint"), node(3, "Port")
    instance = read_map(
        tmp_path,
        line([1, 0], [1, 1e-9], id="s", start=one, end=one, status="operational"),
        line([1, 0], [2, 0], id="s", start=one, end=two, status="inactive", fibreLength=500),
        line([2, 0], [3, 0], id="t", start=two, end=three, status="unknown"),
        line([3, 0], [1, 0], id="u", start=three, end=None, status="decommissioned"),
    )
    assert instance.nodes == ("Joint (00000001)", "Joint (00000002)", "Port") and instance.heads[3] == 0
    assert (instance.built.tolist(), instance.forbidden.tolist()) == ([1], [3])
    assert instance.costs / DEGREE == pytest.approx([0, 1, 1, 2], abs=1e-6)
    assert noted(instance, "'fibreLength' has gaps") and noted(instance, "'unknown'")


def test_ends_that_a_gis_printed_as_text(tmp_path):
    ends = {"start": '{ "id": "7", "name": "Ash" }', "end": "{'name': 'Box', 'id': 8}"}
    assert read_map(tmp_path, straight("Ash", "Box", **ends)).nodes == (7, 8)


def test_the_networks_of_one_package_share_no_sites(tmp_path):
    (network,) = json.loads(RING_FILES["fibre.json"])["networks"]
    instance = read(put(tmp_path, "two.json", json.dumps({"networks": [network, network | {"id": "m"}]})))
    assert (instance.node_count, instance.edge_ids[0], instance.edge_ids[5]) == (8, "n/AshBox", "m/AshBox")


@pytest.mark.parametrize("name", ["wkt.csv", "spans.csv"])
def test_wkt_between_semicolons_and_under_capitals(tmp_path, name):
    header, *body = csv.reader(RING_FILES[name].splitlines())
    text = "\n".join(";".join(row) for row in (map(str.upper, header), *body))
    assert links(read(put(tmp_path, name, text))) == undirected(RING)


def test_kmz(tmp_path):
    instance = read(
        put(tmp_path, "ring.kmz", zipped({"doc.kml": RING_FILES["ring.kml"], "icon.png": b"\x89PNG"}))
    )
    assert links(instance) == undirected(RING)


def test_a_route_longer_than_the_csv_modules_limit(tmp_path):
    points = ",".join(f"{x} 0" for x in np.linspace(0, 1, 10_000))
    assert read(put(tmp_path, "a.csv", f'geom\n"SRID=4326;LINESTRING({points})"\n')).costs == pytest.approx(
        [DEGREE]
    )


@pytest.fixture(scope="module")
def layers():
    """The ring's lines and points, in two projections."""
    geopandas = pytest.importorskip("geopandas", reason="the dev extra is not installed")
    make = geopandas.GeoDataFrame.from_features
    lines = make([straight(u, v, cost=cost) for u, v, cost in RING], crs=4326)
    points = make([feature("Point", point, name=site) for site, point in POINTS.items()], crs=4326)
    return lines.to_crs(25832), points.to_crs(3857)


def assert_is_the_ring(instance):
    assert links(instance) == undirected(RING) and instance.geographic
    assert instance.coordinates == pytest.approx(np.array([POINTS[site] for site in instance.nodes]))


def test_geopackage_layers(tmp_path, layers):
    path = tmp_path / "plan.gpkg"
    layers[0].to_file(path, layer="cables")
    layers[1].to_file(path, layer="sites")
    assert_is_the_ring(read(path))
    layers[0][:2].to_file(path, layer="old")
    assert_refused(read, path, None, "'cables', 'old'", "--sheet")
    assert read(f"{path}#old").edge_count == 2
    assert_is_the_ring(read(path, sheet="cables"))


def test_a_view_in_a_geopackage_is_not_run(tmp_path, layers):
    layers[0].to_file(path := tmp_path / "plan.gpkg", layer="cables")
    with closing(sqlite3.connect(path)) as database, database:
        endless = "WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r)"
        database.execute(f"CREATE VIEW v AS {endless} SELECT n AS fid, NULL AS geom FROM r")
        database.execute("INSERT INTO gpkg_contents (table_name, data_type) VALUES ('v', 'features')")
        database.execute("INSERT INTO gpkg_geometry_columns VALUES ('v', 'geom', 'POINT', 4326, 0, 0)")
    assert noted(read(path), "views")


def test_shapefiles(tmp_path, layers):
    layers[0].to_file(tmp_path / "cables.shp")
    layers[1].to_file(tmp_path / "sites.shp")
    packed = zipped({f"../../{path.name}": path.read_bytes() for path in tmp_path.iterdir()})
    assert_is_the_ring(read(put(tmp_path, "plan.zip", packed)))
    assert_is_the_ring(read(tmp_path / "cables.shp", sites=tmp_path / "sites.shp"))
    (tmp_path / "cables.prj").unlink()
    assert noted(read(tmp_path / "cables.shp"), "no coordinate system", "plane")
    main = put(tmp_path, "cables.shp", (tmp_path / "cables.shp").read_bytes()[:-50])
    assert_refused(read, main, None, "truncated")
    (tmp_path / "cables.dbf").unlink()
    assert_refused(read, main, None, "lacks its .dbf")


def test_geopandas_frames(layers):
    assert_is_the_ring(read(layers[0], sites=layers[1]))
    assert read(layers[1]).nodes == tuple(POINTS)
