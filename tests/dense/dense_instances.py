"""Seeded instances with dense conflicts, and a way to give one to the built-in tree with no help."""

import itertools
import math
import random

import numpy as np

import dtecp_pyomo as dtecp
from dtecp_pyomo.bounding.elimination import Core
from dtecp_pyomo.dense.compiler import KERNEL
from dtecp_pyomo.search.problem import Problem
from dtecp_pyomo.search.state import State

COSTS = {
    "whole": lambda rng: rng.randint(1, 100),
    "ties": lambda rng: rng.randint(1, 3),
    "zeros": lambda rng: rng.choice([0, 0, rng.randint(1, 9)]),
    "negative": lambda rng: rng.randint(-15, 60),
    "fractional": lambda rng: rng.uniform(0.001, 1),
    "irrational ties": lambda rng: rng.choice([math.e, math.pi, 5**0.5]),
    "huge": lambda rng: 10**9 + rng.randint(0, 40),
    "wide": lambda rng: rng.randint(1, 30) * rng.choice([1, 1, 10**7]),
}


def dense_instance(seed, sites=None, paths=None, costs=None, rivals=None):
    """Each link has several rivals. There are parallel links, and often a group and built links."""
    rng = random.Random(seed)
    paths = paths or rng.choice([1, 2, 2])
    sites = sites or rng.randint(*{1: (6, 7), 2: (9, 13)}[paths])  # SCIP is slow to prove a larger tree
    cost = COSTS[costs or list(COSTS)[seed % len(COSTS)]]
    pairs = list(itertools.combinations(range(sites), 2))
    ends = rng.sample(pairs, min(len(pairs), 5 * sites))
    ends += rng.choices(ends, k=3)
    links, built = range(len(ends)), rng.choice([0, 0, 1, 3])
    count = int((rivals or rng.uniform(4, 8)) * len(ends) / 2)
    conflicts = [pair for pair in (rng.sample(links, 2) for _ in range(count)) if max(pair) >= built]
    return dtecp.Instance.from_edges(
        [(*pair, cost(rng)) for pair in ends],
        conflicts,
        groups={"duct": rng.sample(links[built:], 5)} if rng.random() < 0.3 else None,
        built=links[:built],
    ).with_requirement(paths=paths)


def by_tree_alone(source, threads=1, executor=None):
    """The result of the tree on all links, with no root LP and no heuristic."""
    assert KERNEL.wait(), KERNEL.error
    from dtecp_pyomo.dense.tree import BuiltInTree

    state = State(source if isinstance(source, Problem) else Problem(source))
    BuiltInTree(state, Core(np.flatnonzero(state.problem.instance.usable)), (), None, threads, executor).run()
    return state.result()[0]


def assert_same_answer(result, expected):
    """To the last step of the costs, which a relative tolerance would hide among huge ones."""
    assert result.status == ("infeasible" if expected is None else "optimal")
    assert expected is None or math.isclose(result.cost, expected, rel_tol=1e-11, abs_tol=1e-9)
