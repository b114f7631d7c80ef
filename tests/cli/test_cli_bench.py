import csv
import os
import socket

import licences
import pytest
from command_line import finish, started

from dtecp_pyomo.cli import main

# The ring costs 4, but holds a conflict. The only other network, a-c-b-d, costs 12.
SQUARE = "4\n6\n1\n0 1 1\n1 2 1\n2 3 1\n3 0 1\n0 2 5\n1 3 5\n0 1 2 3\n"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine/square.cms").write_text(SQUARE)
    return tmp_path


def bench(folder, *words):
    status = main(["bench", *words, "--data", str(folder), "--output", str(folder / "out")])
    with (folder / "out/results.csv").open(newline="") as stream:
        return status, list(csv.DictReader(stream))


def test_run_compare_and_resume(folder, capfd):
    known = folder / "known-optima.csv"
    known.write_text("name,status,lower,upper\nmine/square.cms,open,12,13\n")
    (folder / "published-results.csv").write_text("name,basic_seconds,full_seconds\nmine/square.cms,77,88\n")

    status, (first,) = bench(folder, "mine/*", "--formulation", "basic")
    assert (status, first["status"], float(first["cost"])) == (0, "optimal", 12)
    assert first["comparison"] == "improves: cost 12 < 13"
    assert 10 < float(first["peak_memory_mb"]) < 2000

    status, rows = bench(folder, "mine/*", "--formulation", "basic,paper:cut+clique")
    assert (status, rows[0], rows[1]["formulation"]) == (0, first, "paper:cut+clique")
    assert "Resuming: 1 of 2" in capfd.readouterr().err
    report = (folder / "out/results.md").read_text()
    assert "## Speed-ups" in report and "| 77 | 88 |" in report
    assert {path.stem for path in folder.glob("out/*.png")} == {"cuts", "tree-nodes", "performance-profile"}
    for network in folder.glob("out/networks/*"):
        assert main(["check", str(folder / "mine/square.cms"), str(network)]) == 0
    assert capfd.readouterr().out.count("Valid") == 2

    assert bench(folder, "mine/*", "--time-limit", "5") == (2, rows)
    assert "time limit 300" in capfd.readouterr().err

    known.write_text("name,status,lower,upper\nmine/square.cms,optimal,11,11\n")
    assert bench(folder, "mine/*", "--formulation", "basic", "--quiet")[0] == 1
    assert "FAULT: mine/square.cms, basic on scip: disagrees" in capfd.readouterr().err


@pytest.mark.thorough
def test_errors_and_licence_refusals_become_rows(folder):
    licences.skip_without("gurobi")
    (folder / "mine/broken.cms").write_text(SQUARE[:20])
    flags = "--solver", "gurobi", "--formulation", "basic", "--workers", "2"
    status, (broken, large) = bench(folder, "mine/broken.cms", "random70_0_1", *flags)
    assert (status, broken["status"]) == (1, "error") and "broken.cms" in broken["message"]
    if large["status"] == "optimal":
        pytest.skip("this Gurobi licence has no size limit")
    assert (large["status"], large["edges"]) == ("licence", "2415")
    assert "--solver scip" in large["message"]


@pytest.mark.parametrize("scheme", ["tcp", "typo"])
def test_an_unreachable_scheduler_gives_one_message(tmp_path, scheme):
    pytest.importorskip("distributed", reason="the dask extra is not installed")
    environment = os.environ | {"DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": "0.2s"}
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"{scheme}://127.0.0.1:{deaf.getsockname()[1]}"
        with started("bench", "--scheduler", address, "--output", tmp_path, env=environment) as process:
            status, _, err = finish(process)
    assert (status, err.count("\n")) == (2, 1) and address in err
