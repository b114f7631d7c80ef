"""`dtecp solve --alternatives`."""

import json

import pytest

from dtecp_pyomo.cli import main

# The three rings: ab-bc-cd-da costs 10, ab-bd-cd-ac costs 15, and ac-bc-bd-da costs 17.
LINKS = "id,source,target,cost\nab,a,b,1\nbc,b,c,2\ncd,c,d,3\nda,d,a,4\nac,a,c,5\nbd,b,d,6\n"


@pytest.fixture
def solve(tmp_path, capfd):
    def solve(*flags, links=LINKS):
        (tmp_path / "links.csv").write_text(links)
        return main(["solve", str(tmp_path / "links.csv"), *flags]), *capfd.readouterr()

    return solve


def test_each_design_is_told_from_the_best(solve):
    status, out, _ = solve("--alternatives", "5")
    *_, second, third, end = [" ".join(part.split()) for part in out.split("\n\n")]
    assert status == 0
    assert second == (
        "Design 2: cost 15, 5 (50.00%) more than the first"
        " adds ac a – c 5 adds bd b – d 6 drops bc b – c 2 drops da d – a 4"
    )
    assert third.startswith("Design 3: cost 17, 7 (70.00%) more")
    assert end.startswith("Design 4: none exists")


def test_the_json_is_the_best_with_the_others_in_it(solve):
    best = json.loads(solve("--alternatives", "5", "--json")[1])
    others = [(other["cost"], other["added"], other["dropped"]) for other in best["alternatives"]]
    assert best["cost"] == 10
    assert others == [(15, ["ac", "bd"], ["bc", "da"]), (17, ["ac", "bd"], ["ab", "cd"])]


def test_an_infeasible_input_is_explained_as_usual(solve):
    status, out, _ = solve("--alternatives", "2", links=LINKS + "spur,d,Lonely,1\n")
    assert status == 3 and "Lonely" in out and "Design 2" not in out


def test_a_bad_count(solve):
    status, _, err = solve("--alternatives", "0")
    assert status == 2 and "number of alternatives" in err
