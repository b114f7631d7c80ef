import gzip
import tracemalloc

import pytest
from io_support import assert_refused, brief, put, rows
from samples import CMS, MATRIX, SQUARE

from dtecp_pyomo.errors import InputError
from dtecp_pyomo.io import read, read_design
from dtecp_pyomo.io.formats.tsplib import read_tsplib
from dtecp_pyomo.io.text import limits


@pytest.mark.parametrize(
    "kind, first, second, distance",
    [
        ("EUC_2D", "0 0", "1.5 2", 3),  # 2.5 goes up
        ("EUC_3D", "0 0 0", "2 3 6", 7),
        ("CEIL_2D", "0 0", "1 1", 2),
        ("MAN_2D", "0 0", "1.3 -1.3", 3),
        ("MAN_3D", "0 0 0", "1 -2 3.4", 6),
        ("MAX_2D", "0 0", "2.5 -1", 3),
        ("MAX_3D", "0 0 0", "1 2 -4.4", 4),
        ("ATT", "0 0", "10 0", 4),  # √10 goes up
        ("ATT", "0 0", "30 10", 10),
        ("GEO", "0.00 -0.30", "0.00 0.30", 112),  # one degree of the equator, 111.3 km
        ("GEOM", "0 -0.5", "0 0.5", 111324),  # 6378388 m · π / 180, rounded down, and 1 more
        ("XRAY1", "1 0 0", "359 1 1.5", 200),
        ("XRAY2", "0 0 0", "1 3 1", 200),
    ],
)
def test_distance_types(tmp_path, kind, first, second, distance):
    text = f"DIMENSION: 2\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n1 {first}\n2 {second}\n"
    assert rows(read(put(tmp_path, "t.tsp", text))) == [(0, 1, 2, distance)]


@pytest.mark.parametrize(
    "layout, numbers",
    {
        "FULL_MATRIX": "0 12 13 14\n12 0 23 24\n13 23 0 34\n14 24 34 0",
        "UPPER_ROW": "12 13 14 23 24 34",
        "LOWER_ROW": "12 13 23 14 24 34",
        "UPPER_COL": "12 13 23 14 24 34",
        "LOWER_COL": "12 13 14 23 24 34",
        "UPPER_DIAG_ROW": "0 12 13 14 0 23 24 0 34 0",
        "LOWER_DIAG_ROW": "0 12 0 13 23 0 14 24 34 0",
        "UPPER_DIAG_COL": "0 12 0 13 23 0 14 24 34 0",
        "LOWER_DIAG_COL": "0 12 13 14 0 23 24 0 34 0",
    }.items(),
    ids=brief,
)
def test_matrix_layouts(tmp_path, layout, numbers):
    path = put(tmp_path, "t.tsp", MATRIX.format(layout, numbers))
    assert read(path).costs.tolist() == [12, 13, 14, 23, 24, 34]
    assert rows(read_tsplib(path, first_nodes=3)) == [(0, 1, 2, 12), (1, 1, 3, 13), (2, 2, 3, 23)]


@pytest.mark.parametrize(
    "name, text",
    [
        ("t.tsp", SQUARE.replace("EOF\n", "")),
        ("t.tsp", SQUARE.replace("\n", " \r\n\r\n").replace(": ", "\t :  ")),
        ("t.tsp", SQUARE.replace(":", "").lower()),
        ("t.tsp", SQUARE.replace("1 0 0\n2 3 0", "2 3e0 0\n 01 0 0")),
        ("t.txt", SQUARE.encode("utf-16")),
        ("t.TSP.gz", gzip.compress(SQUARE.encode())),
    ],
    ids=["no EOF", "blank lines", "lower case", "nodes out of order", "UTF-16", "gzip"],
)
def test_tsplib_as_it_circulates(tmp_path, name, text):
    instance = read(put(tmp_path, name, text))
    assert (instance.name, instance.nodes) == ("t", (1, 2, 3, 4))
    assert instance.costs.tolist() == [3, 5, 4, 4, 5, 3]


