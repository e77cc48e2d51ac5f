import pytest
from hubs import grid, hub

from hubrepro import InputError, load_result, offer_curves, solve

UNIT = {"g": {"max_output": 10, "marginal_cost": 20}}
STORE = {"s": {"capacity": 1, "max_charge": 1, "max_discharge": 1}}


def test_a_unit_offers_above_its_cost_and_is_paid_the_clearing_price():
    offers = offer_curves(hub(1, {"p": [[30], [10], [30]]}, markets=grid("p"), units=UNIT), "grid")
    assert offers.curves.to_csv(index=False).split() == [
        "step,price,quantity",
        "1,10.0,0.0",
        "1,30.0,10.0",
    ]
    assert [offers.cleared([price])[0] for price in (5, 29, 30, 99)] == [0, 0, 10, 10]
    assert offers.settle([50], penalty=99).expected_cost == pytest.approx(-300)


def test_curves_never_fall_with_price():
    """Knowing the day, the store would buy at 20 in one scenario but not at 10 in the other."""
    case = hub(2, {"p": [[10, 4], [20, 50]]}, markets=grid("p"), storages=STORE)
    offers = offer_curves(case, "grid")
    assert (solve(case).objective, offers.plan.objective) == pytest.approx((-15, -12))
    assert offers.curves.quantity.tolist() == [-1, -1, 1, 1]


def test_what_cannot_be_delivered_is_bought_back_at_a_penalty():
    case = hub(2, {"p": [[10, 50], [60, 5]]}, markets=grid("p"), storages=STORE)
    offers = offer_curves(case, "grid")
    # At 60 it does not charge, yet at 50 it has sold 1 MWh, which costs 57 to buy back.
    assert offers.cleared([60, 50]).tolist() == [0, 1]
    assert offers.settle([60, 50], penalty=7).expected_cost == pytest.approx(7)


@pytest.mark.parametrize(
    ("high", "keys", "cost"),
    [(90, {"max_buy": 4}, 400), (20, {"max_buy": 20, "peak_price": 100}, 600)],
)
def test_an_imbalance_passes_through_the_same_connection(high, keys, cost, solver):
    """At 10 the market beats the unit, but for its limit or its peak charge."""
    case = hub(
        1,
        {"p": [[10], [high]]},
        markets=grid("p", 4, **keys),
        loads={"d": {"demand": 10}},
        units={"g": {"max_output": 10, "marginal_cost": 60}},
    )
    settled = offer_curves(case, "grid").settle([10], 5, solver=solver)
    assert settled.objective == pytest.approx(cost)


def test_a_market_with_no_limit_covers_the_whole_shortfall(tmp_path):
    """1 clears at 50, and 4 more cost 52."""
    case = hub(
        1,
        {"p": [[10], [50]], "d": [[9], [1]]},
        markets={"m": {"buy_price": "p"}},
        loads={"d": {"demand": "d", "lost_load_cost": 1000}},
    )
    offer_curves(case, "m").settle([50], 2).save(tmp_path)
    costs = load_result(tmp_path).costs
    assert (costs.sum(), costs["added", "imbalance"]) == pytest.approx((258, 8))


def test_a_day_ahead_trade_can_be_bought_back():
    """10 are sold at 0, and buying them back at 5 is cheaper than making them at 20."""
    case = hub(1, {"p": [[30], [40]]}, markets=grid("p", day_ahead=True), units=UNIT)
    offers = offer_curves(case, "grid")
    assert offers.settle([0], 5).objective == pytest.approx(50)
    with pytest.raises(InputError, match="penalty: must be a number, 0 or more"):
        offers.settle([0], -5)


def test_two_prices_are_refused():
    with pytest.raises(InputError, match="one price both ways"):
        offer_curves(hub(markets=grid(10, sell_price=8), units=UNIT), "grid")


def test_an_extreme_number_is_named():
    case = hub(1, {"p": [[10], [30]]}, markets=grid("p"), units=UNIT)
    with pytest.raises(InputError, match=r"units.g.max_output: a size of 1e\+30 is too large"):
        offer_curves(case.edit(units={"g": {"max_output": 1e30, "min_output": 1}}), "grid")


def test_an_extreme_penalty_is_named():
    case = hub(2, {"p": [[10, 50], [60, 5]]}, markets=grid("p"), storages=STORE)
    with pytest.raises(InputError, match=r"penalty: a size of 1e\+30 is too large"):
        offer_curves(case, "grid").settle([60, 50], 1e30, solver="highs")
