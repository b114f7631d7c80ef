"""`dtecp check` with the requirement flags, and without a design."""

import json
from pathlib import Path

import pytest

from dtecp_pyomo.cli import main

# Two triangles that share c.
BOW_TIE = "id,source,target,cost\nab,a,b,1\nbc,b,c,1\nca,c,a,1\ncd,c,d,1\nde,d,e,1\nec,e,c,1\n"
FILES = {
    "bow.csv": BOW_TIE,
    "outskirts.csv": BOW_TIE + "spur,e,f,1\nfar,x,y,1\n",
    "pair.csv": "first,second\nab,bc\n",
    "duct.csv": "risk,link\nduct,ab\nduct,ca\n",
    "path.csv": "id\nab\nbc\ncd\nde\n",
    "open.csv": "id\nab\nbc\ncd\nde\nec\nspur\nfar\n",
}


@pytest.fixture
def check(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)
    return lambda line: (main(["check", *line.split()]), capfd.readouterr().out)


@pytest.mark.parametrize(
    ("line", "status", "text"),
    [
        (
            "bow.csv",
            0,
            "Valid: the input's 6 usable links, cost 6.\nRequirement: survive the failure of any one link.",
        ),
        ("bow.csv --conflicts pair.csv", 0, "Valid"),
        ("bow.csv --conflicts pair.csv bow.csv", 1, "is in conflict"),
        (
            "bow.csv --site-failures",
            1,
            "c is a cut site: if it fails, the network falls apart (2 sites cut off)",
        ),
        ("bow.csv --paths 3", 1, "Requirement: survive the failure of any 2 links."),
        ("bow.csv --risks duct.csv", 1, "risk duct is fatal"),
        ("bow.csv --built path.csv", 1, "Invalid: the input's 4 built links, cost 4."),
        ("bow.csv --paths 1 path.csv", 0, "Valid: 4 links, cost 4.\nRequirement: join the sites."),
    ],
)
def test_the_verdict_fits_the_requirement(check, line, status, text):
    outcome = check(line)
    assert outcome[0] == status and text in outcome[1]


def test_faults_are_told_from_what_no_design_avoids(check):
    status, out = check("outskirts.csv open.csv --where-possible")
    faults, allowed = out.split("Weak points that no design avoids")
    assert status == 1
    assert "link bc" in faults and "link ab" in faults and "spur" not in faults
    assert "link spur (e – f) (1 site cut off)" in allowed and "link bc" not in allowed
    assert allowed.endswith("Islands:\n  x, y\n")
    assert check("outskirts.csv --where-possible")[0] == 0


def test_the_verdict_and_the_counts_come_before_the_lists(check):
    lines = check("outskirts.csv open.csv --where-possible")[1].splitlines()
    assert lines[0] == "Invalid, and in 2 pieces: 7 links, cost 7."
    assert lines[2] == "Found: 2 faults; 4 weak points and 1 island."
    assert lines[3].startswith("Note:") and lines[4] == "Faults:"
    assert check("outskirts.csv --where-possible")[1].startswith("Valid, but in 2 pieces: the input's 8")


def test_a_check_is_written_and_drawn(check):
    status, out = check(
        "bow.csv path.csv --json --output v.json --output v.xlsx --output v.html --plot v.svg"
    )
    verdict = json.loads(out)
    assert (status, verdict["valid"], verdict["cost"], len(verdict["faults"])) == (1, False, 4, 4)
    assert [point["cut_off"] for point in verdict["weak_points"]] == [2, 2, 1, 1]
    assert verdict == json.loads(Path("v.json").read_text())
    assert (
        "W1: new link 2 (b – c)" in Path("v.svg").read_text()
        and "<h1>Invalid: 4 weak points in 4 links" in Path("v.html").read_text()
    )
    for name in ("v.json", "v.xlsx", "v.html"):
        assert check(f"bow.csv {name} --paths 1")[1].startswith("Valid: 4 links, cost 4.")


@pytest.mark.parametrize("flags", ["--output path.csv", "--output bow.csv", "--output v.kml", "--plot v.txt"])
def test_a_bad_target_stops_the_check_and_harms_no_input(check, flags):
    assert check(f"bow.csv path.csv {flags}") == (2, "")
    assert all(Path(name).read_text() == text for name, text in FILES.items())
