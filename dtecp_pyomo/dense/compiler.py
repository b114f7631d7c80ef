"""Declares the built-in tree as a kernel. Importing this does not import Numba."""

import math

import numpy as np

from ..compiling import Kernel
from ..instance import Instance
from ..search.problem import Problem


def _search_a_triangle() -> None:
    from .diver import Diver, Subtree
    from .feasibility import FeasibilitySearch
    from .layout import Layout
    from .workspace import pseudocosts

    triangle = Problem(Instance.from_edges([(0, 1, 1), (1, 2, 1), (2, 0, 1)]))
    layout = Layout.of(triangle, np.arange(3))
    diver = Diver(layout, pseudocosts(layout))
    diver.start(Subtree.root_of(layout), nodes=1)
    diver.advance(math.inf)
    FeasibilitySearch(layout).run(1)


_MODULES = (
    "link_sets graph propagation backtracking rows tableau simplex certificate relaxation cliques cuts"
    " f_partitions branching stack dive"
)
KERNEL = Kernel(_search_a_triangle, [f"{__package__}.kernel.{name}" for name in _MODULES.split()])
