import json
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest
from command_line import finish, started

import dtecp_pyomo as dtecp
from dtecp_pyomo.benchmark import load_instance
from dtecp_pyomo.cli import main

# The three rings: ab-bc-cd-da costs 10, ab-bd-cd-ac costs 15, and ac-bc-bd-da costs 17.
FILES = {
    "links.csv": "id,source,target,cost\nab,a,b,1\nbc,b,c,2\ncd,c,d,3\nda,d,a,4\nac,a,c,5\nbd,b,d,6\n",
    "one.csv": "first,second\nab,bc\n",
    "two.csv": "first,second\nab,cd\n",
    "ab.csv": "id\nab\n",
    "bd.csv": "id\nbd\n",
    "ring.csv": "id\nab\nbc\ncd\nda\n",
    "path.csv": "id\nab\nbc\ncd\n",
    "spur.csv": "source,target,cost\na,b,1\nb,c,1\nc,a,1\nc,Lonely,1\n",
    "bad.csv": "source,target,cost\na,b,1\nb,c,dear\n",
    "odd.csv": "source,target,cost\n東京,b\x9b2J,1\nb\x9b2J,c,1\nc,東京,1\n",
}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text, encoding="utf-8")


@pytest.fixture
def run(capfd):
    def run(line):
        try:
            status = main(line.split())
        except SystemExit as stop:
            status = stop.code
        return status, *capfd.readouterr()

    return run


@pytest.mark.parametrize(
    ("flags", "cost"),
    [
        ("", 10),
        ("--conflicts one.csv", 15),
        ("--conflicts two.csv --conflicts one.csv", 17),
        ("--forbidden ab.csv", 17),
        ("--built bd.csv", 15),
        ("--warm-start ring.csv --seed 3", 10),
        ("--conflicts one.csv --formulation paper --families cut,clique --lazy clique", 15),
        ("--option limits/nodes=1000 --option limits/gap=0.0 --option lp/presolving=false", 10),
    ],
)
def test_json_is_one_object_with_the_optimum(run, flags, cost):
    status, out, err = run(f"solve links.csv --solver scip --json {flags}")
    answer = json.loads(out)
    assert (status, err, answer["status"], answer["cost"]) == (0, "", "optimal", cost)
    assert sum(edge["cost"] for edge in answer["edges"]) == cost


def test_summary_output_and_plot(run, solver):
    status, out, err = run(
        f"solve links.csv --conflicts one.csv --solver {solver} --output o.json --plot o.png"
    )
    assert (status, err) == (0, "")
    assert "optimal" in out and "15, with 4 links" in out and "bd" in out
    assert dtecp.read_result("o.json").cost == 15
    assert Path("o.png").read_bytes().startswith(b"\x89PNG")


def test_a_quiet_run_goes_on_in_place(run):
    assert run("solve links.csv --forbidden ab.csv --output o.json --quiet") == (0, "", "")
    assert run("solve links.csv --warm-start o.json --output o.json --quiet") == (0, "", "")
    assert dtecp.read_result("o.json").cost == 10


def test_table_flags_reach_the_reader(run):
    text = "source;target;Gebühr\na;b;1,250\nb;c;1,250\nc;a;1,250\n"
    Path("de.csv").write_text(text, encoding="cp850")
    _, out, _ = run("solve de.csv --column cost=Gebühr --decimal , --encoding cp850 --json")
    assert json.loads(out)["cost"] == 3.75


def test_control_characters_never_reach_the_terminal(run):
    assert r"b\x9b2J" in run("solve odd.csv")[1]
    assert r"no\x1b[2J\u202e.csv" in run("solve no\x1b[2J\u202e.csv")[2]


def test_infeasible_is_explained(run):
    status, out, _ = run("solve spur.csv")
    assert status == 3 and "infeasible" in out and "Lonely" in out


