import csv
import math
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dtecp_pyomo import InputError, Instance, Result, Status
from dtecp_pyomo.benchmark.figures import cumulative
from dtecp_pyomo.benchmark.measurement import with_result
from dtecp_pyomo.benchmark.references import Known, References, compare
from dtecp_pyomo.benchmark.report import by_method, markdown, performance_ratios, speed_ups
from dtecp_pyomo.benchmark.runner import Store
from dtecp_pyomo.benchmark.runs import Row, Settings
from dtecp_pyomo.result import Stats

SHARED = {"time_limit": 100.0, "threads": 1, "seed": 0, "workers": 1}


def row(instance="a", formulation="full", status="optimal", solver="scip", **figures):
    return Row(instance=instance, solver=solver, formulation=formulation, status=status, **SHARED, **figures)


ROWS = [
    row("a", "full", seconds=1, tree_nodes=1),
    row("a", "basic", seconds=2, tree_nodes=10),
    row("b", "full", seconds=2, tree_nodes=2),
    row("b", "basic", "feasible", seconds=104, tree_nodes=20),
    row("c", "full", "unknown", seconds=100, tree_nodes=3),
    row("c", "basic", "feasible", seconds=100, tree_nodes=30),
    row("d", "full", "crashed"),
    row("d", "basic", seconds=5, tree_nodes=40),
]
OPTIMAL, INFEASIBLE = Known("optimal", 10, 10), Known("infeasible", None, None)
OPEN, NO_NETWORK = Known("open", 8, 12), Known("open", 8, None)


@pytest.mark.parametrize(
    ("status", "cost", "bound", "known", "verdict"),
    [
        ("optimal", 10, 10, OPTIMAL, "agrees"),
        ("feasible", 11, 9, OPTIMAL, "agrees"),
        ("optimal", 11, 11, OPTIMAL, "disagrees"),
        ("feasible", 9, 8, OPTIMAL, "disagrees"),
        ("unknown", None, 10.5, OPTIMAL, "disagrees"),
        ("infeasible", None, None, OPTIMAL, "disagrees"),
        ("infeasible", None, None, INFEASIBLE, "agrees"),
        ("unknown", None, 50, INFEASIBLE, "agrees"),
        ("feasible", 10, 9, INFEASIBLE, "disagrees"),
        ("feasible", 12, 8, OPEN, "agrees"),
        ("feasible", 11, 7, OPEN, "improves"),
        ("feasible", 13, 9, OPEN, "improves"),
        ("feasible", 7, 6, OPEN, "disagrees"),
        ("optimal", 13, 13, OPEN, "disagrees"),
        ("infeasible", None, None, OPEN, "disagrees"),
        ("feasible", 99, 7, NO_NETWORK, "improves"),
        ("infeasible", None, None, NO_NETWORK, "improves"),
    ],
)
def test_comparison_with_known_optima(status, cost, bound, known, verdict):
    assert compare(row(status=status, cost=cost, bound=bound), known).split(":")[0] == verdict


def test_a_damaged_reference_names_its_line(tmp_path):
    (tmp_path / "known-optima.csv").write_text("name,status,lower,upper\na,optimal,1,1\nb,optimal,x,1\n")
    with pytest.raises(InputError, match=r"known-optima\.csv, line 3"):
        References(tmp_path)


@pytest.mark.parametrize(
    ("links", "cost", "status", "message"),
    [(3, 6, "optimal", ""), (2, 3, "invalid", "bridge"), (3, 5, "invalid", "cost 6.0, not 5")],
)
def test_each_network_is_verified(links, cost, status, message):
    triangle = Instance.from_edges([("a", "b", 1), ("b", "c", 2), ("c", "a", 3)])
    cuts = {"cut": 1, "clique": 2, "odd_cycle": 3, "f_partition": 4}
    result = Result(
        status=Status.OPTIMAL,
        cost=cost,
        bound=cost,
        edges=triangle.edges[:links],
        solver="scip",
        seconds=4,
        stats=Stats(native_seconds=3, root_bound=cost / 2, cuts=cuts),
        instance=triangle,
    )
    made = with_result(row(), result)
    assert made.status == status and message in made.message
    assert made.faulty == bool(message)
    assert (made.python_share, made.root_gap) == (0.25, 0.5)
    assert (made.cuts, made.cliques, made.odd_cycles, made.f_partitions) == (1, 2, 3, 4)


def test_speed_ups_cap_unproven_runs_and_stay_within_a_solver():
    (up,) = speed_ups(by_method([*ROWS, row(solver="gurobi", seconds=1)]))
    assert (up.method, up.baseline) == ("full on scip", "basic on scip")
    assert (up.instances, up.unproven, up.baseline_unproven) == (2, 0, 1)
    assert up.factor == pytest.approx(math.sqrt(2 / 1 * 100 / 2))


def test_performance_ratios():
    assert performance_ratios(by_method(ROWS)) == {
        "basic on scip": [1, 2, math.inf, math.inf],
        "full on scip": [1, 1, math.inf, math.inf],
    }


def test_cumulative_curves_cover_the_same_instances():
    lines = cumulative(by_method(ROWS), "tree_nodes", "Nodes").axes[0].lines
    assert [list(line.get_ydata()) for line in lines] == [[10, 30, 60], [1, 3, 6]]


def test_report_has_totals_and_faults_and_keeps_names_as_text():
    text = markdown([*ROWS, row("<b>|x_1", seconds=1, published_basic_seconds=7)], {})
    assert "| basic on scip | 4 | 2 | 2 | 0 | 211.0 | 100 | 0 |" in text
    assert "## FAULTS\n\n- d, full on scip: crashed" in text
    assert "other hardware" in text and "regenerated" in text
    assert r"| \<b\>\|x_1 |" in text and "<b>" not in text


@given(name=st.text("=+-@'\n,\" aö", min_size=1), cost=st.none() | st.floats(allow_nan=False))
def test_saved_rows_read_back_equal_and_hold_no_formula(tmp_path_factory, name, cost):
    store = Store(tmp_path_factory.mktemp("rows"), Settings(**SHARED))
    saved = row(name, cost=cost, message=name)
    store.add(saved, network=None)
    assert store.load() == [saved]
    with (store.folder / "results.csv").open(newline="", encoding="utf-8") as stream:
        assert next(csv.DictReader(stream))["message"][0] not in "=+-@"


@pytest.mark.parametrize("change", [{"time_limit": 5.0}, {"threads": 2}, {"seed": 1}, {"workers": None}])
def test_rows_of_other_settings_are_refused(tmp_path, change):
    settings = Settings(**SHARED)
    Store(tmp_path, settings).add(row(), network=None)
    with pytest.raises(InputError, match=f"line 2: .*{next(iter(change)).replace('_', ' ')}"):
        Store(tmp_path, replace(settings, **change)).load()


@pytest.mark.parametrize("text", ["my,own\n1,2\n", "my,own\n", "instance,solver,seed\na,scip,x\n"])
def test_a_foreign_results_file_is_refused_and_kept(tmp_path, text):
    (tmp_path / "results.csv").write_text(text)
    with pytest.raises(InputError, match=r"results\.csv, line \d"):
        Store(tmp_path, Settings(**SHARED)).add(row(), network=None)
    assert (tmp_path / "results.csv").read_text() == text
