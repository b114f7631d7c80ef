"""A protected ring, with cheaper single links to the sites that it leaves out: the ring star problem."""

import runpy
from pathlib import Path

import pyomo.environ as pyo

import dtecp_pyomo as dtecp

TiedTo = runpy.run_path(str(Path(__file__).parents[1] / "callbacks" / "tied_sites.py"))["TiedTo"]


def build(instance, root, spur_share):
    """`x` is the protected part. `spur[link, 0]` feeds the source from the target, and 1 the reverse."""
    model = dtecp.build_model(instance.with_requirement(optional=instance.nodes))
    model.on_ring = pyo.Var(model.NODES, domain=pyo.Binary)
    model.on_ring[root].fix(1)
    model.spur = pyo.Var(model.EDGES, [0, 1], domain=pyo.Binary)
    model.rules = pyo.ConstraintList()
    feeds = {site: [] for site in instance.nodes}
    for link in instance.edges:
        for way, (site, feeder) in enumerate([(link.source, link.target), (link.target, link.source)]):
            feeds[site].append(model.spur[link.id, way])
            # Both a spur and a link of the ring need their far end on the ring, and no link is both.
            model.rules.add(model.spur[link.id, way] + model.x[link.id] <= model.on_ring[feeder])
    for site in instance.nodes:
        model.rules.add(model.on_ring[site] + sum(feeds[site]) == 1)
        if site != root:
            model.rules.add(sum(model.x[link] for link in model.INCIDENT[site]) >= 2 * model.on_ring[site])
    model.total_cost.expr += spur_share * sum(
        model.cost[link] * spur for (link, _), spur in model.spur.items()
    )
    return model, TiedTo(root, model.x, model.on_ring)


if __name__ == "__main__":
    model, separator = build(dtecp.example(), "Paris", spur_share=0.9)
    result = dtecp.solve(model, separators=[separator])
    print(result.cost, "with spurs to", *(site for site, on in model.on_ring.items() if not on.value))
