"""What a planner reads after `dtecp solve`. The costs are small enough to work out on paper."""

import re
from pathlib import Path

import pytest

from dtecp_pyomo import Instance, Result, Status
from dtecp_pyomo.cli import main
from dtecp_pyomo.cli.summary import summary
from dtecp_pyomo.io.outputs.plan import Plan
from dtecp_pyomo.result import Stats

# A ring of 440 with a dear chord, a spur of two links, and a spur of one.
SPURS = """from,to,cost
Ash,Box,100
Box,Cob,120
Cob,Dun,130
Dun,Ash,90
Ash,Cob,300
Dun,Eye,30
Eye,Fen,20
Box,Gap,25
"""
SQUARE = "id,from,to,cost,srlg\nL1,A,B,1,duct\nL2,B,C,1,\nL3,C,D,1,\nL4,D,A,1,duct\nL5,A,C,5,\nL6,B,D,6,\n"
ZOO = """graph [
  node [ id 0 label "West" Longitude 0 Latitude 0 ]
  node [ id 1 label "Mid" Longitude 1 Latitude 1 ]
  node [ id 2 label "East" Longitude 2 Latitude 0 ]
  node [ id 3 label "Peer" ]
  edge [ source 0 target 1 ] edge [ source 1 target 2 ] edge [ source 2 target 3 ]
]"""


@pytest.fixture
def solve(tmp_path, monkeypatch, capfd):
    """The exit status, and the printed lines with each run of blanks as one."""
    monkeypatch.chdir(tmp_path)

    def solve(text, flags="", name="net.csv"):
        Path(name).write_text(text)
        status = main(["solve", name, "--solver", "scip", *flags.split()])
        return status, [" ".join(line.split()) for line in "".join(capfd.readouterr()).splitlines()]

    return solve


def table(lines, header):
    [start] = [place for place, line in enumerate(lines) if line.removeprefix("No. ").startswith(header)]
    return lines[start + 1 : [*lines, ""].index("", start)]


def test_infeasible_lists_every_bridge_and_the_way_out(solve):
    status, lines = solve(SPURS)
    bridges = re.findall(r"\((\w+ – \w+)\) is a bridge", "\n".join(lines))
    assert (status, bridges) == (3, ["Dun – Eye", "Eye – Fen", "Box – Gap"])
    assert "--where-possible" in lines[-2]


def test_infeasible_lists_every_kind_of_fault_at_once(solve):
    Path("risks.csv").write_text("risk,link\nriver,0\nriver,1\n")
    text = "\n".join(solve(SPURS + "Hay,Ivy,1\n", "--site-failures --risks risks.csv")[1])
    assert "Must survive the failure of any one link or any one site or the one shared risk" in text
    for fault in ("apart: Hay, Ivy", "(Box – Gap) is a bridge", "Dun is a cut site", "river is fatal"):
        assert fault in text


def test_spurs_where_possible(solve):
    status, lines = solve(SPURS, "--where-possible")
    assert status == 0 and lines[1].startswith("Notes Read as a table of links in CSV.")
    assert lines[2:6] == [
        "Must survive the failure of any one link, where possible",
        "Status optimal",
        "Cost 515, with 7 links",
        "Leaves 3 weak points",
    ]
    assert table(lines, "Weak point") == [
        "W1 link 5 (Dun – Eye) 2",
        "W2 link 6 (Eye – Fen) 1",
        "W3 link 7 (Box – Gap) 1",
    ]


def test_an_island_is_listed_apart(solve):
    _, lines = solve(SPURS + "Hay,Ivy,1\nHay,Ivy,2\n", "--where-possible")
    assert "Leaves 3 weak points and 1 island" in lines and table(lines, "Island") == ["Hay, Ivy 2"]


def test_with_built_links_the_summary_leads_with_what_to_add(solve):
    _, lines = solve("from,to,cost,status\nA,B,175,built\nB,C,100,built\nC,D,75,\nD,A,120,\nB,D,200,\n")
    assert lines[0] == "Input net: 4 sites, 5 links (2 built), 0 conflicts"
    assert lines[3:5] == [
        "Add 2 new links, at a cost of 195",
        "Cost 470, of which 195 is new, with 4 links in all",
    ]
    assert table(lines, "New link") == ["1 2 C D 75", "2 3 D A 120"]


