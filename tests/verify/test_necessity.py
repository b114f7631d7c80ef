"""Who is cut off, with and without a link, against a search of the whole graph after each failure."""

import numpy as np
import pytest
from oracles import failures_of, requirement_name, requirements, rough_instance, served_pieces

from dtecp_pyomo import Instance
from dtecp_pyomo.verify import Survey, necessity
from dtecp_pyomo.verify.necessity import necessities


def sites_in(survey, lost):
    order = survey.design.served_in_order
    return {site for start, stop in survey.design.places(lost) for site in order[start:stop]}


def assert_lost(lost, islands, pieces):
    """Each island keeps one largest piece, and loses all others."""
    for island in islands:
        parts = [piece for piece in pieces if piece <= island]
        kept = [part for part in parts if not part & lost]
        assert [len(part) for part in kept] == sorted(map(len, parts))[-1:]
    assert lost == set().union(*(piece for piece in pieces if piece & lost))


@pytest.mark.parametrize("options", list(requirements()), ids=requirement_name)
def test_the_case_for_each_link_is_that_of_enumeration(options):
    for seed in range(3):
        instance = rough_instance(seed, **options)
        links = np.flatnonzero(instance.usable)[seed:].tolist()
        survey, islands = Survey(instance, np.array(links), spare=1), served_pieces(instance, links)
        for link, case in zip(links, necessities(survey, instance.requirement, links), strict=True):
            rest, expected = set(links) - {link}, {}
            for kind, what, failed, site in failures_of(instance, rest):
                pieces = served_pieces(instance, rest, failed, site)
                is_needed = len(pieces) > len(served_pieces(instance, links, failed, site))
                has_needed_part = kind == "links" and any(("link", (one,)) in expected for one in failed)
                if is_needed and not has_needed_part and ("nothing", None) not in expected:
                    expected[kind, what] = pieces
            assert case.is_complete and {loss.split.failure for loss in case.losses} == set(expected)
            for split, _ in case.losses:
                assert_lost(sites_in(survey, split.lost), islands, expected[split.failure])
                assert split.cut_off == len(sites_in(survey, split.lost))


def test_with_hubs_a_link_guards_those_who_would_reach_none():
    chain = Instance.from_edges([(site, site + 1, 1) for site in range(4)])
    instance = chain.with_requirement(hubs=[0, 4], site_failures=True)
    survey = Survey(instance, np.arange(4), spare=1)
    [case] = necessities(survey, instance.requirement, [0])
    assert {split.failure: sites_in(survey, split.lost) for split, _ in case.losses} == {
        **{("link", (link,)): set(range(1, link + 1)) for link in (1, 2, 3)},
        **{("site", site): set(range(1, site)) for site in (2, 3, 4)},
    }


def test_a_weak_point_names_the_sites_beyond_it():
    ring = [(site, (site + 1) % 5, 1) for site in range(5)]
    instance = Instance.from_edges([*ring, (0, 5, 1), (5, 6, 1), (6, 7, 1)], nodes=range(7, -1, -1))
    survey = Survey(instance.with_requirement(site_failures=True, optional=[6]), np.arange(8))
    lost = {
        point.site if point.kind == "site" else f"link {point.edges[0].id}": {
            instance.nodes[site] for site in sites_in(survey, survey.lost_to(point))
        }
        for point in survey.weak_points
    }
    assert lost == {"link 5": {5, 7}, "link 6": {7}, "link 7": {7}, 0: {5, 7}, 5: {7}, 6: {7}}


def test_a_long_ring_is_sampled_and_says_so(monkeypatch):
    monkeypatch.setattr(necessity, "LIMITS", necessity.TryLimits(tries=1000))
    ring = Instance.from_edges([(site, (site + 1) % 100, 1) for site in range(100)])
    cases = list(necessities(Survey(ring, np.arange(100), spare=1), ring.requirement, range(100)))
    assert not any(case.is_complete for case in cases)
    assert all(45 <= case.losses[0].split.cut_off <= 50 for case in cases)
