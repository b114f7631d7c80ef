import json
import os
import random
import signal
from itertools import combinations

import pytest
from command_line import finish, started, wait_for

import dtecp_pyomo as dtecp

pytestmark = pytest.mark.skipif(os.name != "posix", reason="these signals are POSIX")
SITES = 24
RING_COST = 100 * SITES


@pytest.fixture(scope="module")
def hard(tmp_path_factory):
    """A dear ring without conflicts, and cheap links in many: feasible, and slow to prove.

    It fits the size-limited licences, as the conflicts are few groups and not many pairs.
    """
    folder, rng = tmp_path_factory.mktemp("hard"), random.Random(1)
    ring = [f"r{site},{site},{(site + 1) % SITES},100" for site in range(SITES)]
    cheap = [
        f"c{link},{u},{v},{rng.randint(1, 9)}" for link, (u, v) in enumerate(combinations(range(SITES), 2))
    ]
    groups = [f"g{group},c{link}" for group in range(200) for link in rng.sample(range(len(cheap)), 12)]
    (folder / "links.csv").write_text("\n".join(["id,source,target,cost", *ring, *cheap]))
    (folder / "groups.csv").write_text("\n".join(["group,link", *groups]))
    return folder / "links.csv", folder / "groups.csv"


def solve_until_saved(hard, solver, output, number):
    """With no heuristics of ours the first network is the solver's, so the signal lands in its tree."""
    links, groups = hard
    flags = "--solver", solver, "--formulation", "basic", "--output", output, "--json"
    with started("solve", links, "--conflicts", groups, *flags) as process:
        wait_for(output, process)
        process.send_signal(number)
        return finish(process)


def verified(hard, output):
    instance = dtecp.read(*hard)
    saved = dtecp.read_result(output, instance)
    verdict = dtecp.check(instance, saved.edges)
    assert verdict and verdict.cost == saved.cost
    return saved


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=lambda number: number.name)
def test_a_signal_returns_the_best_network(hard, solver, tmp_path, number):
    status, out, _ = solve_until_saved(hard, solver, tmp_path / "best.json", number)
    answer, saved = json.loads(out), verified(hard, tmp_path / "best.json")
    assert (status, answer["status"], answer["stats"]["stopped_by"]) == (0, "feasible", "interrupt")
    assert (saved.cost, saved.bound) == (answer["cost"], answer["bound"])
    assert answer["bound"] <= min(answer["cost"], RING_COST)


def test_a_kill_leaves_a_network(hard, tmp_path):
    status, *_ = solve_until_saved(hard, "scip", tmp_path / "best.json", signal.SIGKILL)
    assert status == -signal.SIGKILL
    assert verified(hard, tmp_path / "best.json").status == "feasible"


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=lambda number: number.name)
def test_a_signal_while_reading(tmp_path, number):
    links = tmp_path / "links.csv"
    os.mkfifo(links)
    with started("solve", links) as process, links.open("w"):  # opening waits for the reader
        process.send_signal(number)
        assert finish(process) == (4, "", "dtecp: interrupted\n")


@pytest.mark.thorough
def test_ctrl_c_stops_a_whole_benchmark_and_keeps_its_rows(tmp_path):
    names = "random8_10_1", "random60_20000_1", "random60_20000_2"
    with started("bench", *names, "--output", tmp_path, start_new_session=True) as process:
        wait_for(tmp_path / "results.csv", process)
        os.killpg(process.pid, signal.SIGINT)  # as a terminal does
        status, _, err = finish(process)
    assert status == 4 and "Interrupted" in err
    for name in ("results.csv", "results.md"):
        text = (tmp_path / name).read_text()
        assert [name for name in names if name in text] == ["random8_10_1"]
