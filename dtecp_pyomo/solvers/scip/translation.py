"""Linear rows and objectives from Pyomo to SCIP, in place of the slow and opaque general translation."""

from typing import Any

import pyscipopt as scip
from pyomo.contrib.solver.solvers.scip.scip_direct import ScipDirect
from pyomo.contrib.solver.solvers.scip.scip_persistent import ScipPersistent
from pyomo.core import Constraint, SOSConstraint, Var
from pyomo.repn import generate_standard_repn
from pyscipopt.scip import Expr, ExprCons, Term


class LinearScipPersistent(ScipPersistent):
    """Pyomo's own translation sums terms in quadratic time, and makes variables of parameters."""

    def _add_constraint(self, con: Any) -> None:
        repn = generate_standard_repn(con.body, quadratic=False)
        if not repn.is_linear():
            super()._add_constraint(con)
            return
        sides = (None if side is None else side - repn.constant for side in (con.lb, con.ub))
        # A conflict row joins the LP once it is violated: there can be far more of them than edges.
        waits = con.parent_component().local_name in ("disjunction", "group_limit")
        row = ExprCons(_linear(self, repn), *sides)
        self._pyomo_con_to_solver_con_map[con] = self._solver_model.addCons(
            row, initial=not waits, removable=waits
        )

    def set_instance(self, pyomo_model: Any) -> None:
        """A core model never changes, so leave out the change detector, which costs more than the rest."""
        self._clear()
        self._pyomo_model, self._solver_model = pyomo_model, scip.Model()
        for variable in pyomo_model.component_data_objects(Var):
            self._add_var(variable)
        self._add_constraints(list(pyomo_model.component_data_objects(Constraint)))
        self._add_sos_constraints(list(pyomo_model.component_data_objects(SOSConstraint)))
        self._set_objective(pyomo_model.total_cost)


def set_objective(opt: Any, objective: Any) -> None:
    """Pyomo's own method hides a linear objective in a constraint, with variables for the costs."""
    native = opt._solver_model
    if opt._obj_con is not None:
        native.delCons(opt._obj_con)
        opt._obj_con = None
    repn = None if objective is None else generate_standard_repn(objective.expr, quadratic=False)
    if repn is not None and repn.is_linear():
        sense = "minimize" if objective.is_minimizing() else "maximize"
        native.setObjective(_linear(opt, repn) + repn.constant, sense)
        opt._objective = objective
    else:
        ScipDirect._set_objective(opt, objective)


def _linear(opt: Any, repn: Any) -> Any:
    natives = opt._pyomo_var_to_solver_var_map
    return Expr({Term(natives[v]): a for v, a in zip(repn.linear_vars, repn.linear_coefs, strict=True)})
