"""A lazy separator that makes the network survive the failure of any one site.

It shows how to write one. For real work, use `instance.with_requirement(site_failures=True)` or
`--site-failures`, which has stronger rows and its own heuristics: see docs/requirements.md.
"""

import networkx as nx

import dtecp_pyomo as dtecp


class NodeFailure:
    """Without any one site, some link must still join each part of the others to the rest."""

    name = "node_failure"
    lazy = True

    def separate(self, point):
        graph = point.to_networkx()  # the links with a positive value, so this serves LP points too
        for failed in nx.articulation_points(graph):
            survivors = set(graph) - {failed}
            for part in nx.connected_components(graph.subgraph(survivors)):
                yield point.at_least(point.crossing(part, survivors - part), 1)


if __name__ == "__main__":
    # Two cheap rings that share the hub, and one dear link between them.
    rings = [("hub", "a"), ("a", "b"), ("b", "hub"), ("hub", "c"), ("c", "d"), ("d", "hub")]
    instance = dtecp.Instance.from_edges([*((u, v, 1) for u, v in rings), ("b", "c", 10)])
    print("any one link may fail:", dtecp.solve(instance).cost)
    print("any one site may fail:", dtecp.solve(instance, separators=[NodeFailure()]).cost)
