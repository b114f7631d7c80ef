"""A separator in Pyomo's own terms: links(δ(W)) ≥ 2 · wanted[v], where W holds v but not the root.

models/prizes.py, models/two_periods.py and models/ring_and_spurs.py each use it.
"""

import pyomo.environ as pyo

import dtecp_pyomo as dtecp


class TiedTo:
    """`links` has a variable for each link, and `wanted` a variable or a number for each site."""

    name = "tied"
    lazy = True

    def __init__(self, root, links, wanted):
        self.root, self.links, self.wanted = root, links, wanted

    def separate(self, point):
        network, done = point.of_variables(self.links), {self.root}
        need = {site: point.value(wanted) for site, wanted in self.wanted.items()}
        for site in sorted(need, key=need.get, reverse=True):
            if site not in done and need[site] > 0.01:
                weight, side = network.minimum_cut(site, self.root)
                if weight < 2 * need[site] - 0.001:
                    done |= side  # one row will do for all its sites
                    # The cut at the root's end of the gap as well, which saves many rounds.
                    for sites in (side, network.minimum_cut(self.root, site)[1]):
                        crossing = pyo.quicksum(self.links[link] for link in point.crossing(sites))
                        yield crossing >= 2 * self.wanted[site]


if __name__ == "__main__":
    europe = dtecp.example()
    model = dtecp.build_model(europe.with_requirement(optional=europe.nodes))
    model.joins = pyo.Var(["Rome", "Madrid", "Warsaw"], domain=pyo.Binary)
    model.two_of_three = pyo.Constraint(expr=sum(model.joins.values()) >= 2)
    print(dtecp.solve(model, separators=[TiedTo("Paris", model.x, model.joins)]).cost)
