import math
from functools import partial
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from io_support import assert_refused, links, named_sets, noted, put, rows
from samples import RING_CSV, SITES_CSV, SQUARE

from dtecp_pyomo.errors import InputError
from dtecp_pyomo.io import read

PLANE = "site,x,y\na,0,0\nb,3,0\nc,3,4\nd,0,4\n"


def sites_file(folder, points, axes="x,y"):
    return put(
        folder, "sites.csv", f"site,{axes}\n" + "".join(f"{i},{x},{y}\n" for i, (x, y) in enumerate(points))
    )


def test_an_upgrade_adds_the_missing_pairs(tmp_path):
    existing = put(
        tmp_path, "old.csv", "id,from,to,status\nL1,a,b,lit\nL2,c,b,\nL3,a,c,forbidden\nL4,c,e,\nL5,a,a,\n"
    )
    risks = put(tmp_path, "risks.csv", "srlg,from,to\nriver,a,b\nriver,a,d\n")
    instance = read(existing, sites=put(tmp_path, "sites.csv", PLANE), upgrade=True, risks=risks)
    assert rows(instance) == [
        *[
            ("L1", "a", "b", 3),
            ("L2", "c", "b", 4),
            ("L3", "a", "c", 5),
            ("L4", "c", "e", 0),
            ("L5", "a", "a", 0),
        ],
        *[("new-1", "a", "d", 4), ("new-2", "b", "d", 5), ("new-3", "c", "d", 3)],
    ]
    assert (instance.built.tolist(), instance.forbidden.tolist()) == ([0, 1, 3], [2])
    assert named_sets(instance.requirement.risks) == {"river": [0, 5]}
    assert noted(instance, "count at the straight-line distance", "or 0") and noted(
        instance, "no candidates", "'e'"
    )


def test_built_links_count_at_the_files_cost(tmp_path):
    existing = put(tmp_path, "old.csv", "id,from,to,cost\n7,a,b,900\n3,b,c,\n")
    instance = read(existing, sites=put(tmp_path, "sites.csv", PLANE), upgrade=True)
    assert rows(instance)[:3] == [(7, "a", "b", 900), (3, "b", "c", 0), (8, "a", "c", 5)]
    assert noted(read(existing, upgrade=True), "no candidates", "--sites")


def test_a_second_built_circuit_is_never_dropped(tmp_path):
    sites = put(tmp_path, "sites.csv", PLANE)
    existing = put(tmp_path, "old.csv", "from,to\na,b\nc,d\nd,c\n")
    assert_refused(lambda path: read(sites, built=path), existing, 4, "repeats line 3", "--upgrade")
    instance = read(existing, sites=sites, upgrade=True)
    assert [(edge.source, edge.target) for edge in instance.records(instance.built)][1:] == [
        ("c", "d"),
        ("d", "c"),
    ]


def test_a_table_of_sites_beside_the_links(tmp_path):
    ring = put(tmp_path, "ring.csv", RING_CSV)
    text = "id,name,lat,lon,optional\n1,Box,60.1,9,yes\n2,Ash,,,\n3,Elm,61,8,yes\n"
    instance = read(ring, sites=put(tmp_path, "sites.csv", text))
    assert instance.nodes == (
        "Ash",
        "Box",
        "Fir",
        "Oak",
        "Elm",
    ) and instance.requirement.optional.tolist() == [1, 4]
    assert np.isnan(instance.coordinates[:, 0]).tolist() == [True, False, True, True, False]
    assert noted(instance, "lacks 'Fir', 'Oak'") and noted(instance, "No link reaches")
    assert_refused(
        lambda path: read(ring, sites=path), put(tmp_path, "other.csv", PLANE), None, "none of these"
    )
    assert_refused(read, put(tmp_path, "gap.csv", SITES_CSV + "Elm,,\n"), 6, "'Elm' are missing")


