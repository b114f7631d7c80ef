"""Shared trenches, found from the routes."""

from itertools import combinations

import numpy as np
import pytest
import shapely
from drawn import ids, line, noted, point

import dtecp_pyomo as dtecp
from dtecp_pyomo.maps import corridors
from dtecp_pyomo.maps.designs import shared_corridors


def risks(instance):
    return {name: ids(instance, links) for name, links in instance.requirement.risks.items()}


def longest_stretch(route, other, width):
    inside = shapely.LineString(route).intersection(shapely.LineString(other).buffer(width, quad_segs=32))
    return max(shapely.length(shapely.get_parts(shapely.line_merge(inside))), default=0)


def test_the_pairs_are_those_that_buffers_give(globe):
    rng = np.random.default_rng(3)
    routes = [np.c_[np.sort(rng.uniform(0, 1500, 5)), rng.uniform(0, 120, 5)] for _ in range(24)]
    shapes = [line(*route, source=f"s{n}", target=f"t{n}") for n, route in enumerate(routes)]
    found = set(map(tuple, globe.read(*shapes, corridor=10, corridor_as="conflict").conflicts.pairs.tolist()))
    together = {
        (a, b): max(longest_stretch(routes[a], routes[b], 10), longest_stretch(routes[b], routes[a], 10))
        for a, b in combinations(range(len(routes)), 2)
    }
    surely, perhaps = ({pair for pair, length in together.items() if length > least} for least in (104, 96))
    assert surely <= found <= perhaps and 30 < len(found) < len(together) - 30
    sets = globe.read(*shapes, corridor=10).requirement.risks.values()
    assert found <= {pair for links in sets for pair in combinations(links.tolist(), 2)}


@pytest.mark.parametrize(("degrees", "shared"), [(5, True), (7, False), (90, False)])
def test_links_that_part_at_a_site(plane, degrees, shared):
    far = 2000 * np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    assert bool(risks(plane.read(line((0, 0), (2000, 0)), line((0, 0), far), corridor=10))) == shared


def test_all_links_through_one_stretch_are_one_risk(plane):
    instance = plane.read(
        *(line((0, y), (900, y), id=name) for name, y in zip("abc", (0, 8, 16), strict=True)), corridor=10
    )
    assert risks(instance) == {"a + b + c": ["a", "b", "c"]}
    (corridor,) = instance.corridors
    assert corridor.length == pytest.approx(900) and corridor.stretches[0].tolist() == [[0, 8], [900, 8]]


def test_each_stretch_has_its_own_links(plane):
    trunk, first, second = line((0, 0), (2000, 0)), line((0, 3), (1000, 3)), line((1000, 3), (2000, 3))
    assert list(risks(plane.read(trunk, first, second, corridor=10))) == ["0 + 1", "0 + 2"]
    longer = line((0, -3), (2000, -3))
    assert list(risks(plane.read(trunk, first, longer, corridor=10))) == ["0 + 1 + 2", "0 + 2"]


def test_splitting_hides_no_corridor(plane):
    manholes = [point(x, 0, f"m{x}") for x in range(0, 201, 50)]
    instance = plane.read(line((0, 0), (200, 0)), line((0, 0), (200, 0)), *manholes, corridor=10)
    assert list(risks(instance)) == [f"0.{n} + 1.{n}" for n in range(1, 5)]


def test_a_folded_ring_is_a_risk_but_no_conflict(plane):
    shapes = line((0, 0), (900, 0), (900, 4), (0, 4), (0, 0)), point(0, 0, "a"), point(900, 0, "b")
    assert list(risks(plane.read(*shapes, corridor=10))) == ["0.1 + 0.2"]
    assert not len(plane.read(*shapes, corridor=10, corridor_as="conflict").conflicts)


def test_two_built_links_never_conflict(plane):
    shapes = [
        line((0, 0), (500, y), (1000, 0), status=status)
        for y, status in ((0, "built"), (2, "built"), (4, ""))
    ]
    instance = plane.read(*shapes, corridor=10, corridor_as="conflict")
    assert instance.conflicts.pairs.tolist() == [[0, 2], [1, 2]]
    assert [corridor.name for corridor in shared_corridors(instance, instance.built)] == ["0 + 1"]


@pytest.mark.parametrize("kind", ["risk", "conflict"])
def test_the_backup_leaves_the_trench(globe, kind):
    shapes = [line((0, 0), (500, y), (1000, 0), cost=cost) for y, cost in ((0, 1), (5, 2), (400, 7))]
    plain = dtecp.solve(globe.read(*shapes))
    (trench,) = shared_corridors(plain.instance, plain.instance.positions(plain.edges))
    assert plain.cost == 3 and trench.name == "0 + 1" and trench.length == pytest.approx(1000, abs=0.1)
    instance = globe.read(*shapes, corridor=10, corridor_as=kind)
    result = dtecp.solve(dtecp.build_model(instance))
    assert result.cost == 8 and result.instance.corridors == instance.corridors
    assert not shared_corridors(instance, instance.positions(result.edges))


def test_straight_links_need_coordinates(plane):
    links = plane.text("source,target,cost\na,b,1\nb,c,1\na,c,1\nc,d,1\n")
    with pytest.raises(dtecp.InputError, match="--sites"):
        dtecp.read(links, corridor=10)
    instance = dtecp.read(links, sites=plane.text("site,x,y\na,0,0\nb,500,0\nc,900,0\n"), corridor=10)
    assert list(risks(instance)) == ["0 + 2", "1 + 2"] and noted(instance, "no route", "'3'")


def test_a_flood_of_pairs_is_refused(plane, monkeypatch):
    monkeypatch.setattr(corridors, "MOST_PAIRS", 100)
    shapes = [line((0, n / 10), (900, n / 10)) for n in range(20)]
    with pytest.raises(dtecp.InputError, match="too many links lie within --corridor 10"):
        plane.read(*shapes, corridor=10)
    with pytest.warns(RuntimeWarning, match="not sought"):
        shared_corridors(plane.read(*shapes), np.arange(20))
