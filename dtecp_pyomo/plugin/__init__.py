"""`solve` as a Pyomo solver. Importing this folder registers it as "dtecp".

That happens as soon as `pyomo.environ` is imported, which may be from within one of our own modules. So this
folder imports those that need Pyomo only when it solves.
"""

from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.opt.base.solvers import LegacySolverFactory

from .classic import ClassicSolver
from .factory_v3 import SolverV3

_PURPOSE = "Branch-and-cut for the network models of dtecp_pyomo"

SolverFactory.register("dtecp", doc=_PURPOSE)(SolverV3)
# Pyomo's own wrapper of the class above would take no `warmstart`, and none of `pyomo solve`'s options.
LegacySolverFactory.register("dtecp", doc=_PURPOSE)(ClassicSolver)
