import gzip
import json
import os
import random
import re
import zipfile
from pathlib import Path

import numpy as np
import pytest
from io_support import ods, ods_row, put, workbook, zipped
from samples import CMS, FILES, GERMAN, LINKS, MATRIX, RING_CSV, RING_FILES, SITES_CSV, SQUARE, STP, VERSION_1

from dtecp_pyomo.errors import InputError
from dtecp_pyomo.io import read, read_design, read_result, result_to_dict
from dtecp_pyomo.io.outputs.geojson import geojson_of
from dtecp_pyomo.io.outputs.plan import Plan
from dtecp_pyomo.result import Result, Stats, Status

ROUNDS = int(os.environ.get("DTECP_MUTATIONS", "150"))
PIECES = [
    *(bytes([byte]) for byte in b"\0\n\r\t \",;.-#'[]{}<>\xff\xc3"),
    *b"0 1 -1 1.5 1e999 1e300 nan null true [] {} [[1]] EOF id".split(),
    b"9" * 25,
    b"9" * 5000,
    "²".encode(),
    b"",
]
NETWORKS = {
    **FILES,
    "t.tsp": SQUARE.replace("EOF", "FIXED_EDGES_SECTION\n1 2\n-1"),
    "m.tsp": MATRIX.format("LOWER_ROW", "1 2 3\n4 5 6"),
    "g.cms": CMS,
    "links.csv": "id,from,to,cost,status,group\n1,a,b,1.5,built,g\n2,b,c,2,,g\n",
    "german.csv": GERMAN,
    "sites.csv": "site,lat,lon\na,1,2\nb,3.5,4\n",
}
CONFLICTS = {
    "c.col": "c\np edge 4 2\ne 1 2\ne 3 4\n",
    "pairs.csv": "first,second\nab,bc\n",
    "ends.csv": "from1,to1,from2,to2\nb,c,c,a\n",
    "groups.csv": "group,link\ng,ab\ng,bc\n",
}
DESIGNS = {
    "d.csv": "id,source,target\n0,1,2\n",
    "d.tour": "DIMENSION: 3\nTOUR_SECTION\n1\n2\n3\n-1\n",
    "d.json": '{"format_version": 1, "edges": [{"id": 0, "source": 1, "target": 2}]}',
    "d.geojson": '{"features": [{"geometry": null, "properties": {"source": 1, "target": 2}}]}',
    "d.gml": "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] ]",
}


def mutants(original, rounds):
    rng = random.Random(len(original))
    for _ in range(rounds):
        words = re.findall(rb'(?s)"\w*"|[\w.]+|.', original)
        for _ in range(rng.randint(1, 3)):
            words[rng.randrange(len(words))] = rng.choice(rng.choice([PIECES, words]))
        yield b"".join(words[: rng.randrange(len(words))] if rng.random() < 0.1 else words)


def assert_valid_or_refused(reader, folder, name, original, rounds=ROUNDS):
    """`reader` returns an instance."""
    original = original if isinstance(original, bytes) else original.encode()
    reader(put(folder, name, original))
    for mutant in mutants(original, rounds):
        try:
            instance = reader(put(folder, name, mutant))
        except InputError as error:
            assert error.path == folder / name
        else:
            assert len(set(instance.nodes)) == instance.node_count and np.isfinite(instance.costs).all()
            assert len({edge.id for edge in instance.edges}) == instance.edge_count
            assert (instance.conflicts.edges < instance.edge_count).all()


@pytest.mark.parametrize("name", NETWORKS)
def test_mutated_networks(tmp_path, name):
    assert_valid_or_refused(read, tmp_path, name, NETWORKS[name])


def test_mutated_archives(tmp_path):
    workbook(tmp_path / "a.xlsx", Links=[["from", "to", "cost"], ["a", "b", 1]])
    assert_valid_or_refused(read, tmp_path, "b.xlsx", (tmp_path / "a.xlsx").read_bytes())
    assert_valid_or_refused(read, tmp_path, "b.csv.gz", gzip.compress(LINKS.encode(), mtime=0))