def test_fixed_edges_are_built(tmp_path):
    path = put(tmp_path, "t.tsp", SQUARE.replace("EOF", "FIXED_EDGES_SECTION\n4 2\n2 3\n-1"))
    instance = read(path)
    assert instance.built.tolist() == [instance.edge(2, 3), instance.edge(2, 4)]
    assert read_tsplib(path, first_nodes=3).built.tolist() == [2]


@pytest.mark.parametrize(
    "name, length", [("pcb442", 221440), ("gr666", 423710), ("att532", 309636), ("pr2392", 378032)]
)
def test_lengths_of_the_tour_in_file_order(data, tmp_path, name, length):
    """TSPLIB's own test of distance functions. In pr2392 this tour is the shortest."""
    instance = read(data / "tsplib" / f"{name}.tsp")
    tour = put(tmp_path, "t.tour", "TOUR_SECTION\n" + "\n".join(map(str, instance.nodes)) + "\n-1\n")
    assert instance.costs[read_design(tour, instance)].sum() == length


def test_public_tsplib_extras(data):
    burma, fixed = read(data / "tsplib/burma14.tsp"), read(data / "tsplib/linhp318.tsp")
    assert burma.geographic and burma.coordinates[0] == pytest.approx([96 + 10 / 60, 16 + 47 / 60])
    assert read(data / "tsplib/bays29.tsp").coordinates[-1].tolist() == [360, 1980]
    assert fixed.built.tolist() == [fixed.edge(1, 214)]
    assert read_tsplib(data / "tsplib/usa13509.tsp", first_nodes=500).edge_count == 124750


@pytest.mark.parametrize(
    "text, line, cause",
    [
        (SQUARE.replace("4 0 4\nEOF\n", ""), 8, "truncated"),
        (SQUARE.replace("3 3 4", "3 3"), 8, "3 numbers"),
        (SQUARE.replace("3 3 4", "3 3 nan"), 8, "finite"),
        (SQUARE.replace("3 3 4", "2 3 4"), 8, "repeated"),
        (SQUARE.replace("TSP", "ATSP"), 2, "asymmetric"),
        (SQUARE.replace("EUC_2D", "SPECIAL"), 4, "EUC_2D"),
        (SQUARE.replace(": 4", ": 0"), 3, "DIMENSION"),
        (SQUARE.replace("EOF", "EDGE_DATA_SECTION\n1 2\n-1"), 10, "not supported"),
        (SQUARE.replace("EOF", "FIXED_EDGES_SECTION\n1 9\n-1"), 11, "unknown node"),
        (SQUARE + SQUARE, 10, "after EOF"),
        (MATRIX.format("FULL_MATRIX", "0 1 1 1\n1 0 1 1\n1 2 0 1\n1 1 1 0"), 9, "asymmetric"),
        (MATRIX.format("UPPER_ROW", "1 2 3\n4 5"), 8, "truncated"),
        (gzip.compress(SQUARE.encode())[:-9], None, "truncated"),
    ],
    ids=brief,
)
def test_bad_tsplib(tmp_path, text, line, cause):
    assert_refused(read, put(tmp_path, "t.tsp", text), line, cause)


@pytest.mark.parametrize(
    "name, text, line",
    [
        ("t.tsp", SQUARE.replace(": 4", ": 900000000"), 3),
        ("t.tsp", SQUARE.replace(": 4", ": 20000"), 3),
        ("t.cms", "900000000\n1\n0\n0 1 1\n", 1),
        ("t.cms", "3\n1\n900000000\n0 1 1\n", 3),
    ],
    ids=brief,
)
def test_a_huge_header_costs_no_memory(tmp_path, name, text, line):
    tracemalloc.start()
    try:
        assert_refused(read, put(tmp_path, name, text), line, "limit")
        assert tracemalloc.get_traced_memory()[1] < 3_000_000
    finally:
        tracemalloc.stop()


