"""Rings and upgrades along streets."""

import gzip
import json
from dataclasses import replace
from itertools import pairwise

import networkx as nx
import numpy as np
import pyproj
import pytest
import shapely
from drawn import Desk, ids, line, noted, point
from oracles import optimum_by_rounds

import dtecp_pyomo as dtecp
from dtecp_pyomo.maps.designs import road_runs, shared_corridors

STEPS = range(0, 401, 100)
GRID = [line(*((x, y) for x in STEPS)) for y in STEPS] + [line(*((x, y) for y in STEPS)) for x in STEPS]
SCHOOLS = point(50, -20, "a"), point(314, 250, "b")


def ring(desk, sites, roads=GRID, **requirement):
    return dtecp.solve(desk.read(*sites, roads=desk.map(*roads)).with_requirement(**requirement))


def test_a_ring_along_a_grid(globe):
    result = ring(globe, SCHOOLS)
    instance = result.instance
    numbered = replace(instance, edge_ids=range(instance.edge_count), parts=None, costs=instance.costs * 1e6)
    assert result.cost == pytest.approx(1.2, rel=0.006)
    assert result.cost == pytest.approx(optimum_by_rounds(numbered) / 1e6, abs=1e-5)
    assert [drop.length for drop in instance.drops.values()] == pytest.approx([20, 14], abs=0.01)
    assert instance.drops[0].point == tuple(globe.located((50, -20)))
    assert instance.coordinates[0] == pytest.approx(globe.located((50, 0)), abs=1e-7)
    assert instance.requirement.optional.tolist() == list(range(2, 27))
    runs = road_runs(instance, links := instance.positions(result.edges))
    assert [(run.source, run.target) for run in runs] == [(0, 1), (0, 1)]
    assert sorted(np.concatenate([run.links for run in runs])) == sorted(links)
    assert all(np.allclose(run.route[[0, -1]], instance.coordinates[:2], atol=1e-9, rtol=0) for run in runs)


def test_both_directions_of_a_street_are_one_road(plane):
    back = [line(*pair[::-1]) for _, points, _ in GRID for pair in pairwise(points)]
    instance = plane.read(*SCHOOLS, roads=plane.map(*GRID, *back, *GRID[:2]))
    assert instance.edge_count == 42 and noted(instance, "one road")
    assert ids(instance, instance.with_rules(forbidden=[10]).forbidden) == ["0.1", "0.2"]
    dead_end = [line((0, 0), (90, 5), (900, 0)), line((900, 0), (90, 5), (0, 0))]
    assert ring(plane, [point(0, 9, "a"), point(800, 9, "b")], dead_end).status == "infeasible"


def test_a_bridge_does_not_meet_the_road_below(plane):
    roads = plane.map(line((0, 0), (900, 0)), line((450, -450), (450, 450)))
    sites = point(450, 0, "under"), point(455, 400, "beyond")
    assert noted(plane.read(*sites, roads=roads), "No road leads", "'beyond'")
    assert (
        dtecp.solve(plane.read(*sites, roads=roads, join_crossings=True).with_requirement(paths=1)).cost
        == 400
    )


@pytest.mark.parametrize(
    ("spots", "cost"),
    [
        ([(30, 5), (60, -5)], 400),
        ([(50, 5), (50, -5), (50, 9)], 400),
        ([(100, 100), (100, 100), (150, 205)], 400),
        ([(100, 100), (100, 100), (50, 5)], 400),
        ([(-5, -5), (-9, -9), (50, 105)], 400),
    ],
    ids=["one street", "one spot", "one junction", "its other side", "one corner"],
)
def test_sites_side_by_side_are_all_on_the_ring(plane, spots, cost):
    sites = [point(*spot, f"s{number}") for number, spot in enumerate(spots)]
    result = ring(plane, sites, site_failures=True)
    is_one_spot = len({tuple(at) for at in result.instance.coordinates[: len(spots)].tolist()}) == 1
    assert result.cost == pytest.approx(cost) and (not is_one_spot or noted(result.instance, "one spot"))


def test_a_site_beyond_reach_is_named(plane):
    sites, roads = plane.text("site,x,y\nnear,0,5\nfar,200,1000\n"), plane.map(*GRID)
    with pytest.raises(dtecp.InputError, match="line 3: no road lies within 500 of 'far'"):
        dtecp.read(sites, roads=roads)
    assert dtecp.read(sites, roads=roads, reach=601).drops[1].length == pytest.approx(600)


def test_what_is_no_file_of_roads(plane):
    for roads, words in (
        (plane.map(*SCHOOLS), "no roads"),
        (plane.text("source,target,cost\na,b,1\n"), "line 2: link 0 .* neither a line nor coordinates"),
    ):
        with pytest.raises(dtecp.InputError, match=words) as caught:
            plane.read(*SCHOOLS, roads=roads)
        assert caught.value.path == roads
    with pytest.raises(dtecp.InputError, match="add --upgrade"):
        plane.read(*GRID, roads=plane.map(*GRID))
    with pytest.raises(dtecp.InputError, match="unknown system"):
        dtecp.read(plane.text("site,x,y\na,500,900\n"), roads=Desk(plane.folder, "Fiji").map(*GRID))