@pytest.mark.parametrize("name", CONFLICTS)
def test_mutated_conflicts(tmp_path, name):
    links = put(tmp_path, "links.csv", LINKS)
    assert_valid_or_refused(lambda path: read(links, path), tmp_path, name, CONFLICTS[name])


@pytest.mark.parametrize("name", DESIGNS)
def test_mutated_designs(tmp_path, name):
    square = read(put(tmp_path, "t.tsp", SQUARE))

    def with_design_built(path):
        return square.with_rules(built=read_design(path, square))

    assert_valid_or_refused(with_design_built, tmp_path, name, DESIGNS[name])


def test_mutated_results(tmp_path):
    assert_valid_or_refused(
        lambda path: read_result(path).instance, tmp_path, "r.json", VERSION_1.read_bytes()
    )


def upgrade_and_write(path):
    """The file goes through every step, and then into every output."""
    instance = read(path, upgrade=True, nearest=2, mirrored="merge")
    assert instance.coordinates is None or instance.coordinates.shape == (instance.node_count, 2)
    figures = {"status": Status.FEASIBLE, "cost": 0.0, "bound": 0.0, "solver": "scip", "seconds": 0.0}
    result = Result(edges=instance.edges, stats=Stats(), instance=instance, **figures)
    json.dumps(result_to_dict(result), allow_nan=False)
    if instance.coordinates is not None:
        json.dumps(geojson_of(Plan.of(result)), allow_nan=False)
    return instance


@pytest.mark.thorough
@pytest.mark.parametrize("name", [*RING_FILES, "net.stp"])
def test_mutated_planning_files(tmp_path, name):
    assert_valid_or_refused(upgrade_and_write, tmp_path, name, RING_FILES.get(name, STP))


@pytest.mark.thorough
@pytest.mark.parametrize("rule", ["sites", "risks", "optional"])
def test_mutated_companions(tmp_path, rule):
    ring = put(tmp_path, "ring.csv", RING_CSV)
    text = {"sites": SITES_CSV, "risks": "risk,link\nr,0\nr,1\n", "optional": "site,optional\nAsh,yes\n"}[
        rule
    ]
    assert_valid_or_refused(lambda path: read(ring, **{rule: path}), tmp_path, "rule.csv", text)


@pytest.mark.thorough
def test_mutated_workbooks(tmp_path):
    assert_valid_or_refused(read, tmp_path, "a.xls", (Path(__file__).parent / "tables/plan.xls").read_bytes())
    workbook(tmp_path / "a.xlsx", Links=[["from", "to", "cost", "note"], ["a", "b", 1, "=A1"]])
    put(tmp_path, "a.ods", ods(ods_row("from", "to", "cost"), ods_row("a", "b", 1)))
    for name, member in (("a.xlsx", "xl/worksheets/sheet1.xml"), ("a.ods", "content.xml")):
        with zipfile.ZipFile(tmp_path / name) as archive:
            parts = {part: archive.read(part) for part in archive.namelist()}
        assert_member_valid_or_refused(tmp_path, parts, member)


@pytest.mark.thorough
@pytest.mark.parametrize("member", ["a.shp", "a.dbf", "a.prj", "a.gpkg"])
def test_mutated_map_layers(tmp_path, member):
    geopandas = pytest.importorskip("geopandas", reason="the dev extra is not installed")
    frame = geopandas.read_file(put(tmp_path, "ring.geojson", RING_FILES["ring.geojson"])).to_crs(25832)
    frame.to_file(tmp_path / ("a.gpkg" if member == "a.gpkg" else "a.shp"))
    parts = {path.name: path.read_bytes() for path in tmp_path.glob("a.*")}
    if member == "a.gpkg":
        assert_valid_or_refused(read, tmp_path, member, parts[member], rounds=ROUNDS // 5)
    else:
        assert_member_valid_or_refused(tmp_path, parts, member, rounds=ROUNDS // 3)


def assert_member_valid_or_refused(folder, parts, member, rounds=ROUNDS):
    def read_packed(path):
        return read(put(folder, path.name, zipped(parts | {member: path.read_bytes()})))

    assert_valid_or_refused(read_packed, folder, "packed", parts[member], rounds)