def test_lists_of_risks_and_optional_sites(tmp_path):
    ring = put(tmp_path, "ring.csv", RING_CSV)
    files = [put(tmp_path, "a.csv", "first,second\n0,2\n"), put(tmp_path, "b.csv", "Kanal,link\nk,1\nk,3\n")]
    instance = read(ring, risks=files, columns={"risk": "Kanal"})
    assert named_sets(instance.requirement.risks) == {"0 + 2": [0, 2], "k": [1, 3]} and not len(
        instance.conflicts
    )
    for text in ("Oak\nBox\n", "site,note\nBox,\nOak,\n", "name,optional\nAsh,no\nBox,yes\nOak,1\n"):
        assert read(ring, optional=put(tmp_path, "o.csv", text)).requirement.optional.tolist() == [1, 3]
    assert_refused(
        lambda path: read(ring, optional=path), put(tmp_path, "o.csv", "Oak\nElm\n"), 2, "no site 'Elm'"
    )


def empty_circle_edges(space):
    """Delaunay's definition: a triangle counts if no point lies beyond the plane through its corners."""
    edges = set()
    for corners in combinations(range(len(space)), 3):
        a, b, c = space[list(corners)]
        normal = np.cross(b - a, c - a)
        sides = np.delete((space - a) @ normal, corners)
        if (sides * np.sign(normal @ a) < 0).all():  # the cap away from the centre is empty
            edges |= set(combinations(corners, 2))
    return edges


@pytest.mark.parametrize(
    "corner, span",
    [((179.99, 70), (0.02, 0.01)), ((150, -30), (60, 50)), ((-180, -80), (360, 160))],
    ids=["town", "ocean", "world"],
)
def test_nearest_on_the_globe(tmp_path, corner, span):
    points = corner + np.random.default_rng(1).random((18, 2)) * span
    path = sites_file(tmp_path, points, "lon,lat")
    lon, lat = np.radians(points).T
    space = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    order = np.argsort(np.linalg.norm(space[:, None] - space, axis=2), axis=1)
    near = {tuple(sorted((site, int(other)))) for site in range(18) for other in order[site, 1:4]}
    everything = {(u, v): cost for u, v, cost in links_by_number(read(path))}
    chosen = {(u, v): cost for u, v, cost in links_by_number(read(path, nearest=3))}
    assert near | empty_circle_edges(space) == chosen.keys()
    assert chosen == pytest.approx({pair: everything[pair] for pair in chosen})


def links_by_number(instance):
    return [row[1:] for row in rows(instance)]


AWKWARD = {
    "two towns": [(x / 1e4 + 50 * town, y / 1e4) for town in (0, 1) for x in range(3) for y in range(3)],
    "one line": [(x, 2 * x) for x in range(8)],
    "shared spots": [(0, 0)] * 4 + [(5, 0)] * 4 + [(0, 5), (9, 9)],
    "a meridian": [(7, y) for y in range(6)],
    "a parallel": [(x, 50) for x in range(6)],
    "one spot": [(1, 1)] * 5,
    "three sites": [(0, 0), (1, 0), (5, 0)],
}


@pytest.mark.parametrize("name", AWKWARD)
@pytest.mark.parametrize("axes", ["x,y", "lon,lat"])
def test_nearest_leaves_a_network_that_can_survive(tmp_path, name, axes):
    graph = read(sites_file(tmp_path, AWKWARD[name], axes), nearest=1).to_networkx()
    assert len(graph) == len(AWKWARD[name]) and nx.is_biconnected(graph)


def test_nearest_lifts_the_limit_on_sites(tmp_path):
    path = sites_file(tmp_path, np.random.default_rng(0).random((10_001, 2)))
    assert_refused(read, path, None, "limit", "--nearest")
    assert 30_000 < read(path, nearest=5).edge_count < 50_000


def test_nearest_keeps_tsplibs_distances_and_fixed_edges(tmp_path):
    text = SQUARE.replace("3 3 4", "3 2 2").replace("EOF", "FIXED_EDGES_SECTION\n2 4\n-1")
    path = put(tmp_path, "t.tsp", text)
    instance = read(path, nearest=1)
    assert links(instance) == links(read(path)) and instance.built.tolist() == [instance.edge(2, 4)]


def test_arguments_that_make_no_sense(tmp_path):
    ring = put(tmp_path, "ring.csv", RING_CSV)
    assert_refused(partial(read, nearest=3), ring, None, "--upgrade")
    for arguments in ({"nearest": 0}, {"nearest": math.pi}, {"mirrored": "both"}, {"risks": {"river": [0]}}):
        with pytest.raises(InputError, match=next(iter(arguments))):
            read(ring, **arguments)
