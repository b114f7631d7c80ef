import gzip
import math
import unicodedata
from functools import partial

import pytest
from io_support import assert_refused, brief, put, rows, workbook
from samples import CLEAN, GERMAN, LINKS

from dtecp_pyomo.errors import InputError
from dtecp_pyomo.io import read, read_design

ROWS = [(0, "Köln", "NA", 1250.5), (1, "NA", "007", -2), (2, "007", "Köln", 0)]


@pytest.fixture
def links(tmp_path):
    return put(tmp_path, "links.csv", LINKS)


SAVED_FORMS = {
    **{
        name: CLEAN.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
    },
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
    "windows": CLEAN.replace("\n", "\r\n"),
    "mac": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "blanks": CLEAN.replace(",", "  "),
    "semicolons": GERMAN,
    "thousands": GERMAN.replace("1250,5", "1.250,50 €"),
    "quoted thousands": CLEAN.replace("1250.5", '"$1,250.50" '),
    "ledger minus": CLEAN.replace("-2", "(2)"),
    "trailing minus": CLEAN.replace("-2", "2-"),
    "title": "sep=;\nLinks, 2031;;\n\n" + GERMAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,\n"),
    "notes and total": CLEAN + "# checked\nTotal,,1248.5\n",
    "joined files": CLEAN.replace("\nNA", "\n\ufeffsource,target,cost\nNA"),
    "stray spaces": CLEAN.replace(",", " ,\xa0"),
    "decomposed letter": CLEAN.replace("Köln", unicodedata.normalize("NFD", "Köln"), 1),
    "other names": CLEAN.replace("source,target,cost", " FROM ,To,Length (km)"),
    "index column": ",source,target,cost\n0,Köln,NA,1250.5\n1,NA,007,-2\n2,007,Köln,0\n",
}


@pytest.mark.parametrize("form", SAVED_FORMS)
def test_saved_forms_equal_the_clean_file(tmp_path, form):
    assert rows(read(put(tmp_path, "links.csv", SAVED_FORMS[form]))) == ROWS


@pytest.mark.parametrize(
    "cells, decimal, costs",
    [
        (["1,250", "3"], ",", [1.25, 3]),
        (["1,250", "3"], ".", [1250, 3]),
        (["1.250", "3"], ",", [1250, 3]),
        (["1,250", "3,5"], None, [1.25, 3.5]),
        (["1,250", "3.5"], None, [1250, 3.5]),
        (["1.250", "1.000.000"], None, [1250, 1e6]),
        (["0,125", "1,5E+03"], None, [0.125, 1500]),
        (["1 250", "1'000.5"], None, [1250, 1000.5]),
    ],
    ids=brief,
)
def test_decimal_marks(tmp_path, cells, decimal, costs):
    path = put(tmp_path, "links.csv", "from;to;cost\n" + "".join(f"a;b;{cell}\n" for cell in cells))
    assert read(path, decimal=decimal).costs.tolist() == costs


@pytest.mark.parametrize(
    "text, line, cause",
    [
        *[(CLEAN.replace("-2", bad), 3, "finite") for bad in ("NaN", "inf", "1e999", "1_0")],
        (CLEAN.replace("-2", "#DIV/0!"), 3, "cell C3"),
        (CLEAN.replace("-2", ""), 3, "cost is missing"),
        (CLEAN[:-6], 4, "cost is missing"),
        (CLEAN.replace("NA,007", ",007"), 3, "source is missing"),
        (CLEAN.replace("-2", "2,5"), 3, "4 cells"),
        (CLEAN.replace("007,-2", '"007,-2'), 3, "quote"),
        (CLEAN.replace("1250.5", '"1,250"'), 2, "--decimal"),
        (GERMAN.replace("1250,5", "1.250"), 2, "--decimal"),
        (GERMAN.replace("-2", "2.5"), 3, "--decimal"),
        (CLEAN.replace("1250.5", "1 km").replace("-2", "2 m"), 3, "another unit"),
        (CLEAN.replace("cost", "Betrag"), 2, "--column cost="),
        ("from,to,weight,length\na,b,1,2\n", 1, "--column cost="),
        ("from,to,x,y\na,b,1,2\n", 2, "--column cost="),
        ("a,b,1\n", 1, "no header"),
        (LINKS.replace("ca,", "ab,"), 4, "repeated from line 2"),
        ("from,to,cost,status\na,b,1,maybe\n", 2, "--column status="),
        ("from,to,cost,built\na,a,1,yes\n", 2, "loop"),
        ("source,target,cost\n", None, "no sites"),
        ("", None, "empty"),
        (CLEAN.replace("NA", "Москва").replace("ö", "o").encode("cp1251"), 2, "--encoding"),
        (CLEAN.replace("NA", "Wrocław").encode("cp1250"), 2, "--encoding"),
        (CLEAN.replace("NA", "槛猴碑尖").replace("ö", "o").encode("gbk"), 2, "--encoding"),
        ("site,lat,lon\na,95,0\n", 2, "latitude"),
        ("site,x,y\na,0,0\na,1,1\n", 3, "repeated"),
        ("site,x,y\na,1,2\nb,1,1\nTotal,2,3\n", 4, "total"),
        (b"PK\x03\x04 cut short", None, "truncated"),
    ],
    ids=brief,
)
def test_bad_tables(tmp_path, text, line, cause):
    assert_refused(read, put(tmp_path, "links.csv", text), line, cause)


def test_a_missing_file(tmp_path):
    assert_refused(read, tmp_path / "links.csv", None, "No such file")


