"""The map outputs as GDAL reads them, the workbook as openpyxl does, and the frames."""

import csv
import json
import zipfile
from dataclasses import replace
from xml.etree import ElementTree

import networkx as nx
import openpyxl
import pyogrio
import pytest
import shapely
from plans import MARKUP, town, upgrade

import dtecp_pyomo as dtecp
from dtecp_pyomo.io import read_design, result_to_dict
from dtecp_pyomo.io.outputs import workbook

EVERY_FORMAT = ["json", "csv", "graphml", "geojson", "gpkg", "kml", "xlsx", "html"]


def saved(result, folder):
    paths = {extension: folder / f"plan.{extension}" for extension in EVERY_FORMAT}
    result.save(*paths.values())
    return result, paths


@pytest.fixture(scope="module")
def marked_up(tmp_path_factory):
    return saved(upgrade(MARKUP), tmp_path_factory.mktemp("upgrade"))


@pytest.fixture(scope="module")
def along_roads(tmp_path_factory):
    return saved(town(), tmp_path_factory.mktemp("town"))


def rows_in(path, layer=None):
    about, _, shapes, columns = pyogrio.raw.read(path, layer=layer, force_2d=True)
    assert about["crs"] == "EPSG:4326"
    names = [*about["fields"], "shape"]
    return [
        dict(zip(names, row, strict=True)) for row in zip(*columns, shapely.from_wkb(shapes), strict=True)
    ]


def sheet_rows(path, name):
    header, *rows = openpyxl.load_workbook(path)[name].values
    return [dict(zip(header, row, strict=True)) for row in rows]


@pytest.mark.parametrize("extension", EVERY_FORMAT)
@pytest.mark.parametrize("plan", ["marked_up", "along_roads"])
def test_each_output_reads_back_as_its_design(request, plan, extension):
    result, paths = request.getfixturevalue(plan)
    assert sorted(read_design(paths[extension], result.instance)) == sorted(edge.id for edge in result.edges)


@pytest.mark.parametrize("extension", ["gpkg", "kml"])
def test_gdal_opens_each_layer_with_its_coordinate_system(marked_up, extension):
    path = marked_up[1][extension]
    assert pyogrio.list_layers(path)[:, 0].tolist() == ["links", "sites", "weak_points"]
    links, sites, weak_points = (rows_in(path, name) for name in ("links", "sites", "weak_points"))
    assert links[5]["shape"].wkt == "LINESTRING (4 51, 4 50)" and len(sites) == 6
    assert [point["shape"].wkt for point in weak_points] == ["POINT (3.75 51.2)", "POINT (3.25 51.45)"]


def test_the_geopackage_holds_the_numbers_and_the_reasons(marked_up):
    path = marked_up[1]["gpkg"]
    links, [worst, _] = rows_in(path, "links"), rows_in(path, "weak_points")
    assert [link["weak_point"] for link in links] == [None, None, None, "W1", "W2", None]
    assert (links[5]["new_link"], links[5]["cost"], links[5]["protects"]) == (1, 0.1 + 0.2, 3)
    assert links[5]["without_it"].startswith("Without it, 3 failures would cut off sites.")
    assert (worst["cut_off"], worst["sites_cut_off"]) == (2, "e, f")
    assert [site["site"] for site in rows_in(path, "sites")[:4]] == MARKUP


def test_geojson_marks_its_weak_points(marked_up):
    path = marked_up[1]["geojson"]
    marks = {row["id"]: (row["weak_point"], row["cut_off"]) for row in rows_in(path) if row["weak_point"]}
    assert marks == {"de": ("W1", 2), "ef": ("W2", 1)}
    assert [point["sites_cut_off"] for point in json.loads(path.read_text())["weak_points"]] == ["e, f", "f"]


def test_labels_stay_text_in_the_workbook(marked_up):
    path = marked_up[1]["xlsx"]
    assert [row["site"] for row in sheet_rows(path, "sites")[:4]] == MARKUP
    assert sheet_rows(path, "links")[5]["cost"] == 0.1 + 0.2
    assert [row["cut_off"] for row in sheet_rows(path, "without_each_link")] == [3, 2, 1]
    with zipfile.ZipFile(path) as parts:
        assert not any(b"<f>" in parts.read(name) for name in parts.namelist())
    assert next(openpyxl.load_workbook(path)["summary"].values) == (
        "Answer",
        "Build 1 new link, at a cost of 0.3 km",
    )


def test_labels_stay_text_in_kml(marked_up):
    root = ElementTree.parse(marked_up[1]["kml"]).getroot()
    assert set(MARKUP) <= {name.text for name in root.iterfind(".//{*}name")}
    shown = set()
    for description in root.iterfind(".//{*}description"):  # a viewer takes it for HTML
        assert "$[" not in description.text
        balloon = ElementTree.fromstring(f"<p>{description.text.replace('<br>', '<br/>')}</p>")
        assert all(part.tag == "br" or part.text.endswith(":") for part in balloon)
        shown |= set(map(str.strip, balloon.itertext()))
    assert set(MARKUP) <= shown


