"""Drawn lines become the network that they show."""

from itertools import pairwise

import networkx as nx
import numpy as np
import pyproj
import pytest
from drawn import PLACES, Desk, ends, ids, line, noted, parts, point
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import flow_model, optimum_of

import dtecp_pyomo as dtecp
from dtecp_pyomo.maps import polylines

CORNERS = {"A": (0, 0), "B": (1000, 0), "C": (1000, 1000), "D": (0, 1000)}
SITES = [point(*at, name) for name, at in CORNERS.items()]
RING = (*CORNERS.values(), (0, 0))
SIDES = [("A", "B"), ("A", "D"), ("B", "C"), ("C", "D")]


def badly_drawn(rng, graph, at, slip):
    """Lines run on through junctions, come in shuffled and reversed parts, and miss by up to `slip`."""

    def missed(spot):
        angle = rng.uniform(0, 2 * np.pi)
        return spot + rng.uniform(0, slip) * np.array([np.cos(angle), np.sin(angle)])

    left, shapes, stops = graph.copy(), [], set()
    while left.number_of_edges():
        walk = [rng.choice([site for site in left if left.degree(site)])]
        while left.degree(walk[-1]) and (len(walk) == 1 or rng.random() < 0.7):
            walk.append(rng.choice(list(left[walk[-1]])))
            left.remove_edge(*walk[-2:])
        stops |= {walk[0], walk[-1]}
        points = [missed(at[walk[0]]), *at[walk[1:-1]], missed(at[walk[-1]])]
        pieces = [pair[:: rng.choice([1, -1])] for pair in pairwise(points)]
        is_in_parts = rng.random() < 0.5 and len(set(walk)) == len(walk)
        shapes.append(
            parts(*(pieces[n] for n in rng.permutation(len(pieces)))) if is_in_parts else line(*points)
        )
    return shapes + [
        point(*at[site], f"s{site}") for site in graph if site not in stops or rng.random() < 0.5
    ]


@settings(max_examples=25, derandomize=True, deadline=None, database=None)
@given(st.integers(0, 10**6), st.sampled_from([None, *PLACES]), st.sampled_from([0, 1]))
def test_a_badly_drawn_network_comes_back(tmp_path_factory, seed, place, slip):
    rng, desk = np.random.default_rng(seed), Desk(tmp_path_factory.mktemp("drawn"), place)
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(3, 3), label_attribute="cell")
    at = np.array([graph.nodes[site]["cell"] for site in graph]) * 500.0 + rng.uniform(-90, 90, (9, 2))
    graph.add_edges_from([(0, 4), (1, 3), (5, 7)][: rng.integers(4)])  # the first two cross
    instance = desk.read(*badly_drawn(rng, graph, at, slip), snap=2.01 if slip else None)

    apart = np.abs(instance.coordinates[:, None] - np.array(desk.located(at))).sum(axis=2)
    site_of = apart.argmin(axis=1)
    assert sorted(site_of) == list(graph)
    found = zip(site_of[instance.tails], site_of[instance.heads], strict=True)
    assert sorted(map(sorted, found)) == sorted(map(sorted, graph.edges))
    known = dtecp.Instance.from_edges((u, v, np.hypot(*(at[u] - at[v]))) for u, v in graph.edges)
    cost = dtecp.solve(instance).cost * (1000 if place else 1)
    assert cost == pytest.approx(optimum_of(flow_model(known)), rel=0.006 if place else 1e-9, abs=20 * slip)


@pytest.mark.parametrize("direction", [(1, 0), (0, 1)], ids=["east", "north"])
def test_tolerances_are_true_metres(globe, direction):
    along, across = np.array(direction[::-1]), np.array(direction)
    shapes = line(-40 * along, 0 * along, 40 * along), line(5 * across, 100 * across)
    assert globe.read(*shapes, snap=5.01).edge_count == 3
    apart = globe.read(*shapes, snap=4.99)
    assert apart.edge_count == 2 and noted(apart, "2 pieces", "5 m at", "--snap 6 ")


def test_a_line_over_the_antimeridian_is_split_on_both_sides(plane):
    spurs = [line((x, 10), (x, 11)) for x in (179.5, 180, -179.5)]
    instance = dtecp.read(plane.map(line((179, 10), (-179, 10)), *spurs, geographic=True))
    assert instance.edge_ids[:4] == ("0.1", "0.2", "0.3", "0.4")
    assert instance.costs[:4] == pytest.approx([54.753] * 4, abs=0.01)


