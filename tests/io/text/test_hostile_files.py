"""Small files that ask for much memory, or for another file."""

import tracemalloc
import zipfile
from contextlib import contextmanager

import pytest
from io_support import assert_refused, ods, ods_row, put, rows, workbook, zipped
from samples import GRAPHML, RING_FILES, STP

from dtecp_pyomo.errors import InputError
from dtecp_pyomo.io import read
from dtecp_pyomo.io.text import limits

XML = {"g.graphml": GRAPHML, "ring.kml": RING_FILES["ring.kml"], "sndlib.xml": RING_FILES["sndlib.xml"]}
LAUGHS = '<!ENTITY a0 "ha">' + "".join(f'<!ENTITY a{n + 1} "{f"&a{n};" * 10}">' for n in range(9))
SHEET = "xl/worksheets/sheet1.xml"


@contextmanager
def little_memory():
    tracemalloc.start()
    try:
        yield
        assert tracemalloc.get_traced_memory()[1] < 10_000_000
    finally:
        tracemalloc.stop()


@pytest.fixture
def parts(tmp_path):
    workbook(tmp_path / "plain.xlsx", Links=[["from", "to", "cost"], ["a", "b", 1]])
    with zipfile.ZipFile(tmp_path / "plain.xlsx") as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}


@pytest.mark.parametrize("name", XML)
def test_entities_neither_expand_nor_reach_other_files(tmp_path, name):
    other = put(tmp_path, "other.txt", "private")
    for entities in (LAUGHS, f'<!ENTITY a9 SYSTEM "{other.as_uri()}">'):
        text = f"<!DOCTYPE x [{entities}]>" + XML[name].replace("\n", "&a9;\n", 1)
        assert_refused(read, put(tmp_path, name, text), 1, "entities")


def test_entities_in_a_workbook(tmp_path, parts):
    parts[SHEET] = f"<!DOCTYPE x [{LAUGHS}]>" + parts[SHEET].replace("<v>1", "<v>&a9;")
    assert_refused(read, put(tmp_path, "a.xlsx", zipped(parts)), None, "damaged")


def test_a_zip_file_that_unpacks_to_too_much(tmp_path):
    bomb = zipped({"doc.kml": "<kml>" + " " * 25_000_000})
    modest = bomb.replace((25_000_005).to_bytes(4, "little"), (500).to_bytes(4, "little"))
    with little_memory():
        assert_refused(read, put(tmp_path, "a.kmz", bomb), None, "limit")
        assert_refused(read, put(tmp_path, "b.kmz", modest), None, "damaged")
    assert_refused(
        read, put(tmp_path, "c.kmz", zipped({"doc.kml": "<kml/>"}, zipfile.ZIP_BZIP2)), None, "compression"
    )


def test_huge_ranges_in_a_workbook(tmp_path, parts):
    merge = '</sheetData><mergeCells><mergeCell ref="E1:XFD1048576"/></mergeCells>'
    merged = put(tmp_path, "a.xlsx", zipped(parts | {SHEET: parts[SHEET].replace("</sheetData>", merge)}))
    repeated = put(
        tmp_path, "a.ods", ods(ods_row("from", "to", "cost"), ods_row("a", "b", 1, repeated=10**9))
    )
    with little_memory():
        assert rows(read(merged)) == [(0, "a", "b", 1)]
        assert_refused(read, repeated, 2, "limit")


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "a.kml", "a.geojson"])
def test_a_map_cannot_name_another_file(tmp_path, name):
    other = put(tmp_path, "other.geojson", RING_FILES["ring.geojson"])
    layer = f'<OGRVRTLayer name="other"><SrcDataSource>{other}</SrcDataSource></OGRVRTLayer>'
    text = f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>"
    packed = zipped(dict.fromkeys(["a.shp", "a.shx", "a.dbf"], text))
    for path in (put(tmp_path, name, text), put(tmp_path, "a.zip", packed)):
        with pytest.raises(InputError):
            read(path)


@pytest.mark.parametrize(
    "name, text",
    [
        ("a.gml", "graph [" * 5000),
        ("a.json", '{"nodes":' + "[" * 5000),
        ("a.csv", 'wkt\nPOINT (1 2)\n"' + "GEOMETRYCOLLECTION(" * 50_000 + '"\n'),
    ],
    ids=["GML", "JSON", "WKT"],
)
def test_deep_nesting(tmp_path, name, text):
    with pytest.raises(InputError):
        read(put(tmp_path, name, text))


@pytest.mark.parametrize("name", [*RING_FILES, "net.stp"])
@pytest.mark.parametrize("what", ["sites", "links"])
def test_every_reader_is_under_the_limits(tmp_path, monkeypatch, name, what):
    monkeypatch.setitem(limits.LIMITS, what, 2)
    with pytest.raises(InputError, match=f"{what} are more than the limit of 2"):
        read(put(tmp_path, name, RING_FILES.get(name, STP)))
