import csv
import gzip
import math
from itertools import combinations
from statistics import median

import networkx as nx
import numpy as np
import pytest

import dtecp_pyomo as dtecp
from dtecp_pyomo.benchmark import load_instance
from dtecp_pyomo.benchmark.generators import KINDS, generate_kind
from dtecp_pyomo.benchmark.suites import select
from dtecp_pyomo.cli import main

TRIANGLE = "id,source,target,cost\n0,a,b,1\n1,b,c,2\n2,c,a,3\n3,c,a,4\n"


def pairs_of(instance):
    return set(map(tuple, instance.conflicts.pairs.tolist()))


def store(folder, name, **tables):
    (folder / "planning").mkdir(exist_ok=True)
    for table, text in tables.items():
        (folder / f"planning/{name}.{table}.csv.gz").write_bytes(gzip.compress(text.encode()))


def test_fan_conflicts_are_the_narrow_angles_at_uncrowded_sites():
    instance = generate_kind("fan", 60, seed=1)
    graph, places, expected = instance.to_networkx(), instance.coordinates @ [1, 1j], set()
    for site in graph:
        angles = {
            tuple(sorted((graph[site][u]["id"], graph[site][v]["id"]))): abs(
                np.angle((places[u] - places[site]) / (places[v] - places[site]), deg=True)
            )
            for u, v in combinations(graph[site], 2)
        }
        narrow = {pair for pair, angle in angles.items() if angle < 75}
        expected |= narrow if len(narrow) <= 0.6 * len(angles) else set()
    assert pairs_of(instance) == expected != set()
    assert min(degree for _, degree in graph.degree) >= 8
    assert all(e.cost == math.ceil(abs(places[e.source] - places[e.target])) for e in instance.edges)


def test_corridor_conflicts_are_the_close_midpoints():
    instance = generate_kind("corridor", 40, seed=1)
    middles = [instance.coordinates[[edge.source, edge.target]].mean(axis=0) for edge in instance.edges]
    usual = median(instance.costs)
    assert pairs_of(instance) == {
        (e.id, f.id)
        for e, f in combinations(instance.edges, 2)
        if math.dist(middles[e.id], middles[f.id]) < 0.7 * min(e.cost, f.cost, usual)
    }


def test_operators_make_two_offers_and_two_of_them_never_meet():
    instance = generate_kind("operators", 40, seed=1)
    ends, rivals = [{edge.source, edge.target} for edge in instance.edges], nx.Graph(pairs_of(instance))
    assert all(ends[e] & ends[f] for e, f in rivals.edges)
    for first in range(0, instance.edge_count, 2):
        assert ends[first] == ends[first + 1]
        rivals.remove_edge(first, first + 1)
    assert rivals.number_of_edges() > instance.edge_count and nx.is_bipartite(rivals)


def test_streets_of_any_size_have_no_bridge():
    assert all(dtecp.check(generate_kind("streets", sites, seed=sites)) for sites in range(3, 130))
    grid = generate_kind("streets", 900)
    assert (grid.edge_count, len(grid.conflicts)) == (2 * 30 * 29 - round(2 * 28 * 27 / 10), 0)


@pytest.mark.parametrize("kind", KINDS)
def test_generate_writes_the_instance_that_bench_runs(kind, tmp_path, capfd):
    assert main(["generate", str(tmp_path), "--kind", kind, "--sites", "25", "--seed", "3"]) == 0
    links, *conflicts = capfd.readouterr().out.splitlines()
    written, run = dtecp.read(links, conflicts), load_instance(f"{kind}-25-3")
    assert (written.edges, pairs_of(written)) == (run.edges, pairs_of(run))
    assert run.edges != load_instance(f"{kind}-25-4").edges
    assert load_instance(f"{kind}-3-0").node_count == 3


@pytest.mark.parametrize(
    ("flags", "cause"),
    [("--conflicts 5", "--kind random"), ("--sites 2", "3 to 100000"), ("--seed -1", "0 or more")],
    ids=["conflicts", "sites", "seed"],
)
def test_generate_refuses(flags, cause, tmp_path, capfd):
    assert main(["generate", str(tmp_path), "--kind", "fan", *flags.split()]) == 2
    assert cause in capfd.readouterr().err


def test_each_name_takes_its_file_if_there_is_one(tmp_path):
    assert [name.split("/")[0] for name in select(["local"], None)] == ["generated"] * 10
    store(tmp_path, "fan-200-2", links=TRIANGLE)
    with pytest.raises(dtecp.InputError, match=r"fan-200-2\.conflicts"):
        select(["local"], tmp_path)
    store(tmp_path, "fan-200-2", conflicts="first,second\n1,2\n")
    assert select(["fan-2*", "local-10000"], tmp_path) == [
        "planning/fan-200-2",
        "generated/fan-250-3",
        "generated/corridor-10000-1",
    ]
    assert pairs_of(load_instance("fan-200-2", tmp_path)) == {(1, 2)}


def test_the_suites_name_every_file_of_the_data(data):
    stored = {f"planning/{path.name.split('.')[0]}" for path in data.glob("planning/*.csv.gz")}
    assert set(select(["local", "local-1000", "local-10000"], data)) == stored


def test_only_the_stored_instance_is_compared_with_its_optimum(tmp_path):
    store(tmp_path, "streets-9-1", links=TRIANGLE)
    (tmp_path / "known-optima.csv").write_text(
        "name,status,lower,upper\nplanning/streets-9-1,optimal,6,6\nplanning/streets-9-2,optimal,6,6\n"
    )
    folders = "--data", str(tmp_path), "--output", str(tmp_path / "out")
    assert main(["bench", "streets-9-1", "streets-9-2", *folders]) == 0
    with (tmp_path / "out/results.csv").open() as stream:
        assert [(row["instance"], row["status"], row["comparison"]) for row in csv.DictReader(stream)] == [
            ("planning/streets-9-1", "optimal", "agrees"),
            ("generated/streets-9-2", "optimal", ""),
        ]