def test_a_street_files_own_columns(plane):
    about = {"from": "High St", "to": "Mill Lane", "status": "existing"}
    roads = [line(*points, id=f"r{n}", cost=800, **about) for n, (_, points, _) in enumerate(GRID)]
    instance = plane.read(*SCHOOLS, roads=plane.map(*roads), forbidden=plane.text("r1\n"))
    assert noted(instance, "do not fit the drawing") and not len(instance.built)
    assert len(instance.forbidden) == 4 and dtecp.solve(instance).cost == pytest.approx(2400)


@pytest.mark.parametrize("form", ["graph", "graph with degrees", "frame"])
def test_osmnx_graphs_and_frames_in_feet(tmp_path, form):
    origin, graph = np.array([1e6, 2e5]), nx.MultiDiGraph(crs=pyproj.CRS(2263))
    to_degrees = pyproj.Transformer.from_crs(2263, 4326, always_xy=True).transform
    corners = np.add(origin, [[0, 0], [1000, 0], [1000, 1000], [0, 1000]])
    for node, (x, y) in enumerate(corners):
        degrees = dict(zip(("lon", "lat"), to_degrees(x, y), strict=True)) if "degrees" in form else {}
        graph.add_node(node, x=x, y=y, **degrees)
    bend = shapely.LineString([corners[0], np.add(origin, [500, -500]), corners[1]])
    graph.add_edges_from(
        [(0, 1, {"geometry": bend}), (1, 0, {"geometry": bend.reverse()}), (1, 2), (2, 1), (2, 3), (3, 0)]
    )
    roads = graph
    if form == "frame":
        geopandas = pytest.importorskip("geopandas", reason="the dev extra is not installed")
        rows = [
            (u, v, shape or shapely.LineString(corners[[u, v]]))
            for u, v, shape in graph.edges(data="geometry")
        ]
        roads = geopandas.GeoDataFrame(rows, columns=["u", "v", "geometry"], crs=2263).set_index(["u", "v"])
    sites = Desk(tmp_path).text("site,easting,northing\na,1000500,199400\nb,1000500,201050\n")
    result = dtecp.solve(dtecp.read(sites, roads=roads))
    assert result.instance.edge_count == 6 and result.cost == pytest.approx(4414.2 * 0.0003048, rel=0.004)
    assert [drop.length for drop in result.instance.drops.values()] == pytest.approx([30.48, 15.24], abs=0.01)


def test_an_upgrade_keeps_off_the_built_route(globe):
    cable = line((0, 203), (200, 203), (400, 203), id="old")
    instance = globe.read(
        cable, point(0, 203, "a"), point(400, 203, "b"), roads=globe.map(*GRID), upgrade=True
    )
    result = dtecp.solve(instance)
    assert ids(instance, instance.built) == ["old"] and result.instance.cost_unit == "km"
    assert ids(instance, instance.forbidden) == ["road-2.1", "road-2.2", "road-2.3", "road-2.4"]
    assert result.new_cost == pytest.approx(0.594, rel=0.006)
    assert not shared_corridors(instance, instance.positions(result.edges))


def test_a_road_beside_a_built_line_by_the_given_width(plane):
    shapes = line((0, 0), (900, 0)), point(0, 0, "a"), point(900, 0, "b")
    roads = plane.map(line((0, 0), (0, 15), (900, 15), (900, 0)))
    assert len(plane.read(*shapes, roads=roads, upgrade=True).forbidden) == 1
    assert not len(plane.read(*shapes, roads=roads, upgrade=True, corridor=10).forbidden)


def test_a_ring_out_and_back_on_a_dual_carriageway_is_noted(plane):
    lanes = [line(*pair) for y in (0, 8) for pair in pairwise((x, y) for x in range(0, 401, 50))]
    result = ring(
        plane,
        [point(-5, 4, "a"), point(405, 4, "b")],
        [*lanes, line((0, 0), (0, 8)), line((400, 0), (400, 8))],
    )
    assert len(shared_corridors(result.instance, result.instance.positions(result.edges))) == 8


TOWNS = [f"{city}-{size}" for size in ("1000-20", "3000-50") for city in ("liege", "slc", "auckland")]


@pytest.mark.parametrize(
    "name",
    [TOWNS[0], *(pytest.param(name, marks=pytest.mark.thorough) for name in (*TOWNS[1:], "liege-10000-100"))],
)
def test_real_streets(data, plane, name):
    streets = json.loads(
        gzip.decompress((data / "roads" / f"{name.rpartition('-')[0]}.geojson.gz").read_bytes())
    )
    bare = plane.map(
        *(line(*item["geometry"]["coordinates"]) for item in streets["features"]), geographic=True
    )
    instance = dtecp.read(data / "roads" / f"{name}.sites.csv", roads=bare).with_requirement(
        where_possible=True
    )
    result = dtecp.solve(instance, gap=1)
    assert dtecp.check(instance, result.edges) and not result.islands
    assert max(drop.length for drop in instance.drops.values()) < 50


def test_a_graph_with_no_system_has_degrees_if_the_sites_have(plane):
    graph = nx.cycle_graph(3)
    nx.set_node_attributes(graph, dict(enumerate([(7, 50), (7.1, 50), (7, 50.1)])), "pos")
    instance = dtecp.read(plane.text("site,lon,lat\na,7.05,49.999\n"), roads=graph)
    assert instance.drops[0].length == pytest.approx(111.2, abs=0.1) and noted(instance, "Roads: x and y")
