"""What the outputs say of built links, routes and the requirement."""

import csv
import json
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from io_support import links, named_sets, put
from samples import collection, feature

from dtecp_pyomo.instance import Instance
from dtecp_pyomo.io import read, read_design, read_result, result_to_frame
from dtecp_pyomo.result import Result, Stats, Status, WeakPoint

PLAN = replace(
    Instance.from_edges(
        [("a", "b", 1), ("b", "c", 2), ("c", "d", 4), ("a", "c", 8)], nodes="abcde", built=[1]
    ),
    coordinates=np.array([[0, 0], [1, 0], [1, 1], [np.nan, np.nan], [5, 5]]),
    geographic=True,
    routes={0: np.array([[0, 0], [0.5, -1], [1, 0]])},
    notes=("Read as a test.",),
).with_requirement(
    paths=1, site_failures=True, where_possible=True, optional=["b"], risks={("duct", 1): [0, 3]}
)


def result_of(instance, edges, **more):
    cost = sum(edge.cost for edge in edges)
    figures = {"status": Status.OPTIMAL, "cost": cost, "bound": cost, "solver": "scip", "seconds": 1.0}
    return Result(edges=edges, stats=Stats(), instance=instance, **figures, **more)


RESULT = result_of(
    PLAN,
    PLAN.edges[:3],
    weak_points=(
        WeakPoint(kind="links", cut_off=2, edges=PLAN.edges[:2]),
        WeakPoint(kind="site", cut_off=1, site="c"),
        WeakPoint(kind="risk", cut_off=1, edges=PLAN.edges[:1], risk=("duct", 1)),
    ),
    islands=(("e",),),
)


def test_the_json_holds_the_whole_plan(tmp_path):
    RESULT.save(path := tmp_path / "out.json")
    saved = json.loads(path.read_text())
    assert (saved["format_version"], saved["new_cost"], saved["islands"]) == (1, 5, [["e"]])
    assert [edge["built"] for edge in saved["edges"]] == [False, True, False]
    assert read_result(path, PLAN) == RESULT
    alone = read_result(path)
    needs = alone.instance.requirement
    assert (alone, alone.new_cost, alone.instance.notes) == (RESULT, 5, PLAN.notes)
    assert (needs.paths, needs.site_failures, needs.where_possible, needs.optional.tolist()) == (
        1,
        True,
        True,
        [1],
    )
    assert named_sets(needs.risks) == {("duct", 1): [0]}
    np.testing.assert_array_equal(alone.instance.coordinates, PLAN.coordinates)


@pytest.mark.parametrize("extension", [".csv", ".graphml", ".geojson", ".gpkg", ".kml", ".xlsx"])
def test_each_output_tells_new_links_from_built_ones(tmp_path, extension):
    RESULT.save(path := tmp_path / f"out{extension}")
    back = read(path)
    assert links(back) == [("a", "b", 1), ("b", "c", 2), ("c", "d", 4)] and back.built.tolist() == [1]
    assert read_design(path, PLAN) == [0, 1, 2]
    if extension == ".csv":
        assert [row["built"] for row in csv.DictReader(path.read_text().split())] == ["no", "yes", "no"]
    elif extension == ".graphml":
        assert nx.read_graphml(path).graph["new_cost"] == 5
    else:
        assert extension != ".geojson" or json.loads(path.read_text())["new_cost"] == 5
        assert extension == ".xlsx" or back.routes[0].tolist() == PLAN.routes[0].tolist()
        assert back.requirement.optional.tolist() == [1]
        np.testing.assert_array_equal(back.coordinates, PLAN.coordinates)


@pytest.mark.parametrize("name", ["out.geojson", "out.gpkg", "out.xlsx"])
def test_a_plane_stays_a_plane(tmp_path, name):
    result_of(replace(PLAN, geographic=False), PLAN.edges).save(tmp_path / name)
    assert not read(tmp_path / name).geographic


@pytest.mark.parametrize(
    "route, parts",
    [
        ([[170, 0], [-170, 10]], [[[170, 0], [180, 5]], [[-180, 5], [-170, 10]]]),
        ([[190, 10], [175, 4]], [[[-170, 10], [-180, 6]], [[180, 6], [175, 4]]]),
        ([[200, 0], [210, 0]], [[[-160, 0], [-150, 0]]]),
        ([[180, 0], [-170, 0]], [[[-180, 0], [-170, 0]]]),
        ([[170, 0], [-180, 0]], [[[170, 0], [180, 0]]]),
        ([[180, 0], [-180, 5]], [[[-180, 0], [-180, 5]]]),
    ],
    ids=["eastwards", "westwards", "beyond", "from it", "to it", "along it"],
)
def test_geojson_is_cut_at_the_antimeridian(tmp_path, route, parts):
    instance = read(
        put(tmp_path, "in.geojson", collection(feature("LineString", route, source="a", target="b")))
    )
    result_of(instance, instance.edges).save(path := tmp_path / "out.geojson")
    line, *sites = (item["geometry"] for item in json.loads(path.read_text())["features"])
    assert (line["coordinates"] if len(parts) > 1 else [line["coordinates"]]) == parts
    assert all(abs(site["coordinates"][0]) <= 180 for site in sites)
    assert read(path, columns={"cost": ""}).costs == pytest.approx(instance.costs, rel=1e-3)


def test_a_result_as_a_frame():
    pytest.importorskip("pandas", reason="the dev extra is not installed")
    frame = result_to_frame(RESULT)
    assert frame.loc[1].to_dict() == {"id": 1, "source": "b", "target": "c", "cost": 2, "built": True}
    assert frame[~frame.built].cost.sum() == 5 and read_design(frame, PLAN) == [0, 1, 2]
    assert list(result_to_frame(result_of(PLAN, ())).columns) == list(frame.columns)
