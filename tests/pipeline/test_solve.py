import csv
import functools
import itertools
import random
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from licences import skip_without
from oracles import assert_solved, enumerated_optimum, flow_model, optimum_of, plane_instance, tiny_instance

import dtecp_pyomo as dtecp
from dtecp_pyomo.benchmark.suites import load_instance

FORMULATIONS = ["full", "paper", "basic"]


@functools.cache
def tiny_cases():
    return [(instance, enumerated_optimum(instance)) for instance in map(tiny_instance, range(80))]


@functools.cache
def middling_case(seed):
    instance = plane_instance(12, seed, conflicts=45)
    return instance, optimum_of(flow_model(instance))


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_agrees_with_enumeration(solver, formulation):
    for instance, optimum in tiny_cases():
        assert_solved(dtecp.solve(instance, solver, formulation=formulation, explain=0), optimum)
    assert 15 < sum(optimum is None for _, optimum in tiny_cases()) < 60


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_agrees_with_a_flow_model(solver, formulation):
    for instance, optimum in map(middling_case, range(4)):
        result = dtecp.solve(instance, solver, formulation=formulation)
        assert_solved(result, optimum)
        assert result.stats.path == ("fast" if formulation == "full" else "all_edges")
        assert result.stats.root_bound <= optimum + 1e-6


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.thorough
def test_elimination_and_local_search_lose_nothing(seed):
    skip_without("gurobi")
    instance = plane_instance(30, seed, conflicts=40 * seed, among=120)
    if seed % 2:  # non-metric, with some negative costs
        instance = replace(
            instance, costs=instance.costs * np.random.default_rng(seed).uniform(-0.05, 2, 435)
        )
    assert_solved(dtecp.solve(instance, "scip"), dtecp.solve(instance, "gurobi", formulation="basic").cost)


KNOWN = [
    *("a150_700", "a200_650", "gr125_650", "gr175_700", "kroA100_12458", "eil76_12458", "st70_12458"),
    *(
        "pr107_12458",
        "ch130_15668",
        "rat99_15668",
        "lin105_15668",
        "a280_49629",
        "u159_49629",
        "lin105_49629",
    ),
    *(
        f"tsplib/{name}.tsp"
        for name in ("kroA100", "burma14", "ulysses16", "gr17", "bays29", "att48", "brazil58")
    ),
    *(f"conflict-graphs/CMST_{name}.cms" for name in ("25_120_500_241", "25_60_124_61", "25_60_18_1")),
    *(f"conflict-graphs/CMST_{name}.cms" for name in ("25_90_281_151", "50_245_299_271")),
    *("conflict-graphs/z50-200-199.gcc", "conflict-graphs/z50-200-995.gcc"),
]


@pytest.mark.thorough
@pytest.mark.parametrize("name", KNOWN)
def test_known_optima(data, name):
    with (data / "known-optima.csv").open() as file:
        row = next(row for row in csv.DictReader(file) if row["name"] == name)
    expected = None if row["status"] == "infeasible" else float(row["upper"])
    assert_solved(dtecp.solve(load_instance(name, data), "scip", explain=0), expected)


def test_the_optimum_needs_an_edge_that_no_site_counts_among_its_cheapest(solver):
    """Two clusters: every cheap link between them is in one group, so the dearest is needed."""
    inside = [(u, v, 1) for side in (range(8), range(8, 16)) for u, v in itertools.combinations(side, 2)]
    between = [(u, v, 10 + u + v) for u in range(8) for v in range(8, 16)]
    cheap = range(len(inside), len(inside) + len(between) - 1)
    instance = dtecp.Instance.from_edges(inside + between, groups={"strait": cheap})
    result = dtecp.solve(instance, solver)
    assert_solved(result, 14 + 18 + 32)
    assert instance.edge(7, 15) in {edge.id for edge in result.edges}


@pytest.mark.parametrize("family", ["clique", "odd_cycle", "f_partition"])
def test_a_family_can_be_chosen_alone_and_made_lazy(solver, family):
    instance, optimum = middling_case(1)
    for lazy in ([], [family]):
        result = dtecp.solve(instance, solver, families=[family], lazy=lazy)
        assert_solved(result, optimum)
        assert not any(count for name, count in result.stats.cuts.items() if name not in ("cut", family))


@pytest.mark.parametrize("formulation", ["full", "paper"])
def test_the_strengthening_families_reach_the_solver(solver, formulation):
    model = dtecp.build_model(dtecp.example())
    cuts = dtecp.solve(model, solver, formulation=formulation).stats.cuts
    assert cuts["cut"] > 0
    assert cuts["clique"] + cuts["f_partition"] > 0


