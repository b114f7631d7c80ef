import csv
import json
import os
from dataclasses import replace
from functools import partial

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from io_support import assert_refused, brief, content, put
from samples import VERSION_1

from dtecp_pyomo.errors import InputError
from dtecp_pyomo.instance import Edge, Instance
from dtecp_pyomo.io import (
    check_writable,
    read,
    read_design,
    read_result,
    result_to_dict,
    write_instance,
    write_result,
)
from dtecp_pyomo.result import Explanation, Progress, Result, Stats, Status

EXTENSIONS = [".json", ".csv", ".graphml", ".geojson"]
TRIANGLE = replace(
    Instance.from_edges([("Köln", "=1+1", 1.5), ("=1+1", 7, 2), (7, "Köln", 3)], ids=["a", "-b", "c"]),
    coordinates=np.array([[7.0, 51.0], [8.0, 52.0], [9.0, 50.0]]),
    geographic=True,
)

COSTS = st.floats(-1e12, 1e12)
WORDS = st.text("ab7öŁ=+-@'\",;#.<&", min_size=1, max_size=4).filter(lambda word: word.strip("-7"))
ATOMS = st.integers() | st.text(max_size=4) | WORDS | st.floats(allow_nan=False) | st.sampled_from([1, "1"])
LABELS = ATOMS | st.tuples(ATOMS, st.tuples(ATOMS)) | st.frozensets(st.integers(0, 3)) | st.none()


@st.composite
def instances(draw, labels, ids):
    sites = st.sampled_from(draw(st.lists(labels, min_size=1, max_size=5, unique=True)))
    links = draw(st.lists(st.tuples(sites, sites, COSTS), min_size=1, max_size=6))
    names = draw(st.none() | st.lists(ids, min_size=len(links), max_size=len(links), unique=True))
    instance = Instance.from_edges(links, ids=names)
    points = [draw(st.tuples(st.floats(-180, 180), st.floats(-90, 90))) for _ in instance.nodes]
    return replace(instance, coordinates=np.array(points), geographic=draw(st.booleans()))


def result_of(instance, edges=None, **changes):
    edges = instance.edges if edges is None else tuple(edges)
    stats = Stats(root_bound=1.0, tree_nodes=3, history=[Progress("root", 0.25, None, 1.0)])
    cost = sum(edge.cost for edge in edges)
    known = {"status": Status.FEASIBLE, "cost": cost, "bound": 1.0, "solver": "scip", "seconds": 0.5}
    return Result(edges=edges, stats=stats, instance=instance, **known | changes)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("round_trips")


@given(instances(LABELS, st.integers() | st.text(max_size=3) | st.sampled_from([0, "0"])), st.data())
def test_each_output_reads_back(folder, instance, data):
    edges = data.draw(st.lists(st.sampled_from(instance.edges), unique=True))
    why = Explanation(kind="conflicts", message="…", nodes=instance.nodes, conflicts=(instance.edges,))
    result = result_of(instance, edges, explanation=why)
    slow = data.draw(st.sampled_from([".xlsx", ".gpkg", ".kml" if instance.geographic else ".xlsx"]))
    for extension in [*EXTENSIONS, slow]:
        write_result(result, folder / f"out{extension}")
        design = read_design(folder / f"out{extension}", instance)
        assert len(design) == len(edges) and set(design) == {edge.id for edge in edges}
    assert read_result(folder / "out.json", instance) == result
    assert read_result(folder / "out.json").cost == result.cost


@given(instances(WORDS, WORDS) | instances(st.integers(-9, 9), st.integers(-9, 99)), st.data())
def test_an_instance_reads_back(folder, instance, data):
    links = st.sampled_from(instance.edges)
    built = [edge for edge in data.draw(st.lists(links, max_size=2)) if edge.source != edge.target]
    instance = instance.with_rules(
        [pair for pair in data.draw(st.lists(st.tuples(links, links), max_size=3)) if pair[0] != pair[1]],
        groups=data.draw(st.dictionaries(WORDS, st.lists(links, min_size=1, max_size=3), max_size=2)),
        built=built,
        forbidden=[edge for edge in data.draw(st.lists(links, max_size=2)) if edge not in built],
    )
    network, *conflicts = write_instance(instance, folder / "new")
    assert content(read(network, conflicts, mirrored="keep")) == content(instance)


def test_a_site_without_links_is_not_dropped_silently(tmp_path):
    with pytest.raises(InputError, match="site z has no link"):
        write_instance(Instance.from_edges([("a", "b", 1)], nodes=["z"]), tmp_path)


@pytest.mark.parametrize("status", [Status.INFEASIBLE, Status.UNKNOWN])
@pytest.mark.parametrize("extension", [*EXTENSIONS, ".xlsx", ".gpkg", ".kml", ".html"])
def test_results_without_a_network(tmp_path, status, extension):
    write_result(
        result_of(TRIANGLE, [], status=status, cost=None, bound=np.inf), tmp_path / f"out{extension}"
    )
    assert read_design(tmp_path / f"out{extension}", TRIANGLE) == []


def test_other_programs_read_the_outputs(tmp_path):
    result = result_of(TRIANGLE, bound=-np.inf, seconds=np.float64(2))
    for extension in EXTENSIONS:
        write_result(result, tmp_path / f"out{extension}")
    saved = json.loads((tmp_path / "out.json").read_bytes())
    assert saved == result_to_dict(result)
    assert (saved["status"], saved["bound"], saved["gap"]) == ("feasible", None, None)
    with open(tmp_path / "out.csv", encoding="utf-8-sig", newline="") as file:
        assert list(csv.reader(file))[1:3] == [["a", "Köln", "'=1+1", "1.5"], ["'-b", "'=1+1", "7", "2"]]
    assert nx.read_graphml(tmp_path / "out.graphml").edges["Köln", "7"] == {"id": "c", "cost": 3}
    feature = json.loads((tmp_path / "out.geojson").read_bytes())["features"][0]
    assert feature["geometry"] == {"type": "LineString", "coordinates": [[7, 51], [8, 52]]}