@pytest.mark.parametrize("system", [25832, 2263, 3857], ids=["metres", "feet", "Mercator"])
def test_a_long_projected_line_is_met_where_it_is_straight(plane, system):
    west, _, east, north = pyproj.CRS(system).area_of_use.bounds
    middle = pyproj.Transformer.from_crs(4326, system, always_xy=True).transform(
        (west + east) / 2, north - 20 * (system == 3857) - 0.3
    )
    trunk, spur = np.add(middle, [[-2e4, 0], [2e4, 0]]), np.add(middle, [[0, 0], [0, -500]])
    path = plane.map(line(*trunk), line(*spur), crs={"properties": {"name": f"EPSG:{system}"}})
    assert dtecp.read(path).edge_ids == ("0.1", "0.2", 1)
    geopandas = pytest.importorskip("geopandas", reason="the dev extra is not installed")
    assert (
        dtecp.read(
            geopandas.read_file(plane.map(line(*trunk), line(*spur))).set_crs(system, allow_override=True)
        ).edge_count
        == 3
    )


def test_parts_share_the_cost_and_keep_the_properties(plane):
    ring = line(*RING, id="R", cost=8, status="built", risk="flood")
    instance = plane.read(ring, line((250, 0), (250, 1000), id="R.1", cost=1), *SITES)
    assert instance.edge_ids == ("R..1", "R.2", "R.3", "R.4", "R.5", "R.6", "R.1")
    assert instance.costs == pytest.approx([0.5, 1.5, 2, 1.5, 0.5, 2, 1])
    assert instance.built.tolist() == instance.requirement.risks["flood"].tolist() == list(range(6))
    assert instance.routes[1].tolist() == [[250, 0], [1000, 0]]


@pytest.fixture
def halves(plane):
    east, west = line(*RING[:3], id="E", cost=2), line(*RING[2:], id="W", cost=2)
    return plane.map(east, west, line(RING[0], RING[2], id="X", cost=5), *SITES)


def test_a_rule_on_a_line_holds_for_its_parts(plane, halves):
    assert dtecp.read(halves, built=plane.text("E\nW.2\n")).built.tolist() == [0, 1, 3]
    assert dtecp.read(halves, risks=plane.text("first,second\nE,X\n")).requirement.risks[
        "X + E"
    ].tolist() == [0, 1, 4]
    instance = dtecp.read(halves)
    assert instance.with_rules(forbidden=["W"]).forbidden.tolist() == [2, 3]
    assert dtecp.io.read_design(plane.text("id,source,target\nE,A,C\nW,C,A\n"), instance) == [
        "E.1",
        "E.2",
        "W.1",
        "W.2",
    ]
    with pytest.raises(dtecp.InputError, match=r"split into the links 'E.1' to 'E.2'"):
        instance.position("E")


def test_parts_of_one_line_never_conflict(plane, halves):
    files = ["first,second\nE,W\nE.1,E.2\n", "group,link\ng,E\ng,W\n", "p edge 3 1\ne 1 2\n"]
    plain = dtecp.read(halves)
    ruled = [
        plain.with_rules([("E", "W")]),
        plain.with_rules(groups={"g": ["E"]}).with_rules(groups={"g": ["W"]}),
    ]
    ruled.append(plane.read(line(*RING[:3], group="g"), line(*RING[2:], group="g"), *SITES))
    for instance in (*ruled, *(dtecp.read(halves, plane.text(text)) for text in files)):
        assert sorted(instance.conflicts.among(np.arange(4)).tolist()) == [[0, 2], [0, 3], [1, 2], [1, 3]]


def test_only_the_same_route_is_a_mirror_image(plane):
    assert ends(plane.read(line(*RING[:3]), line(*RING[2:]), *SITES)) == SIDES
    both_ways = plane.read(line(*RING), line(*RING[::-1]), *SITES)
    assert ends(both_ways) == SIDES and sorted(both_ways.positions([1])) == [0, 1, 2, 3]


def test_a_line_that_names_its_ends_is_never_split(plane):
    instance = plane.read(line(*RING[:3], source="A", target="C"), line(*RING[2:]), *SITES)
    assert instance.edge_ids == (0, "1.1", "1.2") and noted(instance, "No line ends at 'B'")


def test_no_split_leaves_the_lines_as_drawn(plane):
    instance = plane.read(line(*RING[:3]), line(*RING[2:], (0, -1)), *SITES, split=False)
    assert instance.edge_ids == range(2) and noted(instance, "passes through 'A', 'B', 'D'")


def test_a_table_of_sites_splits_the_lines(plane):
    sites = plane.text("site,x,y,optional\n7,300,1,\n8,1000,600,yes\n9,1,1,\n")
    instance = plane.read(line(*RING), sites=sites, snap=2)
    assert instance.nodes == (7, 8, 9) and ends(instance) == [("7", "8"), ("7", "9"), ("8", "9")]
    assert instance.requirement.optional.tolist() == [1]


def test_a_decommissioned_site_keeps_its_mark_and_cuts_no_cable(plane):
    gone = point(500, 0, "gone", status="decommissioned")
    instance = plane.read(point(0, 1), gone, line(*RING), *SITES, snap=2, upgrade=True)
    assert [instance.nodes[site] for site in instance.requirement.optional] == ["gone"]
    assert len(instance.built) == 4 and dtecp.check(instance)


