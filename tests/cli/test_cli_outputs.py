"""`--output` more than once, and `--conflict-costs`. The costs are small enough to work out on paper."""

import json
import math
import time
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

import dtecp_pyomo as dtecp
from dtecp_pyomo.cli import main
from dtecp_pyomo.cli.summary import summary
from dtecp_pyomo.io.outputs.plan import Plan

# Of the three rings, ABCD costs 4 but breaks the duct, ABDC costs 13 but breaks the pair, and ACBD costs 23.
LINKS = """id,from,to,Cost (EUR),group
ab,A,B,1,duct
bc,B,C,1,duct
cd,C,D,1,
da,D,A,1,
ac,A,C,5,
bd,B,D,6,
ac2,A,C,15,
"""


@pytest.fixture
def solve(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    Path("net.csv").write_text(LINKS)
    Path("pairs.csv").write_text("first,second\nac,bd\nac2,ab\nac,cd\n")

    def solve(flags):
        status = main(["solve", "net.csv", "--conflicts", "pairs.csv", "--solver", "scip", *flags.split()])
        return status, [" ".join(line.split()) for line in "".join(capfd.readouterr()).splitlines()]

    return solve


def test_the_conflicts_are_listed_by_what_they_cost(solve):
    status, lines = solve("--conflict-costs --time-limit 600 --output plan.xlsx --output plan.csv")
    assert status == 0 and "Cost 23 EUR, with 4 links" in lines
    assert lines[-4:] == [
        "Conflict, dearest first Saving if it alone is lifted",
        "group duct 19 EUR",
        "link ac (A – C) with link bd (B – D) 10 EUR",
        "No other conflict would save anything if it alone were lifted.",
    ]
    assert list(openpyxl.load_workbook("plan.xlsx")["conflict_costs"].values)[1] == ("group duct", 19, 19, 4)
    assert Path("plan.csv").read_text().count("\n") == 5


def test_the_json_says_what_changes_without_each_conflict(solve):
    costs = json.loads(solve("--conflict-costs --alternatives 2 --json")[1][0])["conflict_costs"]
    best = costs["binding"][0]
    assert (best["group"], best["saving"], best["added"], best["dropped"]) == (
        "duct",
        19,
        ["ab", "cd"],
        ["bd", "ac2"],
    )
    assert (costs["undecided"], costs["most_other_saving"]) == (0, 0)


def test_a_stopped_search_prints_ranges_and_says_so(solve):
    costs = dtecp.conflict_costs(dtecp.read("net.csv", "pairs.csv"), solver="scip")
    ranged = replace(costs.binding[0], least_saving=1.2345678, most_saving=19.000012)
    stopped = replace(costs, binding=(ranged,), undecided=3, most_other_saving=7.5)
    *_, row, rest = summary(Plan.of(costs.result, stopped))
    assert row.endswith(" 1.23456 to 19.0001 EUR")
    assert rest.startswith("The search was stopped. A range is all that is proven.")
    assert rest.endswith("3 other conflicts may yet save up to 7.5 EUR each.")
    unknown = replace(costs, binding=(), undecided=4, most_other_saving=math.inf)
    assert summary(Plan.of(costs.result, unknown))[-1].endswith(
        "stopped. 4 conflicts may yet save something."
    )


def test_each_output_is_checked_before_the_solve(solve):
    status, [error] = solve("--output plan.csv --output plan.gpkg")
    assert (
        status == 2 and "plan.gpkg: GeoPackage needs coordinates" in error and not Path("plan.csv").exists()
    )


def test_only_quick_formats_are_written_during_the_solve(tmp_path):
    quick, slow, seen = tmp_path / "plan.csv", tmp_path / "plan.xlsx", []

    class WaitsForTheFile:
        name, lazy = "waits", False

        def separate(self, point):
            if found and not seen:
                while not quick.exists():
                    time.sleep(0.01)
                seen.append(slow.exists())
            return []

    found = []
    options = {"separators": [WaitsForTheFile()], "progress": lambda now: found.extend([1] * bool(now.cost))}
    dtecp.solve(dtecp.example(), "scip", output=[quick, slow], **options)
    assert seen == [False] and slow.exists()