def test_a_stored_version_1_file_loads():
    result = read_result(VERSION_1)
    assert (result.status, result.cost, result.bound, result.stats.tree_nodes) == ("optimal", 6.5, 6.5, 1)
    assert result.edges[1] == Edge("b", ("duct", 2), 7, 2.0)
    assert result.stats.history == [Progress("root", 0.25, None, 6.0)]
    assert result.instance.nodes == ("Köln", ("duct", 2), 7) and result.instance.edges == result.edges


def test_saved_results_that_do_not_fit(tmp_path):
    saved = result_to_dict(result_of(TRIANGLE))
    newer = put(tmp_path, "newer.json", json.dumps(saved | {"format_version": 2}))
    assert_refused(read_result, newer, None, "version 2", "upgrade")
    assert_refused(partial(read_design, instance=TRIANGLE), newer, None, "version 2")
    assert_refused(read_result, put(tmp_path, "bad.json", json.dumps(saved | {"edges": 1})), None, "damaged")
    assert_refused(
        read_result, put(tmp_path, "bad.json", json.dumps(saved | {"cost": None})), None, "no cost"
    )
    other = replace(TRIANGLE, edge_ids=("c", "a", "-b"))
    assert_refused(
        partial(read_result, instance=other), put(tmp_path, "r.json", json.dumps(saved)), None, "has"
    )
    sparse = put(tmp_path, "sparse.json", json.dumps(saved | {"stats": {"trees": 2, "added_later": 1}}))
    assert read_result(sparse).stats == Stats(trees=2)


@pytest.mark.parametrize(
    "text", ["link\na\n'-b\n", "a\n-b\n", "Von;Nach\n=1+1;Köln\n7;'=1+1\n"], ids=["ids", "bare ids", "ends"]
)
def test_a_planners_design(tmp_path, text):
    assert read_design(put(tmp_path, "design.csv", text), TRIANGLE) == ["a", "-b"]


@pytest.mark.parametrize(
    "name, text, line, cause",
    [
        ("d.csv", "id,source,target\nc,Köln,7\na,Köln,7\n", 3, "the network has link a"),
        ("d.json", '{"edges": [\n{"id": "a", "source": "Köln", "target": 7}]}', 2, "the network has link a"),
        ("d.tour", "DIMENSION: 3\nTOUR_SECTION\n7\n", 3, "truncated"),
        ("d.tour", "TOUR_SECTION\n7\n8\n-1\n", 3, "no site '8'"),
    ],
    ids=brief,
)
def test_bad_designs(tmp_path, name, text, line, cause):
    assert_refused(partial(read_design, instance=TRIANGLE), put(tmp_path, name, text), line, cause)


def test_check_writable(tmp_path):
    check = partial(check_writable, instance=replace(TRIANGLE, coordinates=None))
    (tmp_path / "folder.csv").mkdir()
    assert_refused(check, tmp_path / "out.txt", None, ".json")
    assert_refused(check, tmp_path / "out.geojson", None, "coordinates")
    assert_refused(check, tmp_path / "out.gpkg", None, "coordinates")
    on_a_plane = partial(check_writable, instance=replace(TRIANGLE, geographic=False))
    assert_refused(on_a_plane, tmp_path / "out.kml", None, "longitudes")
    assert_refused(check, tmp_path / "absent" / "out.csv", None, "no folder")
    assert_refused(check, tmp_path / "folder.csv", None, "not a file")
    assert_refused(check, tmp_path / ("long" * 99 + ".csv"), None, "cannot write")
    check(put(tmp_path, "old.csv", "old"))
    check(tmp_path / "new.csv")
    assert sorted(os.listdir(tmp_path)) == ["folder.csv", "old.csv"]
    assert (tmp_path / "old.csv").read_text() == "old"


def test_a_read_only_file_is_found_out(tmp_path):
    path = put(tmp_path, "old.csv", "old")
    path.chmod(0o444)
    if os.access(path, os.W_OK):
        pytest.skip("this user may write any file")
    assert_refused(partial(check_writable, instance=TRIANGLE), path, None, "read-only")


def test_a_failed_write_keeps_the_old_file(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    path = put(tmp_path, "out.json", "old")
    monkeypatch.setattr(os, "fsync", full_disk)
    assert_refused(partial(write_result, result_of(TRIANGLE)), path, None, "No space")
    assert (os.listdir(tmp_path), path.read_text()) == (["out.json"], "old")


def test_a_file_that_fails_does_not_lose_the_others(tmp_path):
    with pytest.raises(InputError, match="no folder"):
        result_of(TRIANGLE).save(tmp_path / "absent" / "out.csv", tmp_path / "out.json")
    assert read_result(tmp_path / "out.json") == result_of(TRIANGLE)


def test_a_rewrite_keeps_links_and_permissions(tmp_path):
    real, link = put(tmp_path, "real.json", "old"), tmp_path / "link.json"
    real.chmod(0o600)
    link.symlink_to(real)
    write_result(result_of(TRIANGLE), link)
    assert link.is_symlink() and real.stat().st_mode & 0o777 == 0o600
    assert read_result(real) == result_of(TRIANGLE)
