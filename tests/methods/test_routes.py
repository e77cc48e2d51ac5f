"""Each roundabout route to an optimum, against a direct solve. `make routes` tries more hubs."""

import os
from dataclasses import replace
from functools import cache

import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx
from tiny_hubs import Dice, direct, in_units, redrawn, tiny_hub, with_cvar, with_plan

from hubrepro import Hub, InfeasibleError, Scenarios, monte_carlo, node_prices, solve
from hubrepro._engine import starting_basis
from hubrepro._engine.scenario_wise import solve_apart

pytestmark = [
    pytest.mark.parametrize("seed", range(int(os.environ.get("HUBS", 6)))),
    pytest.mark.filterwarnings("ignore:.*(is rounded up|is drawn, but|no profile)"),
]
GAP = 1e-6
METHODS = [
    {},
    {"decompose": True},
    {"method": "mulvey", "weight": 0.7},
    {"method": "mean-cvar", "confidence": 0.5, "weight": 0.6},
    {"method": "mean-cvar", "confidence": 0.5, "weight": 0.6, "decompose": True},
    {"method": "cvar-cap", "confidence": 0.5, "ratio": 1.1},
    {"method": "budget", "uncertain": "spot", "deviation": 0.2, "budget": 1},
    {"method": "igdt-robust", "uncertain": "spot", "margin": 0.1},
    {"method": "igdt-robust", "uncertain": "load", "margin": 0.1},
    {"method": "igdt-opportunity", "uncertain": "wind", "margin": 0.1},
]


def near(cost):
    return approx(cost, rel=3e-6, abs=2e-4)


def attempt(*arguments, **options):
    try:
        result = solve(*arguments, **{"gap": GAP} | options)
    except InfeasibleError:
        return None
    assert result.status == "optimal"
    assert result.gap <= options.get("gap", GAP)
    return result


def cost(*arguments, **options):
    result = attempt(*arguments, **options)
    return result.objective if result else np.inf


@cache
def feasible_seed(seed):
    """The seed, or the next in a row whose hub can be run."""
    return next(one for one in range(seed, 10**8, 10**6) if direct(tiny_hub(one)) < np.inf)


def feasible_hub(seed, *units):
    return tiny_hub(feasible_seed(seed), *units)


def test_binaries_only_where_needed(seed, solver):
    case = tiny_hub(seed)
    optimum, opened = direct(case), Hub(case)
    assert opened.model.nconstraints()
    assert cost(Hub(case), solver=solver) == near(optimum)
    assert cost(opened, solver=solver) == near(optimum)


def test_a_wide_gap_is_a_true_one(seed, solver):
    case = feasible_hub(seed)
    optimum = direct(case)
    for options in ({}, {"decompose": True}):
        found = attempt(case, solver=solver, gap=0.2, **options)
        assert -1e-4 <= found.objective - optimum <= found.gap * abs(found.objective) + 1e-4


def test_decomposition(seed, solver):
    case, dice = tiny_hub(seed), Dice(seed, 1)
    assert cost(case, decompose=True, solver=solver) == near(direct(case))
    risk = {"confidence": dice.pick(0, 0.5, 0.7), "weight": dice.pick(0.5, 1)}
    found = cost(case, "mean-cvar", decompose=True, solver=solver, **risk)
    assert found == near(direct(case, with_cvar(case, **risk)))


def test_scenario_by_scenario(seed, solver):
    case = tiny_hub(seed)
    optimum = direct(case)
    assert cost(case, solver=solver) == near(optimum)
    if not any(market.day_ahead for market in case.markets.values()):

        def solve_one(hub, plan):
            return solve(hub, first_stage=plan, solver=solver, gap=GAP)

        found = solve_apart(case, solve_one, None, GAP)
        assert found is None or found.objective == near(optimum)


@pytest.mark.parametrize("many", ["MANY_SCENARIOS", "MANY_STEPS"])
def test_a_starting_basis_changes_no_optimum(seed, many, monkeypatch):
    """With the plan held, most of these hubs are linear programs."""
    case, risk = feasible_hub(seed), {"confidence": 0.5, "weight": 0.6}
    plan = attempt(case, solver="highs")
    for name in (many, "_SCENARIOS_IN_BATCH", "_STEPS_IN_BATCH", "_SAMPLE_ONE_IN"):
        monkeypatch.setattr(starting_basis, name, 2)
    assert cost(Hub(case), solver="highs", first_stage=plan) == near(plan.objective)
    found = cost(case, "mean-cvar", solver="highs", **risk)
    assert found == near(direct(case, with_cvar(case, **risk)))


def moved(case, names, radius):
    """Against the hub for a radius above 0, and for it below."""
    profiles, changes = case.profiles, {"markets": {"spot": {}}}
    for field, sign in (("buy_price", 1), ("sell_price", -1)):
        if "spot" in names and (prices := profiles.get(("markets", "spot", field))) is not None:
            changes["markets"]["spot"][field] = prices + sign * radius * np.abs(prices)
    if "load" in names:
        changes["loads"] = {"load": {"demand": profiles["loads", "load", "demand"] * (1 + radius)}}
    if "wind" in names:
        wind = profiles["renewables", "wind", "available"]
        changes["renewables"] = {"wind": {"available": wind * (1 - radius)}}
    return case.edit(**changes)


