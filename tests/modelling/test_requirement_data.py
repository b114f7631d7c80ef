"""The requirement as data of the Pyomo model."""

import pickle

import pyomo.environ as pyo
import pytest
from oracles import assert_solved, enumerated_optimum, rough_instance

import dtecp_pyomo as dtecp

SQUARE = """
set NODES := a b c d;
param: EDGES: source target cost :=
    ab a b 1   bc b c 1   cd c d 1   da d a 1   ac a c 5   bd b d 6;
"""
MIXED = [
    {"paths": 3, "site_failures": True},
    {"paths": 1, "risks": True, "optional": True},
    {"site_failures": True, "risks": True, "optional": True, "where_possible": True},
    {"paths": 3, "where_possible": True},
]


@pytest.fixture
def square(tmp_path):
    def with_data(text=""):
        (tmp_path / "square.dat").write_text(SQUARE + text)
        return dtecp.abstract_model().create_instance(str(tmp_path / "square.dat"))

    return with_data


def attached_cost(interface, model):
    opt = pyo.SolverFactory(interface)
    dtecp.attach(opt, model)
    opt.solve(model)
    return pytest.approx(pyo.value(model.total_cost))


@pytest.mark.parametrize(
    ("text", "cost"),
    [
        ("", 4),
        ("param required_paths := 1;", 3),
        ("param required_paths := 3;", 15),
        ("param required_paths := 1; param site_failures := true;", 4),
        ("set SHARED_RISKS := duct; set RISK_MEMBERS[duct] := ab da;", 9),
        ("set OPTIONAL_NODES := c d; param required_paths := 1;", 1),
        ("set FORBIDDEN := ab ac; param where_possible := 1;", 9),
    ],
)
def test_a_dat_file_holds_the_requirement(square, text, cost):
    assert_solved(dtecp.solve(square(text).clone(), "scip"), cost)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("set MEMBERS[duct] := ab da;", r"MEMBERS\[duct\], but 'duct' is not in the set GROUPS"),
        ("set RISK_MEMBERS[duct] := ab da;", "'duct' is not in the set SHARED_RISKS"),
        ("set SHARED_RISKS := duct; set RISK_MEMBERS[duct] := ab xy;", "no link with the id 'xy'"),
        ("set OPTIONAL_NODES := x;", "no site 'x'"),
        ("param required_paths := 1.5;", "required_paths is a whole number"),
        ("param site_failures := sometimes;", "site_failures is True or False"),
    ],
)
def test_bad_data_gets_our_own_error(square, text, message):
    with pytest.raises(dtecp.ModelError, match=message):
        dtecp.solve(square(text), "scip")


def test_solve_and_attach_honour_the_requirement(interface):
    for options in MIXED:
        instance = next(
            i for s in range(20) if enumerated_optimum(i := rough_instance(s, **options)) is not None
        )
        model = pickle.loads(pickle.dumps(dtecp.build_model(instance)))
        assert (
            attached_cost(interface, model) == enumerated_optimum(instance) == dtecp.solve(model, "scip").cost
        )


@pytest.mark.parametrize("rule_out", [lambda x: x.fix(0), lambda x: x.setub(0)], ids=["fixed", "bounded"])
def test_a_link_at_zero_is_not_usable(square, interface, rule_out):
    model = square("param where_possible := true;")
    for link in ("ab", "ac"):
        rule_out(model.x[link])
    result = dtecp.solve(model, "scip")
    assert attached_cost(interface, model) == result.cost == 9
    assert [point.edges[0].id for point in result.weak_points] == ["da"]


def test_a_constraint_leaves_a_link_usable(square):
    model = square("param where_possible := true;")
    model.thrift = pyo.Constraint(expr=model.x["ab"] + model.x["ac"] <= 0)
    assert dtecp.solve(model, "scip").explanation.kind == "model"


def test_a_users_degree_row_holds_where_the_requirement_asks_for_less(square):
    model = square("set OPTIONAL_NODES := c d; param required_paths := 1;")
    model.reach = pyo.Constraint(expr=sum(model.x[link] for link in model.INCIDENT["c"]) >= 1)
    assert_solved(dtecp.solve(model, "scip"), 2)


def test_a_risk_or_an_optional_site_can_be_added_later(square):
    model = square()
    model.SHARED_RISKS.add("duct")
    model.RISK_MEMBERS["duct"] = ["ab", "da"]
    assert dtecp.solve(model, "scip").cost == 9
    model.OPTIONAL_NODES.add("a")
    with pytest.raises(dtecp.ModelError, match=r"deactivate degree\[a\]"):
        dtecp.solve(model, "scip")
    model.degree["a"].deactivate()
    assert dtecp.solve(model, "scip").cost == 4  # the duct cuts off only a


def test_a_users_own_variables_go_with_a_requirement(square, solver):
    model = square("set SHARED_RISKS := duct; set RISK_MEMBERS[duct] := ab da;")
    model.permit = pyo.Var(domain=pyo.Binary)
    model.needs_permit = pyo.Constraint(expr=model.x["ac"] <= model.permit)
    model.total_cost.expr += 2.5 * model.permit
    assert_solved(dtecp.solve(model, solver), 11.5)
