"""The checker against the definition, failure by failure."""

import itertools
import random
from dataclasses import replace

import numpy as np
import pytest
from oracles import (
    failures_of,
    meets_requirement,
    plane_instance,
    requirement_name,
    requirements,
    rough_instance,
    served_pieces,
)

import dtecp_pyomo as dtecp
from dtecp_pyomo.verify import link_sets


def without_rules(instance):
    return replace(instance.without_conflicts(), built=np.empty(0, dtype=int))


def designs(instance, count):
    rng, usable = random.Random(0), np.flatnonzero(instance.usable).tolist()
    for share in np.linspace(0.5, 1, count):
        yield [link for link in usable if rng.random() < share]


def weak_points_by_definition(instance, links):
    """Each failure that cuts off served sites. Of sets of links, only those in which each link matters."""
    everyone = instance.with_requirement(optional=[])
    islands, components = served_pieces(instance, links), len(served_pieces(everyone, links))
    for kind, what, failed, site in failures_of(instance, links):
        pieces = served_pieces(instance, links, failed, site)
        sizes = ([len(piece) for piece in pieces if piece <= island] for island in islands)
        cut_off = sum(sum(within) - max(within, default=0) for within in sizes)
        parts = itertools.combinations(failed, len(failed) - 1) if kind == "links" else ()
        if cut_off and all(len(served_pieces(everyone, links, part)) == components for part in parts):
            yield kind, instance.nodes[what] if kind == "site" else what, cut_off


def listed(verdict):
    for point in verdict.weak_points:
        names = {"site": point.site, "risk": point.risk}
        yield point.kind, names.get(point.kind, tuple(edge.id for edge in point.edges)), point.cut_off


def assert_as_defined(instance, links):
    verdict = dtecp.check(instance, links)
    assert bool(verdict) == meets_requirement(instance, links)
    assert sorted(listed(verdict)) == sorted(weak_points_by_definition(instance, links))
    cut_off = [point.cut_off for point in verdict.weak_points]
    assert cut_off == sorted(cut_off, reverse=True)
    assert sorted(map(len, verdict.islands)) == sorted(map(len, served_pieces(instance, links)))[:-1]


@pytest.mark.parametrize(
    "options", [*requirements(), {"paths": 4, "where_possible": True}, {"paths": 5}], ids=requirement_name
)
def test_verdicts_and_weak_points_follow_the_definition(options):
    for seed in range(2):
        instance = without_rules(rough_instance(seed, **options))
        for links in designs(instance, 4):
            assert_as_defined(instance, links)


@pytest.mark.parametrize("options", [{}, {"optional": True}, {"where_possible": True}], ids=requirement_name)
def test_the_verdict_stands_when_the_listing_is_cut_short(options, monkeypatch):
    monkeypatch.setattr(link_sets, "LIMITS", link_sets.ListingLimits(sets=0))
    for seed in range(12):
        instance = without_rules(rough_instance(seed, paths=3, **options))
        for links in designs(instance, 4):
            assert bool(dtecp.check(instance, links)) == meets_requirement(instance, links)


def test_a_dense_design_is_thinned_without_loss():
    dense = [(edge.source, edge.target, 1) for edge in plane_instance(16, 0).edges]
    hung = [(0, "a"), (0, "a"), (1, "b"), (2, "c"), (3, "c"), (4, "d"), ("d", "e"), ("e", 4), ("x", "y")]
    instance = dtecp.Instance.from_edges(dense + [(*ends, 1) for ends in hung])
    risks = {"all at 5": [(5, site) for site in range(16) if site != 5], "both": [(2, "c"), (3, "c")]}
    assert_as_defined(instance.with_requirement(site_failures=True, risks=risks), list(instance.edge_ids))


def test_an_audit_takes_the_built_links_or_else_all_usable_ones():
    triangle = dtecp.Instance.from_edges([("a", "b", 1), ("b", "c", 2), ("c", "a", 4)], conflicts=[(0, 1)])
    assert (bool(dtecp.check(triangle)), dtecp.check(triangle).cost) == (True, 7)
    assert list(listed(dtecp.check(triangle.with_rules(forbidden=[0])))) == [
        ("link", (1,), 1),
        ("link", (2,), 1),
    ]
    audit = dtecp.check(triangle.with_rules(built=[2]))
    assert (bool(audit), audit.cost, audit.islands) == (False, 4, (("b",),))


def test_a_long_chain_has_a_weak_point_at_each_link_and_site():
    size = 10_000
    chain = dtecp.Instance.from_edges((site, site + 1, 1) for site in range(size - 1))
    points = dtecp.check(chain.with_requirement(site_failures=True)).weak_points
    assert (len(points), points[0].cut_off, points[-1].cut_off) == (2 * size - 3, size // 2, 1)
