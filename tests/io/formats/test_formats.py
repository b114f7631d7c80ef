from functools import partial

import pytest
from io_support import assert_refused, brief, links, noted, put, rows, undirected, workbook, zipped
from samples import POINTS, RING, RING_FILES, STP

from dtecp_pyomo.errors import InputError
from dtecp_pyomo.io import read
from dtecp_pyomo.io.formats import FORMATS

NATIVE, MATRIX = RING_FILES["sndlib.txt"], RING_FILES["matrix.csv"]


@pytest.mark.parametrize("name", RING_FILES)
@pytest.mark.parametrize("extension_tells", [True, False])
def test_each_format_gives_the_same_network(tmp_path, name, extension_tells):
    instance = read(put(tmp_path, name if extension_tells else "ring.dat", RING_FILES[name]))
    assert links(instance) == undirected(RING)
    assert instance.notes[0].startswith("Read as") and "The cost is" in instance.notes[0]
    if name not in ("ring.csv", "matrix.csv"):
        assert instance.geographic
        assert dict(zip(instance.nodes, map(tuple, instance.coordinates), strict=True)) == POINTS


def test_sndlib_falls_back_on_the_cheapest_module(tmp_path):
    text = NATIVE
    for *_, cost in RING:
        text = text.replace(f"3.00 {cost} ", "3.00 0.00 ")
    instance = read(put(tmp_path, "net.txt", text))
    assert instance.costs.tolist() == [9] * 5 and "cheapest module" in instance.notes[0]
    pixels = RING_FILES["sndlib.xml"].replace("<nodes>", '<nodes coordinatesType="pixel">')
    assert not read(put(tmp_path, "net.xml", pixels)).geographic


def test_steinlib_serves_only_the_terminals(tmp_path):
    instance = read(put(tmp_path, "net.stp", STP))
    assert rows(instance) == [(0, 1, 2, 5), (1, 2, 3, 6.5), (2, 4, 1, 7)]
    assert instance.requirement.optional.tolist() == [1, 3]
    assert instance.coordinates[2].tolist() == [4, 5]


@pytest.mark.parametrize(
    "name, text, line, cause",
    [
        ("n.txt", NATIVE.replace("( Box Fir )", "( Box Elm )"), 14, "no site 'Elm'"),
        ("n.txt", NATIVE.replace("3.00 65", "65"), 14, "four numbers"),
        ("n.txt", NATIVE.replace(" 65 ", " 6,5 "), 14, "finite number"),
        ("n.txt", NATIVE[: NATIVE.index("  OakAsh")], 15, "truncated"),
        ("n.txt", NATIVE.replace("type: network", "type: solution"), 1, "no network"),
        ("n.stp", STP.replace("E 4 1 7\n", ""), 7, "promises 3"),
        ("n.stp", STP.replace("T 3", "T 5"), 15, "from 1 to 4"),
        ("n.stp", STP.replace("T 3", "TP 3 9"), 15, "not supported"),
        ("n.stp", STP.replace("Edges", "Arcs").replace("\nE ", "\nA "), 8, "directed"),
        ("n.stp", STP[: STP.index("SECTION Term")], 11, "truncated"),
        ("n.stp", STP.replace("Nodes 4", "Nodes 900000000"), 6, "limit"),
        ("m.csv", MATRIX.replace("Box,70", "Box,71"), 3, "asymmetric"),
        ("m.csv", MATRIX.replace("\nOak", "\nOka"), 5, "'Oka'"),
        ("m.csv", MATRIX.replace("65,0", "#N/A,0"), 4, "cell C4"),
        ("m.csv", MATRIX.replace("75,0", "75,0,3"), 5, "no label"),
    ],
    ids=brief,
)
def test_bad_files(tmp_path, name, text, line, cause):
    assert_refused(read, put(tmp_path, name, text), line, cause)