@pytest.mark.parametrize("kind", ["whole", "decimal", "real"])
def test_scaling_the_costs_keeps_the_design(solver, kind):
    """On a grid, with its many ties."""
    points = list(itertools.product(range(5), range(5)))
    length = {"whole": round, "decimal": lambda d: round(d, 2), "real": float}[kind]
    rows = [
        (p, q, length(3 * np.hypot(p[0] - q[0], p[1] - q[1]))) for p, q in itertools.combinations(points, 2)
    ]
    instance = dtecp.Instance.from_edges(rows, [(0, 4), (1, 24), (24, 28)])
    plain = dtecp.solve(instance, solver)
    for factor in (1e-6, 1e9):
        scaled = dtecp.solve(replace(instance, costs=instance.costs * factor), solver)
        assert scaled.status == "optimal"
        assert [edge.id for edge in scaled.edges] == [edge.id for edge in plain.edges]
        assert scaled.cost == pytest.approx(plain.cost * factor, rel=1e-12)


@pytest.mark.parametrize("formulation", ["full", "basic"])
def test_small_differences_count_beside_huge_costs(solver, formulation):
    for seed in range(40):
        rng, instance = random.Random(seed), tiny_instance(seed)
        choices = [
            [0, 0, 1, 2, 3, 1e9],
            [1e9 + step for step in range(5)],
            [0.001, 0.002, 0.005, 1e6],
            [1, 2, 1e12],
        ]
        instance = replace(
            instance, costs=np.array([float(rng.choice(choices[seed % 4])) for _ in instance.costs])
        )
        result, optimum = (
            dtecp.solve(instance, solver, formulation=formulation, explain=0),
            enumerated_optimum(instance),
        )
        assert_solved(result, optimum)
        assert optimum is None or result.cost == pytest.approx(optimum, rel=1e-11)


def test_costs_too_far_apart_are_refused():
    instance = dtecp.Instance.from_edges([(0, 1, 1), (0, 1, 2), (0, 1, 1e30)])
    with pytest.raises(dtecp.InputError, match="too wide"):
        dtecp.solve(instance)
    assert_solved(dtecp.solve(instance.with_rules(forbidden=[2])), 3)


def test_one_and_two_sites(solver):
    assert_solved(dtecp.solve(dtecp.Instance.from_edges([], nodes=["a"]), solver), 0)
    assert_solved(dtecp.solve(dtecp.Instance.from_edges([("a", "a", -5)]), solver), 0)
    assert_solved(dtecp.solve(dtecp.Instance.from_edges([("a", "b", 1)]), solver), None)
    assert_solved(dtecp.solve(dtecp.Instance.from_edges([("a", "b", 1), ("b", "a", 2)]), solver), 3)


def test_any_labels_come_back_as_they_went_in(solver):
    labels = [(0, 1), ((1, 2), 3), frozenset("ab"), "x", 2.5, (7,)]
    graph = nx.MultiGraph(nx.cycle_graph(labels))
    graph.add_edge("x", 2.5, key="rival")
    nx.set_edge_attributes(graph, 2, "weight")
    graph.edges["x", 2.5, "rival"]["weight"] = 1
    instance = dtecp.Instance.from_networkx(graph, conflicts=[(("x", 2.5, 0), (2.5, "x", "rival"))])
    for problem in (instance, dtecp.build_model(instance)):
        result = dtecp.solve(problem, solver)
        assert_solved(result, 11)
        assert list(result.to_networkx()) == labels
        assert result.to_networkx().has_edge("x", 2.5, "rival")


def test_the_library_prints_nothing_unless_asked(solver, capfd):
    dtecp.solve(dtecp.example(), solver)
    assert capfd.readouterr() == ("", "")
    dtecp.solve(dtecp.example(), solver, tee=True)
    assert capfd.readouterr().out


def test_a_warm_start_is_the_first_network(solver):
    instance, optimum = middling_case(0)
    seen = []
    result = dtecp.solve(instance, solver, warm_start=dtecp.solve(instance), progress=seen.append)
    assert_solved(result, optimum)
    assert {report.cost for report in seen} - {None} == {optimum}
    with pytest.raises(dtecp.InputError, match="warm start is not a valid network"):
        dtecp.solve(instance, warm_start=result.edges[3:])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"solver": "glpk"}, "persistent solver"),
        ({"formulation": "flow"}, "unknown formulation"),
        ({"families": ["comb"]}, "unknown family"),
        ({"families": [], "lazy": ["clique"]}, "switched off"),
        ({"time_limit": -1}, "time limit"),
        ({"time_limit": float("nan")}, "time limit"),
        ({"gap": 5}, "gap"),
        ({"threads": 0}, "threads"),
        ({"seed": 1.5}, "seed"),
        ({"separators": [object()]}, "needs a name"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(dtecp.InputError, match=message):
        dtecp.solve(dtecp.example(), **arguments)


def test_the_first_bound_counts_the_built_links():
    hub = [("hub", site, 100) for site in "abcdef"]
    pairs = [(*ends, 1) for ends in ("ab", "cd", "ef")]
    instance = replace(dtecp.Instance.from_edges(hub + pairs), built=np.arange(len(hub)))
    result = dtecp.solve(instance, "scip")
    assert result.stats.history[0].bound == result.cost == 603