def test_flags_settle_what_is_open(tmp_path):
    path = put(tmp_path, "links.csv", "Od;Do;Cena;length;status\nŁódź;Wrocław;7;9;?\n".encode("cp1250"))
    columns = {"source": "od", "target": "Do", "cost": "Cena", "status": ""}
    assert rows(read(path, columns=columns, encoding="cp1250")) == [(0, "Łódź", "Wrocław", 7)]
    misspelt = partial(read, columns=columns | {"cost": "Cenna"}, encoding="cp1250")
    assert_refused(misspelt, path, None, "no column 'Cenna'")
    with pytest.raises(InputError, match="no role 'price'"):
        read(path, columns={"price": "Cena"})


def test_labels_are_integers_only_if_all_are_spelt_so(tmp_path):
    assert read(put(tmp_path, "a.csv", "u,v,cost\n7,10,1\n")).nodes == (7, 10)
    assert read(put(tmp_path, "b.csv", "u,v,cost\n7,007,1\n")).nodes == ("7", "007")


def test_sites_give_all_links(tmp_path):
    plane = read(put(tmp_path, "a.csv", "Name,X,Y\na,0,0\nb,3,4\nc,0,0.5\n"))
    assert rows(plane) == [(0, "a", "b", 5), (1, "a", "c", 0.5), (2, "b", "c", math.hypot(3, 3.5))]
    globe = read(put(tmp_path, "b.csv", "city;lat;lon\npole;90,000;0\nequator;0;12,345\n"))
    assert globe.geographic and globe.coordinates.tolist() == [[0, 90], [12.345, 0]]
    assert globe.costs.tolist() == pytest.approx([10007.6], abs=0.1)


def test_rules_in_the_links_table(tmp_path):
    text = "from,to,cost,Status,Group\na,b,1,Built,duct A\nb,c,1,,duct\xa0A; river\nc,a,1,forbidden,river\n"
    instance = read(put(tmp_path, "links.csv", text))
    assert (instance.built.tolist(), instance.forbidden.tolist()) == ([0], [2])
    assert {name: list(links) for name, links in instance.conflicts.groups.items()} == {
        "duct A": [0, 1],
        "river": [1, 2],
    }


def test_rules_in_their_own_files(tmp_path, links):
    conflicts = [
        put(tmp_path, "ids.csv", "Link 1;Link 2\nab;bc\nbc;ab\n"),
        put(tmp_path, "ends.csv", "source1,target1,source2,target2\nc,b,a,c\n"),
        put(tmp_path, "groups.csv", "id,duct,link\n1,D,ab\n2,D,ab2\n3,D,ca\n"),
        put(tmp_path, "dimacs.txt", "p edge 4 1\ne 2 4\n"),
    ]
    built, forbidden = put(tmp_path, "built.txt", "ab\nab2\n"), put(tmp_path, "no.csv", "from,to\na,c\n")
    instance = read(links, conflicts, built=built, forbidden=forbidden)
    assert instance.conflicts.pairs.tolist() == [[0, 1], [1, 2], [1, 3]]
    assert instance.conflicts.groups["D"].tolist() == [0, 2, 3]
    assert (instance.built.tolist(), instance.forbidden.tolist()) == ([0, 3], [2])
    assert_refused(
        lambda path: read(links, built=built, forbidden=path), built, 1, "both built and forbidden"
    )


@pytest.mark.parametrize(
    "text, line, cause",
    [
        ("first,second\nab,bc\nab,xy\n", 3, "no link with the id 'xy'"),
        ("first,second\nab,ab\n", 2, "itself"),
        ("first,second\nab\n", 2, "second is missing"),
        ("link1,link2,link3\nab,bc,\nab,bc,ca\n", 3, "group,link"),
        ("from1,to1,from2,to2\nb,c,a,b\n", 2, "parallel links ab, ab2"),
        ("from1,to1,from2,to2\nb,c,b,b\n", 2, "no link between"),
        ("from1,to1,from2,to2\nb,c,a,z\n", 2, "no site 'z'"),
        ("group,link\n,ab\n", 2, "group is missing"),
        ("ab,bc\n", 1, "no header"),
    ],
    ids=brief,
)
def test_bad_conflicts(tmp_path, links, text, line, cause):
    assert_refused(partial(read, links), put(tmp_path, "conflicts.csv", text), line, cause)


def test_workbook_cells_read_as_they_show(tmp_path):
    path = tmp_path / "plan.xlsx"
    table = [["Plan"], [], ["From", "To", "Cost", "Group"], [7, "NA", 1.125, "duct"], ["NA", 8.0, "2,5"]]
    book = workbook(path, Notes=[["nothing here"]], Links=table)
    book["Links"]["A4"].number_format = "000"
    book["Links"].merge_cells("D4:D5")
    book.save(path)
    instance = read(path)
    assert rows(instance) == [(0, "007", "NA", 1.125), (1, "NA", "8", 2.5)]
    assert instance.conflicts.groups["duct"].tolist() == [0, 1]


def test_sheets(tmp_path):
    path, header = tmp_path / "plan.xlsx", ["from", "to", "cost"]
    new = [header, ["a", "b", 1], ["b", "c", 2]]
    workbook(
        path, Old=[header, ["a", "b"]], New=new, Risks=[["first", "second"], [0, 1]], Built=[["id"], [1]]
    )
    assert_refused(read, path, None, "'Old' and 'New'", "--sheet")
    assert_refused(partial(read, sheet="Old"), path, 2, "cost is missing")
    assert_refused(partial(read, sheet="Next"), path, None, "no sheet 'Next'")
    instance = read(path, path, built=f"{path}#Built", sheet="new")
    assert (instance.conflicts.pairs.tolist(), instance.built.tolist()) == ([[0, 1]], [1])
    workbook(tmp_path / "design.xlsx", Mine=[["id"], [0]])
    assert read_design(tmp_path / "design.xlsx", instance, sheet="new") == [0]
    assert read_design(path, instance, sheet="Built") == [1]
