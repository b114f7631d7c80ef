"""Seeded instances, and answers for them that share no code with the package."""

import itertools
import math
import random

import networkx as nx
import numpy as np
import pyomo.environ as pyo
from scipy.optimize import Bounds, LinearConstraint, milp

import dtecp_pyomo as dtecp

# The graph of the paper's Fig. 3, in which g1 and g2 are in conflict.
FIGURE_3_ENDS = {
    "e1": (1, 2),
    "e2": (1, 3),
    "e3": (2, 3),
    "e4": (3, 4),
    "f1": (2, 4),
    "f2": (1, 4),
    "g1": (1, 4),
    "g2": (3, 4),
}


def tiny_instance(seed):
    """Few enough links to enumerate: sparse, with parallel links, any costs, and often no solution."""
    rng = random.Random(seed)
    size = rng.randint(2, 7)
    ring = rng.sample(range(size), size)
    ends = [(ring[i - 1], ring[i]) for i in range(size) if rng.random() < 0.93]
    ends += [tuple(rng.sample(range(size), 2)) for _ in range(rng.randint(2, 13 - size))]
    if rng.random() < 0.15:
        ends.append((0, 0))
    cost = rng.choice(
        [
            lambda: rng.randint(1, 20),
            lambda: rng.randint(-6, 12),
            lambda: rng.uniform(-1, 9),
            lambda: rng.randint(0, 8) / 4,
        ]
    )
    links = range(len(ends))
    special = rng.sample([link for link in links if ends[link] != (0, 0)], 2)
    return dtecp.Instance.from_edges(
        [(f"n{u}", f"n{v}", cost()) for u, v in ends],
        [rng.sample(links, 2) for _ in range(rng.randint(0, len(ends) // 2 + 1))],
        nodes=[f"n{node}" for node in range(size)],
        groups={"duct": rng.sample(links, min(3, len(ends)))} if rng.random() < 0.3 else None,
        built=special[:1] if rng.random() < 0.2 else (),
        forbidden=special[1:] if rng.random() < 0.2 else (),
    )


def plane_instance(size, seed, conflicts=0, among=None):
    """The complete graph of random points, with conflicts among the `among` shortest links."""
    rng = random.Random(seed)
    points = [(rng.uniform(0, 1000), rng.uniform(0, 1000)) for _ in range(size)]
    rows = [(u, v, round(math.dist(points[u], points[v]))) for u, v in itertools.combinations(range(size), 2)]
    short = sorted(range(len(rows)), key=lambda link: rows[link][2])[: among or 3 * size]
    return dtecp.Instance.from_edges(rows, [rng.sample(short, 2) for _ in range(conflicts)])


def cliques_of(instance):
    return [
        *instance.conflicts.pairs.tolist(),
        *(group.tolist() for group in instance.conflicts.groups.values()),
    ]


def networks(instance):
    """Every feasible network, as a 0/1 row over the links."""
    size, count = instance.node_count, instance.edge_count
    x = (np.arange(2**count)[:, None] >> np.arange(count)) & 1
    x = x[x[:, instance.built].all(axis=1) & ~x[:, instance.forbidden].any(axis=1)]
    x = x[~x[:, instance.tails == instance.heads].any(axis=1)]
    for clique in cliques_of(instance):
        x = x[x[:, clique].sum(axis=1) <= 1]
    if not instance.requirement.is_default:
        return _surviving(instance, x)
    for side in range(1, 2 ** (size - 1)):
        x = x[x @ ((side >> instance.tails ^ side >> instance.heads) & 1) >= 2]
    return x


def enumerated_optimum(instance, allowed=lambda network: True):
    costs = [float(network @ instance.costs) for network in networks(instance) if allowed(network)]
    return min(costs, default=None)


def flow_model(instance):
    """A compact model. By Robbins' theorem, the links can be oriented so that all sites reach each other."""
    model = pyo.ConcreteModel()
    edges, root, others = (
        {edge.id: edge for edge in instance.edges},
        instance.nodes[0],
        instance.node_count - 1,
    )
    arcs = [(link, way) for link in edges for way in (0, 1)]
    model.x = pyo.Var(list(edges), domain=pyo.Binary)
    model.oriented = pyo.Var(arcs, domain=pyo.Binary)
    model.flow = pyo.Var(["out", "back"], arcs, bounds=(0, others))
    model.rules = pyo.ConstraintList()
    for link, edge in edges.items():
        model.rules.add(model.oriented[link, 0] + model.oriented[link, 1] == model.x[link])
        if edge.source == edge.target:
            model.x[link].fix(0)
    for kind, sign in (("out", 1), ("back", -1)):
        for arc in arcs:
            model.rules.add(model.flow[kind, *arc] <= others * model.oriented[arc])
        for node in instance.nodes:
            net = sum(
                ((edge.source == node) - (edge.target == node))
                * (model.flow[kind, link, 0] - model.flow[kind, link, 1])
                for link, edge in edges.items()
            )
            model.rules.add(net == sign * (others if node == root else -1))
    for node in instance.nodes:  # implied, but the solver is far quicker with it
        model.rules.add(
            sum(int((e.source == node) ^ (e.target == node)) * model.x[e.id] for e in edges.values()) >= 2
        )
    for clique in cliques_of(instance):
        model.rules.add(sum(model.x[instance.edge_ids[link]] for link in clique) <= 1)
    for links, value in ((instance.built, 1), (instance.forbidden, 0)):
        for link in links:
            model.rules.add(model.x[instance.edge_ids[link]] == value)
    model.total_cost = pyo.Objective(expr=sum(edge.cost * model.x[link] for link, edge in edges.items()))
    return model


def optimum_of(model):
    """The optimum of a compact model by HiGHS, or None if it is infeasible."""
    answer = pyo.SolverFactory("highs").solve(model, load_solutions=False, options={"mip_rel_gap": 0})
    if answer.solver.termination_condition == pyo.TerminationCondition.infeasible:
        return None
    pyo.assert_optimal_termination(answer)
    model.solutions.load_from(answer)
    return pyo.value(next(model.component_data_objects(pyo.Objective, active=True)))


def assert_solved(result, expected):
    """The result is proven, has the expected cost, and holds a real network."""
    if expected is None:
        assert (result.status, result.cost, result.bound, result.edges) == ("infeasible", None, None, ())
        return
    assert result.status == "optimal"
    assert math.isclose(result.cost, expected, rel_tol=1e-7, abs_tol=1e-7), (result.cost, expected)
    assert (result.bound, result.gap) == (result.cost, 0)
    assert_network(result)


def assert_network(result):
    graph = nx.MultiGraph([(edge.source, edge.target) for edge in result.edges])
    graph.add_nodes_from(result.instance.nodes)
    chosen = set(result.instance.positions(result.edges).tolist())
    if result.instance.requirement.is_default:
        assert nx.is_connected(graph)
        assert not nx.has_bridges(graph)
    else:
        assert meets_requirement(result.instance, chosen)
    assert all(len(chosen.intersection(clique)) <= 1 for clique in cliques_of(result.instance))


def failures_of(instance, among=None):
    """Each failure of the requirement as (kind, what, failed links, failed site), by its definition."""
    requirement, links = instance.requirement, range(instance.edge_count)
    yield "nothing", None, (), None
    for count in range(1, requirement.paths):
        for failed in itertools.combinations(links if among is None else sorted(among), count):
            yield "link" if count == 1 else "links", failed, failed, None
    for site in range(instance.node_count) if requirement.site_failures else ():
        yield "site", site, [e for e in links if site in (instance.tails[e], instance.heads[e])], site
    for name, failed in requirement.risks.items():
        yield "risk", name, failed.tolist(), None


def served_pieces(instance, links, failed=(), site=None):
    """The served sites that remain after a failure, as a set for each component."""
    graph = nx.empty_graph(instance.node_count)
    graph.add_edges_from((instance.tails[e], instance.heads[e]) for e in set(links).difference(failed))
    unserved = {site, *instance.requirement.optional.tolist()}
    return [piece for part in nx.connected_components(graph) if (piece := part - unserved)]


def to_be_joined(instance, failed, site):
    """The sets of sites that must each be joined after a failure."""
    if instance.requirement.where_possible:
        return served_pieces(instance, np.flatnonzero(instance.usable).tolist(), failed, site)
    return [set(range(instance.node_count)) - {site, *instance.requirement.optional.tolist()}]


def meets_requirement(instance, links):
    return all(
        len(served_pieces(instance, links, failed, site)) <= len(to_be_joined(instance, failed, site))
        for _, _, failed, site in failures_of(instance, links)
    )


def _surviving(instance, x):
    """The rows of x in which, after each failure, a link crosses each cut that parts sites to be joined."""
    sides = np.arange(2 ** (instance.node_count - 1))
    cuts = (sides[:, None] >> instance.tails ^ sides[:, None] >> instance.heads) & 1
    needed = set()
    for _, _, failed, site in failures_of(instance):
        working = np.where(
            np.isin(np.arange(instance.edge_count), failed), 0, 1 << np.arange(instance.edge_count)
        )
        for sites in to_be_joined(instance, failed, site):
            mask = sum(1 << int(site) for site in sites)
            needed.update((cuts[(sides & mask != 0) & (sides & mask != mask)] @ working).tolist())
    chosen = x @ (1 << np.arange(instance.edge_count))
    return x[(chosen[:, None] & np.array(list(needed), dtype=int) != 0).all(axis=1)]


def requirements():
    """Each combination of the options, as the keyword arguments of `rough_instance`."""
    for paths, *flags in itertools.product((1, 2, 3), *[(False, True)] * 4):
        options = dict(zip(("site_failures", "risks", "optional", "where_possible"), flags, strict=True))
        if not (paths > 2 and options["optional"] and options["where_possible"]):
            yield {"paths": paths, **options}


def requirement_name(options):
    return "-".join(f"{value}_paths" if name == "paths" else name for name, value in options.items() if value)


def rough_instance(seed, *, risks=False, optional=False, **requirement):
    """Few enough links to enumerate, with spurs, islands, parallel links, rules and any costs."""
    rng = random.Random(f"{seed} {risks} {optional} {requirement}")
    paths, lenient = requirement.get("paths", 2), requirement.get("where_possible") or optional
    core = rng.randint(3, 6 if paths < 3 else 4)
    ends = [(site, (site + 1) % core) for site in range(core)]
    size = core + (rng.randint(0, 3) if lenient or rng.random() < 0.15 else 0)
    ends += [
        (site, rng.randrange(site)) for site in range(core, size) for _ in range(rng.choice([0, 1, 1, 2]))
    ]
    ends += [tuple(rng.sample(range(core), 2)) for _ in range(rng.randint(2 * paths - 1, 9))]
    ends = ends[:11]
    if size > core + 1 and rng.random() < 0.5:
        ends.append((size - 1, size - 2))
    links, sites = range(len(ends)), [f"n{site}" for site in rng.sample(range(size), size)]
    special, lowest = rng.sample(links, 3), rng.choice([1, 1, 0, -4])
    loop = [(0, 0)] * (rng.random() < 0.1)
    instance = dtecp.Instance.from_edges(
        [(f"n{u}", f"n{v}", rng.randint(lowest, 20)) for u, v in ends + loop],
        [rng.sample(links, 2) for _ in range(rng.choice([0, 0, 1, 2]))],
        nodes=sites,
        built=special[:2] if rng.random() < 0.25 else (),
        forbidden=special[2:] if rng.random() < 0.25 else (),
    )
    return instance.with_requirement(
        risks={f"duct {n}": rng.sample(links, rng.randint(1, paths + 1)) for n in range(3)} if risks else {},
        optional=rng.sample(sites, rng.randint(1, size - 1)) if optional else (),
        **requirement,
    )


def planted_instance(seed, *, conflicts=6, risks=False, optional=False, **requirement):
    """Over 200 links, some in conflict, built or parallel. Where it may, it has spurs and an island too."""
    rng = random.Random(seed)
    size = 21 if requirement.get("paths", 2) > 1 else 7  # cuts alone are slow to prove a tree of more sites
    rows = [(edge.source, edge.target, edge.cost) for edge in plane_instance(size, seed).edges]
    short = sorted(range(len(rows)), key=lambda link: rows[link][2])[: 2 * size]
    rows += [(*rows[link][:2], rows[link][2] + 9) for link in rng.sample(short, 3)]
    rows += [(*row[:2], row[2] + rng.randint(1, 400)) for row in rng.choices(rows, k=213 - len(rows))]
    unserved = rng.sample(range(size), 4 * size // 7) if optional else []
    if requirement.get("where_possible"):
        outskirts = "0a ab 1c cd d1 2e 3e xy yz zx xy"
        rows += [(*(int(end) if end.isdigit() else end for end in ends), 50) for ends in outskirts.split()]
        unserved += ["a", "d"] if optional else []
    pairs = [rng.sample(short[1:], 2) for _ in range(conflicts)]
    instance = dtecp.Instance.from_edges(rows, pairs, built=short[:1])
    ducts = {f"duct {n}": rng.sample(short, rng.randint(2, 4)) for n in range(8)} if risks else {}
    return instance.with_requirement(risks=ducts, optional=unserved, **requirement)


def optimum_by_rounds(instance):
    """HiGHS solves over all links, and each failure that its network does not survive becomes rows."""
    requirement, links = instance.requirement, np.arange(instance.edge_count)
    rows = [(np.isin(links, clique), 0, 1) for clique in cliques_of(instance)]
    bounds, must_join = Bounds(np.isin(links, instance.built), instance.usable), {}

    whole = instance.to_networkx(np.flatnonzero(instance.usable).tolist())
    bridges = [instance.position(ends) for ends in nx.bridges(whole)]

    def broken_rows(chosen):
        for kind, what, failed, site in failures_of(instance, chosen):
            graph = nx.empty_graph(instance.node_count)
            graph.add_edges_from((instance.tails[e], instance.heads[e]) for e in chosen if e not in failed)
            if (kind, what) not in must_join:
                must_join[kind, what] = to_be_joined(instance, failed, site)
            for part in nx.connected_components(graph):
                if any(part & sites and sites - part for sites in must_join[kind, what]):
                    inside = np.isin(np.arange(instance.node_count), list(part))
                    cut = (inside[instance.tails] != inside[instance.heads]) & instance.usable
                    yield cut & ~np.isin(links, failed), 1, np.inf
                    if not cut[bridges].any():  # the sum of such rows, which saves many rounds
                        yield cut, min(requirement.paths, cut.sum()), np.inf

    while True:
        matrix, lower, upper = map(np.array, zip((0 * links, 0, 0), *rows, strict=True))
        constraints, exact = LinearConstraint(matrix, lower, upper), {"mip_rel_gap": 0}
        answer = milp(instance.costs, integrality=1, bounds=bounds, constraints=constraints, options=exact)
        assert answer.success
        broken = {
            (row[0].tobytes(), row[1]): row for row in broken_rows(np.flatnonzero(answer.x > 0.5).tolist())
        }
        if not broken:
            return round(answer.fun)
        rows += broken.values()
