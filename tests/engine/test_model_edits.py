"""Each thing that Pyomo lets a user do to a model is honoured, or refused with the cause."""

import pyomo.environ as pyo
import pytest
from hubs import hub
from pyomo.gdp import Disjunction
from pytest import approx

from hubrepro import Hub, InputError, Scenarios, monte_carlo, node_prices, offer_curves, solve

ROUTES = [
    {},
    {"decompose": True},
    {"method": "mean-cvar", "confidence": 0.5, "weight": 0.5},
    {"method": "igdt-robust", "uncertain": "d", "margin": 0},
]


def two_markets():
    """A demand of 10, at 10 for up to 12, or at 50."""
    markets = {"cheap": {"buy_price": 10, "max_buy": 12}, "costly": {"buy_price": 50}}
    built = Hub(hub(1, {"d": [[10]]}, markets=markets, loads={"d": {"demand": "d"}}))
    return built, built.model, built.model.markets["cheap"].buy["s1", 1]


def whole_blocks(m, cheap):
    m.count = pyo.Var(within=pyo.NonNegativeIntegers)
    m.blocks = pyo.Constraint(expr=cheap == 4 * m.count)


def whole_numbers_in_a_range(m, cheap):
    m.amount = pyo.Var(domain=pyo.RangeSet(3, 8))
    m.link = pyo.Constraint(expr=cheap == m.amount)


def a_narrower_domain(m, cheap):
    cheap.domain = pyo.Integers
    cheap.setub(8.7)


def a_mutable_bound(m, cheap):
    m.most = pyo.Param(initialize=1, mutable=True)
    cheap.setub(m.most)
    m.most.set_value(8)


def a_named_expression_that_changes(m, cheap):
    m.used = pyo.Expression(expr=cheap)
    m.limit = pyo.Constraint(expr=m.used <= 16)
    m.used.set_value(2 * cheap)


def a_range(m, cheap):
    m.band = pyo.Constraint(expr=(2, cheap, 8))


def a_block_that_is_switched_off(m, cheap):
    m.parts = pyo.Block(["on", "off"])
    m.parts["on"].limit = pyo.Constraint(expr=cheap <= 8)
    m.parts["off"].limit = pyo.Constraint(expr=cheap <= 1)
    m.parts["off"].deactivate()


def a_product_with_a_fixed_variable(m, cheap):
    m.factor = pyo.Var()
    m.factor.fix(2)
    m.limit = pyo.Constraint(expr=cheap * m.factor <= 16)


def a_disjunction(m, cheap):
    m.either = Disjunction(expr=[[cheap <= 8], [cheap >= 11]])


def a_disjunction_as_binaries(m, cheap):
    a_disjunction(m, cheap)
    pyo.TransformationFactory("gdp.bigm").apply_to(m)


HONOURED = [
    whole_blocks,
    whole_numbers_in_a_range,
    a_narrower_domain,
    a_mutable_bound,
    a_named_expression_that_changes,
    a_range,
    a_block_that_is_switched_off,
    a_product_with_a_fixed_variable,
    a_disjunction_as_binaries,
    pytest.param(lambda m, cheap: cheap.setub(8), id="an upper bound"),
    pytest.param(lambda m, cheap: cheap.fix(8), id="fixing"),
    pytest.param(lambda m, cheap: m.markets["costly"].buy.setlb(2), id="a lower bound"),
]


@pytest.mark.parametrize("change", HONOURED)
def test_a_change_that_leaves_8_at_10_and_2_at_50(change, solver):
    built, model, cheap = two_markets()
    change(model, cheap)
    for route in ROUTES if solver == "highs" else ROUTES[:1]:
        assert solve(built, solver=solver, **route).expected_cost == approx(180, abs=0.02)


def with_domain(domain):
    def change(m, cheap):
        m.amount = pyo.Var(domain=domain())
        m.link = pyo.Constraint(expr=cheap == m.amount)

    return change


def a_special_ordered_set(m, cheap):
    m.lots = pyo.Var(range(2), bounds=lambda _, k: (0, 8 - 3 * k))
    m.one_lot = pyo.SOSConstraint(var=m.lots, sos=1)
    m.link = pyo.Constraint(expr=cheap == sum(m.lots.values()))


def a_logical_constraint(m, cheap):
    m.flag = pyo.BooleanVar()
    m.rule = pyo.LogicalConstraint(expr=m.flag.implies(~m.flag))


def limited_by(term):
    return lambda m, cheap: m.add_component("odd", pyo.Constraint(expr=term(cheap) <= 9))


def a_wider_bound(m, cheap):
    m.markets["costly"].buy.setlb(-1)


