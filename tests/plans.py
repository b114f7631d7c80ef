"""Small solved plans for the tests of the outputs, with all that an output can show."""

from dataclasses import replace

import numpy as np

import dtecp_pyomo as dtecp
from dtecp_pyomo.instance import Drop

MARKUP = ["</script><img src=x>", "<b>bold</b>", "=A1", "$[name] $$x$$ &amp;"]


def upgrade(names="abcd"):
    """A built path of four sites, with a spur of two. New link 1 closes the ring, and the spur stays weak."""
    a, b, c, d = names
    links = [(a, b, 1), (b, c, 1), (c, d, 1), (d, "e", 1), ("e", "f", 1), (d, a, 0.1 + 0.2), (a, c, 9)]
    ids = [f"{a}1", "bc", "cd", "de", "ef", f"{c}2", "ac"]
    instance = dtecp.Instance.from_edges(links, ids=ids, built=ids[:5], name=a)
    points = np.array([(4, 50), (5, 50), (5, 51), (4, 51), (3.5, 51.4), (3, 51.5)])
    instance = replace(instance, coordinates=points, geographic=True, cost_unit="km", notes=(b,))
    return dtecp.solve(instance.with_requirement(where_possible=True), "scip")


def town():
    """A ring of two runs between a school and a hall, a spur of two roads to a farm, and an unused road.

    The two runs reach the hall in one trench, of some 720 m.
    """
    places = {"school": (0, 0), "hall": (4, 0), "farm": (6, 1), "j1": (1, 1), "j2": (3, 0.005), "j3": (2, 0)}
    places |= {"j4": (5, 0), "unused": (2, 3)}
    ends = ["school j1", "j2 j1", "j2 hall", "school j3", "j3 hall", "hall j4", "j4 farm", "j1 unused"]
    ids = [f"road-{number}" for number in range(len(ends))]
    instance = dtecp.Instance.from_edges([(*link.split(), 1) for link in ends], ids=ids, nodes=places)
    points = np.array(list(places.values())) / 100 + (5, 50)
    routes = {link: points[[instance.tails[link], instance.heads[link]]] for link in range(len(ends))}
    instance = replace(
        instance.with_requirement(optional=list(places)[3:], where_possible=True, site_failures=True),
        coordinates=points,
        geographic=True,
        routes=routes,
        roads=range(len(ends)),
        drops={0: Drop((4.9995, 50.0), 35.7)},
    )
    return dtecp.solve(instance, "scip")