@pytest.mark.parametrize(
    ("bound", "line"),
    [
        (990, "990 (gap 50.00% of the new cost), so the new links cost at least 10"),
        (990.00999, "990.009 (gap 49.95% of the new cost), so the new links cost at least 10.0099"),
        (900, "900 (gap 125.00% of the new cost)"),
    ],
    ids=["above the built cost", "rounded down", "below it"],
)
def test_a_stopped_upgrade_bounds_its_new_cost(bound, line):
    instance = Instance.from_edges([("A", "B", 980), ("A", "B", 20), ("A", "B", 15)], built=[0])
    found = {"status": Status.FEASIBLE, "cost": 1000, "bound": bound, "edges": instance.edges[:2]}
    lines = summary(Plan.of(Result(**found, solver="scip", seconds=1, stats=Stats(), instance=instance)))
    assert ["Bound", line] in [line.split(maxsplit=1) for line in lines]


@pytest.mark.parametrize(
    ("flags", "cost", "unused"),
    [("", 4, True), ("--column risk=srlg", 9, False), ("--column group=srlg", 13, False)],
    ids=["ignored", "risk", "conflict"],
)
def test_an_srlg_column(solve, flags, cost, unused):
    text = "\n".join(solve(SQUARE, flags)[1])
    assert f"Cost {cost}, with" in text and ("'srlg' is not used: --column risk=srlg" in text) == unused


def test_risks_that_were_given_as_conflicts(solve):
    links = "id,from,to,cost\nL1,A,B,1\nL2,B,C,1\nL3,C,D,1\nL4,D,A,1\nL5,A,C,2\n"
    Path("srlg.csv").write_text("srlg,link\nduct,L1\nduct,L4\n")
    status, lines = solve(links, "--conflicts srlg.csv")
    assert status == 3 and "--risks" in lines[2]
    assert "Cost 6, with 5 links" in solve(links, "--risks srlg.csv")[1]


def test_a_site_without_coordinates(solve):
    status, [error] = solve(ZOO, name="net.gml")
    assert status == 2 and "coordinates for 'Peer'" in error and "--upgrade" in error
    status, lines = solve(ZOO, "--upgrade --where-possible --plot net.svg", name="net.gml")
    assert status == 0 and "There are no candidates for sites without coordinates: 'Peer'." in lines
    assert table(lines, "New link") == ["1 3 West East 222.39"]  # two degrees of the equator
    assert table(lines, "Weak point") == ["W1 link 2 (East – Peer) 1"]
    assert "site without coordinates" in Path("net.svg").read_text()


def test_plane_coordinates_that_look_like_degrees(solve):
    sites = "name,x,y\nA,10.5,60.25\nB,11.5,60.25\nC,10.5,61.25\n"
    _, lines = solve(sites)
    assert "straight-line distance" in lines[1] and "x and y look like degrees" in lines[3]
    _, lines = solve(sites, "--column longitude=x --column latitude=y")
    assert "great-circle distance in km" in lines[1] and "2 1 A C 111.195" in lines
    assert "Cost 290.127 km, with 3 links" in lines and "No. Link From To Cost (km)" in lines


def test_long_lists_are_cut(solve):
    path = "from,to,cost\n" + "".join(f"{site},{site + 1},1\n" for site in range(600))
    _, lines = solve(path)
    shown = sum("is a bridge: if it fails" in line for line in lines)
    assert lines[-3] == f"and {600 - shown} more: --json has them all" and "--where-possible" in lines[-2]
    rows = table(solve(path, "--where-possible")[1], "Weak point")
    assert rows[0].endswith(" 300") and rows[12:] == ["and 588 more: --json gives them all"]


@pytest.mark.parametrize(
    ("flags", "demand"),
    [
        ("--paths 1", "join the sites"),
        ("--paths 3", "survive the failure of any 2 links"),
        ("--optional optional.txt", "survive the failure of any one link, with 1 optional site"),
    ],
    ids=["tree", "three paths", "optional"],
)
def test_the_requirement_is_stated(solve, flags, demand):
    Path("optional.txt").write_text("D\n")
    assert f"Must {demand}" in solve(SQUARE, flags)[1]
