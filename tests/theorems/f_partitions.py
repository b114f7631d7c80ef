"""Disjunctive F-partition inequalities, as the paper's (12) defines them."""

from dataclasses import dataclass

from small_graphs import Graph, sides


@dataclass(frozen=True)
class FPartition:
    graph: Graph
    outside: frozenset  # V₀
    parts: tuple  # V₁, …, V_p
    single: frozenset  # F
    cliques: tuple = ()  # K₁, …, K_q

    @property
    def tooth_count(self):
        return len(self.single) + len(self.cliques)

    @property
    def support(self):
        crossing = frozenset().union(*map(self.graph.cut, self.parts))
        return crossing.difference(self.single, *self.cliques)

    @property
    def rhs(self):
        return len(self.parts) - self.tooth_count // 2

    @property
    def row(self):
        return self.support, ">=", self.rhs

    def violation(self, point):
        return self.rhs - sum(point[edge] for edge in self.support)


def partitions(nodes):
    if not nodes:
        yield ()
        return
    first = frozenset([min(nodes)])
    for rest in partitions(nodes - first):
        yield (first, *rest)
        for place, part in enumerate(rest):
            yield (*rest[:place], part | first, *rest[place + 1 :])


def tooth_sets(graph, edges):
    """Every family of disjoint cliques among these edges. A single edge is a clique too."""
    if not edges:
        yield ()
        return
    first = frozenset([min(edges)])
    for rest in tooth_sets(graph, edges - first):
        yield rest
        yield (first, *rest)
        for place, tooth in enumerate(rest):
            if graph.is_clique(tooth | first):
                yield (*rest[:place], tooth | first, *rest[place + 1 :])


def from_teeth(graph, outside, parts, teeth):
    single = frozenset().union(*(tooth for tooth in teeth if len(tooth) == 1))
    return FPartition(graph, outside, parts, single, tuple(tooth for tooth in teeth if len(tooth) > 1))


def most_violated(graph, point):
    """The most violated inequality (12), by brute force, or None if all hold."""
    unused = {edge for edge in graph.ends if not point[edge]}
    load = {side: sum(point[edge] for edge in cut) for side, cut in graph.cuts.items()}
    candidates = []
    # Once V₀ is chosen, the parts and the teeth do not depend on each other.
    for outside in sides(graph.nodes):
        parts = min(partitions(graph.nodes - outside), key=lambda ps: sum(load[part] - 2 for part in ps))
        odd = [teeth for teeth in tooth_sets(graph, graph.cuts[outside] - unused) if len(teeth) % 2]
        if odd:
            teeth = max(odd, key=lambda ts: sum(point[edge] for tooth in ts for edge in tooth) - len(ts) // 2)
            candidates.append(from_teeth(graph, outside, parts, teeth))
    violated = [row for row in candidates if row.violation(point) > 0]
    return max(violated, key=lambda row: row.violation(point), default=None)
