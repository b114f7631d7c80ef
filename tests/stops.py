"""Stop a solve in every way and at several depths, and hold all that it says against a known optimum."""

import _thread
import threading
import time

from oracles import assert_network

import dtecp_pyomo as dtecp

DEPTHS = (0.0, 0.3, 0.7)  # shares of the tree that an unstopped solve searches
NODE_LIMIT = {"scip": "limits/nodes", "gurobi": "NodeLimit", "cplex": "mip.limits.nodes"}
TREES = "branch-and-cut", "branch-and-price"
TIME_TO_NOTICE = 0.12  # seconds in which a solve sees an interrupt


def sweep_stops(make_problem, optimum, solver, *, depths=DEPTHS, verify=assert_network, **options):
    """Solve to the end, and then once for each kind of stop and each depth. Return the stopped results.

    `make_problem()` gives a new instance or model that is minimised, and `optimum` is its independent
    optimum. `verify(result)` judges each network. Other options go to `solve`.
    """

    def run(name, watcher, **stop):
        separators = [*options.get("separators", ()), watcher] if solver in NODE_LIMIT else []
        watcher.is_separator = bool(separators)
        arguments = {"seed": 0, **options, **stop, "separators": separators, "progress": watcher.hear}
        result = dtecp.solve(make_problem(), solver, **arguments)
        assert_honest(result, optimum, watcher.reports, name)
        if result.edges:
            verify(result)
        return result

    seen = Watcher()
    whole = run("no stop", seen)
    assert whole.status == "optimal"
    steps = [step for step in whole.stats.history if step.gap]
    steps = [step for step in steps if step.phase in TREES] or steps or whole.stats.history

    stopped = {}
    for depth in depths:
        step = steps[int(depth * len(steps))]
        nodes = 1 + int(depth * whole.stats.tree_nodes)
        node_limits = [{NODE_LIMIT[solver]: nodes}] if solver in NODE_LIMIT else []
        for kind, watcher, stop in (
            ("time", Watcher(), {"time_limit": step.seconds}),
            ("gap", Watcher(), {"gap": min(step.gap or 0, 1)}),
            *[("nodes", Watcher(), {"solver_options": limit}) for limit in node_limits],
            ("callback", Watcher(stop_at_network=1 + int(depth * len(seen.networks))), {}),
            ("interrupt", Watcher(interrupt_at_point=1 + int(depth * seen.points)), {}),
        ):
            stopped[kind, depth] = run(f"{kind} at depth {depth}", watcher, **stop)
    return stopped


def assert_honest(result, optimum, reports=(), name=""):
    """No bound lies above the optimum and no cost below it, so "optimal" and "infeasible" cannot be wrong."""
    slack = 1e-7 * max(abs(optimum), 1)
    assert result.status != "infeasible", name
    for said in (result, *result.stats.history, *reports):
        assert said.bound is None or said.bound <= optimum + slack, f"{name}: {said}, for {optimum}"
        assert said.cost is None or said.cost >= optimum - slack, f"{name}: {said}, for {optimum}"
    if result.status == "optimal":
        assert result.cost <= optimum + slack, f"{name}: {result}, for {optimum}"
    else:
        assert result.stats.stopped_by, name


class Watcher:
    """A progress callback and a separator without rows, which count their way into the tree."""

    name, lazy = "watcher", False
    is_separator = True  # the built-in tree takes none, so there each report counts as a point

    def __init__(self, stop_at_network=None, interrupt_at_point=None):
        self.reports, self.networks, self.points = [], set(), 0
        self._stop_at_network = stop_at_network
        signals_arrive = threading.current_thread() is threading.main_thread()
        self._interrupt_at_point = interrupt_at_point if signals_arrive else None

    def hear(self, report):
        self.reports.append(report)
        if not self.is_separator:
            self.separate(None)
        if report.phase in TREES and report.cost is not None:
            self.networks.add(report.cost)
        return len(self.networks) == self._stop_at_network

    def separate(self, point):
        if self.reports and self.reports[-1].phase in TREES:
            self.points += 1
            if self.points == self._interrupt_at_point:
                _thread.interrupt_main()
                time.sleep(TIME_TO_NOTICE)
        return ()
