from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st
from io_support import assert_refused, named_sets, noted, put, rows

from dtecp_pyomo.io import read, read_design

BOTH_WAYS = """id,from,to,cost,status,group,risk
ab,a,b,1,,,
ba,b,a,1,built,g,
bc,b,c,2,,,river
ca,c,a,3,,g,
cb,c,b,2,,,river
ac,a,c,3,,,river
"""


def test_merged_links_keep_their_rules_and_both_ids(tmp_path):
    path = put(tmp_path, "links.csv", BOTH_WAYS)
    instance = read(
        path,
        [put(tmp_path, "pairs.csv", "first,second\ncb,ac\nab,ba\n"), put(tmp_path, "c.col", "e 2 5\n")],
        forbidden=put(tmp_path, "no.csv", "from,to\na,c\n"),
        risks=put(tmp_path, "risks.csv", "risk,link\nroad,ba\nriver,ab\n"),
        optional=put(tmp_path, "optional.txt", "c\n"),
    )
    assert rows(instance) == [("ab", "a", "b", 1), ("bc", "b", "c", 2), ("ca", "c", "a", 3)]
    assert (instance.built.tolist(), instance.forbidden.tolist()) == ([0], [2])
    assert instance.conflicts.pairs.tolist() == [[0, 1], [1, 2]]
    assert named_sets(instance.conflicts.groups) == {"g": [0, 2]}
    assert named_sets(instance.requirement.risks) == {"river": [0, 1, 2], "road": [0]}
    assert instance.requirement.optional.tolist() == [2]
    assert instance.position("ac") == 2 and read_design(path, instance) == ["ab", "bc", "ca"]
    assert read(path, mirrored="keep").edge_count == 6


def test_mirrors_that_are_not_merged_unasked(tmp_path):
    some = put(tmp_path, "some.csv", BOTH_WAYS.replace("a,c,3", "a,c,4"))
    assert read(some).edge_count == 6 and noted(read(some), "--mirrored merge")
    merged = read(some, mirrored="merge")
    assert merged.edge_ids == ("ab", "bc", "ca", "ac") and noted(merged, "another cost")
    assert read(put(tmp_path, "two.csv", "from,to,cost\na,b,1\nb,a,1\n")).edge_count == 2
    torn = put(tmp_path, "torn.csv", BOTH_WAYS.replace("a,b,1,", "a,b,1,forbidden"))
    assert_refused(read, torn, None, "--mirrored keep")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("mirrors")


@given(st.lists(st.tuples(st.integers(0, 2), st.integers(0, 2), st.integers(1, 2)), min_size=1, max_size=12))
def test_merging_agrees_with_counting(folder, arcs):
    text = "u,v,cost\n" + "".join(f"{u},{v},{cost}\n" for u, v, cost in arcs)
    instance, counts = read(put(folder, "arcs.csv", text), mirrored="merge"), Counter(arcs)
    expected = {(min(u, v), max(u, v), c): max(n, counts[v, u, c]) for (u, v, c), n in counts.items()}
    assert Counter((min(u, v), max(u, v), cost) for _, u, v, cost in rows(instance)) == expected
    for number, (u, v, cost) in enumerate(arcs):
        edge = instance.edges[instance.position(number)]
        assert ({edge.source, edge.target}, edge.cost) == ({u, v}, cost)