def test_stopping_without_a_network(run):
    status, out, _ = run("solve --example --formulation basic --time-limit 0.000001")
    assert status == 4 and "time limit" in out


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve missing.csv", "missing.csv"),
        ("solve bad.csv", "bad.csv, line 3"),
        ("solve links.csv --solver glpk", "glpk"),
        ("solve links.csv --families comb", "comb"),
        ("solve links.csv --time-limit -1", "time"),
        ("solve links.csv --solver scip --formulation basic --option no/such=1", "no/such"),
        ("solve --example --conflicts one.csv", "--conflicts"),
        ("solve links.csv --output ./links.csv", "overwrite"),
        ("solve links.csv --conflicts one.csv --output one.csv", "overwrite"),
        ("solve links.csv --warm-start ring.csv --output ring.csv", "overwrite"),
        ("solve links.csv --plot alias.png", "overwrite"),
        ("solve links.csv --output nowhere/o.json", "nowhere"),
        ("solve links.csv --output o.json --plot nowhere/o.png", "nowhere"),
        ("check links.csv missing.csv", "missing.csv"),
        ("generate .", "not empty"),
        ("generate new --sites 4 --conflicts 16", "0 to 15"),
        ("generate links.csv/new", "links.csv"),
        ("bench kroA100_12458", "--data"),
        ("bench --data nowhere", "no such folder"),
        ("bench --formulation full:comb", "comb"),
        ("bench --time-limit nan", "time limit"),
        ("bench --output links.csv", "links.csv"),
    ],
)
def test_bad_input_gives_one_message_and_harms_nothing(run, line, cause):
    Path("alias.png").symlink_to("links.csv")
    status, out, err = run(line)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err
    assert {path.name for path in Path().iterdir()} == {*FILES, "alias.png"}
    assert all(Path(name).read_text(encoding="utf-8") == text for name, text in FILES.items())


@pytest.mark.parametrize("line", ["", "solve", "solve links.csv --example", "solve links.csv --option x"])
def test_bad_usage(run, line):
    status, _, err = run(line)
    assert status == 2 and "usage:" in err


@pytest.mark.parametrize(
    ("words", "status", "text"),
    [
        ("ring.csv", 0, "Valid: 4 links, cost 10"),
        ("--conflicts one.csv ring.csv", 1, "link ab (a – b) is in conflict with link bc"),
        ("path.csv", 1, "link bc (b – c) is a bridge"),
        ("--built bd.csv ring.csv", 1, "link bd (b – d) is already built"),
    ],
)
def test_check(run, words, status, text):
    outcome = run(f"check links.csv {words}")
    assert outcome[0] == status and text in outcome[1]


def test_generated_files_read_back(run):
    status, out, _ = run("generate new --sites 9 --conflicts 12 --seed 3")
    links, conflicts = out.split()[:2]
    written, expected = dtecp.read(links, conflicts), load_instance("random9_12_3")
    assert status == 0
    assert written.costs.tolist() == expected.costs.tolist()
    assert written.conflicts.pairs.tolist() == expected.conflicts.pairs.tolist()


@pytest.mark.parametrize(
    ("line", "unwanted"),
    [
        ("--help", {"numpy", "pyomo"}),
        ("--version", {"numpy", "pyomo"}),
        ("check links.csv ring.csv", {"pyomo", "pyscipopt", "gurobipy", "highspy"}),
    ],
)
def test_light_commands_import_little(line, unwanted):
    command = [sys.executable, "-X", "importtime", "-m", "dtecp_pyomo", *line.split()]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {line.split("|")[-1].strip().split(".")[0] for line in log.splitlines()}
    assert "dtecp_pyomo" in imported and not imported & unwanted


@pytest.mark.parametrize("line", ["--help", "check links.csv ring.csv"])
def test_a_closed_pipe_is_no_error(line):
    reader, writer = os.pipe()
    os.close(reader)
    with started(*line.split(), stdout=writer) as process:
        os.close(writer)
        assert finish(process) == (0, None, "")


def test_the_solver_log_stays_out_of_the_json():
    with started(
        "solve", "links.csv", "--formulation=basic", "--solver=scip", "--json", "--solver-log"
    ) as process:
        status, out, err = finish(process)
    assert (status, json.loads(out)["cost"]) == (0, 10)
    assert "SCIP" in err


def test_an_ascii_terminal_gets_progress_and_escaped_labels():
    screen, terminal = pytest.importorskip("pty").openpty()
    environment = os.environ | {"PYTHONIOENCODING": "ascii", "TERM": "xterm"}
    with started("solve", "odd.csv", stderr=terminal, env=environment) as process:
        os.close(terminal)
        shown = b""
        with suppress(OSError):  # how Linux tells that the other end has closed
            while chunk := os.read(screen, 4096):
                shown += chunk
        os.close(screen)
        status, out, _ = finish(process)
    assert status == 0
    assert b"best 3  bound" in shown and shown.endswith(b"\r\x1b[K")
    assert r"\u6771\u4eac" in out and r"b\x9b2J" in out and "\x9b" not in out
