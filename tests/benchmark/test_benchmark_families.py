import csv
import math
import random
from itertools import combinations

import pytest

from dtecp_pyomo import InputError
from dtecp_pyomo.benchmark import PUBLISHED, load_instance
from dtecp_pyomo.benchmark.generators import generate
from dtecp_pyomo.benchmark.runs import Run, plan_runs
from dtecp_pyomo.benchmark.suites import GENERATED, select

POINTS = [(0, 0), (30, 0), (30, 40), (0, 40), (70, 10), (5, 90)]


def end_pairs(instance):
    ends = [(edge.source, edge.target) for edge in instance.edges]
    return {(ends[first], ends[second]) for first, second in instance.conflicts.pairs}


@pytest.fixture
def folder(tmp_path):
    lines = ["TYPE: TSP", "DIMENSION: 6", "EDGE_WEIGHT_TYPE: EUC_2D", "NODE_COORD_SECTION"]
    lines += [f"{node} {x} {y}" for node, (x, y) in enumerate(POINTS, 1)]
    for file, text in {
        "tsplib/a280.tsp": "\n".join(lines),
        "tsplib/six6.tsp": "\n".join(lines),
        "dimacs/DSJC500.1.col": "p edge 7 2\ne 1 2\ne 6 7\n",
    }.items():
        (tmp_path / file).parent.mkdir(exist_ok=True)
        (tmp_path / file).write_text(text)
    return tmp_path


def test_the_names_and_sizes_are_the_papers(data):
    with (data / "published-results.csv").open() as stream:
        published = {row["name"]: row for row in csv.DictReader(stream)}
    assert list(PUBLISHED) == list(published) == select([], data)
    for name in ("a150_650", "gr125_700", "d300_750", "a280_12458", "eil51_15668", "st70_49629"):
        instance = load_instance(name, data)
        assert instance.node_count == int(published[name]["nodes"])
        assert len(instance.conflicts) == int(published[name]["conflicts"])


def test_random_conflicts_follow_the_recipe(folder):
    links, rng, expected = list(combinations(range(1, 6), 2)), random.Random(7), set()
    while len(expected) < 7:
        drawn = {links[int(rng.random() * 10)] for _ in range(2)}
        if len(drawn) == 2:
            expected.add(tuple(sorted(drawn)))
    assert end_pairs(load_instance("a5_7", folder)) == expected


def test_a_colouring_graph_maps_to_edges_in_row_order(folder):
    assert end_pairs(load_instance("six6_12458", folder)) == {((1, 2), (1, 3)), ((2, 3), (2, 4))}


def test_a_path_is_read_as_it_is(folder):
    instance = load_instance("tsplib/six6.tsp", folder)
    assert (instance.name, instance.edge_count, len(instance.conflicts)) == ("tsplib/six6.tsp", 15, 0)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("nonsense", "neither a file"),
        ("six6_15668", "DSJC250.5.col"),
        ("a9_3", "9 of 6"),
        ("a3_4", "0 to 3 conflicts"),
        ("random2_0_0", "3 to"),
    ],
)
def test_bad_names(folder, name, cause):
    with pytest.raises(InputError, match=cause):
        load_instance(name, folder)


def test_selection(folder):
    assert select([], None) == list(GENERATED)
    assert select(["a150_[67]*", "a150_650"], folder) == ["a150_650", "a150_700"]
    assert select(["tsplib/s*"], folder) == ["tsplib/six6.tsp"]
    assert select(["tsplib/s*+tree"], folder) == ["tsplib/six6.tsp+tree"]
    assert load_instance("tsplib/six6.tsp+tree", folder).requirement.paths == 1
    with pytest.raises(InputError, match="no instance matches"):
        select(["zz*"], folder)
    with pytest.raises(InputError, match="--data"):
        select(["a150_650"], None)


def test_spellings_of_one_run_are_planned_once():
    runs = plan_runs(["random9_0_0"], ["scip", "scip_persistent"], ["full:clique", "full:clique+cut"], None)
    assert runs == [Run("random9_0_0", "scip", "full:cut+clique")]


def test_generated_instances_are_seeded_and_euclidean():
    instance = generate(12, 30, seed=4)
    assert (
        end_pairs(instance) == end_pairs(load_instance(instance.name)) != end_pairs(generate(12, 30, seed=5))
    )
    assert len(instance.conflicts) == 30
    assert instance.costs.tolist() == [
        round(math.dist(*two)) for two in combinations(instance.coordinates, 2)
    ]