REFUSED = [
    (with_domain(lambda: pyo.RangeSet(0, 12, 4)), "variable amount: .*its domain"),
    (with_domain(lambda: pyo.Set(initialize=[0, 3, 8])), "variable amount: .*its domain"),
    (a_special_ordered_set, "SOSConstraint one_lot: .*solver='cbc'"),
    (a_disjunction, "either.*gdp.bigm"),
    (a_logical_constraint, "rule: .*logical_to_linear"),
    (limited_by(lambda cheap: cheap**2), "constraint odd: .*not linear"),
    (limited_by(lambda cheap: pyo.sqrt(cheap)), "constraint odd: .*not linear"),
    (limited_by(abs), "constraint odd: .*not linear"),
    (lambda m, cheap: m.del_component("objective"), "one active objective"),
    (a_wider_bound, r"markets\[costly\].buy\[s1,1\] was given a wider range"),
    (lambda m, cheap: m.balance.deactivate(), r"balance\[a,s1,1\] was deactivated"),
    (lambda m, cheap: m.balance["a", "s1", 1].set_value(cheap == 3), "was edited.*hub.inject"),
    (lambda m, cheap: m.markets["cheap"].buy_price.store_values(5), r"buy_price\[s1,1\]"),
    (lambda m, cheap: m.loads["d"].scale.set_value(0.5), r"loads\[d\].scale"),
    (lambda m, cheap: m.cost["s1"].set_value(m.cost["s1"].expr + cheap), r"cost\[s1\] was edited"),
]


@pytest.mark.parametrize(("change", "message"), REFUSED, ids=[cause for _, cause in REFUSED])
def test_a_change_that_cannot_be_honoured_is_named(change, message):
    for route in ROUTES:
        built, model, cheap = two_markets()
        change(model, cheap)
        with pytest.raises(InputError, match=message):
            solve(built, solver="highs", **route)


@pytest.mark.parametrize(
    "study",
    [
        lambda built, plan: offer_curves(built, "cheap"),
        lambda built, plan: monte_carlo(built, plan, Scenarios({"d": [[9]]})),
    ],
    ids=["offer_curves", "monte_carlo"],
)
def test_a_study_names_the_edit_that_broke_the_audit(study):
    built, model, _ = two_markets()
    plan = solve(built)
    model.balance.deactivate()
    with pytest.raises(InputError, match=r"balance\[a,s1,1\] was deactivated"):
        study(built, plan)


@pytest.mark.needs("cbc")
def test_cbc_takes_a_special_ordered_set():
    built, model, cheap = two_markets()
    a_special_ordered_set(model, cheap)
    assert solve(built, solver="cbc").objective == approx(180)


def test_an_edited_parameter_is_never_overwritten_in_silence():
    """With 4 of wind for 6, the hub buys 6."""
    parts = {"markets": {"m": {"buy_price": 10}}, "loads": {"d": {"demand": "d"}}}
    built = Hub(hub(1, {"d": [[10]]}, renewables={"w": {"available": 6}}, **parts))
    built.model.renewables["w"].available["s1", 1] = 4
    plan = solve(built)
    assert plan.objective == approx(60)
    for call in (
        lambda: solve(built, "igdt-robust", uncertain="d", margin=0.1),
        lambda: monte_carlo(built, plan, Scenarios({"d": [[9]]})),
        lambda: node_prices(plan, built),
    ):
        with pytest.raises(InputError, match=r"would undo your edit of renewables\[w\].available"):
            call()


def test_an_added_cost_does_not_undo_an_edited_one():
    built, model, cheap = two_markets()
    model.cost["s1"].set_value(model.cost["s1"].expr + cheap)
    with pytest.raises(InputError, match=r"would undo your edit of cost\[s1\]"):
        built.add_cost("levy", 1)


def test_a_tax_on_the_whole_cost_must_read_the_cost_so_far():
    built, model, _ = two_markets()
    for total in (model.cost["s1"], model.expected_cost, model.objective):
        with pytest.raises(InputError, match=r"reads the total cost.*model.cost\[s\].expr"):
            built.add_cost("tax", 0.2 * total)
    built.add_cost("tax", lambda s: 0.2 * model.cost[s].expr)
    assert solve(built).objective == approx(120)


@pytest.mark.parametrize("is_fixed", [True, False])
def test_a_cost_curve_cannot_be_filled_out_of_order(is_fixed):
    units = {"g": {"max_output": 4, "cost_curve": [[0, 0], [2, 2], [4, 10]]}}
    built = Hub(hub(units=units, loads={"d": {"demand": 2}}))
    costly = built.model.units["g"].segment[1, "s1", 1]
    if is_fixed:
        costly.fix(1)
    else:
        built.model.floor = pyo.Constraint(expr=costly >= 1)
    with pytest.raises(InputError, match="limit the flows themselves"):
        solve(built)
    assert not is_fixed or costly.value == 1