def test_crossings_meet_only_when_asked(globe):
    shapes = line((-900, 0), (900, 10)), line((0, -900), (0, 900))
    assert noted(globe.read(*shapes), "2 pieces", "--join-crossings")
    joined = globe.read(*shapes, join_crossings=True)
    assert joined.node_count == 5 and np.bincount(np.r_[joined.tails, joined.heads]).max() == 4


def test_lines_that_touch_themselves(plane):
    lasso = plane.read(line((-500, 0), *RING[1:4], (0, 0)))
    assert ends(lasso) == [("-500 0", "0 0"), ("0 0", "0 0")] and noted(lasso, "joins nothing")
    folded = plane.read(
        line((0, 0), (900, 0), (0, 0)), point(0, 0, "a"), point(400, 0, "b"), point(900, 0, "c")
    )
    assert ends(folded) == [("a", "b"), ("a", "b"), ("b", "c"), ("b", "c")]
    assert noted(folded, "on top of another")


def test_lines_of_no_length_and_repeated_vertices(plane):
    instance = plane.read(line((0, 0), (0, 0), (500, 0), (500, 0), (900, 0)), line((500, 0), (500, 0)))
    assert instance.costs.tolist() == [500, 400, 0] and ids(instance, np.flatnonzero(instance.usable)) == [
        "0.1",
        "0.2",
    ]


def test_snapping_does_not_run_along_a_chain(plane):
    instance = plane.read(*(line((1.5 * n, 0), (1.5 * n + 1000 * (n - 10), 9000)) for n in range(21)), snap=2)
    starts = np.array([instance.routes[link][0] for link in range(instance.edge_count)])
    assert np.abs(instance.coordinates[instance.tails] - starts).max() <= 4
    assert 21 + 6 <= instance.node_count <= 21 + 11


def test_two_named_sites_are_never_joined(plane):
    shapes = line((0, 0), (-900, 900)), line((1, 0), (900, 900)), point(0, 0, "a"), point(1, 0, "b")
    assert ends(plane.read(*shapes, snap=5)) == [("-900 900", "a"), ("900 900", "b")]
    in_a_row = plane.read(line(*RING), point(0, 0, "a"), point(500, 0, "b"), point(500, 0, "c"))
    assert ends(in_a_row) == [("a", "b"), ("a", "c"), ("b", "c")]


def test_a_ring_that_just_fails_to_close_is_noted(globe):
    shapes = line((0, 0), (900, 0)), line((900, 0), (0, 900)), line((0, 900), (0, 3))
    assert noted(globe.read(*shapes), "very near", "3 m at", "--snap 4 ")
    assert dtecp.check(globe.read(*shapes, snap=4))
    assert noted(globe.read(line((0, 0), (900, 0), (0, 900), (0, 3))), "very near", "3 m at")
    assert not noted(globe.read(line(*RING), line((500, 0), (500, 5))), "very near")


def test_the_suggested_tolerance_passes_over_a_wide_gap(plane):
    starts = np.cumsum([0, 1001, 1001.5, 1000.5, 1090])
    assert noted(plane.read(*(line((x, 0), (x + 1000, 0)) for x in starts)), "--snap 2 would close 3 of 4")


def test_heights_are_not_used(plane):
    table = plane.text('wkt\n"LINESTRING Z (0 0 5, 900 0 7)"\n"LINESTRING Z (400 0 90, 400 300 0)"\n')
    assert dtecp.read(table).costs.tolist() == [400, 500, 300]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"snap": 1e9}, "shrink the map"),
        ({"snap": -1}, "a distance"),
        ({"snap": float("nan")}, "a distance"),
        ({"snap": "2"}, "a distance"),
        ({"corridor": 0}, "above 0"),
        ({"corridor": 1e6}, "too wide"),
        ({"corridor_as": "conflict"}, "needs --corridor"),
        ({"reach": 5}, "needs --roads"),
        ({"join_crossings": True, "split": False}, "--no-split"),
    ],
)
def test_bad_options(plane, options, words):
    with pytest.raises(dtecp.InputError, match=words):
        plane.read(line(*RING), *SITES, **options)


def test_a_crowd_within_the_tolerance_is_refused(plane, monkeypatch):
    monkeypatch.setattr(polylines, "MOST_BOX_PAIRS", 1000)
    with pytest.raises(dtecp.InputError, match="--snap a smaller"):
        plane.read(*(line((n, 0), (n, 900)) for n in range(50)), snap=100)


def test_junctions_a_hair_apart_have_different_names(plane):
    across = [line((x, -0.01), (x + tilt, 0.01)) for x, tilt in ((-0.001, 0.002), (-0.0019996, 0.004))]
    instance = dtecp.read(plane.map(line((-1, 0), (1, 0)), *across, geographic=True), join_crossings=True)
    assert len(set(instance.nodes)) == instance.node_count > 7