def igdt_question(seed):
    dice = Dice(seed, 2)
    names = dice.pick(["spot"], ["load"], ["wind"], ["load", "wind"], ["spot", "wind"])
    return feasible_hub(seed), names, dice.pick(0.05, 0.3, 1)


def test_igdt_under_cvar_with_a_target(seed, solver):
    case, names, margin = igdt_question(seed)
    risk = {"confidence": 0.5, "weight": 0.7}

    def least(radius):
        return direct(day := moved(case, names, radius), with_cvar(day, **risk))

    target = least(0) + margin * abs(least(0)) + 0.123
    found = attempt(case, "igdt-robust", uncertain=names, target=target, solver=solver, **risk)
    assert least(max(0, found.radius - 1e-4)) <= target + 1e-3
    beyond = (min(1, found.radius + step) for step in (3e-5, 1e-4, 1e-3))
    assert found.radius == 1 or any(least(radius) > target + 1e-7 for radius in beyond)


def test_a_full_budget_under_cvar_moves_every_price(seed, solver):
    case, risk = feasible_hub(seed), {"confidence": 0.5, "weight": 0.7}
    worst = moved(case, ["spot"], 0.2)
    budget = {"uncertain": "spot", "deviation": 0.2, "budget": case.steps}
    found = cost(case, "budget", solver=solver, **budget, **risk)
    assert found == near(direct(worst, with_cvar(worst, **risk)))


def test_igdt_robustness(seed, solver):
    case, names, margin = igdt_question(seed)
    found = attempt(case, "igdt-robust", uncertain=names, margin=margin, solver=solver)
    base = direct(case)
    target = base + margin * abs(base)
    assert found.details["target"] == near(target)
    for radius in np.linspace(0, max(0, found.radius - 1e-4), 4)[1:]:
        assert direct(moved(case, names, radius)) <= target + 1e-3
    if found.radius < 1:
        # The cost may come back within the target, so the crossing can be a brief one.
        beyond = (min(1, found.radius + step) for step in (3e-5, 1e-4, 1e-3))
        assert any(direct(moved(case, names, radius)) > target + 1e-7 for radius in beyond)


def test_igdt_opportunity(seed, solver):
    case, names, margin = igdt_question(seed)
    found = attempt(case, "igdt-opportunity", uncertain=names, margin=margin, solver=solver)
    base = direct(case)
    target = base - margin * abs(base)
    if found.radius is not None:
        at = (min(1, found.radius + step) for step in (0, 1e-7))
        assert any(direct(moved(case, names, -radius)) <= target + 1e-3 for radius in at)
    if (reach := 1 if found.radius is None else found.radius - 1e-3) > 0:
        for radius in np.linspace(0, reach, 4)[1:]:
            assert direct(moved(case, names, -radius)) > target - 1e-6


def test_monte_carlo_brackets(seed, solver):
    case = feasible_hub(seed)
    plan, samples = attempt(case, solver=solver), redrawn(case, Dice(seed, 3), 3).scenarios
    level = plan.objective + 0.123
    table = monte_carlo(case, plan, samples, thresholds=[level], gap=GAP)
    for name, row in zip(samples.names, table.itertuples(), strict=True):
        day = case.with_scenarios(samples.only(name))
        brackets = (row.held_lower, row.held_upper), (row.lower, row.upper)
        truths = direct(day, with_plan(plan)), direct(day)
        for (low, high), true in zip(brackets, truths, strict=True):
            assert low - 1e-3 <= true <= high + 1e-3
            assert (high == np.inf) == (true == np.inf)
            assert not low < level < high


def test_a_held_plan(seed, solver):
    case = feasible_hub(seed)
    plan, other = attempt(case, solver=solver), redrawn(case, Dice(seed, 4))
    assert cost(case, first_stage=plan) == near(plan.objective)
    optimum = direct(other, with_plan(plan))
    for options in ({}, {"decompose": True}):
        assert cost(other, first_stage=plan, solver=solver, **options) == near(optimum)


def test_a_reused_hub(seed, solver):
    case, dice = feasible_hub(seed), Dice(seed, 5)
    reused, plan, extend = Hub(case), attempt(case), lambda model: None
    detours = [
        {"decompose": True},
        {"first_stage": plan},
        {"method": "mulvey", "weight": 0.7},
        {"method": "cvar-cap", "confidence": 0.5, "ratio": 1.1},
        {"method": "budget", "uncertain": "spot", "deviation": 0.2, "budget": 1},
        {"method": "igdt-robust", "uncertain": "wind", "margin": 0.1},
        {"method": "igdt-opportunity", "uncertain": "spot", "margin": 0.1},
    ]

    def limit(model):
        buy = model.markets["spot"].buy
        model.limit = pyo.Constraint(model.scenarios, rule=lambda _, s: sum(buy[s, :]) <= 4)

    for turn in range(3):
        if turn == 2:
            (extend := limit)(reused.model)
        attempt(reused, solver=solver, **dice.pick(*detours))
        reused.update(case := redrawn(case, dice))
        assert cost(reused, solver=solver) == near(direct(case, extend))