MATRICES = {
    "upper": "km,Ash,Box,Fir,Oak\nAsh,,70,120,80\nBox,,,65,-\nFir,,,,75\nOak\n",
    "lower, no empty row": ";Ash;Box;Fir\nBox;70,0\nFir;120;65\nOak;80;;75\n",
    "upper, no empty row": ",Box,Fir,Oak\nAsh,70,120,80\nBox,,65,\nFir,,,75\n",
    "zeros below": ",Ash,Box,Fir,Oak\nAsh,0,70,120,80\nBox,0,0,65,inf\nFir,0,0,0,75\nOak,0,0,0,0\n",
    "from R": '"Ash" "Box" "Fir" "Oak"\n"Ash" 0 70 120 80\n"Box" 70 0 65 NA\n'
    '"Fir" 120 65 0 75\n"Oak" 80 NA 75 0\n',
    "other row order": ",Ash,Box,Fir,Oak\nOak,80,,75,0\nAsh,0,70,120,80\nFir,120,65,0,75\nBox,70,0,65",
    "capitals and a footnote": MATRIX.replace(",Ash,Box,Fir,Oak", ",ASH,BOX,FIR,OAK") + "From the survey\n",
    "title and margin": "Distances\n\n" + "".join(f",{row}\n" for row in MATRIX.split()),
}


@pytest.mark.parametrize("form", MATRICES)
def test_matrices_as_people_write_them(tmp_path, form):
    assert links(read(put(tmp_path, "m.csv", MATRICES[form]))) == undirected(RING)


def test_a_matrix_is_told_from_other_tables(tmp_path):
    axes = read(put(tmp_path, "a.csv", ",x,y,z\nx,0,1,0\ny,1,0,3\nz,0,3,0\n"))
    assert rows(axes) == [(0, "x", "y", 1), (1, "x", "z", 0), (2, "y", "z", 3)] and noted(axes, "A 0 in")
    numbered = "1,2,3\n2,3,4\n3,1,5\n"
    assert_refused(read, put(tmp_path, "b.csv", numbered), 1, "no header")
    assert read(put(tmp_path, "c.csv", "u,v,cost\n" + numbered)).costs.tolist() == [3, 4, 5]


def test_a_matrix_sheet_wins_over_a_sheet_of_sites(tmp_path):
    sites = [["site", "lon", "lat"], *([site, *point] for site, point in POINTS.items())]
    workbook(tmp_path / "plan.xlsx", Sites=sites, Km=[row.split(",") for row in MATRIX.split()])
    instance = read(tmp_path / "plan.xlsx")
    assert links(instance) == undirected(RING) and instance.geographic and "'Km'" in instance.notes[0]


@pytest.mark.parametrize(
    "name, content, what",
    [
        ("a.pdf", b"%PDF-1.7\n", "a PDF"),
        ("a.csv", b"\x89PNG\r\n", "a picture"),
        ("a.bin", bytes(range(256)), "not a text file"),
        ("a.docx", zipped({"word/document.xml": "<a/>"}), "a zip archive"),
        ("a.xls", "<!DOCTYPE html><html><table><tr><td>from<td>to</table></html>", "a web page"),
        ("a.gexf", '<?xml version="1.0"?>\n<gexf><graph/></gexf>', "GEXF"),
        ("a.gml", '<ogr:FeatureCollection xmlns:ogr="o"></ogr:FeatureCollection>', "<FeatureCollection>"),
        ("a.json", '{"type": "Topology", "arcs": []}', "TopoJSON"),
        ("a.geojson", '{"type": "MultiLineString", "coordinates": []}', "a bare geometry"),
        ("a.json", '{"format_version": 1, "edges": []}', "a saved result"),
        ("a.net", "*Vertices 2\n1 a\n2 b\n*Edges\n1 2 5\n", "Pajek"),
        ("a.dot", "graph g {\n a -- b;\n}\n", "Graphviz"),
        ("a.mtx", "%%MatrixMarket matrix coordinate real symmetric\n2 2 1\n2 1 5\n", "Matrix Market"),
        ("a.col", "p edge 2 1\ne 1 2\n", "DIMACS"),
        (
            "a.md",
            "# Notes\nWe go from here to there.\nAnd then we all go home again at night.\nBye.\n",
            "no table",
        ),
    ],
    ids=brief,
)
def test_other_files_are_refused_for_what_they_are(tmp_path, name, content, what):
    path = put(tmp_path, name, content)
    assert_refused(read, path, None, what, *(kind.name for kind in FORMATS[1:]))
    with pytest.raises(InputError) as caught:
        read(path)
    assert "column" not in caught.value.cause


def test_json_lines(tmp_path):
    assert_refused(read, put(tmp_path, "a.geojsonl", '{"type": "Feature"}\n' * 2), 2, "JSON Lines")


def test_a_rule_file_that_is_no_table(tmp_path):
    network = put(tmp_path, "ring.csv", RING_FILES["ring.csv"])
    assert_refused(partial(read, network), put(tmp_path, "ducts.pdf", b"%PDF-1.7\n"), None, "a PDF")
