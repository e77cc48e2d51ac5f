"""IGDT by hand, and against SCIP on the paper's bilinear form."""

import numpy as np
import pyomo.environ as pyo
import pyscipopt
import pytest
from hubs import grid, hub, random_hub
from tiny_hubs import tiny_hub

from hubrepro import Hub, InputError, solve

ROBUST, OPPORTUNITY = "igdt-robust", "igdt-opportunity"


def importer(**unit):
    """10 MW bought at 10 $/MWh, or 8 of them made at 12: the cost is min(100 + 100ξ, 116 + 20ξ)."""
    engine = {"max_output": 8, "marginal_cost": 12} | unit
    return hub(markets=grid(10), loads={"d": {"demand": 10}}, units={"g": engine})


EXPORTER = hub(markets=grid(10), units={"g": {"max_output": 10, "marginal_cost": 4}})


@pytest.mark.parametrize(
    ("method", "margin", "radius"),
    [
        (ROBUST, 0, 0),
        (ROBUST, 0.1, 0.1),
        (ROBUST, 0.3, 0.7),
        (ROBUST, 0.4, 1),
        (OPPORTUNITY, 0, 0),
        (OPPORTUNITY, 0.3, 0.3),
    ],
)
def test_price_radius_by_hand(method, margin, radius, solver):
    result = solve(importer(), method, uncertain="grid", margin=margin, solver=solver)
    assert (result.radius, result.base_cost) == pytest.approx((radius, 100), abs=1e-6)
    assert result.expected_cost == pytest.approx(min(result.details["target"], 136))


def test_first_crossing_wins_though_exports_would_bring_the_cost_back():
    # Past ξ = 0.2 the unit exports, and the cost falls for ever: the printed form is unbounded.
    case = importer(max_output=50)
    options = {"uncertain": "grid", "uniform_prices": True}
    assert solve(case, ROBUST, margin=0.1, **options).radius == pytest.approx(0.1)
    assert solve(case, ROBUST, margin=0.21, **options).radius == 1


def test_exporter_gets_a_true_answer_and_an_explanation():
    options = {"uncertain": "grid", "margin": 0.1}
    robust = solve(EXPORTER, ROBUST, uniform_prices=True, **options)
    hope = solve(EXPORTER, OPPORTUNITY, uniform_prices=True, **options)
    assert (robust.radius, hope.radius) == (1, None)
    assert "higher prices help" in robust.note
    assert "No radius up to 1" in hope.note
    # The profit of 60 moves by 100ξ, and the margin is a share of its size.
    for method in (ROBUST, OPPORTUNITY):
        assert solve(EXPORTER, method, **options).radius == pytest.approx(0.06)


def test_negative_prices_move_against_the_trade():
    case = hub(markets={"m": {"buy_price": -10}}, loads={"d": {"demand": 1}})
    assert solve(case, ROBUST, uncertain="m", margin=0.2).expected_cost == pytest.approx(-8)


def test_opportunity_beside_an_unbounded_price():
    # Past ξ = 0.6, buying to resell is unbounded.
    markets = {"m": {"buy_price": 10}, "resale": {"sell_price": 4}}
    case = hub(markets=markets, loads={"d": {"demand": 1}})
    assert solve(case, OPPORTUNITY, uncertain="m", margin=0.9).radius == pytest.approx(
        0.6, abs=1e-4
    )


def test_load_radius_is_the_first_crossing(solver):
    # The cost climbs to 100 as the load nears 10 MW, where a free unit can take it all.
    case = hub(
        markets={"m": {"buy_price": 10}},
        loads={"d": {"demand": 8}},
        units={"g": {"min_output": 10, "max_output": 20}},
    )
    options = {"uncertain": "d", "solver": solver}
    assert solve(case, ROBUST, margin=0.1, **options).radius == pytest.approx(0.1, abs=1e-4)
    assert solve(case, ROBUST, margin=0.3, **options).radius == 1


def test_load_opportunity_is_the_first_crossing(solver):
    # Only loads from 4 to 5 MW suit the free unit; the target is also met below 1 MW.
    case = hub(
        markets={"m": {"buy_price": 10}},
        loads={"d": {"demand": 10}},
        units={"g": {"min_output": 4, "max_output": 5}},
    )
    result = solve(case, OPPORTUNITY, uncertain="d", margin=0.8, solver=solver)
    assert result.radius == pytest.approx(0.4, abs=1e-4)


def test_radius_stops_where_the_hub_cannot_be_run():
    case = hub(markets={"m": {"buy_price": 10, "max_buy": 11}}, loads={"d": {"demand": 10}})
    result = solve(case, ROBUST, uncertain="d", margin=0.5)
    assert result.radius == pytest.approx(0.1, abs=1e-4)
    assert "can't be run" in result.note


