import json

import pytest

from dtecp_pyomo.cli import main
from dtecp_pyomo.cli.arguments import build_parser
from dtecp_pyomo.cli.inputs import read_instance

FILES = {
    "old.csv": "from,to\na,b\nb,a\nb,c\nc,d\n",
    "sites.csv": "site,x,y\na,0,0\nb,3,0\nc,3,4\nd,0,4\n",
    "risks.csv": "risk,from,to\nriver,a,b\nriver,b,c\n",
    "optional.txt": "d\n",
}
UPGRADE = ["old.csv", "--upgrade", "--sites", "sites.csv", "--mirrored", "merge"]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)


@pytest.mark.parametrize(
    "command", [["solve", "old.csv"], ["check", "old.csv", "old.csv"]], ids=["solve", "check"]
)
def test_the_flags_reach_the_instance(command):
    flags = "--paths 1 --site-failures --where-possible --risks risks.csv --optional optional.txt --nearest 1"
    instance = read_instance(build_parser().parse_args([*command, *UPGRADE[1:], *flags.split()]))
    needs = instance.requirement
    assert (needs.paths, needs.site_failures, needs.where_possible) == (1, True, True)
    assert (needs.risks["river"].tolist(), needs.optional.tolist()) == ([0, 1], [3])
    assert (len(instance.built), instance.edge_count) == (3, 5)


def test_an_upgrade_is_solved_saved_and_checked(capfd):
    assert main(["solve", *UPGRADE, "--solver", "scip", "--json", "--output", "plan.geojson"]) == 0
    answer = json.loads(capfd.readouterr().out)
    assert (answer["cost"], answer["new_cost"]) == (14, 4) and answer["notes"][0].startswith("Read as")
    assert [(edge["source"], edge["target"]) for edge in answer["edges"] if not edge["built"]] == [("a", "d")]
    assert main(["check", "old.csv", "plan.geojson", *UPGRADE[1:]]) == 0


def test_the_example_takes_a_requirement_but_no_file_flags(capfd):
    args = build_parser().parse_args(
        ["solve", "--example", "--paths", "1", "--site-failures", "--where-possible"]
    )
    needs = read_instance(args).requirement
    assert (needs.paths, needs.site_failures, needs.where_possible) == (1, True, True)
    for flag in (["--upgrade"], ["--nearest", "0"], ["--risks", "risks.csv"]):
        assert main(["solve", "--example", *flag]) == 2
        assert f"{flag[0]} goes with a NETWORK" in capfd.readouterr().err


@pytest.mark.parametrize("name", ["sites.csv", "risks.csv"])
def test_no_output_overwrites_an_input(capfd, tmp_path, name):
    assert main(["solve", *UPGRADE, "--risks", "risks.csv", "--output", name]) == 2
    assert "overwrite" in capfd.readouterr().err and (tmp_path / name).read_text() == FILES[name]