def test_an_added_cost_is_a_higher_price(seed, solver):
    case, dice = feasible_hub(seed), Dice(seed, 6)
    levied = Hub(case)
    wind = levied.model.renewables["wind"].output
    levied.add_cost("levy", lambda s: 7 * case.step_hours * sum(wind[s, :]))
    rate = case.renewables["wind"].marginal_cost + 7
    costlier = case.edit(renewables={"wind": {"marginal_cost": rate}})
    options = dice.pick(*METHODS)
    ours, plain = attempt(levied, solver=solver, **options), attempt(costlier, **options)
    assert answer(ours) == near(answer(plain))


def test_an_injected_supply_is_a_renewable(seed, solver):
    case, dice = feasible_hub(seed), Dice(seed, 8)
    extended = Hub(case)
    m = extended.model
    m.device = pyo.Var(m.scenarios, m.steps, bounds=(0, 2))
    extended.inject("device", "a", lambda s, t: m.device[s, t])
    extended.add_cost("device", lambda s: 9 * case.step_hours * sum(m.device[s, :]))
    same = case.edit(renewables={"device": {"node": "a", "available": 2, "marginal_cost": 9}})
    options = dice.pick(*METHODS)
    ours, plain = attempt(extended, solver=solver, **options), attempt(same, **options)
    assert answer(ours) == approx(answer(plain), rel=1e-5, abs=2e-4)


def answer(result, money=1):
    """A radius or a cost; inf if there is none."""
    if result and result.method.startswith("igdt"):
        return np.inf if result.radius is None else result.radius
    return result.objective / money if result else np.inf


def units(dice):
    """Factors for power and for money. Half of them lie at the ends of the range."""
    return tuple(10.0 ** dice.pick(-6, 6, 0, dice.whole(-6, 6)) for _ in range(2))


def test_other_units_change_no_optimum(seed, solver):
    dice = Dice(seed, 9, *solver.encode())
    for options in (METHODS[(2 * seed + turn) % len(METHODS)] for turn in range(2)):
        power, money = units(dice)
        plain = answer(attempt(feasible_hub(seed), **options))
        found = attempt(feasible_hub(seed, power, money), solver=solver, **options)
        assert answer(found, money) == approx(plain, rel=1e-5, abs=2e-4), (power, money, options)


def test_other_units_change_no_price_and_no_sample(seed):
    """The plan is converted, and not found again, since it may be one of several."""
    power, money = units(Dice(seed, 10))
    case, other = feasible_hub(seed), feasible_hub(seed, power, money)
    plan, draws = attempt(case), Dice(seed, 3).columns(3, case.steps)
    arrays = {key: its * (1 if key[2] == "on" else power) for key, its in plan.arrays.items()}
    same = replace(plan, case=other, arrays=arrays)
    prices = node_prices(same).to_numpy() * power / money
    assert prices == approx(node_prices(plan).to_numpy(), abs=1e-4)
    runs = (case, plan, draws), (other, same, in_units(draws, power, money))
    plain, scaled = (
        monte_carlo(its, held, Scenarios(columns), exact=3, gap=GAP) for its, held, columns in runs
    )
    assert scaled.exact.to_numpy() / money == approx(plain.exact.to_numpy(), rel=1e-5, abs=2e-4)
    # A bracket's ends depend on which of two equal relaxations is found, but it holds the cost.
    for row, name in zip(scaled.itertuples(), (samples := Scenarios(draws)).names, strict=True):
        true = direct(case.with_scenarios(samples.only(name)), with_plan(plan))
        assert row.held_lower / money - 1e-3 <= true <= row.held_upper / money + 1e-3


def test_a_node_price_is_the_cost_of_a_little_more(seed):
    case, more = feasible_hub(seed), 1e-3
    plan = attempt(case)

    def commit(model):
        model.plan = pyo.ConstraintList()
        for kind, quantity in (("units", "on"), ("shiftable_loads", "demand")):
            for name, block in model.component(kind).items():
                for t, value in enumerate(plan.arrays[kind, name, quantity][0].tolist(), 1):
                    model.plan.add(block.component(quantity)[t] == round(value))

    least, shape = direct(case, commit), (len(case.scenarios), case.steps)
    for (row, step), price in np.ndenumerate(node_prices(plan).a.to_numpy().reshape(shape)):
        extra = np.zeros(shape)
        extra[row, step] = more
        rise = direct(case.edit(loads={"more": {"node": "a", "demand": extra}}), commit) - least
        weight = case.scenarios.probabilities.iloc[row] * case.step_hours
        assert price == approx(rise / more / weight, abs=0.05)
