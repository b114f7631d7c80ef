"""Seeded towns that an independent model can still solve, and that model."""

import itertools
import random

import networkx as nx
import numpy as np
from oracles import cliques_of, failures_of, to_be_joined
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

import dtecp_pyomo as dtecp

FEATURES = "built", "conflicts", "risks", "site_failures", "where_possible", "zero", "negative", "real"


def small_town(seed, features=(), *, paths=2, width=5, served=5):
    """A grid with diagonals, parallel, split and missing streets, dead ends, and a loop on a bridge."""
    rng, grid = random.Random(f"{seed} {features} {paths}"), nx.grid_2d_graph(width, width)
    ends = [street for street in grid.edges if paths > 2 or rng.random() < 0.92]
    ends += [((x, y), (x + 1, y + 1)) for x, y in grid if max(x, y) < width - 1 and rng.random() < 0.3]
    ends += rng.sample(ends, 3)
    terminals = rng.sample([site for site in grid if grid.degree[site] > 2], served)
    for number in range(3):
        tail, head = ends.pop(rng.randrange(len(ends)))
        ends += [(tail, f"split {number}"), (f"split {number}", head)]
    ends += [(rng.choice(list(grid)), "lane"), ("lane", "end"), (rng.choice(list(grid)), "a")]
    ends += itertools.pairwise("abcda")
    terminals += ["split 0"] * (paths < 3)
    if "where_possible" in features:
        ends += itertools.pairwise("xyzx")
        terminals += rng.sample(["end", "b", "c", "x", "y"], 4)

    def cost():
        if "zero" in features and rng.random() < 0.25:
            return 0
        if "negative" in features and rng.random() < 0.1:
            return -rng.randint(1, 30)
        return rng.uniform(10, 60) if "real" in features else rng.randint(10, 60)

    def local(count):
        """Sets of links that meet, half of them at a terminal, and one set from anywhere."""
        sites = [*rng.sample(terminals[:served], count // 2), *rng.sample(list(grid), count // 2)]
        stars = [[link for link, pair in enumerate(ends) if site in pair] for site in sites]
        return [
            *(rng.sample(star, 2) for star in stars if len(star) > paths),
            rng.sample(range(len(ends)), 3),
        ]

    town = dtecp.Instance.from_edges([(*pair, cost()) for pair in ends], nodes=grid)
    if "conflicts" in features:
        *pairs, group = local(6)
        town = town.with_rules(pairs, groups={"duct": group})
    if "built" in features:
        block = [link for link, pair in enumerate(ends) if set(pair) <= {(1, 1), (1, 2), (2, 1), (2, 2)}]
        *built, forbidden = rng.sample(sorted(set(range(len(ends))) - set(block)), 5)
        town = town.with_rules(built=built + block * (rng.random() < 0.6), forbidden=[forbidden])
    return town.with_requirement(
        paths=paths,
        optional=set(town.nodes).difference(terminals),
        risks=dict(enumerate(local(6))) if "risks" in features else {},
        site_failures="site_failures" in features,
        where_possible="where_possible" in features,
    )


def optimum_by_flows(town, rows=(), *, whole=True):
    """The optimum of a flow model, or None. `rows` are (weights by link, least, most).

    It starts with `paths` units of flow between the sites that all links join so often. Each failure that its
    network then does not survive adds one unit of flow without the failed links.
    """
    count, links = town.edge_count, np.arange(town.edge_count)
    incidence = sparse.csr_array(
        (np.repeat([1, -1], count), (np.append(town.tails, town.heads), np.tile(links, 2))),
        (town.node_count, count),
    )
    rows = [*rows, *((dict.fromkeys(clique, 1), 0, 1) for clique in cliques_of(town))]
    flows = [(*pair, town.requirement.paths, ()) for pair in _well_joined(town)]
    while True:
        size, blocks, lower, upper = len(flows), [], [], []
        for number, (source, sink, units, failed) in enumerate(flows):
            own, working = np.eye(1, size, number), sparse.diags_array(1.0 * ~np.isin(links, failed))
            supply = units * (np.eye(1, town.node_count, source) - np.eye(1, town.node_count, sink))[0]
            blocks.append([0 * incidence, sparse.kron(own, incidence)])
            blocks += [[working, sparse.kron(sign * own, sparse.eye_array(count))] for sign in (1, -1)]
            lower += [*supply, *np.zeros(2 * count)]
            upper += [*supply, *np.full(2 * count, np.inf)]
        for weights, least, most in [({}, 0, 0), *rows]:
            blocks.append(
                [
                    sparse.csr_array([[weights.get(link, 0) for link in links]]),
                    sparse.csr_array((1, size * count)),
                ]
            )
            lower, upper = [*lower, least], [*upper, most]
        on_flows = np.zeros(size * count)
        answer = milp(
            np.append(town.costs, on_flows),
            integrality=np.append(np.full(count, whole), on_flows),
            bounds=Bounds(
                np.append(np.isin(links, town.built), on_flows - 1), np.append(town.usable, on_flows + 1)
            ),
            constraints=LinearConstraint(sparse.block_array(blocks), lower, upper),
            options={"mip_rel_gap": 0},
        )
        if answer.status == 2:
            return None
        assert answer.success
        missing = list(_parted(town, np.flatnonzero(answer.x[:count] > 0.5).tolist())) if whole else []
        if not missing:
            return answer.fun
        flows += missing


def _graph(town, links):
    graph = nx.empty_graph(town.node_count, nx.MultiGraph)
    graph.add_edges_from((int(town.tails[link]), int(town.heads[link])) for link in links)
    return graph


def _well_joined(town):
    served = np.flatnonzero(town.requirement.served(town.node_count)).tolist()
    if not town.requirement.where_possible:
        return list(itertools.pairwise(served))
    graph = _graph(town, np.flatnonzero(town.usable))
    graph.remove_edges_from(list(nx.bridges(graph)) if town.requirement.paths > 1 else [])
    pieces = (sorted(piece.intersection(served)) for piece in nx.connected_components(graph))
    return [pair for piece in pieces for pair in itertools.pairwise(piece)]


def _parted(town, chosen):
    for _, _, failed, site in failures_of(town, chosen):
        graph = _graph(town, set(chosen).difference(failed))
        for first, *others in filter(None, map(sorted, to_be_joined(town, failed, site))):
            for other in set(others) - nx.node_connected_component(graph, first):
                yield first, other, 1, list(failed)


def tangled_town(seed):
    """A dozen sites with random links and many risks, so that failures bite and LPs are fractional."""
    rng = random.Random(seed)
    size, paths = rng.choice([8, 10, 12]), rng.choice([2, 2, 2, 3])
    ends = list(nx.random_regular_graph(paths + 1, size, seed).edges)
    ends += [tuple(rng.sample(range(size), 2)) for _ in range(rng.randint(2, 6))]
    where_possible = paths == 2 and rng.random() < 0.3
    ends += [(site, rng.randrange(site)) for site in range(size, size + 3 * where_possible)]
    links, cheapest = range(len(ends)), rng.choice([-2, 0, 5, 10])
    town = dtecp.Instance.from_edges(
        [(*pair, rng.randint(cheapest, 14)) for pair in ends],
        [rng.sample(links, 2) for _ in range(rng.choice([0, 3]))],
        built=rng.sample(links, rng.choice([0, 2, 5])),
    )
    return town.with_requirement(
        paths=paths,
        optional=rng.sample(town.nodes, town.node_count - rng.randint(2, 4)),
        where_possible=where_possible,
        site_failures=rng.random() < 0.4,
        risks={risk: rng.sample(links, rng.randint(2, paths + 1)) for risk in range(rng.choice([0, 4, 8]))},
    )
