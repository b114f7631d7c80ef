import re
import zipfile
from functools import partial
from pathlib import Path

import pytest
from io_support import (
    assert_refused,
    links,
    named_sets,
    noted,
    ods,
    ods_row,
    put,
    rows,
    undirected,
    workbook,
    zipped,
)
from samples import POINTS, RING

from dtecp_pyomo.errors import InputError
from dtecp_pyomo.io import read, read_design

SITES = [
    ["City", "Longitude", "Latitude", "Optional"],
    *([site, *at, site == "Oak"] for site, at in POINTS.items()),
]
SHOWN = [(0, "007", "NA", 1.125), (1, "NA", "8", 2.5)]


def test_links_and_sites_on_two_sheets(tmp_path):
    path = tmp_path / "plan.xlsx"
    demands = [["Source", "Destination"], ["Ash", "Fir"]]
    workbook(path, Nodes=SITES, Demands=demands, Fibres=[["Node A", "Node Z", "km"], *RING])
    instance = read(path)
    assert links(instance) == undirected(RING) and instance.coordinates[3].tolist() == [8.1, 60.7]
    assert instance.requirement.optional.tolist() == [3]
    assert "'Fibres'" in instance.notes[0] and "'km'" in instance.notes[0] and noted(instance, "'Demands'")
    assert read(path, sheet="Nodes").edge_count == 6


def test_a_cost_by_position_does_not_make_other_sheets_links(tmp_path):
    both_ways = [["Node A", "Node Z", "km", "km"], *([*link, 1] for link in RING)]
    amplifiers = [["Node A", "Node Z", "gain"], ["Ash", "Box", 20]]
    workbook(path := tmp_path / "plan.xlsx", Nodes=SITES, Links=both_ways, Eqpt=amplifiers)
    instance = read(path, columns={"cost": 3})
    assert links(instance) == undirected(RING) and instance.geographic and noted(instance, "'Eqpt'")


def test_links_without_a_cost_take_it_from_the_sites(tmp_path):
    workbook(path := tmp_path / "plan.xlsx", Nodes=SITES, Old=[["from", "to"], ["Ash", "Box"]])
    assert rows(read(path)) == [(0, "Ash", "Box", pytest.approx(56.6, abs=0.1))]
    for arguments in ({"built": f"{path}#Old"}, {"built": path}, {"upgrade": True}):
        instance = read(path, **arguments)
        assert (instance.edge_count, len(instance.built)) == (6, 1)


def test_links_under_an_unknown_header_are_not_passed_over(tmp_path):
    workbook(path := tmp_path / "plan.xlsx", Nodes=SITES, Trasy=[["Od", "Do", "km"], *RING])
    assert_refused(read, path, None, "'Trasy' looks like links", "--column source=1 --column target=2")
    assert links(read(path, sheet="Trasy", columns={"source": 1, "target": 2})) == undirected(RING)


@pytest.mark.parametrize(
    "cell, status",
    [
        ('<c r="D2" t="str"><f>A9</f><v>built</v></c>', "built"),
        ('<c r="D2" t="str"><f>""</f><v></v></c>', ""),
        ('<c r="D2"><f>A9</f><v/></c>', None),
        ('<c r="D2"><f t="shared" si="0"/></c>', None),
        ('<c r="D2"><f>A9</f><v>0</v></c>', None),
    ],
    ids=["saved", "saved as empty", "empty value", "no value", "placeholder"],
)
def test_formulas(tmp_path, cell, status):
    workbook(tmp_path / "a.xlsx", Links=[["from", "to", "cost", "status"], ["a", "b", 1, 5]])
    with zipfile.ZipFile(tmp_path / "a.xlsx") as archive:
        parts = {
            name: re.sub('<c r="D2".*?</c>', cell, archive.read(name).decode()) for name in archive.namelist()
        }
    path = put(tmp_path, "b.xlsx", zipped(parts))
    if status is None:
        assert_refused(read, path, 2, "cell D2", "no saved value")
    else:
        assert len(read(path).built) == bool(status)


def test_xls():
    path = Path(__file__).with_name("plan.xls")
    assert rows(read(path)) == SHOWN and named_sets(read(path).conflicts.groups) == {"duct": [0, 1]}
    assert_refused(partial(read, sheet="Broken"), path, 2, "cell D2", "#N/A")


def test_ods(tmp_path):
    header, gap = (
        ods_row("From", "To", "Cost", "Group"),
        '<table:table-cell table:number-columns-repeated="999"/>',
    )
    padded = (
        '<table:table-cell office:value-type="float" office:value="7"><text:p>007</text:p></table:table-cell>'
    )
    tall = (
        '<table:table-cell table:number-rows-spanned="2"><text:p>old<text:s/>duct</text:p></table:table-cell>'
    )
    body = [ods_row(padded, "NA", 1.125, tall, gap), ods_row("NA", 8, "2,5"), ods_row(gap, repeated=10**6)]
    instance = read(put(tmp_path, "a.ods", ods(header, *body)))
    assert rows(instance) == SHOWN and named_sets(instance.conflicts.groups) == {"old duct": [0, 1]}
    twice = ods_row("a", "b", 1, repeated=2)
    for cell, cause in (("#N/A", "#N/A"), ('<table:table-cell table:formula="of:=A1"/>', "no saved value")):
        assert_refused(
            read, put(tmp_path, "b.ods", ods(header, twice, ods_row("a", "b", 1, cell))), 4, "D4", cause
        )


def test_frames_stand_for_files():
    pd = pytest.importorskip("pandas", reason="the dev extra is not installed")
    frame = pd.DataFrame({"u": [1, 2, 3], "v": [2.0, 3.0, 1.0], "cost": [1.25, 2, 3]})
    frame["group"] = [["a", "b"], None, ("a",)]
    frame["built"] = pd.array([True, pd.NA, False], dtype="boolean")
    instance = read(
        frame.rename_axis("id").rename(index=lambda row: f"L{row}"),
        pd.DataFrame({"first": ["L0"], "second": ["L1"]}),
        sites=pd.DataFrame({"x": [0, 1, 2], "y": [5, 6, 7]}, index=["3", "2", "1"]),
        optional=pd.Series([2], name="site"),
    )
    assert rows(instance) == [("L0", 1, 2, 1.25), ("L1", 2, 3, 2), ("L2", 3, 1, 3)]
    assert (
        named_sets(instance.conflicts.groups) == {"a": [0, 2], "b": [0]}
        and len(instance.conflicts.pairs) == 1
    )
    assert (instance.built.tolist(), instance.requirement.optional.tolist()) == ([0], [1])
    assert instance.coordinates[0].tolist() == [2, 7] and read_design(frame[1:], instance) == ["L1", "L2"]
    with pytest.raises(InputError, match="the data frame, line 3: the target is missing"):
        read(frame.assign(v=[2, None, 1]))
    assert read(pd.DataFrame([[0, 4, 5], [4, 0, 6], [5, 6, 0]])).costs.tolist() == [4, 5, 6]
