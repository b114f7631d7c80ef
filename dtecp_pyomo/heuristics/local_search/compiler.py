"""Declares the compiled searches as a kernel. Importing this does not import Numba."""

import numpy as np

from ...compiling import Kernel
from ...instance import Instance
from ...search.problem import Problem


def _search_a_triangle() -> None:
    from .runs import LocalSearch, TabuSearch

    triangle, edges = Problem(Instance.from_edges([(0, 1, 1), (1, 2, 1), (2, 0, 1)])), np.arange(3)
    search = LocalSearch(triangle, edges, np.zeros(3), seed=0)
    search.restart(edges)
    search.run(1, temperature=1.0)
    TabuSearch(triangle, edges, seed=0).run(1)


_MODULES = ("network", "ears", "chains", "annealing", "tabu")
KERNEL = Kernel(_search_a_triangle, [f"{__package__}.kernel.{name}" for name in _MODULES])
