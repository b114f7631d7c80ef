"""The bounds that close nodes and fix links. They hold whatever the tableau says.

For any multipliers y ≥ 0 on the rows A x ≥ b, every network x of the node costs at least

    y·b + (c − yA)·x,

and the last term is least if x takes the chosen links and the free ones of negative reduced cost (Neumaier
and Shcherbina, 2004). The tableau only suggests y. If it has drifted, the bound is weak, but never wrong.
With c = 0, a positive bound shows that the node holds no network at all, which is Farkas' lemma.

Every comparison is written so that a NaN proves nothing.
"""

from typing import NamedTuple

from ...arrays import Floats
from ...compiling.jit import compiled, inlined
from .graph import Graph
from .link_sets import links_in
from .propagation import Domain, choose, exclude
from .rows import Rows
from .tableau import Tableau

_ROUNDING = (
    1e-15  # of the sizes of all terms. It comes off the bound, so that huge multipliers prove nothing.
)
_LEAST_CONTRADICTION = 1e-9  # of the same


class Certificate(NamedTuple):
    graph: Graph
    domain: Domain
    rows: Rows
    reduced_costs: Floats


@inlined
def dual_bound(proof: Certificate, tableau: Tableau) -> float:
    """No network of the node costs less. This leaves the reduced costs that go with the bound."""
    reduced_costs, costs = proof.reduced_costs, proof.graph.costs
    for link in range(len(costs)):
        reduced_costs[link] = costs[link]
    bound = size = 0.0
    for column in range(tableau.shape.width):
        if tableau.nonbasic[column] < 0:
            bound, size = _weigh(proof, ~tableau.nonbasic[column], tableau.prices[column], bound, size)
    bound, size = _add_cheapest_links(proof, bound, size)
    return bound - _ROUNDING * size


@inlined
def is_refuted(proof: Certificate, tableau: Tableau) -> bool:
    """Whether the rows that make up the tableau's blocked line do contradict each other."""
    line = tableau.shape.blocked_line
    direction = 1.0 if tableau.values[line] < tableau.lower[line] else -1.0
    for link in range(len(proof.reduced_costs)):
        proof.reduced_costs[link] = 0
    bound = size = 0.0
    if tableau.basic[line] < 0:
        bound, size = _weigh(proof, ~tableau.basic[line], 1.0, bound, size)
    for column in range(tableau.shape.width):
        if tableau.nonbasic[column] < 0:
            multiplier = -direction * tableau.cells[line, column]
            bound, size = _weigh(proof, ~tableau.nonbasic[column], multiplier, bound, size)
    bound, size = _add_cheapest_links(proof, bound, size)
    return bound > _LEAST_CONTRADICTION * size


@inlined
def fix_by_reduced_costs(proof: Certificate, bound: float, cutoff: float) -> bool:
    """Fix each link whose other value would lift this bound over the cutoff. False if those links clash."""
    for link in links_in(proof.domain.free):
        reduced_cost = proof.reduced_costs[link]
        if bound + reduced_cost > cutoff:
            exclude(proof.domain, link)
        elif bound - reduced_cost > cutoff and not choose(proof.graph, proof.domain, link):
            return False
    return True


@compiled
def _weigh(proof: Certificate, row: int, multiplier: float, bound: float, size: float) -> tuple[float, float]:
    """Add a multiple of the row to the bound and the size, and take it from the reduced costs."""
    if not multiplier > 0:
        return bound, size
    rows, reduced_costs = proof.rows, proof.reduced_costs
    links, weights, row_size = rows.links, rows.weights, abs(rows.sides[row])
    for entry in range(rows.starts[row], rows.starts[row + 1]):
        reduced_costs[links[entry]] -= multiplier * weights[entry]
        row_size += abs(weights[entry])
    return bound + multiplier * rows.sides[row], size + multiplier * row_size


@compiled
def _add_cheapest_links(proof: Certificate, bound: float, size: float) -> tuple[float, float]:
    reduced_costs = proof.reduced_costs
    for link in links_in(proof.domain.chosen):
        bound, size = bound + reduced_costs[link], size + abs(reduced_costs[link])
    for link in links_in(proof.domain.free):
        gain = min(reduced_costs[link], 0.0)
        bound, size = bound + gain, size - gain
    return bound, size