@pytest.mark.parametrize(("method", "margin"), [(ROBUST, 0.21), (OPPORTUNITY, 0.19)])
def test_a_shared_name_moves_price_and_load_together(method, margin):
    case = hub(markets={"x": {"buy_price": 10}}, loads={"x": {"demand": 10}})
    assert solve(case, method, uncertain="x", margin=margin).radius == pytest.approx(0.1, abs=1e-4)


@pytest.mark.parametrize("uncertain", ["grid", "power,wind"])
def test_hub_is_left_as_it_was(uncertain):
    built = Hub(random_hub(2, steps=4, count=2))
    result = solve(built, ROBUST, uncertain=uncertain, margin=0.1, gap=0)
    assert 0 < result.radius < 1
    assert solve(built, gap=0).objective == pytest.approx(result.base_cost)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"uncertain": "g", "margin": 0.1}, "'g' is one of the units"),
        ({"uncertain": "gird", "margin": 0.1}, "did you mean 'grid'"),
        ({"uncertain": "grid"}, "needs margin"),
        ({"uncertain": "grid", "margin": -1}, "margin: must be a number, 0 or more"),
        ({"uncertain": "grid", "margin": 0.1, "budget": 1}, "has no option 'budget'"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        solve(importer(), ROBUST, **options)


def scip_radius(case, target, direction, uniform, path):
    """Equations (46) to (49) and (56) to (59): the radius multiplies the trades."""
    model = Hub(case).model
    model.radius = pyo.Var(bounds=(0, 1))
    model.exposure = pyo.Var(bounds=(-1e4, 1e4))
    market, size = model.markets["grid"], (float if uniform else abs)
    model.exposure_is = pyo.Constraint(
        expr=model.exposure
        == sum(
            probability
            * case.step_hours
            * (
                size(market.buy_price[s, t].value) * market.buy[s, t]
                + (-1 if uniform else 1) * size(market.sell_price[s, t].value) * market.sell[s, t]
            )
            for s, probability in case.scenarios.probabilities.items()
            for t in model.steps
        )
    )
    model.target = pyo.Constraint(
        expr=model.expected_cost + direction * model.radius * model.exposure <= target
    )
    model.objective.set_value(-direction * model.radius)
    model.write(str(path))
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(path))
    scip.optimize()
    return abs(scip.getObjVal()) if scip.getStatus() == "optimal" else None


@pytest.mark.parametrize("uniform", [False, True])
@pytest.mark.parametrize(("method", "direction"), [(ROBUST, 1), (OPPORTUNITY, -1)])
@pytest.mark.slow
def test_against_scip_in_few_solves(method, direction, uniform, tmp_path):
    results = []
    for seed in range(4):
        # With no exports the cost is monotone, so SCIP's last crossing is also the first.
        case = random_hub(seed, steps=4, count=2)
        if uniform:
            dear = np.abs(case.profiles["markets", "grid", "buy_price"])
            case = case.edit(markets={"grid": {"buy_price": dear, "max_sell": 0}})
        result = solve(case, method, uncertain="grid", margin=0.03, uniform_prices=uniform, gap=0)
        expected = scip_radius(
            case, result.details["target"], direction, uniform, tmp_path / "bilinear.lp"
        )
        assert result.radius == pytest.approx(expected, abs=2e-4)
        results.append(result)
    assert sum(0 < (result.radius or 0) < 1 for result in results) >= 2
    assert np.mean([result.details["solves"] for result in results]) <= 5


def test_a_cost_curve_is_filled_in_order_though_only_the_radius_counts(solver):
    """With no wind, step 1 costs 90 + 36 and step 2 costs 70."""
    case = hub(
        2,
        units={"g": {"max_output": 10, "cost_curve": [[0, 0], [3, 30], [6, 90], [10, 250]]}},
        markets={"m": {"buy_price": [36, 42], "max_buy": 1}},
        loads={"d": {"demand": [7, 5]}},
        renewables={"w": {"available": 2}},
    )
    result = solve(case, "igdt-robust", uncertain="w", margin=2, solver=solver)
    assert (result.radius, result.expected_cost) == pytest.approx((1, 196))


def test_a_store_of_no_power(solver):
    """Its binary is in no row, so CBC never gives it a value."""
    case = hub(
        markets={"m": {"buy_price": 10}},
        loads={"d": {"demand": 5}},
        storages={"s": {"capacity": 1, "max_charge": 0, "max_discharge": 0}},
    )
    result = solve(case, "igdt-robust", uncertain="d", margin=0.2, solver=solver)
    assert result.radius == pytest.approx(0.2, abs=1e-4)


def test_an_opportunity_that_takes_the_whole_demand_away():
    """The solver leaves a billionth of the demand, which once set the audit's tolerance."""
    question = {"uncertain": ["load", "wind"], "margin": 1, "gap": 1e-6}
    assert solve(tiny_hub(185), "igdt-opportunity", **question).radius == pytest.approx(1)