def test_a_run_of_roads_is_one_link_in_each_output(along_roads):
    _, paths = along_roads
    runs = {"road-0 + road-1 + road-2": 3, "road-4 + road-3": 2, "road-5 + road-6": 2}
    graph = nx.read_graphml(paths["graphml"], force_multigraph=True)
    tables = [
        rows_in(paths["gpkg"], "links"),
        [row for row in rows_in(paths["geojson"]) if row["id"]],
        sheet_rows(paths["xlsx"], "links"),
        list(csv.DictReader(paths["csv"].read_text().splitlines())),
        [{"id": key, **data} for _, _, key, data in graph.edges(keys=True, data=True)],
    ]
    for rows in tables:
        assert {row["id"]: float(row["cost"]) for row in rows} == runs
        assert [bool(row.get("corridor")) for row in rows] == [True, True, False]
    assert [len(row["shape"].coords) for row in tables[0]] == [4, 3, 3]
    assert [row["site"] for row in rows_in(paths["gpkg"], "sites")] == ["school", "hall", "farm"]
    weak_points = [row["what_fails"] for row in rows_in(paths["gpkg"], "weak_points")]
    assert weak_points == ["new link 3 (hall – farm)", "site hall"]


def test_a_branching_gets_a_short_name_and_keeps_its_label(along_roads, tmp_path):
    instance = along_roads[0].instance
    labels = tuple("5.01 50.01" if site == "j1" else site for site in instance.nodes)
    instance = replace(instance, nodes=labels).with_requirement(optional=["5.01 50.01", "j2", "j3", "j4"])
    dtecp.solve(instance, "scip").save(tmp_path / "plan.xlsx")
    assert "junction 1" in [row["what_fails"] for row in sheet_rows(tmp_path / "plan.xlsx", "weak_points")]
    assert [row["site"] for row in sheet_rows(tmp_path / "plan.xlsx", "sites") if row["junction"]] == [
        labels[3]
    ]


def test_drops_and_corridors_are_in_each_output(along_roads):
    _, paths = along_roads
    for extension in ("gpkg", "kml"):
        assert rows_in(paths[extension], "drops")[0]["shape"].wkt == "LINESTRING (5 50, 4.9995 50)"
        assert len(rows_in(paths[extension], "corridors")) == 1
    assert [row["length"] for row in rows_in(paths["geojson"]) if row["dtecp_mark"]] == [
        pytest.approx(720, rel=0.05),
        35.7,
    ]
    assert sheet_rows(paths["xlsx"], "drops") == [{"drop_to": "school", "length": 35.7}]
    assert next(csv.DictReader(paths["csv"].read_text().splitlines()))["source_drop"] == "35.7"
    assert nx.read_graphml(paths["graphml"]).nodes["school"]["drop"] == 35.7
    assert "1 shared corridor, over 7" in paths["html"].read_text()


@pytest.mark.parametrize("extension", ["geojson", "gpkg", "kml", "xlsx"])
def test_drops_and_corridors_are_no_links_to_our_reader(along_roads, extension):
    network = dtecp.read(along_roads[1][extension])
    assert (network.nodes, network.costs.tolist()) == (("school", "hall", "farm"), [3, 2, 2])


@pytest.mark.parametrize("plan", ["marked_up", "along_roads"])
def test_a_saved_plan_opens_whole(request, plan):
    result, paths = request.getfixturevalue(plan)
    assert result_to_dict(dtecp.read_result(paths["json"])) == result_to_dict(result)


def test_a_run_too_long_for_a_cell_loses_no_road(along_roads, tmp_path, monkeypatch):
    result, _ = along_roads
    monkeypatch.setattr(workbook, "_MOST_LETTERS", 20)
    result.save(tmp_path / "plan.xlsx")
    assert len(set(read_design(tmp_path / "plan.xlsx", result.instance))) == 7


def test_the_layers_as_frames(marked_up):
    pytest.importorskip("geopandas", reason="the dev extra is not installed")
    result, _ = marked_up
    links = result.to_geopandas()
    assert links.crs == "EPSG:4326" and links[~links.built].geometry.item().length == 1
    assert links.new_link.dropna().tolist() == [1] and read_design(links, result.instance) == list(links.id)
    assert result.to_geopandas("weak_points").cut_off.tolist() == [2, 1]
    assert result.to_geopandas("drops").empty
    with pytest.raises(dtecp.InputError, match="weak_points"):
        result.to_geopandas("roads")