def test_unpacking_stops_at_the_limit(tmp_path, monkeypatch):
    monkeypatch.setitem(limits.LIMITS, "unpacked bytes", 10_000)
    assert_refused(read, put(tmp_path, "t.csv.gz", gzip.compress(b" " * 20_000)), None, "limit of 10,000")


@pytest.mark.parametrize(
    "text",
    [
        "c a note\nc\np edge 6 2\ne 1 2\nc another\ne 6 3\n",
        "p col 6 2\r\nn 1 7\r\ne  1\t2\r\ne 3 6",
        "6 2\n1 2\n3 6\n",
        "e 1 2\ne 3 6\n",
        "p edge 6 2\ne 1 2\ne 2 1\ne 3 6\ne 6 3\n",
        "p edge 6 4\ne 1 2\ne 2 1\ne 3 6\ne 6 3\n",
    ],
    ids=[
        "comments",
        "vertex weights",
        "bare numbers",
        "no header",
        "both orders counted once",
        "both orders counted twice",
    ],
)
def test_dimacs_as_it_circulates(tmp_path, text):
    path = put(tmp_path, "conflicts.txt", text)
    assert read(put(tmp_path, "t.tsp", SQUARE), path).conflicts.pairs.tolist() == [[0, 1], [2, 5]]


@pytest.mark.parametrize(
    "text, line, cause",
    [
        ("c\np edge 7 1\ne 1 2\n", 2, "only 6 links"),
        ("p edge 6 2\ne 1 2\n", 2, "truncated"),
        ("p edge 6 2\ne 1 2\ne 3\n", 3, "2 numbers"),
        ("p edge 6 2\ne 1 2\nc\ne 3 3\n", 4, "itself"),
        ("p edge 6 1\ne 0 2\n", 2, "from 1 to 6"),
        ("p edge 6 900000000\n", 1, "limit"),
        ("c\ne 1 7\n", 2, "from 1 to 6"),
    ],
    ids=brief,
)
def test_bad_dimacs(tmp_path, text, line, cause):
    assert_refused(
        lambda path: read(put(tmp_path, "t.tsp", SQUARE), path), put(tmp_path, "c.col", text), line, cause
    )


@pytest.mark.parametrize(
    "name, text", [("g.cms", CMS + "1 2 0 1"), ("g.gcc", "# note\n#\nz3-3.gcc\n" + CMS)], ids=brief
)
def test_graphs_with_their_own_conflicts(tmp_path, name, text):
    instance = read(put(tmp_path, name, text))
    assert rows(instance) == [(0, 0, 1, 5), (1, 1, 2, 6), (2, 0, 2, 7)]
    assert instance.conflicts.pairs.tolist() == [[0, 1]]


@pytest.mark.parametrize(
    "text, line, cause",
    [
        (CMS[:18], 5, "truncated"),
        (CMS[:24], 6, "truncated"),
        (CMS.replace("2 1\n", "1 0\n"), 7, "itself"),
        (CMS.replace("2 1\n", "2 2\n"), 7, "no link"),
        (CMS.replace("0 2 7", "0 1 7"), 7, "ambiguous"),
        (CMS.replace("0 2 7", "0 3 7"), 6, "from 0 to 2"),
    ],
    ids=brief,
)
def test_bad_cms(tmp_path, text, line, cause):
    assert_refused(read, put(tmp_path, "g.cms", text), line, cause)


def test_public_conflict_graphs_have_the_counts_in_their_names(data):
    paths = sorted((data / "conflict-graphs").iterdir())
    assert paths
    for path in paths:
        instance = read(path)
        counts = path.stem.removeprefix("CMST_").removeprefix("z").replace("-", "_").split("_")[:3]
        assert [instance.node_count, instance.edge_count, len(instance.conflicts)] == list(map(int, counts))


def test_too_many_first_nodes(tmp_path):
    with pytest.raises(InputError, match="first 5 of 4"):
        read_tsplib(put(tmp_path, "t.tsp", SQUARE), first_nodes=5)
