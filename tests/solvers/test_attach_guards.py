"""`attach` refuses whatever would let a solver call a wrong network optimal."""

import pyomo.environ as pyo
import pytest
from driving import FOLLOWING, chosen, driven

import dtecp_pyomo as dtecp

# Without the cuts, the two triangles alone cost 6. Joining them takes two dear links in place of two others.
TRIANGLES = dtecp.Instance.from_edges(
    [(*ends, 1) for ends in ("ab", "bc", "ca", "xy", "yz", "zx")] + [("a", "x", 10), ("b", "y", 10)]
)
OPTIMUM = 24
UNDOING = {
    "scip": [("misc/usesymmetry", 7), ("constraints/components/maxprerounds", -1)],
    "gurobi": [("LazyConstraints", 0), ("lazy_constraints", "0"), ("Lazy*", 0), ("PreCrush", 0)],
    "cplex": [("preprocessing_reduce", 3), ("preprocessing_symmetry", "5"), ("mip_strategy_miqcpstrat", 2)],
}


@pytest.fixture
def model():
    return dtecp.build_model(TRIANGLES)


def assert_solves(opt, model, **arguments):
    opt.solve(**arguments)
    assert pyo.value(model.total_cost) == pytest.approx(OPTIMUM)
    assert dtecp.check(TRIANGLES, chosen(model))


def set_domain(model, domain, opt=None):
    for variable in model.x.values():
        variable.domain = domain
        if hasattr(opt, "update_var"):
            opt.update_var(variable)


def test_a_relaxed_model_is_refused(interface, model):
    set_domain(model, pyo.UnitInterval)
    with pytest.raises(dtecp.ModelError, match=r"x\[0\] must be binary"):
        driven(interface, model)


def test_relaxing_after_attaching_is_refused_until_it_is_undone(interface, model):
    opt, _ = driven(interface, model)
    set_domain(model, pyo.UnitInterval, opt)
    with pytest.raises(dtecp.ModelError, match="must be binary"):
        opt.solve()
    set_domain(model, pyo.Binary, opt)
    assert_solves(opt, model)


@pytest.mark.parametrize("interface", ["gurobi_persistent", "cplex_persistent"])
def test_a_relaxation_that_only_the_solver_holds_is_refused(interface, model):
    opt, _ = driven(interface, model)
    set_domain(model, pyo.UnitInterval, opt)
    set_domain(model, pyo.Binary)
    with pytest.raises(dtecp.ModelError, match="must be binary"):
        opt.solve()


def test_whole_numbers_from_0_to_1_are_binary(interface, model):
    for variable in model.x.values():
        variable.domain, variable.bounds = pyo.Integers, (0, 1)
    assert_solves(driven(interface, model)[0], model)


@pytest.mark.filterwarnings("ignore:Use of wildcard")
def test_no_option_undoes_a_required_setting(interface, model):
    opt, _ = driven(interface, model)
    for name, value in UNDOING[interface.partition("_")[0]]:
        routes = [{"options": {name: value}}]
        if interface in FOLLOWING:
            routes.append({"solver_options": {name: value}})
        else:
            routes.append({"options_string": f"{name}={value}"})
        for route in routes:
            with pytest.raises(dtecp.InputError, match="the callbacks need"):
                opt.solve(**route)
        opt.options[name] = value
        with pytest.raises(dtecp.InputError, match="the callbacks need"):
            opt.solve()
        del opt.options[name]
    assert_solves(opt, model)


def test_a_required_setting_may_be_repeated_and_wins_over_the_native_model(interface, model):
    opt, _ = driven(interface, model)
    adapter = opt._dtecp_adapter
    name, value = UNDOING[adapter.name][0]
    needed = adapter.option(name)
    adapter.set_option(name, value)
    assert_solves(opt, model)
    assert adapter.option(name) == needed
    assert_solves(opt, model, options={name: needed})


@pytest.mark.parametrize(
    ("interface", "option"),
    [("gurobi_persistent", "ConcurrentMIP"), ("cplex_persistent", "optimalitytarget")],
)
def test_an_unsound_option_is_refused(interface, option, model):
    opt, _ = driven(interface, model)
    with pytest.raises(dtecp.InputError, match=option):
        opt.solve(options={option: 3})
    assert_solves(opt, model)
    with pytest.raises(dtecp.InputError, match=option):
        dtecp.solve(TRIANGLES, interface, formulation="basic", solver_options={option: 3})


def test_a_change_inside_a_callback_is_refused(interface, model):
    class Meddler:
        name, lazy, meddles = "meddler", True, True

        def separate(self, point):
            if self.meddles:
                self.meddles = False
                opt.add_constraint(model.degree["a"])

    opt, _ = driven(interface, model, separators=[Meddler()])
    with pytest.raises(dtecp.ModelError, match="cannot change inside a callback"):
        opt.solve()
    assert_solves(opt, model)


def test_a_gurobi_callback_cannot_add_a_variable(model):
    model.late = pyo.Var()
    opt, _ = driven("gurobi_persistent", model)
    opt.set_callback(lambda model, opt, where: opt.add_var(model.late))
    with pytest.raises(dtecp.ModelError, match="add variables between solves"):
        opt.solve()
