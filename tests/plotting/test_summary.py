import tracemalloc
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np

from dtecp_pyomo import Instance, Result, Status, example
from dtecp_pyomo.result import Explanation, Stats, WeakPoint

MARKUP = '<script>&"$x$'


def unsolved(instance, **changes):
    facts = {"cost": None, "bound": None, "edges": (), "solver": "scip", "seconds": 1.5, "stats": Stats()}
    return replace(Result(status=Status.UNKNOWN, instance=instance, **facts), **changes)


def parsed(thing):
    return ElementTree.fromstring(thing._repr_html_())


def facts_of(page):
    return {row[0].text: row[1].text for row in page.find("table")}


def test_an_instance_shows_its_sizes_and_first_links():
    page = parsed(example().with_rules(groups={"duct": [0, 1]}, forbidden=[5, 6]))
    facts = facts_of(page)
    assert (facts["Sites"], facts["Links"], facts["Conflicting pairs"]) == ("40", "127", "195")
    assert (facts["Conflict groups"], facts["Forbidden"]) == ("1", "2")
    rows = [list(row.itertext()) for row in page.find("details/table")]
    assert rows[1][:3] == ["0", "Amsterdam", "Brussels"]
    assert rows[-1] == ["and 117 more"]


def test_a_stopped_result_shows_its_gap():
    instance = example()
    stats = Stats(stopped_by="time_limit", cuts={"cut": 1200, "clique": 0})
    result = unsolved(
        instance, status=Status.FEASIBLE, cost=2e6, bound=1.5e6, edges=instance.edges[:3], stats=stats
    )
    page = parsed(result)
    assert page.find("b").text == "Europe: cost 2,000,000, gap 25 %"
    assert facts_of(page) == {
        "Status": "feasible",
        "Stopped by": "time limit",
        "Bound": "1,500,000",
        "Solver": "scip, 1.50 s, 0 tree nodes",
        "Cuts": "1,200 cut",
    }
    assert page.find("details/summary").text == "3 links"


def test_an_instance_without_links_and_a_result_without_a_network():
    instance = Instance.from_edges([], nodes="ab")
    assert facts_of(parsed(instance))["Links"] == "0"
    assert parsed(unsolved(instance)).find("b").text == "network: no network found"


def test_every_label_stays_text():
    instance = Instance.from_edges([(MARKUP, (MARKUP, 1), 1)], ids=[MARKUP], name=MARKUP)
    why = Explanation(kind="degree", message=MARKUP)
    result = unsolved(
        instance, edges=instance.edges, solver=MARKUP, stats=Stats(cuts={MARKUP: 1}), explanation=why
    )
    for thing, places in ((instance, 4), (result, 7)):
        assert "<script" not in thing._repr_html_()
        assert "".join(parsed(thing).itertext()).count(MARKUP) == places
    assert parsed(result).find("p").text == MARKUP


def test_an_upgrade_leads_with_its_new_links_and_lists_what_is_left():
    instance = Instance.from_edges([("a", MARKUP, 5), (MARKUP, "c", 2)], built=[0])
    instance = replace(instance, notes=(MARKUP, "Second.")).with_requirement(where_possible=True)
    weak_points = (WeakPoint(kind="site", cut_off=1, site=MARKUP),) * 12
    found = {"status": Status.OPTIMAL, "cost": 7, "edges": instance.edges}
    result = unsolved(instance, **found, weak_points=weak_points, islands=((MARKUP, "z"),))
    for page in map(parsed, (instance, result)):
        assert page.find("p").text == f"{MARKUP}\nSecond."
        assert facts_of(page)["Must"] == "survive the failure of any one link, where possible"
    assert page.find("b").text == "network: cost 7 (2 new), proven optimal"
    lists = {part[0].text: [list(row.itertext()) for row in part[1][1:]] for part in page.iter("details")}
    assert list(lists) == ["1 new link", "12 weak points", "1 island", "2 links"]
    assert lists["1 new link"] == [["1", MARKUP, "c", "2"]]
    assert lists["12 weak points"] == [[f"site {MARKUP}", "1"]] * 10 + [["and 2 more"]]
    assert lists["1 island"] == [[f"{MARKUP}, z", "2"]]


def test_millions_of_links_take_no_memory():
    tails, heads = np.triu_indices(2000, k=1)
    count = len(tails)
    instance = Instance(
        nodes=tuple(range(2000)), edge_ids=range(count), tails=tails, heads=heads, costs=tails * 1.0
    )
    example()._repr_html_()  # so that imports are not counted
    tracemalloc.start()
    page = instance._repr_html_()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert "1,999,000" in page
    assert peak < 500_000
