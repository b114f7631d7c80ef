import itertools

import pytest
from oracles import enumerated_optimum, plane_instance, tiny_instance

import dtecp_pyomo as dtecp


def explanation(ends, conflicts=(), **rules):
    result = dtecp.solve(dtecp.Instance.from_edges([(*pair, 1) for pair in ends.split()], conflicts, **rules))
    assert result.status == "infeasible"
    return result.explanation


@pytest.mark.parametrize(
    ("ends", "rules", "kind", "message"),
    [
        ("ab bc ca cd", {}, "degree", "site d has only one link, link 3 (c – d), and needs two"),
        ("ab bc ca", {"nodes": "z"}, "degree", "site z has no link"),
        ("ab bc ca", {"forbidden": [0]}, "degree", "site a has only one usable link"),
        ("ab bc ca cx xy yz zx", {}, "bridge", "link 3 (c – x) is a bridge"),
        ("ab bc ca xy yz zx", {}, "disconnected", "no link joins a, b, c to the other sites"),
        (
            "ab bc ca ab",
            {"conflicts": [(0, 3)], "built": [0, 3]},
            "built_conflict",
            "link 0 (a – b) and link 3",
        ),
        (
            "ab bc ca",
            {"groups": {"Rhine": [0, 1]}},
            "conflicts",
            "group Rhine: one of link 0 (a – b), link 1",
        ),
    ],
)
def test_the_reason_is_given_in_the_users_labels(ends, rules, kind, message):
    found = explanation(ends, **rules)
    assert found.kind == kind
    assert message in str(found)


def test_a_set_called_minimal_is_minimal():
    checked = 0
    for instance in map(tiny_instance, range(250)):
        found = (
            dtecp.solve(instance, explain=600).explanation if enumerated_optimum(instance) is None else None
        )
        if found and found.kind == "conflicts":

            def holds(cliques, instance=instance):
                subset = instance.without_conflicts().with_rules(groups=dict(enumerate(cliques)))
                return enumerated_optimum(subset) is not None

            assert found.minimal
            assert not holds(found.conflicts)
            assert all(map(holds, itertools.combinations(found.conflicts, len(found.conflicts) - 1)))
            checked += len(found.conflicts) > 1
    assert checked >= 5


def test_the_guilty_conflicts_are_picked_out_of_many_and_time_is_respected():
    instance = plane_instance(7, 0, conflicts=6)
    star = [instance.edge(0, other) for other in range(1, 7)]
    instance = instance.with_rules(itertools.combinations(star, 2))
    assert not dtecp.solve(instance, explain=0).explanation.minimal
    found = dtecp.solve(instance, explain=600).explanation
    assert found.minimal
    assert {edge.id for pair in found.conflicts for edge in pair} == set(star)
